/** Images of voxels: raw bytes, NumPy arrays, Netpbm pictures one after another, and texts of numbers. x counts fastest. */
import { quote, ReadError } from "./fault.ts";
import { decodeText, linesOf, numberOf } from "./text.ts";

export interface Image {
  readonly values: ArrayLike<number>;
  /** Along x, y and z, if the file states them. */
  readonly counts?: readonly number[];
  /** Its rows run from the top down, as in a picture. */
  readonly isPicture?: boolean;
}

const CONVERT = "save the segmented image as 8-bit `.raw`, as `.npy`, or as `.pgm`";
const latin = (bytes: Uint8Array) => new TextDecoder("latin1").decode(bytes);
const cutShort = () => new ReadError(undefined, "ends before its last voxel", "it may be cut short; export it again");

export function isTiff(bytes: Uint8Array): boolean {
  return /^(?:II[*+]\0|MM\0[*+])/.test(latin(bytes.subarray(0, 4)));
}

const GETTERS = {
  b1: "Uint8",
  u1: "Uint8",
  i1: "Int8",
  u2: "Uint16",
  i2: "Int16",
  u4: "Uint32",
  i4: "Int32",
  u8: "BigUint64",
  i8: "BigInt64",
  f4: "Float32",
  f8: "Float64",
} as const;

function numbersIn(bytes: Uint8Array, count: number, type: keyof typeof GETTERS, isLittle: boolean): ArrayLike<number> {
  const [view, size] = [new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength), Number(type[1])];
  if (!(count * size <= bytes.length)) throw cutShort();
  if (GETTERS[type] === "Uint8") return bytes.subarray(0, count);
  return new Float32Array(count).map((_, i) => Number(view[`get${GETTERS[type]}`](i * size, isLittle)));
}

/** The last index of an array is x, whichever order it is stored in. */
function readNumpy(bytes: Uint8Array): Image {
  const start = bytes[6] === 1 ? 10 : 12,
    end = start + bytes[8]! + 256 * bytes[9]!,
    header = latin(bytes.subarray(start, end));
  const [, order, type] = header.match(/'descr':\s*'([<>|=])(\w\d)'/) ?? [];
  const shape = header.match(/'shape':\s*\(([\d,\sL]*)\)/)?.[1]?.match(/\d+/g)?.map(Number) ?? [];
  if (!type || !(type in GETTERS) || shape.length < 2 || shape.length > 3) {
    throw new ReadError(
      undefined,
      "is not an array of plain numbers in two or three dimensions",
      "save it with `numpy.save(path, image.astype('uint8'))`",
    );
  }
  const [counts, total] = [shape.toReversed(), shape.reduce((a, b) => a * b)];
  const values = numbersIn(bytes.subarray(end), total, type as "u1", order !== ">"),
    [nx, ny, nz = 1] = counts as [number, number, number?];
  if (!/'fortran_order':\s*True/.test(header)) return { counts, values };
  return {
    counts,
    values: new Float32Array(total).map((_, i) =>
      values[Math.floor(i / (nx * ny)) + nz * (Math.floor(i / nx) % ny + ny * (i % nx))]!
    ),
  };
}

function readNetpbm(bytes: Uint8Array): Image {
  const [text, slices] = [latin(bytes), [] as ArrayLike<number>[]];
  let [at, size] = [0, [] as number[]];
  const next = (pattern: RegExp) => {
    const gap = /(?:[\t-\r ]|#[^\n\r]*)/y;
    for (gap.lastIndex = at; gap.test(text);) at = gap.lastIndex;
    pattern.lastIndex = at;
    const found = pattern.exec(text)?.[0];
    if (!found && at < text.length) {
      throw new ReadError(undefined, `has ${quote(text.slice(at, at + 8))} where a picture needs a number`, CONVERT);
    }
    return at += found?.length ?? 0, found;
  };
  const number = (pattern = /\d+/y) => {
    const found = next(pattern);
    if (found === undefined) throw cutShort();
    return Number(found);
  };
  for (let kind; (kind = next(/P[1245]/y));) {
    const [width, height, most] = [number(), number(), kind === "P1" || kind === "P4" ? 1 : number()],
      count = width * height;
    if (slices.length > 0 && (width !== size[0] || height !== size[1])) {
      throw new ReadError(undefined, "has pictures of different sizes", "crop them alike");
    }
    if (!(count > 0 && count <= 8 * (text.length - at))) throw cutShort();
    size = [width, height];
    if (kind === "P1" || kind === "P2") {
      slices.push(new Uint16Array(count).map(() => number(kind === "P1" ? /[01]/y : undefined)));
    } else {
      const [row, depth] = [Math.ceil(width / 8), most > 255 ? 2 : 1],
        length = kind === "P4" ? row * height : count * depth;
      const data = numbersIn(bytes.subarray(at + 1), length / depth, depth > 1 ? "u2" : "u1", false);
      slices.push(
        kind === "P5"
          ? data
          : new Uint8Array(count).map((_, i) =>
            data[Math.floor(i / width) * row + (i % width >> 3)]! >> 7 - i % width % 8 & 1
          ),
      );
      at += 1 + length;
    }
  }
  const values = new Uint16Array(slices.length * slices[0]!.length);
  slices.forEach((slice, i) => values.set(slice, i * slice.length));
  return { values, counts: slices.length > 1 ? [...size, slices.length] : size, isPicture: true };
}

/** A row of the picture to a line. Digits may stand without anything between them. */
function readText(text: string): Image {
  const rows = linesOf(text).map((line, i) => ({
    line: i + 1,
    words: line.replace(/#.*/, "").match(/[^\s,;"\p{Cc}]+/gu) ?? [],
  })).filter(({ words }) => words.length > 0);
  if (rows.length === 0) throw new ReadError(undefined, "holds no voxels", CONVERT);
  const isPacked = rows.every(({ words }) => words.length === 1 && /^[01]{2,}$/.test(words[0]!));
  const parts = rows.map(({ words }) => isPacked ? [...words[0]!] : words), width = parts[0]!.length;
  const values = new Float32Array(parts.reduce((all, { length }) => all + length, 0));
  parts.forEach((words, row) => {
    if (words.length !== width) {
      throw new ReadError(
        rows[row]!.line,
        `this row has ${words.length} voxels, and the first has ${width}`,
        "make them alike",
      );
    }
    words.forEach((word, i) => {
      if (Number.isNaN(values[row * width + i] = numberOf(word))) {
        throw new ReadError(
          rows[row]!.line,
          `${quote(word)} is not a number`,
          "keep only the voxels, or start the line with `#`",
        );
      }
    });
  });
  return width > 1 ? { values, counts: [width, parts.length], isPicture: true } : { values };
}

const RAW = /\.(?:raw|bin|vol)$/i;

/** A text of numbers is not told from a record. */
export function isImage(bytes: Uint8Array, path: string): boolean {
  return /^(?:.NUMPY|P[1245]\s)/.test(latin(bytes.subarray(0, 8))) || RAW.test(path);
}

export function readImage(bytes: Uint8Array, path: string): Image {
  const head = latin(bytes.subarray(0, 8));
  if (head.startsWith("NUMPY", 1)) return readNumpy(bytes);
  if (/^P[1245]\s/.test(head)) return readNetpbm(bytes);
  if (isTiff(bytes) || /^(?:.PNG|P[36]\s|ÿØÿ|GIF8|BM|PK)/.test(head)) {
    throw new ReadError(undefined, "is in a format that dyn does not read", CONVERT);
  }
  return RAW.test(path) ? { values: bytes } : readText(decodeText(bytes));
}
