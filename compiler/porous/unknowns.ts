/** Chooses the mixed pair of a saturated model, and numbers its unknowns. */
import type { Fluid, Model, Report } from "../../language/mod.ts";
import { centreOf, type Element, invert, range } from "../basis/elements.ts";
import type { NodeNumbers } from "../domain/numbering.ts";
import type { Zone } from "../domain/zones.ts";
import { cellCount, type Mesh, nodesOf, pointOf } from "../mesh/mesh.ts";
import { areaOf, type Face, inner, normalsOf, type Outline } from "./outline.ts";
import { isCompressible } from "./pores.ts";

export interface Pair {
  /** At the nodes, or through the faces of simplices (Raviart and Thomas). */
  readonly flux: "nodes" | "faces" | undefined;
  /** At the corners, or in each cell a constant or a linear function of the place. */
  readonly pressure: "corners" | "constant" | "linear";
  readonly name: string;
}

export function pairOf(
  { physics, method }: Model,
  fluid: Fluid,
  wet: readonly Zone[],
  report: Report,
): Pair | undefined {
  const [{ element }, finite] = [wet[0]!, physics!.finite];
  const [isUniform, gives] = [
    wet.every((zone) => zone.element === element),
    wet.some(({ pores }) => isCompressible(pores!)),
  ];
  const isEdged = element.simplex && !finite && fluid.fields === "u_w_p";
  const isNodal = !element.simplex && element.name !== "quad8" && element.name !== "hex20" && !(finite && gives);
  const canPart = fluid.fields !== "u_p" && isUniform && (isEdged || isNodal);
  const isParted = fluid.pressure ? fluid.pressure === "discontinuous" : canPart && (isEdged || !gives);
  const refuse = (message: string, cure: string) => report.error("unsupported", fluid.span, message, cure);
  if (isParted && !canPart) {
    const cure =
      "it needs `quad9`, `line3` or linear boxes, and at finite strain nothing compressible; or simplices and `u_w_p` at small strain";
    return refuse("these cells have no discontinuous pressure in this model", cure);
  }
  if (fluid.fixedFrame && !isParted) {
    return refuse("a fixed frame needs a discontinuous pressure", "use `quad9` cells, with nothing compressible");
  }
  const flux = fluid.fields === "u_p" ? undefined : isParted && isEdged ? "faces" : "nodes";
  if (method.mass === "lumped" && flux === "nodes") {
    return refuse("a flux at the nodes has no lumped mass", "remove `mass = lumped`");
  }
  const pressure = !isParted ? "corners" : flux === "faces" || element.order === 1 ? "constant" : "linear";
  const [letter, linear] = [
    element.simplex || element.dimension === 1 ? "P" : "Q",
    wet.find((zone) => zone.element.order === 1)?.element,
  ];
  const parts = [
    letter + element.order,
    flux && (flux === "faces" ? "RT0" : letter + element.order),
    { corners: `${letter}1`, constant: "P0", linear: "P1disc" }[pressure],
  ];
  const name = parts.filter(Boolean).join("–");
  if (linear && !(linear.dimension === 1 && isParted)) {
    const better = { line2: "line3", tri3: "tri6", quad4: "quad9", tet4: "tet10", hex8: "hex20" }[linear.name];
    const message =
      `on \`${linear.name}\` cells the pair ${name} locks where the soil cannot drain, and its pressure then zigzags`;
    report.warn("locking", fluid.span, message, `use \`${better}\``);
  }
  return { flux, pressure, name };
}

/** An unknown of the fluid, which is the product of the field at a point with a direction. */
export interface Freedom {
  readonly unknown: number;
  readonly point: readonly number[];
  readonly along: readonly number[];
}

/** Of the cells of a zone. */
export interface CellUnknowns {
  readonly unknowns: Int32Array;
  readonly groups: Int32Array;
  /** For a flux through faces: 1 where the unknown is that out of the cell, else −1. */
  readonly signs?: Float64Array;
}

/** Normals that differ by less than 30° belong to one smooth side. */
const SMOOTH = Math.cos(Math.PI / 6);

const unit = (a: readonly number[]) => a.map((x) => x / Math.hypot(...a));

