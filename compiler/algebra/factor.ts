/**
 * The kernels of a supernodal LDLᵀ factor. A panel holds up to `WIDEST_PANEL` columns of L, by rows: first the
 * inverse of its own unit triangle, so that no row of a solve waits for another, and then the rows below.
 */
import { PANEL, WIDEST_PANEL } from "../../runtime/plan.ts";
import { at, type Expr, type Kernel, lift, load, type Local, type Operand, total } from "../kernel/code.ts";
import type { Module } from "../kernel/module.ts";
import { flush, fused, lanesTotal } from "../kernel/lanes.ts";

/** Rows of the update that are computed together: nine sums and their operands fill the registers. */
const TILE = 3;
const TILES = Array.from({ length: TILE }, (_, i) => i);

function panelAt(k: Kernel, record: Expr) {
  const field = (name: keyof typeof PANEL) => k.let(load("i32", record, 4 * PANEL[name]));
  const [first, width, height, rows, values] = [
    field("first"),
    field("width"),
    field("height"),
    field("rows"),
    field("values"),
  ];
  const rowBytes = k.let(field("stride").mul(8));
  return {
    first,
    width,
    height,
    rowBytes,
    row: (i: Expr) => i.mul(rowBytes).add(values),
    index: (i: Expr) => load("i32", at(rows, i, 4)),
  };
}

function dot(k: Kernel, bytes: Expr, a: Local, b: number): Expr {
  const sum = k.let(0, "pair");
  k.for(0, bytes, (offset) => k.set(sum, fused(load("pair", a.add(offset)), load("pair", offset, b), sum)), 16);
  return lanesTotal(sum);
}

function update(module: Module): void {
  const rowBytes = 8 * WIDEST_PANEL;
  const scaled = module.reserve(rowBytes * (WIDEST_PANEL + TILE));
  const parameters = { source: "i32", from: "i32", to: "i32", target: "i32", local: "i32", pivots: "i32" } as const;
  module.define("update_panel", parameters, (k, { source, from, to, target, local, pivots }) => {
    const [s, t] = [panelAt(k, source), panelAt(k, target)];
    const d = k.let(at(pivots, s.first));
    k.for(from, to, (j) => {
      const [row, out] = [k.let(s.row(j)), k.let(at(scaled, j.sub(from), rowBytes))];
      k.for(
        0,
        s.rowBytes,
        (offset) => k.store(out.add(offset), load("pair", row.add(offset)).mul(load("pair", d.add(offset)))),
        16,
      );
    });
    k.for(from, s.height, (i) => {
      // A tile that hangs over the last row repeats row i, and its extra results are dropped.
      const within = TILES.map((a) => k.let(i.add(a).lt(s.height).choose(i.add(a), i)));
      const rows = within.map((row) => k.let(s.row(row)));
      const outs = within.map((row) => k.let(t.row(load("i32", at(local, s.index(row), 4)))));
      k.for(from, i.add(TILE).lt(to).choose(i.add(TILE), to), (j) => {
        const sums = TILES.map(() => TILES.map(() => k.let(0, "pair")));
        const others = k.let(at(scaled, j.sub(from), rowBytes));
        k.for(0, s.rowBytes, (offset) => {
          const left = rows.map((row) => k.let(load("pair", row.add(offset))));
          const base = k.let(others.add(offset));
          for (const b of TILES) {
            const right = k.let(load("pair", base, b * rowBytes));
            TILES.forEach((a) => k.set(sums[a]![b]!, fused(left[a]!, right, sums[a]![b]!)));
          }
        }, 16);
        for (const b of TILES) {
          k.if(j.add(b).lt(to), () => {
            const column = k.let(s.index(j.add(b)).sub(t.first).mul(8));
            TILES.forEach((a) =>
              k.if(i.add(a).lt(s.height), () => k.accumulate(outs[a]!.add(column), lanesTotal(sums[a]![b]!).op("neg")))
            );
          });
        }
      }, TILE);
    }, TILE);
  });
}

/** Row by row, with y the row of LD: yⱼ = aⱼ − Σ yₖLⱼₖ. */
function factor(module: Module): void {
  const [y, inverses] = [module.reserve(8 * WIDEST_PANEL), module.reserve(8 * WIDEST_PANEL)];
  module.define("factor_panel", { panel: "i32", pivots: "i32" }, (k, { panel, pivots }) => {
    const p = panelAt(k, panel);
    k.for(0, p.height, (i) => {
      const row = k.let(p.row(i));
      k.for(0, i.lt(p.width).choose(i, p.width), (j) => {
        const offset = k.let(j.mul(8));
        const value = k.let(flush(k, load("f64", row.add(offset)).sub(dot(k, offset, k.let(p.row(j)), y))));
        k.store(offset, value, y);
        k.store(row.add(offset), flush(k, value.mul(load("f64", offset, inverses))));
      });
      k.if(i.lt(p.width), () => {
        const diagonal = k.let(at(row, i));
        const pivot = k.let(load("f64", diagonal));
        k.clear(diagonal, p.rowBytes.sub(i.mul(8)));
        k.set(pivot, pivot.sub(dot(k, i.mul(8), row, y)));
        k.store(at(pivots, p.first.add(i)), pivot);
        k.store(i.mul(8), k.let(1, "f64").div(pivot), inverses);
      });
    });
    // Row i of the inverse is eᵢ − Σ Lᵢⱼ times its row j.
    k.for(0, p.width, (i) => {
      const row = k.let(p.row(i));
      k.for(0, i, (j) => {
        const [other, factor] = [k.let(p.row(j)), k.let(load("f64", at(row, j)).op("neg"))];
        k.store(at(row, j), lift(0, "f64"));
        k.for(
          0,
          j.add(1).mul(8),
          (offset) =>
            k.store(
              row.add(offset),
              flush(k, load("pair", other.add(offset)).mul(factor).add(load("pair", row.add(offset)))),
            ),
          16,
        );
      });
      k.store(at(row, i), lift(1, "f64"));
    });
  });
}

