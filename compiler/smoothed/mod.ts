/** A solid as smoothed particles: soil, water in it or beside it, and rigid blocks. */
import { brief, evaluator, fieldsReadBy, type Load, type Stage } from "../../language/mod.ts";
import { apply, inSpace, number, type Term, ZERO } from "../../language/term.ts";
import { type Moving, POINT_HEADER } from "../../runtime/plan.ts";
import { variablesOf } from "../assembly/cell.ts";
import { type Build, someBelow } from "../conditions/build.ts";
import { driversAt } from "../conditions/loads.ts";
import type { Zone, Zones } from "../domain/zones.ts";
import { at, gather } from "../kernel/code.ts";
import { Emitter } from "../kernel/emitter.ts";
import { constant, importer, type Node, node, sum } from "../kernel/graph.ts";
import { determinant, plusIdentity, symmetricPart } from "../kernel/matrix.ts";
import { snapBack } from "../laws/cohesive_band.ts";
import { gradientOf, symmetricParts } from "../laws/law.ts";
import { cellCount, nodesOf, pointOf } from "../mesh/mesh.ts";
import { tallyKernel, writeInitial } from "../particles/begin.ts";
import { carried } from "../particles/loads.ts";
import { eachPair, readRow, Records, single } from "../particles/records.ts";
import { regionsOf, ruleOf, SEED, Seeds } from "../particles/seeds.ts";
import { chunkOf, type Scheme } from "../points/scheme.ts";
import { shapesOf } from "./blocks.ts";
import { forcePass, movePass, STABLE } from "./forces.ts";
import { Neighbours } from "./neighbours.ts";
import { Obstacles } from "./obstacles.ts";
import { SmoothedReadings } from "./readings.ts";
import { type Batch, type Kept, moreSizes, RIGID, SOIL, type Solid, type Uses, WATER } from "./records.ts";
import { stressPass } from "./stresses.ts";
import { particlesAt, Walls } from "./walls.ts";
import { Smoothing } from "./weights.ts";

/** Cells that are longer one way by more than this leave gaps between the kernels. */
const MOST_ASPECT = 1.5;

const kindOf = ({ law }: Zone) => law!.name === "fluid" ? WATER : law!.name === "rigid" ? RIGID : SOIL;

/** n²/mobility: the drag between water and soil, per volume and velocity. */
const seepageOf = ({ pores }: Zone) =>
  pores ? apply("div", apply("mul", pores.porosity, pores.porosity), pores.mobility) : ZERO;

/** A pressure on the whole outline finds the free surface by itself, wherever that goes. */
function confines({ kind, place, values }: Load): boolean {
  return kind === "pressure" && place.sides?.[0]?.name === "outline" && !place.where && !inSpace(values[0]!);
}

export class SmoothedSolid implements Solid, Scheme {
  readonly header: number;
  readonly confinement: number;
  readonly seeds: Seeds;
  readonly records: Kept;
  readonly neighbours: Neighbours<Kept>;
  readonly batches: Batch[];
  readonly count: number;
  readonly uses: Uses;
  readonly settings;
  readonly words;
  readonly thickness: number;
  readonly readings: SmoothedReadings;
  readonly #walls: Walls;
  readonly #obstacles: Obstacles | undefined;
  readonly #total: number;

