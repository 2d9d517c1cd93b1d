/** A user's own energy, and what can be known of it before the run. */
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
import { byEnergy } from "./energies.ts";
import type { Behaviour } from "./law.ts";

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

/** They serve checks and estimates, but no stress. An energy with no value at rest gets 1, and is left to `demands`. */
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

export const hyperelastic: Behaviour = {
  ...byEnergy((point, invariants) => point.constant("energy", invariants)),
  derive({ energy }) {
    const whole = withSafeRoots(writtenOut(energy!));
    return { energy: sub(whole, energyAt(whole, 0, 1)) };
  },
  demands({ shear, lame, energy }) {
    const [{ isFinite }, bulk] = [differencesOf(energy!), add(lame!, mul(shear!, 2 / 3))];
    return [{
      property: "energy",
      margin: sub(isFinite, 1),
      message: "this energy is not a number at rest, or right beside it",
      cure:
        "look for a division by zero, or a root, broken power or logarithm of what can be negative; write `abs(J - 1)^2.5`",
    }, {
      property: "energy",
      margin: apply("if", isFinite, sub(mul(add(shear!, bulk), 1e-6), apply("abs", tensionOf(energy!))), 0),
      message: "this energy gives a stress at rest",
      cure:
        "make W₁ + 2W₂ + W₃ + W_J/2 vanish there, as `I1 - 3 - 2 * log(J)` does, unless the body is meant to swell or shrink",
      warning: "prestress",
    }];
  },
};
