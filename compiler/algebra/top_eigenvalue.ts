/** The largest eigenvalue of Kφ = λMφ for two small dense problems at once, one in each lane. */
import { at, type Expr, type Kernel, lift, load, type Operand } from "../kernel/code.ts";
import type { Module } from "../kernel/module.ts";

const MOST_ITERATIONS = 200;

function cellOf(base: Expr, size: number): (i: Operand, j: Operand) => Expr {
  return (i, j) => at(at(base, j, 16), i, 16 * size);
}

const pair = (address: Expr) => load("pair", address);

/** K ← L⁻¹KL⁻ᵀ for M = LLᵀ. M has a row for each node, and acts alike on each component. */
function normalise(
  k: Kernel,
  stiffness: Expr,
  mass: Expr,
  nodes: number,
  components: number,
  diagonal: boolean,
): void {
  const n = nodes * components;
  const [a, m] = [cellOf(stiffness, n), cellOf(mass, nodes)];
  // L replaces M, with the inverse of its diagonal.
  k.for(0, nodes, (i) => {
    k.for(diagonal ? i : 0, i.add(1), (j) => {
      const rest = k.let(pair(m(i, j)));
      if (!diagonal) k.for(0, j, (l) => k.set(rest, rest.sub(pair(m(i, l)).mul(pair(m(j, l))))));
      k.if(
        i.eq(j),
        () => k.store(m(i, i), lift(1, "pair").div(rest.op("sqrt"))),
        () => k.store(m(i, j), rest.mul(pair(m(j, j)))),
      );
    });
  });
  for (const entry of [a, (i: Operand, j: Operand) => a(j, i)]) {
    k.for(0, n, (row) => {
      const [node, component] = [k.let(row.div(components)), k.let(row.sub(row.div(components).mul(components)))];
      const inverse = k.let(pair(m(node, node)));
      k.for(0, n, (j) => {
        const rest = k.let(pair(entry(row, j)));
        if (!diagonal) {
          k.for(
            0,
            node,
            (l) => k.set(rest, rest.sub(pair(m(node, l)).mul(pair(entry(l.mul(components).add(component), j))))),
          );
        }
        k.store(entry(row, j), rest.mul(inverse));
      });
    });
  }
}

/** Householder's reduction of the lower triangle. It leaves the diagonal in place, and the squares beside it in `beside`. */
function tridiagonalise(k: Kernel, matrix: Expr, n: number, beside: Expr, work: Expr): void {
  const a = cellOf(matrix, n);
  const p = (j: Expr) => at(work, j, 16);
  k.for(0, n - 1, (done) => {
    const i = k.let(lift(n - 1, "i32").sub(done));
    const v = k.let(a(i, 0));
    const of = (row: Expr, j: Expr) => pair(at(row, j, 16));
    const square = k.let(0, "pair");
    k.for(0, i, (j) => k.bump(square, of(v, j).mul(of(v, j))));
    k.store(at(beside, i, 16), square);
    k.if(lift(1, "i32").lt(i), () => {
      const last = k.let(of(v, i.sub(1)));
      const shift = k.let(square.op("sqrt").op("or", last.and(-0)));
      k.store(at(v, i.sub(1), 16), last.add(shift));
      const scale = k.let(square.lt(1e-280).choose(0, lift(1, "pair").div(square.add(last.mul(shift)))));
      k.for(0, i, (j) => {
        const [row, vj] = [k.let(a(j, 0)), k.let(of(v, j))];
        const sum = k.let(of(row, j).mul(vj));
        k.for(0, j.mul(16), (offset) => {
          const value = k.let(pair(row.add(offset)));
          k.bump(sum, value.mul(pair(v.add(offset))));
          k.accumulate(k.let(work.add(offset)), value.mul(vj));
        }, 16);
        k.store(p(j), sum);
      });
      const along = k.let(0, "pair");
      k.for(0, i, (j) => k.bump(along, pair(p(j)).mul(of(v, j))));
      k.set(along, along.mul(scale).mul(0.5));
      k.for(0, i, (j) => {
        const [row, vj] = [k.let(a(j, 0)), k.let(of(v, j))];
        const pj = k.let(pair(p(j)).sub(along.mul(vj)).mul(scale));
        k.store(p(j), pj);
        k.for(0, j.add(1).mul(16), (offset) => {
          k.accumulate(row.add(offset), vj.mul(pair(work.add(offset))).add(pj.mul(pair(v.add(offset)))).op("neg"));
        }, 16);
      });
    });
  });
}

/** Laguerre's iteration from above. With real roots it never passes the largest, so the result errs on the stable side. */
function largestRoot(k: Kernel, matrix: Expr, n: number, beside: Expr): Expr {
  const diagonal = (i: Expr) => pair(at(matrix, i, 16 * (n + 1)));
  const square = (i: Expr) => pair(at(beside, i, 16));
  const x = k.let(0, "pair");
  k.for(0, n, (i) => k.set(x, x.op("max", diagonal(i).add(square(i).op("sqrt")).add(square(i.add(1)).op("sqrt")))));
  k.set(x, x.mul(1.001));
  const [active, iterations] = [k.let(x.eq(x)), k.let(0)];
  k.while(active.any().and(iterations.lt(MOST_ITERATIONS)), () => {
    // The pivots q of xI − T multiply to its determinant. g and h are q′/q and q″/q.
    const [inverse, g, h, first, second] = [
      k.let(0, "pair"),
      k.let(0, "pair"),
      k.let(0, "pair"),
      k.let(0, "pair"),
      k.let(0, "pair"),
    ];
    k.for(0, n, (i) => {
      const ratio = k.let(square(i).mul(inverse));
      const q = k.let(x.sub(diagonal(i)).sub(ratio));
      k.set(active, active.and(lift(0, "pair").lt(q)));
      k.set(inverse, lift(1, "pair").div(q));
      k.set(h, ratio.mul(h.sub(g.mul(g).mul(2))).mul(inverse));
      k.set(g, ratio.mul(g).add(1).mul(inverse));
      k.bump(first, g);
      k.bump(second, g.mul(g).sub(h));
    });
    const step = k.let(
      lift(n, "pair").div(second.mul(n).sub(first.mul(first)).mul(n - 1).op("max", 0).op("sqrt").add(first)),
    );
    k.set(x, active.choose(x.sub(step), x));
    k.set(active, active.and(x.mul(1e-14).lt(step)));
    k.bump(iterations, 1);
  });
  return x;
}

/** A kernel that reads both matrices from scratch memory, spoils them, and returns the eigenvalues. */
export function topEigenvalue(
  module: Module,
  stiffness: number,
  mass: number,
  nodes: number,
  components: number,
  diagonal: boolean,
): Kernel {
  const n = nodes * components;
  return module.define(`top_eigenvalue_${diagonal ? "lumped" : "consistent"}_${nodes}`, {}, (k) => {
    const [matrix, beside] = [k.scratch(stiffness), k.scratch(module.scratch("beside", 16 * (n + 1)))];
    normalise(k, matrix, k.scratch(mass), nodes, components, diagonal);
    tridiagonalise(k, matrix, n, beside, k.scratch(module.scratch("reflection", 16 * n)));
    k.return(largestRoot(k, matrix, n, beside));
  });
}
