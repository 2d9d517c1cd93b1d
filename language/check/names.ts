/** The names of expressions: the model's own, its probes and fields, and the built-in ones, in that order. */
import { Budget, Overspent } from "../budget.ts";
import { named, namesOf } from "../catalog/entry.ts";
import { FUNCTIONS } from "../catalog/functions.ts";
import { INVARIANTS } from "../catalog/laws.ts";
import { FIELDS } from "../catalog/physics.ts";
import type { Report } from "../diagnostics.ts";
import type { Host } from "../host.ts";
import type { Span } from "../source.ts";
import { RESERVED } from "../syntax/tokens.ts";
import type { Expression, Name, Statement } from "../syntax/tree.ts";
import { childrenOf } from "../syntax/walk.ts";
import { fieldVariable, isAxis, number, STAGE_TIME, type Table, variable } from "../term.ts";
import * as d from "../units/dimension.ts";
import { unitNamed } from "../units/table.ts";
import { listOf, suggest } from "../wording.ts";
import { bind, callFunction } from "./calls.ts";
import type { Context } from "./context.ts";
import { type Scope, valueOf } from "./expression.ts";
import { FORM_RULES } from "./forms.ts";
import type { Ground, Memory } from "./memory.ts";
import { excessOf } from "./size.ts";
import { type Call, dependsOn, leaves, scalar, UNKNOWN, type Value } from "./value.ts";

export interface Definition {
  readonly name: Name;
  /** Of a function. */
  readonly parameters?: readonly Name[];
  /** Undefined after a syntax error. */
  body: Expression | undefined;
  used?: boolean;
}

type Within = "probe" | "expect" | undefined;

const MOST_EVALUATIONS = 1_000_000;
const DEEPEST = 600;
const MOST_STRANGERS = 100;
const TOO_LARGE = [
  "this expression is too large once its names and calls are written out",
  "simplify it, or use `sum`",
] as const;
const TOO_LONG = ["the constant series and integrals of this model take too long", "shorten their ranges"] as const;

export function checkNotReserved(report: Report, name: Name): boolean {
  if (RESERVED.has(name.name)) {
    report.error("reserved", name.span, `\`${name.name}\` is reserved`, "choose another name");
  }
  return !RESERVED.has(name.name);
}

function readsInvariants(value: Value): boolean {
  return INVARIANTS.some((name) => dependsOn(value, fieldVariable(name, "")));
}

/** Evaluates each definition when it is first needed, so that their order does not matter. */
export class Names implements Context, Ground {
  dimension: number | undefined;
  readonly tables = new Map<Table, Span>();
  readonly indexing = new Set<string>();
  readonly definitions = new Map<string, Definition>();
  /** Each probe's history; computing it checks the probe. */
  readonly probes = new Map<string, () => Value>();
  /** `"unread"` while the mesh and the physics are being checked, and `"unknown"` if that failed. */
  fields: ReadonlyMap<string, Value> | "unread" | "unknown" = "unread";
  /** A file could not be read, so an unknown name may well be defined. */
  incomplete = false;
  setting = "";
  readonly #values = new Map<Definition, Value>();
  /** The parts of `expect` lines. Each is shown as well as judged, and one term for both is computed once. */
  readonly #claimed = new Map<Expression, Value>();
  readonly #outermost = new Map<Within, Scope>();
  readonly #active: Definition[] = [];
  /** Counts results that hold on to this check, or that depend on the order of its work. */
  #fleeting = 0;
  #evaluations = 0;
  #depth = 0;
  readonly #budget = new Budget();
  /** The unknown names so far. */
  readonly #strangers = new Set<string>();

  constructor(readonly report: Report, readonly host: Host, readonly unitless: boolean, readonly memory?: Memory) {}

  get effects(): number {
    return this.report.count + this.tables.size + this.#fleeting;
  }

  meaningOf(name: string): unknown {
    const definition = this.definitions.get(name);
    if (!definition) return this.probes.get(name)?.();
    definition.used = true;
    if (definition.parameters || this.#active.includes(definition)) return definition.body;
    this.#depth++;
    const value = this.#valueOf(definition, definition.name.span);
    this.#depth--;
    return value;
  }

  readonly recall = <T>({ word }: Statement, work: () => T): T =>
    this.memory ? this.memory.recall(word, this, work) : work();

  readonly defines = (name: string): boolean => this.definitions.has(name);
  readonly evaluate = (expression: Expression, within?: Within): Value => {
    const value = valueOf(
      this.#outermost.get(within) ?? this.#outermost.set(within, this.#scope(new Map(), within)).get(within)!,
      expression,
    );
    if (!within && INVARIANTS.some(this.defines) && readsInvariants(value)) this.#findHiddenInvariants(expression);
    return value;
  };

  #warnHidden({ name, span }: Name): void {
    const message = `\`${name}\` is your own name here, not the field`;
    this.report.warn("hidden-field", span, message, `write \`field.${name}\` for the field, or rename yours`);
  }

