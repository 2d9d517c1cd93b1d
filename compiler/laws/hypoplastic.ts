/** The hypoplastic law with a viscous stress. Its two stresses are integrated over the step, at a constant rate of strain. */
import { add, apply, div, mul, sub, ZERO } from "../../language/term.ts";
import type { Emitter } from "../kernel/emitter.ts";
import { constant, dot, type Like, type Node, node } from "../kernel/graph.ts";
import {
  cofactors,
  combined,
  determinant,
  deviatorOf,
  diagonal,
  inverse,
  type Matrix,
  multiple,
  plusIdentity,
  symmetricPart,
  times,
  trace,
  transposed,
} from "../kernel/matrix.ts";
import {
  type Behaviour,
  type Constants,
  gradientOf,
  gradientParts,
  type Response,
  type Strained,
  symmetricOf,
  symmetricParts,
} from "./law.ts";
import { frictionalDemands } from "./surfaces.ts";

/**
 * A triaxial test starts with the modulus E and no lateral strain, which gives C₁ and C₂ = C₃. At failure the stress stands
 * still under the strain rate (−1, ν, ν), which gives two equations for C₂ and C₄.
 */
function calibrated({ young, confinement, friction, dilation = ZERO }: Constants): Constants {
  const sin = apply("sin", friction!), ratio = div(add(1, sin), sub(1, sin));
  const nu = mul(0.5, add(1, div(apply("sin", dilation), apply("cos", dilation))));
  const [c1, total, work] = [div(young!, mul(-3, confinement!)), add(ratio, 2), sub(ratio, mul(2, nu))];
  const [norm, right] = [apply("sqrt", add(1, mul(2, mul(nu, nu)))), mul(c1, mul(total, total))];
  const [axial, lateral] = [mul(ratio, sub(work, mul(ratio, norm))), sub(work, norm)];
  const c2 = div(mul(right, add(1, mul(4, nu))), sub(mul(4, lateral), axial));
  const shear = div(mul(norm, mul(sub(ratio, 1), sub(ratio, 1))), 9);
  return { c1, c2, c4: div(sub(mul(c2, lateral), mul(right, nu)), shear) };
}

/** As a share of `confinement`: a soil at a lower pressure is left at this one, since the law divides by it. */
const LEAST_PRESSURE = 1e-4;
/** A sub-step times the greatest slope of the rate. Runge and Kutta's error is then near 1e-5. */
const STRIDE = 0.25;
const MOST_STRIDES = 1e5;

const norm = (a: Matrix) => node("sqrt", dot(a.flat(), a.flat()));
const plus = (...all: Matrix[]) => all.reduce((a, b) => combined(a, b, (x, y) => x.add(y)));
const isotropic = (value: Node) => diagonal([value, value, value]);

/** From s = 0 to 1, in sub-steps of one length and a shorter last one, so that the result has no jumps for Newton's method. */
function integrate(
  e: Emitter,
  start: readonly Matrix[],
  length: Node,
  rate: (values: readonly Matrix[], s: Node) => Matrix[],
  mend: (values: Matrix[]) => Matrix[],
): Matrix[] {
  const { k } = e, locals = start.map((own) => symmetricParts(own, 3).map((part) => k.let(e.value(part))));
  const read = () => locals.map((own) => symmetricOf(own.map((local) => e.input(local))));
  const isShort = node("lt", length, MOST_STRIDES), s = k.let(e.value(node("if", isShort, 0, 1)));
  k.while(s.lt(1).any(), () => {
    const [from, old] = [e.input(s), read()], h = node("min", constant(1).div(length), constant(1).sub(from));
    const moved = (slopes: Matrix[], by: Like) => old.map((own, i) => plus(own, multiple(slopes[i]!, h.mul(by))));
    const slopes = [0.5, 0.5, 1].reduce(
      (all, share) => [...all, rate(moved(all.at(-1)!, share), from.add(h.mul(share)))],
      [rate(old, from)],
    );
    const sums = old.map((_, i) => plus(...slopes.map((own, stage) => multiple(own[i]!, [1, 2, 2, 1][stage]!))));
    const next = mend(moved(sums, 1 / 6)).flatMap((own) => symmetricParts(own, 3)).map((part) => e.value(part));
    next.forEach((value, i) => k.set(locals.flat()[i]!, value));
    k.set(s, e.value(node("if", node("lt", h, constant(1).sub(from)), from.add(h), 1)));
  });
  return read().map((own) => multiple(own, node("if", isShort, 1, NaN)));
}

/** The strain and the rotation of the step, and ln J at its end. */
function incrementOf({ law, gradient, past }: Strained): { strain: Matrix; spin: Matrix; volume: Node } {
  if (!law.finite) {
    const strain = combined(symmetricPart(gradient), past.tensor, (a, b) => a.sub(b));
    return { strain, spin: gradientOf([]), volume: trace(gradient) };
  }
  const old = gradientOf(past.scalars), middle = plusIdentity(multiple(plus(gradient, old), 0.5));
  const whole = times(plus(gradient, multiple(old, -1)), inverse(middle));
  return {
    strain: symmetricPart(whole),
    spin: combined(whole, transposed(whole), (a, b) => a === b ? constant(0) : a.sub(b).mul(0.5)),
    volume: node("log", determinant(plusIdentity(gradient))),
  };
}

