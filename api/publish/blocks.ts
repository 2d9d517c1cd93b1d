/** The pieces that a methods section is made of. */
import type { Entry } from "../../language/catalog/entry.ts";
import { EQUATIONS } from "../../language/catalog/equations.ts";
import { referencesIn } from "../../language/catalog/references.ts";
import type { Block, Inline } from "./document.ts";

export function cite(citation: string | undefined): Inline[] {
  return citation ? [" ", { cite: referencesIn(citation) }] : [];
}

/** Those of an entry, or of a word in `EQUATIONS`. */
export function equationsOf(source: Entry | string): Block[] {
  const { lines = [], terms } = (typeof source === "string" ? EQUATIONS[source] : source.equations) ?? {};
  const paragraph = terms?.split("$").map((text, i) => i % 2 === 1 ? { math: text } : text);
  return [...lines.map((equation) => ({ equation })), ...paragraph ? [{ paragraph }] : []];
}

export function table(head: string[], rows: Inline[][]): Block[] {
  return rows.length > 0 ? [{ table: [head, ...rows] }] : [];
}
