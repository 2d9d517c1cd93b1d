/** Generated grids: lines, rectangles and boxes. */
import { GRID_SIDES } from "../../language/catalog/meshes.ts";
import type { GridMesh } from "../../language/mod.ts";
import { centreOf, type Element, ELEMENTS, type Point, range } from "../basis/elements.ts";
import type { Mesh } from "./mesh.ts";

/** Nodes lie on a lattice with this many steps to a cell, which leaves room for centres and middles. */
const STEPS = 4;
const [A, B, C, D, CENTRE] = [[0, 0], [4, 0], [4, 4], [0, 4], [2, 2]] as const;

const TRIANGLES: Readonly<Record<string, readonly (readonly Point[])[]>> = {
  rising: [[A, B, C], [A, C, D]],
  falling: [[A, B, D], [B, C, D]],
  crossed: [[A, B, CENTRE], [B, C, CENTRE], [C, D, CENTRE], [D, A, CENTRE]],
};

/** Kuhn's six tetrahedra: one for each order in which the axes can be walked. Odd orders are turned right side out. */
const TETRAHEDRA = [[0, 1, 2], [1, 2, 0], [2, 0, 1], [1, 0, 2], [0, 2, 1], [2, 1, 0]].map((axes, i) =>
  (i < 3 ? [0, 1, 2, 3] : [0, 2, 1, 3]).map((walked) =>
    range(3).map((axis) => axes.slice(0, walked).includes(axis) ? STEPS : 0)
  )
);

/** The lattice points of the cells that fill one box of the grid. */
function filling(element: Element, pattern: string): Point[] {
  if (!element.simplex) return element.nodes.map((node) => node.map((x) => (x + 1) * STEPS / 2));
  return (element.dimension === 2 ? TRIANGLES[pattern]! : TETRAHEDRA).flatMap((corners) => [
    ...corners,
    ...element.order === 1 ? [] : element.edges.map((edge) => centreOf(edge.map((corner) => corners[corner]!))),
  ]);
}

export function gridCellCount({ element, pattern, cells }: GridMesh): number {
  const kind = ELEMENTS.get(element)!;
  return cells.reduce((a, b) => a * b) * filling(kind, pattern === "alternating" ? "rising" : pattern).length /
    kind.nodes.length;
}

/** The coordinate of each lattice step along an axis. Cell lengths grow by one ratio. */
function ticks(origin: number, size: number, cells: number, grading: number, steps: number): Float64Array {
  const growth = cells > 1 ? Math.log(grading) / (cells - 1) : 0;
  const edge = (i: number) =>
    origin + size * (growth === 0 ? i / cells : Math.expm1(growth * i) / Math.expm1(growth * cells));
  return Float64Array.from({ length: cells * steps + 1 }, (_, i) => {
    const [cell, part] = [Math.floor(i / steps), i % steps / steps];
    return part === 0 ? edge(cell) : edge(cell) * (1 - part) + edge(cell + 1) * part;
  });
}

export function generateGrid(spec: GridMesh): Mesh {
  const [element, dimension] = [ELEMENTS.get(spec.element)!, spec.cells.length];
  const fillings = (spec.pattern === "alternating" ? ["rising", "falling"] : [spec.pattern]).map((pattern) =>
    filling(element, pattern)
  );
  const unit = [4, 2, 1].find((size) => fillings.flat(2).every((x) => x % size === 0))!;
  const steps = STEPS / unit;
  const [nx, ny, nz] = range(3).map((axis) => spec.cells[axis] ?? 1) as [number, number, number];
  const axes = range(3).map((i) =>
    i < dimension ? ticks(spec.origin[i]!, spec.size[i]!, spec.cells[i]!, spec.grading[i]!, steps) : Float64Array.of(0)
  );
  const [row, layer] = [axes[0]!.length, axes[0]!.length * axes[1]!.length];
  const offsets = fillings.map((points) =>
    Int32Array.from(points, ([x, y = 0, z = 0]) => (x! + y * row + z * layer) / unit)
  );

  const nodes = new Int32Array(nx * ny * nz * offsets[0]!.length);
  const numbers = new Int32Array(layer * axes[2]!.length);
  for (let k = 0, at = 0; k < nz; k++) {
    for (let j = 0; j < ny; j++) {
      for (let i = 0; i < nx; i++) {
        const own = offsets[(i + j) % offsets.length]!;
        for (let a = 0; a < own.length; a++) numbers[nodes[at++] = steps * (i + j * row + k * layer) + own[a]!] = 1;
      }
    }
  }
  let count = 0;
  for (let point = 0; point < numbers.length; point++) count += numbers[point]!;
  const coordinates = new Float64Array(3 * count);
  const sides = GRID_SIDES[dimension - 1]!.map((name) => ({ name, nodes: [] as number[] }));
  for (let point = 0, node = 0; point < numbers.length; point++) {
    if (!numbers[point]) continue;
    for (let axis = 0, rest = point; axis < dimension; axis++) {
      const { length } = axes[axis]!;
      const index = rest % length;
      rest = rest / length | 0;
      coordinates[3 * node + axis] = axes[axis]![index]!;
      if (index === 0 || index === length - 1) sides[2 * axis + +(index > 0)]!.nodes.push(node);
    }
    numbers[point] = node++;
  }
  if (count < numbers.length) { for (let i = 0; i < nodes.length; i++) nodes[i] = numbers[nodes[i]!]!; }
  return { dimension, coordinates, blocks: [{ element, nodes }], groups: sides };
}
