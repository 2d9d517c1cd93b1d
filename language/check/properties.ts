/** Reads a block of `key = value` entries against the catalog. */
import { type Entry, named, namesOf, type Property } from "../catalog/entry.ts";
import { constantOf } from "../evaluate.ts";
import type { Matrix, Named, Point } from "../model.ts";
import { headOf, type Span } from "../source.ts";
import type { Expression, Statement } from "../syntax/tree.ts";
import type { Term } from "../term.ts";
import { describe, same } from "../units/dimension.ts";
import { listOf, nearest, suggest } from "../wording.ts";
import type { Context } from "./context.ts";
import type { Operand } from "./operators.ts";
import { allOf, asCondition, type Dependence, dependsOnly, type Need, quantities, quantity } from "./require.ts";
import { kindOf, type Value } from "./value.ts";

type Read = Value | readonly Term[] | readonly Named[] | Matrix | Settings[];

/** The checked properties of one block. */
export class Settings {
  /** Some entry was wrong or is missing, and has been reported. */
  broken = false;
  readonly #given = new Map<string, { read: Read; span: Span }>();

  constructor(readonly properties: readonly Property[], readonly whole: Span) {}

  set(name: string, read: Read, span: Span): void {
    this.#given.set(name, { read, span });
  }

  has(name: string): boolean {
    return this.#given.has(name);
  }

  get names(): string[] {
    return [...this.#given.keys()];
  }

  span(name: string): Span {
    return this.#given.get(name)?.span ?? this.whole;
  }

  #list<T>(name: string): readonly T[] | undefined {
    const read = this.#given.get(name)?.read;
    return Array.isArray(read) ? read as T[] : undefined;
  }

  /** A value that the catalog leaves free, or `auto` or `rayleigh(…)` in place of a quantity. */
  raw(name: string): Operand | undefined {
    const given = this.#given.get(name);
    return given && "kind" in given.read ? { value: given.read, span: given.span } : undefined;
  }

  terms(name: string): readonly Term[] | undefined {
    return this.#list<Term>(name);
  }

  numbers(name: string): number[] | undefined {
    return this.terms(name)?.map((term) => term.value!);
  }

  number(name: string): number | undefined {
    const fallback = named(this.properties, name)?.default;
    return this.numbers(name)?.[0] ?? (typeof fallback === "number" ? fallback : undefined);
  }

  words(name: string): readonly Named[] | undefined {
    return this.#list<Named>(name);
  }

  choice(name: string): string | undefined {
    return this.words(name)?.[0]?.name ?? named(this.properties, name)?.default as string | undefined;
  }

  /** A matrix, or a list of points. */
  rows(name: string): Matrix | undefined {
    return this.#list<Point>(name);
  }

  blocks(name: string): readonly Settings[] {
    return this.#list<Settings>(name) ?? [];
  }
}

/** The span of an expression, then those of its items. */
export function spansOf(node: Expression): Span[] {
  return [node.span, ...(node.kind === "vector" || node.kind === "list" ? node.items.map((item) => item.span) : [])];
}

/** A word of a namespace of its own, such as a side: a name, a dotted name or a quoted one. */
export function wordOf(cx: Context, node: Expression, what: string): Named | undefined {
  if (node.kind === "name") return { name: node.name, span: node.span };
  if (node.kind === "string") return { name: node.value.normalize("NFC"), span: node.span };
  if (node.kind === "number" && !node.unit) return { name: String(node.value), span: node.span };
  const before = node.kind === "member" && node.object.kind === "name" ? node.object.name : undefined;
  if (node.kind === "member" && before) return { name: `${before}.${node.member.name}`, span: node.span };
  return cx.report.error("type", node.span, `${what} must be a name`, "write a plain name, or put it between quotes");
}

/** The entry that a word names. */
export function kindNamed<T extends Pick<Entry, "name">>(
  cx: Context,
  node: Expression,
  entries: readonly T[],
  what: string,
): T | undefined {
  // A text that a `let` or `param` holds may choose too, so that `--set` can change a choice.
  const isOwn = node.kind === "if" || (node.kind === "name" && !named(entries, node.name) && cx.defines(node.name));
  const held = isOwn ? cx.evaluate(node) : undefined;
  if (held?.kind === "unknown") return undefined;
  const word = held?.kind === "text" ? { name: held.text, span: node.span } : wordOf(cx, node, what);
  if (!word) return undefined;
  return named(entries, word.name) ??
    cx.report.error(
      "unknown-word",
      word.span,
      `\`${word.name}\` is not ${what}`,
      suggest(word.name, new Set(namesOf(entries))),
    );
}

function matrixOf(cx: Context, value: Value, span: Span, need: Need): Matrix | undefined {
  const rows = value.kind === "compound" ? value.items : [value];
  if (rows.length === 0) return cx.report.error("type", span, `${need.what} is empty`, "give a number or a matrix");
  if (rows.every((row) => row.kind !== "compound")) {
    const diagonal = allOf(rows.map((row) => quantity(cx, row, span, need)));
    return diagonal?.map((term, i) => diagonal.map((_, j) => i === j ? term.value! : 0));
  }
  const square = { ...need, what: `each row of ${need.what}` };
  return allOf(rows.map((row) => quantities(cx, row, [span], rows.length, square)?.map((term) => term.value!)));
}

