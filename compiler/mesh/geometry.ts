/** Sizes and places of cells. */
import { centreOf, invert, overshoot, type Point, range, shapes, slopes } from "../basis/elements.ts";
import { jacobianDegree, quadrature } from "../basis/quadrature.ts";
import { cellCount, type Cells, type Mesh, nodesOf } from "./mesh.ts";

/**
 * A function that gives a cell's Jacobian at a reference point: its determinant for a cell of the body, and for a
 * lower cell the stretch of length or area.
 */
function jacobianAt(
  { coordinates, dimension }: Mesh,
  { element, nodes }: Cells,
  point: Point,
): (cell: number) => number {
  const [d, size] = [element.dimension, element.nodes.length];
  const table = Float64Array.from(slopes(element, point).flat());
  const t = new Float64Array(9);
  return (cell) => {
    const origin = 3 * nodes[cell * size]!;
    for (let j = 0; j < d; j++) {
      let x = 0, y = 0, z = 0;
      for (let a = 1; a < size; a++) {
        const at = 3 * nodes[cell * size + a]!, slope = table[j * size + a]!;
        x += slope * (coordinates[at]! - coordinates[origin]!);
        y += slope * (coordinates[at + 1]! - coordinates[origin + 1]!);
        z += slope * (coordinates[at + 2]! - coordinates[origin + 2]!);
      }
      t[3 * j] = x, t[3 * j + 1] = y, t[3 * j + 2] = z;
    }
    if (d < 2) return d === 0 ? 1 : dimension === 1 ? t[0]! : Math.hypot(t[0]!, t[1]!, t[2]!);
    const x = t[1]! * t[5]! - t[2]! * t[4]!, y = t[2]! * t[3]! - t[0]! * t[5]!, z = t[0]! * t[4]! - t[1]! * t[3]!;
    return d === 3 ? x * t[6]! + y * t[7]! + z * t[8]! : dimension === 2 ? z : Math.hypot(x, y, z);
  };
}

/** A function that gives the determinants of a cell of the body at several points. Each call reuses one array. */
export function determinantsAt(
  { coordinates }: Mesh,
  { element, nodes }: Cells,
  points: readonly Point[],
): (cell: number) => Float64Array {
  const [d, size] = [element.dimension, element.nodes.length];
  // The slopes that are not zero, for each point and axis.
  const rows = points.flatMap((point) =>
    slopes(element, point).map((own) => [...own.entries()].filter(([a, slope]) => a > 0 && slope !== 0))
  );
  const [counts, places, factors] = [
    Int32Array.from(rows, (row) => row.length),
    Int32Array.from(rows.flat(), ([a]) => 3 * a),
    Float64Array.from(rows.flat(), ([, slope]) => slope),
  ];
  const [offsets, t, out] = [
    new Float64Array(3 * size),
    Float64Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1),
    new Float64Array(points.length),
  ];
  return (cell) => {
    const origin = 3 * nodes[cell * size]!;
    for (let a = 1; a < size; a++) {
      const at = 3 * nodes[cell * size + a]!;
      for (let i = 0; i < d; i++) offsets[3 * a + i] = coordinates[at + i]! - coordinates[origin + i]!;
    }
    for (let point = 0, entry = 0; point < out.length; point++) {
      for (let j = 0; j < d; j++) {
        let x = 0, y = 0, z = 0;
        for (const end = entry + counts[point * d + j]!; entry < end; entry++) {
          const at = places[entry]!, slope = factors[entry]!;
          x += slope * offsets[at]!, y += slope * offsets[at + 1]!, z += slope * offsets[at + 2]!;
        }
        t[3 * j] = x, t[3 * j + 1] = y, t[3 * j + 2] = z;
      }
      out[point] = t[6]! * (t[1]! * t[5]! - t[2]! * t[4]!) + t[7]! * (t[2]! * t[3]! - t[0]! * t[5]!) +
        t[8]! * (t[0]! * t[4]! - t[1]! * t[3]!);
    }
    return out;
  };
}

/** The length, area or volume of each cell. */
export function measures(mesh: Mesh, block: Cells): Float64Array {
  const { element } = block;
  const sizes = new Float64Array(cellCount(block));
  for (const { at, weight } of quadrature(element, element.dimension < mesh.dimension ? 9 : jacobianDegree(element))) {
    const jacobian = jacobianAt(mesh, block, at);
    for (let cell = 0; cell < sizes.length; cell++) sizes[cell]! += weight * Math.abs(jacobian(cell));
  }
  return sizes;
}

