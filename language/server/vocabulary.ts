/** Which part of the catalog a statement draws on, and how an entry of it is explained. */
import { describeRange, type Entry, named, type Property } from "../catalog/entry.ts";
import { FORMS, FUNCTIONS, TABLE } from "../catalog/functions.ts";
import { LAWS, lawsOf, MATERIAL_CHOICE, propertiesOf } from "../catalog/materials.ts";
import { MESH_FILE, MESHES } from "../catalog/meshes.ts";
import { NEWTON } from "../catalog/nonlinear.ts";
import { ABSORB, CONVECT, loadsFor, METHODS, PHYSICS } from "../catalog/physics.ts";
import { COUPLINGS } from "../catalog/porous.ts";
import { ANALYSES, TIME } from "../catalog/analyses.ts";
import { INTEGRATORS } from "../catalog/integrators.ts";
import { SOLVERS } from "../catalog/solvers.ts";
import { describe, type Dimension, NUMBER, same, siUnit } from "../units/dimension.ts";
import { listOf } from "../wording.ts";

/** Anything in the catalog that has a name and help. */
export interface Word extends Pick<Entry, "name" | "help" | "citation"> {
  readonly properties?: readonly Property[];
  readonly dimension?: Dimension | number;
}

const KINDS = new Map<string, readonly Word[]>(Object.entries({
  ...{ physics: PHYSICS, mesh: MESHES, method: METHODS, coupling: COUPLINGS },
  ...{ analysis: ANALYSES, integrator: INTEGRATORS, solver: SOLVERS },
}));

/** The words that may follow a statement's own. */
export function kindsOf(word: string, physics?: string): readonly Word[] {
  return word === "load" ? loadsFor(physics) : KINDS.get(word) ?? [];
}

/** What the block of a statement takes. Where the physics is not known, a material takes the properties of any. */
export function propertiesIn(word: string, head: string | undefined, physics: string | undefined): readonly Property[] {
  if (word === "material" || word === "region") {
    const all = lawsOf(physics);
    const own = word === "material" && named(all, head ?? "") ? [named(all, head!)!] : all;
    return [
      ...word === "region" ? [MATERIAL_CHOICE] : [],
      ...(own.length > 0 ? own : LAWS).flatMap(propertiesOf),
    ];
  }
  const entry = named(kindsOf(word), head ?? "") ??
    named([TIME, NEWTON, ABSORB, CONVECT, { ...MESH_FILE, name: "mesh" }], word);
  return entry?.properties ?? [];
}

export function propertyNamed(properties: readonly Property[], key: string): Property | undefined {
  return properties.find(({ name, symbols }) => name === key || symbols?.includes(key));
}

export interface Signature {
  readonly label: string;
  readonly parameters: readonly string[];
  readonly help: string;
}

export function signatureOf(name: string, parameters: readonly string[], help: string): Signature {
  return { label: `${name}(${parameters.join(", ")})`, parameters, help };
}

export const BUILT_IN: ReadonlyMap<string, Signature> = new Map([
  ...FUNCTIONS.map(({ name, parameters, help }) => [name, signatureOf(name, Object.keys(parameters), help)] as const),
  ...Object.entries(FORMS).map(([name, [label, help]]) => {
    const parameters = name === "table"
      ? ['"file"', ...TABLE.properties.map((own) => own.name)]
      : label.slice(name.length + 1, -1).split(", ");
    return [name, signatureOf(name, parameters, help)] as const;
  }),
]);

/** "a pressure, in `Pa`". */
export function describeDimension(dimension: Dimension): string {
  return same(dimension, NUMBER) || describe(dimension).includes(" in ")
    ? describe(dimension)
    : `${describe(dimension)}, in \`${siUnit(dimension)}\``;
}

/** In Markdown. */
export function explain(word: Word | Property): string {
  const { range, choices, default: fallback, symbols, varies } = word as Property;
  const facts = [
    typeof word.dimension === "object" && describeDimension(word.dimension),
    range && describeRange(range),
    choices && listOf(choices),
    fallback !== undefined && `\`${fallback}\` by default`,
    varies && `may vary in ${varies}`,
    symbols?.length && `also written ${listOf(symbols)}`,
  ].filter(Boolean).join("; ");
  return [word.help, facts, "citation" in word && word.citation && `See ${word.citation}.`].filter(Boolean).join(
    "\n\n",
  );
}
