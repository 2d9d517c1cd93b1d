/**
 * Rigid things that smoothed particles touch: the walls, and then the blocks. Each is the inside of some planes. A touch has
 * springs and a dashpot, and Coulomb's friction. A block touches the others with the centres of its outer faces, whose records
 * follow those of the particles.
 */
import type { Pass } from "../../runtime/plan.ts";
import { range } from "../basis/elements.ts";
import { at, load } from "../kernel/code.ts";
import type { Emitter } from "../kernel/emitter.ts";
import { constant, dot, type Node, node, sum } from "../kernel/graph.ts";
import {
  added,
  applied,
  cross,
  less,
  padded,
  rotationBy,
  scaled,
  times,
  transposed,
  type Vector,
} from "../kernel/matrix.ts";
import { eachPair, layoutOf, Pair, single } from "../particles/records.ts";
import { axisOf, signOf } from "../points/faces.ts";
import { holds, not, passOf, picked, told, wholeOf } from "../points/scheme.ts";
import type { Shape } from "./blocks.ts";
import { isKind, type Particle, RIGID, type Solid, squareOf } from "./records.ts";
import type { Wall, Walls } from "./walls.ts";

/**
 * `drift`, `spin` and `whirl`, the angular momentum, are those of the step, and `velocity` and `momentum` of its end. `frictions`
 * has one for each kind of particle, or −1 if those pass it by. `leader` is one of a block's particles.
 */
// deno-fmt-ignore
const LAYOUT = layoutOf({
  centre: 3, turn: 9, drift: 3, spin: 3, whirl: 3, velocity: 3, momentum: 3, force: 3, torque: 3,
  mass: 1, agility: 9, radius: 1, frictions: 3, planes: 2, leader: 1,
});
type Obstacle = Pair<typeof LAYOUT & { address: number }>;

/** Of a touch, as a share of the critical damping. */
const DAMPING = 0.3;
/** A wall that holds a side along itself. */
const STICKING = 1e6;

/** Each has the number of its obstacle from 1, or 0. */
export function touchesOf(particle: Particle): { obstacle: Node; spring: Vector; force: Vector }[] {
  const [all, d] = [particle.read("touches"), particle.records.sizes.u], size = 1 + 2 * d;
  return range(all.length / size).map((i) => all.slice(i * size, (i + 1) * size))
    .map((own) => ({ obstacle: own[0]!, spring: own.slice(1, 1 + d), force: own.slice(1 + d) }));
}

const velocityAt = (obstacle: Obstacle, arm: Vector) =>
  added(obstacle.read("drift"), cross(obstacle.read("spin"), arm));

export class Obstacles {
  readonly rows: Obstacle["records"];
  readonly length: number;
  readonly #walls: number;
  readonly #planes: number;
  /** With the points of the blocks' skins. */
  readonly #count: number;

  constructor(readonly solid: Solid, readonly shapes: readonly Shape[]) {
    const { build: { module, physics: { dimension } } } = solid, walls = this.#walls = 2 * dimension;
    const planes = [
      ...range(walls).map((face) => [[0, 1, 2, 3].map((i) => i === axisOf(face) ? -signOf(face) : 0)]),
      ...shapes.map((own) => own.planes),
    ];
    const table = new Float64Array(this.length = LAYOUT.stride * planes.length);
    planes.reduce((first, { length }, i) => {
      const shape = shapes[i - walls];
      const values = {
        ...{ turn: [1, 0, 0, 0, 1, 0, 0, 0, 1], planes: [first, first + length], radius: [shape?.radius ?? Infinity] },
        ...shape &&
          { centre: shape.centre, mass: [shape.mass], agility: shape.agility.flat(), leader: [shape.particles[0]!] },
        frictions: shape ? [shape.friction, 0, shape.friction] : [-1, -1, -1],
      };
      for (const [name, own] of Object.entries(values)) table.set(own, i * LAYOUT.stride + LAYOUT.slots[name]!);
      return first + length;
    }, 0);
    [this.rows, this.#planes] = [
      { ...LAYOUT, address: module.place(table) },
      module.place(Float64Array.from(planes.flat(2))),
    ];
    this.#count = solid.count + shapes.reduce((all, { skin }) => all + skin.length, 0);
  }

