/** Kernels over the points of a patch. */
import { computedAs } from "../../language/catalog/physics.ts";
import { componentsOf } from "../../language/mod.ts";
import { fieldOf, type Term } from "../../language/term.ts";
import { range } from "../basis/elements.ts";
import type { Patch } from "../domain/patches.ts";
import { at, type Expr, gather, lift, load, pairOf } from "../kernel/code.ts";
import { Emitter } from "../kernel/emitter.ts";
import { constant, dot, importer, type Node, node } from "../kernel/graph.ts";
import { cellCount } from "../mesh/mesh.ts";
import { fieldFrom, knownAt } from "../nonlinear/fields.ts";
import { energySlopes } from "../physics/equations.ts";
import { fluidFields } from "../porous/fields.ts";
import { Soil } from "../porous/point.ts";
import { CellPair, CellPoint, project, rowBytes, tabulate, type Target } from "./cell.ts";
import { stiffnessRule } from "./matrices.ts";

/** The state that probes and saved fields read, as the parameters of their kernels. */
export const STATE = { u: "i32", velocity: "i32", acceleration: "i32" } as const;
export type State = Record<keyof typeof STATE, Expr>;

/** Runs at each point, with what the point stands for; that is 0 where it does not count. */
type AtPoint = (point: CellPoint, weight: Node) => void;

/** `atPair` runs for each pair of cells, with their places in the patch and in their zone. It returns what to do at their points and what to do after them. */
export function overPatch(
  target: Target,
  e: Emitter,
  patch: Patch,
  atPair: (pair: CellPair, cells: readonly Expr[], places: readonly Expr[]) => [AtPoint, after?: () => void],
): void {
  const [{ k }, { module }, count] = [e, target, cellCount(patch)];
  const [table, bytes] = [
    module.place(tabulate(patch.element, patch.rules.flat())),
    rowBytes(patch.element) * patch.rules[0]!.length,
  ];
  k.for(0, count, (cell) => {
    const hasNext = k.let(cell.add(1).lt(count));
    const cells = [cell, k.let(cell.add(hasNext))];
    const pair = new CellPair(target, e, patch, patch.zone.medium, cells);
    const present = e.input(pairOf(lift(1, "f64"), hasNext.choose(lift(1, "f64"), 0)));
    const starts = cells.map((own) => k.let(at(table, load("i32", at(module.place(patch.choices), own, 4)), bytes)));
    const places = cells.map((own) =>
      patch.members ? k.let(load("i32", at(module.place(patch.members), own, 4))) : own
    );
    const [atPoint, after] = atPair(pair, cells, places);
    k.for(0, bytes, (offset) => {
      const rows = starts.map((start) => k.let(start.add(offset)));
      const point = new CellPoint(pair, (entry) => gather(rows, entry));
      atPoint(
        point,
        { cells: point.volume, faces: point.area, points: point.weight }[patch.over].mul(present).mul(
          point.term(patch.where),
        ),
      );
    }, rowBytes(patch.element));
    after?.();
  }, 2);
}

/** `value` times `weight`; 0 where the weight is, even if the value is not finite there. */
export function weighted(value: Node, weight: Node): Node {
  return value.value === 0 ? value : node("if", weight, value.mul(weight), 0);
}

/** Adds sums, given by node and then by component, into the vector `out`. */
export function scatter(
  e: Emitter,
  out: Expr,
  nodes: readonly (readonly Expr[])[],
  sums: readonly (readonly Expr[])[],
): void {
  sums.forEach((own, a) =>
    nodes[a]!.forEach((index, lane) => {
      const entry = e.k.let(at(out, index, 8 * own.length));
      own.forEach((sum, i) => e.k.accumulate(entry, sum.lane(lane), 8 * i));
    })
  );
}

/**
 * A kernel `(out)` that adds ∫ N f to a vector, and the measure of the patch to `Target.measure`. With `positive`, no
 * node takes a negative share, as the corners of a `hex20` would: a dashpot must not push. A `pressure` adds ∫ p ∇·N.
 */
export function spreadKernel(
  target: Target,
  patch: Patch,
  force: (point: CellPoint) => Node[],
  positive = false,
  pressure?: (point: CellPoint) => Node,
): string {
  const { module, physics } = target;
  return module.define(module.fresh("spread"), { out: "i32" }, (k, { out }) => {
    const [e, measure] = [new Emitter(module, k), k.let(0, "pair")];
    overPatch(target, e, patch, (pair) => {
      const sums = pair.nodes.map(() => physics.components.map(() => k.let(0, "pair")));
      return [(point, weight) => {
        const squares = point.shapes.map((value) => value.square());
        const tests = positive && patch.element.name === "hex20"
          ? squares.map((value) => value.div(dot(point.shapes, point.shapes)))
          : point.shapes;
        k.bump(measure, e.value(weight));
        if (pressure) {
          const push = weighted(pressure(point), weight);
          point.divergences.forEach((slopes, i) =>
            slopes.forEach((slope, a) => k.bump(sums[a]![i]!, e.value(push.mul(slope))))
          );
        }
        force(point).forEach((f, i) =>
          f.value === 0 || tests.forEach((test, a) => k.bump(sums[a]![i]!, e.value(weighted(f, weight).mul(test))))
        );
      }, () => scatter(e, out, pair.unknowns(), sums)];
    });
    if (!patch.zone.piece?.isGhost) k.accumulate(target.measure, measure.lane(0).add(measure.lane(1)));
  }).name;
}

