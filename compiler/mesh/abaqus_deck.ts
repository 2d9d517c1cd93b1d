/** Cuts an Abaqus or CalculiX input file into keywords, each with its data lines. */
import { quote, ReadError } from "../files/fault.ts";
import { linesOf, numberOf } from "../files/text.ts";

export interface Line {
  readonly text: string;
  readonly number: number;
  /** The included file that it stands in. */
  readonly file?: string;
}

export interface Card {
  /** In lower case, without spaces. */
  readonly keyword: string;
  readonly options: ReadonlyMap<string, string>;
  readonly head: Line;
  readonly data: Line[];
}

const DEEPEST_INCLUDE = 8;
const MOST_INCLUDES = 10_000;
/** Of the files that are included more than once, from their second time on. */
const MOST_REPEATED = { lines: 2_000_000, characters: 200_000_000 };

export function errorAt(
  { number, file }: Line,
  message: string,
  cure = "mend the line, or export the mesh again",
  code?: ReadError["code"],
): ReadError {
  return file === undefined
    ? new ReadError(number, message, cure, code)
    : new ReadError(undefined, `includes \`${file}\`, line ${number}: ${message}`, cure, code);
}

/** The fields of a data line, without the empty one after a closing comma. */
export function fieldsOf({ text }: Line): string[] {
  const fields = text.includes(",") ? text.split(",").map((field) => field.trim()) : text.split(/\s+/);
  while (fields.at(-1) === "") fields.pop();
  return fields;
}

/** The numbers of a data line; an empty field is 0. */
export function numbersOf(line: Line): number[] {
  const quick = line.text.split(",").map(Number);
  if (line.text.at(-1) !== "," && quick.every(Number.isFinite)) return quick;
  return fieldsOf(line).map((field) => {
    const value = field === "" ? 0 : numberOf(field);
    if (Number.isNaN(value)) throw errorAt(line, `${quote(field)} is not a number`);
    return value;
  });
}

export function readDeck(text: string, include: (path: string) => string): Card[] {
  const [cards, seen] = [[] as Card[], new Set<string>()];
  const repeated = { lines: 0, characters: 0 };
  let includes = 0;
  function read(lines: string[], file: string | undefined, depth: number): void {
    for (let i = 0; i < lines.length; i++) {
      const line = { text: lines[i]!.trim(), number: i + 1, file };
      if (line.text === "" || line.text === "\x1a" || line.text.startsWith("**")) continue;
      if (line.text[0] !== "*") {
        cards.at(-1)?.data.push(line);
        continue;
      }
      for (let part = line.text; part.endsWith(",") && /^(?:[a-z ]+=|generate\b)/i.test(lines[i + 1]?.trim() ?? "");) {
        line.text += part = lines[++i]!.trim();
      }
      const [word, ...rest] = line.text.slice(1).match(/(?:"[^"]*"|[^,])+/g) ?? [""];
      const squeeze = (name: string) => name.replace(/\s/g, "").toLowerCase();
      const options = new Map(
        rest.map((option) => option.split(/=(.*)/)).map((
          [key, value = ""],
        ) => [squeeze(key!), value.trim().replace(/^"|"$/g, "")]),
      );
      const keyword = squeeze(word!);
      if (keyword !== "include") cards.push({ keyword, options, head: line, data: [] });
      const path = ["include", "node", "element"].includes(keyword) ? options.get("input") : undefined;
      if (path === undefined) continue;
      if (depth >= DEEPEST_INCLUDE) {
        throw errorAt(
          line,
          `files include each other more than ${DEEPEST_INCLUDE} deep`,
          "look for one that includes itself",
        );
      }
      const text = include(path), inner = linesOf(text);
      if (seen.has(text)) repeated.lines += inner.length, repeated.characters += text.length;
      seen.add(text);
      if (
        ++includes > MOST_INCLUDES || repeated.lines > MOST_REPEATED.lines ||
        repeated.characters > MOST_REPEATED.characters
      ) throw errorAt(line, "files are included too many times", "export the mesh as one file", "limit");
      read(inner, path, depth + 1);
    }
  }
  read(linesOf(text), undefined, 0);
  return cards;
}
