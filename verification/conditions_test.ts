// Loads, supports, places and stages, each against a closed form.
import { assertEquals } from "@std/assert";
import { assertHolds, loadText, simulate } from "../testing/models.ts";

const PLATE = `physics solid { plane = stress, thickness = 0.2 m }
  mesh rectangle { size = (4 m, 2 m), cells = (8, 4) }
  material a { density = 1 Mg/m^3, young = 1 GPa, poisson = 0.25 }\n`;

Deno.test("the reactions balance each kind of load", () => {
  for (
    const [load, x, y] of [
      ["traction = (1 kPa, 2 kPa) on top", "800 N", "1600 N"],
      ["traction = (0, 1 kPa * x / 4 m) on top where 1 m < x < 3 m", "0", "200 N"],
      ["traction = (1 kPa, 0) where x == 4 m", "400 N", "0"],
      ["pressure = 1 kPa on top, right", "-400 N", "-800 N"],
      ["force = (3 N, 4 N) at (1.234 m, 0.77 m)", "3 N", "4 N"],
      ["force = (3 N, 4 N) on top where x > 1.3 m", "3 N", "4 N"],
      ["force = (3 N, 4 N) in half", "3 N", "4 N"],
      ["source = (0, 5 N/m^3) in half", "0", "4 N"],
      ["gravity = (0, -10 m/s^2)", "0", "-16 kN"],
      ["ground = (2 m/s^2, 0)", "-3.2 kN", "0"],
    ]
  ) {
    assertHolds(`${PLATE}region half where x > 2 m\nfix u on left\nload ${load}\nanalysis static
      probe r = reaction on left\nexpect final(r) == -(${x}, ${y}) within 1e-7 %`);
  }
});

Deno.test("a `where` that cuts a face takes its share of it", () => {
  assertHolds(
    `${PLATE}boundary pad = top where 0.9 m < x < 2.13 m\nfix u on bottom\nload pressure = 1 kPa on pad\nanalysis static
    probe r = reaction.y on bottom\nexpect final(r) == 1 kPa * 1.23 m * 0.2 m within 0.1 %`,
  );
});

Deno.test("plane stress gives its strain across the thickness, and any pair of moduli gives the same solid", () => {
  const moduli = { young: "1 GPa", poisson: "0.25", shear: "0.4 GPa", bulk: "2 GPa / 3", lame: "0.4 GPa" };
  const pairs = Object.keys(moduli).flatMap((a, i, all) =>
    all.slice(i + 1).map((b) => `${a} = ${moduli[a]}, ${b} = ${moduli[b]}`)
  );
  for (const pair of [...pairs, "vs = sqrt(0.4) * 1 km/s, vp = sqrt(1.2) * 1 km/s"]) {
    assertHolds(`${PLATE.replace("young = 1 GPa, poisson = 0.25", pair)}fix u.x = 0 on left\nfix u.y = 0 at (0, 0)
      load traction = (1 MPa, 0) on right\nanalysis static
      probe e = strain at (1.1 m, 0.3 m)
      expect (final(e.xx), final(e.yy), final(e.zz), final(e.xy)) == (1e-3, -0.25e-3, -0.25e-3, 0) within 1e-8 %`);
  }
});

Deno.test("a solid in 1-D is a bar or a confined column, and its area may vary", () => {
  const bar = (physics, stretch) =>
    `physics solid { ${physics} }\nmesh line { size = 1 m, cells = 20, element = line3 }
    material a { young = 1 kPa, poisson = 0.25 }\nfix u on left\nload force = 1 N on right\nanalysis static
    probe end = u on right\nexpect final(end) == ${stretch} within 1e-4 %`;
  assertHolds(bar("plane = stress, area = 1 m * (1 m + x)", "log(2) * 1 mm"));
  assertHolds(bar("plane = strain", "1 mm / 1.2"));
});

Deno.test("an axisymmetric disc spins up to the closed form, with finite stresses on its axis", () => {
  assertHolds(`units none\nphysics solid { plane = axisymmetric }
    mesh rectangle { size = (1, 0.01), cells = (20, 1), element = quad9 }
    material a { density = 2, young = 1, poisson = 0.3 }
    fix u.y = 0 on bottom\nload gravity = (x, -1e-9)\nanalysis static
    probe s = stress at (0, 0.005)\nprobe weight = reaction.y on bottom
    expect final(s.xx) == 2 * 3.3 / 8 within 0.2 %
    expect final(s.zz) == final(s.xx) within 1e-8 %
    expect final(weight) == 2e-9 * pi * 0.01 within 0.01 %`);
});

Deno.test("a moving load and a support that comes and goes are applied anew at each step", () => {
  assertHolds(
    `${PLATE}fix u on bottom\nload pressure = 1 kPa on top where x < t * 1 m/s\nanalysis static { until = 3 s, increments = 12 }
    probe r = reaction.y on bottom\nexpect error(r, 200 N/s * t) < 0.1 %`,
  );
  for (const integrator of ["material_defined", "bathe", "rk4"]) {
    assertHolds(
      `units none\nphysics lumped { mass = 1, stiffness = 1 }\nload force = 1\nfix u where t < 1 or t > 2
      time { step = 0.01, until = 3 }\nprobe a = u\nexpect peak(a - (1 - cos(clamp(t - 1, 0, 1)))) < 1e-4`,
      { integrator },
    );
  }
});

