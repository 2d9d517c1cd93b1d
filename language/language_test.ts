import { assertEquals } from "@std/assert";
import { assertHolds, loadText, simulate } from "../testing/models.ts";
import { locate } from "./mod.ts";

const HOST = "physics lumped { mass = 1 kg, stiffness = 1 N/m }\ntime { step = 0.25 s, until = 1 s }\n";
const codesOf = (text, setup) => loadText(HOST + text, setup).diagnostics.map(({ code }) => code);
const allHold = (lines, before = "") =>
  assertHolds(`${HOST}${before}\n${lines.map((line) => `expect ${line}`).join("\n")}`);

Deno.test("operators bind as the contract says", () => {
  allHold([
    "-2^2 == -4",
    "2^3^2 == 512",
    "2^-1 == 0.5",
    "1 - 2 - 3 == -4",
    "8 / 4 / 2 == 1",
    "1 < 2 <= 2 < 3",
    "not 1 > 2 and (false or true)",
    "(if 1 < 2 then 3 else 4) == 3",
    "(1, 2, 3).z + [4, 5](2) == 8",
    "[[1, 2], [3, 4]] * (1, 1) == (3, 7) within 0",
    "sum(n = 1..4, n^2) == 30",
    "integral(s = 0..1, 1 / sqrt(s)) == 2 within 1e-6",
    "ricker(t = 1 s, delay = 1 s, frequency = 3 Hz) + ramp(1 s, 4 s) + heaviside(0) + half_sine(3 s, 2 s) == 2.25",
    "erf(0.5) == 0.5204998778130465 within 1e-12",
  ]);
});

Deno.test("units convert, and carry rational powers", () => {
  allHold([
    "1 kN/m² == 1 kPa",
    "50 µs == 50 us",
    "50 μs == 0.05 ms within 1e-12 %",
    "180 deg == pi",
    "5 % == 0.05",
    "1 ksi == 6.894757 MPa within 1e-4 %",
    "1 gn == 980.665 gal within 1e-12 %",
    "3 m^(1/2) * 2 m^(1/2) == 6 m",
    "2 s^-1 == 2 Hz",
    "0.5 W/(m*K) * 2 m * 1 K == 1 W",
    "sqrt(8 N/m / 2 kg) == 2 Hz",
    "10 m / L == 5",
    "-5 degC + 10 K == 5 degC within 1e-9 K",
    "1 year == 365.25 day",
    "m * 1 gn == 19.6133 N",
  ], "let L = 2 m\nlet m = 2 kg");
  for (
    const wrong of [
      "1 m + 1 s",
      "1 m + 1",
      "sin(1 m)",
      "2^(1 s)",
      "5 degC + 5 degC",
      "if true then 1 m else 1 s",
      "rayleigh(1 %, 2 rad/s, 3 Hz)",
    ]
  ) {
    assertEquals(codesOf(`let a = ${wrong}`), ["dimension"], wrong);
  }
});

Deno.test("a line goes on inside brackets and after an operator, and the order of names is free", () => {
  allHold(
    ["a == 10", "f(y = 1, x = 3) == 2"],
    "let a = b +\n  # a comment\n  c\nlet b = (\n3\n)\nlet c = if b > 1 then\n7 else\n0\nlet f(x, y) = x - y",
  );
});

Deno.test("a chain of thousands of names is no deeper than one", () => {
  allHold(
    ["a3000 == 3000"],
    `${Array.from({ length: 3000 }, (_, i) => `let a${i + 1} = a${i} + 1`).join("\n")}\nlet a0 = 0`,
  );
});

Deno.test("a user's name hides a built-in one", () => {
  allHold(["ramp == 2", "peak(own) == 0 within 0"], "let ramp = 2\nlet u = 3\nprobe own = field.u");
});

Deno.test("text pasted from a paper reads as it was meant", () => {
  const { title } = assertHolds(
    `\ufeff${HOST}model “A ‘title’”\r\nlet eﬀort = 2\u00a0×\u00a03\u202fµm − 1 μm\r\nlet e\u0301 = 1\nexpect effort ≥ é * 4.999 um`,
  );
  assertEquals(title, "A ‘title’");
});

Deno.test("every spelling of ρ_b⁰ is the same property", () => {
  for (const key of ["rho_b0", "ρ_b0", "ρ_b^0", "ρ_b⁰"]) {
    assertEquals(loadText(`${HOST}integrator material_defined { ${key} = 0.25 }`).model.stages[0].integrator.settings, {
      rho_b0: 0.25,
    });
  }
});

Deno.test("`--set` changes a param, keeps its dimension, and reaches nothing else", () => {
  const text = "param a = 1 m\nlet b = 2 * a\nexpect b == 6 mm";
  assertHolds(HOST + text, { set: ["a=3 mm"] });
  assertEquals(
    ["a=3 s", "b=1 m", "a", 'a="x"', "a=1 m\nlet c = 1"].map((setting) => codesOf(text, { set: [setting] })[0]),
    ["dimension", "unknown-name", "syntax", "type", "syntax"],
  );
});

Deno.test("a claim about what is not a number fails, even under `not`", () => {
  assertEquals(simulate(`${HOST}probe a = u\nexpect not error(a, a) > 1`).status, "failed");
});

Deno.test("each slip of syntax gives one error, and the lines after it are still checked", () => {
  const text =
    `${HOST}let a = (1 +\nlet b = 2 3\nlet c = 1 m + 1 s\nsolver cg { tolerance = ), oops = 1\nprobe d = a + b +\nlet e = nothing`;
  const found = loadText(text).diagnostics.map(({ span, code }) => `${locate(span).line} ${code}`);
  assertEquals(found, [
    "3 syntax",
    "4 syntax",
    "5 dimension",
    "6 syntax",
    "6 syntax",
    "6 unknown-property",
    "7 syntax",
    "8 unknown-name",
  ]);
});
