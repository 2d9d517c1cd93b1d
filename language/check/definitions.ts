/** Gathers a model's files, and the names that they define. */
import type { Report } from "../diagnostics.ts";
import { type Host, isFault } from "../host.ts";
import type { Parameter, ParameterType } from "../model.ts";
import { headOf, type Source, textOf } from "../source.ts";
import { MOST_CHARACTERS, tooLong } from "../syntax/lexer.ts";
import { parse } from "../syntax/parser.ts";
import type { Reparser } from "../syntax/reparse.ts";
import type { Name, Statement } from "../syntax/tree.ts";
import { count, suggest } from "../wording.ts";
import { checkNotReserved, type Definition, type Names } from "./names.ts";
import { hasDimension } from "./require.ts";
import { onLine, SHARED, sortStatements, type Statements } from "./shape.ts";
import { kindOf, leaves, type Value } from "./value.ts";

const DEEPEST_USE = 32;
/** Links can give one file any number of paths. */
const MOST_USED = 1000;
/** Names cost little. Each other statement may become a kernel. */
const MOST_STATEMENTS = 20_000;

/** Of too many statements only the first are kept, so that the refusal does not wait for the kernels of the rest. */
function admitted(report: Report, statements: Statement[]): Statement[] {
  let total = 0;
  const first = statements.findIndex(({ word: { name }, entries }) =>
    name !== "let" && name !== "param" && (total += 1 + (name === "stage" ? entries?.length ?? 0 : 0)) > MOST_STATEMENTS
  );
  if (first < 0) return statements;
  const message = `a file may have at most ${count(MOST_STATEMENTS, "statement")} besides \`let\` and \`param\``;
  report.error("limit", statements[first]!.word.span, message, "join some with `where`, a formula or `save`");
  return statements.slice(0, Math.min(first, 100));
}

/** The statements of a model, with the names and materials of the files that it uses. */
export function gather(source: Source, host: Host, report: Report, reparser?: Reparser): Statements {
  const main = sortStatements(report, admitted(report, reparser?.parse(report) ?? parse(source, report)));
  const seen = new Set<string>();
  let [characters, isFull] = [source.text.length, false];
  function follow(file: Statements, chain: readonly Source[]): void {
    for (const { heads: [head], broken } of file.all("use")) {
      const used = broken || isFull
        ? undefined
        : head?.kind === "string"
        ? host.source(head.value, chain.at(-1)!)
        : report.error("type", head!.span, "`use` needs the name of a file", "put it between double quotes");
      if (!used || isFault(used)) {
        if (used) report.error(used.code, head!.span, used.message, used.cure);
        SHARED.forEach((word) => main.doubtful.add(word));
      } else if (chain.some(({ path }) => path === used.path)) {
        report.error("cycle", head!.span, `\`${used.path}\` uses itself`, "remove this `use`");
      } else if (chain.length > DEEPEST_USE) {
        report.error("limit", head!.span, `files may use each other at most ${DEEPEST_USE} deep`, "join some of them");
      } else if (!seen.has(used.path)) {
        if (seen.add(used.path).size > MOST_USED) {
          report.error("limit", head!.span, `a model may use at most ${count(MOST_USED, "file")}`, "join some of them");
        } else if ((characters += used.text.length) > MOST_CHARACTERS) tooLong(report, head!.span);
        isFull = seen.size > MOST_USED || characters > MOST_CHARACTERS;
        if (isFull) {
          SHARED.forEach((word) => main.doubtful.add(word));
          continue;
        }
        const inner = sortStatements(report, admitted(report, parse(used, report)));
        const [other] = inner.list.filter(({ word }) => ![...SHARED, "use", "model"].includes(word.name));
        if (other) {
          const message = "only the names and materials of a used file are taken";
          report.warn(
            "unused",
            headOf(other.span),
            message,
            "move this and its like into the model, if they should count",
          );
        }
        for (const statement of inner.all(...SHARED)) main.list.push(statement), main.written.push(statement);
        inner.doubtful.forEach((word) => main.doubtful.add(word));
        follow(inner, [...chain, used]);
      }
    }
  }
  follow(main, [source]);
  return main;
}

