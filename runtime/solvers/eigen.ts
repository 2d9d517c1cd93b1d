/** Eigenvalues of the assembled system, by the method of Lanczos in the inner product of the mass. */
import { RunError } from "../fault.ts";
import { isMatrix, type Matrix, type Operator, type Vector } from "../system/space.ts";
import type { System } from "../system/system.ts";
import { inverseDiagonal } from "./cg.ts";
import { chooseSolver, type Solver } from "./solver.ts";
import { tridiagonalEigen } from "./tridiagonal.ts";

export interface Mode {
  /** In rad/s. */
  readonly frequency: number;
  /** With φᵀMφ = 1. */
  readonly shape: Vector;
}

const TOP_STEPS = 120;
/** The shift, as a share of the highest eigenvalue. It is below zero, so that a free body can be factored too. */
const SHIFT = 1e-10;
const TOLERANCE = 1e-10;
/** A stiffness this many times its rounding below zero is not that of a rigid motion. */
const SURELY_NEGATIVE = 1e3;

/** Scales a vector to length 1, and returns the length that it had. `inertia` is left holding M times it. */
function normalise({ space, mass }: System, x: Vector, inertia: Vector): number {
  const length = Math.sqrt(space.dot(x, space.apply(inertia, space.zero, 1, mass, x)));
  if (length > 0) [x, inertia].forEach((vector) => space.combine(vector, 1 / length, vector));
  return length;
}

function start({ space, supports }: System, seed: number): Vector {
  const noise = space.noise(space.vector(), seed);
  return space.apply(noise, space.zero, 1, supports.free, noise);
}

/** Gershgorin's bound on `highestEigenvalue`, for the price of one product. It needs a lumped mass. */
export function eigenvalueBound({ space, mass, supports }: System, matrix: Matrix): number {
  if (isMatrix(mass)) return Infinity;
  return space.machine.scoped(() => {
    const [scale, sums] = [inverseDiagonal(space, mass, supports.free), space.vector()];
    const { values } = scale;
    for (let i = 0; i < values.length; i++) values[i] = Math.sqrt(values[i]!);
    space.call(`magnify_${matrix.pattern.storage}`, [
      ...matrix.stored,
      sums.address,
      space.zero.address,
      1,
      space.fetch(scale).address,
    ]);
    return space.largest(space.apply(sums, space.zero, 1, scale, sums));
  });
}

/** The largest λ of A φ = λ M φ over the free unknowns, plus the bound on its error. */
export function highestEigenvalue(system: System, operator: Operator): number {
  const { space } = system;
  return space.machine.scoped(() => {
    const [solver, work] = [system.solver(system.mass, TOP_STEPS), space.vector()];
    const [diagonal, beside] = [[] as number[], [] as number[]];
    let [before, q, next] = [space.vector(), start(system, 0), space.vector()];
    if (!(normalise(system, q, work) > 0)) return 0;
    do {
      diagonal.push(space.dot(q, space.apply(work, space.zero, 1, operator, q)));
      solver.solve(next, work, false);
      beside.push(
        normalise(system, space.combine(next, 1, next, -diagonal.at(-1)!, q, -(beside.at(-1) ?? 0), before), work),
      );
      [before, q, next] = [q, next, before];
    } while (diagonal.length < TOP_STEPS && beside.at(-1)! > 1e-9 * diagonal[0]!);
    const [{ value, vector }] = tridiagonalEigen(diagonal, beside, [diagonal.length - 1]) as [
      { value: number; vector: number[] },
    ];
    return value + Math.abs(vector[0]! * beside.at(-1)!);
  });
}

/** Takes out of `x` what lies along some vectors. Twice is enough (Parlett, 1980). */
function orthogonalise({ space, mass }: System, x: Vector, others: readonly Vector[], work: Vector): void {
  for (let pass = 0; pass < 2; pass++) {
    space.apply(work, space.zero, 1, mass, x);
    for (const other of others) space.combine(x, 1, x, -space.dot(other, work), other);
  }
}

/** Only the stress of a body at finite strain can make its stiffness negative. */
function mayBuckle({ space, forces }: System): boolean {
  return Boolean(space.plan.nonlinear?.finite) && space.largest(forces!.internal.committed.u) > 0;
}

