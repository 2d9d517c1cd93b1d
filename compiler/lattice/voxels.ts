/** The pores of a mesh's cells: from a condition, an image, or a packing of grains. */
import { brief, evaluator, type GridMesh, isFault, listOf, type PoreSpace } from "../../language/mod.ts";
import { range } from "../basis/elements.ts";
import type { Build } from "../conditions/build.ts";
import type { Inputs } from "../files/inputs.ts";
import { packedBox, Recipe } from "../grains/packing.ts";
import { SPHERE } from "../grains/seeds.ts";

type Counts = readonly [number, number, number];

function ofCondition({ solid }: PoreSpace, { origin, size }: GridMesh, [nx, ny, nz]: Counts): Uint8Array {
  const [holds, pores, edge] = [evaluator(solid!), new Uint8Array(nx * ny * nz), size[0]! / nx];
  const centre = (axis: number, i: number) => (origin[axis] ?? 0) + (i + 0.5) * edge;
  for (let k = 0, at = 0; k < nz; k++) {
    for (let j = 0; j < ny; j++) {
      for (let i = 0; i < nx; i++) pores[at++] = +!holds(centre(0, i), centre(1, j), centre(2, k));
    }
  }
  return pores;
}

function ofImage(
  { report }: Build,
  { image }: PoreSpace,
  { cells }: GridMesh,
  [nx, ny, nz]: Counts,
  inputs: Inputs,
): Uint8Array | undefined {
  const { path, span, pore = 0 } = image!, read = inputs.image(path, span.source);
  if (isFault(read)) return report.error(read.code, span, read.message, read.cure);
  const { values, counts, isPicture } = read;
  // The slices of a picture or a text may stand one below another.
  const fits = values.length === nx * ny * nz &&
    (!counts || (counts[0] === nx && (counts[1] === ny || (isPicture && counts.length === 2))));
  if (!fits) {
    const [has, cure] = counts
      ? [counts.join(" × "), `write \`cells = (${counts.join(", ")})\`, with a \`size\` to match`]
      : [
        values.length.toLocaleString("en-US"),
        "give the mesh a cell for each, and save a raw image with one byte to a voxel",
      ];
    return report.error(
      "format",
      span,
      `\`${path}\` has ${has} voxels, and the mesh has ${cells.join(" × ")} cells`,
      cure,
    );
  }
  const [pores, seen] = [new Uint8Array(values.length), new Set<number>()];
  for (let i = 0; i < values.length; i++) {
    const row = Math.floor(i / nx) % ny;
    pores[isPicture ? i + (ny - 1 - 2 * row) * nx : i] = +(values[i] === Math.fround(pore));
    if (seen.size < 6 && values[i] !== values[i - 1]) seen.add(values[i]!);
  }
  const found = [...seen].sort((a, b) => a - b).map((own) => brief(own));
  if (pores.includes(1) && (image!.pore !== undefined || seen.size <= 2)) return pores;
  const message = `\`${path}\` has the ${seen.size > 1 ? "values" : "value"} ${
    seen.size > 5 ? `${listOf(found, "and")} and more` : listOf(found, "and")
  }`;
  return report.error(
    "format",
    span,
    message,
    "say which is a pore, as in `pore = 255`; a grey image must first be segmented",
  );
}

function ofGrains(
  build: Build,
  { origin, size }: GridMesh,
  counts: Counts,
  periodic: readonly boolean[],
): Uint8Array | undefined {
  const { report, model: { soleMaterial: material }, physics } = build;
  if (!material || physics.dimension < 3) {
    return report.error(
      "unsupported",
      physics.span,
      "a packing needs one `grains` material, and a 3-D mesh",
      "use one material in a `mesh box`",
    );
  }
  const recipe = new Recipe(report, material.properties, material.span);
  const spheres = packedBox(recipe, { low: origin, size, periodic }, recipe.get("count"))?.spheres;
  const [pores, edge] = [new Uint8Array(counts[0] * counts[1] * counts[2]).fill(1), size[0]! / counts[0]];
  for (let at = 0; spheres && at < spheres.length; at += SPHERE.size) {
    const radius = spheres[at + SPHERE.radius]! / edge;
    const [xs, ys, zs] = range(3).map((axis) => {
      const centre = (spheres[at + axis]! - origin[axis]!) / edge - 0.5,
        first = Math.ceil(centre - radius),
        count = counts[axis]!;
      return range(Math.floor(centre + radius) - first + 1).map((i) => first + i).filter((i) =>
        periodic[axis] || (i >= 0 && i < count)
      )
        .map((i) => [(i % count + count) % count, (i - centre) ** 2] as const);
    });
    for (const [k, c] of zs!) {
      for (const [j, b] of ys!) {
        for (const [i, a] of xs!) if (a + b + c < radius ** 2) pores[i + counts[0] * (j + counts[1] * k)] = 0;
      }
    }
  }
  return spheres && pores;
}

/** Undefined after an error. */
export function poresOf(
  build: Build,
  grid: GridMesh,
  counts: Counts,
  periodic: readonly boolean[],
  inputs: Inputs,
): Uint8Array | undefined {
  const space = build.physics.pores!;
  if (space.solid) return ofCondition(space, grid, counts);
  return space.image ? ofImage(build, space, grid, counts, inputs) : ofGrains(build, grid, counts, periodic);
}
