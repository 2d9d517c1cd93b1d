/** The body of a model: its mesh in metres, and the cells of its regions. */
import { evaluator, isFault, type MeshSpec, type Model, type Named, type Report, suggest } from "../../language/mod.ts";
import { apply, rewrite, type Term } from "../../language/term.ts";
import { ELEMENTS } from "../basis/elements.ts";
import type { Inputs } from "../files/inputs.ts";
import { joinBodies } from "../mesh/bodies.ts";
import { boundsOf, centres, toleranceOf } from "../mesh/geometry.ts";
import { generateGrid, gridCellCount } from "../mesh/grid.ts";
import { describePoint, mend } from "../mesh/mend.ts";
import { bodyOf, cellCount, type Cells, type Group, type Mesh } from "../mesh/mesh.ts";
import { GeometryError } from "../mesh/outline.ts";
import { generatePolygon } from "../mesh/polygon.ts";
import { refine } from "../mesh/refine.ts";
import { joinSeams } from "../mesh/seams.ts";
import { fits } from "./memory.ts";

/** Moves each node. Returns the first point that has nowhere to go, if there is one. */
function move({ coordinates }: Mesh, map: readonly Term[]): number[] | undefined {
  const formulas = map.map((term) => evaluator(term));
  for (let at = 0; at < coordinates.length; at += 3) {
    const point = [...coordinates.subarray(at, at + map.length)];
    const moved = formulas.map((formula) => formula(...point));
    if (!moved.every(Number.isFinite)) return point;
    coordinates.set(moved, at);
  }
}

function meshOf(model: Model, spec: MeshSpec, inputs: Inputs, report: Report): Mesh | undefined {
  let mesh: Mesh;
  if (spec.kind === "grid") {
    const cells = [{ element: ELEMENTS.get(spec.element)!, count: gridCellCount(spec) }];
    if (!fits(model, { cells, banded: cells[0]!.element.order === 1 && !model.nonlinear }, report)) return undefined;
    mesh = generateGrid(spec);
    if (!spec.map) return mesh;
    const lost = move(mesh, spec.map);
    if (lost) {
      return report.error(
        "range",
        spec.span,
        `\`map\` is not finite at ${describePoint(lost)}`,
        "look for a division by zero",
      );
    }
    mesh = joinSeams(mesh, model.periodic.map(({ sides }) => sides.map(({ name }) => name)));
  } else if (spec.kind === "polygon") {
    try {
      mesh = generatePolygon(spec);
    } catch (error) {
      if (error instanceof GeometryError) return report.error(error.code, error.span, error.message, error.cure);
      throw error;
    }
  } else {
    const read = inputs.mesh(spec.path, spec.span.source);
    if (isFault(read)) return undefined;
    mesh = { ...read, blocks: read.blocks.map((block) => ({ ...block, nodes: block.nodes.slice() })) };
  }
  const flaws = mend(mesh);
  flaws.forEach((flaw) => report.add({ ...flaw, code: "mesh", span: spec.span }));
  if (flaws.some((flaw) => flaw.severity === "error")) return undefined;
  if (spec.kind !== "file") return mesh;
  const growth = 2 ** (mesh.dimension * (spec.halvings ?? 0));
  const cells = bodyOf(mesh).map((block) => ({ element: block.element, count: growth * cellCount(block) }));
  if (growth > 1 && !fits(model, { cells, banded: false }, report)) return undefined;
  for (let level = 0; level < (spec.halvings ?? 0); level++) mesh = refine(mesh);
  return spec.scale === 1 ? mesh : { ...mesh, coordinates: mesh.coordinates.map((x) => x * spec.scale) };
}

/** 1 for each chosen cell of each block. */
export type CellMask = readonly Uint8Array[];

export class Body {
  readonly blocks: readonly Cells[];
  /** Undefined for a region whose cells an error has hidden. */
  readonly regions = new Map<string, CellMask | undefined>();

  static of(model: Model, inputs: Inputs, report: Report): Body | undefined {
    const specs = model.mesh ? [model.mesh, ...model.otherMeshes] : [];
    const meshes = specs.flatMap((spec) => meshOf(model, spec, inputs, report) ?? []);
    if (meshes.length < Math.max(1, specs.length)) return undefined;
    return new Body(
      meshes.length > 1 ? joinBodies(meshes, specs.map(({ label }) => label)) : meshes[0]!,
      model,
      report,
    );
  }

