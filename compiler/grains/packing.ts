/** Packings of a `grains` material: in the box of a mesh, or as a periodic cell that stands in for a law. */
import { named } from "../../language/catalog/entry.ts";
import { GRAINS, GRAINS_NEED } from "../../language/catalog/grains.ts";
import { brief, count as counted, listOf, type Properties, type Report, type Span } from "../../language/mod.ts";
import { range } from "../basis/elements.ts";
import { Cell } from "./cell.ts";
import { Bench, boxFor, boxPart, setBox, stressIn } from "./memory.ts";
import { align, radiiOf, randomFrom, type Room, scatter, SPHERE, volumeOf } from "./seeds.ts";

/** The shares of a box that grains fill when they are dropped in, and about what they fill at rest. */
const [LOOSE, PACKED] = [0.25, 0.6];
/** Packing is done on one thread before the run, so its grains and its steps times grains are limited. */
const [MOST_PACKED, MOST_WORK] = [5000, 1e9];
/** The inertial number at which the grains first close in. */
const PACKING_PACE = 0.03;

export interface Packing {
  readonly spheres: Float64Array;
  /** If they are at rest under a pressure. */
  readonly rested?: { readonly cell: Cell; readonly memory: Float64Array };
}

/** A periodic cell at rest, with the moduli that it shows under a small strain. */
export interface Packed {
  readonly cell: Cell;
  readonly memory: Float64Array;
  readonly bulk: number;
  readonly shear: number;
  readonly porosity: number;
}

/** The properties that say how grains are packed, as numbers. */
export class Recipe {
  constructor(readonly report: Report, readonly properties: Properties, readonly span: Span) {}

  get(name: string): number | undefined {
    return this.properties.get(name)?.terms[0]?.value ?? named(GRAINS.properties, name)?.default as number | undefined;
  }

  get isRandom(): boolean {
    return this.properties.get("packing")?.word === "random";
  }

  fail(
    code: "missing" | "conflict" | "range" | "unsupported" | "limit" | "unused",
    name: string,
    message: string,
    cure: string,
  ): undefined {
    return this.report.error(code, this.properties.get(name)?.span ?? this.span, message, cure);
  }

  /** So many, with no places yet. The largest come first, since they are the hardest to place. */
  spheres(count: number, radius: number, random: () => number): Float64Array {
    const shares = Float64Array.from({ length: count }, () => 1 + this.get("radius_spread")! * (2 * random() - 1));
    const [spheres, [density = 1, normal = 1, shear = 1, angle = 0]] = [
      new Float64Array(SPHERE.size * count),
      GRAINS_NEED.map((name) => this.get(name)),
    ];
    (this.isRandom ? shares.sort().reverse() : shares).forEach((share, id) =>
      spheres.set(
        [radius * share, normal * share, shear * share, Math.tan(angle), density],
        SPHERE.size * id + SPHERE.radius,
      )
    );
    return spheres;
  }

  /** Whether it can be packed as a whole. */
  isSound(count: number | undefined): boolean {
    const [errors, pressure] = [this.report.errorCount, this.get("packing_pressure")];
    const lacking = pressure ? GRAINS_NEED.filter((name) => !this.properties.has(name)) : [];
    for (const [name, { terms: [term] }] of this.properties) {
      if (term && term.op !== "number" && [...GRAINS_NEED, "radius"].includes(name)) {
        this.fail("unsupported", name, "grains that are packed together have one material", "give one number");
      }
    }
    if (lacking.length > 0) {
      this.fail("missing", "packing_pressure", `packing needs ${listOf(lacking, "and")}`, "add them");
    }
    if (!count) {
      const cure = "add one, such as `count = 216`; or write `method dem`, for a body of single grains";
      this.fail("missing", "", "as a law, these grains need a `count`", cure);
    } else if (!this.isRandom && Math.round(Math.cbrt(count)) ** 3 !== count) {
      this.fail(
        "range",
        "count",
        "the count of a lattice is a cube",
        `give ${Math.round(Math.cbrt(count)) ** 3}, or \`packing = random\``,
      );
    } else if (pressure && count > MOST_PACKED) {
      this.fail(
        "limit",
        "packing_pressure",
        `at most ${counted(MOST_PACKED, "grain")} can be packed before a run`,
        "use fewer, or press them in a first stage",
      );
    }
    if (!pressure && this.properties.has("packing_friction")) {
      this.fail(
        "unused",
        "packing_friction",
        "without `packing_pressure`, nothing is packed",
        "add that, or remove this",
      );
    }
    return this.report.errorCount === errors;
  }

