/** How the box of some grains moves: its faces go to their goals, or seek a pressure, slowly enough for the grains to follow. */
import { range } from "../basis/elements.ts";
import type { Expr, Kernel } from "../kernel/code.ts";
import { Emitter } from "../kernel/emitter.ts";
import { constant, dot, type Node, node, sum } from "../kernel/graph.ts";
import {
  added,
  applied,
  determinant,
  inverse,
  less,
  type Matrix,
  scaled,
  times,
  transposed,
  type Vector,
} from "../kernel/matrix.ts";
import type { Module } from "../kernel/module.ts";
import { symmetricOf } from "../laws/law.ts";
import { single } from "../particles/records.ts";
import { axisOf, signOf } from "../points/faces.ts";
import { clamped, not } from "../points/scheme.ts";
import { squareOf } from "../smoothed/records.ts";
import type { Box, Cell } from "./cell.ts";
import { reachOf } from "./search.ts";

/** The share of its error that a servo would mend in one step, if the grains stood still. */
const GAIN = 0.3;
/** The share of its pressure by which a side may lag. */
const LAG = 0.1;

const FACES = range(6);
export const byFace = (all: Vector) => FACES.map((face) => all.slice(3 * face, 3 * face + 3));
const greatest = (all: Vector) => all.reduce((a, b) => node("max", a, b));

/** Its columns are the edges of the box. Only a periodic one can lean. */
function edgesOf({ shape: { periodic } }: Cell, size: Vector, shifts: readonly Vector[]): Matrix {
  return transposed(
    range(3).map((a) =>
      less(shifts[2 * a + 1]!, shifts[2 * a]!).map((own, i) => i === a ? own.add(size[a]!) : own.mul(+periodic[a]!))
    ),
  );
}

/** The mean stress, and what each face bears: a force on a wall, or the stress across a periodic box. */
export function bearingOf(cell: Cell, e: Emitter, base: Expr) {
  const [box, sums] = [cell.box(e, base), single(cell.sums(base), e)],
    [volume, inverse] = [box.one("volume"), squareOf(box.read("inverse"))];
  const [stress, pushes] = [
    symmetricOf(scaled(sums.read("virial"), constant(1).div(volume))),
    byFace(sums.read("pushes")),
  ];
  // A row of the inverse, times the volume, is the area of a face along its normal.
  const areas = inverse.map((row) => scaled(row, volume));
  const forces = FACES.map((face) =>
    cell.shape.periodic[axisOf(face)] ? scaled(applied(stress, areas[axisOf(face)]!), -signOf(face)) : pushes[face]!
  );
  const pressures = forces.map((force, face) => {
    const area = areas[axisOf(face)]!;
    return dot(force, area).mul(signOf(face)).div(dot(area, area));
  });
  return { sums, stress, forces, pressures, areas: areas.map((area) => node("sqrt", dot(area, area))) };
}

/** Sets the box's shape from the shifts of its faces, and how that carries the grains. */
export function reshape(cell: Cell, box: Box, old: readonly Vector[], shifts: readonly Vector[]): void {
  const [{ periodic }, size, low] = [cell.shape, box.read("size"), box.read("low")];
  const cornerOf = (all: readonly Vector[]) =>
    added(low, ...range(3).map((a) => all[2 * a]!.map((own, i) => own.mul(+(periodic[a]! || i === a)))));
  const [before, edges] = [edgesOf(cell, size, old), edgesOf(cell, size, shifts)];
  const drift = times(
    edges.map((row, i) => row.map((own, a) => own.sub(before[i]![a]!).mul(+periodic[a]!))),
    inverse(before),
  );
  const carried = added(...range(3).map((a) => scaled(less(shifts[2 * a]!, old[2 * a]!), +periodic[a]!)));
  box.write("shift", ...shifts.flat()),
    box.write("corner", ...cornerOf(shifts)),
    box.write("volume", determinant(edges));
  box.write("edges", ...edges.flat()), box.write("inverse", ...inverse(edges).flat());
  box.write("drift", ...drift.flat()), box.write("slide", ...less(carried, applied(drift, cornerOf(old))));
  box.write(
    "images",
    ...range(27).flatMap((i) => applied(edges, [1, 3, 9].map((by) => constant(Math.floor(i / by) % 3 - 1)))),
  );
  box.add("strained", node("sqrt", dot(drift.flat(), drift.flat())).mul(reachOf(box)));
}

