/** The steps of a cell of grains, by central differences. Each kernel takes the address of the cell. */
import { RANGE } from "../algebra/vectors.ts";
import { range } from "../basis/elements.ts";
import { call, type Kernel, lift, load } from "../kernel/code.ts";
import { Emitter } from "../kernel/emitter.ts";
import { constant, dot, type Node, node, sum } from "../kernel/graph.ts";
import { added, applied, cross, scaled, symmetricPart, type Vector } from "../kernel/matrix.ts";
import type { Module } from "../kernel/module.ts";
import { symmetricParts } from "../laws/law.ts";
import { eachPair, single } from "../particles/records.ts";
import { holds, Sums } from "../points/scheme.ts";
import { squareOf } from "../smoothed/records.ts";
import { BOX, type Cell, SUMS } from "./cell.ts";
import { eachTouch, type Touch } from "./contacts.ts";
import { listKernel, sortKernel } from "./search.ts";
import { byFace, reshape, steerKernel } from "./steering.ts";

/** The stable step is this times the least √(m/k). A dense packing rings fastest with its grains turning. */
export const STABLE = 0.4;
/** Of each force, while grains are brought to rest. */
export const STATIC_DAMPING = 0.2;

/** A contact this near to the centre, as a share of the radius, is no longer that of a sphere. */
const CRUSHED = 0.75;

/** The force times its arm, whose sum over the volume is the stress. */
export function momentOf({ force, normal, arm }: Touch): Node[] {
  return symmetricParts(symmetricPart(scaled(force, arm).map((own) => scaled(normal, own))), 3);
}

function moveKernel(module: Module, cell: Cell): Kernel {
  return module.define(module.fresh("move_grains"), { ...RANGE, base: "i32" }, (k, { from, to, base }) => {
    const [e, most] = [new Emitter(module, k), k.let(0, "pair")], box = cell.box(e, base);
    const [step, drift, slide] = [box.one("step"), squareOf(box.read("drift")), box.read("slide")];
    eachPair(cell.grains(base), e, from, to, undefined, (pair) => {
      const [velocity, position] = [
        added(pair.read("velocity"), scaled(pair.read("acceleration"), step.mul(0.5))),
        pair.read("position"),
      ];
      const [own, carried] = [
        scaled(velocity, step),
        cell.shape.periodic.includes(true) ? [applied(drift, position), slide] : [],
      ];
      const travel = added(pair.read("travel"), own);
      pair.write("drift", ...velocity),
        pair.write("whirl", ...added(pair.read("spin"), scaled(pair.read("turning"), step.mul(0.5))));
      pair.write("position", ...added(position, own, ...carried)),
        pair.add("u", ...added(own, ...carried)),
        pair.write("travel", ...travel);
      k.set(most, most.op("max", e.value(dot(travel, travel))));
    });
    const farthest = node("sqrt", e.input(most.lane(0).op("max", most.lane(1))));
    k.return(e.value(farthest.mul(2).add(box.one("strained")).div(box.one("skin"))).lane(0));
  });
}

/** It leaves the sums of its chunk. */
function pressKernel(module: Module, cell: Cell): Kernel {
  return module.define(module.fresh("press_grains"), { ...RANGE, base: "i32" }, (k, { from, to, base }) => {
    const e = new Emitter(module, k),
      box = cell.box(e, base),
      [step, damping, gravity] = [box.one("step"), box.one("damping"), box.read("gravity")];
    const totals = Object.fromEntries(
      Object.entries(SUMS.sizes).map(([name, size]) => [name, new Sums(e, size)]),
    ) as Record<keyof typeof SUMS.sizes, Sums>;
    const health = k.let(0, "f64");
    k.for(from, to, (id) => {
      const [own, sums] = [single(cell.grains(base), e, id), new Sums(e, 8)];
      const radius = own.one("radius").mul(box.one("swell"));
      eachTouch(cell, base, box, own, step, (touch) => {
        const { force, normal, arm, isTouching, stiffness, face, length, lost } = touch;
        const only = (values: Vector) => range(6).flatMap((other) => scaled(values, +(other === face)));
        const isCrushed = node("lt", arm, radius.mul(CRUSHED)).mul(isTouching);
        sums.add([...force, ...scaled(cross(normal, force), arm), isTouching, isCrushed]);
        totals.virial.add(momentOf(touch)),
          totals.forces.add([dot(force, force)]),
          totals.lost.add([lost.mul(face === undefined ? 0.5 : 1)]);
        totals.stiffness.add([stiffness.mul(length.square())]),
          totals.pushes.add(only(scaled(force, -1))),
          totals.firmness.add(only([stiffness]));
      });
      const [all, mass] = [sums.totals(), own.one("mass")], contacts = all[6]!;
      k.if(holds(e, node("lt", 0, all[7]!)), () => (own.write("trouble", constant(1)), k.set(health, NaN)));
      const parts = [
        [added(all.slice(0, 3), scaled(gravity, mass)), mass, "drift", "acceleration", "velocity"],
        [all.slice(3, 6), mass.mul(radius.square()).mul(0.4), "whirl", "turning", "spin"],
      ] as const;
      const [moving, turning] = parts.map(([forces, inertia, during, rate, after]) => {
        const speeds = own.read(during), lightness = constant(1).div(inertia);
        const ends = added(speeds, scaled(forces, lightness.mul(step).mul(0.5)));
        const brakes = forces.map((force, i) =>
          node("abs", force).mul(damping).mul(node("lt", 0, ends[i]!).sub(node("lt", ends[i]!, 0)))
        );
        const rates = forces.map((force, i) => force.sub(brakes[i]!).mul(lightness));
        own.write(rate, ...rates), own.write(after, ...added(speeds, scaled(rates, step.mul(0.5))));
        return { square: dot(forces, forces), lost: dot(brakes, ends).mul(step), speed: dot(speeds, speeds), ends };
      });
      // A grain that swings through its place of rest has no force, but the speed of one. These sums have it in both lanes.
      const swinging = moving!.speed.mul(mass).mul(own.one("normal")).mul(node("min", contacts, 1));
      totals.unbalanced.add([sum([moving!.square, turning!.square.div(radius.square()), swinging]).mul(0.5)]);
      totals.contacts.add([contacts.mul(0.5)]), totals.lost.add([moving!.lost.add(turning!.lost).mul(0.5)]);
      totals.work.add([dot(gravity, moving!.ends).mul(mass).mul(step).mul(0.5)]);
    });
    const row = single(cell.sums(base), e, k.let(from.div(cell.shape.chunk).add(1)));
    for (const [name, own] of Object.entries(totals)) row.write(name as "lost", ...own.totals());
    k.return(e.value(row.one("unbalanced")).lane(0).mul(0).add(health));
  });
}

