/** The hypoplastic law, softening, and the fault point. */
import { assertAlmostEquals, assertEquals } from "@std/assert";
import { specimenLaw } from "../compiler/domain/substance.ts";
import { Report } from "../language/mod.ts";
import { assertHolds, assertTold, loadText, readyText } from "../testing/models.ts";
import { assertNear, example, solved } from "../testing/soils.ts";

const SAND = "young = 20 MPa, confinement = 100 kPa, friction = 30 deg";

Deno.test("H1: the constants from E, φ and ψ", () => {
  const cases = [[SAND, -66.667, -615.481, 654.341], [
    "young = 500 kPa, confinement = 100 kPa, friction = 15 deg",
    -1.6667,
    -283.44,
    2419.35,
  ]] as const;
  for (const [given, ...expected] of cases) {
    const { model } = readyText(`physics specimen\nmaterial a: hypoplastic { ${given} }\nanalysis static`);
    const { c1, c2, c4 } = specimenLaw(model, new Report())!.constants;
    [c1, c2, c4].forEach((own, i) => assertNear(own.value!, expected[i], 1e-4));
  }
});

Deno.test("H2: the rate does not matter, a dilatant sand swells by tan ψ, and elements agree", () => {
  const ratioAt = (...edits: [string, string][]) => solved(example("plasticity/hypoplastic", ...edits)).of("ratio");
  const [slow, fast] = [ratioAt(), ratioAt(["-1 % / 1 s", "-1 % / 1 ms"], ["20 s", "20 ms"])];
  slow.forEach((own, i) => assertAlmostEquals(fast[i], own, 1e-9));
  // Within an increment the path of the strain is straight, which errs in the second order.
  const [coarse, fine] = [1, 2].map((n) => ratioAt(["increments = 400", `increments = ${80 * n}`])[4 * n] - 2.3944);
  assertNear(coarse / fine, 4, 0.15);
  const { of } = solved(example("plasticity/hypoplastic", ["30 deg", "35 deg, dilation = 10 deg"]));
  assertNear(of("ratio").at(-1)!, Math.tan(62.5 * Math.PI / 180) ** 2, 1e-4);
  assertNear((of("volume_strain").at(-1)! - of("volume_strain").at(-21)!) / 0.01, Math.tan(Math.PI / 18), 1e-3);
  assertHolds(`physics solid { plane = axisymmetric }
    mesh rectangle { size = (1 m, 1 m), cells = (2, 2) }
    material a: hypoplastic { ${SAND} }
    fix u.y on bottom
    fix u.y = -1 cm on top
    load pressure = 100 kPa on right
    analysis static { increments = 20 }
    probe ratio = -mean(stress.yy) / 100 kPa
    expect final(ratio) == 2.3944 within 0.3 %`);
});

Deno.test("H3: dense and loose sand come to one critical state in simple shear", () => {
  for (const start of [0.8, 0.98]) {
    assertHolds(`physics specimen { kinematics = finite }
      material a: hypoplastic {
        ${SAND}, initial_pressure = 50 kPa, void_ratio = ${start}, least_void_ratio = 0.5
        p1 = 0.5, p2 = 0.5, p3 = -0.0005 / 1 kPa, q1 = 1, q2 = -0.4, q3 = -0.0001 / 1 kPa
      }
      load stress = [-50 kPa, -100 kPa, -50 kPa, 0, 0, 0]
      stage consolidate { analysis static { increments = 5 } }
      stage slide {
        fix strain.xx, strain.zz, strain.yz, strain.xz
        fix strain.xy = 9 * (t / 1 s)^2
        analysis static { increments = 150, until = 1 s }
      }
      probe friction = stress.xy / 100 kPa
      probe e = (1 + ${start}) * J - 1
      expect final(friction) == 0.6752 within 0.5 %
      expect final(e) == 0.9181 within 0.5 %`);
  }
});

Deno.test("H4: the viscous stress follows the rate of shear, whatever the ramp", () => {
  // It is over so soon that the frictional stress has no strain to change by.
  for (const rate of ["(1 - abs(s / T - 1))", "sin(pi * s / (2 * T))^2"]) {
    assertHolds(`physics specimen
      material a: hypoplastic { ${SAND}, A = -0.0008 s, m1 = 0.5, m2 = 0.001 s^2 }
      let T = 1e-10 s
      fix strain = [0, 0, 0, integral(s = 0..t, 50 / 1 s * ${rate}), 0, 0]
      analysis static { increments = 2000, until = 2 * T }
      probe τ = stress.xy
      expect peak(τ) == 11.075 kPa within 0.5 %
      expect final(τ) == 0 within 0.01 kPa`);
  }
});

Deno.test("cohesion and dilation fall off with the plastic strain", () => {
  assertHolds(`physics specimen
    material a: von_mises { young = 1 GPa, poisson = 0.3, yield_stress = 1 MPa, softening = 0.6, softening_strain = 2 % }
    fix strain.xx = 3 %
    analysis static { increments = 10 }
    probe left = stress.xx / 1 MPa - 0.6 * exp(-equivalent_plastic_strain / 2 %)
    expect final(left) == 0.4 within 1e-8`);
  // With α = √2 sin ψ/3, the volume grows by 3α/√(1 + 3α²) for each gain in ε̄.
  assertHolds(`physics specimen
    material a: drucker_prager { young = 1 GPa, poisson = 0.3, cohesion = 10 kPa, friction = 30 deg, dilation = 20 deg, fit = isochoric, dilation_strain = 1 % }
    fix strain.xx = -3 %
    analysis static { increments = 600 }
    probe swelling = plastic_strain.xx + plastic_strain.yy + plastic_strain.zz
    probe flow = equivalent_plastic_strain
    let α(e) = sqrt(2) / 3 * sin(20 deg * exp(-e / 1 %))
    expect final(swelling) == integral(e = 0..final(flow), 3 * α(e) / sqrt(1 + 3 * α(e)^2)) within 0.5 %`);
});

Deno.test("a law with a part missing is refused", () => {
  const specimen = (material: string) => `physics specimen\nmaterial a: ${material}\nanalysis static`;
  assertTold(specimen(`hypoplastic { ${SAND}, void_ratio = 0.8 }`), /no `least_void_ratio`/);
  assertTold(
    specimen("hypoplastic { young = 20 MPa, confinement = 100 kPa, friction = 10 deg }"),
    /so little friction/,
  );
  assertTold(specimen("mu_i { E = 1 MPa, ν = 0.3, μ_s = 0.4, μ_p = 0.6, I0 = 0.3, d = 1 mm }"), /needs a density/);
  assertTold(specimen("cohesive_band { E = 1 GPa, ν = 0, f_t = 1 MPa, G_f = 60 J/m^2 }"), /needs `band_spacing`/);
});

Deno.test("constants that can carry tension draw a warning", () => {
  const sand = (friction) =>
    `physics specimen
    material s: hypoplastic { young = 30 MPa, confinement = 100 kPa, friction = ${friction} deg, dilation = 10 deg }
    load pressure = 100 kPa
    analysis static`;
  assertTold(sand(37), /warning.* can carry tension/);
  assertEquals(loadText(sand(30)).diagnostics, []);
});
