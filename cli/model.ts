/** Loads the model that a command is given. */
import { load, type Ready } from "../api/load.ts";
import { type CheckOptions, count, type Diagnostic, render } from "../language/mod.ts";
import { warn } from "./terminal.ts";

export function sayDiagnostics(diagnostics: readonly Diagnostic[]): void {
  for (const diagnostic of diagnostics) warn(`${render(diagnostic)}\n`);
  const errors = diagnostics.filter(({ severity }) => severity === "error").length;
  if (errors > 0) warn(count(errors, "error"));
}

/** Prints its diagnostics. Undefined if any is an error. */
export function readyModel(path: string, { set, integrator }: CheckOptions): Ready | undefined {
  const { diagnostics, ready } = load(path, { set, integrator });
  sayDiagnostics(diagnostics);
  return ready;
}
