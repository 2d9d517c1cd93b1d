/**
 * The step at which the errors in space and time cancel.
 *
 * A plane wave of number k along n meets, in one cell, the stiffness ΣK cos(k n·d) and the mass ΣM cos(k n·d), where
 * d joins two nodes. To fourth order in k this gives ω² = c²k²(1 + s k²). The material-defined step multiplies ω² by
 * 1 + ω²(1/ωₑ² − Δt²/6). The two errors cancel at Δt² = 6(1/ωₑ² + s/c²), and a wave gathers them for as long as it
 * stays in the cell.
 */
import type { Block, Plan } from "../plan.ts";
import { sumsOf } from "../system/peers.ts";
import type { System } from "../system/system.ts";
import { cross, dot } from "../topology/vectors.ts";

type Point = readonly number[];

/** The work spent on each block, in entries of cell matrices. */
const BUDGET = 60_000;

const unit = (a: Point) => a.map((x) => x / Math.hypot(...a));

function allDirections(dimension: number): Point[] {
  if (dimension < 3) {
    return Array.from(
      { length: dimension === 1 ? 1 : 8 },
      (_, i) => [Math.cos(i * Math.PI / 8), Math.sin(i * Math.PI / 8)].slice(0, dimension),
    );
  }
  return Array.from({ length: 13 }, (_, i) => unit([9, 3, 1].map((place) => Math.floor(i / place) % 3 - 1)));
}

/** The ways in which the unknowns can move in a wave along `n`. */
function polarisations(n: Point, components: number): Point[] {
  if (components < 3) return components === 1 ? [[1]] : [n, [-n[1]!, n[0]!]];
  const across = unit(cross(n, Math.abs(n[2]!) < 0.9 ? [0, 0, 1] : [1, 0, 0]));
  return [n, across, cross(n, across)];
}

/** A measure of a cell's size, from the spread of its nodes. */
function sizeOf(points: readonly Point[]): number {
  const centred = points[0]!.map((_, i) =>
    points.map((point) => point[i]! - points.reduce((sum, other) => sum + other[i]!, 0) / points.length)
  );
  const [a, b, c] = [0, 1, 2].map((i) =>
    [0, 1, 2].map((j) => centred[i] && centred[j] ? dot(centred[i], centred[j]) / points.length : +(i === j))
  );
  return Math.sqrt(Math.abs(dot(a!, cross(b!, c!))));
}

/** The squared speed of a long wave in a cell, and its dispersion s. The matrices are in lane 0 of their pairs. */
function wave(
  stiffness: Float64Array,
  mass: Float64Array,
  along: readonly number[],
  motion: Point,
): { speed2: number; dispersion: number } {
  const [n, size] = [along.length, motion.length];
  let [k2, k4, m0, m2] = [0, 0, 0, 0];
  for (let a = 0; a < n; a++) {
    for (let b = 0; b < n; b++) {
      const square = (along[a]! - along[b]!) ** 2;
      let k = 0;
      for (let i = 0; i < size; i++) {
        for (let j = 0; j < size; j++) {
          k += motion[i]! * motion[j]! * stiffness[2 * ((a * size + i) * n * size + b * size + j)]!;
        }
      }
      k2 -= k * square / 2, k4 += k * square ** 2 / 24;
      m0 += mass[2 * (a * n + b)]!, m2 -= mass[2 * (a * n + b)]! * square / 2;
    }
  }
  return { speed2: k2 / m0, dispersion: k4 / k2 - m2 / m0 };
}

/** Some cells, and how many each stands for. A share has those of the whole's that it counts. */
function sample({ share }: Plan, { piece, ...block }: Block, components: number): [cells: number[], weight: number] {
  const [{ count }, { nodesPerCell }] = [piece ? share!.blocks[piece.block]! : block, block];
  const size = Math.min(count, Math.max(100, Math.floor(BUDGET / (nodesPerCell * components) ** 2)));
  const cells = Array.from(
    { length: size },
    (_, i) => size === count ? i : Math.floor((i + (i * 0.6180339887) % 1) * count / size),
  );
  if (!piece) return [cells, count / size];
  let at = 0;
  const here = (cell: number) => {
    while (piece.cells[at]! < cell) at++;
    return piece.cells[at] === cell && !piece.isGhost ? [at] : [];
  };
  return [cells.flatMap(here), count / size];
}

/** The best step, and the mean of 1/ωₑ² that it rests on. */
export function cancellingStep(
  { space: { plan, machine, components, peers }, cells, stage }: System,
): { step: number; inverseSquare: number } {
  const directions = stage.directions.length > 0 ? stage.directions : allDirections(plan.dimension);
  const kinds = directions.flatMap((n) =>
    polarisations(n, components).map((motion) => ({ n, motion, time: 0, best: 0, inverseSquare: 0 }))
  );
  // This uses the cells' scratch memory too, so it comes first.
  const frequencies = cells.frequencies.all(stage.mass);
  plan.blocks.forEach((block, b) => {
    const [matrices, n, [chosen, weight]] = [
      [block.stiffness!, block.mass[stage.mass]!],
      block.nodesPerCell,
      sample(plan, block, components),
    ];
    const [stiffness, mass] = matrices.map(({ scratch }, i) =>
      machine.view(machine.scratch + scratch, 2 * (i === 0 ? n * components : n) ** 2)
    );
    for (const cell of chosen) {
      matrices.forEach(({ compute }) => machine.kernel(compute)(cell, cell));
      const points = Array.from(
        block.nodes.subarray(cell * n, (cell + 1) * n),
        (node) => [...plan.coordinates.subarray(3 * node, 3 * node + plan.dimension)],
      );
      const [share, inverseSquare] = [
        sizeOf(points) * weight,
        frequencies[b]![cell]! ** -2,
      ];
      for (const kind of kinds) {
        const { speed2, dispersion } = wave(stiffness!, mass!, points.map((point) => dot(point, kind.n)), kind.motion);
        if (!(speed2 > 0)) continue;
        const time = share / Math.sqrt(speed2);
        kind.time += time;
        kind.best += time * 6 * (inverseSquare + dispersion / speed2);
        kind.inverseSquare += time * inverseSquare;
      }
    }
  });
  for (const kind of kinds) {
    [kind.time, kind.best, kind.inverseSquare] = sumsOf(peers, [kind.time, kind.best, kind.inverseSquare]) as [
      number,
      number,
      number,
    ];
  }
  const mean = (key: "best" | "inverseSquare") =>
    kinds.reduce((sum, kind) => sum + kind[key], 0) / kinds.reduce((sum, kind) => sum + kind.time, 0);
  // The trapezoidal rule's error is that of ωₑ = ∞. From this step on, no wave has more than a third of it.
  const safe = Math.max(...kinds.map((kind) => (kind.best - 1.5 * kind.inverseSquare) / kind.time || 0));
  // Below Ω = 1, E grows ill-conditioned and the error hardly falls.
  return {
    step: Math.sqrt(Math.max(mean("best"), safe, mean("inverseSquare"))),
    inverseSquare: mean("inverseSquare"),
  };
}
