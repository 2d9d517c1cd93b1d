/** How fast waves run in a model's cells, and whether the cells are small enough for its loads. */
import { someBelow } from "../compiler/conditions/build.ts";
import type { Zone } from "../compiler/domain/zones.ts";
import { centres } from "../compiler/mesh/geometry.ts";
import { cellCount, nodesOf, pointOf } from "../compiler/mesh/mesh.ts";
import type { Compiled } from "../compiler/mod.ts";
import { fastSpeed } from "../compiler/physics/medium.ts";
import { type Diagnostic, evaluator, locate, type Model } from "../language/mod.ts";
import type { Simulation } from "../runtime/mod.ts";
import { Resolution } from "../runtime/step/resolution.ts";

/** At some of a zone's cells. */
export interface ZoneSpeeds {
  readonly zone: Zone;
  readonly fast: readonly number[];
  readonly slow: readonly number[];
  /** The time that the slow wave takes from node to node, along the cell's longest edge. */
  readonly crossings: readonly number[];
}

const SAMPLES = 64;
const FEWEST_NODES = 5;

export function speedsOf({ body, zones }: Pick<Compiled, "body" | "zones">): ZoneSpeeds[] {
  // Heat with no relaxation time has no waves.
  return (zones?.list ?? []).filter(({ medium }) => medium.relaxation !== 0).map((zone) => {
    const { element, medium } = zone;
    const [density, modulus, fast] = [
      evaluator(medium.density),
      evaluator(medium.modulus),
      evaluator(fastSpeed(body!.model.physics!, medium)),
    ];
    const centre = centres(body!.mesh, zone);
    const cells = someBelow(cellCount(zone), SAMPLES).map((cell) => {
      const [at, corners] = [centre(cell), [...nodesOf(zone, cell)].map((node) => pointOf(body!.mesh, node))];
      const edge = Math.max(
        ...element.edges.map(([a, b]) => Math.hypot(...corners[a]!.map((x, i) => x - corners[b]![i]!))),
      );
      const slow = Math.sqrt(modulus(...at) / density(...at));
      return { fast: fast(...at), slow, crossing: edge / element.order / slow };
    });
    return {
      zone,
      fast: cells.map(({ fast }) => fast),
      slow: cells.map(({ slow }) => slow),
      crossings: cells.map(({ crossing }) => crossing),
    };
  });
}

/** The material whose waves take longest from node to node, and that time in a typical cell. */
export interface Slowest {
  readonly material: string;
  readonly crossing: number;
}

export function slowestOf(compiled: Pick<Compiled, "body" | "zones">): Slowest | undefined {
  return speedsOf(compiled).map(({ zone, crossings }) => ({
    material: zone.material!.name,
    crossing: crossings.toSorted((a, b) => a - b)[crossings.length >> 1]!,
  })).sort((a, b) => b.crossing - a.crossing)[0];
}

/** Straight lines through N points to a wavelength miss (2π/N)²/12 of a wave, in time as in space. */
export function coarseMeshes(
  model: Model,
  compiled: Compiled,
  { space, schedule }: Simulation,
  slowest = () => slowestOf(compiled),
): Diagnostic[] {
  const driven = schedule.filter(({ stage }) =>
    stage.analysis.kind === "time" && model.physics!.fluid?.inertia !== false && stage.signals.list.some(Boolean)
  );
  const worst = driven.length > 0 ? slowest() : undefined;
  return (worst ? driven : []).flatMap(({ stage, start, end }): Diagnostic[] => {
    space.stageStart = start;
    const { miss, site } = new Resolution(space, stage, start, end).worst(worst!.crossing);
    const nodes = 2 * Math.PI / Math.sqrt(12 * miss);
    if (!(nodes < FEWEST_NODES)) return [];
    const waves = `the waves of line ${locate(compiled.sites[site!]!).line} in \`${worst!.material}\``;
    const message = `${waves} have fewer than ${FEWEST_NODES} cells per wavelength`;
    return [{
      severity: "warning",
      code: "coarse-mesh",
      span: model.mesh!.span,
      message,
      cure: "refine the mesh to about 10, counting a quadratic cell as two; or smooth the load",
    }];
  });
}
