/** A cylinder about the axis of pressure. */
import { constant } from "../kernel/graph.ts";
import { bySurface } from "./plastic.ts";
import { BY_DEVIATOR, cone, ROOT_2_3 } from "./surfaces.ts";

export const vonMises = bySurface((point) => {
  const none = constant(0);
  return { ...cone(point, none, constant(ROOT_2_3), none), ...BY_DEVIATOR, strength: point.constant("yield_stress") };
});