function definitionOf(report: Report, { word, heads: [head], value, broken }: Statement): Definition | undefined {
  const body = broken ? undefined : value;
  if (!head || head.kind === "name") return head && { name: head, body };
  if (head.kind !== "call" || head.callee.kind !== "name") {
    return report.error("type", head.span, `\`${word.name}\` needs a name`, `write \`${word.name} a = …\``);
  }
  const parameters: Name[] = [];
  for (const { name, value: parameter } of head.arguments) {
    if (name || parameter.kind !== "name") {
      report.error("type", parameter.span, "an argument must be a plain name", "write `let f(t) = …`");
    } else if (parameters.some((other) => other.name === parameter.name)) {
      report.error(
        "duplicate",
        parameter.span,
        `the argument \`${parameter.name}\` is named twice`,
        "rename one of them",
      );
    } else if (parameter.name !== "pi" || checkNotReserved(report, parameter)) parameters.push(parameter);
  }
  if (word.name === "param") report.error("type", head.span, "a `param` cannot be a function", "use `let`");
  return parameters.length < head.arguments.length
    ? { name: head.callee, body: undefined }
    : { name: head.callee, parameters, body };
}

/** Enters every `let` and `param`, and returns the `param`s. */
export function define(names: Names, statements: Statements): Definition[] {
  const parameters: Definition[] = [];
  for (const statement of statements.all("let", "param")) {
    const definition = definitionOf(names.report, statement);
    if (!definition) names.incomplete = true;
    if (!definition || !checkNotReserved(names.report, definition.name)) continue;
    const { name, span } = definition.name;
    const first = names.definitions.get(name)?.name.span;
    if (first) {
      const where = first.source === span.source ? onLine(first) : `in \`${first.source.path}\``;
      names.report.error("duplicate", span, `\`${name}\` is already defined ${where}`, "rename one of them");
    } else {
      names.definitions.set(name, definition);
      if (statement.word.name === "param") parameters.push(definition);
    }
  }
  return parameters;
}

/**
 * Puts each `name=value` of `--set` in the place of a `param`'s value. The returned function checks that the new
 * values are like the old; it is called last, when the fields are known.
 */
export function override(names: Names, parameters: readonly Definition[], settings: readonly string[]): () => void {
  const { report } = names;
  const replaced = new Map<Definition, Definition>();
  for (const text of settings) {
    const source = { path: "--set", text };
    const errors = report.errorCount;
    const [setting, ...more] = parse(source, report);
    if (report.errorCount > errors) continue;
    if (!setting?.value || more.length + setting.heads.length + setting.clauses.length > 0 || setting.entries) {
      report.error(
        "syntax",
        { source, start: 0, end: text.length },
        "`--set` takes one name and its value",
        "write `--set 'c=40 m/s'`",
      );
      continue;
    }
    const { name, span } = setting.word;
    const parameter = parameters.find((p) => p.name.name === name);
    if (!parameter) {
      const cure = names.defines(name)
        ? `change \`let ${name}\` to \`param ${name}\``
        : suggest(name, parameters.map((p) => p.name.name));
      report.error("unknown-name", span, `the model has no \`param ${name}\``, cure);
    } else if (replaced.has(parameter)) {
      report.error("duplicate", span, `\`${name}\` is set twice`, "remove one of them");
    } else {
      replaced.set(parameter, { ...parameter });
      parameter.body = setting.value;
    }
  }
  return () => {
    for (const [parameter, original] of replaced) {
      const [now, before] = [names.force(parameter), names.force(original)];
      if (!parameter.body || [now, before].some(({ kind }) => kind === "unknown" || kind === "auto")) continue;
      const [what, { span }] = [`\`${parameter.name.name}\``, parameter.body];
      const wanted = leaves(before)?.find((leaf) => leaf.scalar.dimension)?.scalar.dimension;
      if (now.kind !== before.kind && !(leaves(now) && leaves(before))) {
        report.error(
          "type",
          span,
          `${what} is ${kindOf(before)}, but this is ${kindOf(now)}`,
          `give ${kindOf(before)}`,
        );
      } else if (wanted && now.kind === "scalar") hasDimension(names, now, span, what, wanted);
    }
  };
}

function typeOf(value: Value): ParameterType {
  if (value.kind === "scalar") return { kind: "quantity", dimension: value.dimension };
  if (value.kind === "compound") return { kind: "compound", items: value.items.map(typeOf) };
  return { kind: value.kind === "text" || value.kind === "condition" ? value.kind : "other" };
}

export function parametersOf(names: Names, parameters: readonly Definition[]): Parameter[] {
  return parameters.map((own) => ({
    name: own.name.name,
    text: own.body ? textOf(own.body.span) : "",
    type: typeOf(names.force(own)),
  }));
}
