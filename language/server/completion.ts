/** What may be written at the cursor. */
import type { IToken } from "chevrotain";
import { CompletionItemKind as Kind } from "vscode-languageserver";
import { named, type Property } from "../catalog/entry.ts";
import { TABLE } from "../catalog/functions.ts";
import { lawsOf } from "../catalog/materials.ts";
import { GRID_SIDES, OUTLINE } from "../catalog/meshes.ts";
import { INVARIANTS } from "../catalog/laws.ts";
import { FIELDS, fieldsIn, loadsFor, PHYSICS } from "../catalog/physics.ts";
import { STATEMENTS } from "../catalog/statements.ts";
import { isFluid } from "../check/porous.ts";
import { leaves } from "../check/value.ts";
import * as T from "../syntax/tokens.ts";
import { entriesOf, statementsIn } from "../syntax/walk.ts";
import { type Dimension, LENGTH, TIME } from "../units/dimension.ts";
import { spellingsOf } from "../units/spellings.ts";
import { commonUnits } from "../units/table.ts";
import type { Analysis } from "./analysis.ts";
import { callAt, type Cursor, cursorAt, type Frame, isBlock } from "./cursor.ts";
import { valueText } from "./hover.ts";
import { BUILT_IN, explain, kindsOf, propertiesIn, propertyNamed, type Word } from "./vocabulary.ts";

export interface Offer {
  readonly label: string;
  readonly kind: Kind;
  /** What is inserted, if not the label. */
  readonly text?: string;
  readonly detail?: string;
  readonly help?: string;
}

const words = (list: readonly (Word | Property)[], kind: Kind): Offer[] =>
  list.map((word) => ({ label: word.name, kind, help: explain(word) }));

/** A name that the lexer would not take as one goes in quotes. */
function plain(labels: Iterable<string>, kind: Kind, quoted = false): Offer[] {
  const isName = (label: string) => /^[\p{L}_][\p{L}\d_]*$/u.test(label) && !T.RESERVED.has(label);
  return [...new Set(labels)].map((label) => ({ label, kind, text: quoted || !isName(label) ? `"${label}"` : label }));
}

function units(dimension: Dimension | undefined): Offer[] {
  return (dimension ? spellingsOf(dimension) : commonUnits()).map((label) => ({ label, kind: Kind.Unit }));
}

class Completer {
  /** The statement or property that is being written, and the statements whose blocks it is in. */
  readonly #tokens: readonly IToken[];
  readonly #owners: readonly (readonly IToken[])[];
  readonly #block: Frame;

  constructor(readonly analysis: Analysis, readonly cursor: Cursor) {
    const blocks = cursor.frames.filter(isBlock);
    this.#block = blocks.at(-1)!;
    this.#tokens = this.#block.tokens;
    this.#owners = blocks.slice(0, -1).map(({ tokens }) => tokens).filter(([word]) => word?.image !== "stage");
  }

