/** What acts on a meshless model, apart from its supports. */
import type { Load, Span, Stage } from "../../language/mod.ts";
import { apply, inSpace, ONE, type Term } from "../../language/term.ts";
import type { Assembly, Sweep } from "../../runtime/plan.ts";
import { overPatch } from "../assembly/patch.ts";
import type { Build } from "../conditions/build.ts";
import { driversAt, type Forcing, spreadOver } from "../conditions/loads.ts";
import { filled, type Patch } from "../domain/patches.ts";
import { at, load } from "../kernel/code.ts";
import { Emitter } from "../kernel/emitter.ts";
import { lanesTotal } from "../kernel/lanes.ts";
import { constant, dot, type Node } from "../kernel/graph.ts";
import { cellCount } from "../mesh/mesh.ts";
import type { Medium } from "../physics/medium.ts";
import { equationsOf } from "../physics/equations.ts";
import { actsOnFluid } from "../porous/conditions.ts";
import { ofPressure, ofValues, scaled } from "./equations.ts";
import { onRim } from "./holds.ts";
import { assemblyOf, type Form, spreadOf } from "./kernels.ts";
import type { Field } from "./layout.ts";
import { type Points, pointsOf } from "./points.ts";
import { faceRule } from "./rim.ts";
import type { Measures, Site } from "./walk.ts";

/** The parts of a face that a `where` cuts. */
const PARTS = [1, 1, 16, 4];

function maskOf({ zone, members }: Patch): Float64Array {
  const mask = new Float64Array(cellCount(zone));
  for (const cell of members!) mask[cell] = 1;
  return mask;
}

/** A load on the slopes of a spline may jump from cell to cell, and so is integrated by cells. */
function pointsOn({ clouds: layout, places }: Build, field: Field, patch: Patch, bySlopes = false): Points {
  const [clouds, { mesh }, { test }] = [layout!, places!.body, field.cloud.spec];
  if (patch.over === "faces") {
    const parts = inSpace(patch.where) ? PARTS[mesh.dimension]! : clouds.parts;
    return pointsOf(mesh, patch, (cell) => faceRule(field.cloud, mesh, patch, cell, patch.choices[cell]!, parts));
  }
  if (patch.over === "points") return pointsOf(mesh, patch);
  if (test === "galerkin" || (test === "spline" && bySlopes)) {
    return inSpace(patch.where) ? pointsOf(mesh, patch) : clouds.inCells(patch, test === "spline" ? 6 : 4);
  }
  const [mask, { list, of, places: own }] = [maskOf(patch), clouds.zones];
  const isWhole = list.length === 1 && !mask.includes(0);
  const discs = isWhole
    ? clouds.interior(field)[0]!
    : clouds.discs(field, { counts: ([b, cell]) => list[of[b]![cell]!] === patch.zone && mask[own![b]![cell]!] === 1 });
  return patch.where === ONE ? discs : { ...discs, where: patch.where };
}

/** A kernel `(out)` that runs a sweep. It adds the measure of a patch to `Target.measure`. */
function whole(build: Build, { kernel, items }: Sweep, patch?: Patch): string {
  const { module } = build;
  return module.define(module.fresh("load_cloud"), { out: "i32" }, (k, { out }) => {
    k.run(module.kernel(kernel), 0, items, out, 0);
    const e = new Emitter(module, k);
    if (patch && !patch.zone.piece?.isGhost) {
      overPatch(build, e, patch, () => [(_, weight) => k.accumulate(build.measure, lanesTotal(e.value(weight)))]);
    }
  }).name;
}

/** As `spreadKernel` is for elements. */
export function spreadOnCloud(
  build: Build,
  patch: Patch,
  factors: (site: Site) => Measures,
  field = build.clouds!.fields[0]!,
  bySlopes = false,
): string {
  const points = pointsOn(build, field, patch, bySlopes), test = build.clouds!.test(field, points);
  return whole(build, spreadOf(build, points, test, factors), patch);
}

