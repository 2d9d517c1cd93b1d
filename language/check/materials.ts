/** Materials and regions. */
import { named, namesOf, type Property } from "../catalog/entry.ts";
import {
  DEFAULT_LAW,
  type LawEntry,
  LAWS,
  lawsOf,
  MATERIAL_CHOICE,
  propertiesOf,
  regionProperties,
} from "../catalog/materials.ts";
import type { Report } from "../diagnostics.ts";
import type { Material, Named, Physics, Properties, Region, Setting } from "../model.ts";
import { type Span, textOf } from "../source.ts";
import type { Expression, Statement } from "../syntax/tree.ts";
import { listOf, suggest } from "../wording.ts";
import type { Context } from "./context.ts";
import { conditionOf } from "./places.ts";
import { PERMEABILITIES } from "../catalog/porous.ts";
import { kindNamed, readProperties, type Settings, wordOf } from "./properties.ts";
import { clauseOf, onLine } from "./shape.ts";

function read(cx: Context, statement: Statement, law: LawEntry, catalog: Property[]): [Settings, Properties] {
  const foreign = (key: string): [string, string] | undefined => {
    if (key === "k" && law.physics === "solid") {
      return ["`k` could be any of three permeabilities", `write ${listOf(PERMEABILITIES.map(({ name }) => name))}`];
    }
    const others = LAWS.filter((l) => l.properties.some((p) => p.name === key || p.symbols?.includes(key)));
    const [[other], kin] = [others, others.filter(({ physics }) => physics === law.physics).map(({ name }) => name)];
    if (kin.length > 0) {
      const cure = `remove it, or name a law that takes it, as in \`material NAME: ${kin[0]} { … }\``;
      return [`\`${key}\` belongs to ${listOf(kin, "and")}, and not to \`${law.name}\``, cure];
    }
    return other &&
      [`\`${key}\` belongs to \`physics ${other.physics}\``, `\`physics ${law.physics}\` takes ${law.needs}`];
  };
  const settings = readProperties(cx, statement, catalog, `a ${statement.word.name}`, {
    foreign,
  });
  const properties = settings.names.filter((name) => name !== MATERIAL_CHOICE.name).map((name): [string, Setting] => {
    if (named(catalog, name)!.choices) {
      return [name, { terms: [], word: settings.choice(name), span: settings.span(name) }];
    }
    const raw = settings.raw(name)?.value;
    return [name, {
      terms: raw?.kind === "rayleigh" ? [raw.mass, raw.stiffness] : settings.terms(name)!,
      span: settings.span(name),
    }];
  });
  return [settings, new Map(properties)];
}

/** Each of a group needs all the others. */
const GROUPS = [
  ["hardening_strain", "hardening_exponent"],
  ["softening", "softening_strain"],
  ["viscous_scale", "viscous_base", "viscous_growth"],
  [
    "void_ratio",
    "least_void_ratio",
    ...["critical_void", "dense_factor"].flatMap((stem) => ["limit", "span", "rate"].map((part) => `${stem}_${part}`)),
  ],
];

function checkCompanions(report: Report, properties: Properties, what: string): void {
  const exponent = properties.has("viscous_exponent") ? [["viscous_exponent", "viscous_time"]] : [];
  for (const group of [...GROUPS, ...exponent]) {
    const [name, lacking] = [group.find((own) => properties.has(own)), group.filter((own) => !properties.has(own))];
    if (!name || lacking.length === 0) continue;
    const message = `${what} has \`${name}\`, but no \`${lacking[0]}\``;
    report.error("missing", properties.get(name)!.span, message, `add ${listOf(lacking, "and")}`);
  }
  const linear = properties.has("hardening_exponent") && properties.get("hardening");
  if (linear) report.error("conflict", linear.span, `${what} hardens by a power law too`, "keep one of the two");
  const other = properties.has("softening") && (properties.get("hardening") ?? properties.get("hardening_exponent"));
  if (other) report.error("conflict", other.span, `${what} has \`softening\` too`, "keep one of the two");
}