  get #physics(): string | undefined {
    const head = this.analysis.statements.find((own) => own.word.name === "physics" && !isFluid(own))?.heads[0];
    return head?.kind === "name" ? head.name : undefined;
  }

  /** The tokens of a statement after its word and its label. */
  #rest(tokens = this.#tokens): readonly IToken[] {
    return tokens.slice(tokens[2]?.tokenType === T.Colon ? 3 : 1);
  }

  get #properties(): readonly Property[] {
    const [statement = [], ...nested] = this.#owners;
    const outer = propertiesIn(statement[0]?.image ?? "", this.#rest(statement)[0]?.image, this.#physics);
    return nested.reduce((properties, [key]) => propertyNamed(properties, key?.image ?? "")?.block ?? [], outer);
  }

  get #clause(): string | undefined {
    return this.#tokens.findLast((token) => token.tokenType === T.ClauseWord)?.image;
  }

  /** The dimension of a number that stands here by itself. */
  get #dimension(): Dimension | undefined {
    const [word, head] = [this.#tokens[0]?.image ?? "", this.#rest()[0]?.image ?? ""];
    const call = callAt(this.cursor);
    if (call) {
      return call.name === "table"
        ? named(TABLE.properties, call.arguments.at(-1)![0]?.image ?? "")?.dimension
        : undefined;
    }
    if (this.cursor.frames.at(-1)!.tokens.some((token) => token.tokenType === T.Times)) return undefined;
    if (this.#owners.length > 0) return propertyNamed(this.#properties, word)?.dimension;
    if (this.#clause === "as") {
      return leaves(this.analysis.names.probes.get(head)?.() ?? { kind: "unknown" })?.[0]?.scalar.dimension;
    }
    if (this.#clause) {
      return {
        at: LENGTH,
        every: TIME,
        where: this.#tokens.some(({ image }) => image === "t") ? undefined : LENGTH,
      }[this.#clause];
    }
    return word === "load"
      ? named(loadsFor(this.#physics), head)?.dimension
      : word === "fix" || word === "initial"
      ? named(FIELDS, head)?.dimension
      : undefined;
  }

  #named(role: "material" | "region" | "side" | "label"): string[] {
    return this.analysis.defined(role).map(({ name }) => name);
  }

  #sides(): Offer[] {
    const { mesh, names: { dimension }, statements } = this.analysis;
    const isGrid = statements.some(({ word, heads: [head] }) =>
      word.name === "mesh" && head?.kind === "name" && head.name !== "polygon"
    );
    return plain(
      [...mesh?.sides ?? (isGrid ? GRID_SIDES[dimension! - 1] : []) ?? [], ...this.#named("side"), OUTLINE],
      Kind.EnumMember,
    );
  }

  #fields(): Offer[] {
    const { fields } = this.analysis.names;
    return words(
      fieldsIn(this.#physics ?? "").filter(({ name }) => typeof fields === "string" || fields.has(name)),
      Kind.Field,
    );
  }

  #members(): Offer[] {
    const owner = this.cursor.frames.at(-1)!.tokens.at(-2)?.image ?? "";
    const { names, source } = this.analysis;
    if (owner === "stage" || owner === "field") return owner === "stage" ? plain(["time"], Kind.Field) : this.#fields();
    const value = names.evaluate({ kind: "name", name: owner, span: { source, start: 0, end: 0 } });
    return value.kind === "compound" && value.shape !== "list"
      ? value.labels.map((label) => ({ label, kind: Kind.Field }))
      : [];
  }

  #values(): Offer[] {
    const [word, { names }] = [this.#tokens[0]?.image, this.analysis];
    const own = [...names.definitions].map(([label, definition]) => ({
      label,
      kind: definition.parameters ? Kind.Function : Kind.Variable,
      detail: valueText(names, names.force(definition)),
    }));
    const head = this.analysis.statements.find(({ span }) =>
      span.start === this.#tokens[0]?.startOffset && span.source === this.analysis.source
    )?.heads[0];
    const locals = word === "let" && head?.kind === "call"
      ? head.arguments.flatMap(({ value }) => value.kind === "name" ? value.name : [])
      : [];
    return [
      ...plain(locals, Kind.Variable),
      ...word === "probe"
        ? this.#fields()
        : word === "expect" || word === "let"
        ? plain(names.probes.keys(), Kind.Variable)
        : [],
      ...own,
      ...callAt(this.cursor)?.name === "table" ? this.#keys(TABLE.properties, []) : [],
      ...[..."xyz".slice(0, names.dimension ?? 3), "t", "pi"].map((label) => ({ label, kind: Kind.Constant })),
      ...[...BUILT_IN].map(([label, { label: detail, help }]) => ({ label, kind: Kind.Function, detail, help })),
    ];
  }

  #keys(properties: readonly Property[], given: readonly (Property | undefined)[]): Offer[] {
    const open = properties.filter((property, i) =>
      (property.block || !given.includes(property)) && named(properties, property.name) === properties[i]
    );
    return words(open, Kind.Property).map((offer, i) => ({
      ...offer,
      text: `${offer.label} ${open[i]!.block ? "" : "= "}`,
    }));
  }

  #inBlock(last: IToken | undefined): Offer[] {
    const properties = this.#properties;
    if (!last && this.cursor.frames.at(-1) === this.#block) {
      const start = this.#owners.at(-1)![0]?.startOffset;
      const owner = statementsIn(this.analysis.statements).find(({ span }) =>
        span.start === start && span.source === this.analysis.source
      );
      const others = (owner ? entriesOf(owner) : []).filter(({ word }) =>
        word.span.start !== this.cursor.partial?.startOffset
      );
      return this.#keys(properties, others.map(({ word }) => propertyNamed(properties, word.name)));
    }
    const property = propertyNamed(properties, this.#tokens[0]?.image ?? "");
    if (property?.choices) return plain(property.choices, Kind.EnumMember);
    if (property?.shape?.startsWith("name")) {
      return plain(this.#named(property.name === "material" ? "material" : "side"), Kind.EnumMember);
    }
    const invariants = property?.varies?.endsWith("invariants")
      ? FIELDS.filter(({ name }) => INVARIANTS.includes(name))
      : [];
    return [
      ...property?.or === "auto" ? plain(["auto"], Kind.Keyword) : [],
      ...words(invariants, Kind.Field),
      ...this.#values(),
    ];
  }

  #inStatement(last: IToken | undefined): Offer[] {
    const [word, rest] = [this.#tokens[0]?.image, this.#rest()];
    const isOuter = this.cursor.frames.at(-1) === this.#block;
    if (word === undefined) {
      return words(STATEMENTS.filter(({ inStage }) => this.#block.opener ? inStage : inStage !== "only"), Kind.Keyword);
    }
    const follows = (...images: string[]) => isOuter && images.includes(last?.image ?? "");
    if (this.#clause === "as") return follows("as") ? units(this.#dimension) : [];
    if ((this.#clause === "on" && follows("on", ",")) || (word === "boundary" && follows("="))) return this.#sides();
    if (follows("in")) {
      return [
        ...word === "region" ? [] : plain(this.#named("region"), Kind.EnumMember),
        ...plain(this.analysis.mesh?.groups ?? [], Kind.EnumMember, word === "region"),
      ];
    }
    if (isOuter && word !== "expect" && (rest.length === 0 || (follows(",") && !this.#clause))) {
      if (word === "periodic") return this.#sides();
      if (word === "material") return follows(":") ? words(lawsOf(this.#physics ?? "solid"), Kind.Class) : [];
      if (word === "release" || word === "units") {
        return plain(word === "units" ? ["none"] : this.#named("label"), Kind.EnumMember);
      }
      if (word === "save") return this.#fields().filter(({ label }) => named(FIELDS, label)!.pointwise);
      if (word === "fix" || word === "initial") {
        return this.#fields().filter(({ label }, i) => i < (word === "fix" ? 1 : 2) || label === "p" || label === "w");
      }
      const ofPores = this.analysis.statements.some(isFluid) ? named(PHYSICS, "pore_fluid")!.loads : [];
      const loads = word === "load" ? named(PHYSICS, this.#physics ?? "")?.loads.concat(ofPores) : undefined;
      const kinds = kindsOf(word, this.#physics);
      return words(
        kinds.filter((own) => (loads?.includes(own.name) ?? true) && named(kinds, own.name) === own),
        Kind.Class,
      );
    }
    const endsValue = rest.length > 0 &&
      [T.Word, T.Quantity, T.Text, T.CloseRound, T.CloseSquare].includes(last?.tokenType ?? T.Comma);
    if (!endsValue) return this.#values();
    return (isOuter ? named(STATEMENTS, word)?.clauses ?? [] : []).filter((own) =>
      !this.#tokens.some(({ image }) => image === own)
    ).map((label) => ({ label, kind: Kind.Keyword }));
  }

  offers(): Offer[] {
    const last = this.cursor.frames.at(-1)!.tokens.at(-1);
    if (this.cursor.partial?.tokenType === T.Quantity) return units(this.#dimension);
    if (last?.tokenType === T.Dot) return this.#members();
    const offers = this.#owners.length > 0 ? this.#inBlock(last) : this.#inStatement(last);
    const isBare = last?.tokenType === T.Quantity && !last.payload.factors && !this.analysis.model.unitless;
    return isBare ? [...units(this.#dimension), ...offers.filter(({ kind }) => kind === Kind.Keyword)] : offers;
  }
}

/** The offers, and the offset from which they replace what has been typed. */
export function complete(analysis: Analysis, offset: number): { start: number; end: number; offers: Offer[] } {
  const { text } = analysis.source;
  const line = text.slice(text.lastIndexOf("\n", offset - 1) + 1, offset).replace(
    /"[^"]*"|#.*/g,
    (part) => "_".repeat(part.length),
  );
  const quote = line.includes('"') ? offset - line.length + line.indexOf('"') : undefined;
  // The operator in a half-typed unit such as `3 m/` is still part of it.
  const cursor = cursorAt(text, quote ?? offset - (line.match(/(?<=\d ?\p{L}\S*)[/*^]$/u)?.[0].length ?? 0));
  const { partial } = cursor;
  const offers = cursor.inComment ? [] : new Completer(analysis, cursor).offers();
  if (quote !== undefined) {
    const quoted = offers.filter(({ kind }) => kind === Kind.EnumMember).map((offer) => ({
      ...offer,
      text: offer.label,
    }));
    return { start: quote + 1, end: offset, offers: quoted };
  }
  const start = partial?.tokenType === T.Quantity ? partial.payload.factors?.[0].at : partial?.startOffset;
  // While digits are being typed, a list of units would be in the way.
  return { start: start ?? offset, end: offset, offers: partial && start === undefined ? [] : offers };
}
