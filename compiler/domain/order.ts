/** Orders of the nodes in which sparse products are fast. */
import type { Bands } from "../../runtime/plan.ts";
import { boundsOf } from "../mesh/geometry.ts";
import { bodyOf, type Cells, type Mesh } from "../mesh/mesh.ts";

/** One for each bit of a mask. */
const MOST_BANDS = 32;
/** Bands that are emptier than this cost more than indices would. */
const LEAST_FILL = 0.6;

function bandsFor(offsets: readonly number[], nodes: number): Bands {
  const halo = 4 * Math.ceil(Math.max(...offsets) / 4) + 4;
  return { offsets: offsets.toSorted((a, b) => a - b), halo, stride: halo + 4 * Math.ceil(nodes / 4) };
}

/** Undefined unless the nodes, as `owners` numbers them, have their neighbours at a few fixed offsets. */
export function bandsOf(blocks: readonly Cells[], owners: Int32Array, count: number): Bands | undefined {
  const [offsets, bits, masks] = [[0], new Int32Array(count).fill(1, 0, 1), new Int32Array(count).fill(1)];
  let filled = count;
  for (const { element: { nodes: { length: size } }, nodes } of blocks) {
    for (let at = 0; at < nodes.length; at += size) {
      for (let a = at + 1; a < at + size; a++) {
        const own = owners[nodes[a]!]!;
        for (let b = at; b < a; b++) {
          const other = owners[nodes[b]!]!, row = Math.min(own, other), offset = own + other - 2 * row;
          const bit = bits[offset]! ||= 1 << offsets.push(offset) - 1;
          if (!(masks[row]! & bit)) masks[row]! |= bit, filled++;
        }
      }
      if (offsets.length > MOST_BANDS) return undefined;
    }
  }
  return filled >= LEAST_FILL * offsets.length * count ? bandsFor(offsets, count) : undefined;
}

/** Within this many nodes, those with equally many cells stand together, so that the length of a row is predicted. */
const WINDOW = 256;

/** Sorts mesh nodes along Morton's curve, so that neighbours are near in memory. */
export function nearOrder(mesh: Mesh, nodes: Int32Array): Int32Array {
  const [{ coordinates, dimension }, bounds] = [mesh, boundsOf(mesh)];
  const [count, lows] = [coordinates.length / 3, bounds.map(([low]) => low)];
  // A key holds the place on the curve and then the node, within the 53 bits of a number.
  const levels = Math.min(24, Math.floor((52 - Math.log2(count)) / dimension));
  const scale = (2 ** levels - 1) / Math.max(...bounds.map(([low, high]) => high - low));
  const [keys, boxes] = [new Float64Array(nodes.length), new Int32Array(dimension)];
  nodes.forEach((node, i) => {
    for (let axis = 0; axis < dimension; axis++) boxes[axis] = (coordinates[3 * node + axis]! - lows[axis]!) * scale;
    let key = 0;
    for (let level = levels - 1; level >= 0; level--) {
      for (let axis = 0; axis < dimension; axis++) key = 2 * key + (boxes[axis]! >> level & 1);
    }
    keys[i] = key * count + node;
  });
  const [curve, cells] = [new Int32Array(keys.sort().map((key) => key % count)), new Int32Array(count)];
  for (const block of bodyOf(mesh)) for (let i = 0; i < block.nodes.length; i++) cells[block.nodes[i]!]!++;
  const ranks = curve.map((node, i) => cells[node]! * WINDOW + i % WINDOW);
  for (let from = 0; from < ranks.length; from += WINDOW) ranks.subarray(from, from + WINDOW).sort();
  return ranks.map((rank, i) => curve[i - i % WINDOW + rank % WINDOW]!);
}
