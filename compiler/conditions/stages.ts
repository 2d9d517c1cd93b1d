/** The schedule: what acts in each stage. */
import {
  type Absorber,
  type Analysis,
  brief,
  type Choice,
  type Convection,
  evaluator,
  type Load,
  type Stage,
  type Support,
  TIME_SLACK,
} from "../../language/mod.ts";
import { apply, inTime, ONE, subterms, type Term, ZERO } from "../../language/term.ts";
import type { AnalysisPlan, Assembly, MassKind, Method, StagePlan } from "../../runtime/plan.ts";
import { signalsKernel } from "../assembly/nodal.ts";
import { range } from "../basis/elements.ts";
import { freeMotion } from "../domain/free_motion.ts";
import {
  actsOnFluid,
  checkDrained,
  checkFelt,
  compileFluidLoad,
  compileFluidSupport,
  sealsOf,
} from "../porous/conditions.ts";
import { holdsOf } from "../meshless/holds.ts";
import { cloudForcings } from "../meshless/loads.ts";
import { checkClouds } from "../meshless/stability.ts";
import { type Build, type Driver, some } from "./build.ts";
import { cooledNodes } from "./heat.ts";
import { compileAbsorber, compileConvection, compileLoad, driversAt, type Forcing } from "./loads.ts";
import { landmarksOf } from "./signals.ts";
import { axisHolds, compileSupport, Conflicts, type Hold } from "./supports.ts";

export function massOf({ physics, model }: Build, { analysis }: Stage): MassKind {
  if (physics.kind === "specimen") return "lumped";
  if (physics.lumped) {
    return physics.lumped.mass.every((row, i) => row.every((value, j) => i === j || value === 0))
      ? "lumped"
      : "consistent";
  }
  return model.method.mass ??
    (analysis?.kind === "modes" || physics.kind === "heat" || physics.fluid ? "consistent" : "lumped");
}

/** Something that carries over to later stages is compiled once. */
function once<Key, Result, Rest extends unknown[]>(
  work: (key: Key, ...rest: Rest) => Result,
): (key: Key, ...rest: Rest) => Result {
  const done = new Map<Key, Result>();
  return (key, ...rest) => (done.has(key) ? done : done.set(key, work(key, ...rest))).get(key)!;
}

/** The normal of some nodes that lie in one plane. */
function normalOf(
  { coordinates, physics: { dimension }, tolerance }: Build,
  nodes: readonly number[],
): number[] | undefined {
  const offsets = some(nodes, 64).map((node) =>
    range(dimension).map((i) => coordinates[3 * node + i]! - coordinates[3 * nodes[0]! + i]!)
  );
  const basis: number[][] = [];
  const extend = (vectors: number[][], least: number) => {
    const rests = vectors.map((v) =>
      basis.reduce((rest, b) => rest.map((x, i) => x - b[i]! * b.reduce((sum, y, j) => sum + y * rest[j]!, 0)), v)
    );
    const longest = rests.reduce((a, b) => Math.hypot(...b) > Math.hypot(...a) ? b : a);
    return Math.hypot(...longest) > least && basis.push(longest.map((x) => x / Math.hypot(...longest)));
  };
  while (basis.length < dimension && extend(offsets, tolerance));
  return basis.length === dimension - 1 &&
      extend(range(dimension).map((i) => range(dimension).map((j) => +(i === j))), 0)
    ? basis.at(-1)
    : undefined;
}

/** The directions in which plane waves set out, if whole flat sides are all that drives the stage. */
function directionsOf(build: Build, stage: Stage): number[][] {
  const moving = stage.supports.filter(({ values }) =>
    values.some((value) => value && value !== "keep" && value.value !== 0)
  );
  const places = [...stage.loads, ...moving, ...stage.absorbers.filter((absorber) => absorber.incident)].map((
    { place },
  ) => place);
  const normals = places.map((place) => place.sides && !place.where && normalOf(build, build.places!.nodes(place)!));
  return build.model.initials.length > 0 || !normals.every(Boolean) ? [] : normals as number[][];
}

