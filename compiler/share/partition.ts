/** Divides nodes among ranks, by recursive bisection of their coordinates (Berger and Bokhari, 1987). */
import type { Mesh } from "../mesh/mesh.ts";

/** A cut may miss its count by this share in order to follow a plane of nodes, which keeps a grid's matrices in bands. */
const SLACK = 0.04;

/** The least and the greatest coordinates of some mesh nodes. */
export function boxOf({ coordinates }: Mesh, nodes: Int32Array): { low: number[]; high: number[] } {
  const [low, high] = [[Infinity, Infinity, Infinity], [-Infinity, -Infinity, -Infinity]];
  for (let i = 0; i < nodes.length; i++) {
    for (let axis = 0; axis < 3; axis++) {
      const x = coordinates[3 * nodes[i]! + axis]!;
      if (x < low[axis]!) low[axis] = x;
      if (x > high[axis]!) high[axis] = x;
    }
  }
  return { low, high };
}

/** One side of a cut across the longest axis. The first side has about `wanted` nodes, and each has at least its `least`. */
function sideOf(mesh: Mesh, nodes: Int32Array, wanted: number, least: readonly number[], isFirst: boolean): Int32Array {
  const { low, high } = boxOf(mesh, nodes), spans = high.map((x, axis) => x - low[axis]!);
  const axis = spans.findLastIndex((span) => span >= 0.999 * Math.max(...spans)), tolerance = 1e-9 * spans[axis]!;
  const at = (node: number) => mesh.coordinates[3 * node + axis]!;
  const sorted = new Float64Array(nodes.length).map((_, i) => at(nodes[i]!)).sort();
  const [from, to] = [sorted[wanted]! - tolerance, sorted[wanted]! + tolerance];
  const [before, after] = [sorted.findIndex((x) => x >= from), sorted.findLastIndex((x) => x <= to) + 1];
  const plane = wanted - before <= after - wanted ? before : after;
  const isFair = Math.abs(plane - wanted) <= SLACK * Math.min(wanted, nodes.length - wanted) &&
    plane >= least[0]! && nodes.length - plane >= least[1]!;
  // So many of the nodes in the plane of the cut go to the first side.
  let left = (isFair ? plane : wanted) - before;
  return nodes.filter((node) => (at(node) < from || (at(node) <= to && left-- > 0)) === isFirst);
}

/** Those of some mesh nodes that a rank owns. There must be one for each rank. */
export function partOf(mesh: Mesh, nodes: Int32Array, rank: number, ranks: number): Int32Array {
  if (ranks === 1) return nodes;
  const first = ranks >> 1, isFirst = rank < first;
  const side = sideOf(mesh, nodes, Math.round(nodes.length * first / ranks), [first, ranks - first], isFirst);
  return isFirst ? partOf(mesh, side, rank, first) : partOf(mesh, side, rank - first, ranks - first);
}
