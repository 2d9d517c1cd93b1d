/** The built-in functions. */
import { apply, make, number, type Term, variable } from "../term.ts";
import * as d from "../units/dimension.ts";
import { type Entry, POSITIVE } from "./entry.ts";

/** A function of numbers. Its dimensions are powers of one free dimension D. */
export interface FunctionEntry {
  readonly name: string;
  readonly help: string;
  /** Each parameter with its power of D. */
  readonly parameters: Readonly<Record<string, number>>;
  readonly result: number;
  readonly angle?: boolean;
  /** The parameter that must be above zero. */
  readonly positive?: string;
  readonly build: (a: Term, b: Term, c: Term) => Term;
}

function plain(name: string, help: string, build: (a: Term) => Term, angle?: boolean): FunctionEntry {
  return { name, help, parameters: { a: 0 }, result: 0, build, angle };
}

const neg = (a: Term) => apply("neg", a);
const cathetus = (a: Term) => apply("sqrt", apply("mul", apply("sub", 1, a), apply("add", 1, a)));
const clamp = (a: Term, low: Term | number, high: Term | number) => apply("min", apply("max", a, low), high);

function tanh(a: Term): Term {
  const grown = apply("expm1", apply("mul", 2, apply("min", a, 20)));
  return apply("div", grown, apply("add", grown, 2));
}

function erf(a: Term): Term {
  const s = variable("#erf");
  const bell = apply("exp", neg(apply("mul", s, s)));
  return apply(
    "mul",
    2 / Math.sqrt(Math.PI),
    make({ op: "integral", name: s.name, args: [number(0), clamp(a, -6, 6), bell] }),
  );
}

/** `during` for 0 ≤ t < duration. At each end the later piece holds, so a slope is the one that comes next. */
function pulse(t: Term, duration: Term, during: Term, after: number): Term {
  return apply("if", apply("lt", t, 0), 0, apply("if", apply("lt", t, duration), during, after));
}

function ricker(t: Term, frequency: Term, delay: Term): Term {
  const phase = apply("mul", apply("mul", Math.PI, frequency), apply("sub", t, delay));
  const square = apply("mul", phase, phase);
  return apply("mul", apply("sub", 1, apply("mul", 2, square)), apply("exp", neg(square)));
}

