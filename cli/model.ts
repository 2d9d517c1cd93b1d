/** Finds and loads the models that a command is given. */
import { join } from "node:path";
import { DISK } from "../api/files.ts";
import { load, type LoadOptions, type Ready } from "../api/load.ts";
import { count, type Diagnostic, render } from "../language/mod.ts";
import { warn } from "./terminal.ts";

export function sayDiagnostics(diagnostics: readonly Diagnostic[]): void {
  for (const diagnostic of diagnostics) warn(`${render(diagnostic)}\n`);
  const errors = diagnostics.filter(({ severity }) => severity === "error").length;
  if (errors > 0) warn(count(errors, "error"));
}

/** Prints its diagnostics. Undefined if any is an error. */
export function readyModel(path: string, { set, integrator, threads }: LoadOptions): Ready | undefined {
  const { diagnostics, ready } = load(path, { set, integrator, threads });
  sayDiagnostics(diagnostics);
  return ready;
}

/** The `.dyn` files in a folder and below it; any other path stands for itself. */
export function modelsIn(path: string): string[] {
  const names = DISK.list(path).sort();
  if (names.length === 0) return isFolder(path) ? [] : [path];
  return names.filter((name) => !name.startsWith(".") && name !== "node_modules").map((name) => join(path, name))
    .flatMap((inner) => isFolder(inner) ? modelsIn(inner) : /\.dyn$/i.test(inner) ? [inner] : []);
}

function isFolder(path: string): boolean {
  try {
    return Deno.lstatSync(path).isDirectory;
  } catch {
    return false;
  }
}
