/** A plan's module, running on its memory. */
import { RunError } from "./fault.ts";
import type { Invitation } from "./helper.ts";
import { Board } from "./team.ts";
import { type Address, type Algebra, MOST_PAGES, type Program } from "./plan.ts";

const PAGE = 65536;

/** An array in the module's memory. */
export interface Buffer<Values = Float64Array> {
  readonly address: Address;
  readonly values: Values;
}

/** Memory is handed out like a stack. It is shared, so that views of it stay valid when it grows. */
export class Machine {
  readonly algebra: Algebra;
  readonly #memory: WebAssembly.Memory;
  readonly #exports: WebAssembly.Exports;
  readonly #module: WebAssembly.Module;
  readonly #board: Board | undefined;
  #top: Address;
  /** The most bytes that have been in use. Memory past them is still zero. */
  peak: number;

  /** With `shares`, the vector kernels work in chunks, which other threads can take. */
  constructor({ wasm, size, segments }: Program, shares = false) {
    this.#memory = new WebAssembly.Memory({ initial: 1, maximum: MOST_PAGES, shared: true });
    this.#reach(this.#top = this.peak = size);
    for (const { address, data } of segments) {
      new Uint8Array(this.#memory.buffer, address, data.byteLength).set(
        new Uint8Array(data.buffer, data.byteOffset, data.byteLength),
      );
    }
    this.#exports =
      new WebAssembly.Instance(this.#module = new WebAssembly.Module(wasm), { dyn: { memory: this.#memory } }).exports;
    this.#board = shares ? new Board(this.#exports as unknown as Algebra) : undefined;
    this.algebra = this.#board?.shared ?? this.#exports as unknown as Algebra;
  }

  /** Starts helping threads, if the kernels can use them. The result sends them away. */
  recruit(helpers: number): () => void {
    const board = this.#board;
    const workers = Array.from(
      { length: board ? helpers : 0 },
      () => new Worker(new URL("./helper.ts", import.meta.url), { type: "module" }),
    );
    for (const worker of workers) {
      worker.postMessage({ module: this.#module, memory: this.#memory, board: board!.buffer } satisfies Invitation);
    }
    return () => {
      board?.stop();
      workers.forEach((worker) => worker.terminate());
    };
  }

  #reach(end: number): void {
    const missing = Math.ceil(end / PAGE) - this.#memory.buffer.byteLength / PAGE;
    try {
      if (missing > 0) this.#memory.grow(missing);
    } catch {
      const message = `this needs more than ${(Math.min(end, MOST_PAGES * PAGE) / 2 ** 30).toFixed(1)} GB of memory`;
      throw new RunError("limit", message, "use a coarser mesh, or `solver cg`; a run can hold at most 4 GB");
    }
  }

  /** The bytes that can still be handed out. */
  get room(): number {
    return MOST_PAGES * PAGE - this.#top;
  }

  #allocate(bytes: number): Address {
    const address = this.#top;
    this.#reach(address + bytes + 16);
    this.#top += Math.ceil(bytes / 16) * 16;
    new Uint8Array(this.#memory.buffer, address, Math.max(0, Math.min(this.peak, this.#top) - address)).fill(0);
    this.peak = Math.max(this.peak, this.#top);
    return address;
  }

  /** Zeros, padded to a whole number of pairs. */
  reals(length: number): Buffer {
    const address = this.#allocate(8 * length);
    return { address, values: this.view(address, length) };
  }

  integers(content: number | ArrayLike<number>): Buffer<Int32Array> {
    const length = typeof content === "number" ? content : content.length;
    const address = this.#allocate(4 * length);
    const values = new Int32Array(this.#memory.buffer, address, length);
    if (typeof content !== "number") values.set(content);
    return { address, values };
  }

  view(address: Address, length: number): Float64Array {
    return new Float64Array(this.#memory.buffer, address, length);
  }

  /** A function that frees all that is handed out from now on. */
  mark(): () => void {
    const top = this.#top;
    return () => void (this.#top = top);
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

  kernel(name: string): (...args: number[]) => void {
    return this.#exports[name] as (...args: number[]) => void;
  }
}
