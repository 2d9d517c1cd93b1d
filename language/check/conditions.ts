/** What acts on the body: `fix`, `load`, `absorb`, `convect` and `initial`. */
import { named } from "../catalog/entry.ts";
import { ABSORB, computedAs, CONVECT, FIELDS, LOADS, loadsFor, PHYSICS } from "../catalog/physics.ts";
import type { Absorber, ByComponent, Convection, Initial, Load, Physics, Support } from "../model.ts";
import { headOf, textOf } from "../source.ts";
import type { Expression, Statement } from "../syntax/tree.ts";
import { apply, type Term, ZERO } from "../term.ts";
import * as d from "../units/dimension.ts";
import { listOf, suggest } from "../wording.ts";
import type { Context } from "./context.ts";
import type { Materials } from "./materials.ts";
import { extentOf, onOutline, placeOf } from "./places.ts";
import { entryOf, TENSOR } from "./physics.ts";
import { kindNamed, readProperties, spansOf } from "./properties.ts";
import { allOf, type Dependence, quantities, quantity } from "./require.ts";
import { leaves } from "./value.ts";

const VARYING: readonly Dependence[] = ["space", "time"];

/** `u`, `u.x` or `u(2)`: a field, and which of its components. */
function targetOf(
  cx: Context,
  physics: Physics,
  node: Expression,
  fields: readonly string[],
): { field: string; components: number[] } | undefined {
  const base = node.kind === "member" ? node.object : node.kind === "call" ? node.callee : node;
  const field = textOf(base.span);
  if (!fields.includes(field)) {
    const message = named(FIELDS, field) ? `\`${field}\` cannot be given here` : `there is no field \`${field}\``;
    return cx.report.error("unknown-name", base.span, message, suggest(field, fields));
  }
  const labels = field === "p" || field === "depth"
    ? [""]
    : physics.components.map((label) => label === "" && physics.dimension === 1 ? "x" : label);
  if (node.kind === "member") {
    if (labels.includes(node.member.name)) return { field, components: [labels.indexOf(node.member.name)] };
    const cure = labels.length === 1
      ? `write \`${field}\``
      : physics.lumped
      ? `write \`${field}(1)\``
      : `it has ${listOf(labels, "and")}`;
    return cx.report.error(
      "unknown-name",
      node.member.span,
      `\`${field}\` has no component \`${node.member.name}\``,
      cure,
    );
  }
  if (node.kind !== "call") return { field, components: labels.map((_, i) => i) };
  const need = {
    what: "the number of a component",
    dimension: d.NUMBER,
    whole: true,
    range: { from: 1, to: labels.length },
  };
  const indices = allOf(node.arguments.map(({ value }) => quantity(cx, cx.evaluate(value), value.span, need)));
  return indices && { field, components: indices.map((index) => index.value! - 1) };
}

/** A statement's value, spread over the components that it names. */
function valuesOf(
  cx: Context,
  physics: Physics,
  statement: Statement,
  fields: readonly string[],
  may: readonly Dependence[],
): [string, ByComponent<Term | "keep">] | undefined {
  const targets = allOf(statement.heads.map((head) => targetOf(cx, physics, head, fields)));
  if (!targets || statement.broken) return undefined;
  const [{ field }, components] = [targets[0]!, targets.flatMap((target) => target.components)];
  const other = targets.findIndex((target) => target.field !== field);
  if (other >= 0) {
    return cx.report.error(
      "type",
      statement.heads[other]!.span,
      "one statement takes one field",
      "give this one a line of its own",
    );
  }
  if (new Set(components).size < components.length) {
    return cx.report.error(
      "duplicate",
      statement.heads.at(-1)!.span,
      "a component is named twice",
      "remove one of them",
    );
  }
  const need = { what: `\`${field}\``, dimension: named(FIELDS, field)!.dimension, may };
  const { value } = statement;
  const terms = value
    ? quantities(cx, cx.evaluate(value), spansOf(value), components.length, need)
    : components.map(() => "keep" as const);
  return terms && [field, physics.components.map((_, i) => terms[components.indexOf(i)])];
}

function ofFluid({ fluid }: Physics): string[] {
  return !fluid ? [] : fluid.fields === "u_p" ? ["p"] : ["p", "w"];
}

function refuseInPores({ report }: Context, { word, span }: Statement): undefined {
  const cure = "remove it: sides are walls unless they are `periodic`, and the flow is driven along each axis in turn";
  return report.error("unsupported", headOf(span), `\`physics pore_flow\` takes no \`${word.name}\``, cure);
}

