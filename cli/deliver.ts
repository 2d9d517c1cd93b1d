/** Hands over a text that a command has made. */
import { UsageError } from "../api/load.ts";
import { outputError } from "../runtime/output/folder.ts";
import { say, type Status } from "./terminal.ts";

/** Prints the text, or writes it to a file that is new or that `isOurs` knows by its content. */
export function deliver(
  text: string,
  path: string | undefined,
  isOurs: (old: string) => boolean = () => false,
): Status {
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