/** x, y and z of the point of a cell at which the shape functions have these values. */
export function position(
  { coordinates }: Mesh,
  { nodes }: Cells,
  cell: number,
  values: readonly number[],
): [number, number, number] {
  let x = 0, y = 0, z = 0;
  for (let a = 0; a < values.length; a++) {
    const at = 3 * nodes[cell * values.length + a]!;
    x += values[a]! * coordinates[at]!;
    y += values[a]! * coordinates[at + 1]!;
    z += values[a]! * coordinates[at + 2]!;
  }
  return [x, y, z];
}

/** A function that gives the centre of a cell. */
export function centres(mesh: Mesh, block: Cells): (cell: number) => [number, number, number] {
  const values = shapes(block.element, centreOf(block.element.corners));
  return (cell) => position(mesh, block, cell, values);
}

/** The least and the greatest coordinate along each axis, of all nodes or of the marked ones. */
export function boundsOf({ coordinates }: Mesh, marks?: Uint8Array): [low: number, high: number][] {
  return range(3).map((axis) => {
    let [low, high] = [Infinity, -Infinity];
    for (let i = axis, node = 0; i < coordinates.length; i += 3, node++) {
      if (marks && !marks[node]) continue;
      if (coordinates[i]! < low) low = coordinates[i]!;
      if (coordinates[i]! > high) high = coordinates[i]!;
    }
    return [low, high];
  });
}

/** How near two places must be to count as one: far below any cell, and far above rounding. */
export function toleranceOf(mesh: Mesh): number {
  const c = mesh.coordinates;
  let shortest = Infinity;
  for (const { element, nodes } of mesh.blocks) {
    for (const [a, b] of element.edges) {
      for (let at = 0; at < nodes.length; at += element.nodes.length) {
        const p = 3 * nodes[at + a]!, q = 3 * nodes[at + b]!;
        const square = (c[p]! - c[q]!) ** 2 + (c[p + 1]! - c[q + 1]!) ** 2 + (c[p + 2]! - c[q + 2]!) ** 2;
        if (square > 0 && square < shortest) shortest = square;
      }
    }
  }
  return Math.min(1e-6 * Math.hypot(...boundsOf(mesh).map(([low, high]) => high - low)), 0.01 * Math.sqrt(shortest));
}

/** The reference point that a cell takes to `point`, by Newton's method. */
function inverseMap(mesh: Mesh, block: Cells, cell: number, point: Point): number[] {
  let at = centreOf(block.element.corners);
  for (let iteration = 0; iteration < 20 && overshoot(block.element, at) < 10; iteration++) {
    const here = position(mesh, block, cell, shapes(block.element, at));
    const inverse = invert(
      slopes(block.element, at).map((values) => position(mesh, block, cell, values).slice(0, at.length)),
    );
    const step = at.map((_, j) => point.reduce((sum, x, i) => sum + (x - here[i]!) * inverse[i]![j]!, 0));
    if (!(Math.hypot(...step) > 1e-14)) break;
    at = at.map((x, j) => x + step[j]!);
  }
  return at;
}

/** The cells of a block that hold a point or come within `tolerance` of it, with how far outside each it is. */
export function locate(
  mesh: Mesh,
  block: Cells,
  point: Point,
  tolerance: number,
): { cell: number; at: Point; miss: number }[] {
  const { element, nodes } = block;
  const [size, found] = [element.nodes.length, [] as { cell: number; at: Point; miss: number }[]];
  cells: for (let cell = 0; cell < nodes.length / size; cell++) {
    let extent = 0;
    for (let axis = 0; axis < point.length; axis++) {
      let low = Infinity, high = -Infinity;
      for (let a = 0; a < size; a++) {
        const x = mesh.coordinates[3 * nodes[cell * size + a]! + axis]!;
        if (x < low) low = x;
        if (x > high) high = x;
      }
      // A curved edge bulges past its nodes.
      const margin = tolerance + (element.order - 1) * (high - low) / 4;
      if (point[axis]! < low - margin || point[axis]! > high + margin) continue cells;
      extent = Math.max(extent, high - low);
    }
    const own = [...nodesOf(block, cell)].findIndex((node) =>
      point.every((x, i) => x === mesh.coordinates[3 * node + i])
    );
    const at = element.nodes[own] ?? inverseMap(mesh, block, cell, point);
    const here = position(mesh, block, cell, shapes(element, at));
    const miss = Math.max(0, overshoot(element, at) * extent / 2) + Math.hypot(...point.map((x, i) => x - here[i]!));
    // A quadratic edge only comes close to the curve that the user has in mind.
    if (miss <= tolerance + (element.order - 1) * 1e-3 * extent) found.push({ cell, at, miss });
  }
  return found;
}
