/**
 * Biot's equations at a point, for every choice of fields. At finite strain they are those of the deformed body, weighted by
 * its volume. The unknown flux is then W = (ρ_f/ρ_f0) J F⁻¹ w, which is mass per undeformed area, so that a sealed side stays
 * sealed as it turns.
 */
import type { Fluid } from "../../language/mod.ts";
import { range } from "../basis/elements.ts";
import { derivative } from "../kernel/derivative.ts";
import type { Emitter } from "../kernel/emitter.ts";
import { constant, type Node, node, varying } from "../kernel/graph.ts";
import {
  added,
  applied,
  cofactors,
  determinant,
  diagonal,
  inverse,
  type Matrix,
  multiple,
  padded,
  plusIdentity,
  scaled,
  symmetricPart,
  times,
  trace,
  transposed,
  type Vector,
} from "../kernel/matrix.ts";
import { root } from "../kernel/root.ts";
import { gradientOf, gradientParts } from "../laws/law.ts";
import type { Measures } from "./bases.ts";
import type { Pores } from "./pores.ts";

const ZERO = constant(0), ONE = constant(1), IDENTITY = diagonal([ONE, ONE, ONE]);
const joined = (...all: Matrix[]) => all[0]!.map((_, i) => added(...all.map((own) => own[i]!)));

export interface Setting {
  readonly fluid: Fluid;
  readonly dimension: number;
  readonly finite: boolean;
  /** The pressure is continuous, so that it has a gradient and the flux needs no divergence. */
  readonly continuous: boolean;
  readonly lumps: boolean;
  /** Undefined where the soil is dry. */
  readonly pores: Record<keyof Pores, Node> | undefined;
  readonly density: Node;
  readonly shear: Node;
  readonly lame: Node;
  /** The factors of the mass and of the stiffness in the damping. */
  readonly damping: readonly [Node, Node];
  /** The force per mass. */
  readonly gravity: Vector;
}

/** How the mesh and the deformed body are related. */
export class Frame {
  readonly F: Matrix;
  readonly J: Node;
  /** F and its inverse where the mesh is the undeformed body, and otherwise I. */
  readonly map: Matrix;
  readonly unmap: Matrix;
  readonly weight: Node;

  constructor({ finite, fluid }: Pick<Setting, "finite" | "fluid">, readonly gradient: Matrix) {
    this.F = !finite
      ? IDENTITY
      : fluid.fixedFrame
      ? inverse(plusIdentity(multiple(gradient, -1)))
      : plusIdentity(gradient);
    this.J = determinant(this.F);
    this.map = fluid.fixedFrame ? IDENTITY : this.F;
    [this.unmap, this.weight] = [inverse(this.map), determinant(this.map)];
  }

  /** The factors of a test function's gradient, for a true stress. */
  pulled(stress: Matrix): Node[][] {
    return times(stress, cofactors(this.map));
  }
}

