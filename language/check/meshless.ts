/** `method efg` and `method mlpg`, and what they can be combined with. */
import { namesOf } from "../catalog/entry.ts";
import { USUAL } from "../catalog/meshless.ts";
import { INTEGRATORS } from "../catalog/integrators.ts";
import type { Report } from "../diagnostics.ts";
import type { CloudSpec, MeshSpec, Model, Physics, Properties } from "../model.ts";
import { headOf, type Span } from "../source.ts";
import { inSpace, subterms } from "../term.ts";
import { listOf } from "../wording.ts";
import type { Context } from "./context.ts";
import type { Settings } from "./properties.ts";
import { fieldsReadBy } from "./probes.ts";

/** `own` is the statement for this field, and `common` the one for all. */
function cloudOf(
  cx: Context,
  kind: string,
  physics: Physics,
  mesh: MeshSpec,
  ...[own, common = own]: [Settings, Settings?]
): CloudSpec {
  const from = (name: string) => own.has(name) ? own : common;
  const test =
    (kind === "efg"
      ? "galerkin"
      : from("test").choice("test") ?? (physics.fluid ? "heaviside" : "spline")) as CloudSpec["test"];
  const number = (name: "support" | "disc" | "penalty") => from(name).number(name) ?? USUAL[test][name];
  const word = (name: "basis" | "weight") => from(name).choice(name) ?? USUAL[test][name];
  if (own.has("disc") && (test === "heaviside" ? number("disc") > 1 : number("disc") < 1)) {
    const [what, cure] = test === "heaviside"
      ? ["take in other nodes", "at most 1"]
      : ["leave gaps between the splines", "at least 1"];
    cx.report.error("range", own.span("disc"), `these discs would ${what}`, `give ${cure}`);
  }
  if (own.has("cells") && mesh.kind !== "grid") {
    cx.report.error(
      "unsupported",
      own.span("cells"),
      "only a generated grid can be divided anew",
      "remove `cells`; on quadratic cells `p` has fewer nodes than `u` anyway",
    );
  }
  return {
    span: headOf(own.whole),
    test,
    degree: word("basis") === "linear" ? 1 : 2,
    weight: word("weight") as CloudSpec["weight"],
    box: from("shape").choice("shape") === "box",
    support: number("support"),
    disc: number("disc"),
    penalty: number("penalty"),
    lumped: (from("mass").choice("mass") ?? (test === "heaviside" ? "lumped" : "consistent")) === "lumped",
    cells: mesh.kind === "grid" ? from("cells").numbers("cells") : undefined,
    scatter: from("scatter").number("scatter")!,
    extra: from("extra").terms("extra")?.[0],
  };
}

/** The statements are those for all fields, for the physics' own, and for `p`. */
export function meshlessOf(
  cx: Context,
  kind: "efg" | "mlpg",
  physics: Physics,
  mesh: MeshSpec,
  [common, ofU, ofP]: readonly (Settings | undefined)[],
): Model["method"] {
  const [first, second] = [ofU ?? common, physics.fluid && (ofP ?? common)];
  if (!first || (physics.fluid && !second)) {
    const message = `\`${first ? "p" : "u"}\` would be left to elements, and they do not mix with clouds`;
    cx.report.error("missing", headOf((ofU ?? ofP)!.whole), message, `add \`method ${kind}\``);
    return { dilatation: "auto" };
  }
  const clouds = [first, second ?? []].flat().map((own) => cloudOf(cx, kind, physics, mesh, own, common));
  return { dilatation: "full", mass: clouds[0]!.lumped ? "lumped" : "consistent", meshless: { kind, clouds } };
}

/** The fields that only elements compute. */
const OF_ELEMENTS = ["energy", "fluid_energy", "stability"];

