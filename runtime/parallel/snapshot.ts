/** The snapshot of a share, and that of the whole. A checkpoint holds the second, and so suits any number of ranks. */
import type { LateArray } from "../output/checkpoint.ts";
import type { Plan } from "../plan.ts";
import type { Snapshot } from "../run.ts";
import type { Cluster } from "./cluster.ts";
import { collectAfter } from "./garbage.ts";

/** Rows that follow one another in an array of a share, each with the place at which it starts in the whole's. */
interface Run {
  readonly count: number;
  readonly width: number;
  startOf(row: number): number;
  isOwn(row: number): boolean;
}

interface Layout {
  readonly runs: readonly Run[];
  /** In the whole. */
  readonly length: number;
}

const [LEAST_PART, MOST_PARTS] = [2 ** 20, 32];

/** Undefined for an array that all ranks have alike. */
function layoutOf(
  { share, porous, blocks, components }: Plan,
  name: string,
): Layout | undefined {
  if (!/^(?:[uva]|rest|force|guess \d+|cells)$/.test(name)) return undefined;
  if (!porous) {
    const [{ keys, owned, total }, width] = [share!.meshNodes, components.length];
    return {
      length: total * width,
      runs: [{ count: keys.length, width, startOf: (i) => keys[i]! * width, isOwn: (i) => owned[i] === 1 }],
    };
  }
  const widths = share!.blocks.map((own) => name === "cells" ? own.stride : own.unknowns), firsts = [0];
  share!.blocks.forEach(({ count }, b) => firsts.push(firsts[b]! + count * widths[b]!));
  const runs = blocks.map(({ count, piece }) => {
    const { block, cells, isGhost } = piece!, width = widths[block]!;
    return { count, width, startOf: (i: number) => firsts[block]! + cells[i]! * width, isOwn: () => !isGhost };
  });
  return { runs, length: firsts.at(-1)! };
}

/** Visits each entry, with its place in the share and in the whole. */
function each(runs: readonly Run[], onlyOwn: boolean, visit: (here: number, there: number) => void): void {
  let at = 0;
  for (const { count, width, startOf, isOwn } of runs) {
    for (let row = 0; row < count; row++, at += width) {
      for (let i = 0; i < width && (!onlyOwn || isOwn(row)); i++) visit(at + i, startOf(row) + i);
    }
  }
}

export function shareOfSnapshot(plan: Plan, { stages, arrays }: Snapshot): Snapshot {
  const entries = Object.entries(arrays).map(([name, whole]) => {
    const { runs } = layoutOf(plan, name) ?? {};
    const own = runs && new Float64Array(runs.reduce((sum, { count, width }) => sum + count * width, 0));
    if (runs) each(runs, false, (here, there) => own![here] = whole[there]!);
    return [name, own ?? whole];
  });
  return { stages, arrays: Object.fromEntries(entries) };
}

/** The whole's array on the first rank, a part at a time; on the others, the parts are empty. */
function* partsOf(cluster: Cluster, own: Float64Array, { runs, length }: Layout): Generator<Float64Array> {
  collectAfter(8 * length);
  const [[first], size] = [cluster.offset(own.length), Math.ceil(Math.max(LEAST_PART, length / MOST_PARTS))];
  const [from, to] = [new Int32Array(Math.min(size, own.length)), new Int32Array(Math.min(size, own.length))];
  const room = new Float64Array(cluster.rank === 0 ? Math.min(size, length) : 0);
  for (let start = 0; start < length; start += size) {
    let count = 0;
    each(runs, true, (here, there) => {
      if (there >= start && there < start + size) from[count] = first + here, to[count++] = there - start;
    });
    const part = room.subarray(0, length - start).fill(0);
    const route = cluster.petsc.route(
      { length: own.length, blocks: from.subarray(0, count) },
      { length: part.length, blocks: to.subarray(0, count) },
      1,
    );
    route.send(own, part), route.destroy();
    yield part;
  }
}

/** Every rank must read all their parts, in their order. */
export function wholeArrays(
  cluster: Cluster,
  plan: Plan,
  { arrays }: Snapshot,
): Record<string, Float64Array | LateArray> {
  const entries = Object.entries(arrays).map(([name, own]) => {
    const layout = layoutOf(plan, name);
    return [name, layout ? { length: layout.length, parts: partsOf(cluster, own, layout) } : own];
  });
  return Object.fromEntries(entries);
}
