/** The formatter. It sets the spaces and the indentation, and keeps the author's line breaks and comments. */
import { type IToken, tokenMatcher } from "chevrotain";
import { Report } from "../diagnostics.ts";
import type { Source } from "../source.ts";
import { scan } from "./lexer.ts";
import { parse } from "./parser.ts";
import * as T from "./tokens.ts";
import { statementsIn } from "./walk.ts";

const OPENERS = [T.OpenRound, T.OpenSquare, T.OpenCurly];
const CLOSERS = [T.CloseRound, T.CloseSquare, T.CloseCurly];
const VALUE_ENDS = [T.Word, T.Quantity, T.Text, T.Truth, ...CLOSERS];

/** A token as it is printed. Typeset operators become plain; names, texts and comments stay as they are. */
function printed(token: IToken, text: string): string {
  const written = text.slice(token.startOffset, token.startOffset + token.image.length);
  if (token.tokenType === T.Text) return `"${written.slice(1, -1)}"`;
  if (token.tokenType === T.Quantity) {
    return `${token.payload.digits} ${token.image.slice(token.payload.digits.length).trim()}`.trim();
  }
  return token.tokenType === T.Word || token.tokenType === T.Comment ? written.trimEnd() : token.image;
}

/** `endsValue` says whether a token ends a value, which a statement's own word does not. */
function gap(
  before: IToken,
  token: IToken,
  earlier: IToken | undefined,
  endsValue: (token?: IToken) => boolean,
): string {
  const [left, right] = [before.tokenType, token.tokenType];
  const hasUnit = (own?: IToken) => own?.tokenType === T.Quantity && own.payload.factors !== undefined;
  if (right === T.Comment) return "  ";
  if (left === T.OpenCurly && right === T.CloseCurly) return "";
  // Without its spaces, the power in `2 m ^ 2` would become the unit's.
  if (right === T.Caret || left === T.Caret) return hasUnit(right === T.Caret ? before : earlier) ? " " : "";
  if (right === T.Through || left === T.Through) {
    return before.image.endsWith(".") && right === T.Through || token.image.startsWith(".") && left === T.Through
      ? " "
      : "";
  }
  if (
    [T.Comma, T.Colon, T.Dot, T.CloseRound, T.CloseSquare].includes(right) ||
    [T.Dot, T.OpenRound, T.OpenSquare].includes(left)
  ) return "";
  if (right === T.OpenRound && endsValue(before) && left !== T.Quantity) return "";
  return left === T.Sign && !endsValue(earlier) ? "" : " ";
}

/** What the parser would see, to tell whether two texts mean the same. */
function essence(text: string): string {
  const images = scan(text).map((token) =>
    token.tokenType === T.Newline ? "\n" : token.tokenType.name + printed(token, text)
  );
  return images.join(" ").replace(/\s*\n\s*/g, "\n").trim();
}

/** The formatted text; undefined if the source has syntax errors, which go to `report`. */
export function format(source: Source, report = new Report()): string | undefined {
  const { text } = source;
  const words = new Set(statementsIn(parse(source, report)).map(({ word }) => word.span.start));
  if (report.errorCount > 0) return undefined;
  const endsValue = (token?: IToken) =>
    token !== undefined && VALUE_ENDS.includes(token.tokenType) && !words.has(token.startOffset);
  const lines = [""];
  /** For each open bracket, the indentation of its line. */
  const open: { indent: number; token: IToken }[] = [];
  let [indent, last, earlier, onLine] = [0, undefined as IToken | undefined, undefined as IToken | undefined, false];
  for (const token of scan(text)) {
    const type = token.tokenType;
    if (type === T.Newline) {
      if (onLine || (lines.length > 1 && lines.at(-2) !== "")) lines.push("");
      onLine = false;
      continue;
    }
    const closed = CLOSERS.includes(type) ? open.pop() : undefined;
    if (!onLine) {
      const continues = last && tokenMatcher(last, T.Continues) && (last.tokenType !== T.Comma || open.length === 0);
      indent = closed?.indent ?? (open.at(-1)?.indent ?? -1) + 1 + +Boolean(continues);
    }
    lines[lines.length - 1] += (onLine ? gap(last!, token, earlier, endsValue) : "  ".repeat(indent)) +
      printed(token, text);
    if (OPENERS.includes(type)) open.push({ indent, token });
    if (type !== T.Comment) [earlier, last] = [last, token];
    onLine = true;
  }
  while (lines.at(-1) === "") lines.pop();
  const result = lines.map((line) => line + (text.includes("\r\n") ? "\r\n" : "\n")).join("");
  // Where a change of spacing would join or part tokens, the text is left alone.
  return essence(result) === essence(text) ? result : text;
}