function readValue(cx: Context, property: Property, node: Expression, length: number | undefined): Read | undefined {
  const what = `\`${property.name}\``;
  const may = (property.varies?.split(" and ") ?? []) as Dependence[];
  if (property.choices?.[0] === "true" || property.shape === "condition") {
    const term = asCondition(cx, cx.evaluate(node), node.span, what);
    if (!term || !dependsOnly(cx, term, node.span, what, may)) return undefined;
    return property.choices ? [{ name: String(constantOf(term) !== 0), span: node.span }] : [term];
  }
  if (property.choices) {
    const choice = kindNamed(cx, node, property.choices.map((name) => ({ name })), `a choice for ${what}`);
    return choice && [{ name: choice.name, span: node.span }];
  }
  if (property.shape === "name" || property.shape === "names") {
    const many = property.shape === "names" && (node.kind === "list" || node.kind === "vector");
    return allOf((many ? node.items : [node]).map((item) => wordOf(cx, item, what)));
  }
  const value = cx.evaluate(node);
  if (value.kind === "unknown") return undefined;
  if (!property.dimension || value.kind === property.or) return value;
  const rival = property.rivals?.find((own) =>
    value.kind === "scalar" && value.dimension && same(own.dimension!, value.dimension)
  );
  if (rival && rival.name !== property.name) {
    const message = `${what} is ${describe(property.dimension)}, but this is ${kindOf(value)}`;
    return cx.report.error("dimension", node.span, message, `in this unit the property is \`${rival.name}\``);
  }
  const { dimension, range, whole, angle, tangent } = property;
  const need = { what, dimension, range, whole, angle, tangent, may };
  switch (property.shape) {
    case "vector":
      return length === undefined ? undefined : quantities(cx, value, spansOf(node), length, need);
    case "matrix":
      return matrixOf(cx, value, node.span, need);
    case "points": {
      const spans = spansOf(node);
      if (value.kind !== "compound" || value.items.length < 3) {
        const message = `${what} needs three or more points, but this is ${kindOf(value)}`;
        return cx.report.error("type", node.span, message, "write `[(0, 0), (1 m, 0), (0, 1 m)]`");
      }
      return allOf(value.items.map((item, i) => {
        return quantities(cx, item, [spans[i + 1] ?? node.span], 2, { ...need, what: "a point" })?.map((term) =>
          term.value!
        );
      }));
    }
    default:
      return allOf([quantity(cx, value, node.span, need)]);
  }
}

export interface ReadOptions {
  /** The number of components in a vector. */
  readonly length?: number;
  /** A better message for a key that belongs elsewhere. */
  readonly foreign?: (key: string) => [message: string, cure: string] | undefined;
}

function propertyOf(
  cx: Context,
  entry: Statement,
  properties: readonly Property[],
  owner: string,
  options: ReadOptions,
): Property | undefined {
  const { name, span } = entry.word;
  const found = properties.find((property) => property.name === name || property.symbols?.includes(name));
  if (found) return found;
  const foreign = options.foreign?.(name);
  if (foreign) return cx.report.error("unused", span, ...foreign);
  const cure = properties.length === 0
    ? "remove it"
    : suggest(name, namesOf(properties), `it takes ${listOf(namesOf(properties), "and")}`);
  return cx.report.error("unknown-property", span, `${owner} has no property \`${name}\``, cure);
}

export function readProperties(
  cx: Context,
  block: Pick<Statement, "entries" | "span" | "broken">,
  properties: readonly Property[],
  owner: string,
  options: ReadOptions = {},
): Settings {
  const settings = new Settings(properties, block.span);
  const seen = new Set<string>();
  for (const entry of block.entries ?? []) {
    const property = propertyOf(cx, entry, properties, owner, options);
    const { word, value, heads, clauses } = entry;
    const nested = entry.entries
      ? entry
      : value?.kind === "block"
      ? { ...entry, entries: [...value.entries] }
      : undefined;
    let read: Read | undefined;
    if (!property || entry.broken) seen.add(property?.name ?? nearest(word.name, namesOf(properties)) ?? "");
    else if (
      heads.length > 0 || clauses.length > 0 || entry.label || (property.block ? !nested : !value || entry.entries)
    ) {
      const usage = property.block ? `${word.name} { … }` : `${word.name} = …`;
      cx.report.error(
        "syntax",
        entry.span,
        `\`${word.name}\` is not written as a property`,
        `write \`${usage}\`, and part properties with commas`,
      );
    } else if (property.block) {
      const inner = readProperties(cx, nested!, property.block, `\`${property.name}\``, options);
      if (!inner.broken) read = [...settings.blocks(property.name), inner];
    } else if (settings.has(property.name)) {
      cx.report.error("duplicate", word.span, `\`${property.name}\` is given twice`, "remove one of them");
    } else read = readValue(cx, property, value!, options.length);
    if (property) seen.add(property.name);
    if (read) settings.set(property!.name, read, value?.span ?? entry.span);
    else settings.broken = true;
  }
  const absent = namesOf(properties.filter((property) => property.required && !seen.has(property.name)));
  if (absent.length > 0 && !block.broken && !block.entries?.some((entry) => entry.broken)) {
    cx.report.error(
      "missing",
      headOf(block.span),
      `${owner} needs ${listOf(absent, "and")}`,
      `add \`{ ${absent.map((name) => `${name} = …`).join(", ")} }\``,
    );
  }
  settings.broken ||= absent.length > 0 || block.broken;
  return settings;
}
