/** Where grains start: on a lattice, or dropped in at random. */
import { range } from "../basis/elements.ts";

/** The reals of a sphere, after its three coordinates. `friction` is a coefficient. */
export const SPHERE = { radius: 3, normal: 4, shear: 5, friction: 6, density: 7, size: 8 } as const;

export interface Room {
  readonly low: readonly number[];
  readonly size: readonly number[];
  readonly periodic: readonly boolean[];
}

export const volumeOf = (radius: number) => 4 / 3 * Math.PI * radius ** 3;

/** Numbers from 0 up to 1, by a counter and a mixing function. */
export function randomFrom(seed: number): () => number {
  let counter = Math.imul(seed, 0x2545f491);
  return () => {
    let mixed = counter = counter + 0x9e3779b9 | 0;
    mixed = Math.imul(mixed ^ mixed >>> 16, 0x85ebca6b), mixed = Math.imul(mixed ^ mixed >>> 13, 0xc2b2ae35);
    return ((mixed ^ mixed >>> 16) >>> 0) / 2 ** 32;
  };
}

export function radiiOf(spheres: Float64Array): { least: number; mean: number; most: number } {
  let [least, total, most] = [Infinity, 0, 0];
  for (let at: number = SPHERE.radius; at < spheres.length; at += SPHERE.size) {
    least = Math.min(least, spheres[at]!), most = Math.max(most, spheres[at]!), total += spheres[at]!;
  }
  return { least, most, mean: total * SPHERE.size / spheres.length };
}

/** The spheres that have been let into a room. */
export class Crowd {
  readonly #counts: number[];
  readonly #heads: Int32Array;
  readonly #next: Int32Array;

  constructor(readonly room: Room, readonly spheres: Float64Array) {
    const count = spheres.length / SPHERE.size,
      edge = Math.max(2 * radiiOf(spheres).most, Math.max(...room.size) / Math.min(400, 4 * count));
    const fine = room.size.map((own) => Math.max(1, Math.floor(own / edge))),
      share = Math.min(1, Math.cbrt(8 * count / fine.reduce((a, b) => a * b)));
    this.#counts = fine.map((own) => Math.ceil(own * share));
    [this.#heads, this.#next] = [new Int32Array(this.#counts.reduce((a, b) => a * b)).fill(-1), new Int32Array(count)];
  }

  #binOf(id: number, axis: number): number {
    const { low, size } = this.room, count = this.#counts[axis]!;
    return Math.max(
      0,
      Math.min(count - 1, Math.floor((this.spheres[SPHERE.size * id + axis]! - low[axis]!) / size[axis]! * count)),
    );
  }

  add(id: number): void {
    const bin = this.#binOf(id, 0) + this.#counts[0]! * (this.#binOf(id, 1) + this.#counts[1]! * this.#binOf(id, 2));
    this.#next[id] = this.#heads[bin]!, this.#heads[bin] = id;
  }

  /** One of them that a sphere overlaps by more than rounding, and by how much. */
  overlapOf(id: number): [other: number, depth: number] | undefined {
    const [{ spheres, room: { size, periodic } }, [nx, ny, nz]] = [this, this.#counts as [number, number, number]],
      own = SPHERE.size * id;
    const [x, y, z] = [this.#binOf(id, 0) + nx - 1, this.#binOf(id, 1) + ny - 1, this.#binOf(id, 2) + nz - 1];
    for (let near = 0; near < 27; near++) {
      const bin = (x + near % 3) % nx + nx * ((y + (near / 3 | 0) % 3) % ny + ny * ((z + (near / 9 | 0)) % nz));
      for (let other = this.#heads[bin]!; other >= 0; other = this.#next[other]!) {
        let square = 0;
        for (let axis = 0; axis < 3; axis++) {
          const gap = spheres[SPHERE.size * other + axis]! - spheres[own + axis]!;
          square += (periodic[axis] ? gap - size[axis]! * Math.round(gap / size[axis]!) : gap) ** 2;
        }
        const reach = spheres[own + SPHERE.radius]! + spheres[SPHERE.size * other + SPHERE.radius]!;
        if (square < reach ** 2 * (1 - 1e-9)) return [other, reach - Math.sqrt(square)];
      }
    }
  }
}

const MOST_TRIES = 2000;

/** Gives the spheres places at which they overlap neither each other nor a wall. Returns how many have found one. */
export function scatter(room: Room, spheres: Float64Array, random: () => number): number {
  const [crowd, count] = [new Crowd(room, spheres), spheres.length / SPHERE.size];
  for (let id = 0; id < count; id++) {
    const [at, radius] = [SPHERE.size * id, spheres[SPHERE.size * id + SPHERE.radius]!];
    if (room.size.some((own) => own < 2 * radius)) return id;
    for (let tries = 0; tries === 0 || crowd.overlapOf(id); tries++) {
      if (tries === MOST_TRIES) return id;
      for (let axis = 0; axis < 3; axis++) {
        const margin = room.periodic[axis] ? 0 : radius;
        spheres[at + axis] = room.low[axis]! + margin + random() * (room.size[axis]! - 2 * margin);
      }
    }
    crowd.add(id);
  }
  return count;
}

/** Puts so many along each axis at the centres of equal boxes. */
export function align({ low, size }: Room, spheres: Float64Array, across: number): void {
  for (const id of range(across ** 3)) {
    spheres.set(
      range(3).map((axis) => low[axis]! + (Math.floor(id / across ** axis) % across + 0.5) * size[axis]! / across),
      SPHERE.size * id,
    );
  }
}
