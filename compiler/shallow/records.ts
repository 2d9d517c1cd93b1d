/** What the particles of a shallow flow keep, and what their kernels are written from. */
import type { Term } from "../../language/term.ts";
import { variablesOf } from "../assembly/cell.ts";
import type { Build } from "../conditions/build.ts";
import { constant, importer, type Node } from "../kernel/graph.ts";
import type { Pair, Rows } from "../particles/records.ts";
import type { Neighbours } from "../smoothed/neighbours.ts";
import type { Mixture } from "./material.ts";
import type { Bed } from "./terrain.ts";

/**
 * `own` is the depth of its phase, and `depth` that of both, with `rise` its change in the step. `pressure` is P/h², and `wanted`
 * the next h. `column` has the excess pore pressure from the bed up, and `excess` its mean, which is `felt` by water too. With two phases, `push` is the
 * acceleration without drag and friction, and `next` is what the other phase is told: by water its slip, by grains their velocity.
 */
export function sizesOf(d: number, phases: number, layers: number) {
  const two = phases - 1;
  return {
    ...{
      velocity: d,
      acceleration: d,
      anchor: d + 1,
      trouble: 1,
      rise: 1,
      wanted: 1,
      buoyant: 1,
      shear: 1,
      column: layers,
    },
    ...{ position: d, drift: d, h: 1, volume: 1, gone: 1, own: 1, depth: 1, density: 1, porosity: 1 },
    ...{ isWater: two, pressure: two, felt: two, excess: +(layers > 0), push: two * d, next: two * d },
  };
}

export type Kept = Rows<keyof ReturnType<typeof sizesOf>> & { readonly address: number };
export type Drop = Pair<Kept>;

export interface Flow {
  readonly build: Build;
  readonly header: number;
  readonly records: Kept;
  readonly neighbours: Neighbours<Kept>;
  /** With two phases, the second half are water. */
  readonly count: number;
  readonly phases: number;
  readonly mixture: Mixture;
  readonly bed: Bed;
  /** Between particles at the start. */
  readonly spacing: number;
  /** The faces of the mesh. */
  readonly planes: readonly number[];
  /** The gravity of the stage, and for each face whether it is open, and whether a flow that reaches it is news. */
  readonly stage: Rows<"gravity" | "open" | "watched">;
}

/** A formula where a particle is now. */
export function termAt({ build }: Flow, drop: Drop): (term: Term | undefined) => Node {
  const own = importer(variablesOf(build, drop.e, drop.read("position")));
  return (term) => term ? own(term) : constant(0);
}
