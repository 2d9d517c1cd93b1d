/** How large a value may be. All later work recurses through terms and lists, and relies on these limits. */
import { spend } from "../budget.ts";
import { constantOf } from "../evaluate.ts";
import { PANEL, WIDEST_PANEL } from "../quadrature.ts";
import { isSeries, number, substitute, type Term } from "../term.ts";
import { count } from "../wording.ts";
import type { Compound, Value } from "./value.ts";

const DEEPEST_TERM = 1000;
const DEEPEST_LIST = 16;
const MOST_ITEMS = 1_000_000;
/** Of the innermost of several series and integrals, for one value of the outermost. */
export const MOST_PASSES = 1_000_000_000;

type Excess = readonly [message: string, cure: string];

interface Extent {
  readonly items: number;
  readonly depth: number;
  /** That of one of its terms. */
  readonly excess?: Excess;
}

/** Lists share their parts, so each is measured once. */
const extents = new WeakMap<Compound, Extent>();

function excessOfTerm({ depth }: Term): Excess | undefined {
  if (depth <= DEEPEST_TERM) return undefined;
  return [
    `this is more than ${count(DEEPEST_TERM, "operation")} deep once its names and calls are written out`,
    "simplify it, or use `sum` or a table",
  ];
}

function extentOf(value: Value): Extent {
  if (value.kind !== "compound") {
    return { items: 1, depth: 0, excess: "term" in value ? excessOfTerm(value.term) : undefined };
  }
  if (extents.has(value)) return extents.get(value)!;
  const extent = value.items.map(extentOf).reduce((all, own) => ({
    items: all.items + own.items,
    depth: Math.max(all.depth, own.depth + 1),
    excess: all.excess ?? own.excess,
  }), { items: 1, depth: 1 });
  extents.set(value, extent);
  return extent;
}

/** What is too large about a value, if anything. */
export function excessOf(value: Value): Excess | undefined {
  const { items, depth, excess } = extentOf(value);
  if (depth > DEEPEST_LIST) return [`lists may be nested at most ${DEEPEST_LIST} deep`, "write it as a flat list"];
  if (items <= MOST_ITEMS) return excess;
  return [`a list may hold at most ${count(MOST_ITEMS, "item")}, with those of its lists`, "read them with `table`"];
}

/**
 * About how many terms of series and samples of integrals one value of `root` takes. The outer counters stand at the
 * middles of their ranges, and a range that rests on anything else counts as one.
 */
export function passesOf(root: Term, counters: Readonly<Record<string, Term>> = {}): number {
  let total = 0;
  const parts = new Set([root]);
  for (const part of parts) {
    spend("operations", 100);
    part.args.forEach((arg, i) => (i < 2 || !isSeries(part)) && parts.add(arg));
    if (!isSeries(part)) continue;
    const [from = NaN, to = NaN] = part.args.slice(0, 2).map((end) => constantOf(substitute(end, counters)));
    const own = part.op === "integral" ? PANEL.length / WIDEST_PANEL : Math.max(0, to - from + 1) || 1;
    total += own * Math.max(1, passesOf(part.args[2]!, { ...counters, [part.name!]: number((from + to) / 2) }));
  }
  return total;
}
