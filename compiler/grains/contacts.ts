/** The forces between grains, and those of walls. Each of two grains keeps its own copy of their spring, so no thread writes to another's. */
import { range } from "../basis/elements.ts";
import { at, type Expr, lift, load, pairOf } from "../kernel/code.ts";
import { constant, dot, type Node, node } from "../kernel/graph.ts";
import { added, applied, cross, less, scaled, type Vector } from "../kernel/matrix.ts";
import { Pair, readRow, writeRow } from "../particles/records.ts";
import { axisOf, signOf } from "../points/faces.ts";
import { holds } from "../points/scheme.ts";
import { squareOf } from "../smoothed/records.ts";
import { BOX, type Box, type Cell, ENTRY, type Grain } from "./cell.ts";

/** What one grain meets. The normal points away from it. */
interface Meeting {
  readonly normal: Vector;
  readonly overlap: Node;
  /** From its centre to the contact, and from that to the other's centre. */
  readonly arms: readonly [Node, Node];
  /** How the other has moved in the step, beside this one, and how it has turned. */
  readonly moved: Vector;
  readonly turned: Vector;
  readonly stiffness: readonly [normal: Node, shear: Node];
  readonly friction: Node;
  readonly spring: Vector;
}

/** All is zero in a lane that does not touch. */
export interface Touch {
  readonly isTouching: Node;
  readonly force: Vector;
  readonly normal: Vector;
  readonly arm: Node;
  readonly length: Node;
  readonly stiffness: Node;
  /** The energy in its springs, and what it has lost by sliding in the step. */
  readonly stored: Node;
  readonly lost: Node;
  /** Undefined for another grain. */
  readonly face?: number;
}

/** The spring is the tangential force on the other. It turns with the contact, and is capped by friction. */
function touchOf(own: Grain, step: Node, meeting: Meeting, isTouching: Node): Touch & { spring: Vector } {
  const { normal, overlap, arms: [arm, far], moved, turned, stiffness: [hard, soft], friction } = meeting;
  const rolling = cross(added(scaled(own.read("whirl"), arm.mul(step)), scaled(turned, far)), normal);
  const raw = less(meeting.spring, scaled(less(moved, rolling), soft)),
    trial = less(raw, scaled(normal, dot(raw, normal)));
  const [pressure, size] = [hard.mul(overlap).mul(isTouching), node("sqrt", dot(trial, trial))];
  const kept = node("min", size, friction.mul(pressure)), spring = scaled(trial, kept.div(size.add(1e-300)));
  return {
    ...{ isTouching, normal, arm, spring, length: arm.add(far), stiffness: hard.mul(isTouching) },
    force: scaled(added(scaled(normal, pressure), spring), -1),
    stored: pressure.mul(overlap).add(kept.square().div(soft)).mul(0.5),
    lost: size.sub(kept).mul(kept).div(soft),
  };
}

const harmonic = (a: Node, b: Node) => a.mul(b).mul(2).div(a.add(b));

