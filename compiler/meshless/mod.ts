/** The part of a plan that a meshless method adds. */
import { inTime, ONE, type Term } from "../../language/term.ts";
import type { Assembly, CloudPlan, Meshless, Plan, Porous, Sweep } from "../../runtime/plan.ts";
import { defineSaddleKernels } from "../algebra/saddle.ts";
import { variablesOf } from "../assembly/cell.ts";
import { directedPlan } from "../assembly/nodal.ts";
import { range } from "../basis/elements.ts";
import { type Build, rise } from "../conditions/build.ts";
import { at, load } from "../kernel/code.ts";
import { Emitter } from "../kernel/emitter.ts";
import { importer } from "../kernel/graph.ts";
import { checkBody } from "./doubts.ts";
import { contentOf, FORMS, ofValues } from "./equations.ts";
import type { CloudReadings } from "./fields.ts";
import { onRim, throughRim } from "./holds.ts";
import { assemblyOf, type Form, kept, sampleOf, spreadOf } from "./kernels.ts";
import type { Field } from "./layout.ts";
import { PointList } from "./points.ts";
import { timeToGive } from "./stability.ts";
import { recordSize, responseOf, tangentForm } from "./stresses.ts";
import type { Measures, Site } from "./walk.ts";

/** The share of the skeleton's give from which a pressure has no wiggles. */
const SMOOTH = 0.5;

/** They give values at the nodes, which the runtime then fits. */
export function cloudInitials(build: Build): Plan["initials"] {
  return build.model.initials.flatMap(({ field, place, values, span }) => {
    const { first, size, cloud: { places, hosts, trial: { points } } } = build.clouds!.fields[field === "p" ? 1 : 0]!;
    const chosen = new Set(places.nodes(place)), nodes = range(hosts.length).filter((node) => chosen.has(hosts[node]!));
    return values.slice(0, size).flatMap((value, i) => {
      const freedoms = nodes.map((node) => ({
        unknown: first + node * size + i,
        point: [...points.subarray(3 * node, 3 * node + 3)],
        along: [1],
      }));
      return !value ? [] : [{
        ...directedPlan(build, build.site(span), freedoms, [field === "u" ? rise(build, value) : value], ONE),
        field: field === "u" ? "u" as const : "velocity" as const,
      }];
    });
  });
}

function renewKernel(
  build: Build,
  { presence, cloud: { fixed, hosts, trial: { points } } }: Field,
  condition: Term,
): string {
  const { module, physics, places } = build;
  return module.define(module.fresh("renew_cloud"), {}, (k) => {
    const e = new Emitter(module, k);
    k.for(fixed, hosts.length, (node) => {
      const position = range(physics.dimension).map((i) =>
        e.input(load("splat", at(module.place(points), node, 24), 8 * i))
      );
      k.store(
        at(presence, node),
        e.value(importer(variablesOf(build, e, position))(places!.body.tolerant(condition))).lane(0),
      );
    });
  }).name;
}

function cloudPlan(build: Build, field: Field, isFitted: boolean): CloudPlan {
  const { first, size, presence, cloud: { spec, hosts, trial: { points, radii, box, degree } } } = field;
  const [list, clouds] = [new PointList(), build.clouds!];
  for (let node = 0; isFitted && node < hosts.length; node++) {
    list.add(points.subarray(3 * node, 3 * node + 3), 1), list.close(node);
  }
  const nodes = list.finish(clouds.zones.list.slice(0, 1), "points");
  return {
    ...{ first, size, presence, points, radii, box, degree },
    site: build.site(spec.span),
    name: build.heat ? "temperature" : field.name,
    end: first + size * hosts.length,
    lumped: spec.lumped,
    support: spec.support,
    atNodes: isFitted
      ? sampleOf(build, nodes, [clouds.trial(field, nodes)], first, (_, own) => own.map(([value]) => value!))
      : undefined,
    renew: spec.extra && renewKernel(build, field, spec.extra),
  };
}

function matricesOf(build: Build): Meshless["matrices"] {
  const [{ model, physics, heat }, clouds] = [build, build.clouds!];
  const [u, p] = clouds.fields as [Field, Field?];
  const of = (test: Field | undefined, trial: Field | undefined, form: Form) =>
    test && trial
      ? clouds.interior(test).map((points) =>
        assemblyOf(build, points, clouds.test(test, points), clouds.trial(trial, points), form)
      )
      : [];
  const isTimed = model.stages.some(({ analysis }) => analysis?.kind === "time");
  const isDynamic = isTimed && !heat && physics.fluid?.inertia !== false;
  const isDamped = clouds.zones.list.some((zone) =>
    zone.massDamping.some(Boolean) || zone.stiffnessDamping.some(Boolean)
  );
  return {
    K: [...of(u, u, FORMS.stiffness), ...of(u, p, FORMS.push), ...of(p, p, FORMS.seepage)],
    S: !isTimed ? [] : heat ? of(u, u, FORMS.mass) : [...of(p, u, FORMS.swelling), ...of(p, p, FORMS.storage)],
    M: isDynamic ? of(u, u, FORMS.mass) : [],
    D: isDynamic && isDamped ? of(u, u, FORMS.damping) : [],
  };
}