/** Warns where the run reads a table past an end that is far from zero. */
export function checkTables({ model, report }: Build, drivers: readonly Driver[], start: number, end: number): void {
  for (
    const { table, args: [time] } of [...subterms(...drivers.map((driver) => driver.term))].filter((term) =>
      term.table && !term.table.outside
    )
  ) {
    const { times, values } = table!;
    const reached = [start, end].map((t) => evaluator(time!)(0, 0, 0, t, start));
    const [slack, peak] = [
      TIME_SLACK * (times.at(-1)! - times[0]!),
      values.reduce((most, value) => Math.max(most, Math.abs(value)), 0),
    ];
    const edge = [0, -1].find((i) =>
      Math.abs(values.at(i)!) > 0.05 * peak &&
      reached.some((t) => i === 0 ? t < times[0]! - slack : t > times.at(-1)! + slack)
    );
    if (edge === undefined) continue;
    const message = `\`${table!.path}\` ${edge === 0 ? "starts" : "ends"} at ${
      brief(times.at(edge)!)
    } s, far from 0, and is taken as 0 ${edge === 0 ? "before" : "after"} that`;
    report.warn(
      "table-end",
      model.tables.get(table!)!,
      message,
      "say which you mean: `outside = zero` or `outside = hold`",
    );
  }
}

export function analysisOf(build: Build, analysis: Analysis): AnalysisPlan {
  if (analysis.kind === "time") {
    return {
      kind: "time",
      step: analysis.step,
      until: analysis.until,
      adapt: analysis.adapt,
      site: build.site(analysis.stepSpan),
    };
  }
  const { span, ...settings } = analysis;
  return { ...settings, site: build.site(span) };
}

export function methodOf(build: Build, { span, ...choice }: Choice): Method {
  return { ...choice, site: build.site(span) };
}

function checkHeld(build: Build, stage: Stage, holds: readonly Hold[]): void {
  const held = [...holds.flatMap((h) => [...h.plan.unknowns]), ...build.heat ? cooledNodes(build, stage) : []];
  const motion = build.places && freeMotion(build.places.body, build.numbers, held);
  if (motion) {
    const cure = build.heat ? "hold its temperature with `fix`, or let it `convect`" : "hold it with `fix`";
    build.report.error("free-body", stage.analysis!.span, `there is no equilibrium: ${motion}`, cure);
  }
}

