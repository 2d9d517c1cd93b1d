/** `physics pore_fluid` and `coupling`, and what a saturated model can be combined with. */
import { namesOf } from "../catalog/entry.ts";
import { COUPLINGS, PORE_FLUID } from "../catalog/porous.ts";
import { INTEGRATORS } from "../catalog/integrators.ts";
import type { Report } from "../diagnostics.ts";
import type { Fluid, Model, Physics } from "../model.ts";
import { headOf, type Span, textOf } from "../source.ts";
import type { Statement } from "../syntax/tree.ts";
import { inSpace } from "../term.ts";
import { listOf } from "../wording.ts";
import type { Context } from "./context.ts";
import { isMeeting } from "./particles.ts";
import { kindNamed, readProperties, Settings, wordOf } from "./properties.ts";
import { clauseOf, onLine, type Statements } from "./shape.ts";

export function isFluid({ word, heads: [head] }: Statement): boolean {
  return word.name === "physics" && head !== undefined && textOf(head.span) === PORE_FLUID.name;
}

/** The physics with its fluid, if the model has one. */
export function saturate(cx: Context, statements: Statements, physics: Physics): Physics | undefined {
  const [fluids, [coupling, again]] = [
    statements.all("physics").filter(isFluid),
    statements.all("coupling").filter((own) => !isMeeting(own)),
  ];
  if (again) {
    cx.report.error(
      "duplicate",
      headOf(again.span),
      `\`coupling\` is already given ${onLine(coupling!.span)}`,
      "remove one of them",
    );
  }
  if (coupling?.heads[0] && !kindNamed(cx, coupling.heads[0], COUPLINGS, "a coupling")) return undefined;
  for (const { span } of coupling?.clauses ?? []) {
    cx.report.error(
      "misplaced",
      span,
      "`coupling biot` has no place",
      "say where the fluid is with `physics pore_fluid in`",
    );
  }
  if (fluids.length === 0) {
    if (!coupling || statements.doubtful.has("physics")) return physics;
    return cx.report.error("missing", headOf(coupling.span), "there is no fluid to couple", "add `physics pore_fluid`");
  }
  const span = headOf(fluids[0]!.span);
  if (physics.kind !== "solid" || (physics.planeStated && physics.plane === "stress")) {
    const cure = physics.kind === "solid" ? "use `plane = strain`" : "use `physics solid`";
    return cx.report.error(
      "unsupported",
      span,
      `${physics.kind === "solid" ? "plane stress" : `\`physics ${physics.kind}\``} cannot hold a pore fluid`,
      cure,
    );
  }
  fluids.forEach((own) => readProperties(cx, own, [], "`physics pore_fluid`"));
  const entry = COUPLINGS[0]!;
  const given = coupling
    ? readProperties(cx, coupling, entry.properties, `\`coupling ${entry.name}\``)
    : new Settings(entry.properties, span);
  const is = (name: string, word = "true") => given.choice(name) === word;
  const [hasFlux, inertia, { finite }] = [!is("fields", "u_p"), is("inertia"), physics];
  const uses = {
    pressure: hasFlux || is("pressure", "continuous"),
    scheme: !hasFlux || is("scheme", "monolithic"),
    viscous: (is("fields", "u_v_p") && !finite && inertia) || !is("viscous"),
    darcy: finite,
    convection: finite && hasFlux && inertia,
    porosity_rates: finite && inertia,
    frame: finite && hasFlux && inertia,
  };
  for (
    const [name] of Object.entries(uses).filter(([name, isUsed]) => given.has(name) && (!isUsed || is("fields", "u_w")))
  ) {
    const { help } = entry.properties.find((own) => own.name === name)!;
    const cure = name === "pressure" ? "remove it, or use `fields = u_w_p`" : `remove it. ${help}`;
    cx.report.error("unused", given.span(name), `this \`${name}\` means nothing in this model`, cure);
  }
  const regions = fluids.map((own) => clauseOf(own, "in")?.values[0]).map((node) =>
    node && wordOf(cx, node, "a region")
  );
  const fluid: Fluid = {
    span: coupling ? headOf(coupling.span) : span,
    regions: regions.includes(undefined) ? undefined : regions as NonNullable<Fluid["regions"]>,
    fields: given.choice("fields") as Fluid["fields"],
    pressure: given.choice("pressure") as Fluid["pressure"],
    inertia,
    split: is("scheme", "fixed_stress"),
    viscous: is("viscous"),
    materialDarcy: is("darcy", "material"),
    convection: Boolean(uses.convection) && is("convection"),
    porosityRates: is("porosity_rates"),
    fixedFrame: is("frame", "fixed"),
  };
  // A saturated column is confined.
  return given.broken
    ? undefined
    : { ...physics, fluid, ...physics.dimension === 1 && { plane: "strain", planeStated: true } };
}

