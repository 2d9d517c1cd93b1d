/** Turns the places of a model into nodes, faces, cells and points of its mesh. */
import { named } from "../../language/catalog/entry.ts";
import { OUTLINE } from "../../language/catalog/meshes.ts";
import { evaluator, type Named, type Place, suggest } from "../../language/mod.ts";
import { apply, inTime, ONE, type Term } from "../../language/term.ts";
import type { Point } from "../basis/elements.ts";
import { type FaceCode, Faces, nodesOfFaces } from "../mesh/faces.ts";
import { locate } from "../mesh/geometry.ts";
import { type Group, nodesOf, pointOf } from "../mesh/mesh.ts";
import type { Body, CellMask } from "./body.ts";

export interface Side {
  /** Each face with the condition under which its points belong. */
  readonly faces: ReadonlyMap<FaceCode, Term>;
  readonly nodes: ReadonlySet<number>;
}

/** A point in a cell. The shares of all the cells that hold one point add up to 1. */
export interface Spot {
  readonly block: number;
  readonly cell: number;
  readonly at: Point;
  readonly share: number;
}

export class Places {
  readonly #sides = new Map<string, Side | undefined>();
  readonly #open = new Set<string>();
  /** 1 for each node of the body. */
  readonly used: Uint8Array;

  constructor(readonly body: Body) {
    this.used = this.#marks(body.everywhere());
    for (const boundary of body.model.boundaries) {
      if (body.mesh.groups.some((group) => group.name === boundary.name)) {
        body.report.error(
          "duplicate",
          boundary.span,
          `the mesh already has a \`${boundary.name}\``,
          "choose another name",
        );
      } else this.side(boundary);
    }
  }

