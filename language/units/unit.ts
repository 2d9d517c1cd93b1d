import { NUMBER, power, times } from "./dimension.ts";
import { type Unit, unitNamed } from "./table.ts";

/** One name in a unit, such as `s` with exponent -2 in `m/s^2`. `at` is its offset in the scanned text. */
export interface Factor {
  readonly name: string;
  readonly exponent: number;
  readonly at: number;
}

interface Scan {
  factors: Factor[];
  end: number;
}

const ATOM = /%|°C?|\p{L}[\p{L}\p{Nd}_]*/uy;
const EXPONENT = /\^(?:([+-]?\d+(?:\.\d+)?)|\(([+-]?\d+(?:\.\d+)?)(?:\/(\d+))?\))|([⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)/y;
const DEEPEST = 8;

/** `⁻²` as `-2`. */
export function fromSuperscript(text: string): string {
  return text.normalize("NFKC").replace("−", "-");
}

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/**
 * Reads the longest unit that starts at `start`. It stops before anything that cannot be a unit: a space,
 * a number, a reserved word, or a name that is called.
 */
export function scanUnit(text: string, start: number, reserved: ReadonlySet<string>): Scan | undefined {
  function primary(at: number, depth: number): Scan | undefined {
    if (text[at] === "(") {
      const inner = at > start && depth < DEEPEST ? product(at + 1, depth + 1) : undefined;
      return inner && text[inner.end] === ")" ? { factors: inner.factors, end: inner.end + 1 } : undefined;
    }
    const name = matchAt(ATOM, text, at)?.[0];
    if (name === undefined || reserved.has(name) || text[at + name.length] === "(") return undefined;
    return { factors: [{ name, exponent: 1, at }], end: at + name.length };
  }

  function factor(at: number, sign: number, depth: number): Scan | undefined {
    const base = primary(at, depth);
    if (!base) return undefined;
    const m = matchAt(EXPONENT, text, base.end);
    const exponent = m ? Number(m[1] ?? m[2] ?? fromSuperscript(m[4]!)) / Number(m[3] ?? 1) : 1;
    const factors = base.factors.map((f) => ({ ...f, exponent: f.exponent * exponent * sign }));
    return { factors, end: base.end + (m?.[0].length ?? 0) };
  }

  function product(at: number, depth: number): Scan | undefined {
    const scan = factor(at, 1, depth);
    while (scan && (text[scan.end] === "*" || text[scan.end] === "/")) {
      const next = factor(scan.end + 1, text[scan.end] === "/" ? -1 : 1, depth);
      if (!next) break;
      scan.factors.push(...next.factors);
      scan.end = next.end;
    }
    return scan;
  }

  return product(start, 0);
}

/** The product of the factors, or the first factor that is no unit. */
export function combine(factors: readonly Factor[]): Unit | { unknown: Factor } {
  let [scale, dimension, angle] = [1, NUMBER, 0];
  for (const factor of factors) {
    const unit = unitNamed(factor.name);
    if (!unit) return { unknown: factor };
    if (factors.length === 1 && factor.exponent === 1) return unit;
    scale = factor.exponent < 0 ? scale / unit.scale ** -factor.exponent : scale * unit.scale ** factor.exponent;
    dimension = times(dimension, power(unit.dimension, factor.exponent));
    angle += (unit.angle ?? 0) * factor.exponent;
  }
  return { scale, dimension, angle };
}

/** A whole text as a unit, if it is one. */
export function parseUnit(text: string): Unit | undefined {
  if (text === "1") return { scale: 1, dimension: NUMBER };
  const scan = scanUnit(text, 0, new Set());
  const unit = scan?.end === text.length ? combine(scan.factors) : undefined;
  return unit && "scale" in unit ? unit : undefined;
}

/** `value` of `unit` in SI. Dividing by a power of ten gives `9 ms` the same double as `0.009 s`. */
export function toSi(value: number, unit: Unit): number {
  const inverse = Math.round(1 / unit.scale);
  const scaled = inverse > 1 && 1 / inverse === unit.scale ? value / inverse : value * unit.scale;
  return scaled + (unit.offset ?? 0);
}
