/** What `dyn info` tells of a mesh or a record. */
import { parseUnit, toSi } from "../../language/units/unit.ts";
import { measures } from "../mesh/geometry.ts";
import { type Flaw, mend } from "../mesh/mend.ts";
import { cellCount, type Mesh } from "../mesh/mesh.ts";
import type { RecordFile } from "../tables/records.ts";
import { type FileFault, isFault } from "../../language/mod.ts";
import { type Image, isImage } from "./image.ts";
import { type Inputs, meshFormatOf } from "./inputs.ts";
import { isTerrain, type Terrain } from "./terrain.ts";
import { ReadError } from "./fault.ts";

export interface GroupFacts {
  readonly name: string;
  readonly holds: "cells" | "faces" | "nodes";
  readonly count: number;
  readonly dimension: number;
  readonly measure: number | null;
}

export interface MeshFacts {
  readonly nodes: number;
  readonly cells: Readonly<Record<string, number>>;
  readonly dimension: number;
  /** The body's length, area or volume, in the file's unit. */
  readonly measure: number;
  readonly groups: readonly GroupFacts[];
  readonly flaws: readonly Flaw[];
}

/** Null stands for what the file does not state. */
export interface RecordFacts {
  readonly samples: number;
  readonly step: number | null;
  readonly peak: number;
  readonly peakTime: number | null;
  readonly unit: string | null;
  /** The first column of values is the one described above. */
  readonly columns: readonly { number: number; name: string | null; unit: string | null }[];
}

function total(values: Iterable<number>): number {
  let sum = 0;
  for (const value of values) sum += value;
  return sum;
}

export function meshFacts(mesh: Mesh): MeshFacts {
  const sizes = mesh.blocks.map((block) => measures(mesh, block));
  const dimensions = mesh.blocks.map((block) => block.element.dimension);
  const groups = mesh.groups.map(({ name, cells, faces, nodes }): GroupFacts => {
    if (!cells) {
      return {
        name,
        holds: faces ? "faces" : "nodes",
        count: (faces ?? nodes)!.length,
        dimension: faces ? mesh.dimension - 1 : 0,
        measure: null,
      };
    }
    const dimension = Math.max(0, ...dimensions.filter((_, b) => cells[b]!.length > 0));
    const measure = total(
      cells.map((members, b) => dimensions[b] === dimension ? total(members.map((cell) => sizes[b]![cell]!)) : 0),
    );
    return {
      name,
      holds: "cells",
      count: total(cells.map((members) => members.length)),
      dimension,
      measure: dimension > 0 ? measure : null,
    };
  });
  return {
    nodes: mesh.coordinates.length / 3,
    cells: Object.fromEntries(mesh.blocks.map((block) => [block.element.name, cellCount(block)])),
    dimension: mesh.dimension,
    measure: total(sizes.filter((_, b) => dimensions[b] === mesh.dimension).map(total)),
    groups,
    flaws: mend(mesh),
  };
}

export interface TerrainFacts {
  readonly counts: readonly number[];
  /** Of the rectangle that its cells cover. */
  readonly origin: readonly number[];
  readonly size: readonly number[];
  readonly lowest: number | null;
  readonly highest: number | null;
  readonly gaps: number;
}

function terrainFacts({ counts, first, spacing, heights }: Terrain): TerrainFacts {
  const known = heights.filter((height) => !Number.isNaN(height)).sort();
  return {
    counts,
    origin: first.map((own, i) => own - spacing[i]! / 2),
    size: counts.map((own, i) => own * spacing[i]!),
    lowest: known[0] ?? null,
    highest: known.at(-1) ?? null,
    gaps: heights.length - known.length,
  };
}

export interface ImageFacts {
  readonly voxels: number;
  readonly counts: readonly number[] | null;
  /** The first values that occur, and how many voxels have yet `more`. */
  readonly values: readonly { readonly value: number; readonly count: number }[];
  readonly more: number;
}

const MOST_VALUES = 16;

function imageFacts({ values, counts }: Image): ImageFacts {
  const tally = new Map<number, number>();
  let more = 0;
  for (let i = 0; i < values.length; i++) {
    if (tally.size < MOST_VALUES || tally.has(values[i]!)) tally.set(values[i]!, (tally.get(values[i]!) ?? 0) + 1);
    else more++;
  }
  const sorted = [...tally].sort(([a], [b]) => a - b).map(([value, count]) => ({ value, count }));
  return { voxels: values.length, counts: counts ?? null, values: sorted, more };
}

/** A file is known by its content, or else by its name. */
export function factsOf(inputs: Inputs, path: string): MeshFacts | RecordFacts | TerrainFacts | ImageFacts | FileFault {
  const of = <Read extends object, Facts>(read: Read | FileFault, facts: (read: Read) => Facts) =>
    isFault(read) ? read : facts(read);
  return inputs.open(
    "facts",
    path,
    undefined,
    (bytes) =>
      meshFormatOf(path, bytes)
        ? of(inputs.mesh(path), meshFacts)
        : isImage(bytes, path)
        ? of(inputs.image(path), imageFacts)
        : isTerrain(bytes)
        ? of(inputs.terrain(path), terrainFacts)
        : of(inputs.records(path), recordFacts),
  );
}

export function recordFacts({ columns, step, lines, timed }: RecordFile): RecordFacts {
  const { values, label } = columns[1] ?? columns[0]!;
  const unit = parseUnit(columns[0]!.unit ?? "s");
  const times = columns.length > 1 && timed !== false && unit
    ? columns[0]!.values.map((time) => toSi(time, unit))
    : undefined;
  const back = times?.findIndex((time, i) => time < times[i - 1]!) ?? -1;
  if (back > 0) {
    const [before, after] = columns[0]!.values.subarray(back - 1);
    throw new ReadError(
      lines[back],
      `time runs backwards, from ${before} to ${after}`,
      "put the rows in order of time",
    );
  }
  const mean = times && (times.at(-1)! - times[0]!) / (times.length - 1);
  const isEven = mean && times.every((time, i) => Math.abs(time - times[0]! - i * mean) < 0.01 * mean);
  const at = values.reduce((best, value, i) => Math.abs(value) > Math.abs(values[best]!) ? i : best, 0);
  const tidy = (value: number | undefined) => value === undefined ? null : Number(value.toPrecision(12));
  return {
    samples: values.length,
    step: tidy(times ? isEven ? mean : undefined : step),
    peak: values[at]!,
    peakTime: tidy(times?.[at] ?? (step && at * step)),
    unit: label ?? null,
    columns: columns.map((column) => ({
      number: column.number,
      name: column.name ?? null,
      unit: column.label ?? null,
    })),
  };
}
