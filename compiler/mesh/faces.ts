/** Finds the faces of the body's cells. */
import { faceNodes } from "../basis/elements.ts";
import { bodyOf, type Cells, type Mesh, nodesOf } from "./mesh.ts";

/** A face of a cell of a block, in one number. */
export type FaceCode = number;

export function faceOf(code: FaceCode): { block: number; cell: number; face: number } {
  return { block: code % 16, face: Math.floor(code / 16) % 8, cell: Math.floor(code / 128) };
}

export function codeOf(block: number, cell: number, face: number): FaceCode {
  return 128 * cell + 16 * face + block;
}

export function nodesOfFaces(mesh: Mesh, codes: Iterable<FaceCode>): number[] {
  const tables = mesh.blocks.map(({ element }) => faceNodes(element));
  return [...codes].map(faceOf).flatMap(({ block, cell, face }) =>
    tables[block]![face]!.map((a) => nodesOf(mesh.blocks[block]!, cell)[a]!)
  );
}

/** Not zero for the corners of the outline. Each face leaves a hash on its corners, which the cell across it takes off. */
function outlineMarks(mesh: Mesh): Int32Array {
  const count = mesh.coordinates.length / 3;
  const [hashes, marks] = [new Int32Array(count), new Int32Array(count)];
  for (let node = 0, state = 1; node < count; node++) {
    state ^= state << 13, state ^= state >>> 17, hashes[node] = state ^= state << 5;
  }
  for (const { element, nodes } of bodyOf(mesh)) {
    const size = element.nodes.length;
    for (const face of element.faces.map((own) => Int32Array.from(own))) {
      for (let at = 0; at < nodes.length; at += size) {
        let hash = 0;
        for (let a = 0; a < face.length; a++) hash = hash + hashes[nodes[at + face[a]!]!]! | 0;
        hash = Math.imul(hash ^ hash >>> 15, 0x2c1b3c6d);
        for (let a = 0; a < face.length; a++) marks[nodes[at + face[a]!]!]! ^= hash;
      }
    }
  }
  return marks;
}

/** The cells that have a marked node, from the last to the first. */
function touching({ element, nodes }: Cells, marks: Int32Array): number[] {
  const [size, cells] = [element.nodes.length, [] as number[]];
  for (let at = nodes.length - 1; at >= 0; at--) {
    if (marks[nodes[at]!] !== 0) cells.push((at -= at % size) / size);
  }
  return cells;
}

/** The faces whose corners all belong to a set of nodes. A face is known by its least node and two sums. */
export class Faces {
  readonly #heads: Int32Array;
  readonly #earlier: number[] = [];
  readonly #keys: number[] = [];
  readonly #codes: FaceCode[] = [];
  readonly #shared: boolean[] = [];

  /** Without `nodes`, those of the outline. */
  constructor(mesh: Mesh, nodes?: Iterable<number>) {
    const marks = nodes ? new Int32Array(mesh.coordinates.length / 3) : outlineMarks(mesh);
    for (const node of nodes ?? []) marks[node] = 1;
    this.#heads = new Int32Array(marks.length).fill(-1);
    bodyOf(mesh).forEach((block, b) => {
      const [size, cells] = [block.element.nodes.length, touching(block, marks)];
      block.element.faces.forEach((face, f) => {
        const corners = [...face];
        for (const cell of cells) {
          let marked = 0;
          while (marked < face.length && marks[corners[marked] = block.nodes[cell * size + face[marked]!]!]) marked++;
          if (marked === face.length) this.#enter(corners, codeOf(b, cell, f));
        }
      });
    });
  }

  #search(corners: readonly number[]): { least: number; key: number; index: number } {
    const least = Math.min(...corners);
    const key = Math.max(...corners) * 2 ** 28 + corners.reduce((a, b) => a + b) % 2 ** 28;
    let index = this.#heads[least]!;
    while (index >= 0 && this.#keys[index] !== key) index = this.#earlier[index]!;
    return { least, key, index };
  }

  #enter(corners: readonly number[], code: FaceCode): void {
    const { least, key, index } = this.#search(corners);
    if (index >= 0) return void (this.#shared[index] = true);
    this.#earlier.push(this.#heads[least]!);
    this.#heads[least] = this.#keys.push(key) - 1;
    this.#codes.push(code);
    this.#shared.push(false);
  }

  /** The face with these corners, as one of the cells that have it. */
  find(corners: readonly number[]): FaceCode | undefined {
    return this.#codes[this.#search(corners).index];
  }

  /** Those with a cell on one side only; if there are none, those inside the body. */
  get outer(): FaceCode[] {
    const outer = this.#codes.filter((_, i) => !this.#shared[i]);
    return outer.length > 0 ? outer : this.#codes;
  }
}
