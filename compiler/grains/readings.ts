/** Probes and saved fields of grains. Each has a share of the box by its own volume, so a mean stress is that of the box. */
import type { Probe } from "../../language/mod.ts";
import { inTime, ONE, type Term } from "../../language/term.ts";
import type { Pass } from "../../runtime/plan.ts";
import { STATE } from "../assembly/patch.ts";
import type { Build, Readings, Walk } from "../conditions/build.ts";
import { at, type Expr, type Kernel, lift, load } from "../kernel/code.ts";
import { Emitter } from "../kernel/emitter.ts";
import { constant, dot, type Node, node } from "../kernel/graph.ts";
import { added, applied, scaled, symmetricPart, type Vector } from "../kernel/matrix.ts";
import { symmetricParts } from "../laws/law.ts";
import { eachPair, Pair, readRow, rowsOf, single, writeRow } from "../particles/records.ts";
import { Box } from "../points/faces.ts";
import { valuesOf } from "../points/nodal.ts";
import { not, passOf, Sums } from "../points/scheme.ts";
import { squareOf } from "../smoothed/records.ts";
import { grainsAt, type Heap } from "./body.ts";
import type { Cell, Grain } from "./cell.ts";
import { eachTouch } from "./contacts.ts";
import { momentOf } from "./kernels.ts";
import { SPHERE, volumeOf } from "./seeds.ts";
import { bearingOf } from "./steering.ts";

export class GrainReadings implements Readings {
  /** The kinetic, stored and dissipated energy and the work; and then the fabric. */
  readonly totals: number;
  readonly #base: Expr;
  readonly #solid: number;
  #surveyed;

