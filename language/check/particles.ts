/** `method mpm`, `gmm` and `otm`, how their bodies meet, and what they can be combined with. */
import { named } from "../catalog/entry.ts";
import { lawOf } from "../catalog/materials.ts";
import { MEETINGS } from "../catalog/particles.ts";
import { INTEGRATORS } from "../catalog/integrators.ts";
import type { Report } from "../diagnostics.ts";
import type { Material, Meeting, Model, Named, ParticleSpec, Physics, Properties, Stage } from "../model.ts";
import { headOf, type Span, textOf } from "../source.ts";
import type { Statement } from "../syntax/tree.ts";
import { inTime } from "../term.ts";
import { listOf } from "../wording.ts";
import { chosen } from "./choices.ts";
import type { Context } from "./context.ts";
import { placeOf } from "./places.ts";
import { readersOf } from "./probes.ts";
import { readProperties, type Settings } from "./properties.ts";
import type { Statements } from "./shape.ts";

/** `region` is where the particles are, and `elements` the body that has `method fem` beside them. */
export function particlesOf(
  cx: Context,
  kind: ParticleSpec["kind"],
  given: Settings,
  physics: Physics,
  region?: Named,
  elements?: Named,
): ParticleSpec {
  const [basis = "lme", grid] = [given.choice("basis"), given.blocks("grid").at(-1)];
  const uses: [Settings | undefined, string, boolean, string][] = [
    [given, "degree", basis === "bspline", "`basis = bspline`"],
    [given, "locality", basis === "lme", "`basis = lme`"],
    [given, "remap", given.choice("shapes") === "recomputed", "`shapes = recomputed`"],
    [grid, "cells", basis === "linear" && physics.dimension === 2, "`basis = linear` in 2-D"],
    [grid, "scatter", basis === "lme", "`basis = lme`"],
  ];
  for (const [settings, name, isUsed, need] of uses) {
    if (settings?.has(name) && !isUsed) {
      cx.report.error("unused", settings.span(name), `\`${name}\` is only for ${need}`, "remove it");
    }
  }
  return {
    ...{ kind, region, elements },
    span: headOf(given.whole),
    basis: basis as ParticleSpec["basis"],
    degree: given.number("degree") ?? 0,
    locality: given.number("locality")!,
    support: given.number("support"),
    points: given.number("points") ?? 1,
    even: (given.choice("placement") ?? (basis === "gimp" || basis === "bspline" ? "even" : "gauss")) === "even",
    projected: given.choice("dilatation") === "projected",
    recomputes: given.choice("shapes") !== "convected",
    remap: given.number("remap"),
    grid: {
      spacing: grid?.number("spacing"),
      origin: grid?.numbers("origin"),
      cells: grid?.choice("cells"),
      scatter: grid?.number("scatter") ?? 0,
    },
  };
}

export function isMeeting({ heads: [head] }: Statement): boolean {
  return head !== undefined && named(MEETINGS, textOf(head.span)) !== undefined;
}

export function checkMeetings(cx: Context, statements: Statements): Meeting[] {
  return statements.all("coupling").filter(isMeeting).flatMap((statement) => {
    const [entry, span] = [named(MEETINGS, textOf(statement.heads[0]!.span))!, headOf(statement.span)];
    const [given, place] = [
      readProperties(cx, statement, entry.properties, `\`coupling ${entry.name}\``),
      placeOf(cx, statement, ["space"]),
    ];
    if (place && !place.sides) {
      cx.report.error("missing", span, `\`coupling ${entry.name}\` needs a side`, "say where, as in `on bottom`");
    }
    return place?.sides && !given.broken ? [{ ...chosen(entry, given, span), place }] : [];
  });
}

/** The integrators of each method; the first is its default. */
export const PARTICLE_INTEGRATORS = {
  mpm: ["predictor_corrector", "forward_euler", "trapezoidal", "newmark"],
  gmm: ["trapezoidal", "newmark"],
  otm: ["predictor_corrector", "central_difference"],
};

export function isImplicit({ analysis, integrator }: Stage): boolean {
  return analysis?.kind === "static" || !named(INTEGRATORS, integrator.kind)!.explicit;
}

