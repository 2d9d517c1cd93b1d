/** Discrete grains, alone and as a law. */
import { assertAlmostEquals, assertEquals, assertNotEquals } from "@std/assert";
import { assertHolds, assertRepeats, assertTold, simulate } from "../testing/models.ts";
import { assertNear, example, solved } from "../testing/soils.ts";

const CONTACT = "grain_density = 2700 kg/m^3, k_n = 2.2e6 N/m, k_t = 1.9e6 N/m, friction = 30 deg";
const PERIODIC = "periodic left, right\nperiodic front, back\nperiodic bottom, top";
const box = (cells: string, more = "", material = "") =>
  `physics solid
   mesh box { size = (${cells}) * 1 mm, cells = (${cells}) }
   method dem
   material a: grains { ${CONTACT}${material} }
   ${more}
  `;

Deno.test("E1: a head-on impact", () => {
  const { of, times } = solved(box(
    "2, 1, 1",
    `initial velocity.x = if x < 1 mm then 0.05 m/s else -0.05 m/s
    time { step = 1.7808e-8 s, until = 2.5e-6 s }
    probe way = u.x at (0.5, 0.5, 0.5) * 1 mm
    probe back = velocity.x at (1.5, 0.5, 0.5) * 1 mm`,
  ));
  const [way, end] = [of("way"), of("way").findIndex((own) => own < 0)];
  assertNear(times[end - 1] + 1.7808e-8 * way[end - 1] / (way[end - 1] - way[end]), 1.7808e-6, 0.01);
  assertNear(2 * Math.max(...way), 5.668e-8, 0.01), assertNear(of("back").at(-1)!, 0.05, 0.01);
});

Deno.test("E2: a sliding sphere comes to roll", () => {
  for (const floor of ["fix u on bottom", "coupling contact on bottom { friction_coefficient = tan(30 deg) }"]) {
    const { of, times } = solved(box(
      "1, 1, 1",
      `${floor}
      load gravity = (0, 0, -9.81 m/s^2)
      initial velocity.x = 0.05 m/s
      time { step = 2 us, until = 4 ms }
      probe speed = mean(velocity.x)
      probe slip = mean(velocity.x - spin.y * radius)
      probe ledger = energy`,
    ));
    assertNear(times[of("slip").findIndex((own) => own < 1e-5)], 2.522e-3, 0.01),
      assertNear(of("speed").at(-1)!, 0.05 * 5 / 7, 0.01);
    assertNear(of("ledger.damped").at(-1)!, 2 / 7 * of("ledger.kinetic")[0], 0.01);
  }
});

const SQUEEZED = "fix u.x = -0.4 um on right\nfix u.y = -0.4 um on back\nfix u.z = -0.4 um on top";

Deno.test("E3: a cubic lattice under a small strain, in a periodic box and between walls", () => {
  assertHolds(box(
    "4, 4, 4",
    `${PERIODIC}\n${SQUEEZED}
    analysis static
    probe s = mean(stress)
    probe g = fabric
    probe touching = min(contacts)
    probe lid = reaction.z on top
    ${
      ["xx", "yy", "zz"].map((own) =>
        `expect final(s.${own}) == -220044 Pa within 0.01 %\nexpect final(g.${own}) == 1 / 3 within 1e-12`
      ).join("\n")
    }
    expect final(s.xy) == 0 within 1e-6 Pa
    expect final(touching) == 6 within 0
    expect final(lid) == -16 * 0.22 N within 0.01 %`,
  ));
  // Four grains have five contacts in a row, each as stiff as one between two of them.
  assertHolds(box(
    "4, 4, 4",
    `fix u.z on bottom\nload pressure = 1 MPa on top
    analysis static
    probe floor = reaction.z on bottom
    probe squeeze = mean(strain.zz)
    expect final(floor) == 16 N within 0.2 %
    expect final(squeeze) == -5 * 1 N / 2.2e6 N/m / 4 mm within 0.5 %`,
  ));
});