  /** Gives the spheres their places. */
  lay(room: Room, spheres: Float64Array, random: () => number): boolean {
    const count = spheres.length / SPHERE.size, placed = this.isRandom ? scatter(room, spheres, random) : count;
    if (!this.isRandom) align(room, spheres, Math.round(Math.cbrt(count)));
    const cure =
      "use fewer or smaller ones: at random they fill a third of a box at most; `packing_pressure` packs them densely";
    return placed === count ||
      Boolean(
        this.fail("range", "radius", `only ${placed} of ${counted(count, "grain")} find room without overlap`, cure),
      );
  }

  /** Lets the grains close in under `packing_friction`, and then gives them their own. */
  rest(bench: Bench): boolean {
    const most = Math.min(2e7, MOST_WORK / bench.cell.shape.count);
    setBox(bench.memory, { cap: Math.tan(this.get("packing_friction") ?? Math.PI / 2), pace: PACKING_PACE });
    return bench.settle(most, true) || Boolean(this.fail(
      "range",
      "packing_pressure",
      "the grains do not come to rest under this pressure",
      "use 60 grains or more, a pressure that overlaps them by less than a tenth, or a larger `rest_tolerance`",
    ));
  }

  boxFor(room: Room, spheres: Float64Array) {
    return boxFor(room, spheres, this.get("packing_pressure") ?? 0, this.get("pace")!, this.get("rest_tolerance")!);
  }
}

function scaledBy(spheres: Float64Array, factor: number): Float64Array {
  return spheres.map((own, i) => i % SPHERE.size === SPHERE.radius ? own * factor : own);
}

/** The factor on their radii at which they fill a share of a volume. */
function filling(spheres: Float64Array, volume: number, share: number): number {
  return Math.cbrt(
    share * volume / spheres.reduce((all, own, i) => i % SPHERE.size === SPHERE.radius ? all + volumeOf(own) : all, 0),
  );
}

function placesIn(bench: Bench, spheres: Float64Array): Float64Array {
  const moved = spheres.slice();
  for (const id of range(bench.cell.shape.count)) moved.set(bench.grain(id, "position"), SPHERE.size * id);
  return moved;
}

/** Grains that fill a room. With `packing_pressure` they grow, between smooth walls, until they press. */
export function packedBox(recipe: Recipe, room: Room, count: number | undefined): Packing | undefined {
  if (!recipe.isSound(count)) return undefined;
  const [pressure, radius, random] = [
    recipe.get("packing_pressure"),
    recipe.get("radius"),
    randomFrom(recipe.get("seed")!),
  ];
  if (pressure ? radius : !radius && recipe.isRandom) {
    return pressure
      ? recipe.fail(
        "conflict",
        "radius",
        "with `packing_pressure`, the grains grow to fill the mesh",
        "remove `radius`, and choose the mesh's `size` and the `count`",
      )
      : recipe.fail(
        "missing",
        "",
        "random grains need a `radius`",
        "add one, or `packing_pressure` to let them fill the mesh",
      );
  }
  const [volume, touching] = [
    room.size.reduce((a, b) => a * b),
    Math.min(...room.size) / Math.cbrt(count!) / 2 / (1 + recipe.get("radius_spread")!),
  ];
  const drawn = recipe.spheres(count!, radius ?? touching, random);
  const spheres = pressure && recipe.isRandom ? scaledBy(drawn, filling(drawn, volume, LOOSE)) : drawn;
  if (!recipe.lay(room, spheres, random)) return undefined;
  if (!pressure) return { spheres };

  const growth = filling(spheres, volume, PACKED), large = scaledBy(spheres, growth);
  const bench = new Bench(new Cell({ ...room, count: count!, chunk: count!, radii: radiiOf(large) }));
  bench.put(large),
    setBox(bench.memory, { ...recipe.boxFor(room, large), swell: 1 / growth, growth: pressure, wall: 1, grip: 0 });
  if (!recipe.rest(bench)) return undefined;
  const grown = scaledBy(placesIn(bench, large), boxPart(bench.memory, "swell")[0]!);
  bench.put(grown), setBox(bench.memory, recipe.boxFor(room, grown));
  return { spheres: grown, rested: { cell: bench.cell, memory: bench.memory.slice() } };
}

