/** Small matrices of graph nodes. */
import { constant, dot, type Like, type Node, sum } from "./graph.ts";

export type Vector = readonly Node[];
export type Matrix = readonly Vector[];

export const scaled = (a: Vector, factor: Like) => a.map((part) => part.mul(factor));
export const added = (...all: Vector[]) => all.reduce((a, b) => a.map((part, i) => part.add(b[i]!)));

export const less = (a: Vector, b: Vector) => a.map((part, i) => part.sub(b[i]!));
export const applied = (a: Matrix, b: Vector) => a.map((row) => dot(row, b));
export const multiple = (a: Matrix, factor: Like) => a.map((row) => scaled(row, factor));
export const combined = (a: Matrix, b: Matrix, join: (a: Node, b: Node) => Node) =>
  a.map((row, i) => row.map((value, j) => join(value, b[i]![j]!)));

/** With zeros, to three components. */
export function padded(a: Vector): Node[] {
  return [0, 1, 2].map((i) => a[i] ?? constant(0));
}

export function cross(a: Vector, b: Vector): Node[] {
  return [1, 2, 0].map((i) => a[i]!.mul(b[(i + 1) % 3]!).sub(a[(i + 1) % 3]!.mul(b[i]!)));
}

export function transposed(a: Matrix): Node[][] {
  return a[0]!.map((_, j) => a.map((row) => row[j]!));
}

export function times(a: Matrix, b: Matrix): Node[][] {
  const columns = transposed(b);
  return a.map((row) => columns.map((column) => dot(row, column)));
}

/** B A Bᵀ for a symmetric A. Its two halves are the same nodes. */
export function turned(b: Matrix, a: Matrix): Node[][] {
  const half = times(b, a);
  return b.map((_, i) => b.map((_, j) => dot(half[Math.min(i, j)]!, b[Math.max(i, j)]!)));
}

export function diagonal(values: readonly Node[]): Node[][] {
  return values.map((value, i) => values.map((_, j) => i === j ? value : constant(0)));
}

export function plusIdentity(a: Matrix): Node[][] {
  return a.map((row, i) => row.map((value, j) => value.add(+(i === j))));
}

export function trace(a: Matrix): Node {
  return sum(a.map((row, i) => row[i]!));
}

export function symmetricPart(a: Matrix): Node[][] {
  return combined(a, transposed(a), (x, y) => x === y ? x : x.add(y).mul(0.5));
}

export function deviatorOf(a: Matrix): Node[][] {
  return a.map((row, i) => row.map((value, j) => i === j ? value.sub(trace(a).mul(1 / 3)) : value));
}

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

export function inverse(a: Matrix): Node[][] {
  return multiple(transposed(cofactors(a)), constant(1).div(determinant(a)));
}

/** Cayley's rotation for a skew matrix, which is exactly orthogonal. */
export function rotationBy(spin: Matrix): Node[][] {
  const factor = constant(1).div(dot(spin.flat(), spin.flat()).mul(1 / 8).add(1));
  return plusIdentity(combined(spin, times(spin, spin), (first, second) => first.add(second.mul(0.5)).mul(factor)));
}
