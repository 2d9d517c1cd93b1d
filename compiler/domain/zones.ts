/** Gives each cell its material, and groups the cells that share one. */
import { named } from "../../language/catalog/entry.ts";
import { lawOf, propertiesOf } from "../../language/catalog/materials.ts";
import {
  brief,
  count,
  evaluator,
  type Material,
  type Named,
  type Physics,
  type Properties,
  type Region,
  type Span,
} from "../../language/mod.ts";
import { number, type Term } from "../../language/term.ts";
import type { CellNames, Piece } from "../../runtime/plan.ts";
import { centres } from "../mesh/geometry.ts";
import { cellCount, type Cells } from "../mesh/mesh.ts";
import type { Law } from "../laws/law.ts";
import { type Medium, type Multiples, multiplesOf } from "../physics/medium.ts";
import { isOfFluid, type Pores } from "../porous/pores.ts";
import type { Body, CellMask } from "./body.ts";
import type { Points } from "./ranges.ts";
import { substanceOf } from "./substance.ts";

/** Cells of one kind whose matrices come from the same formulas. */
export interface Zone extends Cells {
  readonly medium: Medium;
  readonly material?: Material;
  /** If it is saturated. */
  readonly pores?: Pores;
  /** These two are there in a model that is nonlinear or saturated. */
  readonly law?: Law;
  readonly names?: CellNames;
  /** The dilatation is projected, against locking. */
  readonly projected: boolean;
  /** For each cell, or one for all: the index of the last region that sets something in it, or -1. */
  readonly region: Float64Array;
  readonly rhoB0: Float64Array;
  readonly massDamping: Float64Array;
  readonly stiffnessDamping: Float64Array;
  readonly perfusion?: Float64Array;
  readonly blood?: Float64Array;
  readonly piece?: Piece;
}

export interface Zones {
  readonly list: readonly Zone[];
  /** For each block of the body, the index of each cell's zone. */
  readonly of: readonly Int32Array[];
  /** In any but a plain linear model, likewise the place of each cell in its zone. */
  readonly places?: readonly Int32Array[];
}

/** What the regions that hold a cell have set. */
interface Blend {
  readonly material: Material | undefined;
  readonly overrides: Properties;
  readonly region?: Region;
  readonly isWet?: boolean;
}

/** These do not enter the cells' matrices, and so do not part zones. */
const PER_CELL = ["rho_b0", "damping", "perfusion", "blood_temperature"];
const NEARLY_INCOMPRESSIBLE = 0.45;

function blend(body: Body, wet: readonly CellMask[]): { blends: Blend[]; of: Int32Array[] } {
  const blends: Blend[] = [{ material: body.model.soleMaterial, overrides: new Map() }];
  const of = body.blocks.map((block) => new Int32Array(cellCount(block)));
  const change = (cells: CellMask, extend: (old: Blend) => Blend) => {
    const after: number[] = [];
    cells.forEach((mask, b) => {
      const own = of[b]!;
      for (let cell = 0; cell < mask.length; cell++) {
        if (mask[cell]) own[cell] = after[own[cell]!] ??= blends.push(extend(blends[own[cell]!]!)) - 1;
      }
    });
  };
  for (const region of body.model.regions.filter((r) => r.material || r.overrides.size > 0)) {
    change(body.regions.get(region.name)!, ({ material, overrides }) => ({
      material: region.material ?? material,
      overrides: new Map([...overrides, ...region.overrides]),
      region,
    }));
  }
  for (const cells of wet) change(cells, (old) => ({ ...old, isWet: true }));
  return { blends, of };
}

function warnOfIdleRegions(body: Body, used: readonly Blend[]): void {
  for (const { name, span, material, overrides } of body.model.regions) {
    const lost = [...overrides].find(([key, setting]) => !used.some((b) => b.overrides.get(key) === setting))?.[0];
    const key = lost ?? (material && !used.some((b) => b.material === material) ? "material" : undefined);
    if (key) {
      body.report.warn(
        "unused",
        span,
        `later regions replace the \`${key}\` of \`${name}\` in all its cells`,
        "put it after them, or remove it",
      );
    }
  }
}

/** The overrides that the blend's law has a use for. */
function overridesOf({ material, overrides }: Blend, physics: Physics): Properties {
  const catalog = propertiesOf(lawOf(physics.kind, material!.law)!);
  return new Map([...overrides].filter(([name]) => named(catalog, name)));
}

function refuseForeign({ model, report }: Body, used: readonly Blend[]): void {
  for (const [key, setting] of model.regions.flatMap(({ overrides }) => [...overrides])) {
    const holders = used.filter(({ overrides }) => overrides.get(key) === setting);
    if (holders.length === 0 || holders.some((own) => overridesOf(own, model.physics!).has(key))) continue;
    const message = `these cells are of \`${holders[0]!.material!.law}\`, which has no \`${key}\``;
    report.error("unused", setting.span, message, "remove it, or give the region a material of another law");
  }
}

