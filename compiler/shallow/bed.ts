/** What the bed does to a shallow flow: its shear, and the pore pressure that takes from its friction. */
import { range } from "../basis/elements.ts";
import { constant, dot, type Node, node, sum } from "../kernel/graph.ts";
import { scaled, type Vector } from "../kernel/matrix.ts";
import { root } from "../kernel/root.ts";
import { single } from "../particles/records.ts";
import { told } from "../points/scheme.ts";
import { type Drop, type Flow, termAt } from "./records.ts";

const lengthOf = (a: Vector) => node("sqrt", dot(a, a));

/** The shear that the bed gives however slowly the flow moves, and what it adds at a speed. */
function shearAt(flow: Flow, drop: Drop, density: Node, speed: Node): [fixed: Node, growing: Node] {
  const [{ terms }, term, h] = [flow.mixture, termAt(flow, drop), drop.one("depth")];
  const [g, viscosity, m, strength] = [
    single(flow.stage, drop.e).one("gravity"),
    term(terms.viscosity),
    term(terms.flow_index),
    term(terms.yield_stress),
  ];
  const effective = node("max", drop.one("buoyant").mul(g).mul(h).sub(drop.one("column")), 0);
  const friction = effective.mul(node("sin", term(terms.friction)).div(node("cos", term(terms.friction))));
  const roughness = sum([
    terms.turbulence ? constant(1).div(term(terms.turbulence)) : 0,
    terms.manning ? term(terms.manning).square().div(node("pow", h, 1 / 3)) : 0,
  ]);
  // Bingham's law is 6μv/h = 2τ − 3τ_y + τ_y³/τ². With s = τ − τ_y, that is s² (2s + 3τ_y)/(s + τ_y)².
  const bingham = (demand: Node) => {
    const high = demand.add(strength).mul(0.5);
    return root(drop.e, { start: high, low: 0, high, scale: strength, active: node("lt", 0, demand) }, (s) => {
      const ratio = strength.div(s.add(strength));
      return [
        s.div(s.add(strength)).square().mul(s.mul(2).add(strength.mul(3))).sub(demand),
        constant(1).sub(ratio.square().mul(ratio)).mul(2),
      ];
    }).mul(node("lt", 0, demand));
  };
  const viscous = terms.yield_stress
    ? bingham(viscosity.mul(speed).mul(6).div(h))
    : viscosity.mul(node("pow", m.mul(2).add(1).div(m).mul(speed.add(1e-300)).div(h), m));
  return [friction.add(strength), viscous.add(roughness.mul(density).mul(g).mul(speed.square()))];
}

/** The velocity that the bed leaves of a free one, to a mass per area. Friction may stop a particle, but never turns it round. */
export function braked(flow: Flow, drop: Drop, free: Vector, mass: Node, density: Node): Vector {
  const [span, size] = [told(drop.e, flow.header, "span"), lengthOf(free).add(1e-300)];
  const speed = node("max", lengthOf(drop.read("drift")), size.mul(1e-3)),
    [fixed, growing] = shearAt(flow, drop, density, speed);
  const left = node("max", size.sub(span.mul(fixed).div(mass)), 0);
  // What is eroded starts from rest.
  const slowing = growing.div(mass.mul(speed)).add(termAt(flow, drop)(flow.mixture.terms.erosion).mul(speed));
  drop.write("shear", node("min", fixed, size.mul(mass).div(span)).add(growing.mul(node("lt", 0, left))));
  return scaled(free, left.div(size.mul(span.mul(slowing).add(1))));
}

/**
 * dΔp/dt = ρ′g (dh/dt)(1 − z/h) + c_v ∂²Δp/∂z², by backward Euler, since a column gets thin at the front. Its top is drained,
 * and its base sealed unless the bed drains it.
 */
export function consolidate(flow: Flow, drop: Drop): void {
  const [{ e }, old, { terms }, term] = [drop, drop.read("column"), flow.mixture, termAt(flow, drop)],
    layers = old.length;
  if (layers === 0) return;
  const ratio = term(terms.consolidation_coefficient).mul(told(e, flow.header, "step")).mul(layers ** 2).div(
    drop.one("depth").square(),
  );
  const load = drop.one("buoyant").mul(single(flow.stage, e).one("gravity")).mul(drop.one("rise"));
  const [isSealed, middle] = [constant(1).sub(term(terms.drained)), ratio.mul(2).add(1)];
  // Thomas's elimination leaves each value as `offset` plus `factor` times the one above it.
  const rows = old.slice(1).reduce((all, value, i) => {
    const { offset, factor } = all[i]!, scale = constant(1).div(middle.sub(ratio.mul(factor)));
    return [...all, {
      factor: ratio.mul(scale),
      offset: value.add(load.mul(1 - (i + 1) / layers)).add(ratio.mul(offset)).mul(scale),
    }];
  }, [{ factor: ratio.mul(2).div(middle).mul(isSealed), offset: old[0]!.add(load).div(middle).mul(isSealed) }]);
  const column = rows.reduceRight<Node[]>(
    (above, { offset, factor }) => [offset.add(factor.mul(above[0] ?? 0)), ...above],
    [],
  );
  drop.write("column", ...column),
    drop.write("excess", dot(column, range(layers).map((i) => (i === 0 ? 0.5 : 1) / layers)));
}