  /** In an energy, and in the definitions under it. A name that is itself made of invariants is hidden on purpose. */
  #findHiddenInvariants(energy: Expression): void {
    const [parts, seen] = [[[energy, []]] as [Expression, parameters: readonly string[]][], new Set<Definition>()];
    for (const [part, parameters] of parts) {
      for (const child of childrenOf(part)) parts.push([child, parameters]);
      if (part.kind !== "name" || parameters.includes(part.name)) continue;
      const definition = this.definitions.get(part.name);
      if (!definition?.body) continue;
      if (INVARIANTS.includes(part.name) && !readsInvariants(this.#valueOf(definition, part.span))) {
        this.#warnHidden(part);
      }
      if (!seen.has(definition)) parts.push([definition.body, namesOf(definition.parameters ?? [])]);
      seen.add(definition);
    }
  }

  /** Checks a definition even if nothing uses it. A function is tried with arguments that fit anything. */
  force(definition: Definition): Value {
    if (definition.parameters) {
      return this.#expand(
        definition,
        definition.parameters.map(() => UNKNOWN),
        definition.name.span,
      );
    }
    return this.#valueOf(definition, definition.name.span);
  }

  #scope(locals: ReadonlyMap<string, Value>, within: Within): Scope {
    return {
      cx: this,
      lookUp: (name) => locals.get(name.name) ?? this.#global(name, within, locals),
      qualified: (space, name) =>
        locals.has(space.name) || this.defines(space.name) ? undefined : this.#qualified(space, name),
      dimensionOf: (name) => {
        this.#fleeting++;
        const body = this.definitions.get(name)?.body;
        const value = body?.kind === "number" && body.unit?.factors.length === 1
          ? this.evaluate(body)
          : this.#values.get(this.definitions.get(name)!);
        return value?.kind === "scalar" ? value.dimension : undefined;
      },
      with: (name, value) => {
        if (name.name === "pi") checkNotReserved(this.report, name);
        return this.#scope(new Map(locals).set(name.name, value), within);
      },
      metered: (expression, work) => {
        if (within !== "expect" || locals.size > 0) return this.#metered(expression, work);
        return this.#claimed.get(expression) ??
          this.#claimed.set(expression, this.#metered(expression, work)).get(expression)!;
      },
    };
  }

  #metered(expression: Expression, work: () => Value): Value {
    if (this.#evaluations > MOST_EVALUATIONS && ++this.#fleeting) return UNKNOWN;
    if (++this.#evaluations > MOST_EVALUATIONS || this.#depth > DEEPEST) return this.#giveUp(expression, ...TOO_LARGE);
    this.#depth++;
    try {
      const value = this.#budget.cover(work), excess = excessOf(value);
      return excess ? this.#giveUp(expression, ...excess) : value;
    } catch (error) {
      if (!(error instanceof Overspent)) throw error;
      const [message, cure] = error.what === "terms" ? TOO_LARGE : TOO_LONG;
      return this.#giveUp(expression, message, cure);
    } finally {
      this.#depth--;
    }
  }

  /** Reports the first limit that is passed. All later values are unknown. */
  #giveUp({ span }: Pick<Expression, "span">, message: string, cure: string): Value {
    if (this.#evaluations < Infinity) this.report.error("limit", span, message, cure);
    this.#evaluations = Infinity;
    return UNKNOWN;
  }

  #expand(definition: Definition, values: readonly Value[], at: Span): Value {
    const first = this.#active.indexOf(definition);
    if (first >= 0) {
      const circle = [...this.#active.slice(first), definition].map(({ name }) => `\`${name.name}\``).join(" → ");
      // Blank the bodies, so that the circle is reported once and not from each of its members.
      this.#active.slice(first).forEach((member) => member.body = undefined);
      return this.report.error(
        "cycle",
        at,
        `a name depends on itself: ${circle}`,
        "give one of them a value of its own",
      ) ?? UNKNOWN;
    }
    if (!definition.body) return UNKNOWN;
    this.#active.push(definition);
    const { body, parameters } = definition;
    const work = () => {
      const value = valueOf(this.#scope(new Map(parameters?.map((p, i) => [p.name, values[i]!])), undefined), body);
      if (value.kind === "function" || (this.memory && value.kind === "compound" && !leaves(value))) this.#fleeting++;
      return value;
    };
    const value = this.memory && !parameters ? this.memory.recall(body, this, work) : work();
    this.#active.pop();
    return value;
  }

  #valueOf(definition: Definition, at: Span): Value {
    const { name: { name }, parameters } = definition;
    if (parameters) {
      const call = (use: Call) => {
        const operands = bind(this, use, namesOf(parameters));
        return operands ? this.#expand(definition, operands.map((operand) => operand!.value), use.span) : UNKNOWN;
      };
      return { kind: "function", name, call };
    }
    if (!this.#values.has(definition) && this.#depth > DEEPEST / 2) this.#settleFromBelow(definition);
    if (!this.#values.has(definition)) this.#values.set(definition, this.#expand(definition, [], at));
    return this.#values.get(definition)!;
  }

  /** Evaluates the names under a definition, the lowest first, so that a long chain of them does not nest deeply. */
  #settleFromBelow(top: Definition): void {
    const [stack, seen] = [[top], new Set([top, ...this.#active])];
    while (stack.length > 0) {
      const parts = stack.at(-1)!.body ? [stack.at(-1)!.body!] : [];
      for (const part of parts) for (const child of childrenOf(part)) parts.push(child);
      const below = parts.flatMap((part) => part.kind === "name" && this.definitions.get(part.name) || [])
        .find((own) => !seen.has(own) && !own.parameters && !this.#values.has(own));
      if (below) seen.add(stack[stack.push(below) - 1]!);
      else {
        const done = stack.pop()!;
        if (done !== top && !this.#values.has(done)) this.#values.set(done, this.#expand(done, [], done.name.span));
      }
    }
  }

  #field({ name, span }: Name): Value | undefined {
    if (typeof this.fields !== "string") return this.fields.get(name);
    if (!named(FIELDS, name)) return undefined;
    if (this.fields === "unread") {
      this.report.error(
        "type",
        span,
        `the mesh and the physics cannot depend on the field \`${name}\``,
        "give a constant",
      );
    }
    return UNKNOWN;
  }

  #qualified(space: Name, name: Name): Value | undefined {
    if (space.name === "stage") {
      if (name.name === "time") return this.#quantity(STAGE_TIME, d.TIME);
      return this.report.error(
        "unknown-name",
        name.span,
        `\`stage\` has no \`${name.name}\``,
        "did you mean `stage.time`?",
      ) ?? UNKNOWN;
    }
    if (space.name !== "field") return undefined;
    const cure = suggest(name.name, this.#fieldNames());
    return this.#field(name) ??
      this.report.error("unknown-name", name.span, `there is no field \`${name.name}\``, cure) ?? UNKNOWN;
  }

  #fieldNames(): string[] {
    return typeof this.fields === "string" ? namesOf(FIELDS) : [...this.fields.keys()];
  }

  #quantity(name: string, dimension: d.Dimension): Value {
    return scalar(variable(name), this.unitless ? undefined : dimension);
  }

  #builtIn(name: string): Value | undefined {
    if (name === "pi" || name === "π") return scalar(number(Math.PI), this.unitless ? undefined : d.NUMBER);
    if (name === "t" || isAxis(name)) return this.#quantity(name, name === "t" ? d.TIME : d.LENGTH);
    if (name === "auto") return { kind: "auto" };
    const entry = named(FUNCTIONS, name);
    if (entry) return { kind: "function", name, call: (call) => callFunction(this, entry, call) };
    if (!Object.hasOwn(FORM_RULES, name)) return undefined;
    return { kind: "function", name, call: (call) => FORM_RULES[name as keyof typeof FORM_RULES](this, call) };
  }

  #global(name: Name, within: Within, locals: ReadonlyMap<string, Value>): Value {
    const definition = this.definitions.get(name.name);
    if (definition) {
      definition.used = true;
      if (within === "probe" && this.#fieldNames().includes(name.name)) this.#warnHidden(name);
      const value = this.#valueOf(definition, name.span);
      this.memory?.note(name.name, definition.parameters ? definition.body : value);
      return value;
    }
    const probe = () => {
      const history = this.probes.get(name.name)?.();
      if (history) this.memory?.note(name.name, history);
      return history;
    };
    return (within === "expect" ? probe() : undefined) ?? this.#field(name) ??
      (within === "probe" ? undefined : probe()) ??
      this.#builtIn(name.name) ?? probe() ?? this.#unknown(name, locals);
  }

  #unknown({ name, span }: Name, locals: ReadonlyMap<string, Value>): Value {
    if (this.incomplete) return UNKNOWN;
    if (named(FIELDS, name)) {
      const cure = `it has ${listOf(this.#fieldNames(), "and")}`;
      return this.report.error("unsupported", span, `this physics has no field \`${name}\``, cure) ?? UNKNOWN;
    }
    // Each is compared with all that are known.
    if (this.#strangers.add(name).size > MOST_STRANGERS) {
      return this.#giveUp({ span }, `more than ${MOST_STRANGERS} names are not defined`, "define those above first");
    }
    const known = [locals, this.definitions, this.probes].flatMap((names) => [...names.keys()])
      .concat(this.#fieldNames(), namesOf(FUNCTIONS), Object.keys(FORM_RULES), "auto");
    const cure = name === "g"
      ? "standard gravity is `1 gn`"
      : unitNamed(name)
      ? `a unit follows a number with no spaces inside, as in \`1 ${name}\` or \`1 kg/${name}\``
      : suggest(name, known, `define it with \`let ${name} = …\``);
    return this.report.error("unknown-name", span, `\`${name}\` is not defined`, cure) ?? UNKNOWN;
  }
}
