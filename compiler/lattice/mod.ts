/** The permeability of a pore space, by the lattice Boltzmann method. */
import { brief, count, type GridMesh, listOf, readersOf } from "../../language/mod.ts";
import { fieldOf, subterms } from "../../language/term.ts";
import { LATTICE_RESULTS, MOST_PAGES, PAGE, velocitiesOf } from "../../runtime/plan.ts";
import { connectedAlong } from "../../runtime/topology/voxels.ts";
import { range } from "../basis/elements.ts";
import type { Build } from "../conditions/build.ts";
import type { Inputs } from "../files/inputs.ts";
import { at, type Expr, load } from "../kernel/code.ts";
import type { Emitter } from "../kernel/emitter.ts";
import { periodicAxes } from "../points/faces.ts";
import { type Fields, NodalReadings } from "../points/nodal.ts";
import type { Scheme } from "../points/scheme.ts";
import { latticeKernels } from "./kernels.ts";
import { poresOf } from "./voxels.ts";

const MOST_VOXELS = 512 ** 3;

class LatticeReadings extends NodalReadings {
  readonly results = this.build.module.reserve(8 * LATTICE_RESULTS.size);
  nodal: number | undefined;

  atNode(e: Emitter, node: Expr): Fields {
    const { module, coordinates, physics: { dimension: d } } = this.build;
    const row = e.k.let(at(this.nodal ??= module.reserve(8 * (d + 1) * coordinates.length / 3), node, 8 * (d + 1)));
    return (name) => (name === "flow" ? range(d) : [d]).map((i) => e.input(load("splat", row, 8 * i)));
  }

  total(field: string, component: number): Expr {
    return load("f64", this.results, 8 * (LATTICE_RESULTS[field as "permeability"] + component));
  }
}

/** Those of the permeabilities that probes name. The flow itself needs one. */
function axesOf({ model }: Build): number[] {
  const named = [...subterms(...model.probes.flatMap(({ columns }) => columns.map(({ term }) => term)))]
    .flatMap(({ op, name }) => op === "variable" && fieldOf(name!) || []).filter(({ field }) =>
      field === "permeability"
    );
  const axes = range(3).filter((axis) => named.some(({ component }) => component === "xyz"[axis]));
  return axes.length === 0 && readersOf(model).some(({ fields }) => fields.includes("flow")) ? [0] : axes;
}

/** Undefined after an error. */
export function latticeOf(build: Build, grid: GridMesh, inputs: Inputs): Scheme | undefined {
  const { module, model, report, physics: { dimension, pores: space } } = build, { span } = model.mesh!;
  const [counts, edges] = [
    [grid.cells[0]!, grid.cells[1]!, grid.cells[2] ?? 1] as const,
    grid.size.map((own, i) => own / grid.cells[i]!),
  ];
  if (Math.max(...edges) > (1 + 1e-6) * Math.min(...edges)) {
    const message = `the lattice needs voxels with equal edges, and these measure ${
      edges.map((own) => brief(own)).join(" by ")
    }`;
    return report.error("mesh", span, message, "make `size` proportional to `cells`");
  }
  if (counts[0] * counts[1] * counts[2] > MOST_VOXELS) {
    return report.error(
      "limit",
      span,
      `an image may have ${count(MOST_VOXELS, "voxel")}`,
      "crop it, or use a coarser one",
    );
  }
  const periodic = periodicAxes(build), pores = periodic && poresOf(build, grid, counts, periodic, inputs);
  if (!pores) return undefined;
  const [voxels, axes] = [{ counts, periodic, pores }, axesOf(build)];
  const sites = axes.map((axis) =>
    connectedAlong(voxels, axis).pores.reduce((all, own) => all + own, 0) * (periodic[axis] ? 1 : 2)
  );
  const closed = axes.filter((_, i) => sites[i] === 0).map((axis) => "xyz"[axis]!), most = Math.max(0, ...sites);
  if (closed.length > 0) {
    const [isAll, share] = [closed.length === axes.length, pores.reduce((all, own) => all + own, 0) / pores.length];
    report.add({
      ...{ severity: isAll ? "error" : "warning", code: "empty", span: space!.span },
      message: `no connected pores lead through along ${listOf(closed)}${
        isAll ? "" : ", so the permeability is 0 there"
      }; ${brief(100 * share, 3)} % of the voxels are pores`,
      cure: isAll
        ? `check ${space!.image ? "which value is a `pore`" : "that the solid is what you mean"}, or use finer voxels`
        : "probe only the other axes",
    });
  } else if (
    !pores.includes(0) &&
    periodic.slice(0, dimension).filter((own) => !own).length <= +axes.some((axis) => !periodic[axis])
  ) {
    report.error(
      "range",
      space!.span,
      "there is no solid and no wall, so nothing resists the flow",
      "check that the solid is what you mean",
    );
  } else if (!pores.includes(0) && space!.solid?.free.size) {
    report.warn("empty", space!.span, "this holds in no voxel, so only the walls resist the flow", "check its units");
  }
  if (most * 12 * velocitiesOf(dimension).length > 0.95 * MOST_PAGES * PAGE) {
    const cure = "crop the image; an axis that is not `periodic` counts twice, with its reflection";
    report.error("limit", span, `${count(most, "connected pore")} need more than the 4 GB that a run can hold`, cure);
  }
  const [readings, { relaxation, tolerance }] = [new LatticeReadings(build, grid), model.method.points!.settings];
  return {
    readings,
    stageOf: () => ({ drivers: [] }),
    plan: () => ({
      points: {
        ...{ method: "lbm", voxels, axes, size: edges[0]!, relaxation: relaxation!, tolerance: tolerance! },
        ...{ results: readings.results, nodal: readings.nodal, unknowns: most * velocitiesOf(dimension).length },
        kernels: range(dimension).map((axis) => latticeKernels(module, dimension, relaxation!, axis)),
      },
    }),
  };
}
