/** The memory that a run will take, estimated before it takes any. */
import { named } from "../../language/catalog/entry.ts";
import { INTEGRATORS } from "../../language/catalog/integrators.ts";
import { count, isImplicit, type Model, type Report } from "../../language/mod.ts";
import { MOST_PAGES, PAGE } from "../../runtime/plan.ts";
import type { Element } from "../basis/elements.ts";
import { widthOf } from "../particles/stencils.ts";

/** In a large mesh of each element: the nodes for each cell, and the neighbours of a node, with itself. */
// deno-fmt-ignore
const TYPICAL: Readonly<Record<string, readonly [nodes: number, neighbours: number]>> = {
  line2: [1, 3], line3: [2, 4], tri3: [1 / 2, 7], tri6: [2, 11.5], quad4: [1, 9], quad8: [3, 15.7], quad9: [4, 16],
  tet4: [1 / 6, 15], tet10: [4 / 3, 29], hex8: [1, 27], hex20: [4, 58.5],
};
/** Of the state, the ledger, the loads, the integrator and the solver. */
const VECTORS = 32;

const MOST_SURVEYED = 30_000_000;
/** With more modes than this, they may be what does not fit. */
const USUAL_MODES = 100;

export interface Size {
  readonly cells: readonly { readonly element: Element; readonly count: number }[];
  /** Only the upper half of a matrix is stored, and no indices. */
  readonly banded: boolean;
}

/** A node meets those whose supports reach what it is tested on. Its matrices are of single numbers. */
function cloudBytes({ physics, stages, method: { meshless } }: Model, cells: Size["cells"]): number {
  const [{ dimension, components, fluid }, { support, disc, box, test }] = [physics!, meshless!.clouds[0]!];
  const reach = support + (test === "galerkin" ? support : disc);
  const neighbours = box ? (2 * reach) ** dimension : [0, 2, Math.PI, 4][dimension]! * reach ** dimension;
  const [size, matrices] = [
    components.length + (fluid ? 1 / 4 : 0),
    stages.some(({ analysis }) => analysis?.kind === "time") ? 3 : 2,
  ];
  return cells.reduce((sum, { element, count }) => {
    const [nodes, points] = [
      TYPICAL[element.name]![0],
      test === "galerkin" ? 64 * (4 * element.order) ** dimension : 0,
    ];
    return sum + count * (points + nodes * (neighbours * (4 + size ** 2 * (4 + 8 * matrices)) + 16 * VECTORS * size));
  }, 0);
}

/** Each has a record and a seed, which the compiler holds too, and perhaps a list of its nodes. */
function particleBytes({ physics, stages, method: { particles } }: Model, cells: Size["cells"]): number {
  const [d, { kind, points }] = [physics!.dimension, particles!];
  const listed = kind === "mpm"
    ? +stages.some(isImplicit) * widthOf(particles!) ** d
    : kind === "otm"
    ? 5 * 11 ** (d / 2)
    : 5 * 2 ** d;
  const each = 8 * (5 * d + 4 + d * (d + 3) + 10 + listed * (2 + d));
  return cells.reduce(
    (sum, { element: { simplex }, count }) =>
      sum +
      count * (each * (kind === "otm" ? 2 - +simplex : simplex ? Math.min(points ** d, d + 1) : points ** d) + 100 * d),
    0,
  );
}

/** A particle has a record and a list of neighbours. A flow's cells may be dry or solid, so its own module counts its particles or pores. */
function pointBytes({ physics, method: { points } }: Model, cells: Size["cells"]): number {
  const d = physics!.dimension;
  const each = physics!.kind !== "solid"
    ? 0
    : physics!.discrete
    ? 1000
    : (points!.settings.points! ** d) * (d === 2 ? 800 : 1600);
  return cells.reduce((sum, { count }) => sum + count * (each + 40 * d), 0);
}