function warnOfDryPores({ report, model }: Body, used: readonly Blend[]): void {
  const settingsOf = ({ material, overrides }: Blend) =>
    [...material!.properties, ...overrides].filter(([name]) =>
      isOfFluid(name) && !(name === "viscosity" && material!.law === "fluid")
    );
  const wet = new Set(used.filter(({ isWet }) => isWet).flatMap(settingsOf).map(([, setting]) => setting));
  const [name, setting] =
    used.flatMap(settingsOf).find(([, own]) => !wet.has(own) && own.span.source === model.source) ?? [];
  if (setting) {
    report.warn(
      "unused",
      setting.span,
      `these cells are dry, and do not feel \`${name}\``,
      "saturate them with `physics pore_fluid`, or remove it",
    );
  }
}

function isProjected(
  body: Body,
  physics: Physics,
  cells: Cells,
  poisson: number,
  span: Span,
  plastic = false,
): boolean {
  const { dilatation } = body.model.method;
  if (
    physics.kind !== "solid" || physics.dimension === 1 || physics.plane === "stress" || physics.fluid ||
    dilatation === "full"
  ) {
    return false;
  }
  if (dilatation === "auto" && poisson <= NEARLY_INCOMPRESSIBLE && !plastic) return false;
  if (!cells.element.simplex || cells.element.order > 1) return true;
  const message = `\`${cells.element.name}\` cells are too stiff ${
    plastic ? "in plastic flow" : `at a Poisson's ratio of ${brief(poisson)}`
  }`;
  const cure = `use \`${
    physics.dimension === 2 ? "tri6` or `quad4" : "tet10` or `hex8"
  }\`, or accept it with \`method fem { dilatation = full }\``;
  if (poisson > NEARLY_INCOMPRESSIBLE || plastic) body.report.warn("locking", span, message, cure);
  return false;
}

/** For each key from 0 up to `count`, the places that have it. */
function sortedBy(keys: Int32Array, count: number): Int32Array[] {
  const sizes = new Int32Array(count);
  for (let i = 0; i < keys.length; i++) sizes[keys[i]!]!++;
  const lists = Array.from(sizes, (size) => new Int32Array(size));
  for (let i = keys.length - 1; i >= 0; i--) lists[keys[i]!]![--sizes[keys[i]!]!] = i;
  return lists;
}

function merged(lists: readonly Int32Array[]): Int32Array {
  if (lists.length === 1) return lists[0]!;
  const all = new Int32Array(lists.reduce((sum, list) => sum + list.length, 0));
  lists.reduce((at, list) => (all.set(list, at), at + list.length), 0);
  return all.sort();
}

function select(block: Cells, cells: Int32Array): Cells {
  if (cells.length === cellCount(block)) return block;
  const size = block.element.nodes.length;
  const nodes = new Int32Array(cells.length * size);
  for (let i = 0; i < nodes.length; i++) nodes[i] = block.nodes[cells[Math.floor(i / size)]! * size + i % size]!;
  return { element: block.element, nodes };
}

function namesOf(body: Body, block: number, cells: Int32Array, material: Material): CellNames {
  const [{ tags }, regions] = [body.blocks[block]!, [...body.regions]];
  return {
    tags: cells.map((cell) => tags?.[cell] ?? cell + 1),
    owner: cells.map((cell) => 1 + regions.findLastIndex(([, mask]) => mask![block]![cell])),
    owners: [`of \`${material.name}\``, ...regions.map(([name]) => `in the region \`${name}\``)],
  };
}

