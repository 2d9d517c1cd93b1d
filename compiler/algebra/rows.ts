/** The loops of a sparse product: over compressed rows or over bands, in either precision. */
import type { Bands } from "../../runtime/plan.ts";
import { range } from "../basis/elements.ts";
import { at, type Expr, type Kernel, lift, load, type Local, total } from "../kernel/code.ts";
import { fused, LANE, loadLanes, shuffle, type Wide } from "../kernel/lanes.ts";
import type { Module } from "../kernel/module.ts";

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

/** For each lane of a result, the lane of `sum` that is added to it, if any. */
interface Move {
  readonly sum: Expr;
  readonly picks: readonly (number | undefined)[];
}

/** The total of some moves. Two that fill different lanes share one shuffle. */
function gathered(k: Kernel, all: readonly Move[], type: Wide): Expr {
  const terms: Expr[] = [];
  const moves = [...Map.groupBy(all, ({ picks }) => picks.join()).values()].map((same): Move => ({
    sum: k.let(total(same.map(({ sum }) => sum))),
    picks: same[0]!.picks,
  }));
  for (let own; (own = moves.shift());) {
    const { sum, picks } = own;
    const partner = moves.findIndex((other) =>
      other.picks.every((pick, i) => pick === undefined || picks[i] === undefined)
    );
    const fits = partner >= 0 && picks.every((pick, i) => (pick ?? moves[partner]!.picks[i]) !== undefined);
    const other = fits ? moves.splice(partner, 1)[0]! : { sum: lift(0, type), picks: range(picks.length) };
    const lanes = picks.map((pick, i) => pick ?? picks.length + other.picks[i]!);
    terms.push(lanes.every((lane, i) => lane === i) ? sum : shuffle(sum, other.sum, lanes));
  }
  while (terms.length > 1) terms.push(terms.shift()!.add(terms.shift()!));
  return terms[0]!;
}

/**
 * The sums of the rows of a few consecutive nodes. Their blocks are read as whole vectors, whatever their size, and each
 * of those has a sum of its own. Only at the end are the lanes sorted into the rows that they belong to.
 */
class RowSums {
  readonly #lanes: number;
  readonly #unknowns: number;
  /** The entries that a vector of the blocks holds. */
  readonly #width: number;
  /** For each vector of the blocks, the row and the column of each lane. */
  readonly #places: (readonly [row: number, column: number])[][];
  /** Of blocks as they are stored, and of transposed ones. */
  readonly #sums: Local[][];

  constructor(readonly product: Product, nodes: number, sides: 1 | 2) {
    const { k, type, size } = product;
    const lanes = this.#lanes = 16 / LANE[type];
    const places = range(nodes).flatMap((node) =>
      range(size * size).map((i) => [node * size + i % size, node * size + Math.floor(i / size)] as const)
    );
    this.#unknowns = nodes * size;
    // A column that nearly fills a vector has one to itself.
    const width = this.#width = size === 3 && lanes === 4 ? 3 : lanes;
    this.#places = range(Math.ceil(places.length / width)).map((v) => places.slice(v * width, (v + 1) * width));
    this.#sums = range(sides).map(() => this.#places.map(() => k.let(0, type)));
  }

