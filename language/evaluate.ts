/** Evaluates terms outside a run: constants, the conditions that select cells, and `expect` lines. */
import { spend } from "./budget.ts";
import { INDEX_SLACK, integrate, MOST_TERMS } from "./quadrature.ts";
import { statistic } from "./statistics.ts";
import {
  ARITHMETIC,
  type Arithmetic,
  isCounter,
  isStatistic,
  STAGE_TIME,
  type Statistic,
  subterms,
  type Table,
  type Term,
} from "./term.ts";

/** What a run leaves for `expect` to read, in SI. */
export interface Results {
  readonly times: ArrayLike<number>;
  readonly histories: ReadonlyMap<string, ArrayLike<number>>;
  /** In Hz, lowest first. */
  readonly frequencies: readonly number[];
}

/** A time this close to the end of a table, as a share of its length, is inside it: n·Δt is rounded. */
export const TIME_SLACK = 1e-9;

/** Linear between samples and level outside them. Of several samples at one time, the last counts. */
export function interpolate(times: ArrayLike<number>, values: ArrayLike<number>, time: number): number {
  let [low, high] = [0, times.length - 1];
  if (time >= times[high]!) return values[high]!;
  if (time < times[0]!) return values[0]!;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (times[middle]! <= time) low = middle;
    else high = middle;
  }
  return values[low]! + (values[high]! - values[low]!) * (time - times[low]!) / (times[high]! - times[low]!);
}

function covers(times: ArrayLike<number>, time: number): boolean {
  const [first, last] = [times[0]!, times[times.length - 1]!];
  return time >= first - TIME_SLACK * (last - first) && time <= last + TIME_SLACK * (last - first);
}

export function lookUp(table: Table, time: number): number {
  return table.outside === "hold" || covers(table.times, time) ? interpolate(table.times, table.values, time) : 0;
}

type Thunk = () => number;

const MOST_REMEMBERED = 100_000;
/** The statistics of each run that depend on nothing else. */
const settled = new WeakMap<Results, Map<Term, number>>();

class Evaluator {
  readonly #slots = new Map<string, { value: number }>();
  readonly #thunks = new Map<Term, Thunk>();
  readonly #uses = new Map<Term, number>();
  readonly #results: Results | undefined;
  /** Advances whenever a variable changes; a shared term is computed once in each epoch. */
  epoch = 0;
  /** How many more terms of series and integrals may be computed. Past that they are not numbers. */
  fuel = Infinity;
  /** The row of the results that a statistic is at, or -1. */
  #row = -1;

  constructor(root: Term, results: Results | undefined) {
    this.#results = results;
    for (const term of subterms(root)) term.args.forEach((arg) => this.#uses.set(arg, (this.#uses.get(arg) ?? 0) + 1));
  }

  slot(name: string): { value: number } {
    if (!this.#slots.has(name)) this.#slots.set(name, { value: NaN });
    return this.#slots.get(name)!;
  }

  thunk(term: Term): Thunk {
    let thunk = this.#thunks.get(term);
    if (!thunk) {
      const compute = this.#build(term, term.args.map((arg) => this.thunk(arg)));
      let [value, epoch] = [0, -1];
      thunk = term.args.length === 0 || (this.#uses.get(term) ?? 0) < 2 ? compute : () => {
        if (epoch !== this.epoch) {
          value = compute();
          epoch = this.epoch;
        }
        return value;
      };
      this.#thunks.set(term, thunk);
    }
    return thunk;
  }

  /** `body` as a function of one variable. It takes so many `operations`. */
  #over(name: string, body: Thunk, operations = 0): (value: number) => number {
    const slot = this.slot(name);
    return (value) => {
      if (--this.fuel < 0) return NaN;
      spend("operations", operations);
      const outer = slot.value;
      slot.value = value;
      this.epoch++;
      const result = body();
      slot.value = outer;
      this.epoch++;
      return result;
    };
  }

  #build(term: Term, args: Thunk[]): Thunk {
    const [a, b, c] = args as [Thunk, Thunk, Thunk];
    if (isStatistic(term)) return this.#statistic(term, a, b, args.slice(2));
    switch (term.op) {
      case "number": {
        const value = term.value!;
        return () => value;
      }
      case "variable": {
        const slot = this.slot(term.name!);
        return () => slot.value;
      }
      case "add":
        return () => a() + b();
      case "sub":
        return () => a() - b();
      case "mul":
        return () => a() * b();
      case "div":
        return () => a() / b();
      case "if":
        return () => a() !== 0 ? b() : c();
      case "table":
        return () => lookUp(term.table!, a());
      case "sum":
      case "product":
        return this.#remembered(term, series(term.op === "sum", a, b, this.#over(term.name!, c, subterms(term).size)));
      case "integral": {
        const f = this.#over(term.name!, c, subterms(term).size);
        return () => integrate(f, a(), b());
      }
      case "history":
        return this.#history(term.name!, a);
      case "frequency":
        return () => this.#results?.frequencies[a() - 1] ?? NaN;
      default: {
        const operation = ARITHMETIC[term.op as Arithmetic] as (a: number, b?: number) => number;
        return args.length === 1 ? () => operation(a()) : () => operation(a(), b());
      }
    }
  }

