/** Approximate inverses of a scaled saddle-point matrix by factors: of the whole, or of the flow and the skeleton apart. */
import { Factor } from "../solvers/factor.ts";
import type { Pattern } from "../system/pattern.ts";
import { type Matrix, Space, type Vector } from "../system/space.ts";
import type { PorousCells } from "./cells.ts";
import { patternOf } from "./pattern.ts";
import type { PorousSystem } from "./system.ts";

export interface Inverse {
  readonly kind: "cholesky" | "lu" | "fixed_stress" | "multigrid" | "bicgstab" | `petsc ${string}`;
  /** The most uses that one solve may make of it. */
  readonly most: number;

  /** `scale` is what the unknowns were scaled by. With `pivoting`, a factor is LU even if the matrix is symmetric. */
  of(matrix: Matrix, free: Vector, scale: Vector, pivoting: boolean): void;
  apply(out: Vector, right: Vector): Vector;
}

/**
 * A pressure's diagonal entry is at least the first of these below zero. If that leaves a factor that misses by the third, it
 * is the second, with which any order of elimination works (Vanderbei, 1995).
 */
const [LEAST_SHIFT, SHIFT, SPOILT] = [1e-20, 1e-6, 1e-7];

/** A body is free to move until its multipliers come. If they come too late, this share more on its diagonal leaves that motion a pivot. */
const ANCHOR = 1e-11;

export class Direct implements Inverse {
  readonly most = 100;
  /** LU and LDLᵀ, each made when it is first needed. */
  readonly #factors: Factor[] = [];
  #factor: Factor | undefined;
  readonly #pressures: Int32Array;

