/** The particles that stand for a place. */
import { evaluator, type Place } from "../../language/mod.ts";
import { inTime, ONE } from "../../language/term.ts";
import type { Build } from "../conditions/build.ts";
import type { Patch } from "../domain/patches.ts";
import { cellCount, List } from "../mesh/mesh.ts";
import { mapper } from "../meshless/points.ts";
import { sectionOf, type Seeds } from "./seeds.ts";

/** Those in the cells of a patch. A `where` that depends on time is left for the run. */
export function particlesIn(seeds: Seeds, patch: Patch): Int32Array {
  const [list, holds] = [
    new List(Int32Array),
    patch.where === ONE || inTime(patch.where) ? undefined : evaluator(patch.where),
  ];
  for (const cell of patch.members!) {
    for (const particle of seeds.inCell(patch.zone, cell)) {
      if (!holds || holds(...seeds.positionOf(particle))) list.push(particle);
    }
  }
  return list.part().slice();
}

/** A point of a side, or a single one. */
export interface Spot {
  readonly position: readonly number[];
  readonly normal: readonly number[];
  /** Its area, or its share. */
  readonly measure: number;
  readonly particles: readonly number[];
  readonly weights: readonly number[];
  readonly isFitted: boolean;
}

export function spotsOn(seeds: Seeds, patch: Patch): Spot[] {
  const [section, holds] = [sectionOf(seeds.body), evaluator(inTime(patch.where) ? ONE : patch.where)];
  return Array.from({ length: cellCount(patch) }, (_, i) =>
    patch.rules[patch.choices[i]!]!.map((sample): Spot => {
      const [{ position, measure, normal }, cell] = [
        mapper(seeds.body.mesh, patch.element, sample)(patch, i),
        patch.members![i]!,
      ];
      const particles = seeds.inCell(patch.zone, cell);
      return {
        position,
        normal,
        particles,
        measure: patch.over === "points" ? sample.weight : measure * section(position),
        ...seeds.weightsAt(patch.zone, cell, sample.at),
      };
    })).flat().filter(({ position }) => holds(...position));
}

/** The patches of a place. Undefined after an error, as if it has no particle. */
export function patchesOf({ patches, report, places, carrier }: Build, place: Place): Patch[] | undefined {
  const found = patches!.of(place);
  if (
    !found || !place.where ||
    found.some((patch) => patch.over !== "cells" || particlesIn(carrier!.seeds, patch).length > 0)
  ) return found;
  return report.error("empty", place.span, "no particle starts in this place", `widen it; ${places!.body.extent}`);
}
