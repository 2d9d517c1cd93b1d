/**
 * What acts on a pore fluid. A continuous pressure is held at its nodes, and a side is then sealed of itself. Under a
 * discontinuous one it is the other way round: a drained side is a load on the flux, and every other side holds the flux.
 */
import { type Initial, type Load, type Span, type Stage, type Support } from "../../language/mod.ts";
import { apply, inTime, isZero, ONE, type Term, ZERO } from "../../language/term.ts";
import type { Inlets, NodalPlan, Spread, SupportPlan } from "../../runtime/plan.ts";
import type { CellPoint } from "../assembly/cell.ts";
import { directedPlan } from "../assembly/nodal.ts";
import { overPatch, weighted } from "../assembly/patch.ts";
import { range } from "../basis/elements.ts";
import { faceQuadrature } from "../basis/quadrature.ts";
import type { Build } from "../conditions/build.ts";
import { driversAt, type Forcing, spreadOver } from "../conditions/loads.ts";
import type { Hold } from "../conditions/supports.ts";
import { Partition } from "../domain/numbering.ts";
import type { Patch } from "../domain/patches.ts";
import { Emitter } from "../kernel/emitter.ts";
import { dot, type Node } from "../kernel/graph.ts";
import { cellCount, nodesOf } from "../mesh/mesh.ts";
import { listed, type Measures, MixedPair } from "./bases.ts";
import { areaOf, type Face } from "./outline.ts";
import { isCompressible } from "./pores.ts";
import type { Freedom } from "./unknowns.ts";

/** A support or a load on the fluid. `opens` are the faces that it lets fluid through, and `drains` the nodes whose pressure it sets. */
export interface FluidCondition extends Forcing {
  readonly supports: readonly SupportPlan[];
  readonly opens: readonly Face[];
  readonly drains: readonly number[];
}

const NOTHING: FluidCondition = { loads: [], patches: [], drivers: [], supports: [], opens: [], drains: [] };

export function actsOnFluid({ kind }: Load): boolean {
  return ["inflow", "injection", "fluid_force"].includes(kind);
}

function patchesOn(faces: readonly Face[]): Patch[] {
  return [...Map.groupBy(faces, ({ zone }) => zone)].map(([zone, own]) => ({
    zone,
    element: zone.element,
    nodes: Int32Array.from(own.flatMap(({ cell }) => [...nodesOf(zone, cell)])),
    members: Int32Array.from(own, ({ cell }) => cell),
    over: "faces",
    where: ONE,
    rules: zone.element.faces.map((_, side) => faceQuadrature(zone.element, side, 2 * zone.element.order + 2)),
    choices: Int32Array.from(own, ({ side }) => side),
  }));
}

/** A load whose terms are the factors of some measures of the test functions. */
function spread(
  build: Build,
  span: Span,
  patches: Patch[],
  values: readonly Term[],
  factors: (point: CellPoint, values: Node[]) => Partial<Measures>,
): Forcing {
  const { module, unknowns, physics } = build;
  return spreadOver(
    build,
    span,
    patches,
    values,
    (patch, terms) =>
      module.define(module.fresh("spread_fluid"), { out: "i32" }, (k, { out }) => {
        const e = new Emitter(module, k);
        overPatch(build, e, patch, (pair, _, places) => {
          const mixed = new MixedPair(pair, patch.zone, unknowns!, places);
          const sums = range(mixed.count).map(() => k.let(0, "pair"));
          return [(point, weight) => {
            const list = listed(factors(point, terms.map(point.term)), physics.dimension).map((factor) =>
              weighted(factor, weight)
            );
            mixed.units(point).forEach((unit, i) => k.bump(sums[i]!, e.value(dot(unit, list))));
          }, () => mixed.scatter(out, sums)];
        });
      }).name,
  );
}

const outward = (point: CellPoint, [value]: Node[]) => ({ w: point.normal.map((n) => n.mul(value!)) });

function held(
  build: Build,
  span: Span,
  freedoms: readonly Freedom[],
  values: readonly (Term | "keep")[],
  where: Term = ONE,
): SupportPlan {
  const terms = values.map((value) => value === "keep" ? ZERO : value);
  const plan = directedPlan(build, build.site(span), freedoms, terms, where);
  return { ...plan, keeps: values.includes("keep"), varies: [...terms, where].some(inTime), shifts: inTime(where) };
}

