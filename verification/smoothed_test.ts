/** Smoothed particles for solids. */
import { assertAlmostEquals, assertEquals } from "@std/assert";
import { assertHolds, assertRepeats, assertTold } from "../testing/models.ts";
import { assertNear, example, solved } from "../testing/soils.ts";

const square = (cells: number, method: string, more = "") =>
  `units none
   physics solid
   mesh rectangle { size = (${cells}, ${cells}), cells = (${cells}, ${cells})${more} }
   method sph { artificial_viscosity = 0, ${method} }
  `;
const ELASTIC = "material a { density = 1, shear = 1, poisson = 0.25 }";

Deno.test("S1: the sums of the cubic kernel on a square lattice", () => {
  // A plain gradient is A times the true one, viscosity takes the Laplacian, and drag the sum of the weights.
  assertHolds(`${square(11, "gradient = plain")}${ELASTIC}
    initial velocity = (1e-9 * x, 0)
    time { step = 1e-3, until = 1e-3 }
    probe A = strain.xx / 1e-12 at (5.5, 5.5)
    expect final(A) == 0.990793 within 1e-6`);
  assertHolds(`${square(11, "gradient = plain")}material a: fluid { density = 1, bulk = 1e-9, viscosity = 1 }
    initial velocity = (x^2 + y^2, 0)
    time { until = 1e-9 }
    probe laplacian = acceleration.x at (5.5, 5.5)
    expect laplacian(0) == 3.963172 within 1e-6`);
  assertHolds(`units none
    physics shallow_flow
    mesh rectangle { size = (11, 11), cells = (11, 11) }
    method sph { smoothing_factor = 1.2 }
    material a: fluid {}
    initial depth = 1
    time { until = 1e-9 }
    probe total = depth at (5.5, 5.5)
    expect total(0) == 0.999757 within 1e-6`);
});

Deno.test("S1: the corrected gradient of x + y is exact on a scattered cloud, at its edges too", () => {
  for (const kernel of ["cubic", "wendland", "gaussian"]) {
    assertHolds(`${square(12, `kernel = ${kernel}`, ", map = (x + 0.3 * sin(37 * x * y), y + 0.3 * cos(53 * x + y^2))")}
      material a { density = 1, shear = 1e-30, poisson = 0 }
      initial velocity = 1e-6 * (x + y, 0)
      time { step = 1e-6, until = 1e-6 }
      probe worst = max(abs(strain.xx / 1e-12 - 1) + abs(2 * strain.xy / 1e-12 - 1))
      expect final(worst) < 1e-10`);
  }
});

const sheared = (material: string, held: string, end: number, start = "") =>
  `physics solid
   mesh rectangle { size = (1 m, 1 m), cells = (12, 12) }
   method sph
   material a${material}
   let γ(t) = t / 1 s
   fix u = (γ(t) * y, 0) ${start} where ${held}
   initial velocity = (y / 1 s, 0)
   time { until = ${end} s }
   probe s = mean(stress) where max(abs(x - 0.5 m), abs(y - 0.5 m)) < 0.25 m
  `;
const FRAME = "max(abs(x - 0.5 m), abs(y - 0.5 m)) > 0.25 m";

Deno.test("S2: simple shear, of a free patch in a frame and of single points", () => {
  const elastic = " { density = 2000 kg/m^3, shear = 5 MPa, poisson = 0.3 }";
  assertHolds(`${sheared(elastic, FRAME, 0.01)}
    expect s.xy(2 ms) == 10 kPa within 1.5 %
    expect final(s.xy) == 50 kPa within 1.5 %`);
  assertHolds(`${sheared(elastic, "y < 1 m", 1)}
    expect final(s.xy) == 5 MPa * sin(1) within 0.5 %
    expect final(s.xx) == 5 MPa * (1 - cos(1)) within 0.5 %`);
  // Only in 3-D can a strain give the same pressure all round.
  assertHolds(`physics solid
    mesh box { size = (1 m, 1 m, 1 m), cells = (4, 4, 4) }
    method sph
    material a: drucker_prager { density = 2000 kg/m^3, shear = 5 MPa, bulk = 100 MPa, cohesion = 5 kPa, friction = 30 deg, fit = outer }
    let squeezed = -(x, y, z) / 3000
    initial u = squeezed
    fix u = squeezed + (y * t / 1 s, 0, 0) where y < 1 m
    time { until = 0.1 s }
    probe p = -mean(stress.xx + stress.yy + stress.zz) / 3
    probe root = mean(sqrt(((stress.xx - stress.yy)^2 + (stress.yy - stress.zz)^2 + (stress.zz - stress.xx)^2) / 6 + stress.xy^2))
    expect final(p) == 100 kPa within 0.01 %
    expect final(root) == 75.28 kPa within 0.5 %`);
});

