/** Parses a text that changes a little at a time. Statements that have not changed are kept, and moved to their new place. */
import { Report } from "../diagnostics.ts";
import type { Source } from "../source.ts";
import { parse } from "./parser.ts";
import { RESERVED } from "./tokens.ts";
import type { Statement } from "./tree.ts";

/** Some whole statements, with all in them that holds an offset. */
interface Piece {
  readonly statements: readonly Statement[];
  readonly spans: { source: Source; start: number; end: number }[];
  readonly factors: { at: number }[];
  offset: number;
}

/** Comments and texts, which hide braces; braces; and a line that starts with two names, as only a statement does. */
const LANDMARKS = /#.*|"[^"\r\n]*"|[“”„]|[{}]|\n(?=([a-z]+) ([a-zA-Z_]\w*)[ (:])/g;
/** Follows a piece that has errors, so that it ends as it does in the whole text. */
const SEQUEL = "let a = 0";

/** Where the pieces start. */
function cuts(text: string): number[] {
  const starts = [0];
  let depth = 0;
  LANDMARKS.lastIndex = 0;
  for (let match; (match = LANDMARKS.exec(text));) {
    const found = match[0], word = match[1], head = match[2], { index } = match;
    // After a curly quote, what is text and what is not takes the lexer to tell.
    if ("“”„".includes(found)) break;
    if (found === "{" || found === "}") depth = Math.max(0, depth + (found === "{" ? 1 : -1));
    else if (word && depth === 0 && !RESERVED.has(word) && !RESERVED.has(head!)) starts.push(index + 1);
  }
  return starts;
}

function pieceOf(statements: readonly Statement[], more: unknown): Piece {
  const piece: Piece = { statements, spans: [], factors: [], offset: 0 };
  const seen = new Set<object>([statements, [more]]);
  for (const part of seen) {
    if ("source" in part) piece.spans.push(part as Piece["spans"][number]);
    else if ("at" in part && "exponent" in part) piece.factors.push(part as Piece["factors"][number]);
    else for (const inner of Object.values(part)) if (typeof inner === "object") seen.add(inner);
  }
  return piece;
}

/** Each version takes over the source and the trees of the one before, which must then no longer be used. */
export class Reparser {
  #pieces = new Map<string, Piece[]>();

  /** One object stands for all versions, so that the spans that are kept need not be told of each. */
  readonly #source = { path: "", text: "" };

  /** The source to parse next. */
  update(source: Source): Source {
    return Object.assign(this.#source, source);
  }

  parse(report: Report): Statement[] {
    const source = this.#source;
    const [old, starts] = [this.#pieces, cuts(source.text)];
    this.#pieces = new Map();
    return starts.flatMap((offset, i) => {
      const text = source.text.slice(offset, starts[i + 1]);
      let [piece, own] = [old.get(text)?.pop(), undefined as Report | undefined];
      if (!piece) {
        const sequel = i + 1 < starts.length ? SEQUEL : "";
        const statements = parse({ path: source.path, text: text + sequel }, own = new Report());
        piece = pieceOf(statements.filter(({ span }) => span.start < text.length), own.diagnostics);
      }
      const shift = offset - piece.offset;
      if (own) { for (const span of piece.spans) span.source = this.#source; }
      if (shift !== 0) { for (const span of piece.spans) span.start += shift, span.end += shift; }
      if (shift !== 0) { for (const factor of piece.factors) factor.at += shift; }
      piece.offset = offset;
      if (own?.errorCount) own.diagnostics.forEach((diagnostic) => report.add(diagnostic));
      else this.#pieces.get(text)?.push(piece) ?? this.#pieces.set(text, [piece]);
      // The checker marks statements as broken, so it gets copies.
      return piece.statements.map(copy);
    });
  }
}

function copy(statement: Statement): Statement {
  const { word, label, heads, value, clauses, entries, span, afterComma, broken } = statement;
  return {
    word,
    label,
    heads,
    value,
    clauses,
    entries: word.name === "stage" ? entries?.map(copy) : entries,
    span,
    afterComma,
    broken,
  };
}
