/** What a methods section says of the elements, the cloud or the particles. */
import { named } from "../../language/catalog/entry.ts";
import { MESHES } from "../../language/catalog/meshes.ts";
import { MESHLESS } from "../../language/catalog/meshless.ts";
import { ABSORB } from "../../language/catalog/physics.ts";
import { count, textOf } from "../../language/mod.ts";
import type { Lattice, Moving, Particles, PartPlan } from "../../runtime/plan.ts";
import type { Ready } from "../load.ts";
import { withUnit } from "../table.ts";
import { cite, equationsOf, table } from "./blocks.ts";
import type { Block, Inline } from "./document.ts";

const TESTS = {
  galerkin: "The equations are tested with the same functions, and multipliers hold the sides.",
  heaviside: "Each equation is a balance over a disc around a node, and a penalty holds the sides.",
  spline: "Each equation is tested with a quartic spline on a disc around a node, and a penalty holds the sides.",
};

function cloudsOf({ model: { method: { meshless } }, plan }: Ready): Block[] {
  const clouds = meshless!.clouds.flatMap(({ degree, weight, support, test, lumped }, i, all): Inline[] => {
    const { name, points } = plan.meshless!.clouds[i]!;
    return [
      " For ",
      { code: name },
      ` there are ${count(points.length / 3, "node")}, with a ${degree > 1 ? "quadratic" : "linear"} basis and a ${
        weight === "gaussian" ? "Gaussian" : weight
      } weight that reaches ${support} spacings${lumped ? ", and a lumped mass" : ""}.`,
      test === all[i + 1]?.test ? "" : ` ${TESTS[test]}`,
    ];
  });
  const paragraph = [
    "The fields are approximated by moving least squares",
    ...cite(named(MESHLESS, meshless!.kind)!.citation),
    ".",
    ...clouds,
  ];
  return [{ heading: "Discretisation" }, { paragraph }];
}

const PARTICLE_NAMES = {
  mpm: "the material point method",
  gmm: "the Galerkin meshfree method",
  otm: "the optimal transportation meshfree method",
};

function particlesOf(ready: Ready): Block[] {
  const { model: { method }, plan } = ready;
  const [{ kind, basis, degree, locality, projected, recomputes, elements }, { count: all, parts: [{ grid }] }] = [
    method.particles!,
    plan.particles! as Particles & { parts: [PartPlan] },
  ];
  const functions = {
    linear: "linear functions",
    gimp: "uniform GIMP functions",
    bspline: `B-splines of degree ${degree}`,
    lme: `functions of local maximum entropy, of locality ${locality}`,
    mls: "moving least squares",
  }[basis];
  const spacing = grid?.spacing.map((own) => withUnit(own, plan.unitless ? "1" : "m", 6)).join(" by ");
  const paragraph = [
    `The solid is carried by ${count(all, "particle")}, in ${PARTICLE_NAMES[kind]} with ${functions}. `,
    grid
      ? `The grid has a spacing of ${spacing}.`
      : `The nodes move, and the functions ${recomputes ? "are found anew in each step" : "move with the material"}.`,
    projected ? " The dilatation is averaged over pairs of particles, as F-bar." : "",
    elements ? ` Those of ${elements.name} are the Gauss points of finite elements.` : "",
  ];
  return [
    { heading: "Discretisation" },
    { paragraph },
    ...couplingsOf(ready),
  ];
}

function meshOf({ model, plan, simulation, zones }: Ready): Block[] {
  if (!model.mesh) return [];
  const kinds = [...Map.groupBy(plan.blocks, (block) => block.element)].map(([name, blocks]) =>
    count(blocks.reduce((sum, { count }) => sum + count, 0), `${name} element`)
  );
  const isQuadratic = plan.blocks.some(({ element }) => !["line2", "tri3", "quad4", "tet4", "hex8"].includes(element));
  const masses = new Set(plan.stages.filter(({ analysis }) => analysis.kind !== "static").map(({ mass }) => mass));
  const { differences } = model.method;
  const paragraph: Inline[] = [
    differences
      ? `Centred differences of order ${differences} are taken on a grid`
      : `The body is divided into ${kinds.join(" and ")}`,
    ...model.mesh.kind === "polygon"
      ? [", made by Delaunay refinement", ...cite(named(MESHES, "polygon")!.citation)]
      : [],
    `, with ${count(simulation.space.size, "unknown")}${
      differences
        ? ""
        : model.method.quadrature === "irons"
        ? " and 14 integration points in each"
        : " and full integration"
    }.`,
    ...zones!.list.some((zone) => zone.projected)
      ? [
        " Where the solid could lock, the dilatation is projected",
        ...cite("Hughes (1980)"),
        model.physics!.finite ? ", as F-bar." : ".",
      ]
      : [],
    ...!masses.has("lumped")
      ? []
      : isQuadratic
      ? [" The mass is lumped by scaling its diagonal", ...cite("Hinton, Rock and Zienkiewicz (1976)"), "."]
      : [" The mass is lumped by row sums."],
    ...masses.has("consistent") ? [` The mass is consistent${masses.size > 1 ? " for the modes" : ""}.`] : [],
    ...model.stages.some((stage) => stage.absorbers.length > 0)
      ? [" Absorbing sides have viscous dashpots", ...cite(ABSORB.citation), "."]
      : [],
  ];
  return [{ heading: "Discretisation" }, { paragraph }];
}

const KERNELS: Readonly<Record<string, string>> = { cubic: "cubic spline", wendland: "Wendland", gaussian: "Gaussian" };

function movingOf({ model: { physics, method } }: Ready, plan: Moving): string {
  const { kind, settings, words } = method.points!;
  if (kind === "dem") return `The body is ${count(plan.count, "sphere")}, which move and turn by their contacts.`;
  const gradient = physics!.shallow ? "" : `, a ${words.gradient} gradient`;
  return `It is carried by ${count(plan.count, "smoothed particle")}, with a ${
    KERNELS[words.kernel!]
  } kernel whose length is ${settings.smoothing_factor} spacings${gradient}, and an artificial viscosity with the factors ${settings.artificial_viscosity} and ${settings.shock_viscosity}. Walls are mirrors.`;
}

function latticeOf({ plan }: Ready, { voxels, relaxation }: Lattice): string {
  return `The lattice Boltzmann method is taken on ${plan.dimension === 2 ? "D2Q9" : "D3Q19"}, with ${
    voxels.counts.slice(0, plan.dimension).join(" by ")
  } voxels, a relaxation time of ${relaxation} and bounce-back half way between them.`;
}

function pointsOf(ready: Ready): Block[] {
  const points = ready.plan.points!;
  return [
    { heading: "Discretisation" },
    { paragraph: [points.method === "lbm" ? latticeOf(ready, points) : movingOf(ready, points)] },
    ...ready.model.physics!.shallow ? [] : equationsOf(points.method),
    ...couplingsOf(ready),
  ];
}

function couplingsOf({ model: { meetings } }: Ready): Block[] {
  return table(
    ["couplings"],
    meetings.map(({ span, settings }) => [{
      code: [textOf(span), ...Object.entries(settings).map(([name, value]) => `${name} = ${value}`)].join(", "),
    }]),
  );
}

export function discretisationOf(ready: Ready): Block[] {
  const { points, particles, meshless } = ready.model.method;
  return (points ? pointsOf : particles ? particlesOf : meshless ? cloudsOf : meshOf)(ready);
}
