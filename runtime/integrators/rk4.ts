/** The classical Runge–Kutta method. */
import type { Space, Vector } from "../system/space.ts";
import type { State } from "../system/system.ts";
import { stageOf } from "./correctors.ts";
import type { Integrator } from "./integrator.ts";

/**
 * A step of the classical Runge–Kutta method on (u, v), from the acceleration `a`. `stage` gives that of a trial state at
 * a share of the step.
 */
export function rungeKutta(
  space: Space,
  { u, v, a }: Omit<State, "rest">,
  h: number,
  stage: (a: Vector, share: number, u: Vector, v: Vector) => void,
): { step(): void; guesses: Vector[] } {
  const [a2, a3, a4, trialU, trialV] = [space.vector(), space.vector(), space.vector(), space.vector(), space.vector()];
  return {
    guesses: [a2, a3, a4],
    step() {
      stage(a2, 1 / 2, space.combine(trialU, 1, u, h / 2, v), space.combine(trialV, 1, v, h / 2, a));
      stage(a3, 1 / 2, space.combine(trialU, 1, u, h / 2, trialV), space.combine(trialV, 1, v, h / 2, a2));
      stage(a4, 1, space.combine(trialU, 1, u, h, trialV), space.combine(trialV, 1, v, h, a3));
      space.combine(u, 1, u, h, v, h ** 2 / 6, a, h ** 2 / 6, a2, h ** 2 / 6, a3);
      space.combine(v, 1, v, h / 6, a, h / 3, a2, h / 3, a3, h / 6, a4);
    },
  };
}

export const RK4_LIMITS = { frequency: 2 * Math.SQRT2, damping: 2.785 };

export const rk4: Integrator = {
  limits: () => RK4_LIMITS,
  start(setup) {
    const { system: { space, loads }, state, state: { u, v, a }, step: dt } = setup;
    const stage = stageOf(setup);
    let [middle, end] = [0, 0];
    const { step, guesses } = rungeKutta(space, state, dt, (out, share, u, v) => {
      const time = share < 1 ? middle : end;
      stage(out, time, loads.at(time), u, v);
    });
    return {
      guesses,
      advance(from, to) {
        [middle, end] = [(from + to) / 2, to];
        step();
        stage(a, to, loads.at(to), u, v);
      },
    };
  },
};
