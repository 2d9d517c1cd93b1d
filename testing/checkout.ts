/** A copy of the project, for tests that change it or install it. */
import { dirname, join } from "node:path";
import { assertEquals } from "./assert.ts";
import { inProject } from "./models.ts";
import { command, needs } from "./outside.ts";

export const NEEDS_GIT = needs("git", "-C", inProject(""), "rev-parse");

/** Runs a program that must succeed, and gives what it printed. */
export function succeed(cwd: string, program: string, ...args: string[]): string {
  const { code, out, err } = command(program, args, cwd);
  assertEquals(code, 0, `${program} ${args.join(" ")}\n${out}${err}`);
  return out;
}

/** Copies what git does not ignore, and lists it. */
export function copyProject(folder: string): string[] {
  const listing = ["ls-files", "-z", "--cached", "--others", "--exclude-standard"];
  const gone = succeed(inProject(""), "git", "ls-files", "-z", "--deleted").split("\0");
  const files = succeed(inProject(""), "git", ...listing).split("\0").filter((file) => !gone.includes(file));
  for (const file of files) {
    Deno.mkdirSync(dirname(join(folder, file)), { recursive: true });
    Deno.copyFileSync(inProject(file), join(folder, file));
  }
  return files;
}
