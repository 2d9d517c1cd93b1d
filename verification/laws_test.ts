// The laws at a point. Check numbers are those of the method notes.
import { assert, assertAlmostEquals, assertEquals, assertGreater, assertLess } from "@std/assert";
import { BEHAVIOURS } from "../compiler/laws/mod.ts";
import { namesOf } from "../language/catalog/entry.ts";
import { lawsOf } from "../language/catalog/materials.ts";
import { lawAt } from "../testing/laws.ts";
import { assertHolds, seeded, simulate } from "../testing/models.ts";

const AXES = [0, 1, 2];
const tensor = (entry) => AXES.map((i) => AXES.map((j) => entry(i, j)));
const total = (term) => AXES.reduce((sum, i) => sum + term(i), 0);
const times = (a, b) => tensor((i, j) => total((k) => a[i][k] * b[k][j]));
const shifted = (a, by) => tensor((i, j) => a[i][j] + by * (i === j));
const diagonal = (values) => tensor((i, j) => i === j ? values[i] : 0);
const transposed = (a) => tensor((i, j) => a[j][i]);
const largest = (a) => Math.max(...a.flat().map(Math.abs));
const assertNear = (actual, expected, tolerance) =>
  assertLess(
    Math.max(...[actual].flat(3).map((value, i) => Math.abs(value - [expected].flat(3)[i]))),
    tolerance,
    `${actual} for ${expected}`,
  );

function rotation(random, dimension) {
  return [[0, 1], [1, 2], [0, 2]].slice(0, dimension === 3 ? 3 : 1).map(([p, q]) => {
    const angle = 7 * random();
    return tensor((i, j) =>
      [p, q].includes(i) && [p, q].includes(j)
        ? (i === j ? Math.cos(angle) : Math.sign(i - j) * Math.sin(angle))
        : +(i === j)
    );
  }).reduce(times);
}

/** From the greatest down, by the trigonometric solution of the cubic. */
function principal(a) {
  const mean = total((i) => a[i][i]) / 3, s = shifted(a, -mean), square = times(s, s);
  const radius = Math.hypot(...s.flat()) / Math.sqrt(6);
  const angle = Math.acos(Math.max(-1, Math.min(1, total((i) => times(square, s)[i][i]) / 6 / radius ** 3 || 0))) / 3;
  return AXES.map((i) => mean + 2 * radius * Math.cos(angle - 2 * Math.PI * i / 3));
}

Deno.test("each law of the catalog has its code", () =>
  assertEquals(Object.keys(BEHAVIOURS).sort(), namesOf(lawsOf("solid")).sort()));

Deno.test("check 1: the stress and the block A{v, b} of two energies", () => {
  const gradient = shifted([[1.1, 0.2, 0], [-0.1, 0.8, 0.15], [0.05, 0, 0.95]], -1), v = [1, 2, -1], b = [0.5, -1, 3];
  const second = "(I2 * I3^(-2/3) - 3)";
  // deno-fmt-ignore
  const cases = [
    ["neo_hookean { lame = 3, shear = 2, volumetric = quadratic }", 0.16984755,
      [0.0707474, 0.1128311, 0.1120659, 0.3323132, -1.3277223, 0.2719835, 0.0159506, 0.4622719, -0.6214833],
      [-8.0073723, -2.3729423, 8.0649729, -2.7559868, -22.1560206, 20.6866290, 8.9007062, 21.8009400, -30.6727238]],
    [`hyperelastic { energy = I1 * I3^(-1/3) - 3 + 0.5 * ${second} + 0.25 * ${second}^2 + 5 * (J - 1)^2 }`, 0.31435198,
      [-0.1891937, 0.1468289, 0.1828634, 0.6558853, -2.7883093, 0.5364879, -0.0198606, 0.9305362, -1.3597151],
      [-14.6445579, -2.9206277, 13.9845321, -6.3448404, -53.5393972, 43.6675029, 16.0524675, 48.5783150, -61.9765505]],
  ];
  for (const [material, ...expected] of cases) {
    const { energy, stress, tangent } = lawAt(material, "finite")(gradient);
    assertNear(
      [energy, stress, tensor((i, k) => total((j) => total((l) => tangent(i, j, k, l) * v[j] * b[l])))],
      expected,
      1e-6,
    );
  }
});

const kirchhoff = ({ stress }, gradient, kinematics) =>
  kinematics === "small" ? stress : times(stress, transposed(shifted(gradient, 1)));

