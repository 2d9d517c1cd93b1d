import { assertAlmostEquals, assertEquals, assertGreater, assertLess } from "@std/assert";
import { parameters } from "../runtime/integrators/cell_parameters.ts";
import { INTEGRATORS } from "../runtime/integrators/mod.ts";
import { System } from "../runtime/system/system.ts";
import { gmshOf, jitteredGrid } from "../testing/meshes.ts";
import { loadText, readyText, seeded, simulate } from "../testing/models.ts";

/** The spectral radius of one step, from the growth of its matrix over 2⁴⁰ steps. */
function spectralRadius({ simulation }, step = simulation.schedule[0].step) {
  const { cells, state, schedule: [scheduled] } = simulation;
  const system = new System(cells, scheduled.stage);
  system.supports.select(0, state.u, true);
  const { kind, settings } = scheduled.stage.integrator;
  const stepper = INTEGRATORS[kind].start({ ...scheduled, step, system, state, settings });
  const vectors = INTEGRATORS[kind].selfStarting ? [state.u, state.v] : [state.u, state.v, state.a];
  const free = [...system.supports.free.values.keys()].filter((i) => system.supports.free.values[i]);
  const entries = vectors.flatMap(({ values }, order) => free.map((i) => ({ values, i, scale: step ** order })));
  let matrix = entries.map((own) => {
    vectors.forEach(({ values }) => values.fill(0));
    own.values[own.i] = 1 / own.scale;
    stepper.advance(0, step);
    return Float64Array.from(entries, ({ values, i, scale }) => values[i] * scale);
  });
  let logarithm = 0;
  for (let squarings = 1; squarings <= 40; squarings++) {
    matrix = matrix.map((row) => {
      const out = new Float64Array(row.length);
      for (let k = 0; k < row.length; k++) {
        for (let j = 0, other = matrix[k]; j < row.length; j++) out[j] += row[k] * other[j];
      }
      return out;
    });
    const size = Math.hypot(...matrix.map((row) => Math.hypot(...row)));
    if (size === 0) return 0;
    matrix = matrix.map((row) => row.map((value) => value / size));
    logarithm += Math.log(size) / 2 ** squarings;
  }
  return Math.exp(logarithm);
}

Deno.test("M3: the parameters of a cell are the note's", () => {
  for (const [xi, expected] of [[0, [0.138889, -0.04, -0.002222]], [0.1, [0.138889, -0.036450, -0.003331]]]) {
    parameters(3, xi, 0.6).forEach((value, i) => assertAlmostEquals(value, expected[i], 1e-6));
  }
});

Deno.test("M3: the spectral radius is ρ_b⁰(1 − ξ) at the cell's own frequency, and 0.992164 at a third of it", () => {
  const lumped = (held) =>
    `units none
    physics lumped { mass = [1, 1], stiffness = [9, 1] }
    fix u(${held}) = 0
    integrator material_defined { ρ_b0 = 0.6 }
    time { step = 1, until = 10 }`;
  assertAlmostEquals(spectralRadius(readyText(lumped(2))), 0.6, 1e-6);
  assertAlmostEquals(spectralRadius(readyText(lumped(1))), 0.992164, 1e-6);

  // The top mode of a free line2 has ω = 2c/h. Its ends move against each other, and it decays by the radius.
  const { simulation: { cells, state, schedule: [scheduled] } } = readyText(`units none
    physics wave
    mesh line { size = 1, cells = 1 }
    material a { density = 1, speed = 1.5, damping = 2 * 0.1 * 3, ρ_b0 = 0.6 }
    time { step = 1, until = 10 }`);
  const stepper = INTEGRATORS.material_defined.start({
    ...scheduled,
    system: new System(cells, scheduled.stage),
    state,
    settings: {},
  });
  const [[a, c], [b, d]] = [[1, 0], [0, 1]].map(([u, v]) => {
    state.u.values.set([u, -u]);
    state.v.values.set([v, -v]);
    stepper.advance(0, 1);
    return [state.u.values[0], state.v.values[0]];
  });
  assertAlmostEquals(Math.sqrt(a * d - b * c), 0.54, 1e-9);
  assertAlmostEquals(Math.abs(a + d) / 2, 0.54, 1e-9);
});

