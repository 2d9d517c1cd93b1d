/**
 * What threads share, apart from the module's memory: a job, and the counters by which they take its chunks. A job is
 * a few kernels that run one after another on each chunk, while that is in the cache. Each thread has a share of the
 * chunks, and then takes what is left of the others'. So one that has not started yet, or whose core is busy, holds
 * nobody up.
 */
import { MOST_CHUNKS, PAGE } from "../plan.ts";

export const MOST_THREADS = 64;
export const MOST_CALLS = 24;
/** The index of a kernel, and its arguments. */
const CALL = 12;
/** Looks for work before a thread goes to sleep: about a tenth of a millisecond. */
const SPINS = 20_000;
/** The counters have a cache line each. From `LEFT` on they count the chunks that are left in each share. */
const LINE = 16;
const [POSTED, PENDING, STOP, FAILED, LEFT] = [0, LINE, 2 * LINE, 3 * LINE, 4 * LINE];
const COUNTERS = LEFT + LINE * MOST_THREADS;
const [ITEMS, CHUNK, SHARES, CALLS, BYTES, FIRST] = [0, 1, 2, 3, 4, 5];
const RESULTS = FIRST + CALL * MOST_CALLS;

export type Kernel = (...args: number[]) => number;

export interface Call {
  readonly kernel: number;
  readonly args: readonly number[];
}

export class Board {
  readonly #counters: Int32Array;
  readonly #job: Float64Array;
  #bytes = 0;

  constructor(
    readonly kernels: readonly Kernel[],
    readonly memory: WebAssembly.Memory,
    readonly buffer = new SharedArrayBuffer(4 * COUNTERS + 8 * (RESULTS + MOST_CALLS * MOST_CHUNKS)),
  ) {
    this.#counters = new Int32Array(buffer, 0, COUNTERS);
    this.#job = new Float64Array(buffer, 4 * COUNTERS);
  }

  /** The chunk after the last of a share. */
  #endOf(share: number): number {
    const job = this.#job;
    return Math.ceil(Math.ceil(job[ITEMS]! / job[CHUNK]!) * (share + 1) / job[SHARES]!);
  }

  #do(chunk: number): void {
    const j = this.#job, from = chunk * j[CHUNK]!, to = Math.min(j[ITEMS]!, from + j[CHUNK]!);
    // A thread hears late that another has grown the memory, unless it asks.
    if (this.#bytes < j[BYTES]!) this.#bytes = PAGE * this.memory.grow(0);
    for (let call = 0, i = FIRST; call < j[CALLS]!; call++, i += CALL) {
      // deno-fmt-ignore
      j[RESULTS + call * MOST_CHUNKS + chunk] = this.kernels[j[i]!]!(
        from, to, j[i + 1]!, j[i + 2]!, j[i + 3]!, j[i + 4]!, j[i + 5]!, j[i + 6]!, j[i + 7]!, j[i + 8]!, j[i + 9]!,
        j[i + 10]!, j[i + 11]!,
      );
    }
  }

  /** Works until no chunk is left to take. The job cannot change while a chunk that was taken is not yet counted off. */
  #work(thread: number, threads: number): void {
    const counters = this.#counters;
    let done = 0;
    for (let turn = 0; turn < threads; turn++) {
      const share = (thread + turn) % threads, counter = LEFT + LINE * share;
      for (let left; (left = Atomics.load(counters, counter)) > 0;) {
        if (Atomics.compareExchange(counters, counter, left, left - 1) !== left) continue;
        try {
          this.#do(this.#endOf(share) - left);
        } catch {
          Atomics.store(counters, FAILED, 1);
        }
        done++;
      }
    }
    if (done > 0 && Atomics.sub(counters, PENDING, done) === done && thread > 0) Atomics.notify(counters, PENDING);
  }

  /** Returns when all chunks are done. */
  run(calls: readonly Call[], items: number, chunk: number, threads: number): void {
    const [counters, job] = [this.#counters, this.#job];
    job[ITEMS] = items, job[CHUNK] = chunk, job[SHARES] = threads, job[CALLS] = calls.length;
    job[BYTES] = this.#bytes = this.memory.buffer.byteLength;
    calls.forEach(({ kernel, args }, call) => {
      job[FIRST + call * CALL] = kernel;
      for (let i = 0; i < args.length; i++) job[FIRST + call * CALL + 1 + i] = args[i]!;
    });
    Atomics.store(counters, PENDING, this.#endOf(threads - 1));
    for (let share = 0; share < threads; share++) {
      Atomics.store(counters, LEFT + LINE * share, this.#endOf(share) - this.#endOf(share - 1));
    }
    Atomics.add(counters, POSTED, 1);
    if (threads > 1) Atomics.notify(counters, POSTED);
    this.#work(0, threads);
    for (let spins = 0, pending; (pending = Atomics.load(counters, PENDING)) > 0;) {
      if (++spins > SPINS) Atomics.wait(counters, PENDING, pending);
    }
    if (Atomics.exchange(counters, FAILED, 0)) throw new Error("A kernel failed");
  }

  /** What a call of the last job returned for each chunk. */
  results(call: number): Float64Array {
    const first = RESULTS + call * MOST_CHUNKS;
    return this.#job.subarray(first, first + this.#endOf(this.#job[SHARES]! - 1));
  }

  /** A helper's whole life. */
  help(thread: number, threads: number): void {
    const counters = this.#counters;
    for (;;) {
      const seen = Atomics.load(counters, POSTED);
      if (Atomics.load(counters, STOP)) return;
      this.#work(thread, threads);
      for (let spins = 0; Atomics.load(counters, POSTED) === seen;) {
        if (++spins > SPINS) Atomics.wait(counters, POSTED, seen);
      }
    }
  }

  stop(): void {
    Atomics.store(this.#counters, STOP, 1);
    Atomics.add(this.#counters, POSTED, 1);
    Atomics.notify(this.#counters, POSTED);
  }
}
