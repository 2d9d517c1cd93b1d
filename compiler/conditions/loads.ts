/** Loads, and sides that absorb or convect. */
import { lawOf } from "../../language/catalog/materials.ts";
import {
  type Absorber,
  brief,
  type Convection,
  evaluator,
  isComplete,
  type Load,
  type Span,
} from "../../language/mod.ts";
import { apply, inSpace, inTime, isZero, number, ONE, substitute, type Term, ZERO } from "../../language/term.ts";
import type { Assembly, Film, Follower, LoadPlan, Spread } from "../../runtime/plan.ts";
import type { CellPoint } from "../assembly/cell.ts";
import { gramKernel, spreadKernel } from "../assembly/patch.ts";
import { filled, type Patch } from "../domain/patches.ts";
import { checkMedium, type Points } from "../domain/ranges.ts";
import { lift } from "../kernel/code.ts";
import { dot, type Node } from "../kernel/graph.ts";
import { ofValues } from "../meshless/equations.ts";
import { dashpotsOn, filmsOn, pressureChange, spreadOnCloud } from "../meshless/loads.ts";
import { followerOf } from "../nonlinear/followers.ts";
import { equationsOf } from "../physics/equations.ts";
import { mediumOf } from "../physics/medium.ts";
import { withDensity } from "../porous/pores.ts";
import { type Build, type Driver, rise, some } from "./build.ts";
import { antiderivative, separate } from "./signals.ts";

/** The loads that a statement becomes, each with its signal, and the functions of time that the step must follow. */
export interface Forcing {
  readonly loads: readonly (Omit<LoadPlan, "signal"> & { readonly term?: Term })[];
  readonly drivers: readonly Driver[];
  readonly patches: readonly Patch[];
  readonly follower?: Follower;
  /** The dashpots or the films of a meshless model. */
  readonly matrices?: readonly Assembly[];
}

/** The course in time of some terms at a few nodes. */
export function driversAt(build: Build, span: Span, terms: readonly Term[], nodes: ArrayLike<number>): Driver[] {
  return terms.filter(inTime).flatMap((term) =>
    separate(term)?.map(([signal]) => signal) ?? some(nodes, 5).map((node) => {
      const [x, y, z] = Array.from(build.coordinates.subarray(3 * node, 3 * node + 3), number) as [Term, Term, Term];
      return substitute(term, { x, y, z });
    })
  ).filter(inTime).map((term) => ({ term, span }));
}

/** For each signal in the terms, the shapes that go with it. */
function bySignal(terms: readonly Term[]): Map<Term, Term[]> | undefined {
  const shapes = new Map<Term, Term[]>();
  for (const [i, term] of terms.entries()) {
    const products = separate(term);
    if (!products) return undefined;
    for (const [signal, shape] of products) {
      const own = shapes.get(signal) ?? shapes.set(signal, terms.map(() => ZERO)).get(signal)!;
      own[i] = isZero(own[i]!) ? shape : apply("add", own[i]!, shape);
    }
  }
  return shapes;
}

export function spreadOver(
  build: Build,
  span: Span,
  patches: Patch[],
  terms: readonly Term[],
  spread: (patch: Patch, terms: readonly Term[]) => string,
  total = false,
): Forcing {
  const shapes = patches.some((patch) => inTime(patch.where)) ? undefined : bySignal(terms);
  const loads = [...shapes ?? [[undefined, terms] as const]].map(([term, own]) => {
    return {
      site: build.site(span),
      term,
      shape: { total, kernels: filled(patches).map((patch) => spread(patch, own)) },
    };
  });
  return { loads, patches, drivers: driversAt(build, span, terms, patches[0]!.nodes) };
}

/** What a load may depend on at a point, of a cell or of a cloud. */
type Loaded = Pick<CellPoint, "normal" | "term" | "constants" | "equations" | "constantsOf">;

function spreadForce(build: Build, patch: Patch, force: (point: Loaded) => Node[], positive = false): string {
  return build.clouds
    ? spreadOnCloud(build, patch, (site) => ofValues(site, force(site)))
    : spreadKernel(build, patch, force, positive);
}

function uniform(build: Build, { kind, span }: Load, terms: readonly Term[]): Forcing {
  const loads = [...bySignal(terms)!].map(([term, shapes]) => {
    const values = shapes.map((shape) => shape.value! * (kind === "ground" ? -1 : 1));
    if (kind !== "force") return { site: build.site(span), term, shape: { inertia: values } };
    const kernel = build.module.define(build.module.fresh("forces"), { out: "i32" }, (k, { out }) => {
      values.forEach((value, i) => k.accumulate(out, lift(value, "f64"), 8 * i));
    });
    return { site: build.site(span), term, shape: { kernels: [kernel.name] } };
  });
  return { loads, patches: [], drivers: driversAt(build, span, terms, []) };
}

function needsFaces(build: Build, patches: Patch[] | undefined, what: string, span: Span): Patch[] | undefined {
  if (patches?.every((patch) => patch.over !== "points") !== false) return patches;
  return build.report.error(
    "empty",
    span,
    `this side is only points or edges, and has no area for ${what}`,
    `choose a side made of faces, or use \`load ${build.heat ? "power" : "force"}\``,
  );
}