export function checkSupport(cx: Context, physics: Physics, statement: Statement): Support | undefined {
  if (physics.pores) return refuseInPores(cx, statement);
  const fields = [entryOf(physics).unknowns[0]!, ...physics.shallow ? ["u"] : ofFluid(physics)];
  const [name, values] = valuesOf(cx, physics, statement, fields, VARYING) ??
    [];
  const place = placeOf(cx, statement);
  const field = name === "p" || name === "w" ? name : undefined;
  if (place && !field && physics.dimension > 0 && statement.clauses.length === 0 && values?.every(Boolean)) {
    return cx.report.error("missing", place.span, "this would hold the whole body", "say where, as in `on left`");
  }
  return values && place && { span: headOf(statement.span), field, place, values };
}

export function checkInitial(cx: Context, physics: Physics, statement: Statement): Initial | undefined {
  if (physics.pores) return refuseInPores(cx, statement);
  if (physics.kind === "specimen") {
    return cx.report.error(
      "unsupported",
      headOf(statement.span),
      "a specimen starts at rest",
      "load it in a first `stage`",
    );
  }
  const [field, values] =
    valuesOf(cx, physics, statement, [...named(PHYSICS, physics.kind)!.unknowns, ...ofFluid(physics)], VARYING) ?? [];
  const place = placeOf(cx, statement, ["space"]);
  return values && place &&
    {
      span: headOf(statement.span),
      place,
      field: computedAs(field!) as Initial["field"],
      values: values as ByComponent<Term>,
    };
}

/** The forces of a stress on the unknowns of a specimen: itself, or its traction in the axes of a fault. */
function onSpecimen({ fault }: Physics, stress: readonly Term[]): readonly Term[] {
  if (!fault) return stress;
  const [sin, cos] = [Math.sin(fault.dip), Math.cos(fault.dip)];
  const combination = (weights: readonly number[]) =>
    stress.reduce((sum, part, i) => apply("add", sum, apply("mul", weights[i]!, part)), ZERO);
  return [
    [sin * cos, 0, -sin * cos, 0, 0, cos ** 2 - sin ** 2],
    [0, 0, 0, sin, cos, 0],
    [sin ** 2, 0, cos ** 2, 0, 0, 2 * sin * cos],
  ].map(combination);
}

export function checkLoad(cx: Context, physics: Physics, statement: Statement): Load | undefined {
  const { heads: [head], value } = statement;
  if (physics.pores) return refuseInPores(cx, statement);
  if (physics.kind === "specimen" && head && /^stress\b/.test(textOf(head.span))) {
    const [[, values] = [], place] = [
      value && valuesOf(cx, { ...physics, components: TENSOR }, statement, ["stress"], ["time"]),
      placeOf(cx, statement),
    ];
    return values && place &&
      {
        span: headOf(statement.span),
        kind: "force",
        place,
        values: onSpecimen(physics, values.map((term) => term as Term ?? ZERO)),
      };
  }
  const first = head && kindNamed(cx, head, loadsFor(physics.kind), "a kind of load");
  const given = value && cx.evaluate(value);
  // A source of fluid differs from a force by its unit, or without units by being one number.
  const isInjected = physics.fluid && first?.name === "source" && given?.kind === "scalar" &&
    (cx.unitless ? physics.dimension > 1 : given.dimension && d.same(given.dimension, d.FREQUENCY));
  const entry = isInjected ? LOADS.find(({ fluid }) => fluid === "injection") : first;
  const place = entry?.places.join() === "on" && physics.dimension > 0
    ? onOutline(placeOf(cx, statement))
    : placeOf(cx, statement);
  if (!entry || !given) return undefined;
  const ofPores = !physics.fluid
    ? []
    : named(PHYSICS, "pore_fluid")!.loads.slice(0, physics.fluid.fields === "u_p" ? 2 : 3);
  const loads = [...new Set([...entryOf(physics).loads, ...ofPores])];
  if (!loads.includes(entry.name)) {
    return cx.report.error(
      "unsupported",
      head!.span,
      `\`physics ${entryOf(physics).name}\` takes no \`${entry.name}\``,
      `use ${listOf(loads)}`,
    );
  }
  const need = {
    what: `\`${entry.name}\``,
    dimension: entry.dimension,
    may: physics.shallow ? [] : entry.uniform || physics.fault ? ["time" as const] : VARYING,
  };
  // One acceleration acts on all the masses of a lumped system alike.
  const isShared = physics.lumped && entry.name !== "force" && given.kind === "scalar";
  const terms = quantities(
    cx,
    given,
    spansOf(value),
    entry.scalar || isShared || physics.shallow ? 1 : physics.components.length,
    need,
  );
  if (!place || !terms) return undefined;
  if (physics.kind === "specimen") {
    // The pressure in the pores pushes a fault open.
    const tension = entry.name === "pressure" ? apply("neg", terms[0]!) : terms[0]!;
    const values = entry.scalar ? onSpecimen(physics, TENSOR.map((_, i) => i < 3 ? tension : ZERO)) : terms;
    return { span: headOf(statement.span), kind: "force", place, values };
  }
  const extent = extentOf(place) === "everywhere" && place.where && !physics.lumped ? "in" : extentOf(place);
  if (!physics.lumped && !entry.places.includes(extent)) {
    const words = entry.places.filter((word) => word !== "everywhere");
    const cure = words.length === 0 ? "remove this: it moves all the supports" : `place it with ${listOf(words)}`;
    const [code, verb] = extent === "everywhere"
      ? ["missing", "needs a place"] as const
      : ["misplaced", "cannot act here"] as const;
    return cx.report.error(code, place.span, `\`load ${entry.name}\` ${verb}`, cure);
  }
  if (entry.name === "pressure_change" && (physics.fluid || physics.finite || physics.plane === "stress")) {
    const [what, cure] = physics.fluid
      ? ["a pore fluid, whose pressure is an unknown", "use `fix p` or `load source`"]
      : physics.finite
      ? ["finite strain", "use `physics pore_fluid` with `fix p`"]
      : ["plane stress", "use `plane = strain`"];
    return cx.report.error(
      "unsupported",
      headOf(statement.span),
      `a given change of pressure does not go with ${what}`,
      cure,
    );
  }
  if (entry.name === "ground" && physics.plane === "axisymmetric" && terms[0]!.value !== 0) {
    return cx.report.error(
      "unsupported",
      value.span,
      "an axisymmetric body cannot be shaken sideways",
      "make the first component 0, or use a 3-D mesh",
    );
  }
  return {
    span: headOf(statement.span),
    kind: entry.fluid ?? entry.name,
    place,
    values: isShared ? physics.components.map(() => terms[0]!) : terms,
  };
}

