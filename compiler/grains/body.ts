/** The grains of a body under `method dem`, and which of them a place holds. */
import { brief, evaluator, type Place } from "../../language/mod.ts";
import { inTime } from "../../language/term.ts";
import type { Build } from "../conditions/build.ts";
import type { Zones } from "../domain/zones.ts";
import { centres } from "../mesh/geometry.ts";
import { cellCount } from "../mesh/mesh.ts";
import { axisOf, signOf } from "../points/faces.ts";
import { packedBox, type Packing, Recipe } from "./packing.ts";
import { Crowd, randomFrom, type Room, SPHERE } from "./seeds.ts";

export interface Heap extends Packing {
  readonly recipe: Recipe;
  /** Of each grain: the cell that it starts in, counted over all blocks. */
  readonly cells: Int32Array;
}

/** One at the centre of each cell, with the properties of that place. Without a radius it touches the nearest faces. */
function onCells({ places, coordinates: c }: Build, zones: Zones, recipe: Recipe): Float64Array {
  const [{ blocks, mesh }, random] = [places!.body, randomFrom(recipe.get("seed")!)];
  const spheres = new Float64Array(SPHERE.size * blocks.reduce((all, block) => all + cellCount(block), 0));
  const formulas = zones.list.map(({ law }) =>
    ["radius", "radius_spread", "normal_stiffness", "shear_stiffness", "friction", "grain_density"].map((name) =>
      law!.constants[name] && evaluator(law!.constants[name])
    )
  );
  let at = 0;
  blocks.forEach((block, b) => {
    const [centre, { nodes, element: { edges, nodes: { length } } }] = [centres(mesh, block), block];
    for (let cell = 0; cell < cellCount(block); cell++, at += SPHERE.size) {
      const point = centre(cell),
        [radius, spread = 0, normal, shear, angle, density] = formulas[zones.of[b]![cell]!]!.map((own) =>
          own?.(...point)
        );
      const shortest = radius ? 0 : edges.reduce((least, [from, to]) => {
        const [p, q] = [3 * nodes[cell * length + from]!, 3 * nodes[cell * length + to]!];
        return Math.min(least, Math.hypot(c[p]! - c[q]!, c[p + 1]! - c[q + 1]!, c[p + 2]! - c[q + 2]!));
      }, Infinity);
      const share = 1 + spread * (2 * random() - 1);
      spheres.set([
        ...point,
        (radius ?? shortest / 2 / (1 + spread)) * share,
        normal! * share,
        shear! * share,
        Math.tan(angle!),
        density!,
      ], at);
    }
  });
  return spheres;
}

/** Reports the first grain that overlaps another, or one of some faces. */
export function checkOverlaps(
  { places, report }: Build,
  { spheres, recipe }: Heap,
  room: Room,
  walls: readonly number[],
): void {
  const [crowd, describe] = [
    new Crowd(room, spheres),
    (id: number) => places!.body.describe([...spheres.subarray(SPHERE.size * id, SPHERE.size * id + 3)]),
  ];
  for (let id = 0; id < spheres.length / SPHERE.size; crowd.add(id++)) {
    const [radius, other] = [spheres[SPHERE.size * id + SPHERE.radius]!, crowd.overlapOf(id)];
    const past = walls.reduce((most, face) => {
      const axis = axisOf(face);
      return Math.max(
        most,
        radius + signOf(face) * (spheres[SPHERE.size * id + axis]! - room.low[axis]! - (face & 1) * room.size[axis]!),
      );
    }, 0);
    if (!other && past <= 1e-9 * radius) continue;
    return report.error(
      "range",
      recipe.properties.get("radius")?.span ?? recipe.span,
      `the grain at ${describe(id)} starts by overlapping ${
        other ? `the one at ${describe(other[0])}` : "a wall"
      }, by ${brief(100 * (other?.[1] ?? past) / radius, 3)} % of its radius`,
      "give a smaller `radius`, or larger cells; to start under pressure, use `packing_pressure`",
    );
  }
}

