/** Heat. B1 to B6 are the checks of the note on bioheat, whose units are mm, g, s and the rise in kelvin. */
import { assertAlmostEquals, assertEquals, assertLess, assertStringIncludes } from "@std/assert";
import { oscillatorFor } from "../api/studies/spectrum.ts";
import { namesOf } from "../language/catalog/entry.ts";
import { MESH_INTEGRATORS as INTEGRATORS } from "../language/catalog/integrators.ts";
import { stehfestWeights } from "../runtime/integrators/stehfest.ts";
import { assertHolds, inProject, loadText, simulate } from "../testing/models.ts";
import { NEEDS_SHARED, shared } from "../testing/outside.ts";

const SLAB = Deno.readTextFileSync(inProject("examples/heat/slab.dyn")).replace(/^(expect|save).*/gm, "");
const tissue = (perfusion, tau) =>
  `material a { ρ = 1e-3, c = 4.2, k = 5e-4, perfusion = ${perfusion}, blood_temperature = 0, τ = ${tau} }`;
const claims = (name, pairs, tolerance) =>
  pairs.map(([t, value]) => `expect ${name}(${t}) == ${value} within ${tolerance}`).join("\n");
const messagesOf = (text) =>
  loadText(text).diagnostics.map(({ severity, code, message, cure }) => `${severity} ${code}: ${message}; ${cure}`)
    .join("\n");

Deno.test("B1: Stehfest's weights, and the matrix of a step", () => {
  const weights = stehfestWeights(10);
  assertEquals(weights, [
    1 / 12,
    -385 / 12,
    1279,
    -46871 / 3,
    505465 / 6,
    -473915 / 2,
    1127735 / 3,
    -1020215 / 3,
    328125 / 2,
    -65625 / 2,
  ]);
  assertAlmostEquals(
    weights.reduce((sum, weight, i) => sum + weight * Math.LN2 / ((i + 1) * Math.LN2 + 1), 0),
    0.36778827,
    1e-7,
  );
  const [first, second] = oscillatorFor({ integrator: "exga_stehfest", ratio: 0.01 })(1 / (2 * Math.PI));
  [first[0], second[0], first[1], second[1]].forEach((value, i) =>
    assertAlmostEquals(value, [0.486529, 0.771078, -0.771078, 0.471107][i], 1e-5)
  );
});

Deno.test("B2: both columns of table 1, and θ = 1 is reported unstable", () => {
  const columns = {
    1.2: [0.0076, -0.0018, -0.0903, 1.8488, 4.7025, 5.9651, 6.2743, 6.3953, 6.4876, 6.5709, 6.6520],
    1.4: [0.0014, -0.0240, 0.3654, 2.1023, 4.3201, 5.6704, 6.1904, 6.3785, 6.4832, 6.5695, 6.6487],
  };
  for (const [theta, column] of Object.entries(columns)) {
    assertHolds(SLAB + claims("rise", column.map((value, i) => [`${20 + 2 * i} s`, `${value} K`]), "0.08 K"), {
      set: [`θ=${theta}`],
    });
  }
  const { status, diagnostics } = simulate(SLAB, { set: ["θ=1"] });
  assertEquals([status, diagnostics.map(({ code }) => code)], ["stopped", ["unstable", "blow-up"]]);
});

Deno.test("B2: behind the front, the slab follows its closed form", NEEDS_SHARED, () => {
  assertHolds(
    `${SLAB}let exact = table("${shared("reference/bioheat-slab.csv")}", column = 3, unit = 1 K, time_unit = 1 s)
    expect peak(rise(t) - exact(t), 34 s, 150 s) < 0.01 K`,
  );
});

