/** The vectors of one rank's share. A product first fetches the ghosts of its vector, and a sum leaves them out. */
import type { Buffer } from "../machine.ts";
import type { Method, Plan, Share } from "../plan.ts";
import type { Inverse } from "../porous/direct.ts";
import type { Solver } from "../solvers/solver.ts";
import { type Matrix, Space, type Vector } from "../system/space.ts";
import { type Cluster, placesOf } from "./cluster.ts";
import type { Route } from "./petsc.ts";
import { PetscInverse, PetscSolver } from "./solver.ts";

export class SharedSpace extends Space {
  readonly #share: Share;
  readonly #halo: Route;
  /** The unknowns of the ghosts, and room to keep four vectors' worth of them. */
  readonly #ghosts: Buffer<Int32Array>;
  readonly #kept: Buffer[];
  /** Over the mesh nodes, by width. */
  readonly #meshHalos = new Map<number, Route>();

  constructor(plan: Plan, override readonly peers: Cluster) {
    super(plan);
    const [{ nodes }, { machine, components: width }] = [this.#share = plan.share!, this], ghosts = placesOf(nodes, 0);
    this.#halo = peers.halo(nodes, width);
    this.#ghosts = machine.integers(
      new Int32Array(ghosts.length * width).map((_, i) => ghosts[Math.floor(i / width)]! * width + i % width),
    );
    this.#kept = [0, 1, 2, 3].map(() => machine.reals(ghosts.length * width));
  }

  override get wholeSize(): number {
    return this.#share.nodes.total * this.components;
  }

  override owns(unknown: number): boolean {
    return this.#share.nodes.owned[Math.floor(unknown / this.components)] === 1;
  }

  override fetch(vector: Vector): Vector {
    const { values } = vector;
    this.#halo.send(values, values);
    return vector;
  }

  override fetchAtMeshNodes(values: Float64Array): Float64Array {
    const [{ meshNodes }, halos] = [this.#share, this.#meshHalos], width = values.length / meshNodes.keys.length;
    (halos.get(width) ?? halos.set(width, this.peers.halo(meshNodes, width)).get(width)!).send(values, values);
    return values;
  }

  override clearGhosts(vector: Vector): Vector {
    this.machine.algebra.clear_at(this.#ghosts.values.length, vector.address, this.#ghosts.address);
    return vector;
  }

  override overOwn(vectors: readonly Vector[], work: () => number): number {
    const [{ machine }, { address: list, values: { length } }] = [this, this.#ghosts], distinct = [...new Set(vectors)];
    distinct.forEach((own, i) => {
      machine.algebra.permute(length, list, own.address, this.#kept[i]!.address);
      this.clearGhosts(own);
    });
    const result = work();
    distinct.forEach((own, i) => machine.algebra.unpermute(length, list, own.address, this.#kept[i]!.address));
    return result;
  }

  /** As the whole would have it. */
  override noise(out: Vector, seed: number): Vector {
    const [{ values }, { keys }, width, next] = [out, this.#share.nodes, this.components, Space.noiseFrom(seed)];
    for (let node = 0, key = 0; node < keys.length; key++) {
      for (let i = 0; i < width; i++) values[node * width + i] = next();
      if (key === keys[node]) node++;
    }
    return out;
  }

  override dot(x: Vector, y: Vector): number {
    return this.peers.sum(this.overOwn([x, y], () => super.dot(x, y)));
  }

  override largest(...vectors: Vector[]): number {
    return this.peers.most(this.overOwn(vectors, () => super.largest(...vectors)));
  }

  override isBelow(limit: number, ...vectors: Vector[]): boolean {
    // Ghosts are seldom large, and to leave them out would take another pass over the memory.
    return this.peers.most(super.largest(...vectors)) < limit || this.largest(...vectors) < limit;
  }

  override multiply(out: Vector, base: Vector, a: number, matrix: Matrix, x: Vector): { total: number } {
    super.multiply(out, base, a, matrix, this.fetch(x));
    const total = () => (this.dot(x, out) - (base === this.zero ? 0 : this.dot(x, base))) / a;
    return {
      get total() {
        return total();
      },
    };
  }

  override solver(matrix: Matrix, free: Vector, method: Method, tolerance: number): Solver {
    return new PetscSolver(this, matrix, free, method, tolerance);
  }

  override inverse(method: Method): Inverse {
    return new PetscInverse(this, method);
  }
}
