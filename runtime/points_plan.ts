/** What a plan has besides under `sph`, `dem` and `lbm`. None of them has unknowns at the mesh's nodes. */
import type { Address, Site } from "./plan.ts";

/**
 * Byte offsets of what the runtime tells the kernels of particles, and hears from them. `step` is 0 while the first forces are
 * found, and `span` is how long the forces now being found will act. `share` is how far a static change has come. `lists` and
 * `width` are i32: each particle has `width` of them there, a count and then its neighbours.
 */
export const POINT_HEADER = {
  step: 0,
  span: 8,
  share: 16,
  resting: 24,
  notice: 32,
  lists: 40,
  width: 44,
  size: 48,
} as const;

/** A kernel `(from, to)`. It returns NaN if a particle is in trouble. */
export interface Pass {
  readonly kernel: string;
  readonly items: number;
}

/** What a particle's `trouble`, or the header's `notice`, stands for. They count from 1. */
export interface Trouble {
  readonly code: "inverted" | "outside" | "limit";
  /** It follows "at t = … the particle at …". */
  readonly what: string;
  readonly cure: string;
  readonly site?: Site;
}

/** Particles as pictures and files show them. */
export interface Shown {
  readonly count: number;
  /** Five reals for each: where it starts, its volume, and a spacing. */
  readonly seeds: Float64Array;
  readonly batches: readonly { readonly first: number; readonly count: number; readonly regions: Float64Array }[];
  /** The spacing is that of the particles themselves, and not of their nodes. */
  readonly isOwnSize?: boolean;
}

/** Particles that act on their neighbours, and take leapfrog steps. */
export interface Moving {
  readonly method: "sph" | "dem";
  readonly unknowns: number;
  /** What a message calls one. */
  readonly noun: string;
  readonly count: number;
  /** The items that a thread takes at a time. */
  readonly chunk: number;
  readonly header: Address;
  readonly records: Address;
  readonly stride: number;
  readonly slots: Readonly<Record<"position" | "trouble", number>>;
  /** Undefined if the fields are given on the mesh. */
  readonly shown?: Shown;
  /** All that a checkpoint needs. */
  readonly kept: readonly { readonly address: Address; readonly length: number }[];
  /** `()` fills the records. */
  readonly begin: string;
  /** It returns how far the particles have come since the last search, where 1 is the most that their lists allow. */
  readonly move: Pass;
  /**
   * `(anchors)` sorts the particles into bins: where they are, or with 0 where they were at the last search. The lists' kernel
   * returns the width that they need. Without a first `width`, they are among what is kept.
   */
  readonly search: { readonly sort: string; readonly list: Pass; readonly width?: number };
  /** They find the forces, and return one over the longest stable step. */
  readonly passes: readonly Pass[];
  /** They prepare what probes and saved fields read. */
  readonly survey: readonly Pass[];
  /** Where those leave the kinetic, stored and dissipated energy and the work, if a probe reads them. */
  readonly energies?: Address;
  readonly troubles: readonly Trouble[];
}

/** `enter()` starts a stage. `aim()` sets the walls and the loads for a step that ends at the time on the clock. */
export interface Steering {
  readonly enter: string;
  readonly aim: string;
}

/** The voxels of a pore space, with x counting fastest. */
export interface Voxels {
  /** Three, of which the last is 1 in 2-D. */
  readonly counts: readonly number[];
  readonly periodic: readonly boolean[];
  /** 1 for each pore. */
  readonly pores: Uint8Array;
}

/** Sites whose populations stand side by side, so that each direction is a stream that the processor can fetch ahead. An odd number of cache lines keeps the streams from evicting each other. */
export const SITE_BLOCK = 1032;

/** The velocities of D2Q9 or D3Q19, with rest first and each followed by its opposite. */
export function velocitiesOf(dimension: number): number[][] {
  const half = [[1, 0, 0], [0, 1, 0], [1, 1, 0], [1, -1, 0], [0, 0, 1], [1, 0, 1], [1, 0, -1], [0, 1, 1], [0, 1, -1]];
  return [[0, 0, 0], ...half.slice(0, dimension === 2 ? 4 : 9).flatMap((own) => [own, own.map((part) => 0 - part)])];
}

/** Offsets of what the runtime leaves at `Lattice.results`, in reals. */
export const LATTICE_RESULTS = {
  permeability: 0,
  connected_porosity: 3,
  tortuosity: 6,
  size: 9,
} as const;

export interface Lattice {
  readonly method: "lbm";
  readonly unknowns: number;
  readonly voxels: Voxels;
  /** A voxel's edge. */
  readonly size: number;
  readonly relaxation: number;
  readonly tolerance: number;
  /** Those along which the flow is solved. */
  readonly axes: readonly number[];
  /**
   * For each axis: `(from, to, populations, links)` takes a step for those blocks of sites, and returns the sum of their
   * velocities. `local` touches only a site's own populations, and `linked` those that its links point to. `start` fills them.
   */
  readonly kernels: readonly Readonly<Record<"start" | "local" | "linked", string>>[];
  readonly results: Address;
  /** If a field is read: the flow and the porosity at each node of the mesh. */
  readonly nodal?: Address;
}

export type Points = Moving | Lattice;
