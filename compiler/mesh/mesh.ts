/** Meshes, as plain arrays. */
import { type Element, ELEMENTS } from "../basis/elements.ts";

/** Cells of one kind. */
export interface Cells {
  readonly element: Element;
  readonly nodes: Int32Array;
  /** The numbers by which a file knows them. */
  readonly tags?: Int32Array;
}

/** A named part of a mesh. */
export interface Group {
  readonly name: string;
  /** Gmsh's number for it, which names it too. */
  readonly number?: number;
  /** Cells of any dimension, as indices into each of the mesh's `blocks`. */
  readonly cells?: readonly (readonly number[])[];
  /** Faces of the body, each as its corner nodes. */
  readonly faces?: readonly (readonly number[])[];
  readonly nodes?: readonly number[];
}

export interface Mesh {
  /** That of its highest cells, which are the body. */
  readonly dimension: number;
  /** x, y and z of each node. */
  readonly coordinates: Float64Array;
  /** The body's blocks come first. */
  readonly blocks: readonly Cells[];
  readonly groups: readonly Group[];
}

export function cellCount({ element, nodes }: Cells): number {
  return nodes.length / element.nodes.length;
}

export function nodesOf({ element, nodes }: Cells, cell: number): Int32Array {
  return nodes.subarray(cell * element.nodes.length, (cell + 1) * element.nodes.length);
}

export function bodyOf(mesh: Mesh): Cells[] {
  return mesh.blocks.filter((block) => block.element.dimension === mesh.dimension);
}

export function pointOf({ coordinates, dimension }: Mesh, node: number): number[] {
  const point: number[] = [];
  for (let i = 0; i < dimension; i++) point.push(coordinates[3 * node + i]!);
  return point;
}

/** The same for every order of the same nodes. */
export function keyOf(nodes: Iterable<number>): string {
  return [...nodes].sort((a, b) => a - b).join();
}

/** Numbers that a reader appends to. A plain array of millions is slow to grow, and twice the size. */
export class List<Values extends Int32Array | Float64Array> {
  length = 0;
  #values: Values;

  constructor(readonly Kind: new (length: number) => Values) {
    this.#values = new Kind(64);
  }

  /** Returns the new length. */
  push(value: number): number {
    if (this.length === this.#values.length) {
      const grown = new this.Kind(4 * this.length);
      grown.set(this.#values);
      this.#values = grown;
    }
    this.#values[this.length] = value;
    return ++this.length;
  }

  at(index: number): number {
    return this.#values[index]!;
  }

  /** A view, which a later `push` may leave behind. */
  part(from = 0, to = this.length): Values {
    return this.#values.subarray(from, to) as Values;
  }
}

/** The members that a file's groups may have in all, beyond those that it writes out. A short line can name any number. */
export const MOST_MEMBERS = 20_000_000;

type Found = Record<"nodes" | "tags", List<Int32Array>>;

/** The cells that a reader has found, in one block for each kind. */
export class Collector {
  readonly #blocks = new Map<string, Found>();
  readonly #groups: (Omit<Group, "cells"> & { cells?: ReadonlyMap<string, readonly number[]> })[] = [];

  /** The lists that a reader appends to. */
  block(element: string): Found {
    return this.#blocks.get(element) ??
      this.#blocks.set(element, { nodes: new List(Int32Array), tags: new List(Int32Array) }).get(element)!;
  }

  /** Adds a group whose cells are listed by kind. */
  group(group: Omit<Group, "cells"> & { cells?: ReadonlyMap<string, readonly number[]> }): void {
    this.#groups.push(group);
  }

  finish(coordinates: Float64Array): Mesh {
    const blocks = [...this.#blocks].filter(([, { tags }]) => tags.length > 0)
      .map(([name, { nodes, tags }]) => ({
        element: ELEMENTS.get(name)!,
        nodes: nodes.part(),
        tags: tags.part(),
      }))
      .sort((a, b) => b.element.dimension - a.element.dimension);
    const groups = this.#groups.map(({ cells, ...group }) => ({
      ...group,
      cells: cells && blocks.map(({ element }) => cells.get(element.name) ?? []),
    }));
    return {
      dimension: blocks[0]?.element.dimension ?? 0,
      coordinates,
      blocks,
      groups,
    };
  }
}

/** The indices of nodes or cells by their numbers in a file, which are usually dense. */
export class Numbering {
  #dense = new Int32Array(16);
  readonly #sparse = new Map<number, number>();
  #count = 0;
  lowest = Infinity;
  highest = -Infinity;

  /** `slack` is how far the numbers may run ahead of their count before they cost less in a map. */
  constructor(readonly slack = 2 ** 22) {}

  get(tag: number): number | undefined {
    const found = this.#dense[tag];
    return found ? found - 1 : this.#sparse.get(tag);
  }

  set(tag: number, index: number): void {
    if (tag < this.lowest) this.lowest = tag;
    if (tag > this.highest) this.highest = tag;
    if (tag < 0 || tag > 8 * ++this.#count + this.slack) return void this.#sparse.set(tag, index);
    if (tag >= this.#dense.length) {
      const grown = new Int32Array(2 * tag);
      grown.set(this.#dense);
      this.#dense = grown;
    }
    this.#dense[tag] = index + 1;
  }
}