/** The state of the pores under a volume ratio and a pressure, after Gajo and Denzer. */
function poreState(
  e: Emitter,
  { pores, finite, shear, lame }: Pick<Setting, "pores" | "finite" | "shear" | "lame">,
  frame: Pick<Frame, "J" | "gradient">,
  p: Node,
) {
  const [{ porosity, grainGive, fluidGive }, bulk, { J }] = [pores!, lame.add(shear.mul(2 / 3)), frame];
  const alpha = ONE.sub(bulk.mul(grainGive));
  const give = porosity.mul(fluidGive).add(alpha.sub(porosity).mul(grainGive));
  const common = { alpha, give, bulk };
  if (!finite) {
    return {
      ...common,
      porosity,
      compression: ONE,
      tension: alpha.mul(p).neg(),
      content: porosity,
      gained: alpha.mul(trace(frame.gradient)).add(give.mul(p)),
      squeeze: ZERO,
    };
  }
  // The skeleton's squeeze takes the share a of the grains' logarithmic volume, and the pressure's own squeeze s the rest.
  const share = bulk.mul(grainGive).div(ONE.sub(porosity));
  const grainsAt = (s: Node) => node("exp", share.mul(node("log", J)).add(ONE.sub(share).mul(s)));
  const residual = (s: Node): [Node, Node] => {
    const value = s.add(grainsAt(s).mul(p).mul(grainGive));
    return [value, derivative(value, s)];
  };
  const found = grainGive.value === 0
    ? ZERO
    : root(e, { start: p.mul(grainGive).neg(), low: -9, high: 9, scale: 1e-6, active: 1 }, residual);
  const squeeze = grainGive.value === 0
    ? ZERO
    : varying(found, [[residual(found)[0], constant(-1).div(residual(found)[1])]]);
  const [compression, volume] = [node("exp", p.mul(fluidGive)), J.sub(ONE.sub(porosity).mul(grainsAt(squeeze)))];
  const content = compression.mul(volume);
  return {
    ...common,
    porosity: volume.div(J),
    compression,
    tension: bulk.mul(squeeze).div(J).add(p).neg(),
    content,
    gained: content.sub(porosity),
    squeeze,
  };
}

/** Everything at a saturated point but the skeleton's own stress. `rates` are the measures of V. */
export function flowAt(e: Emitter, setting: Setting, frame: Frame, rates: Measures) {
  const [{ fluid, pores, gravity }, { F, J, map, unmap, weight }] = [setting, frame];
  const state = poreState(e, setting, frame, rates.p[0]!);
  const density = pores!.fluidDensity.mul(state.compression);
  const mobility = pores!.mobility.mul(
    setting.finite
      ? node("pow", state.porosity.div(pores!.porosity), pores!.exponent)
        .mul(node("pow", ONE.sub(pores!.porosity).div(ONE.sub(state.porosity)), pores!.solidExponent))
      : 1,
  );
  const conductance = multiple(
    fluid.materialDarcy ? multiple(times(F, transposed(F)), ONE.div(state.compression.mul(J))) : IDENTITY,
    mobility,
  );
  const drive = added(scaled(padded(gravity), density), scaled(applied(transposed(unmap), padded(rates.gradP)), -1));
  const toFlux = multiple(map, ONE.div(state.compression.mul(weight)));
  const w = fluid.fields === "u_p" ? applied(conductance, drive) : applied(toFlux, padded(rates.w));
  const drag = fluid.fields === "u_p"
    ? drive
    : fluid.materialDarcy
    ? applied(inverse(conductance), w)
    : scaled(w, ONE.div(mobility));
  const whole = setting.finite ? pores!.dryDensity.add(pores!.fluidDensity.mul(state.content)).div(J) : setting.density;
  return { ...state, density, whole, toFlux, w, drag };
}

export type Flow = ReturnType<typeof flowAt>;

export interface Terms {
  readonly q: Partial<Measures>;
  readonly g: Partial<Measures>;
}

/** The stress and the force of damping, in the deformed body. */
export function viscousOf(
  { fluid, damping, shear, lame, density }: Setting,
  frame: Frame,
  rates: Measures,
): [stress: Matrix, force: Vector] {
  const [ofMass, ofStiffness] = fluid.inertia ? damping : [ZERO, ZERO];
  const rate = symmetricPart(times(gradientOf(rates.gradU), frame.unmap));
  return [
    multiple(joined(multiple(rate, shear.mul(2)), multiple(IDENTITY, lame.mul(trace(rate)))), ofStiffness),
    scaled(padded(rates.u), ofMass.mul(density).div(frame.J)),
  ];
}

/**
 * `effective` is the skeleton's first Piola stress. `bending` gives the derivatives along each axis of the tensor that takes W
 * to w/n, which convection needs.
 */
