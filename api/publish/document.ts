/** A document apart from its format. */
import type { Reference } from "../../language/catalog/references.ts";

/** A string is plain text, whoever wrote it. Only the catalog supplies `math`. */
export type Inline = string | { readonly code: string } | { readonly math: string } | {
  readonly cite: readonly Reference[];
};

export type Block =
  | { readonly heading: string }
  | { readonly paragraph: readonly Inline[] }
  | { readonly equation: string }
  /** The first row is the head. */
  | { readonly table: readonly (readonly Inline[])[] }
  | { readonly listing: string };

export interface Document {
  readonly title: string;
  readonly blocks: readonly Block[];
}

export function referencesOf({ blocks }: Document): Reference[] {
  const inlines = blocks.flatMap((block) => "paragraph" in block ? block.paragraph : []);
  return [...new Set(inlines.flatMap((inline) => typeof inline !== "string" && "cite" in inline ? inline.cite : []))];
}

/** "Journal 85, 67--94". */
export function whereOf({ journal, volume, pages }: Reference): string {
  return volume ? `${journal} ${volume}, ${pages}` : journal;
}

export function bibtexOf(document: Document): string {
  return referencesOf(document).map(({ key, short: _, ...fields }) => {
    const lines = Object.entries(fields).flatMap(([name, value]) =>
      value === undefined ? [] : `  ${name} = {${name === "title" ? `{${value}}` : value}}`
    );
    return `@article{${key},\n${lines.join(",\n")}\n}\n`;
  }).join("\n");
}
