/** The `physics` and `method` statements, and the fields that follow from them. */
import { type Entry, named } from "../catalog/entry.ts";
import { MESHLESS } from "../catalog/meshless.ts";
import { PARTICLE_METHODS } from "../catalog/particles.ts";
import {
  FIELDS,
  fieldsIn,
  METHODS,
  OWN_FIELDS,
  PHYSICS,
  type PhysicsEntry,
  POINT_METHODS,
} from "../catalog/physics.ts";
import type { MeshSpec, Model, Physics } from "../model.ts";
import { headOf, type Span, textOf } from "../source.ts";
import type { Statement } from "../syntax/tree.ts";
import { AXES, fieldVariable, ONE, variable } from "../term.ts";
import { listOf } from "../wording.ts";
import type { Context } from "./context.ts";
import { poreSpaceOf, shallowOf } from "./flows.ts";
import { checkLumped } from "./lumped.ts";
import { meshlessOf } from "./meshless.ts";
import { particlesOf } from "./particles.ts";
import { pointsOf } from "./points.ts";
import { kindNamed, readProperties, type Settings, wordOf } from "./properties.ts";
import { clauseOf, onLine } from "./shape.ts";
import { compound, scalar, type Value } from "./value.ts";

export const TENSOR = ["xx", "yy", "zz", "xy", "yz", "xz"];

export function checkPhysics(cx: Context, statement: Statement, entry: PhysicsEntry): Physics | undefined {
  const settings = readProperties(cx, statement, entry.properties, `\`physics ${entry.name}\``);
  const [span, { dimension }] = [headOf(statement.span), cx];
  if (entry.name === "lumped") {
    const system = settings.broken ? undefined : checkLumped(cx, settings);
    const components = system?.mass.map((_, i, rows) => rows.length === 1 ? "" : String(i + 1));
    return components && { kind: "lumped", span, dimension: 0, components, section: ONE, lumped: system };
  }
  const finite = settings.choice("kinematics") === "finite";
  if (entry.name === "specimen" || entry.name === "fault") {
    const [thickness, dip, stiffness] = ["thickness", "dip", "stiffness"].map((name) => settings.number(name)!);
    const fault = entry.name === "fault" ? { thickness: thickness ?? 1, dip: dip!, stiffness: stiffness! } : undefined;
    return {
      kind: "specimen",
      span,
      fault,
      dimension: 0,
      components: fault ? AXES : TENSOR,
      section: ONE,
      finite,
      material: settings.words("material")?.[0],
    };
  }
  if (dimension === undefined) return undefined;
  if (entry.name === "shallow_flow" || entry.name === "pore_flow") {
    const own = entry.name === "pore_flow"
      ? { pores: poreSpaceOf(cx, settings) }
      : { shallow: shallowOf(cx, settings) };
    return { ...own, kind: entry.name, span, dimension, section: ONE, components: AXES.slice(0, dimension) };
  }
  const plane = (settings.choice("plane") ?? (dimension === 1 ? "stress" : "strain")) as Physics["plane"];
  const body = plane === "axisymmetric" && dimension === 2 ? "an axisymmetric" : `a ${dimension}-D`;
  const section = dimension === 1 ? "area" : body === "a 2-D" ? "thickness" : "";
  for (const name of settings.names) {
    const fits = name === "plane"
      ? dimension === 2 || (dimension === 1 && plane !== "axisymmetric")
      : name === section || name === "kinematics";
    if (!fits) {
      cx.report.error("unused", settings.span(name), `this \`${name}\` means nothing in ${body} model`, "remove it");
    }
  }
  const common = { span, dimension, section: settings.terms(section)?.[0] ?? ONE };
  if (entry.name !== "solid") {
    return {
      ...common,
      kind: entry.name as Physics["kind"],
      components: [""],
      plane: section ? undefined : settings.choice("plane") as Physics["plane"],
    };
  }
  return {
    ...common,
    kind: "solid",
    components: AXES.slice(0, dimension),
    plane: dimension < 3 ? plane : undefined,
    planeStated: settings.has("plane"),
    finite,
  };
}

export function entryOf({ kind, fault }: Physics): PhysicsEntry {
  return named(PHYSICS, fault ? "fault" : kind)!;
}