export function termsAt(
  setting: Setting,
  frame: Frame,
  flow: Flow | undefined,
  rates: Measures,
  effective: Matrix,
  bending: readonly Matrix[],
): Terms {
  const [{ fluid, dimension, finite, continuous, lumps, pores }, { F, J, map, unmap, weight }] = [setting, frame];
  const [v, gravity, [viscous, resistance]] = [
    padded(rates.u),
    padded(setting.gravity),
    viscousOf(setting, frame, rates),
  ];
  const [parts, inertia] = [(a: Matrix) => gradientParts(a, dimension), +fluid.inertia];
  const skeleton = joined(
    fluid.fixedFrame ? multiple(times(effective, transposed(F)), ONE.div(J)) : effective,
    frame.pulled(viscous),
  );
  const whole = flow?.whole ?? setting.density.div(J);
  const [momentum, forces] = [scaled(v, whole.mul(lumps ? 0 : inertia)), [resistance, scaled(gravity, whole.neg())]];
  if (!flow) {
    return { q: { u: scaled(momentum, weight) }, g: { gradU: parts(skeleton), u: scaled(added(...forces), weight) } };
  }

  const [{ w, density, porosity }, p, hasFlux] = [flow, rates.p[0]!, fluid.fields !== "u_p"];
  const [velocities, fluxes] = [gradientOf(rates.gradU), gradientOf(rates.gradW)];
  const [spreading, carried] = [trace(times(velocities, unmap)), scaled(w, density.mul(hasFlux ? inertia : 0))];
  const own = hasFlux
    ? added(
      scaled(lumps ? padded(rates.meanU) : v, density.mul(inertia)),
      scaled(carried, pores!.tortuosity.div(porosity)),
    )
    : padded([]);
  const [stresses, pushes, fluidStresses] = [[skeleton, frame.pulled(multiple(IDENTITY, flow.tension))], [
    flow.drag,
    scaled(gravity, density.neg()),
  ], [multiple(IDENTITY, continuous ? 0 : p.neg())]];
  const turning = finite && !fluid.fixedFrame && fluid.inertia;
  // q holds the momenta times the volume, whose own rate is no force.
  if (turning) forces.push(scaled(added(momentum, carried), spreading.neg()));
  if (finite && fluid.inertia && fluid.porosityRates) {
    const opening = ONE.sub(porosity).mul(spreading);
    forces.push(scaled(v, whole.sub(density).mul(spreading)), scaled(carried, opening.div(porosity).neg()));
  }
  if (fluid.convection || fluid.viscous) {
    const bent = transposed(range(3).map((j) => bending[j] ? applied(bending[j], padded(rates.w)) : padded([])));
    const shearing = times(joined(velocities, times(multiple(flow.toFlux, ONE.div(porosity)), fluxes), bent), unmap);
    const swept = scaled(applied(shearing, w), density.mul(+fluid.convection));
    forces.push(swept), pushes.push(scaled(swept, ONE.div(porosity)));
    stresses.push(multiple(shearing, pores!.viscosity)),
      fluidStresses.push(multiple(shearing, pores!.viscosity.div(porosity)));
  }
  // With inertia, a discontinuous pressure constrains the velocities themselves.
  const isRate = !continuous && fluid.inertia;
  const outflow = continuous ? ZERO : trace(fluxes).add(isRate ? spreading.mul(weight).mul(flow.alpha) : 0);
  const push = added(
    applied(transposed(map), added(...pushes)),
    padded(continuous ? rates.gradP : []),
    scaled(applied(transposed(velocities), own), -turning),
  );
  return {
    q: {
      u: scaled(added(momentum, scaled(carried, +!lumps)), weight),
      meanU: scaled(carried, +lumps),
      w: applied(transposed(map), own),
      p: [(isRate ? flow.give.mul(p) : flow.gained).neg()],
    },
    g: {
      gradU: parts(joined(...stresses)),
      u: scaled(added(...forces), weight),
      ...hasFlux && { w: push, gradW: parts(joined(...fluidStresses)) },
      p: [outflow.neg()],
      gradP: !continuous ? [] : hasFlux ? rates.w : scaled(applied(unmap, w), weight.mul(flow.compression)),
    },
  };
}
