/** What runs the stages of a plan with no unknowns at the mesh's nodes. */
import type { Pause, Resume, StageRun } from "../analyses/analyses.ts";
import type { Fault } from "../fault.ts";
import type { Stepping } from "../integrators/integrator.ts";
import type { Points, StagePlan } from "../plan.ts";
import type { Space } from "../system/space.ts";
import { PoreFlow } from "./lattice.ts";
import { Leapfrog } from "./leapfrog.ts";

export type PointRun = Omit<StageRun, "system"> & { readonly stage: StagePlan };

export interface Engine {
  /** All that a checkpoint needs. */
  readonly kept: readonly Float64Array[];
  /** The steps of a stage in time. */
  stepping?(stage: StagePlan, given: number | "auto", duration: number, report: (fault: Fault) => void): Stepping;
  stage(run: PointRun, resume?: Resume): Generator<Pause>;
}

export function engineOf(space: Space, points: Points): Engine {
  return points.method === "lbm" ? new PoreFlow(space, points) : new Leapfrog(space, points);
}
