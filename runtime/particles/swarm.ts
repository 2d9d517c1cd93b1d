/** The particles of a run: their records, and the order in which threads take them. */
import { pointText, RunError, seconds } from "../fault.ts";
import type { Buffer } from "../machine.ts";
import { type Address, type Batch, MOST_CHUNKS, PART_HEADER, type Particles, type PartPlan, sumsOf } from "../plan.ts";
import type { Space } from "../system/space.ts";

type Name = keyof typeof PART_HEADER;

/** Particles that share their nodes. They are taken in strips, and strips of one colour share no node. */
export class Part {
  readonly first: number;
  readonly end: number;
  readonly #header: DataView;
  readonly #order: Buffer<Int32Array>;
  readonly #tasks: Buffer<Int32Array>;
  /** For each batch: its first task, the first of its second colour, and the end. */
  #colours: (readonly [Batch, number, number, number])[] = [];

  constructor(readonly swarm: Swarm, readonly plan: PartPlan) {
    const { machine } = swarm.space, last = plan.batches.at(-1)!;
    [this.first, this.end] = [plan.batches[0]!.first, last.first + last.count];
    this.#header = new DataView(machine.view(plan.header, 1).buffer, plan.header, PART_HEADER.size);
    [this.#order, this.#tasks] = [
      machine.integers(this.end - this.first),
      machine.integers(2 * (MOST_CHUNKS + 2) * plan.batches.length),
    ];
    this.point({ order: this.#order });
  }

  set(reals: Partial<Record<Name, number | readonly number[]>>): void {
    for (const [name, values] of Object.entries(reals)) {
      [values].flat().forEach((value, i) => this.#header.setFloat64(PART_HEADER[name as Name] + 8 * i, value, true));
    }
  }

  point(arrays: Partial<Record<Name, { readonly address: Address }>>): void {
    for (const [name, { address }] of Object.entries(arrays)) {
      this.#header.setUint32(PART_HEADER[name as Name], address, true);
    }
  }

  /** By each particle's `strip`, of which no two that are `width` apart may reach the same node. */
  sort(width: number): void {
    const [{ records, plan: { stride, slots: { strip } } }, order, tasks] = [
      this.swarm,
      this.#order.values,
      this.#tasks.values,
    ];
    let [low, high, count] = [Infinity, -Infinity, 0];
    for (let id = this.first; id < this.end; id++) {
      low = Math.min(low, records[id * stride + strip]!), high = Math.max(high, records[id * stride + strip]!);
    }
    const scale = 1 / Math.max(width, Math.ceil((high - low) / (MOST_CHUNKS - 4))),
      half = Math.ceil(((high - low) * scale + 1) / 2) + 1;
    const keyOf = (id: number, own = Math.floor((records[id * stride + strip]! - low + 0.5) * scale)) =>
      (own & 1) * half + (own >> 1);
    this.#colours = this.plan.batches.map((batch) => {
      const [starts, begin] = [new Int32Array(2 * half + 1), count];
      for (let id = batch.first; id < batch.first + batch.count; id++) starts[keyOf(id) + 1]!++;
      starts[0] = batch.first - this.first;
      let middle = count;
      for (let key = 0; key < 2 * half; key++) {
        if (starts[key + 1]! > 0) {
          tasks[2 * count] = starts[key]!, tasks[2 * count++ + 1] = starts[key]! + starts[key + 1]!;
        }
        starts[key + 1]! += starts[key]!;
        if (key < half) middle = count;
      }
      for (let id = batch.first; id < batch.first + batch.count; id++) order[starts[keyOf(id)]!++] = id;
      return [batch, begin, middle, count];
    });
  }

  #call(kernel: string, from: number, to: number, args: readonly number[]): number {
    const { team } = this.swarm.space.machine;
    return team.call(kernel, { items: to - from, chunk: team.threads > 1 ? 1 : to - from }, [
      this.#tasks.address + 8 * from,
      ...args,
    ]).largest;
  }

  /** A kernel that writes only its own particles. See `Batch` for the result. */
  each(name: string): number {
    return this.#colours.reduce(
      (most, [{ kernels }, from, , to]) => Math.max(most, this.#call(kernels[name]!, from, to, [])),
      0,
    );
  }

  /** One that adds to the nodes. */
  spread(name: string, ...args: number[]): number {
    return this.#colours.reduce(
      (most, [{ kernels }, from, middle, to]) =>
        Math.max(most, this.#call(kernels[name]!, from, middle, args), this.#call(kernels[name]!, middle, to, args)),
      0,
    );
  }

  /** The count and the entries of a particle's list, as i32 and as reals. Entry a starts at the real 1 + a·size. */
  listOf(particle: number): { wholes: Int32Array; reals: Float64Array; size: number } {
    const [{ address, width }, size] = [this.plan.lists!, 2 + this.swarm.dimension];
    const reals = this.swarm.space.machine.view(address + 8 * particle * (1 + width * size), 1 + width * size);
    return { reals, size, wholes: new Int32Array(reals.buffer, reals.byteOffset, 2 * reals.length) };
  }
}

