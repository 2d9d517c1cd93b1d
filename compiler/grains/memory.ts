/** A cell's memory as the compiler fills it, and brings it to rest before the run. */
import { range } from "../basis/elements.ts";
import { instantiate } from "../kernel/instance.ts";
import { Module } from "../kernel/module.ts";
import { BOX, type Cell, SKIN, SUMS } from "./cell.ts";
import { GrainKernels, STABLE, STATIC_DAMPING } from "./kernels.ts";
import { radiiOf, type Room, SPHERE, volumeOf } from "./seeds.ts";

/** The share of the stable step that brings grains to rest. */
const COURANT = 0.75;
/** Forces count as small below those of an overlap of this share of a diameter. */
const LEAST_OVERLAP = 1e-6;

type BoxValues = Partial<Record<keyof typeof BOX.sizes, number | readonly number[]>>;

export function setBox(memory: Float64Array, values: BoxValues): void {
  for (const [name, own] of Object.entries(values)) {
    if (typeof own === "number") memory.fill(own, BOX.slots[name]!, BOX.slots[name]! + BOX.sizes[name as "low"]);
    else memory.set(own, BOX.slots[name]);
  }
}

export const boxPart = (
  memory: Float64Array,
  name: keyof typeof BOX.sizes,
) => [...memory.subarray(BOX.slots[name]!, BOX.slots[name]! + BOX.sizes[name])];

export function stressIn(memory: Float64Array): number[] {
  return range(6).map((i) => memory[BOX.stride + SUMS.slots.virial! + i]! / boxPart(memory, "volume")[0]!);
}

export function stableStep(spheres: Float64Array): number {
  let least = Infinity;
  for (let at = 0; at < spheres.length; at += SPHERE.size) {
    const mass = spheres[at + SPHERE.density]! * volumeOf(spheres[at + SPHERE.radius]!);
    least = Math.min(least, mass / Math.max(spheres[at + SPHERE.normal]!, spheres[at + SPHERE.shear]!));
  }
  return STABLE * Math.sqrt(least);
}

/** What the box of some grains starts with. `pressure` is that of their packing, or 0. */
export function boxFor(
  { low, size }: Room,
  spheres: Float64Array,
  pressure: number,
  pace: number,
  tolerance: number,
): BoxValues {
  const { mean, most } = radiiOf(spheres);
  return {
    ...{
      started: 1,
      low,
      size,
      swell: 1,
      growth: 0,
      cap: Infinity,
      servo: 0,
      wall: 0,
      shift: 0,
      goal: 0,
      lost: 0,
      work: 0,
      pace,
      tolerance,
    },
    ...{
      radius: mean,
      largest: most,
      skin: SKIN * mean,
      density: spheres[SPHERE.density]!,
      isStatic: 1,
      damping: STATIC_DAMPING,
    },
    step: COURANT * stableStep(spheres),
    least: Math.max(LEAST_OVERLAP * spheres[SPHERE.normal]! / (2 * mean), pressure / 10),
  };
}

/** A cell that can take steps at once. */
export class Bench {
  readonly memory: Float64Array;
  readonly #settle: (most: number, isNew: number) => number;

  constructor(readonly cell: Cell) {
    const module = new Module(),
      [base, { name }] = [module.reserve(8 * cell.length), new GrainKernels(module, cell).settleKernel()];
    const { kernels, view } = instantiate(module.finish());
    [this.memory, this.#settle] = [view(base, cell.length), (most, isNew) => kernels[name]!(base, most, isNew)];
  }

  grain(id: number, slot: keyof Cell["layout"]["sizes"]): Float64Array {
    const { firstGrain, layout: { stride, slots, sizes } } = this.cell, at = firstGrain + id * stride + slots[slot]!;
    return this.memory.subarray(at, at + sizes[slot]);
  }

  /** The grains take the places and the sizes of some spheres, and stand still. Their springs stay. */
  put(spheres: Float64Array): void {
    for (const id of range(this.cell.shape.count)) {
      const own = spheres.subarray(SPHERE.size * id);
      for (const name of ["radius", "normal", "shear", "friction"] as const) {
        this.grain(id, name)[0] = own[SPHERE[name]]!;
      }
      for (const name of ["u", "velocity", "spin", "acceleration", "turning"] as const) this.grain(id, name).fill(0);
      this.grain(id, "position").set(own.subarray(0, 3)),
        this.grain(id, "mass")[0] = own[SPHERE.density]! * volumeOf(own[SPHERE.radius]!);
    }
  }

  /** Whether they come to rest within so many steps. */
  settle(most: number, isNew = false): boolean {
    return !Number.isNaN(this.#settle(most, +isNew));
  }
}
