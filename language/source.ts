/** A text that diagnostics can point into: a model, a `use`d file or a `--set` value. */
export interface Source {
  readonly path: string;
  readonly text: string;
}

/** A half-open range of UTF-16 offsets. */
export interface Span {
  readonly source: Source;
  readonly start: number;
  readonly end: number;
}

/** The span that runs from the start of `first` to the end of `last`. */
export function cover(first: Span, last: Span): Span {
  return { source: first.source, start: first.start, end: last.end };
}

export function textOf(span: Span): string {
  return span.source.text.slice(span.start, span.end);
}

/** Where a span starts. Line and column count from 1, the column in code points. */
export function locate(span: Span): { line: number; column: number; lineStart: number; lineText: string } {
  const { text } = span.source;
  const before = text.slice(0, span.start).split(/\r\n|\r|\n/);
  const head = before.at(-1)!;
  const lineStart = span.start - head.length;
  const lineText = text.slice(lineStart).match(/^[^\r\n]*/)![0];
  return { line: before.length, column: [...head].length + 1, lineStart, lineText };
}

/** A statement without its block. */
export function headOf(span: Span): Span {
  return { ...span, end: span.start + textOf(span).split("{", 1)[0]!.trimEnd().length };
}