  #eachBlock(e: Emitter, visit: (block: Obstacle) => void): void {
    if (this.shapes.length > 0) {
      e.k.for(this.#walls, this.#walls + this.shapes.length, (id) => visit(single(this.rows, e, id)));
    }
  }

  #blockOf(particle: Particle): Obstacle {
    return single(this.rows, particle.e, wholeOf(particle.e, particle.one("block")));
  }

  /** Ties the particles and the skins to their blocks, and gives those the momenta of their particles. */
  begin(e: Emitter): void {
    const { solid: { records, count, seeds, build: { module } }, shapes } = this, d = records.sizes.u;
    let next = count;
    const table = Float64Array.from(shapes.flatMap(({ particles, skin, centre }, b) =>
      [
        ...particles.map((id) => [id, id, ...seeds.positionOf(id).map((x, i) => x - centre[i]!)]),
        ...skin.map(({ arm, particle }) => [next++, particle, ...arm]),
      ].flatMap((row) => [...row, this.#walls + b])
    ));
    e.k.for(0, table.length / 6, (i) => {
      const row = e.k.let(at(module.place(table), i, 48));
      const [id, source, x, y, z, b] = range(6).map((n) => e.input(load("splat", row, 8 * n))) as [
        Node,
        Node,
        Node,
        Node,
        Node,
        Node,
      ];
      const [own, like] = [id, source].map((index) => single(records, e, wholeOf(e, index))) as [Particle, Particle];
      for (const name of ["kind", "size", "mass", "sound"] as const) own.write(name, like.one(name));
      own.write("arm", ...[x, y, z].slice(0, d)), own.write("block", b);
      const [block, momentum] = [this.#blockOf(own), scaled(padded(own.read("velocity")), own.one("mass"))];
      block.add("velocity", ...scaled(momentum, constant(1).div(block.one("mass")))),
        block.add("momentum", ...cross([x, y, z], momentum));
    });
  }

  /** A step of the blocks, with the walls as they now are. A held block does not turn. */
  aim(e: Emitter, all: Walls, walls: readonly Wall[]): void {
    const { solid: { header, records, uses } } = this, step = told(e, header, "step");
    for (const face of range(this.#walls)) {
      const [own, row, wall] = [
        single(this.rows, e, face),
        single(all.rows, e, face),
        walls.find((own) => own.face === face),
      ];
      const sticks = wall?.values.some((value, i) => value && i !== axisOf(face));
      own.write(
        "frictions",
        ...[wall?.friction ?? -1, -1, wall ? wall.friction ?? (sticks ? STICKING : 0) : -1].map(constant),
      );
      if (!wall) continue;
      own.write("centre", ...range(3).map((i) => i === axisOf(face) ? row.one("limit") : constant(0)));
      own.write("drift", ...padded(row.read("speed")));
    }
    this.#eachBlock(e, (block) => {
      const leader = single(records, e, wholeOf(e, block.one("leader"))), half = step.mul(0.5);
      const [held, gap] = [
        padded(leader.read("held")),
        padded(uses.holds ? less(leader.read("goal"), leader.read("u")) : []),
      ];
      const drift = added(block.read("velocity"), scaled(block.read("force"), half.div(block.one("mass"))))
        .map((own, i) => node("if", held[i]!.mul(step), gap[i]!.div(step), own));
      const whirl = picked(sum(held), [0, 0, 0], added(block.read("momentum"), scaled(block.read("torque"), half)));
      const turn = squareOf(block.read("turn"));
      const spin = applied(turn, applied(squareOf(block.read("agility")), applied(transposed(turn), whirl)));
      const [x, y, z] = scaled(spin, step) as [Node, Node, Node], zero = constant(0);
      block.write("drift", ...drift),
        block.write("whirl", ...whirl),
        block.write("spin", ...spin),
        block.add("centre", ...scaled(drift, step));
      block.write(
        "turn",
        ...times(rotationBy([[zero, z.neg(), y], [z, zero, x.neg()], [y.neg(), x, zero]]), turn).flat(),
      );
    });
  }

  /** The displacement and the velocity that their blocks give to two particles. */
  carried(pair: Particle): { u: Vector; drift: Vector } {
    const { e } = pair, ids = e.value(pair.one("block")), d = pair.records.sizes.u;
    const block = new Pair(this.rows, e, [0, 1].map((lane) => e.k.let(ids.lane(lane).whole())));
    const arm = applied(squareOf(block.read("turn")), padded(pair.read("arm")));
    return {
      u: less(added(block.read("centre"), arm).slice(0, d), pair.read("origin")),
      drift: velocityAt(block, arm).slice(0, d),
    };
  }

  /** The plane of an obstacle that a point is farthest outside of: its normal, and that distance. */
  #nearest(obstacle: Obstacle, arm: Vector): [Vector, Node] {
    const { e, e: { k } } = obstacle, turn = squareOf(obstacle.read("turn")), local = applied(transposed(turn), arm);
    const [best, [first, end]] = [
      [0, 0, 0, -Infinity].map((own) => k.let(own, "pair")),
      obstacle.read("planes").map((own) => wholeOf(e, own)),
    ];
    k.for(first!, end!, (i) => {
      const row = k.let(at(this.#planes, i, 32)), plane = range(4).map((n) => e.input(load("splat", row, 8 * n)));
      const distance = dot(local, plane).sub(plane[3]!);
      k.if(
        best[3]!.lt(e.value(distance)).any(),
        () => plane.with(3, distance).forEach((own, n) => k.set(best[n]!, e.value(own))),
      );
    });
    const found = best.map((own) => e.input(own));
    return [applied(turn, found.slice(0, 3)), found[3]!];
  }

  #touch(own: Particle, radius: Node): void {
    const [{ e, e: { k } }, { records, header }] = [own, this.solid], d = records.sizes.u;
    const [old, position, drift, mass] = [
      touchesOf(own),
      padded(own.read("position")),
      padded(own.read("drift")),
      own.one("mass"),
    ];
    const [frequency, step, found] = [own.one("sound").div(own.one("size")), told(e, header, "step"), k.let(0)];
    const kinds = [0, 1, 2].map((kind) => isKind(own, kind)), home = node("if", kinds[RIGID]!, own.one("block"), -1);
    own.write("touches", ...range(records.sizes.touches).map(() => constant(0)));
    k.for(0, this.length / LAYOUT.stride, (id) => {
      const [obstacle, number] = [single(this.rows, e, id), e.input(id.real())];
      const [friction, arm] = [dot(kinds, obstacle.read("frictions")), less(position, obstacle.read("centre"))];
      const isNear = node("le", 0, friction).mul(not(node("eq", number, home))).mul(
        node("lt", dot(arm, arm), obstacle.one("radius").add(radius).square()),
      );
      k.if(holds(e, isNear).and(found.lt(d)), () => {
        const [normal, distance] = this.#nearest(obstacle, arm), overlap = radius.sub(distance);
        k.if(holds(e, node("lt", 0, overlap)), () => {
          const [stiffness, dashpot] = [mass.mul(frequency.square()), mass.mul(frequency).mul(2 * DAMPING)];
          const along = (a: Vector) => less(a, scaled(normal, dot(a, normal))),
            relative = less(drift, velocityAt(obstacle, arm));
          const pressure = node("max", stiffness.mul(overlap).sub(dashpot.mul(dot(relative, normal))), 0);
          const kept = padded(
            added(...old.map((touch) => scaled(touch.spring, node("eq", touch.obstacle, number.add(1))))),
          );
          const capped = (a: Vector) =>
            scaled(a, node("min", 1, friction.mul(pressure).div(node("sqrt", dot(a, a)).add(1e-300))));
          const spring = capped(along(less(kept, scaled(relative, stiffness.mul(step)))));
          const force = added(scaled(normal, pressure), capped(less(spring, scaled(along(relative), dashpot))));
          const row = k.let(
            at(
              at(records.address + 8 * records.slots.touches!, own.ids[0]!, 8 * records.stride),
              found,
              8 * (1 + 2 * d),
            ),
          );
          [number.add(1), ...spring.slice(0, d), ...force.slice(0, d)].forEach((value, i) =>
            k.store(row, e.value(value).lane(0), 8 * i)
          );
          k.bump(found, 1);
        });
      });
    });
  }

  /** The particles inside a block touch nothing. */
  touchPass(): Pass {
    const { records, count, build: { module } } = this.solid, d = records.sizes.u;
    return passOf(module, "touch_obstacles", this.#count, (e, from, to) =>
      e.k.for(from, to, (id) => {
        const [own, isSkin] = [single(records, e, id), e.k.let(id.lt(count).op("not"))];
        if (this.shapes.length > 0) {
          e.k.if(isSkin, () => {
            const block = this.#blockOf(own), arm = applied(squareOf(block.read("turn")), padded(own.read("arm")));
            own.write("position", ...added(block.read("centre"), arm).slice(0, d)),
              own.write("drift", ...velocityAt(block, arm).slice(0, d));
          });
        }
        e.k.if(isSkin.op("or", holds(e, not(isKind(own, RIGID)))), () =>
          this.#touch(own, own.one("size").mul(0.5).mul(not(isKind(own, RIGID)))));
      }));
  }

  /** Adds up what acts on each obstacle, in one order whatever the threads. It returns one over the blocks' stable step. */
  sumPass(rate: number): Pass {
    const { records, header, uses, build: { module }, batches } = this.solid, d = records.sizes.u;
    return passOf(module, "sum_obstacles", 1, (e, _, __, note) => {
      const [{ k }, half, none] = [e, told(e, header, "step").mul(0.5), padded([])];
      const push = (obstacle: Obstacle, at: Vector, force: Vector) => {
        obstacle.add("force", ...padded(force)),
          obstacle.add("torque", ...cross(less(padded(at), obstacle.read("centre")), padded(force)));
      };
      eachPair(
        this.rows,
        e,
        0,
        this.length / LAYOUT.stride,
        undefined,
        (own) => (own.write("force", ...none), own.write("torque", ...none)),
      );
      k.for(0, this.#count, (id) => {
        const own = single(records, e, id), [touches, position] = [touchesOf(own), own.read("position")];
        for (const { obstacle, force } of touches) {
          k.if(
            holds(e, obstacle),
            () => push(single(this.rows, e, wholeOf(e, obstacle.sub(1))), position, scaled(force, -1)),
          );
        }
        if (this.shapes.length === 0) return;
        k.if(holds(e, isKind(own, RIGID)), () => {
          const outer = added(
            own.read("load"),
            scaled(own.read("gravity"), own.one("mass")),
            scaled(own.read("drift"), own.one("drag").neg()),
          );
          push(this.#blockOf(own), position, added(outer, ...touches.map(({ force }) => force)));
        });
      });
      this.#eachBlock(e, (block) => {
        const [leader, force] = [single(records, e, wholeOf(e, block.one("leader"))), block.read("force")],
          held = padded(leader.read("held"));
        const support = force.map((part, i) => node("if", held[i]!, part.neg(), 0));
        if (uses.tallies) leader.write("pressed", ...leader.read("pressed").slice(0, -d), ...support);
        block.add("force", ...support);
        block.write(
          "velocity",
          ...added(block.read("drift"), scaled(block.read("force"), half.div(block.one("mass")))),
        );
        block.write("momentum", ...added(block.read("whirl"), scaled(block.read("torque"), half)));
        note(node("if", node("lt", node("abs", sum(force)), Infinity), rate, NaN));
      });
      for (const { first, count } of batches.filter(({ kind }) => kind === RIGID)) {
        k.for(first, first + count, (id) => {
          const own = single(records, e, id), block = this.#blockOf(own), turn = squareOf(block.read("turn"));
          const [arm, held] = [applied(turn, padded(own.read("arm"))), sum(own.read("held"))];
          const spinOf = (momentum: Vector) =>
            picked(
              held,
              none,
              applied(turn, applied(squareOf(block.read("agility")), applied(transposed(turn), momentum))),
            );
          const spin = spinOf(block.read("momentum"));
          own.write("velocity", ...added(block.read("velocity"), cross(spin, arm)));
          own.write(
            "acceleration",
            ...added(
              scaled(block.read("force"), constant(1).div(block.one("mass"))),
              cross(spinOf(block.read("torque")), arm),
              cross(spin, cross(spin, arm)),
            ),
          );
        });
      }
    });
  }
}
