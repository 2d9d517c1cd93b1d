/** A model under `sph`, `dem` or `lbm` to a `Plan`. */
import { named } from "../../language/catalog/entry.ts";
import { FIELDS } from "../../language/catalog/physics.ts";
import { type GridMesh, type Model, readersOf, type Report, type Span } from "../../language/mod.ts";
import type { Block, StagePlan } from "../../runtime/plan.ts";
import { defineVectorKernels } from "../algebra/vectors.ts";
import { bareBlock } from "../assembly/matrices.ts";
import { signalsKernel } from "../assembly/nodal.ts";
import type { Build } from "../conditions/build.ts";
import { analysisOf, checkTables, methodOf } from "../conditions/stages.ts";
import { Body } from "../domain/body.ts";
import { fits } from "../domain/memory.ts";
import { Patches } from "../domain/patches.ts";
import { Places } from "../domain/places.ts";
import { type Zones, zonesOf } from "../domain/zones.ts";
import type { Inputs } from "../files/inputs.ts";
import { grainsOf } from "../grains/mod.ts";
import { Module } from "../kernel/module.ts";
import { latticeOf } from "../lattice/mod.ts";
import { cellCount } from "../mesh/mesh.ts";
import type { Compiled } from "../plan.ts";
import { compileProbes, compileSaves } from "../probes.ts";
import { shallowOf } from "../shallow/mod.ts";
import { SmoothedSolid } from "../smoothed/mod.ts";
import type { Scheme } from "./scheme.ts";

/** An image may have more voxels than a mesh could have cells. It needs their mesh only for a field. */
function withLeanMesh(model: Model): Model {
  const readsField = readersOf(model).some(({ fields }) => fields.some((name) => named(FIELDS, name)!.pointwise));
  if (!model.physics!.pores || model.mesh?.kind !== "grid" || readsField || model.regions.length > 0) return model;
  return { ...model, mesh: { ...model.mesh, cells: model.mesh.cells.map(() => 1) } };
}

function schemeOf(build: Build, zones: Zones | undefined, inputs: Inputs): Scheme | undefined {
  const { physics, model } = build;
  if (physics.pores) return latticeOf(build, model.mesh as GridMesh, inputs);
  if (physics.shallow) return shallowOf(build, model.mesh as GridMesh, inputs);
  return physics.discrete ? grainsOf(build, zones!) : new SmoothedSolid(build, zones!);
}

function stagesOf(build: Build, scheme: Scheme): StagePlan[] {
  let clock = 0;
  return build.model.stages.map((stage) => {
    const [{ steering, drivers }, analysis, start] = [scheme.stageOf(stage), stage.analysis!, clock];
    clock = analysis.kind === "modes" ? clock : analysis.until ?? clock;
    checkTables(build, drivers, start, clock);
    return {
      ...{ loads: [], followers: [], supports: [], dashpots: [], films: [], directions: [], mass: "lumped", steering },
      name: stage.name,
      analysis: analysisOf(build, analysis),
      integrator: methodOf(build, stage.integrator),
      solver: methodOf(build, stage.solver),
      signals: { ...signalsKernel(build, []), list: [] },
    };
  });
}

export function compilePoints(model: Model, inputs: Inputs, report: Report): Compiled | undefined {
  const [physics, module, sites] = [model.physics!, new Module(), [] as Span[]];
  const body = Body.of(withLeanMesh(model), inputs, report);
  const zones = body && physics.kind === "solid" && report.errorCount === 0 ? zonesOf(body, physics) : undefined;
  const cells = body?.blocks.map((block) => ({ element: block.element, count: cellCount(block) }));
  if (!body || report.errorCount > 0 || !fits(model, { cells: cells!, banded: false }, report)) return undefined;
  const [places, { coordinates }] = [new Places(body), body.mesh];
  const owners = Int32Array.from(places.used, (isUsed, node) => isUsed ? node : -1);
  const build: Build = {
    ...{ module, model, report, places, physics, coordinates, tolerance: body.tolerance, keeping: new Map() },
    ...{ differences: false, irons: false, lumps: false, header: 0, totals: 0, measure: 0, clock: module.reserve(16) },
    ...{ specimen: undefined, unknowns: undefined, clouds: undefined, frames: undefined, heat: undefined },
    ...{ owners: undefined, bands: undefined, numbers: { owners, meshNodes: owners, bands: undefined } },
    patches: zones && new Patches(places, zones),
    site: (span) => sites.includes(span) ? sites.indexOf(span) : sites.push(span) - 1,
  };
  const scheme = schemeOf(build, zones, inputs);
  if (!scheme || report.errorCount > 0) return undefined;
  const stages = stagesOf(build, scheme);
  build.readings = scheme.readings;
  const [probes, saves, own] = [compileProbes(build, undefined), compileSaves(build), scheme.plan()];
  if (report.errorCount > 0) return undefined;
  const none = Float64Array.of(0);
  const blocks = (zones?.list ?? body.blocks).map((cells): Block =>
    bareBlock(build, { rhoB0: none, massDamping: none, stiffnessDamping: none, ...cells })
  );
  defineVectorKernels(module, 1);
  return {
    sites,
    body,
    zones,
    plan: {
      ...{ ...own, ...build.numbers, coordinates, blocks, stages, probes, saves, initials: [] },
      ...{ components: physics.components, dimension: physics.dimension, unitless: model.unitless },
      ...{ clock: build.clock, measure: 0, program: module.finish() },
    },
  };
}
