/** The records of particles, and the loop that takes two at a time. */
import type { Physics } from "../../language/mod.ts";
import { PART_HEADER, type Slots } from "../../runtime/plan.ts";
import type { Target } from "../assembly/cell.ts";
import { range } from "../basis/elements.ts";
import { at, type Expr, gather, lift, load, type Operand, pairOf } from "../kernel/code.ts";
import type { Emitter } from "../kernel/emitter.ts";
import { constant, type Node } from "../kernel/graph.ts";
import type { Module } from "../kernel/module.ts";
import { shuffle } from "../kernel/lanes.ts";
import { gradientSize, type Law, stateSize, symmetricSize } from "../laws/law.ts";

/** What a model needs its particles to keep. */
export type Needs =
  & Partial<Record<"static" | "entropy" | "listed" | "damped" | "projected" | "energy" | "remaps", boolean>>
  & { readonly laws: readonly Law[] };

/**
 * `origin` is where it started, and `gradient` is Grad u, or at small strain the sum of all steps' gradients. `outflow` is the
 * logarithmic volume that the fluid's own motion adds, and `tilts` the λ of its functions.
 */
function sizesOf({ dimension: d, fluid }: Physics, needs: Needs) {
  const [wet, when] = [Boolean(fluid), (is: boolean | undefined, size = 1) => is ? size : 0];
  return {
    ...{ origin: d, u: d, velocity: d, acceleration: d, load: d, former: when(needs.static, d), volume: 1, mass: 1 },
    ...{
      stress: symmetricSize(d),
      J: 1,
      gradient: gradientSize(d),
      state: Math.max(...needs.laws.map((law) => stateSize(law, d))),
      strip: 1,
    },
    ...{
      tilts: when(needs.entropy, d),
      span: when(needs.listed),
      spacing: when(needs.listed),
      body: when(needs.listed),
      stretch: when(needs.remaps),
    },
    ...{ drag: when(needs.damped), partner: when(needs.projected), dilatation: when(needs.projected || wet) },
    ...{ outflow: when(wet), p: when(wet), firstP: when(wet), w: when(wet, d), gravity: when(wet, d) },
    ...{ energy: when(needs.energy), dissipated: when(needs.energy), work: when(needs.energy) },
  };
}

export type Slot = keyof ReturnType<typeof sizesOf>;

/** Records of reals, one after another from an address on. A slot of no size is not kept. */
export interface Rows<Name extends string = string> {
  readonly sizes: Readonly<Record<Name, number>>;
  readonly slots: Readonly<Partial<Record<string, number>>>;
  readonly stride: number;
  readonly address: Operand;
}

export function layoutOf<Name extends string>(sizes: Record<Name, number>): Omit<Rows<Name>, "address"> {
  let stride = 0;
  const kept = Object.entries<number>(sizes).filter(([, size]) => size > 0);
  return { sizes, slots: Object.fromEntries(kept.map(([name, size]) => [name, (stride += size) - size])), stride };
}

/** With room in a module. */
export function rowsOf<Name extends string>(module: Module, count: number, sizes: Record<Name, number>) {
  const layout = layoutOf(sizes);
  return { ...layout, address: module.reserve(8 * layout.stride * count) };
}

/** Those of particles of a solid. A method may keep `more`. */
export class Records<More extends string = never> implements Rows<Slot | More> {
  readonly sizes: Record<Slot | More, number>;
  readonly slots: Slots;
  readonly stride: number;
  readonly address: number;

  constructor(readonly target: Target, count: number, needs: Needs, more?: Record<More, number>) {
    this.sizes = { ...sizesOf(target.physics, needs), ...more! };
    const { slots, stride, address } = rowsOf(target.module, count, this.sizes);
    [this.slots, this.stride, this.address] = [slots as Slots, stride, address];
  }
}

/** Two numbers in a row for each lane become two pairs of lanes, and back. */
function transposedPairs(a: Expr, b: Expr): [Expr, Expr] {
  return [shuffle(a, b, [0, 2]), shuffle(a, b, [1, 3])];
}

