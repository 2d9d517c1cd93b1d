/** The outline, the folds and the colours of a file. */
import { SymbolKind } from "vscode-languageserver";
import { headOf, type Span, textOf } from "../source.ts";
import { scan } from "../syntax/lexer.ts";
import * as T from "../syntax/tokens.ts";
import type { Statement } from "../syntax/tree.ts";
import { statementsIn } from "../syntax/walk.ts";
import type { Analysis } from "./analysis.ts";
import type { Mention } from "./mentions.ts";

export interface Heading {
  readonly name: string;
  readonly detail: string;
  readonly kind: SymbolKind;
  readonly span: Span;
  readonly nameSpan: Span;
  readonly children: readonly Heading[];
}

const KINDS = new Map<string, SymbolKind>(Object.entries({
  ...{ let: SymbolKind.Variable, param: SymbolKind.Constant, probe: SymbolKind.Field, material: SymbolKind.Struct },
  ...{ region: SymbolKind.Namespace, boundary: SymbolKind.Namespace, stage: SymbolKind.Module },
}));

function own({ statements, source }: Analysis): Statement[] {
  return statements.filter(({ span }) => span.source === source);
}

export function outline(analysis: Analysis): Heading[] {
  const names = new Map(
    analysis.mentions.filter(({ defines, role }) => defines && (role !== "side" || defines.word.name !== "mesh")).map((
      mention,
    ) => [mention.defines, mention]),
  );
  const heading = (statement: Statement): Heading => {
    const { word, span, entries = [], heads: [head] } = statement;
    const { name = textOf(headOf(span)).replace(/\s+/g, " ").slice(0, 60), span: nameSpan = word.span } =
      names.get(statement) ?? {};
    const kind = word.name === "let" && head?.kind === "call"
      ? SymbolKind.Function
      : KINDS.get(word.name) ?? SymbolKind.Object;
    return {
      name: name.trim() || word.name,
      detail: names.has(statement) ? word.name : "",
      kind,
      span,
      nameSpan,
      children: word.name === "stage" ? entries.map(heading) : [],
    };
  };
  return own(analysis).map(heading);
}

/** Statements and runs of comments; those on one line are for the caller to drop. */
export function folds(analysis: Analysis): { start: number; end: number; kind?: "comment" }[] {
  const { text } = analysis.source;
  // A closing bracket on a line of its own stays in view.
  const statements = statementsIn(own(analysis)).map(({ span }) => ({
    start: span.start,
    end: span.start + textOf(span).replace(/\s*\n\s*[)\]}]$/, "").length,
  }));
  const comments = [...text.matchAll(/^[ \t]*#.*(?:\r?\n[ \t]*#.*)+/gm)].map((run) => ({
    start: run.index,
    end: run.index + run[0].length,
    kind: "comment" as const,
  }));
  return [...statements, ...comments];
}

export const TOKEN_TYPES = [
  "keyword",
  "variable",
  "parameter",
  "function",
  "property",
  "enumMember",
  "class",
  "namespace",
  "type",
  "number",
  "string",
  "comment",
] as const;
export const TOKEN_MODIFIERS = ["declaration", "defaultLibrary"] as const;
type TokenType = typeof TOKEN_TYPES[number];

const BY_ROLE: Partial<Record<Mention["role"], TokenType>> = {
  ...{
    statement: "keyword",
    value: "variable",
    local: "parameter",
    "built-in": "function",
    field: "variable",
    property: "property",
  },
  ...{
    kind: "enumMember",
    material: "class",
    region: "namespace",
    side: "namespace",
    stage: "namespace",
    label: "namespace",
  },
};

/** In the order of the text. `modifiers` has a bit for each of `TOKEN_MODIFIERS`. A unit is a type. */
export function colours(analysis: Analysis): { start: number; end: number; type: TokenType; modifiers: number }[] {
  const { source, names } = analysis;
  const mentions = new Map(
    analysis.mentions.filter(({ span }) => span.source === source).map((mention) => [mention.span.start, mention]),
  );
  return scan(source.text).flatMap(({ tokenType, startOffset: start, image, payload }) => {
    const [end, mention] = [start + image.length, tokenType === T.Word ? mentions.get(start) : undefined];
    const piece = (type: TokenType, from = start, to = end, modifiers = 0) => ({
      start: from,
      end: to,
      type,
      modifiers,
    });
    if (tokenType === T.Quantity) {
      return [
        piece("number", start, start + payload.digits.length),
        ...payload.factors ? [piece("type", payload.factors[0].at)] : [],
      ];
    }
    if (mention) {
      const type = mention.role === "value" && names.definitions.get(mention.name)?.parameters
        ? "function"
        : BY_ROLE[mention.role];
      return type
        ? piece(
          type,
          start,
          end,
          +Boolean(mention.defines) + 2 * +(mention.role === "built-in" || mention.role === "field"),
        )
        : [];
    }
    const type = tokenType === T.Comment
      ? "comment"
      : tokenType === T.Text
      ? "string"
      : tokenType === T.BareUnit
      ? "type"
      : tokenType !== T.Word && T.RESERVED.has(image)
      ? "keyword"
      : undefined;
    return type ? piece(type) : [];
  });
}