/** The stages, with the unknowns that any of them holds. After an error the list is not whole. */
export function compileStages(
  build: Build,
  rim: readonly Assembly[] = [],
): { stages: StagePlan[]; held: Set<number> | undefined; drivers: (readonly Driver[])[] } {
  const [{ model, report, part }, driving] = [build, [] as (readonly Driver[])[]];
  const supportOf = once((support: Support) => compileSupport(build, support));
  const loadOf = once((load: Load) => compileLoad(build, load));
  const absorberOf = once((absorber: Absorber, start: number) => compileAbsorber(build, absorber, start));
  const convectionOf = once((convection: Convection) => compileConvection(build, convection));
  const onFluid = once((own: Support | Load) =>
    build.unknowns && ("kind" in own ? compileFluidLoad(build, own) : compileFluidSupport(build, own))
  );
  // The weight of saturated soil depends on its state, so its kernels take the force per mass themselves.
  const isWeight = ({ kind }: Load) => Boolean(build.physics.fluid) && (kind === "gravity" || kind === "ground");
  const [axis, conflicts] = [axisHolds(build), new Conflicts(build)];
  let held: Set<number> | undefined = new Set();
  let clock = 0;
  const stages = model.stages.flatMap((whole, index): StagePlan[] => {
    const { rest: stage = whole, drive, drivers: carried = [] } = build.swarm?.stageOf(whole) ?? {};
    const { analysis } = stage;
    const start = clock;
    if (analysis && analysis.kind !== "modes") clock = analysis.until ?? clock;
    const supports = stage.supports.filter(({ field }) => !field).map(supportOf);
    const wet = [...stage.supports.filter(({ field }) => field), ...stage.loads.filter(actsOnFluid)].map(onFluid);
    const [fluids, weights] = [wet.flatMap((own) => own ?? []), stage.loads.filter(isWeight)];
    const absorbers = stage.absorbers.flatMap((absorber) => absorberOf(absorber, start) ?? []);
    const convections = stage.convections.flatMap((convection) => convectionOf(convection) ?? []);
    const forcings: Forcing[] = [
      ...convections,
      ...fluids,
      ...build.clouds ? cloudForcings(build, stage, weights) : [],
      ...stage.loads.filter((load) => !actsOnFluid(load) && (build.clouds || !isWeight(load))).flatMap((load) =>
        loadOf(load) ?? []
      ),
      ...analysis?.kind === "time" ? absorbers : [],
    ];
    const holds = [...axis, ...supports.flatMap((own) => own ?? [])];
    if (!part) conflicts.check(holds, start, clock);
    if (part || stage.partial || supports.includes(undefined)) held = undefined;
    else if (
      (analysis?.kind === "static" && !build.swarm?.grid) || (analysis && build.physics.fluid?.inertia === false)
    ) {
      checkHeld(build, stage, holds);
    }
    if (held && build.unknowns && analysis && !wet.includes(undefined)) {
      checkDrained(build, stage, fluids, holds);
      checkFelt(build, stage, fluids);
    }
    if (build.clouds && !stage.partial) checkClouds(build, stage, start);
    holds.forEach((h) => h.plan.unknowns.forEach((unknown) => held?.add(unknown)));
    if (!analysis || report.errorCount > 0) return [];

    const drivers = driving[index] = part?.whole.drivers[index] ?? [
      ...carried,
      ...[...forcings, ...holds].flatMap((own) => own.drivers),
      ...weights.flatMap(({ span, values }) => driversAt(build, span, values, [])),
    ];
    const gravity = build.physics.components.map((_, i) =>
      weights.reduce(
        (sum, { kind, values, place: { where = ONE } }) =>
          apply(kind === "ground" ? "sub" : "add", sum, apply("if", where, values[i]!, 0)),
        ZERO,
      )
    );
    if (analysis.kind !== "modes") checkTables(build, drivers, start, clock);
    const loads = forcings.flatMap((forcing) => forcing.loads);
    const terms = [...new Set([...drivers, ...loads].flatMap(({ term }) => term ?? []))];
    const signalOf = (term: Term) => {
      const driver = drivers.find((own) => own.term === term);
      return driver && inTime(term)
        ? { site: build.site(driver.span), landmarks: landmarksOf(term, start) }
        : undefined;
    };
    const { seals = [], inlets } = build.unknowns ? sealsOf(build, fluids) : {};
    return [{
      inlets,
      drive,
      name: stage.name,
      analysis: analysisOf(build, analysis),
      integrator: methodOf(build, stage.integrator),
      solver: methodOf(build, stage.solver),
      mass: massOf(build, stage),
      loads: loads.map(({ term, ...load }) => ({ ...load, signal: term && terms.indexOf(term) })),
      followers: forcings.flatMap((forcing) => forcing.follower ?? []),
      sides: build.clouds && {
        holds: holdsOf(build, stage),
        K: [...rim, ...convections.flatMap(({ matrices }) => matrices!)],
        D: analysis.kind === "time" ? absorbers.flatMap(({ matrices }) => matrices!) : [],
      },
      supports: build.clouds ? [] : [
        ...holds.map((h) => h.plan),
        ...fluids.flatMap((own) => own.supports),
        ...seals,
      ],
      gravity: (build.unknowns ?? build.clouds) && signalsKernel(build, gravity),
      dashpots: analysis.kind === "time" && !build.clouds ? absorbers.map((absorber) => absorber.dashpots) : [],
      films: convections.flatMap((convection) => convection.films),
      signals: { ...signalsKernel(build, terms), list: terms.map(signalOf) },
      directions: part
        ? part.whole.plan.stages[index]!.directions
        : analysis.kind === "time" && build.places && !build.unknowns && !build.clouds && !drive
        ? directionsOf(build, stage)
        : [],
    }];
  });
  return { stages, held, drivers: driving };
}
