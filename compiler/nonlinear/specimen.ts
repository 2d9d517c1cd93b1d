/** A specimen: one point of a law, as one cell. Its unknowns are six strains, and its forces the six true stresses. */
import type { Physics } from "../../language/mod.ts";
import { RANGE } from "../algebra/vectors.ts";
import { TWO_CELLS } from "../assembly/sums.ts";
import { range } from "../basis/elements.ts";
import { type Expr, type Kernel, load } from "../kernel/code.ts";
import { jacobian } from "../kernel/derivative.ts";
import { Emitter } from "../kernel/emitter.ts";
import { constant, type Node, node } from "../kernel/graph.ts";
import { determinant, plusIdentity, times, transposed } from "../kernel/matrix.ts";
import type { Module } from "../kernel/module.ts";
import { gradientOf, gradientParts, type Law, shownState, symmetricOf, symmetricParts } from "../laws/law.ts";
import { callLaw, linked, stateSize } from "../laws/point.ts";
import { fieldFrom } from "./fields.ts";
import { addressesOf, type OneCell, pointer, rateOf } from "./records.ts";

/** After the forces and the two energies. A fault has three forces, and keeps its six stresses after its state. */
const stateAt = ({ components }: Physics) => components.length + 2;

const read = (e: Emitter, address: Expr, first: number, count: number) =>
  range(count).map((i) => e.input(load("splat", address, 8 * (first + i))));

/**
 * At finite strain the normal strains are logarithmic, and `xy` slides the planes of constant y along x by twice its value.
 * The unknowns of a fault are its jump.
 */
function gradientFrom(strains: readonly Node[], { finite, fault }: Physics): Node[][] {
  if (fault) return range(3).map((i) => range(3).map((j) => strains[i]!.mul(+(j === 2) / fault.thickness)));
  const tensor = symmetricOf(strains);
  if (!finite) return tensor;
  return tensor.map((row, i) =>
    row.map((own, j) => i === j ? node("expm1", own) : own.mul(node("exp", strains[j]!)).mul(i < j ? 2 : 0))
  );
}

export function specimenCell(module: Module, header: number, physics: Physics, law: Law): OneCell {
  const [{ fault, components: { length: size } }, STATE] = [physics, stateAt(physics)];
  const cell = STATE + stateSize(law, 3) + (fault ? 6 : 0);
  const respond = (k: Kernel, forTangent: boolean) => {
    const e = new Emitter(module, k);
    const strains = read(e, pointer(header, "u"), 0, size);
    const whole = gradientFrom(strains, physics);
    const [gradient, past] = [gradientParts(whole, 3), read(e, pointer(header, "committed"), STATE, stateSize(law, 3))];
    const memory = (["committed", "trial"] as const).map((which) => addressesOf(e, [pointer(header, which)], 8 * cell));
    const results = callLaw(e, law, 3, { gradient, position: [], past, rate: rateOf(e, header), memory }, forTangent);
    const [piola, deformation] = [
      gradientOf(forTangent ? linked(results, gradient) : results.stress),
      plusIdentity(whole),
    ];
    const scale = constant(1).div(determinant(deformation));
    const stress = law.finite
      ? symmetricParts(times(piola, transposed(deformation)), 3).map((own) => own.mul(scale))
      : symmetricParts(piola, 3);
    // The plane of a fault keeps its area, so P N is the true traction. The rock sheds some of it as it slips.
    const forces = fault ? piola.map((row, i) => row[2]!.add(strains[i]!.mul(i < 2 ? fault.stiffness : 0))) : stress;
    return { ...results, e, strains, stress, forces };
  };
  const update = module.define("specimen_stress", RANGE, (k) => {
    const { e, stress, forces, strains, energy, dissipated, state } = respond(k, false);
    const [thickness, inRock] = [
      fault?.thickness ?? 1,
      strains[0]!.square().add(strains[1]!.square()).mul((fault?.stiffness ?? 0) / 2),
    ];
    [...forces, energy.mul(thickness).add(inRock), dissipated.mul(thickness), ...state, ...fault ? stress : []].forEach(
      (value, i) => k.store(pointer(header, "trial"), e.value(value).lane(0), 8 * i),
    );
  });
  const scratch = module.scratch("stiffness", 16 * size * size);
  const kernel = module.define("specimen_tangent", TWO_CELLS, (k) => {
    const { e, forces, strains } = respond(k, true);
    jacobian(forces, strains).flat().forEach((value, i) => k.store(k.scratch(scratch), e.value(value), 16 * i));
  });
  return { update: update.name, tangent: { kernel, scratch }, stride: cell + (law.cell?.memory.length ?? 0) };
}

/** The components of a field. `strain` is the specimen's own unknowns. */
export function specimenField(
  e: Emitter,
  header: number,
  physics: Physics,
  law: Law,
  u: Expr,
  field: string,
): readonly Node[] {
  const [strains, record, STATE] = [
    read(e, u, 0, physics.components.length),
    pointer(header, "committed"),
    stateAt(physics),
  ];
  const known = {
    finite: law.finite,
    gradient: gradientFrom(strains, physics),
    stress: read(e, record, physics.fault ? STATE + stateSize(law, 3) : 0, 6),
    state: shownState(read(e, record, STATE, stateSize(law, 3)), 3),
  };
  return field === (physics.fault ? "u" : "strain") ? strains : fieldFrom(e, known, field);
}
