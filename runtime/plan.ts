/**
 * What the compiler hands over. A plan is plain data: one Wasm module, the arrays that it starts with, and a schedule.
 * Unknowns are numbered node by node: component i of node n is n·components + i.
 */

import type { Meshless, Sides } from "./meshless_plan.ts";
import type { Follower, Nonlinear, Response } from "./nonlinear_plan.ts";
import type { Drive, Particles } from "./particles_plan.ts";
import type { Points, Shown, Steering } from "./points_plan.ts";
import type { Inlets, Porous } from "./porous_plan.ts";
import type { Piece, Share, Subtotal } from "./share_plan.ts";

/** A byte offset into the module's memory. */
export type Address = number;
/** A place in the model's text, as an index into a list that the compiler keeps. */
export type Site = number;

/** A page of memory in bytes, and 4 GB in pages. */
export const [PAGE, MOST_PAGES] = [65536, 65536];

/** Of a range that threads share. */
export const MOST_CHUNKS = 4096;

export * from "./algebra.ts";
export * from "./meshless_plan.ts";
export * from "./nonlinear_plan.ts";
export * from "./particles_plan.ts";
export * from "./points_plan.ts";
export * from "./porous_plan.ts";
export * from "./share_plan.ts";

export interface Segment {
  readonly address: Address;
  readonly data: Float64Array | Int32Array;
}

export interface Program {
  readonly wasm: Uint8Array<ArrayBuffer>;
  /** The bytes that the segments and the kernels' results take; the runtime owns the rest. */
  readonly size: number;
  /** The bytes that each thread needs to itself. An instance imports their address as the global `scratch`. */
  readonly scratch: number;
  readonly segments: readonly Segment[];
}

/**
 * The matrices of a mesh that is numbered like a grid have entries on only a few diagonals. Those on and above the
 * main one are stored, each as a block for every node, and need no indices.
 */
export interface Bands {
  /** From a row to its columns, rising from 0. */
  readonly offsets: readonly number[];
  /** The nodes' worth of zeros before each band, and on both sides of each vector. A product reads that far. */
  readonly halo: number;
  /** The blocks from the start of one band to the next. */
  readonly stride: number;
}

/** Cells of one kind and one material. */
export interface Block {
  readonly element: string;
  readonly count: number;
  readonly nodesPerCell: number;
  /** The mesh nodes of each cell. */
  readonly nodes: Int32Array;
  /** The same as nodes of unknowns, which differ where sides are periodic. */
  readonly unknowns: Int32Array;
  /** For each cell, an earlier one that has the same matrices, or itself. Undefined if few have. */
  readonly alike?: Int32Array;
  /** Each of these has a value for each cell, or one for all. NaN leaves ρ_b⁰ to the integrator. */
  readonly rhoB0: Float64Array;
  /** C = massDamping·M + stiffnessDamping·K. */
  readonly massDamping: Float64Array;
  readonly stiffnessDamping: Float64Array;
  /** For heat: K gains perfusion·M, and the load perfusion·M times the blood's temperature. */
  readonly perfusion?: Float64Array;
  readonly blood?: Float64Array;
  /** In a nonlinear model this is the tangent, at the state that the header points to. Saturated soil has its own blocks. */
  readonly stiffness?: CellMatrix;
  readonly response?: Response;
  readonly piece?: Piece;
  /** The kinds of mass that the stages need. */
  readonly mass: Readonly<Partial<Record<MassKind, CellMatrix & { readonly frequencies?: string }>>>;
}

export type MassKind = "lumped" | "consistent";

/**
 * Kernels for one matrix of a block's cells. `frequencies(from, to, cells, out)` writes the highest, in rad/s, of that
 * part of a list of cells.
 */
export interface CellMatrix {
  /** `(cell, next)` leaves their matrices in the lanes of the pairs at `scratch`, by rows. A mass has a row for each node. */
  readonly compute: string;
  /** An offset into the thread's scratch memory. */
  readonly scratch: number;
  /**
   * `(from, to, weights, step, values, starts, columns)` adds Σ wₑAₑ to the rows of those nodes. The weights stand
   * `step` bytes apart. Without `starts` the matrix is in bands, and a lumped mass adds to the vector `values`.
   */
  readonly assemble: string;
}

/** Kernels `(out)` that add into a vector. With `total`, the sum is divided by the measure left at `Plan.measure`. */
export interface Spread {
  readonly kernels: readonly string[];
  readonly total?: boolean;
}

/** A force vector: a fixed shape times a signal, or without a signal a shape that is integrated anew each time. */
export interface LoadPlan {
  readonly site: Site;
  readonly signal?: number;
  /** It is no force, but moves the stage's `inlets`. */
  readonly inflow?: boolean;
  /** Or the inertia of a unit acceleration of each unknown, by component or for a lumped system by unknown. */
  readonly shape: Spread | { readonly inertia: readonly number[] };
}

/** Values of one component at some nodes. */
export interface NodalPlan {
  readonly site: Site;
  readonly unknowns: Int32Array;
  /** `()` writes four arrays at `results`, `stride` bytes apart: the value, two rates, and 1 where it applies. */
  readonly kernel: string;
  readonly results: Address;
  readonly stride: number;
}

export interface SupportPlan extends NodalPlan {
  /** It holds whatever value the unknown has. */
  readonly keeps: boolean;
  /** Its value, or the unknowns that it holds, change with time; `shifts` marks the second. */
  readonly varies: boolean;
  readonly shifts: boolean;
}

/** A function of time that the step has to resolve. */
export interface Signal {
  readonly site: Site;
  /** Times at which it has a corner, a jump or a centre. */
  readonly landmarks: readonly number[];
}

