/** `dyn verify`. */
import { finish } from "../api/execute.ts";
import { DISK } from "../api/files.ts";
import { diagnosticOf, load, UsageError, usualThreads } from "../api/load.ts";
import type { Block } from "../api/publish/document.ts";
import { markdownOf } from "../api/publish/markdown.ts";
import { claimsOf } from "../api/publish/verified.ts";
import { tablesOf } from "../api/report/run.ts";
import { summarise, warningsOf } from "../api/summary.ts";
import { Inputs } from "../compiler/mod.ts";
import { sortStatements } from "../language/check/shape.ts";
import { count, isFault, Report } from "../language/mod.ts";
import { parse } from "../language/syntax/parser.ts";
import { deliver } from "./deliver.ts";
import { modelsIn, sayDiagnostics } from "./model.ts";
import { say, type Status, tableText } from "./terminal.ts";

const MARK = ". The source of a claim is the comment that its model gives it.";
const OWN = " Where it is held against another result of the same run, the value of that stands in brackets.";

function isLibrary(path: string): boolean {
  const [source, report] = [new Inputs(DISK).source(path), new Report()];
  return !isFault(source) && sortStatements(report, parse(source, report)).isLibrary && report.errorCount === 0;
}

/** With `table`, the claims also go to that Markdown file. */
export function verify(paths: readonly string[], { table: file }: { table?: string }): Status {
  const models = paths.flatMap((path) => modelsIn(path).filter((found) => found === path || !isLibrary(found)));
  if (models.length === 0) {
    throw new UsageError("there is no model in what was named", "give a `.dyn` file, or a folder that holds some");
  }
  let [passed, failed, refused] = [0, 0, false];
  const blocks: Block[] = [{ paragraph: ["Written by ", { code: "dyn verify --table" }, MARK, OWN] }];
  for (const path of models) {
    const { diagnostics, ready } = load(path, { threads: usualThreads() });
    sayDiagnostics(diagnostics);
    const start = performance.now();
    const run = ready && finish(ready);
    if (!run || run.failure) {
      if (run) sayDiagnostics([diagnosticOf(ready, ready.model, run.failure!)]);
      say(`FAILED  ${path}: ${run ? "the run stopped" : "the model has errors"}`);
      blocks.push({ heading: path }, { paragraph: ["FAILED: it did not run to its end."] });
      [failed, refused] = [failed + Math.max(1, ready?.model.expectations.length ?? 1), refused || !run];
      continue;
    }
    sayDiagnostics(warningsOf(ready, run));
    const summary = summarise(ready, run, (performance.now() - start) / 1000);
    blocks.push(...claimsOf(ready.model, summary.expectations));
    const table = tablesOf(ready, summary).at(-1)!;
    const wrong = table.rows.filter(([result]) => result === "failed");
    [passed, failed] = [passed + table.rows.length - wrong.length, failed + wrong.length];
    say(
      `${wrong.length > 0 ? "FAILED" : "ok    "}  ${path}: ${count(table.rows.length, "expectation")}, ${
        summary.timings.total!.toFixed(1)
      } s`,
    );
    if (wrong.length > 0) say(tableText({ ...table, rows: wrong }));
  }
  if (file !== undefined) deliver(markdownOf({ title: "Verified claims", blocks }), file, (old) => old.includes(MARK));
  say(`${passed} passed, ${failed} failed`);
  return refused ? 2 : failed > 0 ? 1 : 0;
}