Deno.test("B3: without a relaxation time, steps of 10 s are as good as steps of 0.4 s", () => {
  const pennes = SLAB.replace("relaxation_time = 20 s", "").replace(/^(param|integrator).*/gm, "");
  const exact = claims("rise", [["10 s", "2.1253 K"], ["20 s", "4.0653 K"], ["40 s", "5.9557 K"], [
    "100 s",
    "7.9270 K",
  ]], "0.002 K");
  for (const step of ["0.4 s", "10 s"]) {
    assertEquals(assertHolds(pennes.replace("0.4 s", step) + exact).integrator, "exga_stehfest");
  }
  assertHolds(pennes.replace("0.4 s", "10 s").replace("302", "151") + exact, { integrator: "exga" });
});

Deno.test("B4: the skin gives table 3, and rises smoothly where Crank–Nicolson rings", () => {
  const ticks = [[0, 0.01, 8], [0.08, 0.02, 100], [2.08, 0.04, 251]].flatMap(([from, size, n]) =>
    Array.from({ length: n }, (_, i) => from + i * size)
  );
  const deck = [
    "*NODE",
    ...ticks.map((x, i) => `${i + 1}, ${x}`),
    "*ELEMENT, TYPE=T2D2",
    ...ticks.slice(1).map((_, i) => `${i + 1}, ${i + 1}, ${i + 2}`),
  ];
  const files = { "skin.inp": `${deck.join("\n")}\n` };
  const skin = (tau, lines) =>
    Deno.readTextFileSync(inProject("examples/heat/skin.dyn")).replace(/^expect.*/gm, "").replace(
      /^mesh.*/m,
      'mesh "skin.inp" { unit = 1 mm }',
    )
      .replace("on left", "at 0").replace("= 10 s", `= ${tau} s`) + `probe A = temperature - body at 0.04 mm\n${lines}`;
  const columns = {
    10: [7.88996, 8.01031, 8.1191, 8.26474, 8.82098, 9.23164, 9.43417, 9.57363, 9.69652, 9.80875, 9.91499],
    20: [8.41075, 8.55601, 8.61742, 8.69083, 8.74571, 8.79887, 8.85546, 8.91656, 8.89962, 9.29635, 9.90154],
  };
  for (const [tau, column] of Object.entries(columns)) {
    assertHolds(skin(tau, claims("B", column.map((value, i) => [`${20 + 2 * i} s`, `${value} K`]), "0.07 K")), {
      files,
    });
  }
  for (
    const [integrator, steps] of [["exga_stehfest", [9.336, 10.013, 10.342, 10.546]], ["theta", [
      14.57,
      6.46,
      13.01,
      8.61,
    ]]]
  ) {
    assertHolds(skin(0, claims("A", steps.map((value, i) => [`${(i + 1) / 4} s`, `${value} K`]), "0.01 K")), {
      files,
      integrator,
    });
  }
});

Deno.test("B5: the square against its series", () => {
  const rows = [
    [1e4, 0, 1.2, 0.01, [[8000, 1], [14000, -1.3147], [20000, -0.2988], [28000, -0.0124]]],
    [1e4, 2.1e-6, 1.2, 0.01, [[4000, 0.8041], [8000, 0.5571], [14000, 0.1421], [20000, 0.0351]]],
    [20, 2.1e-6, 1, 5e-4, [[800, 0.67088], [2000, 0.27874], [4000, 0.05002]]],
    [0, 2.1e-6, 1, 5e-4, [[800, 0.66030], [2000, 0.27615], [4000, 0.05042]]],
  ];
  for (const [tau, perfusion, theta, tolerance, series] of rows) {
    assertHolds(
      `units none\nphysics heat\nmesh rectangle { size = (40, 40), cells = (50, 50) }\n${tissue(perfusion, tau)}
      initial temperature = 1\nfix temperature = 0 on right, top\ntime { step = 80, until = ${series.at(-1)[0]} }
      integrator exga_stehfest { theta = ${theta} }\nprobe T = temperature at (0, 0)\n${
        claims("T", series, tolerance)
      }`,
    );
  }
});

