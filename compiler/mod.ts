/**
 * A checked `Model` to a `Plan`, in these steps:
 *
 * 1. `domain/body`: the mesh, made or read and mended, and the cells of each region.
 * 2. `domain/zones`: cells grouped by kind and material. `domain/numbering`: the unknowns.
 * 3. `conditions/` and `probes`: each statement's place as nodes or patches, and its formulas as kernels.
 * 4. `assembly/matrices`, `nonlinear/`, `porous/`, `meshless/` or `particles/` with `laws/`, and `algebra/`: the kernels of the cells and of the solvers.
 * 5. `kernel/module`: the bytes.
 *
 * `sph`, `dem` and `lbm` have no unknowns on the mesh, and take the shorter way of `points/`. `share/` goes twice, for one rank of many.
 */
import type { Model, Report } from "../language/mod.ts";
import type { Inputs } from "./files/inputs.ts";
import { type Compiled, domainOf, finished, planOf } from "./plan.ts";
import { compilePoints } from "./points/mod.ts";

export {
  factsOf,
  type ImageFacts,
  type MeshFacts,
  meshFacts,
  type RecordFacts,
  recordFacts,
  type TerrainFacts,
} from "./files/facts.ts";
export { ReadError } from "./files/fault.ts";
export { type Files, Inputs, meshFormatOf } from "./files/inputs.ts";

export type { Compiled };

/** Undefined if the model has errors. What can be checked of a partial model is still checked. */
export function compile(model: Model, inputs: Inputs, report: Report): Compiled | undefined {
  if (model.physics && model.method.points) return compilePoints(model, inputs, report);
  const domain = domainOf(model, inputs, report), planned = domain && planOf(model, inputs, report, domain);
  return planned && finished(planned);
}
