/** The files of a run on several ranks. Each writes its pieces of the fields, and the first writes all else. */
import type { Field, Run, Snapshot } from "../../runtime/mod.ts";
import { Folder, writeClaimed } from "../../runtime/output/folder.ts";
import { geometryOf, pieceName, vtuOf } from "../../runtime/output/vtk.ts";
import type { Cluster } from "../../runtime/parallel/cluster.ts";
import { shareOfSnapshot, wholeArrays } from "../../runtime/parallel/snapshot.ts";
import type { Ready } from "../load.ts";
import { type CellFacts, cellFacts, regionsOf } from "../report/run.ts";
import type { Surface } from "../report/surface.ts";
import { type Files, readCheckpoint, ResultFiles } from "../results.ts";
import type { Summary } from "../summary.ts";

/** The place of a value in a rising list, or −1. */
function find(list: Int32Array, value: number): number {
  let [low, high] = [0, list.length];
  while (low < high) list[(low + high) >>> 1]! < value ? low = ((low + high) >>> 1) + 1 : high = (low + high) >>> 1;
  return list[low] === value ? low : -1;
}

export class SharedFiles implements Files {
  readonly checkpoint: Snapshot | undefined;
  readonly #first: ResultFiles | undefined;
  /** The vertices of the report's picture that this rank owns, with their mesh nodes; and how many there are in all. */
  readonly #vertices: (readonly [vertex: number, node: number])[];
  readonly #vertexCount: number;
  #geometry: ReturnType<typeof geometryOf> | undefined;

  /** Only the first rank has a surface. */
  constructor(
    readonly cluster: Cluster,
    readonly ready: Ready,
    readonly path: string,
    resume: boolean,
    surface?: Surface,
  ) {
    const [{ nodes, blocks, cells }] = cluster.gather(
      surface && { nodes: surface.nodes, blocks: surface.blocks, cells: surface.cells },
      true,
    ) as [Surface];
    const { keys, owned } = ready.plan.share!.meshNodes;
    this.#vertices = Array.from(nodes, (node, vertex) => [vertex, find(keys, node)] as const).filter(([, node]) =>
      owned[node]
    );
    this.#vertexCount = nodes.length;
    const facts = this.#facts(blocks, cells);
    this.#first = surface &&
      new ResultFiles(ready, path, resume, {
        pieces: cluster.ranks,
        facts,
        surface: { ...surface, nodes: nodes.map((_, i) => i) },
      });
    const whole = cluster.any(this.#first?.checkpoint !== undefined)
      ? this.#first?.checkpoint ?? readCheckpoint(ready, new Folder(path))
      : undefined;
    this.checkpoint = whole && shareOfSnapshot(ready.plan, whole);
  }

  /** On the first rank, those of some cells of the whole. */
  #facts(blocks: readonly number[], cells: readonly number[]): CellFacts {
    const pieces = new Map(this.ready.plan.blocks.flatMap(({ piece }, b) => piece!.isGhost ? [] : [[piece!.block, b]]));
    const own = blocks.flatMap((whole, triangle) => {
      const block = pieces.get(whole),
        cell = block === undefined ? -1 : find(this.ready.plan.blocks[block]!.piece!.cells, cells[triangle]!);
      return cell < 0 ? [] : [{ triangle, block: block!, cell }];
    });
    const here = cellFacts(this.ready, own.map(({ block }) => block), own.map(({ cell }) => cell));
    const all = this.cluster.gather({ triangles: own.map(({ triangle }) => triangle), here });
    const joined = (name: keyof CellFacts) => {
      const values = new Float32Array(blocks.length);
      for (const { triangles, here } of all) triangles.forEach((triangle, i) => values[triangle] = here[name]![i]!);
      return values;
    };
    return { regions: joined("regions"), ...here.omegas && { omegas: joined("omegas"), rhoB0: joined("rhoB0") } };
  }

  row(time: number, values: Float64Array): void {
    this.#first?.row(time, values);
  }

  /** On the first rank, a field at the vertices of the picture. */
  #atVertices(field: Field): Field {
    const size = field.components.length, values = new Float64Array(this.#vertexCount * size);
    const rows = this.cluster.join(
      Float64Array.from(
        this.#vertices.flatMap(([vertex, node]) => [vertex, ...field.values.subarray(node * size, (node + 1) * size)]),
      ),
    );
    for (let at = 0; at < rows.length; at += size + 1) {
      values.set(rows.subarray(at + 1, at + 1 + size), rows[at]! * size);
    }
    return { ...field, values };
  }

  fields(time: number, fields: readonly Field[]): void {
    const { cluster, ready, ready: { plan } } = this, frame = cluster.most(this.#first?.claimPieces() ?? 0);
    const counted = plan.blocks.map(({ piece }) => !piece!.isGhost);
    this.#geometry ??= geometryOf(
      { ...plan, blocks: plan.blocks.filter((_, b) => counted[b]) },
      regionsOf(ready).filter((_, b) => counted[b]),
    );
    writeClaimed(this.path, `fields/${pieceName(frame, cluster.rank)}`, vtuOf(this.#geometry, fields));
    const shown = fields.map((field) => this.#atVertices(field));
    this.#first?.fields(time, shown, "state");
  }

  flush(): void {
    this.#first?.flush();
  }

  saveCheckpoint(run: Run): boolean {
    const snapshot = run.snapshot();
    if (!snapshot) return false;
    const arrays = wholeArrays(this.cluster, this.ready.plan, snapshot);
    if (this.#first) this.#first.writeCheckpoint(snapshot.stages, arrays);
    else for (const own of Object.values(arrays)) if ("parts" in own) Array.from(own.parts);
    return true;
  }

  finish(run: Run, summary: Summary): void {
    this.#first?.finish(run, summary);
  }

  close(): void {
    this.#first?.close();
  }
}
