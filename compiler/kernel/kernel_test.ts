import { assertAlmostEquals, assertEquals } from "@std/assert";
import { evaluator } from "../../language/mod.ts";
import { apply, make, number, variable } from "../../language/term.ts";
import { Machine } from "../../runtime/machine.ts";
import { seeded } from "../../testing/models.ts";
import { load } from "./code.ts";
import { derivative } from "./derivative.ts";
import { Emitter } from "./emitter.ts";
import { importer, node, symbol } from "./graph.ts";
import { Module } from "./module.ts";

const [x, y] = [variable("x"), variable("y")];

/** A term of x and y as a function that runs in Wasm. The second lane is given other values, to keep it busy. */
function compiled(term, bySlope = false) {
  const module = new Module();
  const at = module.reserve(48);
  module.define("f", {}, (k) => {
    const e = new Emitter(module, k);
    const inputs = { x: e.input(load("pair", at)), y: e.input(load("pair", at + 16)) };
    const value = importer((part) => part.op === "variable" ? inputs[part.name] : undefined)(term);
    k.store(at + 32, e.value(bySlope ? derivative(value, inputs.x) : value));
  });
  const machine = new Machine(module.finish());
  const memory = machine.view(at, 6);
  return (a, b = 0) => {
    memory.set([a, 0.7, b, 2]);
    machine.kernel("f")();
    return memory[4];
  };
}

const EDGES = [0, 1, -1, 0.5, 2, -3, 1e-310, 1e-20, 709.7, -745, 1000, Infinity, -Infinity, NaN];

for (
  const [op, reach] of Object.entries({ exp: 700, expm1: 40, log: 1e300, sin: 1e5, cos: 1e5, atan2: 100, pow: 20 })
) {
  Deno.test(`${op} in Wasm agrees with the host's to a few units in the last place`, () => {
    const [f, random] = [compiled(Math[op].length === 2 ? apply(op, x, y) : apply(op, x)), seeded(1)];
    const draw = () => (random() - 0.4) * reach ** random() * (random() < 0.2 ? 1e-8 : 1);
    const edges = EDGES.flatMap((a) => EDGES.map((b) => [a, b])).filter((pair) =>
      op !== "pow" || pair.every(Number.isFinite)
    );
    for (const [a, b] of [...edges, ...Array.from({ length: 4000 }, () => [draw(), draw()])]) {
      const expected = Math[op](a, b);
      const units = op === "pow" ? 8 + 2 * Math.abs(Math.log(Math.abs(expected))) : 8;
      if (Number.isFinite(expected) && expected !== 0) {
        assertAlmostEquals(
          f(a, b),
          expected,
          units * Number.EPSILON * Math.abs(expected) + 1e-323,
          `${a}, ${b}`,
        );
      } else assertEquals(f(a, b) + 0, expected + 0, `${a}, ${b}`);
    }
  });
}

const s = variable("#s");
const table = { path: "", times: Float64Array.of(0, 1, 3), values: Float64Array.of(1, 3, -1), outside: undefined };
const FORMULAS = [
  apply("div", apply("sin", apply("mul", x, x)), apply("sqrt", apply("add", apply("exp", x), y))),
  apply("pow", apply("abs", apply("sub", x, 1)), apply("log", apply("add", x, 2))),
  apply("atan2", apply("min", x, y), apply("max", apply("cos", x), apply("expm1", apply("neg", x)))),
  apply("if", apply("lt", x, 1), apply("pow", x, -3), apply("pow", x, 2.5)),
  make({ op: "table", table, args: [apply("mul", x, 1.5)] }),
  make({ op: "sum", name: "#s", args: [number(1), apply("mul", 4, x), apply("pow", x, s)] }),
  make({ op: "product", name: "#s", args: [number(1), number(3), apply("sub", x, s)] }),
  make({ op: "integral", name: "#s", args: [x, apply("mul", x, x), apply("sin", apply("mul", s, x))] }),
];

Deno.test("kernels agree with the evaluator, and their derivatives with differences", () => {
  for (const term of FORMULAS) {
    const [f, slope, exact] = [compiled(term), compiled(term, true), evaluator(term)];
    for (const at of [0.3, 0.9, 1.4, 2.2]) {
      assertAlmostEquals(f(at, 1.1), exact(at, 1.1), 1e-10);
      const difference = (exact(at + 1e-5, 1.1) - exact(at - 1e-5, 1.1)) / 2e-5;
      assertAlmostEquals(slope(at, 1.1), difference, 1e-6 * (1 + Math.abs(difference)));
    }
  }
});

Deno.test("the graph folds constants and shares equal expressions", () => {
  const [a, b] = [symbol(), symbol()];
  assertEquals(a.mul(b).add(1) === node("add", 1, b.mul(a)), true);
  assertEquals(a.mul(2).mul(0.5).add(b.mul(0)) === a, true);
  assertEquals(derivative(derivative(a.square().mul(3), a), a).value, 6);
});
