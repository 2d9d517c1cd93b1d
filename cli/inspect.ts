/** `dyn info` and `dyn explain`. */
import { DISK } from "../api/files.ts";
import { UsageError } from "../api/load.ts";
import { withUnit } from "../api/table.ts";
import {
  factsOf,
  type ImageFacts,
  Inputs,
  type MeshFacts,
  type RecordFacts,
  type TerrainFacts,
} from "../compiler/mod.ts";
import { brief, type CheckOptions, count, isFault, locate } from "../language/mod.ts";
import { seconds } from "../runtime/mod.ts";
import { readyModel } from "./model.ts";
import { say, sayTables, type Status, warn } from "./terminal.ts";

function sayMesh({ nodes, cells, dimension, measure, groups }: MeshFacts): void {
  say(
    `${dimension}-D mesh: ${count(nodes, "node")}; ${
      Object.entries(cells).map(([name, number]) => `${number} ${name}`).join(", ")
    }`,
  );
  say(`${["length", "area", "volume"][dimension - 1]} ${brief(measure, 9)}, in the file's own unit`);
  const rows = groups.map((
    group,
  ) => [
    group.name,
    `${group.count} ${group.holds}`,
    String(group.dimension),
    group.measure === null ? "" : brief(group.measure, 6),
  ]);
  sayTables([{ title: "", head: ["group", "holds", "dimension", "measure"], rows }]);
}

function sayRecord({ samples, step, peak, peakTime, unit, columns }: RecordFacts): void {
  say(
    `${count(samples, "sample")}, ${
      step !== null ? `${step} s apart` : peakTime === null ? "with no step stated" : "unevenly spaced"
    }`,
  );
  say(`peak ${withUnit(peak, unit ?? "(no unit stated)", 9)}${peakTime === null ? "" : ` at ${peakTime} s`}`);
  if (columns.length > 1) {
    sayTables([{
      title: "",
      head: ["column", "name", "unit"],
      rows: columns.map(({ number, name, unit }) => [String(number), name ?? "", unit ?? ""]),
    }]);
  }
}

function sayTerrain({ counts, origin, size, lowest, highest, gaps }: TerrainFacts): void {
  const [from, across] = [origin, size].map((pair) => pair.map((own) => brief(own, 12)).join(", "));
  say(`terrain of ${counts.join(" × ")} cells, with origin (${from}) and size (${across}), in the file's own unit`);
  if (lowest !== null) say(`heights from ${lowest} to ${highest}`);
  say(`${count(gaps, "cell")} without data`);
}

function sayImage({ voxels, counts, values, more }: ImageFacts): void {
  say(`image of ${count(voxels, "voxel")}${counts ? `, ${counts.join(" × ")}` : ""}`);
  const rows = values.map(({ value, count }) => [String(value), String(count)]);
  sayTables([{ title: "", head: ["value", "voxels"], rows: more > 0 ? [...rows, ["others", String(more)]] : rows }]);
}

export function info(path: string, { json }: { json?: boolean }): Status {
  const facts = factsOf(new Inputs(DISK), path);
  if (isFault(facts)) throw new UsageError(facts.message, facts.cure, facts.code);
  if (json) say(JSON.stringify(facts, null, 2));
  else if ("nodes" in facts) sayMesh(facts);
  else if ("gaps" in facts) sayTerrain(facts);
  else if ("voxels" in facts) sayImage(facts);
  else sayRecord(facts);
  const flaws = "flaws" in facts ? facts.flaws : [];
  for (const { severity, message, cure } of flaws) warn(`${severity}[mesh]: \`${path}\`: ${message}\n  ${cure}`);
  return flaws.some(({ severity }) => severity === "error") ? 2 : 0;
}

