/** Where the particles start, and which of them stand for a point of the body. */
import { evaluator, type ParticleSpec } from "../../language/mod.ts";
import { type Element, invert, range, shapes } from "../basis/elements.ts";
import { quadrature, type Sample } from "../basis/quadrature.ts";
import type { Body } from "../domain/body.ts";
import type { Zone, Zones } from "../domain/zones.ts";
import { cellCount } from "../mesh/mesh.ts";
import { linearOf } from "../meshless/clouds.ts";
import { mapper } from "../meshless/points.ts";
import { dot } from "../../runtime/topology/vectors.ts";

export const SEED = { volume: 3, spacing: 4, size: 5 } as const;

/** Cells of one zone, whose particles follow one another. */
export interface Group {
  readonly zone: Zone;
  /** They are elements, and their particles are Gauss points. */
  readonly isMeshed: boolean;
  readonly rule: readonly Sample[];
  readonly cells: Int32Array;
  readonly first: number;
  readonly count: number;
}

/** For each of its particles, or one for all: the index of its region, or −1. */
export function regionsOf({ zone: { region }, cells, rule, count }: Group): Float64Array {
  return region.length > 1
    ? new Float64Array(count).map((_, i) => region[cells[Math.floor(i / rule.length)]!]!)
    : region;
}

export type Sowing = Pick<ParticleSpec, "points" | "even"> & { readonly kind: string };

export function ruleOf(element: Element, { kind, points, even }: Sowing): Sample[] {
  const { simplex, dimension } = element;
  // A quadrilateral stands for its two triangles.
  if (kind === "otm") {
    return simplex || dimension === 1
      ? quadrature(element, 1)
      : [1, -1].map((side) => ({ at: [side / 3, -side / 3], weight: 2 }));
  }
  if (simplex) return quadrature(element, points < 3 ? points : 2 * points - dimension);
  return even ? quadrature(element, 1, points) : quadrature(element, 2 * points - 1);
}

/** The thickness, or the girth about the axis, at a point. */
export function sectionOf({ model: { physics } }: Body): (point: readonly number[]) => number {
  const section = evaluator(physics!.section);
  return (point) => physics!.plane === "axisymmetric" ? 2 * Math.PI * point[0]! : section(point[0], point[1], point[2]);
}

export class Seeds {
  readonly groups: Group[] = [];
  readonly count: number;
  /** With room for the markers, which whoever has them fills. */
  readonly table: Float64Array;
  /** For each zone, the first particle of each cell. */
  readonly #firsts = new Map<Zone, Int32Array>();

  /** `meshed` marks the cells of each block that are elements. */
  constructor(
    readonly body: Body,
    zones: Zones,
    spec: Sowing,
    meshed: readonly Uint8Array[] | undefined,
    markers: number,
  ) {
    const marks = zones.list.map((zone) => new Uint8Array(cellCount(zone)));
    meshed?.forEach((mask, b) =>
      mask.forEach((is, cell) => marks[zones.of[b]![cell]!]![zones.places![b]![cell]!] = is)
    );
    let count = 0;
    for (const isMeshed of [false, true]) {
      zones.list.forEach((zone, z) => {
        const rule = isMeshed ? quadrature(zone.element, 2 * zone.element.order) : ruleOf(zone.element, spec);
        const cells = Int32Array.from(marks[z]!.keys()).filter((cell) => marks[z]![cell] === +isMeshed);
        const firsts = this.#firsts.get(zone) ?? this.#firsts.set(zone, new Int32Array(cellCount(zone))).get(zone)!;
        cells.forEach((cell, i) => firsts[cell] = count + i * rule.length);
        if (cells.length > 0) {
          this.groups.push({ zone, isMeshed, rule, cells, first: count, count: cells.length * rule.length });
        }
        count += cells.length * rule.length;
      });
    }
    this.table = new Float64Array(SEED.size * ((this.count = count) + markers));
    for (const group of this.groups) this.#sow(group);
  }

