import * as d from "./dimension.ts";

/** One unit: `scale` SI units of `dimension`. */
export interface Unit {
  readonly scale: number;
  readonly dimension: d.Dimension;
  /** The power of radians in it. Angles are plain numbers, but `rad/s` must not pass for `Hz`. */
  readonly angle?: number;
  /** Kelvin at the zero of the scale; only a lone `degC` has one. */
  readonly offset?: number;
}

export const ZERO_CELSIUS = 273.15;
const STANDARD_GRAVITY = 9.80665;
const INCH = 0.0254;
const POUND_FORCE = 0.45359237 * STANDARD_GRAVITY;

/** Units that take an SI prefix. */
export const PREFIXED: ReadonlyMap<string, Unit> = new Map<string, Unit>([
  ["m", { scale: 1, dimension: d.LENGTH }],
  ["g", { scale: 1e-3, dimension: d.MASS }],
  ["s", { scale: 1, dimension: d.TIME }],
  ["K", { scale: 1, dimension: d.TEMPERATURE }],
  ["Hz", { scale: 1, dimension: d.FREQUENCY }],
  ["N", { scale: 1, dimension: d.FORCE }],
  ["Pa", { scale: 1, dimension: d.PRESSURE }],
  ["J", { scale: 1, dimension: d.ENERGY }],
  ["W", { scale: 1, dimension: d.POWER }],
  ["rad", { scale: 1, dimension: d.NUMBER, angle: 1 }],
  ["bar", { scale: 1e5, dimension: d.PRESSURE }],
]);

export const PLAIN: ReadonlyMap<string, Unit> = new Map<string, Unit>([
  ["%", { scale: 0.01, dimension: d.NUMBER }],
  ["deg", { scale: Math.PI / 180, dimension: d.NUMBER, angle: 1 }],
  ["min", { scale: 60, dimension: d.TIME }],
  ["h", { scale: 3600, dimension: d.TIME }],
  ["day", { scale: 86400, dimension: d.TIME }],
  ["year", { scale: 365.25 * 86400, dimension: d.TIME }],
  ["gal", { scale: 0.01, dimension: d.ACCELERATION }],
  ["gn", { scale: STANDARD_GRAVITY, dimension: d.ACCELERATION }],
  ["degC", { scale: 1, dimension: d.TEMPERATURE, offset: ZERO_CELSIUS }],
  ["inch", { scale: INCH, dimension: d.LENGTH }],
  ["ft", { scale: 0.3048, dimension: d.LENGTH }],
  ["lbf", { scale: POUND_FORCE, dimension: d.FORCE }],
  ["kip", { scale: 1000 * POUND_FORCE, dimension: d.FORCE }],
  ["psi", { scale: POUND_FORCE / INCH ** 2, dimension: d.PRESSURE }],
  ["ksi", { scale: 1000 * POUND_FORCE / INCH ** 2, dimension: d.PRESSURE }],
]);

/** Each prefix with its power of ten. */
export const PREFIXES: ReadonlyMap<string, number> = new Map(Object.entries({
  ...{ y: -24, z: -21, a: -18, f: -15, p: -12, n: -9, μ: -6, u: -6, m: -3, c: -2, d: -1 },
  ...{ da: 1, h: 2, k: 3, M: 6, G: 9, T: 12, P: 15, E: 18, Z: 21, Y: 24 },
}));

const SYMBOLS = new Map([["°", "deg"], ["°C", "degC"]]);

/** Splits `kPa` into `k` and `Pa`. */
export function splitPrefix(name: string): [prefix: string, base: string] | undefined {
  if (PREFIXED.has(name)) return ["", name];
  const prefix = [...PREFIXES.keys()].find((p) => name.startsWith(p) && PREFIXED.has(name.slice(p.length)));
  return prefix === undefined ? undefined : [prefix, name.slice(prefix.length)];
}

const known = new Map(PLAIN);

export function unitNamed(name: string): Unit | undefined {
  const plain = known.get(SYMBOLS.get(name) ?? name);
  if (plain) return plain;
  const parts = splitPrefix(name);
  if (!parts) return undefined;
  const base = PREFIXED.get(parts[1])!;
  // Going through decimal text keeps `kg` at exactly 1 and `mm` at the double nearest to 0.001.
  return known.set(name, { ...base, scale: Number(`${base.scale}e${PREFIXES.get(parts[0]) ?? 0}`) }).get(name);
}

/** The units that people commonly write, for spelling hints. */
export function commonUnits(): string[] {
  const prefixed = [...PREFIXED.keys()].flatMap((base) => ["", "k", "M", "G", "m", "c", "μ"].map((p) => p + base));
  return [...prefixed, ...PLAIN.keys()];
}
