/**
 * A periodic cell of grains in place of a law. For a trial, the cell of the step's start is copied, stretched as the point is,
 * and brought to rest. It takes the stretch U alone, so its stress is turned by the point's rotation afterwards.
 */
import { range } from "../basis/elements.ts";
import { call, type Kernel, lift } from "../kernel/code.ts";
import { Emitter } from "../kernel/emitter.ts";
import { constant, dot, type Node, node, varying } from "../kernel/graph.ts";
import {
  cofactors,
  combined,
  determinant,
  deviatorOf,
  diagonal,
  inverse,
  less,
  type Matrix,
  multiple,
  plusIdentity,
  scaled,
  symmetricPart,
  times,
  transposed,
  turned,
} from "../kernel/matrix.ts";
import type { Module } from "../kernel/module.ts";
import { Spectrum } from "../kernel/spectral.ts";
import { type Behaviour, type Response, type Strained, symmetricOf, symmetricParts } from "../laws/law.ts";
import { hookeOf } from "../laws/plastic.ts";
import { readRow } from "../particles/records.ts";
import { holds, not } from "../points/scheme.ts";
import { BOX } from "./cell.ts";
import { GrainKernels } from "./kernels.ts";
import { boxPart } from "./memory.ts";
import type { Packed } from "./packing.ts";
import { bearingOf } from "./steering.ts";

/** A trial that takes more steps fails, and the balance is then sought in a shorter increment. */
const MOST_STEPS = 1e6;
/** Strains are rounded to this. Grains amplify any difference, and points that are strained alike should stay alike. */
const GRAIN = 2 ** -34;

/**
 * A small cell answers a strain with jumps, between which no balance may lie. So a trial goes on from the last one, and not from
 * the step's start, if that is nearer by these ratios: in the first few trials, and after them.
 */
const [FEW_TRIALS, NEAR, NEARER] = [3, 0.1, 0.5];

/** `(old, new, six strains)` leaves the stress in place of the new box's `before`. `started` counts the steps. */
function stretchKernel(module: Module, { cell, memory }: Packed): Kernel {
  const settle = new GrainKernels(module, cell).settleKernel();
  const parameters = {
    old: "i32",
    base: "i32",
    ...Object.fromEntries(range(6).map((i) => [`strain${i}`, "f64" as const])),
  } as const;
  return module.define(module.fresh("stretch_cell"), parameters, (k, { old, base, ...parts }) => {
    const e = new Emitter(module, k), [box, start] = [cell.box(e, base), cell.box(e, old)];
    const strain = symmetricOf(Object.values(parts).map((own) => e.input(own as typeof old)));
    const goal = boxPart(memory, "size").flatMap((
      length,
      axis,
    ) => [...range(3).map(() => constant(0)), ...scaled(strain[axis]!, length)]);
    const [fromLast, fromStart] = [box, start].map((own) => less(own.read("shift"), goal)).map((gap) =>
      node("sqrt", dot(gap, gap))
    );
    const count = start.one("started").add(1),
      trials = node("if", node("eq", box.one("started"), count), box.one("trials"), 0);
    const goesOn = node("lt", 0, trials).mul(
      node("le", fromLast!, fromStart!.mul(node("if", node("lt", trials, FEW_TRIALS), NEAR, NEARER))),
    );
    k.if(
      holds(e, not(goesOn)),
      () => k.copy(base, holds(e, start.one("started")).choose(old, module.place(memory)), 8 * cell.length),
    );
    box.write("goal", ...goal), box.write("started", count);
    const hasRested = node("le", 0, e.input(call(settle, base, MOST_STEPS, 0)));
    box.write("trials", trials.add(1).mul(hasRested));
    box.write(
      "before",
      ...symmetricParts(bearingOf(cell, e, base).stress, 3).map((own) => node("if", hasRested, own, NaN)),
    );
  });
}

const minus = (a: Matrix, b: Matrix) => combined(a, b, (x, y) => x.sub(y));
const IDENTITY = diagonal([1, 1, 1].map(constant));

/** Its one extra tensor is the last true stress. The tangent is the elastic one of the packing, about that stress. */
function respond(e: Emitter, point: Strained, forTangent: boolean): Response {
  const [{ law: { finite, cell: packed }, gradient, past, memory }, { k, module }] = [point, e],
    F = plusIdentity(finite ? gradient : multiple(gradient, 0));
  if (forTangent) {
    const still = (a: Matrix) => a.map((row) => row.map((own) => varying(own)));
    const change = hookeOf(point, symmetricPart(times(minus(gradient, still(gradient)), still(inverse(F)))));
    return { stress: times(combined(past.tensors[0]!, change, (a, b) => a.add(b)), cofactors(F)), energy: constant(0) };
  }
  const spectrum = finite ? new Spectrum(e, turned(transposed(F), IDENTITY)) : undefined;
  const strain = spectrum
    ? minus(spectrum.tensorOf(spectrum.values.map((own) => node("sqrt", own))), IDENTITY)
    : symmetricPart(gradient);
  const rounded = symmetricParts(strain, 3).map((own) =>
    e.value(node("floor", own.mul(1 / GRAIN).add(0.5)).mul(GRAIN))
  );
  const [olds, news] = memory.map((own) => range(2).map((lane) => k.let(e.value(own).lane(lane).whole())));
  const [stretch, isSane] = [stretchKernel(module, packed!), e.value(node("lt", dot(strain.flat(), strain.flat()), 1))];
  const run = (lane: number) => {
    k.if(
      isSane.lane(lane).eq(1),
      () => k.run(stretch, olds![lane]!, news![lane]!, ...rounded.map((own) => own.lane(lane))),
      () => k.store(news![lane]!, lift(NaN, "f64"), 8 * BOX.slots.before!),
    );
  };
  run(0), k.if(news![0]!.op("ne", news![1]!), () => run(1));
  const [own, U] = [symmetricOf(readRow(e, news!, 8 * BOX.slots.before!, 6)), plusIdentity(strain)];
  const [cauchy, tensor] = finite
    ? [turned(times(F, inverse(U)), own), minus(turned(inverse(U), IDENTITY), IDENTITY)]
    : [own, strain];
  const step = finite ? multiple(turned(U, minus(tensor, past.tensor)), -0.5) : minus(strain, past.tensor),
    shear = deviatorOf(step).flat();
  return {
    stress: times(cauchy, cofactors(F)),
    energy: own[0]![0]!.mul(1e-300),
    dissipated: dot(own.flat(), step.flat()).mul(determinant(F)),
    state: {
      tensor,
      equivalent: past.equivalent.add(node("sqrt", dot(shear, shear).mul(2 / 3))),
      tensors: [cauchy],
      scalars: [] as Node[],
    },
  };
}

export const grains: Behaviour = { respond, traits: () => ({ tensors: 1, stable: true }) };