function totalKernel(module: Module, cell: Cell): Kernel {
  return module.define(module.fresh("sum_grains"), { base: "i32" }, (k, { base }) => {
    const [e, first] = [new Emitter(module, k), k.let(base.add(8 * BOX.stride))],
      [box, total] = [cell.box(e, base), k.let(first)];
    k.clear(total, 8 * SUMS.stride);
    k.for(1, cell.chunks + 1, (chunk) => {
      const row = k.let(chunk.mul(8 * SUMS.stride).add(first));
      for (let i = 0; i < SUMS.stride; i += 2) k.accumulate(total, load("pair", row, 8 * i), 8 * i);
    });
    for (const name of ["lost", "work"] as const) box.add(name, single(cell.sums(base), e).one(name));
  });
}

export class GrainKernels {
  readonly steer: Kernel;
  readonly move: Kernel;
  readonly sort: Kernel;
  readonly list: Kernel;
  readonly press: Kernel;
  readonly total: Kernel;
  /** `(cell)` gives the box its first shape. */
  readonly shape: Kernel;

  constructor(readonly module: Module, readonly cell: Cell) {
    [this.steer, this.move, this.sort, this.list, this.press, this.total] = [
      steerKernel,
      moveKernel,
      sortKernel,
      listKernel,
      pressKernel,
      totalKernel,
    ]
      .map((define) => define(module, cell)) as [Kernel, Kernel, Kernel, Kernel, Kernel, Kernel];
    this.shape = module.define(module.fresh("shape_box"), { base: "i32" }, (k, { base }) => {
      const box = cell.box(new Emitter(module, k), base), shifts = byFace(box.read("shift"));
      reshape(cell, box, shifts, shifts);
    });
  }

  /**
   * `(cell, most, isNew)` takes steps on this thread until the grains rest. It returns how many, or NaN after `most`. The cell
   * must be of one chunk. If it `isNew`, it first gets its lists and its forces.
   */
  settleKernel(): Kernel {
    const { module, cell, cell: { shape: { count } } } = this, offset = module.scratch("bins", cell.bins.size);
    return module.define(
      module.fresh("settle_grains"),
      { base: "i32", most: "i32", isNew: "i32" },
      (k, { base, most, isNew }) => {
        const [bins, steps, health] = [k.scratch(offset), k.let(0), k.let(0, "f64")],
          slot = (name: string) => load("f64", base, 8 * BOX.slots[name]!);
        const search = () => (k.run(this.sort, base, bins), k.bump(health, call(this.list, 0, count, base, bins)));
        const press = () => (k.bump(health, call(this.press, 0, count, base)), k.run(this.total, base));
        k.if(isNew, () => (k.run(this.shape, base), search(), press()));
        k.run(this.steer, base);
        k.while(slot("resting").eq(0).and(steps.lt(most)).and(health.eq(0)), () => {
          k.if(lift(1, "f64").lt(call(this.move, 0, count, base)), search);
          press(), k.run(this.steer, base), k.bump(steps, 1);
        });
        k.return(slot("resting").eq(0).choose(lift(NaN, "f64"), steps.real().add(health)));
      },
    );
  }
}
