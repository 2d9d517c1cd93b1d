/** The nodes of a field, and how far each reaches. */
import { type CloudSpec, evaluator, type GridMesh, type Model } from "../../language/mod.ts";
import { inTime, type Term } from "../../language/term.ts";
import { centreOf, type Element, ELEMENTS, product, range, shapes } from "../basis/elements.ts";
import { Body } from "../domain/body.ts";
import { Places } from "../domain/places.ts";
import type { Inputs } from "../files/inputs.ts";
import { Faces, nodesOfFaces } from "../mesh/faces.ts";
import { position } from "../mesh/geometry.ts";
import { cellCount } from "../mesh/mesh.ts";
import { marked, type Part, rowsOf } from "../share/part.ts";
import { type Bins, binsAround } from "./bins.ts";

/** A function around each node. With a degree they are those of moving least squares, and otherwise the weights themselves. */
export interface Bumps {
  /** Three of each for a node. */
  readonly points: Float64Array;
  readonly radii: Float64Array;
  readonly bins: Bins;
  readonly weight: CloudSpec["weight"] | "flat";
  readonly box: boolean;
  readonly degree: number;
}

export interface Cloud {
  readonly spec: CloudSpec;
  /** Of the mesh that gave the nodes. */
  readonly places: Places;
  readonly cornersOnly: boolean;
  /** For each node, the one of that mesh that it stands for. */
  readonly hosts: Int32Array;
  /** The nodes from here on are `extra`. */
  readonly fixed: number;
  readonly trial: Bumps;
  readonly test: Bumps;
  /** That of the first node. */
  readonly spacing: number;
  /** In a share, the number of each node in the whole. */
  readonly keys?: Int32Array;
}

function bumpsOf({ points, radii, weight, box, degree }: Omit<Bumps, "bins">): Bumps {
  let bins: Bins | undefined;
  return {
    ...{ points, radii, weight, box, degree },
    get bins() {
      return bins ??= binsAround(points, radii);
    },
  };
}

export function linearOf(element: Element): Element {
  return [...ELEMENTS.values()].find((own) => own.corners === element.corners)!;
}

function placesOf(main: Places, { cells }: CloudSpec, inputs: Inputs): Places | undefined {
  if (!cells) return main;
  const { model, report } = main.body;
  const named = [...model.initials, ...model.stages.flatMap((stage) => stage.supports), ...model.probes].map((
    { place },
  ) => place.region?.name);
  const body = Body.of(
    {
      ...model,
      mesh: { ...model.mesh as Model["mesh"] & GridMesh, cells },
      regions: model.regions.filter(({ name }) => named.includes(name)),
    },
    inputs,
    report,
  );
  return body && new Places(body);
}

/** For each node of the mesh, the most that an edge of its cells spans along each axis, from node to node. */
function spacingsOf({ blocks, mesh: { coordinates } }: Body, cornersOnly: boolean): Float64Array {
  const [spacings, span] = [new Float64Array(coordinates.length), new Float64Array(3)];
  for (const { element, nodes } of blocks) {
    const [size, parts, edges] = [
      element.nodes.length,
      cornersOnly ? 1 : element.order,
      Int32Array.from(element.edges.flat()),
    ];
    for (let at = 0; at < nodes.length; at += size) {
      span.fill(0);
      for (let e = 0; e < edges.length; e += 2) {
        const p = 3 * nodes[at + edges[e]!]!, q = 3 * nodes[at + edges[e + 1]!]!;
        for (let i = 0; i < 3; i++) {
          span[i] = Math.max(span[i]!, Math.abs(coordinates[p + i]! - coordinates[q + i]!) / parts);
        }
      }
      for (let a = 0; a < (cornersOnly ? element.corners.length : size); a++) {
        for (let i = 0, to = 3 * nodes[at + a]!; i < 3; i++) spacings[to + i] = Math.max(spacings[to + i]!, span[i]!);
      }
    }
  }
  return spacings;
}

/** The times at which a condition is tried, to find the nodes that it will ever ask for. */
const TRIES = 1000;

/** The middles between the nodes, wherever a condition ever holds. */
function extrasOf(
  { blocks, mesh, model }: Body,
  cornersOnly: boolean,
  condition: Term,
): { host: number; point: number[] }[] {
  const holds = evaluator(condition);
  const ends = [0, ...model.stages.flatMap(({ analysis }) => analysis?.kind !== "modes" && analysis?.until || [])];
  const times = !inTime(condition)
    ? []
    : ends.slice(1).flatMap((end, s) =>
      range(TRIES + 1).map((n) => [ends[s]! + (end - ends[s]!) * n / TRIES, ends[s]!])
    );
  return blocks.flatMap((block) => {
    const { element, element: { order, simplex, dimension, corners } } = block;
    const middles = order === 1 || cornersOnly || simplex
      ? [centreOf(corners)]
      : product(range(dimension).map(() => [-0.5, 0.5]));
    const tables = middles.map((at) => shapes(element, at));
    return range(cellCount(block)).flatMap((cell) =>
      tables.map((values) => ({
        host: block.nodes[cell * element.nodes.length]!,
        point: position(mesh, block, cell, values),
      }))
        .filter(({ point }) => [[0, 0], ...times].some(([time, start]) => holds(...point, time, start)))
    );
  });
}