  #sow({ zone, zone: { element, element: { simplex, dimension, order } }, rule, cells, first }: Group): void {
    const [{ table }, section, mappers] = [
      this,
      sectionOf(this.body),
      rule.map((sample) => mapper(this.body.mesh, element, sample)),
    ];
    cells.forEach((cell, i) => {
      const [start, spots] = [SEED.size * (first + i * rule.length), mappers.map((map) => map(zone, cell))];
      const spacing = (spots.reduce((sum, { measure }) =>
            sum + measure, 0) * (simplex ? [1, 1, 2, 6][dimension]! : 1)) ** (1 / dimension) / order;
      spots.forEach(({ position, measure }, p) => {
        const at = start + SEED.size * p;
        table[at] = position[0]!, table[at + 1] = position[1]!, table[at + 2] = position[2]!;
        table[at + SEED.volume] = measure * section(position), table[at + SEED.spacing] = spacing;
      });
    });
  }

  groupOf(particle: number): Group {
    return this.groups.findLast(({ first }) => first <= particle)!;
  }

  /** The particles of a cell. */
  inCell(zone: Zone, cell: number): number[] {
    const first = this.#firsts.get(zone)![cell]!;
    return range(this.groupOf(first).rule.length).map((p) => first + p);
  }

  positionOf(particle: number): number[] {
    return [...this.table.subarray(SEED.size * particle, SEED.size * particle + 3)];
  }

  /**
   * The weights of a cell's particles at a reference point. They fit a linear element to them if there are enough, which at a
   * particle gives its own value. Otherwise they take the nearest, and `isFitted` is false.
   */
  weightsAt(zone: Zone, cell: number, at: readonly number[]): { weights: number[]; isFitted: boolean } {
    const [{ rule }, linear] = [this.groupOf(this.#firsts.get(zone)![cell]!), linearOf(zone.element)];
    if (rule.length < linear.nodes.length) {
      const gaps = rule.map((own) => Math.hypot(...own.at.map((x, i) => x - at[i]!))),
        near = gaps.map((gap) => +(gap < Math.min(...gaps) + 1e-9));
      return { weights: near.map((is) => is / dot(near, near)), isFitted: false };
    }
    const rows = rule.map((own) => shapes(linear, own.at));
    const inverse = invert(
      rows[0]!.map((_, a) => rows[0]!.map((_, b) => rows.reduce((sum, row) => sum + row[a]! * row[b]!, 0))),
    );
    return { weights: rows.map((row) => dot(shapes(linear, at), inverse.map((own) => dot(own, row)))), isFitted: true };
  }

  /** For F-bar: the other triangle of a quadrilateral, or the one across a triangle's longest edge. A particle with none has itself. */
  partners(): Int32Array {
    const [partners, { coordinates: c }] = [new Int32Array(this.count).map((_, i) => i), this.body.mesh];
    for (const { zone: { element, nodes }, rule, cells, first } of this.groups) {
      const join = (a: number, b: number) => [partners[a], partners[b]] = [b, a];
      if (rule.length === 2) cells.forEach((_, i) => join(first + 2 * i, first + 2 * i + 1));
      if (!element.simplex) continue;
      const edges = Array.from(cells).flatMap((cell, i) =>
        element.edges.map((edge) =>
          edge.map((a) => nodes[cell * element.nodes.length + a]!).sort((a, b) => a - b) as [number, number]
        )
          .map(([a, b]) => ({
            particle: first + i,
            key: a * 2 ** 26 + b,
            length: Math.hypot(c[3 * a]! - c[3 * b]!, c[3 * a + 1]! - c[3 * b + 1]!),
          }))
      ).sort((a, b) => b.length - a.length || a.key - b.key);
      edges.forEach(({ particle, key }, i) => {
        const other = edges[i + 1];
        if (other?.key === key && partners[particle] === particle && partners[other.particle] === other.particle) {
          join(particle, other.particle);
        }
      });
    }
    return partners;
  }

  /** That of the particles' first mesh, unless the model gives another. */
  grid({ grid, elements }: ParticleSpec): { origin: number[]; spacing: number[] } {
    const { model, mesh: { dimension, coordinates } } = this.body;
    const mesh = [model.mesh!, ...model.otherMeshes].find(({ label }) => !elements || label !== elements.name)!;
    const own = mesh.kind === "grid" && !mesh.map && mesh.grading.every((ratio) => ratio === 1) ? mesh : undefined;
    const { count, zone } = this.groups[0]!, length = Math.min(count, 999);
    const sizes = Float64Array.from(
      { length },
      (_, i) => this.table[SEED.size * Math.floor(i * count / length) + SEED.spacing]!,
    ).sort();
    const lowest = (axis: number) =>
      zone.nodes.reduce((low, node) => Math.min(low, coordinates[3 * node + axis]!), Infinity);
    return {
      origin: range(dimension).map((i) => grid.origin?.[i] ?? own?.origin[i] ?? lowest(i)),
      spacing: range(dimension).map((i) =>
        grid.spacing ?? (own ? own.size[i]! / own.cells[i]! : sizes[length >> 1]! * zone.element.order)
      ),
    };
  }
}