for (const kinematics of ["small", "finite"]) {
  const returned = (material, strains) => {
    const gradient = diagonal(kinematics === "small" ? strains : strains.map(Math.expm1));
    const answer = lawAt(material, kinematics)(gradient);
    return [AXES.map((i) => kirchhoff(answer, gradient, kinematics)[i][i]), answer.state.at(-1)];
  };

  Deno.test(`P13 check 2, at ${kinematics} strain: the returns to the cone and to its apex, and a viscous one`, () => {
    const soil =
      "drucker_prager { young = 1e4, poisson = 0.3, cohesion = 10, friction = pi / 9, dilation = pi / 18, hardening_strain = 0.01, hardening_exponent = 5 }";
    const cases = [[[0.004, -0.008, 0], [-21.0250, -68.1129, -36.7209, 0.0042750]], [[0.006, 0.004, 0.003], [
      30.1196,
      30.1196,
      30.1196,
      0.0058335,
    ]]];
    for (const [strains, expected] of cases) {
      assertNear(returned(soil, strains).flat().map((value, i) => value / expected[i]), [1, 1, 1, 1], 1e-4);
    }
    for (const [viscosity, expected] of [[", viscous_time = 500, viscous_exponent = 0.5", 19.0859], ["", 5.7735]]) {
      assertAlmostEquals(
        returned(`von_mises { young = 1e4, poisson = 0.3, yield_stress = 10${viscosity} }`, [0.01, -0.01, 0])[0][0],
        expected,
        1e-4 * expected,
      );
    }
  });

  Deno.test(`I5, at ${kinematics} strain: Mohr–Coulomb returns to a face, both edges and the apex`, () => {
    // deno-fmt-ignore
    const cases = [
      [[-10, -40, -100], [-27.224, -40, -82.776], [-30.873, -43.791, -91.764]],
      [[-10, -12, -100], [-23.814, -23.814, -74.372], [-29.264, -29.264, -87.802]],
      [[-10, -98, -100], [-29.793, -89.104, -89.104], [-32.823, -96.570, -96.570]],
      [[30, 25, 20], [10.723, 10.723, 10.723], [10.723, 10.723, 10.723]],
    ];
    for (const [trial, ...expected] of cases) {
      [0, 10].forEach((dilation, i) => {
        const soil =
          `mohr_coulomb { young = 1800, poisson = 0.3, cohesion = 5, friction = 25 * pi / 180, dilation = ${dilation} * pi / 180 }`;
        const order = [1, 2, 0], strains = order.map((a) => (1.3 * trial[a] - 0.3 * total((b) => trial[b])) / 1800);
        assertNear(returned(soil, strains)[0], order.map((a) => expected[i][a]), 0.001);
      });
    }
  });
}

Deno.test("P13 check 3: the strength of an unconfined specimen in plane strain", () => {
  for (
    const [dilation, strain, strength] of [[45, 0.01, 0.041421], [0, 0.01, 0.039564], [45, -0.03, -0.241421], [
      0,
      -0.03,
      -0.189564,
    ]]
  ) {
    assertHolds(`physics specimen { kinematics = finite }
      material a: drucker_prager { young = 100 MPa, poisson = 0.3, cohesion = 50 kPa, friction = 45 deg, dilation = ${dilation} deg }
      fix strain.zz = 0\nfix strain.yy = ${strain}\nanalysis static { increments = 100 }
      probe axial = J * stress.yy\nprobe volume = J
      expect final(axial) == ${strength} MPa within 1 %${
      strain < 0 && dilation ? "\nexpect final(volume) == 1.138 within 0.001" : ""
    }`);
  }
});

Deno.test("I5: triaxial and unconfined strength, and the same in extension", () => {
  for (const [cell, strain, strength] of [[20, -0.1, 64.975], [0, -0.1, 15.697], [64.975, 0.1, 20]]) {
    assertHolds(
      `physics specimen\nmaterial a: mohr_coulomb { bulk = 1.5 MPa, poisson = 0.3, cohesion = 5 kPa, friction = 25 deg }
      stage a { load pressure = ${cell} kPa\nanalysis static }\nstage b { fix strain.zz = ${strain}\nanalysis static { increments = 7 } }
      probe axial = -stress.zz\nexpect final(axial) == ${strength} kPa within 0.1 %`,
    );
  }
});

