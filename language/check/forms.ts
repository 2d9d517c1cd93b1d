/** The built-in functions that have rules of their own: series, reductions, statistics and the like. */
import { NOT_NEGATIVE, POSITIVE } from "../catalog/entry.ts";
import type { FORMS } from "../catalog/functions.ts";
import { INDEX_SLACK, MOST_TERMS } from "../quadrature.ts";
import { constantOf } from "../evaluate.ts";
import type { Span } from "../source.ts";
import {
  apply,
  isCounter,
  make,
  number,
  type Reduction,
  RESULTS,
  type Series,
  type Statistic,
  type Term,
  variable,
} from "../term.ts";
import * as d from "../units/dimension.ts";
import { count } from "../wording.ts";
import { bind } from "./calls.ts";
import type { Context } from "./context.ts";
import { add, agree, dot, like, multiply, type Operand, pairwise, reading } from "./operators.ts";
import { allOf, asScalar, hasDimension, quantity } from "./require.ts";
import { MOST_PASSES, passesOf } from "./size.ts";
import { openTable } from "./table.ts";
import { type Call, dependsOn, leaves, mapScalars, scalar, UNKNOWN, unwrap, type Value } from "./value.ts";

type Form = (cx: Context, call: Call) => Value;

function magnitude(cx: Context, operand: Operand): Value {
  const value = unwrap(operand.value);
  const isVector = value.kind === "compound" && value.shape !== "record";
  const size = asScalar(cx, isVector ? dot(cx, operand, operand) : value, operand.span, "the argument");
  if (!size) return UNKNOWN;
  return isVector
    ? scalar(apply("sqrt", size.term), size.dimension && d.power(size.dimension, 0.5))
    : { ...size, term: apply("abs", size.term) };
}

/** A form with fixed parameters, all of them needed. */
function fixed(parameters: string[], body: (cx: Context, ...operands: Operand[]) => Value): Form {
  return (cx, call) => {
    const operands = bind(cx, call, parameters);
    return operands ? body(cx, ...operands as Operand[]) : UNKNOWN;
  };
}

/** A series whose counter picks the items of a list, which may differ in kind. `termAt` checks its body at one count. */
function termByTerm(
  cx: Context,
  op: Series,
  [from, to]: [Term, Term],
  span: Span,
  termAt: (n: number) => Operand,
): Value {
  const open = [...from.free, ...to.free];
  if (op === "integral" || !open.every(isCounter)) {
    const message = "only the counter of a `sum` or `product` with constant bounds can be an index";
    return cx.report.error("type", span, message, "count through the list as in `sum(n = 1..3, list(n))`") ?? UNKNOWN;
  }
  // The series around this one must give it its bounds first.
  open.forEach((counter) => cx.indexing.add(counter));
  if (open.length > 0) return UNKNOWN;
  const first = constantOf(from)!;
  const length = Math.floor(constantOf(to)! - first + INDEX_SLACK) + 1;
  if (!(length <= MOST_TERMS + 1)) {
    return cx.report.error("range", span, `this \`${op}\` has no value, or has too many terms`, "check its range") ??
      UNKNOWN;
  }
  if (length < 1) {
    return op === "sum" ? scalar(number(0), undefined) : scalar(number(1), cx.unitless ? undefined : d.NUMBER);
  }
  // By halves, so that a long list does not nest deeply.
  const total = (start: number, count: number): Operand => {
    if (count === 1) return termAt(first + start);
    const left = total(start, count >> 1);
    if (left.value.kind === "unknown") return left;
    const right = total(start + (count >> 1), count - (count >> 1));
    return { ...left, value: op === "sum" ? add(cx, "add", left, right) : multiply(cx, "mul", left, right) };
  };
  return total(0, length).value;
}

let seriesCount = 0;

