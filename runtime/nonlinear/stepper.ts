/** Steps a nonlinear model through time. A step is divided where the body has stiffened past a stability limit, or Newton's method fails. */
import type { Integrator, Setup, Stepper } from "../integrators/integrator.ts";
import { eigenvalueBound, highestEigenvalue } from "../solvers/eigen.ts";
import { stabilityLimit } from "../step/limits.ts";
import { isMatrix } from "../system/space.ts";
import type { System } from "../system/system.ts";
import { failureError } from "./faults.ts";
import { Newton, type Tally } from "./newton.ts";

/** The limit is found anew when an edge has changed by the first share, and a step may be the second share of it. */
const [DRIFT, SAFETY] = [0.02, 0.95];
/** Under a law that stiffens by itself, it is also found anew after so many steps, if the stiffness has grown by this factor. */
const [LOOK_EVERY, GROWN] = [10, 1.02];

type Advance = Stepper["advance"];

function implicit(integrator: Integrator, setup: Setup, newton: Newton): Advance {
  const [{ system, system: { space }, state: { u } }, attempt] = [setup, integrator.scheme!(setup, newton)];
  return (from, to) => {
    const timeAt = (share: number) => share === 1 ? to : from + share * (to - from);
    newton.solver.forget();
    const stopped = newton.inParts((start, end) => {
      const failure = attempt(timeAt(start), timeAt(end));
      if (!failure) space.combine(u, 1, system.commit(timeAt(end)));
      return failure;
    });
    if (!stopped) return;
    throw system.runaway(from, to) ?? failureError(space.plan, stopped[0], timeAt(stopped[1]));
  };
}

/** These need only forces, so the linear integrator serves: one for each length of step. */
function explicit(integrator: Integrator, setup: Setup, partsNow: () => number): Advance {
  const steppers: Stepper[] = [];
  return (from, to) => {
    const { advance, guesses = [] } = steppers[partsNow()] ??= integrator.start({
      ...setup,
      step: setup.step / partsNow(),
    });
    for (const guess of guesses) guess.values.fill(0);
    advance(from, to);
    setup.system.commit(to);
  };
}

/** At small strain the system keeps its first stiffness. The limit of that one shrinks as the tangent grows. */
function stiffenedLimit(system: System): () => number {
  const { space, cells, forces } = system;
  const highest = isMatrix(system.mass) ? highestEigenvalue : eigenvalueBound;
  const [limit, first] = [stabilityLimit(system, Infinity), highest(system, cells.stiffness)];
  const tangent = space.matrix(cells.pattern);
  return () => {
    forces!.internal.revert();
    tangent.values.fill(0);
    cells.addTangent(tangent, 1);
    const growth = highest(system, tangent) / first;
    return growth > GROWN ? limit / Math.sqrt(growth) : Infinity;
  };
}

export function nonlinearStepper(integrator: Integrator, setup: Setup, tally: Tally): Stepper {
  const { system, system: { space, cells, stage, forces }, step } = setup;
  // The parts of a step, and the solver's own count.
  const [notes, watched] = [Float64Array.of(1, 0), space.vector()];
  const newton = integrator.scheme && !(integrator.explicit && !system.turnsDamping)
    ? new Newton(system, tally, notes.subarray(1))
    : undefined;
  const advance = newton ? implicit(integrator, setup, newton) : explicit(integrator, setup, () => notes[0]!);
  const { finite, stiffens } = space.plan.nonlinear!;
  const limitNow = !(finite || stiffens) || !integrator.limits?.(stage.integrator)
    ? undefined
    : finite
    ? () => (cells.renew(), stabilityLimit(system, step / SAFETY))
    : stiffenedLimit(system);
  return {
    notes,
    guesses: [watched],
    solver: newton?.solver,
    mayGrow: "take a shorter step, or use `integrator bathe`",
    advance(from, to) {
      const isDue = stiffens && Math.round(from / step) % LOOK_EVERY === 0;
      if (limitNow && (isDue || (finite && forces!.internal.drift(watched) > DRIFT))) {
        space.combine(watched, 1, forces!.internal.committed.u);
        notes[0] = Math.max(1, Math.ceil(step / (SAFETY * limitNow())));
      }
      const parts = notes[0]!;
      for (let i = 0; i < parts; i++) {
        advance(from + (to - from) * i / parts, i + 1 === parts ? to : from + (to - from) * (i + 1) / parts);
      }
      if (parts > 1) tally.cuts++;
    },
  };
}
