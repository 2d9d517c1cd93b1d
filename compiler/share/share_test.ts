import { assert, assertEquals, assertLess, assertMatch } from "@std/assert";
import { check, Report } from "../../language/mod.ts";
import { filesOf } from "../../testing/models.ts";
import { Inputs } from "../mod.ts";
import { compileShare } from "./mod.ts";

function shareOf(text, rank, ranks) {
  const [inputs, report] = [new Inputs(filesOf({ "model.dyn": text })), new Report()];
  const model = check(inputs.source("model.dyn"), inputs, report, {});
  return {
    ...compileShare(model, inputs, report, { rank, ranks }),
    told: report.diagnostics.map(({ message }) => message).join(),
  };
}

const wave = (mesh, rest = "time { until = 1 }") =>
  `units none\nphysics wave\nmesh ${mesh}\nmaterial a { density = 1, speed = 1 }\n${rest}`;

Deno.test("each node and each cell is counted by one rank, and the ranks have about equally many", () => {
  const meshes = [
    "box { size = (1, 2, 1), cells = (9, 11, 8) }",
    "polygon { points = [(0, 0), (3, 0), (1, 2)], spacing = 0.06 }",
  ];
  for (const mesh of meshes) {
    for (const ranks of [2, 5, 8]) {
      const plans = Array.from({ length: ranks }, (_, rank) => shareOf(wave(mesh), rank, ranks).plan);
      const nodes = plans.map(({ share: { nodes: { keys, owned } } }) => [...keys].filter((_, i) => owned[i]));
      const cells = plans.flatMap(({ blocks }) => blocks.flatMap(({ piece }) => piece.isGhost ? [] : [...piece.cells]));
      const [{ share }] = plans, counting = (length) => Array.from({ length }, (_, i) => i);
      assertEquals(nodes.flat().sort((a, b) => a - b), counting(share.nodes.total));
      assertEquals(cells.sort((a, b) => a - b), counting(share.blocks[0].count));
      assertLess(Math.max(...nodes.map(({ length }) => length)), 1.13 * share.nodes.total / ranks);
    }
  }
});

Deno.test("a share of a large grid keeps its bands, and one plane of ghosts", () => {
  const { plan } = shareOf(wave("box { size = (1, 1, 1), cells = (30, 30, 30) }"), 1, 2);
  assert(plan.bands);
  assertEquals(plan.share.nodes.owned.filter((own) => !own).length, 31 * 31);
});

Deno.test("what cannot be shared is refused by name", () => {
  const square = "rectangle { size = (1, 1), cells = (4, 4), element = quad9 }";
  const solid = (material, rest) =>
    `units none\nphysics solid\nmesh ${square}\nmaterial a${material}\nfix u on left\n${rest}`;
  const elastic = " { density = 1, young = 1, poisson = 0.3 }", time = "time { until = 1 }";
  const refused = [
    [wave(square, "analysis modes"), /`analysis modes`/],
    [wave(square, `method efg\n${time}`), /`method efg`/],
    [solid(elastic, `method mlpg\n${time}`), /`method mlpg` in time/],
    [solid(elastic, `method mpm\n${time}`), /`method mpm`/],
    [solid(elastic, `method sph\n${time}`), /`method sph`/],
    [solid(": von_mises { young = 1, poisson = 0.3, yield_stress = 1 }", "analysis static"), /nonlinear.*`von_mises`/],
    [
      solid(
        " { density = 2, young = 1, poisson = 0, mobility = 1, porosity = 0.3, fluid_density = 1 }",
        `physics pore_fluid\ncoupling biot { fields = u_w_p }\n${time}`,
      ),
      /`fields = u_w_p`/,
    ],
    [`units none\nphysics lumped { mass = 1, stiffness = 1 }\n${time}`, /`physics lumped`/],
  ];
  for (const [text, pattern] of refused) {
    assertMatch(shareOf(text, 0, 2).told, new RegExp(`\`--mpi\` does not take.*${pattern.source}`));
  }
  assertMatch(shareOf(wave("line { size = 1, cells = 2 }"), 0, 4).told, /3 nodes cannot be shared among 4 ranks/);
});
