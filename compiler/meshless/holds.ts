/** Supports of a meshless model: multipliers under `efg`, and under `mlpg` a penalty with the traction of the held side. */
import { evaluator, type Span, type Stage, type Support } from "../../language/mod.ts";
import { apply, inTime, type Term, ZERO } from "../../language/term.ts";
import type { Assembly, Rim, SupportPlan } from "../../runtime/plan.ts";
import { directedPlan } from "../assembly/nodal.ts";
import { range } from "../basis/elements.ts";
import { type Build, rise } from "../conditions/build.ts";
import { at, load } from "../kernel/code.ts";
import { constant, type Node } from "../kernel/graph.ts";
import { byParts, elasticOf, FORMS, ofValues } from "./equations.ts";
import { assemblyOf, type Form, sampleOf, spreadOf } from "./kernels.ts";
import type { Field } from "./layout.ts";
import type { Functions, Measures, Site } from "./walk.ts";

/** The entries of an array at the slots of a point. */
function slotsAt({ point: { e, index } }: Site, { firstSlot, size }: Field, array: number): Node[] {
  return range(size).map((i) => e.input(load("splat", at(array + 8 * (firstSlot + i), index, 8 * size))));
}

/** Some factors of the test functions' values, for the components that are held. */
function masked(build: Build, site: Site, field: Field, values: readonly Node[]): Measures {
  return ofValues(site, slotsAt(site, field, build.clouds!.mask).map((mask, i) => mask.mul(values[i]!)));
}

/** What a held side takes over from factors in the discs. */
export function onRim(build: Build, field: Field): (site: Site, factors: Measures) => Measures {
  return (site, factors) => masked(build, site, field, byParts(site, factors));
}

export function throughRim(build: Build, field: Field, form: Form): Form {
  return (site, now) => {
    const linear = form(site, now);
    return (measures) => onRim(build, field)(site, linear(measures));
  };
}

/** The stiffness of a support. Under `efg` it only gives the multipliers the size of a displacement. */
function stiffnessAt({ clouds, module, physics }: Build, site: Site, field: Field, sizes: Float64Array): Node {
  const { spec, trial: { points, radii } } = field.cloud;
  if (clouds!.isGalerkin) {
    return constant(
      field.name === "p" ? 1 : Math.abs(evaluator(site.zone.medium.modulus)(...points.subarray(0, 3))) / radii[0]! || 1,
    );
  }
  const unit = {
    gradient: physics.components.map((_, i) => range(2).map((j) => constant(+(i + j === 0)))),
    hoop: constant(0),
  };
  const modulus = field.name === "p"
    ? site.term(apply("neg", site.zone.pores!.mobility))
    : elasticOf(site).energy(elasticOf(site).measures(unit)).mul(2);
  return modulus.mul(spec.penalty).div(site.point.e.input(load("splat", at(module.place(sizes), site.point.index))));
}

export function rimOf(build: Build): { rim: Rim; matrix: Assembly[] } {
  const { module, physics: { dimension } } = build, clouds = build.clouds!;
  const parts = clouds.fields.filter(({ rim }) => rim.spots.length > 0).map((field) => {
    const [{ rim, rimPoints: points, size }, sizes] = [field, Float64Array.from(field.rim.spots, ({ size }) => size)];
    const [test, trial, { table, offsets, ...lists }] = [
      clouds.test(field, points),
      clouds.trial(field, points),
      rim.hats(dimension),
    ];
    const hats: Functions | undefined = clouds.isGalerkin
      ? { ...field.multipliers, ...lists, source: { table: module.place(table), offsets } }
      : undefined;
    const pull = (site: Site, values: readonly Node[]) =>
      masked(build, site, field, values.map((value) => value.mul(stiffnessAt(build, site, field, sizes))));
    const spring: Form = (site) => (measures) => pull(site, measures.map(([value]) => value!));
    const inner = field.name === "p"
      ? [[field, FORMS.seepage] as const]
      : clouds.fields.map((own, i) => [own, i === 0 ? FORMS.stiffness : FORMS.push] as const);
    const others = hats
      ? [assemblyOf(build, points, test, hats, spring)]
      : inner.map(([own, form]) =>
        assemblyOf(build, points, test, clouds.trial(own, points), throughRim(build, field, form))
      );
    return {
      matrix: [assemblyOf(build, points, hats ?? test, trial, spring), ...others],
      trace: sampleOf(build, points, [trial], field.firstSlot, (_, measures) => measures.map(([value]) => value!)),
      pull: spreadOf(build, points, hats ?? test, (site) => pull(site, slotsAt(site, field, clouds.values))),
      nearest: rim.spots.flatMap((spot, s) =>
        range(size).map((i) =>
          i + (hats ? hats.first + size * spot.hats[0]![0] : trial.first + size * (trial.nodes[trial.starts[s]!] ?? 0))
        )
      ),
    };
  });
  const { slots, mask, values } = clouds;
  return {
    matrix: parts.flatMap(({ matrix }) => matrix),
    rim: {
      slots,
      mask,
      values,
      nearest: Int32Array.from(parts.flatMap(({ nearest }) => nearest)),
      traces: parts.map(({ trace }) => trace),
      pulls: parts.map(({ pull }) => pull),
    },
  };
}

function plansOf(
  build: Build,
  field: Field,
  key: Support | Span,
  span: Span,
  values: Support["values"],
): SupportPlan[] {
  const { spots = [], where = ZERO } = field.rim.held.get(key) ?? {};
  const { starts } = build.clouds!.test(field, field.rimPoints);
  if (!build.part && spots.length > 0 && spots.every((spot) => starts[spot] === starts[spot + 1])) {
    build.report.error("empty", span, "no disc reaches this place", "choose a node of the cloud, or a larger `disc`");
  }
  return values.flatMap((given, i) => {
    if (!given) return [];
    const value: Term = given === "keep" || key === span ? ZERO : field.name === "u" ? rise(build, given) : given;
    const freedoms = spots.map((spot) => ({
      unknown: field.firstSlot + spot * field.size + i,
      point: field.rim.spots[spot]!.position,
      along: [1],
    }));
    return [{
      ...directedPlan(build, build.site(span), freedoms, [value], where),
      keeps: given === "keep",
      varies: inTime(value) || inTime(where),
      shifts: inTime(where),
    }];
  });
}

export function holdsOf(build: Build, { supports }: Stage): SupportPlan[] {
  const { fields } = build.clouds!;
  return [
    ...supports.flatMap((own) =>
      plansOf(build, fields[own.field ? 1 : 0]!, own, own.span, own.values.slice(0, own.field ? 1 : undefined))
    ),
    ...build.model.periodic.flatMap(({ span }) =>
      fields.flatMap((field) => plansOf(build, field, span, span, range(field.size).map(() => ZERO)))
    ),
  ];
}
