import { assertEquals } from "@std/assert";
import { dirname, join, relative } from "node:path";
import { inProject } from "./testing/models.ts";

/** What each folder may import, besides itself and libraries. */
const ALLOWED = {
  language: [],
  runtime: [],
  compiler: ["language/", "runtime/plan.ts", "runtime/topology/"],
  api: ["language/", "compiler/", "runtime/", "package.json"],
  cli: ["language/", "compiler/", "runtime/", "api/"],
  "vscode-extension": ["language/", "api/"],
  "mod.ts": ["language/", "runtime/", "api/"],
};

function sources(path) {
  if (!Deno.statSync(inProject(path)).isDirectory) return /(?<!_test)\.ts$/.test(path) ? [path] : [];
  return [...Deno.readDirSync(inProject(path))].flatMap(({ name }) => sources(`${path}/${name}`));
}

Deno.test("imports run one way", () => {
  for (const [folder, allowed] of Object.entries(ALLOWED)) {
    for (const path of sources(folder)) {
      const imports = [
        ...Deno.readTextFileSync(inProject(path)).matchAll(/^(?!\s*\*).*(?:from |import\()"(\.[^"]*)"/gm),
      ];
      const targets = imports.map(([, target]) => relative(".", join(dirname(path), target)).replaceAll("\\", "/"));
      assertEquals(
        targets.filter((target) => ![`${folder}/`, ...allowed].some((start) => target.startsWith(start))),
        [],
        path,
      );
    }
  }
});

Deno.test("the language and the compiler touch no file", () => {
  const touching = [...sources("language"), ...sources("compiler")].filter((path) =>
    /\bDeno\.|node:fs/.test(Deno.readTextFileSync(inProject(path)))
  );
  assertEquals(touching, []);
});

Deno.test("the command holds no network or subprocess permission, and FFI only under an MPI launcher", () => {
  const { tasks } = JSON.parse(Deno.readTextFileSync(inProject("deno.json")));
  for (const task of [tasks.run, tasks.dyn]) {
    const unlaunched = task.replace(/\$\(test -n "(?:\$\w+_RANK)+" && echo --allow-ffi --allow-env=[\w,]+\)/, "");
    assertEquals(unlaunched.match(/--allow\S*| -A\b/g), ["--allow-read", "--allow-write"]);
  }
});
