/** The part of a plan that material points add. */
import {
  evaluator,
  fieldsReadBy,
  isImplicit,
  type Load,
  type Place,
  type Stage,
  type Support,
} from "../../language/mod.ts";
import { apply, inTime, ONE } from "../../language/term.ts";
import { type Drive, type GridPlan, type Marker, PART_HEADER, type Particles } from "../../runtime/plan.ts";
import { defineSaddleKernels } from "../algebra/saddle.ts";
import { signalsKernel } from "../assembly/nodal.ts";
import { spreadKernel } from "../assembly/patch.ts";
import type { Build, Carrier, Driver } from "../conditions/build.ts";
import { driversAt } from "../conditions/loads.ts";
import { Partition } from "../domain/numbering.ts";
import type { Zones } from "../domain/zones.ts";
import { pointOf } from "../mesh/mesh.ts";
import { beginKernel, tallyKernel } from "./begin.ts";
import { carried } from "./loads.ts";
import { contactOf, facesAt, markersOf } from "./meetings.ts";
import { gridKernels } from "./nodes.ts";
import { elementPart, particlePart } from "./parts.ts";
import { Records } from "./records.ts";
import { SEED, Seeds } from "./seeds.ts";
import { widthOf } from "./stencils.ts";
import { sharingOf } from "./tractions.ts";
import { Walls } from "./walls.ts";

/** What the compiler knows of a model's particles. */
export class Swarm implements Carrier {
  readonly seeds: Seeds;
  readonly records: Records;
  readonly grid: GridPlan | undefined;
  readonly walls: Walls;
  readonly header: number;
  /** Four energies, and the force of the markers that stand still. */
  readonly totals: number;
  readonly #markers: Marker[];
  readonly #meshed: Set<number>;

  constructor(readonly build: Build, readonly zones: Zones) {
    const { model, module, report, physics, numbers: { owners } } = build,
      [places, spec] = [build.places!, model.method.particles!];
    const [meshed, own] = [spec.elements, spec.region].map((region) =>
      region && places.cells({ span: region.span, region })
    );
    const isWrong = (mask: Uint8Array, b: number) => mask.some((is, cell) => is === meshed?.[b]?.[cell]);
    if (own?.some(isWrong)) {
      report.error("conflict", spec.region!.span, "some cells have both methods, or neither", "give each body one");
    }
    const markers = this.#markers = markersOf(model, places, zones, owners);
    const seeds = this.seeds = new Seeds(places.body, zones, spec, meshed, markers.length);
    markers.forEach(({ position: [x, y = 0, z = 0] }, i) =>
      seeds.table.set([x!, y, z, 0, seeds.table[SEED.spacing]!], SEED.size * (seeds.count + i))
    );
    this.#meshed = new Set(meshed ? places.nodes({ span: spec.span, region: spec.elements }) : []);
    const shared = seeds.groups.some(({ isMeshed, zone, cells }) =>
      !isMeshed && meshed &&
      cells.some((cell) =>
        zone.nodes.subarray(cell * zone.element.nodes.length, (cell + 1) * zone.element.nodes.length).some((node) =>
          this.#meshed.has(node)
        )
      )
    );
    if (shared || seeds.groups[0]!.isMeshed) {
      report.error(
        "unsupported",
        spec.elements!.span,
        "the elements must be a body of their own, beside the particles",
        "give them a `mesh` with a label",
      );
    }
    this.grid = spec.kind === "mpm"
      ? { ...seeds.grid(spec), width: widthOf(spec), scatter: spec.grid.scatter, ends: spec.basis === "lme" }
      : undefined;
    const [cell, { spacing }] = [seeds.table[SEED.spacing]! * seeds.groups[0]!.zone.element.order, spec.grid];
    if (spacing && (spacing < cell / spec.points || spacing > 4 * cell)) {
      const message = `the grid is much ${
        spacing < cell
          ? "finer than the particles, and the body falls apart in it"
          : "coarser than the mesh, and resolves less"
      }`;
      report.warn("mesh", spec.span, message, "give it a `spacing` near the size of the mesh's cells");
    }
    this.records = new Records(build, seeds.count + markers.length, {
      laws: zones.list.map(({ law }) => law!),
      static: model.stages.some(({ analysis }) => analysis?.kind === "static"),
      entropy: spec.basis === "lme",
      listed: !this.grid || spec.grid.scatter > 0 || model.stages.some(isImplicit),
      damped: zones.list.some(({ massDamping }) => massDamping.some(Boolean)),
      projected: spec.projected && physics.dimension > 1 && physics.plane !== "stress",
      energy: model.probes.flatMap(fieldsReadBy).includes("energy"),
      remaps: spec.remap !== undefined,
    });
    build.carrier = this;
    [this.walls, this.header, this.totals] = [new Walls(build), module.reserve(PART_HEADER.size), module.reserve(64)];
    for (const { pores, material } of zones.list) {
      if (pores?.fluidGive.value === 0 && pores.grainGive.value === 0) {
        report.error(
          "missing",
          material!.span,
          "an explicit run needs a fluid that can be compressed",
          "add `fluid_bulk`; a smaller one than water's allows a longer step",
        );
      }
    }
  }

