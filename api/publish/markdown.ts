import { bibtexOf, type Block, type Document, type Inline, referencesOf, whereOf } from "./document.ts";

/** More backticks than any run of them in the text. */
function fence(text: string, least: number): string {
  return "`".repeat((text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length + 1), least));
}

function inline(part: Inline): string {
  if (typeof part === "string") {
    return part.replace(/\s+/g, " ").replace(/[\\`*_[\]$|~#!]/g, "\\$&").replace(
      /[&<>]/g,
      (mark) => `&#${mark.charCodeAt(0)};`,
    );
  }
  if ("math" in part) return `$${part.math}$`;
  if ("cite" in part) return `(${part.cite.map(({ short }) => short.replace(/ \((.*)\)/, ", $1")).join("; ")})`;
  const [code, marks] = [part.code.replace(/\s+/g, " ").replaceAll("|", "\\|"), fence(part.code, 1)];
  return marks.length > 1 ? `${marks} ${code} ${marks}` : marks + code + marks;
}

function block(own: Block): string {
  if ("heading" in own) return `## ${inline(own.heading)}`;
  if ("paragraph" in own) return own.paragraph.map(inline).join("");
  if ("equation" in own) return `$$\n${own.equation}\n$$`;
  if ("listing" in own) return `${fence(own.listing, 3)}dyn\n${own.listing.trimEnd()}\n${fence(own.listing, 3)}`;
  const [head, ...rows] = own.table.map((row) => row.map(inline));
  return [head!, head!.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n");
}

export function markdownOf(document: Document): string {
  const references = referencesOf(document).map((own) =>
    `- ${own.short}. ${own.title}. ${whereOf(own).replace("--", "–")}.`
  );
  const ending = references.length > 0
    ? ["## References", references.join("\n"), `\`\`\`bibtex\n${bibtexOf(document)}\`\`\``]
    : [];
  return `${[`# ${inline(document.title)}`, ...document.blocks.map(block), ...ending].join("\n\n")}\n`;
}
