/** The linear solvers, and the choice between them. */
import type { Method } from "../plan.ts";
import { isMatrix, type Matrix, type Operator, type Space, type Vector, WORTH_SHARING } from "../system/space.ts";
import { ConjugateGradients, inverseDiagonal } from "./cg.ts";
import { analyse, cholesky } from "./cholesky.ts";

export interface Solver {
  readonly kind: "diagonal" | "cholesky" | "cg";
  /**
   * Solves the free rows of A x = b. On entry `x` has the held values, and a guess at the rest. Unless `moving`, the
   * held values are zero.
   */
  solve(x: Vector, b: Vector, moving: boolean): void;
}

const TOLERANCE = 1e-10;
/** In nanoseconds on one core: an entry of the factor in a solve, an operation of the factoring, and so on. */
const COST = { entry: 2.2, operation: 0.2, ordering: 3000, product: 0.9, unknown: 5 };
/** Below this cost, the exact answer is worth more than the time. */
const [CHEAP, CHEAP_ONCE] = [3e8, 2e10];
const MOST_FACTOR_BYTES = 2 ** 30;

function diagonal(space: Space, operator: Vector, free: Vector): Solver {
  const inverse = inverseDiagonal(space, operator, free);
  return {
    kind: "diagonal",
    solve: (x, b, moving) => void space.apply(x, moving ? space.apply(x, x, -1, free, x) : space.zero, 1, inverse, b),
  };
}

/** The size of the factor of a compact body with this many unknowns. It spares a large model the ordering. */
function guess({ plan, nodes, size, components }: Space): { entries: number; operations: number } {
  const [fill, work] = plan.dimension === 3
    ? [12 * nodes ** (1 / 3), 12 * nodes]
    : plan.dimension === 2
    ? [3 * Math.log2(nodes), 20 * Math.sqrt(nodes)]
    : [12, 150];
  return { entries: size * components * fill, operations: size * components ** 2 * work };
}

/** Tries conjugate gradients on noise, for as many iterations as would cost the same as a factor. */
function prefersIteration(space: Space, matrix: Matrix, free: Vector, solves: number): boolean {
  const cost = ({ entries, operations }: ReturnType<typeof guess>) =>
    COST.ordering * space.nodes + COST.operation * operations + COST.entry * entries * solves;
  // The choice must not depend on the threads at hand, so it counts on two wherever they could help.
  const perIteration = solves * (COST.product * matrix.values.length + COST.unknown * space.size) /
    (space.size >= WORTH_SHARING ? 2 : 1);
  const isWorthTrying = (budget: number) => budget > (solves <= 2 ? CHEAP_ONCE : CHEAP);
  const wins = (budget: number) =>
    isWorthTrying(budget) && space.machine.scoped(() => {
      const right = space.apply(space.vector(), space.zero, 1, matrix, space.noise(space.vector(), 1));
      return new ConjugateGradients(space, matrix, free, TOLERANCE).attempt(
        space.vector(),
        right,
        budget / perIteration,
      );
    });
  const guessed = guess(space);
  if (wins(cost(guessed) * (8 * guessed.entries > MOST_FACTOR_BYTES / 4 ? 2 : 0.5))) return true;
  const analysis = analyse(space, matrix.pattern);
  return 9 * analysis.entries > 0.8 * space.machine.room ||
    wins(cost(analysis) * (8 * analysis.entries > MOST_FACTOR_BYTES ? 4 : 1));
}

export function chooseSolver(
  space: Space,
  operator: Operator,
  free: Vector,
  { kind, settings }: Method,
  solves: number,
): Solver {
  if (!isMatrix(operator)) return diagonal(space, operator, free);
  const iterates = kind === "auto" ? prefersIteration(space, operator, free, solves) : kind === "cg";
  return iterates
    ? new ConjugateGradients(space, operator, free, settings.tolerance ?? TOLERANCE)
    : cholesky(space, operator, free);
}
