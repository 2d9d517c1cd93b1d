import { assert, assertAlmostEquals, assertEquals, assertGreater, assertStringIncludes } from "@std/assert";
import { gmshOf, jitteredGrid } from "../../testing/meshes.ts";
import { assertHolds, filesOf, loadText, readyText, seeded } from "../../testing/models.ts";
import { command, inFolder, needs } from "../../testing/outside.ts";
import { ELEMENTS, mirrored } from "../basis/elements.ts";
import { Inputs, meshFacts } from "../mod.ts";
import { measures } from "./geometry.ts";
import { mend } from "./mend.ts";
import { cellCount, nodesOf, pointOf } from "./mesh.ts";
import { generatePolygon } from "./polygon.ts";
import { refine } from "./refine.ts";

const read = (content, name = "m") =>
  new Inputs(filesOf({ [name]: content, "more.inp": "3, 2., 1.\n4, 0., 1.\n" })).mesh(name);
const total = (mesh) => measures(mesh, mesh.blocks[0]).reduce((a, b) => a + b);

for (const { name, dimension } of [...ELEMENTS.values()].slice(1)) {
  Deno.test(`${name} cells are turned right side out, and keep their volume and their sides when halved`, () => {
    const mesh = read(gmshOf(jitteredGrid(name, Array(dimension).fill(2), seeded(2))));
    const [block] = mesh.blocks;
    const before = block.nodes.slice();
    nodesOf(block, 1).set(mirrored(block.element).map((a) => nodesOf(block, 1)[a]));
    assertEquals([mend(mesh), block.nodes], [[], before]);
    const finer = refine(mesh);
    assertEquals([mend({ ...finer }), cellCount(finer.blocks[0])], [[], cellCount(block) * 2 ** dimension]);
    assertAlmostEquals(total(finer), 1, 1e-9);
    assertEquals(
      meshFacts(finer).groups.map(({ count }) => count),
      meshFacts(mesh).groups.map(({ count }) => count * 2 ** (dimension - 1)),
    );
  });
}

Deno.test("a mesh file that is cut anywhere is refused", () => {
  const text = gmshOf(jitteredGrid("quad4", [1, 2], seeded(1)));
  for (let length = 0; length < text.length - 2; length++) {
    assert("cure" in read(text.slice(0, length), "m.msh"), `cut at ${length}`);
  }
  assertStringIncludes(
    read(text.slice(0, text.indexOf("$EndNodes") - 9)).message,
    "line 17: the file ends inside `$Nodes`",
  );
});

Deno.test("a Gmsh file reads the same in any letter case, line end and encoding", () => {
  const text = gmshOf(jitteredGrid("tri3", [2, 2], seeded(1)));
  const utf16 = new Uint8Array(Uint16Array.from(`\ufeff${text}`, (letter) => letter.charCodeAt(0)).buffer);
  for (
    const other of [
      `\ufeff${text.replaceAll("\n", "\r\n")}`,
      text.replace(/\$\w+/g, (word) => word.toUpperCase()),
      text.replaceAll(" ", "\t"),
      `title\n${text}\nthe end`,
      utf16,
    ]
  ) {
    assertEquals(meshFacts(read(other)), meshFacts(read(text)));
  }
});

Deno.test("a tangled cell, and a triangle that lies on its neighbour, are named", () => {
  const quads = jitteredGrid("quad4", [2, 1], seeded(1));
  quads.blocks[0].nodes.set([1, 2, 4, 5], 4);
  assertStringIncludes(mend(quads)[0].message, "cell 2 (a `quad4` at");
  const triangles = jitteredGrid("tri3", [2, 2], () => 0.5);
  triangles.coordinates[3 * 4] = 1.3;
  assertStringIncludes(mend(triangles)[0].message, "folds over");
});

const DECK = `*Heading
** two instances of one part; the second is shifted and turned
*Part, name=Plate
*NODE
1, 0., 0.
2, 2.0D0
*INCLUDE, INPUT=more.inp
*Element, type=CPS4R,
  elset=All
1, 1, 2,
   3, 4
*End Part
*Assembly, name=A
*Instance, name=one, part=plate
*End Instance
*Instance, name=two, part=Plate
  10., 0., 0.
  10., 0., 0., 10., 0., 1., 90.
*End Instance
*Nset, nset="Held nodes", instance=one, generate
1, 4, 3
*Nset, nset="Held nodes"
two.1, two.4
*Surface, type=ELEMENT, name=Tip
two.All, S2
*End Assembly`;

Deno.test("an Abaqus deck gives its instances, sets and surfaces", () => {
  assertHolds(
    `units none\nmesh "m.inp" { unit = 1 }\nphysics solid\nmaterial a { young = 1, poisson = 0 }\nregion turned in "two.all" { young = 4 }
    fix u on "held nodes"\nload pressure = -1 on Tip\nanalysis static\nprobe tip = u at (9.5, 2)\nexpect final(tip) == (0, 0.5) within 1e-12`,
    {
      files: { "m.inp": DECK, "more.inp": "3, 2., 1.\n4, 0., 1.\n" },
    },
  );
});

