/**
 * Particles sorted into bins, for a search of their neighbours. The bins repeat along each axis, so a particle may go anywhere;
 * one that shares a bin with far ones only has more to test.
 */
import { at, type Expr, type Kernel, lift, load, type Local, type Operand } from "../kernel/code.ts";

export class Bins {
  /** In bytes: three counts, where each bin starts, and for each particle its place in the order and its bin. */
  readonly size: number;
  readonly #members: number;
  readonly #keys: number;

  /** `most` are the greatest counts of bins along the axes. */
  constructor(readonly most: readonly number[], readonly count: number) {
    this.#members = 16 + 4 * (most.reduce((a, b) => a * b) + 2);
    this.#keys = this.#members + 4 * count;
    this.size = 16 * Math.ceil((this.#keys + 4 * count) / 16);
  }

  /** With about so many along each axis, but not many more bins than particles. */
  static near(wanted: readonly number[], count: number): Bins {
    const share = Math.min(
      1,
      ((4 * count + 64) / wanted.reduce((a, b) => a * Math.max(1, b), 1)) ** (1 / wanted.length),
    );
    return new Bins(wanted.map((own) => Math.max(3, Math.ceil(own * share))), count);
  }

  /** `placeOf` gives the coordinates of a particle in bins, as f64. There are `counts` bins, or else the most. */
  sort(k: Kernel, base: Expr, placeOf: (id: Local) => Expr[], counts: readonly Operand[] = this.most): void {
    const sizes = counts.map((count) => k.let(count)),
      total = k.let(sizes.reduce<Expr>((a, b) => a.mul(b), lift(1, "i32")));
    const startOf = (bin: Expr) => k.let(at(base.add(16), bin, 4)),
      keyAt = (id: Expr) => at(base.add(this.#keys), id, 4);
    sizes.forEach((size, axis) => k.store(base, size, 4 * axis));
    k.clear(base.add(16), total.add(2).mul(4));
    k.for(0, this.count, (id) => {
      const key = k.let(
        placeOf(id).reduceRight((sum, place, axis) => {
          const [cell, size] = [k.let(place.op("floor")), k.let(sizes[axis]!.real())];
          const index = cell.sub(cell.div(size).op("floor").mul(size)).op("max", 0).op("min", size.sub(1)).whole();
          return sum.mul(sizes[axis]!).add(index);
        }, lift(0, "i32")),
      );
      k.store(keyAt(id), key);
      k.accumulate(startOf(key), lift(1, "i32"), 8);
    });
    k.for(0, total, (bin) => {
      const own = startOf(bin);
      k.accumulate(own, load("i32", own, 4), 8);
    });
    k.for(0, this.count, (id) => {
      const next = startOf(load("i32", keyAt(id)));
      k.store(at(base.add(this.#members), load("i32", next, 4), 4), id);
      k.accumulate(next, lift(1, "i32"), 4);
    });
  }

  /** Visits the particles in the bin of one, and in those around it. */
  around(k: Kernel, base: Expr, id: Expr, visit: (other: Local) => void): void {
    const sizes = this.most.map((_, axis) => k.let(load("i32", base, 4 * axis)));
    const rest = (value: Expr, by: Expr) => value.sub(value.div(by).mul(by));
    const key = k.let(load("i32", at(base.add(this.#keys), id, 4)));
    const own = sizes.map((size) => {
      const index = k.let(rest(key, size));
      return k.set(key, key.div(size)), index;
    });
    const along = (axis: number, outer: Expr): void => {
      if (axis < 0) {
        const start = k.let(at(base.add(16), outer, 4));
        return k.for(
          load("i32", start),
          load("i32", start, 4),
          (i) => visit(k.let(load("i32", at(base.add(this.#members), i, 4)))),
        );
      }
      const size = sizes[axis]!;
      k.for(0, size.lt(3).choose(size, 3), (offset) => {
        along(axis - 1, k.let(outer.mul(size).add(rest(k.let(own[axis]!.add(size).add(offset).sub(1)), size))));
      });
    };
    along(sizes.length - 1, lift(0, "i32"));
  }
}