Deno.test("S3: a confining pressure acts on the first two rows, and is balanced by the same stress", () => {
  assertHolds(`${square(12, "gradient = plain")}${ELASTIC}
    load pressure = 1 on outline
    time { until = 1e-6 }
    probe first = acceleration.y at (6.5, 0.5)
    probe second = acceleration.y at (6.5, 1.5)
    probe deeper = max(norm(acceleration)) where 2 < x < 10 and 2 < y < 10
    expect first(0) == 0.9338 within 0.001
    expect second(0) == 0.0570 within 0.001
    expect deeper(0) < 1e-12`);
  assertHolds(`${square(8, "drag = 0.2")}${ELASTIC}
    load pressure = 1e-4 on outline
    time { until = 200 }
    probe worst = max(abs(stress.xx + 1e-4) + abs(stress.xy))
    expect final(worst) < 1e-7`);
});

Deno.test("S5: steady shear of the μ(I) law", () => {
  assertHolds(`physics specimen
    material a: mu_i {
      density = 2500 kg/m^3, young = 100 MPa, poisson = 0.3, grain_diameter = 1 mm
      static_friction_coefficient = 0.38, limit_friction_coefficient = 0.64, reference_inertial_number = 0.279
    }
    stage press {
      load pressure = 1 kPa
      analysis static
    }
    stage flow {
      load stress.xy = tan(25 deg) * 1 kPa
      analysis static { increments = 10, until = 1 ms }
    }
    probe γ = 2 * strain.xy
    expect (final(γ) - γ(0.5 ms)) / 0.5 ms * 1 mm * sqrt(2500 kg/m^3 / 1 kPa) == 0.1386 within 0.5 %`);
});

Deno.test("X1: a band takes its fracture energy at any spacing, in a specimen and among particles", () => {
  const material =
    "material a: cohesive_band { density = 2400 kg/m^3, young = 30 GPa, poisson = 0, tensile_strength = 3 MPa, fracture_energy = 60 J/m^2";
  for (const [size, last] of [[0.01, 0.004], [0.005, 0.008]]) {
    assertHolds(`physics specimen
      ${material}, band_spacing = ${size} m }
      fix strain.xx = ${last} * t / 1 s
      fix strain.yy, strain.zz, strain.xy, strain.yz, strain.xz = (0, 0, 0, 0, 0)
      analysis static { increments = 880, until = 1.1 s }
      probe pull = stress.xx
      expect peak(pull) == 3 MPa within 1e-6 %
      expect pull(0.99 s) > 0
      expect pull(1 s) == 0 within 1 Pa
      expect mean(pull, 0, 1 s) * ${last} * ${size} m == 60 J/m^2 within 1 %`);
    assertHolds(`physics solid
      mesh rectangle { size = (4, 4) * ${size} m, cells = (4, 4) }
      method sph
      ${material} }
      fix u = (x + y) * (1, 1) * ${last} * t / 1 ms where y < 1 m
      time { until = 0.6 ms }
      probe lost = energy.damped / (16 * ${size} m * 1 m)
      probe crack = mean(plastic_strain.xy / plastic_strain.xx) where t > 0.1 ms
      expect final(lost) == 60 J/m^2 within 1 %
      expect final(crack) == 1 within 1e-6`);
  }
});

