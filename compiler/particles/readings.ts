/** Probes and saved fields of particles. A point between them is fitted to those that started in its cell. */
import { componentsOf, type Probe } from "../../language/mod.ts";
import { inTime, ONE, type Term } from "../../language/term.ts";
import { variablesOf } from "../assembly/cell.ts";
import { STATE } from "../assembly/patch.ts";
import { range } from "../basis/elements.ts";
import type { Build, Readings, Walk } from "../conditions/build.ts";
import type { Patch } from "../domain/patches.ts";
import type { Zone } from "../domain/zones.ts";
import { at, type Expr, type Kernel, lift, load } from "../kernel/code.ts";
import { Emitter } from "../kernel/emitter.ts";
import { constant, dot, importer, type Node } from "../kernel/graph.ts";
import { added, determinant, plusIdentity, scaled, type Vector } from "../kernel/matrix.ts";
import { gradientOf, shownState } from "../laws/law.ts";
import { stateSize } from "../laws/point.ts";
import { fieldFrom } from "../nonlinear/fields.ts";
import { valuesOf } from "../points/nodal.ts";
import { feltGradient } from "./explicit.ts";
import { particlesIn, patchesOf, spotsOn } from "./places.ts";
import { eachPair, Pair, writeRow } from "./records.ts";
import type { Group } from "./seeds.ts";

const MOTIONS = ["u", "velocity", "acceleration", "w", "p"] as const;

function fieldAt(pair: Pair, { law, pores }: Zone, field: string): Vector {
  const { e, records: { target, target: { physics: { finite = false, dimension } } } } = pair;
  const porosity = () =>
    importer(variablesOf(target, e, pair.read("origin")))(pores!.porosity).sub(1).div(
      finite ? determinant(plusIdentity(gradientOf(feltGradient(pair)))) : pair.one("J"),
    ).add(1);
  const own: Record<string, () => Vector> = {
    effective_stress: () => pair.read("stress"),
    stress: () => pair.read("stress").map((part, i) => i < 3 ? part.sub(pair.one("p")) : part),
    porosity: () => [porosity()],
    fluid_velocity: () => added(pair.read("velocity"), scaled(pair.read("w"), constant(1).div(porosity()))),
  };
  const motion = MOTIONS.find((name) => name === field);
  if (motion || own[field]) return motion ? pair.read(motion) : own[field]!();
  return fieldFrom(e, {
    finite,
    gradient: gradientOf(feltGradient(pair)),
    stress: [],
    state: shownState(pair.read("state").slice(0, stateSize(law!, dimension)), dimension),
  }, field);
}

export class ParticleReadings implements Readings {
  constructor(readonly build: Build) {}

  /** The extremes of a place are those of its particles. */
  walks({ place }: Probe): Walk[] {
    return (patchesOf(this.build, place) ?? []).map((patch) => (e, _, terms, visit) =>
      this.#over(e, patch, terms, visit)
    );
  }

  fieldAt(pair: Pair, zone: Zone, field: string): Vector {
    return fieldAt(pair, zone, field);
  }

  /** The particles that saved fields show. */
  get groups(): readonly Pick<Group, "zone" | "first" | "count">[] {
    return this.build.carrier!.seeds.groups;
  }

