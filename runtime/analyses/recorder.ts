/** Takes the probes and the saved fields from the state, and stops a run that has blown up. */
import { errorOf, placeOf, RunError, seconds } from "../fault.ts";
import { ENERGIES, type FieldPlan, shownOf } from "../plan.ts";
import type { Space, Vector } from "../system/space.ts";
import { blowUp, RUNAWAY, type State, type System } from "../system/system.ts";
import { Ledger } from "./ledger.ts";

/** A field at the mesh nodes or at the particles, with its components side by side. */
export interface Field extends FieldPlan {
  readonly values: Float64Array;
}

/** Hears of a run as it goes. The arrays are valid only during the call. */
export interface Listener {
  /** The probes, in SI. */
  row?(time: number, values: Float64Array): void;
  /** For a mode, `time` is its number. */
  fields?(time: number, fields: readonly Field[], kind: "state" | "mode"): void;
}

/** The strain energy of a sound run stays below this many times the input. */
const GROWTH = 10;

export interface Row {
  readonly time: number;
  /** How long it is until the next. */
  readonly step: number;
  /** It ends a stage. */
  readonly last?: boolean;
  /** In place of the stage's loads. */
  readonly force?: Vector;
  /** Whether the ledger's stored energies are up to date, as they are unless this is false. */
  readonly sampled?: boolean;
  /** No fields are saved with it. */
  readonly unsaved?: boolean;
}

type Reacting = Pick<System, "reactions"> & Partial<Pick<System, "loads">>;

export class Recorder {
  readonly times: number[] = [];
  readonly histories: number[][];
  /** Some times, and then each of the `ENERGIES` at those. */
  readonly energies: number[][] = [[], ...ENERGIES.map(() => [])];
  /** In Hz. */
  readonly frequencies: number[] = [];
  /** The next time at which each `save` is due. */
  readonly due: number[];
  readonly ledger: Ledger;
  readonly needsAcceleration: boolean;
  readonly needsEnergy: boolean;
  /** The loads of the last row, if a probe reads reactions. */
  readonly force: Vector;
  /** Under a relaxation time: the heat that was coming in when the last stage ended. */
  readonly inflow: Vector | undefined;
  readonly #reactions: Vector | undefined;
  readonly #row: Float64Array;
  /** What the probes and the saved fields of a share need of the ghosts. */
  readonly #read: readonly Vector[];
  readonly #observe: (...vectors: number[]) => void;

  constructor(readonly space: Space, readonly state: State, readonly listener: Listener) {
    const { machine, plan: { probes, saves, heat, share, porous } } = space;
    const rates = [[state.v, "velocity"], [state.a, "acceleration"]] as const;
    this.#read = share
      ? [state.u, ...rates.filter(([, name]) => porous || probes.reads.includes(name)).map(([own]) => own)]
      : [];
    this.inflow = heat?.relaxation ? space.vector() : undefined;
    this.histories = probes.columns.map(() => []);
    this.ledger = new Ledger(space, state);
    this.#reactions = probes.reads.includes("reaction") ? space.vector() : undefined;
    this.force = space.vector();
    this.needsAcceleration = probes.reads.includes(heat?.relaxation === 0 ? "velocity" : "acceleration") ||
      probes.reads.includes("reaction");
    this.needsEnergy = probes.reads.includes("energy");
    this.#row = machine.view(probes.row, probes.columns.length);
    this.#observe = machine.kernel(probes.kernel);
    this.due = saves.map(() => 0);
  }

  /** Throws if the state is not finite, naming the load or support that made it so if there is one. */
  check(system: System, time: number, before = time): void {
    const { space, state: { u, v } } = this;
    if (space.isBelow(RUNAWAY, u, v)) return;
    const [worst, size] = space.worst((i) => Math.abs(u.values[i]!) + Math.abs(v.values[i]!));
    const error = blowUp(space.plan, time, worst, "check the size of the loads and initial values");
    throw system.runaway(before, time) ?? errorOf(space.peers.agree(error, size)!);
  }

