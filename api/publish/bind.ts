/** A typed TypeScript module for one model. */
import { Project, VariableDeclarationKind } from "ts-morph";
import { type Model, type Parameter, textOf } from "../../language/mod.ts";
import { type Dimension, same } from "../../language/units/dimension.ts";
import { spellingsOf } from "../../language/units/spellings.ts";
import { parseUnit } from "../../language/units/unit.ts";

export const MARK = "// Written by `dyn bind`. Run that again after changing the model's parameters or probes.";

/** A string literal. Nothing in it can end the literal, or the line. */
function literal(text: string): string {
  return JSON.stringify(text).replace(
    /[<\u2028\u2029]/g,
    (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** The usual spellings of a dimension, and the one that the model has. */
function unitsOf(dimension: Dimension, written: string): string[] {
  const own = [...written.matchAll(/\d\s*([\p{L}%°][^\s,)\]]*)/gu)].map(([, unit]) => unit!).filter((unit) =>
    same(parseUnit(unit)?.dimension ?? [NaN, 0, 0, 0], dimension)
  );
  return [...new Set([...spellingsOf(dimension), ...own])];
}

function typeOf({ type, text }: Parameter, unitless: boolean): string {
  const of = (own: Parameter["type"]): string => {
    if (own.kind === "compound") return `readonly [${own.items.map(of).join(", ")}]`;
    if (own.kind !== "quantity") return { text: '`"${string}"`', condition: "boolean", other: "string" }[own.kind];
    if (!own.dimension) return unitless ? "number" : "0 | `${number} ${string}`";
    const spelt = `\`\${number} \${${unitsOf(own.dimension, text).map(literal).join(" | ")}}\``;
    return `${same(own.dimension, [0, 0, 0, 0]) ? "number" : "0"} | ${spelt}`;
  };
  return of(type);
}

/** `library` and `path` name dyn's `mod.ts` and the model, as seen from the module. */
export function bindingOf(model: Model, library: string, path: string): string {
  const file = new Project({ useInMemoryFileSystem: true, skipLoadingLibFiles: true }).createSourceFile(
    "model.ts",
    `${MARK}\nimport * as dyn from ${literal(library)};\n`,
  );
  const constant = (name: string, initializer: string) =>
    file.addVariableStatement({
      isExported: true,
      declarationKind: VariableDeclarationKind.Const,
      declarations: [{ name, initializer }],
    });
  const isStep = ({ name }: Parameter) =>
    model.stages.some(({ analysis }) =>
      analysis?.kind === "time" &&
      textOf(analysis.stepSpan) === name
    );
  const members = model.parameters.map((own) =>
    `  readonly ${literal(own.name)}?: ${typeOf(own, model.unitless)}${isStep(own) ? ' | "auto"' : ""};\n`
  );
  file.addTypeAlias({
    name: "Parameters",
    isExported: true,
    type: members.length > 0 ? `{\n${members.join("")}}` : "Record<string, never>",
  });
  file.addTypeAlias({
    name: "Probe",
    isExported: true,
    type: model.probes.flatMap(({ columns }) => columns.map(({ name }) => literal(name))).join(" | ") || "never",
  });
  constant("title", literal(model.title ?? ""));
  constant("model", `new URL(${literal(path.split("/").map(encodeURIComponent).join("/"))}, import.meta.url)`);
  file.addFunction({
    name: "run",
    isExported: true,
    parameters: [{ name: "parameters", type: "Parameters", initializer: "{}" }, {
      name: "options",
      type: 'Omit<dyn.Options, "parameters">',
      initializer: "{}",
    }],
    returnType: "Promise<dyn.Result<Probe>>",
    statements: "return dyn.run<Probe>(model, { ...options, parameters });",
  });
  file.formatText({ indentSize: 2 });
  return file.getFullText();
}
