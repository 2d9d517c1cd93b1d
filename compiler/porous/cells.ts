/** The kernels of a zone in a saturated model, whether the zone itself is wet or dry. */
import { FACTORS, MEASURES, POROUS_HEADER, type PorousBlock } from "../../runtime/plan.ts";
import { RANGE } from "../algebra/vectors.ts";
import { CellPair, type CellPoint, project, type Target } from "../assembly/cell.ts";
import { adder } from "../assembly/sums.ts";
import { range } from "../basis/elements.ts";
import type { Zone } from "../domain/zones.ts";
import { at, type Expr, type Kernel, load, type Operand } from "../kernel/code.ts";
import { differentiator, jacobian } from "../kernel/derivative.ts";
import { Emitter } from "../kernel/emitter.ts";
import { constant, dot, type Node, node, sum, varying } from "../kernel/graph.ts";
import { type Matrix, symmetricPart, times, trace, transposed } from "../kernel/matrix.ts";
import { gradientOf, gradientParts, symmetricParts } from "../laws/law.ts";
import { callLaw, linked, stateSize } from "../laws/point.ts";
import { cellCount } from "../mesh/mesh.ts";
import { type Keeping, memoryOf, recordsOf } from "../nonlinear/cells.ts";
import { gatherKernel, rateOf, readPairs, writePairs } from "../nonlinear/records.ts";
import { type Basis, listed, lumpedShares } from "./bases.ts";
import { termsAt, viscousOf } from "./equations.ts";
import { Soil, type SoilPoint } from "./point.ts";

function eachPair(
  target: Target,
  zone: Zone,
  k: Kernel,
  from: Operand,
  to: Operand,
  visit: (soil: Soil, e: Emitter) => void,
): void {
  k.for(from, to, (cell) => {
    const [e, cells] = [new Emitter(target.module, k), [cell, k.let(cell.add(cell.add(1).lt(to)))]];
    visit(new Soil(new CellPair(target, e, zone, zone.medium, cells), zone, cells), e);
  }, 2);
}

/** The slopes of F/(nJ), from its linear fit over the cell, since the functions have no second derivatives. They stay out of the tangent. */
function bendingOf(soil: Soil, { rule }: Keeping): (point: CellPoint) => Matrix[] {
  const { pair, pair: { target, element } } = soil;
  if (!soil.zone.pores || !target.physics.fluid!.convection) return () => [];
  const fit = project(pair, rule, 9, (point) => {
    const { flow } = soil.at(point);
    return flow!.toFlux.flat().map((part) => part.div(flow!.porosity));
  });
  return (point) => {
    const slopes = jacobian(fit(point), point.reference);
    return point.gradients.map((along) => {
      const parts = slopes.map((own) =>
        varying(dot(own, own.map((_, axis) => dot(along, element.nodes.map((at) => at[axis]!)))))
      );
      return range(3).map((i) => parts.slice(3 * i, 3 * i + 3));
    });
  };
}

/** In place of the skeleton's own tangent: that at rest, or Picard's, which leaves out its resistance to a change of volume. */
function lagged({ setting: { shear, lame }, frame }: SoilPoint, stress: readonly Node[], isPicard: boolean): Node[] {
  const still = (a: Matrix) => a.map((row) => row.map((value) => varying(value)));
  const [unmap, weight] = [still(frame.unmap), varying(frame.weight)];
  const strain = symmetricPart(isPicard ? times(frame.gradient, unmap) : frame.gradient);
  const linear = strain.map((row, i) =>
    row.map((own, j) => own.mul(shear).mul(2).add(trace(strain).mul(isPicard ? shear.neg() : lame).mul(+(i === j))))
  );
  const pulled = isPicard ? times(linear, transposed(unmap)).map((row) => row.map((own) => own.mul(weight))) : linear;
  return gradientParts(pulled, 3).slice(0, stress.length).map((own, i) => varying(stress[i]!, [[own, constant(1)]]));
}

