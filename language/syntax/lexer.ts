import { createTokenInstance, type IToken, Lexer, tokenMatcher, type TokenType } from "chevrotain";
import type { Report } from "../diagnostics.ts";
import type { Source, Span } from "../source.ts";
import { count } from "../wording.ts";
import * as T from "./tokens.ts";

const lexer = new Lexer(T.TOKENS, { positionTracking: "onlyOffset", skipValidations: true });

const CLOSER = new Map<TokenType, TokenType>([
  [T.OpenRound, T.CloseRound],
  [T.OpenSquare, T.CloseSquare],
  [T.OpenCurly, T.CloseCurly],
]);
const CLOSERS = new Set(CLOSER.values());

/** Of a model with the files that it uses. A token takes some hundred times the memory of its text. */
export const MOST_CHARACTERS = 4_000_000;
const DEEPEST = 100;

/** Undoes what typesetting does to a model. One character replaces one, so offsets stay true. */
function plainText(text: string): string {
  return text
    .replace(/[−‐‑‒–—]/g, "-")
    .replace(/[×·⋅∗]/g, "*")
    .replace(/[∕⁄÷]/g, "/")
    .replace(/ˆ/g, "^")
    .replace(/µ/g, "μ")
    .replace(/[\p{Zs}\u200b\u2060\ufeff]/gu, " ")
    // Curly quotes inside a straight-quoted string are the string's own.
    .replace(/"[^"\r\n]*"|[“”„]/g, (found) => found.length === 1 ? '"' : found);
}

/** Every token of a text, with its line ends and comments. */
export function scan(text: string): IToken[] {
  const { tokens, groups } = lexer.tokenize(plainText(text));
  return tokens.concat(groups.comments!).sort((a, b) => a.startOffset - b.startOffset);
}

/** The spelling under which a name is known: NFC, with ligatures such as `ﬁ` taken apart. */
export function normalName(text: string): string {
  return text.normalize("NFC").replace(/[ﬀ-ﬆµ]/g, (letter) => letter.normalize("NFKC"));
}

export function spanOf(source: Source, token: IToken): Span {
  const start = Number.isNaN(token.startOffset) || token.startOffset < 0
    ? source.text.trimEnd().length
    : token.startOffset;
  return { source, start, end: start + (token.tokenType === T.Newline ? 0 : token.image.length) };
}

export function tooLong(report: Report, span: Span): undefined {
  const message = `a model and the files that it uses may have at most ${count(MOST_CHARACTERS, "character")}`;
  return report.error("limit", span, message, "move its data into a table or a mesh file");
}

/** Whether token `i` ends a line and the next one can only be a statement, as `let a` and `mesh "file"` are. */
export function beforeStatement(tokens: readonly IToken[], i: number): boolean {
  const [end, word, head] = [0, 1, 2].map((ahead) => tokens[i + ahead]?.tokenType);
  return end === T.Newline && word === T.Word && (head === T.Word || head === T.Text);
}

/**
 * The opening brackets that nothing closes. A round or square one must close within its statement and its block.
 * Where they are nested too deeply, `tokens` is cut off before that line.
 */
function unclosed(tokens: IToken[], source: Source, report: Report): Set<IToken> {
  const open: IToken[] = [];
  const found = new Set<IToken>();
  for (const [i, token] of tokens.entries()) {
    if (CLOSER.has(token.tokenType)) open.push(token);
    else if (CLOSERS.has(token.tokenType) || beforeStatement(tokens, i)) {
      const block = open.findLastIndex((o) => o.tokenType === T.OpenCurly);
      const index = open.findLastIndex((o) => CLOSER.get(o.tokenType) === token.tokenType);
      if (token.tokenType === T.Newline) open.splice(block + 1).forEach((o) => found.add(o));
      else if (index >= Math.max(block, 0)) open.splice(index).slice(1).forEach((o) => found.add(o));
    }
    if (open.length > DEEPEST) {
      const message = `brackets and blocks may be nested at most ${DEEPEST} deep`;
      report.error("limit", spanOf(source, token), message, "close them, or name the parts with `let`");
      tokens.length = 1 +
        tokens.findLastIndex((o) => o.tokenType === T.Newline && o.startOffset < open[0]!.startOffset);
      return found;
    }
  }
  return found.union(new Set(open));
}

/**
 * The tokens of a file, keeping only the line ends that part statements. A bracket that is never closed does not
 * join lines, and such a block ends before the next line that is not indented: one slip gives one error.
 */
export function tokenize(source: Source, report: Report): IToken[] {
  if (source.text.length > MOST_CHARACTERS) return tooLong(report, { source, start: 0, end: 0 }) ?? [];
  const all = lexer.tokenize(plainText(source.text)).tokens;
  const loose = unclosed(all, source, report);
  const kept: IToken[] = [];
  const open: IToken[] = [];
  const closeLooseBlocks = (at: number) => {
    while (open.length > 0 && loose.has(open.at(-1)!)) {
      report.error("syntax", spanOf(source, open.pop()!), "this `{` is never closed", "add `}` after its last entry");
      kept.push(createTokenInstance(T.CloseCurly, "", at, at, NaN, NaN, NaN, NaN));
    }
  };
  for (const [i, token] of all.entries()) {
    if (token.tokenType === T.Newline) {
      if (all[i + 1]?.tokenType === T.Word && all[i + 1]!.startOffset === token.startOffset + token.image.length) {
        closeLooseBlocks(token.startOffset);
      }
      const inBrackets = open.length > 0 && open.at(-1)!.tokenType !== T.OpenCurly;
      if (inBrackets || (kept.length > 0 && tokenMatcher(kept.at(-1)!, T.Continues) && !beforeStatement(all, i))) {
        continue;
      }
    } else if (CLOSER.has(token.tokenType)) {
      if (token.tokenType === T.OpenCurly || !loose.has(token)) open.push(token);
    } else if (open.length > 0 && CLOSER.get(open.at(-1)!.tokenType) === token.tokenType) open.pop();
    kept.push(token);
  }
  closeLooseBlocks(source.text.length);
  return kept;
}