function takesAll(method: string, materials: readonly Material[]): boolean {
  return materials.every(({ law }) => lawOf("solid", law)!.methods?.includes(method) ?? true);
}

function refuseParticleWords(
  report: Report,
  { stages, meetings, physics, method }: Model,
  materials: readonly Material[],
): void {
  const refuse = (span: Span, what: string, cure: string) =>
    report.error("unsupported", span, `${what} is for material points`, cure);
  for (const { span, kind } of meetings) {
    refuse(span, `\`coupling ${kind}\``, `add \`method ${kind === "contact" ? "otm" : "mpm"}\``);
  }
  if (physics?.fluid?.fields === "u_w") {
    refuse(physics.fluid.span, "`fields = u_w`", "add `method otm`, or use `fields = u_w_p`");
  }
  // These have fewer integrators still, and their own checks list them.
  if (physics!.fluid || method.meshless || physics!.kind === "specimen") return;
  for (const { analysis, integrator: { kind, span } } of stages) {
    if (analysis?.kind !== "time" || !named(INTEGRATORS, kind)!.particles) continue;
    const own = `use \`${physics!.kind === "heat" ? "exga" : "central_difference"}\``;
    const [what, other] = kind === "leapfrog" ? ["smoothed particles and grains", "sph"] : ["material points", "mpm"];
    const isOpen = physics!.kind === "solid" && takesAll(other, materials);
    const cure = isOpen ? `${own}, or \`method ${other}\`` : own;
    report.error("unsupported", span, `\`${kind}\` is for ${what}`, cure);
  }
}

type Refuse = (span: Span, what: string, cure?: string) => void;

function checkStage(refuse: Refuse, { physics, meetings, method }: Model, stage: Stage): void {
  const [{ analysis, integrator, solver, loads, supports, absorbers }, { kind, basis, elements }] = [
    stage,
    method.particles!,
  ];
  const [serving, { beta = 1, gamma = 1 }] = [PARTICLE_INTEGRATORS[kind], integrator.settings];
  if (!analysis) return;
  if (analysis.kind === "modes") return refuse(analysis.span, "`analysis modes`");
  if (analysis.kind === "static" && kind === "otm") {
    const cure = `load it slowly with some \`damping\`, or use \`method ${physics!.fluid ? "fem" : "gmm"}\``;
    return refuse(analysis.span, "`analysis static`", cure);
  }
  if (analysis.kind === "time" && !serving.includes(integrator.kind)) {
    return refuse(integrator.span, `\`${integrator.kind}\``, `use ${listOf(serving)}`);
  }
  const implicit = isImplicit(stage);
  if (analysis.kind === "time" && implicit && beta < gamma / 2 - 1e-12) {
    refuse(integrator.span, "settings that limit the step", "give `beta` at least half of `gamma`");
  }
  if (solver.kind !== "auto" && (solver.kind !== "lu" || !implicit)) {
    refuse(solver.span, `\`solver ${solver.kind}\`${implicit ? "" : " in an explicit run"}`, "remove it");
  }
  if (implicit && kind === "mpm" && basis === "lme") {
    refuse(analysis.span, "`basis = lme` in an implicit run", "use `basis = linear`, or `method gmm`");
  }
  for (const { span } of absorbers) refuse(span, "absorbing sides");
  for (const { span, kind: own } of meetings) {
    if (own === "contact" ? implicit : !implicit || kind !== "mpm") {
      refuse(
        span,
        `\`coupling ${own}\` in an ${implicit ? "implicit" : "explicit"} run`,
        own === "contact"
          ? "use an explicit integrator, or `coupling penalty` under `mpm`"
          : "use `method mpm` with `integrator trapezoidal`",
      );
    }
  }
  if (elements && !implicit) {
    refuse(integrator.span, "elements beside it in an explicit run", "use `integrator trapezoidal`");
  }
  for (const { span, kind: own, place: { where } } of loads) {
    if (["pressure_change", "inflow", "injection", "fluid_force"].includes(own)) refuse(span, "this load");
    if (own === "pressure" && implicit && physics!.finite && physics!.dimension > 1) {
      refuse(span, "a pressure that follows its side in an implicit run", "use `load traction`");
    }
    if (own === "force" && where && inTime(where)) {
      refuse(span, "a total force on a place that changes", "use `load traction` or `load source`");
    }
  }
  for (const { span, field, place, values } of supports) {
    if (
      field === "w" || (field === "p" && (!place.sides || values[0] === "keep" || (place.where && inTime(place.where))))
    ) {
      refuse(span, "this support of the fluid", "give `p` a value on a side, with no `t` in its `where`");
    }
  }
}

