/** The gradient of the velocity at each smoothed particle, and the stress that follows from it. */
import type { Pass } from "../../runtime/plan.ts";
import { variablesOf } from "../assembly/cell.ts";
import { type Expr, load } from "../kernel/code.ts";
import type { Emitter } from "../kernel/emitter.ts";
import { constant, importer, type Node, node } from "../kernel/graph.ts";
import {
  cofactors,
  combined,
  determinant,
  diagonal,
  inverse,
  less,
  type Matrix,
  multiple,
  plusIdentity,
  rotationBy,
  scaled,
  symmetricPart,
  times,
  trace,
  transposed,
  turned,
} from "../kernel/matrix.ts";
import { Spectrum } from "../kernel/spectral.ts";
import { gradientOf, gradientParts, stateOf, stateParts, stateSize, symmetricOf, symmetricParts } from "../laws/law.ts";
import { callLaw } from "../laws/point.ts";
import { eachPair, single } from "../particles/records.ts";
import { not, passOf, picked, Sums, told } from "../points/scheme.ts";
import { type Link, reflected } from "./neighbours.ts";
import {
  type Batch,
  isKind,
  type Kept,
  narrowed,
  type Particle,
  RIGID,
  SOIL,
  type Solid,
  squareOf,
  WATER,
  widened,
} from "./records.ts";

/** Where the kernel's moment has an eigenvalue below about this, too few neighbours are left to correct the gradient. */
const LEAST_MOMENT = 0.03;
/** Water counts as having at least this share of a volume, and a particle of it swells to at most so many times its own. */
const [LEAST_POROSITY, MOST_SWELLING] = [0.05, 1.5];

/** How a particle sees a neighbour: whether it is there, whether it is of its own kind, its image's signs, and its velocity. */
export function seen(own: Particle, { other, image }: Link<Kept>) {
  const isWater = isKind(other, WATER), isThere = node("if", isWater, 1, image.dry[0]!);
  const flip = picked(isWater, image.sign, image.flip);
  return {
    isThere,
    flip,
    isAlike: own.records.sizes.kind > 0 ? node("eq", own.one("kind"), other.one("kind")).mul(isThere) : isThere,
    velocity: reflected(other.read("drift"), flip, picked(isWater, image.slide, image.push)),
  };
}

/** Leaves L in `slope`, and the correction in `pull`. */
function findGradient({ neighbours, words, uses }: Solid, own: Particle): void {
  const [{ e }, drift] = [own, own.read("drift")], d = drift.length;
  const [rates, moments, filled] = [new Sums(e, d * d), new Sums(e, d * d), new Sums(e, 1)];
  neighbours.each(own, (link) => {
    const { isAlike, isThere, velocity } = seen(own, link), { other, gap, slope, value } = link;
    const factor = slope.mul(other.one("room")).mul(isAlike), along = scaled(gap, factor);
    rates.add(less(velocity, drift).flatMap((part) => scaled(along, part)));
    if (words.gradient === "corrected") {
      moments.add(gap.flatMap((part, i) => along.map((own, j) => j < i ? constant(0) : own.mul(part))));
    }
    if (uses.water) filled.add([other.one("grains").mul(value).mul(isThere)]);
  });
  const upper = squareOf(moments.totals()), identity = diagonal(drift.map(() => constant(1)));
  const moment = upper.map((row, i) => row.map((_, j) => upper[Math.min(i, j)]![Math.max(i, j)]!.neg()));
  const isFull = node("lt", trace(cofactors(moment)).mul(LEAST_MOMENT).add(1e-6), determinant(moment)).mul(
    isKind(own, SOIL),
  );
  const correction = words.gradient === "plain"
    ? identity
    : combined(inverse(moment), identity, (a, b) => node("if", isFull, a, b));
  own.write("slope", ...times(squareOf(rates.totals()), correction).flat()), own.write("pull", ...correction.flat());
  if (!uses.water) return;
  const pores = node("max", not(filled.totals()[0]!), LEAST_POROSITY);
  own.write("porosity", node("if", isKind(own, WATER), pores, own.one("porosity")));
}

/** The law's true stress. At small strain its tensors turn with the material, after Hughes and Winget, which gives Jaumann's rate. */
function soilStress(pair: Particle, { zone: { law } }: Batch, change: Matrix, F: Matrix, step: Node): Node[][] {
  const [{ e }, d] = [pair, pair.records.target.physics.dimension];
  const middle = times(change, inverse(plusIdentity(multiple(change, -0.5))));
  const turn = rotationBy(combined(middle, transposed(middle), (a, b) => a === b ? constant(0) : a.sub(b).mul(0.5)));
  const strain = combined(turned(turn, symmetricOf(pair.read("strain"))), symmetricPart(middle), (a, b) => a.add(b));
  const kept = pair.read("state").slice(0, stateSize(law!, d)), old = stateOf(law!, d, kept);
  const past = law!.finite || !law!.plastic
    ? kept
    : stateParts({ ...old, tensor: turned(turn, old.tensor), tensors: old.tensors.map((own) => turned(turn, own)) }, d);
  const gradient = gradientParts(law!.finite ? gradientOf(pair.read("gradient")) : strain, d);
  const given = {
    gradient,
    past,
    position: pair.read("origin"),
    rate: constant(1).div(step),
    spacing: pair.one("size"),
  };
  const { stress, state, energy, dissipated } = callLaw(e, law!, d, given, false);
  pair.write("strain", ...symmetricParts(strain, d)), pair.write("state", ...state);
  pair.write("energy", energy.mul(pair.one("volume"))), pair.add("dissipated", dissipated.mul(pair.one("volume")));
  return law!.finite
    ? multiple(times(gradientOf(stress), transposed(F)), constant(1).div(determinant(F)))
    : gradientOf(stress);
}