/** Whether the properties define the law, no more and no less. Only a model with inertia needs the density. */
export function isComplete(
  report: Report,
  physics: Physics,
  law: LawEntry,
  properties: Properties,
  owner: Named & { what: string },
  massless = false,
): boolean {
  const defining = new Set(law.complete.flat());
  const isPacked = defining.has("grain_density");
  const found = isPacked ? ["density", "porosity"].find((name) => properties.has(name)) : undefined;
  if (found) {
    const message = `the \`${found}\` of grains follows from their packing`;
    return report.error("conflict", properties.get(found)!.span, message, "remove it, and give `grain_density`") ??
      false;
  }
  if (!isPacked && properties.has("grain_density") && (properties.has("density") || !properties.has("porosity"))) {
    const [code, message, cure] = properties.has("density")
      ? ["conflict", "has `density` too", "keep one: `density` is that of the whole soil"] as const
      : ["missing", "has no `porosity`", "add one, such as `porosity = 0.4`"] as const;
    return report.error(code, properties.get("grain_density")!.span, `${owner.what} ${message}`, cure) ?? false;
  }
  const given = [...properties.keys()].map((name) => name === "grain_density" && !isPacked ? "density" : name).filter((
    name,
  ) => defining.has(name));
  const isBar = physics.kind === "solid" && physics.dimension === 1 && physics.plane === "stress";
  const ofBar = law.complete[0]!.filter((name) => name !== "poisson");
  let sets = isBar && law.family !== "hyperelastic" ? [ofBar, ...law.complete] : law.complete;
  if (massless) {
    sets = [
      ...sets,
      ...sets.filter((set) => !set.includes("speed") && !set.includes("vs")).flatMap((set) =>
        [["density"], ["specific_heat"], ["density", "specific_heat"]].map((idle) =>
          set.filter((name) => !idle.includes(name))
        )
      ),
    ];
  }
  checkCompanions(report, properties, owner.what);
  const perfusion = properties.get("perfusion");
  if (perfusion && perfusion.terms[0]!.value !== 0 && !properties.has("blood_temperature")) {
    report.error(
      "missing",
      perfusion.span,
      `${owner.what} is perfused, but has no \`blood_temperature\``,
      "add one, such as `blood_temperature = 37 degC`",
    );
  }
  const holds = (all: readonly string[], some: readonly string[]) => some.every((name) => all.includes(name));
  if (sets.some((set) => holds(set, given) && holds(given, set))) return true;
  const nearest = sets.find((set) => holds(set, given));
  if (nearest) {
    const lacking = listOf(nearest.filter((name) => !given.includes(name)), "and");
    report.error("missing", owner.span, `${owner.what} needs ${law.needs}`, `add ${lacking}`);
  } else {
    const message = `${owner.what} has ${listOf(given, "and")}, but takes ${law.needs}`;
    report.error(
      "conflict",
      (properties.get(given.at(-1)!) ?? owner).span,
      message,
      "remove what follows from the others",
    );
  }
  return false;
}

/** The materials of a model, by name. Each is checked when it is first named. */
export class Materials {
  readonly #statements = new Map<string, { name: Named; statement: Statement }>();
  readonly #checked = new Map<string, Material>();

  constructor(
    readonly cx: Context,
    readonly physics: string | undefined,
    statements: readonly Statement[],
    readonly doubtful: boolean,
    /** The word of the physics, if its kinematics are known to be small. */
    readonly small: string | undefined,
  ) {
    for (const statement of statements) {
      const head = statement.label ?? statement.heads[0];
      const name = head && wordOf(cx, head, "a material");
      const first = name && this.#statements.get(name.name);
      if (first) {
        cx.report.error(
          "duplicate",
          name.span,
          `the material \`${name.name}\` is already defined ${onLine(first.name.span)}`,
          "rename one of them",
        );
      } else if (name) this.#statements.set(name.name, { name, statement });
    }
  }

