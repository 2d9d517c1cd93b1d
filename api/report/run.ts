/** The report of one run. */
import { count, type Model, type ProbeColumn, shown } from "../../language/mod.ts";
import { ENERGIES, type Run, seconds } from "../../runtime/mod.ts";
import { shownOf } from "../../runtime/plan.ts";
import { ofCell } from "../../runtime/system/cells.ts";
import type { Ready } from "../load.ts";
import type { Summary } from "../summary.ts";
import { type Table, withUnit } from "../table.ts";
import type { ViewData } from "./data.ts";
import type { Film } from "./film.ts";
import { base64, type Chart, htmlOf } from "./html.ts";

/** Rows that all stand at one time are increments, and are plotted by their number. */
export function timeAxis(
  model: Model,
  times: ArrayLike<number>,
): { x: ArrayLike<number>; xLabel: string; timed: boolean } {
  const timed = times[times.length - 1]! > times[0]!;
  return {
    timed,
    x: timed ? times : Array.from(times, (_, i) => i),
    xLabel: !timed ? "increment" : model.unitless ? "t" : "t [s]",
  };
}

export function labelOf({ name, display }: Pick<ProbeColumn, "name" | "display">): string {
  return `${name} [${display.label}]`;
}

export function factsOf({ plan }: Ready, { unknowns, cells, stages, particles, ranks }: Summary): string[] {
  const parts = stages.map(({ name, analysis, steps, step, substeps, integrator, solver, newton }) => {
    const work = analysis === "time"
      ? `${count(steps, "step")} of ${seconds(plan, step!)} by ${integrator}${
        substeps ? `, each in ${count(substeps, "sub-step")}` : ""
      }`
      : analysis === "static"
      ? `static, ${count(steps, "increment")}`
      : "modes";
    return `${name === null ? "" : `${name}: `}${work}${solver && solver !== "diagonal" ? ` (${solver})` : ""}${
      newton?.entries
        ? `, ${count(Math.ceil((newton.cycles ?? 0) / 2), "iteration")}`
        : newton?.iterations
        ? `, ${count(newton.iterations, "Newton iteration")}`
        : ""
    }${newton?.cuts ? `, ${count(newton.cuts, "step")} divided` : ""}`;
  });
  return [
    count(unknowns, "unknown") + (cells > 0 ? ` on ${count(cells, "cell")}` : "") +
    (particles ? `, with ${count(particles, "particle")}` : "") +
    (ranks ? `, shared among ${count(ranks, "rank")}` : ""),
    ...parts,
  ];
}

export function tablesOf({ model }: Ready, { probes, frequencies, expectations }: Summary): Table[] {
  const [time, rate] = model.unitless ? ["1", "1"] : ["s", "Hz"];
  return [{
    title: "Probes",
    head: ["probe", "peak", "at", "final"],
    rows: Object.entries(probes).map((
      [name, { unit, peak, peakTime, final }],
    ) => [name, withUnit(peak, unit), withUnit(peakTime, time), withUnit(final, unit)]),
  }, {
    title: "Modes",
    head: ["mode", "frequency", "period"],
    rows: frequencies.map((
      frequency,
      i,
    ) => [String(i + 1), withUnit(frequency, rate, 6), frequency > 0 ? withUnit(1 / frequency, time, 6) : "rigid"]),
  }, {
    title: "Expectations",
    head: ["result", "line", "expect", "found"],
    rows: expectations.map((
      { passed, line, text, values },
    ) => [
      passed ? "passed" : "failed",
      String(line),
      text,
      values.map(({ value, unit }) => withUnit(value, unit, 6)).join(", "),
    ]),
  }];
}

/** For each block of cells or batch of particles: the region of each, or one for all. */
export function regionsOf({ plan, zones }: Ready): Float64Array[] {
  return shownOf(plan)?.batches.map(({ regions }) => regions) ?? zones?.list.map(({ region }) => region) ??
    [Float64Array.of(-1)];
}

/** What the picture shows of some cells. The last two are there for elements that are stepped as waves. */
export interface CellFacts {
  readonly regions: Float32Array;
  readonly rhoB0?: Float32Array;
  readonly omegas?: Float32Array;
}

