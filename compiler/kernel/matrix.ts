/** Small matrices of graph nodes. */
import { constant, type Node, sum } from "./graph.ts";

type Matrix = readonly (readonly Node[])[];

function cofactor(a: Matrix, row: number, column: number): Node {
  const minor = determinant(a.filter((_, i) => i !== row).map((values) => values.filter((_, j) => j !== column)));
  return (row + column) % 2 === 0 ? minor : minor.neg();
}

export function determinant(a: Matrix): Node {
  return a.length === 0 ? constant(1) : sum(a[0]!.map((value, j) => value.mul(cofactor(a, 0, j))));
}

/** The transpose of the inverse, times the determinant. */
export function cofactors(a: Matrix): Node[][] {
  return a.map((row, i) => row.map((_, j) => cofactor(a, i, j)));
}
