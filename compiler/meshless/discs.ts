/** The quadrature of MLPG: on each node's disc, cut exactly at the outline. */
import { range } from "../basis/elements.ts";
import { gauss, type Sample } from "../basis/quadrature.ts";
import type { Zones } from "../domain/zones.ts";
import type { Bumps } from "./clouds.ts";
import { PointList, type Points } from "./points.ts";
import { type Cell, crossings, type Edge, type Region } from "./region.ts";

/** A point of the unit disc, with the weights of the test function and of its slope outwards. */
type Polar = readonly [radius: number, angle: number, value: number, slope: number];

const QUARTERS = range(5).map((i) => i * Math.PI / 2);
/** Gauss points along the radius and around, on each piece: for the test function 1, and for the spline. */
const RULES = { flat: [gauss(3), gauss(4)], spline: [gauss(6), gauss(6)] } as const;

function inside(isFlat: boolean, radius: number, angle: number, area: number): Polar {
  return isFlat
    ? [radius, angle, area, 0]
    : [radius, angle, area * (1 - radius) ** 3 * (1 + 3 * radius), -12 * area * radius * (1 - radius) ** 2];
}

/** Peirce's rule (1957), with six rings of twelve points. */
export function peirce(): Polar[] {
  return gauss(6).flatMap(([share, weight]) =>
    range(12).map((j) => inside(false, Math.sqrt(share), (j + 0.5) * Math.PI / 6, weight * Math.PI / 12))
  );
}

/** How far a ray from the centre goes to the line of an edge, and the share of the edge at which it meets that. */
function hit([ax, ay, bx, by]: Edge, angle: number): [distance: number, share: number] {
  const [x, y] = [Math.cos(angle), Math.sin(angle)], across = x * (by - ay) - y * (bx - ax);
  return [(ax * by - ay * bx) / across, (ax * y - ay * x) / across];
}

/** The edges are those of the unit disc. Between two angles at which nothing begins or ends, all rays meet the same ones. */
function polarRule(isFlat: boolean, edges: readonly Edge[], holds: (x: number, y: number) => boolean): Polar[] {
  const turn = ([ax, ay, bx, by]: Edge, share: number) =>
    (Math.atan2(ay + share * (by - ay), ax + share * (bx - ax)) + 2 * Math.PI) % (2 * Math.PI);
  const breaks = edges.flatMap((edge) =>
    crossings(edge, 0, 0, 1).map((share) => turn(edge, Math.max(0, Math.min(1, share))))
  );
  const angles = [...QUARTERS, ...breaks].sort((a, b) => a - b);
  const [along, around] = RULES[isFlat ? "flat" : "spline"];
  return angles.slice(1).flatMap((to, i) => {
    const [from, middle] = [angles[i]!, (angles[i]! + to) / 2];
    if (to - from < 1e-7) return [];
    const met = edges.map((edge) => ({ edge, at: hit(edge, middle) })).filter(({ at: [distance, share] }) =>
      distance > 1e-7 && distance < 1 && share >= 0 && share < 1
    )
      .sort((a, b) => a.at[0] - b.at[0]);
    const ends = (angle: number) => [0, ...met.map(({ edge }) => hit(edge, angle)[0]), 1];
    return range(met.length + 1).flatMap((part) => {
      const halfway = (ends(middle)[part]! + ends(middle)[part + 1]!) / 2;
      return !holds(halfway * Math.cos(middle), halfway * Math.sin(middle)) ? [] : around.flatMap(([share, weight]) => {
        const [angle, width] = [from + share * (to - from), weight * (to - from)];
        const [near, far] = ends(angle).slice(part) as [number, number];
        const rim: Polar[] = isFlat && part === met.length ? [[1, angle, 0, -width]] : [];
        return along.map(([s, w]) =>
          inside(isFlat, near + s * (far - near), angle, w * (far - near) * (near + s * (far - near)) * width)
        ).concat(rim);
      });
    });
  });
}

export interface Choice {
  /** The cells that count; all by default. */
  readonly counts?: (cell: Cell) => boolean;
  /** Only the points at which the test function has a slope. */
  readonly sloping?: boolean;
  /** The nodes that have discs; all by default. */
  readonly tests?: (node: number) => boolean;
}

