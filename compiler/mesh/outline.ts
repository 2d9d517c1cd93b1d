/** The boundary of a polygon mesh: its curves, cut into segments. */
import { brief, type PolygonMesh, type Span } from "../../language/mod.ts";
import { describePoint } from "./mend.ts";

export type Xy = readonly [x: number, y: number];

/** An edge of an outline, straight or bent. */
export interface Curve {
  readonly side: string;
  readonly outline: number;
  readonly span: Span;
  /** The point at a share of the way along it. */
  at(share: number): Xy;
}

/** A piece of a curve, between the points `a` and `b`. */
export interface Segment {
  readonly curve: Curve;
  readonly a: number;
  readonly b: number;
  readonly from: number;
  readonly to: number;
}

/** A polygon that cannot be meshed. */
export class GeometryError extends Error {
  constructor(
    readonly span: Span,
    message: string,
    readonly cure: string,
    readonly code: "mesh" | "range" | "limit" = "mesh",
  ) {
    super(message);
  }
}

export const MOST_POINTS = 2_000_000;
/** The most that one segment of an arc may turn, in radians. */
const WIDEST_TURN = Math.PI / 8;

export function distance(p: Xy, q: Xy): number {
  return Math.hypot(p[0] - q[0], p[1] - q[1]);
}

/** Twice the area of a triangle; positive if its corners run anticlockwise. */
export function turn(p: Xy, q: Xy, r: Xy): number {
  return (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0]);
}

function curveOf(spec: PolygonMesh, outline: number, edge: number): Curve & { sweep: number } {
  const { points, sides, span } = spec.outlines[outline]!;
  const [p, q, side] = [points[edge] as Xy, points[(edge + 1) % points.length] as Xy, sides[edge]!];
  if (distance(p, q) === 0) {
    throw new GeometryError(span, `the point ${describePoint(p)} is given twice in a row`, "remove one");
  }
  const arc = spec.arcs.find((a) => a.side.name === side && (a.outline ?? span) === span);
  if (!arc) return { side, outline, span, sweep: 0, at: (s) => [p[0] + s * (q[0] - p[0]), p[1] + s * (q[1] - p[1])] };
  const [cx, cy] = arc.centre as Xy;
  const [rx, ry] = (arc.radii ?? [0, 0].map(() => distance(p, [cx, cy]))) as Xy;
  const [start, end] = [p, q].map(([x, y]) => {
    const reach = Math.hypot((x - cx) / rx, (y - cy) / ry);
    if (!(Math.abs(reach - 1) < 1e-3)) {
      throw new GeometryError(
        arc.side.span,
        `the point ${describePoint([x, y])} is not on this arc`,
        "check its `centre` and `radii`",
      );
    }
    return { reach, angle: Math.atan2((y - cy) / ry, (x - cx) / rx) };
  });
  const sweep = Math.atan2(Math.sin(end!.angle - start!.angle), Math.cos(end!.angle - start!.angle));
  if (Math.abs(sweep) > Math.PI - 1e-6) {
    throw new GeometryError(
      arc.side.span,
      "half a turn could bend either way",
      "add a point on the arc between the two",
    );
  }
  const at = (s: number): Xy => {
    const [reach, angle] = [start!.reach + s * (end!.reach - start!.reach), start!.angle + s * sweep];
    return s === 0 ? p : [cx + rx * reach * Math.cos(angle), cy + ry * reach * Math.sin(angle)];
  };
  return { side, outline, span, sweep: Math.abs(sweep), at };
}