Deno.test("specimens meet closed forms: simple shear, compaction, a cycle with hardening, softening, and relaxation", () => {
  const models = [
    `{ kinematics = finite }\nmaterial a: neo_hookean { shear = 2, lame = 3 }\nfix strain.xx, strain.yy, strain.zz, strain.yz, strain.xz = 0
      fix strain.xy = 1.5\nanalysis static\nprobe s = stress\nprobe F = deformation_gradient
      expect final(s.xy) == 6 within 1e-9\nexpect final(s.xx) == 18 within 1e-9\nexpect final(F.xy) - final(F.yx) == 3 within 1e-12`,
    // The final settlement of Navas et al.'s column of 10 m under 8 MPa.
    ...[["ehlers_eipper", "porosity = 0.42", 1.37416], ["neo_hookean", "", 1.52672]].map(([law, more, settlement]) =>
      `{ kinematics = finite }\nmaterial a: ${law} { lame = 29, shear = 7, ${more} }\nfix strain.xx, strain.yy = 0\nload stress.zz = -8
      analysis static\nprobe sunk = 10 * (1 - J)\nexpect final(sunk) == ${settlement} within 1e-5`
    ),
    `\nmaterial a: von_mises { young = 200, poisson = 0.3, yield_stress = 1, hardening = 20 }
      load stress.xx = if t <= 1 then 2 * t else 2 - 5 * (t - 1)\nanalysis static { increments = 8, until = 2 }
      probe e = strain.xx\nprobe sum = equivalent_plastic_strain\nprobe p = plastic_strain.yy
      expect e(1) == 2 / 200 + 1 / 20 within 1e-9\nexpect final(e) == -3 / 200 within 1e-9\nexpect final(sum) == 0.1 within 1e-9\nexpect p(1) == -0.025 within 1e-9`,
    `\nmaterial a: von_mises { young = 200, poisson = 0.3, yield_stress = 1, hardening = -20 }\nfix strain.xx = 0.1 * t
      analysis static { increments = 10, until = 1 }\nprobe s = stress.xx
      expect s(0.2) == (1 - 20 * 0.02) / (1 - 20 / 200) within 1e-9\nexpect final(s) == 0 within 1e-9`,
    // In shear the overstress decays in the time μτ_y/(√2 G).
    `\nmaterial a: von_mises { shear = 100, poisson = 0.3, yield_stress = sqrt(3), viscous_time = 100 * sqrt(2) }
      fix strain.xy = 0.015\nanalysis static { increments = 2000, until = 1 }\nprobe s = stress.xy\nexpect final(s) == 1 + 2 / exp(1) within 0.001`,
  ];
  for (const text of models) assertHolds(`units none\nphysics specimen ${text}`);
});

Deno.test("a specimen that is loaded past its strength stops there, and says how far it came", () => {
  const { run: { failure }, probes } = simulate(
    `physics specimen\nmaterial a: von_mises { young = 200 GPa, poisson = 0.3, yield_stress = 300 MPa }
    load stress.zz = 400 MPa\nanalysis static { increments = 10 }\nprobe s = stress.zz as MPa`,
  );
  assertEquals(failure.code, "no-balance");
  assertAlmostEquals(Number(failure.message.match(/([\d.]+) %/)[1]), 75, 0.02);
  assertAlmostEquals(probes.s.final, 280, 1e-6);
});

const ELASTIC = "young = 100, poisson = 0.3";
const SOIL = `${ELASTIC}, cohesion = 1, friction = 0.5`;
const [SIN, COS] = [Math.sin(0.5), Math.cos(0.5)];
const deviation = (s) => Math.hypot(...s.map((value) => value - total((i) => s[i]) / 3));
const mises = (s) => Math.sqrt(1.5) * deviation(s);
const coulomb = (s) => (s[0] - s[2] + (s[0] + s[2]) * SIN) / (2 * COS);
const outer = (s) => (deviation(s) / Math.sqrt(2 / 3) * (3 - SIN) + 2 * SIN * total((i) => s[i])) / (6 * COS);
const plane = (s) =>
  (deviation(s) / Math.sqrt(2 / 3) * Math.sqrt(3 + 4 * (SIN / COS) ** 2) + SIN / COS * total((i) => s[i])) / 3;

