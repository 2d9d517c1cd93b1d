import { brief } from "../language/mod.ts";

/** A table of text, for the terminal or a report. */
export interface Table {
  readonly title: string;
  readonly head: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

/** "0.442 m"; a plain number has no unit. */
export function withUnit(value: number, unit: string, digits = 5): string {
  return brief(value, digits) + (unit === "1" ? "" : ` ${unit}`);
}
