/**
 * The forces and tangents of a zone's cells, in the undeformed configuration. Where the dilatation is projected, the law sees
 * F̄ = (J̄/J)^(1/d) F. Forces and tangents are then the derivatives of its energy, so a symmetric law stays symmetric.
 */
import type { Response } from "../../runtime/plan.ts";
import { RANGE } from "../algebra/vectors.ts";
import { CellPair, type CellPoint, project, type Target } from "../assembly/cell.ts";
import { addProducts, mirror } from "../assembly/products.ts";
import { type Computed, TWO_CELLS } from "../assembly/sums.ts";
import { range } from "../basis/elements.ts";
import type { Sample } from "../basis/quadrature.ts";
import type { Zone } from "../domain/zones.ts";
import { at, type Expr, type Kernel } from "../kernel/code.ts";
import { jacobian } from "../kernel/derivative.ts";
import { Emitter } from "../kernel/emitter.ts";
import { constant, dot, type Node, node, sum, varying } from "../kernel/graph.ts";
import { determinant, plusIdentity, times, trace, transposed } from "../kernel/matrix.ts";
import { gradientOf, gradientParts, symmetricParts, symmetricSize } from "../laws/law.ts";
import { callLaw, callWithFreeSides, linked, stateSize } from "../laws/point.ts";
import type { Motion } from "../physics/equations.ts";
import { addressesOf, gatherKernel, pointer, rateOf, readPairs, writePairs } from "./records.ts";

/** Where a zone keeps what. After a cell's forces and its two energies, each point has its stress and then these. */
export interface Keeping extends Pick<Response, "offset" | "stride"> {
  readonly rule: readonly Sample[];
  readonly first: number;
  readonly perPoint: number;
  readonly volume: number;
  readonly lateral: number;
  readonly state: number;
  /** The grains, if the law has any. */
  readonly cell: number;
}

export function keepingOf(
  { element, law }: Zone,
  rule: readonly Sample[],
  offset: number,
  forces = element.nodes.length * element.dimension,
): Keeping {
  const [first, volume] = [forces + 2, symmetricSize(element.dimension)];
  const cell = volume + 2 + stateSize(law!, element.dimension), perPoint = cell + (law!.cell?.memory.length ?? 0);
  return {
    rule,
    offset,
    stride: first + rule.length * perPoint,
    first,
    perPoint,
    volume,
    lateral: volume + 1,
    state: volume + 2,
    cell,
  };
}

/** The records of two cells, or with a point that point's part of them. */
export function recordsOf(
  k: Kernel,
  header: number,
  keeping: Keeping,
  cells: readonly Expr[],
  which: "committed" | "trial",
  point?: CellPoint,
): Expr[] {
  const { offset, stride, first, perPoint } = keeping;
  const start = point ? at(8 * (offset + first), point.index!, 8 * perPoint) : 8 * offset;
  return cells.map((cell) => k.let(at(pointer(header, which).add(start), cell, 8 * stride)));
}

/** See `Strained.memory`. */
export function memoryOf(e: Emitter, { cell }: Keeping, records: (which: "committed" | "trial") => Expr[]): Node[] {
  return (["committed", "trial"] as const).map((which) => addressesOf(e, records(which), 8 * cell));
}

/** Grad u as a law takes it. */
export function partsOf({ gradient, hoop }: Motion): Node[] {
  return gradientParts(gradient, gradient.length).with(2, gradient[2]?.[2] ?? hoop);
}

/** J − 1, or at small strain the trace. */
function dilatationOf(parts: readonly Node[], finite: boolean): Node {
  return finite ? determinant(plusIdentity(gradientOf(parts))).sub(1) : trace(gradientOf(parts));
}

/** The gradient with another dilatation. In plane strain the thickness takes no part in that. */
export function withDilatation(parts: readonly Node[], wanted: Node, finite: boolean, axes: number): Node[] {
  const own = dilatationOf(parts, finite);
  if (!finite) return parts.map((part, i) => i < axes ? part.add(wanted.sub(own).mul(1 / axes)) : part);
  const more = node("expm1", node("log", wanted.add(1).div(own.add(1))).mul(1 / axes));
  return parts.map((part, i) => i === 2 && axes === 2 ? part : part.add(more.mul(part.add(+(i < 3)))));
}

/** The motion that each unknown gives, node by node. */
export function unitMotions({ gradients, hoops }: CellPoint): Motion[] {
  return hoops.flatMap((hoop, a) =>
    gradients.map((_, i) => ({
      gradient: gradients.map((_, j) => gradients.map((slopes) => slopes[a]!.mul(+(i === j)))),
      hoop: hoop.mul(+(i === 0)),
    }))
  );
}

