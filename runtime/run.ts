/** A run in progress. */
import { findEquilibrium, findModes, type Pause, type StageRun, stepThroughTime } from "./analyses/analyses.ts";
import { type Listener, Recorder } from "./analyses/recorder.ts";
import { type Fault, MemoryError, RunError } from "./fault.ts";
import { Clouds } from "./meshless/clouds.ts";
import { MeshlessSystem } from "./meshless/system.ts";
import type { Tally } from "./nonlinear/newton.ts";
import { followEquilibria } from "./nonlinear/statics.ts";
import { MeshNodes } from "./particles/nodes.ts";
import { moveParticles } from "./particles/stages.ts";
import { ENERGIES } from "./plan.ts";
import { consolidate, drain } from "./porous/stages.ts";
import { PorousSystem } from "./porous/system.ts";
import type { Simulation } from "./simulation.ts";
import type { Solver } from "./solvers/solver.ts";
import type { Vector } from "./system/space.ts";
import { System } from "./system/system.ts";

export interface StageProgress {
  steps: number;
  solver: Solver["kind"] | undefined;
  newton?: Tally;
  warning?: Pick<Fault, "code" | "message" | "cure">;
}

/** All that a run needs in order to go on to the same bits. Vectors are given at the mesh nodes, or for saturated soil cell by cell. */
export interface Snapshot {
  /** For each stage that has begun; the last is the one to go on with. */
  readonly stages: readonly StageProgress[];
  readonly arrays: Readonly<Record<string, Float64Array>>;
}

/** A snapshot does not fit the model that it claims to be of. */
export class SnapshotError extends Error {
  readonly code = "checkpoint";
  readonly cure = "run without `--resume` to start again";

  constructor(fault: string) {
    super(`the checkpoint is damaged: ${fault}`);
  }
}

/** Without `length`, it may have any. */
export function arrayOf({ arrays }: Snapshot, name: string, length?: number): Float64Array {
  const array = arrays[name];
  if (array && array.length === (length ?? array.length)) return array;
  throw new SnapshotError(array ? `\`${name}\` has ${array.length} values, not ${length}` : `it has no \`${name}\``);
}

export class Run {
  readonly recorder: Recorder;
  readonly stages: StageProgress[] = [];
  /** Why it stopped early, if it did. */
  failure: Fault | undefined;
  readonly #pauses: Generator<Pause>;
  #pause: Pause | undefined;

  /** A simulation can be run once, and only if none of its faults is an error. */
  constructor(readonly simulation: Simulation, listener: Listener = {}, from?: Snapshot) {
    this.recorder = new Recorder(simulation.space, simulation.state, listener);
    if (from) this.#restore(from);
    this.#pauses = this.#stages(from);
  }

  /** What the stages have found doubtful. */
  get warnings(): Fault[] {
    return this.stages.flatMap(({ warning }, i) =>
      warning ? [{ ...warning, severity: "warning" as const, site: this.simulation.plan.stages[i]!.analysis.site }] : []
    );
  }

  /** By the name of the column, in SI. */
  get histories(): Map<string, readonly number[]> {
    return new Map(this.simulation.plan.probes.columns.map((name, i) => [name, this.recorder.histories[i]!]));
  }

  *#stages(from: Snapshot | undefined): Generator<Pause> {
    const { space, cells, soil, swarm, engine, state, schedule } = this.simulation;
    const first = from ? from.stages.length - 1 : 0;
    for (const [index, scheduled] of [...schedule.entries()].slice(first)) {
      const release = space.machine.mark();
      const progress = this.stages[index] ??= { steps: 0, solver: undefined };
      const { steps: done } = progress;
      space.stageStart = scheduled.start;
      cells?.forces?.begin(scheduled.stage.followers, scheduled.start);
      const common: Omit<StageRun, "system"> = {
        ...scheduled,
        recorder: this.recorder,
        tally: (soil ?? swarm ?? cells?.forces) && (progress.newton ??= { iterations: 0, mostIterations: 0, cuts: 0 }),
        warn: (warning) => progress.warning = warning,
      };
      const restore = (guesses: readonly Vector[], notes?: Float64Array) => {
        guesses.forEach((guess, i) => from!.arrays[`guess ${i}`] && this.#put(guess, from!, `guess ${i}`));
        notes?.set(arrayOf(from!, "notes", notes.length));
      };
      const [{ kind }, resume] = [scheduled.stage.analysis, from && index === first ? { done, restore } : undefined];
      if (engine) yield* engine.stage({ ...common, stage: scheduled.stage }, resume);
      else if (swarm) {
        yield* moveParticles(swarm, { ...common, system: new MeshNodes(space, scheduled.stage, state) }, resume);
      } else if (soil) {
        const run = {
          ...common,
          system: soil instanceof Clouds
            ? new MeshlessSystem(soil, scheduled.stage)
            : new PorousSystem(soil, scheduled.stage),
        };
        yield* kind === "time" ? consolidate(run, resume) : drain(run);
      } else {
        const run = { ...common, system: new System(cells!, scheduled.stage) };
        yield* kind === "time"
          ? stepThroughTime(run, resume)
          : kind === "static"
          ? (cells!.forces ? followEquilibria : findEquilibrium)(run)
          : findModes(run);
      }
      release();
    }
  }

