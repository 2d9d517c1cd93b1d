/** Vectors and matrices over a plan's unknowns, and the kernels that work on them. */
import { type Buffer, Machine } from "../machine.ts";
import { type Algebra, MOST_COMBINED, type Plan } from "../plan.ts";
import type { Graph } from "../topology/sparsity.ts";

/** With fewer unknowns, a kernel is over before a second thread could join in. */
export const WORTH_SHARING = 30_000;

export type Vector = Buffer;

export interface Pattern extends Graph {
  readonly startsAt: number;
  readonly columnsAt: number;
  /** The rows that have entries, if those are few. */
  readonly filled?: Buffer<Int32Array>;
}

/** A square block for each entry of the pattern, stored by columns. */
export interface Matrix extends Buffer {
  readonly pattern: Pattern;
}

/** A vector stands for a diagonal matrix. */
export type Operator = Matrix | Vector;

export function isMatrix(operator: Operator): operator is Matrix {
  return "pattern" in operator;
}

export class Space {
  readonly machine: Machine;
  readonly algebra: Algebra;
  readonly nodes: number;
  /** Unknowns at each node. */
  readonly components: number;
  readonly size: number;
  readonly bytes: number;
  readonly zero: Vector;
  readonly #combiners: Algebra["combine_1"][];
  readonly #clock: Float64Array;

  constructor(readonly plan: Plan) {
    this.machine = new Machine(plan.program, plan.meshNodes.length * plan.components.length >= WORTH_SHARING);
    this.algebra = this.machine.algebra;
    [this.nodes, this.components] = [plan.meshNodes.length, plan.components.length];
    this.size = this.nodes * this.components;
    this.bytes = 16 * Math.ceil(this.size / 2);
    this.zero = this.vector();
    this.#combiners = Array.from({ length: MOST_COMBINED + 1 }, (_, n) => this.algebra[`combine_${n}`]!);
    this.#clock = this.machine.view(plan.clock, 2);
  }

  /** What the kernels take as `t`. */
  set time(time: number) {
    this.#clock[0] = time;
  }

  set stageStart(time: number) {
    this.#clock[1] = time;
  }

  vector(): Vector {
    return this.machine.reals(this.size);
  }

  /** Seeded noise, so that a run can be repeated exactly. */
  noise(out: Vector, seed: number): Vector {
    for (let i = 0, state = 2463534242 + 977 * seed; i < this.size; i++) {
      state ^= state << 13, state ^= state >>> 17, state ^= state << 5;
      out.values[i] = state / 2 ** 31;
    }
    return out;
  }

  pattern(graph: Graph): Pattern {
    const [starts, columns] = [this.machine.integers(graph.starts), this.machine.integers(graph.columns)];
    const rows = graph.columns.length < 2 * this.nodes
      ? [...Array(this.nodes).keys()].filter((row) => graph.starts[row + 1]! > graph.starts[row]!)
      : undefined;
    return {
      filled: rows && this.machine.integers(rows),
      starts: starts.values,
      columns: columns.values,
      startsAt: starts.address,
      columnsAt: columns.address,
    };
  }

  matrix(pattern: Pattern): Matrix {
    return { ...this.machine.reals(pattern.columns.length * this.components ** 2), pattern };
  }

  /** out = a·x + b·y + …; `out` may be one of them. */
  combine(
    out: Vector,
    a: number,
    x: Vector,
    b?: number,
    y?: Vector,
    c?: number,
    z?: Vector,
    d?: number,
    w?: Vector,
    e?: number,
    s?: Vector,
  ): Vector {
    const combiner = this.#combiners[s ? 5 : w ? 4 : z ? 3 : y ? 2 : 1]!;
    combiner(
      this.bytes,
      out.address,
      a,
      x.address,
      b ?? 0,
      y?.address ?? 0,
      c ?? 0,
      z?.address ?? 0,
      d ?? 0,
      w?.address ?? 0,
      e ?? 0,
      s?.address ?? 0,
    );
    return out;
  }

  dot(x: Vector, y: Vector): number {
    return this.algebra.dot(this.bytes, x.address, y.address);
  }

  /** out = base + a·Ax, where `out` may be `base` but not `x`. An absent operator is zero. */
  apply(out: Vector, base: Vector, a: number, operator: Operator | undefined, x: Vector): Vector {
    if (!operator) return out === base ? out : this.combine(out, 1, base);
    if (isMatrix(operator)) this.multiply(out, base, a, operator, x);
    else this.algebra.scale(this.bytes, out.address, base.address, a, operator.address, x.address);
    return out;
  }

  /** The same for a matrix; returns xᵀAx. */
  multiply(out: Vector, base: Vector, a: number, { pattern, address }: Matrix, x: Vector): number {
    const { startsAt, columnsAt, filled } = pattern;
    if (!filled) {
      return this.algebra.multiply(
        this.nodes,
        startsAt,
        columnsAt,
        address,
        out.address,
        base.address,
        a,
        x.address,
        0,
      );
    }
    if (out !== base) this.combine(out, 1, base);
    return this.algebra.multiply_rows(
      filled.values.length,
      startsAt,
      columnsAt,
      address,
      out.address,
      out.address,
      a,
      x.address,
      0,
      filled.address,
    );
  }

  /** Calls `visit` with each unknown and the place of its diagonal entry. */
  eachDiagonal({ starts, columns }: Pattern, visit: (unknown: number, entry: number) => void): void {
    const size = this.components;
    for (let node = 0; node < this.nodes; node++) {
      const block = columns.indexOf(node, starts[node]) * size * size;
      for (let i = 0; i < size; i++) visit(node * size + i, block + i * (size + 1));
    }
  }

  diagonal(operator: Operator): Vector {
    if (!isMatrix(operator)) return operator;
    const out = this.vector();
    this.eachDiagonal(operator.pattern, (unknown, entry) => out.values[unknown] = operator.values[entry]!);
    return out;
  }
}