export function compileLoad(build: Build, load: Load): Forcing | undefined {
  const { kind, span } = load;
  let { place, values } = load;
  if (place.where && inTime(place.where) && !inSpace(place.where)) {
    values = values.map((value) => apply("if", place.where!, value, 0));
    place = { ...place, where: undefined };
  }
  if (!build.places && place.where) values = values.map((value) => apply("mul", value, place.where!));
  if (!build.places || (kind === "ground" && !build.clouds)) return uniform(build, load, values);
  let patches = build.patches?.of(place);
  if (["traction", "pressure", "flux"].includes(kind)) patches = needsFaces(build, patches, `a ${kind}`, place.span);
  if (
    patches && kind === "pressure" && build.physics.finite && build.physics.dimension > 1 &&
    !build.physics.fluid?.fixedFrame
  ) {
    const follower = { site: build.site(span), parts: patches.map((patch) => followerOf(build, patch, values[0]!)) };
    return { loads: [], patches, follower, drivers: driversAt(build, span, values, patches[0]!.nodes) };
  }
  if (patches && kind === "pressure_change" && build.clouds) return pressureChange(build, span, patches, values);
  const force = ({ normal, constants: { density } }: Loaded, given: Node[]) =>
    kind === "pressure"
      ? normal.map((n) => n.mul(given[0]!).neg())
      : given.map((value) => value.mul(kind === "gravity" ? density : kind === "ground" ? density.neg() : 1));
  const spread = (patch: Patch, terms: readonly Term[]) =>
    kind === "pressure_change"
      ? spreadKernel(build, patch, () => [], false, (point) => point.term(terms[0]!))
      : spreadForce(build, patch, (point) => force(point, terms.map(point.term)));
  return patches && spreadOver(build, span, patches, values, spread, kind === "force" || kind === "power");
}

/** The dashpots, and the traction 2Zv that brings in a wave of velocity v (Joyner and Chen, 1975). */
export function compileAbsorber(
  build: Build,
  absorber: Absorber,
  start: number,
): (Forcing & { dashpots: Spread[] }) | undefined {
  const { span, place, material, incident = [], accelerates } = absorber;
  const { physics, report } = build;
  const patches = needsFaces(build, build.patches?.of(place), "dashpots", place.span);
  const owner = material && { ...material, what: `the material \`${material.name}\`` };
  if (
    !patches || (owner && !isComplete(report, physics, lawOf(physics.kind, material.law)!, owner.properties, owner))
  ) {
    return undefined;
  }
  const beyond = material && mediumOf(physics, withDensity(material.properties, false));
  const points: Points = (visit) =>
    build.places!.nodes(place)?.forEach((node) => visit([...build.coordinates.subarray(3 * node, 3 * node + 3)]));
  if (beyond) checkMedium(build.places!.body, beyond, material.properties, material.span, points);
  const spread = (patch: Patch, velocity: readonly Term[]) =>
    spreadForce(build, patch, (point) => {
      const equations = beyond ? equationsOf(physics, point.constantsOf(beyond)) : point.equations;
      return equations.impedance(point.normal).map((row) => dot(row, velocity.map(point.term)));
    }, true);
  const dashpots = (build.clouds ? [] : physics.components).map((_, j, all) => ({
    kernels: filled(patches).map((patch) => spread(patch, all.map((_, i) => i === j ? ONE : ZERO))),
  }));
  const doubled = incident.map((term) => apply("mul", 2, accelerates ? antiderivative(term, number(start)) : term));
  return {
    ...spreadOver(build, span, patches, doubled, spread),
    drivers: driversAt(build, span, incident, patches[0]!.nodes),
    dashpots,
    matrices: build.clouds && dashpotsOn(build, patches, beyond),
  };
}

/** The load h·T_a, and the matrices of h·T. */
export function compileConvection(
  build: Build,
  { span, place, coefficient, ambient }: Convection,
): (Forcing & { films: Film[] }) | undefined {
  const patches = needsFaces(build, build.patches?.of(place), "convection", place.span);
  if (!patches) return undefined;
  const [valueAt, pointAt] = [
    evaluator(coefficient),
    (node: number) => [...build.coordinates.subarray(3 * node, 3 * node + 3)],
  ];
  const bad = inSpace(coefficient) &&
    build.places!.nodes(place)?.map(pointAt).find((point) => !(valueAt(...point) >= 0));
  if (bad) {
    const message = `\`coefficient\` is ${brief(valueAt(...bad))} at ${build.places!.body.describe(bad)}`;
    return build.report.error("range", span, message, "keep it at least 0 on the whole side");
  }
  const spread = (patch: Patch, [term]: readonly Term[]) => spreadForce(build, patch, (point) => [point.term(term!)]);
  const films = (build.clouds ? [] : filled(patches)).map((patch) => ({
    kernel: gramKernel(build, patch, coefficient),
    unknowns: patch.nodes.map((node) => build.numbers.owners[node]!),
    nodesPerCell: patch.element.nodes.length,
  }));
  return {
    ...spreadOver(build, span, patches, [apply("mul", coefficient, rise(build, ambient))], spread),
    films,
    matrices: build.clouds && filmsOn(build, patches, coefficient),
  };
}
