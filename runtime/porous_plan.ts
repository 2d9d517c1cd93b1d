/**
 * What a plan has besides for saturated soil. Its unknowns are single numbers: those of u as in any plan, then those of the
 * flux, then those of the pressure. The state is U and V = U̇, where V holds the flux and the pressure themselves. Every
 * formulation is  d/dt q(U, V) + g(U, V) = F,  with the momenta and, negated, the fluid's mass in q.
 */
import type { CellNames } from "./nonlinear_plan.ts";
import type { Address, Spread } from "./plan.ts";

/**
 * Byte offsets past those of `HEADER`. `v` is an address, and `gravity` the force per mass. The tangent is
 * qU·∂q/∂U + qV·∂q/∂V + gU·∂g/∂U + gV·∂g/∂V, with `gVu` for gV in the columns of u; `split` times the mass of the pressure
 * over the skeleton's stiffness, and `drift` times its Laplacian over the density; and `norm` times the norms of the gradient of u and of p. `measured` has the `MEASURES`.
 */
// deno-fmt-ignore
export const POROUS_HEADER = {
  v: 48, gravity: 56, qU: 80, qV: 88, gU: 96, gV: 104, gVu: 112, split: 120, norm: 128, drift: 136, measured: 144, size: 184,
} as const;
export const FACTORS = ["qU", "qV", "gU", "gV", "gVu", "split", "drift", "norm"] as const;

/** Two energies of the fluid, and three powers. */
export const MEASURES = ["stored", "kinetic", "seepage", "damping", "gravity"] as const;

/** A record has the cell's q and g, its stored and its dissipated energy, and its state. */
export interface PorousBlock {
  readonly count: number;
  /** For each cell, its unknowns and its groups. */
  readonly unknowns: Int32Array;
  readonly groups: Int32Array;
  readonly offset: number;
  readonly stride: number;
  /** `(from, to)` writes the trial records. */
  readonly update: string;
  /** For q and for g; see `Response.gather`. The second finds the energies. */
  readonly gathers: readonly [string, string];
  /** `(values, starts, columns)` adds the tangent to a matrix. */
  readonly tangent: string;
  /** `()` adds the `MEASURES` to the header. */
  readonly measure?: string;
  readonly names: CellNames;
}

/**
 * The held fluxes through the outline. An inflow sets each to its own weighted mean, −∫ q W·n dA / ∫ W·n dA, which keeps the
 * volume. `areas` has the divisors, and `sizes` the unknowns of a unit flux outwards.
 */
export interface Inlets {
  readonly areas: Spread;
  readonly unknowns: Int32Array;
  readonly sizes: Float64Array;
}

/** The unknowns of a `quad9` cell with a flux, which Vanka's smoother solves for together. */
export const PATCH = 39;

/** A coarser mesh, for multigrid. */
export interface Level {
  /** The unknowns of each of its cells, and for each unknown the one of the finer level that it is most like. */
  readonly cells: Int32Array;
  readonly twins: Int32Array;
  /** The finer level's unknowns from its own, in compressed rows. */
  readonly prolongation: { readonly starts: Int32Array; readonly columns: Int32Array; readonly values: Float64Array };
}

export interface Porous {
  readonly header: Address;
  readonly size: number;
  readonly firstFlux: number;
  readonly firstPressure: number;
  /** The unknowns that only enforce supports, in a meshless model. */
  readonly multipliers?: readonly [from: number, to: number];
  /** The unknowns of one field at one place are a group. These are the first of each, with `size` last, and three coordinates of each. */
  readonly groups: Int32Array;
  readonly points: Float64Array;
  readonly blocks: readonly PorousBlock[];
  /** The reals of all records. */
  readonly kept: number;
  /** As a paper would name it, such as P2–RT0–P0. */
  readonly pair: string;
  readonly discontinuous: boolean;
  readonly inertia: boolean;
  readonly finite: boolean;
  readonly plastic: boolean;
  /** See `Nonlinear`. */
  readonly isDear?: boolean;
  /** The pressure is only the multiplier of a constraint on the velocities. */
  readonly constrained: boolean;
  readonly split: boolean;
  readonly newton: Readonly<Record<string, number>>;
  readonly levels: readonly Level[];
  /** Where probes read `fluid_energy` and `stability`, two numbers each. */
  readonly totals: Address;
}
