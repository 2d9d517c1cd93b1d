/** The linear solvers, and the choice between them. */
import type { Method } from "../plan.ts";
import { isMatrix, type Matrix, type Operator, type Space, type Vector, WORTH_SHARING } from "../system/space.ts";
import { analyse, bytesOf } from "./analysis.ts";
import { Stabilised } from "./bicgstab.ts";
import { ConjugateGradients, inverseDiagonal } from "./cg.ts";
import { Chebyshev, hasRoom, rateOf, WORST_CONDITION } from "./chebyshev.ts";
import { direct } from "./factor.ts";

export interface Solver {
  readonly kind:
    | "diagonal"
    | "cholesky"
    | "lu"
    | "cg"
    | "bicgstab"
    | "chebyshev"
    | "fixed_stress"
    | "multigrid"
    | `petsc ${string}`;
  /**
   * Solves the free rows of A x = b. On entry `x` has the held values, and a guess at the rest. Unless `moving`, the
   * held values are zero.
   */
  solve(x: Vector, b: Vector, moving: boolean): void;
}

const TOLERANCE = 1e-10;
/** In nanoseconds on one core: an entry of the factor in a solve, an operation of the factoring, and so on. */
const COST = { entry: 2.2, operation: 0.2, ordering: 3000, rows: 0.7, bands: 0.35, unknown: 4 };
/** What the worst condition takes, and the solves that pay for a copy of the matrix. */
const [MOST_SWEEPS, FEWEST_SOLVES] = [250, 5];
/** Below this cost, the exact answer is worth more than the time. */
const [CHEAP, CHEAP_ONCE] = [3e8, 2e10];
const MOST_FACTOR_BYTES = 2 ** 30;

function diagonal(space: Space, operator: Vector, free: Vector): Solver {
  // A ghost has only a part of its row, with which it could grow without bound.
  const inverse = space.clearGhosts(inverseDiagonal(space, operator, free));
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

/** The iteration that suits a matrix, unless `solves` uses of it would take longer than `budget`. */
function iteration(careful: ConjugateGradients, solves: number, budget: number): Solver | undefined {
  const { space, matrix: { pattern }, tolerance } = careful;
  // The choice must not depend on the threads at hand, so it counts on two wherever they could help.
  const [entries, runs] = [pattern.used * space.components ** 2, solves / (space.size >= WORTH_SHARING ? 2 : 1)];
  const step = runs * (COST[pattern.storage] * entries + COST.unknown * space.size);
  const sweep = runs * (COST[pattern.storage] * entries + COST.unknown * space.size / 4) / 2;
  const trial = careful.trial(Math.max(budget / step, Math.min(MOST_SWEEPS, budget / sweep)));
  if (!trial) return undefined;
  const extremes = trial.iterations <= MOST_SWEEPS && solves >= FEWEST_SOLVES && hasRoom(careful)
    ? trial.extremes()
    : undefined;
  const sweeps = extremes && extremes[1] < WORST_CONDITION * extremes[0] && extremes[0] > 0
    ? Math.log(tolerance) / Math.log(rateOf(extremes)) + 6
    : Infinity;
  if (Math.min(sweeps * sweep, trial.iterations * step) > budget) return undefined;
  return sweeps * sweep < trial.iterations * step ? new Chebyshev(careful, extremes!) : careful;
}

/** Tries the iterations on noise, for as long as would cost the same as a factor. */
function cheapest(space: Space, matrix: Matrix, free: Vector, solves: number, tolerance: number): Solver {
  const cost = ({ entries, operations }: ReturnType<typeof guess>) =>
    COST.ordering * space.nodes + COST.operation * operations + COST.entry * entries * solves;
  const within = (budget: number) => {
    if (budget <= (solves <= 2 ? CHEAP_ONCE : CHEAP)) return undefined;
    const release = space.machine.mark();
    return iteration(new ConjugateGradients(space, matrix, free, tolerance), solves, budget) ?? void release();
  };
  const guessed = guess(space);
  const early = within(cost(guessed) * (8 * guessed.entries > MOST_FACTOR_BYTES / 4 ? 2 : 0.7));
  if (early) return early;
  const analysis = analyse(space, matrix.pattern);
  if (bytesOf(space, analysis) > 0.8 * space.machine.room) {
    return new ConjugateGradients(space, matrix, free, tolerance);
  }
  return within(cost(analysis) * (8 * analysis.entries > MOST_FACTOR_BYTES ? 4 : 1)) ?? direct(space, matrix, free);
}

export function chooseSolver(
  space: Space,
  operator: Operator,
  free: Vector,
  method: Method,
  solves: number,
  loosest = 1,
): Solver {
  const { kind, settings } = method;
  const tolerance = Math.min(loosest, settings.tolerance ?? TOLERANCE);
  if (!isMatrix(operator)) return diagonal(space, operator, free);
  if (space.solver) return space.solver(operator, free, method, loosest);
  if (kind === "auto") return cheapest(space, operator, free, solves, tolerance);
  if (kind === "cholesky" || kind === "lu") return direct(space, operator, free, kind);
  if (kind === "bicgstab") return new Stabilised(space, operator, free, method, tolerance);
  const careful = new ConjugateGradients(space, operator, free, tolerance);
  const [low, high] = kind === "chebyshev" && hasRoom(careful) && careful.trial(MOST_SWEEPS)?.extremes() || [0, 0];
  return high < WORST_CONDITION * low ? new Chebyshev(careful, [low, high]) : careful;
}
