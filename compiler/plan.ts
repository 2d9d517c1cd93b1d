/** The plan of a model whose unknowns stand on its mesh, or that has none. */
import { brief, evaluator, type Model, type Physics, type Report, type Span } from "../language/mod.ts";
import { HEADER, type Plan, POROUS_HEADER } from "../runtime/plan.ts";
import { defineFactorKernels } from "./algebra/factor.ts";
import { defineInverseKernels } from "./algebra/fsai.ts";
import { defineProducts } from "./algebra/products.ts";
import { defineSingleKernels } from "./algebra/single.ts";
import { defineVectorKernels } from "./algebra/vectors.ts";
import { lumpedBlock } from "./assembly/lumped.ts";
import { bareBlock, blockOf, stiffnessRule } from "./assembly/matrices.ts";
import { range } from "./basis/elements.ts";
import type { Build, Driver } from "./conditions/build.ts";
import { checkStart, heatOf } from "./conditions/heat.ts";
import { compileStages, massOf } from "./conditions/stages.ts";
import { compileInitials } from "./conditions/supports.ts";
import { Body } from "./domain/body.ts";
import { crossingOf } from "./domain/crossing.ts";
import { fits } from "./domain/memory.ts";
import { type NodeNumbers, numberNodes } from "./domain/numbering.ts";
import { Patches } from "./domain/patches.ts";
import { Places } from "./domain/places.ts";
import { conditionedNodes, stencilsOf } from "./domain/stencils.ts";
import { specimenLaw } from "./domain/substance.ts";
import { type Zone, type Zones, zonesOf } from "./domain/zones.ts";
import type { Inputs } from "./files/inputs.ts";
import { Module } from "./kernel/module.ts";
import { centres } from "./mesh/geometry.ts";
import { cellCount } from "./mesh/mesh.ts";
import { CloudReadings } from "./meshless/fields.ts";
import { rimOf } from "./meshless/holds.ts";
import { Layout } from "./meshless/layout.ts";
import { cloudInitials, meshlessPlan } from "./meshless/mod.ts";
import { type Keeping, keepingOf } from "./nonlinear/cells.ts";
import { specimenCell } from "./nonlinear/specimen.ts";
import { springCell } from "./nonlinear/springs.ts";
import { Swarm } from "./particles/mod.ts";
import { ParticleReadings } from "./particles/readings.ts";
import { fluidInitial } from "./porous/conditions.ts";
import { porousPlan, unknownsOf } from "./porous/mod.ts";
import { compileProbes, compileSaves } from "./probes.ts";

import type { Part } from "./share/part.ts";

export interface Compiled {
  readonly plan: Plan;
  /** What each `Site` of the plan stands for. */
  readonly sites: readonly Span[];
  /** Undefined for a lumped system. The zones are in the order of the plan's blocks. */
  readonly body: Body | undefined;
  readonly zones: Zones | undefined;
}

/** Stands in for zones that an error has hidden, so that the places can still be checked. */
function blankZones({ blocks, model }: Body): Zones {
  const [medium, none] = [{ density: model.physics!.section, modulus: model.physics!.section }, Float64Array.of(0)];
  return {
    list: blocks.map((block) => ({
      ...block,
      medium,
      projected: false,
      region: none,
      rhoB0: none,
      massDamping: none,
      stiffnessDamping: none,
    })),
    of: blocks.map((block, b) => new Int32Array(cellCount(block)).fill(b)),
  };
}

function checkSection(body: Body): void {
  const { section, span, dimension } = body.model.physics!;
  const valueAt = evaluator(section);
  const points = section.free.size === 0
    ? []
    : body.blocks.flatMap((block) => range(cellCount(block)).map(centres(body.mesh, block)));
  const bad = points.find((point) => !(valueAt(...point) > 0));
  const message = bad &&
    `the ${dimension === 1 ? "area" : "thickness"} is ${brief(valueAt(...bad))} at ${body.describe(bad)}`;
  if (message) body.report.error("range", span, message, "keep it above 0 in every cell");
}

/** A body with its places and its unknowns. A model with no mesh has only the last. */
export interface Domain {
  readonly places?: Places;
  readonly patches?: Patches;
  readonly numbers: NodeNumbers;
}

