/** Cam Clay with cohesion, and the collapse of a weak layer of snow. */
import { constant, dot, type Node, node, sum } from "../kernel/graph.ts";
import { solved } from "../kernel/root.ts";
import { byReturn, plasticVolume } from "./plastic.ts";
import { BY_DEVIATOR } from "./surfaces.ts";

/** As a share of the bulk modulus, the ellipse is never smaller than this. */
const LEAST_PRESSURE = 1e-12;

/**
 * Cohesive Cam Clay (Gaume and others, 2018): (1 + 2β) q² + M² (p + βp₀)(p − p₀) ≤ 0, with p₀ = K sinh(−ξη). The outer unknown is the
 * plastic change of volume, which gives p₀, and the inner one the multiplier of the return to that ellipse.
 */
export const camClay = byReturn((e, point, trial) => {
  const [G, M, xi] = ["shear", "critical_slope", "compaction_hardening"].map((name) => point.constant(name)) as [
    Node,
    Node,
    Node,
  ];
  const K = point.constant("lame").add(G.mul(2 / 3)), ratio = point.constant("preconsolidation").div(K);
  const [first, spent] = [node("log", ratio.add(node("sqrt", ratio.square().add(1)))).div(xi), point.past.equivalent];
  // In a weak layer, ε̄ counts all change of volume until the layer has collapsed, and its compaction from then on.
  const [isWeak, rate] = [point.law.constants.collapse_rate !== undefined, point.constant("collapse_rate")];
  const [left, isIntact] = [first.div(rate).sub(spent), node("lt", spent, first.div(rate))];
  const beta = point.constant("tension_ratio").mul(isWeak ? isIntact : 1);
  const gainOf = (x: Node) =>
    node("if", isIntact, node("min", node("abs", x), left.mul(1 + 1e-12)), node("max", x.neg(), left));
  const packing = (x: Node) =>
    isWeak ? left.sub(gainOf(x)).mul(node("if", isIntact, rate, -1)) : first.sub(plasticVolume(point)).sub(x);
  const strengthAt = (x: Node) => {
    const grown = node("exp", xi.mul(packing(x)));
    return K.mul(node("max", grown.sub(constant(1).div(grown)).mul(0.5), LEAST_PRESSURE));
  };
  const deviator = trial.map((strain) => strain.sub(sum(trial).mul(1 / 3)));
  const [p, shearing] = [
    sum(trial).mul(K).neg(),
    dot(deviator, deviator).mul(G.square()).mul(6).mul(beta.mul(2).add(1)),
  ];
  const [ofP, ofQ] = [K.mul(M.square()).mul(2), G.mul(beta.mul(2).add(1)).mul(6)];
  const ellipse = (p0: Node) => {
    const [off, size] = [p.sub(p0.mul(constant(1).sub(beta)).mul(0.5)), p0.mul(beta.add(1)).mul(M).mul(0.5)];
    const reachAt = (gamma: Node) =>
      node(
        "sqrt",
        shearing.div(gamma.mul(ofQ).add(1).square()).add(off.mul(M).div(gamma.mul(ofP).add(1)).square()).add(1e-300),
      ).div(size);
    return { off, reachAt, outside: node("lt", 1, reachAt(constant(0))) };
  };
  const returned = (x: Node) => {
    const { off, reachAt, outside } = ellipse(strengthAt(x)), high = reachAt(constant(0)).div(node("min", ofP, ofQ));
    const gamma = solved(
      e,
      { start: constant(0), low: 0, high, scale: constant(1e-6).div(G), active: outside },
      (own) => constant(1).div(reachAt(own)).sub(1),
    );
    return { gamma, volume: off.mul(gamma).mul(ofP).div(gamma.mul(ofP).add(1)).div(K).neg() };
  };
  const before = strengthAt(constant(0)),
    [active, bound] = [ellipse(before).outside, node("abs", p).add(before).div(K).mul(1.001)];
  const found = solved(e, {
    start: constant(0),
    low: node("max", p, 0).div(K).mul(-1.001),
    high: bound,
    scale: bound.mul(1e-3),
    active,
  }, (x) => x.sub(returned(x).volume));
  const { gamma, volume } = returned(found);
  const flow = deviator.map((own) =>
    node("if", active, own.mul(gamma.mul(ofQ)).div(gamma.mul(ofQ).add(1)).add(volume.mul(1 / 3)), 0)
  );
  return { flow, gained: isWeak ? gainOf(sum(flow)) : BY_DEVIATOR.gained(flow) };
});
