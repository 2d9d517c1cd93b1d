/** What each cell of a nonlinear model keeps from step to step. See `Nonlinear` in the plan. */
import { HEADER, type Response } from "../../runtime/plan.ts";
import type { Computed } from "../assembly/sums.ts";
import { range } from "../basis/elements.ts";
import { at, type Expr, gather, type Kernel, load, pairOf } from "../kernel/code.ts";
import type { Emitter } from "../kernel/emitter.ts";
import type { Node } from "../kernel/graph.ts";
import type { Module } from "../kernel/module.ts";

/** The kernels of a model that is one cell, and the length of its record. */
export interface OneCell {
  readonly update: string;
  readonly tangent: Computed;
  readonly stride: number;
}

/** One of the addresses that the runtime keeps in the header. */
export function pointer(header: number, name: "u" | "committed" | "trial"): Expr {
  return load("i32", header, HEADER[name]);
}

export function rateOf(e: Emitter, header: number): Node {
  return e.input(load("splat", header, HEADER.rate));
}

/** Numbers of two cells, from the addresses on. */
export function readPairs(e: Emitter, addresses: readonly Expr[], first: number, count: number): Node[] {
  return range(count).map((i) => e.input(gather(addresses, 8 * (first + i))));
}

/** An address for each lane, as a node. */
export function addressesOf(e: Emitter, addresses: readonly Expr[], offset: number): Node {
  return e.input(pairOf(addresses[0]!.add(offset).real(), addresses.at(-1)!.add(offset).real()));
}

export function writePairs(k: Kernel, addresses: readonly Expr[], first: number, values: readonly Expr[]): void {
  values.forEach((value, i) =>
    addresses.forEach((address, lane) => k.store(address, value.lane(lane), 8 * (first + i)))
  );
}

/** The cells of a block, with the nodes of unknowns that their forces act on. */
export interface Forces extends Pick<Response, "offset" | "stride"> {
  readonly unknowns: Int32Array;
  readonly nodesPerCell: number;
  readonly components: number;
}

/** See `Response.gather`. */
export function gatherKernel(module: Module, header: number, forces: Forces): string {
  const { offset, stride, unknowns, nodesPerCell: n, components: size } = forces;
  const parameters = { out: "i32", records: "i32", weights: "i32", step: "i32" } as const;
  return module.define(module.fresh("gather"), parameters, (k, { out, records, weights, step }) => {
    const totals = range(2).map(() => k.let(0, "f64"));
    k.for(0, unknowns.length / n, (cell) => {
      const [record, weight] = [
        k.let(at(records.add(8 * offset), cell, 8 * stride)),
        k.let(load("f64", cell.mul(step).add(weights))),
      ];
      const nodes = k.let(at(module.place(unknowns), cell, 4 * n));
      k.for(0, n, (a) => {
        const [entry, own] = [k.let(at(out, load("i32", at(nodes, a, 4)), 8 * size)), k.let(at(record, a, 8 * size))];
        range(size).forEach((i) => k.accumulate(entry, load("f64", own, 8 * i).mul(weight), 8 * i));
      });
      totals.forEach((total, i) => k.bump(total, load("f64", record, 8 * (n * size + i))));
    });
    totals.forEach((total, i) => k.accumulate(header, total, HEADER.energy + 8 * i));
  }).name;
}
