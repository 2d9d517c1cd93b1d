import type { Source } from "./source.ts";

/** Why a file could not be used. */
export interface FileFault {
  readonly code: "file" | "format" | "limit";
  readonly message: string;
  readonly cure: string;
}

export interface Column {
  /** Its place in the file, from 1. */
  readonly number: number;
  /** Its heading without the unit, if the file has headings. */
  readonly name: string | undefined;
  /** In the spelling of the language where the file's is known to differ, as `gn` for `g`. */
  readonly unit: string | undefined;
  readonly values: Float64Array;
}

/** What a table or record file states. */
export interface Records {
  /** The columns of numbers. One that is headed as time comes first. */
  readonly columns: readonly Column[];
  /** Whether the first column holds times. Undefined when the file does not say. */
  readonly timed: boolean | undefined;
  /** The time between samples in seconds, if a header gives it. */
  readonly step: number | undefined;
  /** The line of the file that each row stands on. */
  readonly lines: ArrayLike<number>;
}

/** How files reach the checker. Each path is as a model wrote it, and is relative to the file `from`. */
export interface Host {
  source(path: string, from: Source): Source | FileFault;
  records(path: string, from: Source): Records | FileFault;
  meshDimension(path: string, from: Source): { readonly dimension: number } | FileFault;
}

export function isFault<T extends object>(result: T | FileFault): result is FileFault {
  return "cure" in result;
}
