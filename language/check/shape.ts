/** Checks that each statement has the parts that the catalog gives its word. */
import { named, namesOf } from "../catalog/entry.ts";
import { type StatementEntry, STATEMENTS } from "../catalog/statements.ts";
import type { Report } from "../diagnostics.ts";
import { headOf, locate, type Span } from "../source.ts";
import type { Clause, ClauseWord, Statement } from "../syntax/tree.ts";
import { nearest, suggest } from "../wording.ts";

/** What `use` takes from a file. */
export const SHARED = ["let", "param", "material"];

/** The statements of a file or a stage, by word. */
export class Statements {
  readonly list: Statement[] = [];
  /** The same with those that were refused, which the editor still works on. */
  readonly written: Statement[] = [];
  /** Words that may have been meant by a statement that was not understood. Nothing is said of their absence. */
  readonly doubtful = new Set<string>();

  /** There are only names and materials, for other files to `use`. */
  get isLibrary(): boolean {
    return this.list.length > 0 && this.list.every(({ word }) => [...SHARED, "use"].includes(word.name));
  }

  all(...words: string[]): Statement[] {
    return this.list.filter((statement) => words.includes(statement.word.name));
  }

  one(word: string): Statement | undefined {
    return this.list.find((statement) => statement.word.name === word);
  }
}

export function clauseOf(statement: Statement, word: ClauseWord): Clause | undefined {
  return statement.clauses.find((clause) => clause.word === word);
}

export function onLine(span: Span): string {
  return `on line ${locate(span).line}`;
}

function checkParts(report: Report, statement: Statement, entry: StatementEntry): void {
  const { label, heads, value, clauses, entries } = statement;
  const usage = `write it like \`${entry.example}\``;
  const extra = (span: Span, what: string) =>
    report.error("misplaced", span, `\`${entry.name}\` takes no ${what}`, usage);
  const lacks = (what: string) =>
    report.error("missing", headOf(statement.span), `\`${entry.name}\` needs ${what}`, usage);
  const [least, most] = entry.heads;
  if (label && !entry.label) extra(label.span, "label");
  if (heads.length > most) extra(heads[most]!.span, most === 0 ? "name" : "further name");
  if (value && !entry.value) {
    if (entry.name !== "expect") extra(value.span, "value");
    else report.error("misplaced", value.span, "`expect` takes a comparison, not a value", "compare with `==`");
  }
  if (entries && !entry.block) extra(statement.span, "block");
  for (const clause of clauses) {
    if (!entry.clauses?.includes(clause.word)) extra(clause.span, `\`${clause.word}\` clause`);
    else if (clause !== clauseOf(statement, clause.word)) {
      const cure = clause.word === "where"
        ? "join the conditions with `and`"
        : clause.word === "on"
        ? "list the sides with commas"
        : "remove one";
      report.error("duplicate", clause.span, `\`${clause.word}\` is given twice`, cure);
    } else if (clause.word !== "on" && clause.values.length > 1) {
      const cure = clause.word === "at" ? "put a point between brackets: `(a, b)`" : "write one statement for each";
      report.error("misplaced", clause.values[1]!.span, `\`${clause.word}\` takes one value`, cure);
    }
  }
  if (heads.length < least) lacks(least === 1 ? "more after it" : `${least} names`);
  else if (!value && entry.value === "required") lacks("`=` and a value");
  else if (!entries && entry.block === "required") lacks("a block");
}

/** Sorts statements by word. One with a wrong part is marked as broken. */
export function sortStatements(report: Report, statements: readonly Statement[], inStage = false): Statements {
  const sorted = new Statements();
  statements.forEach((statement) => sorted.written.push(statement));
  for (const statement of statements) {
    const { name, span } = statement.word;
    const entry = named(STATEMENTS, name);
    const first = entry?.once ? sorted.one(name) : undefined;
    if (!entry) {
      const isValue = statement.value && statement.heads.length === 0;
      sorted.doubtful.add(isValue ? "let" : nearest(name, namesOf(STATEMENTS)) ?? "");
      const cure = isValue ? `name a value with \`let ${name} = …\`` : suggest(name, namesOf(STATEMENTS));
      if (!statement.broken || nearest(name, namesOf(STATEMENTS))) {
        report.error("unknown-word", span, `\`${name}\` is not a statement`, cure);
      }
    } else if (inStage ? !entry.inStage : entry.inStage === "only") {
      sorted.doubtful.add(name);
      const [where, cure] = inStage
        ? ["in", "move it out of the stage: it holds for the whole run"]
        : ["outside", "move it into a stage"];
      report.error("misplaced", span, `\`${name}\` cannot stand ${where} a stage`, cure);
    } else if (first) {
      report.error(
        "duplicate",
        headOf(statement.span),
        `\`${name}\` is already given ${onLine(first.span)}`,
        "remove one of them",
      );
    } else {
      const errors = report.errorCount;
      if (statement.afterComma) {
        report.error("syntax", span, "a comma does not part statements", "start a new line here");
      }
      if (!statement.broken) checkParts(report, statement, entry);
      statement.broken ||= report.errorCount > errors;
      sorted.list.push(statement);
    }
  }
  return sorted;
}
