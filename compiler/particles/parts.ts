/** The kernels of the particles that share some nodes. */
import { isImplicit, type Stage } from "../../language/mod.ts";
import type { Batch, PartPlan } from "../../runtime/plan.ts";
import { STORED } from "../algebra/blocks.ts";
import { RANGE } from "../algebra/vectors.ts";
import type { Build } from "../conditions/build.ts";
import { at, load } from "../kernel/code.ts";
import { Emitter } from "../kernel/emitter.ts";
import { constant, node } from "../kernel/graph.ts";
import { EULER, PREDICTOR, sample, settle, type Step, TRANSPORT } from "./explicit.ts";
import { addTangent, NEWTON } from "./implicit.ts";
import { elementLists, gridLocator, searcher } from "./lists.ts";
import { accelerator } from "./nodes.ts";
import { eachPair, Header, type Pair } from "./records.ts";
import { type Group, regionsOf, SEED } from "./seeds.ts";
import { entryBytes, gridStencil, type Lists, listStencil, reachOf, type Stencil } from "./stencils.ts";
import { Transfer } from "./transfers.ts";

type StencilOf = (pair: Pair, header: Header) => Stencil;

function stepsOf(stage: Stage, isGrid: boolean): Record<string, Step> {
  return isImplicit(stage)
    ? NEWTON
    : !isGrid
    ? TRANSPORT
    : stage.integrator.kind === "forward_euler"
    ? EULER
    : PREDICTOR;
}

/** `direct` serves the explicit steps, if they need no lists. */
function batchOf(
  build: Build,
  group: Group,
  header: number,
  lists: Lists | undefined,
  direct?: StencilOf,
): Batch {
  const { zone, first, count, isMeshed } = group;
  const [{ module, model }, { records, grid }] = [build, build.swarm!], isGrid = Boolean(grid) && !isMeshed;
  const listed: StencilOf = (pair) => listStencil(pair, lists!);
  const define = (
    name: string,
    step: (...own: [...Parameters<Step>, Parameters<typeof addTangent>[1]]) => ReturnType<Step>,
  ) =>
    module.define(module.fresh(name), { ...RANGE, tasks: "i32", ...STORED }, (k, { from, to, tasks, ...matrix }) => {
      const e = new Emitter(module, k), [own, worst] = [new Header(e, header), k.let(0, "pair")];
      k.for(from, to, (task) =>
        eachPair(
          records,
          e,
          load("i32", at(tasks, task)),
          load("i32", at(tasks, task), 4),
          own.pointer("order"),
          (pair) => {
            const transfer = new Transfer(
              pair,
              own,
              zone,
              name in NEWTON || name === "tangent" ? listed : direct ?? listed,
              lists?.recomputes ?? true,
            );
            const result = step(
              transfer,
              (change) =>
                change.reduce(
                  (most, part, i) => node("max", most, node("abs", part).mul(isGrid ? 1 / grid!.spacing[i]! : 0)),
                  constant(0),
                ),
              matrix,
            );
            if (result) k.set(worst, worst.op("max", e.value(result)));
          },
        ));
      k.return(worst.lane(0).op("max", worst.lane(1)));
    }).name;
  const steps = Object.assign(
    { settle },
    !isGrid && { sample, deform: TRANSPORT.deform },
    ...model.stages.map((stage) => stepsOf(stage, isGrid)),
  ) as Record<string, Step>;
  const kernels = Object.fromEntries(Object.entries(steps).map(([name, step]) => [name, define(name, step)]));
  if (model.stages.some(isImplicit)) {
    kernels.tangent = define("tangent", (transfer, _, matrix) => addTangent(transfer, matrix));
  }
  return {
    first,
    count,
    kernels,
    material: zone.material!.name,
    regions: regionsOf(group),
  };
}

/** A search has room for this many times the nodes that an even cloud would give. */
const ROOM = 1.6;

export function particlePart(build: Build, bodies: Int32Array | undefined): PartPlan {
  const [{ module, model, physics: { dimension } }, { seeds, records, grid, header }] = [build, build.swarm!];
  const [spec, groups] = [model.method.particles!, seeds.groups.filter(({ isMeshed }) => !isMeshed)];
  const isTriangular = spec.basis === "linear" && dimension === 2 &&
    (spec.grid.cells ?? (groups[0]!.zone.element.simplex ? "triangles" : "")) === "triangles";
  const direct: StencilOf | undefined = grid && !grid.scatter
    ? (pair, own) => gridStencil(pair, own, grid, spec, isTriangular)
    : undefined;
  const reach = spec.kind === "gmm" ? spec.support ?? Math.SQRT2 : reachOf(spec.locality);
  const width = direct
    ? grid!.width ** dimension
    : Math.ceil(ROOM * [0, 2, Math.PI, 4.2][dimension]! * Math.max(2, reach) ** dimension) + 4;
  const bare = records.sizes.span === 0 ? undefined : {
    ...{
      width,
      reach,
      searches: !direct,
      recomputes: spec.recomputes,
      locality: spec.basis === "lme" ? spec.locality : undefined,
    },
    address: module.reserve(seeds.table.length / SEED.size * (8 + width * entryBytes(dimension))),
  };
  const lists = bare &&
    {
      ...bare,
      locate: direct ? gridLocator(records, header, bare, direct) : searcher(records, header, bare, spec, bodies),
    };
  return {
    header,
    grid,
    lists,
    batches: groups.map((group) => batchOf(build, group, header, lists, direct)),
    accelerate: spec.kind === "otm" ? accelerator(build, header) : undefined,
  };
}

export function elementPart(build: Build, header: number): PartPlan {
  const [{ module, numbers: { owners }, physics: { dimension } }, { seeds }] = [build, build.swarm!];
  const groups = seeds.groups.filter(({ isMeshed }) => isMeshed),
    width = Math.max(...groups.map(({ zone }) => zone.element.nodes.length));
  const address = module.place(elementLists(seeds.body.mesh, owners, groups, width)) -
    groups[0]!.first * (8 + width * entryBytes(dimension));
  const lists = { address, width, searches: false, recomputes: false, reach: 0 };
  return { header, lists, batches: groups.map((group) => batchOf(build, group, header, lists)) };
}
