/** Weighted sums of the cells' matrices. */
import { Forces } from "../nonlinear/forces.ts";
import { Internal } from "../nonlinear/internal.ts";
import type { Block, CellMatrix, MassKind } from "../plan.ts";
import { extentOf } from "../threads/team.ts";
import { type Connectivity, sparsity } from "../topology/sparsity.ts";
import { Frequencies } from "./frequencies.ts";
import { bandPattern, type Pattern, rowPattern } from "./pattern.ts";
import { isMatrix, type Matrix, type Operator, type Space } from "./space.ts";

/** A number for each cell of each block. */
export interface Weights {
  (block: Block, cell: number, index: number): number;
  /** The first cell of a block stands for all of it. */
  readonly byBlock?: boolean;
}

export function weighing(byBlock: boolean, weights: Weights): Weights {
  return Object.assign(weights, { byBlock });
}

/** The value of a cell in one of a block's arrays. */
export function ofCell(values: Float64Array, cell: number): number {
  return values[values.length > 1 ? cell : 0]!;
}

/** What is kept here outlives every stage, so it takes its memory when it is made. */
export class Cells {
  readonly pattern: Pattern;
  /** At finite strain, see `renew`. */
  readonly stiffness: Matrix;
  readonly frequencies: Frequencies;
  /** These two are there in a nonlinear model. `scale` is the length of the stiffness's diagonal at rest. */
  readonly forces: Forces | undefined;
  readonly scale: number = 0;
  #version: number | undefined;

  constructor(readonly space: Space) {
    const { machine, nodes, plan: { bands, blocks, stencils, nonlinear } } = space;
    this.forces = nonlinear && new Forces(space, new Internal(space, nonlinear));
    this.#version = this.forces?.internal.version;
    const graph = () => sparsity(nodes, stencils ? [...blocks, stencils] : blocks);
    this.pattern = bands ? bandPattern(bands, graph) : rowPattern(machine, graph());
    this.stiffness = this.#assemble(space.matrix(this.pattern), (block) => block.stiffness!, weighing(true, () => 1));
    space.seal(this.stiffness);
    this.frequencies = new Frequencies(space);
    if (nonlinear) {
      this.scale = machine.scoped(() =>
        Math.sqrt(space.dot(space.diagonal(this.stiffness), space.diagonal(this.stiffness)))
      );
    }
  }

  /** Makes the stiffness and the frequencies those of unloading from the committed state. */
  renew(): Matrix {
    const { internal } = this.forces!;
    internal.revert();
    if (this.space.plan.nonlinear!.finite && this.#version !== internal.version) {
      this.#version = internal.version;
      this.stiffness.values.fill(0);
      this.addTangent(this.stiffness, 1);
      this.frequencies.forget();
    }
    return this.stiffness;
  }

  /** Adds the tangent at the last trial. */
  addTangent(target: Matrix, weight: number): void {
    this.#assemble(target, (block) => block.stiffness!, weighing(true, () => weight));
  }

  #assemble<T extends Operator>(target: T, matrixOf: (block: Block) => CellMatrix, weights: Weights): T {
    const { machine, machine: { team }, plan, nodes } = this.space;
    const { startsAt = 0, columnsAt = 0 } = isMatrix(target) ? target.pattern : {};
    // A cell on the border of two parts is computed for both, so the parts are few.
    const parts = extentOf(nodes, team.threads > 1 ? nodes / (3 * team.threads) : nodes);
    plan.blocks.forEach((block, b) =>
      machine.scoped(() => {
        const { address, values } = machine.reals(weights.byBlock ? 1 : block.count);
        for (let cell = 0; cell < values.length; cell++) values[cell] = weights(block, cell, b);
        const args = [address, weights.byBlock ? 0 : 8, target.address, startsAt, columnsAt];
        team.call(matrixOf(block).assemble, parts, args);
      })
    );
    return target;
  }

  /** The weight that the cells of all ranks have, if they have one. */
  common(weights: Weights): number | undefined {
    const all = this.space.peers.all([this.#commonHere(weights) ?? NaN]);
    return all.every((own) => own[0] === all[0]![0]) ? all[0]![0] : undefined;
  }

  #commonHere(weights: Weights): number | undefined {
    const { blocks } = this.space.plan;
    const first = weights(blocks[0]!, 0, 0);
    for (let b = 0, block; (block = blocks[b]); b++) {
      const count = weights.byBlock ? 1 : block.count;
      for (let cell = 0; cell < count; cell++) if (weights(block, cell, b) !== first) return undefined;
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
    const common = target.pattern === this.pattern ? this.#commonHere(weights) : undefined;
    if (common === undefined) return this.#assemble(target, (block) => block.stiffness!, weights);
    this.add(target, common, this.stiffness);
    return target;
  }

  /** Adds a small symmetric matrix for each of some cells, where a node has one unknown. */
  addEach(
    { pattern, values }: Matrix,
    { unknowns, nodesPerCell: n }: Connectivity,
    entry: (cell: number, a: number, b: number) => number,
  ): void {
    for (let cell = 0, at = 0; at < unknowns.length; cell++, at += n) {
      for (let a = 0; a < n; a++) {
        for (let b = 0; b < n; b++) {
          const row = unknowns[at + a]!, column = unknowns[at + b]!;
          if (row <= column || pattern.storage === "rows") values[pattern.blockAt(row, column)]! += entry(cell, a, b);
        }
      }
    }
  }

  /** Adds an operator whose entries the target has room for. */
  add(target: Operator, weight: number, other: Operator): void {
    const [{ space }, { values }, added] = [this, target, other.values];
    if (isMatrix(target) && !isMatrix(other)) {
      space.eachDiagonal(target.pattern, (unknown, entry) => values[entry]! += weight * added[unknown]!);
    } else if (isMatrix(target) && isMatrix(other) && target.pattern !== other.pattern) {
      const [{ starts, columns }, area] = [other.pattern.graph(), space.components ** 2];
      for (let node = 0; node < space.nodes; node++) {
        for (let at = starts[node]!; at < starts[node + 1]!; at++) {
          if (target.pattern.storage === "bands" && columns[at]! < node) continue;
          const entry = target.pattern.blockAt(node, columns[at]!) * area;
          for (let i = 0; i < area; i++) values[entry + i]! += weight * added[at * area + i]!;
        }
      }
    } else {
      space.machine.team.call("combine_2", space.extentOf(values), [
        target.address,
        1,
        target.address,
        weight,
        other.address,
      ]);
    }
  }

  /** Σ wₑKₑ with entries only where cells of nonzero weight are; undefined if there are none. */
  partialStiffness(weights: Weights): Matrix | undefined {
    const { space, space: { plan: { blocks } } } = this;
    if (this.common(weights) === 0) return undefined;
    const counts = (b: number, cell: number) => weights(blocks[b]!, cell, b) !== 0;
    let surplus = 0;
    blocks.forEach(({ count }, b) => {
      for (let cell = 0; cell < count; cell++) surplus += counts(b, cell) ? 1 : -1;
    });
    const pattern = surplus > 0 ? this.pattern : rowPattern(space.machine, sparsity(space.nodes, blocks, counts));
    const matrix = this.addStiffness(space.matrix(pattern), weights);
    space.seal(matrix);
    return matrix;
  }
}
