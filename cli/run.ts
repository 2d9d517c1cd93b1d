/** `dyn run` and `dyn check`. */
import { execute } from "../api/execute.ts";
import { diagnosticOf, load, usualThreads } from "../api/load.ts";
import { factsOf, tablesOf } from "../api/report/run.ts";
import { folderOf } from "../api/results.ts";
import { messageOf, warningsOf } from "../api/summary.ts";
import { type CheckOptions, count, render } from "../language/mod.ts";
import { seconds } from "../runtime/mod.ts";
import type { Cluster } from "../runtime/parallel/cluster.ts";
import { readyModel, sayDiagnostics } from "./model.ts";
import { ProgressBar, say, sayTables, type Status, warn } from "./terminal.ts";

export interface RunOptions extends CheckOptions {
  readonly out?: string;
  readonly resume?: boolean;
  readonly checkpointEvery?: number;
  readonly threads?: number;
  readonly quiet?: boolean;
}

const SIGNALS: Deno.Signal[] = Deno.build.os === "windows" ? ["SIGINT"] : ["SIGINT", "SIGTERM"];

/** One rank's share of a model, and what opens its files. */
async function readyShare(cluster: Cluster, path: string, { set, integrator, threads }: RunOptions) {
  const [{ loadShare }, { SharedFiles }] = [
    await import("../api/parallel/load.ts"),
    await import("../api/parallel/results.ts"),
  ];
  const { diagnostics, ready, surface } = loadShare(cluster, path, { set, integrator, threads });
  sayDiagnostics(diagnostics);
  return { ready, open: (out: string, resume: boolean) => new SharedFiles(cluster, ready!, out, resume, surface) };
}

export async function run(path: string, options: RunOptions, cluster?: Cluster): Promise<Status> {
  const { out = folderOf(path), resume, checkpointEvery, threads = cluster ? 1 : usualThreads(), quiet } = options;
  const { ready, open } = cluster
    ? await readyShare(cluster, path, { ...options, threads })
    : { ready: readyModel(path, { ...options, threads }), open: undefined };
  if (!ready) return 2;
  const [bar, stop] = [
    quiet ? undefined : new ProgressBar(ready.plan.stages.map(({ name }) => name)),
    new AbortController(),
  ];
  const interrupt = () => stop.abort();
  SIGNALS.forEach((signal) => Deno.addSignalListener(signal, interrupt));
  const { run, summary, resumed } = await execute(ready, {
    out,
    resume,
    checkpointEvery,
    threads,
    signal: stop.signal,
    onProgress: bar?.show.bind(bar),
  }, open).finally(() => {
    SIGNALS.forEach((signal) => Deno.removeSignalListener(signal, interrupt));
    bar?.clear();
  });

  if (resume && !resumed) warn(`note: \`${out}\` held no checkpoint, so the run started from the beginning`);
  const tables = tablesOf(ready, summary);
  if (!quiet) {
    say([ready.model.title ?? path, ...factsOf(ready, summary).map((fact) => `  ${fact}`)].join("\n"));
    sayTables(tables);
    say(`\nResults are in ${out} (${summary.timings.total!.toFixed(2)} s). Open report.html there.`);
  }
  for (const { line, text, values } of summary.expectations.filter(({ passed }) => !passed)) {
    warn(
      `${path}:${line}: failed: expect ${text}${
        quiet ? ` (found ${values.map(({ value }) => value).join(", ")})` : ""
      }`,
    );
  }
  for (const diagnostic of warningsOf(ready, run)) warn(render(diagnostic));
  if (run.failure) {
    warn(`${render(diagnosticOf(ready, ready.model, run.failure))}\n\nThe history so far is kept in ${out}.`);
  }
  if (summary.status === "interrupted") {
    warn(`Interrupted at t = ${seconds(ready.plan, run.recorder.times.at(-1) ?? 0)}. Add \`--resume\` to go on.`);
  }
  return summary.status === "passed" ? 0 : 1;
}

export function check(path: string, options: CheckOptions & { json?: boolean }): Status {
  if (options.json) {
    const { diagnostics, ready } = load(path, options);
    say(JSON.stringify(diagnostics.map(messageOf), null, 2));
    return ready ? 0 : 2;
  }
  const ready = readyModel(path, options);
  if (ready) {
    say(`${path}: no errors${ready.diagnostics.length > 0 ? `, ${count(ready.diagnostics.length, "warning")}` : ""}`);
  }
  return ready ? 0 : 2;
}
