/** The parameters that the material-defined integrator gives each cell. Equation numbers are those of Soares (2023). */
import { ofCell, type Weights } from "../system/cells.ts";
import type { System } from "../system/system.ts";
import type { Setup } from "./integrator.ts";

/** From Ω = ωΔt of a cell's highest mode, that mode's damping ratio ξ, and ρ_b⁰: (6). */
export function parameters(omega: number, xi: number, rhoB0: number): [mu0: number, mu1: number, mu2: number] {
  const [r, g] = [rhoB0 * (1 - xi), 1 / 4 + xi / omega];
  return [1 / 4 - 1 / omega ** 2, (g * (r + 1) ** 2 - 1) / omega ** 2, -g * (r - 1) ** 2 / (2 * omega ** 2)];
}

/**
 * The method cancels the error of a mesh. A lumped system has none, and at its own frequency E would lose the mass. So
 * its Ω is at least √6, where μ₀ = 1/12 cancels the leading error in the period.
 */
const LEAST_LUMPED = Math.sqrt(6);
/** The paper's filter is kept while no cell with ρ_b⁰ < 1 touches one whose frequency is this many times its own. */
const STEEP = 2.5;

/** For each cell, the greatest value among the cells that share a node with it. */
function greatestAround({ space }: System, valueOf: Weights): Weights {
  const atNodes = new Float64Array(space.nodes).fill(-Infinity);
  space.plan.blocks.forEach((block, b) => {
    for (let cell = 0, at = 0; cell < block.count; cell++) {
      const value = valueOf(block, cell, b);
      for (const end = at + block.nodesPerCell; at < end; at++) {
        atNodes[block.unknowns[at]!] = Math.max(atNodes[block.unknowns[at]!]!, value);
      }
    }
  });
  space.machine.scoped(() => {
    if (!space.plan.share) return;
    const [vector, size] = [space.vector(), space.components];
    atNodes.forEach((value, node) => vector.values[node * size] = value);
    const { values } = space.fetch(vector);
    atNodes.forEach((_, node) => atNodes[node] = values[node * size]!);
  });
  return ({ unknowns, nodesPerCell }, cell) => {
    let most = -Infinity;
    for (let at = cell * nodesPerCell; at < (cell + 1) * nodesPerCell; at++) {
      most = Math.max(most, atNodes[unknowns[at]!]!);
    }
    return most;
  };
}

export interface CellParameters {
  readonly mu0: Weights;
  /** Undefined where no cell has any damping. */
  readonly filter?: { readonly mu1: Weights; readonly mu2: Weights; readonly symmetric: boolean };
}

export function cellParameters({ system, step, stretch, settings, top }: Setup): CellParameters {
  if (top) {
    const [mu0, mu1, mu2] = parameters(top.omega, top.ratio, settings.rho_b0!);
    return { mu0: () => mu0, filter: { mu1: () => mu1, mu2: () => mu2, symmetric: false } };
  }
  const { cells, stage, space: { plan: { lumped } } } = system;
  const [frequencies, least] = [cells.frequencies.all(stage.mass), lumped ? LEAST_LUMPED / step : 0];
  const frequencyOf: Weights = (_, cell, b) => Math.max(stretch * frequencies[b]![cell]!, least);
  const rhoOf: Weights = (block, cell) =>
    Number.isNaN(ofCell(block.rhoB0, cell)) ? settings.rho_b0! : ofCell(block.rhoB0, cell);
  const dragOf: Weights = (block, cell, b) =>
    ofCell(block.massDamping, cell) + ofCell(block.stiffnessDamping, cell) * frequencyOf(block, cell, b) ** 2;
  const mu0: Weights = (block, cell, b) => parameters(frequencyOf(block, cell, b) * step, 0, 1)[0];
  const [isDamped, isFiltered] = [cells.common(dragOf) !== 0, cells.common(rhoOf) !== 1];
  if (!isDamped && !isFiltered) return { mu0 };

  const [highest, negatedDrag] = [
    greatestAround(system, frequencyOf),
    greatestAround(system, (block, cell, b) => -dragOf(block, cell, b)),
  ];
  const isSteep: Weights = (block, cell, b) =>
    +(rhoOf(block, cell, b) < 1 && highest(block, cell, b) > STEEP * frequencyOf(block, cell, b));
  const symmetric = isFiltered && !lumped && (stage.mass === "consistent" || cells.common(isSteep) !== 0);
  // Through ξ the filter takes the top mode's physical damping back out, and it reaches the next cells too. So it takes
  // no more than the least damped of them has, and less where a stiffer one would magnify it.
  const ratioOf: Weights = (block, cell, b) => {
    if (symmetric || !isDamped) return 0;
    const frequency = frequencyOf(block, cell, b);
    return Math.min(1, -negatedDrag(block, cell, b) / (2 * frequency)) * (frequency / highest(block, cell, b)) ** 2;
  };
  const mu = (which: 1 | 2): Weights => (block, cell, b) =>
    parameters(frequencyOf(block, cell, b) * step, ratioOf(block, cell, b), rhoOf(block, cell, b))[which];
  return { mu0, filter: { mu1: mu(1), mu2: mu(2), symmetric } };
}
