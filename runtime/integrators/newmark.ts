/** The Newmark family. Each solves for the new acceleration, and corrects a prediction with it. */
import { balancer, corrector } from "./correctors.ts";
import type { Integrator, Scheme, Setup } from "./integrator.ts";

/** `alphaM` and `alphaF` are the weights of the old time, as in Chung and Hulbert (1993). */
export interface Newmark {
  readonly beta: number;
  readonly gamma: number;
  readonly alphaM?: number;
  readonly alphaF?: number;
}

/** The forces are weighted between the two times, and not the displacements. */
function newmarkScheme(parametersOf: (settings: Setup["settings"]) => Newmark): Scheme {
  return (setup, newton) => {
    const { system, system: { space, loads }, state: { u, v, a } } = setup;
    const { beta, gamma, alphaM = 0, alphaF = 0 } = parametersOf(setup.settings);
    const { base, speed, right, x, correct } = balancer(setup, newton);
    return (from, to) => {
      const dt = to - from;
      space.combine(base, 1, u, dt, v, (1 / 2 - beta) * dt ** 2, a);
      space.combine(speed, 1, v, (1 - gamma) * dt, a);
      space.apply(
        right,
        space.combine(right, alphaF, system.unbalanced(right, loads.at(from), u, v)),
        -alphaM,
        system.mass,
        a,
      );
      const failure = correct(to, beta * dt ** 2, gamma * dt, 1 - alphaM, 1 - alphaF);
      if (!failure) space.combine(v, 1, speed), space.combine(a, 1, x);
      return failure;
    };
  };
}

export function newmarkFamily(parametersOf: (settings: Setup["settings"]) => Newmark): Integrator {
  return {
    newmark: parametersOf,
    scheme: newmarkScheme(parametersOf),
    limits({ settings }) {
      const { beta, gamma } = parametersOf(settings);
      return beta < gamma / 2 - 1e-12 ? { frequency: 1 / Math.sqrt(gamma / 2 - beta), damping: Infinity } : undefined;
    },
    start(setup) {
      const { system, system: { space, loads }, state: { u, v, a }, step: dt } = setup;
      const { beta, gamma, alphaM = 0, alphaF = 0 } = parametersOf(setup.settings);
      const { solver, hold, correct } = corrector(setup, beta * dt ** 2, gamma * dt, 1 - alphaM, 1 - alphaF);
      // Without weights on the old time, the prediction can take the place of the state.
      const [nextU, nextV] = alphaF === 0 ? [u, v] : [space.vector(), space.vector()];
      const right = space.vector();
      return {
        solver,
        advance(from, to) {
          space.combine(nextU, 1, u, dt, v, (1 / 2 - beta) * dt ** 2, a);
          space.combine(nextV, 1, v, (1 - gamma) * dt, a);
          hold(to, nextU, nextV);
          system.trialTime = to;
          if (alphaF === 0) system.unbalanced(right, loads.at(to), nextU, nextV);
          else {
            space.combine(right, alphaF, loads.at(from), 1 - alphaF, loads.at(to));
            system.unbalanced(
              right,
              right,
              space.combine(u, alphaF, u, 1 - alphaF, nextU),
              space.combine(v, alphaF, v, 1 - alphaF, nextV),
            );
          }
          if (alphaM !== 0) space.apply(right, right, -alphaM, system.mass, a);
          correct(right, nextU, nextV);
        },
      };
    },
  };
}

/** Second order, with the most damping of high frequencies that the weights allow. */
export function alphaMethod(alphaM: number, alphaF: number): Newmark {
  return { alphaM, alphaF, gamma: 1 / 2 - alphaM + alphaF, beta: (1 - alphaM + alphaF) ** 2 / 4 };
}
