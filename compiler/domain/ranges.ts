/** Checks that a material's values are in range wherever it is used. */
import { describeRange, named, within } from "../../language/catalog/entry.ts";
import { regionProperties } from "../../language/catalog/materials.ts";
import { brief, evaluator, type Properties, type Span } from "../../language/mod.ts";
import { apply, type Term } from "../../language/term.ts";
import type { Demand } from "../laws/law.ts";
import type { Medium } from "../physics/medium.ts";
import type { Body } from "./body.ts";

/** Visits some points, each with three coordinates. */
export type Points = (visit: (point: number[]) => void) => void;

type Whole = Pick<Body, "model" | "report" | "describe">;

interface Sample {
  readonly value: number;
  /** Empty for a constant. */
  readonly point: number[];
}

/** The least and the greatest value of each term, in one pass over the points. Both are NaN if any value is. */
function extremes(terms: readonly Term[], points: Points): Map<Term, [low: Sample, high: Sample]> {
  const all = [...new Set(terms)].map((term) => {
    const [valueAt, isGraded] = [evaluator(term), term.free.size > 0];
    const start = (value: number): Sample => ({ value: isGraded ? value : valueAt(), point: [] });
    return { term, valueAt, isGraded, low: start(Infinity), high: start(-Infinity) };
  });
  const graded = all.filter(({ isGraded }) => isGraded);
  if (graded.length > 0) {
    points((point) => {
      for (const own of graded) {
        const value = own.valueAt(point[0], point[1], point[2]);
        if (Number.isNaN(own.low.value)) continue;
        if (!(value >= own.low.value) || own.low.point.length === 0) own.low = { value, point };
        if (!(value <= own.high.value)) own.high = { value, point };
      }
    });
  }
  return new Map(all.map(({ term, low, high }) => [term, [low, high.value < low.value ? low : high]]));
}

/** Checks a material that fills some cells, at their centres if it is graded. Returns its greatest Poisson's ratio. */
export function checkMedium(body: Whole, medium: Medium, properties: Properties, span: Span, points: Points): number {
  const [catalog, { report }] = [regionProperties(body.model.physics!.kind), body];
  const poisson = medium.lame && apply("div", medium.lame, apply("mul", 2, apply("add", medium.lame, medium.modulus)));
  // An energy is judged by its moduli.
  const ranged = [...properties].filter(([name]) => name !== "energy");
  const given = ranged.flatMap(([, { terms }]) => terms);
  const samples = extremes(poisson ? [...given, poisson, medium.modulus] : given, points);
  const where = ({ point }: Sample) => point.length > 0 ? ` at ${body.describe(point)}` : "";
  const errors = report.errorCount;
  for (const [name, setting] of ranged) {
    const { range = {} } = named(catalog, name)!;
    const bad = setting.terms.flatMap((term) => samples.get(term)!).find(({ value }) => !within(range, value));
    const cure = `keep it ${describeRange(range) || "finite"} in every cell`;
    if (bad) report.error("range", setting.span, `\`${name}\` is ${brief(bad.value)}${where(bad)}`, cure);
  }
  if (!poisson || report.errorCount > errors) return 0;
  const bad = samples.get(poisson)!.find(({ value }) => !(value > -1 && value < 0.5)) ??
    samples.get(medium.modulus)!.find(({ value }) => !(value > 0));
  if (bad) {
    const cure = properties.has("vp")
      ? "make `vp` more than 1.155 times `vs`"
      : properties.has("energy")
      ? "the energy must have a least value at rest, in shear and in volume"
      : "choose moduli with Poisson's ratio above -1 and below 0.5";
    report.error("range", span, `this material would gain energy by deforming${where(bad)}`, cure);
  }
  return samples.get(poisson)![1].value;
}

/** The same for what is asked of several constants together. */
export function checkDemands(body: Whole, demands: readonly Demand[], properties: Properties, points: Points): void {
  const samples = extremes(demands.map(({ margin }) => margin), points);
  for (const { property, margin, message, cure, warning } of demands) {
    const [{ value, point }] = samples.get(margin)!;
    if (value >= 0) continue;
    const [{ span }, text] = [
      properties.get(property)!,
      message + (point.length > 0 ? ` at ${body.describe(point)}` : ""),
    ];
    body.report.add({ severity: warning ? "warning" : "error", code: warning ?? "range", span, message: text, cure });
  }
}
