/** `dyn compare`, `dyn sweep`, `dyn converge` and `dyn spectrum`. */
import { join } from "node:path";
import { DISK } from "../api/files.ts";
import { checkIntegrator, sourceOf, UsageError } from "../api/load.ts";
import { htmlOf } from "../api/report/html.ts";
import { folderOf } from "../api/results.ts";
import { type CaseResult, gridOf, splitValues } from "../api/studies/case.ts";
import { PARTICLE_INTEGRATORS } from "../language/check/particles.ts";
import { POINT_INTEGRATORS } from "../language/check/points.ts";
import { compare as compareIntegrators, PAPER_INTEGRATORS, POROUS_INTEGRATORS } from "../api/studies/compare.ts";
import { converge as convergeLevels, type ConvergeOptions } from "../api/studies/converge.ts";
import { paperFigures, spectrum as traceSpectrum, USUAL_STEPS } from "../api/studies/spectrum.ts";
import type { Study } from "../api/studies/study.ts";
import { runSweep, type SweepCase, sweepStudy } from "../api/studies/sweep.ts";
import { Inputs } from "../compiler/mod.ts";
import { check, type CheckOptions, type Diagnostic, type Model, Report } from "../language/mod.ts";
import { csvRow } from "../runtime/output/csv.ts";
import { Folder } from "../runtime/output/folder.ts";
import type { Cluster } from "../runtime/parallel/cluster.ts";
import { readyModel, sayDiagnostics } from "./model.ts";
import { say, sayTables, type Status, warn } from "./terminal.ts";

interface StudyOptions extends CheckOptions {
  readonly out?: string;
  readonly quiet?: boolean;
  readonly vary?: readonly string[];
}

/** The model as the first case that passes the checker has it. A fault that all share is the user's to mend first. */
function modelOf(
  path: string,
  { set = [], integrator }: CheckOptions,
  grid: readonly string[][],
): { model: Model; inputs: string[] } | undefined {
  if (integrator !== undefined) checkIntegrator(integrator);
  const inputs = new Inputs(DISK);
  let first: Diagnostic[] | undefined;
  for (const varied of grid) {
    const report = new Report();
    const model = check(sourceOf(inputs, path), inputs, report, { set: [...set, ...varied], integrator });
    if (report.errorCount === 0) return { model, inputs: [...inputs.bytes.keys()] };
    first ??= report.diagnostics;
  }
  sayDiagnostics(first!);
}

/** Tells of each case as it ends, and of each diagnostic once. */
function teller({ quiet }: StudyOptions): (label: string, result: CaseResult) => void {
  const told = new Set<string>();
  return (label, { status, diagnostics, message }) => {
    for (const text of diagnostics.filter((own) => status !== "unstable" && !told.has(own))) {
      told.add(text) && warn(`${text}\n`);
    }
    if (!quiet || !["passed", "failed"].includes(status)) {
      warn(`${label}: ${["passed", "failed"].includes(status) ? "done" : `${status}: ${message}`}`);
    }
  };
}

function writeCsv(folder: Folder, name: string, { csv }: Study): void {
  folder.replace(`${name}.csv`, csv.map(csvRow).join(""));
}

function publish(
  folder: Folder,
  name: string,
  model: Model | undefined,
  study: Study,
  { quiet, set = [] }: StudyOptions,
  page = "report.html",
): void {
  writeCsv(folder, name, study);
  folder.write(
    page,
    htmlOf({
      ...study,
      title: model?.title ?? model?.source.path ?? "Integrators on one oscillator",
      facts: [`dyn ${name}`, ...set],
      source: model?.source.text,
    }),
  );
  if (quiet) return;
  sayTables(study.tables, study.tables.length > 1);
  say(`\nResults are in ${join(folder.path, `${name}.csv`)}. Open ${page} beside it.`);
}

export function compare(path: string, options: StudyOptions & { integrators?: string }): Status {
  const given = options.integrators?.split(",").map((name) => name.trim());
  given?.forEach(checkIntegrator);
  const grid = gridOf(options.vary ?? []);
  const { model, inputs } = modelOf(path, options, grid) ?? {};
  if (!model) return 2;
  const integrators = given ??
    (model.method.points
      ? POINT_INTEGRATORS.slice(0, 1)
      : model.method.particles
      ? PARTICLE_INTEGRATORS[model.method.particles.kind].slice(0, 2)
      : model.physics!.fluid || model.method.meshless
      ? POROUS_INTEGRATORS
      : PAPER_INTEGRATORS);
  if (!model.stages.some((stage) => stage.analysis!.kind === "time")) {
    throw new UsageError("this model does not step through time", "there are no integrators to compare");
  }
  const statuses: string[] = [];
  const tell = teller(options);
  const study = compareIntegrators(
    path,
    model,
    integrators,
    grid,
    options.set ?? [],
    (label, result) => statuses.push(result.status) && tell(label, result),
  );
  if (statuses.every((status) => status === "refused" || status === "unstable")) return 2;
  publish(new Folder(options.out ?? folderOf(path), inputs), "compare", model, study, options);
  return study.complete ? 0 : 1;
}

