/** The faces of the box around a body. Face 2a is the low one along the axis a, and 2a + 1 the high one. */
import type { Named } from "../../language/mod.ts";
import { ONE } from "../../language/term.ts";
import { range } from "../basis/elements.ts";
import type { Build } from "../conditions/build.ts";
import type { Places } from "../domain/places.ts";
import { boundsOf } from "../mesh/geometry.ts";

export const axisOf = (face: number) => face >> 1;
/** Of its normal, out of the box. */
export const signOf = (face: number) => 2 * (face & 1) - 1;

export class Box {
  /** The position of each face. */
  readonly planes: readonly number[];

  constructor(readonly places: Places) {
    this.planes = boundsOf(places.body.mesh, places.used).slice(0, places.body.mesh.dimension).flat();
  }

  get sizes(): number[] {
    return range(this.planes.length / 2).map((axis) => this.planes[2 * axis + 1]! - this.planes[2 * axis]!);
  }

  /** Those that a side is made of. None if it has other parts, and undefined if there is no such side. */
  facesOf(word: Named): number[] | undefined {
    const [side, { mesh: { coordinates }, tolerance }] = [this.places.side(word), this.places.body];
    if (!side || [...side.faces.values()].some((where) => where !== ONE)) return side && [];
    const isOn = (node: number, face: number) =>
      Math.abs(coordinates[3 * node + axisOf(face)]! - this.planes[face]!) <= tolerance;
    const [nodes, all] = [[...side.nodes], range(this.planes.length)];
    const whole = all.filter((face) => nodes.every((node) => isOn(node, face)));
    return word.name === "outline" && nodes.every((node) => all.some((face) => isOn(node, face))) ? all : whole;
  }
}

/** Whether each of three axes is. Undefined after an error. */
export function periodicAxes({ model, places, report }: Build): boolean[] | undefined {
  const [box, axes] = [new Box(places!), [false, false, false]];
  for (const { sides, span } of model.periodic) {
    const [first, second] = sides.map((side) => box.facesOf(side));
    if (!first || !second) return undefined;
    if (first.length !== 1 || second.length !== 1 || (first[0]! ^ second[0]!) !== 1) {
      return report.error(
        "mesh",
        span,
        "these are not opposite faces of a box",
        "write it like `periodic left, right`",
      );
    }
    axes[axisOf(first[0]!)] = true;
  }
  return axes;
}
