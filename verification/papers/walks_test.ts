// Follows CONTRIBUTING.md to the letter, in a copy of the project.
import { assertEquals, assertMatch } from "@std/assert";
import { join } from "node:path";
import { copyProject, NEEDS_GIT, succeed } from "../../testing/checkout.ts";
import { inProject } from "../../testing/models.ts";
import { inFolder } from "../../testing/outside.ts";

const TEXT = Deno.readTextFileSync(inProject("CONTRIBUTING.md"));

Deno.test("a law and an integrator are added as the guide says", NEEDS_GIT, () =>
  inFolder({}, (copy) => {
    copyProject(copy);
    const prepend = (file, list, lines, head = "") => {
      const text = Deno.readTextFileSync(join(copy, file)), opening = new RegExp(`const ${list}\\b.*\n`);
      assertMatch(text, opening);
      Deno.writeTextFileSync(join(copy, file), head + text.replace(opening, (line) => `${line}${lines}\n`));
    };
    const files = [...TEXT.matchAll(/```ts\n\/\/ (\S+)\n([^]*?)```/g)].map(([, file, code]) => {
      Deno.writeTextFileSync(join(copy, file), code);
      return file;
    });
    for (const [, list, file, entry] of TEXT.matchAll(/\/\/ The first entry of (\w+) in (\S+)\n([^]*?)```/g)) {
      prepend(file, list, entry);
    }
    const lines = TEXT.matchAll(/In `(\S+)`, import it and add `((\w+): (\w+),)` to `(\w+)`/g);
    for (const [, file, line, word, name, list] of lines) {
      prepend(file, list, line, `import { ${name} } from "./${word}.ts";\n`);
    }
    assertEquals(files.length, 4);
    succeed(copy, Deno.execPath(), "check", "mod.ts");
    const tests = [...files.filter((file) => file.endsWith("_test.ts")), "verification/integrators_test.ts"];
    assertMatch(succeed(copy, Deno.execPath(), "test", "--no-check", "--allow-all", ...tests), /verlet has order 2/);
  }));
