/** A plan's module, running on its memory. */
import { MemoryError } from "./fault.ts";
import { type Address, type Algebra, MOST_PAGES, PAGE, type Program } from "./plan.ts";
import { MOST_THREADS } from "./threads/board.ts";
import { Team } from "./threads/team.ts";

/** Arrays start on a cache line. */
const LINE = 64;

/** An array in the module's memory. Within `Team.together`, take `values` anew after each call of a kernel. */
export interface Buffer<Values = Float64Array> {
  readonly address: Address;
  readonly values: Values;
}

/** Whoever looks at the values waits for the kernels that were called before. */
class Reals implements Buffer {
  constructor(readonly address: Address, readonly view: Float64Array, readonly team: Team) {}

  get values(): Float64Array {
    this.team.settle();
    return this.view;
  }
}

/** Memory is handed out like a stack. It is shared, so that views of it stay valid when it grows. */
export class Machine {
  readonly team: Team;
  /** Where this thread's scratch memory starts. */
  readonly scratch: Address;
  readonly #memory: WebAssembly.Memory;
  readonly #exports: WebAssembly.Exports;
  readonly #cleanups: (() => void)[] = [];
  #top: Address;
  /** The most bytes that have been in use. Memory past them is still zero. */
  peak: number;

  constructor({ wasm, size, scratch, segments }: Program) {
    const memory = this.#memory = new WebAssembly.Memory({ initial: 1, maximum: MOST_PAGES, shared: true });
    const scratchOf = (thread: number) => LINE * (Math.ceil(size / LINE) + thread * Math.ceil(scratch / LINE));
    this.#reach(this.#top = this.peak = scratchOf(MOST_THREADS));
    for (const { address, data } of segments) {
      new Uint8Array(memory.buffer, address, data.byteLength).set(
        new Uint8Array(data.buffer, data.byteOffset, data.byteLength),
      );
    }
    const module = new WebAssembly.Module(wasm);
    this.#exports = new WebAssembly.Instance(module, { dyn: { memory, scratch: this.scratch = scratchOf(0) } }).exports;
    this.team = new Team(module, this.#exports, memory, scratchOf);
  }

  get algebra(): Algebra {
    this.team.settle();
    return this.#exports as unknown as Algebra;
  }

  #reach(end: number): void {
    const missing = Math.ceil(end / PAGE) - this.#memory.buffer.byteLength / PAGE;
    try {
      if (missing > 0) this.#memory.grow(missing);
    } catch {
      const message = `this needs more than ${(Math.min(end, MOST_PAGES * PAGE) / 2 ** 30).toFixed(1)} GB of memory`;
      throw new MemoryError("limit", message, "use a coarser mesh, or `solver cg`; a run can hold at most 4 GB");
    }
  }

  /** The bytes that can still be handed out. */
  get room(): number {
    return MOST_PAGES * PAGE - this.#top;
  }

  /** The address of zeros, with `margin` more bytes of them on either side. */
  allocate(bytes: number, margin = 0): Address {
    this.team.settle();
    const [start, unit] = [this.#top, margin > 0 ? LINE : 16];
    const address = Math.ceil((start + margin) / unit) * unit;
    this.#reach(address + bytes + margin + 32);
    this.#top = address + Math.ceil((bytes + margin) / 16) * 16;
    new Uint8Array(this.#memory.buffer, start, Math.max(0, Math.min(this.peak, this.#top) - start)).fill(0);
    this.peak = Math.max(this.peak, this.#top);
    return address;
  }

  /** Zeros, padded to a whole number of pairs. */
  reals(length: number, margin = 0): Buffer {
    const address = this.allocate(8 * length, 8 * margin);
    return new Reals(address, this.view(address, length), this.team);
  }

  integers(content: number | ArrayLike<number>): Buffer<Int32Array> {
    const length = typeof content === "number" ? content : content.length;
    const address = this.allocate(4 * length);
    const values = new Int32Array(this.#memory.buffer, address, length);
    if (typeof content !== "number") values.set(content);
    return { address, values };
  }

  view(address: Address, length: number): Float64Array {
    return new Float64Array(this.#memory.buffer, address, length);
  }

  /** A function that frees all that is handed out from now on. */
  mark(): () => void {
    const [top, count] = [this.#top, this.#cleanups.length];
    return () => {
      this.#top = top;
      while (this.#cleanups.length > count) this.#cleanups.pop()!();
    };
  }

  /** For what lives outside this memory, and is to go with what is handed out now. */
  onRelease(cleanup: () => void): void {
    this.#cleanups.push(cleanup);
  }

  /** Runs `work`, and frees what it took. */
  scoped<T>(work: () => T): T {
    const release = this.mark();
    try {
      return work();
    } finally {
      release();
    }
  }

  /** A kernel that runs on this thread, after those that were called before. */
  kernel(name: string): (...args: number[]) => void {
    const kernel = this.#exports[name] as (...args: number[]) => void;
    return (...args) => {
      this.team.settle();
      kernel(...args);
    };
  }
}
