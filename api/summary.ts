/** What a run comes to: the content of `summary.json`. */
import { createHash } from "node:crypto";
import { dirname, relative } from "node:path";
import { type Diagnostic, evaluator, judge, locate, type Results, shown, type Verdict } from "../language/mod.ts";
import { type Run, seconds as timeText } from "../runtime/mod.ts";
import { particleCount } from "../runtime/plan.ts";
import { diagnosticOf, type Ready } from "./load.ts";
import { VERSION } from "./version.ts";

/** A diagnostic as plain data. Lines and columns count from 1. */
export interface Message {
  readonly severity: "error" | "warning";
  readonly code: string;
  readonly message: string;
  readonly cure: string;
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly endColumn: number;
}

/** In the probe's own unit. The peak is the value of largest magnitude, with its sign. */
export interface ProbeSummary {
  readonly unit: string;
  readonly peak: number;
  readonly peakTime: number;
  readonly final: number;
}

export interface Summary {
  readonly version: string;
  readonly model: string;
  readonly title: string | null;
  /** `failed` means that an `expect` did; `stopped` that the run itself did. */
  readonly status: "passed" | "failed" | "stopped" | "interrupted";
  readonly parameters: Readonly<Record<string, string>>;
  readonly unknowns: number;
  readonly cells: number;
  readonly particles?: number;
  /** Under `--mpi`. */
  readonly ranks?: number;
  /** Steps and increments, over all stages. */
  readonly steps: number;
  /** These three are those of the last stage in time. */
  readonly step: number | null;
  readonly integrator: string | null;
  readonly solver: string | null;
  readonly stages: readonly {
    name: string | null;
    analysis: string;
    start: number;
    end: number;
    steps: number;
    step: number | null;
    /** In each step of `exga`. */
    substeps?: number;
    /** Of a nonlinear model: Newton's iterations in all and in the hardest balance, and how often a step was divided or rejected. `cycles` are those of multigrid or of a split scheme, or the uses of the preconditioner of `bicgstab`, two in an iteration. That also tells the `entries` of the matrix and of the `preconditioner`. */
    newton?: {
      iterations: number;
      mostIterations: number;
      cuts: number;
      cycles?: number;
      entries?: number;
      preconditioner?: number;
    };
    integrator: string | null;
    solver: string | null;
  }[];
  readonly probes: Readonly<Record<string, ProbeSummary>>;
  /** In Hz. */
  readonly frequencies: readonly number[];
  readonly expectations: readonly Verdict[];
  /** The value of each `error(…)` in the `expect` lines. */
  readonly errors: Readonly<Record<string, number>>;
  readonly diagnostics: readonly Message[];
  /** In seconds. */
  readonly timings: Readonly<Record<string, number>>;
  /** SHA-256. Inputs are named from the model's folder. */
  readonly hashes: { readonly model: string; readonly inputs: Readonly<Record<string, string>> };
}

export function messageOf({ span, ...rest }: Diagnostic): Message {
  const [{ line, column }, end] = [locate(span), locate({ ...span, start: span.end })];
  return { ...rest, file: span.source.path, line, column, endLine: end.line, endColumn: end.column };
}

export function sha256(content: string | Uint8Array): string {
  return createHash("sha256").update(content).digest("hex");
}

const hashed = new WeakMap<Ready, Summary["hashes"]>();

export function hashesOf(ready: Ready): Summary["hashes"] {
  const { path, inputs: { bytes } } = ready;
  const others = () =>
    [...bytes].filter(([name]) => name !== path).map((
      [name, own],
    ) => [relative(dirname(path), name).replaceAll("\\", "/"), sha256(own)]);
  return hashed.get(ready) ??
    hashed.set(ready, { model: sha256(bytes.get(path)!), inputs: Object.fromEntries(others()) }).get(ready)!;
}

export function resultsOf(run: Run): Results {
  return { times: run.recorder.times, histories: run.histories, frequencies: run.recorder.frequencies };
}

