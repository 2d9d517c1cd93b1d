/** Quality triangles in a polygon, by Delaunay refinement (Ruppert, 1995). Each round adds many points at once. */
import Delaunator from "delaunator";
import { evaluator, type PolygonMesh, type Span } from "../../language/mod.ts";
import { ELEMENTS, range } from "../basis/elements.ts";
import type { Mesh } from "./mesh.ts";
import {
  checkedSpacing,
  discretise,
  distance,
  GeometryError,
  MOST_POINTS,
  type Segment,
  turn,
  type Xy,
} from "./outline.ts";

/** The largest circumradius, over the spacing and over the shortest edge. The second keeps angles above 25°. */
const [BY_SPACING, BY_EDGE] = [0.75, 1 / (2 * Math.sin(25 * Math.PI / 180))];
const MOST_ROUNDS = 400;

const next = (half: number) => half % 3 === 2 ? half - 2 : half + 1;
const edgeKey = (a: number, b: number) => Math.min(a, b) * 2 ** 26 + Math.max(a, b);

function circumcentre(p: Xy, q: Xy, r: Xy): Xy {
  const [b, c, scale] = [distance(p, q) ** 2, distance(p, r) ** 2, 2 * turn(p, q, r)];
  return [
    p[0] + (b * (r[1] - p[1]) - c * (q[1] - p[1])) / scale,
    p[1] + (c * (q[0] - p[0]) - b * (r[0] - p[0])) / scale,
  ];
}

class Refinement {
  readonly points: Xy[];
  readonly segments = new Map<number, Segment>();
  /** The corners of the triangles in the body, anticlockwise. */
  triangles: number[][] = [];
  /** For each point of the boundary, the corners of the polygon at the ends of its curves. */
  readonly #ends = new Map<number, Xy[]>();

  constructor(spec: PolygonMesh, readonly spacing: (point: Xy) => number) {
    const { points, segments } = discretise(spec, spacing);
    this.points = points;
    segments.forEach((segment) => this.#add(segment));
    // A frame far outside keeps the slivers of a convex hull away from the body.
    const reach = 4 * points.reduce((most, point) => Math.max(most, distance(point, points[0]!)), 0);
    for (const [x, y] of [[1, 0], [0, 1], [-1, 0], [0, -1]] as const) {
      points.push([points[0]![0] + reach * x, points[0]![1] + reach * y]);
    }
  }

  #add(segment: Segment): void {
    this.segments.set(edgeKey(segment.a, segment.b), segment);
    if (segment.from > 0) this.#ends.set(segment.a, [segment.curve.at(0), segment.curve.at(1)]);
  }

