/** A cone, fitted to Mohr and Coulomb's pyramid in one of three ways. */
import { constant, type Node, node } from "../kernel/graph.ts";
import { bySurface } from "./plastic.ts";
import { cone, norm, ROOT_2_3 } from "./surfaces.ts";

export const druckerPrager = bySurface((point) => {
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
});
