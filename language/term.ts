/** Terms: what is left of an expression once it is checked. They are scalar, in SI, with names and calls inlined. */
import { spend } from "./budget.ts";

/** A function of time read from a file. */
export interface Table {
  readonly path: string;
  readonly times: Float64Array;
  readonly values: Float64Array;
  /** What it gives before its first sample and after its last; unstated, that is zero. */
  readonly outside: "zero" | "hold" | undefined;
}

/** The operations on numbers. A condition is 1 or 0. */
export const ARITHMETIC = {
  neg: (a: number) => -a,
  add: (a: number, b: number) => a + b,
  sub: (a: number, b: number) => a - b,
  mul: (a: number, b: number) => a * b,
  div: (a: number, b: number) => a / b,
  pow: Math.pow,
  sqrt: Math.sqrt,
  abs: Math.abs,
  min: (a: number, b: number) => Math.min(a, b),
  max: (a: number, b: number) => Math.max(a, b),
  floor: Math.floor,
  exp: Math.exp,
  expm1: Math.expm1,
  log: Math.log,
  sin: Math.sin,
  cos: Math.cos,
  atan2: Math.atan2,
  lt: (a: number, b: number) => +(a < b),
  le: (a: number, b: number) => +(a <= b),
  eq: (a: number, b: number) => +(a === b),
  if: (c: number, a: number, b: number) => c !== 0 ? a : b,
} as const;

export type Arithmetic = keyof typeof ARITHMETIC;
/** Arguments: from, to, body. `name` is the variable that runs. */
export type Series = "sum" | "product" | "integral";
/** Over a probe's place. */
export type Reduction = "place_mean" | "place_max" | "place_min";
/** Over the rows of a run. Arguments: from, to, then expressions of `t`. */
export type Statistic = "peak" | "peak_time" | "largest" | "smallest" | "final" | "mean" | "error";

export interface Term {
  readonly op: Arithmetic | Series | Reduction | Statistic | "number" | "variable" | "table" | "history" | "frequency";
  readonly args: readonly Term[];
  /** A number's value; for a comparison, the power of length in what it compares. */
  readonly value?: number;
  /** A variable, the variable of a series, or the column of a history. */
  readonly name?: string;
  readonly table?: Table;
  /** The variables it depends on, and `PLACE` or `RESULTS`. */
  readonly free: ReadonlySet<string>;
  /** The most operations on a way from it to a number or a variable. */
  readonly depth: number;
}

type Parts = Omit<Term, "free" | "depth">;

export const AXES = ["x", "y", "z"] as const;
export const STAGE_TIME = "stage.time";
/** Marks a term that reduces over a place. */
export const PLACE = "@place";
/** Marks a term that reads the results of a run. */
export const RESULTS = "@results";

const OPERATIONS = new Map<string, (...values: number[]) => number>(Object.entries(ARITHMETIC));
const FIELD = "field ";
const NOTHING: ReadonlySet<string> = new Set();
const NONE: readonly Term[] = [];
const COMMON = new Map([...AXES, "t"].map((name) => [name as string, new Set([name])]));
const REDUCTIONS: readonly string[] = ["place_mean", "place_max", "place_min"];
const STATISTICS: readonly string[] = ["peak", "peak_time", "largest", "smallest", "final", "mean", "error"];

export function isReduction(term: Term): boolean {
  return REDUCTIONS.includes(term.op);
}

export function isStatistic(term: Term): boolean {
  return STATISTICS.includes(term.op);
}

export function isSeries(term: Term): boolean {
  return term.op === "sum" || term.op === "product" || term.op === "integral";
}

/** The variable for one component of a field; `component` is empty for a scalar. */
export function fieldVariable(field: string, component: string): string {
  return `${FIELD}${field} ${component}`;
}

export function fieldOf(variable: string): { field: string; component: string } | undefined {
  if (!variable.startsWith(FIELD)) return undefined;
  const [, field, component] = variable.split(" ");
  return { field: field!, component: component! };
}

/** Whether a variable is that of a series. */
export function isCounter(variable: string): boolean {
  return variable.startsWith("#");
}

export function isAxis(variable: string): boolean {
  return variable === "x" || variable === "y" || variable === "z";
}

export function inTime(term: Term): boolean {
  return term.free.has("t") || term.free.has(STAGE_TIME);
}