/** The unknowns that a statement gives in full. */
function freedomsOf(
  { places, unknowns, report, part }: Build,
  field: "p" | "w",
  { place, values, span }: Support | Initial,
): Freedom[] | undefined {
  const nodes = places!.nodes(place);
  const found = nodes &&
    unknowns!.among(field, nodes).filter(({ along }) =>
      along.every((part, i) => values[i] || Math.abs(part) < 1e-9 * Math.hypot(...along))
    );
  if (found?.length !== 0 || part) return found;
  const cure = field === "p"
    ? "this place is dry or has no corner of a cell: choose a side of the saturated soil"
    : "give all its components, in saturated soil";
  return report.error("empty", span, `\`${field}\` has no unknown that this would set`, cure);
}

function facesOf({ unknowns, report }: Build, { place, span }: Support): Face[] | undefined {
  if (!place.point && !place.region && !(place.where && inTime(place.where))) return unknowns!.outline.in(place);
  return report.error(
    "unsupported",
    span,
    "a discontinuous pressure is held on whole faces, for a whole stage",
    "name a side, with no `t` in its `where`; or use `pressure = continuous`",
  );
}

export function compileFluidSupport(build: Build, support: Support): FluidCondition | undefined {
  const [{ span, field, place, values }, { unknowns, places, report }] = [support, build];
  const isContinuous = unknowns!.pair.pressure === "corners";
  if (field === "p" && !isContinuous) {
    const [faces, value] = [facesOf(build, support), values[0]!];
    if (value === "keep") {
      return report.error(
        "missing",
        span,
        "a discontinuous pressure has no value on a side to keep",
        "give one, as in `fix p = 0`",
      );
    }

    return faces &&
      {
        ...NOTHING,
        ...!isZero(value) && spread(build, span, patchesOn(faces), [apply("neg", value)], outward),
        opens: faces,
        drains: faces.flatMap(({ nodes }) => nodes),
      };
  }
  const freedoms = freedomsOf(build, field!, support);
  if (!freedoms) return undefined;
  const [nodes, terms] = [
    places!.nodes(place)!,
    values.slice(0, freedoms[0]?.along.length ?? 1).map((value) => value ?? ZERO),
  ];
  const where = place.where && inTime(place.where) ? places!.body.tolerant(place.where) : ONE;
  const drivers = driversAt(build, span, terms.filter((term) => term !== "keep"), nodes);
  return {
    ...NOTHING,
    drivers,
    supports: [held(build, span, freedoms, terms, where)],
    drains: field === "p" ? nodes : [],
  };
}

export function compileFluidLoad(build: Build, load: Load): FluidCondition | undefined {
  const [{ kind, span, place, values }, { unknowns }] = [load, build];
  const negated = (_: CellPoint, [value]: Node[]) => ({ p: [value!.neg()] });
  const patches = build.patches!.of(place)?.filter(({ zone, over }) =>
    zone.pores && (kind !== "inflow" || over === "faces")
  );
  if (patches?.length === 0) {
    return build.report.error(
      "empty",
      span,
      "there is no pore fluid here",
      `choose ${kind === "inflow" ? "a side of " : ""}a saturated region`,
    );
  }
  if (!patches) return undefined;
  const isHeld = kind === "inflow" && unknowns!.pair.pressure !== "corners";
  const forcing = spread(
    build,
    span,
    patches,
    values,
    isHeld ? outward : kind === "fluid_force" ? (_, w) => ({ w }) : negated,
  );
  return { ...NOTHING, ...forcing, loads: forcing.loads.map((own) => ({ ...own, inflow: isHeld })) };
}

export function fluidInitial(build: Build, initial: Initial): NodalPlan | undefined {
  const freedoms = freedomsOf(build, initial.field as "p" | "w", initial);
  if (initial.field === "p" && ![...build.unknowns!.cells.keys()].some(({ pores }) => pores && isCompressible(pores))) {
    const cure = "raise the pressure by a load, or by `fix p` in a static stage before";
    build.report.warn(
      "unused",
      initial.span,
      "nothing is compressible, so the loads alone set the pressure at the start",
      cure,
    );
  }
  return freedoms &&
    held(
      build,
      initial.span,
      freedoms,
      initial.values.slice(0, freedoms[0]?.along.length ?? 1).map((value) => value ?? ZERO),
    );
}

