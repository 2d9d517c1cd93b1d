/** A material's constants, whichever of them the model gives. */
import type { Physics, Properties } from "../../language/mod.ts";
import { add, apply, div, mul, ONE, sub, type Term, ZERO } from "../../language/term.ts";

import { restingState } from "../laws/hyperelastic.ts";

export interface Medium {
  /** 1 where a static model gives none. For heat it is τρc, or ρc if τ = 0. */
  readonly density: Term;
  /** κ of a wave, k of heat, E of a bar, λ + 2G of a confined column; otherwise G. */
  readonly modulus: Term;
  /** λ of a solid in two or three dimensions. */
  readonly lame?: Term;
  /** τ of heat. */
  readonly relaxation?: number;
}

const square = (a: Term) => mul(a, a);

function shearOf({ young: E, poisson: nu, shear, bulk: K, lame }: Record<string, Term | undefined>): Term {
  if (shear) return shear;
  if (nu) {
    return E
      ? div(E, mul(2, add(1, nu)))
      : mul(sub(1, mul(2, nu)), K ? div(mul(1.5, K), add(1, nu)) : div(lame!, mul(2, nu)));
  }
  if (K) return E ? div(mul(3, mul(K, E)), sub(mul(9, K), E)) : mul(1.5, sub(K, lame!));
  return div(add(sub(E!, mul(3, lame!)), apply("sqrt", add(square(add(E!, lame!)), mul(8, square(lame!))))), 4);
}

function lameOf({ young: E, poisson: nu, bulk: K, lame }: Record<string, Term | undefined>, G: Term): Term {
  if (lame || K) return lame ?? sub(K!, div(mul(2, G), 3));
  return nu ? div(mul(mul(2, G), nu), sub(1, mul(2, nu))) : div(mul(G, sub(E!, mul(2, G))), sub(mul(3, G), E!));
}

function termsOf(properties: Properties): Record<string, Term | undefined> {
  return Object.fromEntries([...properties].map(([name, { terms }]) => [name, terms[0]]));
}

/** Those of a solid at rest. A bar that gives only `young` has no Poisson's ratio. */
export function moduliOf(properties: Properties): Record<"shear" | "lame", Term> {
  let given = termsOf(properties);
  const { density, vp, vs, energy } = given;
  if (energy) given = restingState(energy);
  else if (!["poisson", "shear", "bulk", "lame", "vs"].some((name) => given[name])) given = { ...given, poisson: ZERO };
  const shear = vs ? mul(density!, square(vs)) : shearOf(given);
  return { shear, lame: vp ? sub(mul(density!, square(vp)), mul(2, shear)) : lameOf(given, shear) };
}

/** The properties must be complete for their law. */
export function mediumOf(physics: Physics, properties: Properties): Medium {
  const given = termsOf(properties);
  const { speed, modulus, vp, young, specific_heat: capacity, conductivity } = given;
  if (conductivity) {
    const relaxation = given.relaxation_time?.value ?? 0;
    const density = given.density && capacity ? mul(relaxation || 1, mul(given.density, capacity)) : ONE;
    return { density, modulus: conductivity, relaxation };
  }
  const density = given.density ?? (speed ? div(modulus!, square(speed)) : ONE);
  if (physics.kind === "wave") return { density, modulus: modulus ?? mul(density, square(speed!)) };
  // A column whose speeds are given carries its waves at vp, unless the model says that it is a bar.
  const isBar = physics.dimension === 1 && physics.plane === "stress" && (physics.planeStated || !vp);
  if (isBar && young) return { density, modulus: young };
  const { shear: G, lame } = moduliOf(properties);
  if (physics.dimension !== 1) return { density, modulus: G, lame };
  return { density, modulus: isBar ? div(mul(G, add(mul(3, lame), mul(2, G))), add(lame, G)) : add(lame, mul(2, G)) };
}

/** The speed of its pressure waves. */
export function fastSpeed({ plane }: Physics, { density, modulus, lame }: Medium): Term {
  const twice = mul(2, modulus);
  const longitudinal = !lame
    ? modulus
    : add(twice, plane === "stress" ? div(mul(twice, lame), add(lame, twice)) : lame);
  return apply("sqrt", div(longitudinal, density));
}

/** The multiples of a cell's mass and stiffness that the system has besides; see `Block`. */
export type Multiples = Record<"massDamping" | "stiffnessDamping" | "perfusion" | "blood", Term>;

export function multiplesOf({ density, relaxation }: Medium, properties: Properties): Multiples {
  const [first = ZERO, second] = properties.get("damping")?.terms ?? [];
  const [flow, blood = ZERO] = ["perfusion", "blood_temperature"].map((name) => properties.get(name)?.terms[0]);
  const perfusion = flow ? div(flow, density) : ZERO;
  const viscous = second || first === ZERO ? first : div(first, density);
  const massDamping = relaxation ? add(1 / relaxation, mul(relaxation, perfusion)) : relaxation === 0 ? ONE : viscous;
  return { massDamping, stiffnessDamping: second ?? ZERO, perfusion, blood };
}
