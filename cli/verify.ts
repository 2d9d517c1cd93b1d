/** `dyn verify`. */
import { join } from "node:path";
import { DISK } from "../api/files.ts";
import { diagnosticOf, load, UsageError } from "../api/load.ts";
import { tablesOf } from "../api/report/run.ts";
import { summarise } from "../api/summary.ts";
import { Inputs } from "../compiler/mod.ts";
import { count, isFault, Report } from "../language/mod.ts";
import { parse } from "../language/syntax/parser.ts";
import { Run } from "../runtime/mod.ts";
import { sayDiagnostics } from "./model.ts";
import { say, type Status, tableText } from "./terminal.ts";

/** A file with only names and materials is there to be `use`d. */
function isLibrary(path: string): boolean {
  const [source, report] = [new Inputs(DISK).source(path), new Report()];
  return !isFault(source) &&
    parse(source, report).every(({ word }) => ["let", "param", "material", "use", "model"].includes(word.name)) &&
    report.errorCount === 0;
}

/** The `.dyn` files in a folder and below it; any other path stands for itself. */
export function modelsIn(path: string): string[] {
  const names = DISK.list(path).sort();
  if (names.length === 0) return isFolder(path) ? [] : [path];
  return names.filter((name) => !name.startsWith(".") && name !== "node_modules").map((name) => join(path, name))
    .flatMap((inner) => isFolder(inner) ? modelsIn(inner) : /\.dyn$/i.test(inner) ? [inner] : []);
}

function isFolder(path: string): boolean {
  try {
    return Deno.lstatSync(path).isDirectory;
  } catch {
    return false;
  }
}

export function verify(paths: readonly string[]): Status {
  const models = paths.flatMap((path) => modelsIn(path).filter((found) => found === path || !isLibrary(found)));
  if (models.length === 0) {
    throw new UsageError("there is no model in what was named", "give a `.dyn` file, or a folder that holds some");
  }
  let [passed, failed, refused] = [0, 0, false];
  for (const path of models) {
    const { diagnostics, ready } = load(path);
    sayDiagnostics(diagnostics);
    const start = performance.now();
    const run = ready && new Run(ready.simulation).finish();
    if (!run || run.failure) {
      if (run) sayDiagnostics([diagnosticOf(ready, ready.model, run.failure!)]);
      say(`FAILED  ${path}: ${run ? "the run stopped" : "the model has errors"}`);
      [failed, refused] = [failed + Math.max(1, ready?.model.expectations.length ?? 1), refused || !run];
      continue;
    }
    const summary = summarise(ready, run, (performance.now() - start) / 1000);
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
  say(`${passed} passed, ${failed} failed`);
  return refused ? 2 : failed > 0 ? 1 : 0;
}
