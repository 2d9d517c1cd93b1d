/** One rank's part of a body: the nodes that it owns, the cells around them, and their numbers in the whole. */
import type { Numbered } from "../../runtime/plan.ts";
import { ELEMENTS } from "../basis/elements.ts";
import type { NodeNumbers } from "../domain/numbering.ts";
import { bandsOf } from "../domain/order.ts";
import type { Zone, Zones } from "../domain/zones.ts";
import { cellCount, type Cells, List, type Mesh } from "../mesh/mesh.ts";
import type { Cloud } from "../meshless/clouds.ts";
import type { Whole } from "../plan.ts";
import { boxOf, partOf } from "./partition.ts";

/** The places of the marks. */
export function marked(count: number, isMarked: (index: number) => unknown): Int32Array {
  const list = new List(Int32Array);
  for (let i = 0; i < count; i++) if (isMarked(i)) list.push(i);
  return list.part().slice();
}

/** For each number below `count`, its place in a list, or −1. */
function inverseOf(list: Int32Array, count: number): Int32Array {
  const places = new Int32Array(count).fill(-1);
  for (let i = 0; i < list.length; i++) places[list[i]!] = i;
  return places;
}

/** The rows of a table that has `width` numbers in each. */
export function rowsOf<T extends Int32Array | Float64Array>(table: T, rows: Int32Array, width = 1): T {
  const out = new (table.constructor as new (length: number) => T)(rows.length * width);
  for (let i = 0; i < rows.length; i++) {
    for (let j = 0; j < width; j++) out[i * width + j] = table[rows[i]! * width + j]!;
  }
  return out;
}

function touching({ element: { nodes: { length } }, nodes }: Cells, owners: Int32Array, marks: Uint8Array): Int32Array {
  return marked(nodes.length / length, (cell) => {
    for (let at = cell * length; at < (cell + 1) * length; at++) if (marks[owners[nodes[at]!]!]) return true;
  });
}

/** Marks the nodes whose functions can reach the discs or the cells of some others. */
function markReaching(mesh: Mesh, { hosts, trial, test }: Cloud, owners: Int32Array, marks: Uint8Array): void {
  const own = marked(hosts.length, (node) => marks[owners[hosts[node]!]!]);
  const { low, high } = boxOf({ ...mesh, coordinates: trial.points }, own);
  const radiusOf = ({ radii }: Cloud["trial"], node: number) => Math.max(radii[3 * node]!, radii[3 * node + 1]!);
  const margin = own.reduce((most, node) => Math.max(most, radiusOf(test, node), radiusOf(trial, node)), 0);
  hosts.forEach((host, node) => {
    const gaps = [0, 1].map((i) =>
      Math.max(low[i]! - trial.points[3 * node + i]!, trial.points[3 * node + i]! - high[i]!)
    );
    if (Math.max(...gaps) <= margin + radiusOf(trial, node)) marks[owners[host]!] = 1;
  });
}

export class Part {
  readonly mesh: Mesh;
  readonly zones: Zones;
  readonly numbers: NodeNumbers;
  readonly nodes: Numbered;
  readonly meshNodes: Numbered;
  /** The numbers here of the whole's mesh nodes, of its nodes of unknowns, and of the cells of each of its blocks; or −1. */
  readonly local: { readonly meshNodes: Int32Array; readonly nodes: Int32Array; readonly cells: readonly Int32Array[] };
  /** For each zone of the whole: its two pieces here, if they have cells, with the place there of each of its cells, or −1. */
  readonly pieces = new Map<Zone, readonly { zone?: Zone; places: Int32Array }[]>();
  /** Which of the whole's stencils are here. */
  readonly triples: Int32Array | undefined;

