/** A pyramid, with returns to its faces, its edges and its apex. */
import { constant, dot, type Node, node, sum } from "../kernel/graph.ts";
import { bySurface } from "./plastic.ts";
import { BY_DEVIATOR } from "./surfaces.ts";

const either = (test: Node, a: readonly Node[], b: readonly Node[]) => a.map((own, i) => node("if", test, own, b[i]!));

/** The values from the greatest down, and a function that undoes the sorting. */
function sorted(values: readonly Node[]): [Node[], (ordered: readonly Node[]) => Node[]] {
  const ranks = values.map((own, i) =>
    sum(values.map((other, j) => i === j ? 0 : node(j < i ? "le" : "lt", own, other)))
  );
  const pick = (is: (i: number) => Node, from: readonly Node[]) =>
    node("if", is(0), from[0]!, node("if", is(1), from[1]!, from[2]!));
  return [
    values.map((_, rank) => pick((i) => node("eq", ranks[i]!, rank), values)),
    (ordered) => ranks.map((own) => pick((rank) => node("eq", own, rank), ordered)),
  ];
}

/** kσ₁ − σ₃ ≤ 2c√k, with m in place of k for the direction of the flow. */
export const mohrCoulomb = bySurface((point) => {
  const [k, m] = ["friction", "dilation"].map((name) => node("sin", point.constant(name)))
    .map((sin) => sin.add(1).div(constant(1).sub(sin))) as [Node, Node];
  const span = node("sqrt", k).mul(2);
  const plane = (slope: Node, high: number, low: number) =>
    [0, 1, 2].map((i) => i === high ? slope : constant(-(i === low)));
  const relief = (high: number, low: number) =>
    plane(m, high, low).map((part) =>
      part.mul(point.constant("shear")).mul(2).add(m.sub(1).mul(point.constant("lame")))
    );
  const [normal, along] = [plane(k, 0, 2), relief(0, 2)];
  return {
    ...BY_DEVIATOR,
    strength: point.constant("cohesion"),
    demand: (stress) => dot(normal, sorted(stress)[0]).div(span),
    returned(given, strength) {
      const [trial, unsorted] = sorted(given);
      const [first, second, third] = trial as [Node, Node, Node];
      const excess = (own: readonly Node[]) => dot(own, trial).sub(span.mul(strength));
      const own = dot(normal, along);
      const face = trial.map((value, i) => value.sub(along[i]!.mul(excess(normal).div(own))));
      // The second plane of an edge mirrors the first, so their sum and their difference can be solved apart.
      const isUpper = node("lt", first.sub(second), second.sub(third).mul(m));
      const [other, beside] = [
        either(isUpper, plane(k, 1, 2), plane(k, 0, 1)),
        either(isUpper, relief(1, 2), relief(0, 1)),
      ];
      const both = excess(normal).add(excess(other)).div(own.add(dot(normal, beside))).mul(0.5);
      const apart = excess(normal).sub(excess(other)).div(own.sub(dot(normal, beside))).mul(0.5);
      const edge = trial.map((value, i) =>
        value.sub(along[i]!.mul(both.add(apart))).sub(beside[i]!.mul(both.sub(apart)))
      );
      const isOrdered = node("le", face[1]!, face[0]!).mul(node("le", face[2]!, face[1]!));
      const isApex = node("lt", 1, k).mul(node("lt", edge[0]!, edge[2]!));
      const apex = span.mul(strength).div(k.sub(1));
      return unsorted(either(isOrdered, face, either(isApex, [apex, apex, apex], edge)));
    },
  };
});