  #marks(cells: CellMask): Uint8Array {
    const marks = new Uint8Array(this.body.mesh.coordinates.length / 3);
    this.body.blocks.forEach(({ element, nodes }, b) => {
      const [size, mask] = [element.nodes.length, cells[b]!];
      for (let cell = 0; cell < mask.length; cell++) {
        if (mask[cell]) { for (let a = 0; a < size; a++) marks[nodes[cell * size + a]!] = 1; }
      }
    });
    return marks;
  }

  #ofGroups(groups: readonly Group[]): Side {
    const { mesh } = this.body;
    const lower = groups.flatMap(({ cells }) =>
      mesh.blocks.flatMap((block, b) =>
        b < this.body.blocks.length ? [] : (cells?.[b] ?? []).map((cell) => ({ block, cell }))
      )
    );
    const listed = lower.filter(({ block }) => block.element.dimension === mesh.dimension - 1)
      .map(({ block, cell }) =>
        [...nodesOf(block, cell).subarray(0, block.element.corners.length)] as readonly number[]
      )
      .concat(groups.flatMap((group) => group.faces ?? []));
    const nodes = [
      ...groups.flatMap((group) => group.nodes ?? []),
      ...lower.flatMap(({ block, cell }) => [...nodesOf(block, cell)]),
    ];
    // A set of nodes stands for the faces that it covers.
    const index = new Faces(mesh, listed.length > 0 ? listed.flat() : groups.flatMap((group) => group.nodes ?? []));
    const faces = listed.length > 0 ? listed.flatMap((corners) => index.find(corners) ?? []) : index.outer;
    const all = groups.some((group) => group.faces) ? nodes.concat(nodesOfFaces(mesh, faces)) : nodes;
    return { faces: new Map(faces.map((face) => [face, ONE])), nodes: new Set(all.filter((node) => this.used[node])) };
  }

  #find({ name, span }: Named): Side | undefined {
    const { mesh, model, report } = this.body;
    const boundary = named(model.boundaries, name);
    const groups = this.body.groupsNamed(name);
    if (boundary && !groups.some((group) => group.name === name)) {
      const whole = boundary.place && this.sides(boundary.place.sides!);
      if (!whole || !boundary.place!.where) return whole;
      const where = this.body.tolerant(boundary.place!.where);
      const narrowed = new Map(
        [...new Set(whole.faces.values())].map((old) => [old, old === ONE ? where : apply("min", old, where)]),
      );
      return {
        faces: new Map([...whole.faces].map(([face, old]) => [face, narrowed.get(old)!])),
        nodes: new Set(this.#filter([...whole.nodes], where)),
      };
    }
    const side = groups.length > 0 ? this.#ofGroups(groups) : undefined;
    if (side && side.nodes.size > 0) return side;
    if (groups.some((group) => this.body.hasCells(group)) || this.body.regions.has(name)) {
      return report.error(
        "type",
        span,
        `\`${name}\` is a set of cells, not a side`,
        `use \`in\`, or choose a side with \`on ${OUTLINE} where …\``,
      );
    }
    if (side) {
      return report.error(
        "empty",
        span,
        `the side \`${name}\` has no node on the body`,
        "check the groups of the mesh with `dyn info`",
      );
    }
    if (name === OUTLINE) {
      const faces = new Faces(mesh).outer;
      return { faces: new Map(faces.map((face) => [face, ONE])), nodes: new Set(nodesOfFaces(mesh, faces)) };
    }
    const known = new Set(
      [...mesh.groups.filter((group) => !this.body.hasCells(group)), ...model.boundaries, { name: OUTLINE }].map((s) =>
        s.name
      ),
    );
    const cure = suggest(
      name,
      known,
      known.size === 1 ? `the mesh names no sides: write \`on ${OUTLINE} where …\`` : undefined,
    );
    return model.placesKnown ? report.error("unknown-name", span, `there is no side \`${name}\``, cure) : undefined;
  }

  side(word: Named): Side | undefined {
    if (this.#open.has(word.name)) {
      return this.body.report.error(
        "cycle",
        word.span,
        `the boundary \`${word.name}\` is a part of itself`,
        "name a side of the mesh",
      );
    }
    this.#open.add(word.name);
    const side = this.#sides.get(word.name) ?? this.#find(word);
    this.#open.delete(word.name);
    return this.#sides.set(word.name, side).get(word.name);
  }

  sides(words: readonly Named[]): Side | undefined {
    const all = words.map((word) => this.side(word));
    if (all.length === 1 || all.includes(undefined)) return all.includes(undefined) ? undefined : all[0];
    const [faces, unions] = [new Map<FaceCode, Term>(), [] as Term[]];
    for (const [face, own] of all.flatMap((side) => [...side!.faces])) {
      const other = faces.get(face) ?? own;
      const union = () =>
        unions.find(({ args }) => args[0] === own && args[1] === other) ??
          unions[unions.push(apply("max", own, other)) - 1]!;
      faces.set(face, own === other ? own : own === ONE || other === ONE ? ONE : union());
    }
    return { faces, nodes: new Set(all.flatMap((side) => [...side!.nodes])) };
  }

  cells({ region }: Place): CellMask | undefined {
    if (!region) return this.body.everywhere();
    return this.body.regions.has(region.name)
      ? this.body.regions.get(region.name)
      : this.body.cellsOfGroup(region, "region");
  }

  /** The cells that hold the point of a place. */
  spots({ point, span }: Place): Spot[] | undefined {
    const { body } = this;
    const near = body.blocks.flatMap((cells, block) =>
      locate(body.mesh, cells, point!, body.tolerance).map((found) => ({ ...found, block }))
    );
    const best = near.filter(({ miss }) =>
      miss <= Math.min(...near.map((other) => other.miss)) + 1e-3 * body.tolerance
    );
    if (best.length > 0) return best.map((spot) => ({ ...spot, share: 1 / best.length }));
    return body.report.error(
      "outside",
      span,
      `the point ${body.describe(point!)} is outside the body`,
      `${body.extent}; the nearest node is at ${this.#describe(this.#nearest(point!))}`,
    );
  }

  /** The cells around some nodes, with each node as a point. */
  spotsAt(nodes: readonly number[]): Spot[] {
    const around = new Map(nodes.map((node) => [node, [] as Omit<Spot, "share">[]]));
    this.body.blocks.forEach(({ element, nodes: all }, block) => {
      const size = element.nodes.length;
      all.forEach((node, i) =>
        around.get(node)?.push({ block, cell: Math.floor(i / size), at: element.nodes[i % size]! })
      );
    });
    return [...around.values()].flatMap((spots) => spots.map((spot) => ({ ...spot, share: 1 / spots.length })));
  }

  #describe(node: number): string {
    return this.body.describe(pointOf(this.body.mesh, node));
  }

  #nearest(point: Point): number {
    const c = this.body.mesh.coordinates;
    let [best, least] = [0, Infinity];
    for (let node = 0; node < this.used.length; node++) {
      const square = point.reduce((sum, x, i) => sum + (x - c[3 * node + i]!) ** 2, 0);
      if (this.used[node] && square < least) [best, least] = [node, square];
    }
    return best;
  }

  #filter(nodes: number[], where: Term): number[] {
    const [holds, c] = [evaluator(where), this.body.mesh.coordinates];
    return nodes.filter((node) => holds(c[3 * node], c[3 * node + 1], c[3 * node + 2]));
  }

  /** The nodes of a place. A `where` that depends on time is left for the run. */
  nodes(place: Place): number[] | undefined {
    const { body } = this;
    let nodes: number[] | undefined;
    if (place.point) {
      const node = this.#nearest(place.point);
      if (Math.hypot(...pointOf(body.mesh, node).map((x, i) => x - place.point![i]!)) <= body.tolerance) nodes = [node];
      else if (this.spots(place)) {
        body.report.error(
          "empty",
          place.span,
          `there is no node at ${body.describe(place.point)}`,
          `the nearest is at ${this.#describe(node)}`,
        );
      }
    } else if (place.sides) {
      const side = this.sides(place.sides);
      nodes = side && [...side.nodes];
    } else {
      const cells = this.cells(place);
      const marks = place.region ? cells && this.#marks(cells) : this.used;
      nodes = marks && [];
      for (let node = 0; marks && node < marks.length; node++) if (marks[node]) nodes!.push(node);
    }
    if (nodes && place.where && !inTime(place.where)) nodes = this.#filter(nodes, body.tolerant(place.where));
    return nodes?.length === 0
      ? body.report.error("empty", place.span, "this place holds no node", `widen it; ${body.extent}`)
      : nodes;
  }
}
