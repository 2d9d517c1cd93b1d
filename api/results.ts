/** The files of one run. */
import { join } from "node:path";
import { shown } from "../language/mod.ts";
import type { Field, Listener, Run, Snapshot } from "../runtime/mod.ts";
import { type Checkpoint, decodeCheckpoint, encodeCheckpoint, type LateArray } from "../runtime/output/checkpoint.ts";
import { csvRow } from "../runtime/output/csv.ts";
import { Folder, refuseLink, type Stream } from "../runtime/output/folder.ts";
import { geometryOf, pieceName, Series } from "../runtime/output/vtk.ts";
import { arrayOf, SnapshotError } from "../runtime/run.ts";
import { DISK } from "./files.ts";
import { type Ready, UsageError } from "./load.ts";
import { Film } from "./report/film.ts";
import { type CellFacts, regionsOf, runReport } from "./report/run.ts";
import type { Surface } from "./report/surface.ts";
import { hashesOf, sha256, type Summary } from "./summary.ts";

const CHECKPOINT = "checkpoint.bin";
/** What a run writes; a study in the same folder keeps its files. */
const OWN = /^(?:probes\.csv|modes\.csv|summary\.json|report\.html|checkpoint\.bin.*|(?:fields|modes)[./].*)$/;

/** `NAME.out` beside the model. It may have come with the model, so neither it nor a shard's folder may be a link. */
export function folderOf(model: string): string {
  const folder = `${model.replace(/\.dyn$/i, "")}.out`;
  refuseLink(folder);
  for (const name of DISK.list(folder)) if (/^shard-/i.test(name)) refuseLink(join(folder, name));
  return folder;
}

/** What keeps the results of a run. */
export interface Files extends Listener {
  /** Where the run is taken up, if it is. */
  readonly checkpoint: Snapshot | undefined;
  flush(): void;
  /** Returns whether the run stands where a checkpoint can be taken. */
  saveCheckpoint(run: Run): boolean;
  finish(run: Run, summary: Summary): void;
  close(): void;
}

/** What the first of several ranks knows of the whole. The fields that it is given stand at the surface's vertices. */
interface Gathered {
  readonly pieces: number;
  readonly surface: Surface;
  readonly facts: CellFacts;
}

function identityOf(ready: Ready): string {
  return sha256(JSON.stringify([hashesOf(ready), ready.model.parameters, ready.options.integrator]));
}

/** Checks the arrays that the files are made from. A `Run` checks its own. */
function checked({ plan }: Ready, checkpoint: Checkpoint): Checkpoint {
  const [rows, modes] = ["times", "frequencies"].map((name) => arrayOf(checkpoint, name).length);
  for (const column of plan.probes.columns) arrayOf(checkpoint, `probe ${column}`, rows);
  const saved = plan.saves.flatMap(({ fields }) => fields.map(({ name }) => name));
  for (const [name, array] of Object.entries(checkpoint.arrays)) {
    if (!name.startsWith("film ")) continue;
    const [, kind, field = ""] = name.match(/^film (state|mode) (\S+) \d+$/) ?? [], mode = array[0]!;
    if (!saved.includes(field) || (kind === "mode" && !(Number.isInteger(mode) && mode >= 1 && mode <= modes!))) {
      throw new SnapshotError("it holds a picture that the model does not save");
    }
  }
  return checkpoint;
}

export function readCheckpoint(ready: Ready, folder: Folder): Checkpoint | undefined {
  const bytes = folder.read(CHECKPOINT);
  const found = bytes && decodeCheckpoint(bytes);
  if (!found) return undefined;
  if (typeof found !== "string" && found.identity === identityOf(ready)) return checked(ready, found);
  const fault = typeof found === "string" ? found : "belongs to another model, or to other inputs or settings";
  throw new UsageError(
    `\`${join(folder.path, CHECKPOINT)}\` ${fault}`,
    "run without `--resume` to start again",
    "checkpoint",
  );
}

export class ResultFiles implements Files {
  readonly folder: Folder;
  readonly checkpoint: Checkpoint | undefined;
  readonly #displays;
  readonly #film: Film;
  readonly #series = new Map<string, Series>();
  #geometry: ReturnType<typeof geometryOf> | undefined;
  #probes: Stream | undefined;
  #pending = "";