/** `tangent` is the word of `newton`, and undefined for the forces. */
function respond(soil: Soil, keeping: Keeping, point: CellPoint, bending: Matrix[], tangent?: string) {
  const { zone: { law }, pair: { e, target, element: { dimension } } } = soil;
  const own = soil.at(point);
  const gradient = target.physics.fluid!.fixedFrame
    ? gradientParts(own.frame.F, dimension).map((part, i) => part.sub(+(i < 3)))
    : own.moved.gradU;
  const past = readPairs(
    e,
    recordsOf(e.k, target.header, keeping, soil.cells, "committed", point),
    keeping.state,
    stateSize(law!, dimension),
  );
  const results = callLaw(e, law!, dimension, {
    gradient,
    position: point.position,
    past,
    rate: rateOf(e, target.header),
    memory: law!.cell &&
      memoryOf(e, keeping, (which) => recordsOf(e.k, target.header, keeping, soil.cells, which, point)),
  }, tangent === "exact" || Boolean(tangent && law!.cell));
  const stress = !tangent
    ? results.stress
    : tangent === "exact"
    ? linked(results, gradient)
    : lagged(own, results.stress, tangent === "picard");
  const terms = termsAt(own.setting, own.frame, own.flow, own.moving, gradientOf(stress), bending);
  return { ...own, ...results, q: listed(terms.q, dimension), g: listed(terms.g, dimension) };
}

/** The mass that a point gives to each unknown of u, if the mass is lumped. */
function lumpsAt({ pair: { target, element } }: Soil, point: CellPoint, { setting: { density } }: SoilPoint): Node[] {
  if (!target.lumps || !target.physics.fluid!.inertia) return [];
  return lumpedShares(element).flatMap((share) =>
    range(element.dimension).map(() => density.mul(point.volume).mul(share))
  );
}

function updateKernel(target: Target, zone: Zone, keeping: Keeping): string {
  return target.module.define(
    target.module.fresh(`soil_${zone.element.name}`),
    RANGE,
    (k, { from, to }) =>
      eachPair(target, zone, k, from, to, (soil, e) => {
        const [{ count }, bending] = [soil.mixed, bendingOf(soil, keeping)];
        const sums = range(2 * count + 2).map(() => k.let(0, "pair"));
        const add = (i: number, value: Node) => value.value === 0 || k.bump(sums[i]!, e.value(value));
        soil.pair.eachPoint(keeping.rule, (point) => {
          const own = respond(soil, keeping, point, bending(point));
          const { units, frame: { F, J, weight }, flow, energy, dissipated, stress, state } = own;
          [own.q, own.g].map((terms) => terms.map((term) => term.mul(point.volume))).forEach((terms, half) =>
            units.forEach((unit, i) => add(half * count + i, dot(unit, terms)))
          );
          lumpsAt(soil, point, own).forEach((mass, i) => add(i, mass.mul(soil.v[i]!)));
          // An energy that is not a number marks a cell that is inverted, or whose pores have closed.
          const [volume, isSound] = [
            point.volume.mul(weight.div(J)),
            node("lt", 0, J).mul(zone.law!.finite && flow ? node("lt", 0, flow.porosity) : 1),
          ];
          add(2 * count, node("if", isSound, energy.mul(volume), NaN));
          add(2 * count + 1, dissipated.mul(volume));
          const cauchy = symmetricParts(times(gradientOf(stress), transposed(F)), zone.element.dimension).map((part) =>
            part.div(J)
          );
          const kept = [...cauchy, J, constant(0), ...state].map((value) => e.value(value));
          writePairs(k, recordsOf(k, target.header, keeping, soil.cells, "trial", point), 0, kept);
        });
        writePairs(k, recordsOf(k, target.header, keeping, soil.cells, "trial"), 0, sums);
      }),
  ).name;
}

