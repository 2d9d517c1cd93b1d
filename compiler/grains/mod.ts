/** A body of grains under `method dem`: one cell of them, whose steps the threads share. */
import { readersOf, type Stage } from "../../language/mod.ts";
import { type Moving, type Pass, POINT_HEADER, type Trouble } from "../../runtime/plan.ts";
import { RANGE } from "../algebra/vectors.ts";
import { variablesOf } from "../assembly/cell.ts";
import { range } from "../basis/elements.ts";
import type { Build } from "../conditions/build.ts";
import { driversAt } from "../conditions/loads.ts";
import type { Zones } from "../domain/zones.ts";
import { at, call, type Expr, type Kernel, lift, load } from "../kernel/code.ts";
import { Emitter } from "../kernel/emitter.ts";
import { constant, importer, type Node, node, sum } from "../kernel/graph.ts";
import { eachPair, readRow } from "../particles/records.ts";
import { axisOf, Box, periodicAxes } from "../points/faces.ts";
import { chunkOf, holds, type Scheme, told } from "../points/scheme.ts";
import { checkOverlaps, grainsAt, type Heap, heapOf } from "./body.ts";
import { BOX, Cell, SUMS } from "./cell.ts";
import { type Face, facesIn, isWall } from "./faces.ts";
import { GrainKernels, STATIC_DAMPING } from "./kernels.ts";
import { setBox, stableStep } from "./memory.ts";
import { GrainReadings } from "./readings.ts";
import { radiiOf, type Room, SPHERE, volumeOf } from "./seeds.ts";
import { bearingOf, byFace } from "./steering.ts";

/** The last is a notice. */
const TROUBLES: readonly Trouble[] = [
  {
    code: "inverted",
    what: "is crushed by its neighbours or by a wall",
    cure: "move or press the walls less, or give the grains more stiffness",
  },
  {
    code: "limit",
    what: "could touch another from both sides of the periodic box",
    cure: "use at least three grains across it, and shear it less far",
  },
  {
    code: "limit",
    what: "a side has lagged behind its pressure, since it moves no faster than `pace`",
    cure: "raise the material's `pace`, or change the pressure more slowly",
  },
];

class Grains implements Scheme {
  readonly readings: GrainReadings;
  readonly #cell: Cell;
  readonly #kernels: GrainKernels;
  readonly #header: number;
  readonly #address: number;
  readonly #base: Expr;
  /** The fields that are read. */
  readonly #reads: string[];

