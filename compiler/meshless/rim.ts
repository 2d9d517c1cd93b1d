/** The points at which a field is held: on faces, at single nodes, and in pairs on periodic sides. */
import { evaluator, type Place, type Span, type Support } from "../../language/mod.ts";
import { apply, inTime, ONE, type Term } from "../../language/term.ts";
import type { Lists } from "../../runtime/plan.ts";
import { faceNodes, range, shapes } from "../basis/elements.ts";
import { faceQuadrature, type Sample } from "../basis/quadrature.ts";
import type { Places } from "../domain/places.ts";
import type { Zones } from "../domain/zones.ts";
import { type FaceCode, faceOf } from "../mesh/faces.ts";
import { type Cells, type Mesh, nodesOf, pointOf } from "../mesh/mesh.ts";
import { type Cloud, linearOf } from "./clouds.ts";
import { cutRule } from "./discs.ts";
import { mapper, PointList, type Points } from "./points.ts";
import type { Edge } from "./region.ts";

/** A rule on a face for the test functions of a cloud. `parts` divides it, to follow the edge of a `where`. */
export function faceRule(
  { test }: Cloud,
  mesh: Mesh,
  cells: Cells,
  cell: number,
  face: number,
  parts: number,
): Sample[] {
  const { element } = cells;
  if (test.weight !== "flat") {
    return faceQuadrature(element, face, test.degree > 0 && element.order === 1 ? 7 : 11, parts);
  }
  const [middle] = faceQuadrature(element, face, 0) as [Sample];
  const ends = element.faces[face]!.map((corner) => ({
    ...middle,
    at: element.corners[corner]!,
    weight: middle.weight / 2,
  }));
  return cutRule(
    test,
    element.faces[face]!.flatMap((corner) => pointOf(mesh, nodesOf(cells, cell)[corner]!)) as unknown as Edge,
    ends,
    parts,
  );
}

interface Spot {
  readonly position: readonly number[];
  /** The multipliers that act here, each with its function's value; the first is the nearest. */
  readonly hats: readonly (readonly [multiplier: number, value: number])[];
  /** The length of its face. */
  readonly size: number;
}

export class RimPoints {
  readonly spots: Spot[] = [];
  /** Each with its place, and with the node that it stands at unless it ties periodic sides. */
  readonly multipliers: { position: readonly number[]; node?: number }[] = [];
  /** For each support and each pair of periodic sides: its spots, and what is left of its condition for the run. */
  readonly held = new Map<Support | Span, { spots: number[]; where: Term }>();
  readonly #list = new PointList();
  readonly #ofFaces = new Map<FaceCode, number[]>();
  readonly #ofNodes = new Map<number, number>();
  readonly #keys = new Map<string, number>();

  /** `places` are the main mesh's if the material is needed, as `zones` then are. */
  constructor(
    readonly cloud: Cloud,
    readonly places: Places,
    readonly zones: Zones | undefined,
    supports: Iterable<Support>,
  ) {
    for (const support of supports) this.#hold(support);
    for (const { span, sides } of places.body.model.periodic) this.#tie(span, sides.map((side) => places.side(side)));
  }

