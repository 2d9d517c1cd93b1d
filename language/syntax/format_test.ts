import { assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { EXAMPLES, MUTANTS } from "../../testing/examples.ts";
import { seeded } from "../../testing/models.ts";
import { Report } from "../diagnostics.ts";
import { format } from "./format.ts";
import { scan } from "./lexer.ts";
import { parse } from "./parser.ts";

const formatted = (text) => format({ path: "", text });
const treeOf = (text) =>
  JSON.stringify(
    parse({ path: "", text }, new Report()),
    (key, value) => key === "span" || key === "at" ? undefined : value,
  );
const commentsOf = (text) => scan(text).filter(({ image }) => image.startsWith("#")).map(({ image }) => image.trim());

Deno.test("the formatter sets spaces and indentation, and keeps lines and comments", () => {
  const given =
    "\n\nlet f( a,b )=−a^ 2+( 1,2 ).x×sum(n=1 .. 3,n)# why\n\n\n\nstage s{\nfix g : u.x=-2mm on a ,b\n      # note\nload force=[\n1 N,\n2 m ^2]\ntime{until=1 s+\n2 s}\n}\nexpect(1)==1";
  assertEquals(
    formatted(given),
    `let f(a, b) = -a^2 + (1, 2).x * sum(n = 1..3, n)  # why

stage s {
  fix g: u.x = -2 mm on a, b
  # note
  load force = [
    1 N,
    2 m ^ 2]
  time { until = 1 s +
      2 s }
}
expect (1) == 1
`,
  );
});

Deno.test("the examples are formatted, and come back so from any spacing", () => {
  const random = seeded(5);
  for (const { path, text } of EXAMPLES) {
    const scattered = text.replace(
      /#.*|"[^"]*"|^| /gm,
      (found) => found.length > 1 ? found : found + " \t ".slice(0, 3 * random()),
    );
    assertEquals(formatted(scattered), text, path);
  }
});

Deno.test("formatting never changes the tree or the comments, and is stable", () => {
  fc.assert(
    fc.property(MUTANTS, ({ text }) => {
      const once = formatted(text);
      if (once !== undefined) {
        assertEquals([treeOf(once), commentsOf(once), formatted(once)], [treeOf(text), commentsOf(text), once]);
      }
    }),
    { seed: 2, numRuns: 2000 },
  );
});
