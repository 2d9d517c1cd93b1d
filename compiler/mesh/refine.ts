/** Halves the edges of a mesh. New nodes lie on the old cells, so curved sides keep their shape. */
import { centreOf, type Element, ELEMENTS, type Point, product, range, shapes } from "../basis/elements.ts";
import { position } from "./geometry.ts";
import { cellCount, type Mesh, nodesOf } from "./mesh.ts";

/** A simplex's children, as its own nodes and the middles of its edges (Bey, 1995). */
const CHILDREN = [
  [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]],
  [[0, 4, 6, 7], [4, 1, 5, 8], [6, 5, 2, 9], [7, 8, 9, 3], [4, 6, 7, 8], [4, 5, 6, 8], [6, 7, 8, 9], [6, 8, 5, 9]],
];

function linear({ corners }: Element): Element {
  return [...ELEMENTS.values()].find((other) => other.order === 1 && other.corners === corners)!;
}

/** The nodes of each child, in the parent's reference cell. */
function childrenOf(element: Element): Point[][] {
  if (!element.simplex) {
    return product(range(element.dimension).map(() => [-1, 1])).map((corner) =>
      element.nodes.map((node) => centreOf([node, corner]))
    );
  }
  const points = [
    ...element.corners,
    ...element.edges.map((edge) => centreOf(edge.map((corner) => element.corners[corner]!))),
  ];
  return CHILDREN[element.dimension - 2]!.map((child) =>
    element.nodes.map((node) =>
      node.map((_, axis) =>
        shapes(linear(element), node).reduce((sum, value, a) => sum + value * points[child[a]!]![axis]!, 0)
      )
    )
  );
}

export function refine(mesh: Mesh): Mesh {
  // A node is known by the old corners that it lies between, and its share of each.
  const [numbers, parents, coordinates] = [new Map<string, number>(), [] as number[][], [] as number[]];
  const blocks = mesh.blocks.map((block) => {
    const { element } = block;
    const points = childrenOf(element).flat().map((at) => ({
      shares: shapes(linear(element), at),
      values: shapes(element, at),
    }));
    const nodes = range(cellCount(block)).flatMap((cell) =>
      points.map(({ shares, values }) => {
        const between = shares.map((share, a) => [nodesOf(block, cell)[a]!, share] as const).filter(([, share]) =>
          share !== 0
        ).sort((a, b) => a[0] - b[0]);
        if (!numbers.has(String(between))) {
          numbers.set(String(between), parents.push(between.map(([node]) => node)) - 1);
          coordinates.push(...position(mesh, block, cell, values));
        }
        return numbers.get(String(between))!;
      })
    );
    return { element, nodes: Int32Array.from(nodes) };
  });
  const groups = mesh.groups.map(({ cells, faces, nodes, ...group }) => {
    const old = new Set(nodes ?? faces?.flat());
    const count = (b: number) => cellCount(blocks[b]!) / cellCount(mesh.blocks[b]!);
    if (cells) {
      return {
        ...group,
        cells: cells.map((members, b) =>
          members.flatMap((cell) => range(count(b)).map((child) => cell * count(b) + child))
        ),
      };
    }
    const inside = range(parents.length).filter((node) => parents[node]!.every((parent) => old.has(parent)));
    if (!faces) return { ...group, nodes: inside };
    // A face is kept if it lies within one old face.
    const around = Map.groupBy(
      faces.flatMap((face) => face.map((corner) => ({ corner, face }))),
      ({ corner }) => corner,
    );
    const kept = blocks.filter(({ element }) => element.dimension === mesh.dimension).flatMap((block) =>
      range(cellCount(block)).flatMap((cell) =>
        block.element.faces.map((face) => face.map((corner) => nodesOf(block, cell)[corner]!))
      ).filter((corners) => {
        const all = corners.flatMap((corner) => parents[corner]!);
        return around.get(all[0]!)?.some(({ face }) => all.every((parent) => face.includes(parent)));
      })
    );
    return { ...group, faces: kept };
  });
  return { dimension: mesh.dimension, coordinates: Float64Array.from(coordinates), blocks, groups };
}
