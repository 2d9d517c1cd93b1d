/**
 * Isotropic elasticity and plasticity in principal axes. At finite strain the elastic strain is logarithmic and the stress
 * is Kirchhoff's, so that the return is that of small strain.
 */
import { add, ZERO } from "../../language/term.ts";
import { derivative } from "../kernel/derivative.ts";
import type { Emitter } from "../kernel/emitter.ts";
import { constant, dot, type Node, node, sum, varying } from "../kernel/graph.ts";
import {
  cofactors,
  combined,
  determinant,
  type Matrix,
  plusIdentity,
  symmetricPart,
  times,
  trace,
  transposed,
  turned,
} from "../kernel/matrix.ts";
import { root } from "../kernel/root.ts";
import { Spectrum } from "../kernel/spectral.ts";
import type { Behaviour, Response, Strained } from "./law.ts";
import { frictionalDemands, type Surface } from "./surfaces.ts";

/** The principal plastic strains of a step, the gain in ε̄, and what multiplies the moduli after it. */
export interface Return {
  readonly flow: readonly Node[];
  readonly gained: Node;
  readonly stiffening?: Node;
}

/** ln det Fₚ before the step. */
export function plasticVolume({ law, past: { tensor } }: Strained): Node {
  return law.finite ? node("log", determinant(plusIdentity(tensor))).mul(-0.5) : trace(tensor);
}

/** From the principal elastic strains of the trial. */
type Returning = (e: Emitter, point: Strained, trial: readonly Node[]) => Return;

function hooke({ constant }: Strained, strain: Node, dilatation: Node): Node {
  return strain.mul(constant("shear")).mul(2).add(dilatation.mul(constant("lame")));
}

/** The principal strains of some principal stresses. */
function compliance({ constant }: Strained, stresses: readonly Node[]): Node[] {
  const [twice, lame] = [constant("shear").mul(2), constant("lame")];
  return stresses.map((stress) => stress.sub(sum(stresses).mul(lame.div(lame.mul(3).add(twice)))).div(twice));
}

function hardened({ constant, law }: Strained, strength: Node, equivalent: Node): Node {
  if (law.constants.hardening_exponent) {
    const exponent = node("div", 1, constant("hardening_exponent"));
    return strength.mul(node("pow", equivalent.div(constant("hardening_strain")).add(1), exponent));
  }
  if (law.constants.softening) {
    return strength.mul(
      node("expm1", equivalent.div(constant("softening_strain")).neg()).mul(constant("softening")).add(1),
    );
  }
  const linear = strength.add(equivalent.mul(constant("hardening")));
  return linear === strength ? strength : node("if", node("lt", linear, 0), 0, linear);
}

/** The principal plastic strains of a step, by backward Euler. */
function flowOf(e: Emitter, point: Strained, surface: Surface, trial: readonly Node[]): Node[] {
  const { law, past: { equivalent }, rate } = point;
  const [before, demand] = [hardened(point, surface.strength, equivalent), surface.demand(trial)];
  const yields = node("lt", before, demand).mul(node("lt", rate, Infinity));
  const flowAt = (strength: Node) =>
    compliance(point, surface.returned(trial, strength).map((stress, i) => trial[i]!.sub(stress)))
      .map((strain) => node("if", node("lt", strength, demand), strain, 0));
  const ifYielding = (strength: Node) => flowAt(strength).map((strain) => node("if", yields, strain, 0));
  if (before === surface.strength && !law.constants.viscous_time) return ifYielding(before);

  // The unknown y gives Δε̄ = most·y^(1/e). Perzyna's factor, whose slope in Δε̄ is infinite at 0, is linear in it.
  const exponent = law.constants.viscous_exponent ? point.constant("viscous_exponent") : constant(1);
  const most = varying(surface.gained(flowAt(constant(0))).mul(2));
  const drag = node("pow", point.constant("viscous_time").mul(rate).mul(most).mul(surface.multiplier), exponent);
  const gainAt = (y: Node) => most.mul(node("pow", y, constant(1).div(exponent)));
  const strengthAt = (y: Node) => hardened(point, surface.strength, equivalent.add(gainAt(y))).mul(drag.mul(y).add(1));
  const residual = (y: Node): [Node, Node] => {
    const value = gainAt(y).sub(surface.gained(flowAt(strengthAt(y))));
    return [value, derivative(value, y)];
  };
  const [inviscid, stalled] = [
    node("pow", surface.gained(flowAt(before)).div(most), exponent),
    demand.div(before).sub(1).div(drag),
  ];
  const start = node("if", node("lt", stalled, inviscid), stalled.mul(1 - 1e-3), inviscid);
  const found = root(e, { start, low: 0, high: 1, scale: 0, active: yields }, residual);
  const [value, slope] = residual(found);
  return ifYielding(strengthAt(varying(found, [[value, constant(-1).div(slope)]])));
}

