/** A document for pdfLaTeX, and the `listings` style that prints `.dyn`. */
import { namesOf } from "../../language/catalog/entry.ts";
import { STATEMENTS } from "../../language/catalog/statements.ts";
import { RESERVED, RESERVED_NAMES } from "../../language/syntax/tokens.ts";
import { bibtexOf, type Block, type Document, type Inline, referencesOf, whereOf } from "./document.ts";

const tex = String.raw;

/** The commands for letters and signs that pdfLaTeX does not know. */
const SIGNS = new Map([
  ...("αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta κkappa λlambda μmu µmu νnu ξxi πpi ρrho σsigma τtau φvarphi " +
    "χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΠPi ΣSigma ΦPhi ΨPsi ΩOmega ≤le ≥ge ≠ne ×times ·cdot ∞infty √surd ≈approx ∇nabla")
    .split(" ").map((entry) => [entry[0]!, `\\${entry.slice(1)}`] as const),
  ...[..."⁰¹²³⁴⁵⁶⁷⁸⁹⁻"].map((raised, i) => [raised, `{}^{${"0123456789-"[i]}}`] as const),
  ...[..."₀₁₂₃₄₅₆₇₈₉"].map((lowered, i) => [lowered, `{}_{${i}}`] as const),
  ["−", "-"],
  ["°", tex`{}^\circ`],
]);
const ACCENTS = new Map(
  [..."\u0300\u0301\u0302\u0303\u0308\u0327"].map((mark, i) => [mark, ["`", "'", "^", "~", '"', "c"][i]!]),
);
const LETTERS = new Map(
  Object.entries({
    "ß": tex`\ss`,
    "ø": tex`\o`,
    "å": tex`\aa`,
    "æ": tex`\ae`,
    "–": "--",
    "—": "---",
    "’": "'",
    "“": "``",
    "”": "''",
  }),
);

/** How to print a character beyond ASCII. One with no command is shown by its number. */
function typeset(character: string): string {
  if (SIGNS.has(character)) return tex`\ensuremath{${SIGNS.get(character)}}`;
  const [letter, mark = "", ...rest] = character.normalize("NFD");
  if (/[a-z]/i.test(letter!) && ACCENTS.has(mark) && rest.length === 0) return `\\${ACCENTS.get(mark)}{${letter}}`;
  return `{${LETTERS.get(character) ?? `[U+${character.codePointAt(0)!.toString(16).toUpperCase()}]`}}`;
}

function escape(text: string): string {
  const names: Record<string, string> = {
    "\\": "backslash",
    "^": "asciicircum",
    "~": "asciitilde",
    "<": "less",
    ">": "greater",
    "|": "bar",
  };
  return text.normalize("NFC").replace(/\s+/g, " ").replace(
    /[\\^~<>|{}$&#_%[\]]|[^ -~]/gu,
    (mark) =>
      names[mark]
        ? `\\text${names[mark]}{}`
        : "[]".includes(mark)
        ? `{${mark}}`
        : /[ -~]/.test(mark)
        ? `\\${mark}`
        : typeset(mark),
  );
}

/** `text` adds its own characters to those that the style can print. */
export function listingsStyle(text = ""): string {
  const characters = new Set([...SIGNS.keys(), ...text.match(/[^\0-\x7f]/gu) ?? []]);
  return tex`\lstdefinelanguage{dyn}{
  morekeywords={${namesOf(STATEMENTS)}},
  morekeywords=[2]{${[...RESERVED.difference(RESERVED_NAMES)]}},
  sensitive=true, morecomment=[l]{\#}, morestring=[d]"}
\lstdefinestyle{dyn}{language=dyn, basicstyle=\ttfamily\small, keywordstyle=\bfseries, keywordstyle=[2]\itshape,
  commentstyle=\itshape, columns=fullflexible, keepspaces=true, showstringspaces=false, breaklines=true,
  extendedchars=true, literate=${
    [...characters].map((own, i) => `${i % 4 === 0 ? "\n  " : " "}{${own}}{{${typeset(own)}}}1`).join("")
  }}
`;
}

function inline(part: Inline): string {
  if (typeof part === "string") return escape(part);
  if ("math" in part) return `$${part.math}$`;
  if ("cite" in part) return tex`\cite{${part.cite.map(({ key }) => key)}}`;
  // A hash has no spaces at which a line could break.
  return tex`\texttt{${part.code.split(/(?<=\w{16})(?=(?:\w{16})+$)/).map(escape).join(tex`\allowbreak{}`)}}`;
}

/** Nothing in a listing is a command, except the one that ends it. */
function printable(listing: string): string {
  return listing.normalize("NFC").replace(/\r\n?/g, "\n").replace(/[^\P{Cc}\n\t]/gu, " ").replace(
    /\\end(?=\{lstlisting)/g,
    "\\end ",
  ).trimEnd();
}

function block(own: Block): string {
  if ("heading" in own) return tex`\subsection*{${escape(own.heading)}}`;
  if ("paragraph" in own) return own.paragraph.map(inline).join("");
  if ("equation" in own) return `\\begin{equation}\n${own.equation}\n\\end{equation}`;
  if ("listing" in own) return `\\begin{lstlisting}[style=dyn]\n${printable(own.listing)}\n\\end{lstlisting}`;
  const [head, ...rows] = own.table.map((row) => `\\relax ${row.map(inline).join(" & ")} \\\\`);
  const columns = tex`>{\raggedright\arraybackslash}p{${(0.86 / own.table[0]!.length).toFixed(2)}\linewidth}`.repeat(
    own.table[0]!.length,
  );
  return [tex`\begin{longtable}{${columns}}`, "\\hline", head, "\\hline", ...rows, "\\hline", "\\end{longtable}"].join(
    "\n",
  );
}

export function latexOf(document: Document): string {
  const items = referencesOf(document).map((own) =>
    tex`\bibitem{${own.key}} ${own.short}. ${own.title}. \emph{${whereOf(own)}}.`
  );
  const listings = document.blocks.flatMap((own) => "listing" in own ? printable(own.listing) : []).join("");
  const ending = items.length === 0
    ? []
    : [`\\begin{thebibliography}{99}\n${items.join("\n")}\n\\end{thebibliography}`];
  return `\\documentclass{article}
\\usepackage[margin=25mm]{geometry}
\\usepackage{amsmath,array,longtable,listings}
${listingsStyle(listings)}\\begin{document}
${[tex`\section*{${escape(document.title)}}`, ...document.blocks.map(block), ...ending].join("\n\n")}
\\end{document}

${bibtexOf(document)}`;
}