Deno.test("a packing follows its seed, and is denser with less friction", () => {
  const packed = (more: string) =>
    solved(
      example("grains/triaxial", ["(6, 6, 6)", "(5, 5, 5)"], ["-20 % * L", "0"], ["{ increments = 40 }", ""], [
        "packing_friction = packed_with",
        more,
      ], [/param.*/, ""]) +
        "probe p = -mean(stress.xx + stress.yy + stress.zz) / 3",
    );
  const [dense, again, other, loose] = [
    "packing_friction = 0 deg",
    "packing_friction = 0 deg",
    "packing_friction = 0 deg, seed = 2",
    "seed = 1",
  ].map((own) => packed(own).of);
  assertEquals(dense("voids"), again("voids")), assertNotEquals(dense("voids"), other("voids"));
  assertNear(dense("p")[0], 1e5, 2e-3), assertNear(loose("p")[0], 1e5, 2e-3);
  // The random close and the random loose packing of spheres fill 0.64 and 0.56.
  assertAlmostEquals(dense("voids")[0], 0.36, 0.02), assertAlmostEquals(loose("voids")[0], 0.44, 0.02);
});

const POURED = box(
  "8, 8, 8",
  `periodic left, right
  fix u on front, back, bottom
  load gravity = (0, 0, -9.81 m/s^2)
  initial velocity = (y, z, -x) * 100 / 1 s
  time { step = 1 ms, until = 10 ms }
  probe ledger = energy
  probe way = mean(u)`,
  ", packing = random, radius = 0.4 mm, radius_spread = 0.3",
).replace("2.2e6", "220").replace("1.9e6", "190");

Deno.test("colliding grains lose only what friction takes, whatever the threads or a checkpoint", () => {
  assertHolds(`${POURED}\nintegrator leapfrog { courant = 0.2 }
    expect final(ledger.damped) > 0.2 * ledger.kinetic(0)
    expect final(ledger.numerical) == 0 within 0.02 * ledger.kinetic(0)`);
  assertRepeats(POURED, 4);
});

