/** Reads the mesh of an Abaqus or CalculiX input file: nodes, elements, sets and surfaces, in parts or not. */
import { count } from "../../language/mod.ts";
import { ELEMENTS, range } from "../basis/elements.ts";
import { quote } from "../files/fault.ts";
import { type Card, errorAt, fieldsOf, type Line, numbersOf, readDeck } from "./abaqus_deck.ts";
import { SUPPORTED } from "./gmsh.ts";
import { Collector, type Mesh, MOST_MEMBERS, Numbering } from "./mesh.ts";

const FAMILIES: readonly (readonly [RegExp, Readonly<Record<string, string>>])[] = [
  [/^(?:CPS|CPE|CAX|DC2D|DCAX|AC2D|ACAX|M3D|SFM3D)(\d+)[A-Z]*$/, {
    3: "tri3",
    4: "quad4",
    6: "tri6",
    8: "quad8",
    9: "quad9",
  }],
  [/^(?:C3D|DC3D|AC3D)(\d+)[A-Z]*$/, { 4: "tet4", 8: "hex8", 10: "tet10", 20: "hex20" }],
  [/^(?:T2D|T3D|DC1D|AC1D)(\d+)[A-Z]*$/, { 2: "line2", 3: "line3" }],
];
const KINDS = [...ELEMENTS.keys()];
/** Keywords that make, move or join cells. Passing over them would give another body. */
const REFUSED = ["ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy", "system", "tie", "equation", "mpc"];

/** The lines that instances may repeat. A keyword costs as much as several, and an instance as many. */
const [MOST_PLACED, OF_CARD, OF_INSTANCE] = [10_000_000, 10, 100];

type SetKind = "nset" | "elset" | "surface";
type Move = (point: number[]) => number[];

/** The numbers and sets of the whole file, or of one instance. A cell is coded with its kind, and a face with both. */
class Scope {
  readonly nset: Numbering;
  readonly elset: Numbering;
  readonly sets = new Map<string, { kind: SetKind; name: string; items: number[] }>();

  constructor(readonly name: string, readonly move: Move, slack?: number) {
    [this.nset, this.elset] = [new Numbering(slack), new Numbering(slack)];
  }

  set(kind: SetKind, name: string): number[] {
    const key = `${kind} ${name.toLowerCase()}`;
    return (this.sets.get(key) ?? this.sets.set(key, { kind, name: name.normalize("NFC"), items: [] }).get(key)!).items;
  }
}

/** An instance's shift, and then its turn about the axis from a to b. */
function placement(data: readonly Line[]): Move {
  const rows = data.map(numbersOf);
  const [shift, turn] = [rows.find((row) => row.length <= 3), rows.find((row) => row.length > 3)];
  return (point) => {
    const p = point.map((x, i) => x + (shift?.[i] ?? 0));
    if (!turn?.[6]) return p;
    const along = range(3).map((i) => turn[i + 3]! - turn[i]!);
    const [n, r] = [along.map((x) => x / Math.hypot(...along)), p.map((x, i) => x - turn[i]!)];
    const [cos, sin] = [Math.cos(turn[6] * Math.PI / 180), Math.sin(turn[6] * Math.PI / 180)];
    const axial = (1 - cos) * r.reduce((sum, x, i) => sum + x * n[i]!, 0);
    return r.map((x, i) =>
      turn[i]! + x * cos + n[i]! * axial + sin * (n[(i + 1) % 3]! * r[(i + 2) % 3]! - n[(i + 2) % 3]! * r[(i + 1) % 3]!)
    );
  };
}

function sizeOf(cards: readonly Card[]): number {
  return cards.reduce((sum, { data }) => sum + OF_CARD + data.length, 0);
}

class Reader {
  readonly #collector = new Collector();
  readonly #coordinates: number[] = [];
  readonly #root = new Scope("", (point) => point);
  readonly #instances = new Map<string, Scope>();
  /** How many more members the sets may take. */
  #room = 0;

