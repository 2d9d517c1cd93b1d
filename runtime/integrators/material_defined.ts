/** The material-defined integrator of Soares (2023). Equation numbers are the paper's. */
import { inverseDiagonal } from "../solvers/cg.ts";
import type { Weights } from "../system/cells.ts";
import { isMatrix, type Matrix, type Vector } from "../system/space.ts";
import { type CellParameters, cellParameters } from "./cell_parameters.ts";
import type { Integrator, Scheme, Setup } from "./integrator.ts";
import { followSupports, weighted } from "./theta.ts";

/** The numerical damping of a step. It acts on the motion away from a static equilibrium, which then stays at rest. */
interface Filter {
  readonly guesses: readonly Vector[];
  /** Adds its part to the displacement `w` that K acts on, or to the impulse `right`. */
  apply(w: Vector, right: Vector): void;
}

/** Λ of (5a). */
function paperFilter(
  { system, state: { u, v, rest }, step: dt, steps }: Setup,
  { mu1, mu2 }: NonNullable<CellParameters["filter"]>,
): Filter {
  const { space, cells, mass } = system;
  const [first, second] = [cells.partialStiffness(mu1), cells.partialStiffness(mu2)];
  // Where few nodes are damped, Δt²M⁻¹ goes into their rows, and the filter touches nothing else.
  const isFolded = !space.plan.share && !isMatrix(mass) && first?.pattern.filled && second?.pattern.filled;
  if (isFolded) {
    const inverse = inverseDiagonal(space, mass, system.supports.free);
    space.combine(inverse, dt ** 2, inverse);
    for (const matrix of [first, second]) space.scaleRows(matrix, inverse);
  }
  const offset = space.apply(space.vector(), space.zero, -1, first, rest);
  if (isFolded) {
    const isShifted = space.largest(offset) > 0;
    return {
      guesses: [],
      apply(w) {
        if (isShifted) space.combine(w, 1, w, 1, offset);
        space.apply(w, space.apply(w, w, 1, first, u), dt, second, v);
      },
    };
  }
  const [solver, force, lambda] = [system.solver(mass, steps), space.vector(), space.vector()];
  return {
    guesses: [lambda],
    apply(w) {
      solver.solve(lambda, space.apply(force, space.apply(force, offset, 1, first, u), dt, second, v), false);
      space.combine(w, 1, w, dt ** 2, lambda);
    },
  };
}

/**
 * K M⁻¹ Σ μKₑ is not symmetric, and next to much stiffer cells it can feed a mode instead of damping it. Here it is
 * S M⁻¹ S with S = Σ √μ Kₑ, once for the damping that the filter adds and once for the mass. Among like cells that is
 * the same. The step is then the trapezoidal rule on a symmetric, positive system, and so is stable on any mesh.
 */
function symmetricFilter(
  { system, state: { u, v, rest }, step: dt, steps }: Setup,
  { mu1, mu2 }: NonNullable<CellParameters["filter"]>,
): Filter {
  const { space, cells } = system;
  const [solver, motion, force] = [system.solver(system.mass, 2 * steps), space.vector(), space.vector()];
  const parts = [
    {
      ofVelocity: 0,
      root: cells.partialStiffness((...cell) => Math.sqrt(mu2(...cell) - mu1(...cell) / 2)),
      lambda: space.vector(),
    },
    { ofVelocity: dt, root: cells.partialStiffness((...cell) => Math.sqrt(-mu2(...cell))), lambda: space.vector() },
  ];
  return {
    guesses: parts.map(({ lambda }) => lambda),
    apply(_, right) {
      for (const { ofVelocity, root, lambda } of parts) {
        solver.solve(
          lambda,
          space.apply(force, space.zero, 1, root, space.combine(motion, 2, u, -2, rest, ofVelocity, v)),
          false,
        );
        space.apply(right, right, dt ** 3, root, lambda);
      }
    },
  };
}

/**
 * The scheme of Soares (2023) is the trapezoidal rule with the mass M − Σ Kₑ/ωₑ², and a filter. Here Kₑ and ωₑ are those of
 * the tangent at the start of the step, and the cells' forces stand for KₑU.
 */
const scheme: Scheme = (setup, newton) => {
  const { system, system: { space, space: { zero }, cells, forces }, state: { v }, steps } = setup;
  const { internal } = forces!;
  const [lighter, part] = [space.matrix(cells.pattern), space.matrix(cells.pattern)];
  const [force, lambda, inertia] = [space.vector(), space.vector(), system.solver(system.mass, steps)];
  const sum = (matrix: Matrix, weights: Weights) => (matrix.values.fill(0), cells.addStiffness(matrix, weights));
  /** M⁻¹ of the weighted forces beyond those at rest, and of `part` times a share of the velocity. */
  const filtered = (weights: Weights, ofVelocity: number) => {
    internal.add(
      space.combine(force, -1, internal.add(space.combine(force, 1, zero), internal.resting!, weights)),
      internal.committed.records,
      weights,
    );
    inertia.solve(space.combine(lambda, 1, zero), space.apply(force, force, ofVelocity, part, v), false);
    return lambda;
  };
  return weighted(setup, newton, 1 / 2, (impulse, dt) => {
    const tangent = cells.renew();
    const { mu0, filter } = cellParameters({ ...setup, step: dt });
    if (filter?.symmetric) {
      const { mu1, mu2 } = filter;
      const roots: Weights[] = [
        (...cell) => Math.sqrt(mu2(...cell) - mu1(...cell) / 2),
        (...cell) => Math.sqrt(-mu2(...cell)),
      ];
      roots.forEach((root, i) =>
        space.apply(impulse, impulse, 2 * dt ** 3, sum(part, root), filtered(root, i * dt / 2))
      );
    } else if (filter) {
      sum(part, filter.mu2);
      space.apply(impulse, impulse, -(dt ** 3), tangent, filtered(filter.mu1, dt));
    }
    return sum(lighter, (...cell) => (mu0(...cell) - 1 / 4) * dt ** 2);
  });
};

export const materialDefined: Integrator = {
  selfStarting: true,
  scheme,
  start(setup) {
    const { system, system: { space, supports, loads }, state: { u, v }, step: dt, steps } = setup;
    const { mu0, filter: weights } = cellParameters(setup);
    const solver = system.solver(
      system.sum({
        mass: 1,
        damping: dt / 2,
        stiffness: (block, cell, b) => mu0(block, cell, b) * dt ** 2,
        beside: dt ** 2 / 4,
      }),
      steps,
    );
    const filter = weights && (weights.symmetric ? symmetricFilter : paperFilter)(setup, weights);
    const [change, w, right] = [space.vector(), space.vector(), space.vector()];
    return {
      solver,
      guesses: [change, ...filter?.guesses ?? []],
      mayGrow: weights && !weights.symmetric
        ? "set `rho_b0 = 1` there, even out the cells, or use `integrator bathe`"
        : undefined,
      advance(from, to) {
        // (5b), with the impulse by the trapezoidal rule.
        space.combine(right, dt / 2, loads.at(from), dt / 2, loads.at(to));
        space.combine(w, 1, u, dt / 2, v);
        filter?.apply(w, right);
        if (supports.moving) followSupports(setup, to, 1 / 2, change, w);
        space.apply(right, space.apply(right, right, -dt, system.stiffness, w), -dt, system.damping, v);
        solver.solve(change, right, supports.moving);
        space.combine(u, 1, u, dt, v, dt / 2, change);
        space.combine(v, 1, v, 1, change);
        if (supports.moving) supports.put(u, 1, 0, 0);
      },
    };
  },
};
