/** Checks a model: text in, a `Model` and its diagnostics out. */
import { PHYSICS } from "../catalog/physics.ts";
import { DEFAULT_INTEGRATOR } from "../catalog/integrators.ts";
import type { Report } from "../diagnostics.ts";
import type { Host } from "../host.ts";
import type { MeshSpec, Model, Physics, Properties } from "../model.ts";
import { headOf, type Source, type Span, textOf } from "../source.ts";
import type { Reparser } from "../syntax/reparse.ts";
import { newtonOf } from "./choices.ts";
import { checkInitial } from "./conditions.ts";
import { define, gather, override, parametersOf } from "./definitions.ts";
import { checkExpectation } from "./expectations.ts";
import { checkFlows } from "./flows.ts";
import { checkRegions, inUse, Materials } from "./materials.ts";
import type { Memory } from "./memory.ts";
import { checkMeshes } from "./mesh.ts";
import { checkMeshless } from "./meshless.ts";
import { Names } from "./names.ts";
import { checkNonlinear, nonlinearity } from "./nonlinear.ts";
import { checkMeetings, checkParticles, PARTICLE_INTEGRATORS } from "./particles.ts";
import { checkMethod, checkPhysics, entryOf, fieldsOf } from "./physics.ts";
import { checkBoundaries } from "./places.ts";
import { checkLaws, checkPoints, isDiscrete } from "./points.ts";
import { checkPorous, isFluid, saturate } from "./porous.ts";
import { checkSave, declareProbes } from "./probes.ts";
import { kindNamed, wordOf } from "./properties.ts";
import { allOf } from "./require.ts";
import { clauseOf, onLine, type Statements } from "./shape.ts";
import { checkStages } from "./stages.ts";

export interface CheckOptions {
  /** Each `name=value` replaces the value of a `param`. */
  readonly set?: readonly string[];
  /** A word of the catalog that replaces the model's integrator. */
  readonly integrator?: string;
}

/** The statements that a physics with no mesh cannot take. */
function barredIn(physics: string | undefined): string[] {
  const ofMesh = ["mesh", "method", "region", "boundary", "periodic"];
  return physics === "lumped" ? [...ofMesh, "material"] : physics === "specimen" || physics === "fault" ? ofMesh : [];
}

function checkBody(
  cx: Names,
  statements: Statements,
  start: Span,
): { kind?: string; physics?: Physics; mesh?: MeshSpec; otherMeshes: MeshSpec[] } {
  const need = (word: string, example: string) => {
    const statement = statements.one(word);
    if (!statement && !statements.doubtful.has(word)) {
      cx.report.error("missing", start, `the model has no \`${word}\``, `add one, such as \`${example}\``);
    }
    return statement;
  };
  const [statement, ...others] = statements.all("physics").filter((own) => !isFluid(own));
  const fluid = statement ? undefined : need("physics", "physics wave");
  if (fluid) cx.report.error("missing", headOf(fluid.span), "a pore fluid needs a skeleton", "add `physics solid`");
  const entry = statement?.heads[0] &&
    kindNamed(cx, statement.heads[0], PHYSICS.filter(({ name }) => name !== "pore_fluid"), "a physics");
  for (const { span, heads: [head], broken } of others) {
    if (broken || !kindNamed(cx, head!, PHYSICS, "a physics")) statements.doubtful.add("physics");
    else {cx.report.error(
        "duplicate",
        headOf(span),
        `\`physics\` is already given ${onLine(statement!.span)}`,
        "remove one of them",
      );}
  }
  const inside = statement && clauseOf(statement, "in");
  if (inside) cx.report.error("misplaced", inside.span, "only a pore fluid can be `in` a region", "remove this");
  let meshes: MeshSpec[] = [];
  if (entry && barredIn(entry.name).length > 0) {
    cx.dimension = 0;
    for (const other of statements.all(...barredIn(entry.name)).filter(({ span }) => span.source === start.source)) {
      cx.report.error(
        "unsupported",
        headOf(other.span),
        `a ${entry.name === "lumped" ? "lumped system" : entry.name} has no \`${other.word.name}\``,
        "remove it, or use `physics wave` or `physics solid`",
      );
    }
  } else {
    const stated = entry ? need("mesh", "mesh line { size = 1 m, cells = 100 }") : statements.one("mesh");
    meshes = stated ? checkMeshes(cx, statements.all("mesh")) : [];
  }
  const dry = entry && checkPhysics(cx, statement!, entry);
  const wet = dry && saturate(cx, statements, dry);
  const physics = wet?.kind === "solid" && isDiscrete(cx, statements) ? { ...wet, discrete: true } : wet;
  cx.fields = physics ? fieldsOf(cx, physics) : "unknown";
  return {
    kind: entry?.name === "fault" ? "specimen" : entry?.name,
    physics,
    mesh: meshes[0],
    otherMeshes: meshes.slice(1),
  };
}

