/** The words of the methods of material points. */
import * as d from "../units/dimension.ts";
import { type Entry, NOT_NEGATIVE, POSITIVE, type Property } from "./entry.ts";

const factor = { dimension: d.NUMBER, range: POSITIVE } as const;

function locality(value: number): Property {
  const help = "γ of the functions of local maximum entropy: 0.8 is wide and smooth, and 4 close to linear elements.";
  return { name: "locality", symbols: ["γ"], dimension: d.NUMBER, range: { from: 0.5, to: 8 }, default: value, help };
}

// deno-fmt-ignore
const SEEDING: readonly Property[] = [
  { name: "points", dimension: d.NUMBER, range: { from: 1, to: 4 }, whole: true, default: 2, help: "Particles along each axis of a cell. For 2, a triangle has three and a tetrahedron four." },
  { name: "placement", choices: ["gauss", "even"], help: "Where they start in it: by default `even` under `gimp` and `bspline`, else `gauss`." },
];

// deno-fmt-ignore
export const PARTICLE_METHODS: readonly Entry[] = [{
  name: "mpm",
  help: "The material point method: particles carry the solid through a grid, which is as large as they need.",
  properties: [
    { name: "basis", choices: ["bspline", "linear", "gimp", "lme"], default: "bspline", help: "The functions of the grid." },
    { name: "degree", dimension: d.NUMBER, range: { from: 2, to: 3 }, whole: true, default: 3, help: "Of `bspline`." },
    locality(3),
    ...SEEDING,
    { name: "grid", help: "By default it has the spacing and the alignment of the mesh.", block: [
      { name: "spacing", dimension: d.LENGTH, range: POSITIVE, help: "Along every axis." },
      { name: "origin", dimension: d.LENGTH, shape: "vector", help: "One of its nodes." },
      { name: "cells", choices: ["boxes", "triangles"], help: "For `linear` in 2-D; by default `triangles` on a mesh of those." },
      { name: "scatter", dimension: d.NUMBER, range: { from: 0, to: 0.4 }, default: 0, help: "For `lme`: each node off the walls is moved at random by up to this share of the spacing." },
    ] },
  ],
}, {
  name: "gmm",
  help: "The Galerkin meshfree method: the mesh's nodes move with the particles, and are joined to them anew in each step. It is implicit.",
  properties: [
    { name: "basis", choices: ["lme", "mls"], default: "lme", help: "Local maximum entropy, or moving least squares." },
    locality(1.8),
    { name: "support", ...factor, help: "The radius in which a particle takes its nodes, in spacings: √2 by default. It grows where that is too few." },
    ...SEEDING,
  ],
}, {
  name: "otm",
  help: "The optimal transportation meshfree method, in one or two dimensions: a particle in each triangle, and moving nodes. It is explicit.",
  properties: [
    locality(1.4),
    { name: "dilatation", choices: ["projected", "full"], default: "projected", help: "`projected` is F-bar, over pairs of triangles." },
    { name: "shapes", choices: ["convected", "recomputed"], default: "convected", help: "The functions move with the material, or are found anew in each step." },
    { name: "remap", ...factor, help: "With `recomputed`: whenever a particle's greatest stretch has grown by this share, its functions widen with it." },
  ],
}];

const STIFFNESS: Property = {
  name: "stiffness",
  symbols: ["β"],
  dimension: d.over(d.PRESSURE, d.LENGTH),
  range: POSITIVE,
  required: true,
  help: "The traction for each length of overlap.",
};

// deno-fmt-ignore
export const MEETINGS: readonly Entry[] = [{
  name: "contact",
  help: "For explicit particles and for grains. `on` one flat side, its plane is rigid ground. Under `otm`, `on` two sides, the nodes of the first cannot pass the second.",
  properties: [{ name: "friction_coefficient", symbols: ["μ", "mu"], dimension: d.NUMBER, tangent: true, range: NOT_NEGATIVE, default: 0, help: "Coulomb's." }],
}, {
  name: "penalty",
  help: "For implicit `mpm`: springs stand where a side starts, on or off the lines of the grid. They stick while they are pressed.",
  properties: [STIFFNESS],
}, {
  name: "staggered",
  help: "For implicit `mpm`: the same springs ride on a side of a body that has `method fem`, and the two are solved in turn.",
  properties: [
    STIFFNESS,
    { name: "scheme", choices: ["strong", "weak", "one_way"], default: "strong",
      help: "`strong` repeats the turns until they agree, with a quasi-Newton update. `weak` takes one. Under `one_way` the particles feel no motion." },
    { name: "tolerance", dimension: d.NUMBER, range: { from: 1e-12, to: 0.1 }, default: 1e-5, help: "For `strong`: the misfit, as a share of the side's displacement." },
    { name: "iterations", dimension: d.NUMBER, range: { from: 1, to: 200 }, whole: true, default: 20, help: "For `strong`: the most turns, before the step is halved." },
  ],
}];
