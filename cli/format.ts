/** `dyn fmt`. */
import { DISK } from "../api/files.ts";
import { sourceOf } from "../api/load.ts";
import { Inputs } from "../compiler/mod.ts";
import { Report } from "../language/mod.ts";
import { format } from "../language/syntax/format.ts";
import { outputError } from "../runtime/output/folder.ts";
import { modelsIn, sayDiagnostics } from "./model.ts";
import { say, type Status } from "./terminal.ts";

/** The new text goes beside the old and then takes its place, so that a full disk cannot leave half a model. */
function rewrite(path: string, text: string): void {
  try {
    const real = Deno.realPathSync(path);
    Deno.writeTextFileSync(`${real}.formatted`, text, { createNew: true, mode: Deno.statSync(real).mode ?? undefined });
    Deno.renameSync(`${real}.formatted`, real);
  } catch (error) {
    throw outputError(error, path);
  }
}

export function fmt(paths: readonly string[], { check }: { check?: boolean }): Status {
  const statuses = (paths.length > 0 ? paths : ["."]).flatMap(modelsIn).map((path): Status => {
    const [source, report] = [sourceOf(new Inputs(DISK), path), new Report()];
    const text = format(source, report);
    sayDiagnostics(report.diagnostics);
    if (text === undefined || text === source.text) return text === undefined ? 2 : 0;
    if (!check) rewrite(path, text);
    say(`${path}: ${check ? "not formatted" : "formatted"}`);
    return check ? 1 : 0;
  });
  return Math.max(0, ...statuses) as Status;
}