function unstableError({ forces }: System): RunError {
  const caveat = forces!.acting.length > 0
    ? ", unless the stiffness of its pressure, which modes leave out, holds it"
    : "";
  return new RunError(
    "buckled",
    `this state is unstable, and so has no natural modes: the body would buckle away from it${caveat}`,
    "lessen the load, or let the body buckle first: give it a small sideways load or flaw and more increments",
  );
}

/** The mass holds even a free body, so a stressed one whose factor fails is unstable. */
function shiftedSolver(system: System, shift: number, solves: number): Solver {
  const [{ space, supports, stage: { solver } }, shifted] = [system, system.sum({ stiffness: 1, mass: shift })];
  if (!mayBuckle(system)) return system.solver(shifted, solves);
  try {
    // LU would pass over a negative pivot.
    return chooseSolver(
      space,
      shifted,
      supports.free,
      solver.kind === "lu" ? { ...solver, kind: "cholesky" } : solver,
      solves,
    );
  } catch (error) {
    throw error instanceof RunError && error.code === "free-body" ? unstableError(system) : error;
  }
}

/**
 * The lowest modes, by shift and invert. One sweep finds only one of several equal frequencies, so sweeps start anew,
 * away from the modes found, until one adds nothing.
 */
export function lowestModes(system: System, count: number): Mode[] {
  const { space, mass, stiffness, supports } = system;
  const [stiff, inert] = [space.diagonal(stiffness).values, space.diagonal(mass).values];
  const highest = stiff.reduce((most, value, i) => Math.max(most, value / inert[i]!), 0) || 1;
  const solver = shiftedSolver(system, SHIFT * highest, 3 * count + 40);
  const [work, freedoms] = [space.vector(), space.size - supports.held.length];
  const found: { value: number; shape: Vector }[] = [];
  const spare: Vector[] = [];

  for (let sweep = 0; found.length < freedoms; sweep++) {
    const locked = found.map(({ shape }) => shape);
    const [basis, diagonal, beside] = [[start(system, sweep)], [] as number[], [] as number[]];
    orthogonalise(system, basis[0]!, locked, work);
    normalise(system, basis[0]!, work);
    let wanted = 0;
    for (let check = 5;;) {
      const next = spare.pop() ?? space.vector();
      solver.solve(next, work, false);
      diagonal.push(space.dot(next, work));
      orthogonalise(system, next, [...locked, ...basis], work);
      beside.push(normalise(system, next, work));
      const isWhole = locked.length + basis.length === freedoms || !(beside.at(-1)! > 1e-14 * diagonal.at(-1)!);
      basis.push(next);
      if (!isWhole && diagonal.length < check) continue;
      check += Math.ceil(check / 5);
      const ritz = tridiagonalEigen(diagonal, beside, [diagonal.length - 1]);
      // An iterative solver has no pivots to show it.
      if (ritz.at(-1)!.value < -TOLERANCE * ritz[0]!.value && mayBuckle(system)) throw unstableError(system);
      wanted = ritz.filter(({ value }, i) =>
        i + found.filter((mode) => mode.value > value * (1 - 1e-9)).length < count
      ).length;
      const settled = ritz.slice(0, Math.max(1, wanted)).every(({ value, vector }) =>
        Math.abs(vector[0]! * beside.at(-1)!) <= TOLERANCE * value
      );
      if (isWhole || settled) break;
    }
    if (wanted === 0) break;
    for (const { value, vector } of tridiagonalEigen(diagonal, beside, [...diagonal.keys()]).slice(0, wanted)) {
      const shape = space.vector();
      vector.forEach((share, i) => space.combine(shape, 1, shape, share, basis[i]!));
      found.push({ value, shape });
    }
    spare.push(...basis);
  }

  return found.map(({ shape }) => {
    normalise(system, shape, work);
    const square = space.multiply(work, space.zero, 1, stiffness, shape).total;
    // What is left of the stiffness of a rigid motion is rounding error.
    const rounding = Number.EPSILON * shape.values.reduce((sum, value, i) => sum + value * value * stiff[i]!, 0);
    if (square < -SURELY_NEGATIVE * rounding && mayBuckle(system)) throw unstableError(system);
    return { shape, frequency: square > 4 * rounding ? Math.sqrt(square) : 0 };
  }).sort((a, b) => a.frequency - b.frequency).slice(0, count);
}
