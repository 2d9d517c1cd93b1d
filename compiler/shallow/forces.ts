/** A step of a shallow flow: the particles move, find their depths, and push each other. */
import { type Pass, POINT_HEADER } from "../../runtime/plan.ts";
import { load } from "../kernel/code.ts";
import type { Emitter } from "../kernel/emitter.ts";
import { constant, dot, type Node, node, sum } from "../kernel/graph.ts";
import { added, less, scaled, type Vector } from "../kernel/matrix.ts";
import { eachPair, single } from "../particles/records.ts";
import { axisOf, signOf } from "../points/faces.ts";
import { clamped, holds, not, passOf, picked, Sums, told } from "../points/scheme.ts";
import type { Link } from "../smoothed/neighbours.ts";
import { artificialViscosity } from "../smoothed/weights.ts";
import { braked, consolidate } from "./bed.ts";
import { type Drop, type Flow, type Kept, termAt } from "./records.ts";

/** The stable step is this times h over the fastest speed. */
export const STABLE = 0.5;
/** In one and two dimensions: the most that h grows or shrinks as the particles spread or crowd. */
const MOST_STRETCH = [64, 4];
/** The other phase fades out below this share of the depth. */
const TRACE = 0.05;
/** The codes of `trouble`. Those of the faces that a flow may reach come after. */
export const [OFF_TERRAIN, NO_DATA] = [1, 2];

const gravityOf = (flow: Flow, e: Emitter) => single(flow.stage, e).one("gravity");
const isAlike = (own: Drop, { other }: Link<Kept>) => node("eq", own.one("isWater"), other.one("isWater"));
const mirrored = (values: Vector, { image }: Link<Kept>) => values.map((own, i) => own.mul(image.sign[i]!));

/** Runs on each particle that is still on the mesh, from `first` up to `end`. */
function eachDrop(flow: Flow, name: string, visit: (drop: Drop) => Node | void, first = 0, end = flow.count): Pass {
  return passOf(
    flow.build.module,
    name,
    end - first,
    (e, from, to, note) =>
      e.k.for(from.add(first), to.add(first), (id) => {
        const drop = single(flow.records, e, id);
        e.k.if(holds(e, not(drop.one("gone"))), () => note(visit(drop) ?? constant(0)));
      }),
  );
}

export function movePass(flow: Flow): Pass {
  const { build: { module }, header, records, count, planes, spacing, mixture, neighbours } = flow;
  return passOf(module, "move_flow", count, (e, from, to, note) => {
    const [step, stage] = [told(e, header, "step"), single(flow.stage, e)],
      [open, watched] = [stage.read("open"), stage.read("watched")];
    eachPair(records, e, from, to, undefined, (pair) => {
      let gone = pair.one("gone");
      const drift = [
        ...scaled(added(pair.read("velocity"), scaled(pair.read("acceleration"), step.mul(0.5))), not(gone)),
      ];
      const [position, erosion] = [
        [...added(pair.read("position"), scaled(drift, step))],
        termAt(flow, pair)(mixture.terms.erosion),
      ];
      planes.forEach((plane, face) => {
        const axis = axisOf(face), past = position[axis]!.sub(plane).mul(signOf(face));
        e.k.if(
          holds(e, node("lt", -spacing, past).mul(watched[face]!)).and(load("f64", header + POINT_HEADER.notice).eq(0)),
          () => e.k.store(header + POINT_HEADER.notice, e.value(constant(NO_DATA + 1 + face)).lane(0)),
        );
        const isPast = node("lt", 0, past), bounces = isPast.mul(not(open[face]!));
        gone = node("max", gone, isPast.mul(open[face]!));
        position[axis] = node("if", bounces, position[axis]!.sub(past.mul(2 * signOf(face))), position[axis]!);
        drift[axis] = node("if", bounces, 0, drift[axis]!);
      });
      const [growth, h] = [node("exp", erosion.mul(step).mul(node("sqrt", dot(drift, drift)))), pair.one("wanted")];
      pair.write("volume", pair.one("volume").mul(growth).mul(not(gone))), pair.write("gone", gone);
      pair.write("drift", ...drift), pair.write("position", ...position), pair.write("h", h);
      note(neighbours.strayed(pair, position, h));
    });
  });
}