export function cellFacts(ready: Ready, blocks: readonly number[], cells: readonly number[]): CellFacts {
  const [{ plan, simulation }, all] = [ready, regionsOf(ready)];
  const each = (valueOf: (block: number, cell: number) => number) =>
    new Float32Array(blocks.length).map((_, i) => valueOf(blocks[i]!, cells[i]!));
  const regions = each((block, cell) => ofCell(all[block]!, cell));
  const { stage, step } = simulation.schedule.findLast((own) => own.stage.analysis.kind === "time") ?? {};
  if (!stage || !simulation.cells || plan.heat?.relaxation === 0) return { regions };
  const omegas = new Float32Array(blocks.length);
  for (const [block, own] of Map.groupBy(blocks.keys(), (i) => blocks[i]!)) {
    const frequencies = simulation.cells.frequencies.some(stage.mass, block, own.map((i) => cells[i]!));
    own.forEach((triangle, i) => omegas[triangle] = frequencies[i]! * step!);
  }
  const rhoB0 = each((block, cell) => ofCell(plan.blocks[block]!.rhoB0, cell)).map((own) =>
    Number.isNaN(own) ? stage.integrator.settings.rho_b0 ?? 1 : own
  );
  return { regions, rhoB0, omegas };
}

function viewOf(ready: Ready, summary: Summary, film: Film, notes: string[], facts?: CellFacts): ViewData {
  const [{ plan, model }, { vertices, triangles, edges, blocks, cells, thinned }] = [ready, film.surface];
  if (thinned) {
    notes.push(
      `Thinned: the picture ${shownOf(plan) ? "draws some of the particles, as" : "merges near nodes into"} ${
        count(edges.length, "triangle")
      }.`,
    );
  }
  const { regions, rhoB0, omegas } = facts ?? cellFacts(ready, blocks, cells);
  const used = [...new Set(regions)].sort((a, b) => a - b);
  const names = used.map((index) => model.regions[index]?.name ?? model.soleMaterial?.name ?? "all");
  const layers = [
    { name: "region", names, values: base64(regions.map((index) => used.indexOf(index))) },
    ...rhoB0 && omegas ? [{ name: "ρ_b⁰", values: base64(rhoB0) }, { name: "Ω = ω Δt", values: base64(omegas) }] : [],
  ];
  return {
    dimension: plan.dimension,
    vertices: base64(vertices),
    triangles: base64(triangles),
    edges: base64(edges),
    layers,
    reels: film.reels(summary.frequencies, notes),
    size: (model.physics!.finite || shownOf(plan)) && plan.dimension > 1 ? film.surface.size : undefined,
  };
}

export function runReport(ready: Ready, run: Run, summary: Summary, film: Film, facts?: CellFacts): string {
  const { model } = ready;
  const { times, energies: [ledgerTimes, ...energies] } = run.recorder;
  const [axis, ledgerAxis, { histories }] = [timeAxis(model, times), timeAxis(model, ledgerTimes!), run];
  const charts = model.probes.flatMap(({ name, columns }) =>
    [...Map.groupBy(columns, (column) => column.display.label).values()].map((own): Chart => {
      const series = own.map((column) => ({
        label: column.name,
        x: axis.x,
        y: histories.get(column.name)!.map((value) => shown(value, column.display)),
      }));
      return { title: name, xLabel: axis.xLabel, timed: axis.timed, yLabel: labelOf({ ...own[0]!, name }), series };
    })
  );
  const series = ENERGIES.map((label, i) => ({ label, x: ledgerAxis.x, y: energies[i]! }));
  if (
    !ready.plan.heat && ledgerTimes!.length > 0 &&
    (!ready.plan.porous || ready.plan.porous.blocks[0]?.measure)
  ) {
    charts.push({
      title: "Energy ledger",
      xLabel: ledgerAxis.xLabel,
      yLabel: model.unitless ? "energy" : "energy [J]",
      series,
    });
  }
  const notes = summary.diagnostics.map(({ severity, line, message, cure }) =>
    `${severity}, line ${line}: ${message}; ${cure}`
  ).slice(-40);
  const set = ready.options.set!.length > 0 ? [`set ${ready.options.set!.join(", ")}`] : [];
  return htmlOf({
    title: model.title ?? ready.path,
    facts: [
      summary.status,
      ...set,
      ...factsOf(ready, summary),
      `${summary.timings.total!.toPrecision(2)} s with dyn ${summary.version}`,
    ],
    view: ready.plan.lumped ? undefined : viewOf(ready, summary, film, notes, facts),
    notes,
    charts: times.length > 1 ? charts : [],
    tables: tablesOf(ready, summary),
    source: model.source.text,
  });
}
