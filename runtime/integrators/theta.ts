/** The θ method, on u alone or on u and its rate. */
import type { Newton } from "../nonlinear/newton.ts";
import type { Matrix, Vector } from "../system/space.ts";
import type { Integrator, Scheme, Setup } from "./integrator.ts";

/**
 * Moves the supports to the end of a step, and gives their `change` in velocity. As for a free unknown,
 * w + θ²Δt·change is then the displacement at the share θ of the step.
 */
export function followSupports(
  { system: { supports }, state, step }: Setup,
  to: number,
  theta: number,
  change: Vector,
  w: Vector,
): void {
  supports.move(to);
  const [{ held }, u, v, changes, weighted] = [supports, state.u.values, state.v.values, change.values, w.values];
  for (let i = 0; i < held.length; i++) {
    const at = held[i]!;
    changes[at] = supports.v[i]! - v[at]!;
    weighted[at] = (1 - theta) * u[at]! + theta * supports.u[i]! - theta ** 2 * step * changes[at]!;
  }
}

/** Adds to the impulse of a step, and returns what is added to the mass. */
type Extra = (impulse: Vector, step: number) => Matrix;

/** The θ method on a nonlinear model, whose unknown is the change in velocity. */
export function weighted(
  { system, state: { u, v } }: Setup,
  newton: Newton,
  theta: number,
  extra?: Extra,
): ReturnType<Scheme> {
  const { space, supports, loads, forces } = system;
  const [base, right, x] = [space.vector(), space.vector(), space.vector()];
  return (from, to) => {
    const dt = to - from, h = theta * dt;
    space.combine(right, dt - h, loads.at(from), dt - h, forces!.net, h, loads.at(to));
    space.apply(right, right, -dt, system.damping, v);
    const linear = [[1, system.mass], [h, system.damping], [1, extra?.(right, dt)]] as const;
    supports.move(to);
    const [starts, changes] = [space.combine(base, 1, u, dt, v).values, x.values];
    supports.held.forEach((at, i) => starts[at] = supports.u[i]! - h * (changes[at] = supports.v[i]! - v.values[at]!));
    const failure = newton.solve({ x, base, ofU: h, right, linear, weight: h, acting: forces!.at(to), rate: 1 / dt });
    if (!failure) space.combine(v, 1, v, 1, x);
    return failure;
  };
}

const CURE = "give `theta` at least 0.5";

export const thetaMethod: Integrator = {
  selfStarting: true,
  scheme: (setup, newton) => weighted(setup, newton, setup.settings.theta!),
  limits: ({ settings: { theta } }) =>
    theta! < 1 / 2 ? { frequency: Infinity, damping: 2 / (1 - 2 * theta!) } : undefined,
  doubt: ({ settings: { theta } }, { firstOrder }) =>
    theta! < 1 / 2 && !firstOrder
      ? { message: `at θ = ${theta}, a wave with little damping grows`, cure: CURE }
      : undefined,
  start(setup) {
    const { system, system: { space, supports, loads, firstOrder }, state: { u, v }, step: dt, steps } = setup;
    const theta = setup.settings.theta!;
    const h = theta * dt;
    const solver = system.solver(
      system.sum(firstOrder ? { damping: 1, stiffness: h } : { mass: 1, damping: h, stiffness: h * h }),
      steps,
    );
    const [change, w, right] = [space.vector(), space.vector(), space.vector()];
    return {
      solver,
      guesses: [change],
      mayGrow: theta < 1 / 2 && !firstOrder ? CURE : undefined,
      advance(from, to) {
        space.combine(right, dt - h, loads.at(from), h, loads.at(to));
        if (firstOrder) {
          if (supports.moving) {
            supports.move(to);
            supports.held.forEach((at, i) => change.values[at] = supports.u[i]! - u.values[at]!);
          }
          solver.solve(change, space.apply(right, right, -dt, system.stiffness, u), supports.moving);
          space.combine(u, 1, u, 1, change);
        } else {
          space.combine(w, 1, u, h, v);
          if (supports.moving) followSupports(setup, to, theta, change, w);
          space.apply(right, space.apply(right, right, -dt, system.stiffness, w), -dt, system.damping, v);
          solver.solve(change, right, supports.moving);
          space.combine(u, 1, u, dt, v, h, change);
          space.combine(v, 1, v, 1, change);
        }
        if (supports.moving) supports.put(u, 1, 0, 0);
      },
    };
  },
};
