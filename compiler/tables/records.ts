/** Reads a table or an earthquake record: columns of numbers, or one series that wraps over the lines. */
import { type Column, count, type Records } from "../../language/mod.ts";
import { quote, ReadError } from "../files/fault.ts";
import { linesOf } from "../files/text.ts";
import { checkMarks, fieldsOf, isNumeric, type Separator, separatorOf, valueOf, wordColumnsOf } from "./dialect.ts";
import { type Heading, headingOf, isTime, isUnit, type Preamble, preambleOf } from "./headings.ts";

export interface RecordFile extends Records {
  readonly columns: readonly (Column & Heading)[];
}

interface Row {
  readonly fields: readonly string[];
  readonly line: number;
}

const MOST_LINES = 5_000_000;
/** What spreadsheets and programs write for a missing value. */
const GAP = /^\s*"?(?:[+-]?(?:nan|inf|infinity)|#?n\/?a|null|#(?:value!|div\/0!|ref!|num!))"?\s*(?:[,;\t]|$)/i;
const COMMENT = /(?:^|\s)(?:#|\/\/|!).*|^\s*%.*/;

function notNumbers({ fields, line }: Row): ReadError {
  const field = fields.find((text) => Number.isNaN(valueOf(text)))!;
  if (field === "") return new ReadError(line, "a value is missing", "fill it in, or remove the row");
  const cure = /^[+-]?\d[\d.,' \u00a0\u202f]*$/.test(field)
    ? "save the numbers with no grouping of digits"
    : "mend it, or put `#` before the line";
  return new ReadError(line, `${quote(field)} is not a number`, cure);
}

/** Whether a line next to the numbers is a row that went wrong, and not a title or a closing remark. */
function isSpoilt({ fields }: Row, width: number): boolean {
  const numbers = fields.filter((field) => !Number.isNaN(valueOf(field))).length;
  return fields.length <= width &&
    (GAP.test(fields[0]!) || /^[+\-−]?[.,]*\d\S*$/.test(fields[0]!) ||
      (numbers > 0 && numbers === width - 1 && /(?:^|\d)$/.test(fields[0]!)));
}

function headingsOf(above: readonly string[], separator: Separator, width: number): Heading[] | undefined {
  const split = (line = "") => {
    const text = line.replace(/^\s*(?:#+|\/\/|[!%])/, "");
    const fields = fieldsOf(text, separator);
    if (fields.length === width || (separator !== " " && separator !== "\t")) return fields;
    const wide = text.trim().split(/\s{2,}|\t/);
    return wide.length === width ? wide : text.trim().split(/\s+(?![[(\s])/);
  };
  const filled = above.filter((line) => /[\p{L}\d]/u.test(line));
  // Comments may stand between the headings and the numbers.
  const index = filled.findLastIndex((line) => split(line).length === width && !/^\s*#/.test(line));
  const last = index >= 0 && filled.slice(index + 1).every((line) => /^\s*#/.test(line)) ? index : filled.length - 1;
  const [names, units] = [split(filled[last - 1]), split(filled[last])];
  if (units.length !== width) return undefined;
  const hasUnitRow = width > 1 && names.length === width && units.every(isUnit);
  return units.map((text, i) => headingOf(hasUnitRow ? `${names[i]} [${text.replace(/^[[(]|[\])]$/g, "")}]` : text));
}

function checkCount(stated: number | undefined, found: number, lastLine: number): void {
  if (stated === undefined || stated === found) return;
  const cure = found < stated
    ? "the file is cut short: fetch it again, or correct the header"
    : "correct the header, or remove what does not belong";
  throw new ReadError(
    lastLine,
    `the header promises ${count(stated, "sample")}, but the file ends after ${found.toLocaleString("en-US")}`,
    cure,
  );
}

/** The rows of numbers. What stands before and after them may be any text, but nothing may stand between. */
function rowsOf(lines: readonly string[], separator: Separator, words: ReadonlySet<number>): Row[] {
  const filled = lines.map((line, i) => ({
    fields: fieldsOf(line, separator).filter((_, column) => !words.has(column)),
    line: i + 1,
  }))
    .filter(({ fields }) => fields.some(Boolean));
  const numeric = filled.map((row) => isNumeric(row.fields));
  const [first, last] = [numeric.indexOf(true), numeric.lastIndexOf(true)];
  if (first < 0) {
    const nearest = filled.find((row) => /^[+\-−]?[\d.]/.test(row.fields[0]!)) ??
      filled.find((row) => row.fields.some((field) => isNumeric([field])));
    throw nearest
      ? notNumbers(nearest)
      : new ReadError(undefined, "holds no rows of numbers", "give a table with one sample on each line");
  }
  const width = filled[Math.min(first + 1, last)]!.fields.length;
  const spoilt = filled.find((row, i) =>
    !numeric[i] && (i > first && i < last || ((i === first - 1 || i > last) && isSpoilt(row, width)))
  );
  if (spoilt) throw notNumbers(spoilt);
  return filled.slice(first, last + 1);
}

function checkWidth(rows: readonly Row[], width: number): void {
  const ragged = rows.find((row) => row.fields.length !== width);
  if (!ragged) return;
  const cure = ragged === rows.at(-1)
    ? "the file may be cut short: mend or remove this row"
    : "give every row the same columns";
  throw new ReadError(
    ragged.line,
    `this row has ${count(ragged.fields.length, "value")}, but others have ${width}`,
    cure,
  );
}

/** One series, which may wrap over the lines. */
function seriesOf(rows: readonly Row[], width: number, preamble: Preamble, heading: Heading | undefined): RecordFile {
  const values = rows.flatMap((row) => row.fields.map(valueOf));
  // Some programs fill the last line with zeros.
  while (
    values.length > (preamble.count ?? Infinity) && values.length < preamble.count! + width && values.at(-1) === 0
  ) values.pop();
  checkCount(preamble.count, values.length, rows.at(-1)!.line);
  const { label, unit } = heading?.label && isUnit(heading.label) ? heading : preamble;
  const column = { number: 1, name: heading?.name, label, unit, values: Float64Array.from(values) };
  return {
    columns: [column],
    timed: false,
    step: preamble.step,
    lines: rows.flatMap((row) => row.fields.map(() => row.line)),
  };
}

export function readRecords(text: string): RecordFile {
  // East Asian keyboards give full-width digits and brackets.
  const raw = linesOf(text.replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize("NFKC")), MOST_LINES);
  const start = preambleOf(raw.slice(0, 64)).countLine + 1;
  const lines = raw.map((line, i) =>
    i < start ? "" : GAP.test(line) ? line : line.replace(COMMENT, "").replace("\x1a", "")
  );
  const { separator, words } = wordColumnsOf(lines) ?? { separator: separatorOf(lines), words: new Set<number>() };
  let rows = rowsOf(lines, separator, words);
  const width = (rows[1] ?? rows[0]!).fields.length;
  const above = raw.slice(0, rows[0]!.line - 1);
  let preamble = preambleOf(above);
  const [size, step] = rows[0]!.fields.map(valueOf);
  if (rows[0]!.fields.length === 2 && width !== 2 && Number.isInteger(size) && size! > 1 && step! > 0) {
    [preamble, rows] = [{ ...preamble, count: size, step }, rows.slice(1)];
  }
  checkMarks(rows, separator);
  if (preamble.step !== undefined && !(preamble.step > 0)) {
    throw new ReadError(undefined, "gives a step of 0", "correct its header");
  }

  // A line of titles may have words beyond the last column.
  const places = Array.from({ length: width + words.size }, (_, i) => i).filter((i) => !words.has(i)).slice(0, width);
  const headings = headingsOf(above.slice(start), separator, width + words.size)?.filter((_, i) => !words.has(i));
  const rises = rows.every((row, i) => i === 0 || valueOf(row.fields[0]!) > valueOf(rows[i - 1]!.fields[0]!));
  const wraps = preamble.count !== undefined
    ? rows.length !== preamble.count && !(rises && width === 2)
    : width > 2 && !headings && !rises && rows.at(-1)!.fields.length < width;
  checkWidth(!wraps ? rows : preamble.count === undefined ? rows.slice(0, -1) : [], width);
  if (width === 1 && isTime(headingOf(above.findLast((line) => line.trim())?.split(/[,;\t]/)[0] ?? ""))) {
    throw new ReadError(rows[0]!.line, "there are only times", "add a column of values");
  }
  if (wraps || width === 1) return seriesOf(rows, width, preamble, width === 1 ? headings?.[0] : undefined);

  checkCount(preamble.count, rows.length, rows.at(-1)!.line);
  const time = headings?.findIndex(isTime) ?? -1;
  const columns = places.map((place, i) => {
    const isSoleValue = width === 2 && i !== Math.max(0, time);
    const { label, unit } = headings?.[i]?.label === undefined && isSoleValue ? preamble : headings?.[i] ?? {};
    return {
      number: place + 1,
      name: headings?.[i]?.name,
      label,
      unit,
      values: Float64Array.from(rows, (row) => valueOf(row.fields[i]!)),
    };
  });
  if (time > 0) columns.unshift(...columns.splice(time, 1));
  // Under a header that gives the step, a first column that does not advance by it counts the rows.
  const advance = (columns[0]!.values.at(-1)! - columns[0]!.values[0]!) / (rows.length - 1);
  const timed = time >= 0 || (preamble.step === undefined ? undefined : Math.abs(advance / preamble.step - 1) < 0.01);
  return { columns, timed, step: preamble.step, lines: rows.map((row) => row.line) };
}