/** Whole discs in one material share their rows. */
export function discsOf(region: Region, zones: Zones, bumps: Bumps, { counts, sloping, tests }: Choice = {}): Points {
  const [isFlat, list, nodes, reaches] = [bumps.weight === "flat", new PointList(), [] as number[], [] as number[]];
  const whole = isFlat ? polarRule(true, [], () => true) : peirce();
  const zoneOf = (own: Cell | undefined) => own && counts?.(own) !== false ? zones.of[own[0]]![own[1]]! : -1;
  const varies = zones.list.some((zone) =>
    [zone.massDamping, zone.stiffnessDamping, zone.perfusion, zone.blood].some((own) => (own?.length ?? 1) > 1)
  );
  const shared = new Map<number, ReturnType<typeof write>>();
  function write(rule: readonly Polar[], cellAt: (x: number, y: number) => Cell | undefined) {
    let [from, reach] = [list.rows, 0];
    for (const [radius, angle, value, slope] of rule) {
      const [x, y] = [Math.cos(angle), Math.sin(angle)], cell = cellAt(radius * x, radius * y);
      if (zoneOf(cell) < 0 || (sloping && slope === 0)) continue;
      list.add(
        [radius * x, radius * y],
        value,
        [slope * x, slope * y],
        zoneOf(cell),
        zones.places![cell![0]]![cell![1]]!,
      );
      reach = Math.max(reach, radius);
    }
    return { from, to: list.rows, reach };
  }
  for (let node = 0; node < bumps.points.length / 3; node++) {
    if (tests?.(node) === false) continue;
    const [x, y, radius] = [bumps.points[3 * node]!, bumps.points[3 * node + 1]!, bumps.radii[3 * node]!];
    const near: Cell[] = counts || zones.list.length > 1 ? region.cellsNear(x, y, radius) : [[0, 0]];
    const zone = varies || near.some((cell) => zoneOf(cell) !== zoneOf(near[0])) ? undefined : zoneOf(near[0]);
    if (zone === -1) continue;
    const edges = region.edgesIn(x, y, radius).map((edge) =>
      edge.map((at, i) => (at - (i % 2 ? y : x)) / radius) as unknown as Edge
    );
    const located = (dx: number, dy: number) => region.cellAt(x + radius * dx, y + radius * dy);
    const cellAt = zone === undefined ? located : () => near[0];
    const { from, to, reach } = edges.length > 0
      ? write(polarRule(isFlat, edges, (dx, dy) => located(dx, dy) !== undefined), cellAt)
      : zone === undefined
      ? write(whole, cellAt)
      : shared.get(zone) ?? shared.set(zone, write(whole, cellAt)).get(zone)!;
    if (to > from) list.close(from, to), nodes.push(node), reaches.push(reach);
  }
  return {
    ...list.finish(zones.list, "cells"),
    discs: { bumps, nodes: Int32Array.from(nodes), reach: Float64Array.from(reaches) },
  };
}

/** A rule along a straight face, on each of the pieces into which the rims of discs cut it. `ends` are its samples at both ends. */
export function cutRule(
  { bins, points, radii }: Bumps,
  edge: Edge,
  [first, last]: readonly Sample[],
  parts: number,
): Sample[] {
  const [x, y] = [(edge[0] + edge[2]) / 2, (edge[1] + edge[3]) / 2];
  const met = bins.around(x, y, Math.hypot(edge[0] - x, edge[1] - y)).flatMap((node) =>
    crossings(edge, points[3 * node]!, points[3 * node + 1]!, radii[3 * node]!)
  );
  const ends = [...range(parts + 1).map((i) => i / parts), ...met.filter((share) => share > 0 && share < 1)].sort((
    a,
    b,
  ) => a - b);
  return ends.slice(1).flatMap((to, i) =>
    to - ends[i]! < 1e-9 ? [] : RULES.flat[parts > 1 ? 0 : 1].map(([s, weight]) => ({
      at: first!.at.map((start, axis) => start + (last!.at[axis]! - start) * (ends[i]! + s * (to - ends[i]!))),
      weight: weight * (to - ends[i]!) * (first!.weight + last!.weight),
      normal: first!.normal,
    }))
  );
}