function stressesOf(point: Strained, strains: readonly Node[]): Node[] {
  return strains.map((strain) => hooke(point, strain, sum(strains)));
}

export function hookeOf(point: Strained, strain: Matrix): Node[][] {
  return strain.map((row, i) => row.map((value, j) => hooke(point, value, trace(strain).mul(+(i === j)))));
}

function linear(point: Strained): Response {
  const strain = symmetricPart(point.gradient);
  const stress = hookeOf(point, strain);
  return { stress, energy: dot(stress.flat(), strain.flat()).mul(0.5) };
}

function respond(e: Emitter, point: Strained, returning?: Returning): Response {
  const { law: { finite }, gradient, past } = point;
  if (!point.law.plastic && !finite) return linear(point);
  const deformation = plusIdentity(gradient);
  const spectrum = new Spectrum(
    e,
    finite
      ? turned(deformation, plusIdentity(past.tensor))
      : combined(symmetricPart(gradient), past.tensor, (a, b) => a.sub(b)),
  );
  const trial = spectrum.values.map((value) => finite ? node("log", value).mul(0.5) : value);
  const returned = returning?.(e, point, trial), flow = returned?.flow ?? trial.map(() => constant(0));
  const elastic = trial.map((strain, i) => strain.sub(flow[i]!));
  const stresses = stressesOf(point, elastic).map((stress) => stress.mul(returned?.stiffening ?? 1));

  const scale = constant(1).div(determinant(deformation));
  const inverseT = cofactors(deformation).map((row) => row.map((value) => value.mul(scale)));
  // Cₚ⁻¹ = F⁻¹ bₑ F⁻ᵀ. Only its change is computed, so that an elastic step leaves it to the bit.
  const change = finite
    ? turned(
      transposed(inverseT),
      spectrum.tensorOf(flow.map((strain, i) => node("expm1", strain.mul(-2)).mul(spectrum.values[i]!))),
    )
    : spectrum.tensorOf(flow);
  const gained = returned && node("if", dot(flow, flow), returned.gained, 0);
  return {
    stress: finite ? times(spectrum.tensorOf(stresses), inverseT) : spectrum.tensorOf(stresses),
    energy: dot(stresses, elastic).mul(0.5),
    dissipated: dot(stresses, flow),
    state: gained &&
      { ...past, tensor: combined(past.tensor, change, (a, b) => a.add(b)), equivalent: past.equivalent.add(gained) },
  };
}

export const ELASTIC: Behaviour = {
  respond: (e, point) => respond(e, point),
  traits: () => ({ symmetric: true, stable: true }),
};

export function byReturn(returning: Returning): Behaviour {
  return { respond: (e, point) => respond(e, point, returning) };
}

/** It may harden, soften and creep, by the properties that such laws share. */
export function bySurface(surfaceOf: (point: Strained) => Surface): Behaviour {
  return {
    ...byReturn((e, point, trial) => {
      const surface = surfaceOf(point), flow = flowOf(e, point, surface, stressesOf(point, trial));
      return { flow, gained: surface.gained(flow) };
    }),
    traits(
      { friction, dilation = ZERO, hardening = ZERO, hardening_exponent, viscous_time, softening, dilation_strain },
    ) {
      if (softening || dilation_strain) return {};
      const isAssociated = friction === dilation || (friction?.op === "number" && friction.value === dilation.value);
      return {
        symmetric: !friction || (isAssociated && hardening.value === 0 && !hardening_exponent && !viscous_time),
        stable: (!friction || isAssociated) && hardening.op === "number" && hardening.value! >= 0,
      };
    },
    demands: (constants) => [
      ...frictionalDemands(constants),
      constants.hardening && {
        property: "hardening",
        margin: add(constants.hardening, constants.shear!),
        message: "this softens faster than the material can unload",
        cure: "keep `hardening` above minus the shear modulus",
      },
    ],
  };
}
