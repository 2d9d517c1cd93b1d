/** The ranks of an MPI job. Everything that passes between them goes by PETSc's scatters. */
import { deserialize, serialize } from "node:v8";
import type { Fault } from "../fault.ts";
import type { Numbered } from "../plan.ts";
import type { Peers } from "../system/peers.ts";
import type { Petsc, Route } from "./petsc.ts";

function counting(first: number, length: number): Int32Array {
  return new Int32Array(length).map((_, i) => first + i);
}

/** The places of the ghosts, or with `owned` of the others. */
export function placesOf(numbered: Pick<Numbered, "owned">, owned: 0 | 1): Int32Array {
  const places = new Int32Array(numbered.owned.reduce((count, own) => count + +(own === owned), 0));
  for (let i = 0, at = 0; at < places.length; i++) if (numbered.owned[i] === owned) places[at++] = i;
  return places;
}

export class Cluster implements Peers {
  readonly rank: number;
  readonly ranks: number;
  /** By the length of what each rank gives. */
  readonly #gathers = new Map<number, { route: Route; own: Float64Array; all: Float64Array; rows: Float64Array[] }>();

  constructor(readonly petsc: Petsc) {
    const vector = petsc.vector(1), { VecGetOwnershipRange, VecGetSize } = petsc.call;
    this.rank = petsc.count((out) => VecGetOwnershipRange(vector, out, null));
    this.ranks = petsc.count((out) => VecGetSize(vector, out));
    petsc.destroy("Vec", vector);
  }

  /** The rows are valid until the next call. Every rank joins them in the same order, and so gets the same bits. */
  all(values: readonly number[]): readonly Float64Array[] {
    const { length } = values;
    if (!this.#gathers.has(length)) {
      const all = new Float64Array(length * this.ranks);
      const rows = Array.from({ length: this.ranks }, (_, rank) => all.subarray(rank * length, (rank + 1) * length));
      this.#gathers.set(length, { route: this.petsc.routeToAll(length), own: new Float64Array(length), all, rows });
    }
    const { route, own, all, rows } = this.#gathers.get(length)!;
    own.set(values);
    route.send(own, all);
    return rows;
  }

  sum(value: number): number {
    return this.all([value]).reduce((sum, own) => sum + own[0]!, 0);
  }

  most(value: number): number {
    return this.all([value]).reduce((most, own) => Math.max(most, own[0]!), -Infinity);
  }

  any(holds: boolean): boolean {
    return this.most(+holds) > 0;
  }

  /** The sum of a count over the ranks before this one, and over all. */
  offset(count: number): [first: number, total: number] {
    const counts = this.all([count]).map((own) => own[0]!), sum = (some: number[]) => some.reduce((a, b) => a + b, 0);
    return [sum(counts.slice(0, this.rank)), sum(counts)];
  }

  /** The arrays of all ranks, one after another: on every rank, or only on the first. */
  join(values: Float64Array, onAll = false): Float64Array {
    const [first, total] = this.offset(values.length), all = new Float64Array(onAll || this.rank === 0 ? total : 0);
    if (total === 0) return all;
    const blocks = counting(first, values.length);
    const route = onAll
      ? this.petsc.routeToAll(values.length)
      : this.petsc.route({ length: values.length, blocks }, { length: all.length, blocks }, 1);
    route.send(values, all);
    route.destroy();
    return all;
  }

  /** The same for any data that can be cloned. An undefined one is left out. */
  gather<T>(data: T | undefined, onAll = false): T[] {
    const bytes = data === undefined ? new Uint8Array() : serialize(data),
      words = new Uint32Array(1 + Math.ceil(bytes.length / 4));
    new Uint8Array(words.buffer, 4).set(bytes), words[0] = bytes.length;
    const [all, found] = [Uint32Array.from(this.join(Float64Array.from(words), onAll)), [] as T[]];
    for (let at = 0; at < all.length; at += 1 + Math.ceil(all[at]! / 4)) {
      if (all[at]! > 0) found.push(deserialize(new Uint8Array(all.buffer, 4 * at + 4, all[at])));
    }
    return found;
  }

  agree(fault: Fault | undefined, weight = 0): Fault | undefined {
    const weights = this.all([fault ? weight : -1]).map((own) => own[0]! < Infinity ? own[0]! : Infinity);
    const heaviest = weights.reduce((best, own, rank) => own > weights[best]! ? rank : best, 0);
    if (weights[heaviest]! < 0) return undefined;
    const { severity, code, site, message, cure } = fault ?? {};
    return this.gather(this.rank === heaviest ? { severity, code, site, message, cure } as Fault : undefined, true)[0];
  }

  /** A route within an array that has `width` numbers for each item, from the owners to their ghosts. */
  halo(items: Numbered, width: number): Route {
    const [{ petsc, rank, ranks }, { keys, total }] = [this, items];
    const [owned, ghosts, [first]] = [placesOf(items, 1), placesOf(items, 0), this.offset(keys.length)];
    // The owners post where their items stand in a directory, which is spread evenly over the ranks.
    const directory = new Float64Array(Math.floor(total * (rank + 1) / ranks) - Math.floor(total * rank / ranks));
    const places = new Float64Array(keys.length).map((_, i) => first + i);
    const here = (some: Int32Array) => ({ length: keys.length, blocks: some.map((i) => first + i) });
    const there = (some: Int32Array) => ({ length: directory.length, blocks: some.map((i) => keys[i]!) });
    const [post, look] = [petsc.route(here(owned), there(owned), 1), petsc.route(there(ghosts), here(ghosts), 1)];
    post.send(places, directory), post.destroy();
    look.send(directory, places), look.destroy();
    return petsc.route({ length: keys.length, blocks: ghosts.map((i) => places[i]!) }, here(ghosts), width);
  }
}
