/** `dyn spec`, `dyn bind` and `dyn new`. */
import { dirname, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { UsageError } from "../api/load.ts";
import { bibtexOf } from "../api/publish/document.ts";
import { latexOf, listingsStyle } from "../api/publish/latex.ts";
import { markdownOf } from "../api/publish/markdown.ts";
import { specOf } from "../api/publish/spec.ts";
import fault from "../api/publish/starters/fault.dyn" with { type: "text" };
import heat from "../api/publish/starters/heat.dyn" with { type: "text" };
import specimen from "../api/publish/starters/specimen.dyn" with { type: "text" };
import lumped from "../api/publish/starters/lumped.dyn" with { type: "text" };
import pore_fluid from "../api/publish/starters/pore_fluid.dyn" with { type: "text" };
import pore_flow from "../api/publish/starters/pore_flow.dyn" with { type: "text" };
import shallow_flow from "../api/publish/starters/shallow_flow.dyn" with { type: "text" };
import solid from "../api/publish/starters/solid.dyn" with { type: "text" };
import wave from "../api/publish/starters/wave.dyn" with { type: "text" };
import { type CheckOptions, suggest } from "../language/mod.ts";
import { outputError } from "../runtime/output/folder.ts";
import { readyModel } from "./model.ts";
import { say, type Status } from "./terminal.ts";

export const STARTERS = new Map(
  Object.entries({ wave, solid, heat, lumped, specimen, fault, pore_fluid, shallow_flow, pore_flow }),
);

/** Prints the text, or writes it to a file that is new or that `isOurs` knows by its content. */
function deliver(text: string, path: string | undefined, isOurs: (old: string) => boolean = () => false): Status {
  if (path === undefined) return say(text.trimEnd()) ?? 0;
  try {
    Deno.writeTextFileSync(path, text, { createNew: true });
  } catch (error) {
    if (!(error instanceof Deno.errors.AlreadyExists)) throw outputError(error, path);
    if (!Deno.statSync(path).isFile || !isOurs(Deno.readTextFileSync(path))) {
      throw new UsageError(`\`${path}\` already exists`, "remove it, or choose another name");
    }
    Deno.writeTextFileSync(path, text);
  }
  return say(`Wrote ${path}`) ?? 0;
}

export function spec(
  path: string | undefined,
  options: CheckOptions & { format?: string; latex?: boolean; out?: string },
): Status {
  const { out, format = options.latex || /\.tex$/.test(out ?? "") ? "latex" : "markdown" } = options;
  if (format === "listings") return deliver(listingsStyle(), out);
  if (path === undefined) throw new UsageError("`spec` needs a model", "write `dyn spec model.dyn`");
  const ready = readyModel(path, options);
  return ready
    ? deliver((format === "latex" ? latexOf : format === "bibtex" ? bibtexOf : markdownOf)(specOf(ready)), out)
    : 2;
}

export async function bind(
  path: string,
  { out = `${path.replace(/\.dyn$/i, "")}.ts` }: { out?: string },
): Promise<Status> {
  const ready = readyModel(path, {});
  if (!ready) return 2;
  const { bindingOf, MARK } = await import("../api/publish/bind.ts");
  const fromModule = (target: string) =>
    `./${relative(dirname(resolve(out)), target).replaceAll("\\", "/")}`.replace(/^\.\/(?=\.\.\/)/, "");
  const library = new URL("../mod.ts", import.meta.url);
  const text = bindingOf(
    ready.model,
    library.protocol === "file:" ? fromModule(fileURLToPath(library)) : library.href,
    fromModule(resolve(path)),
  );
  return deliver(text, out, (old) => old.startsWith(MARK));
}

/** Either argument may be left out. */
export function create(first = "wave", second?: string): Status {
  const [physics, path] = /\.dyn$/i.test(first) ? [second ?? "wave", first] : [first, second];
  const text = STARTERS.get(physics);
  if (!text) throw new UsageError(`\`${physics}\` is not a physics`, suggest(physics, STARTERS.keys()));
  return deliver(text, path);
}
