/**
 * The explicit Green's approach of Mansur, Loureiro, Soares and Dors (2007). To apply its matrices to a state is to take
 * that state through the sub-steps, with a kick for each point of the load's quadrature. So none needs to be stored.
 */
import { isMatrix, type Vector } from "../system/space.ts";
import { RK4_LIMITS, rungeKutta } from "./rk4.ts";
import { type LongStep, stored } from "./green.ts";
import type { Integrator, Setup } from "./integrator.ts";
import { Line } from "./line.ts";
import type { Solver } from "../solvers/solver.ts";

/** Sub-steps without loads. The held unknowns keep their velocity. */
interface Kernel extends Pick<LongStep, "guesses" | "products" | "hops"> {
  /** Called when the displacement has changed since the last `run`. */
  start?(): void;
  run(count: number): void;
}

function rk4Kernel({ system, system: { space, damping }, state: { u, v } }: Setup, h: number, solver: Solver): Kernel {
  const [a, work] = [space.vector(), space.vector()];
  const stage = (out: Vector, _: number, u: Vector, v: Vector) =>
    solver.solve(out, system.unbalanced(work, space.zero, u, v), false);
  const { step, guesses } = rungeKutta(space, { u, v, a }, h, stage);
  return {
    guesses: [a, ...guesses],
    products: 4,
    hops: damping && isMatrix(damping) ? 4 : 2,
    run(count) {
      for (let i = 0; i < count; i++) stage(a, 0, u, v), step();
    },
  };
}

/** The one-step form, whose matrices are the paper's H, G and their rates. Its (8), with G alone, would always grow. */
function centralKernel(
  { system, system: { space, damping }, state: { u, v }, steps, substeps }: Setup,
  h: number,
  solver: Solver,
): Kernel {
  const damped = damping ? system.solver(system.sum({ mass: 1, damping: h / 2 }), steps * substeps!) : solver;
  const [a, elastic, work] = [space.vector(), space.vector(), space.vector()];
  const accelerate = (own: Solver) =>
    own.solve(a, damping ? space.apply(work, elastic, -1, damping, v) : elastic, false);
  let isCurrent = false;
  return {
    guesses: [a],
    products: 1,
    hops: damping && isMatrix(damping) ? Infinity : 1,
    start: () => isCurrent = false,
    run(count) {
      for (let i = 0; i < count; i++, isCurrent = true) {
        if (!isCurrent) space.apply(elastic, space.zero, -1, system.stiffness, u);
        if (!isCurrent || damping) accelerate(solver);
        space.combine(u, 1, u, h, space.combine(v, 1, v, h / 2, a));
        space.apply(elastic, space.zero, -1, system.stiffness, u);
        accelerate(damped);
        space.combine(v, 1, v, h / 2, a);
      }
    },
  };
}

/** The weight of point j of k. */
const QUADRATURES: Readonly<Record<string, (j: number, k: number) => number>> = {
  rectangle: (j) => j === 0 ? 0 : 1,
  trapezoid: (j, k) => j === 0 || j === k ? 1 / 2 : 1,
  simpson: (j, k) => (j === 0 || j === k ? 1 : j % 2 === 1 ? 4 : 2) / 3,
};

function secondOrder(setup: Setup, solver: Solver, isLoaded: boolean): LongStep {
  const { system: { space }, state: { v }, step, settings, words } = setup;
  const [n, k = n] = [setup.substeps!, settings.intervals];
  const kernel = (words.kernel === "rk4" ? rk4Kernel : centralKernel)(setup, step / n, solver);
  const [first, last] = isLoaded ? [space.vector(), space.vector()] : [space.zero, space.zero];
  return {
    guesses: isLoaded ? [...kernel.guesses, first, last] : kernel.guesses,
    products: n * kernel.products,
    hops: n * kernel.hops + 1,
    take(early, late) {
      kernel.start?.();
      if (!isLoaded) return kernel.run(n);
      solver.solve(first, early, false);
      solver.solve(last, late, false);
      for (let j = 0; j <= k; j++) {
        const weight = QUADRATURES[words.quadrature!]!(j, k) * step / k;
        space.combine(v, 1, v, weight * (1 - j / k), first, weight * j / k, last);
        if (j < k) kernel.run(n / k);
      }
    },
  };
}

/** Kicks would upset the stiff modes of a diffusion, so here the load enters each stage of the sub-steps. */
function firstOrder(
  { system, system: { space, supports }, state: { u, v }, step, substeps: n = 1 }: Setup,
  solver: Solver,
): LongStep {
  const [rates, trial, work] = [[0, 1, 2, 3].map(() => space.vector()), space.vector(), space.vector()];
  const [h, [k1, k2, k3, k4]] = [step / n, rates as [Vector, Vector, Vector, Vector]];
  return {
    guesses: rates,
    products: 4 * n,
    hops: 4 * n,
    take(early, late) {
      const stage = (out: Vector, share: number, at: Vector) => {
        space.apply(work, space.combine(work, 1 - share, early, share, late), -1, system.stiffness, at);
        if (supports.moving) { for (const i of supports.held) out.values[i] = v.values[i]!; }
        solver.solve(out, work, supports.moving);
      };
      for (let i = 0; i < n; i++) {
        stage(k1, i / n, u);
        stage(k2, (i + 1 / 2) / n, space.combine(trial, 1, u, h / 2, k1));
        stage(k3, (i + 1 / 2) / n, space.combine(trial, 1, u, h / 2, k2));
        stage(k4, (i + 1) / n, space.combine(trial, 1, u, h, k3));
        space.combine(u, 1, u, h / 6, k1, h / 3, k2, h / 3, k3, h / 6, k4);
      }
    },
  };
}

export const exga: Integrator = {
  selfStarting: true,
  straight: true,
  subdivides: true,
  limits: ({ words }) => words.kernel === "rk4" ? RK4_LIMITS : { frequency: 2, damping: Infinity },
  start(setup) {
    const { system, system: { space }, state: { u, rest }, steps, substeps } = setup;
    const [line, solver] = [new Line(setup), system.solver(system.mass, 4 * steps * substeps!)];
    // It steps the motion away from the last equilibrium, which the kicks would otherwise shake.
    const shift = space.largest(rest) > 0
      ? {
        early: space.vector(),
        late: space.vector(),
        force: space.apply(space.vector(), space.zero, 1, system.stiffness, rest),
      }
      : undefined;
    const isLoaded = line.isLoaded || shift !== undefined;
    const free = system.firstOrder ? firstOrder(setup, solver) : secondOrder(setup, solver, isLoaded);
    const { take, guesses } = stored(setup, free, isLoaded) ?? free;
    return {
      guesses,
      advance(from, to) {
        line.begin(from, to);
        if (shift) {
          space.combine(u, 1, u, -1, rest);
          take(
            space.combine(shift.early, 1, line.early, -1, shift.force),
            space.combine(shift.late, 1, line.late, -1, shift.force),
          );
          space.combine(u, 1, u, 1, rest);
        } else take(line.early, line.late);
        line.end(to);
      },
    };
  },
};