export interface Method {
  readonly kind: string;
  readonly settings: Readonly<Record<string, number>>;
  readonly words: Readonly<Record<string, string>>;
  readonly site: Site;
}

/** Cells with a face that convects. `(out)` writes the matrix ∫ h N Nᵀ of each. */
export interface Film {
  readonly kernel: string;
  readonly unknowns: Int32Array;
  readonly nodesPerCell: number;
}

export type AnalysisPlan =
  & { readonly site: Site }
  & (
    | {
      readonly kind: "time";
      readonly step: number | "auto";
      readonly until: number;
      readonly adapt?: { rate: number; change: number };
    }
    | { readonly kind: "static"; readonly increments: number; readonly until?: number }
    | { readonly kind: "modes"; readonly count: number; readonly exact: boolean }
  );

export interface StagePlan {
  readonly name: string | undefined;
  readonly analysis: AnalysisPlan;
  readonly integrator: Method;
  readonly solver: Method;
  readonly mass: MassKind;
  readonly loads: readonly LoadPlan[];
  readonly followers: readonly Follower[];
  /** For saturated soil: `()` writes the force per mass at `results`. */
  readonly gravity?: { readonly kernel: string; readonly results: Address };
  readonly inlets?: Inlets;
  /** A meshless model has these in place of supports, dashpots and films. */
  readonly sides?: Sides;
  readonly drive?: Drive;
  readonly steering?: Steering;
  readonly supports: readonly SupportPlan[];
  /** For each absorbing side, the columns of its nodes' dashpots. */
  readonly dashpots: readonly (readonly Spread[])[];
  readonly films: readonly Film[];
  /** `()` writes the value of each signal at `results`. `list` describes those that the step has to resolve. */
  readonly signals: {
    readonly kernel: string;
    readonly results: Address;
    readonly list: readonly (Signal | undefined)[];
  };
  /** The normals of the flat sides that drive it, if such sides are all that does. */
  readonly directions: readonly (readonly number[])[];
}

export const ENERGIES = ["kinetic", "strain", "input", "damped", "numerical"] as const;

export interface ProbesPlan {
  /** `(u, velocity, acceleration, reaction)` writes a value in SI for each column at `row`. */
  readonly kernel: string;
  readonly row: Address;
  readonly columns: readonly string[];
  /** Where the kernel reads the `ENERGIES`. */
  readonly energies: Address;
  /** The fields that any probe or saved field reads, by the names under which they are computed. */
  readonly reads: readonly string[];
  /** In a share. A fifth argument of 1 makes the kernel take these as they stand. */
  readonly subtotals?: readonly Subtotal[];
}

export interface FieldPlan {
  readonly name: string;
  readonly components: readonly string[];
  readonly unit: string;
  /** The part of the state that it is, if it is one, and what is added to that. */
  readonly state?: "u" | "v" | "a";
  readonly offset?: number;
  /** For strain and stress: kernels `(out, u, v, a)` that add each cell's values at its nodes, then a 1 to count it. */
  readonly kernels?: readonly string[];
}

/**
 * Heat is stepped as a scalar wave whose u is the rise above `reference`, whose mass is τρc and whose damping is ρc + τp.
 * Without a relaxation time τ the equation is of first order, and both the mass and the damping are ρc.
 */
export interface Heat {
  readonly relaxation: number;
  readonly reference: number;
}

/** Each three nodes in a row add w·(u₋ − 2u + u₊)²/2 to the energy, which raises differences to order 4. */
export interface Stencils {
  readonly unknowns: Int32Array;
  readonly nodesPerCell: 3;
  readonly weights: Float64Array;
}

export interface Plan {
  readonly program: Program;
  /** Of space; 0 for a lumped system, each of whose unknowns is a node. */
  readonly dimension: number;
  readonly components: readonly string[];
  readonly unitless: boolean;
  readonly coordinates: Float64Array;
  /** For each node of unknowns, a mesh node. */
  readonly meshNodes: Int32Array;
  /** For each mesh node, its node of unknowns. */
  readonly owners: Int32Array;
  readonly bands: Bands | undefined;
  readonly blocks: readonly Block[];
  /** The matrices of a lumped system, by rows. */
  readonly lumped?: { mass: Float64Array; stiffness: Float64Array; damping?: Float64Array; dampingRatio?: number };
  readonly heat?: Heat;
  readonly nonlinear?: Nonlinear;
  readonly porous?: Porous;
  readonly meshless?: Meshless;
  readonly particles?: Particles;
  readonly points?: Points;
  readonly stencils?: Stencils;
  readonly share?: Share;
  /** The least time in which a wave crosses a cell, if a stage takes its step from that. With `points`, the longest stable step at the start. */
  readonly crossing?: number;
  /** The time and the stage's start, which the runtime writes and the kernels read. */
  readonly clock: Address;
  readonly measure: Address;
  readonly initials: readonly (NodalPlan & { readonly field: "u" | "velocity" })[];
  readonly stages: readonly StagePlan[];
  readonly probes: ProbesPlan;
  readonly saves: readonly { readonly every?: number; readonly fields: readonly FieldPlan[] }[];
}

/** The particles that carry the fields, unless the mesh's nodes do. */
export function shownOf({ particles, points }: Pick<Plan, "particles" | "points">): Shown | undefined {
  if (!particles) return points?.method === "lbm" ? undefined : points?.shown;
  return { count: particles.count, seeds: particles.seeds, batches: particles.parts.flatMap(({ batches }) => batches) };
}

/** How many there are, of any kind. */
export function particleCount({ particles, points }: Plan): number | undefined {
  return particles?.count ?? (points?.method === "lbm" ? undefined : points?.shown?.count ?? points?.count);
}
