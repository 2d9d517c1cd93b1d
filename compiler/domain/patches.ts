/** Patches: the weighted points at which a place is integrated or sampled. */
import { evaluator, type Place } from "../../language/mod.ts";
import { apply, inSpace, inTime, ONE, type Term } from "../../language/term.ts";
import { centreOf, type Element, faceNodes, range, shapes } from "../basis/elements.ts";
import { AT_CORNERS, faceQuadrature, jacobianDegree, quadrature, type Sample } from "../basis/quadrature.ts";
import { faceOf } from "../mesh/faces.ts";
import { position } from "../mesh/geometry.ts";
import { cellCount, type Cells } from "../mesh/mesh.ts";
import type { Places, Spot } from "./places.ts";
import type { Zone, Zones } from "./zones.ts";

/** Cells of one zone, each with one of a few rules that all have the same length. */
export interface Patch extends Cells {
  readonly zone: Zone;
  /** What the weights measure; `points` are only counted. */
  readonly over: "cells" | "faces" | "points";
  readonly rules: readonly (readonly Sample[])[];
  /** For a nonlinear model, the place of each cell in its zone, unless the patch is the whole zone. */
  readonly members?: Int32Array;
  /** The rule of each cell. */
  readonly choices: Int32Array;
  /** Only the points at which this holds count. */
  readonly where: Term;
}

/** Those that have cells. In a share, some may have none. */
export function filled(patches: readonly Patch[]): Patch[] {
  return patches.filter(({ nodes }) => nodes.length > 0);
}

/** Those that this rank counts in a sum over the body. */
export function counted(patches: readonly Patch[]): Patch[] {
  return filled(patches).filter(({ zone }) => !zone.piece?.isGhost);
}

/** A cell, or one of its faces. */
interface Items {
  readonly block: number;
  readonly condition: Term;
  readonly cells: number[];
  readonly faces?: number[];
}

/** Into how many parts a rule divides each axis of a line, a surface and a volume, to follow the edge of a `where`. */
const PARTS = { test: [1, 32, 2, 1], cut: [1, 256, 16, 4], moving: [1, 32, 3, 1] };

export class Patches {
  constructor(readonly places: Places, readonly zones: Zones) {}

