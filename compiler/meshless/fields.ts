/** The fields of a meshless model at any point: the values of its approximation, never the coefficients. */
import { computedAs } from "../../language/catalog/physics.ts";
import { componentsOf, type Probe } from "../../language/mod.ts";
import { fieldOf, type Term } from "../../language/term.ts";
import { POROUS_HEADER, type Sweep } from "../../runtime/plan.ts";
import { STATE, type State, weighted } from "../assembly/patch.ts";
import type { Build, Readings, Walk } from "../conditions/build.ts";
import { counted } from "../domain/patches.ts";
import { at, load } from "../kernel/code.ts";
import { Emitter } from "../kernel/emitter.ts";
import { importer, type Node } from "../kernel/graph.ts";
import { gradientOf } from "../laws/law.ts";
import { partsOf } from "../nonlinear/cells.ts";
import { fieldFrom } from "../nonlinear/fields.ts";
import { biotAt, elasticOf, elasticStress, motionOf } from "./equations.ts";
import { PointList, type Points, pointsOf } from "./points.ts";
import { knownAt, recordSize, responseOf } from "./stresses.ts";
import { type Point, type Site, walk } from "./walk.ts";
import type { Field } from "./layout.ts";

/** The fields that need no law. */
const KINEMATIC = ["u", "velocity", "acceleration", "p", "w", "porosity", "fluid_velocity"];

/** Points that are only looked at. Under a nonlinear law each follows its own history. */
export class CloudReadings implements Readings {
  readonly followers: Sweep[] = [];

  constructor(readonly build: Build) {}

  #walk(
    e: Emitter,
    points: Points,
    state: State,
    terms: readonly Term[],
    visit: (point: Point, values: Node[]) => void,
  ): void {
    const { build, build: { physics, model } } = this, clouds = build.clouds!;
    const names = new Set(
      terms.flatMap((term) => [...term.free].flatMap((name) => fieldOf(name)?.field ?? [])).map(computedAs),
    );
    const trials = clouds.fields.map((field) => clouds.trial(field, points));
    const offset = model.nonlinear && [...names].some((name) => !KINEMATIC.includes(name))
      ? clouds.keep(points.count * recordSize(build))
      : undefined;
    if (offset !== undefined) this.followers.push(responseOf(build, points, offset, trials[0]!));
    walk(build, e, points, [0, points.items.length / 3], trials, ([solid, fluid]) => {
      const read = [
        ...Object.entries(state).map(([name, vector]) => solid!.field(vector, name)),
        fluid?.field(state.velocity),
      ];
      return [(point) => {
        const [u, velocity, acceleration, p] = read.map((own) => own?.() ?? []);
        point.byZone((site) => {
          const values = (measures: typeof u) => measures!.map(([value]) => value!);
          const known = offset === undefined ? undefined : knownAt(site, offset, u!);
          const effective = () => known?.stress ?? elasticStress(site, u!);
          const fields: Record<string, () => readonly Node[]> = {
            u: () => values(u).map((value) => value.add(build.heat?.reference ?? 0)),
            velocity: () => values(velocity),
            acceleration: () => values(acceleration),
            p: () => values(p),
            w: () => fluxAt(site, p![0]!),
            porosity: () => [site.term(site.zone.pores!.porosity)],
            fluid_velocity: () => fields.w!().map((part, i) => part.div(fields.porosity!()[0]!).add(velocity![i]![0]!)),
            effective_stress: effective,
            stress: () =>
              effective().map((part, i) =>
                fluid && i < 3 ? part.sub(biotAt(site)[0].mul(p![0]![0]!)) : build.heat ? part.neg() : part
              ),
            ...!known && { strain: () => elasticOf(site).measures(motionOf(site, u!)) },
          };
          const others = known ??
            { finite: false, gradient: gradientOf(partsOf(motionOf(site, u!))), stress: [], state: [] };
          visit(
            point,
            terms.map(importer((term) => {
              const { field, component } = fieldOf(term.op === "variable" ? term.name! : "") ?? {};
              if (field === undefined) return point.variables(term);
              return (fields[computedAs(field)]?.() ?? fieldFrom(e, others, field))[
                componentsOf(physics, field)!.indexOf(component!)
              ];
            })),
          );
        });
      }];
    });
  }

  /** Runs at each point of a patch, with what the point stands for. Both lanes have the same values. */
  walks({ place }: Probe, sampling: "integral" | "nodes"): Walk[] {
    const { patches, places } = this.build;
    return counted(patches!.of(place, sampling) ?? []).map((patch) => (e, state, terms, visit) =>
      this.#walk(e, pointsOf(places!.body.mesh, patch), state, terms, ({ volume }, values) => visit(volume, values))
    );
  }

  /** As `nodalSumKernel` is for elements. A node counts once for each zone that has it. */
  atNodes(terms: readonly Term[]): string[] {
    const { module, model, places, clouds, coordinates, part } = this.build, seen = new Int32Array(places!.used.length);
    return clouds!.zones.list.map((zone, z) => {
      const [list, mark, nodes] = [new PointList(), 1 + (zone.piece?.block ?? z), [] as number[]];
      zone.nodes.forEach((node, i) => {
        if (seen[node] === mark || (model.ranks && !part?.meshNodes.owned[node])) return;
        seen[node] = mark, nodes.push(node);
        list.add(coordinates.subarray(3 * node, 3 * node + 3), 1, [], 0, Math.floor(i / zone.element.nodes.length));
        list.close(list.rows - 1);
      });
      const [points, rows] = [list.finish([zone], "points"), module.place(Int32Array.from(nodes))];
      return module.define(module.fresh("at_nodes"), { out: "i32", ...STATE }, (k, { out, ...state }) => {
        const e = new Emitter(module, k);
        this.#walk(e, points, state, terms, ({ index, volume }, values) => {
          const row = k.let(at(out, load("i32", at(rows, index, 4)), 8 * (values.length + 1)));
          [...values.map((value) => weighted(value, volume)), volume].forEach((value, i) =>
            k.accumulate(row, e.value(value).lane(0), 8 * i)
          );
        });
      }).name;
    });
  }

  /** The multipliers of one component of u at a place. Undefined after an error. */
  reaction({ place }: Probe, component: number): number[] | undefined {
    const [{ rim, multipliers: { first, size } }] = this.build.clouds!.fields as [Field];
    const found = rim.places.nodes(place), nodes = new Set(found);
    return found && rim.multipliers.flatMap(({ node }, i) => nodes.has(node!) ? [first + i * size + component] : []);
  }
}

function fluxAt(
  { zone: { pores }, term, point: { e, target: { header } } }: Site,
  [, ...slopes]: readonly Node[],
): Node[] {
  return slopes.map((slope, i) =>
    e.input(load("splat", header, POROUS_HEADER.gravity + 8 * i)).mul(term(pores!.fluidDensity)).sub(slope).mul(
      term(pores!.mobility),
    )
  );
}
