/** Springs that yield, and the settings of Newton's method. */
import * as d from "../units/dimension.ts";
import { type Entry, POSITIVE, type Property } from "./entry.ts";

// deno-fmt-ignore
export const YIELDING: readonly Property[] = [
  { name: "yield_force", dimension: d.FORCE, range: POSITIVE, help: "The spring yields at this force, either way." },
  { name: "hardening_ratio", dimension: d.NUMBER, range: { from: 0, below: 1 }, default: 0,
    help: "Its stiffness while it yields, over that before. The hardening is kinematic." },
];

// deno-fmt-ignore
export const SPRING: Property = {
  name: "spring",
  help: "Adds a spring, which may yield.",
  block: [
    { name: "between", required: true, help: "The numbers of two unknowns, as in `(1, 2)`; 0 is the ground." },
    { name: "stiffness", symbols: ["k"], dimension: d.STIFFNESS, range: POSITIVE, required: true, help: "Before it yields." },
    ...YIELDING,
  ],
};

// deno-fmt-ignore
export const NEWTON: Entry = {
  name: "newton",
  help: "How a nonlinear model is balanced: by exact tangents, with a line search. A step that fails is taken in halves.",
  properties: [
    { name: "tolerance", dimension: d.NUMBER, range: { from: 1e-14, to: 1e-2 }, default: 1e-10, help: "The unbalanced force, as a share of the forces that act. With `grains` it is 1e-3 by default." },
    { name: "iterations", dimension: d.NUMBER, range: { from: 1, to: 1000 }, whole: true, default: 30, help: "The most for one balance." },
    { name: "tangent", choices: ["exact", "initial", "picard"], default: "exact",
      help: "`initial` keeps the elastic stiffness. `picard`, for saturated soil, lags the skeleton's change of volume. Both converge only linearly." },
    { name: "cuts", dimension: d.NUMBER, range: { from: 0, to: 20 }, whole: true, default: 10, help: "How often a step may be halved." },
  ],
};