Deno.test("what an Abaqus deck holds that cannot be computed is refused by name", () => {
  for (
    const [from, to, message] of [
      ["CPS4R", "S4R", "line 8: `S4R` elements are not supported"],
      ["CPS4R", "C3D6", "`C3D6`"],
      ["   3, 4", "   3", "line 10: element 1 has 3 nodes"],
      ["   3, 4", "   3, 9", "node 9"],
      ["*End Assembly", "", "cut short"],
      ["*End Assembly", "*Tie, name=t\nTip, Tip\n*End Assembly", "`*tie`"],
    ]
  ) {
    const { message: found, cure } = read(DECK.replace(from, to));
    assertStringIncludes(`${found} ${cure}`, message);
  }
});

Deno.test("Gmsh's four formats and its .inp give the same second-order mesh", needs("gmsh", "--version"), async () => {
  const geometry =
    'SetFactory("OpenCASCADE");\nSphere(1) = {0, 0, 0, 1};\nPhysical Volume("ball") = {1};\nPhysical Surface("skin") = {1};\nMesh.MeshSizeMax = 0.4;\n';
  await inFolder({ "a.geo": geometry }, (folder) => {
    const all = [["msh22"], ["msh22", "-bin"], ["msh41"], ["msh41", "-bin"], ["msh41", "-part", "3"], ["inp"]].map(
      (format) => {
        command("gmsh", ["-3", "-order", "2", "a.geo", "-o", "out", "-format", ...format], folder);
        return meshFacts(read(Deno.readFileSync(`${folder}/out`)));
      },
    );
    for (const { cells, measure, groups } of all) {
      assertEquals([cells.tet10, groups.find(({ name }) => name === "skin").count], [
        all[0].cells.tet10,
        all[0].cells.tri6,
      ]);
      assertAlmostEquals(measure, 4 * Math.PI / 3, 2e-3);
    }
  });
});

const polygonModel = (entries) =>
  `units none\nphysics wave\nmaterial a { density = 1, speed = 1 }\nmesh polygon { ${entries} }\ntime { until = 1 }`;

function leastAngle(mesh) {
  const [block] = mesh.blocks;
  return Math.min(...Array.from({ length: cellCount(block) }, (_, cell) => {
    const points = [...nodesOf(block, cell)].slice(0, 3).map((node) => pointOf(mesh, node));
    const [a, b, c] = points.map((p, i) => Math.hypot(p[0] - points[(i + 1) % 3][0], p[1] - points[(i + 1) % 3][1]))
      .sort((x, y) => x - y);
    return Math.acos((b * b + c * c - a * a) / (2 * b * c)) * 180 / Math.PI;
  }));
}

Deno.test("a polygon with holes gets graded triangles with no angle below 20°", () => {
  const mesh = generatePolygon(
    readyText(
      polygonModel(
        `points = [(0, 0), (0, 4), (3, 4), (3, 2), (6, 2), (6, 0)], spacing = 0.03 + hypot(x - 3, y - 2) / 4, element = tri6
    hole { centre = (1, 1), radius = 0.5 }, hole { points = [(4, 0.5), (5, 0.5), (5, 0.52), (4, 0.52)] }`,
      ),
    ).model.mesh,
  );
  assertAlmostEquals(total(mesh), 18 - Math.PI / 4 - 0.02, 1e-4);
  assertGreater(leastAngle(mesh), 20);
});

Deno.test("random stars with sharp corners are meshed whole", () => {
  for (let seed = 0; seed < 40; seed++) {
    const random = seeded(seed);
    const points = Array.from({ length: 9 }, (_, i) => [(i + 0.9 * random()) * 2 * Math.PI / 9, 0.05 + random()]).map((
      [a, r],
    ) => [100 + r * Math.cos(a), r * Math.sin(a)]);
    const mesh = generatePolygon(
      readyText(polygonModel(`points = [${points.map((p) => `(${p})`)}], spacing = 0.2`)).model.mesh,
    );
    assertAlmostEquals(
      total(mesh),
      points.reduce((sum, p, i) => sum + (p[0] - points.at(i - 1)[0]) * -(p[1] + points.at(i - 1)[1]), 0) / 2,
      1e-10,
    );
  }
});

Deno.test("a polygon that crosses itself, or a hole outside it, is refused", () => {
  for (
    const entries of [
      "points = [(0, 0), (1, 1), (1, 0), (0, 1)]",
      "points = [(0, 0), (1, 0), (2, 0)]",
      "points = [(0, 0), (1, 0), (0, 1)], hole { centre = (3, 3), radius = 1 }",
    ]
  ) {
    assertEquals(loadText(polygonModel(`${entries}, spacing = 0.3`)).diagnostics.map(({ code }) => code), ["mesh"]);
  }
});

Deno.test("grading sets the last cell's length over the first's", () => {
  const { coordinates: c } = readyText(
    "units none\nphysics wave\nmaterial a { density = 1, speed = 1 }\nmesh line { size = 7, cells = 3, grading = 4 }\ntime { until = 1 }",
  ).plan;
  [0, 1, 3, 7].forEach((x, i) => assertAlmostEquals(c[3 * i], x, 1e-14));
});
