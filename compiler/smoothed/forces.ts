/** The motion of smoothed particles, and the forces between them. The forces do the work of the stress on the same gradient, and so conserve momentum. */
import type { Pass } from "../../runtime/plan.ts";
import { range } from "../basis/elements.ts";
import { at } from "../kernel/code.ts";
import { constant, dot, type Node, node, sum } from "../kernel/graph.ts";
import { added, applied, less, type Matrix, scaled, type Vector } from "../kernel/matrix.ts";
import { single } from "../particles/records.ts";
import { axisOf, signOf } from "../points/faces.ts";
import { clamped, holds, not, passOf, Sums, told, wholeOf } from "../points/scheme.ts";
import type { Link } from "./neighbours.ts";
import { type Obstacles, touchesOf } from "./obstacles.ts";
import { isKind, type Kept, type Particle, RIGID, SOIL, type Solid, squareOf, WATER } from "./records.ts";
import { eachOf, seen } from "./stresses.ts";
import type { Walls } from "./walls.ts";
import { artificialViscosity } from "./weights.ts";

/** The stable step is this times h over the fastest speed. */
export const STABLE = 0.4;
/** A soil that has loosened or packed past these ratios of volume counts with them in the sums. */
const VOLUMES = [0.25, 2] as const;
/** A particle stays this share of a spacing from a wall. One that comes so near has no stress to hold it, and takes the velocity that the wall holds. */
const CLEARANCE = 0.05;
/** Of the ratio of kernels by which the artificial stress falls off. */
const REPULSION_POWER = 2.55;

export function movePass(solid: Solid, walls: Walls, obstacles: Obstacles | undefined): Pass {
  const { build: { module, physics: { dimension: d } }, header, count, settings, words, thickness } = solid;
  return passOf(module, "move_particles", count, (e, from, to, note) => {
    const [step, faces] = [
      told(e, header, "step"),
      walls.used.map((face) => ({ face, row: single(walls.rows, e, face) })),
    ];
    const limits = faces.map(({ face, row }) => ({
      face,
      limit: row.one("limit"),
      speed: row.read("speed"),
      grips: row.read("grips"),
    }));
    for (const batch of solid.batches) {
      eachOf(solid, e, from, to, batch, (pair) => {
        const [origin, old, held, goal] = [pair.read("origin"), pair.read("u"), pair.read("held"), pair.read("goal")];
        const drift = added(pair.read("velocity"), scaled(pair.read("acceleration"), step.mul(0.5)))
          .map((own, i) => held[i] ? node("if", held[i].mul(step), goal[i]!.sub(old[i]!).div(step), own) : own);
        const u = [...added(old, scaled(drift, step))];
        for (const { face, limit, speed, grips } of limits) {
          const [axis, sign] = [axisOf(face), signOf(face)];
          const last = limit.sub(origin[axis]!).sub(pair.one("size").mul(sign * CLEARANCE));
          const isPast = node("lt", 0, u[axis]!.sub(last).mul(sign));
          u[axis] = node("if", isPast, last, u[axis]!);
          drift.forEach((own, i) =>
            drift[i] = node("if", isPast.mul(i === axis ? 1 : batch.kind === SOIL ? grips[i]! : 0), speed[i]!, own)
          );
        }
        const moved = batch.kind === RIGID ? obstacles!.carried(pair) : { u, drift };
        const J = batch.kind === WATER ? pair.one("J") : clamped(pair.one("J"), ...VOLUMES);
        const h = pair.one("size").mul(settings.smoothing_factor!)
          .mul(batch.kind === WATER || words.smoothing_length === "variable" ? node("pow", J, 1 / d) : 1);
        pair.write("u", ...moved.u),
          pair.write("drift", ...moved.drift),
          pair.write("position", ...added(origin, moved.u));
        pair.write("h", h), pair.write("room", pair.one("volume").mul(J).mul(1 / thickness));
        note(solid.neighbours.strayed(pair, added(origin, moved.u), h));
      });
    }
  });
}

const signed = (a: Matrix, rows: Vector, columns: Vector) =>
  a.map((row, i) => row.map((own, j) => own.mul(rows[i]!.mul(columns[j]!))));

/** The force of a neighbour, over the particle's own room; and for a soil what it learns of the water. */
function forceOf(
  { settings, uses, neighbours: { smoothing } }: Solid,
  own: Particle,
): (link: Link<Kept>) => [Vector, Vector] {
  const [drift, pull, repel, isSoil] = [
    own.read("drift"),
    squareOf(own.read("pull")),
    squareOf(own.read("repel")),
    isKind(own, SOIL),
  ];
  const [density, sound, viscosity, seepage, pores] =
    (["density", "sound", "viscosity", "seepage", "porosity"] as const)
      .map((name) => own.one(name)) as [Node, Node, Node, Node, Node];
  const nearest = smoothing.at([own.one("size")], own.one("h")).value;
  return (link) => {
    const { other, gap, slope, value, square, h, image } = link, { isAlike, isThere, flip, velocity } = seen(own, link);
    const [room, approach, along] = [other.one("room"), less(drift, velocity), scaled(gap, slope)];
    const theirs = signed(squareOf(other.read("pull")), flip, image.sign), denser = other.one("density");
    const mean = density.mul(denser).mul(2).div(density.add(denser).add(1e-300));
    const resisting = artificialViscosity(
      settings,
      dot(approach, gap),
      square,
      h,
      sound.add(other.one("sound")).mul(0.5),
    ).mul(mean);
    const stresses = [
      scaled(added(applied(pull, along), applied(theirs, along)), uses.water ? node("if", isSoil, 1, pores) : 1),
    ];
    if (uses.repulsion) {
      const share = node("pow", node("max", value.div(nearest), 1e-30), REPULSION_POWER);
      stresses.push(
        scaled(
          added(applied(repel, along), applied(signed(squareOf(other.read("repel")), image.sign, image.sign), along)),
          share,
        ),
      );
    }
    // Morris's Laplacian.
    const viscous = scaled(approach, viscosity.add(other.one("viscosity")).mul(slope));
    const within = scaled(added(...stresses, scaled(along, resisting.neg()), viscous), room.mul(isAlike));
    if (!uses.water) return [within, []];
    const across = isThere.mul(room).mul(node("eq", own.one("kind").add(other.one("kind")), SOIL + WATER));
    const [p, weight] = [other.read("pull")[0]!.neg().mul(isSoil), across.mul(value)];
    const drag = scaled(approach, seepage.add(other.one("seepage")).mul(weight).neg());
    return [
      added(within, drag, scaled(along, p.mul(across).mul(pores.sub(1)))),
      [weight, weight.mul(p), ...scaled(approach, weight.neg())],
    ];
  };
}

