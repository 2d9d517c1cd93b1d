/** The words of smoothed particle hydrodynamics. */
import * as d from "../units/dimension.ts";
import { type Entry, NOT_NEGATIVE, type Property } from "./entry.ts";

function share(name: string, symbols: string[], most: number, help: string): Property {
  return { name, symbols, dimension: d.NUMBER, range: { ...NOT_NEGATIVE, to: most }, help };
}

// deno-fmt-ignore
export const SPH: Entry = {
  name: "sph",
  help: "Smoothed particle hydrodynamics, for a `solid` in 2-D or 3-D and for `shallow_flow`. It is explicit, and has no grid.",
  properties: [
    { name: "kernel", symbols: ["weight"], choices: ["cubic", "wendland", "gaussian"], default: "cubic", help: "It reaches 2h, but `gaussian` 3h. Under `wendland`, particles do not pair up." },
    { name: "smoothing_factor", dimension: d.NUMBER, range: { from: 1, to: 3 }, help: "h, in spacings of the particles: 1.2, but 1.5 for `wendland`; in `shallow_flow`, 2." },
    { name: "points", dimension: d.NUMBER, range: { from: 1, to: 4 }, whole: true, default: 1, help: "Particles along each axis of a cell." },
    { name: "gradient", choices: ["corrected", "plain"], default: "corrected", help: "Of a solid. `corrected` is exact for a linear field, at a surface too." },
    { name: "smoothing_length", choices: ["fixed", "variable"], default: "fixed", help: "Of a solid: `variable` follows its volume, as that of water and of a `shallow_flow` always does." },
    share("artificial_viscosity", ["α"], 4, "α, against the approach of two particles: 0.1, but 1 in `shallow_flow`."),
    share("shock_viscosity", ["β"], 8, "β, its quadratic part: 0, but 2 in `shallow_flow`."),
    share("artificial_stress", ["ε"], 1, "Of a solid: near particles repel with this share of any tension, so that a cohesive soil does not clump. It weakens real tension too. The usual value is 0.5, and the default 0."),
    share("drag", ["ξ"], 1, "Of a solid: a drag of ξ c/h on all motion, which brings it to rest."),
  ],
};

/** The settings that `shallow_flow` has no use for. */
export const OF_SOLIDS = ["gradient", "smoothing_length", "artificial_stress", "drag"];