/** h follows the spacing of a phase's own particles, whatever their volumes. */
export function depthPass(flow: Flow): Pass {
  const { neighbours, phases, spacing, header, mixture: { terms }, build: { model, physics: { dimension: d } } } = flow;
  return eachDrop(flow, "find_depths", (drop) => {
    const [{ e }, sums, usual] = [drop, new Sums(drop.e, 4), model.method.points!.settings.smoothing_factor! * spacing];
    neighbours.each(drop, (link) => {
      const [alike, depth] = [isAlike(drop, link), link.other.one("volume").mul(link.value)];
      const theirs = depth.mul(not(alike));
      sums.add([
        depth.mul(alike),
        link.value.mul(alike).mul(not(link.other.one("gone"))),
        theirs,
        theirs.mul(link.other.one("excess")),
      ]);
    });
    const [own, crowd, other, carried] = sums.totals() as [Node, Node, Node, Node], depth = own.add(other);
    const stretch = clamped(node("pow", crowd.mul(spacing ** d), -1 / d), 1 / MOST_STRETCH[0]!, MOST_STRETCH[d - 1]!);
    drop.write("rise", node("if", told(e, header, "step"), depth.sub(drop.one("depth")), 0));
    drop.write("own", own), drop.write("depth", depth), drop.write("wanted", stretch.mul(usual));
    if (phases === 1) return;
    const [isWater, term] = [drop.one("isWater"), termAt(flow, drop)],
      water = node("if", isWater, own, other),
      pores = water.div(depth);
    const excess = node("if", isWater, carried.div(node("max", other, depth.mul(TRACE))), drop.one("excess"));
    const lift = node("if", isWater, excess, excess.neg()).mul(water).div(drop.one("density").mul(own));
    drop.write("porosity", pores), drop.write("pressure", gravityOf(flow, e).mul(depth).mul(0.5).add(lift).div(own));
    drop.write("buoyant", not(pores).mul(term(terms.grain_density).sub(term(terms.fluid_density))));
    drop.write("felt", excess);
  });
}

/** −g∇Z, by differences over a spacing, so that a step in the bed is felt too. */
function slopeForce(flow: Flow, drop: Drop): Vector {
  const [{ bed, bed: { ends }, planes, spacing }, { e }, position] = [flow, drop, drop.read("position")];
  const slopes = position.map((x, axis) => {
    const [low, high] = [
      Math.max(planes[2 * axis]!, ends?.[2 * axis] ?? -Infinity),
      Math.min(planes[2 * axis + 1]!, ends?.[2 * axis + 1] ?? Infinity),
    ];
    const [before, after] = [-1, 1].map((sign) => clamped(x.add(sign * spacing / 2), low, high)) as [Node, Node];
    return bed.heightAt(e, position.with(axis, after)).sub(bed.heightAt(e, position.with(axis, before))).div(
      after.sub(before),
    );
  });
  const isOff = sum(
    (ends ?? []).map((end, face) => node("lt", 1e-6 * spacing, position[axisOf(face)]!.sub(end).mul(signOf(face)))),
  );
  const trouble = node(
    "if",
    isOff,
    OFF_TERRAIN,
    node("if", node("lt", node("abs", sum(slopes)), Infinity), 0, NO_DATA),
  );
  drop.write("trouble", trouble);
  return scaled(slopes, node("if", trouble, NaN, gravityOf(flow, e).neg()));
}

/** The acceleration by all but the bed's shear and the drag. With two phases, also the mean velocity of the other one. */
function pushOn(flow: Flow, drop: Drop): { push: Vector; theirs: Vector } {
  const [{ neighbours, phases, mixture: { terms }, build: { model } }, { e }, drift] = [flow, drop, drop.read("drift")],
    d = drift.length;
  const [g, own, depth, density, pores, pressure] = [
    gravityOf(flow, e),
    ...(["own", "depth", "density", "porosity", "pressure"] as const).map((name) => drop.one(name)),
  ] as [Node, Node, Node, Node, Node, Node];
  const [sound, force, tilt, others] = [node("sqrt", g.mul(depth)), new Sums(e, d), new Sums(e, d), new Sums(e, d + 1)];
  neighbours.each(drop, (link) => {
    const { other, gap, square, h, slope, value } = link, [alike, volume] = [isAlike(drop, link), other.one("volume")];
    const [along, velocity] = [scaled(gap, slope.mul(volume).mul(alike)), mirrored(other.read("drift"), link)];
    const mean = density.add(other.one("density")).mul(0.5).div(density);
    const resisting = artificialViscosity(
      model.method.points!.settings,
      dot(less(drift, velocity), gap),
      square,
      h,
      sound.add(node("sqrt", g.mul(other.one("depth")))).mul(0.5),
    )
      .mul(2).div(own.add(other.one("own")));
    force.add(
      scaled(
        along,
        (phases === 1 ? g.add(resisting).mul(mean) : pressure.add(other.one("pressure")).add(resisting)).neg(),
      ),
    );
    if (phases === 1) return;
    tilt.add(scaled(along, other.one("porosity").sub(pores).div(other.one("own"))));
    others.add(scaled([constant(1), ...velocity], volume.mul(value).mul(not(alike))));
  });
  const plain = added(force.totals(), slopeForce(flow, drop));
  if (phases === 1) return { push: plain, theirs: [] };
  const [[weight, ...moving], isWater] = [others.totals(), drop.one("isWater")];
  const factor = g.mul(depth).mul(termAt(flow, drop)(terms.fluid_density)).mul(0.5).add(drop.one("felt")).mul(depth)
    .div(density.mul(own));
  return {
    push: added(plain, scaled(tilt.totals(), node("if", isWater, factor, factor.neg()))),
    theirs: picked(weight!, scaled(moving, constant(1).div(weight!)), drift),
  };
}

