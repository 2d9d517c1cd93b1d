/** The constants of a saturated material, whichever of them the model gives. */
import { namesOf } from "../../language/catalog/entry.ts";
import { PERMEABILITIES, POROUS } from "../../language/catalog/porous.ts";
import { type Fluid, listOf, type Named, type Properties, type Report } from "../../language/mod.ts";
import { apply, number, ONE, type Term, ZERO } from "../../language/term.ts";
import type { Demand } from "../laws/law.ts";

export interface Pores {
  readonly porosity: Term;
  /** Of the grains in a volume of soil, and of the fluid itself. */
  readonly dryDensity: Term;
  readonly fluidDensity: Term;
  /** One over the bulk moduli. */
  readonly grainGive: Term;
  readonly fluidGive: Term;
  readonly mobility: Term;
  readonly exponent: Term;
  readonly solidExponent: Term;
  readonly tortuosity: Term;
  readonly viscosity: Term;
}

/** That of a hydraulic conductivity, in m/s². */
const GRAVITY = 9.81;

const termIn = (properties: Properties) => (name: string) => properties.get(name)?.terms[0];
const fluidDensityOf = (properties: Properties) => termIn(properties)("fluid_density") ?? number(1000);

/** The properties with the `density` that the grains give, if they give it. */
export function withDensity(properties: Properties, isWet: boolean): Properties {
  const [grains, porosity] = [properties.get("grain_density"), termIn(properties)("porosity")];
  if (!grains || !porosity) return properties;
  const dry = apply("mul", apply("sub", 1, porosity), grains.terms[0]!);
  const density = isWet ? apply("add", dry, apply("mul", porosity, fluidDensityOf(properties))) : dry;
  return new Map([...properties, ["density", { terms: [density], span: grains.span }]]);
}

/** Those that only a fluid has a use for. */
export function isOfFluid(name: string): boolean {
  return namesOf(POROUS).includes(name) && name !== "porosity" && name !== "grain_density";
}

/** `properties` have their density. Undefined after an error. */
export function poresOf(
  report: Report,
  fluid: Fluid,
  finite: boolean,
  properties: Properties,
  owner: Named & { what: string },
): Pores | undefined {
  const [term, errors] = [termIn(properties), report.errorCount];
  const lacks = (what: string, cure: string) =>
    report.error("missing", owner.span, `${owner.what} is saturated, and needs ${what}`, cure);
  const [way, again] = namesOf(PERMEABILITIES).filter((name) => properties.has(name));
  const porosity = term("porosity");
  if (!way) {
    lacks(`one of ${listOf(namesOf(PERMEABILITIES), "and")}`, "add one, such as `hydraulic_conductivity = 1e-6 m/s`");
  }
  if (again) {
    report.error("conflict", properties.get(again)!.span, `${owner.what} has \`${way}\` too`, "keep one of the two");
  }
  const isViscous = way === "permeability" || fluid.viscous;
  if (isViscous && !term("viscosity")) lacks("`viscosity`", "add `viscosity = 1e-3 Pa*s` for water");
  if (!porosity && (finite || fluid.fields !== "u_p" || term("fluid_bulk") || term("grain_bulk"))) {
    lacks("`porosity`", "add one, such as `porosity = 0.4`");
  }
  const uses = {
    viscosity: isViscous,
    permeability_exponent: finite,
    solid_exponent: finite,
    tortuosity: fluid.inertia && fluid.fields !== "u_p",
  };
  for (const [name, isUsed] of Object.entries(uses)) {
    if (!isUsed && properties.has(name)) {
      report.warn("unused", properties.get(name)!.span, `this formulation does not feel \`${name}\``, "remove it");
    }
  }
  if (report.errorCount > errors) return undefined;
  const [fluidDensity, give] = [
    fluidDensityOf(properties),
    (name: string) => term(name) ? apply("div", 1, term(name)!) : ZERO,
  ];
  const divisor = way === "mobility"
    ? ONE
    : way === "permeability"
    ? term("viscosity")!
    : apply("mul", fluidDensity, GRAVITY);
  return {
    porosity: porosity ?? ZERO,
    dryDensity: term("density") ? apply("sub", term("density")!, apply("mul", porosity ?? ZERO, fluidDensity)) : ZERO,
    fluidDensity,
    grainGive: give("grain_bulk"),
    fluidGive: give("fluid_bulk"),
    mobility: apply("div", term(way!)!, divisor),
    exponent: term("permeability_exponent") ?? ZERO,
    solidExponent: term("solid_exponent") ?? ZERO,
    tortuosity: term("tortuosity") ?? ONE,
    viscosity: fluid.viscous ? term("viscosity")! : ZERO,
  };
}

export function isCompressible({ grainGive, fluidGive }: Pores): boolean {
  return grainGive !== ZERO || fluidGive !== ZERO;
}

/** Biot's α and 1/Q, for a skeleton of some bulk modulus. */
export function biotOf({ porosity, grainGive, fluidGive }: Pores, bulk: Term): [alpha: Term, storage: Term] {
  const alpha = apply("sub", 1, apply("mul", bulk, grainGive));
  return [
    alpha,
    apply("add", apply("mul", porosity, fluidGive), apply("mul", apply("sub", alpha, porosity), grainGive)),
  ];
}

export function poreDemands(pores: Pores, fluid: Fluid, bulk: Term, properties: Properties): Demand[] {
  const isPositive = (term: Term) => apply("sub", apply("lt", 0, term), 1);
  const demands: (Demand | false)[] = [
    properties.has("density") && {
      property: "density",
      margin: isPositive(pores.dryDensity),
      message: "this soil is lighter than the fluid in it",
      cure: "give the density of the saturated soil, or `grain_density`",
    },
    properties.has("grain_bulk") && {
      property: "grain_bulk",
      margin: apply("add", apply("sub", biotOf(pores, bulk)[0], pores.porosity), 1e-9),
      message: "these grains are too soft to make so stiff a skeleton",
      cure: "make `grain_bulk` at least the skeleton's bulk modulus over 1 − `porosity`",
    },
    fluid.fields !== "u_p" && {
      property: namesOf(PERMEABILITIES).find((name) => properties.has(name))!,
      margin: isPositive(pores.mobility),
      message: "a flux cannot be an unknown where nothing can flow",
      cure: "give a small value, or use `fields = u_p`",
    },
  ];
  return demands.filter((demand) => demand !== false);
}
