/** Finds the cells that are shifted copies of earlier ones. In a uniform material they have the same matrices. */
import type { Cells } from "../mesh/mesh.ts";

/** Of a cell's size. Rounding moves the nodes of a regular grid by less. */
const TOLERANCE = 2e-12;
/** The patterns of a grid repeat within this many cells. */
const LONGEST_PERIOD = 6;
/** The search ends if this many cells at the start have no copy. */
const PATIENCE = 4096;

export function alikeCells(c: Float64Array, { element, nodes }: Cells): Int32Array | undefined {
  const [size, { dimension }] = [element.nodes.length, element];
  const isCopy = (cell: number, other: number) => {
    const p = 3 * nodes[cell * size]!, q = 3 * nodes[other * size]!;
    for (let a = 1; a < size; a++) {
      const r = 3 * nodes[cell * size + a]!, s = 3 * nodes[other * size + a]!;
      let length = 0, miss = 0;
      for (let i = 0; i < dimension; i++) {
        const own = c[r + i]! - c[p + i]!;
        length += Math.abs(own), miss += Math.abs(own - (c[s + i]! - c[q + i]!));
      }
      if (miss > TOLERANCE * length) return false;
    }
    return true;
  };
  const alike = new Int32Array(nodes.length / size);
  let [copies, period] = [0, 1];
  for (let cell = 1; cell < alike.length && (copies > 0 || cell < PATIENCE); cell++) {
    let tries = 0;
    while (tries < LONGEST_PERIOD && (period > cell || !isCopy(cell, alike[cell - period]!))) {
      period = period % LONGEST_PERIOD + 1, tries++;
    }
    alike[cell] = tries < LONGEST_PERIOD ? alike[cell - period]! : cell;
    if (tries < LONGEST_PERIOD) copies++;
  }
  return copies > alike.length / 4 ? alike : undefined;
}