export async function sweep(
  path: string,
  options: StudyOptions & { shard?: string; threads?: number },
  cluster?: Cluster,
): Promise<Status> {
  const grid = gridOf(options.vary!);
  const [, part = NaN, parts = NaN] = (options.shard ?? "1/1").match(/^(\d+)\/(\d+)$/)?.map(Number) ?? [];
  if (!(part >= 1 && part <= parts)) {
    throw new UsageError(
      `\`--shard ${options.shard}\` is not a part of a whole`,
      "write `--shard 2/4`, counting from 1",
    );
  }
  const { model, inputs } = modelOf(path, options, grid) ?? {};
  if (!model) return 2;
  const cases = grid.map((varied, i): SweepCase => ({ number: i + 1, varied })).filter((_, i) =>
    i % parts === part - 1
  );
  if (cases.length === 0) return say(`Shard ${options.shard} has none of the ${grid.length} cases.`) ?? 0;
  // Shards run at the same time, so each has a folder of its own.
  const out = join(
    options.out ?? folderOf(path),
    parts > 1 && options.out === undefined ? `shard-${part}-of-${parts}` : "",
  );
  const suffix = parts > 1 && options.out !== undefined ? `-${part}-of-${parts}` : "";
  const [folder, tell] = [cluster?.rank ? undefined : new Folder(out, inputs), teller(options)];
  let written = -Infinity;
  await (cluster ? (await import("../api/parallel/sweep.ts")).runSharedSweep.bind(undefined, cluster) : runSweep)(
    path,
    cases,
    { set: options.set, integrator: options.integrator },
    options.threads ?? (cluster ? 1 : navigator.hardwareConcurrency),
    ({ varied, result }) => {
      tell(varied.join(", "), result!);
      if (performance.now() - written < Math.max(200, cases.length)) return;
      writeCsv(folder!, `sweep${suffix}`, sweepStudy(model, cases));
      written = performance.now();
    },
  );
  if (!folder) return 0;
  const study = sweepStudy(model, cases);
  publish(folder, `sweep${suffix}`, model, study, options, `report${suffix}.html`);
  return study.complete ? 0 : 1;
}

export function converge(path: string, options: StudyOptions & ConvergeOptions): Status {
  const ready = readyModel(path, options);
  if (!ready) return 2;
  const { model, simulation: { schedule } } = ready;
  // Smaller grains are another material, and an image has the voxels that it has.
  const hasOwnSize = model.physics!.discrete || model.physics!.pores?.image !== undefined;
  const halves = [
    model.mesh && !hasOwnSize && options.only !== "time",
    options.only !== "space" &&
    schedule.some(({ stage: { analysis: { kind } } }) =>
      kind === "time" || (kind === "static" && model.nonlinear && !model.physics!.pores)
    ),
  ];
  if (!halves.some(Boolean)) {
    const cure = hasOwnSize ? "grains and the voxels of an image keep their size" : "it needs a mesh, or steps in time";
    throw new UsageError("this model has nothing to halve", cure);
  }
  if (model.probes.length === 0 && !schedule.some(({ stage }) => stage.analysis.kind === "modes")) {
    throw new UsageError("this model has nothing to watch", "add a `probe`");
  }
  const study = convergeLevels(path, model, schedule.map(({ step }) => step), {
    ...options,
    only: hasOwnSize ? "time" : options.only,
  }, teller(options));
  publish(new Folder(options.out ?? folderOf(path), [...ready.inputs.bytes.keys()]), "converge", model, study, options);
  return study.complete ? 0 : 1;
}

interface SpectrumOptions extends StudyOptions {
  readonly integrators?: string;
  readonly steps?: readonly number[];
  readonly dampingRatio?: number;
  readonly omegaB?: readonly number[];
  readonly figures?: boolean;
}

export function spectrum(options: SpectrumOptions): Status {
  const { steps = USUAL_STEPS, dampingRatio: ratio = 0, omegaB, figures, out = "spectrum.out" } = options;
  const integrators = options.integrators === undefined ? PAPER_INTEGRATORS : splitValues(options.integrators);
  const hasCells = (integrator: string) => /^material_defined\b/.test(integrator);
  if (omegaB && !integrators.some(hasCells)) {
    throw new UsageError("`--omega-b` belongs to `material_defined`", "add that integrator, or remove the option");
  }
  if (ratio >= 1) throw new UsageError(`at a damping ratio of ${ratio} there is no period`, "give one below 1");
  const curves = integrators.flatMap((integrator) =>
    (hasCells(integrator) && omegaB || [undefined]).map((omega) => ({ integrator, ratio, omega }))
  );
  const study = figures ? paperFigures() : traceSpectrum(curves, steps);
  publish(new Folder(out, []), "spectrum", undefined, study, options);
  return 0;
}
