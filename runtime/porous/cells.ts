/** The cells of saturated soil: their q and g at any state, their tangent, and the state that has been committed. */
import type { Buffer } from "../machine.ts";
import type { CellIndex } from "../nonlinear/internal.ts";
import { FACTORS, HEADER, MEASURES, type Porous, POROUS_HEADER } from "../plan.ts";
import type { Pattern } from "../system/pattern.ts";
import { sumsOf } from "../system/peers.ts";
import type { Matrix, Space, Vector } from "../system/space.ts";
import { extentOf } from "../threads/team.ts";
import { patternOf } from "./pattern.ts";

/** What the cells give at one state. */
export interface Outcome extends Readonly<Record<"u" | "v" | "q" | "g", Vector>> {
  readonly records: Buffer;
  energy: number;
  dissipated: number;
}

/** See `POROUS_HEADER`, and for `flow` the `Balance`. */
export type Factors = Partial<Record<typeof FACTORS[number] | "flow", number>>;

export class PorousCells {
  trial: Outcome;
  committed: Outcome;
  /** The one of them that was written last. */
  latest: Outcome;
  /** 1 for the unknowns of u, else 0. */
  readonly solid: Vector;
  /** The plastic work that the ledger has not taken yet. */
  dissipated = 0;
  #rate = Infinity;
  readonly #one: Buffer;
  /** The records of cells that have never moved. */
  readonly #untouched: Buffer | undefined;
  readonly #header: DataView;

  /** `kept` is the length of the records. */
  constructor(
    readonly space: Space,
    readonly porous: Porous,
    readonly pattern: Pattern = patternOf(space, porous),
    kept = porous.kept,
  ) {
    const { machine } = space;
    const outcome = () => ({
      u: space.vector(),
      v: space.vector(),
      q: space.vector(),
      g: space.vector(),
      records: machine.reals(kept),
      energy: 0,
      dissipated: 0,
    });
    [this.trial, this.committed, this.solid, this.#one] = [
      outcome(),
      this.latest = outcome(),
      space.vector(),
      machine.reals(1),
    ];
    this.solid.values.fill(1, 0, porous.firstFlux);
    this.#one.values[0] = 1;
    this.#untouched = porous.plastic && porous.blocks.length > 0 ? machine.reals(porous.kept) : undefined;
    this.#header = new DataView(machine.view(porous.header, 1).buffer, porous.header, POROUS_HEADER.size);
    this.revert();
  }

  get gravity(): Float64Array {
    return this.space.machine.view(this.porous.header + POROUS_HEADER.gravity, this.space.plan.dimension);
  }

  #aim({ u, v }: Pick<Outcome, "u" | "v">, rate: number, past = this.committed.records): void {
    this.space.machine.team.settle();
    const addresses = [[HEADER.u, u], [POROUS_HEADER.v, v], [HEADER.committed, past], [
      HEADER.trial,
      this.trial.records,
    ]] as const;
    for (const [slot, { address }] of addresses) this.#header.setUint32(slot, address, true);
    this.#header.setFloat64(HEADER.rate, rate, true);
  }

  /** Those that other ranks count, or else the rest. */
  #blocks(areGhosts: boolean): Porous["blocks"] {
    return this.porous.blocks.filter((_, b) => Boolean(this.space.plan.blocks[b]!.piece?.isGhost) === areGhosts);
  }

  #gather(outcome: Outcome): void {
    [outcome.q, outcome.g].forEach((out, half) => {
      out.values.fill(0);
      for (const isGhost of [true, false]) {
        for (const slot of [HEADER.energy, HEADER.dissipated]) this.#header.setFloat64(slot, 0, true);
        for (const { gathers } of this.#blocks(isGhost)) {
          this.space.machine.kernel(gathers[half]!)(out.address, outcome.records.address, this.#one.address, 0);
        }
      }
    });
    outcome.energy = this.space.peers.sum(this.#header.getFloat64(HEADER.energy, true));
    outcome.dissipated = this.#header.getFloat64(HEADER.dissipated, true);
  }

  /** Makes `trial`. Returns the first cell that is inverted, or whose pores have closed. See `HEADER` for the rate. */
  evaluate(u: Vector, v: Vector, rate: number): CellIndex | undefined {
    const { space, trial } = this;
    space.fetch(space.combine(trial.u, 1, u));
    space.fetch(space.combine(trial.v, 1, v));
    this.#aim(this.latest = trial, this.#rate = rate);
    return this.respond();
  }

  protected respond(): CellIndex | undefined {
    const { space, porous: { blocks }, trial } = this;
    for (const { update, count } of blocks) {
      space.machine.team.call(update, extentOf(count, this.porous.isDear ? 1 : 32), []);
    }
    this.#gather(trial);
    if (Number.isFinite(trial.energy)) return undefined;
    const found = this.#unsound();
    return space.peers.any(found !== undefined) ? found ?? [space.plan.blocks[0]!, 0] : undefined;
  }

  #unsound(): CellIndex | undefined {
    for (const [b, { offset, stride, count, unknowns }] of this.porous.blocks.entries()) {
      for (let cell = 0; cell < count; cell++) {
        if (!Number.isFinite(this.trial.records.values[offset + cell * stride + 2 * unknowns.length / count])) {
          return [this.space.plan.blocks[b]!, cell];
        }
      }
    }
  }

  /** Forgets the trial. Probes read the state that this leaves. */
  revert(): void {
    this.#aim(this.latest = this.committed, this.#rate = Infinity);
  }

  commit(): void {
    if (this.latest === this.committed) return;
    [this.trial, this.committed] = [this.committed, this.trial];
    this.dissipated += this.committed.dissipated;
    this.revert();
  }

  restore(u: Vector, records: Float64Array): void {
    this.space.combine(this.committed.u, 1, u);
    this.committed.records.values.set(records);
    this.#gather(this.committed);
  }

  /** Writes the tangent at the latest state, or the elastic one at rest. */
  tangent(matrix: Matrix, factors: Factors, isElastic = false): Matrix {
    matrix.values.fill(0);
    for (const name of FACTORS) this.#header.setFloat64(POROUS_HEADER[name], factors[name] ?? 0, true);
    if (isElastic) this.#aim({ u: this.space.zero, v: this.space.zero }, Infinity, this.#untouched);
    for (const { tangent } of this.porous.blocks) this.space.machine.kernel(tangent)(...matrix.stored);
    this.#aim(this.latest, this.#rate);
    return matrix;
  }

  /** Between steps only. */
  measure(u: Vector, v: Vector): Record<typeof MEASURES[number], number> {
    const sums = this.space.machine.view(this.porous.header + POROUS_HEADER.measured, MEASURES.length).fill(0);
    this.#aim({ u, v }, Infinity);
    for (const { measure } of this.#blocks(false)) this.space.machine.kernel(measure!)();
    this.revert();
    const totals = sumsOf(this.space.peers, [...sums]);
    return Object.fromEntries(MEASURES.map((name, i) => [name, totals[i]!])) as ReturnType<PorousCells["measure"]>;
  }
}
