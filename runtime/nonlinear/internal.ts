/** The cells' forces in a nonlinear model: tried at any displacement, and committed once a step stands. */
import type { Buffer } from "../machine.ts";
import { type Block, HEADER, type Nonlinear } from "../plan.ts";
import type { Weights } from "../system/cells.ts";
import type { Space, Vector } from "../system/space.ts";
import { extentOf } from "../threads/team.ts";

/** What the cells give at one displacement. */
interface Outcome {
  readonly u: Vector;
  readonly force: Vector;
  readonly records: Buffer;
  energy: number;
  dissipated: number;
}

/** A cell of a block. */
export type CellIndex = readonly [block: Block, cell: number];

export class Internal {
  trial: Outcome;
  committed: Outcome;
  /** The records at the last static equilibrium, if an integrator will need them. */
  readonly resting: Buffer | undefined;
  /** Counts the commits. */
  version = 0;
  #dissipated = 0;
  readonly #one: Buffer;
  readonly #header: DataView;

  constructor(readonly space: Space, { header, size }: Nonlinear) {
    const { machine, plan: { stages } } = space;
    const outcome = () => ({
      u: space.vector(),
      force: space.vector(),
      records: machine.reals(size),
      energy: 0,
      dissipated: 0,
    });
    [this.trial, this.committed, this.#one] = [outcome(), outcome(), machine.reals(1)];
    const isFiltered = stages.some(({ analysis, integrator }) =>
      analysis.kind === "time" && integrator.kind === "material_defined"
    );
    this.resting = isFiltered ? machine.reals(size) : undefined;
    this.#one.values[0] = 1;
    this.#header = new DataView(machine.view(header, 1).buffer, header, HEADER.size);
    this.evaluate(space.zero, Infinity);
    this.commit();
  }

  #aim({ address }: Vector, rate: number): void {
    this.space.machine.team.settle();
    this.#header.setUint32(HEADER.u, address, true);
    this.#header.setUint32(HEADER.committed, this.committed.records.address, true);
    this.#header.setUint32(HEADER.trial, this.trial.records.address, true);
    this.#header.setFloat64(HEADER.rate, rate, true);
  }

  /** out += Σ wₑfₑ. */
  add(out: Vector, records: Buffer, weights?: Weights): Vector {
    const { machine, plan } = this.space;
    plan.blocks.forEach((block, b) =>
      machine.scoped(() => {
        const own = weights ? machine.reals(block.count) : this.#one;
        if (weights) own.values.forEach((_, cell, all) => all[cell] = weights(block, cell, b));
        machine.kernel(block.response!.gather)(out.address, records.address, own.address, weights ? 8 : 0);
      })
    );
    return out;
  }

  #gather(outcome: Outcome): void {
    for (const slot of [HEADER.energy, HEADER.dissipated]) this.#header.setFloat64(slot, 0, true);
    outcome.force.values.fill(0);
    this.add(outcome.force, outcome.records);
    outcome.energy = this.#header.getFloat64(HEADER.energy, true);
    outcome.dissipated = this.#header.getFloat64(HEADER.dissipated, true);
  }

  /** Makes `trial`, at which the tangent is then taken too. False if a cell is inverted. See `HEADER` for the rate. */
  evaluate(u: Vector, rate: number): boolean {
    const { machine: { team }, plan } = this.space;
    this.#aim(this.space.combine(this.trial.u, 1, u), rate);
    for (const { response, count } of plan.blocks) {
      team.call(response!.update, extentOf(count, plan.nonlinear!.isDear ? 1 : 64), []);
    }
    this.#gather(this.trial);
    return Number.isFinite(this.trial.energy);
  }

  /** Makes the tangent that of unloading from the committed state. */
  revert(): void {
    this.#aim(this.committed.u, Infinity);
  }

  /** Runs `work` while the tangent is that of the body at rest, before any load or flow. */
  atRest(work: () => void): void {
    const { machine, zero } = this.space;
    machine.scoped(() => {
      const records = machine.reals(this.committed.records.values.length);
      this.#aim(zero, Infinity);
      this.#header.setUint32(HEADER.committed, records.address, true);
      work();
      this.revert();
    });
  }

  commit(): void {
    [this.trial, this.committed] = [this.committed, this.trial];
    this.#dissipated += this.committed.dissipated;
    this.version++;
    this.revert();
  }

  restore(u: Vector, records: Float64Array): void {
    this.space.combine(this.committed.u, 1, u);
    this.committed.records.values.set(records);
    this.#gather(this.committed);
    this.version++;
  }

  /** A function that brings back the committed state as it is now. */
  mark(): () => void {
    const [u, records, dissipated] = [
      this.committed.u.values.slice(),
      this.committed.records.values.slice(),
      this.#dissipated,
    ];
    return () => {
      this.committed.u.values.set(u);
      this.restore(this.committed.u, records);
      this.#dissipated = dissipated;
      this.revert();
    };
  }

  /** The plastic work since this was last asked. */
  takeDissipated(): number {
    const amount = this.#dissipated;
    this.#dissipated = 0;
    return amount;
  }

  /** The most that an edge has changed since another displacement, as a share of its length. */
  drift(since: Vector): number {
    const { machine: { team }, plan } = this.space;
    const args = [this.committed.u.address, since.address];
    return Math.max(
      ...plan.blocks.map(({ response, count }) => team.call(response!.drift!, extentOf(count, 1024), args).largest),
    );
  }

  /** The first cell that the last trial has inverted. */
  inverted(): CellIndex | undefined {
    const { values } = this.trial.records;
    for (const block of this.space.plan.blocks) {
      const [{ offset, stride }, energy] = [block.response!, block.nodesPerCell * this.space.components];
      for (let cell = 0; cell < block.count; cell++) {
        if (!Number.isFinite(values[offset + cell * stride + energy])) return [block, cell];
      }
    }
  }
}
