/** Explicit integrators of several stages. They solve only with the mass. */
import type { Vector } from "../system/space.ts";
import type { Integrator, Setup } from "./integrator.ts";

/** A function that gives the acceleration of a trial state, whose held unknowns it sets first. */
function stageOf(
  { system, system: { supports }, steps }: Setup,
): (a: Vector, time: number, force: Vector, u: Vector, v: Vector) => void {
  const accelerate = system.accelerator(2 * steps);
  return (a, time, force, u, v) => {
    if (supports.moving) {
      supports.move(time);
      supports.put(u, 1, 0, 0);
      supports.put(v, 0, 1, 0);
    }
    accelerate(a, force, u, v);
  };
}

const P = 0.54;
const Q1 = (1 - 2 * P) / (2 * P * (1 - P));
const Q2 = 1 / 2 - P * Q1;
const Q0 = 1 / 2 - Q1 - Q2;

/** Noh and Bathe (2013), with their s = −1 for the damping force. */
export const nohBathe: Integrator = {
  limits: () => ({ frequency: 3.745, damping: 1.8 }),
  start(setup) {
    const { system: { space, loads, supports }, state: { u, v, a }, step: dt } = setup;
    const [first, second, stage] = [P * dt, (1 - P) * dt, stageOf(setup)];
    const [middle, trial, force] = [space.vector(), space.vector(), space.vector()];
    return {
      guesses: [middle],
      advance(from, to) {
        space.combine(u, 1, u, first, v, first ** 2 / 2, a);
        space.combine(force, 1 - P, loads.at(from), P, loads.at(to));
        stage(middle, from + first, force, u, space.combine(trial, 1, v, first, a));
        space.combine(v, 1, v, first / 2, a, first / 2, middle);
        space.combine(u, 1, u, second, v, second ** 2 / 2, middle);
        space.combine(trial, 1, v, second, middle);
        space.combine(v, 1, v, second * Q0, a, second * (1 / 2 + Q1), middle);
        stage(a, to, loads.at(to), u, trial);
        space.combine(v, 1, v, second * Q2, a);
        if (supports.moving) supports.put(v, 0, 1, 0);
      },
    };
  },
};

/** The classical Runge–Kutta method on (u, v). */
export const rk4: Integrator = {
  limits: () => ({ frequency: 2 * Math.SQRT2, damping: 2.785 }),
  start(setup) {
    const { system: { space, loads }, state: { u, v, a }, step: dt } = setup;
    const stage = stageOf(setup);
    const [a2, a3, a4, trialU, trialV] = [
      space.vector(),
      space.vector(),
      space.vector(),
      space.vector(),
      space.vector(),
    ];
    return {
      guesses: [a2, a3, a4],
      advance(from, to) {
        const middle = (from + to) / 2;
        stage(
          a2,
          middle,
          loads.at(middle),
          space.combine(trialU, 1, u, dt / 2, v),
          space.combine(trialV, 1, v, dt / 2, a),
        );
        stage(
          a3,
          middle,
          loads.at(middle),
          space.combine(trialU, 1, u, dt / 2, trialV),
          space.combine(trialV, 1, v, dt / 2, a2),
        );
        stage(a4, to, loads.at(to), space.combine(trialU, 1, u, dt, trialV), space.combine(trialV, 1, v, dt, a3));
        space.combine(u, 1, u, dt, v, dt ** 2 / 6, a, dt ** 2 / 6, a2, dt ** 2 / 6, a3);
        space.combine(v, 1, v, dt / 6, a, dt / 3, a2, dt / 3, a3, dt / 6, a4);
        stage(a, to, loads.at(to), u, v);
      },
    };
  },
};
