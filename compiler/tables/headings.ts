/** What the text above a table's numbers says: names, units, and the count and step of a record. */
import { same, TIME as SECONDS } from "../../language/units/dimension.ts";
import { parseUnit } from "../../language/units/unit.ts";
import { numberOf } from "../files/text.ts";

export interface Heading {
  readonly name: string | undefined;
  /** The unit as the file spells it, but for letter case. */
  readonly label: string | undefined;
  /** The same in the language's spelling. */
  readonly unit: string | undefined;
}

/** So much of a heading or a line above the numbers is read. The patterns would take too long on a longer one. */
const LONGEST = 1000;

/** Units that are known in any letter case. `MPA` and `MN` could be milli or mega, and are not among them. */
const ANY_CASE = new Map<string, string>([
  ..."m cm mm km μm s ms μs min h kg N kN Pa kPa GPa Hz kHz gal ft inch kip lbf psi ksi bar deg rad degC".split(" ")
    .map((u) => [u.toLowerCase(), u] as const),
  ...Object.entries({
    sec: "s",
    secs: "s",
    second: "s",
    seconds: "s",
    msec: "ms",
    in: "inch",
    inches: "inch",
    kips: "kip",
  }),
]);

function unitOf(written: string, name = ""): Pick<Heading, "label" | "unit"> {
  const label = written.trim().replace(/µ/g, "μ").replace(
    /\p{L}+/gu,
    (word) => /^g$/i.test(word) ? "g" : ANY_CASE.get(word.toLowerCase()) ?? word,
  );
  if (label === "-" || label === "") return { label: undefined, unit: undefined };
  // In a record, g is standard gravity.
  const unit = label.replace(/[·⋅]|(?<=[\p{L}\d]) +(?=\p{L})/gu, "*").replace(/\s+/g, "").replace(/\*\*/g, "^").replace(
    /(?<=\p{L})(?=-?\d)/gu,
    "^",
  );
  return { label, unit: unit === "g" && !/mass|weight/i.test(name) ? "gn" : unit };
}

export function isUnit(text: string): boolean {
  const { unit } = unitOf(text.replace(/^[[(]|[\])]$/g, ""));
  return unit === undefined || parseUnit(unit) !== undefined;
}

const TIME = /^(?:t|time|times|zeit|temps|tiempo|tempo)(?:$|[\s_/]+(?:in\s+)?(\p{L}+)$)/iu;

/** By its unit if it has one: `T [degC]` is no time, and neither is the title "Time history". */
export function isTime({ name = "", unit }: Heading): boolean {
  const dimension = unit === undefined ? undefined : parseUnit(unit)?.dimension;
  return dimension ? same(dimension, SECONDS) : TIME.test(name) && !name.match(TIME)![1];
}

/** `u [mm]`, `acc (g)` or `time_ms`. */
export function headingOf(text: string): Heading {
  const [, name, written] = text.trim().slice(0, LONGEST).normalize("NFC").match(
    /^(.*?)\s*(?:\[([^\]]*)\]|\((.*)\))?$/s,
  )!.filter((part) => part !== undefined);
  const suffix = name!.match(TIME)?.[1];
  return { name: name || undefined, ...unitOf(written ?? (suffix && isUnit(suffix) ? suffix : ""), name) };
}

export interface Preamble extends Pick<Heading, "label" | "unit"> {
  readonly count: number | undefined;
  readonly step: number | undefined;
  /** The index of the line that gives the count. */
  readonly countLine: number;
}

const DECIMAL = String.raw`((?:\d*[.,])?\d+(?:[eEdD][+-]?\d+)?)`;
const COUNT_AFTER = /\bNPTS\s*[=:]\s*(\d+)/i;
const STEP_AFTER = new RegExp(String.raw`\b(?:DT|time[ _]step|Δt)\s*[=:]\s*${DECIMAL}\s*(ms)?`, "i");
const BOTH_BEFORE = new RegExp(String.raw`^\W*(\d+)[\s,;]+${DECIMAL}[\s,;]+NPTS\W+DT\b`, "i");

/** Reads the headers of all three PEER styles, and comments in the same words. */
export function preambleOf(whole: readonly string[]): Preamble {
  const lines = whole.map((line) => line.slice(0, LONGEST));
  const find = (pattern: RegExp) => lines.map((line) => line.match(pattern)).find(Boolean) ?? undefined;
  const [both, step] = [find(BOTH_BEFORE), find(STEP_AFTER)];
  const [count, seconds] = [both?.[1] ?? find(COUNT_AFTER)?.[1], both?.[2] ?? step?.[1]];
  const bracketed = find(/\b(?:acc|vel|disp)\w*\s*[[(]([^\])]+)[\])]/i)?.[1];
  const written = find(/\bunits?\s*(?:of|[=:])\s*([\p{L}\d/^*²]+)/iu)?.[1] ??
    (bracketed && isUnit(bracketed) ? bracketed : "");
  return {
    ...unitOf(written),
    count: count === undefined ? undefined : Number(count),
    step: seconds === undefined ? undefined : numberOf(seconds.replace(",", ".")) / (step?.[2] ? 1000 : 1),
    countLine: lines.findIndex((line) => BOTH_BEFORE.test(line) || COUNT_AFTER.test(line)),
  };
}
