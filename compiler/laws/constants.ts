/** A material's properties as a `Law`, and what must hold among them. */
import { lawOf } from "../../language/catalog/materials.ts";
import type { Physics, Properties } from "../../language/mod.ts";
import { INDEX_SLACK } from "../../language/quadrature.ts";
import {
  add,
  apply,
  fieldOf,
  fieldVariable,
  make,
  mul,
  number,
  rewrite,
  sub,
  substitute,
  type Term,
  ZERO,
} from "../../language/term.ts";
import { calibrated } from "./hypoplastic.ts";
import type { Law } from "./law.ts";

/** An energy at a shear γ and a stretch s of all lengths. */
function energyAt(energy: Term, gamma: number, s: number): Term {
  const invariants = { I1: (3 + gamma ** 2) * s ** 2, I2: (3 + gamma ** 2) * s ** 4, I3: s ** 6, J: s ** 3 };
  return substitute(
    energy,
    Object.fromEntries(Object.entries(invariants).map(([name, value]) => [fieldVariable(name, ""), number(value)])),
  );
}

/** A power of two, at which differences of second order keep about eight digits. */
const STEP = 2 ** -14;
/** A bulk modulus below this share of the shear modulus is their rounding. It is taken as negative, and so refused. */
const LEAST_BULK = 1e-5;

/** The moduli of an energy at rest, by differences, and whether it has a value there. */
function differencesOf(energy: Term): { shear: Term; bulk: Term; isFinite: Term } {
  const [rest, larger, smaller] = [0, STEP, -STEP].map((strain) => energyAt(energy, 0, 1 + strain)) as [
    Term,
    Term,
    Term,
  ];
  const shear = mul(sub(energyAt(energy, STEP, 1), rest), 2 / STEP ** 2);
  const bulk = mul(add(sub(larger, rest), sub(smaller, rest)), 1 / (9 * STEP ** 2));
  return { shear, bulk, isFinite: apply("lt", apply("abs", add(shear, bulk)), Infinity) };
}

/** They serve checks and estimates, but no stress. An energy with no value at rest gets 1, and is left to `demandsOf`. */
export function restingState(energy: Term): { shear: Term; bulk: Term } {
  const { shear, bulk, isFinite } = differencesOf(withSafeRoots(writtenOut(energy)));
  const noise = mul(apply("abs", shear), LEAST_BULK);
  return {
    shear: apply("if", isFinite, shear, 1),
    bulk: apply("if", isFinite, apply("if", apply("le", bulk, noise), apply("neg", noise), bulk), 1),
  };
}

/** The mean stress at rest. Where the bulk modulus jumps there, a difference errs in proportion to its step; two steps cancel that. */
function tensionOf(energy: Term): Term {
  const over = (step: number) => mul(sub(energyAt(energy, 0, 1 + step), energyAt(energy, 0, 1 - step)), 1 / (6 * step));
  return sub(mul(over(STEP / 16), 2), over(STEP / 8));
}

/** How far rounding can take a measure of strain below zero. */
const ROUNDED_ZERO = 1e-10;

/** A root or a broken power of a strain that is 0, or is rounded to just below it, is 0 and has no slope. */
function withSafeRoots(energy: Term): Term {
  return rewrite(energy, ({ op, args, free }, inner) => {
    const power = op === "sqrt" ? 0.5 : op === "pow" ? args[1]!.value : 0;
    if (Number.isInteger(power) || power! < 0 || ![...free].some(fieldOf)) return undefined;
    const parts = args.map(inner);
    const isZero = apply("min", apply("le", parts[0]!, 0), apply("lt", -ROUNDED_ZERO, parts[0]!));
    return apply("if", isZero, 0, make({ op, args: parts }));
  });
}

const MOST_TERMS = 32;

/** Short sums term by term. A power such as (I₁ − 3)ⁿ then has a whole exponent, and derivatives that are finite at rest. */
function writtenOut(energy: Term): Term {
  return rewrite(energy, ({ op, name, args: [from, to, body] }, inner) => {
    const length = op === "sum" ? Math.floor(to!.value! - from!.value! + INDEX_SLACK) + 1 : NaN;
    if (!(length <= MOST_TERMS)) return undefined;
    return Array.from({ length }, (_, i) => inner(substitute(body!, { [name!]: number(from!.value! + i) }))).reduce(
      add,
      ZERO,
    );
  });
}

