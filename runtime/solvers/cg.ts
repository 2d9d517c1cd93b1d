/** Conjugate gradients, with the diagonal as preconditioner. */
import { RunError } from "../fault.ts";
import type { Matrix, Operator, Space, Vector } from "../system/space.ts";
import type { Solver } from "./solver.ts";
import { tridiagonalEigen } from "./tridiagonal.ts";

/** One over the diagonal, and 0 for a held unknown: a search then never moves it. */
export function inverseDiagonal(space: Space, operator: Operator, free: Vector): Vector {
  const inverse = space.vector();
  space.machine.scoped(() => {
    const [diagonal, { values }, mask] = [space.diagonal(operator).values, inverse, free.values];
    for (let i = 0; i < values.length; i++) values[i] = mask[i]! && 1 / diagonal[i]!;
  });
  return inverse;
}

/** What a solve for noise has shown of a matrix. */
export interface Trial {
  readonly iterations: number;
  /** The least and the greatest eigenvalue of the preconditioned matrix, estimated from within. */
  extremes(): [low: number, high: number];
}

export class ConjugateGradients implements Solver {
  readonly kind = "cg";
  readonly inverse: Vector;
  /** Free for other uses between solves. */
  readonly work: readonly [r: Vector, z: Vector, p: Vector, q: Vector];

  constructor(readonly space: Space, readonly matrix: Matrix, readonly free: Vector, readonly tolerance: number) {
    this.inverse = inverseDiagonal(space, matrix, free);
    this.work = [space.vector(), space.vector(), space.vector(), space.vector()];
  }

  /** Whether it converges from `x` within `most` iterations. */
  #attempt(x: Vector, b: Vector, most: number, hear?: (length: number, ratio: number) => void): boolean {
    const { space, space: { zero }, matrix, inverse } = this;
    const [r, z, p, q] = this.work;
    const descend = (length: number, along: Vector, residual: Vector, change: Vector, scaled: Vector) =>
      space.call(
        "descend",
        [length, x.address, along.address, residual.address, change.address, scaled.address, inverse.address],
        [x.address, residual.address, scaled.address],
      ).total;
    // A step of no length measures a vector in the norm of the preconditioner.
    const size = descend(0, zero, b, zero, z);
    space.multiply(r, b, -1, matrix, x);
    let square = descend(0, zero, r, zero, p);
    const goal = Math.max(this.tolerance ** 2 * Math.max(size, square), 1e-200);
    for (let iteration = 0; square > goal; iteration++) {
      if (iteration >= most) return false;
      const [before, length] = [square, square / space.multiply(q, zero, 1, matrix, p).total];
      square = descend(length, p, r, q, z);
      hear?.(length, square / before);
      if (square > goal) space.combine(p, 1, z, square / before, p);
    }
    // What is not finite goes on into the result, where the run finds its place.
    if (!Number.isFinite(square)) space.apply(x, x, Infinity, inverse, r);
    return true;
  }

  /** Undefined if it takes more than `most` iterations. Their coefficients give the matrix of Lanczos (Saad, section 6.7.3). */
  trial(most: number): Trial | undefined {
    const { space } = this;
    const [diagonal, beside] = [[0], [] as number[]];
    const converges = space.machine.scoped(() => {
      const x = space.noise(space.vector(), 1);
      return this.#attempt(space.apply(x, space.zero, 1, this.free, x), space.zero, most, (length, ratio) => {
        diagonal[beside.length]! += 1 / length;
        diagonal.push(ratio / length);
        beside.push(Math.sqrt(ratio) / length);
      });
    });
    const extremes = (): [number, number] => {
      const ritz = tridiagonalEigen(diagonal.slice(0, -1), beside, []);
      return [ritz.at(-1)?.value ?? 1, ritz[0]?.value ?? 1];
    };
    return converges ? { iterations: beside.length, extremes } : undefined;
  }

  solve(x: Vector, b: Vector): void {
    const most = 1000 + 10 * Math.min(this.space.size, 10_000);
    if (this.#attempt(x, b, most)) return;
    throw new RunError(
      "solver",
      `conjugate gradients did not converge in ${most} iterations`,
      "use `solver cholesky`, and check that the body is held",
    );
  }
}