  #build(
    block: number,
    cells: readonly number[],
    choices: readonly number[],
    common: Pick<Patch, "over" | "rules" | "where">,
  ): Patch[] {
    const { element, nodes: all } = this.places.body.blocks[block]!;
    const size = element.nodes.length;
    return [...Map.groupBy(range(cells.length), (i) => this.zones.of[block]![cells[i]!]!)].map(([zone, items]) => {
      const nodes = new Int32Array(items.length * size).map((_, i) =>
        all[cells[items[Math.floor(i / size)]!]! * size + i % size]!
      );
      return {
        ...common,
        element,
        nodes,
        zone: this.zones.list[zone]!,
        members: this.zones.places && Int32Array.from(items, (i) => this.zones.places![block]![cells[i]!]!),
        choices: Int32Array.from(items, (i) => choices[i] ?? 0),
      };
    });
  }

  #ofSpots(spots: readonly Spot[], where: Term): Patch[] {
    return [...Map.groupBy(spots, (spot) => spot.block)].flatMap(([block, own]) =>
      this.#build(block, own.map((spot) => spot.cell), range(own.length), {
        over: "points",
        where,
        rules: own.map(({ at, share }) => [{ at, weight: share }]),
      })
    );
  }

  /** Keeps the items that a condition takes whole, and gives those that it cuts a fine rule. */
  #integrate({ block, condition, cells, faces }: Items): Patch[] {
    const source = this.places.body.blocks[block]!;
    const { element } = source;
    const [dimension, over] = faces ? [element.dimension - 1, "faces" as const] : [element.dimension, "cells" as const];
    const rules = (degree: number, parts: number) =>
      faces
        ? element.faces.map((_, face) => faceQuadrature(element, face, degree, parts))
        : [quadrature(element, degree, parts)];
    const degree = this.places.body.model.method.differences
      ? AT_CORNERS
      // Norms of the error of a mixed pair are squares, which need two degrees more.
      : Math.max(
        2 * element.order + (this.places.body.model.physics!.fluid ? 3 : 1),
        element.order + jacobianDegree(element) - (element.simplex ? 0 : 2),
      );
    const patch = (items: number[], where: Term, parts: number) =>
      this.#build(block, items.map((i) => cells[i]!), items.map((i) => faces?.[i] ?? 0), {
        over,
        where,
        rules: rules(parts > 1 ? 2 * element.order : degree, parts),
      });
    if (condition === ONE || inTime(condition)) {
      return patch(range(cells.length), condition, inSpace(condition) ? PARTS.moving[dimension]! : 1);
    }

    const holds = evaluator(condition);
    const tests = rules(2, PARTS.test[dimension]!).map((rule, face) => {
      // The corners are drawn in past the tolerance, so that an edge on a line of nodes cuts nothing.
      const corners = faces ? element.faces[face]!.map((corner) => element.corners[corner]!) : element.corners;
      const drawn = corners.map((corner) => centreOf(corners).map((c, i) => c + 0.97 * (corner[i]! - c)));
      return [...drawn, ...rule.map(({ at }) => at)].map((at) => shapes(element, at));
    });
    const { whole = [], cut = [] } = Object.groupBy(range(cells.length), (i) => {
      const own = tests[faces?.[i] ?? 0]!;
      const inside = own.reduce(
        (sum, values) => sum + holds(...position(this.places.body.mesh, source, cells[i]!, values)),
        0,
      );
      return inside === own.length ? "whole" : inside > 0 ? "cut" : "none";
    });
    return [...patch(whole, ONE, 1), ...cut.length > 0 ? patch(cut, condition, PARTS.cut[dimension]!) : []];
  }

  #items(place: Place, where: Term): Items[] | undefined {
    if (!place.sides) {
      return this.places.cells(place)?.map((mask, block) => ({
        block,
        condition: where,
        cells: range(mask.length).filter((cell) => mask[cell]),
      }));
    }
    const side = this.places.sides(place.sides);
    return side && [...Map.groupBy(side.faces.keys(), (code) => side.faces.get(code)!)].flatMap(([own, codes]) => {
      const condition = own === ONE ? where : where === ONE ? own : apply("min", own, where);
      return [...Map.groupBy(codes.map(faceOf), ({ block }) => block)]
        .map(([block, all]) => ({
          block,
          condition,
          cells: all.map(({ cell }) => cell),
          faces: all.map(({ face }) => face),
        }));
    });
  }

  /** The patches of a place: for its integrals, or with `nodes` for its extremes. Undefined after an error. */
  of(place: Place, sampling: "integral" | "nodes" = "integral"): Patch[] | undefined {
    const { places } = this;
    const where = place.where ? places.body.tolerant(place.where) : ONE;
    if (place.point) {
      const spots = places.spots(place);
      if (!spots || inTime(where) || evaluator(where)(...place.point)) {
        return spots && this.#ofSpots(spots, inTime(where) ? where : ONE);
      }
      return places.body.report.error(
        "empty",
        place.span,
        "the condition does not hold at this point",
        "remove the `where`",
      );
    }
    const items = this.#items(place, where);
    if (!items) return undefined;
    if (place.sides && items.length === 0) {
      const nodes = places.nodes(place);
      return nodes && this.#ofSpots(places.spotsAt(nodes), inTime(where) ? where : ONE);
    }
    if (sampling === "nodes") {
      return places.nodes(place) && items.flatMap(({ block, cells, faces, condition }) => {
        const { element } = places.body.blocks[block]!;
        return this.#build(block, cells, faces ?? [], {
          over: "points",
          where: condition,
          rules: nodeRules(element, Boolean(faces)),
        });
      });
    }
    const patches = items.flatMap((own) => this.#integrate(own));
    if (patches.length > 0) return patches;
    const cure = place.sides || place.region
      ? `widen it; ${places.body.extent}`
      : "widen it; for a part of the outline, write `on outline where …`";
    return places.body.report.error("empty", place.span, `this place has no ${place.sides ? "area" : "volume"}`, cure);
  }

  /** Every cell, sampled at its own nodes. */
  atNodes(): Patch[] {
    return this.zones.list.map((zone) => ({
      ...zone,
      zone,
      over: "points",
      where: ONE,
      rules: nodeRules(zone.element, false),
      choices: new Int32Array(cellCount(zone)),
    }));
  }
}

function nodeRules(element: Element, ofFaces: boolean): Sample[][] {
  return (ofFaces ? faceNodes(element) : [range(element.nodes.length)]).map((nodes) =>
    nodes.map((a) => ({ at: element.nodes[a]!, weight: 1 }))
  );
}
