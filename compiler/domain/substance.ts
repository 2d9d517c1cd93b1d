/** A material with its overrides, made ready for some points and checked there. */
import { lawOf } from "../../language/catalog/materials.ts";
import { isComplete, type Model, type Named, type Properties, type Report, type Setting } from "../../language/mod.ts";
import { apply, number, type Term } from "../../language/term.ts";
import { type Packed, packedCell, Recipe } from "../grains/packing.ts";
import type { Law } from "../laws/law.ts";
import { lawFor } from "../laws/mod.ts";
import { type Medium, mediumOf, moduliOf } from "../physics/medium.ts";
import { biotOf, isCompressible, poreDemands, type Pores, poresOf, withDensity } from "../porous/pores.ts";
import type { Body } from "./body.ts";
import { checkDemands, checkMedium, type Points } from "./ranges.ts";

export interface Substance {
  readonly medium: Medium;
  /** Only in a model that is nonlinear or saturated. */
  readonly law?: Law;
  readonly pores?: Pores;
  /** The greatest. */
  readonly poisson: number;
}

/** What stands in for the elastic moduli of a law that has none, and the porosity of a cell. */
function implied(name: string, given: Properties, cell: Packed | undefined): Record<string, Term> {
  const termOf = (key: string) => given.get(key)!.terms[0]!;
  if (name === "fluid") return { shear: apply("mul", 1e-6, termOf("bulk")) };
  if (cell) return { shear: number(cell.shear), bulk: number(cell.bulk), porosity: number(cell.porosity) };
  return name === "grains" ? { young: termOf("normal_stiffness"), density: termOf("grain_density") } : {};
}

/** Undefined if the properties do not define the law. */
export function substanceOf(
  body: Pick<Body, "model" | "report" | "describe">,
  name: string,
  given: Properties,
  owner: Named & { what: string },
  points: Points,
  isWet = false,
): Substance | undefined {
  const { model: { stages, nonlinear }, report } = body;
  const [physics, errors] = [body.model.physics!, report.errorCount];
  const massless = physics.kind === "specimen" ||
    stages.every(({ analysis, loads }) =>
      ((analysis?.kind ?? "static") === "static" || physics.fluid?.inertia === false) &&
      loads.every(({ kind }) => kind !== "gravity" && kind !== "ground")
    );
  if (!isComplete(report, physics, lawOf(physics.kind, name)!, given, owner, massless)) return undefined;
  const hasCell = name === "grains" && !physics.discrete,
    cell = hasCell ? packedCell(new Recipe(report, given, owner.span)) : undefined;
  if (hasCell && !cell) return undefined;
  const more = Object.entries(implied(name, given, cell)).map(([key, term]) =>
    [key, { terms: [term], span: owner.span }] as const
  );
  const properties = withDensity(new Map<string, Setting>([...given, ...more]), isWet);
  const pores = isWet ? poresOf(report, physics.fluid!, Boolean(physics.finite), properties, owner) : undefined;
  const [medium, moduli] = [mediumOf(physics, properties), (nonlinear || physics.fluid) && moduliOf(properties)];
  // A law works in three dimensions, whatever the body has.
  const whole = moduli ? { ...medium, modulus: moduli.shear, lame: moduli.lame } : medium;
  const poisson = checkMedium(body, whole, properties, owner.span, points);
  if (!moduli || report.errorCount > errors) return { medium, poisson };
  const [law, bulk] = [
    { ...lawFor(physics, name, properties, moduli), cell },
    apply("add", moduli.lame, apply("mul", moduli.shear, 2 / 3)),
  ];
  checkDemands(
    body,
    [
      ...law.behaviour.demands?.(law.constants).filter((own) => own !== undefined) ?? [],
      ...pores ? poreDemands(pores, physics.fluid!, bulk, properties) : [],
    ],
    properties,
    points,
  );
  if (!pores || !isCompressible(pores)) return { medium, law, pores, poisson };
  // The fastest waves, and so the dashpots, are those of the undrained soil.
  const [[alpha, storage], key] = [biotOf(pores, bulk), medium.lame ? "lame" : "modulus"] as const;
  return {
    medium: { ...medium, [key]: apply("add", medium[key]!, apply("div", apply("mul", alpha, alpha), storage)) },
    law,
    pores,
    poisson,
  };
}

export function specimenLaw(model: Model, report: Report): Law | undefined {
  const material = model.soleMaterial;
  if (!material || material.broken) return undefined;
  const owner = { ...material, what: `the material \`${material.name}\`` };
  return substanceOf({ model, report, describe: String }, material.law, material.properties, owner, () => {})?.law;
}