export async function explain(path: string, options: CheckOptions & { wat?: boolean }): Promise<Status> {
  const ready = readyModel(path, options);
  if (!ready) return 2;
  const { model, plan, sites, simulation: { space, cells, schedule } } = ready;
  const { wasm, size } = plan.program;
  if (options.wat) {
    const wabt = await (await import("wabt")).default();
    const module = wabt.readWasm(wasm, { readDebugNames: true, threads: true, simd: true, relaxed_simd: true });
    module.applyNames();
    return say(module.toText({})) ?? 0;
  }
  const span = (values: Iterable<number>) => {
    const sorted = Float64Array.from(values).sort();
    return [...new Set([sorted[0]!, sorted.at(-1)!].map((value) => brief(value, 3)))].join(" to ");
  };
  const timed = schedule.find(({ stage }) => stage.analysis.kind === "time");
  const kernels = Map.groupBy(
    WebAssembly.Module.exports(new WebAssembly.Module(wasm)),
    ({ name }) => name.replace(/_\d+$/, ""),
  );
  const points = plan.points ?? plan.particles;
  say(
    `${model.title ?? path}\n  physics ${model.physics!.kind}: ${
      count(plan.points?.unknowns ?? space.size, "unknown")
    } at ${count(plan.meshNodes.length, "node")}, ${
      cells
        ? `${count(cells.stiffness.values.length, "stored term")} in K`
        : points?.method === "lbm"
        ? `on ${count(points.voxels.pores.length, "voxel")}`
        : points
        ? `with ${count(points.count, "particle")}`
        : `${plan.meshless ? "with" : "on the pair"} ${plan.porous!.pair}`
    }`,
  );
  say(`  ${count(wasm.length, "byte")} of WebAssembly, ${count(size, "byte")} of fixed arrays`);
  const blocks = plan.blocks.map(({ element, count, rhoB0 }, b) => {
    const omegas = timed && cells && plan.heat?.relaxation !== 0 &&
      span(cells.frequencies.all(timed.stage.mass)[b]!.map((frequency) => frequency * timed.step));
    return [
      element,
      String(count),
      span(rhoB0.map((own) => Number.isNaN(own) ? timed?.stage.integrator.settings.rho_b0 ?? 1 : own)),
      omegas || "",
    ];
  });
  const stages = schedule.map(
    ({ stage: { name, analysis: { kind }, integrator, solver, mass }, step, steps, stretch, substeps }, i) => {
      const method = kind === "time"
        ? integrator.kind + (substeps ? `, ${count(substeps, "sub-step")}` : "") +
          (stretch > 1.001 && integrator.kind === "material_defined" ? `, ω × ${brief(stretch)}` : "")
        : "";
      return [
        name ?? String(i + 1),
        kind,
        String(steps),
        step > 0 ? seconds(plan, step, 6) : "",
        method,
        kind === "static" ? "" : mass,
        solver.kind,
      ];
    },
  );
  const conditions = plan.stages.flatMap(({ name, sides, supports, loads }, i) =>
    [
      ...supports.map(({ site, unknowns, varies }) =>
        [site, `holds ${count(unknowns.length, "unknown")}${varies ? ", anew at each step" : ""}`] as const
      ),
      ...(sides?.holds ?? []).map(({ site, unknowns }) => [site, `holds ${count(unknowns.length, "point")}`] as const),
      ...loads.map(({ site, signal }) =>
        [site, signal === undefined ? "is integrated at each step" : "is a fixed shape times a signal"] as const
      ),
    ].map(([site, text]) => [name ?? String(i + 1), String(locate(sites[site]!).line), text])
  );
  sayTables([
    { title: "Blocks", head: ["element", "cells", "rho_b0", "Ω = ωΔt"], rows: blocks },
    { title: "Schedule", head: ["stage", "analysis", "steps", "step", "integrator", "mass", "solver"], rows: stages },
    { title: "Conditions", head: ["stage", "line", "what it does"], rows: conditions },
    { title: "Kernels", head: ["name", "count"], rows: [...kernels].map(([name, all]) => [name, String(all.length)]) },
  ], true);
  return 0;
}