/** Of a model with no fluid. */
function refuseFluidWords(report: Report, { stages, newton }: Model): void {
  const refuse = (span: Span, what: string, cure: string) =>
    report.error("unsupported", span, `${what} is for saturated soil`, cure);
  for (const { analysis, solver } of stages) {
    if (analysis?.kind === "time" && analysis.adapt) {
      refuse(analysis.stepSpan, "`adapt`", "remove it; a step that fails is halved anyway");
    }
    if (solver.kind === "multigrid") refuse(solver.span, "`multigrid`", "use `solver auto`");
  }
  if (newton.words.tangent === "picard") refuse(newton.span, "`picard`", "use `exact` or `initial`");
}

export function checkPorous(report: Report, model: Model, statements: Statements): void {
  const { physics, stages, method, nonlinear } = model;
  if (!physics?.fluid) return physics && refuseFluidWords(report, model);
  if (method.particles ?? method.points) return refuseFluidWords(report, model);
  const [{ inertia, split }, refuse] = [physics.fluid, report.error.bind(report, "unsupported")];
  if (method.differences || method.dilatation === "projected") {
    refuse(
      headOf(statements.one("method")!.span),
      `saturated soil takes no ${method.differences ? "differences" : "projection"}`,
      "use `method fem` on quadratic cells",
    );
  }
  if (method.mass === "lumped" && !method.differences && !method.meshless && physics.finite) {
    refuse(
      headOf(statements.one("method")!.span),
      "at finite strain, saturated soil keeps its consistent mass",
      "remove `mass`",
    );
  }
  for (const { analysis, integrator, solver, loads, absorbers } of stages) {
    if (analysis?.kind === "modes" && !method.meshless) {
      refuse(analysis.span, "saturated soil has no undamped modes", "run it in time, or leave out the fluid");
    }
    const isIterated = split && ["multigrid", "bicgstab"].includes(solver.kind);
    const { beta = 1, gamma = 1, theta = 1 } = integrator.settings;
    if (
      analysis?.kind === "time" && !method.meshless &&
      !INTEGRATORS.some(({ name, porous }) => porous && name === integrator.kind)
    ) {
      refuse(
        integrator.span,
        `\`${integrator.kind}\` cannot step saturated soil`,
        `use ${listOf(namesOf(INTEGRATORS.filter(({ porous }) => porous)))}`,
      );
    } else if (analysis?.kind === "time" && (beta < gamma / 2 - 1e-12 || theta < 0.5)) {
      report.error(
        "unstable",
        integrator.span,
        "with a pore fluid, these settings are unstable at any step",
        theta < 0.5 ? "give `theta` at least 0.5" : "give `beta` at least half of `gamma`",
      );
    }
    if (analysis?.kind === "time" && analysis.adapt && (!nonlinear || integrator.kind === "galerkin")) {
      refuse(
        analysis.stepSpan,
        nonlinear
          ? "`galerkin` has no rate for `adapt` to follow"
          : "a linear model has no iterations for `adapt` to follow",
        "remove `adapt`",
      );
    }
    if (!method.meshless && (["cg", "chebyshev", "cholesky"].includes(solver.kind) || isIterated)) {
      refuse(
        solver.span,
        `\`${solver.kind}\` cannot solve for ${
          isIterated ? "a split scheme" : "the indefinite matrix of saturated soil"
        }`,
        "use `solver auto`, which scales and orders it for a factor",
      );
    }
    for (const { kind, span, place, values } of loads) {
      if (kind === "gravity" && (place.region || place.where || values.some(inSpace))) {
        refuse(span, "in saturated soil, gravity is the same everywhere", "remove its place, or use `load source`");
      }
    }
    for (const { span } of inertia ? [] : absorbers) {
      refuse(span, "without inertia there are no waves to absorb", "remove this, or use `inertia = true`");
    }
  }
}