/** Undefined if an error leaves nothing more to check. */
export function domainOf(model: Model, inputs: Inputs, report: Report): Domain | undefined {
  const { physics } = model;
  if (physics?.dimension === 0) {
    const own = Int32Array.from(physics.components.keys());
    return { numbers: { owners: own, meshNodes: own, bands: undefined } };
  }
  const body = physics && Body.of(model, inputs, report);
  if (!body) return undefined;
  checkSection(body);
  const [zones, places] = [zonesOf(body, physics) ?? blankZones(body), new Places(body)], numbers = numberNodes(places);
  const cells = body.blocks.map((block) => ({ element: block.element, count: cellCount(block) }));
  return fits(model, { cells, banded: numbers.bands !== undefined }, report)
    ? { places, patches: new Patches(places, zones), numbers }
    : undefined;
}

/** A plan before its module is encoded, with what went into it. */
export interface Whole {
  readonly plan: Omit<Plan, "program">;
  readonly sites: Span[];
  readonly build: Build;
  /** Of each stage. */
  readonly drivers: readonly (readonly Driver[])[];
}

export function finished({ plan, sites, build: { module, places, patches } }: Whole): Compiled {
  return { sites, body: places?.body, zones: patches?.zones, plan: { ...plan, program: module.finish() } };
}

