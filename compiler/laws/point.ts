/** A law as kernels that any method can call, for two points at once. Arguments and results pass through scratch memory. */
import { AXES, fieldOf } from "../../language/term.ts";
import { range } from "../basis/elements.ts";
import { at, type Kernel, load } from "../kernel/code.ts";
import { jacobian } from "../kernel/derivative.ts";
import { Emitter } from "../kernel/emitter.ts";
import { constant, importer, type Node, node, sum, varying } from "../kernel/graph.ts";
import type { Module } from "../kernel/module.ts";
import { root } from "../kernel/root.ts";
import {
  gradientOf,
  gradientParts,
  gradientSize,
  type Law,
  stateOf,
  stateParts,
  stateSize,
  type Strained,
} from "./law.ts";

export { stateSize };

/** Tensors are lists of the components that the dimension has. */
export interface Arguments {
  readonly gradient: readonly Node[];
  readonly position: readonly Node[];
  readonly past: readonly Node[];
  readonly rate: Node;
  /** See `Strained`. */
  readonly spacing?: Node;
  readonly memory?: readonly Node[];
}

export interface Results {
  readonly stress: readonly Node[];
  /** The derivatives of each component of the stress. Only a call for the tangent gives these, and only the other the rest. */
  readonly tangent: readonly (readonly Node[])[];
  readonly energy: Node;
  readonly dissipated: Node;
  readonly state: readonly Node[];
}

/** This share of G on its diagonal keeps the tangent of a perfectly plastic point from being singular. */
const TRACE_OF_STIFFNESS = 1e-9;

/** Where each part stands, in pairs. */
// deno-fmt-ignore
const FRAME = {
  gradient: 0, position: 9, rate: 12, spacing: 13, memory: 14, past: 16, stress: 50, energy: 59, state: 61, tangent: 95, size: 176,
};

/** The change of a gradient over which a tangent is taken by differences. */
const NUDGE = 1e-7;

function frameOf(e: Emitter) {
  const start = e.k.scratch(e.module.scratch("law", 16 * FRAME.size));
  return {
    read: (part: keyof typeof FRAME, count: number) =>
      range(count).map((i) => e.input(load("pair", start, 16 * (FRAME[part] + i)))),
    write: (part: keyof typeof FRAME, values: readonly Node[]) =>
      values.forEach((value, i) => e.k.store(start, e.value(value), 16 * (FRAME[part] + i))),
  };
}

function writeDifferences(e: Emitter, stress: Kernel, size: number): void {
  const { k } = e, start = k.scratch(e.module.scratch("law", 16 * FRAME.size));
  k.for(0, size, (j) => {
    const column = k.let(at(start, j, 16)), own = k.let(load("pair", column, 16 * FRAME.gradient));
    const [above, below] = [NUDGE, -NUDGE].map((change) => {
      k.store(column, own.add(change), 16 * FRAME.gradient);
      k.run(stress);
      return range(size).map((i) => k.let(load("pair", start, 16 * (FRAME.stress + i))));
    });
    k.store(column, own, 16 * FRAME.gradient);
    above!.forEach((value, i) =>
      k.store(column, value.sub(below![i]!).mul(0.5 / NUDGE), 16 * (FRAME.tangent + i * size))
    );
  });
  k.run(stress);
}

const names = new WeakMap<Law, string>();

