/** Reads the lines and numbers of a Gmsh file, in text or in binary. */
import { quote, ReadError } from "../files/fault.ts";
import { decodeText, numberOf, utf16Of } from "../files/text.ts";

const [NEWLINE, RETURN, SPACE, MINUS, ZERO] = [10, 13, 32, 45, 48];
/** A byte to a character, so many at a time. */
const [LATIN, WINDOW] = [new TextDecoder("latin1"), 65536];

export class Scanner {
  /** Whether the numbers of the present section are binary. */
  binary = false;
  littleEndian = true;
  sizeBytes = 8;
  section = "";
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  /** The bytes from `#textAt` on, as text. */
  #text = "";
  #textAt = 0;
  #at = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = utf16Of(bytes) ? new TextEncoder().encode(decodeText(bytes)) : bytes;
    this.#view = new DataView(this.#bytes.buffer, this.#bytes.byteOffset, this.#bytes.length);
  }

  get length(): number {
    return this.#bytes.length;
  }

  get atEnd(): boolean {
    return this.#at >= this.#bytes.length;
  }

  /** An error at the present place. */
  error(message: string, cure = "export the mesh again", code?: ReadError["code"]): ReadError {
    if (this.binary) return new ReadError(undefined, `has a fault at byte ${this.#at}: ${message}`, cure, code);
    let line = 1;
    for (let i = 0; i < this.#at - 1; i++) {
      line += +(this.#bytes[i] === NEWLINE || (this.#bytes[i] === RETURN && this.#bytes[i + 1] !== NEWLINE));
    }
    return new ReadError(line, message, cure, code);
  }

  cutShort(): ReadError {
    return this.error(`the file ends inside \`$${this.section}\``, "it is cut short: copy or export it again");
  }

  /** The rest of the line, trimmed. */
  line(): string {
    const [bytes, start] = [this.#bytes, this.#at];
    while (!this.atEnd && bytes[this.#at] !== NEWLINE && bytes[this.#at] !== RETURN) this.#at++;
    const content = bytes.subarray(start, this.#at);
    this.#at += bytes[this.#at] === RETURN && bytes[this.#at + 1] === NEWLINE ? 2 : 1;
    return content.includes(0) ? "\0" : decodeText(content).trim();
  }

  /** The next line that starts with `$`, without that. */
  keyword(): string | undefined {
    while (!this.atEnd) {
      const found = this.#bytes.indexOf(0x24, this.#at);
      const before = this.#bytes[found - 1] ?? NEWLINE;
      this.#at = found < 0 ? this.#bytes.length : found + 1;
      // 0xbf ends a byte-order mark.
      if (found >= 0 && (before <= SPACE || before === 0xbf)) return this.line();
    }
    return undefined;
  }

  #skipSpace(): void {
    while (this.#bytes[this.#at]! <= SPACE) this.#at++;
    if (this.atEnd) throw this.cutShort();
  }

  /** Checks that the section ends here. */
  close(): void {
    this.#skipSpace();
    const line = this.line();
    if (line.toLowerCase() === `$end${this.section.toLowerCase()}`) return;
    throw this.atEnd ? this.cutShort() : this.error(`\`$${this.section}\` holds more than it says`);
  }

  #take(bytes: number): number {
    if (this.#at + bytes > this.#bytes.length) throw this.cutShort();
    return (this.#at += bytes) - bytes;
  }

  real(): number {
    if (this.binary) return this.#view.getFloat64(this.#take(8), this.littleEndian);
    this.#skipSpace();
    const start = this.#at;
    while (this.#bytes[this.#at]! > SPACE) this.#at++;
    if (this.#at > this.#textAt + this.#text.length) {
      this.#text = LATIN.decode(this.#bytes.subarray(this.#textAt = start, this.#at + WINDOW));
    }
    const word = this.#text.slice(start - this.#textAt, this.#at - this.#textAt);
    const value = word.length > 12 && Math.abs(Number(word)) < Infinity ? Number(word) : numberOf(word);
    if (!Number.isNaN(value)) return value;
    if (this.atEnd) throw this.cutShort();
    throw this.error(
      word[0] === "$" ? `\`$${this.section}\` holds less than it says` : `${quote(word)} is not a number`,
    );
  }

  integer(): number {
    if (this.binary) return this.#view.getInt32(this.#take(4), this.littleEndian);
    this.#skipSpace();
    const bytes = this.#bytes, sign = bytes[this.#at] === MINUS ? -1 : 1;
    const start = this.#at + +(sign < 0);
    let at = start, value = 0;
    for (let digit; (digit = bytes[at]! - ZERO) >= 0 && digit <= 9; at++) value = 10 * value + digit;
    if (at === start || !(bytes[at]! <= SPACE)) {
      value = this.real();
      if (!Number.isInteger(value)) throw this.error(`${value} stands where a whole number belongs`);
      return value;
    }
    this.#at = at;
    return sign * value;
  }

  /** A `size_t`. */
  size(): number {
    if (!this.binary || this.sizeBytes === 4) return this.integer();
    const at = this.#take(8), little = this.littleEndian;
    const low = this.#view.getUint32(little ? at : at + 4, little),
      high = this.#view.getUint32(little ? at + 4 : at, little);
    return high === 0 ? low : low + high * 2 ** 32;
  }

  /** Items whose number has just been read. */
  list(length: number, item: () => number): number[] {
    const items: number[] = [];
    while (items.length < length) items.push(item());
    return items;
  }
}
