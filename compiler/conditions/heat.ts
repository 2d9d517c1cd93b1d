/** What `physics heat` asks of a model as a whole. */
import { INTEGRATORS } from "../../language/catalog/integrators.ts";
import { namesOf } from "../../language/catalog/entry.ts";
import { brief, evaluator, listOf, readersOf, type Stage } from "../../language/mod.ts";
import type { Term } from "../../language/term.ts";
import type { Heat, Plan } from "../../runtime/plan.ts";
import type { Places } from "../domain/places.ts";
import type { Zones } from "../domain/zones.ts";
import { pointOf } from "../mesh/mesh.ts";
import type { Build } from "./build.ts";

/** Any temperature of the model will do. Counting from it keeps the digits that 300 K would take. */
function referenceOf(places: Places, { list }: Zones): number {
  const { model: { initials, stages: [first] }, mesh } = places.body;
  const given = [
    ...initials.filter(({ field }) => field === "u"),
    ...first!.supports,
    ...first!.convections.map(({ place, ambient }) => ({ place, values: [ambient] })),
  ].flatMap(({ place, values: [term] }) => {
    const node = places.nodes(place)?.[0];
    const [x, y, z] = node === undefined ? [] : pointOf(mesh, node);
    return x !== undefined && term !== "keep" ? evaluator(term as Term)(x, y, z, 0, 0) : [];
  });
  return [...given, ...list.map(({ blood }) => blood?.[0] || NaN)].find(Number.isFinite) ?? 0;
}

/** A scalar equation cannot keep the flux continuous between two relaxation times. */
function relaxationOf({ body: { report, model } }: Places, { list }: Zones): number | undefined {
  const [first, other] = [list[0]!, list.find(({ medium }) => medium.relaxation !== list[0]!.medium.relaxation)];
  if (!other) return first.medium.relaxation;
  const [a, b] = [first, other].map(({ medium, material }) =>
    `${brief(medium.relaxation!)}${model.unitless ? "" : " s"} in \`${material!.name}\``
  );
  const message = `the relaxation time is ${a} but ${b}`;
  return report.error("unsupported", other.material!.span, message, "give the whole body one `relaxation_time`");
}

export function heatOf(places: Places, zones: Zones): Heat {
  const { model, report } = places.body;
  const relaxation = relaxationOf(places, zones);
  const serving = namesOf(INTEGRATORS.filter(({ firstOrder }) => firstOrder));
  for (
    const { analysis, integrator: { kind, words, span } } of relaxation === 0 && !model.method.meshless
      ? model.stages
      : []
  ) {
    if (analysis?.kind !== "time" || (serving.includes(kind) && words.kernel !== "central_difference")) continue;
    const message = `\`${
      words.kernel ?? kind
    }\` needs a second derivative in time, and heat with no \`relaxation_time\` has none`;
    report.error("unsupported", span, message, words.kernel ? "use `kernel = rk4`" : `use ${listOf(serving)}`);
  }
  for (const { span, fields } of relaxation ? readersOf(model) : []) {
    const lagging = fields.find((field) => field === "heat_flux" || field === "reaction");
    const message =
      `with a relaxation time, \`${lagging}\` lags behind the temperatures, and does not follow from them`;
    if (lagging) report.error("unsupported", span, message, "take `temperature` instead");
  }
  return { relaxation: relaxation ?? 0, reference: referenceOf(places, zones) };
}

/** A temperature has no default. */
export function checkStart({ model, places, numbers: { meshNodes }, report }: Build, initials: Plan["initials"]): void {
  if (model.stages[0]!.analysis?.kind !== "time" || report.errorCount > 0) return;
  const known = new Uint8Array(meshNodes.length);
  for (const { field, unknowns } of initials) if (field === "u") unknowns.forEach((unknown) => known[unknown] = 1);
  const bare = meshNodes[known.indexOf(0)];
  if (bare === undefined) return;
  const message = `the node at ${
    places!.body.describe(pointOf(places!.body.mesh, bare))
  } has no temperature at the start`;
  const { span } = model.initials.find(({ field }) => field === "u")!;
  report.error("missing", span, message, "put an `initial temperature` with no place before this one");
}

/** Some of the nodes that lose heat as they warm, and at least one in each cell that does. */
export function cooledNodes({ places, patches, numbers: { owners } }: Build, stage: Stage): number[] {
  const nodes = stage.convections.flatMap(({ place, coefficient }) =>
    coefficient.value === 0 ? [] : places!.nodes(place) ?? []
  );
  for (const { nodes: own, element: { nodes: { length } }, perfusion } of patches!.zones.list) {
    for (let cell = 0; cell < own.length / length; cell++) {
      // After an error the perfusion is not known, and is taken to be there.
      if (!perfusion || perfusion[perfusion.length > 1 ? cell : 0]! > 0) nodes.push(own[cell * length]!);
    }
  }
  return nodes.map((node) => owners[node]!);
}