/** Runs `body` on the rows from `from` to `to`, four at a time and then singly. */
function inTiles(k: Kernel, from: Operand, to: Expr, body: (rows: Expr[]) => void): void {
  const i = k.let(from);
  for (const size of [4, 1]) {
    k.while(i.add(size - 1).lt(to), () => {
      body(Array.from({ length: size }, (_, a) => i.add(a)));
      k.bump(i, size);
    });
  }
}

function substitute(module: Module): void {
  const [given, solved] = [module.reserve(8 * WIDEST_PANEL), module.reserve(8 * WIDEST_PANEL)];
  const parameters = {
    panels: "i32",
    count: "i32",
    pivots: "i32",
    order: "i32",
    size: "i32",
    x: "i32",
    work: "i32",
  } as const;
  module.define("substitute", parameters, (k, { panels, count, pivots, order, size, x, work }) => {
    const unknown = (i: Expr) => at(x, load("i32", at(order, i, 4)));
    type Panel = ReturnType<typeof panelAt>;
    const products = (p: Panel, indices: Expr[], vector: Operand) => {
      const [rows, sums] = [indices.map((i) => k.let(p.row(i))), indices.map(() => k.let(0, "pair"))];
      k.for(0, p.rowBytes, (offset) => {
        const factor = k.let(load("pair", offset.add(vector)));
        rows.forEach((row, a) => k.set(sums[a]!, fused(load("pair", row.add(offset)), factor, sums[a]!)));
      }, 16);
      return sums.map(lanesTotal);
    };
    const addRows = (p: Panel, indices: Expr[], out: number, factorOf: (i: Expr) => Expr) => {
      const [rows, factors] = [indices.map((i) => k.let(p.row(i))), indices.map((i) => k.let(factorOf(i), "pair"))];
      k.for(
        0,
        p.rowBytes,
        (offset) =>
          k.accumulate(offset, total(rows.map((row, a) => load("pair", row.add(offset)).mul(factors[a]!))), out),
        16,
      );
    };

    // A panel of odd width reads one value past its own, and multiplies it by zero.
    k.store(at(work, size), k.let(0, "f64"));
    k.for(0, size, (i) => k.store(at(work, i), load("f64", unknown(i))));
    k.for(0, count, (n) => {
      const p = panelAt(k, at(panels, n, 4 * PANEL.size));
      const own = k.let(at(work, p.first));
      inTiles(
        k,
        0,
        p.width,
        (rows) => products(p, rows, own).forEach((value, a) => k.store(at(solved, rows[a]!), flush(k, value))),
      );
      inTiles(
        k,
        p.width,
        p.height,
        (rows) =>
          products(p, rows, solved).forEach((value, a) =>
            k.accumulate(k.let(at(work, p.index(rows[a]!))), value.op("neg"))
          ),
      );
      k.for(
        0,
        p.width,
        (i) => k.store(at(own, i), load("f64", at(solved, i)).div(load("f64", at(pivots, p.first.add(i))))),
      );
    });
    k.for(0, count, (n) => {
      const p = panelAt(k, at(panels, count.sub(n).sub(1), 4 * PANEL.size));
      const own = k.let(at(work, p.first));
      k.for(
        0,
        p.rowBytes,
        (offset) => [given, solved].forEach((buffer) => k.store(offset, lift(0, "pair"), buffer)),
        16,
      );
      inTiles(k, p.width, p.height, (rows) => addRows(p, rows, given, (i) => load("splat", at(work, p.index(i)))));
      inTiles(
        k,
        0,
        p.width,
        (rows) => addRows(p, rows, solved, (i) => flush(k, load("f64", at(own, i)).sub(load("f64", at(given, i))))),
      );
      k.for(0, p.width, (i) => k.store(at(own, i), flush(k, load("f64", at(solved, i)))));
    });
    k.for(0, size, (i) => k.store(unknown(i), load("f64", at(work, i))));
    // The same lane must not keep an infinity from a failed solve.
    k.clear(solved, 8 * WIDEST_PANEL);
  });
}

export function defineFactorKernels(module: Module): void {
  update(module);
  factor(module);
  substitute(module);
}
