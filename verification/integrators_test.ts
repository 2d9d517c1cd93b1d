import { assertAlmostEquals, assertEquals, assertGreater, assertLess } from "@std/assert";
import { namesOf } from "../language/catalog/entry.ts";
import { MESH_INTEGRATORS as CATALOG } from "../language/catalog/integrators.ts";
import { INTEGRATORS } from "../runtime/integrators/mod.ts";
import { assertHolds, errorOf, simulate } from "../testing/models.ts";

const WORDS = namesOf(CATALOG);

Deno.test("each integrator of the catalog has its code", () => assertEquals(Object.keys(INTEGRATORS), WORDS));

Deno.test("an implicit integrator has a scheme for nonlinear models, or is declared linear", () => {
  const lacking = CATALOG.filter(({ name, explicit, linear }) => !explicit && !linear && !INTEGRATORS[name].scheme);
  assertEquals(namesOf(lacking), []);
});

// u = cos t + sin 2t under the force that goes with it, so the start has a displacement, a speed and an acceleration.
const OSCILLATOR = `units none
  param step = 0.1
  physics lumped { mass = 2, stiffness = 18, damping = 0.6 }
  initial u = 1
  initial velocity = 2
  load force = 16 * cos(t) + 10 * sin(2 * t) + 0.6 * (2 * cos(2 * t) - sin(t))
  time { step = step, until = 6 }
  probe a = u
  expect error(a, cos(t) + sin(2 * t)) < 1\n`;

for (
  const [integrator, order] of [
    ...WORDS.map((word) => [word, { rk4: 4, galerkin: 3, exga_stehfest: 1 }[word] ?? 2]),
    [
      "newmark { beta = 0.3025, gamma = 0.6 }",
      1,
    ],
    ["material_defined { ρ_b0 = 0.3 }", 2],
    ["theta { theta = 1 }", 1],
  ]
) {
  Deno.test(`${integrator} has order ${order} on a damped, driven oscillator`, () => {
    const [coarse, fine] = [0.004, 0.002].map((step) =>
      errorOf(`${OSCILLATOR}integrator ${integrator}`, { set: [`step=${order === 4 ? 5 * step : step}`] })
    );
    assertAlmostEquals(Math.log2(coarse / fine), order, 0.1);
  });
}

for (const mass of ["lumped", "consistent"]) {
  Deno.test(`every integrator carries a wave from a moving support, with a ${mass} mass and either solver`, () => {
    for (const integrator of WORDS) {
      const model = (solver) =>
        `units none
        physics wave
        mesh line { size = 1, cells = 200 }
        method fem { mass = ${mass} }
        material a { density = 2, speed = 1 }
        solver ${solver}
        integrator exga_stehfest { theta = 1 }  # Its default θ is of first order.
        let f(t) = sin(pi * clamp(t / 0.5, 0, 1))^4
        let rate(t) = 8 * pi * sin(pi * clamp(t / 0.5, 0, 1))^3 * cos(2 * pi * t)
        fix u = f(t) on left
        absorb on right
        time { step = 0.0008, until = 1.6 }
        probe a = u at 0.5
        probe push = reaction on left
        probe gone = energy.damped
        expect error(a, f(t - 0.5)) < 1 %
        expect error(push, 2 * rate(t)) < 1 %
        expect final(gone) == 2 * integral(s = 0..0.5, rate(s)^2) within 0.5 %`;
      const [direct, iterative] = ["cholesky", "cg"].map((solver) =>
        assertHolds(model(solver), { integrator }).probes.a.peak
      );
      assertAlmostEquals(direct, iterative, 1e-7);
    }
  });
}

Deno.test("the ledger closes to 1e-9 under the trapezoidal rule, with damping, dashpots and a moving support", () => {
  const model = `physics solid
    mesh polygon { points = [(0, 0), (8 m, 0), (5 m, 4 m), (0, 3 m)], sides = [base, slope, top, left], spacing = 1 m, element = tri6 }
    material a { density = 2 Mg/m^3, vs = 100 m/s, vp = 250 m/s, damping = rayleigh(2 %, 5 Hz, 30 Hz) }
    fix u = (1 mm * sin(40 Hz * t)^2, 0) on base
    absorb on slope
    load pressure = 10 kPa * half_sine(t - x / (200 m/s), 20 ms) on top
    load gravity = (0, -1 gn)
    initial velocity = (0, y / 100 s)
    time { step = 1 ms, until = 0.2 s }
    probe e = energy
    expect peak(e.input - e.kinetic - e.strain - e.damped) < 1e-9 * peak(e.input)
    expect final(e.damped) > 10 % * final(e.input)`;
  assertHolds(model, { integrator: "trapezoidal" });
  const { probes } = simulate(model, { integrator: "bathe" });
  assertGreater(probes["e.numerical"].final, 1e-6 * probes["e.input"].final);
});