/** The names of the components of a field. In axisymmetry `zz` is the hoop component. */
export function componentsOf(physics: Physics, field: string): readonly string[] | undefined {
  const { components, only } = named(FIELDS, field) ?? {};
  const [isSolid, springs] = [physics.kind === "solid" || physics.kind === "specimen", physics.lumped?.springs ?? []];
  if (only === "springs") {
    return springs.length > 0 ? springs.map((_, i) => springs.length > 1 ? String(i + 1) : "") : undefined;
  }
  const has = {
    solid: isSolid,
    finite: physics.finite,
    fluid: physics.fluid,
    flux: physics.fluid && physics.fluid.fields !== "u_p",
    listed: false,
  };
  const listed = OWN_FIELDS[physics.discrete ? "dem" : physics.kind];
  if (listed ? !listed.includes(field) : only && !has[only]) return undefined;
  if (components === "motion") {
    return physics.kind === "specimen" && !(physics.fault && field === "u") ? undefined : physics.components;
  }
  if (components !== "gradient") return components;
  if (!isSolid) return physics.lumped ? undefined : AXES.slice(0, physics.dimension);
  return TENSOR.slice(0, [6, 1, 4, 6][physics.dimension]);
}

export function fieldsOf(cx: Context, physics: Physics): Map<string, Value> {
  return new Map(
    fieldsIn(physics.kind).flatMap(({ name, dimension }) => {
      const labels = componentsOf(physics, name);
      if (!labels) return [];
      const items = labels.map((label): Value => ({
        ...scalar(variable(fieldVariable(name, label)), cx.unitless ? undefined : dimension),
        level: name === "temperature" && !cx.unitless ? "absolute" : undefined,
      }));
      const shape = labels[0] === "x" ? "vector" : labels[0] === "1" ? "list" : "record";
      const value = labels[0] !== ""
        ? compound(shape, items, labels)
        : physics.dimension === 1
        ? compound("vector", items)
        : items[0]!;
      return [[name, value] as const];
    }),
  );
}

function checkDifferences(cx: Context, settings: Settings, physics: Physics, mesh: MeshSpec): void {
  const [order, whole] = [settings.number("order"), headOf(settings.whole)];
  const refuse = (span: Span, message: string, cure: string) => cx.report.error("unsupported", span, message, cure);
  const element = ["line2", "quad4", "hex8"][mesh.dimension - 1];
  if (order === 3) {
    cx.report.error("range", settings.span("order"), "centred differences have an even order", "give 2 or 4");
  } else if (mesh.kind !== "grid" || mesh.map) {
    refuse(
      whole,
      "differences need a regular grid",
      "use `mesh line`, `rectangle` or `box` with no `map`, or `method fem`",
    );
  } else if (mesh.element !== element) {
    refuse(whole, `differences have no \`${mesh.element}\` cells`, "remove `element` from the mesh");
  } else if (physics.plane === "axisymmetric") {
    refuse(whole, "differences cannot turn about an axis", "use `method fem`");
  } else if (order === 4 && mesh.grading.some((ratio) => ratio !== 1)) {
    refuse(settings.span("order"), "differences of order 4 need even spacing", "remove `grading`, or use `order = 2`");
  } else if (order === 4 && physics.components.length > 1) {
    refuse(
      settings.span("order"),
      "differences of order 4 take one unknown at each node",
      "use `order = 2`, or quadratic elements",
    );
  }
}

