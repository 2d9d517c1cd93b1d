/**
 * Solves with the tangent of saturated soil, scaled so that its three fields weigh alike. At small strain the inverse of the
 * elastic matrix serves from step to step. Any other lasts for one balance only, so a resumed run meets the same ones.
 */
import type { Tally } from "../nonlinear/newton.ts";
import { ApproximateInverse } from "../solvers/fsai.ts";
import { Krylov } from "../solvers/krylov.ts";
import type { Matrix, Vector } from "../system/space.ts";
import type { Factors } from "./cells.ts";
import { Direct, FixedStress, type Inverse } from "./direct.ts";
import { Multigrid } from "./multigrid.ts";
import type { PorousSystem } from "./system.ts";

/** The uses of an inverse of another matrix, before one of this matrix is made. */
const STALE = 16;

export interface PorousTally extends Tally {
  /** The uses of multigrid, of the split scheme, or of the preconditioner of `bicgstab`; and the entries of the matrix and of that. */
  cycles?: number;
  entries?: number;
  preconditioner?: number;
}

/** Σ |aᵢⱼaⱼᵢ| / |aⱼⱼ| over some columns j of a row i, which is what eliminating them adds to its diagonal. With `mirrored`, aⱼᵢ². */
export function eliminated(
  { pattern, values }: Matrix,
  diagonal: Float64Array,
  row: number,
  from: number,
  to: number,
  mirrored = false,
): number {
  const { columns } = pattern.graph();
  let sum = 0;
  for (let at = pattern.blockAt(row, from), end = pattern.blockAt(row, to); at < end; at++) {
    const mirror = values[pattern.blockAt(columns[at]!, row)]!;
    sum += Math.abs(mirror * (mirrored ? mirror : values[at]!) / diagonal[columns[at]!]!) || 0;
  }
  return sum;
}

/** Past so many unknowns, an equilibrium by discs is found sooner by iteration than by a factor. */
const MOST_FACTORED = 30_000;

function isTooLarge({ space: { plan, size }, stage: { analysis }, cells: { porous } }: PorousSystem): boolean {
  const isOnce = analysis.kind === "static" && !porous.plastic && !porous.finite && porous.firstFlux === size;
  return plan.meshless?.method === "mlpg" && isOnce && size > MOST_FACTORED;
}

export class Tangent {
  /** The matrices are diag(scale) A diag(scale). */
  readonly scale: Vector;
  readonly inverse: Inverse;
  /** The elastic matrix, or at finite strain the first of a balance; and the later ones. */
  readonly first: Matrix;
  /** The last solve did not reach its goal. */
  hasFailed = false;
  readonly #later: Matrix;
  readonly #krylovs: Map<Matrix, Krylov>;
  #matrix: Matrix;
  #factors: Factors = {};
  /** What `first` was made with, and the matrix that the inverse is of, until that is overwritten. */
  #key = "";
  #inverted: Matrix | undefined;
  /** Makes the inverse pivot, until the next `first` matrix. */
  #pivoting = false;

