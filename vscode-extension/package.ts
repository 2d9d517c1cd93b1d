/** Builds `dist/dyn.vsix`: `deno task package`. */
import { fileURLToPath } from "node:url";
import { VERSION } from "../api/version.ts";
import { GRAMMAR } from "./grammar.ts";
import manifest from "./manifest.json" with { type: "json" };

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));
const stage = here("../dist/vscode");

function deno(cwd: string, ...args: string[]): void {
  const { success } = new Deno.Command(Deno.execPath(), { args, cwd, stdout: "inherit", stderr: "inherit" })
    .outputSync();
  if (!success) Deno.exit(1);
}

Deno.mkdirSync(stage, { recursive: true });
for (const name of ["extension", "server", "worker"]) {
  deno(
    here("."),
    "bundle",
    "--quiet",
    "--platform=deno",
    "--format=cjs",
    "--external=vscode",
    "--output",
    `${stage}/${name}.js`,
    `${name}.ts`,
  );
}
for (const path of ["README.md", "language-configuration.json", "snippets.json", "../LICENSE"]) {
  Deno.copyFileSync(here(path), `${stage}/${path.replace("../", "")}`);
}
Deno.writeTextFileSync(`${stage}/package.json`, JSON.stringify({ ...manifest, version: VERSION }, null, 2));
Deno.writeTextFileSync(`${stage}/dyn.tmLanguage.json`, JSON.stringify(GRAMMAR, null, 2));
Deno.writeTextFileSync(`${stage}/.vscodeignore`, "");
// The packer stays out of the lock file, so that nobody who only runs models has to fetch it.
const packer = ["run", "--quiet", "--allow-all", "--no-config", "--no-lock", "npm:@vscode/vsce@4.1.1"];
deno(stage, ...packer, "package", "--no-dependencies", "--allow-missing-repository", "--out", here("../dist/dyn.vsix"));
