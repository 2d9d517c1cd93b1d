/** The kernel tree: typed WebAssembly expressions and statements. `module.ts` turns it into bytes. */

/** `pair` is f64x2 and `quad` is f32x4. A comparison of pairs gives a mask in each lane. */
export type Type = "i32" | "f64" | "pair" | "quad";
export type Operand = Expr | number;
type Part = Expr | readonly number[];

export function unsigned(value: number): number[] {
  const bytes = [];
  for (; value >= 128; value >>>= 7) bytes.push(value & 127 | 128);
  bytes.push(value);
  return bytes;
}

function signed(value: number): number[] {
  const bytes = [];
  for (; value < -64 || value >= 64; value >>= 7) bytes.push(value & 127 | 128);
  bytes.push(value & 127);
  return bytes;
}

export function simd(opcode: number): number[] {
  return [0xfd, ...unsigned(opcode)];
}

/** Opcodes for i32, f64, pair and quad. Integers compare as unsigned, since addresses reach past 2 GB. */
// deno-fmt-ignore
const OPCODES = {
  add: [0x6a, 0xa0, 0xf0, 0xe4], sub: [0x6b, 0xa1, 0xf1, 0xe5], mul: [0x6c, 0xa2, 0xf2, 0xe6], div: [0x6e, 0xa3, 0xf3],
  min: [0, 0xa4, 0xf4], max: [0, 0xa5, 0xf5], and: [0x71, 0, 0x4e, 0x4e], or: [0x72, 0, 0x50], xor: [0x73, 0, 0x51],
  eq: [0x46, 0x61, 0x47], ne: [0x47, 0x62, 0x48], lt: [0x49, 0x63, 0x49], le: [0x4d, 0x65, 0x4b],
  abs: [0, 0x99, 0xec], neg: [0, 0x9a, 0xed], sqrt: [0, 0x9f, 0xef], floor: [0, 0x9c, 0x75], nearest: [0, 0x9e, 0x94],
  not: [0x45, 0, 0x4d], pmax: [0, 0, 0xf7],
} as const;
export type Instruction = keyof typeof OPCODES;
const COMPARISONS = new Set(["eq", "ne", "lt", "le"]);
const COLUMNS = { i32: 0, f64: 1, pair: 2, quad: 3, void: 4 };
const ENCODED = Object.fromEntries(
  Object.entries(OPCODES).map(([name, codes]) => [name, codes.map((code, i) => code && (i < 2 ? [code] : simd(code)))]),
);

export class Expr {
  constructor(readonly type: Type | "void", readonly parts: readonly Part[]) {}

  /** An instruction on this, and perhaps on another; a number takes this one's type. */
  op(name: Instruction, other?: Operand): Expr {
    const code = ENCODED[name]![COLUMNS[this.type]];
    if (!code) throw new Error(`No instruction ${name} for ${this.type}`);
    const type = this.type !== "pair" && COMPARISONS.has(name) ? "i32" : this.type;
    return new Expr(type, other === undefined ? [this, code] : [this, lift(other, this.type as Type), code]);
  }

  add(other: Operand): Expr {
    return other === 0 ? this : this.op("add", other);
  }
  sub(other: Operand): Expr {
    return this.op("sub", other);
  }
  mul(other: Operand): Expr {
    return other === 1 ? this : this.op("mul", other);
  }
  div(other: Operand): Expr {
    return this.op("div", other);
  }
  lt(other: Operand): Expr {
    return this.op("lt", other);
  }
  eq(other: Operand): Expr {
    return this.op("eq", other);
  }
  and(other: Operand): Expr {
    return this.op("and", other);
  }

  /** With this as the condition or mask. Both values are computed. */
  choose(yes: Operand, no: Operand): Expr {
    const type =
      (this.type === "pair" ? "pair" : [yes, no].find((value) => value instanceof Expr)?.type ?? "i32") as Type;
    return new Expr(type, [lift(yes, type), lift(no, type), this, this.type === "pair" ? simd(0x52) : [0x1b]]);
  }

  lane(index: number): Expr {
    return new Expr("f64", [this, [...simd(0x21), index]]);
  }

