/** The part of a plan that saturated soil adds. */
import type { Model, Report } from "../../language/mod.ts";
import type { Porous } from "../../runtime/plan.ts";
import { defineSaddleKernels } from "../algebra/saddle.ts";
import type { Build } from "../conditions/build.ts";
import type { NodeNumbers } from "../domain/numbering.ts";
import type { Places } from "../domain/places.ts";
import type { Zone } from "../domain/zones.ts";
import { porousBlock } from "./cells.ts";
import { levelsOf } from "./levels.ts";
import { Outline } from "./outline.ts";
import { isCompressible } from "./pores.ts";
import { type Pair, pairOf, Unknowns } from "./unknowns.ts";

/** Undefined after an error. */
export function unknownsOf(
  model: Model,
  places: Places,
  numbers: NodeNumbers,
  zones: readonly Zone[],
  report: Report,
  chosen?: Pair,
): Unknowns | undefined {
  const wet = zones.filter(({ pores }) => pores);
  const pair = chosen ?? (wet.length > 0 ? pairOf(model, model.physics!.fluid!, wet, report) : undefined);
  return pair && new Unknowns(places.body.mesh, numbers, zones, new Outline(places, wet, numbers.owners), pair);
}

/** `reads` are the fields that probes read, and `kept` the length of all records. */
export function porousPlan(build: Build, reads: readonly string[], kept: number): Porous | undefined {
  const [{ model: { stages, newton }, physics: { finite = false }, header, totals }, unknowns, { inertia, split }] = [
    build,
    build.unknowns!,
    build.physics.fluid!,
  ];
  const [zones, multigrid] = [
    [...unknowns.cells.keys()],
    stages.find(({ solver }) => solver.kind === "multigrid")?.solver,
  ];
  const levels = multigrid ? levelsOf(unknowns) : [];
  if (multigrid && levels.length === 0) {
    const message =
      "`multigrid` needs one piece of saturated `quad9` cells that can be joined in fours, with a flux and a discontinuous pressure";
    return build.report.error(
      "unsupported",
      multigrid.span,
      message,
      "use even numbers of cells and `fields = u_w_p`, or `solver auto`",
    );
  }
  defineSaddleKernels(build.module, levels.length > 0);
  const measures = reads.includes("energy") || reads.includes("fluid_energy");
  return {
    ...{ header, totals, kept, inertia, finite, split, levels, newton: newton.settings },
    size: unknowns.size,
    firstFlux: unknowns.firstFlux,
    firstPressure: unknowns.firstPressure,
    groups: Int32Array.from(unknowns.groups),
    points: Float64Array.from(unknowns.points),
    blocks: zones.map((zone) => porousBlock(build, zone, newton.words.tangent!, measures)),
    pair: unknowns.pair.name,
    discontinuous: unknowns.pair.pressure !== "corners",
    plastic: zones.some(({ law }) => law!.plastic),
    isDear: zones.some(({ law }) => law!.cell),
    constrained: inertia && unknowns.pair.pressure !== "corners" &&
      !zones.some(({ pores }) => pores && isCompressible(pores)),
  };
}