  constructor(readonly whole: Whole, rank: number, ranks: number) {
    const { numbers: { owners, meshNodes, bands }, clouds, places } = whole.build, { mesh, blocks } = places!.body;
    const { stencils } = whole.plan, owned = new Uint8Array(meshNodes.length);
    for (const node of partOf(mesh, meshNodes, rank, ranks)) owned[owners[node]!] = 1;
    const [marks, isHere] = [owned.slice(), new Uint8Array(owners.length)];
    if (clouds) markReaching(mesh, clouds.fields[0]!.cloud, owners, marks);
    let cells: Int32Array[] = [];
    for (let layer = 0; layer < (stencils ? 2 : 1); layer++) {
      cells = blocks.map((block) => touching(block, owners, marks));
      blocks.forEach(({ nodes, element }, b) => {
        for (const node of rowsOf(nodes, cells[b]!, element.nodes.length)) isHere[node] = marks[owners[node]!] = 1;
      });
    }
    const [meshKeys, keys] = [
      marked(owners.length, (node) => isHere[node]),
      marked(marks.length, (node) => marks[node]),
    ];
    this.meshNodes = {
      keys: meshKeys,
      owned: new Uint8Array(meshKeys.length).map((_, i) => owned[owners[meshKeys[i]!]!]!),
      total: owners.length,
    };
    this.nodes = { keys, owned: new Uint8Array(keys.length).map((_, i) => owned[keys[i]!]!), total: owned.length };
    const local = this.local = {
      meshNodes: inverseOf(meshKeys, owners.length),
      nodes: inverseOf(keys, owned.length),
      cells: blocks.map((block, b) => inverseOf(cells[b]!, cellCount(block))),
    };
    this.mesh = {
      dimension: mesh.dimension,
      coordinates: rowsOf(mesh.coordinates, meshKeys, 3),
      blocks: blocks.map((block, b) => this.cellsOf(block, cells[b]!)),
      groups: [],
    };
    this.zones = this.#zones(cells, (node) => owned[owners[node]!]!);

    const [own, firsts] = [meshKeys.map((node) => local.nodes[owners[node]!]!), new Int32Array(keys.length)];
    for (let node = own.length - 1; node >= 0; node--) firsts[own[node]!] = node;
    this.triples = stencils && marked(stencils.weights.length, (i) => {
      const [a, b, c] = [0, 1, 2].map((j) => stencils.unknowns[3 * i + j]!);
      return owned[a!] || owned[b!] || owned[c!];
    });
    const rows = stencils
      ? [{ element: ELEMENTS.get("line3")!, nodes: this.stencils!.unknowns.map((node) => firsts[node]!) }]
      : [];
    this.numbers = {
      owners: own,
      meshNodes: firsts,
      bands: bands && bandsOf([...this.mesh.blocks, ...rows], own, keys.length),
    };
  }

  get stencils(): Whole["plan"]["stencils"] {
    const { stencils } = this.whole.plan;
    return stencils && {
      ...stencils,
      unknowns: rowsOf(stencils.unknowns, this.triples!, 3).map((node) => this.local.nodes[node]!),
      weights: rowsOf(stencils.weights, this.triples!),
    };
  }

  /** Some cells of the whole, with the nodes as they are numbered here. */
  cellsOf({ element, nodes }: Cells, cells: Int32Array): Cells {
    return { element, nodes: rowsOf(nodes, cells, element.nodes.length).map((node) => this.local.meshNodes[node]!) };
  }

  /** A cell is counted by the owner of its first node. */
  #zones(cells: readonly Int32Array[], owns: (node: number) => number): Zones {
    const [all, list] = [this.whole.build.patches!.zones, [] as Zone[]];
    const isHere = all.list.map((zone) => new Uint8Array(cellCount(zone)));
    cells.forEach((own, b) => own.forEach((cell) => isHere[all.of[b]![cell]!]![all.places![b]![cell]!] = 1));
    all.list.forEach((zone, block) => {
      const [size, count] = [zone.element.nodes.length, cellCount(zone)];
      const pieces = [false, true].map((isGhost) => {
        const own = marked(count, (cell) => isHere[block]![cell] && !owns(zone.nodes[cell * size]!) === isGhost);
        const ofEach = <T extends Float64Array | undefined>(values: T) =>
          values && values.length > 1 ? rowsOf(values, own) : values;
        const { names, region, rhoB0, massDamping, stiffnessDamping, perfusion, blood } = zone;
        const piece: Zone = {
          ...{ ...zone, ...this.cellsOf(zone, own), tags: undefined, piece: { block, cells: own, isGhost } },
          ...{ region: ofEach(region), rhoB0: ofEach(rhoB0), perfusion: ofEach(perfusion), blood: ofEach(blood) },
          ...{ massDamping: ofEach(massDamping), stiffnessDamping: ofEach(stiffnessDamping) },
          names: names && { ...names, tags: rowsOf(names.tags, own), owner: rowsOf(names.owner, own) },
        };
        return { zone: own.length > 0 ? list[list.push(piece) - 1] : undefined, places: inverseOf(own, count) };
      });
      this.pieces.set(zone, pieces);
    });
    const [of, places] = [cells.map((own) => own.slice()), cells.map((own) => own.slice())];
    cells.forEach((own, b) =>
      own.forEach((cell, i) => {
        const [pieces, place] = [this.pieces.get(all.list[all.of[b]![cell]!]!)!, all.places![b]![cell]!];
        const piece = pieces[+(pieces[0]!.places[place]! < 0)]!;
        of[b]![i] = list.indexOf(piece.zone!), places[b]![i] = piece.places[place]!;
      })
    );
    return { list, of, places };
  }
}