function series(op: Series): Form {
  return (cx, call) => {
    const [head, body] = call.arguments;
    if (!head?.name || head.value.kind !== "range" || !body || body.name || call.arguments.length > 2) {
      const usage = op === "integral" ? "integral(s = 0..1, s^2)" : `${op}(n = 1..10, n^2)`;
      return cx.report.error(
        "type",
        call.span,
        `\`${op}\` needs a range and an expression`,
        `write it like \`${usage}\``,
      ) ?? UNKNOWN;
    }
    const spans = [head.value.from.span, head.value.to.span] as const;
    const [from, to] = [head.value.from, head.value.to].map((end) =>
      asScalar(cx, call.evaluate(end), end.span, "a bound")
    );
    const sound = from && to &&
      (op === "integral"
        ? agree(cx, from, to, spans, "run between")
        : [from, to].every((end, i) => hasDimension(cx, end, spans[i]!, `a bound of \`${op}\``, d.NUMBER)));
    // Each series has a variable of its own, so that inlining a function inside another captures nothing.
    const name = `#${seriesCount++}`;
    const dimension = cx.unitless || !sound ? undefined : from.dimension ?? to.dimension ?? d.NUMBER;
    const value = call.evaluate(body.value, [head.name, sound ? scalar(variable(name), dimension) : UNKNOWN]);
    if (sound && cx.indexing.delete(name)) {
      return termByTerm(cx, op, [from.term, to.term], head.value.span, (n) => ({
        value: call.evaluate(body.value, [head.name!, scalar(number(n), dimension)]),
        span: body.value.span,
      }));
    }
    if (!sound || (value.kind !== "compound" && !asScalar(cx, value, body.value.span, `the body of \`${op}\``))) {
      return UNKNOWN;
    }
    if (op !== "integral" && (constantOf(apply("sub", to.term, from.term)) ?? 0) + INDEX_SLACK > MOST_TERMS) {
      const message = `a series may have at most ${MOST_TERMS.toLocaleString("en-US")} terms`;
      return cx.report.error("limit", head.value.span, message, "shorten the range") ?? UNKNOWN;
    }
    if (op !== "integral" && [from, to].some(({ term }) => Math.abs(term.value ?? 0) > Number.MAX_SAFE_INTEGER)) {
      const message = "a counter this large cannot advance by one";
      return cx.report.error("range", head.value.span, message, "count from 0, and add the rest in the body") ??
        UNKNOWN;
    }
    return mapScalars(value, (item) => {
      if (op === "product" && !hasDimension(cx, item, body.value.span, "a factor of `product`", d.NUMBER)) {
        return UNKNOWN;
      }
      const term = make({ op, name, args: [from.term, to.term, item.term] });
      // One that comes to a constant is stopped as it is summed.
      if (![...term.free].every(isCounter) && passesOf(term) > MOST_PASSES) {
        const message = `with those inside it, this \`${op}\` has more than ${count(MOST_PASSES, "term")}`;
        return cx.report.error("limit", call.span, message, "shorten the ranges, or nest fewer") ?? UNKNOWN;
      }
      const constant = constantOf(term);
      if (Number.isNaN(constant)) {
        return cx.report.error(
          "range",
          call.span,
          `this \`${op}\` has no value, or has too many terms`,
          "check its range and its terms",
        ) ?? UNKNOWN;
      }
      return scalar(
        constant === undefined ? term : number(constant),
        item.dimension && dimension && d.times(item.dimension, dimension),
      );
    });
  };
}

/** A function of time given by name alone, such as a table, is taken at `t`. */
function atTime(cx: Context, operand: Operand): Operand {
  const { value, span } = operand;
  if (value.kind !== "function") return operand;
  const time = scalar(variable("t"), cx.unitless ? undefined : d.TIME);
  const argument = { value: { kind: "name", name: "t", span } } as const;
  return { span, value: value.call({ name: value.name, span, arguments: [argument], evaluate: () => time }) };
}

/** The ends of an optional window of time. */
function windowOf(cx: Context, ends: (Operand | undefined)[]): Term[] | undefined {
  const need = { what: "the end of a window", dimension: d.TIME, may: ["results" as const] };
  return allOf(
    [-Infinity, Infinity].map((open, i) => ends[i] ? quantity(cx, ends[i].value, ends[i].span, need) : number(open)),
  );
}

function overTime(cx: Context, op: Statistic, [subject, ...ends]: (Operand | undefined)[]): Value {
  const signal = atTime(cx, subject!);
  const window = windowOf(cx, ends);
  const value = op.startsWith("peak") && signal.value.kind === "compound" ? magnitude(cx, signal) : signal.value;
  if (!window || (value.kind !== "compound" && !asScalar(cx, value, signal.span, "a history"))) return UNKNOWN;
  return mapScalars(value, (item) => {
    const term = apply(op, ...window, item.term);
    return op === "peak_time" ? scalar(term, cx.unitless ? undefined : d.TIME) : { ...item, term };
  });
}

function statistic(op: Statistic, parameters = ["a", "from", "to"]): Form {
  return (cx, call) => {
    const operands = bind(cx, call, parameters, 1);
    return operands ? overTime(cx, op, operands) : UNKNOWN;
  };
}

function overPlace(cx: Context, op: Reduction, { value, span }: Operand): Value {
  if (value.kind !== "compound" && !asScalar(cx, value, span, "what is reduced")) return UNKNOWN;
  return mapScalars(value, (item) => ({ ...item, term: apply(op, item.term) }));
}

function isHistory(value: Value): boolean {
  return value.kind === "function" || dependsOn(value, RESULTS);
}

