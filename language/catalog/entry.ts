/** The shapes of catalog entries. The checker and the reference pages read nothing else. */
import { type Dimension, NUMBER } from "../units/dimension.ts";

export interface Range {
  readonly above?: number;
  readonly from?: number;
  readonly below?: number;
  readonly to?: number;
}

export const POSITIVE: Range = { above: 0 };
export const NOT_NEGATIVE: Range = { from: 0 };

export function within(range: Range, value: number): boolean {
  const { above = -Infinity, from = -Infinity, below = Infinity, to = Infinity } = range;
  return value > above && value >= from && value < below && value <= to;
}

/** "from 0 to 1", "above 0". */
export function describeRange(range: Range): string {
  const show = (value: number) =>
    value === -1 / 3 ? "-1/3" : Math.abs(value) === Math.PI / 2 ? `${90 * Math.sign(value)} deg` : String(value);
  if (range.from !== undefined && range.to !== undefined) return `from ${show(range.from)} to ${show(range.to)}`;
  const words = [["above", range.above], ["at least", range.from], ["below", range.below], [
    "at most",
    range.to,
  ]] as const;
  return words.flatMap(([word, bound]) => bound === undefined ? [] : [`${word} ${show(bound)}`]).join(" and ");
}

export interface Property {
  readonly name: string;
  /** Other spellings of the key. */
  readonly symbols?: readonly string[];
  readonly help: string;
  /** Of a quantity; absent for choices, names, and values whose dimension is free. */
  readonly dimension?: Dimension;
  readonly range?: Range;
  readonly whole?: boolean;
  /** One number unless it says otherwise. */
  readonly shape?: "vector" | "matrix" | "points" | "name" | "names" | "condition";
  readonly choices?: readonly string[];
  /** What the value may depend on. */
  readonly varies?: "space" | "space and time" | "space and invariants";
  /** Properties that are easily taken for it, and differ in dimension. */
  readonly rivals?: readonly Property[];
  /** It must be written with `deg` or `rad`. */
  readonly angle?: boolean;
  /** It is the tangent of an angle, which is easily given in its place. */
  readonly tangent?: boolean;
  /** A built-in word or call that may stand in place of the quantity. */
  readonly or?: "auto" | "rayleigh";
  /** It is a nested block with these properties, and may be repeated. */
  readonly block?: readonly Property[];
  readonly default?: number | string;
  readonly required?: boolean;
}

/** A number with no dimension, and its default. */
export function plain(name: string, symbols: string[], range: Range, value: number, help: string): Property {
  return { name, symbols, dimension: NUMBER, range, default: value, help };
}

/** A quantity that may vary in space. */
export function graded(name: string, symbols: string[], dimension: Dimension, range: Range, help: string): Property {
  return { name, symbols, dimension, range, varies: "space", help };
}

export const tex = String.raw;

/** In LaTeX. */
export interface Equations {
  /** For a law with neither an energy nor a yield surface: what it does, as the words before the equations. */
  readonly lead?: string;
  readonly lines: readonly string[];
  /** Says what their symbols are; `$…$` is mathematics. */
  readonly terms?: string;
}

export interface Entry {
  readonly name: string;
  readonly help: string;
  readonly properties: readonly Property[];
  readonly citation?: string;
  readonly equations?: Equations;
}

export function named<T extends { readonly name: string }>(entries: readonly T[], name: string): T | undefined {
  for (const entry of entries) if (entry.name === name) return entry;
}

export function namesOf(entries: readonly { readonly name: string }[]): string[] {
  return entries.map((entry) => entry.name);
}
