/** Gives an expression its value: checks its types and dimensions, and builds its terms. */
import { constantOf } from "../evaluate.ts";
import { textOf } from "../source.ts";
import type { Expression, Name } from "../syntax/tree.ts";
import { apply, number, RESULTS, substitute, type Term } from "../term.ts";
import * as d from "../units/dimension.ts";
import { toSi } from "../units/unit.ts";
import { listOf, suggest } from "../wording.ts";
import { bind } from "./calls.ts";
import type { Context } from "./context.ts";
import { add, compare, like, multiply, type Operand, pairwise, raise } from "./operators.ts";
import { allOf, asCondition, asScalar, hasDimension, quantity } from "./require.ts";
import { readUnit } from "./units.ts";
import { type Call, compound, dependsOn, kindOf, mapScalars, scalar, UNKNOWN, type Value } from "./value.ts";

type Node<Kind> = Extract<Expression, { kind: Kind }>;

/** The names that an expression can see. */
export interface Scope {
  readonly cx: Context;
  lookUp(name: Name): Value;
  /** The value of `field.NAME` or `stage.NAME`, unless the model has taken the name before the dot. */
  qualified(space: Name, name: Name): Value | undefined;
  /** The dimension of one of the model's own names, without any report. */
  dimensionOf(name: string): d.Dimension | undefined;
  with(name: Name, value: Value): Scope;
  /** Runs `work` unless the model's expressions have grown too large or too deep. */
  metered(expression: Expression, work: () => Value): Value;
}

function literal(scope: Scope, node: Node<"number">, sign: number): Value {
  const { cx } = scope;
  if (!node.unit) return scalar(number(sign * node.value + 0), cx.unitless || node.value === 0 ? undefined : d.NUMBER);
  const unit = readUnit(cx, node.unit, (name) => scope.dimensionOf(name));
  if (!unit) return UNKNOWN;
  const [term, dimension] = [number(toSi(sign * node.value, unit)), cx.unitless ? undefined : unit.dimension];
  return {
    kind: "scalar",
    term,
    dimension,
    angle: unit.angle,
    level: unit.offset && dimension ? "celsius" : undefined,
  };
}

function condition(term: Term | undefined): Value {
  return term ? { kind: "condition", term } : UNKNOWN;
}

function operand(scope: Scope, node: Expression): Operand {
  return { value: valueOf(scope, node), span: node.span };
}

function conditionOf(scope: Scope, node: Expression, what: string): Term | undefined {
  return asCondition(scope.cx, valueOf(scope, node), node.span, what);
}

function unary(scope: Scope, node: Node<"unary">): Value {
  if (node.operator === "not") {
    const term = conditionOf(scope, node.operand, "what follows `not`");
    return condition(term && apply("sub", 1, term));
  }
  const sign = node.operator === "-" ? -1 : 1;
  // `-5 degC` is a point on the scale, not the negative of one.
  if (node.operand.kind === "number") return literal(scope, node.operand, sign);
  const factor = { value: scalar(number(sign), scope.cx.unitless ? undefined : d.NUMBER), span: node.span };
  return multiply(scope.cx, "mul", factor, operand(scope, node.operand));
}

function binary(scope: Scope, { operator, left, right }: Node<"binary">): Value {
  if (operator === "and" || operator === "or") {
    const [a, b] = [left, right].map((side) => conditionOf(scope, side, `each side of \`${operator}\``));
    return condition(a && b && apply(operator === "and" ? "min" : "max", a, b));
  }
  const [a, b] = [operand(scope, left), operand(scope, right)];
  if (operator === "^") return raise(scope.cx, a, b);
  if (operator === "+" || operator === "-") return add(scope.cx, operator === "+" ? "add" : "sub", a, b);
  return multiply(scope.cx, operator === "*" ? "mul" : "div", a, b);
}

function chain(scope: Scope, node: Node<"compare">): Value {
  const operands = node.operands.map((side) => operand(scope, side));
  const directions = new Set(node.operators.map((operator) => operator[0]));
  if (directions.size > 1 || (directions.has("!") && node.operators.length > 1)) {
    const message = "a chain of comparisons must run in one direction";
    return scope.cx.report.error("type", node.span, message, "join the comparisons with `and`") ?? UNKNOWN;
  }
  const links = allOf(node.operators.map((operator, i) => compare(scope.cx, operator, operands[i]!, operands[i + 1]!)));
  return condition(links?.reduce((a, b) => apply("min", a, b)));
}

function conditional(scope: Scope, node: Node<"if">): Value {
  const test = conditionOf(scope, node.condition, "what follows `if`");
  const [yes, no] = [operand(scope, node.then), operand(scope, node.else)];
  if (!test || yes.value.kind === "unknown" || no.value.kind === "unknown") return UNKNOWN;
  if (yes.value.kind === "condition" && no.value.kind === "condition") {
    return condition(apply("if", test, yes.value.term, no.value.term));
  }
  const isNumeric = [yes, no].every(({ value }) => value.kind === "scalar" || value.kind === "compound");
  const constant = constantOf(test);
  if (!isNumeric && constant !== undefined) return (constant ? yes : no).value;
  return pairwise(scope.cx, yes, no, "choose between", (a, b) => like(a, b, apply("if", test, a.term, b.term)));
}