  constructor(readonly build: Build, readonly zones: Zones, readonly heap: Heap, readonly room: Room) {
    const { module, model } = build, count = heap.cells.length;
    this.#cell = new Cell({
      ...room,
      radii: radiiOf(heap.spheres),
      ...heap.rested?.cell.shape,
      count,
      chunk: chunkOf(count),
    });
    [this.#header, this.#address] = [module.reserve(POINT_HEADER.size), module.reserve(8 * this.#cell.length)];
    [this.#base, this.#kernels] = [lift(this.#address, "i32"), new GrainKernels(module, this.#cell)];
    this.#reads = readersOf(model).flatMap(({ fields }) => fields);
    const isSurveyed = ["stress", "contacts", "fabric", "energy"].some((name) => this.#reads.includes(name));
    this.readings = new GrainReadings(build, heap, this.#cell, this.#address, isSurveyed);
  }

  #kernel(name: string, write: (e: Emitter) => void): string {
    const { module } = this.build;
    return module.define(module.fresh(name), {}, (k) => write(new Emitter(module, k))).name;
  }

  /** A static stage takes each face from where it was, and from the pressure that it had, by a share of the change. */
  #aim(e: Emitter, stage: Stage, faces: readonly Face[]): void {
    const [box, term, isStatic] = [
      this.#cell.box(e, this.#base),
      importer(variablesOf(this.build, e)),
      stage.analysis!.kind === "static",
    ];
    const [share, before, former] = [told(e, this.#header, "share"), byFace(box.read("before")), box.read("former")];
    const towards = (from: Node, to: Node) => node("if", node("eq", share, 1), to, from.add(to.sub(from).mul(share)));
    const weights = stage.loads.filter(({ kind }) => kind === "gravity"),
      each = (valueOf: (face: Face, index: number) => number) => faces.map((own, i) => constant(valueOf(own, i)));
    box.write(
      "goal",
      ...faces.flatMap(({ values }, face) =>
        values.map((own, i) => own && own !== "keep" ? towards(before[face]![i]!, term(own)) : before[face]![i]!)
      ),
    );
    box.write(
      "pressure",
      ...faces.map(({ pressure }, face) => pressure ? towards(former[face]!, term(pressure)) : constant(0)),
    );
    box.write("servo", ...each(({ pressure }) => +Boolean(pressure))),
      box.write("wall", ...each((face) => +isWall(face)));
    box.write(
      "grip",
      ...each(({ friction, values }, face) => friction ?? -values.some((own, i) => own && i !== axisOf(face))),
    );
    box.write("gravity", ...range(3).map((i) => sum(weights.map(({ values }) => term(values[i]!)))));
    box.write("damping", constant(isStatic ? STATIC_DAMPING : this.build.model.method.points!.settings.local_damping!));
    box.write("isStatic", constant(+isStatic)), box.write("step", told(e, this.#header, "step"));
    e.k.run(this.#kernels.steer, this.#base);
    e.k.store(this.#header + POINT_HEADER.resting, e.value(box.one("resting")).lane(0));
    const notice = this.#header + POINT_HEADER.notice;
    e.k.if(
      holds(e, box.one("lagging")).and(load("f64", notice).eq(0)),
      () => e.k.store(notice, e.value(constant(TROUBLES.length)).lane(0)),
    );
  }

  stageOf(stage: Stage) {
    const [{ build, heap, room }, cell] = [this, this.#cell], faces = facesIn(build, stage, room.periodic);
    if (stage === build.model.stages[0] && !heap.rested && !heap.recipe.isRandom) {
      checkOverlaps(build, heap, room, range(6).filter((face) => isWall(faces[face]!) && !room.periodic[axisOf(face)]));
    }
    const enter = this.#kernel("enter", (e) => {
      const box = cell.box(e, this.#base);
      box.write("before", ...box.read("shift")), box.write("former", ...bearingOf(cell, e, this.#base).pressures);
    });
    const drivers = [...stage.loads, ...stage.supports].flatMap(({ span, values }) =>
      driversAt(build, span, values.flatMap((term) => term && term !== "keep" ? [term] : []), [0])
    );
    return { steering: { enter, aim: this.#kernel("aim", (e) => this.#aim(e, stage, faces)) }, drivers };
  }

  #begin(e: Emitter): void {
    const [{ build, build: { module, model }, heap, heap: { spheres, rested, recipe } }, cell, { k }] = [
        this,
        this.#cell,
        e,
      ],
      grains = cell.grains(this.#base);
    const seedOf = (ids: readonly Expr[]) =>
      readRow(e, ids.map((id) => k.let(at(module.place(spheres), id, 8 * SPHERE.size))), 0, SPHERE.size);
    if (rested) {
      const [source, { firstGrain, length }] = [module.place(rested.memory), rested.cell];
      k.copy(this.#base, source, 8 * (BOX.stride + SUMS.stride));
      k.copy(grains.address, source + 8 * firstGrain, 8 * (length - firstGrain));
    } else {
      const box = new Float64Array(BOX.stride);
      setBox(box, recipe.boxFor(this.room, spheres));
      k.copy(this.#base, module.place(box), box.byteLength);
      eachPair(grains, e, 0, cell.shape.count, undefined, (pair) => {
        const seed = seedOf(pair.ids);
        for (const name of ["radius", "normal", "shear", "friction"] as const) pair.write(name, seed[SPHERE[name]]!);
        pair.write("position", ...seed),
          pair.write("mass", node("pow", seed[SPHERE.radius]!, 3).mul(seed[SPHERE.density]!).mul(volumeOf(1)));
      });
    }
    for (const { place, values } of model.initials) {
      const ids = grainsAt(build, heap, place);
      eachPair(grains, e, 0, ids.length, module.place(ids), (pair) => {
        const term = importer(variablesOf(build, e, seedOf(pair.ids).slice(0, 3)));
        pair.write("velocity", ...pair.read("velocity").map((old, i) => values[i] ? term(values[i]) : old));
      });
    }
    k.run(this.#kernels.shape, this.#base);
  }

  plan(): { points: Moving; crossing: number } {
    const [{ build: { module }, heap: { spheres, cells }, zones }, cell, kernels, base] = [
      this,
      this.#cell,
      this.#kernels,
      this.#address,
    ];
    const [{ count, chunk }, bins, crossing] = [cell.shape, module.reserve(cell.bins.size), stableStep(spheres)];
    const passOver = (kernel: Kernel, ...more: number[]): Pass => ({
      items: count,
      kernel: module.define(
        module.fresh("grains"),
        RANGE,
        (k, { from, to }) => k.return(call(kernel, from, to, base, ...more)),
      ).name,
    });
    const total = module.define(
      "sum_forces",
      RANGE,
      (k) => (k.run(kernels.total, base), k.return(lift(1 / crossing, "f64"))),
    );
    const regions = zones.of.flatMap((own, b) =>
      Array.from(own, (zone, i) => zones.list[zone]!.region[zones.places![b]![i]!] ?? zones.list[zone]!.region[0]!)
    );
    const seeds = new Float64Array(5 * count).map((_, i) =>
      spheres[SPHERE.size * Math.floor(i / 5) + Math.min(i % 5, SPHERE.radius)]! * (i % 5 < 3 ? 1 : 1.8)
    );
    const { stride, slots } = cell.layout;
    const points: Moving = {
      ...{
        method: "dem",
        noun: "the grain",
        count,
        unknowns: 6 * count,
        chunk,
        header: this.#header,
        troubles: TROUBLES,
      },
      ...{ records: base + 8 * cell.firstGrain, stride, slots: { position: slots.position!, trouble: slots.trouble! } },
      shown: {
        count,
        seeds,
        isOwnSize: true,
        batches: [{ first: 0, count, regions: Float64Array.from(cells, (own) => regions[own]!) }],
      },
      kept: [{ address: base, length: cell.length }],
      begin: this.#kernel("sow", (e) => this.#begin(e)),
      move: passOver(kernels.move),
      search: {
        sort: this.#kernel("sort", (e) => e.k.run(kernels.sort, base, bins)),
        list: passOver(kernels.list, bins),
      },
      passes: [passOver(kernels.press), { kernel: total.name, items: 1 }],
      survey: this.readings.survey(),
      energies: this.#reads.includes("energy") ? this.readings.totals : undefined,
    };
    return { points, crossing };
  }
}

/** Undefined after an error. */
export function grainsOf(build: Build, zones: Zones): Scheme | undefined {
  const [periodic, { planes, sizes }] = [periodicAxes(build), new Box(build.places!)];
  const room = periodic && { periodic, size: sizes, low: range(3).map((axis) => planes[2 * axis]!) },
    heap = room && heapOf(build, zones, room);
  if (!heap || build.report.errorCount > 0) return undefined;
  const narrow = range(3).find((axis) => room.periodic[axis] && room.size[axis]! < 4.6 * radiiOf(heap.spheres).most);
  if (narrow === undefined) return new Grains(build, zones, heap, room);
  const message = `along ${"xyz"[narrow]} a grain could touch another from both sides of the periodic box`;
  return build.report.error("range", build.model.mesh!.span, message, "use at least three grains across it");
}
