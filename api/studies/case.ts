/** One run of a study, as plain data that can cross from a worker. */
import { type Diagnostic, type Model, render, shown } from "../../language/mod.ts";
import { finish } from "../execute.ts";
import { load, type LoadOptions, UsageError } from "../load.ts";
import { type Chart } from "../report/html.ts";
import { labelOf, timeAxis } from "../report/run.ts";
import { summarise, type Summary } from "../summary.ts";

export interface CaseResult {
  /** `refused` means that the model had errors with these settings, and `unstable` that its step was the only one. */
  readonly status: Summary["status"] | "refused" | "unstable";
  /** The first error, or the first `expect` that failed. */
  readonly message: string;
  /** Every diagnostic, rendered. */
  readonly diagnostics: readonly string[];
  readonly summary?: Summary;
  /** Every row, or as many evenly spaced ones as were asked for. Values are in the probes' own units. */
  readonly times: Float64Array;
  readonly histories: ReadonlyMap<string, Float64Array>;
}

export function refusal(message: string, diagnostics: readonly Diagnostic[] = []): CaseResult {
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  const status = errors.length > 0 && errors.every(({ code }) => code === "unstable") ? "unstable" : "refused";
  return {
    status,
    message: errors[0]?.message ?? message,
    diagnostics: diagnostics.map(render),
    times: new Float64Array(),
    histories: new Map(),
  };
}

export function runCase(path: string, options: LoadOptions, mostRows = Infinity): CaseResult {
  const { diagnostics, ready } = load(path, options);
  if (!ready) return refusal("", diagnostics);
  const start = performance.now();
  const run = finish(ready);
  const summary = summarise(ready, run, (performance.now() - start) / 1000);
  const stride = Math.max(1, Math.ceil(run.recorder.times.length / mostRows));
  const thin = (values: readonly number[]) => Float64Array.from(values.filter((_, i) => i % stride === 0));
  const columns = ready.model.probes.flatMap((probe) => probe.columns);
  const histories = new Map(
    columns.map(({ name, display }) => [name, thin(run.histories.get(name)!).map((value) => shown(value, display))]),
  );
  const failed = summary.expectations.find(({ passed }) => !passed);
  const message = run.failure?.message ?? (failed ? `line ${failed.line}: expect ${failed.text}` : "");
  return {
    status: summary.status,
    message,
    diagnostics: diagnostics.map(render),
    summary,
    times: thin(run.recorder.times),
    histories,
  };
}

/** A chart of each probe, with a curve for each case. */
export function overlays(model: Model, cases: readonly { label: string; result: CaseResult }[], suffix = ""): Chart[] {
  const ran = cases.filter(({ result }) => result.times.length > 1).map((own) => ({
    ...own,
    axis: timeAxis(model, own.result.times),
  }));
  return (ran.length > 0 ? model.probes : []).flatMap((probe) => probe.columns).map((column) => {
    const series = ran.flatMap(({ label, result, axis: { x } }) =>
      result.histories.has(column.name) ? { label, x, y: result.histories.get(column.name)! } : []
    );
    return {
      title: column.name + suffix,
      yLabel: labelOf(column),
      xLabel: ran[0]!.axis.xLabel,
      timed: ran[0]!.axis.timed,
      series,
    };
  });
}

const MOST_CASES = 100_000;

/** Parts text at the commas that are not inside brackets or quotes. */
export function splitValues(text: string): string[] {
  const values = [""];
  let depth = 0;
  for (const token of text.match(/"[^"]*"|[^]/g) ?? []) {
    depth += +"([{".includes(token) - +")]}".includes(token);
    if (token === "," && depth === 0) values.push("");
    else values[values.length - 1] += token;
  }
  return values.map((value) => value.trim());
}

/** Every combination of `name=a,b,…` lists, each as its `name=value` settings. The last list runs fastest. */
export function gridOf(lists: readonly string[]): string[][] {
  return lists.reduce<string[][]>((grid, list) => {
    const [, name, rest = ""] = list.match(/^\s*([^=]+?)\s*=(.*)$/s) ?? [];
    const values = splitValues(rest);
    if (!name || values.includes("")) {
      throw new UsageError(`\`--vary ${list}\` needs a name and its values`, "write `--vary 'c=10 m/s,20 m/s'`");
    }
    if (grid.length * values.length > MOST_CASES) {
      throw new UsageError(`a study may have at most ${MOST_CASES} cases`, "vary fewer values", "limit");
    }
    return grid.flatMap((settings) => values.map((value) => [...settings, `${name}=${value}`]));
  }, [[]]);
}