  /** Throws if the body holds far more energy than has ever gone into it. */
  checkGrowth(time: number, cure: string): void {
    const { space, space: { plan }, state: { v: { values } }, energies: [, , strains, inputs] } = this;
    if (!(strains!.at(-1)! > GROWTH * inputs!.reduce((a, b) => Math.max(a, b), 1e-200))) return;
    const [worst, size] = space.worst((i) => Math.abs(values[i]!));
    const message = `the run is unstable: it gains energy from nowhere at t = ${seconds(plan, time, 6)}, in ${
      placeOf(plan, worst)
    }`;
    throw errorOf(space.peers.agree(new RunError("blow-up", message, cure), size)!);
  }

  /** Fills the row. Each rank of a share first sums over its own cells. */
  #probe(): void {
    const { space, space: { machine, peers, plan: { share, probes: { subtotals = [] } } }, state: { u, v, a } } = this;
    const observe = (isJoined: number) =>
      this.#observe(u.address, v.address, a.address, this.#reactions?.address ?? 0, isJoined);
    this.#read.forEach((vector) => space.fetch(vector));
    observe(0);
    if (!share || subtotals.length === 0) return;
    const slots = subtotals.map(({ address }) => machine.view(address, 2)),
      all = peers.all(slots.flatMap((own) => [...own]));
    subtotals.forEach(({ join }, i) => {
      const joined = join === "add" ? (x: number, y: number) => x + y : Math[join];
      for (const lane of [0, 1]) slots[i]![lane] = all.map((own) => own[2 * i + lane]!).reduce((x, y) => joined(x, y));
    });
    observe(1);
  }

  record(system: Reacting, { time, step, last, force, sampled = true, unsaved }: Row): void {
    const { space, listener } = this;
    const reactions = this.#reactions;
    if (reactions) {
      system.reactions(
        reactions,
        space.combine(this.force, 1, force ?? system.loads?.at(time) ?? space.zero),
        this.state,
      );
    }
    space.time = time;
    this.#probe();
    this.times.push(time);
    for (let i = 0; i < this.#row.length; i++) this.histories[i]!.push(this.#row[i]! + 0);
    if (sampled) this.energies.forEach((list, i) => list.push(this.ledger.values[i - 1] ?? time));
    listener.row?.(time, this.#row);

    const { saves } = space.plan;
    if (saves.length === 0 || unsaved) return;
    const due = saves.filter(({ every }, i) => {
      // The step nearest to each multiple of `every` is saved.
      if (every !== undefined && time + step / 2 <= this.due[i]! && !last) return false;
      if (every !== undefined) this.due[i] = (Math.floor((time + step / 2) / every) + 1) * every;
      return true;
    });
    this.save(time, due.flatMap((save) => save.fields), "state");
  }

  save(time: number, fields: readonly FieldPlan[], kind: "state" | "mode"): void {
    const distinct = [...new Map(fields.map((field) => [field.name, field])).values()];
    if (distinct.length > 0) {
      this.listener.fields?.(time, distinct.map((field) => ({ ...field, values: this.#atNodes(field) })), kind);
    }
  }

  /** A node that no cell uses gets zeros. */
  atMeshNodes({ values }: Vector): Float64Array {
    const { owners, components: { length: size } } = this.space.plan;
    const out = new Float64Array(owners.length * size);
    for (let node = 0; node < owners.length; node++) {
      for (let i = 0; i < size; i++) {
        out[node * size + i] = owners[node]! < 0 ? 0 : values[owners[node]! * size + i] ?? 0;
      }
    }
    return out;
  }

  /** Strain and stress are averaged over the cells around each node. */
  #atNodes({ state, offset, components: { length: size }, kernels }: FieldPlan): Float64Array {
    const { space: { machine, plan }, state: { u, v, a } } = this,
      count = shownOf(plan)?.count ?? plan.owners.length;
    if (!kernels) {
      const values = this.atMeshNodes(this.state[state!]);
      return offset ? values.map((value) => value + offset) : values;
    }
    return machine.scoped(() => {
      const sums = machine.reals(count * (size + 1));
      for (const kernel of kernels) machine.kernel(kernel)(sums.address, u.address, v.address, a.address);
      return this.space.fetchAtMeshNodes(new Float64Array(count * size).map((_, i) => {
        const row = Math.floor(i / size) * (size + 1);
        return sums.values[row + i % size]! / (sums.values[row + size]! || 1);
      }));
    });
  }
}
