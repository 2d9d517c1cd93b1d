/** The force vector of a stage, at any time. */
import type { LoadPlan, Site, Spread, StagePlan } from "../plan.ts";
import type { Operator, Space, Vector } from "./space.ts";

/** A function that writes a spread load into a vector. */
export function spreader(space: Space, { kernels, total }: Spread): (out: Vector) => Vector {
  const [measure, runs] = [
    space.machine.view(space.plan.measure, 1),
    kernels.map((name) => space.machine.kernel(name)),
  ];
  return (out) => {
    out.values.fill(0);
    measure[0] = 0;
    for (const run of runs) run(out.address);
    return total && measure[0] > 0 ? space.combine(out, 1 / measure[0], out) : out;
  };
}

export class Loads {
  readonly #parts: { site: Site; add(out: Vector): void }[];
  readonly #evaluate: () => void;
  /** A step reads the load at up to three times, and the next step starts at the last of them. */
  readonly #recent: { time: number; force: Vector }[];
  #turn = 0;

  constructor(readonly space: Space, stage: StagePlan, mass: Operator) {
    this.#evaluate = space.machine.kernel(stage.signals.kernel);
    this.#recent = [0, 1, 2].map(() => ({ time: NaN, force: space.vector() }));
    const signals = space.machine.view(stage.signals.results, stage.signals.list.length);
    const work = space.vector();
    this.#parts = stage.loads.map((load) => ({ site: load.site, add: this.#adder(load, signals, mass, work) }));
  }

  #adder({ shape, signal }: LoadPlan, signals: Float64Array, mass: Operator, work: Vector): (out: Vector) => void {
    const { space, space: { machine } } = this;
    if ("inertia" in shape) {
      const unit = this.#recent[0]!.force;
      unit.values.forEach((_, i) => unit.values[i] = shape.inertia[i % shape.inertia.length]!);
      space.apply(work, space.zero, 1, mass, unit);
    } else {
      const spread = spreader(space, shape);
      if (signal === undefined) return (out) => space.combine(out, 1, out, 1, spread(work));
      spread(work);
    }
    const nonzero: number[] = [];
    work.values.forEach((value, i) => value !== 0 && nonzero.push(i));
    const [indices, values] = [machine.integers(nonzero), machine.reals(nonzero.length)];
    values.values.set(nonzero.map((i) => work.values[i]!));
    return (out) =>
      space.algebra.scatter(nonzero.length, out.address, signals[signal!]!, indices.address, values.address);
  }

  #start(time: number, out: Vector): void {
    this.space.time = time;
    this.#evaluate();
    out.values.fill(0);
  }

  /** The vector stays valid until two other times have been asked for. */
  at(time: number): Vector {
    for (const entry of this.#recent) if (entry.time === time) return entry.force;
    const entry = this.#recent[this.#turn++ % this.#recent.length]!;
    this.#start(entry.time = time, entry.force);
    for (const part of this.#parts) part.add(entry.force);
    return entry.force;
  }

  /** The first load that is not below `limit` at a time, and the unknown at which it is not. */
  runaway(time: number, limit: number): { site: Site; unknown: number } | undefined {
    const out = this.space.vector();
    this.#start(time, out);
    for (const { site, add } of this.#parts) {
      add(out);
      const unknown = out.values.findIndex((value) => !(Math.abs(value) < limit));
      if (unknown >= 0) return { site, unknown };
    }
  }
}
