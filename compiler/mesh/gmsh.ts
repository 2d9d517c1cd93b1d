/** Reads Gmsh's MSH format, versions 2.2 and 4.1, in text or binary (Gmsh reference manual, "File formats"). */
import { count, listOf } from "../../language/mod.ts";
import { ELEMENTS, range } from "../basis/elements.ts";
import { quote, ReadError } from "../files/fault.ts";
import { Scanner } from "./gmsh_scanner.ts";
import { Collector, keyOf, List, type Mesh, MOST_MEMBERS, Numbering } from "./mesh.ts";

// deno-fmt-ignore
export const TYPES: Readonly<Record<number, string>> = {
  1: "line2", 2: "tri3", 3: "quad4", 4: "tet4", 5: "hex8", 6: "wedge6", 7: "pyramid5", 8: "line3", 9: "tri6", 10: "quad9",
  11: "tet10", 12: "hex27", 13: "wedge18", 14: "pyramid14", 15: "point", 16: "quad8", 17: "hex20", 18: "wedge15",
  19: "pyramid13", 20: "tri9", 21: "tri10", 22: "tri12", 23: "tri15", 24: "tri15", 25: "tri21", 26: "line4", 27: "line5",
  28: "line6", 29: "tet20", 30: "tet35", 31: "tet56", 36: "quad16", 37: "quad25", 92: "hex64", 93: "hex125",
};

/** Which of Gmsh's nodes stands at each place of ours, where the orders differ. */
export const ORDERS: Readonly<Record<string, readonly number[]>> = {
  tet10: [...range(8), 9, 8],
  hex20: [...range(9), 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15],
};

export const SUPPORTED = `dyn has ${listOf([...ELEMENTS.keys()].slice(1), "and")}`;

class Reader {
  readonly #collector = new Collector();
  readonly #coordinates = new List(Float64Array);
  readonly #numbering = new Numbering();
  /** These are keyed by dimension and tag. */
  readonly #names = new Map<string, string>();
  readonly #physicals = new Map<string, number[]>();
  readonly #members = new Map<string, Map<string, number[]>>();
  /** For version 2: the last cell of each kind whose least node is each node, and the one before each cell. */
  readonly #chains = new Map<string, { heads: number[]; earlier: number[] }>();
  #memberships = 0;

  constructor(readonly s: Scanner) {}

  /** Counts the members that are about to enter groups. */
  #admit(members: number): void {
    if ((this.#memberships += members) <= MOST_MEMBERS + this.s.length) return;
    const message = `the groups have more than ${count(MOST_MEMBERS, "member")} in all`;
    throw this.s.error(message, "put each entity in fewer physical groups", "limit");
  }

  read(): Mesh {
    const { s } = this;
    let [version, binary] = [0, false];
    for (let word; (word = s.keyword()) !== undefined;) {
      [s.section, s.binary] = [word, false];
      const section = word.toLowerCase();
      if (section === "meshformat") [version, binary] = this.#format();
      else if (section === "physicalnames") this.#physicalNames();
      else if (version === 2 && (section === "nodes" || section === "elements")) {
        const count = s.integer();
        s.line();
        s.binary = binary;
        if (section === "nodes") { for (let i = 0; i < count; i++) this.#node(s.integer()); }
        else this.#oldElements(count);
      } else if (version === 4 && ["entities", "partitionedentities", "nodes", "elements"].includes(section)) {
        s.binary = binary;
        if (section === "nodes") this.#nodes();
        else if (section === "elements") this.#elements();
        else this.#entities(section !== "entities");
      } else {
        while ((word = s.keyword())?.toLowerCase() !== `end${section}`) if (word === undefined) throw s.cutShort();
        continue;
      }
      s.close();
    }
    if (version === 0) throw new ReadError(undefined, "has no `$MeshFormat`", "save it from Gmsh in format 4.1 or 2.2");
    for (const key of new Set([...this.#names.keys(), ...this.#members.keys()])) {
      const number = Number(key.split(" ")[1]);
      this.#collector.group({
        name: this.#names.get(key) || `#${number}`,
        number,
        cells: this.#members.get(key) ?? new Map(),
      });
    }
    return this.#collector.finish(this.#coordinates.part());
  }

  #format(): [version: number, binary: boolean] {
    const { s } = this;
    const [version, binary] = [s.real(), s.integer() === 1];
    s.sizeBytes = s.integer();
    if (version !== 4.1 && Math.floor(version) !== 2) {
      throw s.error(`format ${version} is not supported`, "save it in format 4.1 or 2.2");
    }
    s.line();
    s.binary = binary;
    if (binary) s.littleEndian = s.integer() === 1;
    return [Math.floor(version), binary];
  }

  #physicalNames(): void {
    for (let left = this.s.integer(); left > 0; left--) {
      const key = `${this.s.integer()} ${this.s.integer()}`;
      this.#names.set(key, this.s.line().replace(/^"|"$/g, "").normalize("NFC"));
    }
  }

