import { assert, assertEquals, assertMatch } from "@std/assert";
import * as fc from "fast-check";
import { DISK } from "../../api/files.ts";
import { hintsOf } from "../../api/editor/hints.ts";
import { Inputs } from "../../compiler/mod.ts";
import { EXAMPLES, MUTANTS } from "../../testing/examples.ts";
import { loadText } from "../../testing/models.ts";
import { render } from "../render.ts";
import { Analysis, Earlier } from "./analysis.ts";
import { complete } from "./completion.ts";
import { fixOf } from "./fixes.ts";
import { hover, signatureAt } from "./hover.ts";
import { referencesOf } from "./navigation.ts";
import { colours, folds, outline } from "./structure.ts";

const inputs = new Inputs(DISK);
const BODY = "physics solid\nmesh rectangle { size = (1 m, 1 m), cells = (2, 2) }\nanalysis modes\nlet L = 2 m\n";

/** The analysis of a text, and the offset of the `|` in it. */
function at(text, before = BODY) {
  return [
    new Analysis({ path: "m.dyn", text: before + text.replace("|", "") }, inputs),
    before.length + text.indexOf("|"),
  ];
}

Deno.test("completion goes by context", () => {
  for (
    const [text, wanted, unwanted] of [
      ["mat|", "material probe", "release young"],
      ["stage a {\n  |\n}", "release time", "mesh"],
      ["integrator |", "bathe rk4", "wave"],
      ["load wind: |", "pressure gravity", "L"],
      ["material a { ρ = 1 kg/m^3, |, poisson = 0.2 }", "young vs", "density poisson speed"],
      ["material a {\n  young = 1 GPa\n  po|", "poisson", "young"],
      ["material a { young = 30 |", "GPa psi", "m kN"],
      ["material a { density = 2 kg/|", "kg/m^3 g/cm^3", "Pa"],
      ["material a { young = 30 G|, poisson = 0 }", "GPa", "GN"],
      ["material a { young = 1 GPa }\nregion r { material = |", "a", "L"],
      ["material a: |", "von_mises hyperelastic", "L wave"],
      ["material a: mohr_coulomb { |", "cohesion friction young", "yield_stress energy"],
      ["material a: mohr_coulomb { friction = 30 |", "deg", "Pa"],
      ["material a: hyperelastic { energy = 1 Pa * |", "I1 J L", "stress"],
      ["newton { |", "tolerance cuts", "step"],
      ["method fem { mass = |", "lumped consistent", "L"],
      ["load force = (0, -3 |", "kN lbf", "Pa"],
      ["boundary pad = top where x < L\nfix u on left, |", "right top pad", "front L"],
      ["fix u.|", "x y", "z"],
      ["fix u |", "on where", "as"],
      ["probe s = stress.|", "xx xy", "yz"],
      ["probe s = stress.xx at (0, 0) as |", "MPa", "mm"],
      ["probe s = 2 * |", "velocity L sin", "material"],
      ["probe tip = u.x at (0, 0)\nexpect peak(|", "tip L", "young"],
      ["let f(a) = 1 + |", "a L", "u"],
      ["region soft where x < L\nload gravity = (0, 1 gn) in |", "soft", "left"],
      ["# a comment |", "", "let"],
      ["let a = 12|", "", "m"],
    ]
  ) {
    const labels = complete(...at(text)).offers.map(({ label }) => label);
    assertEquals(
      [
        wanted.split(" ").filter((label) => label && !labels.includes(label)),
        unwanted.split(" ").filter((label) => labels.includes(label)),
      ],
      [[], []],
      text,
    );
  }
});

