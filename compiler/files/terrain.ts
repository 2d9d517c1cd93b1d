/** ESRI ASCII grids. */
import { quote, ReadError } from "./fault.ts";
import { linesOf, numberOf, utf16Of } from "./text.ts";

export interface Terrain {
  /** Along x and y. */
  readonly counts: readonly [number, number];
  /** The centre of the lowest cell. */
  readonly first: readonly [number, number];
  readonly spacing: readonly [number, number];
  /** Row by row from the south. NaN stands for no data. */
  readonly heights: Float64Array;
}

const KEYS = [
  "ncols",
  "nrows",
  "xllcorner",
  "xllcenter",
  "yllcorner",
  "yllcenter",
  "cellsize",
  "dx",
  "dy",
  "nodata_value",
];
/** The format's own default. */
const NO_DATA = -9999;
const EXPORT = "export the terrain as an ESRI ASCII grid, as with `gdal_translate -of AAIGrid`";

/** Some locales write a decimal comma. */
const valueOf = (word: string) => numberOf(word.replace(/^([^,.]*\d),(\d[^,.]*)$/, "$1.$2"));
const wordsOf = (line: string) => line.match(/[^\s\p{Cc}]+/gu) ?? [];

export function isTerrain(bytes: Uint8Array): boolean {
  return /^\s*(?:ncols|nrows)\s/im.test(new TextDecoder(utf16Of(bytes) ?? "utf-8").decode(bytes.subarray(0, 1000)));
}

function headerOf(lines: readonly string[]): { header: Map<string, number>; start: number } {
  const header = new Map<string, number>();
  let start = 0;
  for (; start < lines.length; start++) {
    const [word, value, ...more] = wordsOf(lines[start]!.slice(0, 500)), key = word?.toLowerCase();
    if (key === undefined) continue;
    if (!/^[a-z#]/.test(key) || key === "nan") break;
    if (!KEYS.includes(key)) {
      throw new ReadError(start + 1, `${quote(word!)} is no heading of an ESRI ASCII grid`, EXPORT);
    }
    if (header.has(key)) throw new ReadError(start + 1, `\`${key}\` is given twice`, "remove one of them");
    const number = valueOf(value ?? "");
    if (more.length > 0 || (Number.isNaN(number) && (key !== "nodata_value" || !/^-?nan$/i.test(value ?? "")))) {
      throw new ReadError(start + 1, `\`${key}\` needs one number`, "write it after the word, on the same line");
    }
    header.set(key, number);
  }
  return { header, start };
}

export function readTerrain(text: string): Terrain {
  const lines = linesOf(text), { header, start } = headerOf(lines);
  const either = (...keys: string[]) => {
    const [key, other] = keys.filter((own) => header.has(own));
    if (!key) throw new ReadError(undefined, `has no \`${keys[0]}\``, EXPORT);
    if (other) throw new ReadError(undefined, `has both \`${key}\` and \`${other}\``, "remove one of them");
    return header.get(key)!;
  };
  const [columns, rows] = [either("ncols"), either("nrows")];
  const spacing = [either("cellsize", "dx"), either("cellsize", "dy")] as const;
  if (![columns, rows].every((count) => Number.isInteger(count) && count > 0) || !spacing.every((own) => own > 0)) {
    throw new ReadError(
      undefined,
      "has a count or a size of cells that is not positive, or not whole",
      "mend its heading",
    );
  }
  const [x, y] = ["x", "y"].map((axis, i) =>
    either(`${axis}llcorner`, `${axis}llcenter`) + (header.has(`${axis}llcorner`) ? spacing[i]! / 2 : 0)
  );
  const [total, none] = [columns * rows, header.get("nodata_value") ?? NO_DATA];
  // A file that is too short for its heading is counted, but gets no room.
  const heights = new Float64Array(2 * total <= text.length ? total : 0);
  let found = 0;
  for (let line = start; line < lines.length; line++) {
    for (const word of wordsOf(lines[line]!)) {
      const value = valueOf(word);
      if (Number.isNaN(value) && !/^-?nan$/i.test(word)) {
        throw new ReadError(
          line + 1,
          `${quote(word)} is not a number`,
          "part the heights with spaces, and mark a gap with `NODATA_value`",
        );
      }
      if (found === total) {
        throw new ReadError(line + 1, `there are more than ${columns} × ${rows} heights`, "check `ncols` and `nrows`");
      }
      // A heading may give the largest single-precision number to more digits than the rows do.
      const isGap = value === none || (Math.abs(none) > 1e30 && Math.abs(value / none - 1) < 1e-5);
      heights[(rows - 1 - Math.floor(found / columns)) * columns + found++ % columns] = isGap ? NaN : value;
    }
  }
  if (found < total) {
    throw new ReadError(
      undefined,
      `has ${found} heights, and its heading promises ${columns} × ${rows}`,
      "it may be cut short; export it again",
    );
  }
  return { counts: [columns, rows], first: [x!, y!], spacing, heights };
}
