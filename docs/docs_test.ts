import { assert, assertEquals } from "@std/assert";
import { dirname, join } from "node:path";
import { render } from "../language/mod.ts";
import { EXAMPLES } from "../testing/examples.ts";
import { assertHolds, inProject, loadText } from "../testing/models.ts";
import { diagnostics, reference } from "./generate.ts";

const PAGES = [
  ...["README.md", "CONTRIBUTING.md", "vscode-extension/README.md"],
  ...[...Deno.readDirSync(inProject("docs"))].filter(({ name }) => name.endsWith(".md")).map(({ name }) =>
    `docs/${name}`
  ),
].sort();
const textOf = (page) => Deno.readTextFileSync(inProject(page));

Deno.test("the generated pages are those of the catalog", () => {
  assert(
    textOf("docs/reference.md") === reference() && textOf("docs/diagnostics.md") === diagnostics(),
    "Run `deno task docs`",
  );
});

Deno.test("the table of claims has every example's", () => {
  const sections = textOf("docs/verified.md").split(/^## .*\n\n/m);
  for (const { path, text } of EXAMPLES.filter(({ path }) => path.startsWith(inProject("examples")))) {
    const name = path.slice(inProject("").length).replaceAll("\\", "/");
    const rows = sections.find((own) => own.startsWith(`\`${name}\``))?.match(/^\| `.*/gm) ?? [];
    const cure = `${name}: run \`deno task verify --table docs/verified.md\``;
    assertEquals(rows.length, text.match(/^expect /gm)?.length ?? 0, cure);
    assertEquals(
      rows.filter((row) => /` \| {2}\||FAILED/.test(row)),
      [],
      `${name}: a claim needs a comment, and must hold`,
    );
  }
});

/** What the fragments of the manual stand in, and the files that they name. */
const SETTING = {
  physics: "physics solid",
  mesh: "mesh rectangle { size = (1 m, 1 m), cells = (2, 2) }",
  time: "time { until = 1 ms }",
};
const SAND = "material sand { density = 2000 kg/m^3, young = 1 GPa, poisson = 0.3 }";
const FILES = {
  "valley.msh": textOf("testing/valley.msh"),
  "RSN6.AT2": "A record\nof nothing\nACCELERATION TIME SERIES IN UNITS OF G\nNPTS= 4, DT= .01 SEC\n0 1 0\n0\n",
  "one.txt": "0\n1\n0\n",
  "avd.csv": "Time [s],Velocity [m/s]\n0,0\n1,0\n",
};

for (const page of PAGES) {
  const snippets = [...textOf(page).matchAll(/```dyn\n([^`]*)```/g)].map(([, text]) => text);
  if (snippets.length === 0) continue;
  Deno.test(`the models of ${page} are sound, and meet their claims`, () => {
    // In the tutorial, a fragment goes on from the model before it.
    let before = "";
    for (const snippet of snippets) {
      const lacking = Object.entries(SETTING).filter(([word]) => !new RegExp(`^${word} `, "m").test(snippet));
      const text = /^physics /m.test(snippet)
        ? before = snippet
        : page === "docs/tutorial.md"
        ? before += snippet
        : [snippet, SAND, "region all { material = sand }", ...lacking.map(([, line]) => line)].join("\n");
      const found = loadText(text, { files: FILES }).diagnostics;
      assertEquals(found.filter(({ code }) => code !== "unused" || text === before).map(render), []);
      if (/^expect /m.test(text)) assertHolds(text);
    }
  });
}

Deno.test("every link of the manual leads to a file, and to a heading in it", () => {
  const anchorsOf = (page) =>
    textOf(page).match(/^#+ .*/gm).map((line) =>
      line.replace(/^#+ /, "").toLowerCase().replace(/[^\p{L}\d _-]/gu, "").replaceAll(" ", "-")
    );
  for (const page of PAGES) {
    for (
      const [, file, anchor] of textOf(page).replace(/```[^]*?```|`.*?`|\$[^]*?\$/g, "").matchAll(
        /\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g,
      )
    ) {
      const target = file ? join(dirname(page), file) : page;
      assert(
        Deno.statSync(inProject(target)) && (!anchor || anchorsOf(target).includes(anchor)),
        `${page}: ${file}#${anchor}`,
      );
    }
  }
});
