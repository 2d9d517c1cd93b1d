/** A material law: stress from the gradient of displacement at a point, whatever method the point belongs to. */
import type { Term } from "../../language/term.ts";
import type { Packed } from "../grains/packing.ts";
import type { Emitter } from "../kernel/emitter.ts";
import { constant, type Node } from "../kernel/graph.ts";
import type { Matrix } from "../kernel/matrix.ts";

/** Functions of the place, by the names of the catalog. `shear` and `lame` are always there. */
export type Constants = Readonly<Record<string, Term>>;

/** A formula that must not be negative anywhere, and what is said of the property if it is. */
export interface Demand {
  readonly property: string;
  readonly margin: Term;
  readonly message: string;
  readonly cure: string;
  readonly warning?: "prestress" | "range";
}

/** What a law of the catalog does. `byEnergy`, `bySurface` and `byReturn` make the usual kinds. */
export interface Behaviour {
  /** A call for the tangent may give another stress with the same slopes. */
  respond(e: Emitter, point: Strained, forTangent: boolean): Response;
  /** Constants to add to those of the material, or to put in their place. */
  derive?(constants: Constants): Constants;
  /** What must hold among them. */
  demands?(constants: Constants): readonly (Demand | undefined)[];
  /** Without these it keeps no more than ε̄ and one tensor, and is neither symmetric nor stable. */
  traits?(constants: Constants, finite: boolean): Partial<Pick<Law, "tensors" | "scalars" | "symmetric" | "stable">>;
  /** It is integrated in a loop, and so has no derivatives: its tangent is taken by differences. */
  readonly isOpaque?: boolean;
  /** Its moduli can grow many times over within a small strain, so an explicit run watches its limit. */
  readonly stiffens?: boolean;
}

/** A behaviour with the constants of a material. */
export interface Law {
  readonly name: string;
  readonly behaviour: Behaviour;
  readonly finite: boolean;
  /** It has a state: the components of a symmetric tensor, and then ε̄. All are zero at first. */
  readonly plastic: boolean;
  /** After those it keeps so many more tensors, which turn with the material, and then so many numbers. */
  readonly tensors: number;
  readonly scalars: number;
  /** Each point has a copy of this cell of grains besides. */
  readonly cell?: Packed;
  /** Its tangent is. */
  readonly symmetric: boolean;
  /** Its flow is associated, and it never softens. */
  readonly stable: boolean;
  readonly constants: Constants;
  readonly words: Readonly<Record<string, string | undefined>>;
}

/** What a law is given. */
export interface Strained {
  readonly law: Law;
  /** Grad u. */
  readonly gradient: Matrix;
  /** At the start of the step: εₚ, or at finite strain Cₚ⁻¹ − I; and ε̄. */
  readonly past: {
    readonly tensor: Matrix;
    readonly equivalent: Node;
    readonly tensors: readonly Matrix[];
    readonly scalars: readonly Node[];
  };
  /** The spacing of the points, if their method tells it. */
  readonly size: Node;
  /** The addresses of its `cell` at the start of the step, and of the room for the new one. */
  readonly memory: readonly Node[];
  /** 1/Δt. It is 0 for a step that is infinitely slow, and infinite for one in which nothing may flow. */
  readonly rate: Node;
  /** A constant of the law, or 0 if it has none. An energy is given its invariants. */
  constant(name: string, invariants?: Readonly<Record<string, Node>>): Node;
}

export interface Response {
  /** The first Piola stress. */
  readonly stress: Matrix;
  /** Per volume at rest: what is stored, and what this step has lost. */
  readonly energy: Node;
  readonly dissipated?: Node;
  readonly state?: Strained["past"];
}

/** The components of a gradient and of a symmetric tensor. A body of fewer dimensions has the first few of each. */
const GRADIENT = [[0, 0], [1, 1], [2, 2], [0, 1], [1, 0], [1, 2], [2, 1], [0, 2], [2, 0]] as const;
const SYMMETRIC = [[0, 0], [1, 1], [2, 2], [0, 1], [1, 2], [0, 2]] as const;

export function gradientSize(dimension: number): number {
  return [3, 5, 9][dimension - 1]!;
}

export function symmetricSize(dimension: number): number {
  return [3, 4, 6][dimension - 1]!;
}

export function gradientParts(a: Matrix, dimension: number): Node[] {
  return GRADIENT.slice(0, gradientSize(dimension)).map(([i, j]) => a[i]?.[j] ?? constant(0));
}

export function symmetricParts(a: Matrix, dimension: number): Node[] {
  return SYMMETRIC.slice(0, symmetricSize(dimension)).map(([i, j]) => a[i]![j]!);
}

function whole(parts: readonly Node[], indexOf: (i: number, j: number) => number): Node[][] {
  return [0, 1, 2].map((i) => [0, 1, 2].map((j) => parts[indexOf(i, j)] ?? constant(0)));
}

export function gradientOf(parts: readonly Node[]): Node[][] {
  return whole(parts, (i, j) => GRADIENT.findIndex(([a, b]) => a === i && b === j));
}

export function symmetricOf(parts: readonly Node[]): Node[][] {
  return whole(parts, (i, j) => SYMMETRIC.findIndex(([a, b]) => a === Math.min(i, j) && b === Math.max(i, j)));
}

export function stateSize({ plastic, tensors, scalars }: Law, dimension: number): number {
  return plastic ? (1 + tensors) * symmetricSize(dimension) + 1 + scalars : 0;
}

/** A state from its list of numbers, and back. */
export function stateOf({ tensors }: Law, dimension: number, parts: readonly Node[]): Strained["past"] {
  const size = symmetricSize(dimension), tensorAt = (first: number) => symmetricOf(parts.slice(first, first + size));
  return {
    tensor: tensorAt(0),
    equivalent: parts[size] ?? constant(0),
    tensors: Array.from({ length: tensors }, (_, i) => tensorAt((i + 1) * size + 1)),
    scalars: parts.slice((tensors + 1) * size + 1),
  };
}

export function stateParts({ tensor, equivalent, tensors, scalars }: Strained["past"], dimension: number): Node[] {
  const partsOf = (own: Matrix) => symmetricParts(own, dimension);
  return [...partsOf(tensor), equivalent, ...tensors.flatMap(partsOf), ...scalars];
}

/** The part of a state that fields show: a tensor, and ε̄. */
export function shownState(parts: readonly Node[], dimension: number): Node[] {
  return parts.slice(0, symmetricSize(dimension) + 1);
}
