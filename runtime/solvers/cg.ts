/** Conjugate gradients, with the diagonal as preconditioner. */
import { RunError } from "../fault.ts";
import type { Matrix, Operator, Space, Vector } from "../system/space.ts";
import type { Solver } from "./solver.ts";

/** One over the diagonal, and 0 for a held unknown: a search then never moves it. */
export function inverseDiagonal(space: Space, operator: Operator, free: Vector): Vector {
  const inverse = space.vector();
  space.machine.scoped(() =>
    space.diagonal(operator).values.forEach((value, i) => inverse.values[i] = free.values[i]! && 1 / value)
  );
  return inverse;
}

export class ConjugateGradients implements Solver {
  readonly kind = "cg";
  readonly #inverse: Vector;
  readonly #work: readonly [r: Vector, z: Vector, p: Vector, q: Vector];

  constructor(readonly space: Space, readonly matrix: Matrix, free: Vector, readonly tolerance: number) {
    this.#inverse = inverseDiagonal(space, matrix, free);
    this.#work = [space.vector(), space.vector(), space.vector(), space.vector()];
  }

  /** Whether it converges from `x` within `most` iterations. */
  attempt(x: Vector, b: Vector, most: number): boolean {
    const { space, space: { algebra, bytes, zero }, matrix } = this;
    const [r, z, p, q] = this.#work;
    const descend = (length: number, along: Vector, residual: Vector, change: Vector, scaled: Vector) =>
      algebra.descend(
        bytes,
        length,
        x.address,
        along.address,
        residual.address,
        change.address,
        scaled.address,
        this.#inverse.address,
      );
    // A step of no length measures a vector in the norm of the preconditioner.
    const size = descend(0, zero, b, zero, z);
    space.multiply(r, b, -1, matrix, x);
    let square = descend(0, zero, r, zero, p);
    const goal = Math.max(this.tolerance ** 2 * Math.max(size, square), 1e-200);
    for (let iteration = 0; square > goal; iteration++) {
      if (iteration >= most) return false;
      const before = square;
      square = descend(before / space.multiply(q, zero, 1, matrix, p), p, r, q, z);
      if (square > goal) space.combine(p, 1, z, square / before, p);
    }
    // What is not finite goes on into the result, where the run finds its place.
    if (!Number.isFinite(square)) space.apply(x, x, Infinity, this.#inverse, r);
    return true;
  }

  solve(x: Vector, b: Vector): void {
    const most = 1000 + 10 * Math.min(this.space.size, 10_000);
    if (this.attempt(x, b, most)) return;
    throw new RunError(
      "solver",
      `conjugate gradients did not converge in ${most} iterations`,
      "use `solver cholesky`, and check that the body is held",
    );
  }
}
