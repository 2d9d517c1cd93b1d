/** Loads that particles carry. One on a side goes to the particles of its cells, with the weights that fit them to it. */
import type { Load } from "../../language/mod.ts";
import { inTime, ONE } from "../../language/term.ts";
import { variablesOf } from "../assembly/cell.ts";
import { weighted } from "../assembly/patch.ts";
import { range } from "../basis/elements.ts";
import type { Build, Driver } from "../conditions/build.ts";
import { driversAt } from "../conditions/loads.ts";
import { at, lift, load } from "../kernel/code.ts";
import { Emitter } from "../kernel/emitter.ts";
import { dot, importer, type Node } from "../kernel/graph.ts";
import { cofactors, plusIdentity, scaled } from "../kernel/matrix.ts";
import { gradientOf } from "../laws/law.ts";
import { particlesIn, patchesOf, spotsOn } from "./places.ts";
import { eachPair, Pair } from "./records.ts";
import { SEED } from "./seeds.ts";

function writeLoad(build: Build, e: Emitter, { kind, place, values }: Load, finite: boolean): void {
  const [{ module, physics: { dimension } }, { seeds, records }] = [build, build.carrier!];
  const parts = (patchesOf(build, place) ?? []).map((patch) => ({
    patch,
    ids: patch.over === "cells" ? particlesIn(seeds, patch) : undefined,
    spots: patch.over === "cells" ? [] : spotsOn(seeds, patch),
  }));
  const total = kind !== "force"
    ? 1
    : parts.reduce((sum, { ids = [], spots }) =>
      sum + [...ids].reduce((own, id) => own + seeds.table[SEED.size * id + SEED.volume]!, 0) +
      spots.reduce((own, { measure }) => own + measure, 0), 0);
  const [isWeight, sign] = [kind === "gravity" || kind === "ground", kind === "ground" ? -1 : 1 / total];
  for (const { patch, ids, spots } of parts) {
    const valuesAt = (position: Node[], measure: Node) => {
      const term = importer(variablesOf(build, e, position));
      return values.map((value) =>
        weighted(term(value), measure.mul(term(inTime(patch.where) ? patch.where : ONE)).mul(sign))
      );
    };
    if (ids) {
      eachPair(
        records,
        e,
        0,
        ids.length,
        module.place(ids),
        (pair) =>
          isWeight && records.sizes.gravity > 0
            ? pair.add("gravity", ...valuesAt(pair.read("origin"), e.input(lift(1, "f64"))))
            : pair.add("load", ...valuesAt(pair.read("origin"), pair.one(isWeight ? "mass" : "volume"))),
      );
      continue;
    }
    const rows = Float64Array.from(
      spots.flatMap(({ particles, weights, measure, position, normal }) =>
        particles.flatMap((id, p) => [id, weights[p]! * measure, ...position, ...range(3).map((i) => normal[i] ?? 0)])
      ),
    );
    e.k.for(0, rows.length / 8, (i) => {
      const row = e.k.let(at(module.place(rows), i, 64)),
        read = (first: number, count: number) => range(count).map((n) => e.input(load("splat", row, 8 * (first + n))));
      const [id, force, normal] = [
        e.k.let(load("f64", row).whole()),
        valuesAt(read(2, dimension), read(1, 1)[0]!),
        read(5, dimension),
      ];
      const pair = new Pair(records, e, [id, id]),
        turn = cofactors(plusIdentity(gradientOf(finite && dimension > 1 ? pair.read("gradient") : [])));
      pair.add(
        "load",
        ...kind === "pressure" ? scaled(normal.map((_, j) => dot(normal, turn[j]!)), force[0]!.neg()) : force,
      );
    });
  }
}

/** See `Drive`. With `finite`, a pressure follows its side. */
export function carried(
  build: Build,
  loads: readonly Load[],
  finite = false,
): { loads: string; varies: boolean; drivers: Driver[] } {
  const [{ module }, { seeds, records }] = [build, build.carrier!];
  const kernel = module.define(module.fresh("load_particles"), { keeps: "i32" }, (k, { keeps }) => {
    const e = new Emitter(module, k);
    eachPair(records, e, 0, seeds.count, undefined, (pair) => {
      const old = pair.read("load");
      k.if(keeps, () => pair.write("former", ...old));
      pair.write("load", ...scaled(old, 0)), pair.write("gravity", ...scaled(old, 0));
    });
    for (const own of loads) writeLoad(build, e, own, finite);
  });
  return {
    loads: kernel.name,
    varies: loads.some(({ kind, values, place: { where = ONE } }) =>
      [...values, where].some(inTime) || (kind === "pressure" && finite)
    ),
    drivers: loads.flatMap(({ span, values }) => driversAt(build, span, values, seeds.groups[0]!.zone.nodes)),
  };
}
