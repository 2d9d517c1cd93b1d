/** Yield surfaces, with their returns in principal stresses at a fixed strength. Tension is positive. */
import { add, apply, mul, sub } from "../../language/term.ts";
import { constant, dot, type Node, node, sum } from "../kernel/graph.ts";
import type { Constants, Demand, Strained } from "./law.ts";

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

export const ROOT_2_3 = Math.sqrt(2 / 3);

const mean = (values: readonly Node[]) => sum(values).mul(1 / 3);
const deviator = (values: readonly Node[]) => values.map((value) => value.sub(mean(values)));
/** The addend keeps its derivative finite at zero. */
export const norm = (values: readonly Node[]) => node("sqrt", dot(values, values).add(1e-300));

export const BY_DEVIATOR = {
  // The last part rounds the corner that this has where an apex flows in volume alone.
  gained: (flow: readonly Node[]) => norm([...deviator(flow), mean(flow).mul(1e-9)]).mul(ROOT_2_3),
  multiplier: constant(1 / ROOT_2_3),
};

/** ‖s‖ + 3αp ≤ βc, with `flowing` in place of α for the direction of the flow. */
export function cone(
  { constant }: Strained,
  alpha: Node,
  beta: Node,
  flowing: Node,
): Pick<Surface, "demand" | "returned"> {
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

export function frictionalDemands({ shear, lame, friction, dilation, cohesion }: Constants): (Demand | undefined)[] {
  const bulk = add(lame!, mul(shear!, 2 / 3));
  return [
    dilation && {
      property: "dilation",
      margin: add(sub(friction!, dilation), 1e-12),
      message: "`dilation` is greater than `friction`",
      cure: "keep it at most that: such a soil would give out energy",
    },
    dilation && {
      property: "dilation",
      margin: add(shear!, mul(mul(2, bulk), mul(apply("sin", friction!), apply("sin", dilation)))),
      message: "this soil would lose strength by contracting faster than it can shed stress",
      cure: "bring `dilation` nearer to 0, or lower Poisson's ratio",
    },
    cohesion && {
      property: "cohesion",
      margin: sub(apply("lt", 0, add(cohesion, friction!)), 1),
      message: "with neither cohesion nor friction there is no strength",
      cure: "give one of them a value above 0",
    },
  ];
}