function member(scope: Scope, node: Node<"member">): Value {
  const special = node.object.kind === "name" ? scope.qualified(node.object, node.member) : undefined;
  if (special) return special;
  const object = valueOf(scope, node.object);
  if (object.kind === "unknown") return object;
  const { name, span } = node.member;
  const message = `\`${textOf(node.object.span)}\` has no component \`${name}\``;
  if (object.kind !== "compound") {
    return scope.cx.report.error("type", span, message, `it is ${kindOf(object)}: remove \`.${name}\``) ?? UNKNOWN;
  }
  // A symmetric tensor keeps `xy` and answers to `yx` too.
  const index = object.labels.indexOf(object.labels.includes(name) || name.length !== 2 ? name : name[1]! + name[0]!);
  if (index >= 0) return object.items[index]!;
  const cure = object.shape === "list"
    ? `take an item by number, as in \`${textOf(node.object.span)}(1)\``
    : suggest(name, object.labels, `it has ${listOf(object.labels, "and")}`);
  return scope.cx.report.error("unknown-name", span, message, cure) ?? UNKNOWN;
}

/** A series asks this of one long list at each of its items. */
const histories = new WeakMap<Value, boolean>();

function holdsHistory(value: Value): boolean {
  if (!histories.has(value)) histories.set(value, dependsOn(value, RESULTS) && dependsOn(value, "t"));
  return histories.get(value)!;
}

/** `mid(0.1 s)` takes a history at a time, and `masses(2)` an item of a list. */
function select(cx: Context, callee: Value, call: Call): Value {
  const isHistory = holdsHistory(callee);
  const [given] = bind(cx, call, [isHistory ? "t" : "n"]) ?? [];
  const at = given && asScalar(cx, given.value, given.span, "the argument");
  if (!at) return UNKNOWN;
  const isIndex = !isHistory ||
    (callee.kind === "compound" && callee.shape === "list" &&
      (cx.unitless || d.same(at.dimension ?? d.TIME, d.NUMBER)));
  if (callee.kind === "compound" && isIndex) {
    const need = { what: "an index", dimension: d.NUMBER, whole: true, range: { from: 1, to: callee.items.length } };
    const index = quantity(cx, at, given.span, need);
    index?.free.forEach((counter) => cx.indexing.add(counter));
    return callee.items[(index?.value ?? 0) - 1] ?? UNKNOWN;
  }
  if (!hasDimension(cx, at, given.span, "the argument of a probe", d.TIME)) return UNKNOWN;
  return mapScalars(callee, (item) => ({ ...item, term: substitute(item.term, { t: at.term }) }));
}

function invoke(scope: Scope, node: Node<"call">): Value {
  const callee = valueOf(scope, node.callee);
  const call: Call = {
    name: textOf(node.callee.span),
    span: node.span,
    arguments: node.arguments,
    evaluate: (argument, extra) => valueOf(extra ? scope.with(...extra) : scope, argument),
  };
  if (callee.kind === "function") return callee.call(call);
  if (callee.kind === "compound" || holdsHistory(callee)) {
    return select(scope.cx, callee, call);
  }
  if (callee.kind !== "unknown") {
    scope.cx.report.error(
      "type",
      node.callee.span,
      `\`${call.name}\` is ${kindOf(callee)}, not a function`,
      "to multiply, put `*` before the bracket",
    );
  }
  // The arguments may hold faults of their own, unless they use the variable of a misspelt series.
  if (!node.arguments.some(({ value }) => value.kind === "range")) {
    node.arguments.forEach(({ name, value }) => name || call.evaluate(value));
  }
  return UNKNOWN;
}

export function valueOf(scope: Scope, node: Expression): Value {
  return scope.metered(node, () => {
    const { report } = scope.cx;
    switch (node.kind) {
      case "number":
        return literal(scope, node, 1);
      case "string":
        return { kind: "text", text: node.value };
      case "boolean":
        return condition(number(+node.value));
      case "name":
        return scope.lookUp(node);
      case "unary":
        return unary(scope, node);
      case "binary":
        return binary(scope, node);
      case "compare":
        return chain(scope, node);
      case "if":
        return conditional(scope, node);
      case "vector":
      case "list":
        return compound(node.kind, node.items.map((item) => valueOf(scope, item)));
      case "member":
        return member(scope, node);
      case "call":
        return invoke(scope, node);
      case "range":
        return report.error(
          "type",
          node.span,
          "a range belongs in `sum`, `product` or `integral`",
          "give a single value",
        ) ?? UNKNOWN;
      case "block":
      case "unit":
        return report.error("type", node.span, `a ${node.kind} cannot stand here`, "give a value") ?? UNKNOWN;
    }
  });
}
