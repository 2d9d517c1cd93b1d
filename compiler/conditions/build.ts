import type { Model, Probe, Report, Span } from "../../language/mod.ts";
import { apply, type Term } from "../../language/term.ts";
import type { Site } from "../../runtime/plan.ts";
import type { Target } from "../assembly/cell.ts";
import type { State } from "../assembly/patch.ts";
import type { NodeNumbers } from "../domain/numbering.ts";
import type { Patches } from "../domain/patches.ts";
import type { Places } from "../domain/places.ts";
import type { Expr, Kernel } from "../kernel/code.ts";
import type { Emitter } from "../kernel/emitter.ts";
import type { Node } from "../kernel/graph.ts";
import type { Law } from "../laws/law.ts";
import type { Layout } from "../meshless/layout.ts";
import type { Swarm } from "../particles/mod.ts";
import type { Records } from "../particles/records.ts";
import type { Seeds } from "../particles/seeds.ts";
import type { Part } from "../share/part.ts";

/** Runs at each point of a part of a place, with what the point stands for and the values of some terms. */
export type Walk = (
  e: Emitter,
  state: State,
  terms: readonly Term[],
  visit: (weight: Node, values: Node[]) => void,
) => void;

/** Particles that start in the cells of the mesh, and carry its material. */
export interface Carrier {
  readonly seeds: Seeds;
  readonly records: Records;
}

/** How probes and saved fields read a method that has no elements. */
export interface Readings {
  /** The parts of a probe's place. `sampling` is what elements would take. */
  walks(probe: Probe, sampling: "integral" | "nodes"): Walk[];
  /** A component of a field that belongs to the whole body. Undefined if it is as on elements. */
  total?(field: string, component: number): Expr | undefined;
  /** See `FieldPlan.kernels`. */
  atNodes(terms: readonly Term[]): string[];
  /** One component of a reaction: its value, or the entries of the vector that add up to it. Undefined if it is as on elements. */
  reaction(probe: Probe, component: number, k: Kernel): Expr | readonly number[] | undefined;
}

/** What the parts of the compiler share while they turn statements into kernels. */
export interface Build extends Target {
  readonly model: Model;
  readonly report: Report;
  /** These are undefined for a model with no mesh. */
  readonly places: Places | undefined;
  readonly patches: Patches | undefined;
  readonly numbers: NodeNumbers;
  /** If only one rank's part of the body is compiled. The whole has then been checked. */
  readonly part?: Part;
  readonly specimen: Law | undefined;
  /** Of a meshless model. */
  readonly clouds: Layout | undefined;
  swarm?: Swarm;
  carrier?: Carrier;
  readings?: Readings;
  /** See `Porous`. */
  readonly totals: number;
  /** One span always gives the same. */
  site(span: Span): Site;
}

/** A function of time that drives the body, and the statement that it comes from. */
export interface Driver {
  readonly term: Term;
  readonly span: Span;
}

/** A value of the unknown as the kernels hold it: a temperature counts from the plan's reference. */
export function rise({ heat }: Build, term: Term): Term {
  return heat ? apply("sub", term, heat.reference) : term;
}

/** At most `count` of the items, evenly spread, with the first and the last. */
export function some<T>(items: ArrayLike<T>, count: number): T[] {
  return someBelow(items.length, count).map((i) => items[i]!);
}

/** The same for the whole numbers below `total`. */
export function someBelow(total: number, count: number): number[] {
  const length = Math.min(count, total);
  return Array.from({ length }, (_, i) => Math.round(i * (total - 1) / Math.max(1, length - 1)));
}