  /** Next to a corner a segment is cut at a power of two, so that the two sides of a sharp corner stop chasing each other. */
  #split(segment: Segment): void {
    const { a, b, from, to, curve } = segment;
    const length = distance(this.points[a]!, this.points[b]!);
    const shell = 2 ** Math.round(Math.log2(length / 2)) / length;
    const share = from + (to - from) * ((from === 0) === (to === 1) ? 0.5 : from === 0 ? shell : 1 - shell);
    const middle = this.points.push(curve.at(share)) - 1;
    this.segments.delete(edgeKey(a, b));
    this.#add({ ...segment, b: middle, to: share });
    this.#add({ ...segment, a: middle, from: share });
  }

  #encroaches(point: Xy, { a, b }: Segment): boolean {
    const [p, q] = [this.points[a]!, this.points[b]!];
    return distance(p, point) ** 2 + distance(q, point) ** 2 < (1 - 1e-9) * distance(p, q) ** 2;
  }

  /** Whether an edge spans a corner of the polygon that is sharper than 60°, where no refinement can help. */
  #spansSharpCorner(a: number, b: number): boolean {
    const [p, q] = [this.points[a]!, this.points[b]!];
    const [own, other] = [this.#ends.get(a) ?? [], this.#ends.get(b) ?? []];
    const shared = own.filter((end) => other.some((corner) => distance(end, corner) < 1e-6 * distance(p, q)));
    return shared.length === 1 && distance(p, q) < Math.max(distance(p, shared[0]!), distance(q, shared[0]!));
  }

  /** Which triangles are in the body: those an odd number of segments in from the frame. */
  #inside(corners: Uint32Array, twins: Int32Array, walls: (Segment | undefined)[]): Int8Array {
    const sides = new Int8Array(corners.length / 3).fill(-1);
    const stack = [Math.floor(twins.indexOf(-1) / 3)];
    sides[stack[0]!] = 0;
    for (let t; (t = stack.pop()) !== undefined;) {
      for (let half = 3 * t; half < 3 * t + 3; half++) {
        const other = Math.floor(twins[half]! / 3);
        if (sides[other] !== -1) continue;
        sides[other] = sides[t]! ^ +Boolean(walls[half]);
        stack.push(other);
      }
    }
    return sides;
  }

  /** One round. Returns whether it added any point. */
  refine(): boolean {
    const { points } = this;
    const { triangles: corners, halfedges: twins } = Delaunator.from(points);
    const walls = Array.from(corners, (a, half) => this.segments.get(edgeKey(a, corners[next(half)]!)));
    const doomed = new Set(this.segments.values()).difference(new Set(walls)) as Set<Segment>;
    const before = points.length;
    const sides = doomed.size === 0 ? this.#inside(corners, twins, walls) : [];
    const inside = Array.from(sides, (_, t) => t).filter((t) => sides[t] === 1);
    this.triangles = inside.map((t) => [corners[3 * t]!, corners[3 * t + 2]!, corners[3 * t + 1]!]);
    walls.forEach((wall, half) => {
      if (wall && sides[Math.floor(half / 3)] === 1 && this.#encroaches(points[corners[next(next(half))]!]!, wall)) {
        doomed.add(wall);
      }
    });

    const circles = new Map((doomed.size > 0 ? [] : inside).map((t, i) => {
      const own = this.triangles[i]!;
      const [p, q, r] = own.map((corner) => points[corner]!) as [Xy, Xy, Xy];
      const centre = circumcentre(p, q, r);
      const [radius, lengths] = [distance(centre, p), [distance(p, q), distance(q, r), distance(r, p)]];
      const short = lengths.indexOf(Math.min(...lengths));
      const isSkinny = radius > BY_EDGE * lengths[short]! &&
        !this.#spansSharpCorner(own[short]!, own[(short + 1) % 3]!);
      return [t, {
        centre,
        radius,
        isBad: isSkinny || radius > BY_SPACING * this.spacing([(p[0] + q[0] + r[0]) / 3, (p[1] + q[1] + r[1]) / 3]),
      }];
    }));
    // A new point destroys the triangles whose circles hold it. Points that destroy none in common do not meet.
    const taken = new Set<number>();
    for (
      const [start, { centre }] of [...circles].filter(([, circle]) => circle.isBad).sort(([, a], [, b]) =>
        b.radius - a.radius
      )
    ) {
      const [cavity, hit] = [new Set([start]), [] as Segment[]];
      for (const t of cavity) {
        if (taken.has(t)) break;
        for (let half = 3 * t; half < 3 * t + 3; half++) {
          const [wall, other] = [walls[half], Math.floor(twins[half]! / 3)];
          if (wall && this.#encroaches(centre, wall)) hit.push(wall);
          if (!wall && distance(centre, circles.get(other)!.centre) < (1 + 1e-9) * circles.get(other)!.radius) {
            cavity.add(other);
          }
        }
      }
      if ([...cavity].some((t) => taken.has(t))) continue;
      cavity.forEach((t) => taken.add(t));
      hit.forEach((wall) => doomed.add(wall));
      if (hit.length === 0) points.push(centre);
    }
    doomed.forEach((segment) => this.#split(segment));
    return points.length > before;
  }

  /** Moves each inner point to the centre of its neighbours, if that improves its worst triangle. */
  smooth(): void {
    const { points } = this;
    const fans = points.map((): [number, number][] => []);
    for (const own of this.triangles) {
      own.forEach((corner, i) => fans[corner]!.push([own[(i + 1) % 3]!, own[(i + 2) % 3]!]));
    }
    for (const { a } of this.segments.values()) fans[a] = [];
    const quality = (p: Xy, q: Xy, r: Xy) =>
      turn(p, q, r) / (distance(p, q) ** 2 + distance(q, r) ** 2 + distance(r, p) ** 2);
    for (let pass = 0; pass < 3; pass++) {
      fans.forEach((fan, i) => {
        const worst = (p: Xy) => Math.min(...fan.map(([b, c]) => quality(p, points[b]!, points[c]!)));
        const [x, y] = [0, 1].map((axis) => fan.reduce((sum, [b]) => sum + points[b]![axis]!, 0) / fan.length);
        if (worst([x!, y!]) > worst(points[i]!)) points[i] = [x!, y!];
      });
    }
  }
}

/** The boxes along each axis in which the spacing is sampled. */
const SAMPLES = 16;

/** About the least number of nodes: from the boxes that lie in the body, each at the widest spacing of its corners. */
function leastNodes({ outlines }: PolygonMesh, spacing: (x: number, y: number) => number): number {
  const loops = outlines.map(({ points }) => points as Xy[]);
  const [[left, width], [bottom, height]] = [0, 1].map((axis) => {
    const [low, high] = [Math.min, Math.max].map((pick) => loops[0]!.map((p) => p[axis]!).reduce((a, b) => pick(a, b)));
    return [low!, (high! - low!) / (SAMPLES + 1)] as Xy;
  }) as [Xy, Xy];
  const crosses = (x: number, y: number, p: Xy, q: Xy) =>
    p[1] > y !== q[1] > y && x < p[0] + (y - p[1]) * (q[0] - p[0]) / (q[1] - p[1]);
  const samples = range(SAMPLES + 1).map((i) =>
    range(SAMPLES + 1).map((j) => {
      const [x, y] = [left + (i + 0.5) * width, bottom + (j + 0.5) * height];
      const crossed = loops.flatMap((loop) => loop.filter((p, k) => crosses(x, y, p, loop[(k + 1) % loop.length]!)));
      const value = crossed.length % 2 === 1 ? spacing(x, y) : NaN;
      return value > 0 ? value : Infinity;
    })
  );
  const widest = (i: number, j: number) => Math.max(...samples.slice(i, i + 2).flatMap((row) => row.slice(j, j + 2)));
  return range(SAMPLES ** 2).reduce(
    (sum, box) => sum + width * height / widest(box % SAMPLES, box / SAMPLES | 0) ** 2,
    0,
  );
}

function tooFine(span: Span): GeometryError {
  const message = `this needs more than ${MOST_POINTS.toLocaleString("en-US")} nodes`;
  return new GeometryError(span, message, "make `spacing` larger, or mesh it with Gmsh", "limit");
}

/** Throws a `GeometryError` for a polygon that cannot be meshed. */
export function generatePolygon(spec: PolygonMesh & { span: Span }): Mesh {
  const spacing = evaluator(spec.spacing);
  // The margin is for curved sides, and for what lies between the samples.
  if (leastNodes(spec, spacing) > 2 * MOST_POINTS) throw tooFine(spec.span);
  const refinement = new Refinement(spec, checkedSpacing(spacing, spec.span));
  const { points, segments } = refinement;
  const outer = spec.outlines[0]!.points as Xy[];
  const area = Math.abs(outer.reduce((sum, p, i) => sum + turn(outer[0]!, p, outer[(i + 1) % outer.length]!), 0)) / 2;
  for (let round = 0; refinement.refine(); round++) {
    if (round > MOST_ROUNDS || Math.max(points.length, area / (spec.spacing.value ?? Infinity) ** 2) > MOST_POINTS) {
      throw tooFine(spec.span);
    }
  }
  refinement.smooth();

  const element = ELEMENTS.get(spec.element)!;
  const middles = new Map<number, number>();
  const middleOf = (a: number, b: number) => {
    const [key, p, q] = [edgeKey(a, b), points[a]!, points[b]!];
    const wall = segments.get(key);
    if (!middles.has(key)) {
      middles.set(
        key,
        points.push(wall?.curve.at((wall.from + wall.to) / 2) ?? [(p[0] + q[0]) / 2, (p[1] + q[1]) / 2]) - 1,
      );
    }
    return middles.get(key)!;
  };
  const cells = refinement.triangles.flatMap((own) =>
    element.order === 1 ? own : [...own, ...own.map((a, i) => middleOf(a, own[(i + 1) % 3]!))]
  );
  // Numbering the nodes as the cells meet them keeps neighbours near in memory, and leaves out the frame.
  const numbers = new Map([...new Set(cells)].map((point, i) => [point, i]));
  const sides = Map.groupBy(segments.values(), (segment) => segment.curve.side);
  return {
    dimension: 2,
    coordinates: Float64Array.from([...numbers.keys()].flatMap((point) => [...points[point]!, 0])),
    blocks: [{ element, nodes: Int32Array.from(cells, (point) => numbers.get(point)!) }],
    groups: [...sides].map(([name, own]) => ({
      name,
      faces: own.map(({ a, b }) => [numbers.get(a)!, numbers.get(b)!]),
    })),
  };
}
