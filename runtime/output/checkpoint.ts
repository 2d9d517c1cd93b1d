/**
 * The checkpoint file. Format 1 is, in order:
 *
 * 1. the line `dyn checkpoint 1`;
 * 2. a line of JSON: `identity`, `stages`, and `arrays` as a list of names with lengths;
 * 3. those arrays, as little-endian 64-bit reals;
 * 4. the SHA-256 of all that comes before, in 32 bytes.
 */
import { createHash } from "node:crypto";
import type { Snapshot, StageProgress } from "../run.ts";

const FORMAT = 1;
const DIGEST_BYTES = 32;

export interface Checkpoint extends Snapshot {
  /** Stands for the model, its input files and its settings. */
  readonly identity: string;
}

/** An array that is made a part at a time, when its turn comes. */
export interface LateArray {
  readonly length: number;
  readonly parts: Iterable<Float64Array>;
}

export function* encodeCheckpoint(
  { identity, stages, arrays }: Omit<Checkpoint, "arrays"> & { arrays: Record<string, Float64Array | LateArray> },
): Generator<Uint8Array> {
  const header = JSON.stringify({
    identity,
    stages,
    arrays: Object.entries(arrays).map(([name, { length }]) => [name, length]),
  });
  const hash = createHash("sha256"), hashed = (part: Uint8Array) => (hash.update(part), part);
  yield hashed(new TextEncoder().encode(`dyn checkpoint ${FORMAT}\n${header}\n`));
  for (const own of Object.values(arrays)) {
    for (const { buffer, byteOffset, byteLength } of "parts" in own ? own.parts : [own]) {
      yield hashed(new Uint8Array(buffer, byteOffset, byteLength));
    }
  }
  yield hash.digest();
}

type Header = Omit<Checkpoint, "arrays"> & { arrays: [name: string, length: number][] };

const isCount = (value: unknown) => Number.isSafeInteger(value) && value as number >= 0;
const isText = (value: unknown) => typeof value === "string";

function isProgress({ steps, solver, newton, warning }: StageProgress): boolean {
  return isCount(steps) && (solver === undefined || isText(solver)) &&
    (newton === undefined ||
      [newton.iterations, newton.mostIterations, newton.cuts, ...Object.values(newton)].every(Number.isFinite)) &&
    (warning === undefined || [warning.code, warning.message, warning.cure].every(isText));
}

/** Anyone can make a checksum, so it does not vouch for the header. One of another shape throws, or fails a test. */
function headerOf(line: Uint8Array): Header | undefined {
  try {
    const header: Header = JSON.parse(new TextDecoder().decode(line)), { identity, stages, arrays } = header;
    const isSound = isText(identity) && stages.length > 0 && stages.every(isProgress) &&
      arrays.every(([name, length]) => isText(name) && isCount(length));
    return isSound ? header : undefined;
  } catch {
    return undefined;
  }
}

/** The checkpoint, or what is wrong with it. */
export function decodeCheckpoint(bytes: Uint8Array): Checkpoint | string {
  const first = bytes.indexOf(10);
  const format = new TextDecoder().decode(bytes.subarray(0, Math.max(0, Math.min(first, 32)))).match(
    /^dyn checkpoint (\d+)$/,
  )?.[1];
  if (format === undefined) return "is damaged, or is not a checkpoint";
  if (Number(format) > FORMAT) return `has format ${format}, and needs a newer dyn: this one reads format ${FORMAT}`;
  const [content, sum] = [bytes.subarray(0, -DIGEST_BYTES), bytes.subarray(-DIGEST_BYTES)];
  if (createHash("sha256").update(content).digest().some((byte, i) => byte !== sum[i])) {
    return "is damaged: its checksum is wrong";
  }
  let at = bytes.indexOf(10, first + 1) + 1;
  const header = headerOf(bytes.subarray(first, at));
  if (!header) return "is damaged: its header is malformed";
  if (header.arrays.reduce((end, [, length]) => end + 8 * length, at) !== content.length) {
    return "is damaged: its arrays are not as long as its header says";
  }
  const arrays = header.arrays.map((
    [name, length],
  ) => [name, new Float64Array(Uint8Array.from(bytes.subarray(at, at += 8 * length)).buffer)]);
  return { ...header, arrays: Object.fromEntries(arrays) };
}
