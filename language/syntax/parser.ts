/**
 * The grammar. A new method adds words to the catalog, never rules here.
 *
 *     statement  = WORD [WORD ":"] [expression {"," expression}] ["=" expression] {clause} [block]
 *     clause     = ("on" | "at" | "in" | "where" | "for" | "every" | "within") expression {"," expression} | "as" UNIT
 *     block      = "{" {statement (NEWLINE | ",")} "}"
 *     expression = conjunction {"or" conjunction}
 *     conjunction = negation {"and" negation}
 *     negation   = "not" negation | sum {COMPARE sum}
 *     sum        = product {("+" | "-") product}
 *     product    = signed {("*" | "/") signed}
 *     signed     = ("+" | "-") signed | postfix ["^" signed]
 *     postfix    = atom {"." WORD | "(" [argument {"," argument}] ")"}
 *     argument   = [WORD "="] expression [".." expression]
 *     atom       = QUANTITY | TEXT | "true" | "false" | WORD [block] | "(" items ")" | "[" items "]"
 *                | "if" expression "then" expression "else" expression
 */
import {
  defaultParserErrorProvider,
  EmbeddedActionsParser,
  EOF,
  type IRecognitionException,
  isRecognitionException,
  type IToken,
  type ParserMethod,
  type TokenType,
} from "chevrotain";
import type { Report } from "../diagnostics.ts";
import { cover, type Source, type Span } from "../source.ts";
import type { Factor } from "../units/unit.ts";
import { expectedName, explain } from "./explain.ts";
import { normalName, spanOf, tokenize } from "./lexer.ts";
import * as T from "./tokens.ts";
import type { Argument, BinaryOperator, Clause, ClauseWord, Comparison, Expression, Name, Statement } from "./tree.ts";

type Rule<Result> = ParserMethod<[], Result>;
const TYPESET: Readonly<Record<string, Comparison>> = { "≤": "<=", "≥": ">=", "≠": "!=" };
const MOST_COMPLAINTS = 100;

class Parser extends EmbeddedActionsParser {
  #source!: Source;
  #report!: Report;
  /** Whether `word {` starts a value here. In `where x < L { … }` the block is the statement's. */
  #blockValues = false;
  #blockDepth = 0;
  #complaints = 0;

  constructor() {
    super(T.TOKENS, {
      maxLookahead: 1,
      skipValidations: true,
      errorMessageProvider: {
        ...defaultParserErrorProvider,
        buildMismatchTokenMessage: ({ expected }) => expectedName(expected),
        buildNoViableAltMessage: ({ customUserDescription }) => customUserDescription ?? "a value",
      },
    });
    this.performSelfAnalysis();
  }

  parse(source: Source, report: Report): Statement[] {
    [this.#source, this.#report, this.#blockDepth, this.#complaints] = [source, report, 0, 0];
    this.input = tokenize(source, report);
    return this.file();
  }

  #span(token: IToken): Span {
    return spanOf(this.#source, token);
  }

  /** From `first` to the last token read. */
  #since(first: IToken): Span {
    return cover(this.#span(first), this.#span(this.LA(0)));
  }

  #name(token: IToken): Name {
    return this.ACTION(() => ({ kind: "name", name: normalName(token.image), span: this.#span(token) }));
  }

  #next(type: TokenType, ahead = 1): boolean {
    return this.LA(ahead).tokenType === type;
  }

  #complain(found: IToken, previous: IToken, expected: string): void {
    if (++this.#complaints <= MOST_COMPLAINTS) {
      this.#report.error("syntax", this.#span(found), ...explain(found, previous, expected));
    } else if (this.#complaints === MOST_COMPLAINTS + 1) {
      const message = `reading stops here, after ${MOST_COMPLAINTS} errors`;
      this.#report.error("limit", this.#span(found), message, "mend those, or check that this file is a model");
    }
  }

  #withBlockValues<R>(allowed: boolean, parse: () => R): R {
    const outer = this.#blockValues;
    this.#blockValues = allowed;
    try {
      return parse();
    } finally {
      this.#blockValues = outer;
    }
  }