/** Adds Σ zᵢᵀ T zⱼ over all unknowns i and j, where z are their measures and `columns` those of T. */
function addBlocks(
  e: Emitter,
  matrix: Expr,
  order: number,
  bases: readonly Basis[],
  columns: Matrix,
  dimension: number,
): void {
  const { k } = e;
  let first = 0;
  const tables = bases.map(({ features, measures }, b) => {
    const width = features[0]!.length;
    const table = k.scratch(e.module.scratch(`basis ${b}`, 16 * width * features.length));
    const fixed = features[0]!.map((own, f) =>
      features.every((row) => row[f]!.op === "number" && row[f]!.value === own.value) ? own : undefined
    );
    features.flat().forEach((value, i) => fixed[i % width] || k.store(table, e.value(value), 16 * i));
    const [size, start] = [measures(features[0]!).length, first];
    first += size * features.length;
    return (visit: (unit: Node[], unknown: Expr, offset: number) => void, after?: () => void) =>
      k.for(0, features.length, (a) => {
        const [row, unknown] = [k.let(at(table, a, 16 * width)), k.let(a.mul(size).add(start))];
        measures(fixed.map((own, f) => own ?? e.input(load("pair", row, 16 * f)))).forEach((own, i) =>
          visit(listed(own, dimension), unknown, i)
        );
        after?.();
      });
  });
  for (const tests of tables) {
    const rows: [Node[], Expr, number][] = [];
    tests((unit, unknown, i) => rows.push([columns.map((column) => dot(column, unit)), unknown, i]), () => {
      for (const trials of tables) {
        trials((unit, column, j) => {
          const corner = k.let(at(matrix, rows[0]![1].mul(order).add(column), 16));
          for (const [row, , i] of rows) {
            const entry = dot(row, unit);
            if (entry.value !== 0) k.accumulate(corner, e.value(entry), 16 * (i * order + j));
          }
        });
      }
    });
  }
}

function tangentKernel(target: Target, zone: Zone, keeping: Keeping, tangent: string): string {
  const [{ module, header }, { unknowns }, { dimension }] = [target, target.unknowns!.cells.get(zone)!, zone.element];
  const [order, parameters] = [
    unknowns.length / cellCount(zone),
    { values: "i32", starts: "i32", columns: "i32" } as const,
  ];
  return module.define(
    module.fresh(`soil_tangent_${zone.element.name}`),
    parameters,
    (k, { values, starts, columns }) => {
      const [matrix, add] = [
        k.scratch(module.scratch("stiffness", 16 * order * order)),
        adder(module, { nodesPerCell: order, components: 1 }, "stiffness"),
      ];
      eachPair(target, zone, k, 0, cellCount(zone), (soil, e) => {
        const bending = bendingOf(soil, keeping);
        const { qU, qV, gU, gV, gVu, split, drift, norm } = Object.fromEntries(
          FACTORS.map((name) => [name, e.input(load("splat", header, POROUS_HEADER[name]))]),
        ) as Record<typeof FACTORS[number], Node>;
        k.clear(matrix, 16 * order * order);
        soil.pair.eachPoint(keeping.rule, (point) => {
          const own = respond(soil, keeping, point, bending(point), tangent);
          const { q, g, displaced, rates, moved, moving, flow, setting: { shear, lame, density, fluid } } = own;
          const slopes = (by: Node, ofQ: Node, ofG: Node) => {
            const slope = differentiator(by);
            return q.map((_, i) => by.op === "number" ? constant(0) : slope(q[i]!).mul(ofQ).add(slope(g[i]!).mul(ofG)));
          };
          const ofSolid = moved.gradU.length + 2 * dimension;
          const stiffness = lame.add(shear.mul(2 / dimension));
          const extra = listed({
            gradU: moved.gradU.map(() => norm),
            gradP: flow && fluid.split && fluid.inertia
              ? moving.gradP.map(() => drift.mul(flow.alpha.square()).div(density).neg())
              : [],
            p: flow && [norm.sub(split.mul(flow.alpha.square()).div(stiffness))],
          }, dimension);
          const whole = rates.map((rate, j) => {
            const [ofRate, ofDisplaced] = [
              slopes(rate, qV, j < ofSolid ? gVu : gV),
              slopes(j < moving.gradU.length ? displaced[j]! : constant(0), qU, gU),
            ];
            return ofRate.map((part, i) => part.add(ofDisplaced[i]!).add(i === j ? extra[i]! : 0).mul(point.volume));
          });
          addBlocks(e, matrix, order, soil.mixed.bases(point), whole, dimension);
          lumpsAt(soil, point, own).forEach((mass, i) =>
            k.accumulate(matrix, e.value(mass.mul(qV)), 16 * i * (order + 1))
          );
        });
        const place = (lane: number) =>
          k.run(
            add,
            0,
            2 ** 31 - 1,
            values,
            starts,
            columns,
            at(module.place(unknowns), soil.cells[lane]!, 4 * order),
            at(matrix, lane),
            1,
          );
        place(0);
        k.if(soil.cells[0]!.op("ne", soil.cells[1]!), () => place(1));
      });
    },
  ).name;
}

