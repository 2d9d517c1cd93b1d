/** The inside of a meshless body: its matrices, its laws, and the nodes that come and go. */
import { errorOf } from "../fault.ts";
import type { Address, Assembly, CloudPlan, Meshless, Porous, Sweep } from "../plan.ts";
import { type Factors, PorousCells } from "../porous/cells.ts";
import type { Matrix, Space, Vector } from "../system/space.ts";
import { extentOf } from "../threads/team.ts";
import { sparseError } from "./faults.ts";
import { cloudPattern } from "./pattern.ts";

/** The corrections of a fit: from nothing, and from the coefficients of nearly the same nodes. */
const [MOST_FITS, MOST_REFITS] = [200, 30];

/** What a checkpoint needs besides the records of the laws. */
function remembered({ machine }: Space, { rim, clouds }: Meshless): Float64Array[] {
  return [
    machine.view(rim.values, rim.slots),
    ...clouds.flatMap((own) => own.renew ? [machine.view(own.presence, own.points.length / 3)] : []),
  ];
}

export class Clouds extends PorousCells {
  /** The state is that of a checkpoint, and no stage has taken it over yet. */
  isRestored = false;
  readonly #matrices: Partial<Record<keyof Meshless["matrices"], Matrix>> = {};
  readonly #x: Vector;
  readonly #remembered: Float64Array[];

  /** Throws a `RunError` where too few nodes reach. */
  constructor(space: Space, porous: Porous, readonly meshless: Meshless) {
    const { matrices, tangents } = meshless;
    const all = [
      ...Object.values(matrices).flat(),
      ...tangents,
      ...space.plan.stages.flatMap(({ sides }) => [...sides!.K, ...sides!.D]),
    ];
    // Only a run in time takes checkpoints.
    const more = space.plan.stages.some(({ analysis }) => analysis.kind === "time")
      ? [space.zero.values, space.zero.values, ...remembered(space, meshless)]
      : [];
    super(space, porous, cloudPattern(space, porous, all), more.reduce((sum, own) => sum + own.length, porous.kept));
    [this.#x, this.#remembered] = [space.vector(), more.slice(2)];
    for (const [name, own] of Object.entries(matrices)) {
      if (own.length > 0) this.#matrices[name as "K"] = space.matrix(this.pattern);
    }
    space.time = 0;
    this.#renew();
    this.#assemble();
  }

  sweep(sweeps: readonly Sweep[], ...args: number[]): void {
    for (const { kernel, items, apart } of sweeps) {
      this.space.machine.team.call(kernel, apart ? extentOf(items, 32) : { items, chunk: items }, args);
    }
  }

  add(matrix: Matrix, assemblies: readonly Assembly[], weight = 1): void {
    this.sweep(assemblies, ...matrix.stored, weight);
  }

  presenceOf({ presence, points }: CloudPlan): Float64Array {
    return this.space.machine.view(presence, points.length / 3);
  }

  /** Throws if a kernel has met a point that too few nodes reach. */
  check(): void {
    const { machine, plan, peers } = this.space;
    const [number, ...point] = machine.view(this.meshless.fault, 1 + plan.dimension),
      cloud = this.meshless.clouds[number! - 1];
    const fault = peers.agree(cloud && sparseError(plan, cloud, this.presenceOf(cloud), point));
    if (fault) throw errorOf(fault);
  }

  /** Sums each row of a field's own block onto its diagonal. */
  #lump({ values, pattern }: Matrix, { first, end }: CloudPlan): void {
    for (let row = first; row < end; row++) {
      const own = values.subarray(pattern.blockAt(row, first), pattern.blockAt(row, end)),
        sum = own.reduce((a, b) => a + b, 0);
      own.fill(0);
      values[pattern.blockAt(row, row)] = sum;
    }
  }

  #assemble(): void {
    const { matrices, clouds, keeps } = this.meshless;
    for (const [name, matrix] of Object.entries(this.#matrices)) {
      matrix.values.fill(0);
      this.add(matrix, matrices[name as "K"]);
      for (const cloud of name === "M" || name === "S" ? clouds : []) if (cloud.lumped) this.#lump(matrix, cloud);
    }
    this.sweep(keeps);
    this.check();
  }