/** A load on the slopes of the test functions. Under `mlpg` the held sides take their part of it, as they are at the time. */
function sloped(
  build: Build,
  span: Span,
  field: Field,
  patches: Patch[],
  terms: readonly Term[],
  factors: (site: Site, values: Node[]) => Measures,
): Forcing {
  const forcing = spreadOver(
    build,
    span,
    patches,
    terms,
    (patch, own) => spreadOnCloud(build, patch, (site) => factors(site, own.map(site.term)), field, field.name === "u"),
  );
  const { clouds, module } = build, points = field.rimPoints;
  if (clouds!.isGalerkin || points.count === 0) return forcing;
  const kernels = filled(patches).map((patch) =>
    whole(
      build,
      spreadOf(build, points, clouds!.test(field, points), (site) => {
        const counts = site.zone === patch.zone
          ? site.point.e.input(load("splat", at(module.place(maskOf(patch)), site.cell))).mul(site.term(patch.where))
          : 0;
        return onRim(build, field)(site, scaled(factors(site, terms.map(site.term)), counts));
      }),
    )
  );
  return { ...forcing, loads: [...forcing.loads, { site: build.site(span), shape: { kernels } }] };
}

export function pressureChange(build: Build, span: Span, patches: Patch[], values: readonly Term[]): Forcing {
  return sloped(build, span, build.clouds!.fields[0]!, patches, values, (site, [p]) => ofPressure(site, p!));
}

/** What a load does to the fluid, whose rows are negated. */
function loadOnFluid(build: Build, { kind, span, place, values }: Load): Forcing | undefined {
  const [field, patches] = [build.clouds!.fields[1]!, build.patches!.of(place)];
  if (!patches) return undefined;
  if (kind === "inflow" || kind === "injection") {
    return spreadOver(
      build,
      span,
      patches,
      values,
      (patch, [term]) => spreadOnCloud(build, patch, (site) => ofValues(site, [site.term(term!).neg()]), field),
    );
  }
  return sloped(build, span, field, patches, values, ({ zone: { pores }, term }, gravity) => {
    const factor = term(apply("mul", pores!.mobility, pores!.fluidDensity)).mul(kind === "ground" ? 1 : -1);
    return [[constant(0), ...gravity.map((part) => part.mul(factor))]];
  });
}

/** The heat that the blood brings. */
function perfusionOf(build: Build): Forcing["loads"] {
  const [field] = build.clouds!.fields as [Field];
  if (!build.clouds!.zones.list.some(({ perfusion }) => perfusion?.some(Boolean))) return [];
  const kernels = build.clouds!.interior(field).map((points) =>
    whole(
      build,
      spreadOf(build, points, build.clouds!.test(field, points), (site) =>
        ofValues(site, [
          site.ofCell(site.zone.perfusion!).mul(site.constants.density).mul(
            site.ofCell(site.zone.blood!).sub(build.heat!.reference),
          ),
        ])),
    )
  );
  return [{ site: build.site(build.physics.span), term: ONE, shape: { kernels } }];
}

/** What acts on the fluid or comes with the blood. `weights` are the loads that the fluid feels as a force per mass. */
export function cloudForcings(build: Build, { loads, supports }: Stage, weights: readonly Load[]): Forcing[] {
  const drivers = supports.filter(({ field }) => field).flatMap(({ span, place, values: [value] }) =>
    value === "keep" ? [] : driversAt(build, span, [value!], build.places!.nodes(place) ?? [])
  );
  return [
    { loads: perfusionOf(build), patches: [], drivers },
    ...[...loads.filter(actsOnFluid), ...weights].flatMap((load) => loadOnFluid(build, load) ?? []),
  ];
}

function matricesOn(build: Build, patches: readonly Patch[], form: Form): Assembly[] {
  const [clouds, [field]] = [build.clouds!, build.clouds!.fields as [Field]];
  return filled(patches).map((patch) => pointsOn(build, field, patch)).map((points) =>
    assemblyOf(build, points, clouds.test(field, points), clouds.trial(field, points), form)
  );
}

export function dashpotsOn(build: Build, patches: readonly Patch[], beyond: Medium | undefined): Assembly[] {
  return matricesOn(build, patches, (site) => (v) => {
    const equations = beyond ? equationsOf(build.physics, site.constantsOf(beyond)) : site.equations;
    return ofValues(site, equations.impedance(site.normal).map((row) => dot(row, v.map(([value]) => value!))));
  });
}

export function filmsOn(build: Build, patches: readonly Patch[], coefficient: Term): Assembly[] {
  return matricesOn(build, patches, (site) => ([u]) => ofValues(site, [site.term(coefficient).mul(u![0]!)]));
}
