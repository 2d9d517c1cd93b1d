/** Vectors and matrices over a plan's unknowns, and the kernels that work on them. */
import { type Buffer, Machine } from "../machine.ts";
import type { Address, Method, Plan, Ranged, Stored } from "../plan.ts";
import type { Inverse } from "../porous/direct.ts";
import type { Solver } from "../solvers/solver.ts";
import { type Extent, extentOf, type Pending } from "../threads/team.ts";
import type { Pattern } from "./pattern.ts";
import { ALONE, type Peers } from "./peers.ts";

/** With fewer unknowns, a kernel is over before a second thread could join in. */
export const WORTH_SHARING = 20_000;
/** A particle takes as long as so many unknowns. */
const PARTICLE_WORTH = 8;
/** The nodes of a chunk, by their components. Ten vectors of it fit in the second cache, and a product takes microseconds. */
const CHUNK = [0, 4096, 1024, 512];

export type Vector = Buffer;

/** A square block for each entry of the pattern, stored by columns. */
export interface Matrix extends Buffer {
  readonly pattern: Pattern;
  /** As kernels take it. */
  readonly stored: Stored;
}

/** A vector stands for a diagonal matrix. */
export type Operator = Matrix | Vector;

export function isMatrix(operator: Operator): operator is Matrix {
  return "pattern" in operator;
}

const COMBINE = ["combine_1", "combine_2", "combine_3", "combine_4", "combine_5"] as const;
const MULTIPLY = { rows: "multiply_rows", bands: "multiply_bands" } as const;

/** A `SharedSpace` is one rank's. What speaks of ghosts here is for that, and does nothing in a run on one process. */
export class Space {
  readonly peers: Peers = ALONE;
  readonly machine: Machine;
  readonly nodes: number;
  /** Unknowns at each node. */
  readonly components: number;
  readonly size: number;
  /** The zeros on either side of a vector, which kernels may read. */
  readonly margin: number;
  readonly zero: Vector;
  readonly #extent: Extent;
  readonly #clock: Float64Array;

  /** With `part`, it is a space of so many single numbers on another's machine. Those of saturated soil and of particles are single too. */
  constructor(readonly plan: Plan, part?: { machine: Machine; size: number }) {
    this.machine = part?.machine ?? new Machine(plan.program);
    const singles = (part ?? plan.porous)?.size ??
      (plan.points ? 1 : plan.particles && plan.meshNodes.length * plan.dimension);
    [this.nodes, this.components] = singles ? [singles, 1] : [plan.meshNodes.length, plan.components.length];
    this.size = this.nodes * this.components;
    this.margin = (plan.bands?.halo ?? 4) * this.components;
    this.#extent = extentOf(this.nodes, CHUNK[this.components] ?? 256);
    this.zero = this.vector();
    this.#clock = this.machine.view(plan.clock, 2);
  }

  /** The most that may be used. See `Team.threads`. */
  set threads(threads: number) {
    const { particles, points, nonlinear, porous } = this.plan;
    const work = Math.max(this.size, PARTICLE_WORTH * (particles?.count ?? points?.unknowns ?? 0));
    this.machine.team.threads = work >= WORTH_SHARING || (nonlinear ?? porous)?.isDear ? threads : 1;
  }

  /** What the kernels take as `t`. */
  set time(time: number) {
    this.#clock[0] = time;
  }

  set stageStart(time: number) {
    this.#clock[1] = time;
  }

  vector(): Vector {
    return this.machine.reals(this.size, this.margin);
  }

  /** The unknowns of all ranks. */
  get wholeSize(): number {
    return this.size;
  }

  owns(_unknown: number): boolean {
    return true;
  }

  /** Gives the ghosts the values of their owners. */
  fetch(vector: Vector): Vector {
    return vector;
  }

  /** The same for an array with a row for each mesh node. */
  fetchAtMeshNodes(values: Float64Array): Float64Array {
    return values;
  }

  clearGhosts(vector: Vector): Vector {
    return vector;
  }

  /** Runs `work` while the ghosts of up to four vectors are zero. */
  overOwn(_vectors: readonly Vector[], work: () => number): number {
    return work();
  }

  /** The solvers that work across ranks. */
  solver?(matrix: Matrix, free: Vector, method: Method, loosest: number): Solver;
  inverse?(method: Method): Inverse;

  static noiseFrom(seed: number): () => number {
    let state = 2463534242 + 977 * seed;
    return () => (state ^= state << 13, state ^= state >>> 17, state ^= state << 5) / 2 ** 31;
  }

  /** Seeded noise, so that a run can be repeated exactly. */
  noise(out: Vector, seed: number): Vector {
    const [{ values }, next] = [out, Space.noiseFrom(seed)];
    for (let i = 0; i < values.length; i++) values[i] = next();
    return out;
  }