/** Some numbers in a row at an address for each lane. */
export function readRow(e: Emitter, addresses: readonly Expr[], offset: number, count: number): Node[] {
  return range(Math.ceil(count / 2)).flatMap((i) => {
    if (2 * i + 1 === count) return [e.input(gather(addresses, offset + 16 * i))];
    const [a, b] = addresses.map((address) => e.k.let(load("pair", address, offset + 16 * i)));
    return transposedPairs(a!, b!).map((own) => e.input(own));
  });
}

/** Stores the same, or adds to it. */
export function writeRow(
  e: Emitter,
  addresses: readonly Expr[],
  offset: number,
  values: readonly Node[],
  how: "store" | "accumulate" = "store",
): void {
  for (let i = 0; i < values.length; i += 2) {
    const [a, b] = values.slice(i, i + 2).map((value) => e.value(value));
    (b ? transposedPairs(a!, b) : [a!.lane(0), a!.lane(1)]).forEach((own, lane) =>
      e.k[how](addresses[lane]!, own, offset + 8 * i)
    );
  }
}

type SlotOf<Kept extends Rows> = keyof Kept["sizes"] & string;

/** Two particles in the lanes. The second of an odd count is the first again, and is not `present`. */
export class Pair<Kept extends Rows = Records> {
  readonly #addresses: Expr[];

  constructor(
    readonly records: Kept,
    readonly e: Emitter,
    readonly ids: readonly Expr[],
    readonly present: Node = constant(1),
  ) {
    this.#addresses = ids.map((id) => e.k.let(at(records.address, id, 8 * records.stride)));
  }

  /** Empty if the model does not keep it. */
  read(slot: SlotOf<Kept>): Node[] {
    const [{ e }, offset] = [this, 8 * this.records.slots[slot]!];
    if (this.#addresses.length === 1) {
      return range(this.records.sizes[slot]!).map((i) => e.input(load("splat", this.#addresses[0]!, offset + 8 * i)));
    }
    return readRow(e, this.#addresses, offset, this.records.sizes[slot]!);
  }

  one(slot: SlotOf<Kept>): Node {
    return this.read(slot)[0] ?? constant(0);
  }

  write(slot: SlotOf<Kept>, ...values: readonly Node[]): void {
    const [{ e }, offset, kept] = [this, 8 * this.records.slots[slot]!, values.slice(0, this.records.sizes[slot])];
    if (this.#addresses.length > 1) return writeRow(e, this.#addresses, offset, kept);
    kept.forEach((value, i) => e.k.store(this.#addresses[0]!, e.value(value).lane(0), offset + 8 * i));
  }

  add(slot: SlotOf<Kept>, ...values: readonly Node[]): void {
    this.write(slot, ...this.read(slot).map((old, i) => old.add(values[i]!)));
  }

  get position(): Node[] {
    const u = this.read("u");
    return this.read("origin").map((x, i) => x.add(u[i]!));
  }
}

/** One record, in both lanes. */
export function single<Kept extends Rows>(records: Kept, e: Emitter, id: Operand = 0): Pair<Kept> {
  return new Pair(records, e, [lift(id, "i32")]);
}

/** `list` holds the particles' numbers; without it the range counts those themselves. */
export function eachPair<Kept extends Rows>(
  records: Kept,
  e: Emitter,
  from: Operand,
  to: Operand,
  list: Operand | undefined,
  visit: (pair: Pair<Kept>) => void,
): void {
  const { k } = e, end = k.let(to);
  k.for(from, end, (i) => {
    const hasNext = k.let(i.add(1).lt(end));
    const ids = [i, i.add(hasNext)].map((own) => k.let(list === undefined ? own : load("i32", at(list, own, 4))));
    visit(new Pair(records, e, ids, e.input(pairOf(lift(1, "f64"), hasNext.choose(lift(1, "f64"), 0)))));
  }, 2);
}

/** The entries of a part's header, which a kernel reads before its loops. */
export class Header {
  constructor(readonly e: Emitter, readonly address: number) {}

  real(name: keyof typeof PART_HEADER, i = 0): Node {
    return this.e.k.outside(0, () => this.e.input(load("splat", this.address + PART_HEADER[name] + 8 * i)));
  }

  pointer(name: keyof typeof PART_HEADER): Expr {
    return this.e.k.outside(0, () => this.e.k.let(load("i32", this.address + PART_HEADER[name])));
  }
}
