/** The loops of a sparse product: over compressed rows or over bands, in either precision. */
import type { Bands } from "../../runtime/plan.ts";
import { range } from "../basis/elements.ts";
import { at, type Expr, type Kernel, lift, load, type Local } from "../kernel/code.ts";
import { fused, LANE, loadLanes, shuffle, type Wide } from "../kernel/lanes.ts";

export const STORED = { values: "i32", index: "i32", columns: "i32" } as const;

export interface Product extends Record<keyof typeof STORED | "from" | "to" | "x", Local> {
  readonly k: Kernel;
  readonly type: Wide;
  readonly size: number;
  /** What is made of each entry. */
  readonly entry?: (values: Expr) => Expr;
}

/** Some consecutive unknowns, in the first lanes of a vector. The other lanes are zero. */
export interface Piece {
  /** Of Ax. */
  readonly product: Expr;
  read(vector: Expr): Expr;
  write(vector: Expr, value: Expr): void;
}

export type Rows = (product: Product, finish: (piece: Piece) => void) => void;

function pieceOf({ k, type }: Product, product: Expr, here: Expr, offset: number, count: number): Piece {
  return {
    product: k.let(product),
    read(vector) {
      const value = loadLanes(type, count, vector.add(here), offset);
      return count === 3 ? shuffle(value, lift(0, type), [0, 1, 2, 7]) : value;
    },
    write: (vector, value) => k.storePart(k.let(vector.add(here)), k.let(value), count * LANE[type], offset),
  };
}

/**
 * The sums of one node's rows. A block is read as whole vectors, whatever its size, and each of those has a sum of its
 * own. Only at the end are the lanes sorted into the rows that they belong to.
 */
class NodeSums {
  readonly #lanes: number;
  /** For each vector of a block, the row and the column of each lane. */
  readonly #places: (readonly [row: number, column: number])[][];
  /** Of blocks as they are stored, and of transposed ones. */
  readonly #sums: Local[][];

  constructor(readonly product: Product, sides: 1 | 2) {
    const { k, type, size } = product;
    const lanes = this.#lanes = 16 / LANE[type];
    this.#places = range(Math.ceil(size * size / lanes)).map((v) =>
      range(size * size).slice(v * lanes, (v + 1) * lanes).map((i) => [i % size, Math.floor(i / size)] as const)
    );
    this.#sums = range(sides).map(() => this.#places.map(() => k.let(0, type)));
  }

  add(block: Expr, blockOffset: number, x: Expr, xOffset: number, side: 0 | 1): void {
    const [{ k, type, size, entry = (values: Expr) => values }, lanes] = [this.product, this.#lanes];
    const parts = range(Math.ceil(size / lanes)).map((i) =>
      k.let(loadLanes(type, Math.min(lanes, size - i * lanes), x, xOffset + 16 * i))
    );
    this.#places.forEach((places, v) => {
      const picks = places.map((place) => place[1 - side]!);
      const [first, last] = [Math.min(...picks), Math.max(...picks)].map((pick) => Math.floor(pick / lanes));
      const own = picks.map((pick) => pick % lanes + (Math.floor(pick / lanes) === first ? 0 : lanes));
      const factor = own.every((pick, lane) => pick === lane)
        ? parts[first!]!
        : shuffle(parts[first!]!, parts[last!]!, range(lanes).map((lane) => own[lane] ?? own[0]!));
      const sum = this.#sums[side]![v]!;
      k.set(sum, fused(entry(loadLanes(type, places.length, block, blockOffset + 16 * v)), factor, sum));
    });
  }

  finish(node: Expr, finish: (piece: Piece) => void): void {
    const [{ k, type, size }, lanes] = [this.product, this.#lanes];
    const here = k.let(node.mul(size * LANE[type]));
    for (let first = 0; first < size; first += lanes) {
      const count = Math.min(lanes, size - first);
      const terms = this.#sums.flatMap((sums, side) =>
        sums.flatMap((sum, v) => {
          const places = this.#places[v]!;
          const sources = range(count).map((i) => range(places.length).filter((l) => places[l]![side] === first + i));
          return range(Math.max(...sources.map((own) => own.length))).map((turn) =>
            shuffle(sum, lift(0, type), range(lanes).map((i) => sources[i]?.[turn] ?? lanes + i))
          );
        })
      );
      while (terms.length > 1) terms.push(terms.shift()!.add(terms.shift()!));
      finish(pieceOf(this.product, terms[0]!, here, first * LANE[type], count));
    }
  }
}

/** With a `list`, the range counts through that, and the rows that it leaves out must be empty. */
export function compressedRows(list?: Expr): Rows {
  return (product, finish) => {
    const { k, type, size, from, to, values, index, columns, x } = product;
    const blockBytes = size * size * LANE[type];
    const first = k.let(load("i32", at(index, from, 4)));
    const [column, block] = [k.let(at(columns, first, 4)), k.let(at(values, first, blockBytes))];
    k.for(from, to, (i) => {
      const row = list ? k.let(load("i32", at(list, i, 4))) : i;
      const sums = new NodeSums(product, 1);
      k.while(column.lt(k.let(at(columns, load("i32", at(index, row, 4), 4), 4))), () => {
        sums.add(block, 0, k.let(at(x, load("i32", column), size * LANE[type])), 0, 0);
        k.bump(column, 4);
        k.bump(block, blockBytes);
      });
      sums.finish(row, finish);
    });
  };
}

/** A block below the diagonal is the transpose of one that an earlier node has just used, and so is in the cache. */
export function bandedRows({ offsets, halo, stride }: Bands): Rows {
  const terms = offsets.flatMap((offset, band) =>
    (offset === 0 ? [0] : [-offset, offset]).map((step) => ({ band, step, owner: Math.min(0, step) }))
  ).sort((a, b) => a.step - b.step);
  return (product, finish) => {
    const { k, type, size, from, to, values, index, x, entry = (values: Expr) => values } = product;
    const [nodeBytes, blockBytes] = [size * LANE[type], size * size * LANE[type]];
    const [lanes, before] = [16 / LANE[type], k.let(x.sub(halo * nodeBytes))];
    k.for(from, to, (node) => {
      const [own, near] = [k.let(at(values, node, blockBytes)), k.let(at(before, node, nodeBytes))];
      if (size === 1) {
        // With one unknown at a node, the lanes take consecutive nodes.
        const sum = k.let(0, type);
        for (const { band, step, owner } of terms) {
          const coefficient = entry(load(type, own, (band * stride + halo + owner) * blockBytes));
          k.set(sum, fused(coefficient, load(type, near, (halo + step) * nodeBytes), sum));
        }
        return finish(pieceOf(product, sum, k.let(node.mul(nodeBytes)), 0, lanes));
      }
      const [sums, backs] = [new NodeSums(product, 2), k.let(at(index, node, 4))];
      const blocksOf = (owner: number) =>
        k.let(own.add((halo + owner) * blockBytes).sub(load("i32", backs, 4 * (halo + owner))));
      const upper = blocksOf(0);
      for (const { band, step, owner } of terms) {
        const [blocks, side] = owner < 0 ? [blocksOf(owner), 1 as const] : [upper, 0 as const];
        sums.add(blocks, band * stride * blockBytes, near, (halo + step) * nodeBytes, side);
      }
      sums.finish(node, finish);
    }, size === 1 ? lanes : 1);
  };
}

/** The ways in which a plan's matrices may be stored. */
export function storagesOf(bands: Bands | undefined): [name: string, rows: Rows][] {
  return Object.entries({ rows: compressedRows(), ...bands && { bands: bandedRows(bands) } });
}