  /** Does one step, or another piece of work. Returns false when the run is over. */
  advance(): boolean {
    try {
      this.#pause = this.#pauses.next().value;
    } catch (error) {
      if (!(error instanceof RunError) || (error instanceof MemoryError && this.simulation.plan.share)) throw error;
      const {
        severity,
        code,
        message,
        cure,
        site = this.simulation.plan.stages[this.stages.length - 1]!.analysis.site,
      } = error;
      [this.#pause, this.failure] = [undefined, { severity, code, message, cure, site }];
    }
    if (!this.#pause) return false;
    const stage = this.stages[this.stages.length - 1]!;
    stage.steps = this.#pause.done;
    stage.solver = this.#pause.solver?.kind ?? stage.solver;
    return true;
  }

  finish(): this {
    while (this.advance());
    return this;
  }

  #vectors(): Record<string, Vector> {
    return { ...this.simulation.state, force: this.recorder.force };
  }

  #lists(): Record<string, number[]> {
    const { times, histories, energies, frequencies, due } = this.recorder;
    const named = (stem: string, names: readonly string[], lists: number[][]) =>
      names.map((name, i) => [`${stem} ${name}`, lists[i]!]);
    const lists = [
      ...named("probe", this.simulation.plan.probes.columns, histories),
      ...named("energy", ["time", ...ENERGIES], energies),
    ];
    return { times, frequencies, due, ...Object.fromEntries(lists) };
  }

  get #particles(): readonly Float64Array[] | undefined {
    return (this.simulation.swarm ?? this.simulation.engine)?.kept;
  }

  /** The unknowns of saturated soil, cell by cell; those of clouds and particles, in their own order. */
  get #byCells(): number[] | undefined {
    if (this.simulation.plan.meshless ?? this.#particles) return [...this.simulation.state.u.values.keys()];
    return this.simulation.plan.porous?.blocks.flatMap(({ unknowns }) => Array.from(unknowns));
  }

  #put(vector: Vector, from: Snapshot, name: string): void {
    const [{ plan: { meshNodes, owners }, components: size }, byCells] = [this.simulation.space, this.#byCells];
    const values = arrayOf(from, name, byCells?.length ?? owners.length * size);
    if (byCells) byCells.forEach((unknown, i) => vector.values[unknown] = values[i]!);
    else {
      vector.values.forEach((_, i) => vector.values[i] = values[meshNodes[Math.floor(i / size)]! * size + i % size]!);
    }
  }

  #restore(from: Snapshot): void {
    const { cells, soil, state, plan } = this.simulation;
    if (plan.stages[from.stages.length - 1]?.analysis.kind !== "time") {
      throw new SnapshotError("it stands in no stage in time");
    }
    for (const stage of from.stages) this.stages.push(structuredClone(stage));
    for (const [name, vector] of Object.entries(this.#vectors())) this.#put(vector, from, name);
    const lengths: Record<string, number> = {
      probe: arrayOf(from, "times").length,
      energy: arrayOf(from, "energy time").length,
      due: plan.saves.length,
    };
    for (const [name, list] of Object.entries(this.#lists())) {
      arrayOf(from, name, lengths[name.split(" ")[0]!]).forEach((value, i) => list[i] = value);
    }
    const fill = (own: Float64Array | undefined, name: string) => own?.set(arrayOf(from, name, own.length));
    fill(this.recorder.ledger.values, "ledger");
    const internal = cells?.forces?.internal, keeper = internal ?? soil;
    keeper?.restore(state.u, arrayOf(from, "cells", keeper.committed.records.values.length));
    this.#particles?.forEach((own, i) => fill(own, `particles ${i}`));
    fill(internal?.resting?.values, "cells at rest");
  }

  /** Undefined unless the run stands between two steps in time. */
  snapshot(): Snapshot | undefined {
    if (!this.#pause?.guesses) return undefined;
    const vectors = [
      ...Object.entries(this.#vectors()),
      ...this.#pause.guesses.map((guess, i) => [`guess ${i}`, guess] as const),
    ];
    const [internal, byCells] = [this.simulation.cells?.forces?.internal, this.#byCells];
    const portable = (vector: Vector) =>
      byCells ? Float64Array.from(byCells, (unknown) => vector.values[unknown]!) : this.recorder.atMeshNodes(vector);
    const own = {
      cells: (internal ?? this.simulation.soil)?.committed.records.values,
      "cells at rest": internal?.resting?.values,
      notes: this.#pause.notes,
      ...Object.fromEntries(this.#particles?.map((own, i) => [`particles ${i}`, own]) ?? []),
    };
    const arrays = [
      ...Object.entries(own).flatMap(([name, values]) => values ? [[name, Float64Array.from(values)]] : []),
      ...vectors.map(([name, vector]) => [name, portable(vector)]),
      ...Object.entries({ ...this.#lists(), ledger: this.recorder.ledger.values }).map((
        [name, list],
      ) => [name, Float64Array.from(list)]),
    ];
    return { stages: structuredClone(this.stages), arrays: Object.fromEntries(arrays) };
  }
}
