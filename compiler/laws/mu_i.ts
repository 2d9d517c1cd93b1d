/** The μ(I) law of dense granular flow, as a return in principal axes. Elasticity takes the place of a least shear rate. */
import { number, sub } from "../../language/term.ts";
import type { Emitter } from "../kernel/emitter.ts";
import { dot, type Node, node, sum } from "../kernel/graph.ts";
import type { Behaviour, Strained } from "./law.ts";
import { byReturn, type Return } from "./plastic.ts";
import { BY_DEVIATOR } from "./surfaces.ts";

/** With S the shear stress above μ_s p, and I/I₀ = aγ, the slip γ solves (S − Gγ)(1 + aγ) = (μ_p − μ_s) p aγ. */
function returned(_: Emitter, { law, constant: of, rate }: Strained, trial: readonly Node[]): Return {
  const [G, dilatation] = [of("shear"), sum(trial)], p = of("lame").add(G.mul(2 / 3)).mul(dilatation).neg();
  const deviator = trial.map((strain) => strain.sub(dilatation.mul(1 / 3)));
  const shear = node("sqrt", dot(deviator, deviator).mul(2).add(1e-300));
  const excess = shear.mul(G).sub(p.mul(of("static_friction_coefficient")));
  const density = of(law.constants.grain_density ? "grain_density" : "density");
  const a = rate.mul(of("grain_diameter")).mul(node("sqrt", density.div(p))).div(of("reference_inertial_number"));
  const middle = G.add(
    a.mul(p.mul(of("limit_friction_coefficient").sub(of("static_friction_coefficient"))).sub(excess)),
  );
  const slip = excess.mul(2).div(middle.add(node("sqrt", middle.square().add(G.mul(a).mul(excess).mul(4)))));
  const isLoose = node("lt", p, 0), flows = node("lt", 0, excess).mul(node("lt", 0, p)).mul(node("lt", rate, Infinity));
  const share = node("if", isLoose, 1, node("if", flows, slip.div(shear), 0));
  const flow = deviator.map((own) => own.mul(share));
  return { flow, gained: BY_DEVIATOR.gained(flow), stiffening: isLoose.neg().add(1) };
}

export const muI: Behaviour = {
  ...byReturn(returned),
  demands: ({ limit_friction_coefficient, static_friction_coefficient, density }) => [
    {
      property: "limit_friction_coefficient",
      margin: sub(limit_friction_coefficient!, static_friction_coefficient!),
      message: "this is below `static_friction_coefficient`",
      cure: "keep it at least that",
    },
    {
      property: "grain_diameter",
      margin: number(density ? 0 : -1),
      message: "the inertial number needs a density",
      cure: "add `density`",
    },
  ],
};
