import { assertAlmostEquals, assertGreater, assertLess } from "@std/assert";
import { ELEMENTS } from "../compiler/basis/elements.ts";
import { System } from "../runtime/system/system.ts";
import { gmshOf, jitteredGrid } from "../testing/meshes.ts";
import { assertHolds, readyText, seeded, simulate } from "../testing/models.ts";

const AXES = ["x", "y", "z"];
const GRID = ["line", "rectangle", "box"];
const vector = (items) => items.length === 1 ? items[0] : `(${items.join(", ")})`;

for (const { name, dimension, order } of [...ELEMENTS.values()].slice(1)) {
  const axes = AXES.slice(0, dimension);
  const files = { "m.msh": gmshOf(jitteredGrid(name, axes.map(() => 3), seeded(dimension))) };

  Deno.test(`${name} passes the patch test, distorted and curved, for waves and for solids`, () => {
    const slopes = [[1, 2, 3], [4, -5, 6], [-7, 8, 9]].slice(0, dimension).map((row) => row.slice(0, dimension));
    const [field, ...others] = slopes.map((row) => `1 + ${row.map((slope, j) => `${slope} * ${axes[j]}`).join(" + ")}`);
    const common = `units none\nmesh "m.msh" { unit = 1 }\nanalysis static\n`;
    assertHolds(
      `${common}physics wave
      material a { density = 1, modulus = 3 }
      fix u = ${field} on outline
      probe miss = max(norm(stress - 3 * ${vector(slopes[0])}))
      expect final(miss) < 1e-10`,
      { files },
    );
    const trace = slopes.reduce((sum, row, i) => sum + row[i], 0);
    const misses = slopes.flatMap((row, i) =>
      row.map((slope, j) =>
        `abs(stress.${axes[i]}${axes[j]} - ${2 * (slope + slopes[j][i]) + (i === j ? 3 * trace : 0)})`
      )
    );
    for (const dilatation of dimension === 1 ? [""] : ["dilatation = full", "dilatation = projected"]) {
      assertHolds(
        `${common}physics solid { ${dimension < 3 ? "plane = strain" : ""} }
        method fem { ${dilatation} }
        material a { shear = 2, lame = 3 }
        fix u = ${vector([field, ...others])} on outline
        probe miss = max(${misses.join(" + ")})
        expect final(miss) < 1e-9`,
        { files },
      );
    }
  });

  Deno.test(`${name} converges at order ${order + 1}`, () => {
    const wave = axes.map((axis, i) => `sin(${1 + i / 2} * ${axis} + 0.3)`).join(" * ");
    const errorWith = (cells) =>
      Math.sqrt(
        simulate(`units none
      physics wave
      mesh ${GRID[dimension - 1]} { size = ${vector(axes.map(() => 1))}, cells = ${
          vector(axes.map(() => cells))
        }, element = ${name} }
      material a { modulus = 1 }
      fix u = ${wave} on outline
      load source = ${axes.reduce((sum, _, i) => sum + (1 + i / 2) ** 2, 0)} * ${wave}
      analysis static
      probe miss = mean((u - ${wave})^2)`).probes.miss.final,
      );
    assertAlmostEquals(Math.log2(errorWith(4) / errorWith(8)), order + 1, 0.15);
  });

  Deno.test(`${name} lumps its mass into positive parts that add up to the whole`, () => {
    const { simulation: { cells, schedule } } = readyText(
      `units none\nmesh "m.msh" { unit = 2 }\nphysics wave\nmaterial a { density = 3, speed = 1 }\ntime { until = 1 }`,
      { files },
    );
    const { values } = new System(cells, schedule[0].stage).mass;
    assertGreater(Math.min(...values), 0);
    assertAlmostEquals(values.reduce((a, b) => a + b) / (3 * 2 ** dimension), 1, 1e-3);
  });

  Deno.test(`the highest frequency of a ${name} is that of its own last mode`, () => {
    const single = jitteredGrid(name, axes.map(() => 1), seeded(3));
    const [{ element, nodes }] = single.blocks;
    const mesh = {
      ...single,
      groups: [],
      blocks: [{ element, nodes: nodes.slice(0, element.nodes.length) }],
      coordinates: single.coordinates.map((x, i) => x * (1 + i % 3)),
    };
    for (const mass of ["lumped", "consistent"]) {
      const { frequencies, ready } = simulate(
        `units none\nmesh "m.msh" { unit = 1 }\nphysics solid\nmethod fem { mass = ${mass} }
        material a { density = 2, shear = 3, lame = 5 }\nanalysis modes { count = ${
          element.nodes.length * dimension
        } }`,
        { files: { "m.msh": gmshOf(mesh) } },
      );
      assertAlmostEquals(
        ready.simulation.cells.frequencies.all(mass)[0][0] / (2 * Math.PI * frequencies.at(-1)),
        1,
        1e-9,
      );
    }
  });

  if (dimension === 1 || (name.startsWith("t") && order === 1)) continue;
  Deno.test(`${name} does not lock at ν = 0.49999`, () => {
    // Pure bending in plane strain: u = (xy, −(x² + y²ν/(1 − ν))/2) under σxx = Ey/(1 − ν²).
    const cells = order === 1 ? [48, 16, 1] : [6, 2, 1];
    const { probes } = simulate(`units none
      physics solid
      mesh ${GRID[dimension - 1]} { size = ${vector([4, 1, 0.5].slice(0, dimension))}, origin = ${
      vector([0, -0.5, 0].slice(0, dimension))
    }
        cells = ${
      vector(order === 2 && name.startsWith("t") ? [24, 8, 1].slice(0, dimension) : cells.slice(0, dimension))
    }, element = ${name} }
      material a { young = 1, poisson = 0.49999 }
      fix u.x = 0 on left
      fix u.y = 0 where x == 0 and y == 0
      ${dimension === 3 ? "fix u.z = 0 on top, bottom" : ""}
      load traction = ${vector(["y / (1 - 0.49999^2)", 0, 0].slice(0, dimension))} on right
      analysis static
      probe tip = u.y at ${vector([4, 0, 0].slice(0, dimension))}`);
    assertLess(Math.abs(probes.tip.final / -8 - 1), 0.02);
  });
}
