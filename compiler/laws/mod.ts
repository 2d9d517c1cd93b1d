/** Each law of a solid in the catalog, by its word. */
import { lawOf } from "../../language/catalog/materials.ts";
import type { Physics, Properties } from "../../language/mod.ts";
import type { Term } from "../../language/term.ts";
import { grains } from "../grains/law.ts";
import { camClay } from "./cam_clay.ts";
import { cohesiveBand } from "./cohesive_band.ts";
import { druckerPrager } from "./drucker_prager.ts";
import { ehlersEipper } from "./ehlers_eipper.ts";
import { hyperelastic } from "./hyperelastic.ts";
import { hypoplastic } from "./hypoplastic.ts";
import type { Behaviour, Law } from "./law.ts";
import { mohrCoulomb } from "./mohr_coulomb.ts";
import { muI } from "./mu_i.ts";
import { neoHookean } from "./neo_hookean.ts";
import { ELASTIC } from "./plastic.ts";
import { snow } from "./snow.ts";
import { vonMises } from "./von_mises.ts";

export const BEHAVIOURS: Readonly<Record<string, Behaviour>> = {
  elastic: ELASTIC,
  neo_hookean: neoHookean,
  ehlers_eipper: ehlersEipper,
  hyperelastic,
  von_mises: vonMises,
  drucker_prager: druckerPrager,
  mohr_coulomb: mohrCoulomb,
  snow,
  cam_clay: camClay,
  mu_i: muI,
  hypoplastic,
  cohesive_band: cohesiveBand,
  grains,
  // Smoothed particles move these two by rules of their own.
  fluid: ELASTIC,
  rigid: ELASTIC,
};

export function lawFor(
  physics: Physics,
  name: string,
  properties: Properties,
  moduli: Record<"shear" | "lame", Term>,
): Law {
  const [behaviour, finite] = [BEHAVIOURS[name]!, Boolean(physics.finite)];
  const given = { ...Object.fromEntries([...properties].map(([key, { terms }]) => [key, terms[0]!])), ...moduli };
  const constants = { ...given, ...behaviour.derive?.(given) };
  return {
    ...{ name, behaviour, finite, constants, plastic: lawOf("solid", name)!.family === "plastic" },
    ...{ tensors: 0, scalars: 0, symmetric: false, stable: false, ...behaviour.traits?.(constants, finite) },
    words: Object.fromEntries([...properties].map(([key, { word }]) => [key, word])),
  };
}
