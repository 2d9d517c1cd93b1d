/** Quick fixes. Each does what its diagnostic's cure says, so the two cannot disagree. */
import type { Diagnostic } from "../diagnostics.ts";
import { headOf, textOf } from "../source.ts";
import { entriesOf, statementsIn } from "../syntax/walk.ts";
import { siUnit } from "../units/dimension.ts";
import type { Analysis } from "./analysis.ts";
import { propertiesIn, propertyNamed } from "./vocabulary.ts";

export interface Fix {
  readonly title: string;
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

const REPLACEMENT =
  /(?:did you mean|add a unit, as in|drop the unit:) `([^`]*)`\??$|^standard gravity is `(.*)`$|^write `(field\.\w+)` for/;

/** A new property gets a zero with its unit. For nearly all that is out of range, so it stays marked until it is set. */
function missingProperties(analysis: Analysis, { span, cure }: Diagnostic): Fix | undefined {
  const statement = statementsIn(analysis.statements).findLast((own) => analysis.holds(own.span, span.start));
  if (!statement || !cure.startsWith("add `")) return undefined;
  const [head] = statement.heads;
  const properties = propertiesIn(
    statement.word.name,
    head?.kind === "name" ? head.name : undefined,
    analysis.model.physics?.kind,
  );
  const lacking = [...cure.slice(4).matchAll(/(?<=[`{,] ?)\w+(?=`| = …)/g)].flatMap(([name]) =>
    propertyNamed(properties, name) ?? []
  );
  if (lacking.length === 0) return undefined;
  const entries = lacking.map(({ name, dimension, shape }) => {
    const zero = dimension && !analysis.model.unitless ? `0 ${siUnit(dimension)}`.replace(/ 1$/, "") : "0";
    const size = shape === "vector" ? analysis.names.dimension ?? 1 : 1;
    return `${name} = ${
      shape === "points" ? "[(0, 0), (0, 0), (0, 0)]" : size > 1 ? `(${Array(size).fill(zero).join(", ")})` : zero
    }`;
  }).join(", ");
  const [title, last] = [`Add ${entries}`, entriesOf(statement).at(-1)];
  if (last) return { title, start: last.span.end, end: last.span.end, text: `, ${entries}` };
  const start = headOf(statement.span).end;
  const brace = analysis.source.text.indexOf("{", start) + 1;
  return statement.entries
    ? { title, start: brace, end: brace, text: ` ${entries} ` }
    : { title, start, end: start, text: ` { ${entries} }` };
}

export function fixOf(analysis: Analysis, diagnostic: Diagnostic): Fix | undefined {
  const { span, code, cure } = diagnostic;
  if (code === "missing") return missingProperties(analysis, diagnostic);
  const replacement = cure.match(REPLACEMENT)?.slice(1).find(Boolean);
  if (replacement === undefined) return undefined;
  const needsQuotes = /^["“]/.test(textOf(span)) ||
    (code === "unknown-name" && /[^\p{L}\d_.]/u.test(replacement) && !cure.startsWith("standard"));
  const text = needsQuotes ? `"${replacement}"` : replacement === "stage.time" ? "time" : replacement;
  return { title: `Change to ${text}`, start: span.start, end: span.end, text };
}
