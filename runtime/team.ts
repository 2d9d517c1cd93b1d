/**
 * Threads that share the work of a kernel. The work comes in chunks that do not depend on the number of threads, and
 * their sums are added in order, so neither does the result. Whoever is free takes the next chunk: a helper that has
 * not started yet, or whose core is busy, holds nobody up.
 */
import type { Algebra } from "./plan.ts";

/** For each kernel that can be shared: which arguments are vectors that a chunk starts further into. */
const VECTORS = {
  combine_1: [1, 3],
  combine_2: [1, 3, 5],
  combine_3: [1, 3, 5, 7],
  combine_4: [1, 3, 5, 7, 9],
  combine_5: [1, 3, 5, 7, 9, 11],
  dot: [1, 2],
  largest: [1],
  scale: [1, 2, 4, 5],
  descend: [2, 3, 4, 5, 6, 7],
  multiply: [],
} as const;
const NAMES = Object.keys(VECTORS) as (keyof typeof VECTORS)[];

/** A chunk of a vector in bytes, and of a matrix in rows. */
const [BYTES, ROWS] = [2 ** 16, 2 ** 10];
const [MOST_ARGUMENTS, MOST_CHUNKS] = [12, 2 ** 17];
/** Looks for work before a thread goes to sleep. */
const SPINS = 20_000;
/** The places of the counters; the busy ones have a cache line each. */
const [LEFT, PENDING, KERNEL, STOP, FAILED] = [0, 16, 32, 48, 49];

type Kernel = (...args: number[]) => number;

/** What the threads share, apart from the module's memory. */
export class Board {
  readonly #counters: Int32Array;
  readonly #arguments: Float64Array;
  readonly #sums: Float64Array;
  readonly #own = Array<number>(MOST_ARGUMENTS).fill(0.5);

  constructor(
    readonly kernels: Algebra,
    readonly buffer = new SharedArrayBuffer(256 + 8 * (MOST_ARGUMENTS + MOST_CHUNKS)),
  ) {
    this.#counters = new Int32Array(buffer, 0, 64);
    this.#arguments = new Float64Array(buffer, 256, MOST_ARGUMENTS);
    this.#sums = new Float64Array(buffer, 256 + 8 * MOST_ARGUMENTS);
  }

  /** Does one chunk, if there is one. A job's arguments cannot change while one of its chunks is held. */
  #take(): boolean {
    const counters = this.#counters;
    const left = Atomics.load(counters, LEFT);
    if (left === 0 || Atomics.compareExchange(counters, LEFT, left, left - 1) !== left) return left > 0;
    const [name, args, chunk] = [NAMES[counters[KERNEL]!]!, this.#own, left - 1];
    for (let i = 0; i < args.length; i++) args[i] = this.#arguments[i]!;
    if (name === "multiply") [args[0], args[8]] = [Math.min(args[0]!, left * ROWS), chunk * ROWS];
    else args[0] = Math.min(BYTES, args[0]! - chunk * BYTES);
    for (const i of VECTORS[name]) args[i]! += chunk * BYTES;
    try {
      this.#sums[chunk] = (this.kernels[name] as Kernel)(...args);
    } catch {
      Atomics.store(counters, FAILED, 1);
    }
    if (Atomics.sub(counters, PENDING, 1) === 1) Atomics.notify(counters, PENDING);
    return true;
  }

  #share(kernel: number, args: number[]): number {
    const [counters, name] = [this.#counters, NAMES[kernel]!];
    const chunks = Math.ceil(args[0]! / (name === "multiply" ? ROWS : BYTES));
    this.#arguments.set(args);
    counters[KERNEL] = kernel;
    Atomics.store(counters, PENDING, chunks);
    Atomics.store(counters, LEFT, chunks);
    Atomics.notify(counters, LEFT);
    while (this.#take());
    for (let spins = 0, pending; (pending = Atomics.load(counters, PENDING)) > 0;) {
      if (++spins > SPINS) Atomics.wait(counters, PENDING, pending);
    }
    if (counters[FAILED]) throw new Error(`The kernel ${name} failed`);
    return this.#sums.subarray(0, chunks).reduce((a, b) => name === "largest" ? Math.max(a, b) : a + b, 0);
  }

  /** The kernels, with those that can be shared replaced. */
  get shared(): Algebra {
    return {
      ...this.kernels,
      ...Object.fromEntries(NAMES.map((name, i) => [name, (...args: number[]) => this.#share(i, args)])),
    };
  }

  /** A helper's whole life. */
  help(): void {
    for (let spins = 0; Atomics.load(this.#counters, STOP) === 0;) {
      if (this.#take()) spins = 0;
      else if (++spins > SPINS) Atomics.wait(this.#counters, LEFT, 0, 200);
    }
  }

  stop(): void {
    Atomics.store(this.#counters, STOP, 1);
    Atomics.notify(this.#counters, LEFT);
  }
}
