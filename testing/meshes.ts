/** Meshes for tests. */
import { ELEMENTS, range } from "../compiler/basis/elements.ts";
import { boundsOf } from "../compiler/mesh/geometry.ts";
import { ORDERS, TYPES } from "../compiler/mesh/gmsh.ts";
import { generateGrid } from "../compiler/mesh/grid.ts";
import { faceOf, Faces } from "../compiler/mesh/faces.ts";
import { cellCount, type Mesh, nodesOf, pointOf } from "../compiler/mesh/mesh.ts";

/** A grid on the unit cube whose inner nodes are moved at random, so that quadratic cells are curved. */
export function jitteredGrid(element: string, cells: readonly number[], random: () => number): Mesh {
  const ones = cells.map(() => 1);
  const mesh = generateGrid({
    kind: "grid",
    element,
    cells,
    size: ones,
    grading: ones,
    origin: cells.map(() => 0),
    pattern: "rising",
  });
  const reach = ELEMENTS.get(element)!.order === 1 ? 0.3 : 0.08;
  const bounds = boundsOf(mesh);
  return {
    ...mesh,
    coordinates: mesh.coordinates.map((x, i) =>
      bounds[i % 3]!.includes(x) ? x : x + reach * (random() - 0.5) / cells[i % 3]!
    ),
  };
}

/** A mesh of one block as Gmsh 2.2 text. Sides become groups of linear faces; with `byCell`, each cell is a group. */
export function gmshOf(mesh: Mesh, byCell = false): string {
  const [block] = mesh.blocks;
  const typeOf = (name: string) => Object.keys(TYPES).find((type) => TYPES[Number(type)] === name);
  const names = mesh.groups.map(({ name }, i) => `${mesh.dimension - 1} ${i + 1} "${name}"`);
  const rows = mesh.groups.flatMap(({ nodes }, i) =>
    new Faces(mesh, nodes).outer.map(faceOf).map(({ cell, face }) => {
      const corners = block!.element.faces[face]!.map((corner) => nodesOf(block!, cell)[corner]! + 1);
      return `${typeOf(["point", "line2", "tri3", "quad4"][corners.length - 1]!)} 2 ${i + 1} 1 ${corners.join(" ")}`;
    })
  );
  for (const cell of range(cellCount(block!))) {
    const nodes: number[] = [];
    nodesOf(block!, cell).forEach((node, a) => nodes[ORDERS[block!.element.name]?.[a] ?? a] = node + 1);
    rows.push(
      `${typeOf(block!.element.name)} 2 ${
        byCell ? names.push(`${mesh.dimension} ${names.length + 1} "cell${cell}"`) : 0
      } 1 ${nodes.join(" ")}`,
    );
  }
  const points = range(mesh.coordinates.length / 3).map((node) =>
    [node + 1, ...pointOf({ ...mesh, dimension: 3 }, node)].join(" ")
  );
  const section = (name: string, lines: string[]) => `$${name}\n${lines.length}\n${lines.join("\n")}\n$End${name}\n`;
  return `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n${section("PhysicalNames", names)}${section("Nodes", points)}${
    section("Elements", rows.map((row, i) => `${i + 1} ${row}`))
  }`;
}
