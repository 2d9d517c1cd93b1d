/** A sweep whose cases are dealt out among the ranks. */
import type { CheckOptions } from "../../language/mod.ts";
import type { Cluster } from "../../runtime/parallel/cluster.ts";
import { runSweep, type SweepCase } from "../studies/sweep.ts";

/** In milliseconds. After so long a rank starts no more cases until all have handed in their results. */
const ROUND = 10_000;

/** As `runSweep`, but only the first rank hears of the cases and gets all their results. */
export async function runSharedSweep(
  cluster: Cluster,
  path: string,
  cases: SweepCase[],
  options: CheckOptions,
  threads: number,
  onCase: (done: SweepCase) => void,
): Promise<void> {
  const left = [...cases.keys()].filter((i) => i % cluster.ranks === cluster.rank).reverse();
  while (cluster.any(left.length > 0)) {
    const [end, taken] = [performance.now() + ROUND, [] as number[]];
    const next = () => performance.now() < end && left.length > 0 ? taken[taken.push(left.pop()!) - 1] : undefined;
    await runSweep(path, cases, options, threads, () => {}, next);
    for (const [i, result] of cluster.gather(taken.map((i) => [i, cases[i]!.result] as const)).flat()) {
      cases[i]!.result = result;
      onCase(cases[i]!);
    }
  }
}
