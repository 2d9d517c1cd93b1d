/** Definitions, references and renaming, across `use`. */
import type { Span } from "../source.ts";
import { normalName, scan } from "../syntax/lexer.ts";
import * as T from "../syntax/tokens.ts";
import type { Analysis } from "./analysis.ts";
import { isSame, type Mention } from "./mentions.ts";

/** Where a mention's name is introduced. A label or a side of a polygon may be so more than once. */
export function definitionsOf({ mentions }: Analysis, mention: Mention): Span[] {
  return mention.binder
    ? [mention.binder]
    : mentions.filter((other) => other.defines && isSame(other, mention)).map(({ span }) => span);
}

const keyOf = ({ source, start }: Span) => `${start} ${source.path}`;

/** Of `others`, the models that see the same definition. */
function sharing(analysis: Analysis, mention: Mention, others: () => Iterable<Analysis>): Analysis[] {
  const [home] = ["value", "material", "local"].includes(mention.role) ? definitionsOf(analysis, mention) : [];
  return [
    analysis,
    ...home ? [...others()].filter((other) => definitionsOf(other, mention).map(keyOf).includes(keyOf(home))) : [],
  ];
}

export function referencesOf(analysis: Analysis, mention: Mention, others: () => Iterable<Analysis>): Mention[] {
  const all = sharing(analysis, mention, others).flatMap(({ mentions }) =>
    mentions.filter((other) => isSame(other, mention))
  );
  return [...new Map(all.map((own) => [keyOf(own.span), own])).values()];
}

/** Why a mention cannot take a name, if it cannot. */
export function renameFault(
  analysis: Analysis,
  mention: Mention,
  name: string,
  others: () => Iterable<Analysis>,
): string | undefined {
  const tokens = scan(name);
  if (tokens.length !== 1 || tokens[0]!.tokenType !== T.Word || tokens[0]!.image.length !== name.length) {
    return `\`${name}\` is not a name`;
  }
  if (T.RESERVED.has(name) && (mention.role !== "local" || name === "pi")) return `\`${name}\` is reserved`;
  // In an expression, any of these could capture another.
  const inExpressions = ["value", "local", "built-in", "field"];
  const rivals = inExpressions.includes(mention.role) ? inExpressions : [mention.role];
  const home = analysis.statements.find(({ span }) =>
    span.source === mention.binder?.source && span.start <= mention.binder.start && mention.binder.start < span.end
  )?.span;
  const isNear = ({ span }: Mention) =>
    !home || (span.source.path === home.source.path && home.start <= span.start && span.start < home.end);
  const isTaken = ({ mentions }: Analysis) =>
    mentions.some((other) =>
      other.name === normalName(name) && rivals.includes(other.role) && !isSame(other, mention) && isNear(other)
    );
  return sharing(analysis, mention, others).some(isTaken) ? `\`${name}\` already means something else here` : undefined;
}
