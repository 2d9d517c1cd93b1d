/** What the integrators cost: for a step, and for an error. */
import { finish } from "../api/execute.ts";
import { summarise } from "../api/summary.ts";
import { namesOf } from "../language/catalog/entry.ts";
import { MESH_INTEGRATORS } from "../language/catalog/integrators.ts";
import type { Model } from "../language/mod.ts";
import { DYN, here, inTurns, measure, median, ready, stepper, table } from "./measure.ts";
import { logPlot } from "./plot.ts";

function direct(model: Model): Model {
  const stages = model.stages.map((stage) => ({ ...stage, solver: { ...stage.solver, kind: "cholesky" } }));
  return { ...model, stages, saves: [] };
}

export function stepCosts(): void {
  const row = table("by `cholesky`", "`material_defined`, ms a step", "over `trapezoidal`", "over `bathe`");
  for (const name of ["rod", "membrane"]) {
    const costs = () =>
      inTurns(
        15,
        ["material_defined", "trapezoidal", "bathe"].map((integrator) => {
          const step = stepper(ready(`../examples/${name}.dyn`, { integrator, adapt: direct }));
          return () => step(20);
        }),
      );
    // Where a run's memory happens to lie changes its speed by a tenth, so each round sets up anew.
    const rounds = Array.from({ length: 9 }, costs);
    row(name, ...[0, 1, 2].map((i) => median(rounds.map((round) => i > 0 ? round[0]! / round[i]! : round[0]!))));
  }
}

/** The rod with `step = auto`, on finer and finer meshes. The result is a picture. */
export function errorAgainstTime(): string {
  const point = (integrator: string, scale: number): [number, number] => {
    const adapt = (model: Model): Model =>
      model.mesh?.kind === "grid"
        ? { ...model, mesh: { ...model.mesh, cells: model.mesh.cells.map((n) => n * scale) } }
        : model;
    const model = ready("../examples/rod.dyn", { integrator, adapt, set: ["step=auto"], threads: 2 });
    const [start, run] = [performance.now(), finish(model)];
    return [(performance.now() - start) / 1000, summarise(model, run, 0).errors["error(mid, exact)"]!];
  };
  // By default `newmark` is the trapezoidal rule.
  const curves = namesOf(MESH_INTEGRATORS).filter((name) => name !== "newmark")
    .map((label) => ({ label, points: [1, 1, 2, 3, 4].map((scale) => point(label, scale)).slice(1) }));
  const row = table("rod", ...["100", "200", "300", "400"].flatMap((cells) => [`s, ${cells} cells long`, "error"]));
  for (const { label, points } of curves) row(label, ...points.flat());
  return logPlot("seconds to run", "error in u at the middle of the rod", curves);
}

/** Long steps against the same sub-steps taken as steps, on a million unknowns. */
export function longSteps(folder: string): void {
  const row = table("1,006,009 unknowns", "whole run, s", "MB", "ms for 20 RK4 steps", "over `rk4`");
  const { seconds, megabytes } = measure([...DYN, "run", here("green.dyn"), "--out", "out"], folder)!;
  const adapt = (model: Model): Model => ({ ...model, probes: [], expectations: [] });
  const models = ([["exga", 18], ["rk4", 0.9]] as const).map(([integrator, cells]) =>
    ready("green.dyn", { integrator, adapt, set: [`cells=${cells}`, "steps=1000"], threads: 2 })
  );
  const [long, plain] = inTurns(7, models.map(stepper).map((step, i) => () => i === 0 ? step(1) : 20 * step(20)));
  row("`exga` with 20 sub-steps", seconds, megabytes, long!, long! / plain!);
  for (const { simulation } of models) simulation.space.threads = 1;
}