/** Visits what a grain touches. With a `step`, the springs take it; without, they are only read. */
export function eachTouch(
  cell: Cell,
  base: Expr,
  box: Box,
  own: Grain,
  step: Node | undefined,
  visit: (touch: Touch) => void,
): void {
  const [{ e, e: { k } }, elapsed] = [own, step ?? constant(0)], outer = <T>(read: () => T) => k.outside(0, read);
  const [swell, cap, drift] = outer(() => [box.one("swell"), box.one("cap"), box.read("drift")] as const);
  const [position, velocity, radius] = [own.read("position"), own.read("drift"), own.one("radius").mul(swell)];
  const [stiffness, friction] = [[own.one("normal"), own.one("shear")] as const, node("min", own.one("friction"), cap)];
  const [list, isPeriodic] = [cell.listOf(k, base, own.ids[0]!), cell.shape.periodic.includes(true)],
    count = k.let(load("i32", list));
  k.for(0, count, (i) => {
    const hasNext = k.let(i.add(1).lt(count)),
      entries = [i, i.add(hasNext)].map((own) => k.let(at(list.add(8), own, ENTRY.size)));
    const other = new Pair(cell.grains(base), e, entries.map((entry) => k.let(load("i32", entry, ENTRY.other))));
    const image = isPeriodic
      ? readRow(
        e,
        entries.map((entry) => k.let(at(base, load("i32", entry, ENTRY.image), 24))),
        8 * BOX.slots.images!,
        3,
      )
      : position.map(() => constant(0));
    const [gap, far] = [added(less(other.read("position"), position), image), other.one("radius").mul(swell)];
    const isClose = node("lt", dot(gap, gap), radius.add(far).square());
    const keep = (spring: Vector) => step && writeRow(e, entries, ENTRY.spring, spring);
    k.if(holds(e, isClose), () => {
      // The branch holds all that follows only if it starts from values that are read inside it.
      const along = gap.map((own) => e.input(e.value(own))),
        distance = node("sqrt", dot(along, along)),
        overlap = radius.add(far).sub(distance);
      const meeting: Meeting = {
        ...{
          overlap,
          normal: scaled(along, constant(1).div(distance)),
          arms: [radius.sub(overlap.mul(0.5)), far.sub(overlap.mul(0.5))],
        },
        moved: added(
          scaled(less(other.read("drift"), velocity), elapsed),
          ...isPeriodic && step ? [applied(squareOf(drift), along)] : [],
        ),
        turned: scaled(other.read("whirl"), elapsed),
        stiffness: [harmonic(stiffness[0], other.one("normal")), harmonic(stiffness[1], other.one("shear"))],
        friction: node("min", friction, other.one("friction")),
        spring: readRow(e, entries, ENTRY.spring, 3),
      };
      // The second lane of an odd count is the first again: it stores the same spring, but adds nothing.
      const [touch, present] = [
        touchOf(own, elapsed, meeting, isClose),
        e.input(pairOf(lift(1, "f64"), hasNext.real())),
      ];
      keep(touch.spring);
      const [isTouching, firm, stored, lost] = scaled(
        [touch.isTouching, touch.stiffness, touch.stored, touch.lost],
        present,
      ) as [Node, Node, Node, Node];
      visit({ ...touch, force: scaled(touch.force, present), isTouching, stiffness: firm, stored, lost });
    }, () => keep(position.map(() => constant(0))));
  }, 2);

  for (const face of range(6).filter((own) => !cell.shape.periodic[axisOf(own)])) {
    const [axis, sign] = [axisOf(face), signOf(face)], part = (all: Vector) => all.slice(3 * face, 3 * face + 3);
    const [plane, isWall, grip, speed] = outer(() =>
      [
        box.read("low")[axis]!.add(box.read("size")[axis]!.mul(face & 1)).add(part(box.read("shift"))[axis]!),
        box.read("wall")[face]!,
        box.read("grip")[face]!,
        part(box.read("speed")),
      ] as const
    );
    const gap = plane.sub(position[axis]!).mul(sign),
      row = [k.let(at(base.add(8 * cell.firstGrain), own.ids[0]!, 8 * cell.layout.stride))];
    const offset = 8 * (cell.layout.slots.springs! + 3 * face);
    const keep = (spring: Vector) =>
      step && spring.forEach((value, i) => k.store(row[0]!, e.value(value).lane(0), offset + 8 * i));
    k.if(holds(e, node("lt", gap, radius).mul(isWall)), () => {
      const [arm, first] = [e.input(e.value(gap)), e.input(pairOf(lift(1, "f64"), lift(0, "f64")))];
      const touch = touchOf(own, elapsed, {
        ...{
          overlap: radius.sub(arm),
          normal: range(3).map((i) => constant(i === axis ? sign : 0)),
          arms: [arm, constant(0)],
          stiffness,
        },
        ...{
          moved: scaled(less(speed, velocity), elapsed),
          turned: scaled(speed, 0),
          friction: node("if", node("lt", grip, 0), friction, grip),
        },
        spring: range(3).map((i) => e.input(load("splat", row[0]!, offset + 8 * i))),
      }, first);
      keep(touch.spring), visit({ ...touch, face });
    }, () => keep(position.map(() => constant(0))));
  }
}
