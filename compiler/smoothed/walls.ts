/**
 * What holds a smoothed solid. A support of a side that lies in a face of the body's box, and holds its normal, is a wall:
 * its whole plane. Any other support holds the particles of its place.
 */
import { type Meeting, type Place, type Stage, type Support, textOf } from "../../language/mod.ts";
import { inSpace, inTime, ONE, type Term } from "../../language/term.ts";
import { variablesOf } from "../assembly/cell.ts";
import { range } from "../basis/elements.ts";
import type { Build } from "../conditions/build.ts";
import type { Emitter } from "../kernel/emitter.ts";
import { constant, importer, node } from "../kernel/graph.ts";
import { less, scaled } from "../kernel/matrix.ts";
import { particlesIn, patchesOf, spotsOn } from "../particles/places.ts";
import { eachPair, type Rows, rowsOf, single } from "../particles/records.ts";
import { axisOf, Box, signOf } from "../points/faces.ts";
import { Sums, told } from "../points/scheme.ts";
import type { Mirror } from "./neighbours.ts";
import type { Solid } from "./records.ts";

export interface Wall {
  readonly face: number;
  readonly place: Place;
  readonly values: readonly (Term | "keep" | undefined)[];
  /** That of a contact, which only pushes. */
  readonly friction?: number;
}

export interface Holding {
  readonly walls: readonly Wall[];
  readonly holds: readonly Support[];
}

/** The particles of a place; for a side or a point, those of its cells. */
export function particlesAt(build: Build, place: Place): Int32Array {
  const { seeds } = build.carrier!;
  const lists = (patchesOf(build, place) ?? []).map((patch) =>
    patch.over === "cells"
      ? [...particlesIn(seeds, patch)]
      : spotsOn(seeds, patch).flatMap(({ particles }) => particles)
  );
  return Int32Array.from(new Set(lists.flat())).sort();
}

export class Walls {
  readonly box: Box;
  /** For each face: how far it has moved, how fast, which components it holds, and where it is; or infinitely far. */
  readonly rows: Rows<"shift" | "speed" | "grips" | "limit"> & { readonly address: number };
  readonly stages: ReadonlyMap<Stage, Holding>;
  /** The faces that are walls in any stage. */
  readonly used: readonly number[];