/** Each with the strength that a stress needs, and the strength that it has at ε̄ and a gain in that. */
const LAWS = [
  [`elastic { ${ELASTIC} }`],
  [`neo_hookean { ${ELASTIC} }`],
  [`neo_hookean { ${ELASTIC}, volumetric = quadratic }`],
  [`ehlers_eipper { ${ELASTIC}, porosity = 0.6 }`],
  ["hyperelastic { energy = sum(n = 1..3, 20 / n * (I1 * J^(-2/3) - 3)^n) + 5 * (I2 / I3^(2/3) - 3) + 50 * log(J)^2 }"],
  [`von_mises { ${ELASTIC}, yield_stress = 1 }`, mises, () => 1],
  [`von_mises { ${ELASTIC}, yield_stress = 1, hardening = 10 }`, mises, (sum) => 1 + 10 * sum],
  [
    `von_mises { ${ELASTIC}, yield_stress = 1, viscous_time = 5, viscous_exponent = 0.3 }`,
    mises,
    (_, gain) => 1 + (5 * Math.sqrt(1.5) * gain) ** 0.3,
  ],
  [`drucker_prager { ${SOIL}, dilation = 0.5 }`, plane, () => 1],
  [
    `drucker_prager { ${SOIL}, dilation = -0.1, fit = outer, hardening = -2 }`,
    outer,
    (sum) => Math.max(0, 1 - 2 * sum),
  ],
  [
    `drucker_prager { ${SOIL}, dilation = 0.2, hardening_strain = 0.01, hardening_exponent = 4 }`,
    plane,
    (sum) => (1 + 100 * sum) ** 0.25,
  ],
  [`mohr_coulomb { ${SOIL}, dilation = 0.5 }`, coulomb, () => 1],
  [`mohr_coulomb { ${SOIL} }`, coulomb, () => 1],
  [`mohr_coulomb { ${SOIL}, dilation = 0.2, hardening = 5 }`, coulomb, (sum) => 1 + 5 * sum],
  [`mohr_coulomb { ${ELASTIC}, cohesion = 1, friction = 0 }`, (s) => (s[0] - s[2]) / 2, () => 1],
  [`mohr_coulomb { ${ELASTIC}, cohesion = 0, friction = 0.5 }`, coulomb, () => 0],
  [`snow { ${ELASTIC}, θ_c = 0.025, θ_s = 0.0075, ξ = 2 }`],
  [`cam_clay { ${ELASTIC}, p0 = 3, M = 1.2, β = 0.3, ξ = 0.5 }`],
];

for (const [index, [material, demand, strength]] of LAWS.entries()) {
  Deno.test(`exact tangent, objectivity, equal eigenvalues and admissible stress: ${material}`, () => {
    for (const kinematics of demand || index === 0 ? ["small", "finite"] : ["finite"]) {
      for (const dimension of [2, 3]) {
        const [law, random] = [lawAt(material, kinematics, dimension), seeded(index)];
        const active = (i, j) => i === j || Math.max(i, j) < dimension;
        let yielded = 0;
        for (let trial = 0; trial < 120; trial++) {
          const size = 0.002 + 0.12 * random() ** 2,
            noise = () => tensor((i, j) => active(i, j) ? size * (2 * random() - 1 - 0.4 * (i === j)) : 0);
          const [a, b] = noise().map((row, i) => row[i]),
            [axes, turn] = [rotation(random, dimension), rotation(random, dimension)];
          const isEqual = trial % 3 === 0, equal = [[a, a, b], [b, a, a], [a, a, a], [0, 0, 0]][trial / 3 % 4];
          const past = isEqual ? [] : law(noise()).state;
          const gradient = isEqual ? times(times(axes, diagonal(equal)), transposed(axes)) : noise();
          const answer = law(gradient, past);
          assert([answer.energy, answer.dissipated, ...answer.state, ...answer.stress.flat()].every(Number.isFinite));

          for (const [k, l] of AXES.flatMap((k) => AXES.map((l) => [k, l])).filter(([k, l]) => active(k, l))) {
            const [more, less] = [1e-7, -1e-7].map((step) =>
              law(tensor((i, j) => gradient[i][j] + step * (i === k && j === l)), past)
            );
            const [slopes, exact] = [
              (i, j) => (more.stress[i][j] - less.stress[i][j]) / 2e-7,
              (i, j) => active(i, j) ? answer.tangent(i, j, k, l) : 0,
            ].map(tensor);
            // With no cohesion, rest is the apex, where the stress has a corner.
            assertNear(exact, strength?.(0, 0) === 0 && largest(gradient) === 0 ? exact : slopes, 2e-4);
            if (answer.state.length === 0) {
              assertAlmostEquals((more.energy - less.energy) / 2e-7, answer.stress[k][l], 1e-5);
            }
          }

          const stress = kirchhoff(answer, gradient, kinematics);
          if (kinematics === "finite") {
            const turned = shifted(times(turn, shifted(gradient, 1)), -1), other = law(turned, past);
            assertNear([other.energy, other.state], [answer.energy, answer.state], 1e-11);
            assertNear(kirchhoff(other, turned, kinematics), times(times(turn, stress), transposed(turn)), 1e-10);
          }
          if (!demand) continue;
          const gain = answer.state.at(-1) - (past.at(-1) ?? 0);
          // The cubic loses half its digits at a double root.
          const excess = demand(principal(stress)) - strength(answer.state.at(-1), gain);
          assertLess(gain > 1e-12 ? Math.abs(excess) : excess, 1e-6);
          assertNear(law(gradient, answer.state, Infinity).stress, answer.stress, 1e-10);
          yielded += gain > 1e-12;
        }
        if (demand) assertGreater(yielded, 15);
      }
    }
  });
}
