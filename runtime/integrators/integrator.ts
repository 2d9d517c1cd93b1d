import type { Failure } from "../nonlinear/faults.ts";
import type { Newton } from "../nonlinear/newton.ts";
import type { Method } from "../plan.ts";
import type { Solver } from "../solvers/solver.ts";
import type { Vector } from "../system/space.ts";
import type { Newmark } from "./newmark.ts";
import type { State, System } from "../system/system.ts";

/** How a stage steps. */
export interface Stepping {
  readonly step: number;
  readonly steps: number;
  /** `material_defined` takes each cell's frequency as this many times its own; see `step/choose.ts`. */
  readonly stretch: number;
  /** In each step, for an integrator that has them. */
  readonly substeps?: number;
}

export interface Setup extends Stepping, Pick<Method, "settings" | "words"> {
  readonly system: System;
  readonly state: State;
  /** The time at which the stage starts. */
  readonly start: number;
  /** For a study of one mode: the Ω and the ξ that `material_defined` takes for the top mode of its cell. */
  readonly top?: { readonly omega: number; readonly ratio: number };
}

export interface Stepper {
  /** Takes the state from one time to the next, a step later. The supports stand at `from`, and are left at `to`. */
  advance(from: number, to: number): void;
  readonly solver?: Partial<Pick<Solver, "kind">>;
  /** Its own vectors that a solve starts from. They steer the last bits of the result, so a checkpoint keeps them. */
  readonly guesses?: readonly Vector[];
  /** Numbers that it keeps for the same reason. */
  readonly notes?: Float64Array;
  /** Its stability rests on tests and not on a proof, so the run watches its energy. This is the cure if it grows. */
  readonly mayGrow?: string;
}

/**
 * An implicit step as balances for Newton's method. It tries a step of any length from the committed state. On success `v` and
 * `a` are at the new time, and the cells' trial is there too. On failure nothing has changed.
 */
export type Scheme = (setup: Setup, newton: Newton) => (from: number, to: number) => Failure | undefined;

export interface Integrator {
  /** It neither needs the acceleration at the start, nor keeps it up to date. */
  readonly selfStarting?: boolean;
  /** For one that is stable only in part: the largest ωΔt without damping, and the largest cΔt/m without stiffness. */
  limits?(method: Method): { frequency: number; damping: number } | undefined;
  /** It takes the loads as a `Line`. */
  readonly straight?: boolean;
  /** Its steps are cut into sub-steps, to which the limits apply. */
  readonly subdivides?: boolean;
  /** Why these settings can let a motion grow at any step. */
  doubt?(method: Method, system: System): { message: string; cure: string } | undefined;
  start(setup: Setup): Stepper;
  /** For one of Newmark's family. */
  newmark?(settings: Method["settings"]): Newmark;
  /** For a nonlinear model. An integrator with none steps that by `start`, through `System.unbalanced`. */
  readonly scheme?: Scheme;
  /** It does so too, unless the damping changes. */
  readonly explicit?: boolean;
}