/** A kernel `(out)` that adds ∫ w N Nᵀ over each cell of the patch to a matrix of that cell's own. */
export function gramKernel(target: Target, patch: Patch, factor: Term): string {
  const { module } = target;
  return module.define(module.fresh("gram"), { out: "i32" }, (k, { out }) => {
    const e = new Emitter(module, k);
    overPatch(target, e, patch, (_, cells) => [({ shapes, term }, weight) => {
      const scaled = weighted(term(factor), weight);
      scatter(e, out, [cells], [shapes.flatMap((a) => shapes.map((b) => k.let(e.value(a.mul(b).mul(scaled)))))]);
    }]);
  }).name;
}

/** Reads the fields that `terms` use from the state. The result takes those terms into the graph at a point. */
export function fieldsOver(
  pair: CellPair,
  patch: Patch,
  places: readonly Expr[],
  state: State,
  terms: readonly Term[],
): (point: CellPoint) => (term: Term) => Node {
  const { e, target, target: { physics } } = pair;
  const fields = new Set(terms.flatMap((term) => [...term.free].map((name) => computedAs(fieldOf(name)?.field ?? ""))));
  const strains = [...fields].some((name) => name !== "" && !(name in state));
  const nodal = new Map(
    Object.entries(state).filter(([name]) => fields.has(name) || (strains && name === "u")).map((
      [name, vector],
    ) => [name, pair.values(vector)]),
  );
  const u = nodal.get("u")!;
  const { zone } = patch;
  const soil = strains && target.unknowns ? new Soil(pair, zone, places, [state.u, state.velocity]) : undefined;
  const fitted = strains && zone.projected && !zone.law
    ? project(pair, stiffnessRule(target, patch.zone), 1, (point) => [dot(point.divergences.flat(), u.flat())])
    : undefined;
  return (point) => {
    const known = strains && zone.law ? knownAt(point, zone, places, u) : undefined;
    const ofFluid = soil && fluidFields(soil, point, known!.stress);
    const derived = new Map<string, readonly Node[]>();
    return importer((term) => {
      const { field, component } = fieldOf(term.op === "variable" ? term.name! : "") ?? {};
      if (field === undefined) return point.variables(term);
      const index = componentsOf(physics, field)!.indexOf(component!);
      const values = nodal.get(computedAs(field));
      if (values) return dot(values[index]!, point.shapes).add(field === "temperature" ? target.heat!.reference : 0);
      if (known) {
        return (derived.get(field) ?? derived.set(field, ofFluid?.(field) ?? fieldFrom(e, known, field)).get(field)!)[
          index
        ];
      }
      if (field.endsWith("plastic_strain")) return constant(0);
      const measures = point.equations.measures({ ...point.motion(u), dilatation: fitted?.(point)[0] });
      if (field === "strain") return measures[index];
      return point.equations.stress(energySlopes(point.equations, measures))[index]!.mul(
        field === "heat_flux" ? -1 : 1,
      );
    });
  };
}

/** A kernel `(out, u, velocity)` that adds each cell's values at each of its nodes, and then a 1, to a row for that mesh node. */
export function nodalSumKernel(target: Target, patch: Patch, terms: readonly Term[]): string {
  const { module } = target;
  return module.define(
    module.fresh("at_nodes"),
    { out: "i32", u: "i32", velocity: "i32" },
    (k, { out, u, velocity }) => {
      const e = new Emitter(module, k);
      overPatch(target, e, patch, (pair, _, places) => {
        const fields = fieldsOver(pair, patch, places, { u, velocity, acceleration: u }, terms);
        const index = k.let(0);
        return [(point, weight) => {
          const node = range(2).map((lane) =>
            k.let(pair.nodes.reduce((found, own, a) => index.eq(a).choose(own[lane]!, found), lift(0, "i32")))
          );
          scatter(e, out, [node], [
            [...terms.map(fields(point)).map((value) => weighted(value, weight)), weight].map((value) =>
              e.value(value)
            ),
          ]);
          k.bump(index, 1);
        }];
      });
    },
  ).name;
}