  #admit(members: number, line: Line): void {
    if ((this.#room -= members) >= 0) return;
    const message = `the sets have more than ${count(MOST_MEMBERS, "member")} in all`;
    throw errorAt(line, message, "remove those that the model does not need", "limit");
  }

  read(cards: readonly Card[]): Mesh {
    // A line holds up to sixteen numbers.
    this.#room = MOST_MEMBERS + 16 * sizeOf(cards);
    const parts = new Map<string, Card[]>(), sizes = new Map<Card[], number>();
    const instances: { name: string; card: Card; cards: Card[]; part: Card[] }[] = [];
    let own: Card[] = [], placeable = MOST_PLACED + sizeOf(cards);
    let open: { card: Card; cards: Card[] } | undefined;
    for (const card of cards) {
      if (card.keyword === "part" || card.keyword === "instance") open = { card, cards: [] };
      else if (open && card.keyword === `end${open.card.keyword}`) {
        const name = open.card.options.get("name") ?? "";
        if (open.card.keyword === "part") {
          parts.set(name.toLowerCase(), open.cards);
          sizes.set(open.cards, sizeOf(open.cards));
        } else {
          const { head, options } = open.card, part = parts.get(options.get("part")?.toLowerCase() ?? "");
          if (!part) throw errorAt(head, `there is no part ${quote(options.get("part") ?? "")}`);
          if ((placeable -= OF_INSTANCE + sizes.get(part)!) < 0) {
            const message = `the instances repeat more than ${count(MOST_PLACED, "line")} of their parts`;
            throw errorAt(head, message, "place fewer, or mesh the parts more coarsely", "limit");
          }
          instances.push({ name, ...open, part });
        }
        open = undefined;
      } else (open?.cards ?? own).push(card);
    }
    const last = cards.at(-1)?.data.at(-1) ?? cards.at(-1)?.head;
    if (open) {
      throw errorAt(
        last!,
        `the file ends inside \`*${open.card.keyword}\``,
        "it is cut short: copy or export it again",
      );
    }
    const has = (keyword: string) => cards.some((card) => card.keyword === keyword);
    if (has("assembly") && !has("endassembly")) {
      throw errorAt(last!, "the file ends inside `*assembly`", "it is cut short: copy or export it again");
    }
    for (const { name, card, part, cards } of instances) this.#instance(name, card, [...part, ...cards]);
    if (instances.length === 0) own = [...parts.values(), own].flat();
    this.#fill(this.#root, own);
    for (const scope of [...this.#instances.values(), this.#root]) {
      const prefix = this.#instances.size > 1 && scope !== this.#root ? `${scope.name}.` : "";
      for (const { kind, name, items } of scope.sets.values()) this.#group(kind, prefix + name, [...new Set(items)]);
    }
    return this.#collector.finish(new Float64Array(this.#coordinates));
  }

  #instance(name: string, card: Card, cards: readonly Card[]): void {
    const scope = new Scope(name, placement(card.data), 4 * sizeOf(cards));
    this.#instances.set(name.toLowerCase(), scope);
    this.#fill(scope, cards);
  }

  /** Nodes come first and surfaces last, so that the order of the file does not matter. */
  #fill(scope: Scope, cards: readonly Card[]): void {
    const refused = cards.find((card) => REFUSED.includes(card.keyword) && card.data.length > 0);
    if (refused) {
      throw errorAt(
        refused.head,
        `\`*${refused.keyword}\` is not supported`,
        "export one connected mesh with all its nodes and elements written out",
      );
    }
    const each = (...keywords: string[]) => cards.filter((card) => keywords.includes(card.keyword));
    each("node").forEach((card) => this.#nodes(scope, card));
    each("element").forEach((card) => this.#elements(scope, card));
    each("nset", "elset").forEach((card) => this.#set(scope, card));
    each("surface").forEach((card) => this.#surface(scope, card));
  }

  #nodes(scope: Scope, { options, head, data }: Card): void {
    if (!/^r?$/i.test(options.get("system") ?? "")) {
      throw errorAt(head, "only rectangular coordinates are supported", "export the mesh again");
    }
    const set = options.has("nset") ? scope.set("nset", options.get("nset")!) : undefined;
    for (const line of data) {
      const [tag, x, y = 0, z = 0] = numbersOf(line) as [number, number?, number?, number?];
      if (x === undefined || !Number.isInteger(tag)) {
        throw errorAt(line, "a node needs a whole number and then its coordinates");
      }
      if (scope.nset.get(tag) !== undefined) throw errorAt(line, `node ${tag} is defined twice`);
      scope.nset.set(tag, this.#coordinates.length / 3);
      set?.push(this.#coordinates.length / 3);
      this.#coordinates.push(...scope.move([x, y, z]));
    }
  }

  #elements(scope: Scope, { options, head, data }: Card): void {
    const type = options.get("type")?.toUpperCase() ?? "";
    const name = FAMILIES.map(([pattern, names]) => names[type.match(pattern)?.[1] ?? ""]).find(Boolean);
    if (!name) {
      throw errorAt(head, `${quote(type)} elements are not supported`, `mesh it with solid elements; ${SUPPORTED}`);
    }
    const order = name === "line3" ? [0, 2, 1] : range(ELEMENTS.get(name)!.nodes.length);
    const { nodes, tags } = this.#collector.block(name);
    const set = options.has("elset") ? scope.set("elset", options.get("elset")!) : undefined;
    for (let i = 0; i < data.length; i++) {
      const [line, row] = [data[i]!, numbersOf(data[i]!)];
      while (row.length <= order.length && data[i + 1] && (data[i]!.text.endsWith(",") || order.length > 8)) {
        for (const number of numbersOf(data[++i]!)) row.push(number);
      }
      const tag = row[0]!;
      if (row.length !== order.length + 1) {
        throw errorAt(
          line,
          `element ${tag} has ${row.length - 1} nodes, but \`${type}\` takes ${order.length}`,
          "mend the line; the file may be cut short",
        );
      }
      if (scope.elset.get(tag) !== undefined) throw errorAt(line, `element ${tag} is defined twice`);
      for (const place of order) {
        const node = scope.nset.get(row[place + 1]!);
        if (node === undefined) throw errorAt(line, `element ${tag} uses node ${row[place + 1]}, which is not defined`);
        nodes.push(node);
      }
      const code = (tags.push(tag) - 1) * KINDS.length + KINDS.indexOf(name);
      scope.elset.set(tag, code);
      set?.push(code);
    }
  }

  /** What a number or a name stands for; either may follow the name of an instance. */
  #resolve(scope: Scope, kind: "nset" | "elset", field: string, line: Line): readonly number[] {
    const [, instance = "", rest] = field.replace(/"/g, "").toLowerCase().match(/^(?:(.*)\.)?(.*)$/s)!;
    const [home, word] = this.#instances.has(instance)
      ? [this.#instances.get(instance)!, rest!]
      : [scope, field.replace(/"/g, "").toLowerCase()];
    const index = /^\d+$/.test(word) ? home[kind].get(Number(word)) : undefined;
    const items = index === undefined ? home.sets.get(`${kind} ${word}`)?.items : [index];
    if (!items) throw errorAt(line, `there is no ${kind === "nset" ? "node" : "element"} or set ${quote(field)}`);
    this.#admit(items.length, line);
    return items.slice();
  }

  #set(scope: Scope, { keyword, options, head, data }: Card): void {
    const kind = keyword as "nset" | "elset";
    const home = options.has("instance") ? this.#instances.get(options.get("instance")!.toLowerCase()) : scope;
    if (!home || !options.get(kind)) {
      throw errorAt(head, home ? "this set has no name" : "this set's instance is not defined");
    }
    const items = scope.set(kind, options.get(kind)!);
    if (kind === "nset" && options.has("elset")) {
      for (const code of this.#resolve(home, "elset", options.get("elset")!, head)) {
        const { nodes } = this.#cell(code);
        this.#admit(nodes.length, head);
        items.push(...nodes);
      }
    }
    for (const line of data) {
      if (!options.has("generate")) {
        for (const field of fieldsOf(line).filter(Boolean)) {
          this.#resolve(home, kind, field, line).forEach((item) => items.push(item));
        }
        continue;
      }
      const [first, last, step = 1] = numbersOf(line) as [number, number, number?];
      if (!(first <= last && step >= 1 && [first, last, step].every(Number.isSafeInteger))) {
        throw errorAt(line, "this is not a first number, a last and a step");
      }
      const { lowest, highest } = home[kind];
      const [from, to] = [first + step * Math.max(0, Math.ceil((lowest - first) / step)), Math.min(last, highest)];
      for (let tag = from; tag <= to; tag += step) {
        const index = home[kind].get(tag);
        // A number that nothing has takes no memory, but some time.
        this.#admit(index === undefined ? 1 / 8 : 1, line);
        if (index !== undefined) items.push(index);
      }
    }
  }

  #cell(code: number): { name: string; index: number; nodes: number[] } {
    const [name, index] = [KINDS[code % KINDS.length]!, Math.floor(code / KINDS.length)];
    const size = ELEMENTS.get(name)!.nodes.length;
    return { name, index, nodes: [...this.#collector.block(name).nodes.part(index * size, (index + 1) * size)] };
  }

  #surface(scope: Scope, { options, head, data }: Card): void {
    const [name, type] = [options.get("name") ?? "", options.get("type")?.toLowerCase() ?? "element"];
    if (type !== "element" && type !== "node") {
      throw errorAt(head, `a surface of type ${quote(type)} is not supported`, "remove it");
    }
    const items = scope.set(type === "node" ? "nset" : "surface", name);
    for (const line of data) {
      const [field = "", label = ""] = fieldsOf(line);
      for (const item of this.#resolve(scope, type === "node" ? "nset" : "elset", field, line)) {
        // A face becomes a list of its corners.
        this.#admit(4, line);
        const face = Number(label.match(/^S(\d)$/i)?.[1]) - 1;
        if (type !== "node" && !ELEMENTS.get(this.#cell(item).name)!.faces[face]) {
          throw errorAt(line, "this names no face of the element", "give one, such as `S1`");
        }
        items.push(type === "node" ? item : 8 * item + face);
      }
    }
  }

  #group(kind: SetKind, name: string, items: number[]): void {
    if (kind === "nset") return this.#collector.group({ name, nodes: items });
    if (kind === "surface") {
      const faces = items.map((item) => {
        const cell = this.#cell(Math.floor(item / 8));
        return ELEMENTS.get(cell.name)!.faces[item % 8]!.map((corner) => cell.nodes[corner]!);
      });
      return this.#collector.group({ name, faces });
    }
    const cells = new Map(KINDS.map((element) => [element, [] as number[]]));
    for (const code of items) cells.get(KINDS[code % KINDS.length]!)!.push(Math.floor(code / KINDS.length));
    this.#collector.group({ name, cells });
  }
}

/** `include` gives the text of another file that this one names. */
export function readAbaqus(text: string, include: (path: string) => string): Mesh {
  return new Reader().read(readDeck(text, include));
}
