/** Text and numbers as people's programs save them. */
import { count } from "../../language/mod.ts";
import { ReadError } from "./fault.ts";

/** The kind of UTF-16 that the bytes are in, by their mark or by the zeros in plain text. */
export function utf16Of(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const head = bytes.subarray(0, 32);
  const zeros = (parity: number) => head.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  if (zeros(0) === 0 && zeros(1) > head.length / 4) return "utf-16le";
  return zeros(1) === 0 && zeros(0) > head.length / 4 ? "utf-16be" : undefined;
}

/** UTF-16, UTF-8 or, failing those, Windows-1252; without a byte-order mark. */
export function decodeText(bytes: Uint8Array): string {
  const utf16 = utf16Of(bytes);
  if (!utf16 && bytes.subarray(0, 4096).includes(0)) {
    const isWorkbook = (bytes[0] === 0x50 && bytes[1] === 0x4b) || bytes[0] === 0xd0;
    throw new ReadError(
      undefined,
      isWorkbook ? "is a workbook or an archive, not text" : "is not text",
      "save it as plain text or CSV, in UTF-8",
    );
  }
  const text = new TextDecoder(utf16 ?? "utf-8").decode(bytes);
  // A stray byte does not make a file of good UTF-8 a legacy one.
  const isLegacy = !utf16 && text.includes("\ufffd") &&
    2 * text.split("\ufffd").length - 2 > text.match(/[^\0-\x7f]/g)!.length;
  return isLegacy ? new TextDecoder("windows-1252").decode(bytes) : text;
}

/** A reader keeps a few objects for each line, so it says how many lines it has room for. */
export function linesOf(text: string, most = 10_000_000): string[] {
  const lines = text.split(/\r{0,8}\n|\r/, most + 2);
  if (lines.length <= most + 1) return lines;
  throw new ReadError(undefined, `has more than ${count(most, "line")}`, "use a smaller file", "limit");
}

const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][+-]?\d+)?$/;

/** A finite decimal number, with Fortran's `D` or a typeset minus; otherwise NaN. */
export function numberOf(text: string): number {
  const plain = NUMBER.test(text) ? text : text.replace(/[−–]/g, "-");
  if (plain !== text ? !NUMBER.test(plain) : !NUMBER.test(text)) return NaN;
  const value = Number(plain) || Number(plain.replace(/[dD]/, "e"));
  return Number.isFinite(value) ? value : NaN;
}
