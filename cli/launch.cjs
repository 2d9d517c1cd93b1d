#!/usr/bin/env node
// @ts-check
// The installed command. Node runs no TypeScript, so this only hands over to the task that a checkout has.
const { spawn } = require("node:child_process");
const { existsSync } = require("node:fs");
const { dirname, join } = require("node:path");
const process = require("node:process");

/** The Deno that npm has installed beside dyn, or else the system's. */
function deno() {
  try {
    const home = dirname(require.resolve("deno/package.json"));
    const binary = join(home, process.platform === "win32" ? "deno.exe" : "deno");
    // Where npm has run no install script, that package's own command finds the program.
    return existsSync(binary) ? [binary] : [process.execPath, join(home, "bin.cjs")];
  } catch {
    return ["deno"];
  }
}

const [program = "", ...first] = deno();
const task = ["task", "--quiet", "--config", join(__dirname, "..", "deno.json"), "dyn", ...process.argv.slice(2)];
const child = spawn(program, [...first, ...task], {
  stdio: "inherit",
  env: { ...process.env, INIT_CWD: process.cwd(), DENO_NO_UPDATE_CHECK: "1" },
});
for (const signal of /** @type {const} */ (["SIGINT", "SIGTERM"])) process.on(signal, () => child.kill(signal));
child.on("exit", (code) => process.exit(code ?? 1));
child.on("error", () => {
  console.error(
    "error[usage]: Deno was not found\n  install dyn again with its optional dependencies, or install Deno",
  );
  process.exit(2);
});
