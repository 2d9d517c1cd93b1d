/** The longer checks of smoothed particles, grains and pores. */
import { assertAlmostEquals, assertEquals } from "@std/assert";
import { assertHolds } from "../../testing/models.ts";
import { assertNear, example, solved } from "../../testing/soils.ts";

Deno.test("S4: the column with plain gradients, at the prototype's own step", () => {
  const step = 0.2 * 0.006 / Math.sqrt(840e3 / 2650);
  const { of } = solved(
    `${
      example("smoothed/collapse", ["method sph", "method sph { gradient = plain }"], [
        "step = 5 ms",
        `step = ${step} s`,
      ])
    }
    probe speed = mean(norm(velocity))`,
  );
  const last = (name: string) => of(name).at(-1)!;
  assertAlmostEquals(last("centre.x"), 0.132, 0.01),
    assertAlmostEquals(last("centre.y"), 0.0347, 0.003),
    assertAlmostEquals(last("top"), 0.097, 0.003);
  assertEquals([
    last("past_45cm") < 0.01,
    last("past_35cm") > 0.01,
    Math.min(...of("lowest")) > 0,
    last("speed") < 1e-3,
  ], [true, true, true, true]);
});

Deno.test("a quarter of a square column collapses alike along both its walls, under μ(I)", () => {
  assertHolds(`physics solid
    mesh box { size = (6 cm, 6 cm, 6 cm), cells = (8, 8, 8) }
    method sph
    material sand: mu_i { density = 1500 kg/m^3, E = 300 kPa, ν = 0.3, μ_s = 0.38, μ_p = 0.64, I0 = 0.279, d = 1 mm }
    fix u.x on left
    fix u.y on front
    fix u on bottom
    load gravity = (0, 0, -9.81 m/s^2)
    time { step = 10 ms, until = 0.5 s }
    probe centre = mean((x, y, z) + u)
    probe speed = mean(norm(velocity))
    expect final(centre.x) == final(centre.y) within 1 %
    expect final(centre.z) < 0.6 * 3 cm
    expect final(speed) < 5 % * peak(speed)`);
});

Deno.test("L2: the array of spheres on fine voxels", () => {
  const { of } = solved(example("grains/array"), "voxels=48");
  assertNear(of("k")[0], 0.01, 0.02), assertNear(of("pores")[0], 0.4769, 1e-3);
});

Deno.test("a random packing has the permeability of Kozeny and Carman", () => {
  // With the diameter from the count and the porosity. The law itself is good to about a fifth.
  assertHolds(
    example("grains/array", [
      /\{ solid.*/,
      `
    material a: grains {
      grain_density = 2700 kg/m^3, k_n = 1e3 N/m, k_t = 1e3 N/m, friction = 30 deg
      packing = random, count = 64, packing_pressure = 10 kPa
    }`,
    ], ["param voxels = 32", "let voxels = 64"]) + `
    let n = final(pores)
    expect final(k) == (6 * 8 * (1 - n) / (64 * pi))^(2 / 3) * n^3 / (180 * (1 - n)^2) within 20 %`,
  );
});

Deno.test("a loose sample in sealed shear first drives up its pore pressure", () => {
  const { of } = solved(
    example("grains/sealed_shear", ["step = 10 s, until = 100 s", "step = 2 s, until = 10 s"]),
    "packed_with=30 deg",
  );
  assertEquals([of("pore").at(-1)! > 1e3, of("normal").at(-1)! < 99e3, Math.abs(of("swelling").at(-1)!) < 0.0012], [
    true,
    true,
    true,
  ]);
});
