/** The unknowns that a stage holds, and their values. */
import type { NodalPlan, Site, SupportPlan } from "../plan.ts";
import type { Space, Vector } from "./space.ts";

/** What a nodal kernel writes: the value, its two rates, and whether it applies. */
export function resultsOf(
  { machine }: Space,
  { results, stride, unknowns }: NodalPlan,
): [Float64Array, Float64Array, Float64Array, Float64Array] {
  return [0, 1, 2, 3].map((i) => machine.view(results + i * stride, unknowns.length)) as ReturnType<typeof resultsOf>;
}

export class Supports {
  /** 1 for a free unknown, 0 for a held one. */
  readonly free: Vector;
  /** The held unknowns, and for each its displacement, velocity and acceleration. */
  held = new Int32Array(0);
  u = new Float64Array(0);
  v = new Float64Array(0);
  a = new Float64Array(0);
  /** Some of them change with time. */
  readonly moving: boolean;
  /** Called when the values have been brought to a time, to change some. */
  adjust: ((time: number) => void) | undefined;
  readonly #parts;

  constructor(readonly space: Space, plans: readonly SupportPlan[]) {
    this.free = space.vector();
    this.free.values.fill(1);
    this.moving = plans.some((plan) => plan.varies);
    this.#parts = plans.map((plan) => {
      // Each entry's place in `held`, or -1 while it does not apply.
      const slots = new Int32Array(plan.unknowns.length).fill(-1);
      return { plan, slots, run: space.machine.kernel(plan.kernel), results: resultsOf(space, plan) };
    });
  }

  /** Chooses the unknowns that are held at a time; `u` has the values to keep. Returns whether the choice has changed. */
  select(time: number, u: Vector, first = false): boolean {
    this.space.time = time;
    let changed = first;
    for (const { plan, run, slots, results: [, , , applies] } of this.#parts) {
      if (!first && !plan.shifts) continue;
      run();
      for (let i = 0; i < slots.length && !changed; i++) changed = (applies[i] !== 0) !== (slots[i]! >= 0);
    }
    if (!first && !this.space.peers.any(changed)) return false;
    const places = new Map<number, number>();
    for (const { plan, slots, results: [, , , applies] } of this.#parts) {
      plan.unknowns.forEach((unknown, i) =>
        slots[i] = applies[i] === 0 ? -1 : places.get(unknown) ?? places.set(unknown, places.size).size - 1
      );
    }
    this.hold([...places.keys()]);
    this.held.forEach((unknown, i) => this.u[i] = u.values[unknown]!);
    this.move(time, true);
    return true;
  }

  /** Holds these unknowns at zero, and frees all others. */
  hold(unknowns: readonly number[]): void {
    this.held = Int32Array.from(unknowns);
    [this.u, this.v, this.a] = [
      new Float64Array(unknowns.length),
      new Float64Array(unknowns.length),
      new Float64Array(unknowns.length),
    ];
    this.free.values.fill(1);
    for (const unknown of unknowns) this.free.values[unknown] = 0;
  }

  /** Brings `u`, `v` and `a` to a time. */
  move(time: number, all = false): void {
    this.space.time = time;
    for (const { plan, run, slots, results: [u, v, a] } of this.#parts) {
      if (plan.keeps || !(all || plan.varies)) continue;
      run();
      for (let i = 0; i < slots.length; i++) {
        const slot = slots[i]!;
        if (slot < 0) continue;
        // A motion such as √t has no finite rate at its start.
        this.u[slot] = u[i]!;
        this.v[slot] = Number.isFinite(v[i]) ? v[i]! : 0;
        this.a[slot] = Number.isFinite(a[i]) ? a[i]! : 0;
      }
    }
    this.adjust?.(time);
  }

  /** Sets the held entries of a vector to a sum of their displacements, velocities and accelerations. */
  put({ values }: Vector, ofU: number, ofV: number, ofA: number): void {
    const { held, u, v, a } = this;
    for (let i = 0; i < held.length; i++) values[held[i]!] = ofU * u[i]! + ofV * v[i]! + ofA * a[i]!;
  }

  /** The first support whose value is not below `limit`, and the unknown at which it is not. */
  runaway(limit: number): { site: Site; unknown: number } | undefined {
    for (const { plan, slots, results: [u] } of this.#parts) {
      const at = u.findIndex((value, i) => slots[i]! >= 0 && !(Math.abs(value) < limit));
      if (at >= 0) return { site: plan.site, unknown: plan.unknowns[at]! };
    }
  }
}