function titleOf(cx: Names, statements: Statements): string | undefined {
  const head = statements.one("model")?.heads[0];
  if (!head || head.kind === "string") return head?.value;
  return cx.report.error("type", head.span, "a title must be text", "put it between double quotes");
}

function usualIntegrator(
  physics: string | undefined,
  method: Model["method"],
  nonlinear: string | undefined,
  given: readonly Properties[],
): string {
  if (physics === "heat" && !given.some((own) => own.get("relaxation_time")?.terms[0]?.value)) return "exga_stehfest";
  if (nonlinear) return given.some((own) => own.has("rho_b0")) ? DEFAULT_INTEGRATOR : "generalized_alpha";
  return method.differences === 4 ? "exga" : DEFAULT_INTEGRATOR;
}

/** Warns of what is written but cannot act. */
function warnOfIdle(model: Model, report: Report, options: CheckOptions): void {
  const timed = model.stages.filter((stage) => !stage.analysis || stage.analysis.kind === "time");
  const holders = [
    model.soleMaterial?.properties,
    ...model.regions.flatMap((region) => [region.overrides, region.material?.properties]),
  ];
  const span = holders.flatMap((properties) => properties?.get("rho_b0")?.span ?? [])[0];
  if (
    span && !options.integrator && timed.length > 0 &&
    timed.every((stage) => stage.integrator.kind !== DEFAULT_INTEGRATOR)
  ) {
    report.warn(
      "unused",
      span,
      `\`rho_b0\` has no effect under \`${timed[0]!.integrator.kind}\``,
      model.physics?.fluid || model.method.meshless || model.method.particles || model.method.points
        ? "remove it"
        : `remove it, or use \`integrator ${DEFAULT_INTEGRATOR}\``,
    );
  }
  if (timed.length === 0 && !model.physics?.pores) {
    for (const { span } of model.initials) {
      report.warn("unused", span, "only a run in time starts from initial values", "remove this");
    }
  }
  if (model.stages.every((stage) => stage.analysis?.kind === "modes")) {
    for (const { span } of model.probes) {
      report.error(
        "unused",
        span,
        "`analysis modes` gives no history to probe",
        "use `frequency(1)` in `expect`, and `save u` for the shapes",
      );
    }
  }
}

export function check(source: Source, host: Host, report: Report, options: CheckOptions = {}): Model {
  return inspect(source, host, report, options).model;
}

