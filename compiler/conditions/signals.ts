/** What the compiler needs to know of a formula's course in time. */
import { evaluator } from "../../language/mod.ts";
import {
  apply,
  inSpace,
  inTime,
  isZero,
  make,
  ONE,
  rewrite,
  STAGE_TIME,
  substitute,
  subterms,
  type Table,
  type Term,
  variable,
  ZERO,
} from "../../language/term.ts";

/** A function of time alone, times one of place alone. */
export type Product = readonly [signal: Term, shape: Term];

const MOST_PRODUCTS = 12;

function times(a: Term, b: Term): Term {
  return a === ONE ? b : b === ONE ? a : apply("mul", a, b);
}

/** The term as a sum of products, if it is one. Its shapes then need to be integrated only once. */
export function separate(term: Term, depth = 0): Product[] | undefined {
  if (isZero(term)) return [];
  if (!inTime(term) || !inSpace(term)) return [inTime(term) ? [term, ONE] : [ONE, term]];
  const [a, b, c] = term.args as [Term, Term, Term];
  const inner = (part: Term) => depth < MOST_PRODUCTS ? separate(part, depth + 1) : undefined;
  const sum = (x?: Product[], y?: Product[]) =>
    x && y && x.length + y.length <= MOST_PRODUCTS ? [...x, ...y] : undefined;
  const product = (x?: Product[], y?: Product[]) =>
    x && y && x.length * y.length <= MOST_PRODUCTS
      ? x.flatMap(([s, f]) => y.map(([r, g]): Product => [times(s, r), times(f, g)]))
      : undefined;
  const negated = (part: Term) => inner(part)?.map(([s, f]): Product => [s, apply("neg", f)]);
  switch (term.op) {
    case "neg":
      return negated(a);
    case "add":
    case "sub":
      return sum(inner(a), term.op === "add" ? inner(b) : negated(b));
    case "mul":
      return product(inner(a), inner(b));
    case "div":
      return inTime(b) && inSpace(b) ? undefined : product(inner(a), inner(apply("div", 1, b)));
    case "if": {
      if (inTime(a) && inSpace(a)) return undefined;
      // The branch that is not taken may not be finite, so the choice goes inside the factor of its own kind.
      const branch = (part: Term, pick: (factor: Term) => Term) =>
        inner(part)?.map(([s, f]): Product => inTime(a) ? [pick(s), f] : [s, pick(f)]);
      return sum(branch(b, (factor) => apply("if", a, factor, 0)), branch(c, (factor) => apply("if", a, 0, factor)));
    }
  }
}

/** Whether the term is a·t + b. */
function isAffine(term: Term): boolean {
  const parts = new Set([term]);
  for (const part of parts) {
    if (!inTime(part) || part.op === "variable") continue;
    const isLinear = ["neg", "add", "sub"].includes(part.op) || (part.op === "mul" && !part.args.every(inTime)) ||
      (part.op === "div" && !inTime(part.args[1]!));
    if (!isLinear) return false;
    part.args.forEach((arg) => parts.add(arg));
  }
  return true;
}

/** The times at which a function of time alone may have a corner, a jump or its centre. */
export function landmarksOf(signal: Term, stageStart: number): number[] {
  const reaches = (term: Term, levels: Iterable<number>) => {
    if (!inTime(term) || [...term.free].some((name) => name !== "t" && name !== STAGE_TIME) || !isAffine(term)) {
      return [];
    }
    const [before, after] = [0, 1].map((t) => evaluator(term)(0, 0, 0, t, stageStart)) as [number, number];
    return Array.from(levels, (level) => (level - before) / (after - before));
  };
  const found = [...subterms(signal)].flatMap((term) => {
    if (term.op === "table") return reaches(term.args[0]!, term.table!.times);
    return reaches(["lt", "le", "min", "max"].includes(term.op) ? apply("sub", ...term.args) : term, [0]);
  });
  return [...new Set(found.filter(Number.isFinite))].sort((a, b) => a - b);
}

/** Each interval of a table is cut into this many, so that straight pieces follow the parabolas of its integral. */
const PIECES = 16;
const integrals = new WeakMap<Table, Table>();

function integralOf(table: Table): Table {
  if (!integrals.has(table)) {
    const size = (table.times.length - 1) * PIECES + 1;
    const refine = (array: Float64Array) =>
      new Float64Array(size).map((_, i) => {
        const [whole, part] = [Math.floor(i / PIECES), i % PIECES / PIECES];
        return part === 0 ? array[whole]! : array[whole]! * (1 - part) + array[whole + 1]! * part;
      });
    const [times, rates, values] = [refine(table.times), refine(table.values), new Float64Array(size)];
    for (let i = 1; i < size; i++) {
      values[i] = values[i - 1]! + (rates[i]! + rates[i - 1]!) / 2 * (times[i]! - times[i - 1]!);
    }
    integrals.set(table, { path: table.path, times, values, outside: "hold" });
  }
  return integrals.get(table)!;
}

/** The term at `time`, which is a term of the same clock. */
function atTime(term: Term, time: Term): Term {
  return substitute(term, {
    t: time,
    [STAGE_TIME]: apply("add", time, apply("sub", variable(STAGE_TIME), variable("t"))),
  });
}

/** The integral of a term over time, from the clock time `start`. */
export function antiderivative(root: Term, start: Term): Term {
  return rewrite(root, (term, inner) => integrated(term, start, inner));
}

function integrated(term: Term, start: Term, inner: (term: Term) => Term): Term {
  const [a, b] = term.args as [Term, Term];
  if (!inTime(term)) return apply("mul", term, apply("sub", variable("t"), start));
  if (["neg", "add", "sub"].includes(term.op)) {
    return make({
      ...term,
      args: term.args.map(inner),
    });
  }
  if ((term.op === "mul" || term.op === "div") && !inTime(b)) return apply(term.op, inner(a), b);
  if (term.op === "mul" && !inTime(a)) return apply("mul", a, inner(b));
  if (term.op === "table" && term.table!.outside !== "hold" && isAffine(a)) {
    const at = (time: Term) => make({ op: "table", table: integralOf(term.table!), args: [time] });
    const rate = apply("sub", ...[ONE, ZERO].map((t) => substitute(a, { t, [STAGE_TIME]: t })));
    return apply("div", apply("sub", at(a), at(atTime(a, start))), rate);
  }
  return make({ op: "integral", name: "#since", args: [start, variable("t"), atTime(term, variable("#since"))] });
}