function extreme(op: "min" | "max"): Form {
  return (cx, call) => {
    const names = call.arguments.length > 1 ? call.arguments.map((_, i) => `a${i + 1}`) : ["a"];
    let operands = bind(cx, call, names) as Operand[] | undefined;
    if (!operands) return UNKNOWN;
    if (operands.length === 1) {
      const only = operands[0]!;
      if (isHistory(only.value)) return overTime(cx, op === "max" ? "largest" : "smallest", operands);
      const isList = only.value.kind === "compound" &&
        leaves(only.value)?.every((leaf) => leaf.scalar.term.free.size === 0);
      if (!isList) return overPlace(cx, `place_${op}`, only);
      operands = leaves(only.value)!.map((leaf) => ({ ...only, value: leaf.scalar }));
    }
    const pick = (a: Operand, b: Operand) =>
      pairwise(cx, a, b, "compare", (x, y) => like(x, y, apply(op, x.term, y.term)));
    if (operands.length === 0) {
      return cx.report.error("type", call.span, `\`${op}\` has nothing to compare`, "give it at least one value") ??
        UNKNOWN;
    }
    return operands.reduce((a, b) => ({ span: a.span, value: pick(a, b) })).value;
  };
}

function error(cx: Context, call: Call): Value {
  const operands = bind(cx, call, ["a", "reference", "from", "to"], 2);
  const window = operands && windowOf(cx, operands.slice(2));
  if (!window) return UNKNOWN;
  const [signal, reference] = [atTime(cx, operands[0]!), atTime(cx, operands[1]!)];
  const plain = cx.unitless ? undefined : d.NUMBER;
  if (unwrap(signal.value).kind !== "compound") {
    return pairwise(
      cx,
      signal,
      reference,
      "compare",
      (a, b) => scalar(apply("error", ...window, reading(b, a.term), reading(b, b.term)), plain),
    );
  }
  // For a vector, |r| + |a − r| misses |r| by exactly the length of the difference.
  const difference = pairwise(cx, signal, reference, "compare", (a, b) => like(a, b, apply("sub", a.term, b.term)));
  const [miss, size] = [magnitude(cx, { ...signal, value: difference }), magnitude(cx, reference)];
  if (miss.kind !== "scalar" || size.kind !== "scalar") return UNKNOWN;
  return scalar(apply("error", ...window, apply("add", size.term, miss.term), size.term), plain);
}

function rayleigh(cx: Context, ...operands: Operand[]): Value {
  const may = ["space" as const];
  const terms = allOf(
    operands.map(({ value, span }, i) =>
      quantity(
        cx,
        value,
        span,
        i === 0
          ? { what: "the damping ratio", dimension: d.NUMBER, range: { ...NOT_NEGATIVE, to: 1 }, may }
          : { what: `\`f${i}\` of \`rayleigh\``, dimension: d.FREQUENCY, range: POSITIVE, may },
      )
    ),
  );
  if (!terms) return UNKNOWN;
  const [ratio, f1, f2] = terms as [Term, Term, Term];
  // ξ = α/(2ω) + βω/2 at both frequencies.
  const stiffness = apply("div", ratio, apply("mul", Math.PI, apply("add", f1, f2)));
  return {
    kind: "rayleigh",
    stiffness,
    mass: apply("mul", stiffness, apply("mul", 4 * Math.PI ** 2, apply("mul", f1, f2))),
  };
}

export const FORM_RULES: Readonly<Record<keyof typeof FORMS, Form>> = {
  abs: fixed(["a"], magnitude),
  norm: fixed(["a"], magnitude),
  dot: fixed(["a", "b"], dot),
  min: extreme("min"),
  max: extreme("max"),
  sum: series("sum"),
  product: series("product"),
  integral: series("integral"),
  mean(cx, call) {
    const operands = bind(cx, call, ["a", "from", "to"], 1);
    if (!operands) return UNKNOWN;
    const inTime = isHistory(operands[0]!.value) || call.arguments.length > 1;
    return inTime ? overTime(cx, "mean", operands) : overPlace(cx, "place_mean", operands[0]!);
  },
  peak: statistic("peak"),
  peak_time: statistic("peak_time"),
  final: statistic("final", ["a"]),
  error,
  frequency: fixed(["n"], (cx, { value, span }) => {
    const mode = quantity(cx, value, span, {
      what: "the number of a mode",
      dimension: d.NUMBER,
      range: POSITIVE,
      whole: true,
    });
    return mode ? scalar(apply("frequency", mode), cx.unitless ? undefined : d.FREQUENCY) : UNKNOWN;
  }),
  rayleigh: fixed(["ratio", "f1", "f2"], rayleigh),
  table: openTable,
};
