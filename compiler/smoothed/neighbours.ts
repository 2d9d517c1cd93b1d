/**
 * Each smoothed particle's list of neighbours. A wall is a mirror: the image of a particle is farther away than the particle
 * itself, so the same list serves for the images, and a wall needs no particles and no ends.
 */
import { type Moving, POINT_HEADER } from "../../runtime/plan.ts";
import { RANGE } from "../algebra/vectors.ts";
import { range } from "../basis/elements.ts";
import { at, type Expr, lift, load, total } from "../kernel/code.ts";
import { Emitter } from "../kernel/emitter.ts";
import { constant, dot, type Node, node } from "../kernel/graph.ts";
import { less, type Vector } from "../kernel/matrix.ts";
import type { Module } from "../kernel/module.ts";
import { eachPair, type Pair, type Rows, rowsOf, single } from "../particles/records.ts";
import { Bins } from "../points/bins.ts";
import { axisOf } from "../points/faces.ts";
import { holds, not, wholeOf } from "../points/scheme.ts";
import type { Smoothing, Weight } from "./weights.ts";

/** The lists reach farther than the kernel by this share, and serve until the particles have used that up. */
const SKIN = 0.2;

/** `anchor` is the position and the h at the last search. It has no h if the particle is `gone` from the model. */
export type Smoothed = Rows<"position" | "h" | "anchor" | "gone"> & { readonly address: number };

export interface Mirror {
  readonly face: number;
  readonly position: Node;
  /** For each component that it holds, its velocity. The normal one is always held. */
  readonly velocity: readonly (Node | undefined)[];
  /** Only a fluid is reflected. */
  readonly isWet?: boolean;
}

/** A point x has its image at sign·x + shift, and a velocity v becomes flip·v + push, or in a fluid sign·v + slide. */
function imageSizes(d: number) {
  return { sign: d, shift: d, flip: d, push: d, slide: d, dry: 1, faces: d };
}

export type Image = Record<keyof ReturnType<typeof imageSizes>, Node[]>;

/** A neighbour, or its image. */
export interface Link<Kept extends Smoothed> extends Weight {
  readonly other: Pair<Kept>;
  /** From it to the particle. */
  readonly gap: Vector;
  /** The mean of the two. */
  readonly h: Node;
  readonly image: Image;
}

export function reflected(values: Vector, factors: Vector, offsets: Vector): Node[] {
  return values.map((value, i) => value.mul(factors[i]!).add(offsets[i]!));
}

export class Neighbours<Kept extends Smoothed> {
  readonly #images;
  /** How many images there are, and the longest reach of any list. */
  readonly #state;
  readonly #itself: Image;

  constructor(
    readonly module: Module,
    readonly header: number,
    readonly records: Kept,
    readonly count: number,
    readonly smoothing: Smoothing,
  ) {
    const d = smoothing.dimension, all = (value: number) => range(d).map(() => constant(value));
    this.#images = rowsOf(module, 3 ** d, imageSizes(d));
    this.#state = rowsOf(module, 1, { images: 1, reach: 1 });
    this.#itself = { sign: all(1), shift: all(0), flip: all(1), push: all(0), slide: all(0), dry: all(1), faces: [] };
  }