/** A node's directions: the normals of its sides, and then axes. Those of the axes alone are left as they are. */
function frameOf(normals: readonly number[][]): number[][] | undefined {
  const sides: number[][] = [];
  for (const normal of normals) {
    const at = sides.findIndex((own) => inner(unit(own), unit(normal)) > SMOOTH);
    sides[at < 0 ? sides.length : at] = normal.map((x, i) => x + (sides[at]?.[i] ?? 0));
  }
  if (sides.every((own) => Math.max(...unit(own).map(Math.abs)) > 1 - 1e-14)) return undefined;
  const [frame, basis, axes] = [
    [] as number[][],
    [] as number[][],
    normals[0]!.map((_, i, all) => all.map((_, j) => +(i === j))),
  ];
  for (const own of [...sides.map(unit), ...axes]) {
    const rest = basis.reduce((left, b) => left.map((x, i) => x - b[i]! * inner(b, left)), own);
    if (Math.hypot(...rest) > 0.3) basis.push(unit(rest)), frame.push(axes.includes(own) ? unit(rest) : own);
  }
  return frame;
}

export class Unknowns {
  readonly firstFlux: number;
  readonly firstPressure: number;
  readonly groups: number[] = [0];
  readonly points: number[] = [];
  readonly cells = new Map<Zone, CellUnknowns>();
  /** By node of unknowns: the rows of a matrix that takes the flux to its unknowns, where that is not the identity. */
  readonly frames = new Map<number, number[][]>();
  /** The group of each node of unknowns, or of each face. */
  readonly #flux = new Map<number | Face, number>();
  readonly #corners = new Map<number, number>();

