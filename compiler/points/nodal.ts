/** Probes and saved fields that stand still in space: the fields of a flow, at the nodes of an even grid. */
import { componentsOf, type GridMesh, type Probe } from "../../language/mod.ts";
import { fieldOf, inTime, ONE, type Term } from "../../language/term.ts";
import { variablesOf } from "../assembly/cell.ts";
import { STATE } from "../assembly/patch.ts";
import { range } from "../basis/elements.ts";
import type { Build, Readings, Walk } from "../conditions/build.ts";
import { at, type Expr, load } from "../kernel/code.ts";
import { Emitter } from "../kernel/emitter.ts";
import { constant, importer, type Node, sum } from "../kernel/graph.ts";
import type { Vector } from "../kernel/matrix.ts";

export type Fields = (name: string) => Vector;

/** The values of some terms at a point. */
export function valuesOf(build: Build, e: Emitter, terms: readonly Term[], position: Vector, fields: Fields): Node[] {
  const [variables, known] = [variablesOf(build, e, position), new Map<string, Vector>()];
  return terms.map(importer((term) => {
    const { field, component } = fieldOf(term.op === "variable" ? term.name! : "") ?? {};
    if (field === undefined) return variables(term);
    const own = known.get(field) ?? known.set(field, fields(field)).get(field)!;
    return own[componentsOf(build.physics, field)!.indexOf(component!)];
  }));
}

export abstract class NodalReadings implements Readings {
  /** Whether any probe reads the nodes, or any saved field. */
  isProbed = false;

  constructor(readonly build: Build, readonly grid: GridMesh) {}

  /** With the same node in both lanes. */
  abstract atNode(e: Emitter, node: Expr, position: Vector): Fields;

  /** By default, the mean of the cell's nodes with their linear weights. */
  atPoint(e: Emitter, point: readonly number[]): Fields {
    const { origin, size, cells } = this.grid;
    const spans = point.map((x, i) =>
      Math.min(cells[i]! * (1 - 1e-12), Math.max(0, (x - origin[i]!) / size[i]! * cells[i]!))
    );
    const corners = range(2 ** point.length).map((corner) => ({
      weight: spans.reduce((all, span, i) => all * (corner >> i & 1 ? span % 1 : 1 - span % 1), 1),
      node: spans.reduceRight((all, span, i) => all * (cells[i]! + 1) + Math.floor(span) + (corner >> i & 1), 0),
    }));
    this.isProbed = true;
    return (name) => {
      const all = corners.map(({ node }) => this.atNode(e, e.k.let(node), point.map(constant))(name));
      return all[0]!.map((_, i) => sum(all.map((own, c) => own[i]!.mul(corners[c]!.weight))));
    };
  }

  #valuesAt(e: Emitter, node: Expr, terms: readonly Term[]): Node[] {
    const { module, coordinates, physics: { dimension } } = this.build,
      row = e.k.let(at(module.place(coordinates), node, 24));
    const position = range(dimension).map((i) => e.input(load("splat", row, 8 * i)));
    return valuesOf(this.build, e, terms, position, this.atNode(e, node, position));
  }

  walks({ place }: Probe): Walk[] {
    const { build, build: { places, module }, grid: { cells } } = this, { point } = place;
    const where = place.where && inTime(place.where) ? place.where : ONE;
    if (point) {
      return !places!.spots(place) ? [] : [(e, _, terms, visit) => {
        const [counts, ...values] = valuesOf(build, e, [where, ...terms], point.map(constant), this.atPoint(e, point));
        visit(counts!, values);
      }];
    }
    // The trapezoidal rule gives a node on a side of the grid half the weight.
    const nodes = Int32Array.from(places!.nodes(place) ?? []);
    const weights = Float64Array.from(nodes, (node) =>
      cells.reduce(([weight, rest], count) => [
        weight! / (rest! % (count + 1) % count === 0 ? 2 : 1),
        Math.floor(rest! / (count + 1)),
      ], [1, node])[0]!);
    this.isProbed = true;
    return [(e, _, terms, visit) =>
      e.k.for(0, nodes.length, (i) => {
        const [counts, ...values] = this.#valuesAt(e, e.k.let(load("i32", at(module.place(nodes), i, 4))), [
          where,
          ...terms,
        ]);
        visit(e.input(load("splat", at(module.place(weights), i))).mul(counts!), values);
      })];
  }

  /** A kernel's first work, if the nodes are not kept up to date. */
  refresh(_: Emitter): void {}

  atNodes(terms: readonly Term[]): string[] {
    const { module, coordinates } = this.build;
    return [
      module.define(module.fresh("at_nodes"), { out: "i32", ...STATE }, (k, { out }) => {
        const e = new Emitter(module, k);
        this.refresh(e);
        k.for(0, coordinates.length / 3, (node) => {
          const row = k.let(at(out, node, 8 * (terms.length + 1)));
          [...this.#valuesAt(e, node, terms), constant(1)].forEach((value, i) =>
            k.store(row, e.value(value).lane(0), 8 * i)
          );
        });
      }).name,
    ];
  }

  reaction(): undefined {
    return undefined;
  }
}