/** The same, with what the editor needs. With `library`, a file of names and materials alone is whole. */
export function inspect(
  source: Source,
  host: Host,
  report: Report,
  options: CheckOptions & { library?: boolean; reparser?: Reparser; memory?: Memory },
): { model: Model; names: Names; statements: Statements } {
  const statements = gather(source, host, report, options.reparser);
  const isLibrary = options.library && statements.isLibrary;
  if (isLibrary) statements.doubtful.add("physics").add("time");
  const start = statements.list.find(({ span }) => span.source === source)?.word.span ?? { source, start: 0, end: 0 };
  const units = statements.one("units")?.heads[0];
  if (units && textOf(units.span) !== "none") {
    report.error("unknown-word", units.span, "`units` takes only `none`", "write each number with its unit");
  }
  const cx = new Names(report, host, units !== undefined, options.memory);
  cx.incomplete = ["let", "param", "use", "probe"].some((word) => statements.doubtful.has(word));
  const parameters = define(cx, statements);
  const checkOverrides = override(cx, parameters, options.set ?? []);
  const checkProbes = declareProbes(cx, statements.all("probe"));

  cx.setting = [cx.unitless, cx.incomplete, ...cx.definitions.keys(), "", ...cx.probes.keys()].join();
  const { kind, physics, mesh, otherMeshes } = checkBody(cx, statements, start);
  cx.setting = [
    cx.setting,
    kind,
    cx.dimension,
    physics?.plane,
    physics?.components,
    physics?.finite,
    physics?.discrete,
    physics?.fluid?.fields,
    physics?.lumped?.springs.length,
  ].join(";");
  const ofMesh = (word: string) => barredIn(kind).includes(word) ? [] : statements.all(word);
  const materials = new Materials(
    cx,
    kind,
    ofMesh("material"),
    statements.doubtful.has("material") || statements.doubtful.has("use"),
    physics?.finite === false ? entryOf(physics).name : undefined,
  );
  const regions = checkRegions(cx, ofMesh("region"), materials);
  const method = checkMethod(cx, ofMesh("method"), physics, mesh);

  const open = checkStages(cx, statements, {
    physics,
    method,
    materials,
    start,
    integrator: options.integrator,
  });
  // The rock beyond an absorbing side does not count against a sole material.
  const beyond = open.flatMap((stage) => stage.absorbers.map((absorber) => absorber.material?.name));
  const inside = physics?.material
    ? [physics.material]
    : materials.names.length > 1
    ? materials.names.filter(({ name }) => !beyond.includes(name))
    : materials.names;
  const soleMaterial = inside.length === 1 ? materials.get(inside[0]!) : undefined;
  const { used, given } = inUse(soleMaterial, regions);
  const moving = method.particles ?? method.points;
  const nonlinear = moving ? `\`method ${moving.kind}\`` : nonlinearity(physics, used);
  const usual = method.points
    ? "leapfrog"
    : method.particles
    ? PARTICLE_INTEGRATORS[method.particles.kind][0]!
    : physics?.fluid || method.meshless
    ? "bathe"
    : usualIntegrator(kind, method, nonlinear, given);
  const stages = open.map(({ integratorOr, ...stage }) => ({ ...stage, integrator: integratorOr(usual) }));
  const materialsKnown = !["material", "region", "use"].some((word) => statements.doubtful.has(word));
  const idle = materials.names.filter((name) => name.span.source === source && !materials.isUsed(name));
  idle.forEach((name) => materials.get(name));

  const probes = checkProbes();
  const ends = stages.map(({ analysis }) =>
    analysis?.kind === "modes" ? `${analysis.count} modes` : analysis && (analysis.until ?? 0)
  );
  cx.setting = [cx.setting, ...ends].join(";");
  const model: Model = {
    source,
    title: titleOf(cx, statements),
    unitless: cx.unitless,
    parameters: parametersOf(cx, parameters),
    physics,
    mesh,
    otherMeshes,
    meetings: checkMeetings(cx, statements),
    method,
    nonlinear,
    newton: newtonOf(cx, statements.one("newton"), start, used.some(({ law }) => law === "grains")),
    soleMaterial,
    materialsKnown,
    regions,
    boundaries: checkBoundaries(cx, ofMesh("boundary")),
    placesKnown: !["boundary", "region"].some((word) => statements.doubtful.has(word)),
    periodic: ofMesh("periodic").flatMap(({ heads, span, broken }) => {
      const sides = broken ? undefined : allOf(heads.map((head) => wordOf(cx, head, "a side")));
      return sides ? [{ span, sides: [sides[0]!, sides[1]!] as const }] : [];
    }),
    initials: statements.all("initial").flatMap((statement) => physics && checkInitial(cx, physics, statement) || []),
    stages,
    probes,
    saves: statements.all("save").flatMap((statement) => physics && checkSave(cx, physics, statement) || []),
    expectations: statements.all("expect").flatMap((statement) =>
      cx.recall(statement, () => checkExpectation(cx, statement, stages, probes)) ?? []
    ),
    tables: cx.tables,
  };
  for (const definition of cx.definitions.values()) if (definition.name.span.source === source) cx.force(definition);
  checkOverrides();
  checkNonlinear(report, model, statements, given);
  checkPorous(report, model, statements);
  checkMeshless(report, model, given);
  checkParticles(report, model, statements, used, given);
  checkPoints(report, model, statements, given);
  checkFlows(report, model, used, given);
  checkLaws(report, model, used);
  if (otherMeshes.length > 0 && (method.differences || method.meshless)) {
    report.error("unsupported", otherMeshes[0]!.span, "this method takes one body", "use `method fem`, or one mesh");
  }
  if (kind === "specimen" && inside.length !== 1 && materialsKnown) {
    const cure = inside.length > 0 ? "choose one: `physics specimen { material = … }`" : "define one with `material`";
    report.error(
      "no-material",
      physics!.span,
      `a specimen needs one material, and this model has ${inside.length}`,
      cure,
    );
  }
  const isStarted = statements.all("initial").length > model.initials.length || statements.doubtful.has("initial") ||
    model.initials.some(({ field }) => field === "u");
  if (kind === "heat" && stages[0]?.analysis?.kind === "time" && !isStarted) {
    report.error(
      "missing",
      physics?.span ?? start,
      "the temperature at the start is not given",
      "add `initial temperature = 20 degC`, or begin with a static stage",
    );
  }
  // After an error, a name may look idle only because its user was not understood.
  if (report.errorCount === 0 && !isLibrary) {
    for (const { name: { name, span }, used } of parameters) {
      if (!used && span.source === source) {
        report.warn("unused", span, `nothing depends on the \`param ${name}\``, "use it, or remove it");
      }
    }
    for (const { name, span } of physics?.material ? [] : idle) {
      report.warn("unused", span, `no region uses the material \`${name}\``, `name it in a region, or remove it`);
    }
    warnOfIdle(model, report, options);
  }
  return { model, names: cx, statements };
}
