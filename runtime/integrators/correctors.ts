/** What several integrators end a stage of their step with: a new acceleration, and the state that goes with it. */
import type { Newton } from "../nonlinear/newton.ts";
import type { Vector } from "../system/space.ts";
import type { Setup } from "./integrator.ts";

/** A function that gives the acceleration of a trial state, whose held unknowns it sets first. */
export function stageOf(
  { system, system: { supports }, steps }: Setup,
): (a: Vector, time: number, force: Vector, u: Vector, v: Vector) => void {
  const accelerate = system.accelerator(2 * steps);
  return (a, time, force, u, v) => {
    if (supports.moving) {
      supports.move(time);
      supports.put(u, 1, 0, 0);
      supports.put(v, 0, 1, 0);
    }
    system.trialTime = time;
    accelerate(a, force, u, v);
  };
}

/** u = ũ + ofU·a and v = ṽ + ofV·a at a new time. `mass` and `rest` are the weights of that time in the balance. */
export function corrector(
  { system, system: { space, supports }, state, steps }: Setup,
  ofU: number,
  ofV: number,
  mass = 1,
  rest = 1,
) {
  const solver = system.solver(system.sum({ mass, damping: rest * ofV, stiffness: rest * ofU }), steps);
  return {
    solver,
    /** Makes the prediction of the held unknowns such that the correction gives their values. */
    hold(time: number, u: Vector, v: Vector): void {
      if (!supports.moving) return;
      supports.move(time);
      supports.put(u, 1, 0, -ofU);
      supports.put(v, 0, 1, -ofV);
    },
    correct(right: Vector, u: Vector, v: Vector): void {
      if (supports.moving) supports.put(state.a, 0, 0, 1);
      solver.solve(state.a, right, supports.moving);
      if (ofU !== 0 || u !== state.u) space.combine(state.u, 1, u, ofU, state.a);
      space.combine(state.v, 1, v, ofV, state.a);
    },
  };
}

/** The same for a nonlinear model. It solves for the acceleration `x` at a time, where u = base + ofU·x and v = speed + ofV·x. `right` holds the rest of the balance. */
export function balancer({ system, system: { space, supports, loads, forces } }: Setup, newton: Newton) {
  const [base, speed, right, x] = [space.vector(), space.vector(), space.vector(), space.vector()];
  const correct = (time: number, ofU: number, ofV: number, mass = 1, weight = 1) => {
    supports.move(time);
    supports.put(base, 1, 0, -ofU);
    supports.put(speed, 0, 1, -ofV);
    supports.put(x, 0, 0, 1);
    space.apply(right, space.combine(right, 1, right, weight, loads.at(time)), -weight, system.damping, speed);
    const linear = [[mass, system.mass], [weight * ofV, system.damping]] as const;
    const failure = newton.solve({
      x,
      base,
      ofU,
      right,
      linear,
      weight,
      acting: forces!.at(time),
      rate: 1 / (time - forces!.time),
    });
    if (!failure) space.combine(speed, 1, speed, ofV, x);
    return failure;
  };
  return { base, speed, right, x, correct };
}
