/** A neo-Hookean skeleton whose pores can close (Ehlers and Eipper, 1999). */
import { node } from "../kernel/graph.ts";
import { byEnergy } from "./energies.ts";
import { neoHookeanEnergy } from "./neo_hookean.ts";

export const ehlersEipper = byEnergy((point, invariants) => {
  const pores = point.constant("porosity");
  const change = invariants.J.sub(1).div(pores);
  return neoHookeanEnergy(point, invariants, change.sub(node("log", change.add(1))).mul(pores.square()));
});