export function zonesOf(body: Body, physics: Physics): Zones | undefined {
  const { model, report } = body;
  if (!model.materialsKnown || model.regions.some((region) => region.broken || !body.regions.get(region.name))) {
    return undefined;
  }
  const cellsIn = (region: Named) => body.regions.get(region.name) ?? body.cellsOfGroup(region, "region");
  const wet = !physics.fluid ? [] : physics.fluid.regions?.map(cellsIn) ?? [body.everywhere()];
  if (wet.includes(undefined)) return undefined;
  const { blends, of } = blend(body, wet as CellMask[]);
  const cellsOf = of.map((own) => sortedBy(own, blends.length));
  const pointsOf = (i: number): Points => (visit) =>
    body.blocks.forEach((block, b) => {
      const centre = centres(body.mesh, block);
      for (const cell of cellsOf[b]![i]!) visit(centre(cell));
    });
  const used = blends.filter((_, i) => cellsOf.some((lists) => lists[i]!.length > 0));
  const bare: number[][] = [];
  for (const own of used) if (!own.material) pointsOf(blends.indexOf(own))((point) => bare.push(point));
  if (bare.length > 0) {
    const message = `${count(bare.length, "cell")} ${
      bare.length > 1 ? "have" : "has"
    } no material, such as the one at ${body.describe(bare[0]!)}`;
    const cure = model.regions.some((r) => r.material)
      ? "widen a region, or put one with no `where` first"
      : "define one `material`, or give each in a `region`";
    return report.error("no-material", model.mesh!.span, message, cure);
  }
  if (used.some(({ material }) => material!.broken)) return undefined;
  warnOfIdleRegions(body, used);

  const errors = report.errorCount;
  refuseForeign(body, used);
  warnOfDryPores(body, used);
  const filled = used.flatMap((own) => {
    const [material, overrides, index] = [own.material!, overridesOf(own, physics), blends.indexOf(own)];
    const properties = new Map([...material.properties, ...overrides]);
    const defining = [...overrides].filter(([name]) => !PER_CELL.includes(name));
    const owner = defining.length > 0
      ? { ...own.region!, what: `the region \`${own.region!.name}\`` }
      : { ...material, what: `the material \`${material.name}\`` };
    const substance = substanceOf(
      body,
      material.law,
      properties,
      owner,
      pointsOf(index),
      own.isWet && material.law !== "fluid" && material.law !== "rigid",
    );
    if (!substance) return [];
    if (model.nonlinear && physics.dimension === 1 && !physics.planeStated && properties.has("vp")) {
      const cure = "write `physics solid { plane = strain }` for a confined column, or `plane = stress` for a bar";
      report.error("missing", physics.span, "a nonlinear column must say whether its sides are held", cure);
    }
    if (
      physics.dimension === 1 && !physics.planeStated && !physics.finite &&
      properties.get("poisson")?.terms[0]?.value &&
      properties.has("young")
    ) {
      report.warn(
        "unused",
        properties.get("poisson")!.span,
        "a bar does not feel `poisson`",
        "write `physics solid { plane = strain }` for a confined column, or `plane = stress`",
      );
    }
    const key = [material.name, own.isWet, ...defining.map(([, { span }]) => span.start)].join();
    return [{ ...substance, index, key, material, properties, span: owner.span }];
  });
  if (report.errorCount > errors) return undefined;

  const list: Zone[] = [];
  const zoneOf = body.blocks.map((block) => new Int32Array(cellCount(block)));
  const places = model.nonlinear || physics.fluid || model.method.meshless || model.ranks
    ? zoneOf.map((own) => own.slice())
    : undefined;
  body.blocks.forEach((block, b) => {
    for (
      const members of Map.groupBy(filled.filter(({ index }) => cellsOf[b]![index]!.length > 0), ({ key }) => key)
        .values()
    ) {
      const [cells, own] = [merged(members.map(({ index }) => cellsOf[b]![index]!)), zoneOf[b]!];
      for (let i = 0; i < cells.length; i++) own[cells[i]!] = list.length;
      const perCell = (termOf: (member: typeof members[number]) => Term) => {
        const terms = members.map(termOf);
        if (terms.every((term) => term.op === "number" && Object.is(term.value, terms[0]!.value))) {
          return Float64Array.of(terms[0]!.value!);
        }
        const [centre, formulas] = [
          centres(body.mesh, block),
          new Map(members.map(({ index }, i) => [index, evaluator(terms[i]!)])),
        ];
        return Float64Array.from(cells, (cell) => formulas.get(of[b]![cell]!)!(...centre(cell)));
      };
      const [{ material, medium, law, pores, span }] = members as [typeof members[number]];
      const multiple = (name: keyof Multiples) => perCell(({ properties }) => multiplesOf(medium, properties)[name]);
      if (places) cells.forEach((cell, i) => places[b]![cell] = i);
      list.push({
        ...select(block, cells),
        material,
        medium,
        law,
        pores,
        names: law && namesOf(body, b, cells, material),
        projected: isProjected(
          body,
          physics,
          block,
          Math.max(...members.map((member) => member.poisson)),
          span,
          law?.plastic,
        ),
        region: perCell(({ index }) => number(model.regions.indexOf(blends[index]!.region!))),
        rhoB0: perCell(({ properties }) => properties.get("rho_b0")?.terms[0] ?? number(NaN)),
        massDamping: multiple("massDamping"),
        stiffnessDamping: multiple("stiffnessDamping"),
        ...physics.kind === "heat" && { perfusion: multiple("perfusion"), blood: multiple("blood") },
      });
    }
  });
  return { list, of: zoneOf, places };
}
