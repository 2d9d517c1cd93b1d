/** The trapezoidal rule to the middle of the step, then the three-point backward difference (Bathe, 2007). */
import { balancer, corrector } from "./correctors.ts";
import type { Integrator, Scheme } from "./integrator.ts";

/** The middle of the step is not committed, so that the second half can still fail. */
const scheme: Scheme = (setup, newton) => {
  const { system: { space, forces }, state: { u, v, a } } = setup;
  const { base, speed, right, x, correct } = balancer(setup, newton);
  return (from, to) => {
    const dt = to - from;
    space.combine(base, 1, u, dt / 2, v, dt ** 2 / 16, a);
    space.combine(speed, 1, v, dt / 4, a);
    right.values.fill(0);
    const early = correct((from + to) / 2, dt ** 2 / 16, dt / 4);
    if (early) return early;
    const middle = forces!.internal.trial.u;
    space.combine(speed, 1 / 3, speed, -1 / 3, v, 1, speed);
    space.combine(base, 1 / 3, middle, -1 / 3, u, 1, middle, dt / 3, speed);
    right.values.fill(0);
    const failure = correct(to, dt ** 2 / 9, dt / 3);
    if (!failure) space.combine(v, 1, speed), space.combine(a, 1, x);
    return failure;
  };
};

export const bathe: Integrator = {
  scheme,
  start(setup) {
    const { system, system: { space, loads }, state: { u, v, a }, step: dt } = setup;
    const [half, whole] = [corrector(setup, dt ** 2 / 16, dt / 4), corrector(setup, dt ** 2 / 9, dt / 3)];
    const [oldU, oldV, nextU, nextV, right] = [
      space.vector(),
      space.vector(),
      space.vector(),
      space.vector(),
      space.vector(),
    ];
    const finish = (part: typeof half, time: number) => {
      part.hold(time, nextU, nextV);
      part.correct(system.unbalanced(right, loads.at(time), nextU, nextV), nextU, nextV);
    };
    return {
      solver: whole.solver,
      advance(from, to) {
        space.combine(oldU, 1, u);
        space.combine(oldV, 1, v);
        space.combine(nextU, 1, u, dt / 2, v, dt ** 2 / 16, a);
        space.combine(nextV, 1, v, dt / 4, a);
        finish(half, (from + to) / 2);
        // In this order of terms, an unknown at rest keeps its value to the last bit.
        space.combine(nextV, 1 / 3, v, -1 / 3, oldV, 1, v);
        space.combine(nextU, 1 / 3, u, -1 / 3, oldU, 1, u, dt / 3, nextV);
        finish(whole, to);
      },
    };
  },
};