/** The shares of a curve at which its segments start, so that each is about as long as the spacing there. */
function divide(curve: Curve & { sweep: number }, spacing: (point: Xy) => number): number[] {
  const walk = [0];
  for (let share = 0; share < 1;) {
    const here = curve.at(share);
    const speed = distance(here, curve.at(share + 1e-6)) / 1e-6;
    walk.push(share += Math.min(spacing(here) / speed, WIDEST_TURN / curve.sweep, 1) / 16);
    if (walk.length > MOST_POINTS) {
      throw new GeometryError(
        curve.span,
        `the spacing is too fine near ${describePoint(here)}`,
        "make it larger",
        "limit",
      );
    }
  }
  const steps = walk.length - 1 - (walk.at(-1)! - 1) / (walk.at(-1)! - walk.at(-2)!);
  const count = Math.max(1, Math.ceil(steps / 16 - 0.2));
  return Array.from({ length: count }, (_, i) => {
    const [at, whole] = [i * steps / count, Math.floor(i * steps / count)];
    return walk[whole]! + (at - whole) * (walk[whole + 1]! - walk[whole]!);
  });
}

function checkSimple(points: readonly Xy[], segments: readonly Segment[]): void {
  const boxed = segments.map((segment) => {
    const [p, q] = [points[segment.a]!, points[segment.b]!];
    return { segment, p, q, left: Math.min(p[0], q[0]), right: Math.max(p[0], q[0]), slack: 1e-9 * distance(p, q) };
  }).sort((a, b) => a.left - b.left);
  const touches = (s: typeof boxed[number], r: Xy) =>
    r !== s.p && r !== s.q && distance(s.p, r) + distance(r, s.q) - distance(s.p, s.q) < 1e-3 * s.slack;
  const straddles = (s: typeof boxed[number], t: typeof s) => {
    const [first, second] = [turn(s.p, s.q, t.p), turn(s.p, s.q, t.q)];
    return first * second < 0 && Math.min(Math.abs(first), Math.abs(second)) > s.slack * distance(t.p, t.q);
  };
  boxed.forEach((s, i) => {
    for (let j = i + 1, t; (t = boxed[j]) && t.left <= s.right + s.slack; j++) {
      if (
        (straddles(s, t) && straddles(t, s)) || touches(s, t.p) || touches(s, t.q) || touches(t, s.p) || touches(t, s.q)
      ) {
        throw new GeometryError(
          t.segment.curve.span,
          `edges cross or touch near ${describePoint(t.p)}`,
          "give the corners in order, and keep holes apart and inside",
        );
      }
    }
  });
  for (
    const own of boxed.filter(({ segment }, i) =>
      boxed.findIndex((other) => other.segment.curve.outline === segment.curve.outline) === i
    )
  ) {
    const { outline, span } = own.segment.curve;
    const around = new Set<number>();
    for (const { segment: { curve }, p, q } of boxed) {
      const crosses = curve.outline !== outline && (p[1] > own.p[1]) !== (q[1] > own.p[1]) &&
        (turn(p, q, own.p) > 0) === (q[1] > p[1]);
      if (crosses && !around.delete(curve.outline)) around.add(curve.outline);
    }
    if (outline > 0 && [...around].join() !== "0") {
      throw new GeometryError(span, "this hole is not inside the body", "move it, or remove it");
    }
  }
}

/** The spacing as a function that is checked wherever it is asked. */
export function checkedSpacing(formula: (x: number, y: number) => number, span: Span): (point: Xy) => number {
  return (point) => {
    const value = formula(...point);
    if (value > 0) return value;
    throw new GeometryError(
      span,
      `\`spacing\` is ${brief(value)} at ${describePoint(point)}`,
      "keep it above 0 everywhere",
      "range",
    );
  };
}

export function discretise(spec: PolygonMesh, spacing: (point: Xy) => number): { points: Xy[]; segments: Segment[] } {
  const [points, segments] = [[] as Xy[], [] as Segment[]];
  spec.outlines.forEach(({ sides }, outline) => {
    const first = points.length;
    sides.forEach((_, edge) => {
      const curve = curveOf(spec, outline, edge);
      divide(curve, spacing).forEach((from, i, shares) => {
        const isLast = edge === sides.length - 1 && i === shares.length - 1;
        segments.push({ curve, a: points.length, b: isLast ? first : points.length + 1, from, to: shares[i + 1] ?? 1 });
        points.push(curve.at(from));
      });
    });
  });
  checkSimple(points, segments);
  return { points, segments };
}