function measureKernel(target: Target, zone: Zone, { rule }: Keeping): string {
  return target.module.define(
    target.module.fresh("soil_energies"),
    {},
    (k) =>
      eachPair(target, zone, k, 0, cellCount(zone), (soil, e) => {
        const sums = MEASURES.map(() => k.let(0, "pair"));
        soil.pair.eachPoint(rule, (point) => {
          const { setting, setting: { gravity, fluid, lumps, pores }, frame, flow, moving } = soil.at(point);
          const [[stress, force], w] = [viscousOf(setting, frame, moving), flow?.w.slice(0, gravity.length) ?? []];
          const inFluid = flow && fluid.inertia && fluid.fields !== "u_p";
          const parts = {
            stored: flow?.give.mul(moving.p[0]!.square()).mul(0.5),
            kinetic: inFluid
              ? flow.density.mul(
                dot(w, lumps ? moving.meanU : moving.u).add(dot(w, w).mul(pores!.tortuosity).div(flow.porosity.mul(2))),
              )
              : undefined,
            seepage: flow && dot(w, flow.drag),
            damping: dot(moving.u, force).add(dot(stress.flat(), times(gradientOf(moving.gradU), frame.unmap).flat())),
            gravity: sum([
              dot(gravity, moving.u).mul(flow?.whole ?? setting.density.div(frame.J)),
              flow?.density.mul(dot(w, gravity)) ?? 0,
            ]),
          };
          MEASURES.forEach((name, i) =>
            k.bump(sums[i]!, e.value(point.volume.mul(frame.weight).mul(parts[name] ?? 0)))
          );
        });
        const isPair = soil.cells[0]!.op("ne", soil.cells[1]!);
        sums.forEach((own, i) =>
          k.accumulate(target.header, own.lane(0).add(isPair.choose(own.lane(1), 0)), POROUS_HEADER.measured + 8 * i)
        );
      }),
  ).name;
}

export function porousBlock(target: Target, zone: Zone, tangent: string, measures: boolean): PorousBlock {
  const [keeping, { unknowns, groups }, count] = [
    target.keeping.get(zone)!,
    target.unknowns!.cells.get(zone)!,
    cellCount(zone),
  ];
  const [{ offset, stride }, order] = [keeping, unknowns.length / count];
  const gather = (half: number) =>
    gatherKernel(target.module, target.header, {
      offset: offset + half * order,
      stride,
      unknowns,
      nodesPerCell: order,
      components: 1,
    });
  return {
    ...{ count, unknowns, groups, offset, stride, names: zone.names! },
    update: updateKernel(target, zone, keeping),
    gathers: [gather(0), gather(1)],
    tangent: tangentKernel(target, zone, keeping, tangent),
    measure: measures ? measureKernel(target, zone, keeping) : undefined,
  };
}