  /** U where it is the state, and V elsewhere. The vector is valid until the next call. */
  stateOf({ u, v }: Record<"u" | "v", Vector>): Vector {
    const { space, solid } = this;
    return space.apply(this.#x, space.apply(this.#x, v, -1, solid, v), 1, solid, u);
  }

  protected override respond(): undefined {
    const [{ space, space: { zero }, trial, trial: { q, g, v } }, { K, D, S, M }] = [this, this.#matrices];
    const x = this.stateOf(trial);
    space.apply(q, space.apply(q, zero, 1, S, x), 1, M, v);
    space.apply(g, space.apply(g, zero, 1, K, x), 1, D, v);
    this.sweep(this.meshless.responses, g.address);
  }

  /** Each part of the records' tail, with the array that it keeps. */
  #eachKept(visit: (tail: Float64Array, own: Float64Array) => void): void {
    const { q, g, records } = this.committed;
    let at = this.porous.kept;
    for (const own of this.#remembered.length > 0 ? [q.values, g.values, ...this.#remembered] : []) {
      visit(records.values.subarray(at, at += own.length), own);
    }
  }

  override commit(): void {
    if (this.latest !== this.committed) this.sweep(this.meshless.followers);
    super.commit();
    this.#eachKept((tail, own) => tail.set(own));
    this.check();
  }

  override restore(u: Vector, records: Float64Array): void {
    this.space.combine(this.committed.u, 1, u);
    this.committed.records.values.set(records);
    this.#eachKept((tail, own) => own.set(tail));
    if (this.#remembered.length > 1) this.#assemble();
    this.isRestored = true;
  }

  /** Adds to a matrix another of the same pattern, whose columns before `firstFlux` take one factor and the rest another. */
  #addColumns({ values }: Matrix, other: Matrix | undefined, ofSolid = 0, ofRest = 0): void {
    if (!other || (ofSolid === 0 && ofRest === 0)) return;
    const [{ columns }, { firstFlux }, own] = [this.pattern.graph(), this.porous, other.values];
    for (let at = 0; at < own.length; at++) values[at]! += (columns[at]! < firstFlux ? ofSolid : ofRest) * own[at]!;
  }

  /** The part of the tangent that q gives. */
  addStorage(matrix: Matrix, { qU, qV }: Factors): void {
    this.#addColumns(matrix, this.#matrices.S, qU, qV);
    this.#addColumns(matrix, this.#matrices.M, qV);
  }

  /** Writes the part that g gives. */
  override tangent(matrix: Matrix, { gU = 0, gV, gVu }: Factors, isElastic = false): Matrix {
    matrix.values.fill(0);
    this.#addColumns(matrix, this.#matrices.K, gU, gV);
    this.#addColumns(matrix, this.#matrices.D, gVu);
    if (!isElastic) this.add(matrix, this.meshless.tangents, gU);
    return matrix;
  }

  /** The accelerations that some forces give to the sums of the mass's rows. */
  accelerate(out: Vector, force: Vector): void {
    const masses = this.space.apply(out, this.space.zero, 1, this.#matrices.M, this.solid).values;
    masses.forEach((mass, i) => masses[i] = mass > 0 ? force.values[i]! / mass : 0);
  }

  #atNodes(out: Vector, x: Address): Vector {
    this.sweep(this.meshless.clouds.flatMap(({ atNodes }) => atNodes ?? []), out.address, x);
    return out;
  }

  /**
   * Corrects the coefficients `x` until the fields have the given values at the nodes. Smooth errors go at once, while those
   * that the functions can hardly show are left alone, where a solve would blow them up.
   */
  fit(x: Vector, wanted: Vector, most = MOST_FITS): void {
    const { space, meshless: { clouds } } = this;
    space.machine.scoped(() => {
      const [present, miss] = [space.vector(), space.vector()];
      for (const cloud of clouds) {
        this.presenceOf(cloud).forEach((is, node) =>
          present.values.fill(is, cloud.first + node * cloud.size, cloud.first + (node + 1) * cloud.size)
        );
      }
      for (const { first, end } of clouds) for (let i = first; i < end; i++) x.values[i]! *= present.values[i]!;
      for (const cloud of clouds.filter(({ atNodes }) => atNodes)) {
        for (let [n, before] = [0, Infinity]; n < most; n++) {
          this.sweep([cloud.atNodes!], miss.address, x.address);
          const [own, goal, mask, coefficients] = [miss, wanted, present, x].map(({ values }) =>
            values.subarray(cloud.first, cloud.end)
          ) as [Float64Array, Float64Array, Float64Array, Float64Array];
          const square = own.reduce((sum, value, i) => sum + (own[i] = mask[i]! * (goal[i]! - value)) ** 2, 0);
          if (!(square < before) || square === 0) break;
          own.forEach((value, i) => coefficients[i]! += value);
          before = square;
        }
      }
    });
    this.check();
  }

  #renew(): void {
    for (const { renew } of this.meshless.clouds) if (renew) this.space.machine.kernel(renew)();
  }

  /**
   * Adds and removes nodes for the time on the clock, and carries the committed state over: the fields by their values at the
   * nodes, and the fluid by its content at the Gauss points. True if there were any.
   */
  renew(rate: number): boolean {
    const { space, meshless: { clouds, content }, porous: { firstPressure } } = this;
    const arrays = clouds.filter(({ renew }) => renew).map((cloud) => this.presenceOf(cloud));
    const [old, put] = [
      arrays.map((own) => own.slice()),
      (all: Float64Array[]) => all.forEach((own, i) => arrays[i]!.set(own)),
    ];
    this.#renew();
    if (arrays.every((own, i) => own.every((is, node) => is === old[i]![node]))) return false;
    const fresh = arrays.map((own) => own.slice());
    put(old);
    space.machine.scoped(() => {
      const [{ u, v }, fluid] = [this.committed, space.machine.reals(content?.points ?? 0)];
      const wanted = [u, v].map(({ address }) => this.#atNodes(space.vector(), address));
      this.sweep(content?.samples ?? [], fluid.address, this.stateOf(this.committed).address);
      const starts = [u, v].map((own, i) => {
        const start = space.combine(space.vector(), 1, own);
        for (const unknown of this.absent()) start.values[unknown] = wanted[i]!.values[unknown]!;
        return start;
      });
      put(fresh);
      this.#assemble();
      starts.forEach((start, i) => this.fit(start, wanted[i]!, MOST_REFITS));
      this.evaluate(starts[0]!, starts[1]!, rate);
      if (content) {
        this.trial.q.values.fill(0, firstPressure), this.sweep(content.spreads, this.trial.q.address, fluid.address);
      }
    });
    return true;
  }

  /** The unknowns of the nodes that are not there. */
  absent(): number[] {
    return this.meshless.clouds.filter(({ renew }) => renew).flatMap((cloud) =>
      Array.from({ length: cloud.end - cloud.first }, (_, i) => i).filter((i) =>
        !this.presenceOf(cloud)[Math.floor(i / cloud.size)]
      ).map((i) => cloud.first + i)
    );
  }
}
