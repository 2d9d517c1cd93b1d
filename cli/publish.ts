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
import { deliver } from "./deliver.ts";
import { readyModel } from "./model.ts";
import type { Status } from "./terminal.ts";

export const STARTERS = new Map(
  Object.entries({ wave, solid, heat, lumped, specimen, fault, pore_fluid, shallow_flow, pore_flow }),
);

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
