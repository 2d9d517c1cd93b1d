import { createToken, type CustomPatternMatcherFunc, Lexer, type TokenType } from "chevrotain";
import { scanUnit } from "../units/unit.ts";
import { CLAUSE_WORDS } from "./tree.ts";

/** Names with a fixed meaning. They are lexed as names, since `x y z t` may name a function's arguments. */
export const RESERVED_NAMES: ReadonlySet<string> = new Set(["pi", "x", "y", "z", "t"]);
const KEYWORDS = ["if", "then", "else", "and", "or", "not", "true", "false", ...CLAUSE_WORDS];
export const RESERVED: ReadonlySet<string> = new Set([...KEYWORDS, ...RESERVED_NAMES]);

// `ρ_b^0` and `ρ_b⁰` are one name where they are given a value.
const NAME = /(?:ρ|rho)_b(?:\^0|⁰)(?= *=(?!=))|[\p{L}_][\p{L}\p{M}\p{Nd}_₀-₉]*/uy;
const DIGITS = /(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:[eE][+-]?\d+)?/y;

function category(name: string): TokenType {
  return createToken({ name, pattern: Lexer.NA });
}

/** Chevrotain's own regular-expression analysis does not know `\p{L}`, so such tokens use matchers. */
function custom(name: string, pattern: CustomPatternMatcherFunc, categories: TokenType[] = []): TokenType {
  return createToken({ name, pattern, line_breaks: false, categories });
}

function wordAt(text: string, offset: number): string | undefined {
  NAME.lastIndex = offset;
  return NAME.exec(text)?.[0];
}

function keyword(name: string, words: readonly string[], categories: TokenType[] = []): TokenType {
  return custom(name, (text, offset) => {
    const word = words.some((w) => text.startsWith(w, offset)) ? wordAt(text, offset) : undefined;
    return word !== undefined && words.includes(word) ? [word] : null;
  }, categories);
}

/** A line goes on after a token of this category. */
export const Continues = category("Continues");

function symbol(name: string, pattern: string | RegExp, continues = false): TokenType {
  return createToken({ name, pattern, label: `\`${pattern}\``, categories: continues ? [Continues] : [] });
}

export const Newline = createToken({ name: "Newline", pattern: /\r\n?|\n/ });
export const Comment = createToken({ name: "Comment", pattern: /#[^\r\n]*/, group: "comments" });
const Space = createToken({ name: "Space", pattern: /[ \t\f\v]+/, group: Lexer.SKIPPED });
export const Text = createToken({ name: "Text", pattern: /"[^"\r\n]*"/ });

/** A number with its unit, if it has one. The payload holds the digits and the unit's factors. */
export const Quantity = custom("Quantity", (text, offset) => {
  DIGITS.lastIndex = offset;
  const digits = DIGITS.exec(text)?.[0];
  if (digits === undefined) return null;
  let start = offset + digits.length;
  while (text[start] === " " || text[start] === "\t") start++;
  const unit = scanUnit(text, start, RESERVED);
  const image = text.slice(offset, unit?.end ?? offset + digits.length);
  return Object.assign([image] as [string], { payload: { digits, factors: unit?.factors } });
});

/** The unit after `as`. */
export const BareUnit = custom("BareUnit", (text, offset, tokens) => {
  const unit = tokens.at(-1)?.image === "as" ? scanUnit(text, offset, RESERVED) : undefined;
  return unit ? Object.assign([text.slice(offset, unit.end)] as [string], { payload: unit.factors }) : null;
});

export const If = keyword("If", ["if"]);
export const Then = keyword("Then", ["then"], [Continues]);
export const Else = keyword("Else", ["else"], [Continues]);
export const And = keyword("And", ["and"], [Continues]);
export const Or = keyword("Or", ["or"], [Continues]);
export const Not = keyword("Not", ["not"]);
export const Truth = keyword("Truth", ["true", "false"]);
export const ClauseWord = keyword("ClauseWord", CLAUSE_WORDS);
export const Word = custom("Word", (text, offset) => {
  const word = wordAt(text, offset);
  return word === undefined ? null : [word];
});

export const Compare = symbol("Compare", /<=|>=|==|!=|[<>≤≥≠]/, true);
export const Equals = symbol("Equals", "=", true);
export const Sign = symbol("Sign", /[+-]/, true);
export const Times = symbol("Times", /[*/]/, true);
export const Caret = symbol("Caret", "^", true);
export const Through = symbol("Through", "..", true);
export const Comma = symbol("Comma", ",", true);
export const Dot = symbol("Dot", ".");
export const Colon = symbol("Colon", ":");
export const OpenRound = symbol("OpenRound", "(");
export const CloseRound = symbol("CloseRound", ")");
export const OpenSquare = symbol("OpenSquare", "[");
export const CloseSquare = symbol("CloseSquare", "]");
export const OpenCurly = symbol("OpenCurly", "{");
export const CloseCurly = symbol("CloseCurly", "}");

/** Anything else. The parser meets it in context and explains it. */
export const Stray = custom("Stray", (text, offset) => {
  const rest = text.slice(offset, offset + 16);
  return [rest.match(/^[⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹]+/)?.[0] ?? String.fromCodePoint(rest.codePointAt(0)!)];
});

// deno-fmt-ignore
export const TOKENS: TokenType[] = [
  Continues, Space, Newline, Comment, Text, Through, Quantity, BareUnit, Compare, Equals, Sign, Times, Caret, Comma,
  Dot, Colon, OpenRound, CloseRound, OpenSquare, CloseSquare, OpenCurly, CloseCurly,
  If, Then, Else, And, Or, Not, Truth, ClauseWord, Word, Stray,
];
