/** The fields of a nonlinear solid, from the motion at a point and from what the cell's own points have kept. */
import type { CellPoint } from "../assembly/cell.ts";
import { type Element, ELEMENTS, invert, range, shapes } from "../basis/elements.ts";
import type { Sample } from "../basis/quadrature.ts";
import type { Zone } from "../domain/zones.ts";
import { at, type Expr, load } from "../kernel/code.ts";
import type { Emitter } from "../kernel/emitter.ts";
import { constant, dot, type Node, node } from "../kernel/graph.ts";
import { diagonal, type Matrix, plusIdentity, symmetricPart, turned } from "../kernel/matrix.ts";
import { Spectrum } from "../kernel/spectral.ts";
import { invariantsOf } from "../laws/energies.ts";
import { gradientOf, symmetricOf, symmetricParts, symmetricSize } from "../laws/law.ts";
import { partsOf } from "./cells.ts";
import { pointer, readPairs } from "./records.ts";

/** What is known at a point. */
export interface Known {
  readonly finite: boolean;
  readonly gradient: Matrix;
  readonly stress: readonly Node[];
  /** Empty for a law that has none. */
  readonly state: readonly Node[];
  /** In place of det F. */
  readonly volume?: Node;
}

/** The components of a field, in the order of the catalog. */
export function fieldFrom(
  e: Emitter,
  { finite, gradient, stress, state, volume }: Known,
  field: string,
): readonly Node[] {
  const [deformation, plastic] = [plusIdentity(gradient), symmetricOf(state.slice(0, -1))];
  const logarithm = (tensor: Matrix, factor: number) => {
    const spectrum = new Spectrum(e, tensor);
    return spectrum.tensorOf(spectrum.values.map((value) => node("log", value).mul(factor)));
  };
  switch (field) {
    case "stress":
      return stress;
    case "strain":
      return symmetricParts(
        finite ? logarithm(turned(deformation, diagonal([1, 1, 1].map(constant))), 0.5) : symmetricPart(gradient),
        3,
      );
    case "plastic_strain":
      return symmetricParts(finite && state.length > 0 ? logarithm(plusIdentity(plastic), -0.5) : plastic, 3);
    case "equivalent_plastic_strain":
      return [state.at(-1) ?? constant(0)];
    case "deformation_gradient":
      return deformation.flat();
    default:
      return [{ ...invariantsOf(deformation), ...volume && { J: volume, I3: volume.square() } }[field as "J"]];
  }
}

const fits = new WeakMap<readonly Sample[], Float64Array>();

/** For each point of a rule, its weight in the least-squares fit at each node. The fit has no more terms than there are points. */
function fitOf(element: Element, rule: readonly Sample[]): Float64Array {
  const linear = [...ELEMENTS.values()].find((own) => own.corners === element.corners)!;
  const basis = [element, linear].find((own) =>
    own.nodes.length <= rule.length - (own.simplex && own.order === 2 ? 3 : 0)
  );
  const valuesAt = (at: readonly number[]) => basis ? shapes(basis, at) : [1];
  const rows = rule.map(({ at }) => valuesAt(at));
  const inverse = invert(
    rows[0]!.map((_, a) => rows[0]!.map((_, b) => rows.reduce((sum, row) => sum + row[a]! * row[b]!, 0))),
  );
  const product = (a: readonly number[], b: readonly number[]) => a.reduce((sum, value, i) => sum + value * b[i]!, 0);
  return Float64Array.from(
    rows.flatMap((row) => element.nodes.map((at) => product(valuesAt(at), inverse.map((own) => product(own, row))))),
  );
}

/**
 * What the points of the cells have kept, fitted over each cell. Where one has yielded, negative weights are dropped: the
 * stress is then a mean of admissible ones, and the plastic strain is not negative.
 */
function keptAt(point: CellPoint, zone: Zone, cells: readonly Expr[]): Node[] {
  const { e, e: { k }, target, element } = point.pair;
  const { rule, offset, stride, first, perPoint, state } = target.keeping.get(zone)!;
  const shown = state + (zone.law!.plastic ? symmetricSize(element.dimension) + 1 : 0);
  if (!fits.has(rule)) fits.set(rule, fitOf(element, rule));
  const starts = cells.map((cell) =>
    k.let(at(pointer(target.header, "committed").add(8 * (offset + first)), cell, 8 * stride))
  );
  const each = (visit: (values: Node[], index: Expr) => void) =>
    k.for(
      0,
      rule.length,
      (index) => visit(readPairs(e, starts.map((start) => k.let(at(start, index, 8 * perPoint))), 0, shown), index),
    );
  const [flow, total, sums] = [k.let(0, "pair"), k.let(0, "pair"), range(shown).map(() => k.let(0, "pair"))];
  if (zone.law!.plastic) each((values) => k.bump(flow, e.value(values.at(-1)!)));
  const hasYielded = e.input(flow);
  each((values, index) => {
    const row = k.let(at(target.module.place(fits.get(rule)!), index, 8 * element.nodes.length));
    const fitted = dot(point.shapes, point.shapes.map((_, a) => e.input(load("splat", row, 8 * a))));
    const weight = node("if", hasYielded, node("max", fitted, 0), fitted);
    k.bump(total, e.value(weight));
    values.forEach((value, i) => k.bump(sums[i]!, e.value(value.mul(weight))));
  });
  return sums.map((sum) => e.input(sum.div(total)));
}

/** `cells` are the places of the two cells in their zone. */
export function knownAt(point: CellPoint, zone: Zone, cells: readonly Expr[], u: readonly (readonly Node[])[]): Known {
  const { target, element: { dimension } } = point.pair;
  const [{ volume, lateral, state }, kept] = [target.keeping.get(zone)!, keptAt(point, zone, cells)];
  const isFree = (i: number) => target.physics.plane === "stress" && i >= dimension && i < 3;
  return {
    finite: zone.law!.finite,
    gradient: gradientOf(partsOf(point.motion(u)).map((part, i) => isFree(i) ? kept[lateral]! : part)),
    stress: kept.slice(0, volume).map((part, i) => isFree(i) ? constant(0) : part),
    state: kept.slice(state),
    volume: zone.projected ? kept[volume] : undefined,
  };
}