/** The settings of the line for all fields, and then of that for each field. */
function readMethods(cx: Context, statements: readonly Statement[], physics: Physics | undefined) {
  const given: (Settings | undefined)[] = [];
  let entry: Entry | undefined;
  for (const statement of statements) {
    const own = statement.heads[0] && kindNamed(cx, statement.heads[0], METHODS, "a method");
    if (!own) continue;
    const settings = readProperties(cx, statement, own.properties, `\`method ${own.name}\``, { length: cx.dimension });
    const [field, isMeshless] = [clauseOf(statement, "for")?.values[0], MESHLESS.includes(own)];
    const fields = [
      named(PHYSICS, physics?.kind ?? "wave")!.unknowns[0]!,
      ...isMeshless && physics?.fluid ? ["p"] : [],
    ];
    const place = field ? 1 + fields.indexOf(textOf(field.span)) : 0;
    const earlier = isMeshless && own === entry ? given[place] : given.find(Boolean);
    if (field && place === 0 && physics) {
      const message = fields.length > 1
        ? "the unknown fields are `u` and `p`"
        : `the only unknown field with a method is \`${fields[0]}\``;
      cx.report.error(
        "unknown-name",
        field.span,
        message,
        `write ${listOf(fields.map((name) => `for ${name}`))}, or remove this`,
      );
    } else if (earlier) {
      const cure = isMeshless && physics?.fluid
        ? "keep one kind of method, with at most one line `for` each field"
        : "remove one of them";
      cx.report.error(
        "duplicate",
        headOf(statement.span),
        `\`method\` is already given ${onLine(earlier.whole)}`,
        cure,
      );
    } else [entry, given[place]] = [own, settings];
  }
  return { entry, given };
}

export function checkMethod(
  cx: Context,
  statements: readonly Statement[],
  physics: Physics | undefined,
  mesh: MeshSpec | undefined,
): Model["method"] {
  const [ofElements, regionOf] = [
    statements.length > 1
      ? statements.find((own) => clauseOf(own, "in") && own.heads[0] && textOf(own.heads[0].span) === "fem")
      : undefined,
    (own?: Statement) => own && clauseOf(own, "in") && wordOf(cx, clauseOf(own, "in")!.values[0]!, "a region"),
  ];
  const others = statements.filter((own) => own !== ofElements);
  const { entry, given } = readMethods(cx, others, physics);
  if (!entry) return { dilatation: "auto", points: physics && pointsOf(cx, physics) };
  for (const own of entry.name === "mpm" && ofElements ? [] : statements) {
    const cure = "remove `in`; the one exception is `method fem in` a body beside `method mpm`";
    if (clauseOf(own, "in")) {
      cx.report.error("unsupported", clauseOf(own, "in")!.span, "a method serves the whole model", cure);
    }
  }
  if (physics && (POINT_METHODS.includes(entry) || physics.shallow || physics.pores)) {
    return { dilatation: "full", points: pointsOf(cx, physics, entry, given.find(Boolean)) };
  }
  if (POINT_METHODS.includes(entry)) return { dilatation: "auto" };
  if (PARTICLE_METHODS.includes(entry)) {
    if (physics && physics.kind !== "solid") {
      const message = `\`method ${entry.name}\` does not take \`physics ${physics.kind}\``;
      cx.report.error(
        "unsupported",
        headOf(given.find(Boolean)!.whole),
        message,
        "use `physics solid`, or `method fem`",
      );
      return { dilatation: "auto" };
    }
    if (ofElements) readProperties(cx, ofElements, [], "`method fem` beside particles");
    return {
      dilatation: "full",
      particles: physics &&
        particlesOf(cx, entry.name as "mpm", given.find(Boolean)!, physics, regionOf(others[0]), regionOf(ofElements)),
    };
  }
  if (entry.name === "efg" || entry.name === "mlpg") {
    return physics && mesh ? meshlessOf(cx, entry.name, physics, mesh, given) : { dilatation: "auto" };
  }
  const settings = given.find(Boolean)!;
  if (entry.name === "differences") {
    if (physics && mesh) checkDifferences(cx, settings, physics, mesh);
    return { mass: "lumped", dilatation: "auto", differences: settings.number("order") };
  }
  if (
    physics && settings.has("dilatation") &&
    (physics.kind !== "solid" || physics.dimension === 1 || physics.plane === "stress")
  ) {
    cx.report.error("unused", settings.span("dilatation"), "this body cannot lock", "remove `dilatation`");
  }
  const [dilatation, quadrature] = [settings.choice("dilatation")!, settings.choice("quadrature")];
  if (quadrature === "irons" && mesh && (mesh.kind === "file" ? mesh.dimension < 3 : mesh.element !== "hex20")) {
    cx.report.error("unused", settings.span("quadrature"), "Irons's rule is for `hex20`", "remove `quadrature`");
  }
  return { mass: settings.choice("mass") as Model["method"]["mass"], dilatation, quadrature };
}
