/** Laws that are an energy of the invariants of C = FᵀF. Stress and tangent follow by differentiation. */
import { derivative, jacobian } from "../kernel/derivative.ts";
import { constant, dot, type Node, sum, varying } from "../kernel/graph.ts";
import { cofactors, determinant, type Matrix, plusIdentity } from "../kernel/matrix.ts";
import type { Behaviour, Response, Strained } from "./law.ts";

export type Invariants = Record<"I1" | "I2" | "I3" | "J", Node>;

/** I₂ is the square of the cofactors of F. */
export function invariantsOf(deformation: Matrix): Invariants {
  const [J, square] = [determinant(deformation), (a: Matrix) => sum(a.flat().map((value) => value.square()))];
  return { I1: square(deformation), I2: square(cofactors(deformation)), I3: J.square(), J };
}

type Energy = (point: Strained, invariants: Invariants) => Node;

/** `point.gradient` must be made of symbols and zeros. */
function respond(point: Strained, energyOf: Energy): Response {
  const { I1, I2, J } = invariantsOf(plusIdentity(point.gradient));
  // The energy is differentiated twice by three invariants, and not by nine components.
  const own = [I1, I2, J].map((value) => varying(value, [[value, constant(1)]])) as [Node, Node, Node];
  const energy = energyOf(point, { I1: own[0], I2: own[1], I3: own[2].square(), J: own[2] });
  const slopes = jacobian([energy], own)[0]!;
  const factors = jacobian(slopes, own).map((row, i) =>
    slopes[i]!.value === 0 ? slopes[i]! : varying(slopes[i]!, row.map((rate, j) => [own[j]!, rate]))
  );
  const stress = point.gradient.map((row) =>
    row.map((by) => by.op === "number" ? by : dot(factors, [I1, I2, J].map((value) => derivative(value, by))))
  );
  return { stress, energy };
}

export function byEnergy(energyOf: Energy): Behaviour {
  return { respond: (_, point) => respond(point, energyOf), traits: () => ({ symmetric: true, stable: true }) };
}