  #multiplier(kind: string, node: number): number {
    const key = `${kind} ${node}`, position = pointOf(this.places.body.mesh, node);
    return this.#keys.get(key) ??
      this.#keys.set(key, this.multipliers.push({ position, node: kind.startsWith("tie") ? undefined : node }) - 1).get(
        key,
      )!;
  }

  #add(spot: Spot, weight: number, normal: readonly number[], [block, cell]: readonly [number, number]): number {
    const [zone, place] = this.zones ? [this.zones.of, this.zones.places!].map((own) => own[block]![cell]) : [];
    this.#list.add(spot.position, weight, normal, zone, place);
    this.#list.close(this.#list.rows - 1);
    return this.spots.push(spot) - 1;
  }

  /** With a `shift`, each spot has a twin of the opposite weight. */
  #onFace(code: FaceCode, kind: string, shift?: readonly number[]): number[] {
    const [{ block, cell, face }, { blocks, mesh, tolerance, model }] = [faceOf(code), this.places.body];
    const [cells, nodes] = [blocks[block]!, nodesOf(blocks[block]!, cell)];
    const element = this.cloud.cornersOnly ? linearOf(cells.element) : cells.element;
    const samples = faceRule(this.cloud, mesh, cells, cell, face, 1).map((sample) => ({
      ...mapper(mesh, cells.element, sample)(cells, cell),
      values: shapes(element, sample.at),
    }));
    const size = samples.reduce((sum, { measure }) => sum + measure, 0) / element.order;
    // The axis has no area.
    return samples.filter(({ position }) => model.physics!.plane !== "axisymmetric" || position[0]! > tolerance)
      .flatMap(({ position, measure, normal, values }) => {
        const hats = faceNodes(element)[face]!.map((a) => [this.#multiplier(kind, nodes[a]!), values[a]!] as const)
          .sort((a, b) => b[1] - a[1]);
        const twins = [position, ...shift ? [position.map((x, i) => x + (shift[i] ?? 0))] : []];
        return twins.map((own, twin) =>
          this.#add({ position: own, hats, size }, twin ? -measure : measure, normal, [block, cell])
        );
      });
  }

  #atNodes(nodes: readonly number[]): number[] {
    const [{ places, places: { body: { mesh } }, cloud: { spacing: size } }, fresh] = [
      this,
      nodes.filter((node) => !this.#ofNodes.has(node)),
    ];
    for (const { block, cell, at } of fresh.length > 0 ? places.spotsAt(fresh) : []) {
      const cells = places.body.blocks[block]!, node = nodesOf(cells, cell)[cells.element.nodes.indexOf(at)]!;
      if (this.#ofNodes.has(node)) continue;
      const spot = { position: pointOf(mesh, node), hats: [[this.#multiplier("node", node), 1] as const], size };
      const section = places.body.model.physics!.plane === "axisymmetric"
        ? 2 * Math.PI * Math.max(size, spot.position[0]!)
        : 1;
      this.#ofNodes.set(node, this.#add(spot, section * size ** (mesh.dimension - 1), [], [block, cell]));
    }
    return nodes.map((node) => this.#ofNodes.get(node)!);
  }

  /** The spots on the faces of a place, if it has any. */
  #onFaces({ sides }: Place, where: Term): number[] {
    const formulas = new Map<Term, ReturnType<typeof evaluator>>();
    return [...(sides && this.places.sides(sides)?.faces) ?? []].flatMap(([code, own]) => {
      const holds = formulas.get(own) ?? formulas.set(own, evaluator(apply("min", own, where))).get(own)!;
      const spots = this.#ofFaces.get(code) ?? this.#ofFaces.set(code, this.#onFace(code, "face")).get(code)!;
      return spots.length === 0 ? [-1] : spots.filter((spot) => holds(...this.spots[spot]!.position));
    });
  }

  #hold(support: Support): void {
    const [{ place }, { places, cloud }] = [support, this];
    const [nodes, condition] = [places.nodes(place), place.where ? places.body.tolerant(place.where) : ONE];
    if (!nodes) return;
    const onFaces = this.#onFaces(place, inTime(condition) ? ONE : condition);
    const own = onFaces.length === 0 && nodes.length > 1 && places === cloud.places ? new Set(cloud.hosts) : undefined;
    const spots = onFaces.length > 0
      ? onFaces.filter((spot) => spot >= 0)
      : this.#atNodes(nodes.filter((node) => own?.has(node) !== false));
    this.held.set(support, { spots, where: inTime(condition) ? condition : ONE });
  }

  #tie(span: Span, sides: readonly ReturnType<Places["side"]>[]): void {
    if (sides.includes(undefined)) return;
    const { mesh } = this.places.body;
    const [from, to] = sides.map((side) =>
      range(3).map((i) =>
        [...side!.nodes].reduce((low, node) => Math.min(low, mesh.coordinates[3 * node + i]!), Infinity)
      )
    );
    const spots = [...sides[0]!.faces.keys()].flatMap((code) =>
      this.#onFace(code, `tie ${span.start}`, to!.map((x, i) => x - from![i]!))
    );
    this.held.set(span, { spots, where: ONE });
  }

  /** Each spot is an item. */
  finish(zones: Zones): Points {
    return this.#list.finish(this.zones ? zones.list : zones.list.slice(0, 1), "sides");
  }

  /** The multipliers' functions, laid out as those of a cloud are. */
  hats(dimension: number): Lists & { table: Float64Array; offsets: Int32Array } {
    const [starts, nodes, offsets, table] = [[0], [], [], []] as [number[], number[], number[], number[]];
    for (const spot of this.spots) {
      const hats = spot.hats.toSorted((a, b) => a[0] - b[0]);
      starts.push(nodes.push(...hats.map(([multiplier]) => multiplier)));
      offsets.push(8 * table.length);
      for (let a = 0; a < hats.length; a += 2) {
        table.push(hats[a]![1], hats[a + 1]?.[1] ?? 0, ...Array<number>(2 * dimension).fill(0));
      }
    }
    return {
      starts: Int32Array.from(starts),
      nodes: Int32Array.from(nodes),
      offsets: Int32Array.from(offsets),
      table: Float64Array.from(table),
    };
  }
}