  constructor(readonly ready: Ready, path: string, resume: boolean, readonly gathered?: Gathered) {
    const { model } = ready;
    this.folder = new Folder(path, [...ready.inputs.bytes.keys()]);
    this.checkpoint = resume ? readCheckpoint(ready, this.folder) : undefined;
    this.#film = new Film(ready, this.checkpoint?.arrays, gathered?.surface);
    this.folder.remove((name) => this.checkpoint ? name === "summary.json" || name === "report.html" : OWN.test(name));

    const columns = model.probes.flatMap((probe) => probe.columns);
    this.#displays = columns.map((column) => column.display);
    if (model.stages.some((stage) => stage.analysis!.kind !== "modes")) {
      this.#probes = this.folder.open("probes.csv");
      this.#pending = csvRow([
        `t [${model.unitless ? 1 : "s"}]`,
        ...columns.map(({ name, display }) => `${name} [${display.label}]`),
      ]);
    }
    const arrays = this.checkpoint?.arrays ?? {};
    arrays.times?.forEach((time, row) =>
      this.row(time, Float64Array.from(columns, ({ name }) => arrays[`probe ${name}`]![row]!))
    );
    for (const name of ["fields", "modes"]) {
      if (arrays[`frames ${name}`]) {
        this.#seriesOf(name, { times: arrays[`frames ${name}`], pieces: arrays[`pieces ${name}`] });
      }
    }
    this.flush();
  }

  #seriesOf(name: string, earlier?: ConstructorParameters<typeof Series>[3]): Series {
    const source = this.gathered?.pieces ?? (this.#geometry ??= geometryOf(this.ready.plan, regionsOf(this.ready)));
    return this.#series.get(name) ?? this.#series.set(name, new Series(this.folder, name, source, earlier)).get(name)!;
  }

  /** Makes room for the pieces of the next frame, and returns its number. */
  claimPieces(): number {
    const frame = this.#seriesOf("fields").times.length;
    for (let rank = 0; rank < this.gathered!.pieces; rank++) this.folder.claim(`fields/${pieceName(frame, rank)}`);
    return frame;
  }

  row(time: number, values: Float64Array): void {
    this.#pending += time;
    for (let i = 0; i < values.length; i++) this.#pending += `,${shown(values[i]!, this.#displays[i]!)}`;
    this.#pending += "\n";
    if (this.#pending.length > 65536) this.flush();
  }

  fields(time: number, fields: readonly Field[], kind: "state" | "mode"): void {
    this.#seriesOf(kind === "mode" && this.#probes ? "modes" : "fields").add(time, fields);
    this.#film.add(time, fields, kind);
  }

  flush(): void {
    this.#probes?.write(this.#pending);
    this.#pending = "";
  }

  saveCheckpoint(run: Run): boolean {
    const snapshot = run.snapshot();
    if (snapshot) this.writeCheckpoint(snapshot.stages, snapshot.arrays);
    return snapshot !== undefined;
  }

  writeCheckpoint(stages: Snapshot["stages"], state: Readonly<Record<string, Float64Array | LateArray>>): void {
    const frames = [...this.#series].flatMap(([name, { times, pieces }]) => [
      [`frames ${name}`, Float64Array.from(times)],
      ...pieces.some(Boolean) ? [[`pieces ${name}`, Float64Array.from(pieces)]] : [],
    ]);
    const arrays = { ...state, ...Object.fromEntries(frames), ...this.#film.arrays() };
    this.folder.replace(CHECKPOINT, encodeCheckpoint({ stages, arrays, identity: identityOf(this.ready) }));
  }

  finish(run: Run, summary: Summary): void {
    this.flush();
    const rows = summary.frequencies.map((frequency, i) => csvRow([i + 1, frequency]));
    if (rows.length > 0) {
      this.folder.write("modes.csv", [
        csvRow(["mode", `frequency [${this.ready.model.unitless ? 1 : "Hz"}]`]),
        ...rows,
      ]);
    }
    const start = performance.now();
    this.folder.write("report.html", runReport(this.ready, run, summary, this.#film, this.gathered?.facts));
    const timings = { ...summary.timings, report: (performance.now() - start) / 1000 };
    this.folder.write("summary.json", `${JSON.stringify({ ...summary, timings }, null, 2)}\n`);
    // What has stopped a job may lie in its solver's options, which are no part of a checkpoint.
    const isKept = summary.status === "interrupted" || (summary.status === "stopped" && this.gathered);
    if (!isKept) this.folder.remove((name) => name.startsWith(CHECKPOINT));
  }

  close(): void {
    this.#probes?.close();
    for (const series of this.#series.values()) series.close();
  }
}
