/** The words of discrete grains. */
import * as d from "../units/dimension.ts";
import { type Entry, POSITIVE, type Property } from "./entry.ts";

// deno-fmt-ignore
export const DEM: Entry = {
  name: "dem",
  help: "The discrete element method: spheres of a `grains` material, one for each cell of a 3-D mesh.",
  properties: [
    { name: "local_damping", dimension: d.NUMBER, range: { from: 0, below: 1 }, default: 0, help: "In time: this share of each force and moment on a grain acts against its motion." },
  ],
};

const ANGLE = { dimension: d.NUMBER, angle: true, range: { from: 0, below: Math.PI / 2 } };

// deno-fmt-ignore
export const GRAINS: Entry = {
  name: "grains",
  help: "Spheres with linear springs and friction at their contacts. Under `method dem` they are the body. Elsewhere each point has a periodic cell of them in place of a law.",
  properties: [
    { name: "radius", symbols: ["R"], dimension: d.LENGTH, range: POSITIVE, varies: "space", help: "The mean. Under `method dem`, grains on a lattice touch without it, and with `packing_pressure` they grow to fill the mesh." },
    { name: "radius_spread", dimension: d.NUMBER, range: { from: 0, to: 0.5 }, default: 0, help: "Radii are drawn evenly from within this share of the mean." },
    { name: "normal_stiffness", symbols: ["k_n"], dimension: d.STIFFNESS, range: POSITIVE, varies: "space", help: "Between two grains of the mean radius. Each grain's goes with its radius, and a contact has the harmonic mean." },
    { name: "shear_stiffness", symbols: ["k_t"], dimension: d.STIFFNESS, range: POSITIVE, varies: "space", help: "Likewise, along a contact." },
    { name: "friction", symbols: ["φ", "phi"], ...ANGLE, varies: "space", help: "The angle of friction at a contact." },
    { name: "packing", choices: ["lattice", "random"], default: "lattice", help: "At the centres of the cells, or dropped in at random without overlap." },
    { name: "count", dimension: d.NUMBER, range: { from: 1, to: 1e7 }, whole: true, help: "Of random grains, in place of the mesh's cells. A periodic cell needs it, and on a lattice it is a cube." },
    { name: "seed", dimension: d.NUMBER, range: { from: 0, to: 2 ** 31 }, whole: true, default: 1, help: "The same seed gives the same packing." },
    { name: "packing_pressure", dimension: d.PRESSURE, range: POSITIVE, help: "The grains start at rest under this pressure." },
    { name: "packing_friction", ...ANGLE, help: "While they are packed: 0 gives a dense packing, and `friction`, the default, a loose one." },
    { name: "pace", dimension: d.NUMBER, range: { from: 1e-6, to: 0.1 }, default: 1e-3, help: "The inertial number ε̇ d √(ρ/p) at which a static change is made. In time, a side that keeps a pressure moves no faster." },
    { name: "rest_tolerance", dimension: d.NUMBER, range: { from: 1e-8, to: 0.1 }, default: 1e-3, help: "They are at rest when the force on a grain is this share of that at a contact, and a side is as near to its pressure." },
  ] satisfies Property[],
};

export const GRAINS_NEED = ["grain_density", "normal_stiffness", "shear_stiffness", "friction"];
