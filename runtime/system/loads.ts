/** The force vector of a stage, at any time. */
import type { Buffer } from "../machine.ts";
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
    const whole = total ? space.peers.sum(measure[0]) : 0;
    return whole > 0 ? space.combine(out, 1 / whole, out) : out;
  };
}

/** Times, each with the weight of the load at that time. */
export type Samples = readonly (readonly [time: number, weight: number])[];

interface Part {
  add(out: Vector, weight: number): void;
  /** The unknowns that it acts on, unless it is integrated anew each time. */
  readonly indices?: Int32Array;
  renew?(): void;
}

export class Loads {
  readonly #parts: (Part & { site: Site })[];
  readonly #evaluate: () => void;
  /** A step reads the load at up to three times, and the next step starts at the last of them. */
  readonly #recent: { time: number; force: Vector }[];
  #turn = 0;
  /** The unknowns that any load acts on, if those are few and known beforehand. */
  readonly loaded: Buffer<Int32Array> | undefined;

  /** What `at` takes for the load at a time. */
  samples = (time: number): Samples => [[time, 1]];

  /** `steady` is a part that has always acted. */
  constructor(readonly space: Space, stage: StagePlan, mass: Operator, readonly steady?: Vector) {
    this.#evaluate = space.machine.kernel(stage.signals.kernel);
    this.#recent = [0, 1, 2].map(() => ({ time: NaN, force: space.vector() }));
    const signals = space.machine.view(stage.signals.results, stage.signals.list.length);
    const work = space.vector();
    const parts = this.#parts = stage.loads.map((load) => ({
      site: load.site,
      ...this.#part(load, signals, mass, work),
    }));
    if (!steady && parts.reduce((sum, { indices }) => sum + (indices?.length ?? Infinity), 0) < space.size / 8) {
      this.loaded = space.machine.integers(Int32Array.from(new Set(parts.flatMap(({ indices }) => [...indices!]))));
    }
  }

  #part({ shape, signal }: LoadPlan, signals: Float64Array, mass: Operator, work: Vector): Part {
    const { space, space: { machine } } = this;
    if ("inertia" in shape) {
      const unit = this.#recent[0]!.force;
      unit.values.forEach((_, i, values) => values[i] = shape.inertia[i % shape.inertia.length]!);
      space.apply(work, space.zero, 1, mass, unit);
      unit.values.fill(0);
    } else {
      const spread = spreader(space, shape);
      if (signal === undefined) return { add: (out, weight) => space.combine(out, 1, out, weight, spread(work)) };
      if (space.plan.meshless?.clouds.some(({ renew }) => renew)) {
        const own = spread(space.vector());
        return {
          add: (out, weight) => space.combine(out, 1, out, weight * signals[signal]!, own),
          renew: () => spread(own),
        };
      }
      spread(work);
    }
    const [nonzero, all] = [[] as number[], space.clearGhosts(work).values];
    for (let i = 0; i < all.length; i++) if (all[i] !== 0) nonzero.push(i);
    const [indices, values] = [machine.integers(nonzero), machine.reals(nonzero.length)];
    values.values.set(nonzero.map((i) => all[i]!));
    const count = nonzero.length;
    return {
      indices: indices.values,
      add: (out, weight) =>
        machine.algebra.scatter(count, out.address, weight * signals[signal!]!, indices.address, values.address),
    };
  }

  /** After nodes have come or gone. */
  renew(): void {
    for (const part of this.#parts) part.renew?.();
    for (const entry of this.#recent) entry.time = NaN;
  }

  #moveTo(time: number): void {
    this.space.time = time;
    this.#evaluate();
  }

  /** Nothing else may write to `out`, since only the loaded unknowns are cleared. */
  sum(out: Vector, samples: Samples): Vector {
    const { space, loaded, steady } = this;
    if (loaded) space.machine.algebra.clear_at(loaded.values.length, out.address, loaded.address);
    else if (steady) space.combine(out, samples.reduce((sum, [, weight]) => sum + weight, 0), steady);
    else out.values.fill(0);
    for (const [time, weight] of samples) {
      this.#moveTo(time);
      for (const part of this.#parts) part.add(out, weight);
    }
    return out;
  }

  /** The vector stays valid until two other times have been asked for. */
  at(time: number): Vector {
    for (const entry of this.#recent) if (entry.time === time) return entry.force;
    const entry = this.#recent[this.#turn++ % this.#recent.length]!;
    return this.sum(entry.force, this.samples(entry.time = time));
  }

  /** The first load that is not below `limit` at a time, and the unknown at which it is not. */
  runaway(time: number, limit: number): { site: Site; unknown: number } | undefined {
    const out = this.space.vector();
    this.#moveTo(time);
    // Every part is added, since other ranks may wait for one.
    return this.#parts.map(({ site, add }) => {
      add(out, 1);
      return { site, unknown: out.values.findIndex((value) => !(Math.abs(value) < limit)) };
    }).find(({ unknown }) => unknown >= 0);
  }
}