/** `next` is the velocity of the coming step. Returns one over the stable step. */
function finish(flow: Flow, drop: Drop, next: Vector): Node {
  const [{ e }, drift] = [drop, drop.read("drift")],
    acceleration = scaled(less(next, drift), constant(1).div(told(e, flow.header, "span")));
  drop.write("acceleration", ...acceleration),
    drop.write("velocity", ...added(drift, scaled(acceleration, told(e, flow.header, "step").mul(0.5))));
  const fastest = node("sqrt", gravityOf(flow, e).mul(drop.one("depth"))).add(node("sqrt", dot(next, next)));
  return fastest.div(drop.one("h").mul(STABLE));
}

/** The mean of what the other phase tells, and the drag of a step over the water's inertia. */
function dragOn(flow: Flow, drop: Drop): { told: Vector; drag: Node; waterMass: Node } {
  const [{ e }, { terms }, term] = [drop, flow.mixture, termAt(flow, drop)],
    sums = new Sums(e, 1 + flow.records.sizes.next);
  flow.neighbours.each(drop, (link) => {
    const alike = isAlike(drop, link);
    sums.add(
      [constant(1), ...mirrored(link.other.read("next"), link)].map((own) =>
        node("if", alike, 0, own.mul(link.other.one("volume").mul(link.value)))
      ),
    );
  });
  const [[weight, ...values], n, depth, g] = [
    sums.totals(),
    node("max", drop.one("porosity"), 1e-9),
    drop.one("depth"),
    gravityOf(flow, e),
  ];
  const water = term(terms.fluid_density);
  const coefficient = terms.hydraulic_conductivity
    ? n.square().mul(water).mul(g).div(term(terms.hydraulic_conductivity))
    : node("pow", n, not(term(terms.settling_exponent))).mul(drop.one("buoyant")).mul(g).div(
      term(terms.settling_velocity),
    );
  return {
    told: scaled(values, constant(1).div(weight!.add(1e-300))),
    drag: told(e, flow.header, "span").mul(coefficient).div(water.mul(n)).mul(
      node("min", weight!.div(depth.mul(TRACE)), 1),
    ),
    waterMass: water.mul(n).mul(depth),
  };
}

/**
 * The drag is implicit. The grains take the water's slip and its push, and the water then follows the grains. Averaging their
 * velocities both ways would smear them in every step.
 */
export function forcePasses(flow: Flow): Pass[] {
  const { header, count, phases } = flow,
    free = (drop: Drop, push: Vector) => added(drop.read("drift"), scaled(push, told(drop.e, header, "span")));
  if (phases === 1) {
    return [eachDrop(flow, "flow_forces", (drop) => {
      const { push } = pushOn(flow, drop), density = drop.one("density");
      consolidate(flow, drop);
      return finish(flow, drop, braked(flow, drop, free(drop, push), density.mul(drop.one("depth")), density));
    })];
  }
  const pushes = eachDrop(flow, "flow_forces", (drop) => {
    const { push, theirs } = pushOn(flow, drop);
    drop.write("push", ...push), drop.write("next", ...less(free(drop, push), theirs));
    return node("if", drop.one("trouble"), NaN, 0);
  });
  const grains = eachDrop(
    flow,
    "drag_grains",
    (drop) => {
      const [{ told: slip, drag, waterMass }, push] = [dragOn(flow, drop), drop.read("push")];
      const [carried, own] = [waterMass.mul(drag).div(drag.add(1)), drop.one("density").mul(drop.one("own"))];
      const relative = less(slip, scaled(push, told(drop.e, header, "span")));
      consolidate(flow, drop);
      const together = added(free(drop, push), scaled(relative, carried.div(own.add(carried))));
      const next = braked(flow, drop, together, own.add(carried), own.add(waterMass).div(drop.one("depth")));
      drop.write("next", ...next);
      return finish(flow, drop, next);
    },
    0,
    count / 2,
  );
  const water = eachDrop(flow, "drag_water", (drop) => {
    const { told: velocity, drag } = dragOn(flow, drop);
    return finish(
      flow,
      drop,
      scaled(added(free(drop, drop.read("push")), scaled(velocity, drag)), constant(1).div(drag.add(1))),
    );
  }, count / 2);
  return [pushes, grains, water];
}
