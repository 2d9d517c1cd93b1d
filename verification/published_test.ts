// Files that others wrote, with the facts and the published answers that `../shared/inputs/README.md` lists.
import { assert, assertAlmostEquals, assertEquals, assertStringIncludes } from "@std/assert";
import { DISK } from "../api/files.ts";
import { Inputs, meshFacts, recordFacts } from "../compiler/mod.ts";
import { cellCount, nodesOf, pointOf } from "../compiler/mesh/mesh.ts";
import { jitteredGrid } from "../testing/meshes.ts";
import { assertHolds, loadText, seeded, simulate } from "../testing/models.ts";
import { command, inFolder, needs, NEEDS_SHARED, shared } from "../testing/outside.ts";

function rowsOf(pattern) {
  const rows = Deno.readTextFileSync(shared("inputs/README.md")).split("\n").map((line) =>
    line.split("|").slice(1).map((cell) => cell.trim())
  );
  return rows.filter(([file = ""]) => pattern.test(file));
}

const ELEMENT_OF = {
  CPS3: "tri3",
  CPS4: "quad4",
  CPS4R: "quad4",
  CPS6M: "tri6",
  CPS8: "quad8",
  C3D4: "tet4",
  C3D8R: "hex8",
  C3D10: "tet10",
  C3D20: "hex20",
};

Deno.test("every mesh gives its listed facts, and carries a uniform strain", NEEDS_SHARED, async (t) => {
  const rows = rowsOf(/\.(msh|inp)$/);
  assertEquals(rows.length, 26);
  for (const [file, ...columns] of rows) {
    await t.step(file, () => {
      const [nodes, cells, measure, groups] = columns.slice(file.endsWith("msh") ? 3 : 2);
      const path = shared(`inputs/meshes/${file}`);
      const mesh = new Inputs(DISK).mesh(path);
      if (/wedge6|tri10/.test(cells)) {
        return assertStringIncludes(mesh.message, cells.includes("wedge") ? "`wedge6`" : "`line4`");
      }
      const facts = meshFacts(mesh);
      assertEquals([facts.nodes, facts.flaws], [Number(nodes), []]);
      assertEquals(
        facts.cells,
        Object.fromEntries(
          cells.split(", ").map((text) => text.split(" ")).map((
            [count, name],
          ) => [ELEMENT_OF[name] ?? name, Number(count)]),
        ),
      );
      assertAlmostEquals(facts.measure / Number(measure.slice(4)), 1, 1e-8);
      const listed = groups === "none"
        ? []
        : groups.split("; ").map((text) => text.match(/^(?:([NES]) )?(.*?)(?::(\d))? \((\d+)(?:, (.*))?\)$/));
      assertEquals(facts.groups.length, listed.length);
      for (const [text, kind = "E", name, dimension, count, size] of listed) {
        const group = facts.groups.find((own) =>
          own.name === name && own.holds === { N: "nodes", E: "cells", S: "faces" }[kind]
        );
        assertEquals([group?.count, group?.dimension], [Number(count), Number(dimension ?? group?.dimension)], text);
        if (size) assertAlmostEquals(group.measure / Number(size), 1, 1e-5, text);
      }
      assertHolds(
        `units none\nmesh "${path}" { unit = 1 }\nphysics wave\nmaterial a { modulus = 1 }\nfix u = 2 * x - y on outline
        analysis static\nprobe miss = max(abs(strain.x - 2) + abs(strain.y + 1))\nexpect final(miss) < 1e-7`,
      );
    });
  }
});

Deno.test("every record gives its listed facts", NEEDS_SHARED, () => {
  const rows = rowsOf(/\.(AT2|DT2|csv|txt)$/);
  assertEquals(rows.length, 12);
  for (const [file, , , , samples, step, unit, peak, time] of rows) {
    const { columns: _, ...facts } = recordFacts(new Inputs(DISK).records(shared(`inputs/motions/${file}`)));
    const stated = (text, value) => text.includes("assumed") ? null : value;
    assertAlmostEquals(facts.peak / Number(peak), 1, 1e-8, file);
    const expected = {
      samples: Number(samples),
      step: stated(step, Number(step)),
      peak: facts.peak,
      peakTime: stated(step, Number(time)),
      unit: stated(unit, unit),
    };
    assertEquals(facts, expected, file);
  }
});

