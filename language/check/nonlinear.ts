/** What a nonlinear model can be combined with. */
import { namesOf } from "../catalog/entry.ts";
import { lawOf } from "../catalog/materials.ts";
import { INTEGRATORS } from "../catalog/integrators.ts";
import type { Report } from "../diagnostics.ts";
import type { Material, Model, Physics, Properties } from "../model.ts";
import { headOf } from "../source.ts";
import { listOf } from "../wording.ts";
import type { Statements } from "./shape.ts";

/** Why a model is nonlinear, if it is. */
export function nonlinearity(physics: Physics | undefined, materials: readonly Material[]): string | undefined {
  const yields = materials.find(({ law }) => lawOf("solid", law)?.family);
  if (physics?.finite) return "`kinematics = finite`";
  if (physics?.kind === "specimen") return `\`physics ${physics.fault ? "fault" : "specimen"}\``;
  return yields
    ? `\`${yields.law}\``
    : physics?.lumped?.springs.some((own) => own.strength < Infinity)
    ? "a spring that yields"
    : undefined;
}

export function checkNonlinear(
  report: Report,
  { nonlinear, stages, method, physics }: Model,
  statements: Statements,
  properties: readonly Properties[],
): void {
  const refuse = report.error.bind(report, "unsupported");
  if (method.particles ?? method.points) return;
  const newton = statements.one("newton");
  if (!nonlinear) {
    if (newton && physics) report.warn("unused", headOf(newton.span), "this model is linear", "remove `newton`");
    return;
  }
  if (method.differences) {
    refuse(headOf(statements.one("method")!.span), `differences cannot take ${nonlinear}`, "use `method fem`");
  }
  for (const { analysis, integrator, solver } of stages) {
    if (physics?.kind === "specimen" && analysis && analysis.kind !== "static") {
      refuse(
        analysis.span,
        `a ${physics.fault ? "fault" : "specimen"} has no mass`,
        "use `analysis static { increments = 100 }`, with `until` if its path depends on `t`",
      );
    } else if (
      analysis?.kind === "time" && !physics?.fluid && !method.meshless &&
      INTEGRATORS.some(({ name, linear }) => linear && name === integrator.kind)
    ) {
      const others = namesOf(INTEGRATORS.filter(({ linear, particles }) => !linear && !particles));
      refuse(
        integrator.span,
        `\`${integrator.kind}\` steps only linear models, and this one has ${nonlinear}`,
        `use ${listOf(others)}`,
      );
    }
    if (solver.kind === "chebyshev" && !physics?.fluid) {
      refuse(
        solver.span,
        `\`chebyshev\` needs a matrix that stays the same, and this model has ${nonlinear}`,
        "use `solver auto`",
      );
    }
  }
  const [viscous] = properties.flatMap((own) => own.get("viscous_time") ?? own.get("viscous_scale") ?? []);
  if (viscous && stages.every(({ analysis }) => analysis && (analysis.kind === "modes" || !analysis.until))) {
    report.warn(
      "unused",
      viscous.span,
      "a static stage with no duration is infinitely slow, and feels no viscosity",
      "give it `until`",
    );
  }
}
