/** The words of shallow flows over a terrain, and of slow flow through pores. */
import * as d from "../units/dimension.ts";
import { type Entry, graded, NOT_NEGATIVE, POSITIVE, type Property } from "./entry.ts";

// deno-fmt-ignore
export const SHALLOW_FLOW: Entry = {
  name: "shallow_flow",
  help: "Water or debris on a terrain, integrated over its depth, on a `line` or a `rectangle`. Its sides are walls unless they `absorb`. Probes stay where they are.",
  properties: [
    { name: "terrain", help: "The height of the bed: a formula of `x` and `y`, or the name of an ESRI ASCII grid. It is level by default." },
    { name: "unit", dimension: d.LENGTH, range: POSITIVE, help: "That of a terrain file's places and heights, as `1 m`." },
    { name: "phases", dimension: d.NUMBER, range: { from: 1, to: 2 }, whole: true, default: 1, help: "With 2, the grains and the water of `debris` each have their own particles, and drag on each other." },
    { name: "layers", dimension: d.NUMBER, range: { from: 2, to: 200 }, whole: true, default: 20, help: "Of each column of pore pressure, if the material has `consolidation_coefficient`." },
  ],
};

/** These are taken where a particle is; the others where it started. */
// deno-fmt-ignore
const BED: readonly Property[] = [
  graded("viscosity", ["μ", "mu"], d.times(d.PRESSURE, d.TIME), POSITIVE, "The bed resists with μ ((1 + 2m)/m)^m (v/h)^m, where v/h counts in 1/s."),
  { ...graded("flow_index", ["m"], d.NUMBER, { above: 0, to: 3 }, "That m."), default: 1 },
  graded("yield_stress", ["τ_y", "tau_y"], d.PRESSURE, POSITIVE, "With `viscosity`, Bingham's fluid: v = (τh/6μ)(1 − τ_y/τ)²(2 + τ_y/τ)."),
  graded("manning", [], d.over(d.TIME, d.power(d.LENGTH, 1 / 3)), NOT_NEGATIVE, "Manning's n: the bed resists with ρg n²v²/h^(1/3)."),
  graded("turbulence", ["ξ", "xi"], d.ACCELERATION, POSITIVE, "Voellmy's ξ: the bed resists with ρg v²/ξ."),
  graded("erosion", ["E_s"], d.power(d.LENGTH, -1), NOT_NEGATIVE, "The share by which the flow's volume grows for each length that it runs."),
];

// deno-fmt-ignore
export const FLOW_LAWS: readonly Entry[] = [
  { name: "fluid", help: "Water, of 1000 kg/m³ unless it has a `density`. The resistances of the bed add up; without any it is smooth.", properties: BED },
  { name: "debris", help: "Grains on a frictional bed: dry with `density`, or saturated with `grain_density` and `porosity`.", properties: [
    ...BED,
    { ...graded("friction", ["φ", "phi"], d.NUMBER, { from: 0, below: Math.PI / 2 }, "The bed resists with tan φ times the weight that the pore water does not carry."), angle: true },
    graded("porosity", ["n"], d.NUMBER, { above: 0, below: 1 }, "The water's share of the depth at the start."),
    graded("grain_density", ["ρ_s", "rho_s"], d.DENSITY, POSITIVE, "Of the grains themselves."),
    { ...graded("fluid_density", ["ρ_f", "rho_f"], d.DENSITY, POSITIVE, "Of the water."), default: 1000 },
    graded("hydraulic_conductivity", [], d.SPEED, POSITIVE, "For two phases: Darcy's drag, n²ρ_f g/k."),
    graded("settling_velocity", ["V_T"], d.SPEED, POSITIVE, "Or Anderson's, n^(1 − m)(1 − n)(ρ_s − ρ_f) g/V_T."),
    { ...graded("settling_exponent", [], d.NUMBER, NOT_NEGATIVE, "That m."), default: 1 },
    graded("consolidation_coefficient", ["c_v"], d.over(d.AREA, d.TIME), POSITIVE, "With it, each particle of grains carries a column of excess pore pressure, which drains upwards."),
    { name: "drained", shape: "condition", varies: "space", help: "Where the bed drains those columns too, as a rack does." },
  ] },
];

// deno-fmt-ignore
export const PORE_FLOW: Entry = {
  name: "pore_flow",
  help: "Slow flow through the pores of a `rectangle` or `box`, whose cells are the voxels. The solid is a condition, an image, or a `grains` material.",
  properties: [
    { name: "solid", shape: "condition", varies: "space", help: "A voxel is solid if this holds at its centre." },
    { name: "image", help: "The name of a `.raw`, `.npy`, `.pbm` or `.pgm` file, or of a text of numbers, with a value for each voxel." },
    { name: "pore", dimension: d.NUMBER, range: {}, help: "The image's value for a pore. It may be left out if the values are 0, for a pore, and one other." },
  ],
};

// deno-fmt-ignore
export const LBM: Entry = {
  name: "lbm",
  help: "The lattice Boltzmann method for `pore_flow`, on D2Q9 or D3Q19, with walls half way between voxels.",
  properties: [
    { name: "relaxation", symbols: ["τ", "tau"], dimension: d.NUMBER, range: { from: 0.55, to: 3 }, default: 1, help: "τ, in steps. The walls slip more as it grows, so keep it near 1." },
    { name: "tolerance", dimension: d.NUMBER, range: { from: 1e-12, to: 0.1 }, default: 1e-6, help: "The share by which the permeability may still be about to change." },
  ],
};
