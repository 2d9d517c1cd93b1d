/** The methods section of a paper, from a model and the catalog. */
import { named } from "../../language/catalog/entry.ts";
import { NONLINEAR_LAWS } from "../../language/catalog/laws.ts";
import { COUPLINGS } from "../../language/catalog/porous.ts";
import { INTEGRATORS } from "../../language/catalog/integrators.ts";
import { lawOf, regionProperties } from "../../language/catalog/materials.ts";
import { count, listOf, type Model, type Properties, textOf } from "../../language/mod.ts";
import { siUnit } from "../../language/units/dimension.ts";
import { type Scheduled, seconds } from "../../runtime/mod.ts";
import type { Ready } from "../load.ts";
import { VERSION } from "../version.ts";
import { hashesOf } from "../summary.ts";
import { withUnit } from "../table.ts";
import { cite, equationsOf, table } from "./blocks.ts";
import { discretisationOf } from "./discretisation.ts";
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
    const unit = model.unitless || !dimension ? "1" : siUnit(dimension);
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
  const materials = zones?.list.map(({ material }) => material) ??
    [model.soleMaterial, ...model.regions.map(({ material }) => material)];
  const names = new Set(materials.flatMap((material) => material?.law ?? []));
  const leadOf = (name: string) => lawOf("solid", name)!.equations?.lead;
  const isPlastic = (name: string) => lawOf("solid", name)!.family === "plastic" && !leadOf(name);
  const isHencky = [...names].some((name) => {
    return lawOf("solid", name)!.family !== "hyperelastic" && !named(NONLINEAR_LAWS, name)?.withoutModuli;
  });
  const balance = physics!.fault
    ? "fault"
    : physics!.kind === "specimen"
    ? "specimen"
    : physics!.finite
    ? "finite"
    : "small";
  return [
    ...physics!.discrete ? [] : equationsOf(balance),
    ...isHencky ? equationsOf(physics!.finite ? "hencky" : "hooke") : [],
    ...[...names].filter((name) => name !== "elastic").flatMap((name): Block[] => [
      {
        paragraph: [
          "The law ",
          { code: name },
          ...cite(lawOf("solid", name)!.citation),
          ` ${leadOf(name) ?? (isPlastic(name) ? "admits the stresses with" : "has the energy")}`,
        ],
      },
      ...equationsOf(lawOf("solid", name)!),
    ]),
    ...[...names].some(isPlastic) ? equationsOf("flow") : [],
  ];
}

function fluidOf({ model: { physics }, plan: { porous, meshless, points } }: Ready): Block[] {
  if (!physics!.fluid) return [];
  if (points) return [{ paragraph: ["Its pore water has particles of its own:"] }, ...equationsOf("layers")];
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
  const work: Inline[] = model.physics!.pores
    ? ["The lattice is stepped until its flow is steady."]
    : stage.analysis.kind === "static"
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
  const isBalanced = model.nonlinear && !plan.points && stage.analysis.kind !== "modes" &&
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
    ...isNew && !plan.porous ? equationsOf(named(INTEGRATORS, plan.points ? "leapfrog" : kind)!) : [],
    ...isNew && model.nonlinear && !plan.porous && !plan.points && !named(INTEGRATORS, kind)!.particles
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
  const [told, isSolid] = [new Set<string>(), model.nonlinear && ["solid", "specimen"].includes(physics!.kind)];
  return {
    title: model.title ?? "Methods",
    blocks: [
      { heading: "Governing equations" },
      {
        paragraph: [
          `${
            physics!.discrete
              ? "A body of grains"
              : isSolid
              ? `${physics!.kind === "solid" ? "A solid" : physics!.fault ? "A fault" : PHYSICS.specimen} at ${
                physics!.finite ? "finite" : "small"
              } strain`
              : PHYSICS[physics!.kind]
          }${space} is solved${model.unitless ? ", without dimensions" : ""}${physics!.fluid && !isSolid ? "." : ":"}`,
        ],
      },
      ...isSolid
        ? lawsIn(ready)
        : physics!.fluid
        ? []
        : equationsOf(model.nonlinear && physics!.lumped ? "springs" : physics!.kind),
      ...fluidOf(ready),
      ...dataOf(model),
      ...discretisationOf(ready),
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
