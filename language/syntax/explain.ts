import { EOF, type IToken, type TokenType } from "chevrotain";
import { fromSuperscript } from "../units/unit.ts";
import * as T from "./tokens.ts";

const EXPECTED = new Map<TokenType, string>([[T.Word, "a name"], [T.Then, "`then`"], [T.Else, "`else`"]]);

/** How a message names a token that the grammar wanted. */
export function expectedName(type: TokenType): string {
  return EXPECTED.get(type) ?? type.LABEL ?? type.name;
}

const STRAY_CURES: readonly (readonly [RegExp, string])[] = [
  [/^"/, 'close the text with `"` on the same line'],
  [/^['‘’`]/, 'put text between double quotes: `"…"`'],
  [/^;/, "part statements with a line end, and properties with a comma"],
  [/^&/, "write `and`"],
  [/^\|/, "write `or`, or `abs(…)` for a magnitude"],
  [/^!/, "write `not`"],
  [/^%/, "a comment starts with `#`, and a remainder is `mod(a, b)`"],
  [/^√/, "write `sqrt(…)`"],
];

function cureFor(found: IToken, previous: IToken, expected: string): string {
  const [type, before] = [found.tokenType, previous.tokenType];
  if (type === T.Stray) {
    if (/^[⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹]/.test(found.image)) return `write a power as \`^${fromSuperscript(found.image)}\``;
    return STRAY_CURES.find(([pattern]) => pattern.test(found.image))?.[1] ?? "remove this character";
  }
  if (before === T.Newline || before === EOF) {
    if (type === T.OpenCurly) return "put `{` at the end of the line above";
    if (found.image === "/") return "a comment starts with `#`";
    if ([T.Sign, T.Times, T.And, T.Or, T.Then, T.Else].includes(type)) {
      return `to go on from the line above, end that line with \`${found.image}\``;
    }
    if (type === T.ClauseWord) return "a clause stays on its statement's line";
  }
  if (found.image === "*" && previous.image === "*") return "write a power with `^`";
  if (found.image === "/" && previous.image === "/") return "a comment starts with `#`";
  if (before === T.Quantity && found.image === "in") return "`in` is reserved: the unit is `inch`";
  if (type === T.Equals && expected === "the end of the line") {
    return "compare with `==`; part properties with a comma or a line end";
  }
  if (T.RESERVED.has(found.image) && type !== T.Word && before !== T.Quantity && before !== T.Equals) {
    if (expected === "a name" || before === T.Word) return `\`${found.image}\` is reserved and cannot be used here`;
  }
  const startsValue = [T.Word, T.Quantity, T.OpenRound].includes(type);
  if (startsValue && [T.Word, T.Quantity, T.CloseRound].includes(before)) {
    return "put an operator such as `*`, or a comma, before this; a unit follows a number and has no spaces inside";
  }
  if (type === T.Colon) return "give a value with `=`";
  if (type === T.Newline || type === EOF) return `add ${expected}`;
  return expected === "the end of the line" ? "remove this, or start a new line" : `put ${expected} here`;
}

/** The message and cure for meeting `found` after `previous` where the grammar wanted `expected`. */
export function explain(found: IToken, previous: IToken, expected: string): [message: string, cure: string] {
  const name = found.tokenType === EOF
    ? "the end of the file"
    : found.tokenType === T.Newline || found.image === ""
    ? "the end of the line"
    : `\`${found.image}\``;
  return [`expected ${expected}, but found ${name}`, cureFor(found, previous, expected)];
}
