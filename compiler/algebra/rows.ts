/** The loops of a sparse product: over compressed rows, or over bands. */
import type { Bands } from "../../runtime/plan.ts";
import { range } from "../basis/elements.ts";
import { at, type Expr, load } from "../kernel/code.ts";
import { LANE, type Wide } from "../kernel/lanes.ts";
import type { Module } from "../kernel/module.ts";
import { finishRows, type Piece, type Product, RowSums } from "./blocks.ts";

export type Rows = (product: Product, finish: (piece: Piece) => void) => void;

/** With a `list`, the range counts through that, and the rows that it leaves out must be empty. */
export function compressedRows(list?: Expr): Rows {
  return (product, finish) => {
    const { k, type, size, from, to, values, index, columns, x } = product;
    const [blockBytes, together] = [size * size * LANE[type], list ? 1 : Math.min(2, nodesTogether(type, size))];
    // In single precision the blocks are stored by rows, which spares shuffles.
    const side = type === "quad" ? 1 : 0;
    const first = k.let(load("i32", at(index, from, 4)));
    const [column, block] = [k.let(at(columns, first, 4)), k.let(at(values, first, blockBytes))];
    k.for(from, to, (i) => {
      const row = list ? k.let(load("i32", at(list, i, 4))) : i;
      const all = range(together).map((next) => {
        const end = k.let(at(columns, load("i32", at(index, row, 4), 4 + 4 * next), 4));
        const sums = new RowSums(product, 1, [side]);
        const take = (count: number) => {
          for (const n of range(count)) {
            sums.add(block, n * blockBytes, k.let(at(x, load("i32", column, 4 * n), size * LANE[type])), 0, side);
          }
          k.bump(column, 4 * count);
          k.bump(block, blockBytes * count);
        };
        if (list) k.while(column.lt(end), () => take(1));
        else {
          k.while(column.add(28).lt(end), () => take(8));
          for (const count of [4, 2, 1]) k.if(column.add(4 * count - 4).lt(end), () => take(count));
        }
        return sums;
      });
      finishRows(product, all, row, finish);
    }, together);
  };
}

/** The nodes whose unknowns fill a vector. Only a node on its own can borrow the blocks of another. */
export function nodesTogether(type: Wide, size: number): number {
  return Math.max(1, Math.floor(16 / LANE[type] / size));
}

/** The prefetcher follows only so many bands at once. More take several passes over a strip of this many nodes. */
const [BANDS_AT_ONCE, STRIP] = [5, 512];

/** A block below the diagonal is the transpose of one that an earlier node has just used, and so is in the cache. */
function bandedRows(module: Module, { offsets, halo, stride }: Bands): Rows {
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
        const [sums, backs] = [new RowSums(product, together, [0, 1]), k.let(at(index, node, 4))];
        const blocksOf = (owner: number): [Expr, number] =>
          together > 1
            ? [own, (halo + owner) * blockBytes]
            : [k.let(own.sub(load("i32", backs, 4 * (halo + owner))).add((halo + owner) * blockBytes)), 0];
        const upper = blocksOf(0);
        for (const { band, step } of terms) {
          const [blocks, offset] = step < 0 ? blocksOf(step) : upper;
          sums.add(blocks, offset + band * stride * blockBytes, near, (halo + step) * nodeBytes, step < 0 ? 1 : 0);
        }
        finishRows(product, [sums], node, use);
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