/** Undefined after an error. */
export function heapOf(build: Build, zones: Zones, room: Room): Heap | undefined {
  const { model: { mesh, otherMeshes, regions }, report } = build,
    materials = [...new Set(zones.list.map(({ material }) => material!))];
  const recipes = materials.map(({ properties, span }) => new Recipe(report, properties, span));
  const WHOLE = ["count", "packing_pressure", "packing_friction"];
  const packed = recipes.find((own) => own.isRandom || WHOLE.some((name) => own.properties.has(name)));
  for (const [name, { span }] of regions.flatMap(({ overrides }) => [...overrides])) {
    if (!packed && ![...WHOLE, "packing", "seed", "pace", "rest_tolerance"].includes(name)) continue;
    report.error("unsupported", span, `here \`${name}\` belongs to the whole packing`, "give it in the material");
  }
  if (!packed) {
    const spheres = onCells(build, zones, recipes[0]!);
    return { spheres, recipe: recipes[0]!, cells: new Int32Array(spheres.length / SPHERE.size).map((_, i) => i) };
  }
  if (
    materials.length > 1 || otherMeshes.length > 0 || mesh?.kind !== "grid" || mesh.map || mesh.element !== "hex8" ||
    mesh.grading.some((own) => own !== 1)
  ) {
    return packed.fail(
      "unsupported",
      "packing",
      "a packing fills one even box with one material",
      "use a plain `mesh box`, or leave one grain in each cell",
    );
  }
  const all = mesh.cells.reduce((a, b) => a * b);
  if (!packed.isRandom && (packed.properties.has("count") || mesh.cells.some((own) => own !== mesh.cells[0]))) {
    return packed.fail(
      "unsupported",
      "count",
      "a lattice has a grain in each cell, and is packed only if it has as many along each axis",
      "use `packing = random`",
    );
  }
  const packing = packedBox(packed, room, packed.get("count") ?? all);
  const cellOf = (id: number) =>
    mesh.cells.reduceRight((index, count, axis) => {
      const own = Math.floor((packing!.spheres[SPHERE.size * id + axis]! - room.low[axis]!) / room.size[axis]! * count);
      return index * count + Math.max(0, Math.min(count - 1, own));
    }, 0);
  return packing &&
    {
      ...packing,
      recipe: packed,
      cells: new Int32Array(packing.spheres.length / SPHERE.size).map((_, id) => cellOf(id)),
    };
}

/** By where they start. A point has the nearest. */
export function grainsAt({ places, report }: Build, { spheres, cells }: Heap, place: Place): Int32Array {
  const [{ point, sides, where, span }, { body }, ids] = [
    place,
    places!,
    new Int32Array(cells.length).map((_, i) => i),
  ];
  const centre = (id: number) => [0, 1, 2].map((axis) => spheres[SPHERE.size * id + axis]!);
  if (sides) {
    return report.error(
      "unsupported",
      span,
      "no grain belongs to a side",
      "choose some with `where`; a wall has a `reaction`",
    ) ?? ids;
  }
  if (point) {
    const distance = (id: number) => Math.hypot(...centre(id).map((x, axis) => x - point[axis]!));
    return places!.spots(place)
      ? Int32Array.of(ids.reduce((best, id) => distance(id) < distance(best) ? id : best))
      : ids;
  }
  const [masks, holds] = [
    place.region && places!.cells(place)?.flatMap((mask) => [...mask]),
    where && !inTime(where) && evaluator(body.tolerant(where)),
  ];
  const found = ids.filter((id) => masks?.[cells[id]!] !== 0 && (!holds || holds(...centre(id))));
  return found.length > 0
    ? found
    : report.error("empty", span, "no grain starts in this place", `widen it; ${body.extent}`) ?? ids;
}
