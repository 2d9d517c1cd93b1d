/** The shapes of rigid blocks: each connected piece of a `rigid` material. */
import { evaluator } from "../../language/mod.ts";
import { dot } from "../../runtime/topology/vectors.ts";
import { invert, range } from "../basis/elements.ts";
import { faceQuadrature } from "../basis/quadrature.ts";
import type { Build } from "../conditions/build.ts";
import { Partition } from "../domain/numbering.ts";
import type { Zone } from "../domain/zones.ts";
import { faceOf, Faces } from "../mesh/faces.ts";
import { cellCount, nodesOf } from "../mesh/mesh.ts";
import { mapper } from "../meshless/points.ts";
import { SEED, type Seeds } from "../particles/seeds.ts";

/** Each particle is tested against each block. */
const MOST_BLOCKS = 256;

type Point = readonly number[];

/** Places count from its centre of mass, and have three components. */
export interface Shape {
  readonly particles: readonly number[];
  readonly mass: number;
  readonly centre: Point;
  /** The inverse of its inertia. In 2-D it turns about z alone. */
  readonly agility: readonly Point[];
  readonly radius: number;
  readonly friction: number;
  /** Each with a normal that points out of it, and its distance from the centre. */
  readonly planes: readonly Point[];
  /** The centres of its outer faces, at which it touches other things. Each has a particle of its cell. */
  readonly skin: readonly { readonly arm: Point; readonly particle: number }[];
}

function shapeOf(
  { places, physics: { dimension: d }, report, tolerance }: Build,
  seeds: Seeds,
  zone: Zone,
  cells: number[],
): Shape {
  const [{ mesh }, { element }, density] = [places!.body, zone, evaluator(zone.medium.density)];
  const particles = cells.flatMap((cell) => seeds.inCell(zone, cell)),
    points = particles.map((id) => seeds.positionOf(id));
  const masses = particles.map((id, i) => density(...points[i]!) * seeds.table[SEED.size * id + SEED.volume]!);
  const sumOf = (valueOf: (i: number) => number) => masses.reduce((sum, own, i) => sum + own * valueOf(i), 0);
  const mass = sumOf(() => 1), centre = range(3).map((axis) => sumOf((i) => points[i]![axis]!) / mass);
  const armOf = (point: Point) => centre.map((x, axis) => (point[axis] ?? 0) - x), arms = points.map(armOf);
  // A particle stands for a small cube, which has an inertia of its own.
  const own = sumOf((i) => (seeds.table[SEED.size * particles[i]! + SEED.spacing]! * element.order) ** 2 / 6) /
    (particles.length / cells.length) ** (2 / d);
  const inertia = range(3).map((a) =>
    range(3).map((b) =>
      sumOf((i) => +(a === b) * dot(arms[i]!, arms[i]!) - arms[i]![a]! * arms[i]![b]!) + +(a === b) * own
    )
  );
  const block = { element, nodes: Int32Array.from(cells.flatMap((cell) => [...nodesOf(zone, cell)])) };
  const faces = new Faces({ ...mesh, blocks: [block] }).outer.map(faceOf).map(({ cell, face }) => {
    const { position, normal } = mapper(mesh, element, faceQuadrature(element, face, 0)[0]!)(block, cell);
    return {
      arm: armOf(position),
      normal: range(3).map((i) => normal[i] ?? 0),
      particle: seeds.inCell(zone, cells[cell]!)[0]!,
    };
  });
  const planes = [
    ...new Map(faces.map(({ normal, arm }) => [
      normal.map((own) => Math.round(1e6 * own) + 0).join(),
      [...normal, dot(normal, arm)],
    ])).values(),
  ];
  const bent = faces.find(({ arm }) => planes.some((plane) => dot(arm, plane) > plane[3]! + 1e3 * tolerance));
  if (bent) {
    const message = `the rigid block at ${places!.body.describe(centre)} is not convex`;
    report.error(
      "unsupported",
      zone.material!.span,
      message,
      "make it of convex blocks, or of a stiff elastic material",
    );
  }
  const radius = faces.reduce((most, { arm }) => Math.max(most, Math.hypot(...arm)), 0) +
    seeds.table[SEED.size * particles[0]! + SEED.spacing]! * 2;
  return {
    ...{ particles, mass, centre, planes, radius, skin: faces },
    agility: d === 3
      ? invert(inertia)
      : range(3).map((a) => range(3).map((b) => a === 2 && b === 2 ? 1 / inertia[2]![2]! : 0)),
    friction: Math.tan(evaluator(zone.law!.constants.friction!)(...centre)),
  };
}

export function shapesOf(build: Build, seeds: Seeds): Shape[] {
  const pieces = seeds.groups.filter(({ zone }) => zone.law!.name === "rigid").flatMap(({ zone }) => {
    const [joined, size] = [new Partition(build.coordinates.length / 3), zone.element.nodes.length];
    zone.nodes.forEach((node, i) => joined.join(node, zone.nodes[i - i % size]!));
    return [...Map.groupBy(range(cellCount(zone)), (cell) => joined.root(zone.nodes[cell * size]!)).values()].map((
      cells,
    ) => ({ zone, cells }));
  });
  if (pieces.length <= MOST_BLOCKS) return pieces.map(({ zone, cells }) => shapeOf(build, seeds, zone, cells));
  const message = `there are ${pieces.length} rigid blocks, and a model may have ${MOST_BLOCKS}`;
  return build.report.error("limit", pieces[0]!.zone.material!.span, message, "use fewer, or `method dem`") ?? [];
}
