/** What some tests need from outside the project. Without it they are skipped, except in CI, where they fail. */
import { inProject } from "./models.ts";

const IN_CI = Deno.env.get("CI") === "true";

export function shared(path: string): string {
  return inProject(`../shared/${path}`);
}

function works(attempt: () => unknown): boolean {
  try {
    return Boolean(attempt());
  } catch {
    return false;
  }
}

export const NEEDS_SHARED = { ignore: !IN_CI && !works(() => Deno.statSync(shared("inputs"))) };

/** The options of a test that needs a program; `args` make it exit with 0 if it is whole. */
export function needs(program: string, ...args: string[]): { ignore: boolean } {
  return {
    ignore: !IN_CI && !works(() => new Deno.Command(program, { args }).outputSync().success || args.length === 0),
  };
}

export interface Output {
  readonly code: number;
  readonly out: string;
  readonly err: string;
}

export function command(program: string, args: readonly string[], cwd?: string): Output {
  const { code, stdout, stderr } = new Deno.Command(program, { args: [...args], cwd, env: { NO_COLOR: "1" } })
    .outputSync();
  return { code, out: new TextDecoder().decode(stdout), err: new TextDecoder().decode(stderr) };
}

/** The arguments that make Deno run `dyn` with the permissions that its task gives it. */
export const DYN = [
  "run",
  "--quiet",
  "--config",
  inProject("deno.json"),
  "--no-prompt",
  "--allow-read",
  "--allow-write",
  "--ignore-env",
  inProject("cli/main.ts"),
];

export function dyn(cwd: string, ...args: string[]): Output {
  return command(Deno.execPath(), [...DYN, ...args], cwd);
}

/** Runs `work` in a new folder that holds some files, and removes it. */
export async function inFolder(
  files: Readonly<Record<string, string>>,
  work: (folder: string) => unknown,
): Promise<void> {
  const folder = Deno.makeTempDirSync({ prefix: "dyn test " });
  try {
    for (const [name, text] of Object.entries(files)) Deno.writeTextFileSync(`${folder}/${name}`, text);
    await work(folder);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}