  /** Statements up to the end of the file or block. After an error, reading goes on at the next one. */
  #statements(): Statement[] {
    const statements: Statement[] = [];
    const atEnd = () => this.#next(EOF) || (this.#blockDepth > 0 && this.#next(T.CloseCurly));
    const atBreak = () => atEnd() || this.#next(T.Newline) || (this.#blockDepth > 0 && this.#next(T.Comma));
    while (!atEnd() && this.#complaints <= MOST_COMPLAINTS) {
      if (atBreak()) {
        this.SKIP_TOKEN();
        continue;
      }
      const first = this.LA(1);
      if (first.tokenType === T.Word) {
        const [word, afterComma] = [this.#name(first), this.LA(0).tokenType === T.Comma];
        // All statements have one layout, which the checker reads faster.
        const statement: Statement = {
          word,
          label: undefined,
          heads: [],
          value: undefined,
          clauses: [],
          entries: undefined,
          span: word.span,
          afterComma,
          broken: true,
        };
        statements.push(statement);
        if (this.#attempt(statement)) {
          if (atBreak()) statement.broken = false;
          else this.#complain(this.LA(1), this.LA(0), "the end of the line");
        }
        statement.span = this.#since(first);
      } else this.#complain(first, this.LA(0), this.#blockDepth > 0 ? "a property or statement" : "a statement");
      if (first.tokenType !== T.Word || statements.at(-1)!.broken) this.#skipRest(atEnd);
    }
    return statements;
  }