  /** For a vector kernel that is to run over another array. */
  extentOf({ length }: Float64Array): Extent {
    return extentOf(length / this.components, 16384);
  }

  /** The arguments for a matrix whose values are at an address. */
  store({ storage, startsAt, columnsAt }: Pattern, values: Address): Stored {
    return [values, storage === "bands" ? this.machine.allocate(4 * this.plan.bands!.stride) : startsAt, columnsAt];
  }

  matrix(pattern: Pattern): Matrix {
    const { address, values } = this.machine.reals(pattern.stored * this.components ** 2, 8);
    // A new page that is read before it is written costs two faults.
    this.machine.team.call("clear", this.extentOf(values), [address]);
    return { address, values, pattern, stored: this.store(pattern, address) };
  }

  /** Lets the nodes whose blocks are the same use one copy of them. The matrix must not change after this. */
  seal({ pattern, stored: [values, index] }: Pick<Matrix, "pattern" | "stored">, bits = 64): void {
    if (pattern.storage === "bands") this.machine.algebra[`find_alike_${bits}`]?.(this.nodes, values, index);
  }

  /** Runs a kernel over all nodes; see `Team.call`. */
  call<Name extends keyof Ranged>(name: Name, args: Ranged[Name], writes?: Address[], reaches?: Address): Pending {
    return this.machine.team.call(name, this.#extent, args, writes, reaches);
  }

  /** out = a·x + b·y + …; `out` may be one of them. */
  combine(out: Vector, ...terms: [a: number, x: Vector, ...more: (number | Vector)[]]): Vector {
    const args: [Address, ...number[]] = [out.address];
    for (const term of terms) args.push(typeof term === "number" ? term : term.address);
    this.call(COMBINE[terms.length / 2 - 1]!, args, [out.address]);
    return out;
  }

  dot(x: Vector, y: Vector): number {
    return this.call("dot", [x.address, y.address]).total;
  }

  /** The largest magnitude in some vectors, or NaN if there is one. */
  largest(...vectors: Vector[]): number {
    return Math.max(...vectors.map(({ address }) => this.call("largest", [address])).map((call) => call.largest));
  }

  isBelow(limit: number, ...vectors: Vector[]): boolean {
    return this.largest(...vectors) < limit;
  }

  /** Of the own unknowns, the first whose size is greatest or not a number, with that size. */
  worst(sizeOf: (unknown: number) => number): [unknown: number, size: number] {
    let [worst, most] = [0, -1];
    for (let i = 0; i < this.size && most < Infinity; i++) {
      if (this.owns(i) && !(sizeOf(i) <= most)) [worst, most] = [i, sizeOf(i)];
    }
    return [worst, most];
  }

  /** out = base + a·Ax, where `out` may be `base` but not `x`. An absent operator is zero. */
  apply(out: Vector, base: Vector, a: number, operator: Operator | undefined, x: Vector): Vector {
    if (!operator) return out === base ? out : this.combine(out, 1, base);
    if (isMatrix(operator)) this.multiply(out, base, a, operator, x);
    else this.call("scale", [out.address, base.address, a, operator.address, x.address], [out.address]);
    return out;
  }

  /** The same for a matrix. The total is xᵀAx. */
  multiply(out: Vector, base: Vector, a: number, matrix: Matrix, x: Vector): Pick<Pending, "total"> {
    const { pattern: { storage, filled }, stored } = matrix;
    if (!filled) {
      return this.call(
        MULTIPLY[storage],
        [...stored, out.address, base.address, a, x.address],
        [out.address],
        x.address,
      );
    }
    if (out !== base) this.combine(out, 1, base);
    const { algebra } = this.machine;
    return { total: algebra.add_listed(filled.values.length, filled.address, ...stored, out.address, a, x.address) };
  }

  /** A = diag(d) A, for a matrix in compressed rows. */
  scaleRows({ pattern, values }: Matrix, { values: d }: Vector): void {
    const [{ starts }, size] = [pattern.graph(), this.components];
    for (let node = 0; node < this.nodes; node++) {
      for (let at = starts[node]! * size ** 2; at < starts[node + 1]! * size ** 2; at++) {
        values[at]! *= d[node * size + at % size]!;
      }
    }
  }

  /** Calls `visit` with each unknown and the place of its diagonal entry. */
  eachDiagonal(pattern: Pattern, visit: (unknown: number, entry: number) => void): void {
    const size = this.components;
    for (let node = 0; node < this.nodes; node++) {
      const block = pattern.blockAt(node, node) * size * size;
      for (let i = 0; i < size; i++) visit(node * size + i, block + i * (size + 1));
    }
  }

  diagonal(operator: Operator): Vector {
    if (!isMatrix(operator)) return operator;
    const out = this.vector();
    const [own, all] = [out.values, operator.values];
    this.eachDiagonal(operator.pattern, (unknown, entry) => own[unknown] = all[entry]!);
    return out;
  }
}
