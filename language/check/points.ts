/** `method sph`, `dem` and `lbm`, and what they can be combined with. */
import type { Entry } from "../catalog/entry.ts";
import { LBM } from "../catalog/flows.ts";
import { DEM } from "../catalog/grains.ts";
import { lawOf } from "../catalog/materials.ts";
import { POINT_METHODS } from "../catalog/physics.ts";
import { OF_SOLIDS, SPH } from "../catalog/smoothed.ts";
import type { Report } from "../diagnostics.ts";
import type { Choice, Material, Model, Physics, Properties, Stage } from "../model.ts";
import { headOf, type Span, textOf } from "../source.ts";
import { listOf } from "../wording.ts";
import { chosen } from "./choices.ts";
import type { Context } from "./context.ts";
import { readersOf } from "./probes.ts";
import { Settings } from "./properties.ts";
import type { Statements } from "./shape.ts";

/** Grains have fields of their own, so this is asked before the method is read. */
export function isDiscrete(cx: Context, statements: Statements): boolean {
  return statements.all("method").some(({ heads: [head] }) => {
    const held = head?.kind === "name" && cx.defines(head.name) ? cx.evaluate(head) : undefined;
    return (held?.kind === "text" ? held.text : head && textOf(head.span)) === DEM.name;
  });
}

/** The method of a flow may be left out. Undefined for any other physics without one of these methods. */
export function pointsOf(cx: Context, physics: Physics, entry?: Entry, settings?: Settings): Choice | undefined {
  const serving = physics.shallow ? [SPH] : physics.pores ? [LBM] : physics.kind === "solid" ? [SPH, DEM] : [];
  const usual = physics.kind === "solid" ? undefined : serving[0];
  if (entry && !serving.includes(entry)) {
    const cure = usual
      ? `use \`method ${usual.name}\``
      : `use \`physics ${entry === LBM ? "pore_flow" : "solid"}\`, or \`method fem\``;
    const message = `\`method ${entry.name}\` does not take \`physics ${physics.kind}\``;
    cx.report.error("unsupported", headOf(settings!.whole), message, cure);
    return pointsOf(cx, physics);
  }
  const own = entry ?? usual;
  if (!own || !POINT_METHODS.includes(own)) return undefined;
  const given = settings ?? new Settings(own.properties, physics.span);
  for (const name of physics.shallow ? given.names.filter((name) => OF_SOLIDS.includes(name)) : []) {
    cx.report.error("unused", given.span(name), `\`${name}\` is only for \`physics solid\``, "remove it");
  }
  const choice = chosen(own, given, headOf(given.whole));
  const defaults = physics.shallow ? { smoothing_factor: 2, artificial_viscosity: 1, shock_viscosity: 2 } : {
    smoothing_factor: choice.words.kernel === "wendland" ? 1.5 : 1.2,
    artificial_viscosity: 0.1,
    shock_viscosity: 0,
  };
  return own === SPH ? { ...choice, settings: { ...defaults, ...choice.settings } } : choice;
}

export const POINT_INTEGRATORS = ["leapfrog", "central_difference"];

const LOADS: Readonly<Record<string, readonly string[]>> = {
  sph: ["gravity", "ground", "source", "force", "traction", "pressure"],
  dem: ["gravity", "pressure"],
};

type Refuse = (span: Span, what: string, cure: string) => void;

function checkStage(refuse: Refuse, { physics, method }: Model, stage: Stage): void {
  const [{ analysis, integrator, solver, loads, supports, absorbers }, { kind }] = [stage, method.points!];
  const analyses = { sph: ["time"], dem: ["time", "static"], lbm: ["static"] }[kind]!;
  if (analysis && !analyses.includes(analysis.kind)) {
    const cure = kind === "lbm"
      ? "use `analysis static`: it finds the steady flow"
      : `use \`time { … }\`${kind === "sph" && !physics!.shallow ? ", with a `drag` to bring it to rest" : ""}`;
    refuse(analysis.span, analysis.kind === "time" ? "`time`" : `\`analysis ${analysis.kind}\``, cure);
  } else if (analysis?.kind === "time" && !POINT_INTEGRATORS.includes(integrator.kind)) {
    refuse(integrator.span, `\`${integrator.kind}\``, "use `leapfrog`");
  } else if (analysis?.kind === "static" && kind === "lbm" && (analysis.increments > 1 || analysis.until)) {
    refuse(analysis.span, "increments or a duration", "write `analysis static` alone");
  }
  if (solver.kind !== "auto") refuse(solver.span, `\`solver ${solver.kind}\``, "remove it");
  for (const { span } of physics!.shallow ? [] : absorbers) refuse(span, "absorbing sides", "remove this");
  for (const { span, kind: own } of loads) {
    if (!LOADS[kind]!.includes(own)) refuse(span, "this load", `use ${listOf(LOADS[kind]!)}`);
  }
  for (const { span, field } of supports) {
    if (field && kind === "sph") {
      refuse(span, "a support of the fluid", "remove it: water stops at a wall, and leaves by any other side");
    }
  }
}