/** Two cells, as both kernels walk through them. */
class Walk {
  readonly pair: CellPair;
  readonly finite: boolean;
  readonly #u: Node[][];
  readonly #rate: Node;

  constructor(
    readonly target: Target,
    readonly zone: Zone,
    readonly keeping: Keeping,
    readonly e: Emitter,
    readonly cells: readonly Expr[],
  ) {
    this.pair = new CellPair(target, e, zone, zone.medium, cells);
    this.finite = zone.law!.finite;
    this.#u = this.pair.values(e.k.let(pointer(target.header, "u")));
    this.#rate = rateOf(e, target.header);
  }

  records(which: "committed" | "trial", point?: CellPoint): Expr[] {
    return recordsOf(this.e.k, this.target.header, this.keeping, this.cells, which, point);
  }

  /** Grad u, as nodes by which it can be differentiated. */
  gradient(point: CellPoint): Node[] {
    return partsOf(point.motion(this.#u)).map((part) => varying(part));
  }

  /** The dilatation at a point, and its derivatives by the gradient. */
  dilatation(point: CellPoint): { gradient: Node[]; value: Node; slopes: Node[] } {
    const gradient = this.gradient(point);
    const value = dilatationOf(gradient, this.finite);
    return { gradient, value, slopes: jacobian([value], gradient)[0]! };
  }

  /** `forces` are the derivatives of the energy by the `measures`: the gradient, and any projected dilatation. */
  respond(point: CellPoint, projected: Node | undefined, forTangent: boolean) {
    const { e, zone: { law, element: { dimension } }, keeping, target: { physics: { plane } } } = this;
    const [own, old] = [this.gradient(point), this.records("committed", point)];
    const measures = projected ? [...own, varying(projected)] : own;
    const gradient = projected ? withDilatation(own, measures.at(-1)!, this.finite, plane === "strain" ? 2 : 3) : own;
    const past = readPairs(e, old, keeping.state, stateSize(law!, dimension));
    const given = {
      gradient,
      position: point.position,
      past,
      rate: this.#rate,
      memory: law!.cell && memoryOf(e, keeping, (which) => this.records(which, point)),
    };
    const results = plane === "stress"
      ? callWithFreeSides(e, law!, dimension, given, forTangent, readPairs(e, old, keeping.lateral, 1)[0]!)
      : { ...callLaw(e, law!, dimension, given, forTangent), lateral: undefined };
    const stress = forTangent ? linked(results, gradient) : results.stress;
    const forces = transposed(jacobian(gradient, measures)).map((slopes) => dot(slopes, stress));
    const whole = gradient.map((part, i) => results.lateral && i < 3 && i >= dimension ? results.lateral : part);
    return { ...results, own, whole, measures, forces };
  }
}

function updateKernel(target: Target, zone: Zone, keeping: Keeping): string {
  const [{ module }, { rule }, { dimension, nodes: { length: n } }] = [target, keeping, zone.element];
  return module.define(module.fresh(`forces_${zone.element.name}`), RANGE, (k, { from, to }) => {
    k.for(from, to, (cell) => {
      const e = new Emitter(module, k);
      const walk = new Walk(target, zone, keeping, e, [cell, k.let(cell.add(cell.add(1).lt(to)))]);
      const { pair, finite } = walk;
      const [sums, stored, lost] = [
        range(n * dimension).map(() => k.let(0, "pair")),
        k.let(0, "pair"),
        k.let(0, "pair"),
      ];
      const push = (point: CellPoint, stress: readonly Node[]) => {
        const weighted = stress.map((part) => part.mul(point.volume));
        unitMotions(point).forEach((motion, i) => k.bump(sums[i]!, e.value(dot(partsOf(motion), weighted))));
      };
      const visit = (point: CellPoint, projected?: Node) => {
        const { own, whole, forces, stress, energy, dissipated, state, lateral } = walk.respond(
          point,
          projected,
          false,
        );
        push(point, forces);
        const [seen, actual] = [whole, projected ? own : whole].map((parts) => dilatationOf(parts, finite).add(1)) as [
          Node,
          Node,
        ];
        const cauchy = finite
          ? times(gradientOf(stress), transposed(plusIdentity(gradientOf(whole)))).map((row) =>
            row.map((part) => part.mul(constant(1).div(seen)))
          )
          : gradientOf(stress);
        // An energy that is not a number marks the cell.
        k.bump(stored, e.value(node("if", finite ? node("lt", 0, actual) : 1, energy.mul(point.volume), NaN)));
        k.bump(lost, e.value(dissipated.mul(point.volume)));
        const kept = [...symmetricParts(cauchy, dimension), seen, lateral ?? constant(0), ...state];
        writePairs(k, walk.records("trial", point), 0, kept.map((value) => e.value(value)));
        return forces.slice(-1);
      };
      if (zone.projected) {
        const dilatation = project(pair, rule, 1, (point) => [walk.dilatation(point).value]);
        const tension = project(pair, rule, 1, (point) => visit(point, dilatation(point)[0]));
        pair.eachPoint(
          rule,
          (point) => push(point, walk.dilatation(point).slopes.map((slope) => slope.mul(tension(point)[0]!))),
        );
      } else pair.eachPoint(rule, visit);
      writePairs(k, walk.records("trial"), 0, [...sums, stored, lost]);
    }, 2);
  }).name;
}

export function tangentOf(target: Target, zone: Zone, keeping: Keeping): Computed {
  const [{ module }, { rule }, { symmetric }] = [target, keeping, zone.law!];
  const order = zone.element.nodes.length * zone.element.dimension;
  const offset = module.scratch("stiffness", 16 * order * order);
  const kernel = module.define(module.fresh(`tangent_${zone.element.name}`), TWO_CELLS, (k, { cell, next }) => {
    const [walk, scratch] = [new Walk(target, zone, keeping, new Emitter(module, k), [cell, next]), k.scratch(offset)];
    const add = (point: CellPoint, forces: readonly Node[], by: readonly Node[], dilatations?: Node[]) => {
      const columns = transposed(jacobian(forces, by));
      addProducts(point, scratch, {
        measures: (motion) => [...partsOf(motion), ...motion.dilatation ? [motion.dilatation] : []],
        forces: (measures) => columns.map((column) => dot(column, measures)),
        dilatations,
        symmetric,
      });
    };
    const visit = (point: CellPoint, [projected, ...dilatations]: Node[] = []) => {
      const { forces, measures } = walk.respond(point, projected, true);
      add(point, forces, measures, projected && dilatations);
      return forces.slice(-1);
    };
    k.clear(scratch, 16 * order * order);
    if (zone.projected) {
      const fitted = project(walk.pair, rule, 1 + order, (point) => {
        const { value, slopes } = walk.dilatation(point);
        return [value, ...unitMotions(point).map((motion) => dot(partsOf(motion), slopes))];
      });
      const tension = project(walk.pair, rule, 1, (point) => visit(point, fitted(point)));
      // J̄ is the fit of J, so its second derivatives are weighted by the fit of the mean stress.
      walk.pair.eachPoint(walk.finite ? rule : [], (point) => {
        const { gradient, slopes } = walk.dilatation(point);
        if (walk.finite) add(point, slopes.map((slope) => slope.mul(tension(point)[0]!)), gradient);
      });
    } else walk.pair.eachPoint(rule, (point) => visit(point));
    if (symmetric) mirror(k, scratch, order);
  });
  return { kernel, scratch: offset };
}

/** See `Response.drift`. */
function driftKernel(target: Target, zone: Zone): string {
  const { module } = target;
  return module.define(module.fresh("drift"), { ...RANGE, u: "i32", old: "i32" }, (k, { from, to, u, old }) => {
    const [e, most] = [new Emitter(module, k), k.let(0, "pair")];
    k.for(from, to, (cell) => {
      const pair = new CellPair(target, e, zone, zone.medium, [cell, k.let(cell.add(cell.add(1).lt(to)))]);
      const [now, before] = [pair.values(u), pair.values(old)];
      for (const [a, b] of zone.element.edges) {
        const along = (values: Node[][]) => values.map((own) => own[a]!.sub(own[b]!));
        const square = (parts: Node[]) => sum(parts.map((part) => part.square()));
        const change = square(along(now).map((part, i) => part.sub(along(before)[i]!)));
        k.set(
          most,
          most.op(
            "max",
            e.value(change.div(square(along(now).map((part, i) => part.add(along(pair.coordinates)[i]!))))),
          ),
        );
      }
    }, 2);
    k.return(most.lane(0).op("max", most.lane(1)).op("sqrt"));
  }).name;
}

export function responseOf(target: Target, zone: Zone, keeping: Keeping, unknowns: Int32Array): Response {
  const [{ offset, stride }, { dimension: components, nodes }] = [keeping, zone.element];
  return {
    offset,
    stride,
    update: updateKernel(target, zone, keeping),
    gather: gatherKernel(target.module, target.header, {
      offset,
      stride,
      unknowns,
      nodesPerCell: nodes.length,
      components,
    }),
    drift: zone.law!.finite ? driftKernel(target, zone) : undefined,
  };
}
