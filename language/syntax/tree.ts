/** The syntax tree. It holds what was written and where, and no meaning. */
import type { Span } from "../source.ts";
import type { Factor } from "../units/unit.ts";

export interface Name {
  readonly kind: "name";
  readonly name: string;
  readonly span: Span;
}

export interface UnitText {
  readonly kind: "unit";
  readonly factors: readonly Factor[];
  readonly span: Span;
}

export type BinaryOperator = "+" | "-" | "*" | "/" | "^" | "and" | "or";
export type Comparison = "<" | "<=" | ">" | ">=" | "==" | "!=";

export interface Argument {
  readonly name?: Name;
  readonly value: Expression;
}

export type Expression =
  | Name
  | UnitText
  | { readonly span: Span }
    & (
      | { readonly kind: "number"; readonly value: number; readonly unit?: UnitText }
      | { readonly kind: "string"; readonly value: string }
      | { readonly kind: "boolean"; readonly value: boolean }
      | { readonly kind: "unary"; readonly operator: "-" | "+" | "not"; readonly operand: Expression }
      | {
        readonly kind: "binary";
        readonly operator: BinaryOperator;
        readonly left: Expression;
        readonly right: Expression;
      }
      | {
        readonly kind: "compare";
        readonly operators: readonly Comparison[];
        readonly operands: readonly Expression[];
      }
      | { readonly kind: "if"; readonly condition: Expression; readonly then: Expression; readonly else: Expression }
      | { readonly kind: "vector" | "list"; readonly items: readonly Expression[] }
      | { readonly kind: "member"; readonly object: Expression; readonly member: Name }
      | { readonly kind: "call"; readonly callee: Expression; readonly arguments: readonly Argument[] }
      | { readonly kind: "range"; readonly from: Expression; readonly to: Expression }
      | { readonly kind: "block"; readonly word: Name; readonly entries: readonly Statement[] }
    );

export const CLAUSE_WORDS = ["on", "at", "in", "where", "as", "for", "every", "within"] as const;
export type ClauseWord = typeof CLAUSE_WORDS[number];

export interface Clause {
  readonly word: ClauseWord;
  readonly values: readonly Expression[];
  readonly span: Span;
}

/**
 * `WORD [LABEL:] [head, …] [= value] {clause} [{ entries }]`. A property is a statement with only a value, and
 * `let f(t) = …` one whose head is a call.
 */
export interface Statement {
  word: Name;
  label?: Name;
  heads: Expression[];
  value?: Expression;
  clauses: Clause[];
  entries?: Statement[];
  span: Span;
  /** It follows a comma, as only a property may. */
  afterComma: boolean;
  /** A syntax error cut it short; later phases stay silent about what it lacks. */
  broken: boolean;
}
