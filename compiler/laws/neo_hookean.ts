/** The neo-Hookean law, with three choices of its energy of volume. */
import { type Node, node } from "../kernel/graph.ts";
import { byEnergy, type Invariants } from "./energies.ts";
import type { Strained } from "./law.ts";

/** G (I₁ − 3)/2 − G ln J + λ U. */
export function neoHookeanEnergy({ constant }: Strained, { I1, J }: Invariants, volumetric: Node): Node {
  return I1.sub(3).mul(0.5).sub(node("log", J)).mul(constant("shear")).add(volumetric.mul(constant("lame")));
}

export const neoHookean = byEnergy((point, invariants) => {
  const log = node("log", invariants.J);
  if (point.law.words.volumetric === "split") {
    const [shear, distortion] = [point.constant("shear"), invariants.I1.mul(node("exp", log.mul(-2 / 3))).sub(3)];
    return distortion.mul(shear).add(log.square().mul(point.constant("lame").add(shear.mul(2 / 3)))).mul(0.5);
  }
  const isQuadratic = point.law.words.volumetric === "quadratic";
  return neoHookeanEnergy(
    point,
    invariants,
    (isQuadratic ? invariants.I3.sub(1).mul(0.5).sub(log) : log.square()).mul(0.5),
  );
});
