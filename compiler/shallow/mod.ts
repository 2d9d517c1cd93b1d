/** A shallow flow as smoothed particles, each of which carries a volume over the terrain. */
import { GRID_SIDES } from "../../language/catalog/meshes.ts";
import type { GridMesh, Stage } from "../../language/mod.ts";
import { type Moving, POINT_HEADER, type Trouble } from "../../runtime/plan.ts";
import { range } from "../basis/elements.ts";
import type { Build } from "../conditions/build.ts";
import type { Inputs } from "../files/inputs.ts";
import { at } from "../kernel/code.ts";
import { Emitter } from "../kernel/emitter.ts";
import { constant } from "../kernel/graph.ts";
import { eachPair, readRow, rowsOf, single } from "../particles/records.ts";
import { axisOf, Box } from "../points/faces.ts";
import { chunkOf, not, type Scheme } from "../points/scheme.ts";
import { Neighbours } from "../smoothed/neighbours.ts";
import { Smoothing } from "../smoothed/weights.ts";
import { FlowReadings } from "./fields.ts";
import { depthPass, forcePasses, movePass, STABLE } from "./forces.ts";
import { mixtureOf } from "./material.ts";
import { type Flow, sizesOf, termAt } from "./records.ts";
import { DROP, type Drops, dropsOf } from "./seeds.ts";
import { bedOf } from "./terrain.ts";

const GRAVITY = 9.81;

const gravityOf = ({ loads }: Stage) => Math.abs(loads[0]?.values[0]?.value ?? GRAVITY);

function beginKernel(flow: Flow, { table, count, spacing }: Drops): string {
  const { build: { module, model }, records, phases, mixture, mixture: { terms } } = flow;
  return module.define("sow", {}, (k) => {
    const e = new Emitter(module, k);
    for (const phase of range(phases)) {
      eachPair(records, e, phase * count, (phase + 1) * count, undefined, (drop) => {
        const seed = readRow(
          e,
          drop.ids.map((id) => k.let(at(module.place(table), id.sub(phase * count), 8 * DROP.size))),
          0,
          DROP.size,
        );
        drop.write("position", ...seed.slice(DROP.position)), drop.write("velocity", ...seed.slice(DROP.velocity));
        const term = termAt(flow, drop), pores = term(mixture.porosity), layers = records.sizes.column;
        const [share, density] = phases === 1
          ? [1, mixture.density]
          : phase === 0
          ? [not(pores), terms.grain_density]
          : [pores, terms.fluid_density];
        drop.write("volume", seed[DROP.depth]!.mul(share).mul(spacing.reduce((a, b) => a * b))),
          drop.write("isWater", constant(phase));
        drop.write("density", term(density)),
          drop.write("porosity", pores),
          drop.write("buoyant", term(mixture.buoyant));
        for (const name of ["h", "wanted"] as const) {
          drop.write(name, constant(model.method.points!.settings.smoothing_factor! * flow.spacing));
        }
        if (phase > 0) return;
        drop.write("column", ...range(layers).map((i) => seed[DROP.p]!.mul(1 - i / layers))),
          drop.write("excess", seed[DROP.p]!.mul(0.5));
      });
    }
  }).name;
}

function troublesOf({ build, build: { physics: { shallow, dimension } } }: Flow): Trouble[] {
  const site = shallow!.terrain && build.site(shallow!.terrain.span),
    isFile = shallow!.terrain && "path" in shallow!.terrain;
  return [
    {
      code: "outside",
      site,
      what: "leaves the terrain",
      cure: "use a wider terrain; or end the mesh inside it, and let the flow out there with `absorb on`",
    },
    isFile
      ? {
        code: "outside",
        site,
        what: "reaches a cell of the terrain that has no data",
        cure: "fill the gap, as with `gdal_fillnodata`, or end the mesh before it",
      }
      : {
        code: "outside",
        site,
        what: "reaches a place where the terrain's formula has no value",
        cure: "look for a division by zero, or the root of a negative number",
      },
    ...GRID_SIDES[dimension - 1]!.map((side): Trouble => ({
      code: "outside",
      what: `the flow has reached the side \`${side}\` of the mesh, which holds it back as a wall`,
      cure:
        `widen the mesh, or say what you mean: \`absorb on ${side}\` lets it out, and \`fix velocity on ${side}\` keeps the wall`,
    })),
  ];
}