/** Pore water gets its mass when it first knows the porosity around it, and so starts with no pressure. */
function waterPressure({ build }: Solid, pair: Particle, { zone: { law, pores, medium }, parent }: Batch): Node {
  const term = importer(variablesOf(build, pair.e, pair.read("origin")));
  const [rest, bulk] = parent === undefined
    ? [term(medium.density), term(law!.constants.bulk!)]
    : [term(pores!.fluidDensity), constant(1).div(term(pores!.fluidGive))];
  const full = rest.mul(pair.one("porosity")).mul(pair.one("volume"));
  const mass = node("if", pair.one("mass"), pair.one("mass"), full);
  const J = node("min", pair.one("J"), mass.div(full).mul(MOST_SWELLING)),
    ratio = node("max", mass.div(full.mul(J)), 1);
  pair.write("mass", mass), pair.write("J", J), pair.write("sound", node("sqrt", bulk.div(rest)));
  pair.write("energy", bulk.mul(mass.div(rest)).mul(node("log", ratio).add(constant(1).div(ratio)).sub(1)));
  return bulk.mul(ratio.sub(1));
}

/** The speed of sound in a soil. A hypoplastic one stiffens with its pressure. */
function soundIn({ build }: Solid, pair: Particle, { zone: { law } }: Batch, stress: Matrix): Node {
  const [term, { shear, lame, confinement, c2 }] = [
    importer(variablesOf(build, pair.e, pair.read("origin"))),
    law!.constants,
  ];
  const modulus = term(lame!).add(term(shear!).mul(2)), p = trace(stress).mul(-1 / 3);
  const now = c2 ? node("max", modulus, modulus.div(term(confinement!)).sub(term(c2).mul(2 / 3)).mul(p)) : modulus;
  return node("sqrt", now.mul(pair.one("volume")).div(pair.one("mass")));
}

function respond(solid: Solid, pair: Particle, batch: Batch): Node {
  const [{ e }, { header, confinement, settings, thickness }] = [pair, solid],
    d = pair.records.target.physics.dimension;
  const step = told(e, header, "step"), change = multiple(widened(squareOf(pair.read("slope"))), step);
  // The gradient is taken where the particles have come to, so I − L Δt leads back to where they were.
  const back = plusIdentity(multiple(change, -1)), shrinking = determinant(back);
  const F = times(inverse(back), plusIdentity(gradientOf(pair.read("gradient"))));
  const [around, before] = [e.input(load("splat", confinement)), pair.one("J")];
  pair.write("gradient", ...gradientParts(F, d).map((part, i) => part.sub(+(i < 3)))),
    pair.write("J", before.div(shrinking));
  pair.add("work", before.sub(pair.one("J")).mul(pair.one("volume")).mul(batch.kind === SOIL ? around : 0));
  const p = batch.kind === WATER ? waterPressure(solid, pair, batch) : undefined;
  const stress = p ? diagonal([p, p, p].map((own) => own.neg())) : soilStress(pair, batch, change, F, step);
  const felt = stress.map((row, i) => row.map((part, j) => i === j && !p ? part.add(around) : part));
  pair.write("stress", ...symmetricParts(p ? gradientOf([]) : stress, d));
  pair.write("pull", ...times(narrowed(felt, d), squareOf(pair.read("pull"))).flat());
  pair.write("density", pair.one("mass").div(pair.one("room").mul(thickness)));
  if (p) pair.write("p", p);
  else pair.write("sound", soundIn(solid, pair, batch, stress));
  if (!p && solid.uses.repulsion) {
    const spectrum = new Spectrum(e, symmetricOf(symmetricParts(stress, d)));
    const repel = spectrum.tensorOf(
      spectrum.values.map((own) => node("if", node("lt", 0, own), own.mul(-settings.artificial_stress!), 0)),
    );
    pair.write("repel", ...narrowed(repel, d).flat());
  }
  const isSound = node("lt", 0, shrinking).mul(node("lt", node("abs", trace(stress)), Infinity));
  pair.write("trouble", not(isSound));
  return node("if", isSound, 0, NaN);
}

/** Runs over those of a range that are in a batch. */
export function eachOf(
  solid: Solid,
  e: Emitter,
  from: Expr,
  to: Expr,
  { first, count }: Batch,
  visit: (pair: Particle) => void,
): void {
  eachPair(
    solid.records,
    e,
    from.lt(first).choose(first, from),
    to.lt(first + count).choose(to, first + count),
    undefined,
    visit,
  );
}

export function stressPass(solid: Solid): Pass {
  const { build: { module }, records, count, batches } = solid;
  return passOf(module, "smoothed_stresses", count, (e, from, to, note) => {
    e.k.for(from, to, (id) => findGradient(solid, single(records, e, id)));
    for (const batch of batches.filter(({ kind }) => kind !== RIGID)) {
      eachOf(solid, e, from, to, batch, (pair) => note(respond(solid, pair, batch)));
    }
  });
}