function lawsOf(build: Build): Pick<Meshless, "keeps" | "responses" | "tangents"> {
  const [{ model, physics }, clouds] = [build, build.clouds!], [u] = clouds.fields as [Field];
  const laws = { keeps: [] as Sweep[], responses: [] as Sweep[], tangents: [] as Assembly[] };
  if (!model.nonlinear) return laws;
  // Under the test function 1, only the rim of a disc feels the stress.
  const inner = u.cloud.spec.test === "heaviside" && physics.plane !== "axisymmetric"
    ? [clouds.discs(u, { sloping: true })]
    : clouds.interior(u);
  for (const points of [...inner, ...clouds.isGalerkin || u.rimPoints.count === 0 ? [] : [u.rimPoints]]) {
    const [[trial, keep], offset, isRim] = [
      kept(build, points, clouds.trial(u, points)),
      clouds.keep(points.count * recordSize(build)),
      points === u.rimPoints,
    ];
    const [test, through] = [
      clouds.isGalerkin ? trial : clouds.test(u, points),
      isRim ? onRim(build, u) : (_: Site, own: Measures) => own,
    ];
    laws.keeps.push(keep);
    laws.responses.push(responseOf(build, points, offset, trial, { test, through }));
    if (model.newton.words.tangent === "initial") continue;
    laws.tangents.push(
      assemblyOf(
        build,
        points,
        test,
        trial,
        isRim ? throughRim(build, u, tangentForm(offset)) : tangentForm(offset),
        true,
      ),
    );
  }
  return laws;
}

function contentKernels(build: Build): Meshless["content"] {
  const clouds = build.clouds!, [u, p] = clouds.fields as [Field, Field];
  let points = 0;
  const parts = clouds.interior(p).map((own) => {
    const first = (points += own.count) - own.count;
    return {
      sample: sampleOf(
        build,
        own,
        [clouds.trial(u, own), clouds.trial(p, own)],
        first,
        (site, ofU, ofP) => [contentOf(site, ofU, ofP)],
      ),
      spread: spreadOf(
        build,
        own,
        clouds.test(p, own),
        (site, x) => ofValues(site, [site.point.e.input(load("splat", at(x, site.point.index.add(first))))]),
      ),
    };
  });
  return { points, samples: parts.map(({ sample }) => sample), spreads: parts.map(({ spread }) => spread) };
}

export function meshlessPlan(build: Build, rim: Meshless["rim"]): { meshless: Meshless; porous: Porous } {
  const [{ model, physics, header, totals, heat }, clouds] = [build, build.clouds!];
  const { fields, fields: [u, p], groups, points, firstFlux, fault, zones } = clouds;
  const moves = fields.some(({ cloud: { spec: { extra } } }) => extra && inTime(extra));
  if (!build.part) checkBody(build);
  defineSaddleKernels(build.module, false);
  const meshless: Meshless = {
    ...{ rim, fault, ...lawsOf(build) },
    method: model.method.meshless!.kind,
    clouds: fields.map((field) => cloudPlan(build, field, moves || model.initials.length > 0)),
    matrices: matricesOf(build),
    steadying: timeToGive(build, SMOOTH),
    followers: (build.readings as CloudReadings).followers,
    content: moves && p ? contentKernels(build) : undefined,
  };
  const [size, firstPressure] = [groups.at(-1)!, p?.first ?? groups.at(-1)!];
  return {
    meshless,
    porous: {
      ...{
        header,
        totals,
        size,
        firstFlux,
        firstPressure,
        groups,
        points,
        blocks: [],
        levels: [],
        discontinuous: false,
        constrained: false,
        split: false,
      },
      multipliers: [u!.multipliers.first, firstPressure],
      kept: clouds.kept,
      pair: fields.map(({ name, cloud }) => `${cloud.hosts.length} nodes for ${heat ? "temperature" : name}`).join(
        " and ",
      ),
      inertia: !heat && physics.fluid?.inertia !== false,
      finite: Boolean(physics.finite),
      plastic: zones.list.some(({ law }) => law?.plastic),
      newton: model.newton.settings,
    },
  };
}
