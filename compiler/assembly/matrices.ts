/** The kernels of a zone's cells: stiffness and mass. */
import type { Block, MassKind } from "../../runtime/plan.ts";
import { range } from "../basis/elements.ts";
import { AT_CORNERS, IRONS, quadrature, type Sample } from "../basis/quadrature.ts";
import type { Zone } from "../domain/zones.ts";
import { type Kernel, total } from "../kernel/code.ts";
import { Emitter } from "../kernel/emitter.ts";
import { transposed } from "../kernel/matrix.ts";
import { cellCount, type Cells } from "../mesh/mesh.ts";
import { responseOf, tangentOf } from "../nonlinear/cells.ts";
import { energySlopes } from "../physics/equations.ts";
import { alikeCells } from "./alike.ts";
import { CellPair, project, type Target } from "./cell.ts";
import { addProducts, mirror } from "./products.ts";
import { blockKernels, type Computed, TWO_CELLS } from "./sums.ts";

type Body = Pick<Target, "physics" | "differences" | "irons">;

function isUniform(target: Body, { medium }: Zone): boolean {
  return target.physics.plane !== "axisymmetric" &&
    [medium.density, medium.modulus, medium.lame, target.physics.section].every((term) => !term?.free.size);
}

/** Full integration. A curved simplex needs more than a straight one to pass the patch test. */
export function stiffnessRule(target: Body, zone: Zone): readonly Sample[] {
  const { simplex, order, dimension } = zone.element;
  if (target.differences) return quadrature(zone.element, AT_CORNERS);
  // Saturated soil integrates its mass and its drag at the same points.
  if (target.physics.fluid && simplex) return quadrature(zone.element, 2 * order);
  if (target.irons && zone.element.name === "hex20") return IRONS;
  return quadrature(zone.element, !simplex ? 2 * order : order === 2 ? 6 - dimension : isUniform(target, zone) ? 1 : 2);
}

function compute(target: Target, zone: Zone, stem: string, write: (pair: CellPair) => void): Kernel {
  return target.module.define(target.module.fresh(`${stem}_${zone.element.name}`), TWO_CELLS, (k, { cell, next }) => {
    write(new CellPair(target, new Emitter(target.module, k), zone, zone.medium, [cell, next]));
  });
}

/** K = Σ w Bᵀ W″ B. W is quadratic, so its slope at the measures of one unknown is W″ times them. */
function stiffness(target: Target, zone: Zone): Computed {
  const order = zone.element.nodes.length * target.physics.components.length;
  const offset = target.module.scratch("stiffness", 16 * order * order);
  const kernel = compute(target, zone, "stiffness", (pair) => {
    const [{ k }, rule] = [pair.e, stiffnessRule(target, zone)];
    const scratch = k.scratch(offset);
    const fitted = zone.projected
      ? project(pair, rule, order, (point) => transposed(point.divergences).flat())
      : undefined;
    k.clear(scratch, 16 * order * order);
    pair.eachPoint(rule, (point) =>
      addProducts(point, scratch, {
        measures: point.equations.measures,
        forces: (measures) => energySlopes(point.equations, measures),
        dilatations: fitted?.(point),
        symmetric: true,
      }));
    mirror(k, scratch, order);
  });
  return { kernel, scratch: offset };
}

/** Linear cells lump by row sums. Quadratic ones scale the diagonal, which stays positive (Hinton, Rock and Zienkiewicz, 1976). */
function mass(target: Target, zone: Zone, kind: MassKind): Computed {
  const { element } = zone;
  const n = element.nodes.length;
  const scratch = target.module.scratch("mass", 16 * n * n);
  const kernel = compute(target, zone, `${kind}_mass`, (pair) => {
    const { e, e: { k } } = pair;
    const rule = quadrature(
      element,
      target.differences ? AT_CORNERS : 2 * element.order + +(element.simplex && !isUniform(target, zone)),
    );
    const entries = range(n).flatMap((a) =>
      (kind === "lumped" ? [a] : range(a + 1)).map((b) => ({ a, b, sum: k.let(0, "pair") }))
    );
    const whole = k.let(0, "pair");
    pair.eachPoint(rule, ({ shapes, volume, constants }) => {
      const weight = volume.mul(constants.density);
      k.bump(whole, e.value(weight));
      for (const { a, b, sum } of entries) {
        k.bump(sum, e.value(weight.mul(shapes[a]!).mul(kind === "lumped" && element.order === 1 ? 1 : shapes[b]!)));
      }
    });
    const scale = k.let(
      kind === "lumped" && element.order === 2 ? whole.div(total(entries.map(({ sum }) => sum))) : 1,
      "pair",
    );
    const out = k.scratch(scratch);
    for (const { a, b, sum } of entries) {
      for (const entry of new Set([a * n + b, b * n + a])) k.store(out, sum.mul(scale), 16 * entry);
    }
  });
  return { kernel, scratch };
}

/** Its cells alone. */
export function bareBlock(
  target: Target,
  zone: Cells & Pick<Zone, "rhoB0" | "massDamping" | "stiffnessDamping" | "piece">,
): Block {
  const { element, nodes, rhoB0, massDamping, stiffnessDamping, piece } = zone;
  const unknowns = target.owners ? nodes.map((node) => target.owners![node]!) : nodes;
  return {
    element: element.name,
    count: cellCount(zone),
    nodesPerCell: element.nodes.length,
    nodes,
    unknowns,
    rhoB0,
    massDamping,
    stiffnessDamping,
    mass: {},
    piece,
  };
}

export function blockOf(target: Target, zone: Zone, masses: readonly MassKind[]): Block {
  const [bare, keeping] = [bareBlock(target, zone), target.keeping.get(zone)];
  const alike = isUniform(target, zone) && !keeping ? alikeCells(target.coordinates, zone) : undefined;
  const kernels = blockKernels(
    target.module,
    { ...bare, alike, components: target.physics.components.length, bands: target.bands },
    keeping ? tangentOf(target, zone, keeping) : stiffness(target, zone),
    masses.map((kind) => [kind, mass(target, zone, kind)] as const),
  );
  return {
    ...bare,
    ...kernels,
    alike,
    response: keeping && { ...responseOf(target, zone, keeping, bare.unknowns), names: zone.names },
    perfusion: zone.perfusion,
    blood: zone.blood?.map((value) => value - target.heat!.reference),
  };
}