  /** An f64 without its fraction, as an i32; and back. */
  whole(): Expr {
    return new Expr("i32", [this, [0xfc, 0x02]]);
  }
  real(): Expr {
    return new Expr("f64", [this, [0xb7]]);
  }

  /** Whether a mask is set in either lane. */
  any(): Expr {
    return new Expr("i32", [this, simd(0x53)]);
  }

  /** Shifts the bits of each lane: to the left for a positive count. */
  shift(count: number): Expr {
    return new Expr("pair", [this, lift(Math.abs(count), "i32"), simd(count > 0 ? 0xcb : 0xcd)]);
  }
}

const REAL = new Float64Array(1);
const REAL_BYTES = new Uint8Array(REAL.buffer);

/** A number as a constant of the type, or an f64 spread over all lanes. */
export function lift(value: Operand, type: Type): Expr {
  if (value instanceof Expr) {
    if (value.type === "f64" && type === "pair") return new Expr("pair", [value, simd(0x14)]);
    if (value.type === "f64" && type === "quad") return new Expr("quad", [value, [0xb6, ...simd(0x13)]]);
    if (value.type !== type) throw new Error(`Expected ${type}, got ${value.type}`);
    return value;
  }
  if (type === "i32") return new Expr(type, [[0x41], signed(value | 0)]);
  if (type === "quad") new Float32Array(REAL.buffer).fill(value);
  else REAL[0] = value;
  const bytes = [...REAL_BYTES];
  return new Expr(type, [type === "f64" ? [0x44, ...bytes] : [...simd(0x0c), ...bytes, ...bytes]]);
}

export function pairOf(first: Expr, second: Expr): Expr {
  return new Expr("pair", [lift(first, "pair"), second, [...simd(0x22), 1]]);
}

/** The address of item `index` in an array of items of `size` bytes. */
export function at(base: Operand, index: Operand, size = 8): Expr {
  return typeof index === "number" ? lift(base, "i32").add(index * size) : index.mul(size).add(base);
}

/** Each with an alignment of 0. */
const LOADS = { i32: [0x28, 0], f64: [0x2b, 0], pair: [0xfd, 0, 0], quad: [0xfd, 0, 0], splat: [0xfd, 0x0a, 0] };

/** Reads memory at `address + offset`. `splat` reads one f64 into both lanes. */
export function load(type: Type | "splat", address: Operand, offset = 0): Expr {
  return new Expr(type === "splat" ? "pair" : type, [lift(address, "i32"), LOADS[type], unsigned(offset)]);
}

/** One f64 from each of two addresses. */
export function gather(addresses: readonly Expr[], offset = 0): Expr {
  return new Expr("pair", [addresses[1]!, load("splat", addresses[0]!, offset), [
    ...simd(0x57),
    0,
    ...unsigned(offset),
    1,
  ]]);
}

export function total(values: readonly Expr[]): Expr {
  return values.reduce((sum, value) => sum.add(value));
}

export class Local extends Expr {
  constructor(type: Type, readonly index: number) {
    super(type, [[0x20], unsigned(index)]);
  }
}

/** A function whose statements are being written. */
export class Kernel {
  readonly locals: Local[] = [];
  result: Type | undefined;
  /** The blocks that are open, outermost first. */
  #blocks: Expr[][] = [[]];
  readonly #constants = new Map<string, Local>();

  constructor(readonly name: string, readonly index: number, readonly parameters: readonly Type[]) {
    parameters.forEach((type) => this.#declare(type));
  }

  get body(): readonly Expr[] {
    return this.#blocks[0]!;
  }

  /** How many blocks are open inside the body. */
  get depth(): number {
    return this.#blocks.length - 1;
  }

  #declare(type: Type): Local {
    this.locals.push(new Local(type, this.locals.length));
    return this.locals.at(-1)!;
  }

