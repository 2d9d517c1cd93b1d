/** Makes the state at the start of a stage agree with its loads, and with the fluid that has had no time to leave. */
import { type Failure, invertedError } from "../nonlinear/faults.ts";
import { SUDDEN } from "../nonlinear/forces.ts";
import { inParts } from "../nonlinear/parts.ts";
import type { Vector } from "../system/space.ts";
import { stopError } from "./faults.ts";
import type { Balance, PorousNewton } from "./newton.ts";
import { corrector } from "./schemes.ts";
import type { PorousSystem } from "./system.ts";

/** The shares of a step that stand for an instant. With inertia the pressure follows from a second difference, which rounding would swamp sooner. */
export const [INSTANT, DYNAMIC_INSTANT] = [1e-6, 1e-4];

/** Commits a state that the model gives, under the stage's loads at a time. */
export function impose(system: PorousSystem, u: Vector, v: Vector, time: number): void {
  system.moveTo(time);
  const cell = system.cells.evaluate(u, v, SUDDEN);
  if (cell) throw system.runaway(time, time) ?? invertedError(system.space.plan, cell, time);
  system.commit();
}

/**
 * The way from the committed state to a balance. What that state leaves unbalanced, and its gaps to the supports, fade along
 * it. The result commits the balance at a share of the way.
 */
export function pathOf(newton: PorousNewton, right: Vector, balance: Pick<Balance, "ofQ" | "weight" | "ofU">) {
  const { system, system: { space, cells, supports } } = newton;
  const [unbalanced, q] = [space.vector(), space.vector()];
  return () => {
    const gaps = system.heldIn(cells.committed).map((value, i) => value - supports.u[i]!);
    space.combine(unbalanced, 1, system.net);
    space.combine(q, 1, cells.committed.q);
    return (share: number, time: number, rate: number): Failure | undefined => {
      space.combine(right, balance.ofQ, q, (share - 1) * balance.weight, unbalanced);
      const failure = newton.solve({
        ...balance,
        time,
        rate,
        right,
        base: cells.committed.u,
        gaps: gaps.map((gap) => (1 - share) * gap),
      });
      if (!failure) system.commit();
      return failure;
    };
  };
}

/** Two backward steps. The first takes up any impulse; the second has the pressure and the accelerations. */
function accelerate(newton: PorousNewton, a: Vector, time: number, dt: number): Failure | undefined {
  const [{ system, system: { space, cells, supports, rate } }, { base, right, correct }] = [newton, corrector(newton)];
  const [{ firstFlux, firstPressure }, { u }] = [cells.porous, cells.committed];
  for (const n of [1, 2]) {
    space.combine(base, 1, cells.latest.u),
      space.combine(right, 1, cells.latest.q),
      space.combine(a, 1, cells.latest.v);
    const failure = correct(time + n * dt, dt, dt);
    if (failure) return failure;
  }
  const { trial } = cells;
  space.combine(rate, 1 / dt, trial.q, -1 / dt, right);
  space.combine(a, 1 / dt, trial.v, -1 / dt, a).values.fill(0, firstPressure);
  const [displaced, moving] = [space.combine(base, 1, u).values, space.combine(right, 1, trial.v, -2 * dt, a).values];
  system.moveTo(time);
  supports.held.forEach((at, i) =>
    at < firstFlux ? [displaced[at], moving[at]] = [supports.u[i]!, supports.v[i]!] : moving[at] = supports.u[i]!
  );
  impose(system, base, right, time);
}

/** The committed state must be under the stage's loads at this time. */
export function start(newton: PorousNewton, a: Vector, time: number, step: number): void {
  const { system, tally, system: { space, cells, supports, net, rate, dynamic } } = newton;
  const isHeld = !space.peers.any(
    system.heldIn(cells.committed).some((value, i) =>
      value !== supports.u[i] || supports.v[i] !== 0 || supports.a[i] !== 0
    ),
  );
  a.values.fill(0);
  if (!isHeld || space.largest(space.apply(rate, space.zero, 1, supports.free, net)) !== 0) {
    const dt = step * (dynamic ? DYNAMIC_INSTANT : INSTANT);
    rate.values.fill(0);
    const reach = dynamic ? undefined : pathOf(newton, space.vector(), { ofQ: 1, weight: dt, ofU: dt })();
    const failure = reach
      ? inParts(cells.porous.newton.cuts!, tally, (_, share) => reach(share, time, SUDDEN))?.[0]
      : accelerate(newton, a, time, dt);
    if (failure) throw stopError(newton, failure, [time, time]);
  }
  space.apply(rate, space.apply(rate, rate, -1, supports.free, rate), 1, supports.free, net);
}
