/** The methods section of a paper, from a model and the catalog. */
import { named } from "../../language/catalog/entry.ts";
import { EQUATIONS } from "../../language/catalog/equations.ts";
import type { Particles, PartPlan } from "../../runtime/plan.ts";
import { MESHLESS } from "../../language/catalog/meshless.ts";
import { COUPLINGS } from "../../language/catalog/porous.ts";
import { MESHES } from "../../language/catalog/meshes.ts";
import { ABSORB } from "../../language/catalog/physics.ts";
import { referencesIn } from "../../language/catalog/references.ts";
import { INTEGRATORS } from "../../language/catalog/stepping.ts";
import { lawOf, regionProperties } from "../../language/catalog/materials.ts";
import { count, listOf, type Model, type Properties, textOf } from "../../language/mod.ts";
import { siUnit } from "../../language/units/dimension.ts";
import { type Scheduled, seconds } from "../../runtime/mod.ts";
import type { Ready } from "../load.ts";
import { VERSION } from "../version.ts";
import { hashesOf } from "../summary.ts";
import { withUnit } from "../table.ts";
import type { Block, Document, Inline } from "./document.ts";

const PHYSICS = {
  wave: "The scalar wave equation",
  solid: "Linear elasticity",
  heat: "The heat equation",
  lumped: "A lumped system",
  specimen: "A specimen",
  shallow_flow: "A shallow flow",
  pore_flow: "Slow flow through pores",
};
const PLANES = { strain: "plane strain", stress: "plane stress", axisymmetric: "axisymmetry" };

function cite(citation: string | undefined): Inline[] {
  return citation ? [" ", { cite: referencesIn(citation) }] : [];
}

function equationsOf(word: string): Block[] {
  const { lines = [], terms } = EQUATIONS[word] ?? {};
  const paragraph = terms?.split("$").map((text, i) => i % 2 === 1 ? { math: text } : text);
  return [...lines.map((equation) => ({ equation })), ...paragraph ? [{ paragraph }] : []];
}

function table(head: string[], rows: Inline[][]): Block[] {
  return rows.length > 0 ? [{ table: [head, ...rows] }] : [];
}

function propertyRows(model: Model, owner: string, properties: Properties): Inline[][] {
  const catalog = regionProperties(model.physics!.kind);
  return [...properties].map(([name, { terms: [term, second], word, span }]) => {
    const { dimension, angle } = named(catalog, name)!;
    if (word || angle) {
      return [
        owner,
        { code: name },
        word
          ? { code: word }
          : term!.op === "number"
          ? withUnit(term!.value! * 180 / Math.PI, "deg", 8)
          : { code: textOf(span) },
      ];
    }
    const unit = model.unitless ? "1" : siUnit(dimension!);
    return [
      owner,
      { code: name },
      term!.op === "number" && !second ? withUnit(term!.value!, unit, 8).replace("^3", "³") : { code: textOf(span) },
    ];
  });
}

function dataOf(model: Model): Block[] {
  const beyond = model.stages.flatMap((stage) => stage.absorbers.map((absorber) => absorber.material));
  const materials = new Set(
    [model.soleMaterial, ...model.regions.map((region) => region.material), ...beyond].flatMap((material) =>
      material ?? []
    ),
  );
  const properties = [
    ...[...materials].flatMap(({ name, properties }) => propertyRows(model, name, properties)),
    ...model.regions.flatMap(({ name, overrides }) => propertyRows(model, `region ${name}`, overrides)),
  ];
  const { mass, stiffness, damping, dampingRatio, springs = [] } = model.physics!.lumped ?? {};
  const matrices = ([["mass", mass, "kg"], ["stiffness", stiffness, "N/m"], ["damping", damping, "N s/m"], [
    "damping ratio",
    dampingRatio ? [[dampingRatio]] : undefined,
    "",
  ]] as const)
    .flatMap(([name, rows, unit]) =>
      rows
        ? [[
          name,
          `${rows.map((row) => row.map((value) => withUnit(value, "1", 8)).join(", ")).join("; ")} ${
            model.unitless ? "" : unit
          }`,
        ]]
        : []
    );
  return [
    ...table(["parameter", "value"], model.parameters.map(({ name, text }) => [{ code: name }, { code: text }])),
    ...table(["material", "property", "value"], properties),
    ...table(["property", "value"], matrices),
    ...table(
      ["spring between", "stiffness, as part of the above", "yield force", "hardening ratio"],
      springs.map(({ ends, stiffness, strength, hardeningRatio }) => [
        ends.join(" and "),
        withUnit(stiffness, model.unitless ? "1" : "N/m", 8),
        strength < Infinity ? withUnit(strength, model.unitless ? "1" : "N", 8) : "none",
        String(hardeningRatio),
      ]),
    ),
  ];
}

