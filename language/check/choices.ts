/** The `integrator`, `solver` and `newton` statements. */
import { type Entry, named } from "../catalog/entry.ts";
import { NEWTON } from "../catalog/nonlinear.ts";
import type { Choice } from "../model.ts";
import { headOf, type Span } from "../source.ts";
import type { Statement } from "../syntax/tree.ts";
import type { Context } from "./context.ts";
import { kindNamed, readProperties, Settings } from "./properties.ts";

export function chosen({ name: kind, properties }: Entry, given: Settings, span: Span): Choice {
  const valuesOf = <T>(read: (name: string) => T | undefined, hasChoices: boolean) =>
    Object.fromEntries(
      properties.filter(({ choices }) => Boolean(choices) === hasChoices).flatMap(({ name }) => {
        const value = read(name);
        return value === undefined ? [] : [[name, value] as const];
      }),
    );
  return {
    kind,
    span,
    settings: valuesOf((name) => given.number(name), false),
    words: valuesOf((name) => given.choice(name), true),
  };
}

export function byDefault(entries: readonly Entry[], kind: string, span: Span): Choice {
  const entry = named(entries, kind)!;
  return chosen(entry, new Settings(entry.properties, span), span);
}

/** What the catalog's ranges cannot say. */
function checkCounts(
  { report }: Context,
  { settings: { terms, substeps, intervals }, words }: Choice,
  given: Settings,
): void {
  for (const name of words.preconditioner === "jacobi" ? given.names : []) {
    if (!["preconditioner", "tolerance"].includes(name)) {
      report.error(
        "unused",
        given.span(name),
        `\`jacobi\` has no \`${name}\``,
        "remove it, or use `preconditioner = fsai`",
      );
    }
  }
  if (terms !== undefined && terms % 2 === 1) {
    report.error(
      "range",
      given.span("terms"),
      `Stehfest's sum needs an even number of terms, but this is ${terms}`,
      `give ${terms - 1} or ${terms + 1}`,
    );
  }
  if (substeps && intervals && substeps % intervals !== 0) {
    report.error(
      "range",
      given.span("intervals"),
      `${intervals} intervals do not divide ${substeps} sub-steps`,
      "give a divisor, or remove `intervals`",
    );
  }
  const count = intervals ?? substeps ?? 0;
  if (words.quadrature === "simpson" && count % 2 === 1) {
    const message = `Simpson's rule needs an even number of intervals, but this gives it ${count}`;
    report.error(
      "range",
      given.span(intervals ? "intervals" : "substeps"),
      message,
      `give ${count + 1}, or use \`quadrature = trapezoid\``,
    );
  }
}

/** A cell of grains answers a strain only as closely as it has come to rest. */
const ROUGH_TOLERANCE = 1e-3;

export function newtonOf(cx: Context, statement: Statement | undefined, start: Span, isRough: boolean): Choice {
  const given = statement
    ? readProperties(cx, statement, NEWTON.properties, "`newton`")
    : new Settings(NEWTON.properties, start);
  const own = chosen(NEWTON, given, statement ? headOf(statement.span) : start);
  return isRough && !given.has("tolerance")
    ? { ...own, settings: { ...own.settings, tolerance: ROUGH_TOLERANCE } }
    : own;
}

export function choiceOf(
  cx: Context,
  statement: Statement | undefined,
  entries: readonly Entry[],
  what: string,
): Choice | undefined {
  const entry = statement?.heads[0] && kindNamed(cx, statement.heads[0], entries, what);
  if (!entry) return undefined;
  const given = readProperties(cx, statement, entry.properties, `\`${entry.name}\``);
  const choice = chosen(entry, given, headOf(statement.span));
  checkCounts(cx, choice, given);
  return choice;
}
