/** Judges `expect` lines against the results of a run. */
import { evaluator, type Results } from "./evaluate.ts";
import type { Display, Expectation } from "./model.ts";
import { locate } from "./source.ts";

export interface Verdict {
  readonly text: string;
  readonly line: number;
  readonly passed: boolean;
  /** What was compared. */
  readonly values: readonly { text: string; value: number; unit: string }[];
}

export function shown(value: number, display: Display): number {
  return (value - display.offset) / display.scale;
}

export function judge({ text, span, holds, operands }: Expectation, results: Results): Verdict {
  const values = operands().map(({ text, term, display }) => ({
    text,
    value: shown(evaluator(term, results)(), display),
    unit: display.label,
  }));
  return { text, line: locate(span).line, passed: evaluator(holds, results)() === 1, values };
}
