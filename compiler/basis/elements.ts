/** Lagrange elements. Nodes are in the order of VTK and Abaqus, and faces in that of Abaqus. */
export type Point = readonly number[];

export interface Shape {
  readonly dimension: number;
  readonly simplex: boolean;
  readonly corners: readonly Point[];
  readonly edges: readonly (readonly [number, number])[];
  /** The corners of each face, in a ring. */
  readonly faces: readonly (readonly number[])[];
}

export interface Element extends Shape {
  readonly name: string;
  readonly order: 1 | 2;
  readonly nodes: readonly Point[];
  /** The powers in each monomial of its space. */
  readonly monomials: readonly Point[];
}

const ring = (...corners: number[]) =>
  corners.map((corner, i) => [corner, corners[(i + 1) % corners.length]!] as const);

// deno-fmt-ignore
export const SHAPES = {
  point: { dimension: 0, simplex: false, corners: [[]], edges: [], faces: [] },
  line: { dimension: 1, simplex: false, corners: [[-1], [1]], edges: [[0, 1]], faces: [[0], [1]] },
  tri: { dimension: 2, simplex: true, corners: [[0, 0], [1, 0], [0, 1]], edges: ring(0, 1, 2), faces: ring(0, 1, 2) },
  quad: { dimension: 2, simplex: false, corners: [[-1, -1], [1, -1], [1, 1], [-1, 1]], edges: ring(0, 1, 2, 3), faces: ring(0, 1, 2, 3) },
  tet: { dimension: 3, simplex: true, corners: [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]],
    edges: [...ring(0, 1, 2), [0, 3], [1, 3], [2, 3]], faces: [[0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0]] },
  hex: { dimension: 3, simplex: false, corners: [-1, 1].flatMap((z) => [[-1, -1, z], [1, -1, z], [1, 1, z], [-1, 1, z]]),
    edges: [...ring(0, 1, 2, 3), ...ring(4, 5, 6, 7), [0, 4], [1, 5], [2, 6], [3, 7]],
    faces: [[0, 1, 2, 3], [4, 7, 6, 5], [0, 4, 5, 1], [1, 5, 6, 2], [2, 6, 7, 3], [3, 7, 4, 0]] },
} as const satisfies Record<string, Shape>;

/** Every choice of one item from each list; the first list runs fastest. */
export function product<T>(lists: readonly (readonly T[])[]): T[][] {
  return lists.reduce<T[][]>((rows, list) => list.flatMap((item) => rows.map((row) => [...row, item])), [[]]);
}

export function range(count: number): number[] {
  const numbers: number[] = [];
  for (let i = 0; i < count; i++) numbers.push(i);
  return numbers;
}

export function centreOf(points: readonly Point[]): number[] {
  return points[0]!.map((_, i) => points.reduce((sum, point) => sum + point[i]!, 0) / points.length);
}

function lagrange(name: string, shape: Shape, order: 1 | 2, centred = false): [string, Element] {
  const middles = order === 1 ? [] : shape.edges.map((edge) => centreOf(edge.map((corner) => shape.corners[corner]!)));
  const nodes = [...shape.corners, ...middles, ...centred ? [centreOf(shape.corners)] : []];
  const monomials = product(range(shape.dimension).map(() => range(order + 1))).filter((powers) =>
    shape.simplex
      ? powers.reduce((a, b) => a + b) <= order
      : centred || powers.filter((power) => power === 2).length <= 1
  );
  return [name, { ...shape, name, order, nodes, monomials }];
}

export const ELEMENTS: ReadonlyMap<string, Element> = new Map([
  lagrange("point", SHAPES.point, 1),
  lagrange("line2", SHAPES.line, 1),
  lagrange("line3", SHAPES.line, 2),
  lagrange("tri3", SHAPES.tri, 1),
  lagrange("tri6", SHAPES.tri, 2),
  lagrange("quad4", SHAPES.quad, 1),
  lagrange("quad8", SHAPES.quad, 2),
  lagrange("quad9", SHAPES.quad, 2, true),
  lagrange("tet4", SHAPES.tet, 1),
  lagrange("tet10", SHAPES.tet, 2),
  lagrange("hex8", SHAPES.hex, 1),
  lagrange("hex20", SHAPES.hex, 2),
]);

/** The nodes on each face, corners first. */
export function faceNodes(element: Element): number[][] {
  const middles = element.order === 1
    ? []
    : element.edges.map((edge, i) => ({ edge, node: element.corners.length + i }));
  return element.faces.map((
    face,
  ) => [
    ...face,
    ...middles.filter(({ edge }) => edge.every((corner) => face.includes(corner))).map(({ node }) => node),
  ]);
}

/** The order of nodes that turns a cell inside out. */
export function mirrored({ nodes }: Element): number[] {
  return nodes.map(([x, y, ...rest]) =>
    nodes.findIndex((other) => String(other) === String(y === undefined ? [-x!] : [y, x, ...rest]))
  );
}

/** How far a point is outside the reference cell; at most 0 inside. */
export function overshoot({ simplex }: Shape, point: Point): number {
  return simplex
    ? Math.max(...point.map((x) => -x), point.reduce((a, b) => a + b) - 1)
    : Math.max(...point.map(Math.abs)) - 1;
}

/** The inverse of a small matrix, by Gauss–Jordan elimination with pivoting. */
export function invert(matrix: readonly Point[]): number[][] {
  const rows = matrix.map((row, i) => [...row, ...row.map((_, j) => +(i === j))]);
  for (const k of range(rows.length)) {
    const best = rows.reduce((at, row, i) => i > k && Math.abs(row[k]!) > Math.abs(rows[at]![k]!) ? i : at, k);
    const pivot = rows[best]!.map((value) => value / rows[best]![k]!);
    rows[best] = rows[k]!;
    rows.forEach((row, i) => rows[i] = i === k ? pivot : row.map((value, j) => value - row[k]! * pivot[j]!));
  }
  return rows.map((row) => row.slice(rows.length));
}

const coefficients = new Map<Element, number[][]>();

/** The value of each shape function at a reference point, or with `axis` its slope along that axis. */
export function shapes(element: Element, point: Point, axis?: number): number[] {
  const monomials = (at: Point, by?: number) =>
    element.monomials.map((powers) =>
      powers.reduce((value, p, i) => value * (i === by ? p * at[i]! ** Math.max(p - 1, 0) : at[i]! ** p), 1)
    );
  if (!coefficients.has(element)) {
    // The coefficients are multiples of 1/8, and rounding makes them exact.
    coefficients.set(
      element,
      invert(element.nodes.map((node) => monomials(node))).map((row) => row.map((c) => Math.round(c * 8) / 8)),
    );
  }
  const [table, values] = [coefficients.get(element)!, monomials(point, axis)];
  return element.nodes.map((_, a) => values.reduce((sum, value, m) => sum + value * table[m]![a]!, 0));
}

/** The slopes of the shape functions, by axis and then by node. */
export function slopes(element: Element, point: Point): number[][] {
  return range(element.dimension).map((axis) => shapes(element, point, axis));
}
