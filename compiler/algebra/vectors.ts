/** The kernels of `Ranged` and `Algebra` that work on vectors. */
import { MOST_COMBINED } from "../../runtime/plan.ts";
import { at, type Expr, type Kernel, lift, load, type Local, type Type } from "../kernel/code.ts";
import { flush, fused, lanesTotal, TINY } from "../kernel/lanes.ts";
import type { Module } from "../kernel/module.ts";

export const RANGE = { from: "i32", to: "i32" } as const;

/** Runs `body` on the pairs of a range of nodes. */
export type EachPair = (body: (of: (vector: Expr) => Expr, offset: Local) => void) => void;

/** A function that defines a kernel over a range of nodes of `size` components. */
export function overPairs(module: Module, size: number) {
  return <const P extends Readonly<Record<string, Type>>>(
    name: string,
    parameters: P,
    write: (k: Kernel, args: Record<keyof P, Local>, each: EachPair) => void,
  ) =>
    module.define(name, { ...RANGE, ...parameters }, (k, args) => {
      const [from, to] = [args.from.mul(8 * size), args.to.mul(8 * size)];
      write(k, args, (body) => k.for(from, to, (at) => body((vector) => load("pair", vector.add(at)), at), 16));
    });
}

/** Runs `write` once and returns the sum of what it adds. Two sums take turns, so that none waits for the last addition. */
function summed(k: Kernel, write: (add: (a: Expr, b: Expr) => void) => void): void {
  const [sum, other] = [k.let(0, "pair"), k.let(0, "pair")];
  write((a, b) => {
    const next = k.let(fused(a, b, sum));
    k.set(sum, other);
    k.set(other, next);
  });
  k.return(lanesTotal(k.let(sum.add(other))));
}

/** The square of a value near 1e-146 times a small scale is a denormal again, but not the square of this. */
const sizeOf = (k: Kernel, value: Expr) => value.op("abs").add(k.constant(TINY, "pair"));

function ranged(module: Module, size: number): void {
  const define = overPairs(module, size);
  const parameters: Record<string, Type> = { out: "i32" };
  for (let n = 1; n <= MOST_COMBINED; n++) {
    Object.assign(parameters, { [`a${n}`]: "f64", [`x${n}`]: "i32" });
    define(`combine_${n}`, parameters, (k, args, each) => {
      const terms = Array.from(
        { length: n },
        (_, i) => [k.let(args[`a${i + 1}`]!, "pair"), args[`x${i + 1}`]!] as const,
      );
      // Each product is rounded, so that terms which are equal and opposite leave nothing.
      each((of, offset) =>
        k.store(
          args.out!.add(offset),
          flush(k, terms.map(([a, x]) => of(x).mul(a)).reduce((sum, term) => sum.add(term))),
        )
      );
    });
  }
  module.define(
    "clear",
    { ...RANGE, out: "i32" },
    (k, { from, to, out }) => k.clear(at(out, from, 8 * size), to.sub(from).mul(8 * size)),
  );
  define("dot", { x: "i32", y: "i32" }, (k, { x, y }, each) => summed(k, (add) => each((of) => add(of(x), of(y)))));
  define("weigh", { d: "i32", x: "i32" }, (k, { d, x }, each) =>
    summed(k, (add) =>
      each((of) => {
        const value = k.let(sizeOf(k, of(d).mul(of(x))));
        add(value, value);
      })));
  define(
    "work",
    { u: "i32", old: "i32", f: "i32", g: "i32" },
    (k, { u, old, f, g }, each) => summed(k, (add) => each((of) => add(of(u).sub(of(old)), of(f).add(of(g))))),
  );
  define("largest", { x: "i32" }, (k, { x }, each) => {
    const [most, nan] = [k.let(0, "pair"), k.let(0, "pair")];
    each((of) => {
      const value = k.let(of(x).op("abs"));
      k.set(most, most.op("pmax", value));
      k.set(nan, nan.op("or", value.op("ne", value)));
    });
    k.set(most, most.op("or", nan));
    k.return(most.lane(0).op("max", most.lane(1)));
  });
  define("scale", { out: "i32", base: "i32", a: "f64", d: "i32", x: "i32" }, (k, { out, base, a, d, x }, each) => {
    const factor = k.let(a, "pair");
    each((of, offset) => k.store(out.add(offset), fused(of(d).mul(of(x)), factor, of(base))));
  });
  define(
    "descend",
    { a: "f64", x: "i32", p: "i32", r: "i32", q: "i32", z: "i32", d: "i32" },
    (k, { a, x, p, r, q, z, d }, each) => {
      const [factor, negated] = [k.let(a, "pair"), k.let(a.op("neg"), "pair")];
      summed(k, (add) =>
        each((of, offset) => {
          k.store(x.add(offset), fused(of(p), factor, of(x)));
          const residual = k.let(flush(k, fused(of(q), negated, of(r))));
          const scaled = k.let(residual.mul(of(d)));
          k.store(r.add(offset), residual);
          k.store(z.add(offset), scaled);
          add(sizeOf(k, residual), sizeOf(k, scaled));
        }));
    },
  );
}

function indexed(module: Module): void {
  const each = (k: Kernel, count: Expr, indices: Expr, body: (offset: Local, i: Local) => void) =>
    k.for(0, count, (i) => body(k.let(load("i32", at(indices, i, 4)).mul(8)), i));
  module.define(
    "scatter",
    { count: "i32", out: "i32", a: "f64", indices: "i32", values: "i32" },
    (k, { count, out, a, indices, values }) =>
      each(k, count, indices, (offset, i) => k.accumulate(out.add(offset), load("f64", at(values, i)).mul(a))),
  );
  module.define(
    "clear_at",
    { count: "i32", out: "i32", indices: "i32" },
    (k, { count, out, indices }) => each(k, count, indices, (offset) => k.store(out.add(offset), lift(0, "f64"))),
  );
  module.define(
    "work_at",
    { count: "i32", indices: "i32", u: "i32", old: "i32", f: "i32", g: "i32" },
    (k, { count, indices, u, old, f, g }) => {
      const sum = k.let(0, "f64");
      each(k, count, indices, (offset) => {
        const of = (vector: Expr) => load("f64", vector.add(offset));
        k.bump(sum, of(u).sub(of(old)).mul(of(f).add(of(g))));
        k.store(old.add(offset), of(u));
      });
      k.return(sum);
    },
  );
}

export function defineVectorKernels(module: Module, components: number): void {
  ranged(module, components);
  indexed(module);
}
