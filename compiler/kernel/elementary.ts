/** The functions that Wasm lacks, on pairs, each within a few units in the last place. */
import { call, type Expr, type Kernel, lift, type Local } from "./code.ts";
import type { Module } from "./module.ts";

/** ln 2 and π/2 in parts with trailing zeros, so that a whole multiple of each is exact (Cody and Waite, 1980). */
const LN2 = [0.6931471803691238, 1.9082149292705877e-10] as const;
const HALF_PI = [1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21] as const;
/** Adding this leaves a small whole number in the low bits. */
const SHIFTER = 2 ** 52;

function factorial(n: number): number {
  return n < 2 ? 1 : n * factorial(n - 1);
}

/** Σ coefficient(i) xⁱ for i below `count`, by Horner's rule. */
function polynomial(x: Local, count: number, coefficient: (i: number) => number): Expr {
  let value = lift(coefficient(count - 1), "pair");
  for (let i = count - 2; i >= 0; i--) value = value.mul(x).add(coefficient(i));
  return value;
}

function reduce(k: Kernel, x: Expr, n: Expr, parts: readonly number[]): Local {
  return k.let(parts.reduce((rest, part) => rest.sub(n.mul(part)), x));
}

function powerOfTwo(n: Expr): Expr {
  return n.add(SHIFTER + 1023).shift(52);
}

/** eˣ = 2ⁿ(1 + p). 2ⁿ comes in two halves, so that it overflows and underflows only when eˣ does. */
function exponential(k: Kernel, x: Local, lessOne: boolean): Expr {
  k.set(x, x.op("max", -800).op("min", 800));
  const n = k.let(x.mul(Math.LOG2E).op("nearest"));
  const r = reduce(k, x, n, LN2);
  const p = k.let(polynomial(r, 13, (i) => 1 / factorial(i + 1)).mul(r));
  const half = k.let(n.mul(0.5).op("floor"));
  const [low, high] = [k.let(powerOfTwo(half)), k.let(powerOfTwo(n.sub(half)))];
  const value = p.add(1).mul(low).mul(high);
  if (!lessOne) return value;
  const scale = k.let(low.mul(high));
  return x.lt(40).choose(scale.mul(p).add(scale.sub(1)), value);
}

/** ln x = n ln 2 + 2 artanh((m − 1)/(m + 1)), with m near 1. */
function logarithm(k: Kernel, x: Local): Expr {
  const tiny = k.let(x.lt(1e-300));
  const normal = k.let(tiny.choose(x.mul(2 ** 100), x));
  const mantissa = k.let(normal.shift(12).shift(-12).op("or", 1));
  const low = k.let(mantissa.lt(Math.SQRT2));
  const n = k.let(
    normal.shift(-52).op("or", SHIFTER).sub(SHIFTER + 1023).add(low.choose(0, 1)).sub(tiny.choose(100, 0)),
  );
  const m = k.let(low.choose(mantissa, mantissa.mul(0.5)));
  const s = k.let(m.sub(1).div(m.add(1)));
  const value = polynomial(k.let(s.mul(s)), 12, (i) => 2 / (2 * i + 1)).mul(s).add(n.mul(LN2[1])).add(n.mul(LN2[0]));
  return x.op("le", 0).choose(x.eq(0).choose(-Infinity, NaN), x.lt(Infinity).choose(value, x));
}

/** sin(x + quarters·π/2). */
function sine(k: Kernel, x: Local, quarters: number): Expr {
  const n = k.let(x.mul(2 / Math.PI).op("nearest"));
  const r = reduce(k, x, n, HALF_PI);
  const square = k.let(r.mul(r));
  const [cos, sin] = [0, 1].map((odd) => polynomial(square, 9, (i) => (-1) ** i / factorial(2 * i + odd)));
  k.bump(n, quarters);
  const quadrant = k.let(n.sub(n.mul(0.25).op("floor").mul(4)));
  const value = k.let(quadrant.eq(0).op("or", quadrant.eq(2)).choose(sin!.mul(r), cos!));
  return quadrant.lt(2).choose(value, value.op("neg"));
}

function arctangent(k: Kernel, y: Local, x: Local): Expr {
  const [a, b] = [k.let(y.op("abs")), k.let(x.op("abs"))];
  const t = k.let(a.eq(b).choose(a.eq(0).choose(0, 1), a.op("min", b).div(a.op("max", b))));
  // Halving the angle twice brings its tangent below 0.2.
  for (let i = 0; i < 2; i++) k.set(t, t.div(t.mul(t).add(1).op("sqrt").add(1)));
  const angle = k.let(polynomial(k.let(t.mul(t)), 12, (i) => 4 * (-1) ** i / (2 * i + 1)).mul(t));
  k.set(angle, b.lt(a).choose(lift(Math.PI / 2, "pair").sub(angle), angle));
  k.set(angle, x.lt(0).choose(lift(Math.PI, "pair").sub(angle), angle));
  return angle.op("xor", y.and(-0));
}

function power(module: Module, k: Kernel, a: Local, b: Local): Expr {
  const size = k.let(elementary(module, "exp", b.mul(elementary(module, "log", a.op("abs")))));
  const isEven = b.mul(0.5).op("floor").mul(2).eq(b);
  const ofNegative = b.op("floor").eq(b).choose(isEven.choose(size, size.op("neg")), NaN);
  return b.eq(0).choose(1, a.lt(0).choose(ofNegative, size));
}

export type Elementary = "exp" | "expm1" | "log" | "sin" | "cos" | "atan2" | "pow";

export function elementary(module: Module, name: Elementary, a: Expr, b?: Expr): Expr {
  if (b) {
    const write = name === "pow" ? power.bind(null, module) : arctangent;
    return call(module.define(name, { a: "pair", b: "pair" }, (k, args) => k.return(write(k, args.a, args.b))), a, b);
  }
  const kernel = module.define(name, { x: "pair" }, (k, { x }) => {
    k.return(
      name === "log"
        ? logarithm(k, x)
        : name.startsWith("exp")
        ? exponential(k, x, name === "expm1")
        : sine(k, x, +(name === "cos")),
    );
  });
  return call(kernel, a);
}