Deno.test("X2: a block stays on a gentle slope, slides on another block, and turns under a moment", () => {
  assertAlmostEquals(
    solved(example("smoothed/block", ["100 MPa", "10 MPa"]), "slope=15 deg", "μ=0.5").of("way").at(-1)!,
    0,
    1e-3,
  );
  assertHolds(`physics solid
    mesh base: rectangle { size = (2 m, 0.2 m), cells = (10, 1) }
    mesh upper: rectangle { origin = (0.1 m, 0.2 m), size = (0.8 m, 0.2 m), cells = (8, 2) }
    method sph
    material stone: rigid { density = 300 kg/m^3, young = 10 MPa, friction = 16.699 deg }
    fix u in base
    load gravity = 9.81 m/s^2 * (sin(30 deg), -cos(30 deg))
    time { until = 0.5 s }
    probe way = mean(u.x) in upper
    probe held = reaction.y in base
    expect final(way) == 0.2945 m within 2 %
    expect final(held) == 300 kg/m^3 * 0.56 m^3 * 9.81 m/s^2 * cos(30 deg) within 1 %`);
  // A free block keeps its angular momentum, with the inertia of a solid one.
  assertHolds(`physics solid
    mesh box { size = (1 m, 1 m, 1 m), cells = (3, 3, 3), origin = -(1, 1, 1) * 0.5 m }
    method sph
    material stone: rigid { density = 1 kg/m^3, young = 1 kPa, friction = 0 deg }
    load source = 1 N/m^4 * (-y, x, 0) * heaviside(0.01 s - t)
    time { step = 0.1 ms, until = 0.02 s }
    probe spin = mean(x * velocity.y - y * velocity.x) / mean(x^2 + y^2)
    expect final(spin) == 0.01 / 1 s * (4 / 27) / (1 / 6) within 1 %`);
});

Deno.test("a column at rest bears on its floor with its weight, and still water with its depth", () => {
  for (const floor of ["fix u.y on bottom", "coupling contact on bottom"]) {
    assertHolds(`physics solid
      mesh rectangle { size = (0.4 m, 1 m), cells = (4, 10) }
      method sph { drag = 0.1 }
      material a { density = 2000 kg/m^3, young = 10 MPa, poisson = 0.3 }
      fix u.x on left, right
      ${floor}
      load gravity = (0, -10 m/s^2)
      time { until = 0.4 s }
      probe floor = reaction.y on bottom
      probe lateral = reaction.x on left
      probe sag = -u.y at (0.25 m, 0.95 m)
      probe ledger = energy
      expect final(floor) == 8 kN within 0.1 %
      ${
      // A contact pushes at the centres of the first row, whose stress is then rough.
      !floor.startsWith("fix") ? "" : `expect final(lateral) == 0.3 / 0.7 * 10 kN within 3 %
        expect final(ledger.numerical) == 0 within 0.03 * final(ledger.input)
        expect final(sag) == 10 kPa * 1 m / (10 MPa * 0.7 / (1.3 * 0.4)) within 2 %`}`);
  }
  assertHolds(`physics solid
    physics pore_fluid in bed
    mesh rectangle { size = (0.1 m, 0.8 m), cells = (4, 32) }
    method sph { artificial_viscosity = 1 }
    material water: fluid { density = 1000 kg/m^3, bulk = 2 MPa }
    material gravel { young = 5 MPa, poisson = 0.3, grain_density = 2650 kg/m^3, porosity = 0.4, hydraulic_conductivity = 0.05 m/s, fluid_bulk = 2 MPa }
    region lake { material = water }
    region bed where y < 0.5 m { material = gravel }
    fix u.x on left, right
    fix u on bottom
    load gravity = (0, -9.81 m/s^2) * ramp(t, 0.2 s)
    time { step = 5 ms, until = 0.5 s }
    probe pore = p at (0.05 m, 0.225 m)
    probe skeleton = -effective_stress.yy at (0.05 m, 0.225 m)
    expect mean(pore, 0.4 s, 0.5 s) == 9810 Pa/m * 0.575 m within 5 %
    expect mean(skeleton, 0.4 s, 0.5 s) == 0.6 * 1650 kg/m^3 * 9.81 m/s^2 * 0.275 m within 10 %`);
});