  constructor(readonly build: Build, readonly zones: Zones) {
    const { module, model, physics, places } = build;
    ({ settings: this.settings, words: this.words } = model.method.points!);
    [this.header, this.confinement, this.thickness] = [
      module.reserve(POINT_HEADER.size),
      module.reserve(8),
      physics.section.value!,
    ];
    const sowing = { kind: "sph", points: this.settings.points!, even: true };
    const wet = zones.list.reduce(
      (all, zone) => all + (zone.pores ? cellCount(zone) * ruleOf(zone.element, sowing).length : 0),
      0,
    );
    const seeds = this.seeds = new Seeds(places!.body, zones, sowing, undefined, wet);
    this.batches = seeds.groups.map(({ zone, first, count }) => ({ kind: kindOf(zone), zone, first, count }));
    this.count = seeds.count;
    for (const { zone, first, count } of seeds.groups.filter(({ zone }) => zone.pores)) {
      seeds.table.copyWithin(SEED.size * this.count, SEED.size * first, SEED.size * (first + count));
      this.batches.push({ kind: WATER, zone, first: (this.count += count) - count, count, parent: first });
    }
    const [shapes, walls] = [shapesOf(build, seeds), this.#walls = new Walls(build)];
    const reads = model.probes.flatMap(fieldsReadBy);
    this.uses = {
      water: this.batches.some(({ kind }) => kind === WATER),
      blocks: shapes.length > 0,
      touches: shapes.length + model.meetings.length > 0,
      holds: [...walls.stages.values()].some(({ holds }) => holds.length > 0),
      tallies: reads.includes("reaction") || reads.includes("energy"),
      viscosity: zones.list.some((zone) => kindOf(zone) === WATER && zone.law!.constants.viscosity),
      repulsion: Boolean(this.settings.artificial_stress),
    };
    this.#total = shapes.reduce((all, { skin }) => all + skin.length, this.count);
    const needs = {
      laws: zones.list.map(({ law }) => law!),
      damped: zones.list.some(({ massDamping }) => massDamping.some(Boolean)),
      energy: reads.includes("energy"),
    };
    this.records = new Records(
      build,
      this.#total,
      needs,
      moreSizes(physics.dimension, Boolean(physics.finite), this.uses),
    );
    this.neighbours = new Neighbours(
      module,
      this.header,
      this.records,
      this.count,
      new Smoothing(this.words.kernel!, physics.dimension),
    );
    build.carrier = this;
    this.#obstacles = this.uses.touches ? new Obstacles(this, shapes) : undefined;
    this.readings = new SmoothedReadings(this, walls, this.#obstacles);
    zones.list.forEach((zone) => this.#check(zone));
    for (const { span, place } of shapes.length > 0 ? [...walls.stages.values()].flatMap(({ holds }) => holds) : []) {
      const ids = new Set(particlesAt(build, place));
      if (shapes.every(({ particles }) => particles.every((id) => ids.has(id) === ids.has(particles[0]!)))) continue;
      build.report.error(
        "unsupported",
        span,
        "this holds only a part of a rigid block",
        "hold the whole block with `in`",
      );
    }
  }

  #sizeOf(particle: number): number {
    return (this.seeds.table[SEED.size * particle + SEED.volume]! / this.thickness) **
      (1 / this.build.physics.dimension);
  }

  /** The greatest value of a formula at the particles of a batch, which is also given their spacing. */
  #most(
    { first, count }: Pick<Batch, "first" | "count">,
    term: Term,
    of = (value: number, _size: number) => value,
  ): number {
    const [formula, { table }] = [evaluator(term), this.seeds];
    let most = -Infinity;
    for (let id = first, at = SEED.size * id; id < first + count; id++, at += SEED.size) {
      most = Math.max(most, of(formula(table[at], table[at + 1], table[at + 2]), this.#sizeOf(id)));
    }
    return most;
  }

  #check(zone: Zone): void {
    const [{ report, places, model }, { law, pores, material, element }] = [this.build, zone];
    const edges = someBelow(cellCount(zone), 64).flatMap((cell) => {
      const corners = [...nodesOf(zone, cell)].map((own) => pointOf(places!.body.mesh, own));
      return element.edges.map(([a, b]) => Math.hypot(...corners[a]!.map((x, i) => x - corners[b]![i]!)));
    });
    const [aspect, group] = [
      Math.max(...edges) / Math.min(...edges),
      this.seeds.groups.find((own) => own.zone === zone)!,
    ];
    if (element.simplex && kindOf(zone) !== RIGID) {
      const message = `smoothed particles must stand in even rows, which \`${element.name}\` cells do not give`;
      report.error("mesh", model.mesh!.span, message, "use a mesh of squares or cubes, or `method mpm`");
    } else if (aspect > MOST_ASPECT && kindOf(zone) !== RIGID) {
      const message = `some edges of these cells are ${
        brief(aspect, 2)
      } times as long as others, and smoothed particles must be evenly spaced`;
      report.warn("mesh", model.mesh!.span, message, "make the cells equal squares or cubes");
    }
    if (pores?.fluidGive.value === 0) {
      const cure = "add `fluid_bulk`; a smaller one than water's allows a longer step";
      report.error("missing", material!.span, "an explicit run needs a fluid that can be compressed", cure);
    } else if (pores && this.#most(group, apply("le", pores.mobility, 0)) > 0) {
      report.error(
        "range",
        material!.span,
        "water that cannot flow would need steps of no length",
        "give it a permeability above 0",
      );
    }
    if (pores && pores.grainGive.value !== 0) {
      report.error(
        "unsupported",
        material!.span,
        "under `method sph` the grains cannot be compressed",
        "remove `grain_bulk`",
      );
    }
    const pressing = law!.name === "hypoplastic" &&
      model.stages.flatMap(({ loads }) => loads).find((own) => own.place.sides && !confines(own));
    if (pressing) {
      const message =
        "a load on a side leaves a rough stress in the rows below it, under which hypoplastic sand creeps";
      report.warn("mesh", pressing.span, message, "use `load pressure = … on outline`, or move the side with `fix`");
    }
    const widest = law!.name === "cohesive_band" && !law!.constants.band_spacing &&
      this.#most(group, ZERO, (_, size) => size);
    const demand = widest && snapBack(law!.constants, number(widest));
    if (demand && this.#most(group, apply("neg", demand.margin)) > 0) {
      report.error("range", material!.span, demand.message, demand.cure);
    }
  }

  /** The square of the speed of sound at the start. */
  #soundOf({ zone: { law, pores, medium }, parent }: Batch): Term {
    if (parent !== undefined) return apply("div", 1, apply("mul", pores!.fluidGive, pores!.fluidDensity));
    return apply(
      "div",
      apply("add", law!.constants.lame!, apply("mul", 2, law!.constants.shear!)),
      pores?.dryDensity ?? medium.density,
    );
  }

  #begin(): string {
    const { build, build: { module, model, physics: { dimension: d } }, records, seeds, thickness } = this;
    return module.define("sow", {}, (k) => {
      const e = new Emitter(module, k);
      for (const batch of this.batches) {
        const { zone, zone: { pores, medium, law, massDamping }, kind, first, count, parent } = batch;
        const drags = module.place(
          Float64Array.from(
            { length: records.sizes.drag * count },
            (_, i) => massDamping[Math.floor(i * cellCount(zone) / count)] ?? massDamping[0]!,
          ),
        );
        eachPair(records, e, first, first + count, undefined, (pair) => {
          const seed = readRow(
            e,
            pair.ids.map((id) => k.let(at(module.place(seeds.table), id, 8 * SEED.size))),
            0,
            SEED.size,
          );
          const [origin, volume] = [seed.slice(0, d), seed[SEED.volume]!],
            term = importer(variablesOf(build, e, origin));
          const [room, isSoil] = [volume.mul(1 / thickness), kind === SOIL];
          const porosity = isSoil ? term(law!.constants.porosity ?? ZERO) : constant(+(kind === WATER));
          const values: Partial<Record<keyof Kept["sizes"], Node>> = {
            ...{ volume, J: constant(1), kind: constant(kind), size: node("pow", room, 1 / d), porosity },
            mass: kind === WATER ? constant(0) : term(pores?.dryDensity ?? medium.density).mul(volume),
            sound: node("sqrt", term(this.#soundOf(batch))),
            grains: isSoil && pores ? room.mul(constant(1).sub(porosity)) : constant(0),
            seepage: term(isSoil ? seepageOf(zone) : ZERO),
            viscosity: term(kind === WATER && parent === undefined ? law!.constants.viscosity ?? ZERO : ZERO),
          };
          for (const [name, value] of Object.entries(values)) pair.write(name as "J", value);
          pair.write("origin", ...origin);
          if (records.sizes.drag === 0 || parent !== undefined) return;
          pair.write(
            "drag",
            term(medium.density).mul(volume).mul(e.input(gather(pair.ids.map((id) => at(drags, id.sub(first)))))),
          );
        });
      }
      for (const initial of model.initials) writeInitial(build, e, initial);
      this.#copyToWater(e, ["u", "velocity"]);
      eachPair(records, e, 0, this.count, undefined, (pair) => {
        const [gradient, u] = [gradientOf(pair.read("gradient")), pair.read("u")];
        pair.write("strain", ...symmetricParts(symmetricPart(gradient), d)),
          pair.write("J", determinant(plusIdentity(gradient)));
        pair.write("position", ...pair.read("origin").map((x, i) => x.add(u[i]!)));
        pair.write("h", pair.one("size").mul(this.settings.smoothing_factor!));
      });
      this.#obstacles?.begin(e);
    }).name;
  }

  #copyToWater(e: Emitter, slots: readonly ("u" | "velocity" | "gravity")[]): void {
    for (const { first, count, parent } of this.batches.filter((own) => own.parent !== undefined)) {
      e.k.for(0, count, (i) => {
        const [water, soil] = [first, parent!].map((start) => single(this.records, e, e.k.let(i.add(start))));
        for (const slot of slots) water!.write(slot, ...soil!.read(slot));
      });
    }
  }

  stageOf(stage: Stage) {
    const [{ build, build: { module } }, walls] = [this, this.#walls], around = stage.loads.filter(confines);
    const { loads, varies, drivers } = carried(build, stage.loads.filter((own) => !confines(own)), true);
    const kernelOf = (name: string, write: (e: Emitter) => void) =>
      module.define(module.fresh(name), {}, (k) => write(new Emitter(module, k))).name;
    const load = (e: Emitter) => (e.k.run(module.kernel(loads), 0), this.#copyToWater(e, ["gravity"]));
    const steering = {
      enter: kernelOf("enter", (e) => (load(e), walls.enter(this, e, stage))),
      aim: kernelOf("aim", (e) => {
        if (varies) load(e);
        e.k.store(
          this.confinement,
          e.value(sum(around.map(({ values }) => importer(variablesOf(build, e))(values[0]!)))).lane(0),
        );
        walls.aim(this, e, stage);
        this.#obstacles?.aim(e, walls, walls.stages.get(stage)!.walls);
      }),
    };
    const moved = [...around, ...stage.supports].flatMap(({ span, values }) =>
      driversAt(build, span, values.flatMap((term) => term && term !== "keep" ? [term] : []), [0])
    );
    return { steering, drivers: [...drivers, ...moved] };
  }

  plan(): { points: Moving; crossing: number } {
    const { build, build: { module, physics: { dimension: d } }, records, count, batches, seeds, settings } = this;
    const [walls, obstacles] = [this.#walls, this.#obstacles];
    const rateOf = (own: readonly Batch[]) =>
      Math.max(
        0,
        ...own.map((batch) =>
          this.#most(batch, this.#soundOf(batch), (square, size) =>
            Math.sqrt(square) / (STABLE * settings.smoothing_factor! * size))
        ),
      );
    // Drag evens out the velocities of water and soil at this rate.
    const drag = Math.max(
      0,
      ...batches.filter(({ parent }) => parent !== undefined).map((batch) => {
        const { porosity, fluidDensity, dryDensity } = batch.zone.pores!;
        return this.#most(
          batch,
          apply(
            "mul",
            seepageOf(batch.zone),
            apply("add", apply("div", 1, apply("mul", porosity, fluidDensity)), apply("div", 1, dryDensity)),
          ),
        );
      }),
    );
    const energies = records.sizes.energy > 0 ? module.reserve(32) : undefined;
    const passes = [stressPass(this), ...obstacles ? [obstacles.touchPass()] : [], forcePass(this, walls, drag)];
    if (obstacles) passes.push(obstacles.sumPass(rateOf(batches.filter(({ kind }) => kind === RIGID))));
    const size = this.#sizeOf(0) * settings.smoothing_factor!, table = seeds.table.slice();
    for (let id = 0; id < count; id++) table[SEED.size * id + SEED.spacing] = this.#sizeOf(id);
    const points: Moving = {
      ...{
        method: "sph",
        noun: "the particle",
        count,
        unknowns: d * count,
        chunk: chunkOf(this.#total),
        header: this.header,
        passes,
        energies,
      },
      ...{
        records: records.address,
        stride: records.stride,
        slots: { position: records.slots.position!, trouble: records.slots.trouble! },
      },
      shown: {
        ...{ count, seeds: table, isOwnSize: true },
        batches: batches.map(({ first, count, zone }) => ({
          first,
          count,
          regions: regionsOf(seeds.groups.find((own) => own.zone === zone)!),
        })),
      },
      kept: [
        { address: records.address, length: records.stride * this.#total },
        { address: walls.rows.address, length: walls.rows.stride * 2 * d },
        ...obstacles ? [{ address: obstacles.rows.address, length: obstacles.length }] : [],
      ],
      begin: this.#begin(),
      move: movePass(this, walls, obstacles),
      search: this.neighbours.search(
        walls.box.sizes.map((own) => own / size),
        settings.smoothing_factor! ** d * (batches.at(-1)!.parent === undefined ? 1 : 2),
      ),
      survey: energies ? [{ kernel: tallyKernel(build, energies), items: 1 }] : [],
      troubles: [{
        code: "inverted",
        what: "is turned inside out, or strained past what its law allows",
        cure: "lower `courant`, or bring the load on more slowly",
      }],
    };
    return { points, crossing: 1 / (rateOf(batches) + drag) };
  }
}