export function checkPoints(
  report: Report,
  model: Model,
  statements: Statements,
  properties: readonly Properties[],
): void {
  const { physics, method: { points }, meetings, stages } = model;
  if (!points || !physics) return;
  const [{ kind, span }, { fluid, dimension }] = [points, physics];
  const refuse: Refuse = (at, what, cure) =>
    report.error("unsupported", at, `\`method ${kind}\` does not take ${what}`, cure);
  const dimensions = physics.shallow ? [1, 2] : kind === "dem" ? [3] : [2, 3];
  if (!dimensions.includes(dimension)) {
    const meshes = dimensions.map((own) => `mesh ${["line", "rectangle", "box"][own - 1]}`);
    refuse(span, `a ${dimension}-D ${physics.shallow ? "flow" : "body"}`, `use ${listOf(meshes)}`);
  } else if (physics.kind === "solid" && dimension === 2 && physics.plane !== "strain") {
    refuse(physics.span, `\`plane = ${physics.plane}\``, "use `plane = strain`, or a 3-D mesh");
  } else if (physics.section.op !== "number") {
    refuse(physics.span, "a thickness that varies", "give one number");
  }
  if (fluid && kind === "dem") refuse(fluid.span, "a pore fluid", "use `method fem`: `grains` then serves as a law");
  else if (
    fluid && fluid.fields !== "u_w" && statements.all("coupling").some(({ span }) => textOf(span).includes("biot"))
  ) {
    refuse(fluid.span, `\`fields = ${fluid.fields}\``, "write `fields = u_w`, or remove `coupling biot`");
  } else if (fluid && !fluid.inertia) refuse(fluid.span, "a fluid without inertia", "remove `inertia`");
  for (const own of kind === "sph" ? model.periodic : []) {
    refuse(headOf(own.span), "periodic sides", `use a longer ${physics.shallow ? "mesh" : "body"}`);
  }
  for (const { span, field } of kind === "lbm" ? [] : model.initials) {
    if (physics.kind === "solid" && field !== "velocity" && (field !== "u" || kind === "dem")) {
      refuse(span, `an initial \`${field}\``, "remove it");
    }
  }
  for (const damping of properties.flatMap((own) => own.get("damping") ?? [])) {
    if (kind === "dem") refuse(damping.span, "`damping`", "use `method dem { local_damping = … }`");
    else if (damping.terms[1]) refuse(damping.span, "`rayleigh` damping", "give `damping` as one number");
  }
  for (const stage of stages) checkStage(refuse, model, stage);
  for (const { span, kind: own } of meetings) {
    if (own !== "contact" || physics.kind !== "solid") refuse(span, `\`coupling ${own}\``, "remove it");
  }
  const newton = statements.one("newton");
  if (newton) report.warn("unused", headOf(newton.span), "this run solves no equations", "remove `newton`");
  if (points.settings.local_damping && stages.every(({ analysis }) => analysis?.kind === "static")) {
    report.warn("unused", span, "`local_damping` acts only in time, and every stage is static", "remove it");
  }
  const lacking = ["fluid_energy", "stability", "fluid_displacement", ...fluid ? ["energy"] : []];
  for (const { span, fields } of readersOf(model)) {
    for (const name of lacking.filter((own) => fields.includes(own))) {
      refuse(span, `\`${name}\`${name === "energy" ? " with a pore fluid" : ""}`, "remove it");
    }
  }
}

/** These take no pore fluid. */
const DRY_METHODS = ["mpm", "gmm", "dem"];

/** Some laws of solids belong to some methods. */
export function checkLaws(report: Report, { physics, method }: Model, materials: readonly Material[]): void {
  if (physics?.kind !== "solid" && physics?.kind !== "specimen") return;
  const kind = (method.particles ?? method.meshless ?? method.points)?.kind ?? "fem";
  const isPoreless = ({ law }: Material) => law === "fluid" || law === "rigid";
  if (physics.fluid && materials.length > 0 && materials.every(isPoreless)) {
    const message = `\`${materials[0]!.law}\` has no pores to hold a fluid`;
    report.error("unsupported", physics.fluid.span, message, "remove `physics pore_fluid`, or add a soil");
  }
  for (const { law, span, broken, properties } of new Set(materials)) {
    const refuse = (message: string, cure: string) => report.error("unsupported", span, message, cure);
    const { methods } = lawOf("solid", law)!;
    if (law === "cohesive_band" && physics.finite) {
      refuse(
        "`cohesive_band` is a law of small strain",
        `remove \`kinematics\`${kind === "sph" ? ": smoothed particles follow any motion without it" : ""}`,
      );
    } else if (methods && !methods.includes(kind)) {
      const others = methods.filter((own) => !physics.fluid || !DRY_METHODS.includes(own));
      refuse(
        `\`${law}\` is no law for ${physics.kind === "specimen" ? "a specimen" : `\`method ${kind}\``}`,
        `use ${physics.kind === "specimen" ? "another law, or `physics solid` with " : ""}${
          listOf(others.map((own) => `method ${own}`))
        }`,
      );
    } else if (kind === "dem" && law !== "grains" && !broken) {
      refuse("`method dem` needs a material of grains", "write `material NAME: grains { … }`");
    } else if (law === "cohesive_band" && kind !== "sph" && !broken && !properties.has("band_spacing")) {
      report.error("missing", span, "this band needs `band_spacing`", "give the width that one point stands for");
    } else if (law === "grains" && kind === "fem" && (physics.plane === "stress")) {
      refuse("a cell of grains cannot have free sides", "use `plane = strain`, or a 3-D mesh");
    }
  }
}