  add(block: Expr, blockOffset: number, x: Expr, xOffset: number, side: 0 | 1): void {
    const [{ k, type, entry = (values: Expr) => values }, lanes] = [this.product, this.#lanes];
    // Lanes past the end are never used, and a whole vector is the cheaper load unless it is the only one.
    const read = (count: number, address: Expr, offset: number) =>
      loadLanes(type, Math.min(lanes, count), address, offset);
    const parts = range(Math.ceil(this.#unknowns / lanes)).map((i) => k.let(read(this.#unknowns, x, xOffset + 16 * i)));
    this.#places.forEach((places, v) => {
      const picks = places.map((place) => place[1 - side]!);
      const [first, last] = [Math.min(...picks), Math.max(...picks)].map((pick) => Math.floor(pick / lanes));
      const own = picks.map((pick) => pick % lanes + (Math.floor(pick / lanes) === first ? 0 : lanes));
      const factor = own.every((pick, lane) => pick === lane)
        ? parts[first!]!
        : shuffle(parts[first!]!, parts[last!]!, range(lanes).map((lane) => own[lane] ?? own[0]!));
      const sum = this.#sums[side]![v]!;
      k.set(
        sum,
        fused(entry(read(this.#unknowns ** 2, block, blockOffset + v * this.#width * LANE[type])), factor, sum),
      );
    });
  }

  finish(node: Expr, finish: (piece: Piece) => void): void {
    const [{ k, type, size }, lanes] = [this.product, this.#lanes];
    const here = k.let(node.mul(size * LANE[type]));
    for (let first = 0; first < this.#unknowns; first += lanes) {
      const moves = this.#sums.flatMap((sums, side) =>
        sums.flatMap((sum, v) => {
          const places = this.#places[v]!;
          const sources = range(lanes).map((i) => range(places.length).filter((l) => places[l]![side] === first + i));
          return range(Math.max(...sources.map((own) => own.length))).map((turn) => ({
            sum,
            picks: sources.map((own) => own[turn]),
          }));
        })
      );
      finish(
        pieceOf(
          this.product,
          gathered(k, moves, type),
          here,
          first * LANE[type],
          Math.min(lanes, this.#unknowns - first),
        ),
      );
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
      const [sums, end] = [new RowSums(product, 1, 1), k.let(at(columns, load("i32", at(index, row, 4), 4), 4))];
      const take = (count: number) => {
        for (const n of range(count)) {
          sums.add(block, n * blockBytes, k.let(at(x, load("i32", column, 4 * n), size * LANE[type])), 0, 0);
        }
        k.bump(column, 4 * count);
        k.bump(block, blockBytes * count);
      };
      if (list) k.while(column.lt(end), () => take(1));
      else {
        k.while(column.add(12).lt(end), () => take(4));
        for (const count of [2, 1]) k.if(column.add(4 * count - 4).lt(end), () => take(count));
      }
      sums.finish(row, finish);
    });
  };
}

/** The nodes whose unknowns fill a vector. Only a node on its own can borrow the blocks of another. */
export function nodesTogether(type: Wide, size: number): number {
  return Math.max(1, Math.floor(16 / LANE[type] / size));
}

/** The prefetcher follows only so many bands at once. More take several passes over a strip of this many nodes. */
const [BANDS_AT_ONCE, STRIP] = [5, 512];

/** A block below the diagonal is the transpose of one that an earlier node has just used, and so is in the cache. */
export function bandedRows(module: Module, { offsets, halo, stride }: Bands): Rows {
  const count = Math.ceil(offsets.length / BANDS_AT_ONCE);
  const passes = range(count).map((pass) =>
    offsets.flatMap((offset, band) =>
      Math.floor(band * count / offsets.length) !== pass
        ? []
        : [...new Set([-offset, offset])].map((step) => ({ band, step }))
    ).sort((a, b) => a.step - b.step)
  );
  return (product, finish) => {
    const { k, type, size, from, to, values, index, x } = product;
    const [nodeBytes, blockBytes] = [size * LANE[type], size * size * LANE[type]];
    const [together, before] = [nodesTogether(type, size), k.let(x.sub(halo * nodeBytes))];
    const sweep = (terms: typeof passes[number], first: Expr, end: Expr, use: (piece: Piece) => void) =>
      k.for(first, end, (node) => {
        const [own, near] = [k.let(at(values, node, blockBytes)), k.let(at(before, node, nodeBytes))];
        const [sums, backs] = [new RowSums(product, together, 2), k.let(at(index, node, 4))];
        const blocksOf = (owner: number): [Expr, number] =>
          together > 1
            ? [own, (halo + owner) * blockBytes]
            : [k.let(own.sub(load("i32", backs, 4 * (halo + owner))).add((halo + owner) * blockBytes)), 0];
        const upper = blocksOf(0);
        for (const { band, step } of terms) {
          const [blocks, offset] = step < 0 ? blocksOf(step) : upper;
          sums.add(blocks, offset + band * stride * blockBytes, near, (halo + step) * nodeBytes, step < 0 ? 1 : 0);
        }
        sums.finish(node, use);
      }, together);
    if (count === 1) return sweep(passes[0]!, from, to, finish);
    const scratch = k.scratch(module.scratch("strip", 8 * size * STRIP + 16));
    k.for(from, to, (first) => {
      const end = k.let(first.add(STRIP).lt(to).choose(first.add(STRIP), to));
      const partial = k.let(scratch.sub(first.mul(nodeBytes)));
      passes.forEach((terms, pass) =>
        sweep(terms, first, end, (piece) => {
          const sum = pass === 0 ? piece.product : k.let(piece.product.add(piece.read(partial)));
          if (pass < count - 1) piece.write(partial, sum);
          else finish({ ...piece, product: sum });
        })
      );
    }, STRIP);
  };
}

/** The ways in which a plan's matrices may be stored. */
export function storagesOf(module: Module, bands: Bands | undefined): [name: string, rows: Rows][] {
  return Object.entries({ rows: compressedRows(), ...bands && { bands: bandedRows(module, bands) } });
}
