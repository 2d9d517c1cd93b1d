/** Checks that a value is what its place needs, and says how to mend it if not. */
import { describeRange, type Range, within } from "../catalog/entry.ts";
import { INVARIANTS } from "../catalog/laws.ts";
import { constantOf } from "../evaluate.ts";
import { type Span, textOf } from "../source.ts";
import { AXES, fieldOf, isAxis, number, PLACE, RESULTS, STAGE_TIME, type Term } from "../term.ts";
import * as d from "../units/dimension.ts";
import { PREFIXED, splitPrefix } from "../units/table.ts";
import { brief } from "../wording.ts";
import type { Context } from "./context.ts";
import { kindOf, type Scalar, unwrap, type Value } from "./value.ts";

/** What a value may depend on. */
export type Dependence = "space" | "time" | "invariants" | "fields" | "results";

export interface Need {
  /** How a message names the value, such as "`young`". */
  readonly what: string;
  readonly dimension?: d.Dimension;
  readonly range?: Range;
  readonly whole?: boolean;
  readonly angle?: boolean;
  readonly tangent?: boolean;
  readonly may?: readonly Dependence[];
}

/** The cure for giving `actual` where `wanted` is needed. For a literal it keeps the digits and the prefix. */
export function dimensionCure(span: Span, actual: d.Dimension, wanted: d.Dimension): string {
  const unit = d.siUnit(wanted);
  const [, digits, written] = textOf(span).match(/^(-?[\d.]+(?:[eE][+-]?\d+)?)\s*((?:[\p{L}%°]\S*)?)$/u) ?? [];
  if (d.same(d.over(actual, wanted), d.ACCELERATION) && [d.DENSITY, d.MASS].some((own) => d.same(own, wanted))) {
    return "this is a weight: divide it by `1 gn`";
  }
  if (digits === undefined) {
    const [lacking, surplus] = [d.over(wanted, actual), d.over(actual, wanted)];
    if (d.same(d.times(actual, wanted), d.NUMBER)) return "it is upside down: take its inverse";
    if (d.isNamed(lacking) && !d.same(lacking, d.FREQUENCY)) return `multiply it by ${d.describe(lacking)}`;
    return d.isNamed(surplus)
      ? `divide it by ${d.describe(surplus)}`
      : `give it in \`${unit}\`; it is in \`${d.siUnit(actual)}\``;
  }
  if (unit === "1") return `drop the unit: \`${digits}\``;
  if (written === "") return `add a unit, as in \`${digits} ${unit}\``;
  if (written === "g" && d.same(wanted, d.ACCELERATION)) return `\`g\` is the gram: did you mean \`${digits} gn\`?`;
  const prefix = PREFIXED.has(unit) && written !== "kg" ? splitPrefix(written!)?.[0] ?? "" : "";
  return `did you mean \`${digits} ${prefix}${unit}\`?`;
}

