import type { Diagnostic } from "./diagnostics.ts";
import { locate } from "./source.ts";

const WIDEST_LINE = 160;

/** Replaces control characters, so that a model's text cannot steer the terminal. */
export function printable(text: string): string {
  return text.replace(/\t/g, " ").replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, "\ufffd");
}

function width(text: string): number {
  return [...text.replace(/\p{M}/gu, "")].length;
}

/** A diagnostic as text: the message, the place, and the source line underlined with the cure. */
export function render(diagnostic: Diagnostic): string {
  const { span, severity, code, message, cure } = diagnostic;
  const { line, column, lineStart, lineText } = locate(span);
  const cut = Math.max(0, span.start - lineStart - WIDEST_LINE / 2 - (lineText.length > WIDEST_LINE ? 0 : Infinity));
  const shown = lineText.slice(cut, cut + WIDEST_LINE);
  const from = span.start - lineStart - cut;
  const carets = "^".repeat(Math.max(1, width(shown.slice(from, from + span.end - span.start))));
  const gutter = " ".repeat(String(line).length + 1);
  return [
    `${severity}[${code}]: ${message}`,
    `${gutter}--> ${span.source.path}:${line}:${column}`,
    ` ${line} | ${shown}`,
    `${gutter} | ${" ".repeat(width(shown.slice(0, from)))}${carets} ${cure}`,
  ].map(printable).join("\n");
}