/** Undefined after an error. With a `part`, the domain is that part's. */
export function planOf(model: Model, inputs: Inputs, report: Report, domain: Domain, part?: Part): Whole | undefined {
  const [physics, { places, patches, numbers }] = [model.physics!, domain];
  const [body, zones, whole] = [places?.body, patches?.zones, part?.whole];
  const specimen = physics.kind === "specimen" ? specimenLaw(model, report) : undefined;
  if (physics.kind === "specimen" && !specimen) return undefined;
  const [module, sites] = [new Module(), whole?.sites ?? []];
  const method = {
    physics,
    differences: model.method.differences !== undefined,
    irons: model.method.quadrature === "irons",
  };
  const { meshless: isMeshless, particles: hasParticles } = model.method;
  if (hasParticles && (report.errorCount > 0 || !zones!.places)) return undefined;
  const unknowns = physics.fluid && !isMeshless && !hasParticles
    ? unknownsOf(model, places!, numbers, zones!.list, report, whole?.build.unknowns?.pair)
    : undefined;
  // Clouds are built on a model that is sound so far.
  const clouds = isMeshless && report.errorCount === 0
    ? Layout.of(model, module, places!, zones!, inputs, part)
    : undefined;
  if (isMeshless ? !clouds : physics.fluid && !unknowns && !hasParticles) return undefined;
  const keeping = new Map<Zone, Keeping>();
  let kept = 0;
  for (const zone of zones?.list.filter(({ law }) => law && !clouds && !hasParticles) ?? []) {
    const forces = unknowns && 2 * unknowns.cells.get(zone)!.unknowns.length / cellCount(zone);
    kept += cellCount(zone) *
      keeping.set(zone, keepingOf(zone, stiffnessRule(method, zone), kept, forces)).get(zone)!.stride;
  }
  const build: Build = {
    ...{ module, model, report, places, patches, part, numbers, specimen, keeping, unknowns, clouds, ...method },
    header: module.reserve((unknowns ?? clouds ? POROUS_HEADER : HEADER).size),
    totals: module.reserve(32),
    frames: unknowns?.inverseFrames(),
    lumps: model.method.mass === "lumped",
    coordinates: body?.mesh.coordinates ?? new Float64Array(3),
    owners: numbers.owners.every((owner, node) => owner === node) ? undefined : numbers.owners,
    bands: numbers.bands,
    heat: physics.kind === "heat" ? whole?.plan.heat ?? heatOf(places!, zones!) : undefined,
    clock: module.reserve(16),
    measure: module.reserve(8),
    tolerance: body?.tolerance ?? 0,
    site: (span) => sites.includes(span) ? sites.indexOf(span) : sites.push(span) - 1,
  };
  const initials = [
    ...compileInitials(build),
    ...model.initials.filter(({ field }) => unknowns && (field === "p" || field === "w")).flatMap((own) =>
      fluidInitial(build, own) ?? []
    )
      .map((own) => ({ ...own, field: "velocity" as const })),
  ];
  if (build.heat && !part) checkStart(build, initials);
  const [rim, swarm] = [clouds && rimOf(build), build.swarm = hasParticles && new Swarm(build, zones!)];
  if (swarm && report.errorCount > 0) return undefined;
  const { stages, held, drivers } = compileStages(build, rim?.matrix);
  build.readings = clouds ? new CloudReadings(build) : swarm && new ParticleReadings(build);
  const probes = compileProbes(build, held);
  if (report.errorCount > 0) return undefined;

  const masses = [...new Set(model.stages.map((stage) => massOf(build, stage)))];
  // A specimen has no inertia, and its forces come from its law.
  const nothing = physics.components.map((_, __, all) => all.map(() => 0));
  const { mass, stiffness, damping, dampingRatio, springs = [] }: Partial<Physics["lumped"]> = specimen
    ? { mass: nothing, stiffness: nothing }
    : physics.lumped ?? {};
  const flat = (matrix: typeof mass) => Float64Array.from(matrix!.flat());
  const lumped = mass &&
    { mass: flat(mass), stiffness: flat(stiffness), damping: damping && flat(damping), dampingRatio };
  const cell = specimen
    ? specimenCell(module, build.header, physics, specimen)
    : lumped && model.nonlinear
    ? springCell(module, build.header, lumped.stiffness, springs)
    : undefined;
  const saves = compileSaves(build);
  const { porous, meshless } = rim
    ? meshlessPlan(build, rim.rim)
    : { porous: unknowns && porousPlan(build, probes.reads, kept), meshless: undefined };
  const particles = swarm?.plan();
  if (report.errorCount > 0) return undefined;
  const blocks = lumped
    ? [lumpedBlock(build, lumped, masses[0]!, cell)]
    : zones!.list.map((zone, b) =>
      meshless ?? particles ?? (model.ranks && !part)
        ? bareBlock(build, zone)
        : porous
        ? { ...bareBlock(build, zone), response: { ...porous.blocks[b]!, gather: porous.blocks[b]!.gathers[1] } }
        : blockOf(build, zone, masses)
    );
  const components = lumped ? [""] : physics.components;
  const size = porous ?? particles ? 1 : components.length;
  defineVectorKernels(module, size);
  defineProducts(module, size, numbers.bands);
  if (meshless || model.stages.some(({ solver }) => solver.kind === "bicgstab")) defineInverseKernels(module);
  if (!porous && !particles) defineSingleKernels(module, size, numbers.bands);
  defineFactorKernels(
    module,
    Boolean(model.nonlinear || porous) || model.stages.some(({ solver }) => solver.kind === "lu"),
  );
  const [{ coordinates, clock, measure, heat }, { owners, meshNodes, bands }] = [build, numbers];
  const isCourant = model.stages.some(({ analysis, integrator }) =>
    analysis?.kind === "time" && (porous?.inertia || (analysis.step === "auto" && integrator.settings.courant))
  );
  const plan = {
    ...{
      owners,
      meshNodes,
      bands,
      components,
      coordinates,
      blocks,
      lumped,
      heat,
      clock,
      measure,
      initials: meshless ? cloudInitials(build) : initials,
      meshless,
      particles,
      stages,
      probes,
      saves,
      porous,
    },
    nonlinear: model.nonlinear && !porous && !particles
      ? {
        header: build.header,
        size: cell?.stride ?? kept,
        finite: Boolean(physics.finite),
        plastic: specimen?.plastic ?? zones?.list.some(({ law }) => law!.plastic) ?? true,
        isDear: zones?.list.some(({ law }) => law!.cell),
        symmetric: !specimen && (zones?.list.every(({ law }) => law!.symmetric) ?? true),
        slips: zones?.list.some(({ law }) => !law!.stable) ?? false,
        stiffens: zones?.list.some(({ law }) => law!.behaviour.stiffens),
        specimen: specimen && (physics.fault ? ["xz", "yz", "zz"] : physics.components),
        newton: { ...model.newton.settings, initial: +(model.newton.words.tangent === "initial") },
      }
      : undefined,
    stencils: part ? part.stencils : numbers.triples && stencilsOf(body!, zones!, numbers, conditionedNodes(places!)),
    crossing: whole
      ? whole.plan.crossing
      : swarm
      ? swarm.crossing
      : body && isCourant
      ? crossingOf(body, zones!)
      : undefined,
  };
  return { sites, build, drivers, plan: { ...plan, dimension: physics.dimension, unitless: model.unitless } };
}