  /** It is a place of the elements. */
  isMeshed(place: Place): boolean {
    return this.#meshed.size > 0 && Boolean(place.sides ?? place.point ?? place.region) &&
      this.build.places!.nodes(place)?.every((node) => this.#meshed.has(node)) === true;
  }

  /** What a support holds of the elements, or of the grid. A part of space may hold some of both. */
  #shareOf(support: Support, ofElements: boolean): Support[] {
    const { place } = support, { body } = this.build.places!;
    if (this.#meshed.size === 0) return ofElements ? [] : [support];
    if (place.sides) {
      const sides = place.sides.filter((side) => this.isMeshed({ span: place.span, sides: [side] }) === ofElements);
      return sides.length > 0 ? [{ ...support, place: { ...place, sides } }] : [];
    }
    if (place.point || place.region) return this.isMeshed(place) === ofElements ? [support] : [];
    const covers = evaluator(place.where && !inTime(place.where) ? body.tolerant(place.where) : ONE);
    return !ofElements || [...this.#meshed].some((node) => covers(...pointOf(body.mesh, node))) ? [support] : [];
  }

  /** The loads on the fluid, and the unknowns of its flux across sealed faces. */
  #drainsOf({ supports }: Stage): Pick<Drive, "pushes" | "sealed"> {
    const { build, build: { places, patches, physics: { dimension, fluid }, numbers: { owners } } } = this,
      drains = supports.filter(({ field }) => field);
    const open = new Set(drains.flatMap(({ place }) => facesAt(places!, place).map(({ code }) => code)));
    const sealed = (fluid ? facesAt(places!, undefined) : []).filter(({ code }) => !open.has(code))
      .flatMap(({ nodes, normal }) =>
        normal.flatMap((part, i) => Math.abs(part) > 1e-6 ? nodes.map((node) => owners[node]! * dimension + i) : [])
      );
    const pushes = drains.flatMap(({ span, place, values: [value] }) =>
      value === "keep" || value!.value === 0 ? [] : [{
        site: build.site(span),
        shape: {
          kernels: (patches!.of(place) ?? []).map((patch) =>
            spreadKernel(build, patch, (point) => point.normal.map((n) => n.mul(point.term(apply("neg", value!)))))
          ),
        },
      }]
    );
    return { pushes, sealed: Int32Array.from(new Set(sealed)) };
  }

  /** `rest` is what acts on the mesh's nodes. */
  stageOf(stage: Stage): { rest: Stage; drive: Drive; drivers: Driver[] } {
    const { build, build: { model }, grid } = this;
    const isCarried = ({ place }: Load) => Boolean(grid) || !(place.sides ?? place.point);
    const holds = stage.supports.filter(({ field }) => !field);
    const onGrid = grid ? holds.flatMap((own) => this.#shareOf(own, false)) : [];
    const walls = [...grid ? model.meetings.filter(({ kind }) => kind === "contact") : [], ...onGrid].flatMap((own) =>
      this.walls.of(own)
    );
    const [{ drivers, ...loads }, tallies] = [
      carried(build, stage.loads.filter(isCarried), build.physics.finite),
      model.probes.flatMap(fieldsReadBy).some((name) => name === "reaction" || name === "energy"),
    ];
    const moved = [...onGrid, ...stage.supports.filter(({ field }) => field)].flatMap(({ span, values }) =>
      driversAt(build, span, values.flatMap((term) => term && term !== "keep" ? [term] : []), [0])
    );
    return {
      rest: {
        ...stage,
        loads: stage.loads.filter((own) => !isCarried(own)),
        supports: grid ? holds.flatMap((own) => this.#shareOf(own, true)) : holds,
      },
      drivers: [...drivers, ...moved],
      drive: {
        ...{ ...loads, ...this.#drainsOf(stage), tallies },
        walls: walls.map(({ site, key, plane, signals, side, table }) => ({ site, key, plane, signals, side, table })),
        sharings: !grid && model.method.particles!.basis === "lme" && build.physics.dimension === 2
          ? [...stage.loads, ...stage.supports.filter(({ field }) => field)].filter(({ place }) => place.sides)
            .map(({ span, place }) => ({ site: build.site(span), ...sharingOf(build, place) }))
          : [],
        isImplicit: isImplicit(stage),
        motions: signalsKernel(build, this.walls.motions),
        nodes: grid ? gridKernels(build, this.header, grid, walls, isImplicit(stage), tallies) : {},
      },
    };
  }

  /** The least time in which a wave crosses the space between two nodes. */
  get crossing(): number {
    const { seeds: { groups, table }, grid } = this;
    return Math.min(...groups.map(({ zone: { medium, law, pores, element, nodes }, cells, first, rule }) => {
      const stiffness = medium.lame || pores
        ? apply("add", law!.constants.lame!, apply("mul", 2, law!.constants.shear!))
        : medium.modulus;
      const formulas = [
        stiffness,
        medium.density,
        ...pores ? [pores.porosity, pores.fluidDensity, pores.fluidGive, pores.grainGive] : [],
      ].map((term) => evaluator(term));
      const [c, size] = [this.build.coordinates, element.nodes.length];
      return cells.reduce((least, cell, i) => {
        const at = SEED.size * (first + i * rule.length),
          [D, rho, n, fluid, ofFluid, ofGrains] = formulas.map((own) => own(table[at], table[at + 1], table[at + 2]));
        const edges = grid?.spacing ??
          element.edges.map((edge) => edge.map((a) => 3 * nodes[cell * size + a]!)).map(([p, q]) =>
            Math.hypot(c[p!]! - c[q!]!, c[p! + 1]! - c[q! + 1]!, c[p! + 2]! - c[q! + 2]!) / element.order
          );
        return Math.min(
          least,
          Math.min(...edges) /
            (pores
              ? biotSpeed(D!, 1 / (n! * ofFluid! + (1 - n!) * ofGrains!), rho!, fluid!, n!)
              : Math.sqrt(D! / rho!)),
        );
      }, Infinity);
    }));
  }

  plan(): Particles {
    const { build, build: { model, module, physics, numbers: { owners, meshNodes } }, seeds, records, totals, zones } =
      this;
    const [{ kind: method, elements }, pieces] = [model.method.particles!, new Partition(meshNodes.length)];
    for (const { nodes, element: { nodes: { length } } } of method === "otm" ? zones.list : []) {
      nodes.forEach((node, i) => pieces.join(owners[node]!, owners[nodes[i - i % length]!]!));
    }
    const [bodies, staggered] = [
      method === "otm" ? meshNodes.map((_, node) => pieces.root(node)) : undefined,
      model.meetings.find(({ kind }) => kind === "staggered"),
    ];
    if (staggered && !this.isMeshed(staggered.place)) {
      build.report.error(
        "misplaced",
        staggered.place.span,
        "this is no side of the elements",
        `choose one of \`${elements!.name}\``,
      );
    }
    defineSaddleKernels(module, false);
    return {
      ...{
        method,
        totals,
        count: seeds.count,
        records: records.address,
        stride: records.stride,
        slots: records.slots,
        seeds: seeds.table,
      },
      begin: beginKernel(build, bodies),
      tally: records.sizes.energy > 0 ? tallyKernel(build, totals) : undefined,
      parts: [particlePart(build, bodies), ...elements ? [elementPart(build, module.reserve(PART_HEADER.size))] : []],
      wet: Boolean(physics.fluid),
      contacts: method === "otm" ? model.meetings.flatMap((own) => contactOf(build, own) ?? []) : [],
      markers: this.#markers,
      staggered: staggered &&
        {
          site: build.site(staggered.span),
          scheme: staggered.words.scheme!,
          tolerance: staggered.settings.tolerance!,
          iterations: staggered.settings.iterations!,
        },
      keys: this.walls.keys,
      newton: model.newton.settings,
    };
  }
}

/** The larger root c of det([D + Q, Q; Q, Q] − c² [ρ, ρ_w; ρ_w, ρ_w/n]) = 0. */
function biotSpeed(D: number, Q: number, density: number, fluid: number, porosity: number): number {
  const [a, b] = [fluid * (density / porosity - fluid), (D + Q) * fluid / porosity + Q * density - 2 * Q * fluid];
  return Math.sqrt((b + Math.sqrt(b * b - 4 * a * D * Q)) / (2 * a));
}
