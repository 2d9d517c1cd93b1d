import type { FileFault } from "../../language/mod.ts";

/** Thrown by a reader. `Inputs` puts the name of the file before its message. */
export class ReadError extends Error {
  constructor(
    readonly line: number | undefined,
    message: string,
    readonly cure: string,
    readonly code: FileFault["code"] = "format",
  ) {
    super(message);
  }
}

/** A file's own text, cut to fit in a message. */
export function quote(text: string): string {
  const trimmed = text.trim();
  return `\`${trimmed.length > 40 ? `${trimmed.slice(0, 40)}…` : trimmed}\``;
}
