/** What a stage asks of the six faces of the grains' box. */
import type { Place, Span, Stage } from "../../language/mod.ts";
import { apply, inSpace, type Term } from "../../language/term.ts";
import { range } from "../basis/elements.ts";
import type { Build } from "../conditions/build.ts";
import { axisOf, Box } from "../points/faces.ts";

export interface Face {
  readonly values: (Term | "keep" | undefined)[];
  pressure?: Term;
  /** Of a `coupling contact`. */
  friction?: number;
}

export function isWall({ values, pressure, friction }: Face): boolean {
  return values.some(Boolean) || pressure !== undefined || friction !== undefined;
}

export function facesIn(
  { places, report, model }: Build,
  { supports, loads, analysis }: Stage,
  periodic: readonly boolean[],
): Face[] {
  const [box, faces] = [new Box(places!), range(6).map((): Face => ({ values: [undefined, undefined, undefined] }))];
  const refuse = (span: Span, message: string, cure: string) => report.error("unsupported", span, message, cure);
  const each = (
    span: Span,
    { sides, where }: Place,
    terms: readonly (Term | "keep" | undefined)[],
    visit: (face: Face, index: number) => void,
  ) => {
    const found = sides?.map((side) => box.facesOf(side) ?? [-1]);
    if (!found || where || found.some(({ length }) => length === 0)) {
      return refuse(span, "grains are held and pressed by whole faces of their box", "write it like `on bottom`");
    }
    if (terms.some((own) => own && own !== "keep" && inSpace(own))) {
      return refuse(span, "a face moves as a whole", "leave `x y z` out of the value");
    }
    for (const index of found.flat().filter((own) => own >= 0)) visit(faces[index]!, index);
  };
  for (const { span, place, values } of supports) {
    each(span, place, values, (face) =>
      values.forEach((own, i) => {
        if (own && face.values[i] && own !== face.values[i]) {
          report.error("conflict", span, "another support holds this face in the same direction", "keep one of them");
        }
        face.values[i] = own ?? face.values[i];
      }));
  }
  for (const { span, place, values, kind } of loads) {
    if (kind === "gravity" && (place.region || place.where || values.some(inSpace))) {
      refuse(span, "gravity is the same for all grains", "remove its place");
    }
    if (kind !== "pressure") continue;
    each(span, place, values, (face, index) => {
      if (face.values[axisOf(index)]) {
        report.error(
          "conflict",
          span,
          "a support holds this face where it is",
          "label that support and `release` it, or remove this",
        );
      }
      face.pressure = apply("add", face.pressure ?? 0, values[0]!);
    });
  }
  for (const { span, place, settings } of model.meetings) {
    each(span, place, [], (face, index) => {
      if (periodic[axisOf(index)]) refuse(span, "a periodic face is no wall", "remove one of the two");
      face.friction = settings.friction_coefficient;
    });
  }
  for (const { span, place } of supports) {
    each(span, place, [], ({ values, pressure, friction }, index) => {
      if (periodic[axisOf(index)] || values[axisOf(index)] || pressure || friction !== undefined) return;
      refuse(span, "nothing holds this wall across itself", "hold that component too, or give it a `load pressure`");
    });
  }
  for (const { span, place, values } of analysis?.kind === "static" ? loads.filter(({ place }) => place.sides) : []) {
    each(span, place, [], (_, index) => {
      if (values[0]!.op === "number" && values[0]!.value! < 0) {
        report.error("range", span, "grains cannot bear a pull", "give a pressure above 0");
      } else if (!periodic[axisOf(index)] && !isWall(faces[index ^ 1]!)) {
        report.error("free-body", span, "this pushes the grains out of the opposite face", "hold that face with `fix`");
      }
    });
  }
  return faces;
}