/** The balance of a nonlinear solid, and each law in it. */
function lawsIn({ model, model: { physics }, zones }: Ready): Block[] {
  const names = new Set(zones?.list.map(({ material }) => material!.law) ?? [model.soleMaterial!.law]);
  const isPlastic = (name: string) => lawOf("solid", name)!.family === "plastic";
  const isHencky = [...names].some((name) => lawOf("solid", name)!.family !== "hyperelastic");
  return [
    ...equationsOf(physics!.kind === "specimen" ? "specimen" : physics!.finite ? "finite" : "small"),
    ...isHencky ? equationsOf(physics!.finite ? "hencky" : "hooke") : [],
    ...[...names].filter((name) => name !== "elastic").flatMap((name): Block[] => [
      {
        paragraph: [
          "The law ",
          { code: name },
          ...cite(lawOf("solid", name)!.citation),
          isPlastic(name) ? " admits the stresses with" : " has the energy",
        ],
      },
      ...equationsOf(name),
    ]),
    ...[...names].some(isPlastic) ? equationsOf("flow") : [],
  ];
}

function fluidOf({ model: { physics }, plan: { porous, meshless } }: Ready): Block[] {
  if (!physics!.fluid) return [];
  const { fields, inertia, split, regions } = physics!.fluid;
  if (fields === "u_w") return [{ paragraph: ["It is saturated:"] }, ...equationsOf(fields), ...equationsOf("pores")];
  const paragraph = [
    `${
      regions ? `In ${listOf(regions.map(({ name }) => name), "and")} it` : "It"
    } is saturated, and follows the equations of poroelasticity`,
    ...cite(COUPLINGS[0]!.citation),
    `${inertia ? "" : ", with their terms of inertia left out"}${
      physics!.finite ? ", written here for small strain" : ""
    }. `,
    `They are solved ${split ? "by a fixed-stress split" : "together"}${
      meshless ? "" : `, on the pair ${porous!.pair}`
    }.`,
  ];
  return [{ paragraph }, ...equationsOf(fields === "u_p" ? "u_p" : "u_w_p"), ...equationsOf("pores")];
}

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

