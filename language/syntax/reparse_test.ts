import { assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { MUTANTS } from "../../testing/examples.ts";
import { Report } from "../diagnostics.ts";
import { parse } from "./parser.ts";
import { Reparser } from "./reparse.ts";

Deno.test("parsing in pieces gives the tree and the errors of parsing the whole", () => {
  const reparser = new Reparser();
  fc.assert(
    fc.property(MUTANTS, (mutant) => {
      const source = reparser.update(mutant);
      const [whole, pieces] = [(report) => parse(source, report), (report) => reparser.parse(report)].map((read) => {
        const report = new Report();
        return JSON.stringify(
          [read(report), report.diagnostics],
          (key, value) => key === "source" ? value === source : value,
        );
      });
      assertEquals(pieces, whole);
    }),
    { seed: 3, numRuns: 2000 },
  );
});