export function lawFor(
  physics: Physics,
  name: string,
  properties: Properties,
  moduli: Record<"shear" | "lame", Term>,
): Law {
  const constants: Record<string, Term> = {
    ...Object.fromEntries([...properties].map(([key, { terms }]) => [key, terms[0]!])),
    ...moduli,
  };
  const { energy, friction, dilation = ZERO, hardening = ZERO, hardening_exponent, viscous_time } = constants;
  const whole = energy && withSafeRoots(writtenOut(energy));
  if (whole) constants.energy = sub(whole, energyAt(whole, 0, 1));
  if (name === "hypoplastic") Object.assign(constants, calibrated(constants));
  const isOwn = [
    "compaction_hardening",
    "static_friction",
    "confinement",
    "tensile_strength",
    "softening",
    "dilation_strain",
  ]
    .some((key) => constants[key]);
  const isAssociated = friction === dilation || (friction?.op === "number" && friction.value === dilation.value);
  return {
    name,
    finite: Boolean(physics.finite),
    plastic: lawOf("solid", name)!.family === "plastic",
    tensors: { hypoplastic: 3, cohesive_band: 1, grains: 1 }[name] ?? 0,
    scalars: name === "hypoplastic" && physics.finite ? 9 : 0,
    symmetric: !isOwn &&
      (!friction || (isAssociated && hardening.value === 0 && !hardening_exponent && !viscous_time)),
    stable: !isOwn && (!friction || isAssociated) && hardening.op === "number" &&
      hardening.value! >= 0,
    constants,
    words: Object.fromEntries([...properties].map(([key, { word }]) => [key, word])),
  };
}

/** A formula that must not be negative anywhere, and what is said of the property if it is. */
export interface Demand {
  readonly property: string;
  readonly margin: Term;
  readonly message: string;
  readonly cure: string;
  readonly warning?: "prestress" | "range";
}

/** A band must soften more slowly than the material around it can unload. */
export function snapBack({ shear, fracture_energy, tensile_strength }: Law["constants"], spacing: Term): Demand {
  return {
    property: "fracture_energy",
    margin: sub(mul(mul(2, shear!), fracture_energy!), mul(spacing, mul(tensile_strength!, tensile_strength!))),
    message: "at this spacing a point stores more energy than its band can take",
    cure: "keep the spacing below 2 G G_f/f_t²",
  };
}

export function demandsOf(
  { constants, constants: { shear, lame, energy, friction, dilation, cohesion, hardening } }: Law,
): Demand[] {
  const { c1, c2, c4, limit_friction, band_spacing, void_ratio, grain_size } = constants;
  const bulk = add(lame!, mul(shear!, 2 / 3));
  const isFinite = energy && differencesOf(energy).isFinite;
  const demands: (Demand | undefined)[] = [
    isFinite && {
      property: "energy",
      margin: sub(isFinite, 1),
      message: "this energy is not a number at rest, or right beside it",
      cure:
        "look for a division by zero, or a root, broken power or logarithm of what can be negative; write `abs(J - 1)^2.5`",
    },
    isFinite && {
      property: "energy",
      margin: apply("if", isFinite, sub(mul(add(shear!, bulk), 1e-6), apply("abs", tensionOf(energy))), 0),
      message: "this energy gives a stress at rest",
      cure:
        "make W₁ + 2W₂ + W₃ + W_J/2 vanish there, as `I1 - 3 - 2 * log(J)` does, unless the body is meant to swell or shrink",
      warning: "prestress",
    },
    dilation && {
      property: "dilation",
      margin: add(sub(friction!, dilation), 1e-12),
      message: "`dilation` is greater than `friction`",
      cure: "keep it at most that: such a soil would give out energy",
    },
    dilation && {
      property: "dilation",
      margin: add(shear!, mul(mul(2, bulk), mul(apply("sin", friction!), apply("sin", dilation)))),
      message: "this soil would lose strength by contracting faster than it can shed stress",
      cure: "bring `dilation` nearer to 0, or lower Poisson's ratio",
    },
    cohesion && {
      property: "cohesion",
      margin: sub(apply("lt", 0, add(cohesion, friction!)), 1),
      message: "with neither cohesion nor friction there is no strength",
      cure: "give one of them a value above 0",
    },
    c2 && {
      property: "friction",
      margin: apply("neg", c2),
      message: "no hypoplastic soil has so little friction for its dilation",
      cure: "raise `friction`, to 18 deg or more",
    },
    // At the stress (0, −1, −1), a pull along the first axis raises that part at the rate −2C₁ − 2C₄/9.
    c2 && {
      property: "friction",
      margin: apply("if", apply("lt", c2, 0), add(c4!, mul(9, c1!)), 0),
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
    limit_friction && {
      property: "limit_friction",
      margin: sub(limit_friction, constants.static_friction!),
      message: "this is below `static_friction`",
      cure: "keep it at least that",
    },
    grain_size && !constants.density
      ? {
        property: "grain_size",
        margin: number(-1),
        message: "the inertial number needs a density",
        cure: "add `density`",
      }
      : undefined,
    band_spacing && { ...snapBack(constants, band_spacing), property: "band_spacing" },
    hardening && {
      property: "hardening",
      margin: add(hardening, shear!),
      message: "this softens faster than the material can unload",
      cure: "keep `hardening` above minus the shear modulus",
    },
  ];
  return demands.filter((demand) => demand !== undefined);
}