export class Swarm {
  readonly records: Float64Array;
  readonly dimension: number;
  readonly sums: ReturnType<typeof sumsOf>;
  readonly parts: readonly [Part, Part?];
  /** All that a checkpoint needs besides the nodes' motion. */
  readonly kept: Float64Array[] = [];
  /** The cells moved since the last sort, and the work of what acts on nodes. */
  readonly notes: Float64Array;
  /** For each wall's key, how far it has moved. */
  readonly reached: Float64Array;
  /** The loads on the mesh's nodes at the last step; and with a fluid, its flux and the rate of that. */
  readonly nodal: readonly [Buffer, Buffer, Buffer];
  /** The masses of the mesh's nodes, if they are in contact. */
  readonly masses: Float64Array;
  /** Each marker's overlap, and what a staggered scheme remembers. */
  readonly overlaps: Float64Array;
  readonly guesses: Float64Array;

  constructor(readonly space: Space, readonly plan: Particles) {
    const [{ machine }, d, { markers, count, stride, parts: [{ lists, grid }] }] = [
      space,
      this.dimension = space.plan.dimension,
      plan as Particles & { parts: [PartPlan] },
    ];
    const keep = (array: Float64Array) => (this.kept.push(array), array);
    const carried = d * new Set(markers.flatMap(({ hats }) => plan.staggered ? hats.map(([node]) => node) : [])).size;
    this.records = keep(machine.view(plan.records, (count + markers.length) * stride));
    [this.notes, this.reached] = [keep(new Float64Array(2)), keep(new Float64Array(plan.keys * d))];
    [this.overlaps, this.guesses] = [
      keep(new Float64Array(markers.length * d)),
      keep(new Float64Array(carried * (carried + 1))),
    ];
    this.nodal = [space.vector(), plan.wet ? space.vector() : space.zero, plan.wet ? space.vector() : space.zero];
    for (const { values } of this.nodal.slice(0, plan.wet ? 3 : 1)) keep(values);
    if (!grid) keep(machine.view(lists!.address, (count + markers.length) * (1 + lists!.width * (2 + d))));
    this.masses = keep(new Float64Array(plan.contacts.length > 0 ? space.size / d : 0));
    this.sums = sumsOf(d, plan.wet);
    this.parts = plan.parts.map((own) => new Part(this, own)) as [Part, Part?];
    machine.kernel(plan.begin)();
  }

  slot(particle: number, name: string, count = this.dimension): Float64Array {
    const at = particle * this.plan.stride + this.plan.slots[name]!;
    return this.records.subarray(at, at + count);
  }

  /** Where it is now, along an axis. */
  coordinate(particle: number, axis: number): number {
    const { stride, slots: { origin, u } } = this.plan;
    return this.records[particle * stride + origin + axis]! + this.records[particle * stride + u + axis]!;
  }

  positionOf(particle: number): number[] {
    return Array.from({ length: this.dimension }, (_, axis) => this.coordinate(particle, axis));
  }

  describe(particle: number): string {
    const batch = this.plan.parts.flatMap(({ batches }) => batches).find(({ first, count }) =>
      particle < first + count
    );
    const start = pointText(this.space.plan, [...this.slot(particle, "origin")]);
    return batch
      ? `particle ${particle + 1} (of \`${batch.material}\`, which started at ${start})`
      : `the support at ${start}`;
  }

  /** The particle for which `score` is greatest; one with no score wins. */
  worst(score: (particle: number) => number): number {
    let [best, most] = [0, -Infinity];
    for (let particle = 0; particle < this.plan.count && most < Infinity; particle++) {
      const own = score(particle);
      if (!(own <= most)) [best, most] = [particle, own < Infinity ? own : Infinity];
    }
    return best;
  }

  fault(code: RunError["code"], time: number, particle: number, what: string, cure: string): RunError {
    return new RunError(code, `at t = ${seconds(this.space.plan, time, 6)} ${this.describe(particle)} ${what}`, cure);
  }

  /** After a kernel has returned NaN. */
  inverted(time: number): RunError {
    const sumOf = (particle: number, name: string) =>
      this.plan.slots[name] === undefined ? 0 : 0 * this.slot(particle, name, 1)[0]!;
    const particle = this.worst((own) =>
      sumOf(own, "stress") + sumOf(own, "u") + sumOf(own, "p") - this.slot(own, "J", 1)[0]!
    );
    return this.fault(
      "inverted",
      time,
      particle,
      "is turned inside out, or strained past what its law allows",
      "take a shorter step, or bring the load on more slowly",
    );
  }
}