  #entities(partitioned: boolean): void {
    const { s } = this;
    const tags = () => s.list(s.size(), () => s.integer());
    if (partitioned) {
      s.size();
      s.list(2 * s.size(), () => s.integer());
    }
    s.list(4, () => s.size()).forEach((count, dimension) => {
      for (let i = 0; i < count; i++) {
        const tag = s.integer();
        // A face between partitions carries the groups of the volume that it lies in.
        const [parent] = partitioned ? [s.integer(), s.integer(), tags()] : [dimension];
        s.list(dimension === 0 ? 3 : 6, () => s.real());
        const physicals = tags().map(Math.abs);
        this.#physicals.set(`${dimension} ${tag}`, parent === dimension ? [...new Set(physicals)] : []);
        if (dimension > 0) tags();
      }
    });
  }

  #node(tag: number): void {
    const x = this.s.real(), y = this.s.real(), z = this.s.real();
    if (this.#numbering.get(tag) !== undefined) throw this.s.error(`node ${tag} is defined twice`);
    if (!Number.isFinite(x + y + z)) throw this.s.error(`node ${tag} has no finite place`);
    this.#numbering.set(tag, this.#coordinates.length / 3);
    this.#coordinates.push(x), this.#coordinates.push(y), this.#coordinates.push(z);
  }

  #nodes(): void {
    const { s } = this;
    for (let [blocks] = s.list(4, () => s.size()) as [number]; blocks > 0; blocks--) {
      const [dimension, , parametric] = s.list(3, () => s.integer());
      const tags = new List(Float64Array);
      for (let left = s.size(); left > 0; left--) tags.push(s.size());
      for (let i = 0; i < tags.length; i++) {
        this.#node(tags.at(i));
        if (parametric) s.list(dimension!, () => s.real());
      }
    }
  }

  #elementOf(type: number): string {
    const name = TYPES[type];
    if (name && ELEMENTS.has(name)) return name;
    const cure = name === "hex27"
      ? "set `Mesh.SecondOrderIncomplete = 1` to get `hex20`"
      : `mesh it again; ${SUPPORTED}`;
    throw this.s.error(`${name ? `${quote(name)} cells` : `cells of type ${type}`} are not supported`, cure);
  }

  /** A function that reads the nodes of one cell, and returns its index. */
  #cellReader(name: string, wide: boolean): (tag: number) => number {
    const { s } = this;
    const { nodes, tags } = this.#collector.block(name);
    const order = ORDERS[name] ?? range(ELEMENTS.get(name)!.nodes.length);
    const read = new Int32Array(order.length);
    return (tag) => {
      for (let i = 0; i < read.length; i++) {
        const node = wide ? s.size() : s.integer();
        const index = this.#numbering.get(node);
        if (index === undefined) throw s.error(`cell ${tag} uses node ${node}, which is not defined`);
        read[i] = index;
      }
      for (let i = 0; i < read.length; i++) nodes.push(read[order[i]!]!);
      return tags.push(tag) - 1;
    };
  }

  #membersOf(name: string, physical: number): number[] {
    const key = `${ELEMENTS.get(name)!.dimension} ${physical}`;
    const group = this.#members.get(key) ?? this.#members.set(key, new Map()).get(key)!;
    return group.get(name) ?? group.set(name, []).get(name)!;
  }

  #elements(): void {
    const { s } = this;
    for (let [blocks] = s.list(4, () => s.size()) as [number]; blocks > 0; blocks--) {
      const entity = `${s.integer()} ${s.integer()}`;
      const name = this.#elementOf(s.integer());
      const groups = (this.#physicals.get(entity) ?? []).map((physical) => this.#membersOf(name, physical));
      const cell = this.#cellReader(name, true);
      this.#admit(10 * groups.length);
      for (let left = s.size(); left > 0; left--) {
        const index = cell(s.size());
        this.#admit(groups.length);
        for (const members of groups) members.push(index);
      }
    }
  }

  /** Version 2 writes a cell once for each of its groups. This takes back the last cell if it is such a repeat. */
  #firstOfItsNodes(name: string, index: number): number {
    const { nodes, tags } = this.#collector.block(name);
    const { heads, earlier } = this.#chains.get(name) ??
      this.#chains.set(name, { heads: Array(this.#coordinates.length / 3).fill(-1), earlier: [] }).get(name)!;
    const size = nodes.length / tags.length;
    const own = nodes.part(nodes.length - size);
    const least = own.reduce((a, b) => Math.min(a, b));
    for (let other = heads[least]!; other >= 0; other = earlier[other]!) {
      let shared = 0;
      while (shared < size && own.includes(nodes.at(other * size + shared))) shared++;
      if (shared < size || keyOf(nodes.part(other * size, (other + 1) * size)) !== keyOf(own)) continue;
      nodes.length -= size;
      tags.length--;
      return other;
    }
    earlier.push(heads[least]!);
    return heads[least] = index;
  }

  #oldElements(count: number): void {
    const { s } = this;
    let [type, labels, run] = [0, 0, 0];
    let current:
      | { type: number; physical: number; name: string; cell: (tag: number) => number; members?: number[] }
      | undefined;
    for (let i = 0; i < count; i++) {
      if (s.binary && run-- <= 0) [type, run, labels] = [s.integer(), s.integer() - 1, s.integer()];
      const tag = s.integer();
      if (!s.binary) [type, labels] = [s.integer(), s.integer()];
      const physical = labels > 0 ? Math.abs(s.integer()) : 0;
      for (let label = 1; label < labels; label++) s.integer();
      if (current?.type !== type || current.physical !== physical) {
        const name = this.#elementOf(type);
        current = {
          type,
          physical,
          name,
          cell: this.#cellReader(name, false),
          members: physical ? this.#membersOf(name, physical) : undefined,
        };
      }
      const index = this.#firstOfItsNodes(current.name, current.cell(tag));
      current.members?.push(index);
    }
  }
}

export function readGmsh(bytes: Uint8Array): Mesh {
  return new Reader(new Scanner(bytes)).read();
}
