/** Probes and saved fields. */
import { computedAs } from "../language/catalog/physics.ts";
import { componentsOf, type Probe } from "../language/mod.ts";
import { fieldOf, fieldVariable, inTime, isReduction, subterms, type Term, variable } from "../language/term.ts";
import { ENERGIES, type Plan, type ProbesPlan, type Subtotal } from "../runtime/plan.ts";
import { variablesOf } from "./assembly/cell.ts";
import { unknownOf } from "./assembly/nodal.ts";
import { fieldsOver, nodalSumKernel, overPatch, STATE, type State, weighted } from "./assembly/patch.ts";
import type { Build, Walk } from "./conditions/build.ts";
import { counted, type Patch } from "./domain/patches.ts";
import { at, Expr, type Kernel, lift, load } from "./kernel/code.ts";
import { Emitter } from "./kernel/emitter.ts";
import { importer, type Node, node } from "./kernel/graph.ts";
import { pointer } from "./nonlinear/records.ts";
import { specimenField } from "./nonlinear/specimen.ts";
import { springSlot } from "./nonlinear/springs.ts";

const REDUCTIONS = {
  place_mean: { start: 0, join: "add" },
  place_max: { start: -Infinity, join: "max" },
  place_min: { start: Infinity, join: "min" },
} as const;

const ruleOf = (term: Term) => REDUCTIONS[term.op as keyof typeof REDUCTIONS];

function overElements(build: Build, patch: Patch): Walk {
  return (e, state, terms, visit) =>
    overPatch(build, e, patch, (pair, _, places) => {
      const fields = fieldsOver(pair, patch, places, state, terms);
      return [(point, weight) => visit(weight, terms.map(fields(point)))];
    });
}

/** Writes the work that fills some subtotals. In a share it is skipped once those of all ranks have been joined. */
type Gather = (subtotals: readonly Subtotal[], work: () => void) => void;

/** Runs the reductions over the parts of one place, and gives the value of each. */
function reduce(
  build: Build,
  k: Kernel,
  state: State,
  walks: readonly Walk[],
  terms: readonly Term[],
  gather: Gather,
): [Term, Expr][] {
  const { module } = build;
  const [measure, slots] = [module.reserve(16), terms.map(() => module.reserve(16))];
  const kernels = walks.map((walk) =>
    module.define(module.fresh("reduce"), STATE, (inner, own) => {
      const e = new Emitter(module, inner);
      const reduced = terms.map((term) => term.args[0]!);
      const visit = (weight: Node, values: readonly Node[]) => {
        inner.accumulate(measure, e.value(weight));
        values.forEach((value, i) => {
          const { start, join } = ruleOf(terms[i]!);
          const part = join === "add" ? weighted(value, weight) : node("if", weight, value, start);
          inner.store(slots[i]!, load("pair", slots[i]!).op(join, e.value(part)));
        });
      };
      walk(e, own, reduced, visit);
    })
  );
  gather(
    [{ address: measure, join: "add" }, ...terms.map((term, i) => ({ address: slots[i]!, ...ruleOf(term) }))],
    () => {
      k.store(measure, lift(0, "pair"));
      terms.forEach((term, i) => k.store(slots[i]!, lift(ruleOf(term).start, "pair")));
      for (const kernel of kernels) k.run(kernel, ...Object.values(state));
    },
  );
  const joined = (slot: number, join: "add" | "max" | "min") => load("f64", slot).op(join, load("f64", slot, 8));
  return terms.map((
    term,
    i,
  ) => [
    term,
    term.op === "place_mean"
      ? joined(slots[i]!, "add").div(joined(measure, "add"))
      : joined(slots[i]!, ruleOf(term).join),
  ]);
}

/** The sum of one component of the reactions at a place. */
function reaction(
  build: Build,
  k: Kernel,
  vector: Expr,
  probe: Probe,
  component: number,
  held: ReadonlySet<number> | undefined,
  gather: Gather,
): Expr {
  const { place } = probe;
  if (place.where && inTime(place.where)) {
    build.report.error(
      "unsupported",
      place.span,
      "a reaction is summed over a fixed place",
      "leave `t` out of the `where`",
    );
  }
  const own = build.readings?.reaction(probe, component, k);
  if (own instanceof Expr) return own;
  const nodes = build.places ? build.places.nodes(place)?.filter((n) => build.part?.meshNodes.owned[n] !== 0) : [0];
  const all = new Set(nodes?.flatMap((n) => build.physics.components.map((_, i) => unknownOf(build, n, i))));
  if (nodes && held && build.model.meetings.length === 0 && all.isDisjointFrom(held)) {
    build.report.error(
      "empty",
      place.span,
      "nothing is held here, so there is no reaction",
      "probe a place that has a `fix`",
    );
  }
  const unknowns = Int32Array.from(
    new Set(own ?? nodes?.map((n) => unknownOf(build, n, component))),
  );
  const address = build.module.reserve(16);
  gather([{ address, join: "add" }], () => {
    const [sum, list] = [k.let(0, "f64"), build.module.place(unknowns)];
    k.for(0, unknowns.length, (i) => k.bump(sum, load("f64", at(vector, load("i32", at(list, i, 4))))));
    k.store(address, sum);
  });
  return load("f64", address);
}

