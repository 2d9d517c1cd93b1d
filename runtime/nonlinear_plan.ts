/** What a plan has besides when its forces are not linear in the displacement. */
import type { Address, Site } from "./plan.ts";

/**
 * Byte offsets in the header, by which the runtime steers the cells' kernels. `u`, `committed` and `trial` are addresses:
 * of the displacement, and of the cells' records at the start of the step and now. `rate` is 1/Δt: 0 for a step that is
 * infinitely slow, and infinite where nothing may flow. `energy` and `dissipated` are sums that kernels add to.
 */
export const HEADER = { u: 0, committed: 4, trial: 8, rate: 16, energy: 24, dissipated: 32, size: 48 } as const;

export interface Nonlinear {
  readonly header: Address;
  /** The reals in the records of all cells. They are zero in a body at rest. */
  readonly size: number;
  readonly finite: boolean;
  /** Some forces depend on the past. */
  readonly plastic: boolean;
  /** A point's law takes so long that even a few cells are worth sharing among threads. */
  readonly isDear?: boolean;
  /** Some cells have a law that softens, or whose flow is not associated. */
  readonly slips: boolean;
  /** Some cells have a law whose moduli grow many times over within a small strain. */
  readonly stiffens?: boolean;
  /** The cells' tangents are. */
  readonly symmetric: boolean;
  /** The names of a specimen's strains, which are its unknowns. */
  readonly specimen?: readonly string[];
  /** `tolerance`, `iterations` and `cuts`. */
  readonly newton: Readonly<Record<string, number>>;
}

/** How messages name the cells of a block. */
export interface CellNames {
  readonly tags: Int32Array;
  /** For each cell, an index into `owners`: phrases that name a region or a material. */
  readonly owner: Int32Array;
  readonly owners: readonly string[];
}

/**
 * The kernels of a block's forces. Each cell has a record of `stride` reals, from `offset` on: its forces node by node, its
 * stored energy, what the step has dissipated, and then its state. An energy that is not finite marks a cell that is inverted.
 */
export interface Response {
  readonly offset: number;
  readonly stride: number;
  /** `(from, to)` writes the trial records of those cells. */
  readonly update: string;
  /** `(out, records, weights, step)` adds Σ wₑfₑ to a vector, and the energies to the header. */
  readonly gather: string;
  /** `(from, to, u, old)` returns the most that any edge has changed between two displacements, as a share of its length. */
  readonly drift?: string;
  readonly names?: CellNames;
}

/** A load that turns with the body. */
export interface Follower {
  readonly site: Site;
  /** `force(out, u, a)` adds a times the load to a vector, and `tangent(values, starts, columns, u, a)` its derivative to a matrix. */
  readonly parts: readonly { readonly force: string; readonly tangent: string }[];
}
