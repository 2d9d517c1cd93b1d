/** Each grain's list of those that it may soon touch. A contact keeps its spring from one list to the next. */
import { RANGE } from "../algebra/vectors.ts";
import { range } from "../basis/elements.ts";
import { at, type Kernel, lift, load } from "../kernel/code.ts";
import { Emitter } from "../kernel/emitter.ts";
import { constant, dot, type Node, node } from "../kernel/graph.ts";
import { applied, less, scaled } from "../kernel/matrix.ts";
import type { Module } from "../kernel/module.ts";
import { eachPair, single } from "../particles/records.ts";
import { clamped, holds, wholeOf } from "../points/scheme.ts";
import { squareOf } from "../smoothed/records.ts";
import { type Box, type Cell, CROWDED, ENTRY, TOO_FEW } from "./cell.ts";

/** The greatest distance of two grains in a list. */
export function reachOf(box: Box): Node {
  return box.one("largest").mul(box.one("swell")).mul(2).add(box.one("skin"));
}

/** How many times that fits across the box, along each axis. */
function spansOf(box: Box): Node[] {
  return squareOf(box.read("inverse")).map((row) => constant(1).div(node("sqrt", dot(row, row)).mul(reachOf(box))));
}

/** `(cell, bins)` brings the grains of a periodic box back into it, and sorts them. */
export function sortKernel(module: Module, cell: Cell): Kernel {
  const { count, periodic } = cell.shape;
  return module.define(module.fresh("sort_grains"), { base: "i32", bins: "i32" }, (k, { base, bins }) => {
    const [e, grains] = [new Emitter(module, k), cell.grains(base)], box = cell.box(e, base);
    const [inverse, edges, corner] = [squareOf(box.read("inverse")), squareOf(box.read("edges")), box.read("corner")];
    const counts = spansOf(box).map((own, axis) => clamped(node("floor", own), 1, cell.bins.most[axis]!));
    eachPair(grains, e, 0, count, undefined, (pair) => {
      const position = pair.read("position"),
        turns = applied(inverse, less(position, corner)).map((own, axis) => node("floor", own).mul(+periodic[axis]!));
      pair.write("position", ...less(position, applied(edges, turns))), pair.write("travel", ...scaled(position, 0));
    });
    box.write("strained", constant(0));
    cell.bins.sort(
      k,
      bins,
      (id) =>
        applied(inverse, less(single(grains, e, id).read("position"), corner)).map((own, axis) =>
          e.value(own.mul(counts[axis]!)).lane(0)
        ),
      counts.map((own) => wholeOf(e, own)),
    );
  });
}

/** `(from, to, cell, bins)` returns NaN if a list has no room, or if a grain could touch two images of another. */
export function listKernel(module: Module, cell: Cell): Kernel {
  const [{ periodic }, bytes] = [cell.shape, 8 + cell.width * ENTRY.size],
    offset = module.scratch("old contacts", 16 * Math.ceil(bytes / 16));
  return module.define(
    module.fresh("list_grains"),
    { ...RANGE, base: "i32", bins: "i32" },
    (k, { from, to, base, bins }) => {
      const [e, grains, old, result] = [new Emitter(module, k), cell.grains(base), k.scratch(offset), k.let(0, "f64")],
        box = cell.box(e, base);
      const [inverse, edges, swell, skin] = [
        squareOf(box.read("inverse")),
        squareOf(box.read("edges")),
        box.one("swell"),
        box.one("skin"),
      ];
      const narrowest = spansOf(box).filter((_, axis) => periodic[axis]).reduce(
        (a, b) => node("min", a, b),
        constant(Infinity),
      );
      k.for(from, to, (id) => {
        const [own, list, found] = [single(grains, e, id), cell.listOf(k, base, id), k.let(0)],
          [position, radius] = [own.read("position"), own.one("radius")];
        const fail = (code: number) => (own.write("trouble", constant(code)), k.set(result, NaN));
        k.copy(old, list, bytes);
        cell.bins.around(k, bins, id, (index) => {
          const other = single(grains, e, index), plain = less(other.read("position"), position);
          const turns = applied(inverse, plain).map((own, axis) => node("floor", own.add(0.5)).mul(+periodic[axis]!)),
            gap = less(plain, applied(edges, turns));
          k.if(
            holds(e, node("lt", dot(gap, gap), radius.add(other.one("radius")).mul(swell).add(skin).square())).and(
              index.op("ne", id),
            ),
            () =>
              k.if(found.lt(cell.width), () => {
                const entry = k.let(at(list.add(8), found, ENTRY.size));
                k.clear(entry, ENTRY.size);
                k.for(0, load("i32", old), (i) => {
                  const before = k.let(at(old.add(8), i, ENTRY.size));
                  k.if(
                    load("i32", before, ENTRY.other).eq(index),
                    () => range(2).forEach((half) => k.store(entry, load("pair", before, 16 * half), 16 * half)),
                  );
                });
                k.store(entry, index, ENTRY.other),
                  k.store(entry, wholeOf(e, dot(turns, [-1, -3, -9]).add(13)), ENTRY.image);
                k.bump(found, 1);
              }, () => fail(CROWDED)),
          );
        });
        k.store(list, lift(found, "i32"));
        k.if(holds(e, node("lt", narrowest, 2)), () => fail(TOO_FEW));
      });
      k.return(result);
    },
  );
}