function springForce({ model, physics, header }: Build, u: Expr, index: number): Expr {
  if (model.nonlinear) {
    return load("f64", pointer(header, "committed").add(springSlot(physics.components.length, index)));
  }
  const { ends, stiffness } = physics.lumped!.springs[index]!;
  const [from, to] = ends.map((end) => end > 0 ? load("f64", u, 8 * (end - 1)) : lift(0, "f64"));
  return to!.sub(from!).mul(stiffness);
}

export function compileProbes(build: Build, held: ReadonlySet<number> | undefined): ProbesPlan {
  const { module, model, physics } = build;
  const columns = model.probes.flatMap((probe) => probe.columns);
  const [row, energies] = [module.reserve(8 * columns.length), module.reserve(8 * ENERGIES.length)];
  const [subtotals, parameters] = [[] as Subtotal[], { ...STATE, reactions: "i32", isJoined: "i32" } as const];
  const kernel = module.define("observe", parameters, (k, { reactions, isJoined, ...state }) => {
    const gather: Gather = (own, work) => (subtotals.push(...own), k.if(isJoined.eq(0), work));
    const e = new Emitter(module, k);
    const variables = variablesOf(build, e);
    for (const probe of model.probes) {
      const reductions = [...subterms(...probe.columns.map((column) => column.term))].filter(isReduction);
      const values = new Map(
        [...Map.groupBy(reductions, (term) => term.op === "place_mean" ? "integral" as const : "nodes" as const)]
          .flatMap(([sampling, terms]) => {
            return reduce(
              build,
              k,
              state,
              build.readings?.walks(probe, sampling) ??
                counted(build.patches?.of(probe.place, sampling) ?? []).map((patch) => overElements(build, patch)),
              terms,
              gather,
            );
          }),
      );
      const term = importer((part) => {
        if (values.has(part)) return e.input(values.get(part)!);
        const { field, component } = fieldOf(part.op === "variable" ? part.name! : "") ?? {};
        if (field === undefined) return variables(part);
        if (field === "energy") {
          return e.input(load("f64", energies + 8 * ENERGIES.findIndex((name) => name === component)));
        }
        const index = componentsOf(physics, field)!.indexOf(component!);
        const total = build.readings?.total?.(field, index);
        if (total) return e.input(total);
        if (build.specimen) return specimenField(e, build.header, physics, build.specimen, state.u, field)[index];
        if (field === "fluid_energy" || field === "stability") {
          return e.input(load("f64", build.totals, 8 * (index + (field === "stability" ? 2 : 0))));
        }
        if (field === "spring_force") return e.input(springForce(build, state.u, index));
        return e.input(
          field === "reaction"
            ? reaction(build, k, reactions, probe, index, held, gather)
            : load("f64", state[field as keyof State], 8 * index),
        );
      });
      for (const column of probe.columns) {
        k.store(row + 8 * columns.indexOf(column), e.value(term(column.term)).lane(0));
      }
    }
  });
  const probed = [...subterms(...columns.map((column) => column.term))].flatMap((term) =>
    fieldOf(term.op === "variable" ? term.name! : "")?.field ?? []
  );
  const reads = [
    ...new Set([...probed, ...model.saves.flatMap((save) => save.fields.map((field) => field.name))].map(computedAs)),
  ];
  return { kernel: kernel.name, row, energies, reads, subtotals, columns: columns.map((column) => column.name) };
}

export function compileSaves(build: Build): Plan["saves"] {
  // Particles are shown where they have gone.
  const { carrier, physics: { components, discrete }, model: { unitless } } = build;
  const places = carrier ?? discrete ? [{ name: "u", components, unit: unitless ? "1" : "m" }] : [];
  return build.model.saves.map(({ every, fields }) => ({
    every,
    fields: [...fields, ...places].map((field) => {
      const state = ({ u: "u", velocity: "v", acceleration: "a" } as const)[computedAs(field.name)];
      if (state && !build.readings) {
        return { ...field, state, offset: field.name === "temperature" ? build.heat!.reference : undefined };
      }
      const terms = field.components.map((component) => variable(fieldVariable(field.name, component)));
      return {
        ...field,
        kernels: build.readings?.atNodes(terms) ??
          build.patches?.atNodes().map((patch) => nodalSumKernel(build, patch, terms)),
      };
    }),
  }));
}
