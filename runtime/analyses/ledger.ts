/** The energy ledger: input = kinetic + strain + damped + numerical. */
import type { Space, Vector } from "../system/space.ts";
import type { State, System } from "../system/system.ts";

/** A state with the forces that go with it. */
type Forces = Record<"v" | "elastic" | "viscous" | "momentum", Vector>;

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
    });
    [this.#before, this.#now, this.#u] = [forces(), forces(), space.vector()];
    this.values = space.machine.view(space.plan.probes.energies, 5);
  }

  /** Takes in the state. The stored energies cost a product with K, so they are found only if `stored`. */
  observe(system: System, stored = true): void {
    const { space, space: { zero }, state: { u, v }, values } = this;
    const now = this.#before;
    this.#before = this.#now;
    this.#now = now;
    space.combine(this.#u, 1, u);
    if (system.supports.moving) space.combine(now.v, 1, v);
    if (system.damping) space.apply(now.viscous, zero, 1, system.damping, v);
    if (!stored) return;
    values[0] = space.dot(v, space.apply(now.momentum, zero, 1, system.mass, v)) / 2;
    values[1] = space.multiply(now.elastic, zero, 1, system.stiffness, u) / 2;
  }

  #add(input: number, damped: number): void {
    const { values } = this;
    values[2]! += input;
    values[3]! += damped;
    values[4] = values[2]! - values[0]! - values[1]! - values[3]!;
  }

  /** A change that takes no time: initial values, a new support, or a static increment. All of it is input. */
  jump(system: System): void {
    const stored = this.values[0]! + this.values[1]!;
    this.observe(system);
    this.#add(this.values[0]! + this.values[1]! - stored, 0);
  }

  /** A step in time. Work is summed by the trapezoidal rule, so for that integrator nothing is left as numerical. */
  step(system: System, from: number, to: number, stored: boolean, change: Vector): void {
    const { space } = this;
    const { loads, supports } = system;
    space.combine(change, 1, this.state.u, -1, this.#u);
    this.observe(system, stored || supports.moving);
    const [a, b, early, late] = [this.#before, this.#now, loads.at(from), loads.at(to)];
    let input = system.stage.loads.length > 0 ? space.dot(change, early) + space.dot(change, late) : 0;
    for (const i of supports.moving ? supports.held : []) {
      const viscous = system.damping ? a.viscous.values[i]! + b.viscous.values[i]! : 0;
      const reaction = a.elastic.values[i]! + b.elastic.values[i]! + viscous - early.values[i]! - late.values[i]!;
      input += change.values[i]! * reaction +
        (a.v.values[i]! + b.v.values[i]!) * (b.momentum.values[i]! - a.momentum.values[i]!);
    }
    this.#add(input / 2, system.damping ? (space.dot(change, a.viscous) + space.dot(change, b.viscous)) / 2 : 0);
  }
}