Deno.test("B6: a source that is switched on or off brings its impulse, under every integrator", () => {
  const warmed = "let f(t) = 1e-4 / 2.1e-6 * (1 - exp(-max(t, 0) * 2.1e-6 / 4.2e-3))";
  const runs = [
    ["load source = 1e-4\ntime { step = 0.4, until = 100 }", "2.3224", 0.001],
    ["load source = if 10 <= t < 30 then 1e-4 else 0\ntime { step = 0.4, until = 100 }", "f(90) - f(70)", 0.001],
    [
      "stage a { load q: source = 1e-4\ntime { step = 0.4, until = 20 } }\nstage b { release q\ntime { step = 0.4, until = 100 } }",
      "f(100) - f(80)",
      0.001,
    ],
    ["load source = 1e-4\ninitial temperature_rate = 0\ntime { step = 0.4, until = 100 }", "1.868", 0.002],
  ];
  for (const integrator of namesOf(INTEGRATORS)) {
    for (const [lines, expected, tolerance] of runs) {
      assertHolds(
        `units none\nphysics heat\nmesh line { size = 2, cells = 5 }\n${tissue(2.1e-6, 20)}\ninitial temperature = 0
        ${lines}\n${warmed}\nprobe T = temperature at 1\nexpect final(T) == ${expected} within ${tolerance}`,
        { integrator },
      );
    }
  }
});

Deno.test("every integrator carries a thermal wave to its closed form behind the front", () => {
  for (const integrator of namesOf(INTEGRATORS)) {
    const model = SLAB.replace(/^(param|integrator).*/gm, "").replace("step = 0.4 s, until = 150 s", "until = 80 s")
      .replace("49 degC", "body + 12 K * ramp(t, 4 s)");
    // The ramp is a step at 2 s, smoothed; the table's value at 40 s is then that of 42 s.
    assertHolds(`${model}expect mean(rise(t), 40 s, 44 s) == 6.6488 K within 0.02 K`, { integrator });
  }
});

Deno.test("flux, convection and layers give the steady wall on every kind of cell, and the reaction balances", () => {
  const meshes = [
    "line { size = 2 m, cells = 4, element = line3 }",
    ...["tri3", "quad8"].map((element) => `rectangle { size = (2 m, 1 m), cells = (4, 3), element = ${element} }`),
    ...["tet10", "hex20"].map((element) => `box { size = (2 m, 1 m, 1 m), cells = (2, 2, 1), element = ${element} }`),
    "rectangle { size = (2 m, 1 m), cells = (8, 3) }\nmethod differences { order = 4 }",
  ];
  for (const mesh of meshes) {
    const wall =
      `physics heat\nmesh ${mesh}\nmaterial a { k = 2 W/(m*K) }\nregion b where x > 1 m { k = 4 W/(m*K) }\nanalysis static
      convect on right { coefficient = 8 W/(m^2*K), ambient = -10 degC }\nprobe T = min(temperature) on left as degC\nprobe q = mean(heat_flux.x)\n`;
    assertHolds(
      `${wall}load flux = 16 W/m^2 on left\nexpect final(T) == 4 degC within 1e-10 K\nexpect final(q) == 16 W/m^2 within 1e-8 %`,
    );
    assertHolds(
      `${wall}fix temperature = 4 degC on left\nprobe P = reaction on left\nexpect final(P) == 16 W within 1e-8 %`,
    );
  }
});

