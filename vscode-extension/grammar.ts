/** The TextMate grammar, from the catalog's words. It colours a file until the server's semantic tokens arrive. */
import { namesOf } from "../language/catalog/entry.ts";
import { STATEMENTS } from "../language/catalog/statements.ts";
import { RESERVED, RESERVED_NAMES } from "../language/syntax/tokens.ts";

const raw = String.raw;
const NAME = raw`[\p{L}_][\p{L}\p{N}_]*`;
const KEYWORD = raw`(?:${[...RESERVED.difference(RESERVED_NAMES)].join("|")})\b`;
const FACTOR = raw`(?:%|°C?|\p{L}+[⁻²³]*)(?:\^(?:-?\d+|\(-?\d+/\d+\)))?`;
const UNIT = raw`(?!${KEYWORD})${FACTOR}(?:[*/](?:${FACTOR}|\(${FACTOR}(?:[*/]${FACTOR})*\)))*`;

export const GRAMMAR = {
  name: "dyn",
  scopeName: "source.dyn",
  patterns: [
    { name: "comment.line.number-sign.dyn", match: "#.*" },
    { name: "string.quoted.double.dyn", match: '["“][^"”]*["”]?' },
    {
      match: raw`(?:^|(?<=\{))\s*(${namesOf(STATEMENTS).join("|")})\b(?!\s*=)`,
      captures: { 1: { name: "keyword.other.dyn" } },
    },
    {
      match: raw`\b(as)\s+(${UNIT})`,
      captures: { 1: { name: "keyword.control.dyn" }, 2: { name: "support.type.unit.dyn" } },
    },
    { name: "keyword.control.dyn", match: raw`\b${KEYWORD}` },
    { name: "entity.name.function.dyn", match: raw`${NAME}(?=\()` },
    { name: "variable.other.dyn", match: NAME },
    {
      match: raw`((?:\d+(?:\.(?!\.)\d*)?|(?<!\.)\.\d+)(?:[eE][+-]?\d+)?)(?:\s*(${UNIT}))?`,
      captures: { 1: { name: "constant.numeric.dyn" }, 2: { name: "support.type.unit.dyn" } },
    },
    { name: "keyword.operator.dyn", match: raw`[-+*/^=<>!≤≥≠]|\.\.` },
  ],
};
