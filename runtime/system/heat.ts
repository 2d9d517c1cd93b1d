/** What heat has beside its cells' matrices: convection and blood. */
import type { StagePlan } from "../plan.ts";
import { sparsity } from "../topology/sparsity.ts";
import { type Cells, ofCell, type Weights } from "./cells.ts";
import { rowPattern } from "./pattern.ts";
import type { Operator, Vector } from "./space.ts";

/** ∫ h N Nᵀ over the sides that convect; a vector if that is diagonal. */
export function convectionOf(cells: Cells, { films }: StagePlan): Operator | undefined {
  const { space, space: { machine, nodes } } = cells;
  if (!space.peers.any(films.length > 0)) return undefined;
  const diagonal = { unknowns: new Int32Array(nodes).map((_, i) => i), nodesPerCell: 1 };
  const matrix = space.matrix(rowPattern(machine, sparsity(nodes, [diagonal, ...films])));
  let isCoupled = false;
  for (const film of films) {
    const n = film.nodesPerCell;
    machine.scoped(() => {
      const { address, values } = machine.reals(film.unknowns.length * n);
      machine.kernel(film.kernel)(address);
      cells.addEach(matrix, film, (cell, a, b) => values[(cell * n + a) * n + b]!);
      isCoupled ||= values.some((value, i) => value !== 0 && i % (n * n) % (n + 1) !== 0);
    });
  }
  return space.peers.any(isCoupled) ? matrix : space.diagonal(matrix);
}

/** The load ∫ N p T_b, from the same cell matrices as the perfusion in K, so that the two cancel at T_b. */
export function bloodLoad(cells: Cells, { mass }: StagePlan): Vector | undefined {
  const { space } = cells;
  const weights: Weights = ({ perfusion, blood }, cell) =>
    perfusion ? ofCell(perfusion, cell) * ofCell(blood!, cell) : 0;
  if (!space.plan.heat || cells.common(weights) === 0) return undefined;
  const load = space.vector();
  return space.machine.scoped(() => {
    const [ones, sum] = [space.vector(), mass === "lumped" ? space.vector() : space.matrix(cells.pattern)];
    ones.values.fill(1);
    return space.apply(load, space.zero, 1, cells.addMass(sum, mass, weights), ones);
  });
}