/** The sum of the neighbours' forces. That of each wall's images is also left in `pressed`. */
function gather(solid: Solid, own: Particle): Vector {
  const [{ e, e: { k } }, { neighbours, records, uses, thickness }] = [own, solid], d = records.sizes.u;
  const [force, water, scale, pair] = [
    new Sums(e, d),
    new Sums(e, 2 + d),
    own.one("room").mul(thickness),
    forceOf(solid, own),
  ];
  own.write("pressed", ...range(records.sizes.pressed).map(() => constant(0)));
  neighbours.eachImage(e, own.read("position"), (image) => {
    const part = uses.tallies && image.faces.length > 0 ? new Sums(e, d) : undefined;
    neighbours.within(own, image, (link) => {
      const [push, wet] = pair(link);
      force.add(push), part?.add(push), water.add(wet);
    });
    part?.totals().forEach((value, i) => {
      const row = at(records.address + 8 * (records.slots.pressed! + i), own.ids[0]!, 8 * records.stride);
      k.accumulate(k.let(at(row, wholeOf(e, image.faces[i]!), 8 * d)), e.value(value.mul(scale)).lane(0));
    });
  });
  if (uses.water) {
    // Where water fills less than half of the kernel, it fades out.
    const [weight, p, ...slip] = water.totals() as [Node, Node, ...Node[]],
      share = constant(1).div(node("max", weight, 0.5));
    const isSoil = isKind(own, SOIL);
    own.write("p", node("if", isSoil, p.mul(share), own.one("p")));
    own.write("w", ...scaled(slip, share.mul(own.one("porosity")).mul(isSoil)));
  }
  return scaled(force.totals(), scale);
}

/** One over the longest stable step. */
function rateOf({ records, settings }: Solid, own: Particle, damping: Node): Node {
  const [drift, h, density] = [own.read("drift"), own.one("h"), own.one("density")], d = records.sizes.u;
  const fastest = own.one("sound").mul(1 + 0.6 * settings.artificial_viscosity!).add(node("sqrt", dot(drift, drift)));
  const viscous = own.one("viscosity").mul(4 * d).div(density.mul(h.square()));
  return sum([fastest.div(h.mul(STABLE * 1.06)), viscous, damping]);
}

export function forcePass(solid: Solid, walls: Walls, drag: number): Pass {
  const { build: { module, physics: { dimension: d } }, header, count, records, settings, uses } = solid;
  return passOf(module, "smoothed_forces", count, (e, from, to, note) => {
    const [step, speeds] = [
      told(e, header, "step"),
      range(2 * d).flatMap((face) => single(walls.rows, e, face).read("speed")),
    ];
    e.k.for(from, to, (id) => {
      const own = single(records, e, id), [mass, drift] = [own.one("mass"), own.read("drift")];
      const outer = added(own.read("load"), scaled(own.read("gravity"), mass));
      own.add("work", dot(outer, drift).mul(step));
      e.k.if(holds(e, not(isKind(own, RIGID))), () => {
        const damping = own.one("drag").div(mass).add(
          own.one("sound").div(own.one("h")).mul(settings.drag ?? 0),
        );
        const force = added(
          gather(solid, own),
          outer,
          scaled(drift, damping.mul(mass).neg()),
          ...touchesOf(own).map(({ force }) => force),
        );
        const held = uses.holds ? own.read("held") : drift.map(() => constant(0));
        const acceleration = force.map((part, i) => node("if", held[i]!, 0, part.div(mass)));
        const support = force.map((part, i) => node("if", held[i]!, part.neg(), 0)),
          pressed = own.read("pressed").slice(0, -d);
        own.write("acceleration", ...acceleration),
          own.write("velocity", ...added(drift, scaled(acceleration, step.mul(0.5))));
        own.write("pressed", ...pressed, ...support);
        own.add("work", dot(support, drift).add(dot(pressed, speeds)).mul(step));
        own.add("dissipated", dot(drift, drift).mul(damping).mul(mass).mul(step));
        note(
          rateOf(solid, own, damping).add(drag).add(
            node("if", node("lt", node("abs", sum(acceleration)), Infinity), 0, NaN),
          ),
        );
      });
    });
  });
}