/** Where the flux is what is held: the support of every outer face that nothing opens, and how an inflow moves it. */
export function sealsOf(
  build: Build,
  conditions: readonly FluidCondition[],
): { seals: SupportPlan[]; inlets?: Inlets } {
  const { unknowns, physics: { fluid } } = build;
  if (unknowns!.pair.pressure === "corners") return { seals: [] };
  const open = new Set(conditions.flatMap(({ opens }) => opens));
  const given = new Set(conditions.flatMap(({ supports }) => supports.flatMap((own) => [...own.unknowns])));
  const faces = unknowns!.outline.outer.filter((face) => !open.has(face));
  const freedoms = faces.flatMap((face) => unknowns!.normalFlux(face)).filter(({ unknown }) => !given.has(unknown));
  if (freedoms.length === 0) return { seals: [] };
  const seals = [held(build, fluid!.span, freedoms, [ZERO])];
  if (!conditions.some(({ loads }) => loads.some(({ inflow }) => inflow))) return { seals };
  const areas = spread(build, fluid!.span, patchesOn(faces), [ONE], outward).loads[0]!.shape as Spread;
  return {
    seals,
    inlets: {
      areas,
      unknowns: Int32Array.from(freedoms, ({ unknown }) => unknown),
      sizes: Float64Array.from(freedoms, ({ along }) => along[0]!),
    },
  };
}

/** Warns of what a stage says about the fluid in vain. */
export function checkFelt(
  { places, report, unknowns }: Build,
  { loads, absorbers, analysis }: Stage,
  conditions: readonly FluidCondition[],
): void {
  const drained = new Set(conditions.flatMap(({ drains }) => drains));
  const warn = (code: "unused" | "range", span: Span, message: string, cure: string) =>
    report.diagnostics.some((own) => own.span === span) || report.warn(code, span, message, cure);
  for (const { span, place } of loads.filter(({ kind }) => kind === "inflow")) {
    if (places!.nodes(place)?.every((node) => drained.has(node))) {
      warn("unused", span, "the pressure is held here, so this flux has no effect", "remove it, or the `fix p`");
    }
  }
  const stiff = new Set(
    [...unknowns!.outline.faces.keys()].filter(({ pores }) => !isCompressible(pores!)).flatMap((
      { nodes },
    ) => [...nodes]),
  );
  for (const { span, place } of analysis!.kind === "time" ? absorbers : []) {
    if (places!.nodes(place)?.every((node) => stiff.has(node))) {
      warn(
        "range",
        span,
        "soil that cannot be compressed has no wave of pressure to absorb, and this side will give way under any",
        "give `fluid_bulk`, or hold the side along its normal",
      );
    }
  }
}

/** Reports a piece of saturated soil whose pressure nothing sets. */
export function checkDrained(
  build: Build,
  { analysis }: Stage,
  conditions: readonly FluidCondition[],
  holds: readonly Hold[],
): void {
  const [{ outline, mesh, numbers: { owners, meshNodes } }, { report, places }] = [build.unknowns!, build];
  const [pieces, zones] = [new Partition(meshNodes.length), [...outline.faces.keys()]];
  const pieceOf = (node: number) => pieces.root(owners[node]!);
  for (const { nodes, element: { nodes: { length } } } of zones) {
    nodes.forEach((node, i) => pieces.join(owners[node]!, owners[nodes[i - i % length]!]!));
  }
  const settled = new Set(conditions.flatMap(({ drains }) => drains.map(pieceOf)));
  const cellsOf = (zone: typeof zones[number]) => range(cellCount(zone)).map((cell) => nodesOf(zone, cell)[0]!);
  if (analysis!.kind === "time") {
    const fixed = new Set(holds.filter(({ plan }) => !plan.shifts).flatMap(({ plan }) => [...plan.unknowns]));
    for (const node of zones.filter(({ pores }) => isCompressible(pores!)).flatMap(cellsOf)) settled.add(pieceOf(node));
    for (const face of outline.outer.filter(({ nodes }) => !settled.has(pieceOf(nodes[0]!)))) {
      const normal = areaOf(mesh, face);
      const gives = (part: number, i: number) =>
        Math.abs(part) > 1e-9 * Math.hypot(...normal) &&
        face.nodes.some((node) => !fixed.has(owners[node]! * normal.length + i));
      if (normal.some(gives)) settled.add(pieceOf(face.nodes[0]!));
    }
  }
  const loose = zones.flatMap(cellsOf).find((node) => !settled.has(pieceOf(node)));
  if (loose === undefined) return;
  const where = `the pore pressure around ${
    places!.body.describe([...mesh.coordinates.subarray(3 * loose, 3 * loose + 3)])
  } is undetermined`;
  const [why, cure] = analysis!.kind === "time"
    ? [
      "the soil is sealed, confined and incompressible",
      "drain a side with `fix p = 0`, free one, or give `fluid_bulk`",
    ]
    : [
      "a static stage is fully drained, and this soil is sealed",
      "drain a side with `fix p = 0`; for an undrained answer, run it in time with `inertia = false`",
    ];
  report.error("free-body", analysis!.span, `${where}: ${why}`, cure);
}