Deno.test("hover gives the value, the dimension, the help and the source", () => {
  for (
    const [text, pattern] of [
      ["let A = L^2\nlet b = |A", /let A = L\^2[^]*= 4 m\^2: an area/],
      ["let a = 1 k|si", /= 6.89476e6 Pa: a pressure/],
      ["material a { |E = 2 GPa }", /young[^]*= 2e9 Pa[^]*Young's modulus[^]*a pressure/],
      ["material a: drucker_|prager { }", /cone[^]*Drucker and Prager/],
      ["integrator b|athe", /Bathe \(2007\)/],
      ["probe tip = u.x at (0, 0)\nexpect peak(t|ip) > 0", /probe tip[^]*a length/],
      ["let a = ric|ker(t, 1 Hz, 0)", /ricker\(t, frequency, delay\)/],
    ]
  ) assertMatch(hover(...at(text)).markdown, pattern);
  assertEquals(signatureAt(...at("let a = ricker(t, max(1, 2), |")).active, 2);
  assertEquals(signatureAt(...at("let f(a, b) = a\nlet c = f(b = (1, |")), {
    label: "f(a, b)",
    parameters: ["a", "b"],
    help: "",
    active: 1,
  });
});

Deno.test("quick fixes mend spelling and units, and add what is missing", () => {
  for (
    const [text, mended] of [
      ["solvr cg", "solver cg"],
      ["material a { yuong = 1 Pa }", "material a { young = 1 Pa }"],
      ["material a { young = 30 GN }", "material a { young = 30 GPa }"],
      ["material a { young = 30 }", "material a { young = 30 Pa }"],
      ["let a = 2 sec", "let a = 2 s"],
      ["let a = 2 * g", "let a = 2 * 1 gn"],
      ["material a { young = 1 Pa, poisson = 0 }", "material a { young = 1 Pa, poisson = 0, density = 0 kg/m^3 }"],
      ["stage a { time {} }", "stage a { time { until = 0 s } }"],
    ]
  ) {
    const [analysis] = at(text);
    const fixes = loadText(BODY + text).diagnostics.flatMap((diagnostic) => fixOf(analysis, diagnostic) ?? []);
    assertEquals(
      fixes.map(({ start, end, text: added }) =>
        text.slice(0, start - BODY.length) + added + text.slice(end - BODY.length)
      ),
      [mended],
    );
  }
});

Deno.test("references keep the spaces of names apart", () => {
  const count = (text) => {
    const [analysis, offset] = at(text);
    return referencesOf(analysis, analysis.mentionAt(offset), () => []).length;
  };
  assertEquals(count("let |E = 1 Pa\nmaterial E { E = E }\nlet f(E) = E * 2 m\nlet g = f(E = E)"), 3);
  assertEquals(count("let E = 1\nlet f(|E) = E + sum(E = 1..E, E)\nlet g = f(E = E)"), 4);
  assertEquals(count('material |E { E = 1 Pa }\nregion E { material = "E" }'), 2);
});

Deno.test("a material's hint gives its wave speeds", () => {
  const labels = hintsOf(loadText(`${BODY}material a { density = 2 Mg/m^3, shear = 80 MPa, poisson = 1 / 3 }`)).map((
    { label },
  ) => label);
  assertEquals(labels, ["18 unknowns", "vp 400 m/s, vs 200 m/s"]);
});

Deno.test("what is kept from earlier versions never changes the diagnostics", () => {
  const told = (analysis) => analysis.diagnostics.map(render);
  const own = new Map(EXAMPLES.map((example) => [example.path, { example, earlier: new Earlier() }]));
  fc.assert(
    fc.property(MUTANTS, fc.nat(), (mutant, pick) => {
      const { example, earlier } = own.get(mutant.path);
      // A change of unit is no slip of syntax, and shows only where the name is used.
      const units = [...example.text.matchAll(/(?<=\d )[a-zA-Z]+/g)];
      const { index } = units[pick % units.length];
      const changed = { ...example, text: `${example.text.slice(0, index)}kg*${example.text.slice(index)}` };
      for (const source of [mutant, changed, example]) {
        assertEquals(told(new Analysis(source, inputs, earlier)), told(new Analysis(source, inputs)));
      }
    }),
    { seed: 4, numRuns: 1200 },
  );
  const earlier = new Earlier();
  for (const first of ["1", "c", "1 m", "f(2)", "1"]) {
    const source = {
      path: "m.dyn",
      text: `${BODY}let a = ${first}\nlet b = a + 1\nlet f(n) = n * b\nlet c = f(b)\nexpect c > 0\n`,
    };
    assertEquals(told(new Analysis(source, inputs, earlier)), told(new Analysis(source, inputs)));
  }
});

function exercise({ path, text }, offset, whole) {
  const analysis = new Analysis({ path, text }, inputs);
  for (const diagnostic of analysis.diagnostics) {
    assert(
      diagnostic.cure !== "" && !render(diagnostic).includes("undefined") && fixOf(analysis, diagnostic)?.text !== "",
    );
  }
  const { start, end } = complete(analysis, offset);
  assert(
    start <= end && !hover(analysis, offset)?.markdown.includes("undefined") &&
      signatureAt(analysis, offset)?.label !== "",
  );
  if (!whole) return;
  assert(colours(analysis).every((own, i, all) => own.start < own.end && (i === 0 || all[i - 1].end <= own.start)));
  assert(
    outline(analysis).every(({ name, span, nameSpan }) =>
      name && span.start <= nameSpan.start && nameSpan.end <= span.end
    ) && folds(analysis).every((fold) => fold.start <= fold.end),
  );
}

Deno.test("no prefix of an example makes a feature throw or hang", () => {
  // CI takes every prefix, and a quick run every fifth.
  const stride = Deno.env.get("CI") ? 1 : 5;
  for (const [i, { path, text }] of EXAMPLES.entries()) {
    for (let length = i % stride; length <= text.length; length += stride) {
      exercise({ path, text: text.slice(0, length) }, length, length % 7 === 0);
    }
  }
});

Deno.test("nor does any mutation, or a series that would take hours", () => {
  fc.assert(fc.property(MUTANTS, (mutant) => exercise(mutant, mutant.offset, true)), { seed: 1, numRuns: 2500 });
  assertEquals(at("let a = sum(i = 1..900000, sum(j = 1..900000, i * j))")[0].diagnostics.map(({ code }) => code), [
    "range",
  ]);
});