const oscillator = (record, period, ratio, rest) =>
  `let quake = table("${shared(`inputs/motions/${record}`)}")
  let ω = 2 * pi / ${period} s
  physics lumped { mass = 1 kg, stiffness = 1 kg * ω^2, damping_ratio = ${ratio} % }
  load ground = quake(t)\nprobe sway = u\n${rest}`;

Deno.test("Chopra's peak displacements under El Centro, within 1 %", NEEDS_SHARED, () => {
  for (const [period, ratio, peak] of [[0.5, 2, 2.67], [1, 2, 5.97], [2, 2, 7.47], [2, 0, 9.91], [2, 5, 5.37]]) {
    assertHolds(
      oscillator(
        "elcentro_chopra.csv",
        period,
        ratio,
        `time { until = 31.18 s }\nexpect peak(sway) == ${peak} inch within 1 %`,
      ),
    );
  }
});

Deno.test("PEER's pseudo-accelerations, within 0.5 %", NEEDS_SHARED, () => {
  for (const [period, peak] of [[0.1, 0.33769], [0.2, 0.43260], [0.5, 0.25916], [1, 0.13028], [2, 0.037135]]) {
    assertHolds(
      oscillator(
        "RSN8883_14383980_13849360.AT2",
        period,
        5,
        `time { until = 81.975 s }\nexpect peak(sway) * ω^2 == ${peak} gn within 0.5 %`,
      ),
    );
  }
});

Deno.test("a displacement record given as an acceleration is a dimension error", NEEDS_SHARED, () => {
  assertEquals(loadText(oscillator("IELC180.DT2", 1, 5, "time { until = 1 s }")).diagnostics.map(({ code }) => code), [
    "dimension",
  ]);
});

Deno.test(
  "the modes of a distorted hex8 mesh agree with CalculiX to 1e-5, from the same input file",
  needs("ccx"),
  async () => {
    const mesh = jitteredGrid("hex8", [8, 3, 3], seeded(1));
    const [block] = mesh.blocks;
    const nodes = Array.from(
      { length: mesh.coordinates.length / 3 },
      (_, i) => [i + 1, ...pointOf(mesh, i).map((x, axis) => (x * [2, 0.5, 0.3][axis]).toFixed(9))],
    );
    const cells = Array.from(
      { length: cellCount(block) },
      (_, i) => [i + 1, ...nodesOf(block, i).map((node) => node + 1)],
    );
    const deck = [
      "*NODE",
      ...nodes,
      "*ELEMENT, TYPE=C3D8, ELSET=BODY",
      ...cells,
      "*NSET, NSET=ROOT",
      ...mesh.groups[0].nodes.map((node) => node + 1),
    ].join("\n") +
      "\n*BOUNDARY\nROOT, 1, 3\n*MATERIAL, NAME=STEEL\n*ELASTIC\n2.1e11, 0.3\n*DENSITY\n7850.\n*SOLID SECTION, ELSET=BODY, MATERIAL=STEEL" +
      "\n*STEP\n*FREQUENCY\n10, 1e-9\n*END STEP\n";
    await inFolder({ "beam.inp": deck }, (folder) => {
      assertEquals(command("ccx", ["beam"], folder).code, 0);
      const theirs = [
        ...Deno.readTextFileSync(`${folder}/beam.dat`).split("P A R T")[0].matchAll(/^ +\d+ +\S+ +\S+ +(\S+) +\S+$/gm),
      ].map(([, hertz]) => Number(hertz));
      const { frequencies } = simulate(
        `mesh "beam.inp" { unit = 1 m }\nphysics solid\nmaterial a { density = 7850 kg/m^3, young = 210 GPa, poisson = 0.3 }
      fix u on root\nanalysis modes`,
        { files: { "beam.inp": deck } },
      );
      assert(theirs.length === 10);
      theirs.forEach((frequency, i) => assertAlmostEquals(frequencies[i] / frequency, 1, 1e-5));
    });
  },
);