export function asScalar(cx: Context, value: Value, span: Span, what: string): Scalar | undefined {
  const inner = unwrap(value);
  if (inner.kind === "scalar") return inner;
  if (inner.kind === "unknown") return undefined;
  const cure = inner.kind === "function"
    ? `call it, as in \`${textOf(span)}(t)\``
    : inner.kind === "compound"
    ? /^[([]|^[^(]*\s/.test(textOf(span))
      ? "give a single value"
      : `take one component, as in \`${component(span, inner.labels[0])}\``
    : inner.kind === "condition"
    ? "write `if … then 1 else 0`"
    : "give a number";
  return cx.report.error("type", span, `${what} must be one number, but this is ${kindOf(inner)}`, cure);
}

function component(span: Span, label = "1"): string {
  return /^\d/.test(label) ? `${textOf(span)}(${label})` : `${textOf(span)}.${label}`;
}

export function asCondition(cx: Context, value: Value, span: Span, what: string): Term | undefined {
  if (value.kind === "condition") return value.term;
  if (value.kind === "unknown") return undefined;
  const message = `${what} must be a condition, but this is ${kindOf(value)}`;
  return cx.report.error("type", span, message, "compare two values, as in `x < 1 m`");
}

export function hasDimension(cx: Context, value: Scalar, span: Span, what: string, wanted: d.Dimension): boolean {
  if (cx.unitless) return true;
  if (!value.dimension && d.same(wanted, d.TEMPERATURE)) {
    cx.report.error("dimension", span, `${what} is a temperature, so 0 needs a unit`, "write `0 degC` or `0 K`");
    return false;
  }
  if (value.dimension && !d.same(value.dimension, wanted)) {
    const message = `${what} is ${d.describe(wanted)}, but this is ${d.describe(value.dimension)}`;
    cx.report.error("dimension", span, message, dimensionCure(span, value.dimension, wanted));
    return false;
  }
  if (d.same(wanted, d.FREQUENCY) && (value.angle ?? 0) > 0) {
    cx.report.error(
      "dimension",
      span,
      `${what} is a frequency, but this is in radians per time`,
      "divide it by `2 * pi`, or use `Hz`",
    );
    return false;
  }
  return true;
}

function dependence(name: string): [Dependence, noun: string] | undefined {
  if (isAxis(name)) return ["space", `\`${name}\``];
  if (name === "t" || name === STAGE_TIME) return ["time", `\`${name}\``];
  if (name === RESULTS) return ["results", "the results of the run"];
  const field = fieldOf(name)?.field;
  return field || name === PLACE
    ? ["fields", field ? `the field \`${field}\`` : "a reduction over a place"]
    : undefined;
}

const ALLOWED: Readonly<Record<Dependence, string>> = {
  space: "place",
  time: "time",
  invariants: "`I1`, `I2`, `I3` and `J`",
  fields: "fields",
  results: "probes",
};

/** Whether the term depends only on what it may. */
export function dependsOnly(cx: Context, term: Term, span: Span, what: string, may: readonly Dependence[]): boolean {
  for (const name of term.free) {
    if (may.includes("invariants") && INVARIANTS.includes(fieldOf(name)?.field ?? "")) continue;
    const [kind, noun] = dependence(name) ?? [];
    if (kind && !may.includes(kind)) {
      const allowed = may.map((k) => ALLOWED[k]).join(" and ");
      const cure = kind === "results"
        ? "probes and frequencies are read in `expect`"
        : allowed
        ? `it may depend only on ${allowed}`
        : "give a constant";
      cx.report.error("type", span, `${what} cannot depend on ${noun}`, cure);
      return false;
    }
    if (kind === "space" && AXES.indexOf(name as "x") >= (cx.dimension ?? 3)) {
      const body = cx.dimension === 0 ? "a model with no mesh" : `a ${cx.dimension}-D model`;
      cx.report.error("type", span, `${body} has no coordinate ${noun}`, `remove ${noun}`);
      return false;
    }
  }
  return true;
}

/** The term of a scalar that meets `need`. A constant comes back as a number. */
export function quantity(cx: Context, value: Value, span: Span, need: Need): Term | undefined {
  const given = asScalar(cx, value, span, need.what);
  if (!given || (need.dimension && !hasDimension(cx, given, span, need.what, need.dimension))) return undefined;
  if (given.term.free.size > 0 && !dependsOnly(cx, given.term, span, need.what, need.may ?? [])) return undefined;
  let constant = constantOf(given.term);
  if (need.angle && !cx.unitless && given.angle !== 1 && constant !== 0) {
    const cure = constant === undefined
      ? "multiply it by `1 deg` or `1 rad`"
      : `did you mean \`${brief(constant, 10)} deg\`?`;
    return cx.report.error("dimension", span, `${need.what} is an angle, and needs \`deg\` or \`rad\``, cure);
  }
  if (need.tangent && given.angle === 1) {
    cx.report.warn("dimension", span, `${need.what} is no angle`, `did you mean \`tan(${textOf(span)})\`?`);
  }
  if (constant === undefined) return given.term;
  if (!Number.isFinite(constant)) {
    const cure = "look for a division by zero, or the root or logarithm of a negative number";
    return cx.report.error("range", span, `${need.what} is not a finite number`, cure);
  }
  if (need.whole) {
    const whole = Math.round(constant);
    if (Math.abs(constant - whole) > 1e-9 * Math.abs(whole)) {
      return cx.report.error(
        "range",
        span,
        `${need.what} must be a whole number, but this is ${brief(constant, 10)}`,
        "wrap it in `round(…)`",
      );
    }
    constant = whole;
  }
  if (need.range && !within(need.range, constant)) {
    const bounds = describeRange(need.range);
    const message = `${need.what} must be ${bounds}, but this is ${
      need.angle ? `${brief(constant * 180 / Math.PI, 10)} deg` : brief(constant, 10)
    }`;
    return cx.report.error("range", span, message, `give a value ${bounds.replace(/^at /, "of at ")}`);
  }
  return number(constant);
}

/** The terms of a vector or list of `length` quantities. One number serves for a length of one, and 0 for any. */
export function quantities(
  cx: Context,
  value: Value,
  spans: readonly Span[],
  length: number,
  need: Need,
): Term[] | undefined {
  const [span, ...parts] = spans as [Span, ...Span[]];
  if (value.kind === "unknown") return undefined;
  const zero = value.kind === "scalar" && !value.dimension && constantOf(value.term) === 0;
  const items = zero || length === 1 ? Array<Value>(length).fill(value) : value.kind === "compound" ? value.items : [];
  if (items.length !== length) {
    const shape = `(${Array(length).fill("…").join(", ")})`;
    const cure = value.kind === "function" ? `call it, and write \`${shape}\`` : `write it as \`${shape}\``;
    return cx.report.error("type", span, `${need.what} needs ${length} components, but this is ${kindOf(value)}`, cure);
  }
  return allOf(items.map((item, i) => quantity(cx, item, (length > 1 ? parts[i] : undefined) ?? span, need)));
}

/** The items, if none is undefined. */
export function allOf<T>(items: readonly (T | undefined)[]): T[] | undefined {
  return items.includes(undefined) ? undefined : items as T[];
}
