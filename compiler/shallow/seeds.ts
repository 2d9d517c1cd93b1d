/** Where a shallow flow starts: a particle for each wet part of a cell. */
import { brief, evaluator, type GridMesh, type Initial } from "../../language/mod.ts";
import { ONE } from "../../language/term.ts";
import { MOST_PAGES, PAGE } from "../../runtime/plan.ts";
import { range } from "../basis/elements.ts";
import type { Build } from "../conditions/build.ts";
import { checkDemands, checkMedium } from "../domain/ranges.ts";
import { List } from "../mesh/mesh.ts";
import type { Mixture } from "./material.ts";
import type { Bed } from "./terrain.ts";

/** The reals of a seed. A line has a y of 0. */
export const DROP = { position: 0, velocity: 2, depth: 4, p: 5, size: 6 } as const;
/** A particle with its list, its column and its seed. */
const BYTES = 1000;

export interface Drops {
  readonly table: Float64Array;
  readonly count: number;
  /** Of the particles along each axis. */
  readonly spacing: readonly number[];
}

function writerOf({ places, report }: Build, { field, place, values, span }: Initial) {
  const [cells, holds] = [
    place.region && places!.cells(place)?.[0],
    evaluator(places!.body.tolerant(place.where ?? ONE)),
  ];
  const [formulas, first] = [values.map((term) => term && evaluator(term)), DROP[field as "depth"]];
  let [isUsed, isSound] = [false, true];
  return {
    write(row: number[], cell: number, x: number, y: number): void {
      if (cells?.[cell] === 0 || !holds(x, y) || (field !== "depth" && !row[DROP.depth])) return;
      formulas.forEach((formula, i) => {
        const value = formula?.(x, y) ?? row[first + i]!;
        if (isSound && (!Number.isFinite(value) || (field === "depth" && value < 0))) {
          const cure = field === "depth" ? "keep it at least 0, as with `max(…, 0)`" : "look for a division by zero";
          isSound = report.error("range", span, `this is ${brief(value)} at ${places!.body.describe([x, y])}`, cure) ??
            false;
        }
        if (formula) row[first + i] = value;
      });
      isUsed = true;
    },
    finish(): void {
      if (isUsed || report.errorCount > 0) return;
      report.error(
        "empty",
        place.span,
        `no ${field === "depth" ? "" : "wet "}cell is in this place`,
        `widen it; ${places!.body.extent}`,
      );
    },
  };
}

/** Undefined after an error. */
export function dropsOf(
  build: Build,
  { origin, size, cells }: GridMesh,
  mixture: Mixture,
  bed: Bed,
): Drops | undefined {
  const { model, report, physics: { dimension, shallow, span }, places } = build,
    parts = model.method.points!.settings.points!;
  const [spacing, list] = [cells.map((count, i) => size[i]! / count / parts), new List(Float64Array)];
  const writers = model.initials.toSorted((a, b) => +(b.field === "depth") - +(a.field === "depth")).map((own) =>
    writerOf(build, own)
  );
  const [across, rows, most] = [
    cells[0]! * parts,
    dimension > 1 ? cells[1]! * parts : 1,
    MOST_PAGES * PAGE / BYTES / shallow!.phases,
  ];
  for (let j = 0, count = 0; j < rows; j++) {
    for (let i = 0; i < across; i++) {
      const [x, y] = [origin[0]! + (i + 0.5) * spacing[0]!, dimension > 1 ? origin[1]! + (j + 0.5) * spacing[1]! : 0];
      const row = [x, y, 0, 0, 0, 0];
      for (const { write } of writers) write(row, Math.floor(i / parts) + cells[0]! * Math.floor(j / parts), x, y);
      if (!(row[DROP.depth]! > 0)) continue;
      const lack = bed.lacks([x, y]);
      if (lack) {
        const cure = "move the flow or the mesh's `origin`, check `unit`, or fill the terrain's gaps";
        return report.error(
          "outside",
          shallow!.terrain!.span,
          `the flow starts at ${places!.body.describe([x, y])}, which ${lack}`,
          cure,
        );
      }
      if (++count > most) {
        return report.error(
          "limit",
          model.mesh!.span,
          `more than ${Math.floor(most).toLocaleString("en-US")} particles are wet`,
          "use fewer cells",
        );
      }
      for (const value of row) list.push(value);
    }
  }
  for (const { finish } of writers) finish();
  const table = list.part().slice(), count = table.length / DROP.size;
  if (count === 0 && report.errorCount === 0) {
    report.error("empty", span, "the bed is dry everywhere", "give `initial depth` a value above 0");
  }
  const points = (visit: (point: number[]) => void) =>
    range(count).forEach((i) => visit([table[DROP.size * i]!, table[DROP.size * i + 1]!, 0]));
  if (report.errorCount > 0) return undefined;
  checkMedium(places!.body, { density: ONE, modulus: ONE }, mixture.properties, mixture.span, points);
  const floats = {
    property: "grain_density",
    margin: mixture.buoyant,
    message: "these grains are lighter than the water",
    cure: "keep them heavier",
  };
  checkDemands(places!.body, mixture.properties.has(floats.property) ? [floats] : [], mixture.properties, points);
  if (Math.max(...spacing) > 1.5 * Math.min(...spacing)) {
    report.warn(
      "mesh",
      model.mesh!.span,
      "these cells are far from square, and smoothed particles must be evenly spaced",
      "choose `cells` that make squares",
    );
  }
  return report.errorCount > 0 ? undefined : { table, count, spacing };
}
