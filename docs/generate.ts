/** Writes `reference.md` and `diagnostics.md` from the catalog: `deno task docs`. */
import { describeRange, type Entry, type Property } from "../language/catalog/entry.ts";
import { FORMS, FUNCTIONS, TABLE } from "../language/catalog/functions.ts";
import { ANY_MATERIAL, type LawEntry, LAWS } from "../language/catalog/materials.ts";
import { MESH_FILE, MESHES } from "../language/catalog/meshes.ts";
import { NEWTON } from "../language/catalog/nonlinear.ts";
import { ABSORB, CONVECT, FIELDS, LOADS, METHODS, PHYSICS } from "../language/catalog/physics.ts";
import { COUPLINGS, POROUS } from "../language/catalog/porous.ts";
import { STATEMENTS } from "../language/catalog/statements.ts";
import { ANALYSES, TIME } from "../language/catalog/analyses.ts";
import { INTEGRATORS } from "../language/catalog/integrators.ts";
import { SOLVERS } from "../language/catalog/solvers.ts";
import { CODES, listOf } from "../language/mod.ts";
import { siUnit } from "../language/units/dimension.ts";
import { PLAIN, PREFIXED } from "../language/units/table.ts";

const code = (text: string) => `\`${text}\``;

function table(head: string[], rows: string[][]): string {
  return [head, head.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n");
}

function rowsOf(properties: readonly Property[], prefix = ""): string[][] {
  return properties.flatMap(
    ({ name, symbols = [], dimension, range, choices, shape, varies, or, block, required, help, ...rest }) => {
      const facts = [
        choices && listOf(choices),
        dimension && `in ${siUnit(dimension)}`.replace("in 1", "a number"),
        shape,
        range && describeRange(range),
        varies && `may vary in ${varies}`,
        or && `or ${code(or)}`,
      ];
      const fallback = required ? "needed" : String(rest.default ?? "");
      return [[
        [prefix + name, ...symbols].map(code).join(" "),
        facts.filter(Boolean).join("; ").replaceAll("*", "·"),
        fallback,
        help,
      ], ...rowsOf(block ?? [], `${name}: `)];
    },
  );
}

function entries(word: string, all: readonly Entry[]): string[] {
  return all.flatMap(({ name, help, citation, properties, equations }) => [
    `### ${code(`${word} ${name}`.trim())}`,
    help + (citation ? ` See ${citation}.` : ""),
    ...equations?.lines.map((line) => `$$\n${line}\n$$`) ?? [],
    ...equations?.terms ? [equations.terms] : [],
    ...properties.length > 0 ? [table(["property", "value", "default", "meaning"], rowsOf(properties))] : [],
  ]);
}

/** A sentence on the optional properties that an earlier law has listed. */
function sharedBy(law: LawEntry): string {
  const shared = law.properties.filter((own) => LAWS.find((first) => first.properties.includes(own)) !== law)
    .map(({ name }) => name).filter((name) => !law.complete.flat().includes(name));
  return shared.length > 0 ? ` It may have ${listOf(shared, "and")}, as above.` : "";
}

export function reference(): string {
  const signatures = FUNCTIONS.map((
    { name, parameters, help },
  ) => [`${name}(${Object.keys(parameters).join(", ")})`, help]);
  return `${
    [
      "# Reference",
      "`deno task docs` makes this page from the catalog that the checker reads. [The language](language.md) explains how the words go together, and [Diagnostics](diagnostics.md) lists the codes of its errors.",
      "## Statements",
      table(["example", "meaning"], STATEMENTS.map(({ example, help }) => [code(example), help])),
      "## Physics",
      ...entries("physics", PHYSICS),
      ...entries("coupling", COUPLINGS),
      ...entries("method", METHODS),
      "## Meshes",
      ...entries("mesh", [...MESHES, MESH_FILE]),
      "## Materials",
      ...entries("", [{ name: "material", help: "Under any law.", properties: ANY_MATERIAL }, {
        name: "material with pores",
        help: "Under any law of a solid.",
        properties: POROUS,
      }]),
      ...LAWS.flatMap((law) =>
        entries("material NAME:", [{
          ...law,
          // The moduli are listed once, and so is what the plastic laws share.
          properties: law.properties.filter((own) => LAWS.find((first) => first.properties.includes(own)) === law),
          help: `Under ${code(`physics ${law.physics}`)}. ${law.help} It takes ${law.needs}.${sharedBy(law)}`,
        }])
      ),
      "## Loads",
      table(
        ["load", "unit", "place", "meaning"],
        LOADS.map(({ name, dimension, places, help }) => [code(name), siUnit(dimension), places.join(", "), help]),
      ),
      ...entries("", [ABSORB, CONVECT]),
      "## Time and analyses",
      ...entries("", [TIME]),
      ...entries("analysis", ANALYSES),
      ...entries("integrator", INTEGRATORS),
      ...entries("solver", SOLVERS),
      ...entries("", [NEWTON]),
      "## Fields",
      table(
        ["field", "unit", "meaning"],
        FIELDS.map(({ name, dimension, help }) => [code(name), siUnit(dimension), help]),
      ),
      "## Functions",
      table(
        ["function", "meaning"],
        [...signatures, ...Object.values(FORMS)].map(([signature, help]) => [code(signature!), help!]),
      ),
      ...entries("", [TABLE]),
      "## Units",
      `With any SI prefix (${code("u")} stands for ${code("μ")}): ${listOf(PREFIXED.keys(), "and")}. Without one: ${
        listOf(PLAIN.keys(), "and")
      }.`,
    ].join("\n\n")
  }\n`;
}

/** The examples are those that the tests keep of each code. */
export function diagnostics(): string {
  const examples = Deno.readTextFileSync(new URL("../api/diagnostics.snap", import.meta.url)).trim().split(
    /\r?\n\r?\n/,
  );
  return `${
    [
      "# Diagnostics",
      "Every fault that can be known before the first step is reported then, all at once, with its place and a cure. An error stops the run, and a warning does not. The codes are stable, so scripts may match on them in `dyn check --json`. `deno task docs` makes this page.",
      "A fault with no place in a model has one of these codes too, or `usage` for the command line, `output` or `full` for a result that cannot be written, `checkpoint`, `petsc`, or `internal` for a fault in dyn itself.",
      ...Object.entries(CODES).flatMap((
        [name, help],
        i,
      ) => [`## ${code(name)}`, help, `\`\`\`text\n${examples[i]}\n\`\`\``]),
    ].join("\n\n")
  }\n`;
}

if (import.meta.main) {
  Deno.writeTextFileSync(new URL("reference.md", import.meta.url), reference());
  Deno.writeTextFileSync(new URL("diagnostics.md", import.meta.url), diagnostics());
}
