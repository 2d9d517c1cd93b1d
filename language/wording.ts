import { distance } from "fastest-levenshtein";

/** "`a`, `b` or `c`", cut short when the list is long. */
export function listOf(words: Iterable<string>, last: "or" | "and" = "or"): string {
  const all = [...words].map((word) => `\`${word}\``);
  if (all.length > 24) return `${all.slice(0, 24).join(", ")} ${last} ${all.length - 24} more`;
  return all.length < 2 ? all.join("") : `${all.slice(0, -1).join(", ")} ${last} ${all.at(-1)}`;
}

/** The candidate that `word` is most likely a misspelling of. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  const lower = word.toLowerCase();
  const letters = (text: string) => [...text].sort().join("");
  let best: string | undefined;
  let least = Math.floor(word.length / 3) + 1;
  for (const candidate of candidates) {
    const other = candidate.toLowerCase();
    let edits = distance(lower, other);
    // Two swapped letters are one slip, not two.
    if (edits === 2 && letters(lower) === letters(other)) edits = 1;
    if (edits < least) [best, least] = [candidate, edits];
  }
  return best;
}

/** A cure for an unknown word: the likely spelling, or else `otherwise`, or else the choices. */
export function suggest(word: string, candidates: Iterable<string>, otherwise?: string): string {
  const all = [...candidates];
  const near = nearest(word, all);
  if (near !== undefined) return `did you mean \`${near}\`?`;
  return otherwise ?? (all.length > 0 ? `use ${listOf(all)}` : "remove it");
}

/** "1 cell", "3 cells". */
export function count(n: number, noun: string): string {
  return `${String(n).replace(/(?<=\d)(?=(?:\d{3})+$)/g, ",")} ${noun}${n === 1 ? "" : "s"}`;
}

/** A number to a few significant digits, without trailing zeros. */
export function brief(value: number, digits = 4): string {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  const plain = size === 0 || !Number.isFinite(size) || (size >= 1e-4 && size < 1e6);
  return plain ? String(rounded) : rounded.toExponential().replace("e+", "e");
}