/** The change of stress for a small strain of a cell, which is then put back. */
function probed(bench: Bench, strain: readonly (readonly number[])[], amount: number): number[] {
  const [{ memory }, kept] = [bench, bench.memory.slice()], size = boxPart(memory, "size");
  setBox(memory, {
    goal: strain.flatMap((column, axis) => [0, 0, 0, ...column.map((own) => own * amount * size[axis]!)]),
  });
  bench.settle(MOST_WORK / 100 / bench.cell.shape.count);
  const change = stressIn(memory).map((own, i) => (own - stressIn(kept)[i]!) / amount);
  return memory.set(kept), change;
}

/** A periodic cell keeps the radii, and closes in on its grains. */
export function packedCell(recipe: Recipe): Packed | undefined {
  const [count, radius, pressure] = ["count", "radius", "packing_pressure"].map((name) => recipe.get(name));
  if (!recipe.isSound(count)) return undefined;
  if (!radius || (recipe.isRandom && !pressure)) {
    return recipe.fail(
      "missing",
      "",
      `a cell of these grains needs ${radius ? "`packing_pressure`" : "a `radius`"}`,
      "add one",
    );
  }
  if (count! < 27 || count! > MOST_PACKED) {
    return recipe.fail(
      "range",
      "count",
      `a cell has from 27 to ${brief(MOST_PACKED)} grains`,
      "give 64 or more for a random one",
    );
  }
  const random = randomFrom(recipe.get("seed")!),
    spheres = recipe.spheres(count!, radius, random),
    radii = radiiOf(spheres);
  const edge = recipe.isRandom ? 1 / filling(spheres, 1, LOOSE) : 2 * radii.most * Math.round(Math.cbrt(count!));
  const loose = { low: [0, 0, 0], size: [edge, edge, edge], periodic: [true, true, true] };
  if (!recipe.lay(loose, spheres, random)) return undefined;
  const bench = new Bench(new Cell({ ...loose, count: count!, chunk: count!, radii })), { memory } = bench;
  bench.put(spheres),
    setBox(memory, {
      ...recipe.boxFor(loose, spheres),
      pressure: pressure ?? 0,
      servo: range(6).map((face) => pressure ? face & 1 : 0),
    });
  if (!recipe.rest(bench)) return undefined;
  const room = { ...loose, size: range(3).map((axis) => boxPart(memory, "edges")[4 * axis]!) };
  bench.put(placesIn(bench, spheres)), setBox(memory, recipe.boxFor(room, spheres));

  // A tenth of the overlaps at rest keeps most contacts as they are.
  const amount = Math.max(1e-7, 0.1 * (pressure ?? 0) * 2 * radius / spheres[SPHERE.normal]!);
  const [squeezed, sheared] = [
    probed(bench, [[-1, 0, 0], [0, -1, 0], [0, 0, -1]], amount),
    probed(bench, [[1, 0, 0], [0, -1, 0], [0, 0, 0]], amount),
  ];
  const bulk = -(squeezed[0]! + squeezed[1]! + squeezed[2]!) / 9;
  if (!(bulk > 0)) {
    return recipe.fail(
      "range",
      "radius_spread",
      "these grains do not touch, and so have no stiffness",
      "add `packing_pressure`",
    );
  }
  const porosity = 1 - filling(spheres, room.size.reduce((a, b) => a * b), 1) ** -3;
  return {
    cell: bench.cell,
    memory: memory.slice(),
    bulk,
    shear: Math.max((sheared[0]! - sheared[1]!) / 4, bulk / 10),
    porosity,
  };
}
