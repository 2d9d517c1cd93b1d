/** Yield surfaces, with their returns in principal stresses at a fixed strength. Tension is positive. */
import { constant, dot, type Node, node, sum } from "../kernel/graph.ts";
import type { Strained } from "./law.ts";

export interface Surface {
  /** The yield stress or the cohesion, before any hardening. */
  readonly strength: Node;
  /** The strength at which a stress is just on the surface. */
  demand(stress: readonly Node[]): Node;
  /** Where a trial stress that lies outside comes to rest. */
  returned(trial: readonly Node[], strength: Node): Node[];
  /** Δε̄ of some principal plastic strains. */
  gained(flow: readonly Node[]): Node;
  /** Perzyna's Δγ for each Δε̄. */
  readonly multiplier: Node;
}

const ROOT_2_3 = Math.sqrt(2 / 3);

const mean = (values: readonly Node[]) => sum(values).mul(1 / 3);
const deviator = (values: readonly Node[]) => values.map((value) => value.sub(mean(values)));
/** The addend keeps its derivative finite at zero. */
const norm = (values: readonly Node[]) => node("sqrt", dot(values, values).add(1e-300));
const either = (test: Node, a: readonly Node[], b: readonly Node[]) => a.map((own, i) => node("if", test, own, b[i]!));

export const BY_DEVIATOR = {
  // The last part rounds the corner that this has where an apex flows in volume alone.
  gained: (flow: readonly Node[]) => norm([...deviator(flow), mean(flow).mul(1e-9)]).mul(ROOT_2_3),
  multiplier: constant(1 / ROOT_2_3),
};

/** ‖s‖ + 3αp ≤ βc, with `flowing` in place of α for the direction of the flow. */
function cone({ constant }: Strained, alpha: Node, beta: Node, flowing: Node): Pick<Surface, "demand" | "returned"> {
  const G = constant("shear"), K = constant("lame").add(G.mul(2 / 3));
  const demand = (stress: readonly Node[]) => norm(deviator(stress)).add(mean(stress).mul(alpha).mul(3)).div(beta);
  return {
    demand,
    returned(trial, strength) {
      const gamma = demand(trial).sub(strength).mul(beta).div(G.mul(2).add(K.mul(alpha).mul(flowing).mul(9)));
      const kept = gamma.mul(G).mul(-2).div(norm(deviator(trial))).add(1);
      const pressure = mean(trial).sub(gamma.mul(K).mul(flowing).mul(3));
      const apex = strength.mul(beta).div(alpha.mul(3));
      const isApex = node("lt", 0, alpha).mul(node("lt", kept, 0));
      return deviator(trial).map((s) => node("if", isApex, apex, pressure.add(s.mul(kept))));
    },
  };
}

function vonMises(point: Strained): Surface {
  const none = constant(0);
  return { ...cone(point, none, constant(ROOT_2_3), none), ...BY_DEVIATOR, strength: point.constant("yield_stress") };
}

function druckerPrager(point: Strained): Surface {
  const { law: { words, constants }, past: { equivalent } } = point;
  const fit = (angle: Node): [alpha: Node, beta: Node] => {
    const [sin, cos] = [node("sin", angle), node("cos", angle)];
    const share = words.fit === "outer"
      ? constant(2 * ROOT_2_3).div(constant(3).sub(sin))
      : words.fit === "isochoric"
      ? constant(Math.SQRT2 / 3)
      : constant(ROOT_2_3).div(node("sqrt", sin.square().add(3)));
    return [share.mul(sin), share.mul(cos).mul(3)];
  };
  // The angle of dilation is that of the step's start.
  const left = constants.dilation_strain ? node("exp", equivalent.div(point.constant("dilation_strain")).neg()) : 1;
  const [[alpha, beta], [flowing]] = [fit(point.constant("friction")), fit(point.constant("dilation").mul(left))];
  return {
    ...cone(point, alpha, beta, flowing),
    strength: point.constant("cohesion"),
    gained: norm,
    multiplier: constant(1).div(node("sqrt", flowing.square().mul(3).add(1))),
  };
}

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
function mohrCoulomb(point: Strained): Surface {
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
}

export const SURFACES: Readonly<Record<string, (point: Strained) => Surface>> = {
  von_mises: vonMises,
  drucker_prager: druckerPrager,
  mohr_coulomb: mohrCoulomb,
};