  /** A series that depends only on the counters of outer ones, as a coefficient does, is summed once for each. */
  #remembered(term: Term, compute: Thunk): Thunk {
    if (![...term.free].every(isCounter)) return compute;
    const [slots, known] = [[...term.free].map((name) => this.slot(name)), new Map<string, number>()];
    return () => {
      const key = slots.reduce((text, slot) => `${text} ${slot.value}`, "");
      const value = known.get(key) ?? compute();
      if (known.size < MOST_REMEMBERED) known.set(key, value);
      return value;
    };
  }

  #history(column: string, at: Thunk): Thunk {
    const { times, histories } = this.#results!;
    const values = histories.get(column)!;
    return () => {
      const time = at();
      // The increments of a static stage share one time, so only the row tells them apart.
      if (times[this.#row] === time) return values[this.#row]!;
      return covers(times, time) ? interpolate(times, values, time) : NaN;
    };
  }

  #statistic(term: Term, from: Thunk, to: Thunk, bodies: Thunk[]): Thunk {
    const { times } = this.#results!;
    const signals = bodies.map((body) => this.#over("t", body)).map((f) => (time: number, row: number) => {
      const outer = this.#row;
      this.#row = row;
      const value = f(time);
      this.#row = outer;
      return value;
    });
    const compute = () => statistic(term.op as Statistic, times, from(), to(), signals);
    // In `error(a / peak(a), b)` the inner statistic is the same at every row.
    const known = settled.get(this.#results!) ?? settled.set(this.#results!, new Map()).get(this.#results!)!;
    return term.free.size > 1 ? compute : () => known.get(term) ?? known.set(term, compute()).get(term)!;
  }
}

function series(isSum: boolean, from: Thunk, to: Thunk, body: (index: number) => number): Thunk {
  return () => {
    const [first, last] = [from(), to() + INDEX_SLACK];
    if (!(last - first <= MOST_TERMS)) return NaN;
    // Past 2⁵³ a counter no longer advances.
    if (first <= last && Math.max(-first, last) > Number.MAX_SAFE_INTEGER) return NaN;
    let result = isSum ? 0 : 1;
    for (let index = first; index <= last && !Number.isNaN(result); index++) {
      result = isSum ? result + body(index) : result * body(index);
    }
    return result;
  };
}

/** A term as a function of place and time. `stage.time` is `t - stageStart`. */
export function evaluator(
  term: Term,
  results?: Results,
): (x?: number, y?: number, z?: number, t?: number, stageStart?: number) => number {
  const state = new Evaluator(term, results);
  const thunk = state.thunk(term);
  const [xs, ys, zs, ts, stage] = ["x", "y", "z", "t", STAGE_TIME].map((name) => state.slot(name));
  return (x = 0, y = 0, z = 0, t = 0, stageStart = 0) => {
    xs!.value = x;
    ys!.value = y;
    zs!.value = z;
    ts!.value = t;
    stage!.value = t - stageStart;
    state.epoch++;
    return thunk();
  };
}

/** The value of a term that depends on nothing, or undefined. */
export function constantOf(term: Term): number | undefined {
  if (term.op === "number" || term.free.size > 0) return term.op === "number" ? term.value : undefined;
  // Series inside series must not hang the checker.
  return Object.assign(new Evaluator(term, undefined), { fuel: 2 * MOST_TERMS }).thunk(term)();
}