  #over(
    e: Emitter,
    patch: Patch,
    terms: readonly Term[],
    visit: (weight: Node, values: Node[]) => void,
  ): void {
    const [{ module, physics }, { seeds, records }, { k }] = [this.build, this.build.carrier!, e];
    const report = (position: Node[], weight: Node, fields: (name: string) => Vector) => {
      const [counts, ...values] = valuesOf(
        this.build,
        e,
        [inTime(patch.where) ? patch.where : ONE, ...terms],
        position,
        fields,
      );
      visit(weight.mul(counts!), values);
    };
    if (patch.over === "cells") {
      const ids = particlesIn(seeds, patch);
      return eachPair(
        records,
        e,
        0,
        ids.length,
        module.place(ids),
        (pair) =>
          report(
            pair.read("origin"),
            pair.one("volume").mul(pair.present),
            (name) => this.fieldAt(pair, patch.zone, name),
          ),
      );
    }
    const spots = spotsOn(seeds, patch),
      count = Math.max(0, ...spots.map(({ particles }) => particles.length)),
      size = 5 + 3 * count;
    // A law that yields takes no negative weights, so that its stress is a mean of admissible ones.
    const rows = Float64Array.from(spots.flatMap(({ measure, position, isFitted, particles, weights }) => {
      const kept = weights.map((weight) => patch.zone.law!.plastic ? Math.max(0, weight) : weight),
        total = kept.reduce((a, b) => a + b);
      return [
        measure,
        +!isFitted,
        ...position,
        ...range(count).flatMap((p) => [particles[p] ?? particles[0]!, weights[p] ?? 0, (kept[p] ?? 0) / total]),
      ];
    }));
    k.for(0, spots.length, (spot) => {
      const row = k.let(at(module.place(rows), spot, 8 * size)),
        read = (from: Expr, i: number) => e.input(load("splat", from, 8 * i));
      const [position, extension] = [range(physics.dimension).map((i) => read(row, 2 + i)), read(row, 1)];
      report(position, read(row, 0), (name) => {
        const sums = componentsOf(physics, name)!.map(() => k.let(0, "pair"));
        k.for(0, count, (p) => {
          const entry = k.let(at(row, p, 24).add(40)),
            id = k.let(load("f64", entry).whole()),
            pair = new Pair(records, e, [id, id]);
          const [offset, gradient] = [
            added(position, scaled(pair.read("origin"), -1)),
            gradientOf(pair.read("gradient")),
          ];
          const values = this.fieldAt(pair, patch.zone, name).map((value, i) =>
            name === "u" ? value.add(dot(offset, gradient[i]!).mul(extension)) : value
          );
          sums.forEach((sum, i) =>
            k.bump(sum, e.value(values[i]!.mul(read(entry, MOTIONS.some((own) => own === name) ? 1 : 2))))
          );
        });
        return sums.map((sum) => e.input(sum));
      });
    });
  }

  /** It has a row for each particle. */
  atNodes(terms: readonly Term[]): string[] {
    const [{ module }, { records }] = [this.build, this.build.carrier!];
    return this.groups.map(({ zone, first, count }) =>
      module.define(module.fresh("at_particles"), { out: "i32", ...STATE }, (k, { out }) => {
        const e = new Emitter(module, k);
        eachPair(records, e, first, first + count, undefined, (pair) => {
          const values = valuesOf(this.build, e, terms, pair.read("origin"), (name) => this.fieldAt(pair, zone, name));
          writeRow(e, pair.ids.map((id) => k.let(at(out, id, 8 * (terms.length + 1)))), 0, [...values, constant(1)]);
        });
      }).name
    );
  }

  /** The force of the walls, or of the markers, at a place of the grid. */
  reaction({ place }: Probe, component: number, _: Kernel): Expr | undefined {
    const { swarm, report, physics: { dimension }, model } = this.build;
    if (!swarm!.grid || swarm!.isMeshed(place)) return undefined;
    if (place.sides?.some((side) => swarm!.isMeshed({ span: place.span, sides: [side] }))) {
      report.error("unsupported", place.span, "these are sides of both particles and elements", "give each a probe");
    }
    const isSprung = model.meetings.some((own) =>
      own.kind === "penalty" && own.place.sides!.some(({ name }) => place.sides?.some((side) => side.name === name))
    );
    const addresses = [
      ...swarm!.walls.at(place).map((table) => table + 8 * (1 + dimension)),
      ...isSprung ? [swarm!.totals + 32] : [],
    ];
    if (addresses.length === 0) {
      report.error(
        "empty",
        place.span,
        "on a grid, only a whole support has a reaction",
        "give the place of a `fix` or a `coupling`, in the same words",
      );
    }
    return addresses.reduce((sum, address) => sum.add(load("f64", address, 8 * component)), lift(0, "f64"));
  }
}
