/** Snow whose elastic stretches are clamped, and which hardens as it is packed (Stomakhin and others, 2013). */
import { constant, type Node, node, sum } from "../kernel/graph.ts";
import { byReturn, plasticVolume } from "./plastic.ts";
import { BY_DEVIATOR } from "./surfaces.ts";

const clamping = byReturn((_, point, trial) => {
  const [low, high] = [point.constant("compression_limit").neg(), point.constant("stretch_limit")].map((limit) =>
    node("log", limit.add(1))
  ) as [Node, Node];
  const flow = trial.map((strain) =>
    node("if", node("lt", strain, low), strain.sub(low), node("if", node("lt", high, strain), strain.sub(high), 0))
  );
  const volume = node("exp", plasticVolume(point).add(sum(flow)));
  return {
    flow,
    gained: BY_DEVIATOR.gained(flow),
    stiffening: node("exp", point.constant("compaction_hardening").mul(constant(1).sub(volume))),
  };
});

export const snow = { ...clamping, stiffens: true };
