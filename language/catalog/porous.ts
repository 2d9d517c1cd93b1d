/** The words of saturated soil. */
import * as d from "../units/dimension.ts";
import { type Entry, graded, NOT_NEGATIVE, POSITIVE, type Property } from "./entry.ts";
import { POROSITY } from "./laws.ts";
import { MEETINGS } from "./particles.ts";

const VISCOSITY = d.times(d.PRESSURE, d.TIME);

/** A material gives one of these. None has a symbol, since all three are called k. */
// deno-fmt-ignore
export const PERMEABILITIES: readonly Property[] = [
  graded("hydraulic_conductivity", [], d.SPEED, NOT_NEGATIVE, "Darcy's flux per gradient of head, with g = 9.81 m/s²."),
  graded("permeability", [], d.AREA, NOT_NEGATIVE, "The intrinsic one, which needs `viscosity`."),
  graded("mobility", [], d.over(d.AREA, VISCOSITY), NOT_NEGATIVE, "Darcy's flux per gradient of pressure."),
].map((own, _, all) => ({ ...own, rivals: all }));

// deno-fmt-ignore
export const POROUS: readonly Property[] = [
  POROSITY,
  graded("grain_density", ["ρ_s", "rho_s"], d.DENSITY, POSITIVE, "With `porosity`, in place of `density`, which is that of the whole soil."),
  { ...graded("fluid_density", ["ρ_f", "rho_f"], d.DENSITY, POSITIVE, "At no pressure."), default: 1000 },
  graded("grain_bulk", ["K_s"], d.PRESSURE, POSITIVE, "Without it the grains are incompressible."),
  graded("fluid_bulk", ["K_f"], d.PRESSURE, POSITIVE, "Without it the fluid is incompressible."),
  ...PERMEABILITIES,
  graded("viscosity", [], VISCOSITY, POSITIVE, "Of the fluid."),
  { ...graded("permeability_exponent", [], d.NUMBER, NOT_NEGATIVE, "At finite strain the flux goes with (n/n₀) to this power."), default: 0 },
  { ...graded("solid_exponent", [], d.NUMBER, NOT_NEGATIVE, "And with (1 − n₀)/(1 − n) to this one. 3 and 2 are the law of Kozeny and Carman."), default: 0 },
  { ...graded("tortuosity", [], d.NUMBER, { from: 1 }, "It multiplies the fluid's inertia in its motion through the pores."), default: 1 },
];

export const PORE_FLUID: Entry = {
  name: "pore_fluid",
  help: "Saturates a solid, or with `in` a region of it. The pore pressure `p` is positive in compression.",
  properties: [],
};

function toggle(name: string, value: boolean, help: string): Property {
  return { name, choices: ["true", "false"], default: String(value), help };
}

// deno-fmt-ignore
export const COUPLINGS: readonly Entry[] = [{
  name: "biot",
  help: "The balances of momentum and of the fluid's mass, with Darcy's law and the effective stress.",
  citation: "Biot (1956)",
  properties: [
    { name: "fields", choices: ["u_p", "u_w_p", "u_v_p", "u_w"], default: "u_p",
      help: "`u_p` leaves out the fluid's own inertia. The others have its flux `w`, or its velocity, as an unknown too. `u_w` is for `method otm`, and has the pressure from the volumes." },
    toggle("inertia", true, "`false` gives consolidation alone."),
    { name: "pressure", choices: ["continuous", "discontinuous"], help: "From cell to cell. By default the element and the fields choose." },
    { name: "scheme", choices: ["monolithic", "fixed_stress"], default: "monolithic",
      help: "For `u_p`: `fixed_stress` solves for the flow and the skeleton in turn, to the same answer." },
    toggle("viscous", false, "For `u_v_p` at small strain: the fluid's `viscosity` resists its shear too."),
    { name: "darcy", choices: ["spatial", "material"], default: "spatial",
      help: "At finite strain, the flow is isotropic in the deformed body, or in the undeformed one." },
    toggle("convection", true, "At finite strain, with a flux and inertia: the fluid carries its momentum along."),
    toggle("porosity_rates", true, "At finite strain, with inertia: the momenta allow for the rates of porosity and density."),
    { name: "frame", choices: ["material", "fixed"], default: "material",
      help: "`fixed` takes the mesh for the deformed body, as manufactured solutions of the spatial equations do. It is no model of a real one." },
  ],
}, ...MEETINGS];

// deno-fmt-ignore
export const ADAPT: Property = {
  name: "adapt",
  help: "For saturated soil that is nonlinear: the step follows how fast the iterations converge, starting from `step`.",
  block: [
    { name: "rate", dimension: d.NUMBER, range: { above: 0, below: 1 }, default: 0.1, help: "The most of the residual that an iteration may leave, on average." },
    { name: "change", dimension: d.NUMBER, range: { above: 0, below: 1 }, default: 0.05, help: "The share by which a step that misses it is shortened, and by which the next may grow." },
  ],
};