  constructor(readonly system: PorousSystem, readonly tally: PorousTally) {
    const { space, cells, cells: { porous, pattern }, supports, stage: { solver } } = system;
    this.scale = space.vector();
    this.#matrix = this.first = space.matrix(pattern);
    this.#later = (porous.finite || porous.plastic) && space.plan.meshless?.tangents.length !== 0
      ? space.matrix(pattern)
      : this.first;
    this.#krylovs = new Map(
      [...new Set([this.first, this.#later])].map((own) => [own, new Krylov(space, own, supports.free, false)]),
    );
    this.inverse = space.inverse
      ? space.inverse(solver)
      : solver.kind === "multigrid"
      ? new Multigrid(cells, this.first, solver.settings.smoothing!)
      : solver.kind === "bicgstab" || (solver.kind === "auto" && isTooLarge(system))
      ? new ApproximateInverse(space, solver)
      : porous.split
      ? new FixedStress(system, (term) =>
        this.#assemble(this.#matrix, {
          ...this.#factors,
          ...term && { [term]: term === "split" ? this.#factors.qV : this.#factors.gU },
        }))
      : new Direct(space, pattern, porous.firstPressure, space.plan.meshless?.method === "efg" && !system.dynamic);
  }

  /** After other unknowns have come to be held. */
  forget(): void {
    this.#key = "";
  }

  #rescale(matrix: Matrix): void {
    const [{ space, cells: { porous: { firstPressure, multipliers = [firstPressure, firstPressure] } } }, scale] = [
      this.system,
      this.scale.values,
    ];
    space.eachDiagonal(matrix.pattern, (unknown, entry) => scale[unknown] = Math.abs(matrix.values[entry]!));
    space.fetch(this.scale);
    for (let row = firstPressure; row < scale.length; row++) {
      scale[row]! += eliminated(matrix, scale, row, 0, multipliers[0]);
    }
    for (let row = multipliers[0]; row < firstPressure; row++) {
      scale[row] = eliminated(matrix, scale, row, 0, multipliers[0]) +
        eliminated(matrix, scale, row, firstPressure, scale.length);
    }
    for (let i = 0; i < scale.length; i++) scale[i] = 1 / Math.sqrt(scale[i]! || 1);
    space.fetch(this.scale);
  }

  #assemble(matrix: Matrix, factors: Factors, rescales = false): void {
    const { system, system: { space, cells: { porous: { finite } } } } = this;
    system.tangent(matrix, factors, matrix === this.first && !finite);
    if (rescales) this.#rescale(matrix);
    space.call("equilibrate", [...matrix.stored, this.scale.address], [matrix.address]);
  }

  #invert(): void {
    const { supports: { free }, stage: { solver } } = this.system;
    this.inverse.of(this.#inverted = this.#matrix, free, this.scale, this.#pivoting || solver.kind === "lu");
    if (this.inverse instanceof ApproximateInverse) {
      Object.assign(this.tally, { entries: this.#matrix.values.length, preconditioner: this.inverse.entries });
    }
  }

  /** The matrix of a balance's first iteration, or of a later one, at the cells' latest state. */
  prepare(factors: Factors, isFirst: boolean): Matrix {
    const key = Object.values(this.#factors = factors).join();
    const matrix = this.#matrix = isFirst ? this.first : this.#later;
    if (matrix !== this.first || this.system.cells.porous.finite || key !== this.#key) {
      this.#assemble(matrix, factors, isFirst);
      if (this.#inverted === matrix || isFirst) this.#inverted = undefined;
      this.#key = key;
    }
    if (isFirst && this.#inverted !== matrix) this.#pivoting = false, this.#invert();
    return matrix;
  }

  #attempt(x: Vector, b: Vector, goal: number, isStale: boolean): boolean {
    const { inverse, tally } = this;
    const isFactor = inverse instanceof Direct || inverse.kind.startsWith("petsc");
    const precondition = (out: Vector, right: Vector) => {
      if (!isFactor) tally.cycles = (tally.cycles ?? 0) + 1;
      return inverse.apply(out, right);
    };
    this.hasFailed = !this.#krylovs.get(this.#matrix)!.solve(x, b, {
      goal,
      precondition,
      most: isStale && isFactor ? STALE : inverse.most,
      impatient: isStale,
    });
    return !this.hasFailed;
  }

  /** Both vectors are scaled. False if the residual stays above `goal`. */
  solve(x: Vector, b: Vector, goal: number): boolean {
    if (this.#inverted !== this.#matrix) {
      if (this.#attempt(x, b, goal, true)) return true;
      this.#invert();
    }
    if (this.#attempt(x, b, goal, false)) return true;
    if (this.inverse.kind !== "cholesky") return false;
    // LDLᵀ does not pivot, and so may have failed.
    this.#pivoting = true;
    this.#invert();
    return this.#attempt(x, b, goal, false);
  }
}