export function inSpace(term: Term): boolean {
  return AXES.some((axis) => term.free.has(axis));
}

export function number(value: number): Term {
  spend("terms", 1);
  return { op: "number", args: NONE, value, name: undefined, table: undefined, free: NOTHING, depth: 0 };
}

export function variable(name: string): Term {
  return {
    op: "variable",
    args: NONE,
    value: undefined,
    name,
    table: undefined,
    free: COMMON.get(name) ?? new Set([name]),
    depth: 0,
  };
}

export const ZERO = number(0);
export const ONE = number(1);

export function isZero(term: Term): boolean {
  return term.op === "number" && term.value === 0;
}

/** Whether `term` gives `name` a meaning of its own inside argument `index`. */
function binds(term: Parts, index: number, name: string): boolean {
  if (isSeries(term as Term)) return index === 2 && name === term.name;
  if (isStatistic(term as Term)) return index >= 2 && name === "t";
  return isReduction(term as Term) && (isAxis(name) || name.startsWith(FIELD));
}

/** Any term but a number or a variable. Arithmetic on numbers is done at once. */
export function make(term: Parts): Term {
  const { op, args, value, name, table } = term;
  if (op === "if" && args[0]!.op === "number") return args[args[0]!.value !== 0 ? 1 : 2]!;
  const operation = OPERATIONS.get(op);
  if (operation && args.every((arg) => arg.op === "number")) {
    return number(operation(args[0]!.value!, args[1]?.value ?? 0));
  }
  if (op === "mul" && args.some(isZero)) return ZERO;
  spend("terms", 1);
  const depth = 1 + args.reduce((most, arg) => Math.max(most, arg.depth), 0);
  if (operation) return { op, args, value, name, table, free: args.reduce(joined, NOTHING), depth };
  const free = new Set<string>();
  args.forEach((arg, i) => arg.free.forEach((name) => binds(term, i, name) || free.add(name)));
  if (isReduction(term as Term)) free.add(PLACE);
  if (op === "history" || op === "frequency" || isStatistic(term as Term)) free.add(RESULTS);
  return { op, args, value, name, table, free, depth };
}

/** Most terms depend on no more than one of their arguments does, and share its set. */
function joined(names: ReadonlySet<string>, { free }: Term): ReadonlySet<string> {
  if (free.size === 0 || free === names) return names;
  if (names.size === 0) return free;
  return [...free].every((name) => names.has(name)) ? names : new Set([...names, ...free]);
}

export function apply(op: Exclude<Term["op"], "number" | "variable">, ...args: (Term | number)[]): Term {
  return make({ op, args: args.map((arg) => typeof arg === "number" ? number(arg) : arg) });
}

export const add = (a: Term | number, b: Term | number) => apply("add", a, b);
export const sub = (a: Term | number, b: Term | number) => apply("sub", a, b);
export const mul = (a: Term | number, b: Term | number) => apply("mul", a, b);
export const div = (a: Term | number, b: Term | number) => apply("div", a, b);

/** Rebuilds a term from the top. Where `replace` gives a term, that is taken and not entered. */
export function rewrite(root: Term, replace: (term: Term, inner: (term: Term) => Term) => Term | undefined): Term {
  const done = new Map<Term, Term>();
  function visit(term: Term): Term {
    let result = done.get(term) ?? replace(term, visit);
    if (!result) {
      const args = term.args.map(visit);
      result = args.every((arg, i) => arg === term.args[i]) ? term : make({ ...term, args });
    }
    done.set(term, result);
    return result;
  }
  return visit(root);
}

/** Puts terms in the place of free variables. */
export function substitute(root: Term, values: Readonly<Record<string, Term>>): Term {
  const names = Object.keys(values);
  return rewrite(root, (term, inner) => {
    if (!names.some((name) => term.free.has(name))) return term;
    if (term.op === "variable") return values[term.name!];
    const args = term.args.map((arg, i) => names.some((name) => binds(term, i, name)) ? arg : inner(arg));
    return make({ ...term, args });
  });
}

/** Every distinct term inside `roots`, themselves included. */
export function subterms(...roots: Term[]): Set<Term> {
  const seen = new Set(roots);
  for (const term of seen) term.args.forEach((arg) => seen.add(arg));
  return seen;
}
