/** The claims of some models as a table: each with its source, what it expects, and what the run obtained. */
import type { Model, Verdict } from "../../language/mod.ts";
import { withUnit } from "../table.ts";
import type { Block, Inline } from "./document.ts";

function commentOf(line = ""): string | undefined {
  return line.match(/^(?:[^"#]|"[^"]*")*#\s*(.*\S)/)?.[1];
}

/** The comment on a claim's line; or else the last one above it in its paragraph; or else the one beside the title. */
function sourceOf(lines: readonly string[], line: number): string {
  const isComment = (at: number) => /^\s*#/.test(lines[at] ?? "");
  let last = line - 1;
  while (lines[last]?.trim() && !isComment(last)) last--;
  let first = last;
  while (isComment(first - 1)) first--;
  const above = isComment(last) ? lines.slice(first, last + 1).map(commentOf).join(" ") : undefined;
  return commentOf(lines[line - 1]) ?? above ?? commentOf(lines.find((own) => /^\s*model\b/.test(own))) ?? "";
}

export function claimsOf({ source, title, probes }: Model, verdicts: readonly Verdict[]): Block[] {
  const lines = source.text.split(/\r?\n/), sources = verdicts.map(({ line }) => sourceOf(lines, line));
  const results = new Set(["frequency", ...probes.map(({ name }) => name)]);
  const isOwn = (formula: string) => formula.split(/[^\p{L}\p{N}_]+/u).some((word) => results.has(word));
  const rows = verdicts.map(({ text, passed, values }, i): Inline[] => {
    const [subject, ...others] = values, shown = (own: typeof values[number]) => withUnit(own.value, own.unit, 6);
    // A value stands in for its formula, unless that reads the run's own results.
    const expected = others.reduce(
      (rest, own) =>
        rest.replace(own.text.replace(/\s+/g, " "), (part) => isOwn(part) ? `${part} [${shown(own)}]` : shown(own)),
      subject ? text.replace(subject.text.replace(/\s+/g, " "), "…").replace(/^… (?:== )?/, "") : text,
    );
    return [
      { code: subject?.text ?? text },
      sources[i] && sources[i] === sources[i - 1] ? "the same" : sources[i]!,
      { code: expected },
      `${subject ? shown(subject) : ""}${passed ? "" : " FAILED"}`,
    ];
  });
  return rows.length === 0 ? [] : [
    { heading: title ?? source.path },
    { paragraph: [{ code: source.path.replaceAll("\\", "/") }] },
    { table: [["case", "source", "expected", "obtained"], ...rows] },
  ];
}