Deno.test("a free body keeps both its momenta as it spins and rings", () => {
  for (const [kinematics, law] of [["small", "elastic"], ["finite", "neo_hookean"]]) {
    const { of } = solved(`units none
      physics solid { kinematics = ${kinematics} }
      mesh box { size = (3, 2, 1), cells = (9, 6, 3) }
      method sph { kernel = ${law === "elastic" ? "cubic" : "wendland"} }
      material a: ${law} { density = 1, young = 400, poisson = 0.3 }
      initial velocity = (-y, x + 0.1 * x^2, 0.3 * x) / 2
      time { until = 1 }
      probe p = mean(velocity.y)
      probe l = mean((x + u.x) * velocity.y - (y + u.y) * velocity.x)`);
    assertNear(of("p").at(-1)!, of("p")[0]!, 1e-12), assertNear(of("l").at(-1)!, of("l")[0]!, 1e-3);
  }
});

Deno.test("artificial stress takes its share from a tension, and none from a pressure", () => {
  const pull = (strain: number, share: number) =>
    solved(`${square(10, `gradient = plain, artificial_stress = ${share}`)}${ELASTIC}
      initial u = (${strain} * x, 0)
      fix u.x on left
      time { until = 1e-9 }
      probe wall = reaction.x on left`).of("wall")[0]!;
  assertEquals(pull(-1e-6, 0.5), pull(-1e-6, 0));
  assertEquals(0.5 < pull(1e-6, 0.5) / pull(1e-6, 0) && pull(1e-6, 0.5) / pull(1e-6, 0) < 0.8, true);
});

Deno.test("threads and a checkpoint change no bit", () => {
  assertRepeats(
    `physics solid
    mesh soil: rectangle { size = (0.4 m, 0.2 m), cells = (40, 20) }
    mesh post: rectangle { origin = (0.4 m, 0), size = (0.04 m, 0.1 m), cells = (4, 10) }
    method sph
    material sand: hypoplastic { density = 1800 kg/m^3, young = 1 MPa, confinement = 10 kPa, friction = 30 deg, initial_pressure = 1 kPa }
    material stone: rigid { density = 2500 kg/m^3, young = 1 MPa, friction = 20 deg }
    region soil { material = sand }
    region post { material = stone }
    fix u on soil.bottom
    load gravity = (0, -9.81 m/s^2)
    initial velocity = (1 m/s, 0) in soil
    stage first { time { step = 2 ms, until = 6 ms } }
    stage second { time { step = 2 ms, until = 12 ms } }
    probe way = mean(u) in post
    probe s = mean(stress)`,
    4,
  );
});

Deno.test("what smoothed particles cannot do is said", () => {
  const model = (more: string) => `${square(6, "")}\n${more}\ntime { until = 1 }`;
  assertTold(model(`${ELASTIC}\nperiodic left, right`), /does not take periodic/);
  assertTold(model(`${ELASTIC}\nintegrator bathe`), /use `leapfrog`/);
  assertTold(model(`${ELASTIC}\ncoupling contact on bottom where x < 2`), /the ground is a plane/);
  assertTold(
    model("material a: rigid { density = 1, young = 1, friction = 0 deg }\nfix u where x < 2"),
    /part of a rigid block/,
  );
  assertTold(
    model(
      "material a: cohesive_band { density = 1, young = 1, poisson = 0, tensile_strength = 1, fracture_energy = 0.1 }",
    ),
    /more energy than its band/,
  );
  assertTold(
    model(`${ELASTIC}\ninitial velocity = (-1e3 * x, 0)\nload source = (log(0.5 - t), 0)`),
    /at t = .* the particle/,
  );
  assertTold(
    model("material a: fluid { density = 1, bulk = 1 }").replace(/method.*/, ""),
    /`fluid` is no law for `method fem`/,
  );
});

Deno.test("uneven rows of particles are told of", () => {
  const column = (more) =>
    `physics solid
    mesh rectangle { size = (1 m, 1 m), cells = (4, 4), ${more} }
    method sph
    material s { density = 2000 kg/m^3, young = 10 MPa, poisson = 0.3 }
    time { step = 1 ms, until = 1 ms }`;
  assertTold(column("element = tri3"), /error.* even rows/);
  assertTold(column("map = (x * (1 - 0.7 * y / 1 m), y)"), /warning.* evenly spaced/);
});