/** Each cell has a stiffness over four decades and a ρ_b⁰ of its own. */
function randomModel(seed, element, physics, extra = "", damping = () => "") {
  const random = seeded(seed);
  const cells = {
    line: [12],
    tri: [3, 2],
    qua: [3, 2],
    tet: [1, 1, 1],
    hex: [2, 1, 1],
  }[element.slice(0, element.startsWith("line") ? 4 : 3)];
  const mesh = jitteredGrid(
    element,
    element.match(/6|quad8|9|10|20/) ? cells.map((count) => Math.ceil(count / 2)) : cells,
    random,
  );
  const count = mesh.blocks[0].nodes.length / mesh.blocks[0].element.nodes.length;
  const regions = Array.from({ length: count }, (_, i) => {
    const stiffness = `${physics === "wave" ? "modulus" : "young"} = ${10 ** (4 * random())}`;
    return `region r${i} in "cell${i}" { ${stiffness}, ρ_b0 = ${[0, 1, random()][Math.floor(3 * random())]} ${
      damping(random)
    } }`;
  });
  const text = `units none
    physics ${physics}
    mesh "m.msh" { unit = 1 }
    material a { density = 1, ${
    physics === "wave" ? "modulus = 1" : `young = 1, poisson = ${mesh.dimension > 1 ? 0.49 * random() : 0}`
  } }
    ${regions.join("\n")}
    fix u = 0 on left
    ${extra}
    time { step = ${0.03 * 3 ** (2 * random() - 1)}, until = 1 }`;
  return [text, { files: { "m.msh": gmshOf(mesh, true) } }];
}

const DAMPINGS = {
  "no damping": ["", () => ""],
  "a consistent mass": ["method fem { mass = consistent }", () => ""],
  "viscous damping, up to far past critical": ["", (random) => `, damping = ${10 ** (5 * random() - 1)}`],
  "Rayleigh damping": [
    "",
    (random) => `, damping = rayleigh(${10 ** (-2.5 * random())}, 0.5, ${10 ** (2 * random())})`,
  ],
  "dashpots": ["absorb on right", () => ""],
  "dashpots and Rayleigh damping": ["absorb on right", (random) => `, damping = rayleigh(${0.1 * random()}, 0.5, 5)`],
};

for (const [name, [extra, damping]] of Object.entries(DAMPINGS)) {
  Deno.test(`M5: random models are stable with ${name}`, () => {
    const elements = ["line2", "line3", "tri3", "tri6", "quad4", "quad8", "quad9", "tet4", "tet10", "hex8", "hex20"];
    elements.forEach((element, i) => {
      for (const physics of element === "tet10" ? ["wave"] : ["wave", "solid"]) {
        assertLess(
          spectralRadius(readyText(...randomModel(i + name.length, element, physics, extra, damping))),
          1 + 1e-9,
          `${physics} on ${element}`,
        );
      }
    });
  });
}

Deno.test("M5: chains in which the paper's own filter would grow are stable", () => {
  for (let seed = 0; seed < 60; seed++) {
    assertLess(spectralRadius(readyText(...randomModel(13 * seed + 1, "line2", "wave"))), 1 + 1e-9, `seed ${seed}`);
  }
});

Deno.test("the symmetric filter is the paper's among like cells", () => {
  const model = (far) =>
    `units none\nphysics wave\nmesh line { size = 3, cells = 300 }\nmaterial a { density = 1, speed = 1, ρ_b0 = 0.3 }
    region far where x > 2.98 { speed = ${far} }\nload traction = half_sine(t, 0.05) on left\ntime { step = 0.015, until = 0.9 }\nprobe v = velocity at 0.5`;
  const [paper, symmetric] = [1, 10].map((far) => simulate(model(far)).probes.v.peak);
  assertAlmostEquals(symmetric, paper, 1e-12);
});

Deno.test("an explicit integrator is stable at the limit that it names, and without damping not 1 % past it", () => {
  for (const integrator of ["central_difference", "noh_bathe", "rk4", "newmark { beta = 0.1, gamma = 0.6 }"]) {
    for (const [name, [extra, damping]] of Object.entries(DAMPINGS)) {
      const [text, setup] = randomModel(name.length, "quad4", "solid", `${extra}\nintegrator ${integrator}`, damping);
      const withStep = (step) => text.replace(/step = [^,]*/, `step = ${step}`);
      const refusals = loadText(withStep(0.9), setup).diagnostics.filter(({ severity }) => severity === "error");
      assertEquals(refusals.map(({ code }) => code), ["unstable"]);
      const limit = Number(refusals[0].message.match(/limit here is (\S+)/)[1]);
      assertLess(spectralRadius(readyText(withStep(limit), setup)), 1 + 1e-9, `${integrator} with ${name}`);
      if (name === "no damping") {
        assertGreater(spectralRadius(readyText(withStep(limit), setup), 1.01 * limit), 1 + 1e-6);
      }
    }
  }
});