  get names(): Named[] {
    return [...this.#statements.values()].map(({ name }) => name);
  }

  isUsed(name: Named): boolean {
    return this.#checked.has(name.name);
  }

  get({ name, span }: Named): Material | undefined {
    // A text that a `param` holds may name the material, so that `--set` can change it.
    const held = !this.#statements.has(name) && this.cx.defines(name)
      ? this.cx.evaluate({ kind: "name", name, span })
      : undefined;
    if (held?.kind === "text") name = held.text;
    const found = this.#statements.get(name);
    if (found) {
      return this.#checked.get(name) ?? this.#checked.set(name, this.#check(found.name, found.statement)).get(name);
    }
    const cure = suggest(name, this.#statements.keys(), `define it with \`material ${name} { … }\``);
    return this.doubtful
      ? undefined
      : this.cx.report.error("unknown-name", span, `there is no material \`${name}\``, cure);
  }

  #lawNamed(word: Expression, laws: readonly LawEntry[]): LawEntry | undefined {
    const name = textOf(word.span);
    if (!named(LAWS, name) || named(laws, name) || this.cx.defines(name)) {
      return kindNamed(this.cx, word, laws, "a law");
    }
    const owners = LAWS.filter((law) => law.name === name).map((law) => `physics ${law.physics}`);
    const message = `\`${name}\` is a law of ${listOf(owners, "and")}, and not of this physics`;
    return this.cx.report.error("unknown-word", word.span, message, `use ${listOf(namesOf(laws))}`);
  }

  #check(name: Named, statement: Statement): Material {
    const laws = lawsOf(this.physics);
    const word = statement.label && statement.heads[0];
    let law = laws.length > 0 && word ? this.#lawNamed(word, laws) : laws[0];
    if (law?.family === "hyperelastic" && this.small) {
      const cure = `write \`physics ${this.small} { kinematics = finite }\`, or use \`elastic\``;
      law = this.cx.report.error("unsupported", word!.span, `\`${law.name}\` is a law of finite strain`, cure);
    }
    const [settings, properties] = law
      ? this.cx.recall(statement, () => read(this.cx, statement, law, propertiesOf(law)))
      : [];
    return {
      ...name,
      law: law?.name ?? DEFAULT_LAW,
      properties: properties ?? new Map(),
      broken: settings?.broken ?? true,
    };
  }
}

export function checkRegions(cx: Context, statements: readonly Statement[], materials: Materials): Region[] {
  const [regions, seen] = [[] as Region[], new Map<string, Span>()];
  const [law] = lawsOf(materials.physics);
  for (const statement of statements) {
    const name = statement.heads[0] && wordOf(cx, statement.heads[0], "a region");
    if (!name) continue;
    const first = seen.get(name.name);
    seen.set(name.name, first ?? name.span);
    if (first) {
      cx.report.error(
        "duplicate",
        name.span,
        `the region \`${name.name}\` is already defined ${onLine(first)}`,
        "rename one of them",
      );
    }
    const [inside, filter] = [clauseOf(statement, "in"), clauseOf(statement, "where")];
    const group = inside && wordOf(cx, inside.values[0]!, "a group");
    const [where, given] = cx.recall(statement, () => {
      return [
        filter && conditionOf(cx, filter, ["space"]),
        law && read(cx, statement, law, [MATERIAL_CHOICE, ...regionProperties(materials.physics)]),
      ] as const;
    });
    const lost = statement.broken || Boolean(inside && !group) || Boolean(filter && !where);
    const [settings, overrides] = given ?? [];
    const word = settings?.words("material")?.[0];
    const material = word && materials.get(word);
    const broken = (settings?.broken ?? true) || Boolean(word && !material);
    regions.push({ ...name, group, where, material, overrides: overrides ?? new Map(), lost, broken });
  }
  return regions;
}

/** The materials that fill cells, and all properties that those or the regions give. */
export function inUse(
  sole: Material | undefined,
  regions: readonly Region[],
): { used: Material[]; given: Properties[] } {
  const used = [sole, ...regions.map(({ material }) => material)].flatMap((own) => own ?? []);
  return { used, given: [...used.map(({ properties }) => properties), ...regions.map(({ overrides }) => overrides)] };
}
