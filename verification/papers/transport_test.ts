// The long checks of the optimal transportation method. Check numbers are those of the method notes.
import { assert, assertAlmostEquals, assertGreater, assertLess } from "@std/assert";
import { simulate } from "../../testing/models.ts";
import { windowOf } from "../../testing/particles.ts";
import { assertNear, example, solved } from "../../testing/soils.ts";

Deno.test("P13 4: F-bar frees Cook's membrane, and the footing", () => {
  const [projected, full] = ["projected", "full"].map((dilatation) =>
    solved(`units none\nphysics solid { kinematics = finite }
      mesh rectangle { size = (48, 1), cells = (8, 8), map = (x, x * 44 / 48 + y * (44 - 28 * x / 48)) }
      method otm { dilatation = ${dilatation} }\nmaterial a: neo_hookean { density = 1, young = 240.565, poisson = 0.499, damping = 0.22 }
      fix u on left\nload traction = (0, 100 / 16 * ramp(t, 50)) on right\ntime { until = 200 }\nprobe A = u.y at (48, 60)`)
      .of("A").at(-1)
  );
  assertNear(projected, 6.92, 0.03);
  assertLess(full, 0.96 * projected);
  assertGreater(windowOf(solved(example("particles/strip"), 'dilatation="full"'), "ratio", 0.98, 1).mean, 1.12);
});

Deno.test("P13 5: no node of the Taylor bar passes the wall", () => {
  const { plan: { coordinates, meshNodes }, state: { u } } = solved(example("particles/taylor")).run.simulation;
  assert(meshNodes.every((node, i) => coordinates[3 * node + 1] + u.values[2 * i + 1] > -1e-12));
});

Deno.test("P13 5: the Taylor bar ends alike with functions found anew", () => {
  for (const method of ["otm { shapes = recomputed }", "otm { shapes = recomputed, remap = 0.1 }"]) {
    const { of } = solved(example("particles/taylor", ["otm", method]));
    assertAlmostEquals(of("top").at(-1), 21.5e-3, 0.3e-3), assertAlmostEquals(of("foot").at(-1), 7.2e-3, 0.3e-3);
  }
});

const DEPTHS = [1, 2.5, 5, 7.5, 10];

for (
  const [name, conductivity, frequency, until, within, curve] of [
    ["1", 3.2223e-3, 101.38, 0.5, 0.03, [0.4954, 0.9097, 1.0933, 1.0519, 1.0202]],
    ["2", 0.1019, 320.59, 0.4, 0.05, [0.1927, 0.3393, 1.3018, 0.8504, 0.1855]],
  ]
) {
  Deno.test(`P10 ${name}: the pressure in a column under a harmonic load`, () => {
    const result = solved(`physics solid { kinematics = finite }\nphysics pore_fluid\ncoupling biot { fields = u_w }
      mesh rectangle { size = (1 m, 10 m), cells = (5, 50) }\nmethod otm
      material a: neo_hookean { shear = 312.5 MPa, poisson = 0.2, porosity = 0.333, grain_density = 4003 kg/m^3
        mobility = ${conductivity} m/s / 9.81 kN/m^3, fluid_bulk = 10 GPa }
      fix u on bottom\nfix u.x on left, right\nfix p = 0 on top\nlet phase = ${frequency} * t / 1 s
      load pressure = 1 kPa * sin(phase) * sin(min(phase / 12, pi / 2))^2 on top\ntime { step = 25 us, until = ${until} s }
      ${DEPTHS.map((depth, i) => `probe p${i} = mean(p) where abs(y - ${10 - depth} m) < 0.2 m`).join("\n")}`);
    curve.forEach((share, i) =>
      assertAlmostEquals(windowOf(result, `p${i}`, until - 2 * Math.PI / frequency, until).range / 2e3, share, within)
    );
  });
}

Deno.test("P10 3: the column comes to rest where its law says", () => {
  for (
    const [law, load, depth] of [["ehlers_eipper", 2, 0.42906], ["ehlers_eipper", 4, 0.79418], [
      "neo_hookean",
      8,
      1.52672,
    ]]
  ) {
    assertNear(
      solved(example("particles/consolidation"), `law="${law}"`, `P=${load} MPa`).of("top").at(-1),
      depth,
      0.01,
    );
  }
});

Deno.test("P10 5: a soil that dilates sucks, and one that contracts fails", () => {
  const pushed = (dilation) => {
    const { run } = simulate(`physics solid { kinematics = finite }\nphysics pore_fluid\ncoupling biot { fields = u_w }
      mesh rectangle { size = (10 m, 10 m), cells = (8, 8) }\nmethod otm
      material a: drucker_prager { young = 9 MPa, poisson = 0.3, cohesion = 100 kPa, hardening = -10 kPa, friction = 20 deg
        dilation = ${dilation} deg, porosity = 0.33, grain_density = 2700 kg/m^3, fluid_bulk = 50 MPa, mobility = 1e-4 m/s / 9.81 kN/m^3 }
      boundary footing = top where x >= 5 m\nfix u on bottom\nfix u.x on right\nfix p = 0 on top where x < 5 m
      fix u = (0, -1 m * t / 50 s) on footing\ntime { step = 2.5 ms, until = 50 s }\nprobe R = -reaction.y on footing`);
    const [{ swarm }, all] = [run.simulation, run.histories.get("R")];
    const points = Array.from({ length: 128 }, (_, id) => [swarm.slot(id, "state", 5)[4], swarm.slot(id, "p", 1)[0]]);
    const mean = (values) => values.reduce((a, b) => a + b) / values.length;
    const most = Math.max(...points.map(([strain]) => strain));
    return {
      failure: run.failure,
      band: mean(points.filter(([strain]) => !(strain <= most / 2)).map(([, p]) => p)),
      quarter: (n) => mean(all.slice(5000 * n, 5000 * (n + 1))),
    };
  };
  const [dense, medium, steady, loose] = [20, 10, 0, -10].map(pushed);
  assertLess(dense.band, -30e3), assertGreater(steady.band, 80e3);
  [[dense, 3794e3], [medium, 2890e3], [steady, 1634e3]].forEach(([own, force]) =>
    assertNear(own.quarter(3), force, 0.15)
  );
  assertLess(loose.quarter(2), loose.quarter(0) / 2);
  assert([undefined, "inverted"].includes(loose.failure?.code));
});
