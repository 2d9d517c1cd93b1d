/** Noh and Bathe (2013), with their s = −1 for the damping force. */
import { stageOf } from "./correctors.ts";
import type { Integrator } from "./integrator.ts";

const P = 0.54;
const Q1 = (1 - 2 * P) / (2 * P * (1 - P));
const Q2 = 1 / 2 - P * Q1;
const Q0 = 1 / 2 - Q1 - Q2;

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
