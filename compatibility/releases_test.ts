// The two promises of CONTRIBUTING.md. Each folder is what users had with one release, and is never edited.
import { assert, assertEquals } from "@std/assert";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { run } from "../mod.ts";
import { inProject } from "../testing/models.ts";
import { command, dyn, inFolder } from "../testing/outside.ts";
import { words } from "./words.ts";

for (const { name: release, isDirectory } of Deno.readDirSync(inProject("compatibility"))) {
  if (!isDirectory) continue;
  const folder = inProject(`compatibility/${release}`), textOf = (...path) => Deno.readTextFileSync(join(...path));
  const { commands, summary, checkpoints } = JSON.parse(textOf(folder, "cases.json"));

  Deno.test(`the words, defaults and options of ${release} are all still there`, async () => {
    const now = await words(), lines = textOf(folder, "words.txt").trim().split(/\r?\n/).map((line) => line.split(" "));
    const lost = lines.flatMap(([owner, ...own]) =>
      own.filter((word) => !now.get(owner)?.has(word)).map((word) => `${owner} ${word}`)
    );
    assertEquals(lost, []);
  });

  Deno.test(`the command lines of ${release} work`, () =>
    inFolder({}, (work) => {
      cpSync(folder, work, { recursive: true });
      for (const { line, status = 0, prints = "", holds = {} } of commands) {
        const { code, out, err } = dyn(work, ...line.match(/(?<= ')[^']*|[^ ']+/g));
        assertEquals([code, out.includes(prints)], [status, true], `${line}\n${out}${err}`);
        for (const [file, text] of Object.entries(holds)) assert(textOf(work, file).includes(text), `${line}: ${file}`);
      }
      const written = JSON.parse(textOf(work, "there/summary.json"));
      assertEquals(summary.split(" ").filter((key) => !(key in written)), []);
    }));

  Deno.test(`the script of ${release} works`, () =>
    inFolder({}, (out) => {
      const args = ["run", "--quiet", "--check", "--allow-read", "--allow-write", "script.ts", out];
      assertEquals(command(Deno.execPath(), args, folder), { code: 0, out: "", err: "" });
    }));

  // Each was taken after 30 steps of its last stage.
  for (const [name, { model, ...options }] of Object.entries(checkpoints)) {
    Deno.test(`the checkpoint ${name} of ${release} goes on to the right answer`, () =>
      inFolder({}, async (out) => {
        Deno.copyFileSync(join(folder, `${name}.bin`), join(out, "checkpoint.bin"));
        let first;
        const onProgress = ({ done }) => first ??= done;
        const resumed = await run(join(folder, model), { ...options, out, resume: true, onProgress });
        const fresh = await run(join(folder, model), options);
        assertEquals([first >= 30, resumed.summary.status, fresh.summary.status], [true, "passed", "passed"]);
        assertEquals(resumed.times, fresh.times);
      }));
  }
}
