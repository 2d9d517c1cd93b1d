/** The fields of a shallow flow at points that stand still, as sums over the particles around them. */
import type { GridMesh } from "../../language/mod.ts";
import { range } from "../basis/elements.ts";
import { at, type Expr, lift, load } from "../kernel/code.ts";
import type { Emitter } from "../kernel/emitter.ts";
import { constant, type Node, node } from "../kernel/graph.ts";
import { less, scaled, type Vector } from "../kernel/matrix.ts";
import { eachPair, single } from "../particles/records.ts";
import { type Fields, NodalReadings } from "../points/nodal.ts";
import { clamped, not, passOf, Sums, wholeOf } from "../points/scheme.ts";
import { type Image, reflected } from "../smoothed/neighbours.ts";
import type { Drop, Flow } from "./records.ts";

/** A particle's shares, for each depth that it adds: of all, of the water, of the grains' fields, and of the water's velocity. */
function sharesOf({ phases }: Flow, drop: Drop, { sign }: Image): Node[] {
  const [isWater, velocity] = [drop.one("isWater"), drop.read("velocity").map((own, i) => own.mul(sign[i]!))];
  return [
    constant(1),
    phases === 1 ? drop.one("porosity") : isWater,
    ...scaled([constant(1), drop.one("column"), drop.one("shear"), ...velocity], not(isWater)),
    ...phases === 1 ? [] : scaled(velocity, isWater),
  ];
}

export class FlowReadings extends NodalReadings {
  readonly #size: number;
  #table: number | undefined;
  /** Where `survey` leaves the volume. */
  readonly #volume: number;

  constructor(readonly flow: Flow, grid: GridMesh) {
    super(flow.build, grid);
    [this.#size, this.#volume] = [5 + flow.phases * grid.cells.length, flow.build.module.reserve(8)];
  }

  get #nodes(): number {
    return this.#table ??= this.build.module.reserve(8 * this.#size * this.build.coordinates.length / 3);
  }

  #fields(e: Emitter, position: Vector, sums: Vector): Fields {
    const [depth, water, grains, p, shear, ...moving] = sums as [Node, Node, Node, Node, Node, ...Node[]],
      d = position.length;
    const over = (values: Vector, weight: Node) =>
      scaled(values, node("if", node("lt", 0, weight), constant(1).div(weight), 0));
    const velocity = () => over(moving.slice(0, d), grains);
    const all: Record<string, () => Vector> = {
      depth: () => [depth],
      porosity: () => over([water], depth),
      p: () => over([p], grains),
      bed_stress: () => over([shear], grains),
      velocity,
      fluid_velocity: () => moving.length > d ? over(moving.slice(d), water) : velocity(),
      terrain: () => [this.flow.bed.heightAt(e, position)],
    };
    return (name) => all[name]!();
  }

  atNode(e: Emitter, index: Expr, position: Vector): Fields {
    const row = e.k.let(at(this.#nodes, index, 8 * this.#size));
    return this.#fields(e, position, range(this.#size).map((i) => e.input(load("splat", row, 8 * i))));
  }

  override atPoint(e: Emitter, point: readonly number[]): Fields {
    const [{ flow, flow: { neighbours, records, count } }, position, sums] = [
      this,
      point.map(constant),
      new Sums(e, this.#size),
    ];
    neighbours.eachImage(e, position, (image) =>
      eachPair(records, e, 0, count, undefined, (drop) => {
        const { value } = neighbours.smoothing.at(
          less(position, reflected(drop.read("position"), image.sign, image.shift)),
          drop.one("h"),
        );
        sums.add(scaled(sharesOf(flow, drop, image), value.mul(drop.one("volume")).mul(drop.present)));
      }));
    return this.#fields(e, position, sums.totals());
  }

  /** Each particle adds to the nodes within its reach. */
  #spread(e: Emitter): void {
    const [{ flow, flow: { neighbours, records, count }, grid: { origin, size, cells } }, { k }] = [this, e];
    k.clear(this.#nodes, 8 * this.#size * this.build.coordinates.length / 3);
    k.for(0, count, (id) => {
      const drop = single(records, e, id), h = drop.one("h");
      neighbours.eachImage(e, drop.read("position"), (image) => {
        const [centre, shares] = [
          reflected(drop.read("position"), image.sign, image.shift),
          scaled(sharesOf(flow, drop, image), drop.one("volume")),
        ];
        const along = (axis: number, outer: Expr, gap: Vector): void => {
          if (axis < 0) {
            const [row, { value }] = [k.let(at(this.#nodes, outer, 8 * this.#size)), neighbours.smoothing.at(gap, h)];
            return shares.forEach((share, i) => k.accumulate(row, e.value(share.mul(value)).lane(0), 8 * i));
          }
          const [spacing, offset] = [size[axis]! / cells[axis]!, centre[axis]!.sub(origin[axis]!)];
          const [first, end] = [-1, 1].map((sign) =>
            wholeOf(
              e,
              clamped(
                node("floor", offset.add(h.mul(sign * neighbours.smoothing.support)).mul(1 / spacing)).add(1),
                0,
                cells[axis]! + 1,
              ),
            )
          );
          k.for(
            first!,
            end!,
            (i) =>
              along(axis - 1, k.let(outer.mul(cells[axis]! + 1).add(i)), [
                e.input(i.real()).mul(spacing).sub(offset),
                ...gap,
              ]),
          );
        };
        along(cells.length - 1, lift(0, "i32"), []);
      });
    });
  }

  override refresh(e: Emitter): void {
    if (!this.isProbed) this.#spread(e);
  }

  total(field: string): Expr | undefined {
    return field === "volume" ? load("f64", this.#volume) : undefined;
  }

  survey() {
    const { build: { module }, flow: { records, count } } = this;
    return passOf(module, "survey_flow", 1, (e) => {
      const volume = new Sums(e, 1);
      eachPair(records, e, 0, count, undefined, (drop) => volume.add([drop.one("volume").mul(drop.present)]));
      e.k.store(this.#volume, e.value(volume.totals()[0]!).lane(0));
      if (this.isProbed) this.#spread(e);
    });
  }
}