  constructor(
    readonly mesh: Mesh,
    readonly numbers: NodeNumbers,
    zones: readonly Zone[],
    readonly outline: Outline,
    readonly pair: Pair,
  ) {
    const [{ owners, meshNodes }, { dimension }] = [numbers, mesh];
    const lists = new Map(
      zones.map((zone) => [
        zone,
        range(cellCount(zone)).map((cell) => Array.from(nodesOf(zone, cell), (node) => owners[node]!)),
      ]),
    );
    const eachWet = (visit: (list: number[], nodes: Int32Array, zone: Zone, cell: number) => void) =>
      outline.faces.forEach((_, zone) =>
        lists.get(zone)!.forEach((list, cell) => visit(list, nodesOf(zone, cell), zone, cell))
      );
    const shared = <Key>(known: Map<Key, number>, key: Key, size: number, point: () => readonly number[]) =>
      known.get(key) ?? known.set(key, this.#add(size, point())).get(key)!;
    meshNodes.forEach((node) => this.#add(dimension, pointOf(mesh, node)));
    this.firstFlux = this.size;
    eachWet((list, nodes, zone, cell) => {
      if (pair.flux === "nodes") {
        nodes.forEach((node) => list.push(shared(this.#flux, owners[node]!, dimension, () => pointOf(mesh, node))));
      }
      for (const face of pair.flux === "faces" ? this.#facesOf(zone, cell) : []) {
        list.push(this.#flux.get(face.other!) ?? shared(this.#flux, face, 1, () => face.centre));
      }
    });
    this.firstPressure = this.size;
    eachWet((list, nodes, { element }) => {
      const corners = [...nodes.subarray(0, element.corners.length)];
      if (pair.pressure === "corners") {
        corners.forEach((node) => list.push(shared(this.#corners, owners[node]!, 1, () => pointOf(mesh, node))));
      } else list.push(this.#add(pressureCount(pair, element), centreOf(corners.map((node) => pointOf(mesh, node)))));
    });
    for (const [zone, own] of lists) {
      const [groups, unknowns] = [Int32Array.from(own.flat()), [] as number[]];
      for (const group of groups) for (let i = this.groups[group]!; i < this.groups[group + 1]!; i++) unknowns.push(i);
      const signs = pair.flux === "faces" && zone.pores
        ? Float64Array.from(outline.faces.get(zone)!, (face) => this.#flux.has(face) ? 1 : -1)
        : undefined;
      this.cells.set(zone, { groups, unknowns: Int32Array.from(unknowns), signs });
    }
    if (pair.flux !== "nodes" || pair.pressure === "corners") return;
    const normals = outline.outer.flatMap((face) =>
      normalsOf(mesh, face).map((normal, a) => ({ normal, node: owners[face.nodes[a]!]! }))
    );
    for (const [node, own] of Map.groupBy(normals, ({ node }) => node)) {
      const frame = frameOf(own.map(({ normal }) => normal));
      if (frame) this.frames.set(node, frame);
    }
  }

  get size(): number {
    return this.groups.at(-1)!;
  }

  #add(size: number, [x = 0, y = 0, z = 0]: readonly number[]): number {
    this.points.push(x, y, z);
    return this.groups.push(this.size + size) - 2;
  }

  #facesOf(zone: Zone, cell: number): Face[] {
    const count = zone.element.faces.length;
    return this.outline.faces.get(zone)!.slice(cell * count, (cell + 1) * count);
  }

  /** For each node of unknowns, the matrix that takes its unknowns to the flux, by rows. */
  inverseFrames(): Float64Array | undefined {
    if (this.frames.size === 0) return undefined;
    return Float64Array.from(range(this.numbers.meshNodes.length).flatMap((node) => invert(this.frameAt(node)).flat()));
  }

  frameAt(owner: number): number[][] {
    const axes = range(this.mesh.dimension);
    return this.frames.get(owner) ?? axes.map((i) => axes.map((j) => +(i === j)));
  }

  /** The unknowns of the flux at a mesh node. */
  fluxAt(node: number): Freedom[] {
    const [owner, point] = [this.numbers.owners[node]!, pointOf(this.mesh, node)];
    const group = this.#flux.get(owner);
    return group === undefined
      ? []
      : this.frameAt(owner).map((along, i) => ({ unknown: this.groups[group]! + i, point, along }));
  }

  #through(face: Face): Freedom {
    return { unknown: this.groups[this.#flux.get(face)!]!, point: face.centre, along: areaOf(this.mesh, face) };
  }

  /** Those that carry the flux through an outer face, each with what a unit of that flux makes it. */
  normalFlux(face: Face): Freedom[] {
    if (this.pair.flux === "faces") {
      return [this.#through(face)].map((own) => ({ ...own, along: [Math.hypot(...own.along)] }));
    }
    return normalsOf(this.mesh, face).map(unit).map((normal, a) => {
      const nearest = this.fluxAt(face.nodes[a]!).reduce((best, own) =>
        Math.abs(inner(own.along, normal)) > Math.abs(inner(best.along, normal)) ? own : best
      );
      return { ...nearest, along: [Math.sign(inner(nearest.along, normal))] };
    });
  }

  /** The unknowns of a field that belong to some mesh nodes: a face's or a cell's if all its nodes are among them. */
  among(field: "p" | "w", nodes: readonly number[]): Freedom[] {
    const [chosen, { mesh, pair }] = [new Set(nodes), this];
    if (field === "w" && pair.flux === "nodes") return nodes.flatMap((node) => this.fluxAt(node));
    if (field === "w") {
      return ([...this.#flux.keys()] as Face[]).filter((face) => face.nodes.every((node) => chosen.has(node))).map((
        face,
      ) => this.#through(face));
    }
    if (pair.pressure === "corners") {
      return nodes.flatMap((node) => {
        const group = this.#corners.get(this.numbers.owners[node]!);
        return group === undefined ? [] : [{ unknown: this.groups[group]!, point: pointOf(mesh, node), along: [1] }];
      });
    }
    return [...this.outline.faces.keys()].flatMap((zone) => {
      const [{ groups }, count] = [this.cells.get(zone)!, cellCount(zone)];
      return range(count).filter((cell) => nodesOf(zone, cell).every((node) => chosen.has(node))).map((cell) => {
        const group = groups[(cell + 1) * groups.length / count - 1]!;
        return { unknown: this.groups[group]!, point: this.points.slice(3 * group, 3 * group + 3), along: [1] };
      });
    });
  }
}

function pressureCount({ pressure }: Pair, { corners, dimension }: Element): number {
  return pressure === "corners" ? corners.length : pressure === "linear" ? dimension + 1 : 1;
}
