/** The kernels that fill the particles' records, and that sum their energies. */
import type { Initial } from "../../language/mod.ts";
import { variablesOf } from "../assembly/cell.ts";
import { range } from "../basis/elements.ts";
import type { Build } from "../conditions/build.ts";
import { at, gather, lift } from "../kernel/code.ts";
import { jacobian } from "../kernel/derivative.ts";
import { Emitter } from "../kernel/emitter.ts";
import { constant, dot, importer } from "../kernel/graph.ts";
import { lanesTotal } from "../kernel/lanes.ts";
import { determinant, plusIdentity } from "../kernel/matrix.ts";
import { gradientOf, gradientParts } from "../laws/law.ts";
import { particlesIn, patchesOf } from "./places.ts";
import { eachPair, readRow } from "./records.ts";
import { SEED } from "./seeds.ts";

export function writeInitial(build: Build, e: Emitter, { field, place, values, span }: Initial): void {
  const [{ module, physics: { dimension, plane, finite }, report }, { seeds, records }] = [build, build.carrier!];
  if (place.sides || place.point) {
    return report.error(
      "unsupported",
      span,
      "no particle starts on a side or at a point",
      "choose some with `in` or `where`",
    );
  }
  for (const patch of patchesOf(build, place) ?? []) {
    const ids = particlesIn(seeds, patch).filter((id) => !seeds.groupOf(id).isMeshed),
      slot = field === "p" ? "firstP" : field as "u" | "velocity";
    eachPair(records, e, 0, ids.length, module.place(ids), (pair) => {
      const origin = pair.read("origin"), term = importer(variablesOf(build, e, origin));
      const given = pair.read(slot).map((old, i) => values[i] ? term(values[i]) : old);
      pair.write(slot, ...given);
      if (field !== "u") return;
      const old = gradientOf(pair.read("gradient")),
        parts = gradientParts(
          jacobian(given, origin).map((row, i) => values[i] ? row : old[i]!.slice(0, dimension)),
          dimension,
        );
      const whole = plane === "axisymmetric" ? parts.with(2, given[0]!.div(origin[0]!)) : parts;
      pair.write("gradient", ...whole),
        pair.write("J", finite ? determinant(plusIdentity(gradientOf(whole))) : constant(1));
    });
  }
}

/** `bodies` has the body of each node, if bodies must not share any. */
export function beginKernel(build: Build, bodies: Int32Array | undefined): string {
  const [{ module, model, numbers: { owners }, physics: { dimension } }, { seeds, records, grid }] = [
    build,
    build.swarm!,
  ];
  return module.define("sow", {}, (k) => {
    const e = new Emitter(module, k);
    eachPair(records, e, 0, seeds.table.length / SEED.size, undefined, (pair) => {
      const seed = readRow(
        e,
        pair.ids.map((id) => k.let(at(module.place(seeds.table), id, 8 * SEED.size))),
        0,
        SEED.size,
      );
      pair.write("origin", ...seed.slice(0, dimension)),
        pair.write("volume", seed[SEED.volume]!),
        pair.write("J", constant(1));
      pair.write("spacing", grid ? constant(Math.max(...grid.spacing)) : seed[SEED.spacing]!);
    });
    const partners = records.sizes.partner > 0 && Float64Array.from(seeds.partners());
    for (const { zone, cells, rule, first, count } of seeds.groups) {
      eachPair(records, e, first, first + count, undefined, (pair) => {
        const ofCell = (valueOf: (cell: number) => number, table = Float64Array.from(cells, valueOf)) =>
          e.input(gather(pair.ids.map((id) => at(module.place(table), id.sub(first).div(rule.length)))));
        const mass = importer(variablesOf(build, e, pair.read("origin")))(zone.medium.density).mul(pair.one("volume"));
        pair.write("mass", mass);
        if (records.sizes.drag > 0) {
          pair.write(
            "drag",
            mass.mul(ofCell((cell) => zone.massDamping[cell] ?? zone.massDamping[0]!)),
          );
        }
        if (bodies) {
          pair.write(
            "body",
            ofCell((cell) => bodies[owners[zone.nodes[cell * zone.element.nodes.length]!]!]!),
          );
        }
        if (partners) pair.write("partner", e.input(gather(pair.ids.map((id) => at(module.place(partners), id)))));
      });
    }
    // The mesh's nodes take their own motion.
    for (const initial of model.initials) if (grid || initial.field === "p") writeInitial(build, e, initial);
  }).name;
}

/** See `Particles.tally`. */
export function tallyKernel({ module, carrier }: Build, totals: number): string {
  return module.define("sum_energies", {}, (k) => {
    const [e, sums] = [new Emitter(module, k), range(4).map(() => k.let(0, "pair"))];
    eachPair(carrier!.records, e, 0, carrier!.seeds.count, undefined, (pair) => {
      const velocity = pair.read("velocity");
      [
        dot(velocity, velocity).mul(pair.one("mass")).mul(0.5),
        pair.one("energy"),
        pair.one("dissipated"),
        pair.one("work"),
      ].forEach((own, i) => k.bump(sums[i]!, e.value(own.mul(pair.present))));
    });
    sums.forEach((sum, i) => k.store(totals, lanesTotal(sum), 8 * i));
    k.return(lift(0, "f64"));
  }).name;
}
