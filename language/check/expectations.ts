/** `expect`. */
import { NOT_NEGATIVE } from "../catalog/entry.ts";
import { constantOf } from "../evaluate.ts";
import type { Display, Expectation, Probe, Stage } from "../model.ts";
import { cover, type Span, textOf } from "../source.ts";
import type { Expression, Statement } from "../syntax/tree.ts";
import { childrenOf } from "../syntax/walk.ts";
import { apply, inTime, isStatistic, subterms, type Term } from "../term.ts";
import { brief, count } from "../wording.ts";
import type { Context } from "./context.ts";
import { celsiusError, pairwise, reading } from "./operators.ts";
import { asCondition, dependsOnly, quantity } from "./require.ts";
import { clauseOf } from "./shape.ts";
import { displayFitting, displayOf } from "./units.ts";
import { leaves, scalar, type Value } from "./value.ts";

/** The parts of an expression, but for those inside calls, which may use a series' variable or the time. */
function outerParts(node: Expression): Expression[] {
  return [node, ...node.kind === "call" ? [] : childrenOf(node).flatMap(outerParts)];
}

function length(terms: readonly Term[]): Term {
  return terms.length === 1
    ? apply("abs", terms[0]!)
    : apply("sqrt", terms.map((term) => apply("mul", term, term)).reduce((a, b) => apply("add", a, b)));
}

function termsOf(value: Value): Term[] {
  return leaves(value)?.map((leaf) => leaf.scalar.term) ?? [];
}

/** `A == B within TOL`. */
function closeness(cx: Context, node: Expression, tolerance: Expression): Term | undefined {
  if (node.kind !== "compare" || node.operators.join() !== "==") {
    return cx.report.error(
      "misplaced",
      tolerance.span,
      "`within` belongs to a comparison with `==`",
      "write `A == B within TOL`, or remove it",
    );
  }
  const [a, b] = node.operands.map((side) => ({ value: cx.evaluate(side, "expect"), span: side.span }));
  const miss = pairwise(
    cx,
    a!,
    b!,
    "compare",
    (x, y) => scalar(apply("sub", x.term, y.term), x.dimension ?? y.dimension),
  );
  const relative = tolerance.kind === "number" && tolerance.unit !== undefined && textOf(tolerance.unit.span) === "%";
  const dimension = relative ? undefined : leaves(miss)?.[0]?.scalar.dimension;
  const given = cx.evaluate(tolerance, "expect");
  if (given.kind === "scalar" && given.level === "celsius") {
    return void celsiusError(
      cx,
      tolerance.span,
      "a tolerance is a difference, but this is a point on the Celsius scale",
    );
  }
  const allowed = quantity(cx, given, tolerance.span, {
    what: "the tolerance",
    dimension,
    range: NOT_NEGATIVE,
    may: ["results"],
  });
  if (miss.kind === "unknown" || !allowed) return undefined;
  if (termsOf(miss).length === 0) {
    return cx.report.error("type", node.span, "there is nothing here to compare", "put a value between the brackets");
  }
  const size = length(leaves(b!.value)!.map(({ scalar }) => reading(scalar, scalar.term)));
  if (relative && constantOf(size) === 0) {
    return cx.report.error("range", tolerance.span, "a percentage of 0 allows nothing", "give an absolute tolerance");
  }
  return apply("le", length(termsOf(miss)), relative ? apply("mul", allowed, size) : allowed);
}