/** `(cell)` moves the box by a step. If the grains are `resting`, nothing moves. */
export function steerKernel(module: Module, cell: Cell): Kernel {
  return module.define(module.fresh("steer_box"), { base: "i32" }, (k, { base }) => {
    const [e, { count, periodic }] = [new Emitter(module, k), cell.shape], box = cell.box(e, base);
    const { sums, stress, pressures, areas, forces } = bearingOf(cell, e, base);
    const [step, tolerance, least, growth, size] = [
      box.one("step"),
      box.one("tolerance"),
      box.one("least"),
      box.one("growth"),
      box.read("size"),
    ];
    const [servos, targets, shifts, goals] = [
      box.read("servo"),
      box.read("pressure"),
      byFace(box.read("shift")),
      byFace(box.read("goal")),
    ];
    const [mean, diameter] = [sum(range(3).map((i) => stress[i]![i]!)).mul(-1 / 3), box.one("radius").mul(2)];
    const scale = greatest([mean, growth, least, ...targets.map((own, face) => own.mul(servos[face]!))]);
    const limit = box.one("pace").mul(step).mul(node("sqrt", scale.div(box.one("density")))).div(diameter);
    const modulus = sums.one("stiffness").div(box.one("volume").mul(6));

    const isSought = (face: number, i: number) => i === axisOf(face) ? servos[face]! : constant(0);
    const gaps = FACES.map((face) =>
      less(goals[face]!, shifts[face]!).map((own, i) => own.mul(not(isSought(face, i))))
    );
    const far = greatest(gaps.flatMap((gap, face) => gap.map((own) => node("abs", own).div(size[axisOf(face)]!))));
    const errors = [
      ...FACES.map((face) => pressures[face]!.sub(targets[face]!).mul(servos[face]!)),
      node("if", growth, growth.sub(mean), 0),
    ];
    const typical = sums.one("forces").div(node("max", sums.one("contacts"), 1)).add(
      least.mul(diameter.square()).square(),
    );
    const resting = box.one("isStatic").mul(node("eq", far, 0))
      .mul(node("le", greatest(errors.map((own) => node("abs", own))), tolerance.mul(scale)))
      .mul(node("le", sums.one("unbalanced"), tolerance.square().mul(typical).mul(count)));

    const mending = (error: Node, stiffness: Node) =>
      clamped(error.mul(GAIN).div(stiffness.add(1e-300)), limit.neg(), limit).mul(not(resting));
    const stiffnessOf = (face: number, axis = axisOf(face)) =>
      periodic[axis] ? modulus : sums.read("firmness")[face]!.mul(size[axis]!).div(areas[axis]!);
    // A side lags if it is at full speed, and still far from its pressure.
    const lags = FACES.map((face) => {
      const error = node("abs", errors[face]!);
      return node("lt", limit.mul(stiffnessOf(face)), error.mul(GAIN)).mul(node("lt", scale.mul(LAG), error));
    });
    box.write("lagging", greatest(lags).mul(not(box.one("isStatic"))));
    const share = node("if", step, node("if", box.one("isStatic").mul(node("lt", limit, far)), limit.div(far), 1), 0);
    const next = FACES.map((face) => {
      const [axis, stiffness] = [axisOf(face), stiffnessOf(face)];
      const sought = shifts[face]![axis]!.add(mending(errors[face]!, stiffness).mul(size[axis]!).mul(signOf(face)));
      return shifts[face]!.map((own, i) =>
        node(
          "if",
          isSought(face, i),
          sought,
          node("if", node("eq", share, 1), goals[face]![i]!, own.add(gaps[face]![i]!.mul(share))),
        )
      );
    });
    const [swelling, changes] = [
      mending(errors[6]!, modulus.mul(2)),
      next.map((own, face) => less(own, shifts[face]!)),
    ];
    box.write(
      "goal",
      ...next.flatMap((own, face) => own.map((value, i) => node("if", isSought(face, i), value, goals[face]![i]!))),
    );
    box.write("speed", ...changes.flat().map((own) => node("if", step, own.div(step), 0)));
    box.add("work", dot(changes.flat(), forces.flat()).neg());
    box.write("swell", box.one("swell").mul(swelling.add(1))),
      box.add("strained", node("abs", swelling).mul(reachOf(box)));
    box.write("resting", resting);
    reshape(cell, box, shifts, next);
  });
}
