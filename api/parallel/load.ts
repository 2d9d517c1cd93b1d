/** Loads one rank's share of a model. */
import { compileShare } from "../../compiler/share/mod.ts";
import type { Cluster } from "../../runtime/parallel/cluster.ts";
import { collectAfter } from "../../runtime/parallel/garbage.ts";
import { SharedSpace } from "../../runtime/parallel/space.ts";
import { load, type Loaded, type LoadOptions, type Sharing, UsageError } from "../load.ts";
import { Film } from "../report/film.ts";
import type { Surface } from "../report/surface.ts";
import { type Slowest, slowestOf } from "../speeds.ts";

/** The first rank also gets the surface of the whole, for the report. */
export function loadShare(cluster: Cluster, path: string, options: LoadOptions): Loaded & { surface?: Surface } {
  let [surface, slowest]: [Surface?, Slowest?] = [];
  const sharing: Sharing = {
    compile(model, inputs, report) {
      const found = compileShare(model, inputs, report, cluster);
      if (cluster.all([+!found])[0]![0] === 0 && !found) {
        const { message } = report.diagnostics.find(({ severity }) => severity === "error")!;
        throw new UsageError(message, "the first rank has no such error: give all ranks the same files");
      }
      if (!found) return undefined;
      const { survey, ...compiled } = found;
      slowest = slowestOf(survey);
      if (cluster.rank === 0) surface = new Film({ plan: survey.plan, model }).surface;
      return inputs.forget(), compiled;
    },
    spaceOf: (plan) => (collectAfter(100 * plan.share!.meshNodes.total), new SharedSpace(plan, cluster)),
    slowest: () => slowest,
  };
  return { ...load(path, { ...options, sharing }), surface };
}