  #attempt(statement: Statement): boolean {
    const depth = this.#blockDepth;
    try {
      this.SUBRULE(this.statement, { ARGS: [statement] });
      return true;
    } catch (error) {
      this.#blockDepth = depth;
      if (error instanceof RangeError) {
        this.#report.error("limit", statement.word.span, "this is nested too deeply", "name its parts with `let`");
      } else if (isRecognitionException(error as Error)) {
        this.#complain((error as IRecognitionException).token, this.LA(0), (error as Error).message);
      } else throw error;
      return false;
    }
  }

  /** Skips to the next line end, or in a block to the next `, key =`, passing over whole blocks. */
  #skipRest(atEnd: () => boolean): void {
    for (let depth = 0; !this.#next(EOF); this.SKIP_TOKEN()) {
      const atProperty = this.#blockDepth > 0 && this.#next(T.Comma) && this.#next(T.Equals, 3);
      if (depth === 0 && (atEnd() || this.#next(T.Newline) || atProperty)) return;
      if (this.#next(T.OpenCurly)) depth++;
      if (this.#next(T.CloseCurly) && depth > 0) depth--;
    }
  }

  private file: Rule<Statement[]> = this.RULE("file", () => this.ACTION(() => this.#statements()));

  private block: Rule<Statement[]> = this.RULE("block", () => {
    this.CONSUME(T.OpenCurly);
    const entries = this.ACTION(() => {
      this.#blockDepth++;
      const found = this.#statements();
      this.#blockDepth--;
      return found;
    });
    this.CONSUME(T.CloseCurly);
    return entries;
  });

  /** Fills in `node` as it reads, so that an error leaves the part that was understood. */
  private statement = this.RULE("statement", (node: Statement) => {
    const word = this.CONSUME(T.Word);
    this.OPTION({
      GATE: () => this.#next(T.Colon, 2),
      DEF: () => {
        const label = this.#name(this.CONSUME2(T.Word));
        this.CONSUME(T.Colon);
        this.ACTION(() => node.label = label);
      },
    });
    this.#withBlockValues(false, () => {
      this.MANY_SEP({
        SEP: T.Comma,
        DEF: () => {
          const head = this.SUBRULE(this.expression);
          this.ACTION(() => node.heads.push(head));
        },
      });
      this.OPTION2(() => {
        this.CONSUME(T.Equals);
        const isValue = this.ACTION(() => node.heads.length === 0 || word.image === "let" || word.image === "param");
        const value = this.#withBlockValues(isValue, () => this.SUBRULE2(this.expression));
        this.ACTION(() => node.value = value);
      });
      this.MANY(() => {
        const clause = this.SUBRULE(this.clause);
        this.ACTION(() => node.clauses.push(clause));
      });
    });
    this.OPTION3(() => {
      const entries = this.SUBRULE(this.block);
      this.ACTION(() => node.entries = entries);
    });
  });

  private clause: Rule<Clause> = this.RULE("clause", () => {
    const word = this.CONSUME(T.ClauseWord);
    const values: Expression[] = [];
    this.OR([{
      ALT: () => {
        const unit = this.CONSUME(T.BareUnit);
        this.ACTION(() => values.push({ kind: "unit", factors: unit.payload, span: this.#span(unit) }));
      },
    }, {
      ALT: () => this.AT_LEAST_ONE_SEP({ SEP: T.Comma, DEF: () => values.push(this.SUBRULE(this.expression)) }),
    }]);
    return this.ACTION(() => ({ word: word.image as ClauseWord, values, span: this.#since(word) }));
  });

  /** `operand {operator operand}`, grouped to the left. */
  #chain(operator: TokenType, operand: Rule<Expression>): Expression {
    let left = this.SUBRULE(operand);
    this.MANY(() => {
      const { image } = this.CONSUME(operator);
      const right = this.SUBRULE2(operand);
      left = this.ACTION(() => this.#binary(image as BinaryOperator, left, right));
    });
    return left;
  }

  #binary(operator: BinaryOperator, left: Expression, right: Expression): Expression {
    return { kind: "binary", operator, left, right, span: cover(left.span, right.span) };
  }

  #unary(token: IToken, operand: Expression): Expression {
    return this.ACTION(() => {
      return { kind: "unary", operator: token.image as "-" | "+" | "not", operand, span: this.#since(token) };
    });
  }

  private expression: Rule<Expression> = this.RULE("expression", () => this.#chain(T.Or, this.conjunction));
  private conjunction: Rule<Expression> = this.RULE("conjunction", () => this.#chain(T.And, this.negation));

  private negation: Rule<Expression> = this.RULE("negation", () =>
    this.OR([
      { ALT: () => this.#unary(this.CONSUME(T.Not), this.SUBRULE(this.negation)) },
      { ALT: () => this.SUBRULE(this.comparison) },
    ]));

  private comparison: Rule<Expression> = this.RULE("comparison", () => {
    const operands = [this.SUBRULE(this.sum)];
    const operators: Comparison[] = [];
    this.MANY(() => {
      const { image } = this.CONSUME(T.Compare);
      operators.push(TYPESET[image] ?? image as Comparison);
      operands.push(this.SUBRULE2(this.sum));
    });
    return this.ACTION((): Expression => {
      const span = cover(operands[0]!.span, operands.at(-1)!.span);
      return operators.length === 0 ? operands[0]! : { kind: "compare", operators, operands, span };
    });
  });

  private sum: Rule<Expression> = this.RULE("sum", () => this.#chain(T.Sign, this.product));
  private product: Rule<Expression> = this.RULE("product", () => this.#chain(T.Times, this.signed));

  private signed: Rule<Expression> = this.RULE(
    "signed",
    () =>
      this.OR([{ ALT: () => this.#unary(this.CONSUME(T.Sign), this.SUBRULE(this.signed)) }, {
        ALT: () => {
          const base = this.SUBRULE(this.postfix);
          const exponent = this.OPTION(() => {
            this.CONSUME(T.Caret);
            return this.SUBRULE2(this.signed);
          });
          return this.ACTION(() => exponent ? this.#binary("^", base, exponent) : base);
        },
      }]),
  );

  private postfix: Rule<Expression> = this.RULE("postfix", () => {
    const first = this.ACTION(() => this.LA(1));
    let object = this.SUBRULE(this.atom);
    this.MANY({
      // `2 (a + b)` is a slip, not a call.
      GATE: () => first.tokenType !== T.Quantity,
      DEF: () =>
        this.OR([{
          ALT: () => {
            this.CONSUME(T.Dot);
            const member = this.#name(this.CONSUME(T.Word));
            this.ACTION(() => object = { kind: "member", object, member, span: this.#since(first) });
          },
        }, {
          ALT: () => {
            const list = this.#bracketed(T.OpenRound, this.argument, T.CloseRound);
            this.ACTION(() => object = { kind: "call", callee: object, arguments: list, span: this.#since(first) });
          },
        }]),
    });
    return object;
  });

  /** `open [item {"," item} [","]] close`. */
  #bracketed<Item>(open: TokenType, item: Rule<Item>, close: TokenType): Item[] {
    const items: Item[] = [];
    this.CONSUME(open);
    this.#withBlockValues(true, () =>
      this.MANY2({
        GATE: () => items.length === 0 || this.LA(0).tokenType === T.Comma,
        DEF: () => {
          items.push(this.SUBRULE(item));
          this.OPTION(() => this.CONSUME(T.Comma));
        },
      }));
    this.CONSUME(close);
    return items;
  }

  private argument: Rule<Argument> = this.RULE("argument", () => {
    const name = this.OPTION({
      GATE: () => this.#next(T.Equals, 2),
      DEF: () => {
        const word = this.#name(this.CONSUME(T.Word));
        this.CONSUME(T.Equals);
        return word;
      },
    });
    const from = this.SUBRULE(this.expression);
    const to = this.OPTION2(() => {
      this.CONSUME(T.Through);
      return this.SUBRULE2(this.expression);
    });
    return this.ACTION((): Argument => ({
      name,
      value: to ? { kind: "range", from, to, span: cover(from.span, to.span) } : from,
    }));
  });

  private atom: Rule<Expression> = this.RULE("atom", () =>
    this.OR([
      { ALT: () => this.#quantity(this.CONSUME(T.Quantity)) },
      {
        ALT: () => {
          const word = this.#name(this.CONSUME(T.Word));
          const entries = this.OPTION({ GATE: () => this.#blockValues, DEF: () => this.SUBRULE(this.block) });
          return this.ACTION((): Expression =>
            entries ? { kind: "block", word, entries, span: cover(word.span, this.#span(this.LA(0))) } : word
          );
        },
      },
      { ALT: () => this.#literal(this.CONSUME(T.Text)) },
      { ALT: () => this.#literal(this.CONSUME(T.Truth)) },
      { ALT: () => this.SUBRULE(this.vector) },
      { ALT: () => this.SUBRULE(this.list) },
      { ALT: () => this.SUBRULE(this.conditional) },
    ]));

  #quantity(token: IToken): Expression {
    return this.ACTION(() => {
      const { digits, factors } = token.payload as { digits: string; factors?: Factor[] };
      const span = this.#span(token);
      const unit = factors && { kind: "unit" as const, factors, span: { ...span, start: factors[0]!.at } };
      return { kind: "number", value: Number(digits), unit, span };
    });
  }

  #literal(token: IToken): Expression {
    return this.ACTION(() => {
      const span = this.#span(token);
      if (token.tokenType === T.Truth) return { kind: "boolean", value: token.image === "true", span };
      return { kind: "string", value: this.#source.text.slice(span.start + 1, span.end - 1), span };
    });
  }

  private vector: Rule<Expression> = this.RULE("vector", () => {
    const first = this.ACTION(() => this.LA(1));
    const items = this.#bracketed(T.OpenRound, this.expression, T.CloseRound);
    return this.ACTION((): Expression => {
      const span = this.#since(first);
      return items.length === 1 ? { ...items[0]!, span } : { kind: "vector", items, span };
    });
  });

  private list: Rule<Expression> = this.RULE("list", () => {
    const first = this.ACTION(() => this.LA(1));
    const items = this.#bracketed(T.OpenSquare, this.expression, T.CloseSquare);
    return this.ACTION((): Expression => ({ kind: "list", items, span: this.#since(first) }));
  });

  private conditional: Rule<Expression> = this.RULE("conditional", () => {
    const first = this.CONSUME(T.If);
    const condition = this.SUBRULE(this.expression);
    this.CONSUME(T.Then);
    const then = this.SUBRULE2(this.expression);
    this.CONSUME(T.Else);
    const otherwise = this.SUBRULE3(this.expression);
    return this.ACTION((): Expression => ({ kind: "if", condition, then, else: otherwise, span: this.#since(first) }));
  });
}

const parser = new Parser();

/** The statements of a file. Parsing never fails: errors go to `report`, and broken statements are marked. */
export function parse(source: Source, report: Report): Statement[] {
  return parser.parse(source, report);
}