/** Its `tensors` are the frictional stress less that at rest, the viscous stress, and the last rate of strain. */
function respond(e: Emitter, point: Strained): Response {
  const { law, past, constant: of, rate, gradient } = point, { strain, spin, volume } = incrementOf(point);
  const [c1, c2, c4, size] = [of("c1"), of("c2"), of("c4"), norm(strain)];
  const least = of("confinement").mul(LEAST_PRESSURE);
  const rest = node("max", of(law.constants.initial_pressure ? "initial_pressure" : "confinement"), least);
  const [frictional, viscous, before] = past.tensors as [Matrix, Matrix, Matrix];
  const after = combined(strain, before, (own, old) => node("if", node("lt", rate, Infinity), own.mul(rate), old));
  const change = plus(after, multiple(before, -1));
  const viscosityAt = (D: Matrix) =>
    of("viscous_scale").mul(node("sqrt", of("viscous_growth").mul(dot(D.flat(), D.flat())).add(of("viscous_base"))));

  const densityFactor = (total: Node, s: Node) => {
    if (!law.constants.void_ratio) return constant(1);
    const voids = node("exp", volume.add(trace(strain).mul(s.sub(1)))).mul(of("void_ratio").add(1)).sub(1);
    const [critical, a] = ["critical_void", "dense_factor"].map((stem) =>
      node("exp", of(`${stem}_rate`).mul(total.neg())).mul(of(`${stem}_span`)).add(of(`${stem}_limit`))
    ) as [Node, Node];
    return a.sub(1).mul(critical.sub(voids)).div(critical.sub(of("least_void_ratio"))).add(1);
  };
  const turning = (T: Matrix) => multiple(symmetricPart(times(spin, T)), 2);
  const rates = ([T, V]: readonly Matrix[], s: Node) => {
    const [total, deviator] = [node("min", trace(T!), least.neg()), deviatorOf(T!)];
    const squares = plus(multiple(times(T!, T!), c2), multiple(times(deviator, deviator), c4));
    const eta = viscosityAt(plus(before, multiple(change, s)));
    return [
      plus(
        multiple(strain, c1.mul(total)),
        multiple(T!, c2.mul(dot(T!.flat(), strain.flat())).div(total)),
        multiple(squares, densityFactor(total, s).mul(size).div(total)),
        turning(T!),
      ),
      plus(multiple(symmetricPart(times(plus(T!, V!), change)), eta.mul(2)), turning(V!)),
    ];
  };
  const slope = node("abs", c1).mul(3).add(node("abs", c2)).add(node("abs", c4).mul(1 / 3));
  const pull = node("abs", viscosityAt(before)).add(node("abs", viscosityAt(after))).mul(norm(change));
  const [T, V] = integrate(
    e,
    [plus(frictional, isotropic(rest.neg())), viscous],
    slope.mul(size).add(norm(spin).add(pull).mul(4)).mul(1 / STRIDE),
    rates,
    (values) => {
      const isLoose = node("lt", least.mul(-3), trace(values[0]!));
      return values.map((own, i) =>
        combined(own, isotropic(least.mul(i - 1)), (value, floor) => node("if", isLoose, floor, value))
      );
    },
  ) as [Matrix, Matrix];

  const [cauchy, F] = [plus(T, V), plusIdentity(gradient)], back = inverse(F);
  return {
    stress: law.finite ? times(cauchy, cofactors(F)) : cauchy,
    energy: trace(cauchy).mul(1e-300),
    dissipated: dot(cauchy.flat(), strain.flat()).mul(law.finite ? determinant(F) : 1),
    state: {
      // No part of the strain is elastic.
      tensor: law.finite ? plus(times(back, transposed(back)), isotropic(constant(-1))) : symmetricPart(gradient),
      equivalent: past.equivalent.add(norm(deviatorOf(strain)).mul(Math.sqrt(2 / 3))),
      tensors: [plus(T, isotropic(rest)), V, after],
      scalars: law.finite ? gradientParts(gradient, 3) : [],
    },
  };
}

export const hypoplastic: Behaviour = {
  respond,
  isOpaque: true,
  stiffens: true,
  derive: calibrated,
  traits: (_, finite) => ({ tensors: 3, scalars: finite ? 9 : 0 }),
  demands(constants) {
    const { c1, c2, c4, void_ratio } = constants;
    return [
      ...frictionalDemands(constants),
      {
        property: "friction",
        margin: apply("neg", c2!),
        message: "no hypoplastic soil has so little friction for its dilation",
        cure: "raise `friction`, to 18 deg or more",
      },
      // At the stress (0, −1, −1), a pull along the first axis raises that part at the rate −2C₁ − 2C₄/9.
      {
        property: "friction",
        margin: apply("if", apply("lt", c2!, 0), add(c4!, mul(9, c1!)), 0),
        message: "this hypoplastic soil can carry tension, and is far too strong in any test but triaxial compression",
        cure: "lower `friction`, raise `dilation`, or use `mohr_coulomb`",
        warning: "range",
      },
      void_ratio && {
        property: "least_void_ratio",
        margin: sub(constants.critical_void_limit!, constants.least_void_ratio!),
        message: "this is above `critical_void_limit`",
        cure: "keep it at most that",
      },
    ];
  },
};
