/** The energy ledger: input = kinetic + strain + damped + numerical. For heat these are no energies, and only show growth. */
import type { Ranged } from "../plan.ts";
import type { Space, Vector } from "../system/space.ts";
import type { State, System } from "../system/system.ts";

/** A state with the forces that go with it. */
type Forces = Record<"v" | "elastic" | "viscous" | "momentum" | "followed", Vector>;

export class Ledger {
  /** In the order of `ENERGIES`. The stored energies are those of the last time that they were asked for. */
  readonly values: Float64Array;
  #before: Forces;
  #now: Forces;
  readonly #u: Vector;

  constructor(readonly space: Space, readonly state: State) {
    const forces = () => ({
      v: space.vector(),
      elastic: space.vector(),
      viscous: space.vector(),
      momentum: space.vector(),
      followed: space.plan.nonlinear ? space.vector() : space.zero,
    });
    [this.#before, this.#now, this.#u] = [forces(), forces(), space.vector()];
    this.values = space.machine.view(space.plan.probes.energies, 5);
  }

  /** The stored energies cost a product with K, so they are found only if `stored`. */
  #measure(system: System, stored: boolean): void {
    const { space, space: { zero }, state: { u, v }, values } = this;
    const now = this.#before;
    this.#before = this.#now;
    this.#now = now;
    if (system.supports.moving) space.combine(now.v, 1, v);
    if (system.damping) space.apply(now.viscous, zero, 1, system.damping, v);
    const { forces } = system;
    if (!stored && !forces) return;
    if (forces) space.combine(now.elastic, -1, forces.net), space.combine(now.followed, 1, forces.followed);
    const twice = forces
      ? { total: 2 * forces.internal.committed.energy }
      : space.multiply(now.elastic, zero, 1, system.stiffness, u);
    values[0] = space.dot(v, space.apply(now.momentum, zero, 1, system.mass, v)) / 2;
    values[1] = twice.total / 2;
  }

  /** Takes in the state. */
  observe(system: System, stored = true): void {
    this.space.combine(this.#u, 1, this.state.u);
    this.#measure(system, stored);
  }

  #add(input: number, damped: number): void {
    const { values } = this;
    values[2]! += input;
    values[3]! += damped;
    values[4] = values[2]! - values[0]! - values[1]! - values[3]!;
  }

  /** A change that takes no time: initial values, a new support, or a static increment. All of it is input. */
  jump(system: System): void {
    if (system.firstOrder) return;
    const stored = this.values[0]! + this.values[1]!;
    this.observe(system);
    const plastic = system.forces?.internal.takeDissipated() ?? 0;
    this.#add(this.values[0]! + this.values[1]! - stored + plastic, plastic);
  }

  /** A step in time. Work is summed by the trapezoidal rule, so for that integrator nothing is left as numerical. */
  step(system: System, from: number, to: number, stored: boolean): void {
    if (system.firstOrder) return;
    const [{ space, state: { u } }, old] = [this, this.#u];
    const { loads, loads: { loaded }, supports, damping, forces } = system;
    const [early, late] = [loads.at(from), loads.at(to)];
    this.#measure(system, stored || supports.moving);
    const [a, b] = [this.#before, this.#now];
    let input = 0;
    for (const i of supports.moving ? supports.held : []) {
      if (!space.owns(i)) continue;
      const viscous = damping ? a.viscous.values[i]! + b.viscous.values[i]! : 0;
      const reaction = a.elastic.values[i]! + b.elastic.values[i]! + viscous - early.values[i]! - late.values[i]!;
      input += (u.values[i]! - old.values[i]!) * reaction +
        (a.v.values[i]! + b.v.values[i]!) * (b.momentum.values[i]! - a.momentum.values[i]!);
    }
    const against = (f: Vector, g: Vector): Ranged["work"] => [u.address, old.address, f.address, g.address];
    // Where only a few loads do work, the rest of the displacement need not be kept.
    if (forces) input += space.call("work", against(a.followed, b.followed)).total;
    else if (loaded && !damping && !supports.moving) {
      const done = space.machine.algebra.work_at(loaded.values.length, loaded.address, ...against(early, late));
      return this.#add(space.peers.sum(done) / 2, 0);
    }
    // A ghost that has not moved does no work.
    let lost = 0;
    input += space.overOwn([u, old], () => {
      const [done, taken] = [
        space.call("work", against(early, late)),
        damping && space.call("work", against(a.viscous, b.viscous)),
      ];
      space.combine(old, 1, u);
      lost = taken?.total ?? 0;
      return done.total;
    });
    this.#add(
      space.peers.sum(input) / 2,
      (damping ? space.peers.sum(lost) / 2 : 0) + (forces?.internal.takeDissipated() ?? 0),
    );
  }
}
