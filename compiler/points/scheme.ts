/** What `sph`, `dem` and `lbm` each give to their plan, and the parts of kernels that they share. */
import type { Stage } from "../../language/mod.ts";
import { MOST_CHUNKS, type Pass, POINT_HEADER, type Points, type Steering } from "../../runtime/plan.ts";
import { RANGE } from "../algebra/vectors.ts";
import type { Driver, Readings } from "../conditions/build.ts";
import { type Expr, load, type Local } from "../kernel/code.ts";
import { Emitter } from "../kernel/emitter.ts";
import { constant, type Like, type Node, node } from "../kernel/graph.ts";
import { lanesTotal } from "../kernel/lanes.ts";
import type { Module } from "../kernel/module.ts";

export interface Scheme {
  readonly readings: Readings;
  /** Called for each stage in turn. */
  stageOf(stage: Stage): { steering?: Steering; drivers: Driver[] };
  /** Called last. See `Plan.crossing`. */
  plan(): { points: Points; crossing?: number };
}

/** Something that the runtime has written for the whole step. */
export function told(e: Emitter, header: number, name: "step" | "span" | "share"): Node {
  return e.k.outside(0, () => e.input(load("splat", header + POINT_HEADER[name])));
}

/** A kernel over a range, which returns the greatest of what it is told to `note`. */
export function passOf(
  module: Module,
  name: string,
  items: number,
  write: (e: Emitter, from: Local, to: Local, note: (value: Node) => void) => void,
): Pass {
  const kernel = module.define(name, RANGE, (k, { from, to }) => {
    const [e, most] = [new Emitter(module, k), k.let(0, "pair")];
    write(e, from, to, (value) => k.set(most, most.op("max", e.value(value))));
    k.return(most.lane(0).op("max", most.lane(1)));
  });
  return { kernel: kernel.name, items };
}

/** Numbers that a loop adds to. */
export class Sums {
  readonly #locals: Local[];

  constructor(readonly e: Emitter, count: number) {
    this.#locals = Array.from({ length: count }, () => e.k.let(0, "pair"));
  }

  add(values: readonly Node[]): void {
    values.forEach((value, i) => value.value === 0 || this.e.k.bump(this.#locals[i]!, this.e.value(value)));
  }

  /** Over both lanes. */
  totals(): Node[] {
    return this.#locals.map((local) => this.e.input(lanesTotal(local)));
  }

  /** For a loop that has one item in both lanes. */
  values(): Node[] {
    return this.#locals.map((local) => this.e.input(local));
  }
}

/** Whether a condition holds in either lane, for a branch. */
export function holds(e: Emitter, condition: Node): Expr {
  return e.value(condition).op("ne", 0).any();
}

/** The first lane, as an i32. */
export function wholeOf(e: Emitter, value: Node): Local {
  return e.k.let(e.value(value).lane(0).whole());
}

export const not = (condition: Node) => constant(1).sub(condition);
export const clamped = (value: Node, low: Like, high: Like) => node("min", node("max", value, low), high);
export const picked = (condition: Node, yes: readonly Like[], no: readonly Like[]) =>
  yes.map((own, i) => node("if", condition, own, no[i] ?? 0));

/** The items that a thread takes at a time. */
export function chunkOf(count: number): number {
  return 4 * Math.ceil(Math.max(256, count / MOST_CHUNKS) / 4);
}
