import type { Solver } from "../solvers/solver.ts";
import type { Vector } from "../system/space.ts";
import type { State, System } from "../system/system.ts";

/** How a stage steps. */
export interface Stepping {
  readonly step: number;
  readonly steps: number;
  /** `material_defined` takes each cell's frequency as this many times its own; see `step/auto.ts`. */
  readonly stretch: number;
}

export interface Setup extends Stepping {
  readonly system: System;
  readonly state: State;
  readonly settings: Readonly<Record<string, number>>;
}

export interface Stepper {
  /** Takes the state from one time to the next, a step later. The supports stand at `from`, and are left at `to`. */
  advance(from: number, to: number): void;
  readonly solver?: Solver;
  /** Its own vectors that a solve starts from. They steer the last bits of the result, so a checkpoint keeps them. */
  readonly guesses?: readonly Vector[];
  /** Its stability rests on tests and not on a proof, so the run watches its energy. */
  readonly mayGrow?: boolean;
}

export interface Integrator {
  /** It neither needs the acceleration at the start, nor keeps it up to date. */
  readonly selfStarting?: boolean;
  /** For one that is stable only in part: the largest ωΔt without damping, and the largest cΔt/m without stiffness. */
  limits?(settings: Setup["settings"]): { frequency: number; damping: number } | undefined;
  start(setup: Setup): Stepper;
}