/** The least that it takes: without a factor, which `solver auto` makes only if there is room. */
function bytesNeeded({ physics, stages, method, nonlinear }: Model, { cells, banded }: Size): number {
  const [fluid, motions] = [physics?.fluid, physics?.components.length ?? 1];
  // Saturated soil has a pressure at some nodes, perhaps a flux at all, and a factor that is several times its matrix.
  const size = fluid ? motions * (fluid.fields === "u_p" ? 1 : 2) + 1 / 4 : motions;
  const [matrices, vectors] = [0, 1].map((which) =>
    Math.max(
      0,
      ...stages.map(({ analysis, integrator }) => {
        if (analysis?.kind === "modes") return [method.mass === "lumped" ? 1 : 2, 3 * analysis.count + 20][which]!;
        if (fluid) return which === 0 ? 3 : 20;
        const solves = analysis?.kind === "time" && !named(INTEGRATORS, integrator.kind)!.explicit
          ? integrator.settings.terms ?? 1
          : 0;
        const isConsistent = (method.mass ?? (physics?.kind === "heat" ? "consistent" : "lumped")) === "consistent";
        return which === 0
          ? +isConsistent + +(method.differences === 4) + (nonlinear && analysis?.kind === "static" ? 1 : solves)
          : 0;
      }),
    )
  ) as [number, number];
  return cells.reduce((sum, { element, count }) => {
    const [nodes, neighbours] = TYPICAL[element.name]!;
    const blocks = banded ? (neighbours + 1) / 2 : neighbours;
    const perNode = 24 + (banded ? 0 : 4 * blocks) + 8 * size * (size * blocks * (1 + matrices) + VECTORS + vectors);
    // Two records for each cell, with about as many points as nodes, and at least a stress and two more numbers at each.
    const records = nonlinear || fluid
      ? 16 * element.nodes.length * (size + (element.simplex && element.order === 1 ? 2 : 2 * size + 2))
      : 0;
    return sum + count * (records + 4 * element.nodes.length + 12 + nodes * perNode);
  }, 0);
}

/** Reports a mesh that is too large for the model. */
export function fits(model: Model, size: Size, report: Report): boolean {
  const { ranks } = model, cells = size.cells.reduce((sum, own) => sum + own.count, 0);
  if (ranks && cells > MOST_SURVEYED) {
    const message = `every rank reads the whole mesh, which may have ${count(MOST_SURVEYED, "cell")}`;
    return report.error("limit", model.mesh!.span, message, `use fewer than these ${count(cells, "cell")}`) ?? false;
  }
  const [bytes, most] = [
    model.method.points
      ? pointBytes(model, size.cells)
      : model.method.particles
      ? particleBytes(model, size.cells)
      : model.method.meshless
      ? cloudBytes(model, size.cells)
      : bytesNeeded(model, size),
    MOST_PAGES * PAGE * (ranks ?? 1),
  ];
  if (bytes <= most) return true;
  const modal = model.stages.find(({ analysis }) => analysis?.kind === "modes" && analysis.count > USUAL_MODES);
  if (
    modal && !ranks && bytesNeeded({ ...model, stages: model.stages.filter((own) => own !== modal) }, size) <= most / 2
  ) {
    const message = `so many modes of ${count(cells, "cell")} need more than the 4 GB of memory that a run can hold`;
    return report.error("limit", modal.analysis!.span, message, "ask for fewer modes, or use fewer cells") ?? false;
  }
  if (!(bytes < 1e9 * most)) {
    const message = "this model needs billions of times the 4 GB of memory that a run can hold";
    return report.error("limit", model.mesh!.span, message, "check the counts of its mesh and its method") ?? false;
  }
  const needs = Number((bytes / 2 ** 30).toPrecision(2)).toLocaleString("en-US");
  const scale = 10 ** Math.floor(Math.log10(cells * most / bytes) - 1);
  report.error(
    "limit",
    model.mesh!.span,
    `with ${count(cells, "cell")} this model needs about ${needs} GB of memory, and a ${
      ranks ? "rank" : "run"
    } can hold 4 GB`,
    ranks
      ? `start at least ${Math.ceil(ranks * bytes / most)} ranks`
      : `use at most ${count(Math.floor(cells * most / bytes / scale) * scale, "cell")}`,
  );
  return false;
}