/** What a run has found that did not stop it. */
export function warningsOf(ready: Ready, run: Run): Diagnostic[] {
  const spoilt = (run.failure ? [] : ready.model.probes).flatMap(({ name, span, columns }): Diagnostic[] => {
    const rows = columns.map((own) => run.histories.get(own.name)!.findIndex((value) => !Number.isFinite(value)));
    const first = Math.min(...rows.filter((row) => row >= 0));
    if (first === Infinity) return [];
    const time = timeText(ready.plan, run.recorder.times[first]!);
    const message = `\`${name}\` is not a finite number, first at t = ${time}`;
    const cure = "look for a division by 0, a root of less than 0, a place with no matter, or too long a series";
    return [{ severity: "warning", code: "not-a-number", span, message, cure }];
  });
  return [...run.warnings.map((fault) => diagnosticOf(ready, ready.model, fault)), ...spoilt];
}

export function summarise(ready: Ready, run: Run, seconds: number, interrupted = false): Summary {
  const { model, plan, simulation } = ready;
  const results = resultsOf(run);
  const judged = run.failure || interrupted ? [] : model.expectations;
  const expectations = judged.map((expectation) => judge(expectation, results));
  const stages = simulation.schedule.slice(0, run.stages.length).map(
    ({ stage: { name, analysis: { kind }, integrator }, start, end, step, substeps }, i) => {
      const { steps, solver = null, newton } = run.stages[i]!;
      return {
        name: name ?? null,
        analysis: kind,
        start,
        end,
        steps: kind === "modes" ? 0 : steps,
        step: step || null,
        ...substeps && { substeps },
        ...newton && kind !== "modes" &&
          (plan.particles ? newton.iterations > 0 : model.nonlinear || "cycles" in newton) && { newton },
        integrator: kind === "time" ? integrator.kind : null,
        solver,
      };
    },
  );
  const { step = null, integrator = null, solver = null } = stages.findLast((stage) => stage.integrator) ??
    stages.at(-1) ?? {};
  const probes = model.probes.flatMap((probe) => probe.columns).map(({ name, display }) => {
    const values = run.histories.get(name)!.map((value) => shown(value, display));
    const at = values.reduce(
      (best, value, i) => Math.abs(value) <= Math.abs(values[best]!) || Number.isNaN(values[best]) ? best : i,
      0,
    );
    return [name, {
      unit: display.label,
      peak: values[at] ?? NaN,
      peakTime: results.times[at] ?? NaN,
      final: values.at(-1) ?? NaN,
    }];
  });
  return {
    version: VERSION,
    model: ready.path,
    title: model.title ?? null,
    status: interrupted
      ? "interrupted"
      : run.failure
      ? "stopped"
      : expectations.every(({ passed }) => passed)
      ? "passed"
      : "failed",
    parameters: Object.fromEntries(model.parameters.map(({ name, text }) => [name, text])),
    unknowns: plan.points?.unknowns ?? simulation.space.wholeSize,
    cells: plan.lumped
      ? 0
      : plan.points?.method === "lbm"
      ? plan.points.voxels.pores.length
      : [...(plan.share ?? plan).blocks].reduce((sum, block) => sum + block.count, 0),
    ...plan.share && { ranks: simulation.space.peers.ranks },
    ...particleCount(plan) && { particles: particleCount(plan) },
    steps: stages.reduce((sum, stage) => sum + stage.steps, 0),
    step,
    integrator,
    solver,
    stages,
    probes: Object.fromEntries(probes),
    frequencies: results.frequencies,
    expectations,
    errors: Object.fromEntries(
      judged.flatMap(({ errors }) => errors).map(({ text, term }) => [text, evaluator(term, results)()]),
    ),
    diagnostics: [
      ...ready.diagnostics,
      ...warningsOf(ready, run),
      ...run.failure ? [diagnosticOf(ready, model, run.failure)] : [],
    ].map(messageOf),
    timings: { ...ready.timings, run: seconds, total: Object.values(ready.timings).reduce((a, b) => a + b, seconds) },
    hashes: hashesOf(ready),
  };
}
