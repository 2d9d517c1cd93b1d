/** `physics shallow_flow` and `pore_flow`: their own properties, and what they need of a model. */
import { GRID_SIDES } from "../catalog/meshes.ts";
import type { Report } from "../diagnostics.ts";
import type { Material, Model, Place, PoreSpace, Properties, Shallow } from "../model.ts";
import { headOf, type Span } from "../source.ts";
import { isZero } from "../term.ts";
import { LENGTH } from "../units/dimension.ts";
import { listOf } from "../wording.ts";
import type { Context } from "./context.ts";
import type { Settings } from "./properties.ts";
import { quantity } from "./require.ts";

function terrainOf(cx: Context, settings: Settings): Shallow["terrain"] {
  const { value, span } = settings.raw("terrain") ?? {};
  if (value?.kind === "text") {
    const scale = settings.number("unit") ?? (cx.unitless ? 1 : undefined);
    if (!scale && !settings.broken) {
      cx.report.error("missing", span!, "a terrain file does not state its unit", "add `unit = 1 m`");
    }
    return { span: span!, path: value.text, scale: scale ?? 1 };
  }
  if (settings.has("unit")) {
    cx.report.error("unused", settings.span("unit"), "`unit` is for a terrain file", "remove it");
  }
  const height = value && quantity(cx, value, span!, { what: "`terrain`", dimension: LENGTH, may: ["space"] });
  return height && { span: span!, height };
}

export function shallowOf(cx: Context, settings: Settings): Shallow {
  const [phases, layers] = [settings.number("phases")!, settings.number("layers")!];
  const layersSpan = settings.has("layers") ? settings.span("layers") : undefined;
  return { terrain: terrainOf(cx, settings), phases, layers, layersSpan };
}

export function poreSpaceOf({ report }: Context, settings: Settings): PoreSpace {
  const [{ value, span } = {}, solid] = [settings.raw("image"), settings.terms("solid")?.[0]];
  if (value && value.kind !== "text") {
    report.error("type", span!, "`image` is the name of a file", "put it between double quotes");
  }
  if (value && solid) report.error("conflict", span!, "`solid` is given too", "keep one of the two");
  if (!value && settings.has("pore")) {
    report.error("unused", settings.span("pore"), "`pore` is for an `image`", "remove it");
  }
  return {
    solid,
    image: value?.kind === "text" ? { path: value.text, span: span!, pore: settings.number("pore") } : undefined,
    span: span ?? (solid ? settings.span("solid") : headOf(settings.whole)),
  };
}

function checkShallow(report: Report, { stages, initials, physics }: Model, given: readonly Properties[]): void {
  const sides = [...GRID_SIDES[physics!.dimension - 1]!, "outline"];
  const checkWhole = (span: Span, { sides: given, where }: Place) => {
    if (given?.every(({ name }) => sides.includes(name)) && !where) return;
    report.error("unsupported", span, "a flow is held or let out by whole sides", `write \`on\` with ${listOf(sides)}`);
  };
  for (const { supports, absorbers, loads } of stages) {
    for (const { span, place } of [...supports, ...absorbers]) checkWhole(span, place);
    for (const { span, values } of supports) {
      if (values.every((value) => !value || value === "keep" || isZero(value))) continue;
      report.error("unsupported", span, "the walls of a flow stand still", "remove the value");
    }
    for (const { span, place, values } of loads) {
      if (place.region || place.where || isZero(values[0]!) || loads[0]!.span !== span) {
        report.error("unsupported", span, "a flow has one gravity, everywhere", "give it once, above 0, with no place");
      }
    }
  }
  for (const { span, place } of initials) {
    if (place.sides || place.point) {
      report.error("unsupported", span, "no flow starts on a side or at a point", "choose a part with `in` or `where`");
    }
  }
  const { layersSpan } = physics!.shallow!;
  if (layersSpan && report.errorCount === 0 && !given.some((own) => own.has("consolidation_coefficient"))) {
    const cure = "remove it, or give the `debris` its `consolidation_coefficient`";
    report.warn("unused", layersSpan, "there is no column of pore pressure to divide into `layers`", cure);
  }
  if (report.errorCount === 0 && !initials.some(({ field }) => field === "depth")) {
    report.error("missing", physics!.span, "the bed is dry everywhere", "add `initial depth = 1 m where …`");
  }
}

function checkPores(report: Report, { physics, stages, regions }: Model, materials: readonly Material[]): void {
  const { solid, image, span } = physics!.pores!;
  if (materials[0] && (solid ?? image)) {
    report.error(
      "conflict",
      materials[0].span,
      "the solid is already given",
      "remove the material: permeability depends on the pores alone",
    );
  } else if (!materials[0] && !solid && !image && report.errorCount === 0) {
    report.error(
      "missing",
      span,
      "nothing says where the solid is",
      'add `{ solid = … }`, `{ image = "…" }`, or a `grains` material',
    );
  }
  for (const { span } of regions.filter(({ material, overrides }) => material || overrides.size > 0)) {
    report.error("unsupported", span, "a packing fills the whole box", "give its properties in one `material`");
  }
  if (stages[1]?.analysis) {
    report.error("unsupported", stages[1].analysis.span, "a steady flow has one stage", "remove this one");
  }
}

export function checkFlows(
  report: Report,
  model: Model,
  materials: readonly Material[],
  given: readonly Properties[],
): void {
  const { physics, mesh, otherMeshes } = model;
  if (!physics?.shallow && !physics?.pores) return;
  const isEven = mesh?.kind === "grid" && !mesh.map && mesh.grading.every((ratio) => ratio === 1) &&
    ["line2", "quad4", "hex8"].includes(mesh.element);
  if (mesh && (!isEven || otherMeshes.length > 0)) {
    report.error(
      "unsupported",
      (otherMeshes[0] ?? mesh).span,
      `\`physics ${physics.kind}\` needs one even grid`,
      `use \`mesh ${
        physics.pores ? "rectangle` or `box" : "line` or `rectangle"
      }\`, with no \`element\`, \`grading\` or \`map\``,
    );
  }
  if (physics.shallow) checkShallow(report, model, given);
  else checkPores(report, model, materials);
}
