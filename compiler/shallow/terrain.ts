/** The height of the bed under a shallow flow. */
import { evaluator, isFault } from "../../language/mod.ts";
import { ZERO } from "../../language/term.ts";
import { variablesOf } from "../assembly/cell.ts";
import { range } from "../basis/elements.ts";
import type { Build } from "../conditions/build.ts";
import type { Inputs } from "../files/inputs.ts";
import type { Terrain } from "../files/terrain.ts";
import { at, gather } from "../kernel/code.ts";
import type { Emitter } from "../kernel/emitter.ts";
import { importer, type Node, node, sum } from "../kernel/graph.ts";
import type { Vector } from "../kernel/matrix.ts";
import { clamped } from "../points/scheme.ts";

/** In metres. */
const DEEPEST = 12_000;

export interface Bed {
  /** The low and the high end of a file's cells along each axis. */
  readonly ends?: readonly number[];
  /** Not a number where there are no data. */
  heightAt(e: Emitter, position: Vector): Node;
  /** What is wrong with the bed at a point, if anything is. */
  lacks(point: readonly number[]): string | undefined;
}

/** Map coordinates are read without an exponent. */
const plain = (x: number) => Number(x.toPrecision(10));

/** Heights are linear between the centres of the cells, and go on so to the edge. */
function gridBed({ module, physics: { dimension } }: Build, terrain: Terrain, scale: number): Bed {
  const [{ counts }, axes] = [terrain, range(dimension)], heights = terrain.heights.map((own) => own * scale);
  const [first, spacing] = [terrain.first, terrain.spacing].map((own) => own.map((length) => length * scale)) as [
    number[],
    number[],
  ];
  const ends = axes.flatMap((i) => [-0.5, counts[i]! - 0.5].map((cell) => first[i]! + cell * spacing[i]!));
  const corners = range(2 ** dimension).map((corner) => ({
    bits: axes.map((i) => corner >> i & 1),
    offset: axes.reduce((all, i) => all + (counts[i]! > 1 ? (corner >> i & 1) * counts[0] ** i : 0), 0),
  }));
  return {
    ends,
    heightAt(e, position) {
      const places = position.map((x, i) => clamped(x.sub(first[i]!).mul(1 / spacing[i]!), -0.5, counts[i]! - 0.5));
      const cells = places.map((own, i) => clamped(node("floor", own), 0, Math.max(0, counts[i]! - 2)));
      const index = e.value(sum(cells.map((own, i) => own.mul(counts[0] ** i))));
      const rows = [0, 1].map((lane) => e.k.let(at(module.place(heights), index.lane(lane).whole())));
      return sum(
        corners.map(({ bits, offset }) =>
          bits.reduce(
            (all, bit, i) => all.mul(bit ? places[i]!.sub(cells[i]!) : cells[i]!.add(1).sub(places[i]!)),
            e.input(gather(rows, 8 * offset)),
          )
        ),
      );
    },
    lacks(point) {
      if (axes.some((i) => point[i]! < ends[2 * i]! || point[i]! > ends[2 * i + 1]!)) {
        return `lies outside the terrain, which spans ${
          axes.map((i) => `${"xy"[i]} from ${plain(ends[2 * i]!)} to ${plain(ends[2 * i + 1]!)}`).join(" and ")
        }`;
      }
      const cellOf = (i: number) =>
        Math.max(0, Math.min(counts[i]! - 2, Math.floor((point[i]! - first[i]!) / spacing[i]!)));
      const index = axes.reduce((all, i) => all + cellOf(i) * counts[0] ** i, 0);
      return corners.some(({ offset }) => Number.isNaN(heights[index + offset]))
        ? "is where the terrain has no data"
        : undefined;
    },
  };
}

/** Undefined after an error. */
export function bedOf(build: Build, inputs: Inputs): Bed | undefined {
  const { report, physics: { dimension, shallow } } = build, { terrain } = shallow!;
  if (!terrain || "height" in terrain) {
    const [height, formula] = [terrain?.height ?? ZERO, evaluator(terrain?.height ?? ZERO)];
    return {
      heightAt: (e, position) => importer(variablesOf(build, e, position))(height),
      lacks: (point) => Number.isFinite(formula(...point)) ? undefined : "is where the terrain's formula has no value",
    };
  }
  const read = inputs.terrain(terrain.path, terrain.span.source);
  if (isFault(read)) return report.error(read.code, terrain.span, read.message, read.cure);
  if (dimension === 1 && read.counts[1] > 1) {
    const message = `this terrain has ${read.counts[1]} rows, and a line can take one`;
    return report.error("unsupported", terrain.span, message, "use `mesh rectangle`, or export a profile");
  }
  const pit = build.model.unitless ? undefined : read.heights.find((own) => own * terrain.scale < -DEEPEST);
  if (pit !== undefined) {
    const cure = `if it marks a gap, put \`NODATA_value ${pit}\` in the file's heading`;
    report.warn("range", terrain.span, `the height ${pit} is deeper than any sea`, cure);
  }
  return gridBed(build, read, terrain.scale);
}