  /** `isLoose` if only multipliers hold the body. */
  constructor(readonly space: Space, readonly pattern: Pattern, firstPressure: number, readonly isLoose = false) {
    this.#pressures = new Int32Array(space.size - firstPressure).map((_, i) =>
      pattern.blockAt(firstPressure + i, firstPressure + i)
    );
  }

  get kind(): "cholesky" | "lu" {
    return this.#factor?.symmetric ? "cholesky" : "lu";
  }

  /** The length of what `error` makes of two vectors of noise and of the product with the first, over that product's. */
  #probe(
    matrix: Matrix,
    free: Vector,
    error: (x: Vector, y: Vector, product: Vector, times: (out: Vector, x: Vector) => Vector) => number,
  ): number {
    const { space, space: { zero } } = this;
    return space.machine.scoped(() => {
      const [x, y] = [1, 2].map((seed) => space.noise(space.vector(), seed)).map((own) =>
        space.apply(own, zero, 1, free, own)
      );
      const times = (out: Vector, own: Vector) =>
        space.apply(out, zero, 1, free, space.apply(out, zero, 1, matrix, own));
      const product = times(space.vector(), x!);
      return Math.abs(error(x!, y!, product, times)) / Math.sqrt(space.dot(product, product));
    });
  }

  of(matrix: Matrix, free: Vector, _: Vector, pivoting: boolean): void {
    const [{ space }, { values }] = [this, matrix];
    const skew = () =>
      this.#probe(
        matrix,
        free,
        (x, y, product, times) => space.dot(y, product) - space.dot(x, times(space.vector(), y)),
      );
    const miss = () =>
      this.#probe(matrix, free, (x, y, product, times) => {
        space.combine(x, 1, x, -1, this.apply(y, product));
        return Math.sqrt(space.dot(times(y, x), y));
      });
    const [symmetric, kept] = [!pivoting && skew() <= 1e-11, Float64Array.from(this.#pressures, (at) => values[at]!)];
    const factor = this.#factor = this.#factors[+symmetric] ??= new Factor(space, this.pattern, symmetric);
    for (
      const [shift, anchor] of [[LEAST_SHIFT, 0], ...this.isLoose ? [[LEAST_SHIFT, ANCHOR]] : [], [
        SHIFT,
        this.isLoose ? ANCHOR : 0,
      ]]
    ) {
      const changed: [at: number, value: number][] = [];
      if (anchor) {
        space.eachDiagonal(this.pattern, (_, at) => (changed.push([at, values[at]!]), values[at]! *= 1 + anchor));
      }
      for (const at of this.#pressures) values[at] = Math.min(values[at]!, -shift!);
      factor.of(matrix, free);
      for (const [at, value] of changed) values[at] = value;
      this.#pressures.forEach((at, i) => values[at] = kept[i]!);
      const isLast = !kept.some((value) => value > -SHIFT) && (anchor || !this.isLoose);
      if (isLast || miss() <= SPOILT) break;
    }
  }

  apply(out: Vector, right: Vector): Vector {
    return this.#factor!.solve(this.space.combine(out, 1, right));
  }
}

/** The block of one field. */
class Part {
  readonly #direct: Direct;
  readonly #matrix: Matrix;
  readonly #free: Vector;
  readonly #work: Vector;

  constructor({ space: whole, porous }: PorousCells, readonly from: number, readonly to: number) {
    const space = new Space(whole.plan, { machine: whole.machine, size: to - from });
    this.#matrix = space.matrix(patternOf(space, porous, from, to));
    this.#direct = new Direct(space, this.#matrix.pattern, from > 0 ? 0 : to);
    [this.#free, this.#work] = [space.vector(), space.vector()];
  }

  of({ pattern, values }: Matrix, free: Vector, scale: Vector, pivoting: boolean): void {
    const [{ from, to }, { starts }, own] = [this, this.#matrix.pattern.graph(), this.#matrix.values];
    for (let row = 0; row < to - from; row++) {
      const first = pattern.blockAt(from + row, from);
      own.set(values.subarray(first, first + starts[row + 1]! - starts[row]!), starts[row]);
    }
    this.#free.values.set(free.values.subarray(from, to));
    this.#direct.of(this.#matrix, this.#free, scale, pivoting);
  }

  addSolution({ values }: Vector, right: Vector): void {
    this.#work.values.set(right.values.subarray(this.from, this.to));
    const own = this.#direct.apply(this.#work, this.#work).values;
    for (let i = 0; i < own.length; i++) values[this.from + i]! += own[i]!;
  }
}

/**
 * The flow under a fixed mean stress, then the skeleton (Kim, Tchelepi and Juanes, 2011). In a short step it is the skeleton's
 * inertia that resists, so a second flow is added, under a fixed acceleration (Cahouet and Chabard, 1988).
 */
export class FixedStress implements Inverse {
  readonly kind = "fixed_stress";
  readonly most = 600;
  readonly #skeleton: Part;
  readonly #flows: readonly Part[];
  readonly #rest: Vector;
  #whole: readonly [Matrix, Vector] | undefined;

  /** `assemble` writes the matrix anew, with one of those two terms or with neither. */
  constructor(readonly system: PorousSystem, readonly assemble: (term?: "split" | "drift") => void) {
    const { cells, cells: { porous: { firstPressure, size } }, dynamic } = system;
    this.#skeleton = new Part(cells, 0, firstPressure);
    this.#flows = Array.from({ length: dynamic ? 2 : 1 }, () => new Part(cells, firstPressure, size));
    this.#rest = cells.space.vector();
  }

  of(matrix: Matrix, free: Vector, scale: Vector, pivoting: boolean): void {
    this.#skeleton.of(matrix, free, scale, pivoting);
    this.#flows.forEach((
      flow,
      i,
    ) => (this.assemble(i === 0 ? "split" : "drift"), flow.of(matrix, free, scale, pivoting)));
    this.assemble();
    this.#whole = [matrix, free];
  }

  apply(out: Vector, right: Vector): Vector {
    const [{ space }, [matrix, free], rest] = [this.system, this.#whole!, this.#rest];
    out.values.fill(0);
    for (const flow of this.#flows) flow.addSolution(out, right);
    this.#skeleton.addSolution(out, space.apply(rest, space.zero, 1, free, space.apply(rest, right, -1, matrix, out)));
    return out;
  }
}