export function checkAbsorber(
  cx: Context,
  physics: Physics,
  statement: Statement,
  materials: Materials,
): Absorber | undefined {
  const span = headOf(statement.span);
  if (physics.pores) return refuseInPores(cx, statement);
  if (physics.dimension === 0) {
    return cx.report.error(
      "unsupported",
      span,
      "a model with no mesh has no sides",
      physics.lumped ? "give it `damping`" : "remove this",
    );
  }
  if (physics.kind === "heat") {
    return cx.report.error("unsupported", span, "`physics heat` has no dashpots", "use `convect`, or a longer body");
  }
  const settings = readProperties(cx, statement, physics.shallow ? [] : ABSORB.properties, "`absorb`");
  const place = onOutline(placeOf(cx, statement, ["space"]));
  if (place && !place.sides) {
    return cx.report.error("missing", span, "`absorb` needs a side", "write it like `absorb on bottom`");
  }
  if (settings.has("incident") && settings.has("outcrop")) {
    return cx.report.error("conflict", settings.span("outcrop"), "`incident` is given too", "keep one of the two");
  }
  const word = settings.words("material")?.[0];
  const material = word && materials.get(word);
  const key = settings.has("outcrop") ? "outcrop" : "incident";
  const wave = settings.raw(key);
  const accelerates = wave &&
    leaves(wave.value)?.some(({ scalar }) => scalar.dimension && d.same(scalar.dimension, d.ACCELERATION));
  const need = { what: `\`${key}\``, dimension: accelerates ? d.ACCELERATION : d.SPEED, may: VARYING };
  const terms = wave && quantities(cx, wave.value, [wave.span], physics.components.length, need);
  if (!place || settings.broken || (wave && !terms) || (word && material?.broken !== false)) return undefined;
  return {
    span,
    place,
    material,
    accelerates,
    incident: key === "outcrop" ? terms?.map((term) => apply("mul", 0.5, term)) : terms,
  };
}

export function checkConvection(cx: Context, physics: Physics, statement: Statement): Convection | undefined {
  const span = headOf(statement.span);
  if (physics.kind !== "heat") {
    return cx.report.error(
      "unsupported",
      span,
      `\`physics ${physics.kind}\` has no temperature`,
      "remove this, or use `physics heat`",
    );
  }
  const settings = readProperties(cx, statement, CONVECT.properties, "`convect`");
  const place = onOutline(placeOf(cx, statement, ["space"]));
  if (place && !place.sides) {
    return cx.report.error("missing", span, "`convect` needs a side", "write it like `convect on top { … }`");
  }
  if (!place || settings.broken) return undefined;
  return { span, place, coefficient: settings.terms("coefficient")![0]!, ambient: settings.terms("ambient")![0]! };
}
