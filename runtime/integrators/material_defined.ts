/** The material-defined integrator of Soares (2023). Equation numbers are the paper's. */
import { ofCell, type Weights } from "../system/cells.ts";
import type { Integrator, Setup } from "./integrator.ts";

/** The three parameters of a cell, from Ω = ωΔt of its highest mode, that mode's damping ratio ξ, and ρ_b⁰: (6). */
export function parameters(omega: number, xi: number, rhoB0: number): [mu0: number, mu1: number, mu2: number] {
  if (rhoB0 === 1 && xi === 0) return [1 / 4 - 1 / omega ** 2, 0, 0];
  const [r, g] = [rhoB0 * (1 - xi), 1 / 4 + xi / omega];
  return [1 / 4 - 1 / omega ** 2, (g * (r + 1) ** 2 - 1) / omega ** 2, -g * (r - 1) ** 2 / (2 * omega ** 2)];
}

/**
 * The method cancels the error of a mesh. A lumped system has none, and at its own frequency E would lose the mass. So
 * its Ω is at least √6, where μ₀ = 1/12 cancels the leading error in the period.
 */
const LEAST_LUMPED = Math.sqrt(6);

function weightsOf({ system, step, stretch, settings }: Setup): [Weights, Weights, Weights] {
  const { cells, stage, space: { plan: { lumped } } } = system;
  const frequencies = cells.frequencies(stage.mass);
  const weights = (which: number): Weights => (block, cell, b) => {
    const frequency = Math.max(stretch * frequencies[b]![cell]!, lumped ? LEAST_LUMPED / step : 0);
    const xi = ofCell(block.massDamping, cell) / (2 * frequency) + ofCell(block.stiffnessDamping, cell) * frequency / 2;
    const own = ofCell(block.rhoB0, cell);
    return parameters(frequency * step, Math.min(xi, 1), Number.isNaN(own) ? settings.rho_b0! : own)[which]!;
  };
  return [weights(0), weights(1), weights(2)];
}

export const materialDefined: Integrator = {
  selfStarting: true,
  start(setup) {
    const { system, system: { space, cells, supports, loads }, state: { u, v, rest }, step: dt, steps } = setup;
    const [mu0, mu1, mu2] = weightsOf(setup);
    const solver = system.solver(
      system.sum({ mass: 1, damping: dt / 2, stiffness: (block, cell, b) => mu0(block, cell, b) * dt ** 2 }),
      steps,
    );
    const [first, second] = [cells.partialStiffness(mu1), cells.partialStiffness(mu2)];
    const filter = first || second ? { solver: system.solver(system.mass, steps), lambda: space.vector() } : undefined;
    // Λ is to damp waves, so it acts on the motion away from a static equilibrium, which then stays at rest.
    const offset = first ? space.apply(space.vector(), space.zero, -1, first, rest) : space.zero;
    const [change, w, right] = [space.vector(), space.vector(), space.vector()];
    const { held } = supports;
    return {
      solver,
      guesses: filter ? [change, filter.lambda] : [change],
      advance(from, to) {
        if (filter) {
          filter.solver.solve(
            filter.lambda,
            space.apply(right, space.apply(right, offset, 1, first, u), dt, second, v),
            false,
          );
          space.combine(w, 1, u, dt / 2, v, dt ** 2, filter.lambda);
        } else space.combine(w, 1, u, dt / 2, v);
        if (supports.moving) {
          supports.move(to);
          for (let i = 0; i < held.length; i++) {
            const at = held[i]!;
            change.values[at] = supports.v[i]! - v.values[at]!;
            // As for a free unknown, w + Δt ΔU̇/4 is the mean displacement over the step.
            w.values[at] = (u.values[at]! + supports.u[i]!) / 2 - dt * change.values[at]! / 4;
          }
        }
        // (5), with the impulse by the trapezoidal rule.
        space.combine(right, dt / 2, loads.at(from), dt / 2, loads.at(to));
        space.apply(right, space.apply(right, right, -dt, system.stiffness, w), -dt, system.damping, v);
        solver.solve(change, right, supports.moving);
        space.combine(u, 1, u, dt, v, dt / 2, change);
        space.combine(v, 1, v, 1, change);
        if (supports.moving) supports.put(u, 1, 0, 0);
      },
    };
  },
};