function particlesOf({ model: { method, meetings }, plan }: Ready): Block[] {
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
    ...table(
      ["couplings"],
      meetings.map(({ span, settings }) => [{
        code: [textOf(span), ...Object.entries(settings).map(([name, value]) => `${name} = ${value}`)].join(", "),
      }]),
    ),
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

const TANGENTS: Readonly<Record<string, string>> = {
  exact: "exact tangents",
  initial: "the elastic stiffness",
  picard: "Picard's matrix",
};

function stageOf(
  { model, plan }: Ready,
  { stage, start, end, step, steps, stretch, substeps }: Scheduled,
  index: number,
  told: Set<string>,
): Block[] {
  const { kind, settings, words } = stage.integrator;
  const values = Object.entries({ ...words, ...settings, ...substeps && { substeps } }).flatMap((
    [name, value],
  ): Inline[] => [", ", { code: `${name} = ${value}` }]);
  const work: Inline[] = stage.analysis.kind === "static"
    ? [`Static equilibrium is found in ${count(steps, "increment")}.`]
    : stage.analysis.kind === "modes"
    ? [`The lowest ${count(steps, "natural mode")} are found by the Lanczos method with shift and invert.`]
    : [
      `Time advances from ${seconds(plan, start)} to ${seconds(plan, end, 8)} in ${count(steps, "step")} of ${
        seconds(plan, step, 8)
      }, by the integrator `,
      ...[{ code: kind }, ...cite(named(INTEGRATORS, kind)!.citation), ...values, "."],
      ...kind === "material_defined" && stretch > 1.001
        ? [` Each cell's highest frequency is taken ${stretch.toPrecision(4)} times as high.`]
        : [],
    ];
  const isBalanced = model.nonlinear && stage.analysis.kind !== "modes" &&
    (stage.analysis.kind === "static" || !named(INTEGRATORS, kind)!.explicit);
  const balancing = isBalanced
    ? [
      ` Each balance is found by Newton's method with ${
        TANGENTS[model.newton.words.tangent!]
      }, to a relative residual of ${model.newton.settings.tolerance}.`,
    ]
    : [];
  const isNew = stage.analysis.kind === "time" && !told.has(kind) && told.add(kind);
  const { supports, loads, absorbers, convections } = model.stages[index]!;
  const conditions = [
    ...index === 0 ? [...model.periodic, ...model.initials] : [],
    ...supports,
    ...loads,
    ...absorbers,
    ...convections,
  ];
  return [
    { heading: stage.name === undefined ? "Analysis" : `Stage ${stage.name}` },
    { paragraph: [...work, ...balancing] },
    ...isNew && !plan.porous ? equationsOf(kind) : [],
    ...isNew && model.nonlinear && !plan.porous && !named(INTEGRATORS, kind)!.particles
      ? equationsOf(kind === "material_defined" ? "tangents" : "forces")
      : [],
    ...table(["conditions"], conditions.map(({ span }) => [{ code: textOf(span) }])),
  ];
}

export function specOf(ready: Ready): Document {
  const { model, model: { physics } } = ready;
  const hashes = hashesOf(ready);
  const space = physics!.lumped
    ? ` of ${count(physics!.components.length, "unknown")}`
    : physics!.dimension === 0
    ? ""
    : ` in ${physics!.dimension}-D${
      physics!.dimension === 2 && physics!.plane ? `, in ${PLANES[physics!.plane]},` : ""
    }`;
  const [told, isSolid] = [new Set<string>(), model.nonlinear && !physics!.lumped];
  return {
    title: model.title ?? "Methods",
    blocks: [
      { heading: "Governing equations" },
      {
        paragraph: [
          `${
            isSolid
              ? `${physics!.kind === "solid" ? "A solid" : PHYSICS.specimen} at ${
                physics!.finite ? "finite" : "small"
              } strain`
              : PHYSICS[physics!.kind]
          }${space} is solved${model.unitless ? ", without dimensions" : ""}${physics!.fluid && !isSolid ? "." : ":"}`,
        ],
      },
      ...isSolid ? lawsIn(ready) : physics!.fluid ? [] : equationsOf(model.nonlinear ? "springs" : physics!.kind),
      ...fluidOf(ready),
      ...dataOf(model),
      ...(model.method.particles ? particlesOf : model.method.meshless ? cloudsOf : meshOf)(ready),
      ...ready.simulation.schedule.flatMap((scheduled, i) => stageOf(ready, scheduled, i, told)),
      { heading: "Reproducibility" },
      {
        paragraph: [
          `The model below was computed with dyn ${VERSION}`,
          ...ready.options.set!.flatMap((text): Inline[] => [", ", { code: text }]),
          ".",
        ],
      },
      ...table(
        ["file", "SHA-256"],
        [["the model", hashes.model], ...Object.entries(hashes.inputs)].map(([name, hash]) => [name!, { code: hash! }]),
      ),
      { listing: model.source.text },
    ],
  };
}