  constructor(
    readonly mesh: Mesh,
    readonly model: Model,
    readonly report: Report,
    readonly tolerance = toleranceOf(mesh),
  ) {
    this.blocks = bodyOf(mesh);
    for (const { label: name, span } of [model.mesh!, ...model.otherMeshes]) {
      if (name) {
        this.regions.set(
          name,
          model.otherMeshes.length > 0 ? this.cellsOfGroup({ name, span }, "group") : this.everywhere(),
        );
      }
    }
    for (const { name, span, group, where, lost } of model.regions) {
      let cells = lost
        ? undefined
        : group
        ? this.cellsOfGroup(group, "group")
        : this.regions.get(name)?.map((mask) => mask.slice()) ?? this.everywhere();
      if (cells && where) {
        const holds = evaluator(this.tolerant(where));
        cells.forEach((mask, b) => {
          const centre = centres(mesh, this.blocks[b]!);
          for (let cell = 0; cell < mask.length; cell++) mask[cell] &&= holds(...centre(cell));
        });
      }
      if (cells && !cells.some((mask) => mask.includes(1))) {
        cells = report.error(
          "empty",
          span,
          `the region \`${name}\` holds the centre of no cell`,
          `widen it, or refine the mesh; ${this.extent}`,
        );
      }
      this.regions.set(name, cells);
    }
  }

  /** "the body spans …", for a cure. */
  get extent(): string {
    const bounds = boundsOf(this.mesh).slice(0, this.mesh.dimension);
    return `the body spans ${this.describe(bounds.map(([low]) => low))} to ${
      this.describe(bounds.map(([, high]) => high))
    }`;
  }

  describe(point: readonly number[]): string {
    return describePoint(point.slice(0, this.mesh.dimension)) + (this.model.unitless ? "" : " m");
  }

  everywhere(): CellMask {
    return this.blocks.map((block) => new Uint8Array(cellCount(block)).fill(1));
  }

  /** A condition that takes lengths within the tolerance as equal: `x < 1 m` leaves out the node at 1 m. */
  tolerant(condition: Term): Term {
    return rewrite(condition, (term, inner) => {
      if (!["lt", "le", "eq"].includes(term.op) || !term.value) return undefined;
      const [a, b] = term.args.map(inner) as [Term, Term];
      // A length L moved by δ moves Lᵖ by pLᵖ⁻¹δ.
      const size = apply("max", apply("abs", a), apply("abs", b));
      const slack = apply(
        "mul",
        Math.abs(term.value) * this.tolerance,
        term.value === 1 ? 1 : apply("pow", size, 1 - 1 / term.value),
      );
      const gap = apply("sub", a, b);
      return term.op === "lt"
        ? apply("lt", gap, apply("neg", slack))
        : apply("le", term.op === "eq" ? apply("abs", gap) : gap, slack);
    });
  }

  /** The groups of a name. Abaqus ignores letter case, and Gmsh's groups answer to their numbers too. */
  groupsNamed(name: string): Group[] {
    const own = this.model.otherMeshes.length === 0 && name.startsWith(`${this.model.mesh!.label}.`)
      ? name.slice(name.indexOf(".") + 1)
      : name;
    const tests = [
      (g: Group) => g.name === own,
      (g: Group) => g.name.toLowerCase() === own.toLowerCase(),
      (g: Group) => String(g.number) === own.replace("#", ""),
    ];
    return tests.map((test) => this.mesh.groups.filter(test)).find((found) => found.length > 0) ?? [];
  }

  hasCells(group: Group): boolean {
    return this.blocks.some((_, b) => group.cells?.[b]?.length);
  }

  cellsOfGroup({ name, span }: Named, noun: "group" | "region"): CellMask | undefined {
    const groups = this.groupsNamed(name);
    if (!groups.some((group) => this.hasCells(group))) {
      const known = [
        ...noun === "region" ? this.regions.keys() : [],
        ...this.mesh.groups.filter((group) => this.hasCells(group)).map((group) => group.name),
      ];
      const cure = known.length > 0 ? suggest(name, known) : "choose the cells with `where`";
      if (groups.length > 0) {
        return this.report.error(
          "empty",
          span,
          `the group \`${name}\` holds no cells of the body`,
          `if it is a side, use \`on\`; else ${cure}`,
        );
      }
      return noun === "region" && !this.model.placesKnown
        ? undefined
        : this.report.error("unknown-name", span, `there is no ${noun} \`${name}\``, cure);
    }
    return this.blocks.map((block, b) => {
      const mask = new Uint8Array(cellCount(block));
      for (const group of groups) group.cells?.[b]?.forEach((cell) => mask[cell] = 1);
      return mask;
    });
  }
}