/** Undefined after an error. */
export function shallowOf(build: Build, grid: GridMesh, inputs: Inputs): Scheme | undefined {
  const { module, model, report, physics: { dimension: d, shallow } } = build,
    { settings, words } = model.method.points!;
  const [mixture, bed] = [mixtureOf(build), bedOf(build, inputs)],
    drops = mixture && bed && dropsOf(build, grid, mixture, bed);
  if (!drops) return undefined;
  const [{ phases, layers }, box, header] = [shallow!, new Box(build.places!), module.reserve(POINT_HEADER.size)];
  const count = phases * drops.count,
    records = rowsOf(module, count, sizesOf(d, phases, mixture.terms.consolidation_coefficient ? layers : 0));
  const flow: Flow = {
    ...{ build, header, records, count, phases, mixture, bed, planes: box.planes },
    neighbours: new Neighbours(module, header, records, count, new Smoothing(words.kernel!, d)),
    spacing: drops.spacing.reduce((a, b) => a * b) ** (1 / d),
    stage: rowsOf(module, 1, { gravity: 1, open: 2 * d, watched: 2 * d }),
  };
  const [readings, faces] = [new FlowReadings(flow, grid), range(2 * d)];
  const greatest = (valueOf: (seed: Float64Array) => number) =>
    range(drops.count).reduce((most, i) => Math.max(most, valueOf(drops.table.subarray(DROP.size * i))), -Infinity);
  const ends = faces.map((face) =>
    face & 1 ? greatest((seed) => seed[axisOf(face)]!) : -greatest((seed) => -seed[axisOf(face)]!)
  );
  return {
    readings,
    stageOf(stage) {
      const facesOf = ({ place }: { place: Stage["loads"][number]["place"] }) =>
        place.sides!.flatMap((side) => box.facesOf(side)!);
      const [open, closed] = [stage.absorbers.flatMap(facesOf), stage.supports.flatMap(facesOf)];
      for (const own of stage.supports) {
        if (facesOf(own).some((face) => open.includes(face))) {
          report.error("conflict", own.span, "this side absorbs too", "keep one of the two");
        }
        if (facesOf(own).some((face) => !own.values[axisOf(face)])) {
          report.error(
            "unsupported",
            own.span,
            "a wall holds the flow across it, and none along it",
            "write `fix velocity`, with no component",
          );
        }
      }
      // On a terrain, the edge of the mesh is seldom meant for a wall.
      const isNews = (face: number) =>
        Boolean(shallow!.terrain) && ![...open, ...closed].includes(face) &&
        Math.abs(ends[face]! - box.planes[face]!) > flow.spacing;
      const aim = module.define(module.fresh("aim"), {}, (k) => {
        const e = new Emitter(module, k), own = single(flow.stage, e);
        own.write("gravity", constant(gravityOf(stage)));
        own.write("open", ...faces.map((face) => constant(+open.includes(face)))),
          own.write("watched", ...faces.map((face) => constant(+isNews(face))));
        flow.neighbours.setMirrors(
          e,
          faces.filter((face) => !open.includes(face)).map((face) => ({
            face,
            position: constant(box.planes[face]!),
            velocity: range(d).map((i) => i === axisOf(face) ? constant(0) : undefined),
          })),
        );
      }).name;
      return { steering: { enter: aim, aim }, drivers: [] };
    },
    plan() {
      const [h, g] = [settings.smoothing_factor! * flow.spacing, Math.max(...model.stages.map(gravityOf))];
      const points: Moving = {
        ...{ method: "sph", noun: "the flow", count, unknowns: d * count, chunk: chunkOf(count), header },
        ...{
          records: records.address,
          stride: records.stride,
          slots: { position: records.slots.position!, trouble: records.slots.trouble! },
        },
        kept: [{ address: records.address, length: records.stride * count }],
        begin: beginKernel(flow, drops),
        move: movePass(flow),
        search: flow.neighbours.search(
          range(d).map((i) => (ends[2 * i + 1]! - ends[2 * i]!) / h),
          phases * settings.smoothing_factor! ** d,
        ),
        passes: [depthPass(flow), ...forcePasses(flow)],
        survey: [readings.survey()],
        troubles: troublesOf(flow),
      };
      const fastest = greatest((seed) =>
        Math.sqrt(g * seed[DROP.depth]!) + Math.hypot(seed[DROP.velocity]!, seed[DROP.velocity + 1]!)
      );
      return { points, crossing: STABLE * h / fastest };
    },
  };
}