/** Whether the run can give what the term reads. */
function isAnswerable(cx: Context, term: Term, span: Span, stages: readonly Stage[]): boolean {
  const errors = cx.report.errorCount;
  const analyses = stages.map((stage) => stage.analysis);
  if (analyses.includes(undefined)) return true;
  const modes = analyses.find((analysis) => analysis?.kind === "modes");
  const end = Math.max(0, ...analyses.map((analysis) => analysis?.kind === "modes" ? 0 : analysis?.until ?? 0));
  for (const part of subterms(term)) {
    const value = part.args[0] && constantOf(part.args[0]);
    if (part.op === "frequency" && !modes) {
      cx.report.error("missing", span, "`frequency` needs the modes", "add `analysis modes`");
    } else if (part.op === "frequency" && value! > modes!.count) {
      cx.report.error(
        "range",
        span,
        `the analysis finds only ${count(modes!.count, "mode")}`,
        `give it \`count = ${value}\``,
      );
    } else if (part.op === "history" || isStatistic(part)) {
      const times = part.args.slice(0, part.op === "history" ? 1 : 2).map((arg) => constantOf(arg) ?? NaN).filter(
        Number.isFinite,
      );
      const outside = times.find((time) => time < 0 || time > end * (1 + 1e-9));
      if (outside !== undefined) {
        cx.report.error(
          "range",
          span,
          `the run lasts from 0 to ${brief(end)} s, and has no time ${brief(outside)} s`,
          "choose a time within it",
        );
      }
    }
  }
  return cx.report.errorCount === errors;
}

/** Values are shown in the unit of a literal that they are compared with, or else in that of their probe. */
function displayFor(sides: readonly Expression[], value: Value, probes: readonly Probe[]): Display {
  const dimension = leaves(value)?.[0]?.scalar.dimension;
  const literal = sides.map((side) => side.kind === "unary" ? side.operand : side).find((side) =>
    side.kind === "number" && side.unit
  );
  if (literal?.kind === "number") return displayOf(dimension, textOf(literal.unit!.span));
  const read = new Set([...subterms(...termsOf(value))].map((term) => term.name));
  const column = probes.flatMap((probe) => probe.columns).find((c) =>
    read.has(c.name) && String(c.dimension) === String(dimension)
  );
  return column?.display ?? displayOf(dimension);
}

export function checkExpectation(
  cx: Context,
  statement: Statement,
  stages: readonly Stage[],
  probes: readonly Probe[],
): Expectation | undefined {
  const [node] = statement.heads;
  if (!node || statement.broken) return undefined;
  const tolerance = clauseOf(statement, "within")?.values[0];
  let holds = tolerance
    ? closeness(cx, node, tolerance)
    : asCondition(cx, cx.evaluate(node, "expect"), node.span, "what is expected");
  if (!holds) return undefined;
  if (inTime(holds)) {
    const cure = "take a probe at a time, as in `mid(1 s)`, or use `final(mid)` or `peak(mid)`";
    return cx.report.error("type", node.span, "this claim varies with time", cure);
  }
  if (!dependsOnly(cx, holds, node.span, "`expect`", ["results"]) || !isAnswerable(cx, holds, node.span, stages)) {
    return undefined;
  }
  const parts = outerParts(node);
  // A comparison with NaN is false, and `not` must not turn that into a pass.
  const compared = parts.flatMap((part) => part.kind === "compare" ? part.operands : []);
  const values = compared.map((side) => cx.evaluate(side, "expect"));
  holds = values.flatMap(termsOf).reduce((all, term) => apply("min", all, apply("eq", term, term)), holds);

  const operands = (): ReturnType<Expectation["operands"]> => {
    const sides = node.kind === "compare" ? node.operands : [];
    const display = sides.length > 0
      ? displayFor(sides, values.find((value) => leaves(value)?.[0]?.scalar.dimension) ?? values[0]!, probes)
      : undefined;
    return compared.flatMap((side, i) =>
      (leaves(values[i]!) ?? []).filter(() => sides.length === 0 || sides.includes(side)).filter(() =>
        (side.kind === "unary" ? side.operand : side).kind !== "number"
      ).map(
        ({ path, scalar }) => {
          return { text: textOf(side.span) + path, term: scalar.term, display: displayFitting(scalar, display) };
        },
      )
    );
  };
  const errors = parts.filter((part) => part.kind === "call" && textOf(part.callee.span) === "error")
    .flatMap((call) => termsOf(cx.evaluate(call, "expect")).map((term) => ({ text: textOf(call.span), term })));
  const span = cover(node.span, (tolerance ?? node).span);
  return { span, text: textOf(span).replace(/\s+/g, " "), holds, operands, errors };
}
