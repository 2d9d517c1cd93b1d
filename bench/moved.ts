/** The grids of the benchmarks with their inner nodes moved, as Gmsh 4.1 binary files. `dolfinx_peer.py` moves them alike. */
import { TYPES } from "../compiler/mesh/gmsh.ts";
import { generateGrid } from "../compiler/mesh/grid.ts";
import type { GridMesh } from "../language/mod.ts";

export interface Grid {
  readonly size: readonly number[];
  readonly cells: readonly number[];
  readonly element: string;
  /** This node stays. */
  readonly probe: readonly number[];
}

/** By up to this share of a cell. */
const MOVE = 0.15;

export function writeMoved(path: string, { size, cells, element, probe }: Grid): void {
  const spec = { size, cells, element, pattern: "rising", origin: [0, 0, 0], grading: [1, 1, 1] };
  const { dimension, coordinates, blocks: [block] } = generateGrid(spec as unknown as GridMesh);
  const [count, h] = [coordinates.length / 3, size[0]! / cells[0]!];
  for (let at = 0; at < coordinates.length; at += 3) {
    const ticks = size.map((_, i) => Math.round(coordinates[at + i]! / h));
    if (ticks.some((n, i) => n === 0 || n === cells[i]) || ticks.every((n, i) => n === Math.round(probe[i]! / h))) {
      continue;
    }
    const phase = ticks.reduce((sum, n, i) => sum + n * [12.9898, 78.233, 37.719][i]!, 0);
    size.forEach((_, i) => coordinates[at + i]! += MOVE * h * Math.sin((i + 1) * phase));
  }
  const [corners, total] = [block!.element.nodes.length, block!.nodes.length / block!.element.nodes.length];
  const type = Number(Object.keys(TYPES).find((key) => TYPES[Number(key)] === element));
  const text = (content: string) => new TextEncoder().encode(content);
  const sizes = (length: number, item: (i: number) => number) =>
    new BigUint64Array(length).map((_, i) => BigInt(item(i)));
  const head = (
    items: number,
    kind: number,
  ) => [sizes(4, (i) => i % 2 ? items : 1), Int32Array.of(dimension, 1, kind), sizes(1, () => items)];
  const rows = sizes(total * (corners + 1), (i) => {
    const [cell, place] = [Math.floor(i / (corners + 1)), i % (corners + 1)];
    return 1 + (place === 0 ? cell : block!.nodes[cell * corners + place - 1]!);
  });
  const parts = [
    [text("$MeshFormat\n4.1 1 8\n"), Int32Array.of(1), text("\n$EndMeshFormat\n")],
    [text("$Nodes\n"), ...head(count, 0), sizes(count, (i) => i + 1), coordinates, text("\n$EndNodes\n")],
    [text("$Elements\n"), ...head(total, type), rows, text("\n$EndElements\n")],
  ];
  parts.flat().forEach((part, i) => Deno.writeFileSync(path, new Uint8Array(part.buffer), { append: i > 0 }));
}
