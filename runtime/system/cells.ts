/** Weighted sums of the cells' matrices, and the cells' highest frequencies. */
import type { Block, CellMatrix, MassKind } from "../plan.ts";
import { sparsity } from "../topology/sparsity.ts";
import { isMatrix, type Matrix, type Operator, type Pattern, type Space } from "./space.ts";

/** A number for each cell of each block. */
export type Weights = (block: Block, cell: number, index: number) => number;

/** The value of a cell in one of a block's arrays. */
export function ofCell(values: Float64Array, cell: number): number {
  return values[values.length > 1 ? cell : 0]!;
}

/** What is kept here outlives every stage, so it takes its memory when it is made. */
export class Cells {
  readonly pattern: Pattern;
  readonly stiffness: Matrix;
  readonly #frequencies = new Map<MassKind, Float64Array[]>();

  constructor(readonly space: Space) {
    this.pattern = space.pattern(sparsity(space.nodes, space.plan.blocks));
    this.stiffness = this.#assemble(space.matrix(this.pattern), (block) => block.stiffness, () => 1);
  }

  #assemble<T extends Operator>(target: T, matrixOf: (block: Block) => CellMatrix, weights: Weights): T {
    const { machine, plan } = this.space;
    const { startsAt = 0, columnsAt = 0 } = isMatrix(target) ? target.pattern : {};
    plan.blocks.forEach((block, b) =>
      machine.scoped(() => {
        const own = machine.reals(block.count);
        for (let cell = 0; cell < block.count; cell++) own.values[cell] = weights(block, cell, b);
        machine.kernel(matrixOf(block).assemble)(own.address, target.address, startsAt, columnsAt);
      })
    );
    return target;
  }

  /** The weight that all cells have, if they have one. */
  common(weights: Weights): number | undefined {
    const { blocks } = this.space.plan;
    const first = weights(blocks[0]!, 0, 0);
    for (let b = 0, block; (block = blocks[b]); b++) {
      for (let cell = 0; cell < block.count; cell++) if (weights(block, cell, b) !== first) return undefined;
    }
    return first;
  }

  /** Adds Σ wₑMₑ. Only a lumped mass can go into a vector. */
  addMass<T extends Operator>(target: T, kind: MassKind, weights: Weights): T {
    const { space } = this;
    if (kind === "consistent" || !isMatrix(target)) {
      return this.#assemble(target, (block) => block.mass[kind]!, weights);
    }
    space.machine.scoped(() => this.add(target, 1, this.addMass(space.vector(), kind, weights)));
    return target;
  }

  /** Adds Σ wₑKₑ. */
  addStiffness(target: Matrix, weights: Weights): Matrix {
    const common = target.pattern === this.pattern ? this.common(weights) : undefined;
    if (common === undefined) return this.#assemble(target, (block) => block.stiffness, weights);
    this.add(target, common, this.stiffness);
    return target;
  }

  /** Adds an operator whose entries the target has room for. */
  add(target: Operator, weight: number, other: Operator): void {
    const { space } = this;
    if (isMatrix(target) && !isMatrix(other)) {
      space.eachDiagonal(target.pattern, (unknown, entry) => target.values[entry]! += weight * other.values[unknown]!);
    } else if (isMatrix(target) && isMatrix(other) && target.pattern !== other.pattern) {
      const [{ starts, columns }, area] = [other.pattern, space.components ** 2];
      for (let node = 0; node < space.nodes; node++) {
        for (let at = starts[node]!; at < starts[node + 1]!; at++) {
          const entry = target.pattern.columns.indexOf(columns[at]!, target.pattern.starts[node]) * area;
          for (let i = 0; i < area; i++) target.values[entry + i]! += weight * other.values[at * area + i]!;
        }
      }
    } else space.algebra.combine_2!(8 * target.values.length, target.address, 1, target.address, weight, other.address);
  }

  /** Σ wₑKₑ with entries only where cells of nonzero weight are; undefined if there are none. */
  partialStiffness(weights: Weights): Matrix | undefined {
    const { space, space: { plan: { blocks } } } = this;
    if (this.common(weights) === 0) return undefined;
    const graph = sparsity(space.nodes, blocks, (b, cell) => weights(blocks[b]!, cell, b) !== 0);
    return this.addStiffness(
      space.matrix(graph.columns.length === this.pattern.columns.length ? this.pattern : space.pattern(graph)),
      weights,
    );
  }

  /** The highest natural frequency of each cell on its own, in rad/s. */
  frequencies(kind: MassKind): readonly Float64Array[] {
    const { machine, plan } = this.space;
    const compute = (block: Block) => {
      const out = machine.reals(block.count);
      machine.kernel(block.mass[kind]!.frequencies!)(out.address);
      return Float64Array.from(out.values);
    };
    if (!this.#frequencies.has(kind)) {
      this.#frequencies.set(
        kind,
        plan.blocks.map((block) => machine.scoped(() => compute(block))),
      );
    }
    return this.#frequencies.get(kind)!;
  }
}