  #emit(...parts: Part[]): void {
    this.#blocks.at(-1)!.push(new Expr("void", parts));
  }

  #block(write: () => void): Expr {
    this.#blocks.push([]);
    write();
    return new Expr("void", this.#blocks.pop()!);
  }

  /** Writes into an outer block, ahead of the loops that are still open inside it. */
  outside<T>(depth: number, write: () => T): T {
    const inner = this.#blocks.splice(depth + 1);
    const result = write();
    this.#blocks.push(...inner);
    return result;
  }

  let(value: Operand, type = value instanceof Expr ? value.type as Type : "i32"): Local {
    const local = this.#declare(type);
    this.set(local, value);
    return local;
  }

  set(local: Local, value: Operand): void {
    this.#emit(lift(value, local.type as Type), [0x21], unsigned(local.index));
  }

  /** `local += amount`. */
  bump(local: Local, amount: Operand): void {
    this.set(local, local.add(amount));
  }

  store(address: Operand, value: Expr, offset = 0): void {
    const code = value.type === "i32" ? [0x36] : value.type === "f64" ? [0x39] : simd(0x0b);
    this.#emit(lift(address, "i32"), value, code, [0], unsigned(offset));
  }

  /** Stores the first 4, 8, 12 or 16 bytes of a vector. */
  storePart(address: Expr, value: Expr, bytes: number, offset = 0): void {
    if (bytes === 16) return this.store(address, value, offset);
    if (bytes >= 8) this.#emit(address, value, [...simd(0x5b), 0, ...unsigned(offset), 0]);
    if (bytes % 8) this.#emit(address, value, [...simd(0x5a), 0, ...unsigned(offset + bytes - 4), bytes / 4 - 1]);
  }

  storeLane(address: Expr, pair: Expr, lane: number): void {
    this.#emit(address, pair, [...simd(0x5b), 0, 0, lane]);
  }

  /** A number that stays in a register. V8 would build a vector constant anew at each use, so it is added to the zeros at address 0. */
  constant(value: number, type: Type): Local {
    const key = `${type} ${value}`;
    if (!this.#constants.has(key)) this.#constants.set(key, this.outside(0, () => this.let(load(type, 0).add(value))));
    return this.#constants.get(key)!;
  }

  /** The address of this thread's scratch memory at an offset. */
  scratch(offset: number): Local {
    return this.outside(0, () => this.let(new Expr("i32", [[0x23, 0]]).add(offset)));
  }

  /** Adds to what memory holds. `address` is computed twice. */
  accumulate(address: Operand, value: Expr, offset = 0): void {
    this.store(address, load(value.type as Type, address, offset).add(value), offset);
  }

  clear(address: Operand, bytes: Operand): void {
    if (typeof bytes === "number" && bytes <= 256 && bytes % 16 === 0) {
      for (let offset = 0; offset < bytes; offset += 16) this.store(address, lift(0, "pair"), offset);
    } else this.#emit(lift(address, "i32"), lift(0, "i32"), lift(bytes, "i32"), [0xfc, 0x0b, 0]);
  }

  copy(target: Operand, source: Operand, bytes: number): void {
    this.#emit(lift(target, "i32"), lift(source, "i32"), lift(bytes, "i32"), [0xfc, 0x0a, 0, 0]);
  }

  if(condition: Expr, then: () => void, otherwise?: () => void): void {
    this.#emit(condition, [0x04, 0x40], this.#block(then), ...(otherwise ? [[0x05], this.#block(otherwise)] : []), [
      0x0b,
    ]);
  }

  while(condition: Expr, body: () => void): void {
    this.#emit(condition, [0x04, 0x40, 0x03, 0x40], this.#block(body), condition, [0x0d, 0, 0x0b, 0x0b]);
  }

  /** Counts from `from` up to, but not including, `to`. */
  for(from: Operand, to: Operand, body: (index: Local) => void, step: Operand = 1): void {
    const [index, end] = [this.let(from), typeof to === "number" ? to : this.let(to)];
    this.while(index.lt(end), () => {
      body(index);
      this.bump(index, step);
    });
  }

  /** A call of a kernel that has no result. */
  run(callee: Kernel, ...args: Operand[]): void {
    this.#emit(call(callee, ...args));
  }

  return(value: Expr): void {
    this.result = value.type as Type;
    this.#emit(value, [0x0f]);
  }
}

export function call(callee: Kernel, ...args: Operand[]): Expr {
  return new Expr(callee.result ?? "void", [...args.map((arg, i) => lift(arg, callee.parameters[i]!)), [
    0x10,
    ...unsigned(callee.index),
  ]]);
}