/** The distances from each node to its nearest neighbour, and to its third nearest if that is within two spacings. */
function gapsOf(points: Float64Array, spacings: Float64Array): [Float64Array, Float64Array] {
  const [bins, count] = [binsAround(points, spacings), points.length / 3];
  const [nearest, third] = [new Float64Array(count), new Float64Array(count)];
  for (let node = 0; node < count; node++) {
    const [x, y, size] = [points[3 * node]!, points[3 * node + 1]!, spacings[3 * node]!];
    const gaps = bins.around(x, y, size).map((other) => Math.hypot(points[3 * other]! - x, points[3 * other + 1]! - y))
      .sort((a, b) => a - b);
    [nearest[node], third[node]] = [gaps[1] ?? size, Math.max(size, gaps[3] ?? size)];
  }
  return [nearest, third];
}

/** A pressure on the mesh's own quadratic cells takes only their corners, as a stable pair of elements does. Undefined after an error. */
export function cloudOf(main: Places, spec: CloudSpec, isPressure: boolean, inputs: Inputs): Cloud | undefined {
  const places = placesOf(main, spec, inputs);
  if (!places) return undefined;
  const { body, body: { mesh, mesh: { dimension, coordinates } } } = places;
  const [all, own] = [spacingsOf(body, isPressure), [] as number[]];
  for (let node = 0; node < places.used.length; node++) if (all[3 * node]! + all[3 * node + 1]! > 0) own.push(node);
  // Numbering a long grid across its length keeps the band of its matrix narrow.
  const grid = body.model.mesh!;
  if (grid.kind === "grid" && !grid.map && grid.cells[0]! > grid.cells.at(-1)!) {
    own.sort((a, b) => coordinates[3 * a]! - coordinates[3 * b]! || a - b);
  }
  const extras = spec.extra ? extrasOf(body, isPressure, spec.extra) : [];
  if (spec.extra && extras.length === 0) {
    body.report.error("empty", spec.span, "`extra` holds in no cell", `widen it; ${body.extent}`);
  }
  const hosts = Int32Array.from(own.concat(extras.map(({ host }) => host)));
  const outer = new Set(spec.scatter > 0 ? nodesOfFaces(mesh, new Faces(mesh).outer) : []);
  const [points, spacings] = [new Float64Array(3 * hosts.length), new Float64Array(3 * hosts.length)];
  let state = isPressure && spec.cells ? 271828183 : 314159265;
  hosts.forEach((host, node) => {
    const widest = Math.max(all[3 * host]!, all[3 * host + 1]!, all[3 * host + 2]!);
    for (let i = 0; i < dimension; i++) {
      const shift = outer.has(host) ? 0 : spec.scatter * (2 * (state = state * 48271 % 2147483647) / 2147483647 - 1);
      points[3 * node + i] = node < own.length
        ? coordinates[3 * host + i]! + shift * all[3 * host + i]!
        : extras[node - own.length]!.point[i]!;
      spacings[3 * node + i] = (spec.box ? all[3 * host + i]! : widest) / (node < own.length ? 1 : 2);
    }
  });
  const [nearest, third] = spec.test === "heaviside" ? gapsOf(points, spacings) : [];
  const bumps = (factor: number, lengths: Float64Array | undefined, weight: Bumps["weight"], degree: number): Bumps => {
    const radii = spacings.map((size, i) => size && factor * (lengths?.[Math.floor(i / 3)] ?? size));
    return bumpsOf({ points, radii, weight, degree, box: spec.box });
  };
  const trial = bumps(spec.support, third, spec.weight, spec.degree);
  const test = spec.test === "galerkin"
    ? trial
    : bumps(spec.disc, nearest, spec.test === "spline" ? "quartic" : "flat", 0);
  const spacing = trial.radii[0]! / spec.support;
  return { spec, places, cornersOnly: isPressure, hosts, fixed: own.length, trial, test, spacing };
}

/** The nodes of the whole's cloud that stand in a part. */
export function cloudIn({ whole, local }: Part, places: Places): Cloud {
  const { cloud, cloud: { hosts } } = whole.build.clouds!.fields[0]!;
  const keys = marked(hosts.length, (node) => local.meshNodes[hosts[node]!]! >= 0),
    points = rowsOf(cloud.trial.points, keys, 3);
  const [trial, test] = [cloud.trial, cloud.test].map(({ radii, weight, box, degree }) =>
    bumpsOf({ points, radii: rowsOf(radii, keys, 3), weight, box, degree })
  ) as [Bumps, Bumps];
  return {
    ...cloud,
    places,
    keys,
    trial,
    test,
    fixed: keys.length,
    hosts: keys.map((node) => local.meshNodes[hosts[node]!]!),
  };
}
