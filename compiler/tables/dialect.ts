/** How the lines of a table are cut into numbers: the separator, and the decimal mark. */
// @ts-types="@types/papaparse"
import papa from "papaparse";
import { quote, ReadError } from "../files/fault.ts";
import { numberOf } from "../files/text.ts";

/** A space stands for any run of white space. */
const SEPARATORS = [";", "\t", ",", "|", " "] as const;
export type Separator = typeof SEPARATORS[number];

/** The fields of a line, without the empty ones at its end. */
export function fieldsOf(line: string, separator: Separator): string[] {
  const fields = separator === " "
    // Fixed-width output leaves no space before a minus sign.
    ? (line.replace(/(?<=[\d.])(?=[-−][\d.])/g, " ").match(/"[^"]*"|\S+/g) ?? []).map((field) =>
      field.replace(/^"|"$/g, "")
    )
    : line.includes('"')
    ? papa.parse<string[]>(line.replace(/(?<! ) +"/g, '"').replace(/" +/g, '"'), { delimiter: separator }).data[0]!
    : line.split(separator);
  const trimmed = fields.map((field) => field.trim());
  while (trimmed.at(-1) === "") trimmed.pop();
  return trimmed;
}

/** A number with either decimal mark. */
export function valueOf(field: string): number {
  return numberOf(field.replace(/,(?=\d)/, "."));
}

export function isNumeric(fields: readonly string[]): boolean {
  return fields.length > 0 && fields.every((field) => !Number.isNaN(valueOf(field)));
}

/** The columns that hold notes or labels, in a table that also has two or more of numbers. */
export function wordColumnsOf(lines: readonly string[]): { separator: Separator; words: Set<number> } | undefined {
  const filled = lines.filter((line) => /\p{L}|\d/u.test(line));
  if (filled.filter((line) => /\p{L}{2}|[^\P{L}deDE]/u.test(line)).length < 2) return undefined;
  for (const separator of [";", "\t", ","] as const) {
    const rows = filled.map((line) => fieldsOf(line, separator)).filter((fields) =>
      fields.filter((field) => isNumeric([field])).length >= 2
    );
    const columns: string[][] = [];
    for (const row of rows) row.forEach((field, i) => (columns[i] ??= []).push(field));
    // A column that is all numbers with their units, or with a slip, is no column of words.
    const isWords = (column: string[]) =>
      column.some((field) => /^\p{L}/u.test(field)) && !column.some((field) => isNumeric([field]));
    const words = new Set(columns.flatMap((column, i) => isWords(column) ? [i] : []));
    if (rows.length > Math.max(1, filled.length / 2)) return words.size > 0 ? { separator, words } : undefined;
  }
}

/** The separator under which most lines are rows of numbers. */
export function separatorOf(lines: readonly string[]): Separator {
  const sample = lines.filter((_, i) => i < 200 || i % Math.ceil(lines.length / 400) === 0);
  const scores = SEPARATORS.map((separator) => sample.filter((line) => isNumeric(fieldsOf(line, separator))).length);
  const best = SEPARATORS.filter((_, i) => scores[i] === Math.max(...scores));
  const rows = sample.map((line) => fieldsOf(line, ",")).filter(isNumeric);
  const isSplit = (separator: Separator) =>
    sample.some((line) => fieldsOf(line, separator).length > 1 && isNumeric(fieldsOf(line, separator)));
  if (best.length === 1 || !best.includes(",") || !isSplit(",")) {
    return best.find(isSplit) ?? (best.includes(",") ? "," : best[0]!);
  }

  // Lines such as `1,5` are two whole numbers or one with a decimal comma.
  const hasTwoHeadings = sample.some((line) => fieldsOf(line, ",").length === 2 && /^\D.*,\S/.test(line.trim()));
  const rises = rows.every((row, i) => row.length === 2 && (i === 0 || Number(row[0]) >= Number(rows[i - 1]![0])));
  if (rows.some((row) => /^0\d/.test(row[1] ?? "") || row[0] === "-0")) return ";";
  if (hasTwoHeadings || (rises && new Set(rows.map((row) => row[0])).size > rows.length / 2)) return ",";
  const line = lines.findIndex((text) => fieldsOf(text, ",").length > 1 && isNumeric(fieldsOf(text, ",")));
  throw new ReadError(
    line + 1,
    `${quote(lines[line]!)} may be two numbers, or one with a decimal comma`,
    "add a heading for each column, or use decimal points",
  );
}

/** Refuses a comma or point that could as well part thousands. */
export function checkMarks(rows: readonly { fields: readonly string[]; line: number }[], separator: Separator): void {
  const all = (mark: string) =>
    rows.flatMap(({ fields, line }) =>
      fields.filter((field) => field.includes(mark)).map((field) => ({ field, line }))
    );
  const commas = all(",");
  if (commas.length === 0) {
    if (separator !== ";" || rows[0]!.fields.length === 1) return;
  }
  const points = all(".");
  const mayGroup = ({ field }: { field: string }) => /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/.test(field);
  const doubtful = commas.length > 0 && points.length > 0
    ? (commas.length < points.length ? commas : points)[0]
    : (separator === ";" ? points : commas).every(mayGroup)
    ? (separator === ";" ? points : commas)[0]
    : undefined;
  if (doubtful) {
    throw new ReadError(
      doubtful.line,
      `the mark in ${quote(doubtful.field)} may be a decimal mark or may part thousands`,
      "save the file with decimal points and no grouping of digits",
    );
  }
}
