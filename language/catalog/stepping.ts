/** How a model advances: analyses, integrators and linear solvers. */
import * as d from "../units/dimension.ts";
import { type Entry, POSITIVE, type Property, type Range } from "./entry.ts";
import { RHO_B0 } from "./materials.ts";

function plain(name: string, symbols: string[], range: Range, value: number, help: string): Property {
  return { name, symbols, dimension: d.NUMBER, range, default: value, help };
}

const UNTIL: Property = { name: "until", dimension: d.TIME, range: POSITIVE, help: "The time `t` at which it ends." };

// deno-fmt-ignore
export const TIME: Entry = {
  name: "time",
  help: "Equal steps, the last of which reaches or just passes `until`.",
  properties: [
    { name: "step", symbols: ["Δt", "dt"], dimension: d.TIME, range: POSITIVE, or: "auto", default: "auto",
      help: "`auto` takes the step at which the errors in space and time cancel best, and resolves the loads." },
    { ...UNTIL, required: true },
  ],
};

// deno-fmt-ignore
export const ANALYSES: readonly Entry[] = [
  { name: "static", help: "Equilibrium without inertia. It takes no time unless it is given `until`.", properties: [
    { ...plain("increments", [], POSITIVE, 1, "Equal parts of the change in load, or of the time."), whole: true },
    UNTIL,
  ] },
  { name: "modes", help: "The lowest undamped natural frequencies, written to `modes.csv`.", properties: [
    { ...plain("count", [], POSITIVE, 10, "How many; without it, all if there are fewer."), whole: true },
  ] },
];

export const DEFAULT_INTEGRATOR = "material_defined";

// deno-fmt-ignore
export const INTEGRATORS: readonly Entry[] = [
  { name: "material_defined", citation: "Soares (2023)",
    help: "Implicit, second order, stable at any step. Each cell takes its parameters from its own highest frequency.",
    properties: [{ ...RHO_B0, help: "For the cells whose material and region give none." }] },
  { name: "trapezoidal", citation: "Newmark (1959)", properties: [],
    help: "Implicit, second order, stable at any step, and conserves energy." },
  { name: "newmark", citation: "Newmark (1959)",
    help: "Second order for γ = 1/2, else first. Stable at any step for β ≥ γ/2.",
    properties: [
      plain("beta", ["β"], { from: 0, to: 1 }, 0.25, "The weight of the new acceleration in `u`."),
      plain("gamma", ["γ"], { from: 0.5, to: 1.5 }, 0.5, "The weight of the new acceleration in `velocity`."),
    ] },
  { name: "hht", citation: "Hilber, Hughes and Taylor (1977)", help: "Implicit, second order, and damps high frequencies.",
    properties: [plain("alpha", ["α"], { from: -1 / 3, to: 0 }, -0.1, "0 is the trapezoidal rule. OpenSees's α is 1 + α.")] },
  { name: "generalized_alpha", citation: "Chung and Hulbert (1993)", help: "Implicit, second order, and damps high frequencies.",
    properties: [plain("rho_inf", ["ρ_inf"], { from: 0, to: 1 }, 0.5, "The spectral radius at infinite frequency.")] },
  { name: "bathe", citation: "Bathe (2007)", properties: [],
    help: "Implicit, second order, two solves a step; removes the highest frequencies." },
  { name: "central_difference", properties: [], help: "Explicit, second order; stable for ωΔt ≤ 2." },
  { name: "noh_bathe", citation: "Noh and Bathe (2013)", properties: [],
    help: "Explicit, second order, two stages with p = 0.54; stable for ωΔt ≤ 3.745." },
  { name: "rk4", properties: [], help: "Explicit, fourth order, four stages; stable for ωΔt ≤ 2√2." },
];

const TOLERANCE = plain(
  "tolerance",
  [],
  { from: 1e-15, to: 1e-2 },
  1e-10,
  "The residual, as a share of the right side.",
);

export const SOLVERS: readonly Entry[] = [
  { name: "auto", properties: [], help: "Whichever of the others is estimated to cost less." },
  { name: "cholesky", properties: [], help: "A sparse supernodal LDLᵀ factor in nested-dissection order." },
  { name: "cg", properties: [TOLERANCE], help: "Conjugate gradients with the diagonal as preconditioner." },
  {
    name: "chebyshev",
    properties: [TOLERANCE],
    help: "Chebyshev sweeps in 32 bits, refined in 64. It leaves an ill-conditioned matrix to `cg`.",
  },
];