Deno.test("a body at the temperature of its blood and its air stays there, and convection takes no more heat than it should", () => {
  for (
    const [tau, integrator] of [[0, "theta"], [0, "exga"], [5, "exga"], [5, "material_defined"], [5, "exga_stehfest"]]
  ) {
    const body =
      `physics heat\nmesh rectangle { size = (1 mm, 1 mm), cells = (3, 3) }\ntime { step = 0.1 s, until = 50 s }\nprobe T = mean(temperature)
      let ρc = 4 MJ/(m^3*K)\nlet h = 20 W/(m^2*K)\nmaterial a { ρ = 1 Mg/m^3, c = ρc / 1 Mg/m^3, k = 50 W/(m*K), τ = ${tau} s }
      convect on outline { coefficient = h, ambient = 37 degC }\n`;
    assertHolds(
      `${body}region all { perfusion = 2 kW/(m^3*K) * exp(x / 1 mm), blood_temperature = 37 degC }
      initial temperature = 37 degC\nexpect peak(T - 37 degC) < 1e-12 K`,
      { integrator },
    );
    assertHolds(
      `${body}initial temperature = 27 degC\nexpect final(T) == 37 degC - 10 K * exp(-4 * h * 50 s / (ρc * 1 mm)) within 0.02 K`,
      { integrator },
    );
  }
});

Deno.test("iterative solves are tight enough for Stehfest's weights", () => {
  const [direct, iterative] = ["cholesky", "cg"].map((solver) =>
    simulate(`${SLAB.replace("150 s", "40 s")}solver ${solver}`).probes.A.final
  );
  assertLess(Math.abs(direct - iterative), 1e-5);
});

Deno.test("a difference of temperature is shown without the offset of its scale", () => {
  const { probes, expectations, errors } = assertHolds(
    `${SLAB.replace("150 s", "40 s")}probe B = temperature - body at 2.08 mm as degC
    probe C = (temperature + temperature) / 2 at 2.08 mm as degC\nexpect final(A) - A(0) > final(B) / 2\nexpect error(A(0), 74 degC) < 1`,
  );
  assertAlmostEquals(probes.B.final, probes.A.final - 37, 1e-10);
  assertAlmostEquals(probes.C.final, probes.A.final, 1e-10);
  assertAlmostEquals(expectations[0].values[0].value, probes.B.final, 1e-10);
  assertAlmostEquals(Object.values(errors)[0], 0.5, 1e-12);
  assertEquals(simulate(`${SLAB}expect A(0) == 38 degC within 1 %`).status, "failed");
});

Deno.test("what cannot be right for heat is refused with its cure", () => {
  const cases = [
    [
      ["terms = 10", "terms = 9"],
      "error range: Stehfest's sum needs an even number of terms, but this is 9; give 8 or 10",
    ],
    [["terms = 10", "terms = 18"], "error range: `terms` must be from 8 to 16"],
    [["terms = 10, theta = θ", "terms = 8, theta = 1.08 + 0 * θ"], "warning unstable: with 8 terms and θ = 1.08"],
    [["initial temperature = body", ""], "error missing: the temperature at the start is not given"],
    [["initial temperature = body", "initial temperature = body where x < 1 mm"], "has no temperature at the start"],
    [["initial temperature = body", "initial temperature = 0"], "write `0 degC` or `0 K`"],
    [[", blood_temperature = body", ""], "is perfused, but has no `blood_temperature`"],
    [["\ninitial", "region b where x > 1 mm { τ = 1 s }\ninitial"], "give the whole body one `relaxation_time`"],
    [["\ninitial", "save heat_flux\ninitial"], "`heat_flux` lags"],
    [["\ninitial", "absorb on right\nload traction = 1 Pa on right\ninitial"], "use `flux`, `source` or `power`"],
    [["\ninitial", "expect A(1 s) == body within 0.1 degC\ninitial"], "a tolerance is a difference"],
    [["\ninitial", "expect rise(1 s) < 1 degC\ninitial"], "cannot compare a difference"],
    [[/20 s\n([^]*)integrator.*/, "0 s * θ\n$1integrator bathe"], "use `exga`, `exga_stehfest` or `theta`"],
    [[/20 s\n([^]*)integrator.*/, "0 s * θ\n$1integrator theta { theta = 0.2 }"], "error unstable"],
    [[/perfusion[^]*/, "}\nanalysis static\nload source = θ * 1 W/m^3"], "can warm or cool as a whole"],
  ];
  for (const [[from, to], message] of cases) assertStringIncludes(messagesOf(SLAB.replace(from, to)), message);
});