Deno.test("gravity followed by no further load stays at rest to round-off, under every integrator", () => {
  for (const integrator of WORDS) {
    assertHolds(
      `physics solid
      mesh rectangle { size = (4 m, 3 m), cells = (4, 3), element = quad8 }
      material a { density = 2 Mg/m^3, young = 50 MPa * (1 + x / 1 m), poisson = 0.3, ρ_b0 = 0.4, damping = rayleigh(1 %, 5 Hz, 30 Hz) }
      fix u on bottom
      load gravity = (0, -1 gn)
      stage settle { analysis static { increments = 2 } }
      stage wait { time { until = 0.05 s } }
      probe top = u.y at (1 m, 3 m)
      probe weight = reaction.y on bottom
      expect peak(top - final(top), 0.001 s) < 1e-12 * peak(top)
      expect final(weight) == 2 Mg/m^3 * 12 m^3 * 1 gn within 1e-9 %`,
      { integrator },
    );
  }
});

// A pulse along x, whose exact shape is known until it comes back.
const PULSES = {
  "line2": "mesh line { size = 1, cells = 80 }",
  "graded line2": "mesh line { size = 1, cells = 100, grading = 5 }",
  "line3": "mesh line { size = 1, cells = 30, element = line3 }",
  "consistent line2": "mesh line { size = 1, cells = 80 }\nmethod fem { mass = consistent }",
  "flat quad4": "mesh rectangle { size = (1, 0.01), cells = (80, 4) }",
  "tall quad4": "mesh rectangle { size = (1, 0.1), cells = (80, 2) }",
  "crossed tri3": "mesh rectangle { size = (1, 0.05), cells = (60, 3), element = tri3, pattern = crossed }",
  "quad8": "mesh rectangle { size = (1, 0.05), cells = (40, 2), element = quad8 }",
  "quad9": "mesh rectangle { size = (1, 0.05), cells = (40, 2), element = quad9 }",
  "unstructured tri3":
    "mesh polygon { points = [(0, 0), (1, 0), (1, 0.1), (0, 0.1)], sides = [bottom, right, top, left], spacing = 0.012 }",
  "unstructured tri6":
    "mesh polygon { points = [(0, 0), (1, 0), (1, 0.1), (0, 0.1)], sides = [bottom, right, top, left], spacing = 0.03, element = tri6 }",
  "hex8": "mesh box { size = (1, 0.025, 0.025), cells = (80, 2, 2) }",
  "tet4": "mesh box { size = (1, 0.025, 0.025), cells = (80, 2, 2), element = tet4 }",
  "tet10": "mesh box { size = (1, 0.03, 0.03), cells = (30, 1, 1), element = tet10 }",
  "hex20": "mesh box { size = (1, 0.03, 0.03), cells = (30, 1, 1), element = hex20 }",
};

for (const [name, mesh] of Object.entries(PULSES)) {
  Deno.test(`at step = auto, material_defined is no worse than the trapezoidal rule on ${name}`, () => {
    const dimension = mesh.includes("mesh line") ? 1 : mesh.includes("box") ? 3 : 2;
    const along = (axis, value) =>
      dimension === 1 ? value : `(${Array.from({ length: dimension }, (_, i) => i === axis ? value : 0)})`;
    const kinds = [["wave", "speed = 1", (value) => value, "", ""]];
    if (dimension === 2) {
      kinds.push(["solid", "vp = 1, vs = 0.5", (value) => along(0, value), ".x", "fix u.y = 0 on bottom, top"]);
      kinds.push(["solid", "vp = 2, vs = 1", (value) => along(1, value), ".y", "fix u.x = 0 on bottom, top"]);
    }
    for (const [physics, speeds, traction, component, sides] of kinds) {
      for (const signal of ["half_sine(t, 0.15)", "ricker(t, 4, 0.3)", "ramp(t, 0.01)"]) {
        const model =
          `units none\n${mesh}\nphysics ${physics}\nmaterial a { density = 1, ${speeds} }\n${sides}\nparam step = auto\nlet f(t) = ${signal}
          load traction = ${traction("f(t)")} on left
          time { step = step, until = 1.3 }
          probe d = u${component} at ${along(0, 0.6)}
          probe v = velocity${component} at ${along(0, 0.6)}
          expect error(d, integral(s = 0..max(0, t - 0.6), f(s))) < 1
          expect error(v, f(t - 0.6)) < 1`;
        const { step, errors } = simulate(model);
        const [ours, theirs] = [errors, simulate(model, { integrator: "trapezoidal", set: [`step=${step}`] }).errors]
          .map(Object.values);
        assertLess(ours[0], theirs[0], `u${component} under ${signal}`);
        // Behind a front that is thinner than a cell, the velocity of either scheme is mostly ringing.
        if (!signal.startsWith("ramp")) assertLess(ours[1], theirs[1], `velocity${component} under ${signal}`);
      }
    }
  });
}

Deno.test("step = auto resolves a load that is much shorter than the mesh's own step", () => {
  assertHolds(`units none
    physics wave
    mesh line { size = 1, cells = 10 }
    material a { density = 1, speed = 1 }
    load traction = half_sine(t - 0.3333, 0.002) on left
    time { until = 1 }
    probe momentum = mean(velocity)
    expect final(momentum) == 2 / pi * 0.002 within 2 %`);
});
