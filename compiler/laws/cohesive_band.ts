/**
 * An elastic point that holds a thin cohesive band with the normal n. With H the band's spacing, the jump u takes the strain
 * sym(n ⊗ u)/H, and the tractions inside and outside are equal. ε̄ is the greatest ‖u‖/H so far.
 */
import { mul, sub, type Term } from "../../language/term.ts";
import type { Emitter } from "../kernel/emitter.ts";
import { constant, dot, type Node, node, varying } from "../kernel/graph.ts";
import { combined, type Matrix, multiple, symmetricPart, times, trace } from "../kernel/matrix.ts";
import { solved } from "../kernel/root.ts";
import { Spectrum } from "../kernel/spectral.ts";
import type { Behaviour, Constants, Demand, Response, Strained } from "./law.ts";
import { hookeOf } from "./plastic.ts";

/** n ⊗ n for the greatest principal stress, and that stress. */
function greatest(e: Emitter, stress: Matrix): [Matrix, Node] {
  const spectrum = new Spectrum(e, stress), { values } = spectrum;
  const picks = values.map((own, i) =>
    values.reduce((is, other, j) => i === j ? is : is.mul(node(j < i ? "lt" : "le", other, own)), constant(1))
  );
  return [spectrum.tensorOf(picks).map((row) => row.map((part) => varying(part))), dot(values, picks)];
}

/** Its one extra tensor is n ⊗ n, which is zero until the band forms. */
function respond(e: Emitter, point: Strained): Response {
  const { law, past: { tensors: [formed], equivalent: opened }, constant: of } = point;
  const [strain, strength, G] = [symmetricPart(point.gradient), of("tensile_strength"), of("shear")];
  const spacing = law.constants.band_spacing ? of("band_spacing") : point.size;
  const [trial, M, last] = [
    hookeOf(point, strain),
    of("lame").add(G.mul(2)),
    of("fracture_energy").mul(2).div(strength.mul(spacing)),
  ];
  const [[direction, tension], isOld] = [greatest(e, trial), node("lt", 0.5, trace(formed!))];
  const N = combined(formed!, direction, (old, own) => node("if", isOld, old, own.mul(node("lt", strength, tension))));
  const [normal, pulled] = [dot(trial.flat(), N.flat()), times(trial, N)];
  const sliding = node("max", dot(pulled.flat(), pulled.flat()).sub(normal.square()), 0);
  const opening = node("if", node("lt", 0, normal), normal, 0);
  const resisting = (x: Node, modulus: Node) =>
    node("if", node("lt", x, last), strength.sub(strength.mul(x).div(last)), 0).add(modulus.mul(x));
  const spare = (x: Node) =>
    constant(1).sub(
      node("sqrt", opening.div(resisting(x, M)).square().add(sliding.div(resisting(x, G).square())).add(1e-300)),
    );
  const high = opening.add(node("sqrt", sliding)).div(G).mul(1.001);
  const x = solved(
    e,
    { start: opened, low: opened, high, scale: last.mul(1e-3), active: node("lt", spare(opened), 0) },
    spare,
  );
  const [across, along] = [opening.div(resisting(x, M)), constant(1).div(resisting(x, G))];
  const jump = multiple(
    combined(N, symmetricPart(pulled), (n, own) => n.mul(across).add(own.sub(n.mul(normal)).mul(along))),
    x,
  );
  const stress = hookeOf(point, combined(strain, jump, (a, b) => a.sub(b)));
  return {
    stress,
    energy: dot(stress.flat(), strain.flat()).mul(0.5),
    dissipated: node("min", x, last).sub(node("min", opened, last)).mul(strength).mul(0.5),
    state: { tensor: jump, equivalent: x, tensors: [N], scalars: [] },
  };
}

/** A band must soften more slowly than the material around it can unload. */
export function snapBack({ shear, fracture_energy, tensile_strength }: Constants, spacing: Term): Demand {
  return {
    property: "fracture_energy",
    margin: sub(mul(mul(2, shear!), fracture_energy!), mul(spacing, mul(tensile_strength!, tensile_strength!))),
    message: "at this spacing a point stores more energy than its band can take",
    cure: "keep the spacing below 2 G G_f/f_t²",
  };
}

export const cohesiveBand: Behaviour = {
  respond,
  traits: () => ({ tensors: 1 }),
  demands: (
    constants,
  ) => [constants.band_spacing && { ...snapBack(constants, constants.band_spacing), property: "band_spacing" }],
};