  constructor(
    readonly build: Build,
    readonly heap: Heap,
    readonly cell: Cell,
    base: number,
    readonly isSurveyed: boolean,
  ) {
    [this.totals, this.#base] = [build.module.reserve(80), lift(base, "i32")];
    this.#solid = heap.spheres.reduce(
      (all, own, i) => i % SPHERE.size === SPHERE.radius ? all + volumeOf(own) : all,
      0,
    );
    this.#surveyed = rowsOf(build.module, isSurveyed ? cell.shape.count : 0, {
      moment: 6,
      fabric: 6,
      contacts: 1,
      stored: 1,
    });
  }

  #shareOf(pair: Grain): Node {
    return node("pow", pair.one("radius"), 3).mul(volumeOf(1) / this.#solid);
  }

  #valuesOf(pair: Grain, terms: readonly Term[]): Node[] {
    const [{ e, ids }, { build, heap }] = [pair, this],
      box = this.cell.box(e, this.#base),
      surveyed = () => new Pair(this.#surveyed, e, ids);
    const all: Record<string, () => Vector> = {
      contacts: () => surveyed().read("contacts"),
      stress: () => scaled(surveyed().read("moment"), constant(1).div(this.#shareOf(pair).mul(box.one("volume")))),
      porosity: () => [not(constant(this.#solid).div(box.one("volume")))],
      strain: () => {
        const size = box.read("size");
        return symmetricParts(
          symmetricPart(
            squareOf(box.read("edges")).map((row, i) => row.map((own, j) => own.div(size[j]!).sub(+(i === j)))),
          ),
          3,
        );
      },
      velocity: () => {
        const [step, carried] = [
          box.one("step"),
          added(applied(squareOf(box.read("drift")), pair.read("position")), box.read("slide")),
        ];
        return added(pair.read("velocity"), scaled(carried, node("if", step, constant(1).div(step), 0)));
      },
    };
    const origin = readRow(
      e,
      ids.map((id) => e.k.let(at(build.module.place(heap.spheres), id, 8 * SPHERE.size))),
      0,
      3,
    );
    return valuesOf(build, e, terms, origin, (name) => all[name]?.() ?? pair.read(name as "u"));
  }

  walks({ place }: Probe): Walk[] {
    const [ids, where] = [
      grainsAt(this.build, this.heap, place),
      place.where && inTime(place.where) ? place.where : ONE,
    ];
    return [
      (e, _, terms, visit) =>
        eachPair(this.cell.grains(this.#base), e, 0, ids.length, this.build.module.place(ids), (pair) => {
          const [counts, ...values] = this.#valuesOf(pair, [where, ...terms]);
          visit(this.#shareOf(pair).mul(pair.present).mul(counts!), values);
        }),
    ];
  }

  total(field: string, component: number): Expr | undefined {
    return field === "fabric" ? load("f64", this.totals, 32 + 8 * component) : undefined;
  }

  atNodes(terms: readonly Term[]): string[] {
    const { build: { module }, cell } = this;
    return [
      module.define(module.fresh("at_grains"), { out: "i32", ...STATE }, (k, { out }) => {
        const e = new Emitter(module, k);
        eachPair(cell.grains(this.#base), e, 0, cell.shape.count, undefined, (pair) =>
          writeRow(
            e,
            pair.ids.map((id) => k.let(at(out, id, 8 * (terms.length + 1)))),
            0,
            [...this.#valuesOf(pair, terms), constant(1)],
          ));
      }).name,
    ];
  }

  /** The force of a wall on the grains, or that across a periodic face. */
  reaction({ place }: Probe, component: number, k: Kernel): Expr {
    const [{ build: { places, report } }, e] = [this, new Emitter(this.build.module, k)], box = new Box(places!);
    const faces = place.where ? [] : place.sides?.flatMap((side) => box.facesOf(side) ?? []) ?? [];
    if (faces.length === 0) {
      report.error("empty", place.span, "only a whole face of the box has a reaction", "write it like `on bottom`");
    }
    const { forces } = bearingOf(this.cell, e, this.#base);
    return e.value(faces.reduce((all, face) => all.sub(forces[face]![component]!), constant(0))).lane(0);
  }

  /** Goes over the contacts again, for what the steps themselves do not keep. */
  survey(): Pass[] {
    const [{ build: { module }, cell, cell: { shape: { count } } }, base, rows] = [this, this.#base, this.#surveyed];
    if (!this.isSurveyed) return [];
    const each = passOf(module, "survey_grains", count, (e, from, to) => {
      const box = cell.box(e, base);
      e.k.for(from, to, (id) => {
        const [sums, row] = [new Sums(e, rows.stride), single(rows, e, id)];
        eachTouch(cell, base, box, single(cell.grains(base), e, id), undefined, (touch) => {
          const [{ normal, isTouching, face, stored }, isGrain] = [touch, +(touch.face === undefined)],
            counts = isTouching.mul(isGrain);
          sums.add([
            ...momentOf(touch),
            ...scaled(symmetricParts(normal.map((own) => scaled(normal, own)), 3), counts),
            counts,
            stored.mul(face === undefined ? 0.5 : 1),
          ]);
        });
        const all = sums.totals();
        row.write("moment", ...all),
          row.write("fabric", ...all.slice(6)),
          row.write("contacts", all[12]!),
          row.write("stored", all[13]!);
      });
    });
    const whole = passOf(module, "sum_survey", 1, (e) => {
      const [sums, box] = [new Sums(e, 9), cell.box(e, base)];
      eachPair(cell.grains(base), e, 0, count, undefined, (pair) => {
        const [row, velocity, spin] = [
          new Pair(rows, e, pair.ids),
          pair.read("velocity"),
          scaled(pair.read("spin"), pair.one("radius")),
        ];
        const kinetic = dot(velocity, velocity).add(dot(spin, spin).mul(0.4)).mul(pair.one("mass")).mul(0.5);
        sums.add(scaled([kinetic, row.one("stored"), row.one("contacts"), ...row.read("fabric")], pair.present));
      });
      const [kinetic, stored, contacts, ...fabric] = sums.totals();
      [
        kinetic!,
        stored!,
        box.one("lost"),
        box.one("work"),
        ...scaled(fabric, constant(1).div(node("max", contacts!, 1))),
      ]
        .forEach((value, i) => e.k.store(this.totals, e.value(value).lane(0), 8 * i));
    });
    return [each, whole];
  }
}
