/** What cannot be shared among ranks. */
import { type Model, readersOf, type Report, type Span } from "../../language/mod.ts";

export function checkShareable(model: Model, report: Report): void {
  const { physics, method: { meshless, particles, points }, nonlinear, stages } = model;
  const refuse = (span: Span, what: string, cure = "run it without `--mpi`; `dyn sweep --mpi` spreads whole runs") =>
    report.error("unsupported", span, `\`--mpi\` does not take ${what}`, cure);
  if (!physics) return;
  const [{ kind, span, fluid }, other, cloud] = [physics, particles ?? points, meshless?.clouds[0]];
  if (!["wave", "solid", "heat"].includes(kind)) return refuse(span, `\`physics ${kind}\``);
  if (other) return refuse(other.span, `\`method ${other.kind}\``);
  if (meshless?.kind === "efg") return refuse(cloud!.span, "`method efg`");
  if (nonlinear) return refuse(span, `nonlinear models, and this one has ${nonlinear}`);
  if (cloud) {
    if (kind !== "solid" || fluid) refuse(fluid?.span ?? span, "`method mlpg` for anything but a dry solid");
    if (cloud.cells || cloud.extra) refuse(cloud.span, `a cloud with \`${cloud.cells ? "cells" : "extra"}\``);
    for (const initial of model.initials) refuse(initial.span, "`initial` on a cloud", "remove it");
  } else if (fluid && fluid.fields !== "u_p") {
    refuse(fluid.span, `\`fields = ${fluid.fields}\``, "write `coupling biot { fields = u_p }`");
  } else if (fluid?.split) refuse(fluid.span, "`scheme = fixed_stress`", "remove it, and choose among PETSc's options");
  for (const { analysis, integrator, solver } of stages) {
    if (analysis?.kind === "modes") refuse(analysis.span, "`analysis modes`");
    if (analysis?.kind === "time" && cloud) refuse(analysis.span, "`method mlpg` in time");
    if (integrator.words.matrices === "stored") {
      const message = "under `--mpi` the Green's matrices are applied without being stored";
      report.warn("unused", integrator.span, message, "remove `matrices`; the results are the same");
    }
    if (solver.kind === "multigrid") refuse(solver.span, "`solver multigrid`", "remove it; PETSc has `-pc_type gamg`");
  }
  for (const { span, fields } of readersOf(model)) {
    if (fields.includes("stability")) refuse(span, "`stability`", "remove it");
  }
}
