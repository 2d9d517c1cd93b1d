import * as d from "../units/dimension.ts";
import { listOf } from "../wording.ts";
import { type Entry, namesOf, NOT_NEGATIVE, POSITIVE, type Property } from "./entry.ts";
import { FLOW_LAWS } from "./flows.ts";
import { GRAINS, GRAINS_NEED } from "./grains.ts";
import { POROUS } from "./porous.ts";
import { NONLINEAR_LAWS, type NonlinearLaw } from "./laws.ts";

/** A law as one physics knows it. */
export interface LawEntry extends Entry {
  readonly physics: string;
  /** The sets of properties that define it. A material gives exactly one of them. */
  readonly complete: readonly (readonly string[])[];
  /** The same in words. */
  readonly needs: string;
  /** Undefined for a linear law. */
  readonly family?: NonlinearLaw["family"];
  readonly methods?: NonlinearLaw["methods"];
}

export const DEFAULT_LAW = "elastic";

export const RHO_B0: Property = {
  name: "rho_b0",
  symbols: ["ρ_b0", "ρ_b^0", "ρ_b⁰", "rho_b^0", "rho_b⁰"],
  dimension: d.NUMBER,
  range: { from: 0, to: 1 },
  default: 1,
  help: "Numerical damping under `material_defined`: 1 is none, 0 removes each cell's highest mode.",
};

function positive(name: string, dimension: d.Dimension, symbols: string[], help: string): Property {
  return { name, symbols, dimension, range: POSITIVE, varies: "space", help };
}

export const ANY_MATERIAL: readonly Property[] = [
  positive("density", d.DENSITY, ["ρ", "rho"], "Mass per volume."),
  { ...RHO_B0, varies: "space" },
  {
    name: "damping",
    symbols: ["ζ", "zeta"],
    dimension: d.DRAG,
    range: NOT_NEGATIVE,
    varies: "space",
    or: "rayleigh",
    help: "Viscous force per volume and per velocity.",
  },
];

export const MATERIAL_CHOICE: Property = {
  name: "material",
  shape: "name",
  help: "The material of the region's cells.",
};

const MODULI = ["young", "poisson", "shear", "bulk", "lame"];

const ELASTIC: LawEntry = {
  name: "elastic",
  physics: "solid",
  help: "Isotropic elasticity, σ = λ tr ε I + 2G ε. At finite strain it is Hencky's, with ln V for ε and Jσ for σ.",
  properties: [
    positive("young", d.PRESSURE, ["E"], "Young's modulus."),
    { ...positive("poisson", d.NUMBER, ["ν", "nu"], "Poisson's ratio."), range: { above: -1, below: 0.5 } },
    positive("shear", d.PRESSURE, ["G", "μ", "mu"], "The shear modulus."),
    positive("bulk", d.PRESSURE, ["K", "κ", "kappa"], "The bulk modulus."),
    { ...positive("lame", d.PRESSURE, ["λ", "lambda"], "Lamé's first constant."), range: {} },
    positive("vp", d.SPEED, [], "The speed of pressure waves."),
    positive("vs", d.SPEED, [], "The speed of shear waves."),
  ],
  complete: [...MODULI.flatMap((a, i) => MODULI.slice(i + 1).map((b) => [a, b])), ["vp", "vs"]]
    .map((pair) => ["density", ...pair]),
  needs: "`density`, with two of `young`, `poisson`, `shear`, `bulk` and `lame`, or with `vp` and `vs`",
};

function ofSolids({ requires, withoutModuli, properties, ...law }: NonlinearLaw): LawEntry {
  const mass = requires.includes("grain_density") ? [] : ["density"];
  return {
    ...law,
    physics: "solid",
    properties: withoutModuli ? properties : [...ELASTIC.properties, ...properties],
    complete: (withoutModuli ? [mass] : ELASTIC.complete).map((set) => [...set, ...requires]),
    needs: listOf([...mass, ...requires], "and") + (withoutModuli ? "" : ", with a pair of moduli as in `elastic`"),
  };
}

export const LAWS: readonly LawEntry[] = [
  {
    name: "elastic",
    physics: "wave",
    help: "A linear medium, with κ = ρc².",
    properties: [
      positive("speed", d.SPEED, ["c"], "The wave speed."),
      positive("modulus", d.PRESSURE, ["κ", "kappa", "K"], "Stress per strain."),
    ],
    complete: [["density", "speed"], ["density", "modulus"], ["speed", "modulus"]],
    needs: "two of `density`, `speed` and `modulus`",
  },
  ELASTIC,
  ...NONLINEAR_LAWS.map(ofSolids),
  {
    name: "elastic",
    physics: "heat",
    help: "An isotropic conductor. It has no `damping`.",
    properties: [
      positive("specific_heat", d.SPECIFIC_HEAT, ["c"], "Heat per mass and kelvin."),
      positive("conductivity", d.CONDUCTIVITY, ["k"], "Heat flux per gradient of temperature."),
      {
        ...positive(
          "perfusion",
          d.PERFUSION,
          ["p"],
          "The mass of blood that flows through, per volume and time, times its specific heat.",
        ),
        range: NOT_NEGATIVE,
      },
      { ...positive("blood_temperature", d.TEMPERATURE, ["T_b"], "That at which the blood arrives."), range: {} },
      {
        name: "relaxation_time",
        symbols: ["τ", "tau"],
        dimension: d.TIME,
        range: NOT_NEGATIVE,
        default: 0,
        help: "The lag of the flux behind the gradient. It must be the same in the whole body.",
      },
    ],
    complete: [["density", "specific_heat", "conductivity"]],
    needs: "`density`, `specific_heat` and `conductivity`",
  },
  ...FLOW_LAWS.map((law) => ({
    ...law,
    physics: "shallow_flow",
    complete: [],
    needs: law.name === "fluid" ? "nothing" : "`density`, or `grain_density` and `porosity`",
  })),
  {
    ...GRAINS,
    physics: "pore_flow",
    help: "A packing of spheres, as `method dem` would start from on the mesh's box.",
    properties: [...GRAINS.properties, ...POROUS.filter(({ name }) => name === "grain_density")],
    complete: [],
    needs: `\`count\`; and with \`packing_pressure\`, ${listOf(GRAINS_NEED, "and")}`,
  },
];

/** Every property that a material or a region may give under a law. */
export function propertiesOf(law: LawEntry): Property[] {
  const lacking = { heat: ["damping"], shallow_flow: ["damping", "rho_b0"], pore_flow: namesOf(ANY_MATERIAL) };
  const common = ANY_MATERIAL.filter(({ name }) => !lacking[law.physics as "heat"]?.includes(name));
  return [...new Set([...common, ...law.properties, ...law.physics === "solid" ? POROUS : []])];
}

/** The first is the default. */
export function lawsOf(physics: string | undefined): LawEntry[] {
  return LAWS.filter((law) => law.physics === (physics === "specimen" || physics === "fault" ? "solid" : physics));
}

export function lawOf(physics: string, name: string): LawEntry | undefined {
  return lawsOf(physics).find((law) => law.name === name);
}

/** Those of every law of a physics, since a region may hold several materials. */
export function regionProperties(physics: string | undefined): Property[] {
  return [...new Set(lawsOf(physics).flatMap(propertiesOf))];
}
