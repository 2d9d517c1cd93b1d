/** The triangles that show a body: its cells in 2-D, their outer faces in 3-D, and a strip in 1-D. */
import { type Element, ELEMENTS, range } from "../../compiler/basis/elements.ts";
import { faceOf, Faces } from "../../compiler/mesh/faces.ts";
import { type Plan, shownOf } from "../../runtime/plan.ts";
import { tilesOf } from "./tiles.ts";

export interface Surface {
  /** The mesh node or the particle of each vertex. */
  readonly nodes: Int32Array;
  /** These three are as in `ViewData`. */
  readonly vertices: Float32Array;
  readonly triangles: Uint32Array;
  readonly edges: Uint8Array;
  /** Of each triangle. */
  readonly blocks: number[];
  readonly cells: number[];
  /** Near nodes were merged, to keep the triangles few. */
  readonly thinned: boolean;
  /** The diagonal of the body's box. */
  readonly size: number;
}

type Piece = readonly [a: number, b: number, c: number, edges: number];

/** Cuts a ring of corners into triangles, through the nodes between them if there are any. */
function piecesOf(element: Element, ring: readonly number[]): Piece[] {
  const fan = (nodes: readonly number[], isOuter: boolean) =>
    range(nodes.length - 2).map((
      i,
    ): Piece => [
      nodes[0]!,
      nodes[i + 1]!,
      nodes[i + 2]!,
      isOuter ? 1 + 2 * +(i === nodes.length - 3) + 4 * +(i === 0) : 0,
    ]);
  if (element.order === 1) return fan(ring, true);
  const middles = ring.map((corner, i) =>
    element.corners.length +
    element.edges.findIndex((edge) => edge.includes(corner) && edge.includes(ring[(i + 1) % ring.length]!))
  );
  return [...ring.map((corner, i): Piece => [corner, middles[i]!, middles.at(i - 1)!, 6]), ...fan(middles, false)];
}

/** A function that visits each triangle. In 1-D, node n + count is the one above node n. */
function walker(
  { blocks, coordinates, dimension }: Omit<Plan, "program">,
): (visit: (a: number, b: number, c: number, edges: number, block: number, cell: number) => void) => void {
  const meshBlocks = blocks.map(({ element, nodes }) => ({ element: ELEMENTS.get(element)!, nodes }));
  const outer = dimension === 3
    ? new Faces({ dimension, coordinates, blocks: meshBlocks, groups: [] }).outer.map(faceOf)
    : undefined;
  const pieces = meshBlocks.map(({ element }) =>
    dimension === 1
      ? []
      : (outer ? element.faces : [range(element.corners.length)]).map((ring) => piecesOf(element, ring))
  );
  const above = coordinates.length / 3;
  return (visit) => {
    const draw = (block: number, cell: number, face: number) => {
      const { nodes, nodesPerCell } = blocks[block]!;
      const at = cell * nodesPerCell;
      if (dimension > 1) {
        for (const own of pieces[block]![face]!) {
          visit(nodes[at + own[0]]!, nodes[at + own[1]]!, nodes[at + own[2]]!, own[3], block, cell);
        }
        return;
      }
      for (const ends of nodesPerCell === 2 ? [[0, 1]] : [[0, 2], [2, 1]]) {
        const [a, b] = ends.map((end) => nodes[at + end]!) as [number, number];
        visit(a, b, b + above, 1, block, cell);
        visit(a, b + above, a + above, 2, block, cell);
      }
    };
    if (outer) return outer.forEach(({ block, cell, face }) => draw(block, cell, face));
    blocks.forEach(({ count }, block) => {
      for (let cell = 0; cell < count; cell++) draw(block, cell, 0);
    });
  };
}

export function surfaceOf(plan: Omit<Plan, "program">, mostTriangles: number): Surface {
  const { coordinates, dimension } = plan;
  const [walk, count] = [walker(plan), coordinates.length / 3];
  const [low, high] = [[Infinity, Infinity, Infinity], [-Infinity, -Infinity, -Infinity]];
  for (let node = 0; node < count; node++) {
    for (let i = 0; i < 3 && plan.owners[node]! >= 0; i++) {
      const x = coordinates[3 * node + i]!;
      if (x < low[i]!) low[i] = x;
      if (x > high[i]!) high[i] = x;
    }
  }
  const size = Math.hypot(...high.map((x, i) => x - low[i]!));
  const place = (node: number, axis: number) =>
    dimension === 1 && axis === 1
      ? (node < count ? -0.03 : 0.03)
      : (coordinates[3 * (node % count) + axis]! - (low[axis]! + high[axis]!) / 2) / size;

  if (shownOf(plan)) return { ...tilesOf(plan, mostTriangles, low.map((x, i) => (x + high[i]!) / 2), size), size };

  // Each cell of a line or a plane gives a triangle at least.
  let total = dimension < 3 ? plan.blocks.reduce((sum, block) => sum + block.count, 0) : 0;
  if (total <= mostTriangles) total = 0, walk(() => total++);
  // Nodes in one box of a grid become one vertex, and a triangle that then has no area is dropped.
  for (let boxes = total > mostTriangles ? Math.min(800, 0.9 * Math.sqrt(mostTriangles)) : Infinity;;) {
    const [vertexOf, byBox, nodes] = [new Int32Array(2 * count).fill(-1), new Map<number, number>(), [] as number[]];
    const vertex = (node: number) => {
      if (vertexOf[node]! >= 0) return vertexOf[node]!;
      const box = boxes === Infinity ? node : Math.round(place(node, 0) * boxes) +
          1024 * (Math.round(place(node, 1) * boxes) + 1024 * (node < count ? Math.round(place(node, 2) * boxes) : 1)) |
        0;
      return vertexOf[node] = byBox.get(box) ?? byBox.set(box, nodes.push(node) - 1).get(box)!;
    };
    const [triangles, edges, blocks, cells] = [[] as number[], [] as number[], [] as number[], [] as number[]];
    walk((a, b, c, outline, block, cell) => {
      const p = vertex(a), q = vertex(b), r = vertex(c);
      if (p === q || q === r || r === p) return;
      triangles.push(p, q, r), edges.push(boxes === Infinity ? outline : 0), blocks.push(block), cells.push(cell);
    });
    if (edges.length <= mostTriangles) {
      const vertices = new Float32Array(3 * nodes.length).map((_, i) => place(nodes[Math.floor(i / 3)]!, i % 3));
      return {
        nodes: Int32Array.from(nodes, (node) => node % count),
        vertices,
        triangles: new Uint32Array(triangles),
        edges: new Uint8Array(edges),
        blocks,
        cells,
        thinned: boxes < Infinity,
        size,
      };
    }
    boxes *= 0.9 * Math.sqrt(mostTriangles / edges.length);
  }
}