function kernelOf(module: Module, law: Law, dimension: number, forTangent: boolean): Kernel {
  if (!names.has(law)) names.set(law, module.fresh(law.name));
  return module.define(`${forTangent ? "tangent" : "stress"}_${dimension}d_${names.get(law)}`, {}, (k) => {
    const e = new Emitter(module, k);
    if (forTangent && law.behaviour.isOpaque) {
      return writeDifferences(e, kernelOf(module, law, dimension, false), gradientSize(dimension));
    }
    const { read, write } = frameOf(e);
    const [gradient, position, past] = [
      read("gradient", gradientSize(dimension)),
      read("position", 3),
      read("past", stateSize(law, dimension)),
    ];
    const point: Strained = {
      law,
      gradient: gradientOf(gradient),
      past: stateOf(law, dimension, past),
      size: read("spacing", 1)[0]!,
      memory: read("memory", 2),
      rate: read("rate", 1)[0]!,
      constant: (name, invariants = {}) =>
        law.constants[name]
          ? importer(({ op, name }) =>
            op === "variable"
              ? invariants[fieldOf(name!)?.field ?? ""] ?? position[AXES.indexOf(name as "x")]
              : undefined
          )(law.constants[name])
          : constant(0),
    };
    const { stress, energy, dissipated = constant(0), state } = law.behaviour.respond(e, point, forTangent);
    const parts = gradientParts(stress, dimension);
    write("stress", parts);
    if (forTangent) {
      const least = point.constant("shear").mul(law.plastic ? TRACE_OF_STIFFNESS : 0);
      const whole = jacobian(parts, gradient);
      write(
        "tangent",
        whole.flatMap((row, i) =>
          row.map((own, j) => i === j ? own.add(least) : law.symmetric && j < i ? whole[j]![i]! : own)
        ),
      );
    } else {
      write("energy", [energy, dissipated]);
      if (state) write("state", stateParts(state, dimension));
    }
  });
}

/** The law at a point whose gradient is known in full. */
export function callLaw(e: Emitter, law: Law, dimension: number, given: Arguments, forTangent: boolean): Results {
  const [{ read, write }, size] = [frameOf(e), gradientSize(dimension)];
  for (const part of ["gradient", "position", "past"] as const) write(part, given[part]);
  write("rate", [given.rate]);
  if (given.spacing) write("spacing", [given.spacing]);
  if (law.cell) write("memory", given.memory!);
  e.k.run(kernelOf(e.module, law, dimension, forTangent));
  const [tangent, [energy, dissipated]] = [read("tangent", forTangent ? size * size : 0), read("energy", 2)];
  return {
    stress: read("stress", size),
    tangent: range(size).map((i) => tangent.slice(i * size, (i + 1) * size)),
    energy: energy!,
    dissipated: dissipated!,
    state: read("state", stateSize(law, dimension)),
  };
}

/** The stress of a call for the tangent, as nodes that can be differentiated through the gradient. */
export function linked({ stress, tangent }: Results, gradient: readonly Node[]): Node[] {
  return stress.map((value, i) => varying(value, gradient.map((part, j) => [part, tangent[i]![j]!])));
}

/**
 * The same in plane stress, or in a bar: the `lateral` strain, which starts from a guess, is found such that the sides are
 * free. The tangent allows for its change.
 */
export function callWithFreeSides(
  e: Emitter,
  law: Law,
  dimension: number,
  given: Arguments,
  forTangent: boolean,
  guess: Node,
): Results & { lateral: Node } {
  const sides = dimension === 1 ? [1, 2] : [2];
  const across = (values: readonly Node[]) => sum(sides.map((i) => values[i]!));
  const at = (lateral: Node) => ({
    ...given,
    gradient: given.gradient.map((part, i) => sides.includes(i) ? lateral : part),
  });
  const scale = sum(given.gradient.map((part) => node("abs", part))).add(law.finite ? 1e-5 : 0);
  const lateral = root(e, { start: guess, low: law.finite ? -1 : -1e3, high: 1e3, scale, active: 1 }, (x) => {
    const { stress, tangent } = callLaw(e, law, dimension, at(x), true);
    return [across(stress), across(tangent.map(across))];
  });
  const results = callLaw(e, law, dimension, at(lateral), forTangent);
  if (!forTangent) return { ...results, lateral };
  const { tangent } = results;
  const slopes = tangent.map((_, j) => across(tangent.map((row) => row[j]!)).div(across(tangent.map(across))));
  return {
    ...results,
    lateral,
    tangent: tangent.map((row) => row.map((own, j) => own.sub(across(row).mul(slopes[j]!)))),
  };
}
