/** The triangles that show particles: a small square or cube for each, which moves with it. */
import { range } from "../../compiler/basis/elements.ts";
import { SEED } from "../../compiler/particles/seeds.ts";
import { type Plan, shownOf } from "../../runtime/plan.ts";
import type { Surface } from "./surface.ts";

/** Corners count their axes in bits. */
const SQUARE = [0, 1, 3, 0, 3, 2];
const CUBE = [[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6], [0, 2, 6, 4], [1, 3, 7, 5]].flatMap((
  [a, b, c, d],
) => [a!, b!, c!, a!, c!, d!]);

/** If there are too many, it draws a seeded sample of them, larger. `size` is the diagonal of the body's box. */
export function tilesOf(
  plan: Omit<Plan, "program">,
  mostTriangles: number,
  centre: readonly number[],
  size: number,
): Omit<Surface, "size"> {
  const { dimension, coordinates } = plan;
  const [{ seeds, count, batches, isOwnSize }, shape, corners] = [
    shownOf(plan)!,
    dimension === 3 ? CUBE : SQUARE,
    dimension === 3 ? 8 : 4,
  ];
  const share = Math.min(1, mostTriangles / 4 / (shape.length / 3) / count);
  const shown = batches.flatMap(({ first, count }, block) =>
    range(count).filter((cell) => (first + cell) * 0.6180339887 % 1 < share).map((cell) => ({
      particle: first + cell,
      block,
      cell,
    }))
  );
  const perCell = isOwnSize ? 1 : Math.max(1, count / (coordinates.length / 3));
  const vertices = Float32Array.from(shown.flatMap(({ particle }) => {
    const [at, half] = [
      SEED.size * particle,
      0.45 * seeds[SEED.size * particle + SEED.spacing]! / (perCell * share) ** (1 / dimension),
    ];
    return range(corners).flatMap((corner) =>
      range(3).map((axis) => {
        const side = 2 * (corner >> axis & 1) - 1;
        return axis < dimension
          ? (seeds[at + axis]! + side * half - centre[axis]!) / size
          : axis === 1
          ? 0.03 * side
          : 0;
      })
    );
  }));
  const each = (valueOf: (own: typeof shown[number]) => number) =>
    shown.flatMap((own) => Array<number>(shape.length / 3).fill(valueOf(own)));
  return {
    vertices,
    nodes: Int32Array.from(shown.flatMap(({ particle }) => Array<number>(corners).fill(particle))),
    triangles: Uint32Array.from(shown.flatMap((_, i) => shape.map((corner) => corners * i + corner))),
    edges: new Uint8Array(shown.length * shape.length / 3),
    blocks: each(({ block }) => block),
    cells: each(({ cell }) => cell),
    thinned: share < 1,
  };
}
