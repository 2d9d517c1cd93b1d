/** The kernels of `Algebra` that work on vectors and on sparse matrices. */
import { MOST_COMBINED } from "../../runtime/plan.ts";
import { at, type Expr, type Kernel, load, type Local, total, type Type } from "../kernel/code.ts";
import type { Module } from "../kernel/module.ts";

const TINY = 1e-130;

/** Rounds what is below 1e-146 to zero. Implicit waves breed denormals ahead of the front, and those are slow. */
export function flush(value: Expr): Expr {
  return value.add(TINY).sub(TINY);
}

export function lanesTotal(pair: Expr): Expr {
  return pair.lane(0).add(pair.lane(1));
}

function eachPair(k: Kernel, bytes: Expr, body: (of: (vector: Expr) => Expr, offset: Local) => void): void {
  k.for(0, bytes, (offset) => body((vector) => load("pair", vector.add(offset)), offset), 16);
}

function combinations(module: Module): void {
  const parameters: Record<string, Type> = { bytes: "i32", out: "i32" };
  for (let n = 1; n <= MOST_COMBINED; n++) {
    Object.assign(parameters, { [`a${n}`]: "f64", [`x${n}`]: "i32" });
    module.define(`combine_${n}`, parameters, (k, args) => {
      const terms = Array.from(
        { length: n },
        (_, i) => [k.let(args[`a${i + 1}`]!, "pair"), args[`x${i + 1}`]!] as const,
      );
      eachPair(
        k,
        args.bytes!,
        (of, offset) => k.store(args.out!.add(offset), flush(total(terms.map(([a, x]) => of(x).mul(a))))),
      );
    });
  }
}

/** Block rows of `size` components. Rows go two at a time, as pairs, and an odd last one alone. */
function multiplication(module: Module, size: number, listed: boolean): void {
  const parameters = {
    rows: "i32",
    starts: "i32",
    columns: "i32",
    values: "i32",
    out: "i32",
    base: "i32",
    a: "f64",
    x: "i32",
    from: "i32",
    list: "i32",
  } as const;
  module.define(
    listed ? "multiply_rows" : "multiply",
    parameters,
    (k, { rows, starts, columns, values, out, base, a, x, from, list }) => {
      const parts = Array.from(
        { length: Math.ceil(size / 2) },
        (_, i) => ({ offset: 16 * i, type: 2 * i + 1 < size ? "pair" as const : "f64" as const }),
      );
      const energies = parts.map(({ type }) => k.let(0, type));
      const first = k.let(load("i32", at(starts, from, 4)));
      const column = k.let(at(columns, first, 4));
      k.bump(values, first.mul(8 * size * size));
      k.for(from, rows, (index) => {
        const row = listed ? k.let(load("i32", at(list, index, 4))) : index;
        const sums = parts.map(({ type }) => k.let(0, type));
        const end = k.let(at(columns, load("i32", at(starts, row, 4), 4), 4));
        k.while(column.lt(end), () => {
          const source = k.let(at(x, load("i32", column), 8 * size));
          parts.forEach(({ type, offset }, i) => {
            const factor = (j: number) => load(type === "pair" ? "splat" : type, source, 8 * j);
            k.bump(
              sums[i]!,
              total(Array.from({ length: size }, (_, j) => load(type, values, 8 * size * j + offset).mul(factor(j)))),
            );
          });
          k.bump(column, 4);
          k.bump(values, 8 * size * size);
        });
        const here = k.let(row.mul(8 * size));
        parts.forEach(({ type, offset }, i) => {
          k.bump(energies[i]!, sums[i]!.mul(load(type, x.add(here), offset)));
          k.store(out.add(here), sums[i]!.mul(a).add(load(type, base.add(here), offset)), offset);
        });
      });
      k.return(total(energies.map((energy) => energy.type === "pair" ? lanesTotal(energy) : energy)));
    },
  );
}

export function defineVectorKernels(module: Module, components: number): void {
  combinations(module);
  for (const listed of [false, true]) multiplication(module, components, listed);
  module.define("dot", { bytes: "i32", x: "i32", y: "i32" }, (k, { bytes, x, y }) => {
    const sum = k.let(0, "pair");
    eachPair(k, bytes, (of) => k.bump(sum, of(x).mul(of(y))));
    k.return(lanesTotal(sum));
  });
  module.define("largest", { bytes: "i32", x: "i32" }, (k, { bytes, x }) => {
    const [most, nan] = [k.let(0, "pair"), k.let(0, "pair")];
    eachPair(k, bytes, (of) => {
      const size = k.let(of(x).op("abs"));
      k.set(most, most.lt(size).choose(size, most));
      k.set(nan, nan.op("or", size.op("ne", size)));
    });
    k.set(most, most.op("or", nan));
    k.return(most.lane(0).op("max", most.lane(1)));
  });
  module.define(
    "scale",
    { bytes: "i32", out: "i32", base: "i32", a: "f64", d: "i32", x: "i32" },
    (k, { bytes, out, base, a, d, x }) => {
      const factor = k.let(a, "pair");
      eachPair(k, bytes, (of, offset) => k.store(out.add(offset), of(d).mul(of(x)).mul(factor).add(of(base))));
    },
  );
  module.define(
    "scatter",
    { count: "i32", out: "i32", a: "f64", indices: "i32", values: "i32" },
    (k, { count, out, a, indices, values }) => {
      k.for(
        0,
        count,
        (i) => k.accumulate(k.let(at(out, load("i32", at(indices, i, 4)))), load("f64", at(values, i)).mul(a)),
      );
    },
  );
  module.define(
    "descend",
    { bytes: "i32", a: "f64", x: "i32", p: "i32", r: "i32", q: "i32", z: "i32", d: "i32" },
    (k, { bytes, a, x, p, r, q, z, d }) => {
      const [factor, sum] = [k.let(a, "pair"), k.let(0, "pair")];
      eachPair(k, bytes, (of, offset) => {
        k.store(x.add(offset), of(p).mul(factor).add(of(x)));
        const residual = k.let(flush(of(r).sub(of(q).mul(factor))));
        const scaled = k.let(residual.mul(of(d)));
        k.store(r.add(offset), residual);
        k.store(z.add(offset), scaled);
        // The square of a value near 1e-146 times a small scale is a denormal again.
        k.bump(sum, residual.op("abs").add(TINY).mul(scaled.op("abs").add(TINY)));
      });
      k.return(lanesTotal(sum));
    },
  );
}