  constructor(readonly build: Build) {
    const { module, model, physics: { dimension: d } } = build;
    [this.box, this.rows] = [new Box(build.places!), rowsOf(module, 2 * d, { shift: d, speed: d, grips: d, limit: 1 })];
    this.stages = new Map(model.stages.map((stage) => [stage, this.#sort(stage.supports, model.meetings)]));
    this.used = [...new Set([...this.stages.values()].flatMap(({ walls }) => walls.map(({ face }) => face)))];
  }

  #sort(supports: readonly Support[], meetings: readonly Meeting[]): Holding {
    const [{ report }, walls, holds] = [this.build, new Map<number, Wall>(), [] as Support[]];
    const parts = supports.flatMap((support) =>
      (support.place.sides ?? [undefined]).map((side) => ({
        ...support,
        place: side ? { ...support.place, sides: [side] } : support.place,
        faces: side && !support.place.where && !support.values.some((own) => own && own !== "keep" && inSpace(own))
          ? this.box.facesOf(side) ?? []
          : [],
      }))
    );
    const isWall = (face: number) => parts.some(({ faces, values }) => faces.includes(face) && values[axisOf(face)]);
    for (const { faces, ...support } of parts) {
      if (faces.length === 0 || !faces.every(isWall)) holds.push(support);
      for (const face of faces.every(isWall) ? faces : []) {
        const { values = [] } = walls.get(face) ?? {};
        if (support.values.some((own, i) => own && values[i] && own !== values[i])) {
          report.error(
            "conflict",
            support.span,
            "another support holds this side in the same direction",
            "keep one of them",
          );
        }
        walls.set(face, { face, place: support.place, values: support.values.map((own, i) => own ?? values[i]) });
      }
    }
    for (const { place, span, settings } of meetings) {
      for (const side of place.sides!) {
        const faces = place.where ? [] : this.box.facesOf(side);
        if (faces?.length === 0) {
          const cure =
            "name a whole side that is square to an axis, and tilt gravity for a slope; bodies meet by themselves";
          report.error("unsupported", side.span, "the ground is a plane with all material on one side of it", cure);
        }
        for (const face of faces ?? []) {
          if (walls.has(face)) {
            report.error("conflict", span, "this side is already a wall", "keep its `fix`, or its contact");
          }
          const values = range(this.box.sizes.length).map((i) => i === axisOf(face) ? "keep" as const : undefined);
          walls.set(face, {
            face,
            place: { ...place, sides: [side] },
            values,
            friction: settings.friction_coefficient,
          });
        }
      }
    }
    return { walls: [...walls.values()], holds };
  }

  /** A wall that is new in a later stage stands where its side has come to. */
  enter({ records, count }: Solid, e: Emitter, stage: Stage): void {
    const { model: { stages }, module } = this.build, before = this.stages.get(stages[stages.indexOf(stage) - 1]!);
    for (const { face, place } of before ? this.stages.get(stage)!.walls : []) {
      if (before!.walls.some((own) => own.face === face)) continue;
      const [ids, sums] = [particlesAt(this.build, place), new Sums(e, records.sizes.u)];
      eachPair(records, e, 0, ids.length, module.place(ids), (pair) => sums.add(scaled(pair.read("u"), pair.present)));
      single(this.rows, e, face).write("shift", ...scaled(sums.totals(), 1 / ids.length));
    }
    eachPair(records, e, 0, count, undefined, (pair) => pair.write("held", ...scaled(pair.read("held"), 0)));
  }

  /** Moves the walls to the end of the step, and gives each held particle its goal. */
  aim({ records, header, neighbours }: Solid, e: Emitter, stage: Stage): void {
    const [{ build, box }, { walls, holds }, step] = [this, this.stages.get(stage)!, told(e, header, "step")];
    const term = importer(variablesOf(build, e));
    for (const face of this.used) single(this.rows, e, face).write("limit", constant(signOf(face) * Infinity));
    const mirrors = walls.map(({ face, values, friction }): Mirror => {
      const row = single(this.rows, e, face), old = row.read("shift");
      const shift = old.map((own, i) =>
        !values[i] || values[i] === "keep" ? own : node("if", step, term(values[i]), own)
      );
      const speed = less(shift, old).map((own) => node("if", step, own.div(step), 0));
      const position = shift[axisOf(face)]!.add(box.planes[face]!);
      row.write("shift", ...shift), row.write("speed", ...speed), row.write("limit", position);
      row.write("grips", ...values.map((own) => constant(+Boolean(own))));
      return { face, position, velocity: speed.map((own, i) => values[i] && own), isWet: friction !== undefined };
    });
    neighbours.setMirrors(e, mirrors);
    const each = (support: Support, visit: Parameters<typeof eachPair<typeof records>>[5]) => {
      const ids = particlesAt(build, support.place);
      eachPair(records, e, 0, ids.length, build.module.place(ids), visit);
    };
    const shifts = ({ place: { where } }: Support) => where !== undefined && inTime(where);
    for (const support of holds.filter(shifts)) {
      each(support, (pair) => pair.write("held", ...scaled(pair.read("held"), 0)));
    }
    for (const support of holds) {
      each(support, (pair) => {
        const [own, { values, place }] = [importer(variablesOf(build, e, pair.read("origin"))), support];
        const [applies, u] = [own(shifts(support) ? place.where! : ONE), pair.read("u")];
        const either = (slot: "held" | "goal", valueOf: (i: number) => ReturnType<typeof own>) =>
          pair.write(slot, ...pair.read(slot).map((old, i) => values[i] ? node("if", applies, valueOf(i), old) : old));
        either("held", () => constant(1)), either("goal", (i) => values[i] === "keep" ? u[i]! : own(values[i]!));
      });
    }
  }

  /** The walls that a probe's place names, and whether it names a support of particles too. */
  at(place: Place): { faces: number[]; isHeld: boolean } {
    const all = [...this.stages.values()],
      isNamed = ({ sides, span, where }: Place) =>
        sides && !where
          ? place.sides?.some(({ name }) => name === sides[0]!.name)
          : textOf(span) === textOf(place.span);
    const faces = all.flatMap(({ walls }) => walls.filter((own) => isNamed(own.place)).map(({ face }) => face));
    return { faces: [...new Set(faces)], isHeld: all.some(({ holds }) => holds.some((own) => isNamed(own.place))) };
  }
}