export function checkMeshless(report: Report, model: Model, properties: readonly Properties[]): void {
  const { physics, method: { meshless }, stages } = model;
  for (const { integrator: { settings, span } } of meshless && physics?.fluid ? [] : stages) {
    if (settings.gamma_p) {
      report.error("unused", span, "`gamma_p` is for the pressure of a meshless model", "remove it");
    }
  }
  if (!meshless || !physics) return;
  const [{ kind, clouds }, { fluid, finite }] = [meshless, physics];
  const refuse = (span: Span, what: string, cure = "use `method fem`") =>
    report.error("unsupported", span, `\`method ${kind}\` does not take ${what}`, cure);
  const [{ span }, other] = [clouds[0]!, "use `method efg`"];
  if (kind === "mlpg" && physics.dimension !== 2) refuse(span, `a ${physics.dimension}-D body`, other);
  for (const own of kind === "mlpg" ? model.periodic : []) refuse(headOf(own.span), "periodic sides", other);
  if (fluid && fluid.fields !== "u_p") refuse(fluid.span, `\`fields = ${fluid.fields}\``, "use `fields = u_p`");
  if (fluid?.split) refuse(fluid.span, "a split scheme", "remove `scheme`");
  if (fluid?.regions) refuse(fluid.regions[0]!.span, "a body that is saturated only in part");
  if (fluid && finite) refuse(span, "saturated soil at finite strain");
  if (model.newton.words.tangent === "picard") refuse(model.newton.span, "`picard`", "use `exact` or `initial`");
  for (const own of properties) {
    if (own.get("relaxation_time")?.terms[0]?.value) refuse(own.get("relaxation_time")!.span, "a thermal wave");
  }
  const serving = namesOf(INTEGRATORS.filter(({ porous, name }) => porous && name !== "galerkin"));
  for (const { analysis, integrator, solver, loads } of stages) {
    if (analysis?.kind === "modes") refuse(analysis.span, "`analysis modes`");
    if (analysis?.kind === "time" && !serving.includes(integrator.kind)) {
      refuse(integrator.span, `\`${integrator.kind}\``, `use ${listOf(serving)}`);
    }
    const { beta = 1, gamma = 1, theta = 1 } = integrator.settings;
    if (analysis?.kind === "time" && !fluid && (beta < gamma / 2 - 1e-12 || theta < 0.5)) {
      refuse(
        integrator.span,
        "settings that limit the step",
        theta < 0.5 ? "give `theta` at least 0.5" : "give `beta` at least half of `gamma`",
      );
    }
    if (!["auto", "lu", "bicgstab"].includes(solver.kind)) {
      refuse(solver.span, `\`solver ${solver.kind}\``, "use `auto`, `lu` or `bicgstab`");
    }
    for (const { span, kind, place, values } of clouds[0]!.test === "heaviside" ? loads : []) {
      // Discs that overlap would each take all of a sharp load.
      const isSharp = place.region ?? place.where ??
        [...subterms(...values)].find(({ op, args }) => ["lt", "le", "floor"].includes(op) && args.some(inSpace));
      if (place.point) {
        refuse(span, "a load at a point under `test = heaviside`", "spread it over a side, or use `test = spline`");
      } else if (kind === "pressure_change" && isSharp) {
        refuse(span, "a change of pressure with a sharp edge under `test = heaviside`", "use `test = spline`");
      }
    }
    for (const load of finite && physics.dimension > 1 ? loads : []) {
      if (load.kind === "pressure") refuse(load.span, "a pressure that follows its side", "use `load traction`");
    }
  }
  for (const probe of model.probes) {
    const [{ span }, fields] = [probe, fieldsReadBy(probe)];
    const lacking = OF_ELEMENTS.find((name) => fields.includes(name));
    if (lacking) refuse(span, `probes of \`${lacking}\``);
    if (kind === "mlpg" && fields.includes("reaction")) {
      refuse(
        span,
        "probes of `reaction`, since its discs do not add up to the body",
        `probe the mean stress on the side, or ${other}`,
      );
    }
  }
}