  /** Writes the image in each wall, and in each corner between walls. */
  setMirrors(e: Emitter, mirrors: readonly Mirror[]): void {
    const sets = range(this.smoothing.dimension).reduce<Mirror[][]>(
      (
        all,
        axis,
      ) => [
        ...all,
        ...all.flatMap((set) => mirrors.filter(({ face }) => axisOf(face) === axis).map((own) => [...set, own])),
      ],
      [[]],
    ).slice(1);
    sets.forEach((set, row) => {
      const image = imageIn(this.#itself, set), record = single(this.#images, e, row);
      for (const name of Object.keys(image) as (keyof Image)[]) record.write(name, ...image[name]);
    });
    single(this.#state, e).write("images", constant(sets.length));
  }

  /** Runs `visit` for a point itself, and then for each image in a wall that is within reach of it. */
  eachImage(e: Emitter, position: Vector, visit: (image: Image) => void): void {
    const state = single(this.#state, e), reach = state.one("reach");
    visit(this.#itself);
    e.k.for(0, wholeOf(e, state.one("images")), (row) => {
      const record = single(this.#images, e, row);
      const image = Object.fromEntries(
        Object.keys(this.#itself).map((name) => [name, record.read(name as keyof Image)]),
      ) as Image;
      const gap = less(position, reflected(position, image.sign, image.shift));
      e.k.if(holds(e, node("lt", dot(gap, gap), reach.square().mul(4))), () => visit(image));
    });
  }

  #listOf({ k }: Emitter, id: Expr): Expr {
    const [lists, width] = [POINT_HEADER.lists, POINT_HEADER.width].map((offset) => load("i32", this.header + offset));
    return k.let(id.mul(width!).mul(4).add(lists!));
  }

  /** The neighbours of one particle, with itself among them, two at a time. The weights of a lane that has none are zero. */
  within(own: Pair<Kept>, image: Image, visit: (link: Link<Kept>) => void): void {
    const { e } = own, [list, position, length] = [this.#listOf(e, own.ids[0]!), own.read("position"), own.one("h")];
    eachPair(this.records, e, 0, load("i32", list), e.k.let(list.add(4)), (other) => {
      const gap = less(position, reflected(other.read("position"), image.sign, image.shift));
      const h = length.add(other.one("h")).mul(0.5), { value, slope, square } = this.smoothing.at(gap, h);
      visit({ other, gap, h, image, square, value: value.mul(other.present), slope: slope.mul(other.present) });
    });
  }

  each(own: Pair<Kept>, visit: (link: Link<Kept>) => void): void {
    this.eachImage(own.e, own.read("position"), (image) => this.within(own, image, visit));
  }

  /** See `Moving.move`. */
  strayed(pair: Pair<Kept>, position: Vector, h: Node): Node {
    const anchor = pair.read("anchor"), [gap, old] = [less(position, anchor), anchor.at(-1)!];
    const way = node("sqrt", dot(gap, gap)).mul(2 / this.smoothing.support).add(node("max", h.sub(old), 0));
    return node("if", node("lt", 0, old), way.div(old.mul(SKIN)), 0);
  }

  /** `extents` are those of the particles at the start, in their smoothing lengths, and `width` a first guess. */
  search(extents: readonly number[], width: number): Moving["search"] {
    const { module, records, count, smoothing: { dimension: d, support } } = this, reach = support * (1 + SKIN);
    const bins = Bins.near(extents.map((own) => 2 * own / reach), count), base = lift(module.reserve(bins.size), "i32");
    const anchorOf = (id: Expr) => at(records.address + 8 * records.slots.anchor!, id, 8 * records.stride);
    const sort = module.define("sort_particles", { anchors: "i32" }, (k, { anchors }) => {
      const [e, most] = [new Emitter(module, k), k.let(1e-300, "pair")];
      eachPair(records, e, 0, count, undefined, (pair) => {
        k.if(anchors, () => pair.write("anchor", ...pair.read("position"), pair.one("h").mul(not(pair.one("gone")))));
        k.set(most, most.op("max", e.value(pair.read("anchor")[d]!)));
      });
      const size = k.let(most.lane(0).op("max", most.lane(1)).mul(reach));
      single(this.#state, e).write("reach", e.input(size));
      // Those that have left are strewn over the bins.
      bins.sort(
        k,
        base,
        (id) =>
          range(d).map((axis) =>
            load("f64", anchorOf(id), 8 * d).eq(0).choose(
              id.real().mul(0.618 ** axis),
              load("f64", anchorOf(id), 8 * axis).div(size),
            )
          ),
      );
    });
    const list = module.define("list_neighbours", RANGE, (k, { from, to }) => {
      const [e, most, room] = [new Emitter(module, k), k.let(0), k.let(load("i32", this.header + POINT_HEADER.width))];
      k.for(from, to, (id) => {
        const [own, list, found] = [
          range(d + 1).map((i) => k.let(load("f64", anchorOf(id), 8 * i))),
          this.#listOf(e, id),
          k.let(0),
        ];
        k.if(lift(0, "f64").lt(own[d]!), () =>
          bins.around(k, base, id, (other) => {
            const anchor = k.let(anchorOf(other)), h = k.let(load("f64", anchor, 8 * d));
            const gaps = range(d).map((i) => k.let(load("f64", anchor, 8 * i).sub(own[i]!)));
            const radius = k.let(h.add(own[d]!).mul(reach / 2));
            k.if(total(gaps.map((gap) => gap.mul(gap))).lt(radius.mul(radius)).and(lift(0, "f64").lt(h)), () => {
              k.bump(found, 1);
              k.if(found.lt(room), () => k.store(at(list, found, 4), other));
            });
          }));
        k.store(list, found);
        k.set(most, most.lt(found).choose(found, most));
      });
      k.return(most.add(1).real());
    });
    return {
      sort: sort.name,
      list: { kernel: list.name, items: count },
      width: Math.ceil(width * reach ** d * [2, Math.PI, 4.2][d - 1]!) + 8,
    };
  }
}

function imageIn(itself: Image, walls: readonly Mirror[]): Image {
  const image = walls.reduce((old, { face, position, velocity, isWet }): Image => {
    const axis = axisOf(face);
    return {
      ...old,
      sign: old.sign.with(axis, constant(-1)),
      shift: old.shift.with(axis, position.mul(2)),
      flip: old.flip.map((own, i) => velocity[i] ? own.neg() : own),
      push: old.push.map((own, i) => velocity[i] ? velocity[i].mul(2).sub(own) : own),
      slide: old.slide.with(axis, velocity[axis]!.mul(2)),
      dry: isWet ? [constant(0)] : old.dry,
    };
  }, itself);
  // The wall that takes each component of the force.
  const faceFor = (axis: number) => (walls.find(({ face }) => axisOf(face) === axis) ?? walls[0]!).face;
  return { ...image, faces: itself.sign.map((_, axis) => constant(faceFor(axis))) };
}
