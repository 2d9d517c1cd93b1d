/**
 * One rank's share of a model. Every rank first surveys the whole, which finds its faults and costs only the mesh. It then
 * compiles its own part, and takes from the survey whatever all ranks must agree on.
 */
import { count, type Model, render, Report } from "../../language/mod.ts";
import type { Numbered, Plan, Share } from "../../runtime/plan.ts";
import type { Inputs } from "../files/inputs.ts";
import { type Compiled, domainOf, finished, planOf, type Whole } from "../plan.ts";
import { checkShareable } from "./limits.ts";
import { Part } from "./part.ts";
import { PartPatches, PartPlaces } from "./places.ts";

/** The single unknowns of saturated soil, or of a cloud. */
function singlesOf(part: Part, { build: { clouds }, plan: { porous, blocks, dimension } }: Whole): Numbered {
  const all = part.whole.plan.porous!, [keys, owned] = [new Int32Array(porous!.size), new Uint8Array(porous!.size)];
  const { hosts, keys: inWhole } = clouds ? clouds.fields[0]!.cloud : {};
  hosts?.forEach((host, node) => {
    for (let i = 0; i < dimension; i++) {
      keys[node * dimension + i] = inWhole![node]! * dimension + i;
      owned[node * dimension + i] = part.meshNodes.owned[host]!;
    }
  });
  porous!.blocks.forEach(({ unknowns, count }, b) => {
    const [{ piece, nodes, nodesPerCell: n }, order] = [blocks[b]!, unknowns.length / count];
    // A cell lists the displacements of its nodes, and then the pressures of its corners.
    unknowns.forEach((unknown, at) => {
      const [cell, i] = [Math.floor(at / order), at % order];
      keys[unknown] = all.blocks[piece!.block]!.unknowns[piece!.cells[cell]! * order + i]!;
      const node = nodes[cell * n + (i < n * dimension ? Math.floor(i / dimension) : i - n * dimension)]!;
      owned[unknown] = part.meshNodes.owned[node]!;
    });
  });
  return { keys, owned, total: all.size };
}

function shareOf(part: Part, own: Whole): Share {
  const { blocks, porous } = part.whole.plan;
  return {
    nodes: porous ? singlesOf(part, own) : part.nodes,
    meshNodes: part.meshNodes,
    blocks: blocks.map(({ count }, b) => ({
      count,
      unknowns: (porous?.blocks[b]?.unknowns.length ?? 0) / count,
      stride: porous?.blocks[b]?.stride ?? 0,
    })),
  };
}

/** The whole, as far as it is compiled. */
export type Survey = Omit<Compiled, "plan"> & { readonly plan: Omit<Plan, "program"> };

/** Undefined if the model has errors, which every rank finds alike. */
export function compileShare(
  given: Model,
  inputs: Inputs,
  report: Report,
  { rank, ranks }: { rank: number; ranks: number },
): (Compiled & { survey: Survey }) | undefined {
  const [model, errors] = [{ ...given, ranks }, report.errorCount];
  checkShareable(model, report);
  const domain = report.errorCount === errors ? domainOf(model, inputs, report) : undefined;
  const whole = domain && planOf(model, inputs, report, domain);
  if (!whole) return undefined;
  if (whole.plan.meshNodes.length < ranks) {
    const message = `${count(whole.plan.meshNodes.length, "node")} cannot be shared among ${ranks} ranks`;
    return report.error("range", model.mesh!.span, message, "start fewer");
  }
  const [part, repeated] = [new Part(whole, rank, ranks), new Report()], places = new PartPlaces(part, repeated);
  const own = planOf(
    model,
    inputs,
    repeated,
    { places, patches: new PartPatches(places), numbers: part.numbers },
    part,
  );
  if (!own) throw new Error(`A share was refused: ${repeated.diagnostics.map(render).join("\n")}`);
  const compiled = finished(own);
  return {
    ...compiled,
    // Its places would keep the whole in memory.
    body: undefined,
    plan: { ...compiled.plan, share: shareOf(part, own) },
    survey: { plan: whole.plan, sites: whole.sites, body: domain.places!.body, zones: domain.patches!.zones },
  };
}
