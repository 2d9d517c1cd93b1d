/** The memory of some grains in a box. It holds no addresses, so a copy of it is a whole new cell. */
import { at, type Expr, type Kernel } from "../kernel/code.ts";
import type { Emitter } from "../kernel/emitter.ts";
import { layoutOf, type Pair, single } from "../particles/records.ts";
import { Bins } from "../points/bins.ts";

/**
 * Each face has a `shift` from its place at rest, which goes towards a `goal`, or else a `servo` holds a `pressure` on it. `grip`
 * is a wall's friction, or −1 for that of the grains. A periodic cell carries its grains along: in a step, x gains `drift`·x +
 * `slide`. Radii are multiplied by `swell`, which seeks the pressure `growth`, if that is not 0. `cap` limits all friction.
 * `least` is the pressure below which forces count as small, and `strained` how far the box has used up the lists.
 */
// deno-fmt-ignore
export const BOX = layoutOf({
  started: 1, trials: 1, low: 3, size: 3, shift: 18, goal: 18, before: 18, speed: 18, pressure: 6, former: 6, servo: 6, wall: 6, grip: 6, gravity: 3,
  corner: 3, edges: 9, inverse: 9, volume: 1, drift: 9, slide: 3, images: 81, swell: 1, growth: 1, cap: 1, damping: 1, step: 1,
  isStatic: 1, pace: 1, tolerance: 1, least: 1, radius: 1, largest: 1, density: 1, skin: 1, strained: 1, resting: 1, lagging: 1, lost: 1, work: 1,
});

/** What the grains add up to. Each contact counts twice. `pushes` are the forces on the walls, and `firmness` their stiffness. */
// deno-fmt-ignore
export const SUMS = layoutOf({
  virial: 6, unbalanced: 1, forces: 1, contacts: 1, stiffness: 1, pushes: 18, firmness: 6, lost: 1, work: 1,
});

/** `drift` and `whirl` are the velocity and the spin during the step, less the box's own. `travel` is the way since the last search. */
function grainSizes(hasWalls: boolean) {
  return {
    ...{ position: 3, radius: 1, drift: 3, normal: 1, whirl: 3, shear: 1, friction: 1, mass: 1 },
    ...{ velocity: 3, spin: 3, acceleration: 3, turning: 3, travel: 3, u: 3, trouble: 1, springs: hasWalls ? 18 : 0 },
  };
}

/** An entry of a list is two i32, the other grain and its image, and then the force of the tangential spring. */
export const ENTRY = { other: 0, image: 4, spring: 8, size: 32 } as const;
/** The lists reach this share of the mean radius past contact. */
export const SKIN = 0.3;
export const [CROWDED, TOO_FEW] = [1, 2];

export interface Shape {
  readonly count: number;
  readonly periodic: readonly boolean[];
  /** Of the box and of the grains, roughly. */
  readonly size: readonly number[];
  readonly radii: { readonly least: number; readonly mean: number; readonly most: number };
  /** The grains that one call of a kernel takes. */
  readonly chunk: number;
}

export type Box = ReturnType<Cell["box"]>;
export type Grain = Pair<ReturnType<Cell["grains"]>>;

export class Cell {
  readonly layout;
  /** The most neighbours of a grain. */
  readonly width: number;
  readonly chunks: number;
  readonly bins: Bins;
  /** In reals: where the grains start, where their lists do, and the whole. */
  readonly firstGrain: number;
  readonly length: number;
  readonly #firstList: number;

  constructor(readonly shape: Shape) {
    const { count, periodic, size, chunk, radii: { least, mean, most } } = shape, reach = 2 * most + SKIN * mean;
    this.layout = layoutOf(grainSizes(periodic.includes(false)));
    // As many small grains as can lie around a large one.
    this.width = 2 * Math.ceil(Math.min(count, 3.3 * ((most + least + SKIN * mean) / least) ** 2) / 2);
    this.chunks = Math.ceil(count / chunk);
    this.bins = Bins.near(size.map((own) => 1.5 * own / reach), count);
    this.firstGrain = BOX.stride + SUMS.stride * (1 + this.chunks);
    this.#firstList = this.firstGrain + this.layout.stride * count;
    this.length = this.#firstList + count * (1 + this.width * ENTRY.size / 8);
  }

  box(e: Emitter, base: Expr) {
    return single({ ...BOX, address: base }, e);
  }

  /** The first row is the total, and then each chunk has one. */
  sums(base: Expr) {
    return { ...SUMS, address: base.add(8 * BOX.stride) };
  }

  grains(base: Expr) {
    return { ...this.layout, address: base.add(8 * this.firstGrain) };
  }

  /** It starts with its count, in 8 bytes. */
  listOf(k: Kernel, base: Expr, id: Expr): Expr {
    return k.let(at(base.add(8 * this.#firstList), id, 8 + this.width * ENTRY.size));
  }
}
