/** Lists every word that a model, a command line or a script can lean on. Its output is a release's `words.txt`. */
import { CODES } from "../language/diagnostics.ts";
import type { Property } from "../language/catalog/entry.ts";
import { PLAIN, PREFIXED, PREFIXES } from "../language/units/table.ts";
import * as api from "../mod.ts";
import { inProject } from "../testing/models.ts";
import { dyn } from "../testing/outside.ts";

/** What is frozen of anything in the catalog that has a name. */
type Named = Partial<Property> & Partial<Record<"properties", readonly Property[]>> & {
  readonly physics?: string;
  readonly components?: string | readonly string[];
  readonly clauses?: readonly string[];
};

function ownWords({ name, symbols = [], choices = [], dimension, default: usual }: Named): string[] {
  const spellings = [name!, ...symbols].map((word) => dimension ? `${word}[${dimension}]` : word);
  return [
    ...spellings,
    ...choices.map((word) => `${name}=${word}`),
    ...usual === undefined ? [] : [`${name}:=${usual}`],
  ];
}

/** Pairs of an owner and a word. They do not depend on the file or the list that an entry stands in. */
function wordsIn(value: unknown, within = ""): [string, string][] {
  if (Array.isArray(value)) return value.flatMap((item) => wordsIn(item, within));
  const entry = value as Named | undefined;
  if (typeof entry !== "object" || typeof entry?.name !== "string") return [];
  const owner = [within || entry.physics, entry.name].filter(Boolean).join(".");
  const parts = [...entry.clauses ?? [], ...Array.isArray(entry.components) ? entry.components : []];
  return [
    ...ownWords(entry).map((word): [string, string] => [within || "words", word]),
    ...parts.map((word): [string, string] => [owner, word]),
    ...wordsIn([entry.properties, entry.block], owner),
  ];
}

export async function words(): Promise<Map<string, Set<string>>> {
  const found = new Map<string, Set<string>>();
  const add = (owner: string, own: Iterable<string>) => found.set(owner, new Set([...found.get(owner) ?? [], ...own]));
  for (const { name } of Deno.readDirSync(inProject("language/catalog"))) {
    if (/_test|references/.test(name)) continue;
    const module = await import(new URL(`../language/catalog/${name}`, import.meta.url).href);
    for (const [owner, word] of wordsIn(Object.values(module))) add(owner, [word]);
    add("words", Object.keys(module.FORMS ?? {}));
  }
  // A law is met once with its physics, and once in the list that it comes from.
  for (const owner of found.keys()) if (owner.startsWith("solid.")) found.delete(owner.replace("solid.", ""));
  add("unit", [...PLAIN.keys(), ...PREFIXED.keys()]).set("prefix", new Set(PREFIXES.keys()));
  add("diagnostic", Object.keys(CODES)).set("api", new Set(Object.keys(api)));
  for (const [, command] of dyn(".", "--help").out.matchAll(/^ {2}(?!help)([a-z]+) \[/gm)) {
    add(`dyn.${command}`, dyn(".", command!, "--help").out.match(/(?<=^ {2})--[a-z-]+/gm) ?? []);
  }
  return found;
}

if (import.meta.main) {
  const lines = [...await words()].filter(([, own]) => own.size).map(([owner, own]) => [owner, ...[...own].sort()]);
  console.log(lines.map((line) => line.join(" ")).sort().join("\n"));
}