Deno.test("grains that overlap at the start, or have no room, are told of", () => {
  const run = "time { until = 1 us }";
  assertTold(
    box("2, 2, 2", run, ", radius = 0.55 mm"),
    /the grain at \(0.0015, .* overlapping the one at .* by 18.2 % of its radius/,
  );
  assertTold(box("1, 1, 1", `${run}\nfix u on bottom`, ", radius = 0.55 mm"), /overlapping a wall/);
  assertTold(box("4, 4, 4", run, ", radius = 0.5 mm, packing = random"), /only \d+ of 64 grains find room/);
  assertTold(box("2, 4, 4", `${run}\n${PERIODIC}`), /from both sides of the periodic box/);
  assertTold(box("2, 2, 2", `${run}\nfix u on top\nload pressure = 1 kPa on top`), /a support holds this face/);
  assertTold(box("2, 2, 2", run, ", density = 1 kg/m^3"), /follows from their packing/);
});

Deno.test("P1: Biot's modulus, and the share of a load that sealed water takes", () => {
  for (const [porosity, biot, modulus] of [[0.375, 0.976, 179.5e6], [0.427, 0.983, 167.9e6]]) {
    const { of } = solved(`physics solid
      physics pore_fluid
      coupling biot { inertia = false }
      mesh box { size = (1 m, 1 m, 1 m), cells = (1, 1, 1), element = hex20 }
      material a { bulk = ${
      (1 - biot) * 330
    } MPa, poisson = 0.2, porosity = ${porosity}, grain_bulk = 0.33 GPa, fluid_bulk = 0.1 GPa, mobility = 1e-9 m^2/(Pa*s) }
      fix u.x on left
      fix u.y on front
      fix u.z on bottom
      load pressure = 1 kPa * t / 1 s on right, back, top
      time { step = 1 s, until = 1 s }
      probe pore = mean(p)
      probe squeeze = -mean(strain.xx + strain.yy + strain.zz)`);
    assertNear(of("pore")[1] / of("squeeze")[1] / biot, modulus, 1e-3);
    if (biot === 0.976) assertNear(of("pore")[1] / 1e3, 0.9792, 5e-3);
  }
});

const LATTICE = `grains { ${CONTACT}, radius = 0.5 mm, count = 27 }`;

Deno.test("P2: an element with the lattice at its points gives the lattice's stress, and turns it with itself", () => {
  const element = (physics: string, motion: string) =>
    `${physics}
     mesh box { size = (1 m, 1 m, 1 m), cells = (1, 1, 1), element = hex20 }
     material a: ${physics.includes("fluid") ? LATTICE.replace("}", ", mobility = 1e-9 m^2/(Pa*s) }") : LATTICE}
     fix u = ${motion} - (x, y, z) on outline
     analysis static
     probe s = mean(stress)
    `;
  assertHolds(`${element("physics solid { kinematics = finite }\nphysics pore_fluid", "0.9999 * (x, y, z)")}
    fix p = 0 on outline
    expect final(s.xx) == -220044 Pa within 0.1 %
    expect final(s.zz) == -220044 Pa within 0.1 %`);
  assertHolds(
    `${element("physics solid { kinematics = finite }", "(0.9999 * 0.8 * x - 0.6 * y, 0.9999 * 0.6 * x + 0.8 * y, z)")}
    expect final(s.xx) == -220000 Pa * 0.64 within 0.1 %
    expect final(s.xy) == -220000 Pa * 0.48 within 0.1 %`,
  );
});

Deno.test("a cell in a specimen or in a fault is the cell of `method dem`", () => {
  assertHolds(`physics specimen
    material a: ${LATTICE}
    load pressure = 220044 Pa
    analysis static
    probe e = strain.yy
    expect final(e) == -1e-4 within 0.2 %`);
  assertHolds(`physics fault { thickness = 1 cm }
    material a: ${LATTICE}
    fix u = (0, 0, -1 um)
    analysis static
    probe across = stress.zz
    expect final(across) == -220000 Pa within 0.01 %`);
});

Deno.test("grains that are crushed, pulled or pushed out of their box are told of", () => {
  const box = (stiffness, cells, rest) =>
    `physics solid
    mesh box { size = (0.1 m, 0.1 m, 0.1 m), cells = (${cells}, ${cells}, ${cells}) }
    method dem
    material s: grains {
      grain_density = 2700 kg/m^3, normal_stiffness = ${stiffness}, shear_stiffness = ${stiffness}, friction = 30 deg
    }
    fix u.z on bottom
    ${rest}`;
  assertTold(box("1 N/m", 1, "load gravity = (0, 0, -1 gn)\ntime { step = 10 ms, until = 1 s }"), /is crushed/);
  assertTold(box("1 MN/m", 2, "load pressure = -1 kPa on top\nanalysis static"), /cannot bear a pull/);
  assertTold(box("1 MN/m", 2, "load pressure = 1 kPa on right\nanalysis static"), /out of the opposite face/);
});

Deno.test("a side that cannot keep up with its pressure is warned of", () => {
  const pressed = (pace: number) =>
    box(
      "3, 3, 3",
      `fix u.x on left, right
      fix u.y on front, back
      fix u.z on bottom
      load pressure = 1 MPa * (1 + ramp(t, 0.2 ms)) on top
      time { until = 0.2 ms }
      probe borne = -mean(stress.zz)`,
      `, packing_pressure = 1 MPa, pace = ${pace}`,
    );
  assertTold(pressed(1e-6), /warning.*lagged behind its pressure/);
  const { run, probes } = simulate(pressed(0.01));
  assertEquals(run.warnings, []);
  assertNear(probes.borne!.final, 2e6, 0.02);
});
