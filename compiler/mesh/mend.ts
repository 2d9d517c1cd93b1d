/** Makes the mesh of a file fit to compute on, or says why it is not. */
import { brief, count } from "../../language/mod.ts";
import { centreOf, faceNodes, mirrored, range } from "../basis/elements.ts";
import { determinant } from "../kernel/matrix.ts";
import { constant } from "../kernel/graph.ts";
import { quadrature } from "../basis/quadrature.ts";
import { boundsOf, centres, determinantsAt } from "./geometry.ts";
import { bodyOf, cellCount, type Cells, keyOf, type Mesh, nodesOf, pointOf } from "./mesh.ts";

export interface Flaw {
  readonly severity: "error" | "warning";
  readonly message: string;
  readonly cure: string;
}

export function describePoint(point: readonly number[]): string {
  const size = Math.max(...point.map(Math.abs));
  const parts = point.map((x) => brief(Math.abs(x) < 1e-12 * size ? 0 : x, 6));
  return parts.length === 1 ? parts[0]! : `(${parts.join(", ")})`;
}

function describeCell(mesh: Mesh, block: Cells, cell: number): string {
  const group = mesh.groups.find(({ cells }) => cells?.[mesh.blocks.indexOf(block)]?.includes(cell));
  const centre = describePoint(centres(mesh, block)(cell).slice(0, mesh.dimension));
  return `cell ${block.tags?.[cell] ?? cell + 1} (a \`${block.element.name}\` at ${centre}${
    group ? ` in \`${group.name}\`` : ""
  })`;
}

/** Turns inverted cells right side out, and marks their nodes 1 and the others' 2. */
function orient(mesh: Mesh, block: Cells, marks: Uint8Array, flaws: Flaw[]): void {
  const { element, nodes } = block;
  const isAffine = element.simplex && element.order === 1;
  const inner = quadrature(element, isAffine ? 1 : 2 * element.order).map(({ at }) => at);
  const determinants = determinantsAt(mesh, block, [...inner, ...isAffine ? [] : element.corners]);
  const [mirror, size] = [mirrored(element), element.nodes.length];
  const [tangled, dented] = [[] as number[], [] as number[]];
  for (let cell = 0; cell < cellCount(block); cell++) {
    let low = Infinity, high = -Infinity, reach = 0;
    const values = determinants(cell);
    for (let i = 0; i < inner.length; i++) low = Math.min(low, values[i]!), high = Math.max(high, values[i]!);
    const sign = low + high < 0 ? -1 : 1;
    let corner = 0;
    for (let i = inner.length; i < values.length; i++) corner = Math.min(corner, sign * values[i]!);
    for (let i = 0; i < 3; i++) {
      reach += (mesh.coordinates[3 * nodes[cell * size]! + i]! - mesh.coordinates[3 * nodes[cell * size + 1]! + i]!) **
        2;
    }
    if (
      !(Math.min(sign * low, sign * high) >
        1e-13 * (element.dimension > 1 ? reach : 1) * (element.dimension % 2 ? Math.sqrt(reach) : 1))
    ) tangled.push(cell);
    else if (corner < -1e-6 * Math.abs(low + high)) dented.push(cell);
    if (sign < 0) {
      const own = nodesOf(block, cell);
      own.set(mirror.map((place) => own[place]!));
    }
    for (let a = 0; a < size; a++) marks[nodes[cell * size + a]!]! |= sign < 0 ? 1 : 2;
  }
  const more = (cells: number[]) =>
    cells.length > 1 ? `, and so ${cells.length > 2 ? "are" : "is"} ${count(cells.length - 1, "other")}` : "";
  if (tangled.length > 0) {
    const message = `${describeCell(mesh, block, tangled[0]!)} is tangled or flat${more(tangled)}`;
    flaws.push({
      severity: "error",
      message,
      cure: "check the order and the places of its nodes, or mesh that part again",
    });
  } else if (dented.length > 0) {
    const message = `${describeCell(mesh, block, dented[0]!)} is dented at a corner${more(dented)}`;
    flaws.push({ severity: "warning", message, cure: "mesh that part again: its stresses will be poor" });
  }
}

/** A node that has moved past its neighbours leaves a cell that only looks clockwise: it lies on top of the next. */
function findFold(mesh: Mesh, marks: Uint8Array): Flaw | undefined {
  const seen = new Map<string, string>();
  for (const block of marks.includes(3) ? bodyOf(mesh) : []) {
    const size = block.element.nodes.length;
    for (let cell = 0; cell < cellCount(block); cell++) {
      for (const face of block.element.faces) {
        if (!face.every((corner) => marks[block.nodes[cell * size + corner]!] === 3)) continue;
        const corners = face.map((corner) => block.nodes[cell * size + corner]!).sort((a, b) => a - b);
        const centre = centreOf([...nodesOf(block, cell)].map((node) => pointOf(mesh, node)));
        const side = determinant(
          corners.slice(0, mesh.dimension).map((node) => pointOf(mesh, node).map((x, i) => constant(x - centre[i]!))),
        );
        const key = `${corners} ${side.value! < 0}`;
        const other = seen.get(key);
        const own = `${mesh.blocks.indexOf(block)} ${cell}`;
        if (other) {
          const [first, second] = [other, own].map((code) => code.split(" ").map(Number)).map(([b, c]) =>
            describeCell(mesh, mesh.blocks[b!]!, c!)
          );
          return {
            severity: "error",
            message: `the mesh is tangled: ${first} folds over ${second}`,
            cure: "move the stray node back, or mesh that part again",
          };
        }
        seen.set(key, own);
      }
    }
  }
}

/** Linear and quadratic cells that share a face leave a gap at its middle nodes. */
function findMismatch(mesh: Mesh): Flaw | undefined {
  const orders = new Set(bodyOf(mesh).map((block) => block.element.order));
  const seen = new Map<string, number>();
  for (const block of orders.size > 1 && mesh.dimension > 1 ? bodyOf(mesh) : []) {
    for (const cell of range(cellCount(block))) {
      for (const face of faceNodes({ ...block.element, order: 1 })) {
        const key = keyOf(face.map((corner) => nodesOf(block, cell)[corner]!));
        if ((seen.get(key) ?? block.element.order) !== block.element.order) {
          return {
            severity: "error",
            message: `${describeCell(mesh, block, cell)} meets a cell of another order`,
            cure: "make all cells linear, or all quadratic",
          };
        }
        seen.set(key, block.element.order);
      }
    }
  }
}

/** Orients the cells in place, and returns what is wrong with them. */
export function mend(mesh: Mesh): Flaw[] {
  const marks = new Uint8Array(mesh.coordinates.length / 3);
  const flaws: Flaw[] = [];
  for (const { nodes } of bodyOf(mesh)) for (let i = 0; i < nodes.length; i++) marks[nodes[i]!] = 1;
  const extents = boundsOf(mesh, marks).map(([low, high]) => high - low);
  if (extents.slice(mesh.dimension).some((extent) => extent > 1e-9 * Math.max(...extents))) {
    const [where, cure] = mesh.dimension === 1
      ? ["along x", "lay it along x"]
      : ["in the x–y plane", "turn it into that plane; for a solid, export its volume cells too"];
    return [{ severity: "error", message: `the ${mesh.dimension}-D cells do not lie ${where}`, cure }];
  }
  marks.fill(0);
  bodyOf(mesh).forEach((block) => orient(mesh, block, marks, flaws));
  const misfit = flaws.some((flaw) => flaw.severity === "error")
    ? undefined
    : findFold(mesh, marks) ?? findMismatch(mesh);
  if (misfit) flaws.push(misfit);
  for (
    const block of mesh.blocks.filter(({ element }) => element.dimension > 0 && element.dimension < mesh.dimension)
  ) {
    const stray = block.nodes.findIndex((node) => !marks[node]);
    if (stray < 0) continue;
    const message = `${
      describeCell(mesh, block, Math.floor(stray / block.element.nodes.length))
    } is not on the body, and carries nothing`;
    flaws.push({
      severity: "warning",
      message,
      cure: `only ${mesh.dimension}-D cells are computed: remove it, or export the cells next to it too`,
    });
  }
  return flaws;
}
