/** The one material of a shallow flow. What a region overrides becomes part of a formula of the place. */
import { named } from "../../language/catalog/entry.ts";
import { lawOf, propertiesOf } from "../../language/catalog/materials.ts";
import { listOf, type Properties, type Span } from "../../language/mod.ts";
import { apply, number, ONE, type Term, ZERO } from "../../language/term.ts";
import type { Build } from "../conditions/build.ts";

export interface Mixture {
  readonly span: Span;
  readonly properties: Properties;
  /** Of the properties that are given, and the defaults. */
  readonly terms: Readonly<Record<string, Term | undefined>>;
  /** The water's share at the start. */
  readonly porosity: Term;
  readonly density: Term;
  /** The weight that the grains carry is this times g h. */
  readonly buoyant: Term;
}

/** What stands where only a region gives one of these. */
const NEUTRAL = { friction: 0, manning: 0, erosion: 0, drained: 0 };
/** Each needs one of those after it. */
const NEEDS = [
  ["yield_stress", "viscosity"],
  ["flow_index", "viscosity"],
  ["porosity", "grain_density"],
  ["grain_density", "porosity"],
  ["fluid_density", "porosity"],
  ["consolidation_coefficient", "porosity"],
  ["drained", "consolidation_coefficient"],
  ["settling_exponent", "settling_velocity"],
];
const RIVALS = [["density", "grain_density"], ["yield_stress", "flow_index"], [
  "hydraulic_conductivity",
  "settling_velocity",
]];

function propertiesIn({ model: { soleMaterial, regions }, report, places }: Build): Properties {
  const [properties, catalog] = [
    new Map(soleMaterial!.properties),
    propertiesOf(lawOf("shallow_flow", soleMaterial!.law)!),
  ];
  for (const { overrides, where = ONE } of regions) {
    for (const [name, { terms: [term], span }] of overrides) {
      const [entry, old] = [named(catalog, name), properties.get(name)];
      const outside = old?.terms[0] ?? NEUTRAL[name as "friction"] ?? entry?.default as number | undefined;
      if (entry && outside !== undefined) {
        properties.set(name, {
          terms: [apply("if", places!.body.tolerant(where), term!, outside)],
          span: old?.span ?? span,
        });
      } else {
        const cure = entry ? "give the material one too, for the rest of the bed" : "remove it, or use `debris`";
        report.error(entry ? "missing" : "unused", span, `the material has no \`${name}\``, cure);
      }
    }
  }
  return properties;
}

/** Undefined after an error. */
export function mixtureOf(build: Build): Mixture | undefined {
  const { model: { soleMaterial: material, initials }, report, physics } = build, { phases } = physics.shallow!;
  if (!material) {
    const cure =
      "define one, such as `material water: fluid { density = 1000 kg/m^3 }`; a region may override its properties";
    return report.error("no-material", physics.span, "a flow needs one material, and no more", cure);
  }
  const [properties, { span, name: owner, law }] = [propertiesIn(build), material],
    has = (name: string) => properties.has(name);
  for (const [name, other] of NEEDS.filter(([name, other]) => has(name!) && !has(other!))) {
    report.error("missing", properties.get(name!)!.span, `\`${name}\` needs \`${other}\``, `add \`${other}\``);
  }
  for (const [name, other] of RIVALS.filter((both) => both.every(has))) {
    report.error(
      "conflict",
      properties.get(other!)!.span,
      `the material \`${owner}\` has \`${name}\` too`,
      "keep one of the two",
    );
  }
  const drag = RIVALS[2]!.find(has);
  if (law === "debris" && !has("density") && !has("grain_density")) {
    report.error("missing", span, `the material \`${owner}\` needs ${lawOf("shallow_flow", law)!.needs}`, "add them");
  } else if (phases === 2 && (!drag || !has("porosity"))) {
    const cure = `make it \`debris\`, with \`grain_density\`, \`porosity\` and ${listOf(RIVALS[2]!)}`;
    report.error("missing", span, "two phases need grains, water, and a drag between them", cure);
  } else if (phases === 1 && drag) {
    report.error(
      "unused",
      properties.get(drag)!.span,
      "in one phase, the grains and the water move together",
      "remove it, or give the physics `phases = 2`",
    );
  }
  for (const own of initials.filter(({ field }) => field === "p" && !has("consolidation_coefficient"))) {
    report.error(
      "missing",
      own.span,
      "nothing carries an excess pore pressure",
      "give the `debris` its `consolidation_coefficient`",
    );
  }
  if (report.errorCount > 0) return undefined;
  const terms: Mixture["terms"] = {
    ...{ fluid_density: number(1000), flow_index: ONE, settling_exponent: ONE },
    ...Object.fromEntries([...properties].map(([name, own]) => [name, own.terms[0]])),
  };
  const { porosity, grain_density: grains, fluid_density: water, density = water! } = terms;
  if (!porosity) {
    return { span, properties, terms, density, buoyant: density, porosity: law === "fluid" ? ONE : ZERO };
  }
  const buoyant = apply("mul", apply("sub", 1, porosity), apply("sub", grains!, water!));
  return { span, properties, terms, porosity, buoyant, density: apply("add", buoyant, water!) };
}
