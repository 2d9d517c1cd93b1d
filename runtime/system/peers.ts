/** The ranks that share a run. All of them must make the same calls in the same order. */
import type { Fault } from "../fault.ts";

export interface Peers {
  readonly rank: number;
  readonly ranks: number;
  sum(value: number): number;
  /** NaN if any is. */
  most(value: number): number;
  any(holds: boolean): boolean;
  /** The values of each rank. All give equally many. */
  all(values: readonly number[]): readonly ArrayLike<number>[];
  /** Of the faults that the ranks have found, the one of most weight; the first rank's among equals. */
  agree(fault: Fault | undefined, weight?: number): Fault | undefined;
}

export const ALONE: Peers = {
  rank: 0,
  ranks: 1,
  sum: (value) => value,
  most: (value) => value,
  any: (holds) => holds,
  all: (values) => [values],
  agree: (fault) => fault,
};

/** The sums over all ranks of some numbers. */
export function sumsOf(peers: Peers, values: readonly number[]): number[] {
  const all = peers.all(values);
  return values.map((_, i) => all.reduce((sum, own) => sum + own[i]!, 0));
}
