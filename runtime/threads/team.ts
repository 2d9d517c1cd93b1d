/**
 * Runs kernels over ranges, on as many threads as it has. The chunks do not depend on the number of threads, and their
 * sums are added in order, so neither does any result.
 */
import { MOST_CHUNKS } from "../plan.ts";
import { Board, type Call, type Kernel, MOST_CALLS, MOST_THREADS } from "./board.ts";
import type { Invitation } from "./helper.ts";

/** So many items, in chunks of so many. */
export interface Extent {
  readonly items: number;
  readonly chunk: number;
}

/** Chunks of at least `least` items, and a multiple of 4. */
export function extentOf(items: number, least: number): Extent {
  return { items, chunk: 4 * Math.ceil(Math.max(least, items / MOST_CHUNKS) / 4) };
}

/** A call that may not have run yet. */
export class Pending implements Call {
  sum = 0;
  most = 0;

  constructor(readonly team: Team, readonly kernel: number, readonly args: readonly number[]) {}

  /** The sum of what it returned for the chunks. */
  get total(): number {
    this.team.settle();
    return this.sum;
  }

  get largest(): number {
    this.team.settle();
    return this.most;
  }
}

export class Team {
  readonly #kernels: Kernel[];
  readonly #indices: Map<string, number>;
  #board: Board | undefined;
  #workers: Worker[] = [];
  #calls: Pending[] = [];
  #extent: Extent | undefined;
  /** The arrays that the waiting calls write, and those that they read outside their own chunk. */
  readonly #written = new Set<number>();
  readonly #reached = new Set<number>();
  #gathering = 0;

  /** `exports` are those of thread 0, which is this one. */
  constructor(
    readonly module: WebAssembly.Module,
    exports: WebAssembly.Exports,
    readonly memory: WebAssembly.Memory,
    readonly scratchOf: (thread: number) => number,
  ) {
    this.#kernels = Object.values(exports) as Kernel[];
    this.#indices = new Map(Object.keys(exports).map((name, i) => [name, i]));
  }

  get threads(): number {
    return this.#workers.length + 1;
  }

  /** Starts or ends helpers. They keep a program alive, so whoever asks for some must later ask for one thread. */
  set threads(wanted: number) {
    const threads = Math.min(wanted, MOST_THREADS);
    if (threads === this.threads) return;
    this.#board?.stop();
    this.#workers.forEach((worker) => worker.terminate());
    const board = this.#board = new Board(this.#kernels, this.memory);
    this.#workers = Array.from({ length: threads - 1 }, (_, i) => {
      const worker = new Worker(new URL("./helper.ts", import.meta.url), { type: "module" });
      // One that may not read its own file never starts, and the others do its share.
      worker.onerror = (event) => event.preventDefault();
      const imports = { memory: this.memory, scratch: this.scratchOf(i + 1) };
      worker.postMessage(
        { module: this.module, imports, board: board.buffer, thread: i + 1, threads } satisfies Invitation,
      );
      return worker;
    });
  }

  /** `writes` lists the arrays that the kernel changes, and `reaches` is one of which it reads other chunks too. */
  call(name: string, extent: Extent, args: readonly number[], writes: readonly number[] = [], reaches = 0): Pending {
    const call = new Pending(this, this.#indices.get(name)!, args);
    if (extent.items <= extent.chunk) {
      this.settle();
      call.sum = call.most = this.#kernels[call.kernel]!(0, extent.items, ...args);
      return call;
    }
    const clashes = this.#written.has(reaches) || writes.some((array) => this.#reached.has(array));
    if (extent !== this.#extent || clashes || this.#calls.length === MOST_CALLS) this.settle();
    this.#extent = extent;
    this.#calls.push(call);
    for (const array of writes) this.#written.add(array);
    this.#reached.add(reaches);
    if (this.#gathering === 0) this.settle();
    return call;
  }

  /** Runs the calls that wait. */
  settle(): void {
    const calls = this.#calls;
    if (calls.length === 0) return;
    const board = this.#board ??= new Board(this.#kernels, this.memory);
    this.#calls = [];
    this.#written.clear();
    this.#reached.clear();
    board.run(calls, this.#extent!.items, this.#extent!.chunk, this.threads);
    calls.forEach((call, i) => {
      const results = board.results(i);
      for (let chunk = 0; chunk < results.length; chunk++) {
        call.sum += results[chunk]!;
        call.most = Math.max(call.most, results[chunk]!);
      }
    });
  }

  /** During `work`, calls wait for one another, and then share one pass over the memory. */
  together<T>(work: () => T): T {
    this.#gathering++;
    try {
      return work();
    } finally {
      if (--this.#gathering === 0) this.settle();
    }
  }
}
