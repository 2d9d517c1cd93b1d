/** Calls of the model's own functions and of the catalog's plain ones. */
import type { FunctionEntry } from "../catalog/functions.ts";
import { constantOf } from "../evaluate.ts";
import type { Term } from "../term.ts";
import * as d from "../units/dimension.ts";
import { count, listOf, suggest } from "../wording.ts";
import type { Context } from "./context.ts";
import type { Operand } from "./operators.ts";
import { allOf, asScalar, hasDimension } from "./require.ts";
import { type Call, scalar, UNKNOWN, type Value } from "./value.ts";

/** The arguments in the order of `parameters`. Those after the first `required` may be absent. */
export function bind(
  cx: Context,
  call: Call,
  parameters: readonly string[],
  required = parameters.length,
): (Operand | undefined)[] | undefined {
  const bound = parameters.map((): Operand | undefined => undefined);
  const usage = () => `write \`${call.name}(${parameters.join(", ")})\``;
  let sound = true;
  for (const [position, { name, value }] of call.arguments.entries()) {
    const index = name ? parameters.indexOf(name.name) : position;
    const operand = { value: call.evaluate(value), span: value.span };
    if (index >= 0 && index < parameters.length && !bound[index]) {
      bound[index] = operand;
      continue;
    }
    sound = false;
    if (name && index < 0) {
      cx.report.error(
        "unknown-property",
        name.span,
        `\`${call.name}\` has no argument \`${name.name}\``,
        suggest(name.name, parameters),
      );
    } else if (bound[index]) {
      cx.report.error(
        "duplicate",
        (name ?? value).span,
        `the argument \`${parameters[index]}\` is given twice`,
        usage(),
      );
    } else {cx.report.error(
        "type",
        value.span,
        `\`${call.name}\` takes ${count(parameters.length, "argument")}`,
        usage(),
      );}
  }
  const absent = parameters.filter((_, i) => i < required && !bound[i]);
  if (sound && absent.length > 0) {
    return cx.report.error("missing", call.span, `\`${call.name}\` also needs ${listOf(absent, "and")}`, usage());
  }
  return sound ? bound : undefined;
}

export function callFunction(cx: Context, entry: FunctionEntry, call: Call): Value {
  const parameters = Object.entries(entry.parameters);
  const operands = bind(cx, call, parameters.map(([name]) => name)) as Operand[] | undefined;
  const what = (i: number) =>
    parameters.length === 1 ? `the argument of \`${entry.name}\`` : `\`${parameters[i]![0]}\` of \`${entry.name}\``;
  const scalars = operands && allOf(operands.map(({ value, span }, i) => asScalar(cx, value, span, what(i))));
  if (!scalars) return UNKNOWN;

  // The first argument that has a dimension settles the free one.
  const leader = scalars.findIndex((given, i) => given.dimension && parameters[i]![1] !== 0);
  const free = leader < 0 ? undefined : d.power(scalars[leader]!.dimension!, 1 / parameters[leader]![1]);
  const fits = scalars.map((given, i) => {
    const [name, power] = parameters[i]!;
    const { span } = operands![i]!;
    if (i !== leader && !hasDimension(cx, given, span, what(i), d.power(free ?? d.NUMBER, power))) return false;
    if (name !== entry.positive || (constantOf(given.term) ?? 1) > 0) return true;
    return cx.report.error("range", span, `${what(i)} must be above 0`, "give a value above 0");
  });
  if (!fits.every(Boolean)) return UNKNOWN;
  const term = entry.build(...scalars.map((given) => given.term) as [Term, Term, Term]);
  const dimension = cx.unitless ? undefined : entry.result === 0 ? d.NUMBER : free && d.power(free, entry.result);
  return { ...scalar(term, dimension), angle: entry.angle ? 1 : (scalars[0]!.angle ?? 0) * entry.result };
}
