/** What the particles of a smoothed solid keep, beside what all particles do. */
import type { Build, Carrier } from "../conditions/build.ts";
import type { Zone } from "../domain/zones.ts";
import { constant, type Node, node } from "../kernel/graph.ts";
import type { Vector } from "../kernel/matrix.ts";
import { symmetricSize } from "../laws/law.ts";
import type { Pair, Records } from "../particles/records.ts";
import type { Neighbours } from "./neighbours.ts";

export const [SOIL, WATER, RIGID] = [0, 1, 2];

export type Uses = Record<"water" | "blocks" | "touches" | "holds" | "tallies" | "viscosity" | "repulsion", boolean>;

/**
 * `drift` is the velocity during the step, and `room` the volume now, for a unit thickness. `pull` is the stress times the
 * correction of the gradient, and `repel` the artificial stress. `grains` is the room of a soil's grains, and `seepage` its drag
 * on water. `pressed` has the force of each wall, and then that of a support. A touch is an obstacle, a spring and a force.
 */
export function moreSizes(d: number, isFinite: boolean, uses: Uses) {
  const when = (is: boolean, size = 1) => is ? size : 0;
  return {
    ...{
      gravity: d,
      p: 1,
      size: 1,
      slope: d * d,
      strain: when(!isFinite, symmetricSize(d)),
      anchor: d + 1,
      trouble: 1,
      gone: 0,
    },
    ...{ held: when(uses.holds, d), goal: when(uses.holds, d), pressed: when(uses.tallies, d * (2 * d + 1)) },
    ...{ touches: when(uses.touches, d * (1 + 2 * d)), arm: when(uses.blocks, d), block: when(uses.blocks) },
    ...{ position: d, drift: d, h: 1, room: 1, density: 1, sound: 1, pull: d * d, repel: when(uses.repulsion, d * d) },
    ...{ kind: when(uses.water || uses.blocks), viscosity: when(uses.viscosity) },
    ...{ grains: when(uses.water), seepage: when(uses.water), porosity: when(uses.water) },
  };
}

export type Kept = Records<keyof ReturnType<typeof moreSizes>>;
export type Particle = Pair<Kept>;

/** Particles of one kind and one material. Pore water has the zone of its soil. */
export interface Batch {
  readonly kind: number;
  readonly zone: Zone;
  readonly first: number;
  readonly count: number;
  /** For pore water: the soil particle at which its first one starts. */
  readonly parent?: number;
}

/** What the kernels of a smoothed solid are written from. */
export interface Solid extends Carrier {
  readonly build: Build;
  readonly header: number;
  readonly records: Kept;
  readonly neighbours: Neighbours<Kept>;
  readonly batches: readonly Batch[];
  /** Of all the batches. */
  readonly count: number;
  readonly uses: Uses;
  readonly settings: Readonly<Record<string, number>>;
  readonly words: Readonly<Record<string, string>>;
  /** Of a 2-D body, and else 1. */
  readonly thickness: number;
  /** The address of the pressure on all free surfaces. */
  readonly confinement: number;
}

export function isKind(particle: Particle, kind: number): Node {
  return particle.records.sizes.kind > 0 ? node("eq", particle.one("kind"), kind) : constant(+(kind === SOIL));
}

/** A square matrix from its rows, one after another. */
export function squareOf(parts: Vector): Node[][] {
  const size = Math.round(Math.sqrt(parts.length));
  return Array.from({ length: size }, (_, i) => parts.slice(i * size, (i + 1) * size));
}

/** With zeros, to three rows and columns; and back. */
export function widened(a: readonly Vector[]): Node[][] {
  return [0, 1, 2].map((i) => [0, 1, 2].map((j) => a[i]?.[j] ?? constant(0)));
}

export function narrowed(a: readonly Vector[], size: number): Node[][] {
  return a.slice(0, size).map((row) => row.slice(0, size));
}