Deno.test("stages carry over, replace by label, release, and keep what is held without a value", () => {
  const { steps, stages } = assertHolds(
    `units none\nphysics wave\nmesh line { size = 1, cells = 4 }\nmaterial a { density = 1, modulus = 2 }
    fix u = 0 on left
    stage pull { load end: force = 4 on right\n analysis static { until = 1 } }
    stage more { load end: force = 6 * stage.time on right\n analysis static { until = 2, increments = 2 } }
    stage clamp { fix grip: u on right\n release end\n analysis static { until = 3 } }
    stage loose { release grip\n analysis static { increments = 3 } }
    probe end = u on right\nprobe grip = reaction on right
    expect (end(1), end(1.5), end(2), end(2.999), final(end)) == (2, 1.5, 3, 3, 0) within 1e-12
    expect max(grip) == 6 within 1e-12`,
  );
  assertEquals([steps, stages.map(({ end }) => end)], [7, [1, 2, 3, 3]]);
});

Deno.test("static increments divide the load, and the reactions with it", () => {
  const { run } = simulate(
    `units none\nphysics wave\nmesh line { size = 1, cells = 1 }\nmaterial a { density = 1, modulus = 1 }
    fix u on left\nload gravity = 8\nanalysis static { increments = 4 }\nprobe r = reaction on left`,
  );
  assertEquals(run.histories.get("r").map((value) => Number(value.toFixed(12))), [0, -2, -4, -6, -8]);
});

Deno.test("a compliant base brings in a record of acceleration, and a free surface doubles it", () => {
  const files = { "a.csv": "t [s],a [m/s^2]\n0,0\n0.1,1\n0.3,-1\n0.4,0\n" };
  for (
    const wave of [
      "quake(t)",
      "clamp(t / 0.1 s, 0, 1) * 1 m/s^2 - 2 m/s^2 * ramp(t - 0.1 s, 0.2 s) + 1 m/s^2 * ramp(t - 0.3 s, 0.1 s)",
    ]
  ) {
    assertHolds(
      `let quake = table("a.csv")\nphysics wave\nmesh line { size = 50 m, cells = 100 }\nmaterial a { density = 2 Mg/m^3, speed = 100 m/s }
      absorb on left { incident = ${wave} }\ntime { until = 2 s }\nprobe top = velocity on right
      expect error(top, 2 * integral(s = 0 s..clamp(t - 0.5 s, 0, 0.4 s), quake(s))) < 0.2 %`,
      { files },
    );
  }
});

Deno.test("dashpots on an inclined side and on quadratic faces reflect under 1 %", () => {
  const strip =
    `physics solid\nmesh polygon { points = [(0, 0), (0.8, 0.6), (0.788, 0.616), (-0.012, 0.016)], sides = [a, right, b, left], spacing = 0.02, element = tri6 }
    periodic a, b\nlet along = (0.8, 0.6)\nlet across = (-0.6, 0.8)`;
  const block = (element) =>
    `physics solid\nmesh box { size = (1, 0.02, 0.02), cells = (50, 1, 1), element = ${element} }
    periodic front, back\nperiodic bottom, top\nlet along = (1, 0, 0)\nlet across = (0, 0.6, 0.8)`;
  for (const body of [strip, block("hex20"), block("tet10")]) {
    assertHolds(`units none\n${body}\nmaterial a { density = 1, vp = 2, vs = 1 }
      load traction = (along + across) * ricker(t, 1.5, 0.8) on left\nabsorb on right\ntime { until = 3.6 }
      probe v = velocity at 0.1 * along\nexpect peak(v, 1.75) < 1 % * peak(v)`);
  }
});

Deno.test("periodic sides give a ring its pairs of modes, and a free body its rigid ones", () => {
  const { frequencies } = simulate(
    `units none\nphysics wave\nmesh rectangle { size = (1, 1), cells = (12, 12), element = quad9 }
    material a { density = 1, speed = 1 }\nperiodic left, right\nperiodic bottom, top\nanalysis modes { count = 9 }`,
  );
  assertEquals(frequencies.map((frequency) => frequency.toFixed(3)), [
    "0.000",
    ...Array(4).fill("1.000"),
    ...Array(4).fill("1.414"),
  ]);
});

Deno.test("a lumped system takes full matrices and Rayleigh damping", () => {
  // (1, 1) is a mode of both matrices, with ω = 2.
  assertHolds(
    `units none\nphysics lumped { mass = [[2, 1], [1, 2]], stiffness = [[20, -8], [-8, 20]], damping = rayleigh(0.1, 1 / pi, 5) }
    initial velocity = (1, 1)\ntime { until = 10 }\nprobe a = u
    expect error(a, (1, 1) * exp(-0.2 * t) * sin(sqrt(3.96) * t) / sqrt(3.96)) < 0.01 %`,
  );
});

Deno.test("a static body that is not held is refused, with the motion that is free", () => {
  const box =
    "physics solid\nmesh box { size = (1, 1, 1), cells = (2, 2, 2) }\nmaterial a { young = 1, poisson = 0.3 }\n";
  for (
    const [model, motion] of [
      [`${box}fix u.z on bottom`, "the body can slide along x, slide along y and turn about z"],
      [`${box}fix u where x == 1 and z == 0`, "the body can turn about y"],
      [`${box}fix u at (0, 0, 0)\nfix u at (1, 1, 1)`, "the body can turn about an inclined axis"],
      [
        `${box}periodic left, right\nperiodic front, back`,
        "the body can slide along x, slide along y and slide along z",
      ],
      ["physics lumped { mass = [1, 1], stiffness = [[1, -1], [-1, 1]] }", "nothing resists `u(2)`"],
    ]
  ) {
    assertEquals(loadText(`units none\n${model}\nanalysis static`).diagnostics.map(({ message }) => message), [
      `there is no equilibrium: ${motion}`,
    ]);
  }
});