export function checkParticles(
  report: Report,
  model: Model,
  statements: Statements,
  materials: readonly Material[],
  properties: readonly Properties[],
): void {
  const { physics, method: { particles }, meetings, stages } = model;
  if (!particles || !physics) {
    return physics && !model.method.points ? refuseParticleWords(report, model, materials) : undefined;
  }
  const [{ kind, span, elements }, { fluid }] = [particles, physics];
  const refuse: Refuse = (at, what, cure = "use `method fem`") =>
    report.error("unsupported", at, `\`method ${kind}\` does not take ${what}`, cure);
  if (kind === "otm" && physics.dimension === 3) refuse(span, "a 3-D body", "use `method mpm`");
  if (fluid && (kind !== "otm" || fluid.fields !== "u_w")) {
    refuse(
      fluid.span,
      `a pore fluid with \`fields = ${fluid.fields}\``,
      takesAll("otm", materials) ? "use `method otm` with `coupling biot { fields = u_w }`" : "use `method fem`",
    );
  }
  if (fluid && !fluid.inertia) refuse(fluid.span, "a fluid without inertia", "remove `inertia`");
  if (fluid?.regions) refuse(fluid.regions[0]!.span, "a body that is saturated only in part");
  for (const own of model.periodic) refuse(headOf(own.span), "periodic sides");
  for (const own of properties) {
    if (own.get("damping")?.terms[1]) {
      refuse(own.get("damping")!.span, "`rayleigh` damping", "give `damping` as one number");
    }
  }
  for (const { span, field } of model.initials) if (field === "w") refuse(span, "an initial flux", "remove it");
  for (const stage of stages) checkStage(refuse, model, stage);
  for (const { analysis } of kind === "mpm" ? stages : []) {
    if (analysis?.kind !== "static") continue;
    const doubt = particles.basis === "bspline"
      ? [
        "B-splines give way by a part of a cell at supports and loads, where their stress is rough",
        "use `basis = linear`",
      ]
      : physics.finite && analysis.increments !== 1
      ? ["particles that cross cells between increments spoil a static stress", "give `increments = 1`"]
      : undefined;
    if (doubt) report.warn("mesh", analysis.span, doubt[0]!, `${doubt[1]}, or \`method gmm\``);
  }
  for (const { span, kind: own, place } of meetings) {
    if (own === "contact" && place.sides!.length > (kind === "otm" ? 2 : 1)) {
      refuse(
        span,
        "contact on so many sides",
        kind === "otm" ? "name one side, or two" : "name one side: bodies on one grid meet by themselves",
      );
    }
    if (own === "staggered" && !elements) {
      report.error("missing", span, "there are no elements to couple", "add `method fem in` the other body");
    }
  }
  const staggered = meetings.filter((own) => own.kind === "staggered");
  if (staggered[1]) {
    report.error(
      "duplicate",
      staggered[1].span,
      "a model may have one `coupling staggered`",
      "list all its sides there",
    );
  }
  if (elements && !staggered[0] && !statements.all("coupling").some(({ broken }) => broken)) {
    report.error(
      "missing",
      elements.span,
      "nothing joins these elements to the particles",
      "add `coupling staggered on` their side",
    );
  }
  const newton = statements.one("newton");
  if (newton && !stages.some(isImplicit)) {
    report.warn("unused", headOf(newton.span), "this run is explicit", "remove `newton`");
  }
  if (newton && model.newton.words.tangent !== "exact") {
    refuse(model.newton.span, `\`tangent = ${model.newton.words.tangent}\``, "remove it");
  }
  const lacking = ["fluid_energy", "stability", "fluid_displacement", ...fluid ? ["energy"] : []];
  for (const { span, fields } of readersOf(model)) {
    for (const name of lacking) {
      if (fields.includes(name)) refuse(span, `\`${name}\`${fluid ? " with a pore fluid" : ""}`, "remove it");
    }
  }
}