// deno-fmt-ignore
export const FUNCTIONS: readonly FunctionEntry[] = [
  plain("sin", "Sine.", (a) => apply("sin", a)),
  plain("cos", "Cosine.", (a) => apply("cos", a)),
  plain("tan", "Tangent.", (a) => apply("div", apply("sin", a), apply("cos", a))),
  plain("asin", "Inverse sine.", (a) => apply("atan2", a, cathetus(a)), true),
  plain("acos", "Inverse cosine.", (a) => apply("atan2", cathetus(a), a), true),
  plain("atan", "Inverse tangent.", (a) => apply("atan2", a, 1), true),
  { name: "atan2", parameters: { y: 1, x: 1 }, result: 0, angle: true, help: "The angle of the point (x, y).",
    build: (y, x) => apply("atan2", y, x) },
  plain("sinh", "Hyperbolic sine.", (a) => apply("mul", 0.5, apply("sub", apply("expm1", a), apply("expm1", neg(a))))),
  plain("cosh", "Hyperbolic cosine.", (a) => apply("mul", 0.5, apply("add", apply("exp", a), apply("exp", neg(a))))),
  plain("tanh", "Hyperbolic tangent.", tanh),
  plain("exp", "Exponential.", (a) => apply("exp", a)),
  plain("log", "Natural logarithm.", (a) => apply("log", a)),
  plain("ln", "Natural logarithm.", (a) => apply("log", a)),
  plain("log10", "Logarithm to base 10.", (a) => apply("div", apply("log", a), Math.LN10)),
  plain("erf", "Error function.", erf),
  plain("erfc", "1 − erf(a).", (a) => apply("sub", 1, erf(a))),
  plain("floor", "Rounds down.", (a) => apply("floor", a)),
  plain("ceil", "Rounds up.", (a) => neg(apply("floor", neg(a)))),
  plain("round", "Rounds to the nearest whole number, halves up.", (a) => apply("floor", apply("add", a, 0.5))),
  { name: "sqrt", parameters: { a: 1 }, result: 0.5, help: "Square root.", build: (a) => apply("sqrt", a) },
  { name: "sign", parameters: { a: 1 }, result: 0, help: "−1, 0 or 1.",
    build: (a) => apply("sub", apply("lt", 0, a), apply("lt", a, 0)) },
  { name: "mod", parameters: { a: 1, b: 1 }, result: 1, help: "The remainder of a / b, with the sign of b.",
    build: (a, b) => apply("sub", a, apply("mul", b, apply("floor", apply("div", a, b)))) },
  { name: "hypot", parameters: { a: 1, b: 1 }, result: 1, help: "√(a² + b²).",
    build: (a, b) => apply("sqrt", apply("add", apply("mul", a, a), apply("mul", b, b))) },
  { name: "clamp", parameters: { a: 1, low: 1, high: 1 }, result: 1, help: "a, kept between low and high.", build: clamp },
  { name: "heaviside", parameters: { t: 1 }, result: 0, help: "0 before t = 0, and 1 from then on.",
    build: (t) => apply("le", 0, t) },
  { name: "half_sine", parameters: { t: 1, duration: 1 }, result: 0, positive: "duration",
    help: "sin(π t / duration) from t = 0 to duration, else 0.",
    build: (t, duration) => pulse(t, duration, apply("sin", apply("div", apply("mul", Math.PI, t), duration)), 0) },
  { name: "ramp", parameters: { t: 1, duration: 1 }, result: 0, positive: "duration",
    help: "Rises evenly from 0 at t = 0 to 1 at duration, and stays there.",
    build: (t, duration) => pulse(t, duration, apply("div", t, duration), 1) },
  { name: "ricker", parameters: { t: 1, frequency: -1, delay: 1 }, result: 0, positive: "frequency",
    help: "(1 − 2a²) exp(−a²) with a = π frequency (t − delay).", build: ricker },
];

/** The functions with rules of their own, which `check/forms.ts` holds. */
export const FORMS = {
  abs: ["abs(a)", "The magnitude of a number or a vector."],
  norm: ["norm(a)", "The same as `abs`."],
  dot: ["dot(a, b)", "The scalar product of two vectors or lists."],
  min: ["min(a, b, …)", "The least. With one argument: over a probe's place, or over time in `expect`."],
  max: ["max(a, b, …)", "The greatest. With one argument: over a probe's place, or over time in `expect`."],
  sum: ["sum(n = first..last, a)", "A sum in steps of one."],
  product: ["product(n = first..last, a)", "A product in steps of one."],
  integral: ["integral(s = from..to, a)", "An adaptive integral."],
  mean: ["mean(a, from, to)", "The average over time in `expect`. In a probe, `mean(a)` is over its place."],
  peak: ["peak(a, from, to)", "The largest magnitude over time; the window is optional."],
  peak_time: ["peak_time(a, from, to)", "When the peak is first reached."],
  final: ["final(a)", "The value in the last row."],
  error: ["error(a, reference, from, to)", "The relative L2 error over the steps."],
  frequency: ["frequency(n)", "The n-th natural frequency."],
  rayleigh: ["rayleigh(ratio, f1, f2)", "Damping αM + βK with the given ratio at the frequencies f1 and f2."],
  table: ['table("file", …)', "A function of time from a file, linear between samples."],
} as const satisfies Record<string, readonly [signature: string, help: string]>;

// deno-fmt-ignore
export const TABLE: Entry = {
  name: "table",
  help: "The options of `table`. What the file states need not be given, and must agree if it is.",
  properties: [
    { name: "column", help: "A heading, or a number from 1 that counts the time column too." },
    { name: "unit", help: "The unit of the values, as `1 gn`; `1` for plain numbers." },
    { name: "time_unit", dimension: d.TIME, range: POSITIVE, help: "The unit of the time column; seconds by default." },
    { name: "step", dimension: d.TIME, range: POSITIVE, help: "The time between samples, for a file with no time column." },
    { name: "outside", choices: ["zero", "hold"], default: "zero", help: "The value before the first sample and after the last." },
  ],
};
