/** Saved fields, in VTK's XML formats: a `.vtu` for each frame, or a `.pvtu` with one from each rank, and a `.pvd` that lists them. */
import { Buffer } from "node:buffer";
import { deflateSync } from "node:zlib";
import type { Field } from "../analyses/recorder.ts";
import { type Plan, type Shown, shownOf } from "../plan.ts";
import type { Folder, Stream } from "./folder.ts";

/** The nodes of our cells are already in VTK's order. */
// deno-fmt-ignore
const CELL_TYPES: Readonly<Record<string, number>> = {
  point: 1, line2: 3, line3: 21, tri3: 5, tri6: 22, quad4: 9, quad8: 23, quad9: 28, tet4: 10, tet10: 24, hex8: 12, hex20: 25,
};
const BLOCK_BYTES = 2 ** 20;
const FOOTER = "</Collection>\n</VTKFile>\n";

/** A header of sizes, and then blocks that are each deflated; the two are encoded apart. */
function dataArray(name: string, array: Float64Array | Int32Array | Uint8Array, components = 1): string {
  const bytes = new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
  const blocks = Array.from(
    { length: Math.ceil(bytes.length / BLOCK_BYTES) },
    (_, i) => deflateSync(bytes.subarray(i * BLOCK_BYTES, (i + 1) * BLOCK_BYTES), { level: 1 }),
  );
  const header = Uint32Array.of(
    blocks.length,
    BLOCK_BYTES,
    bytes.length % BLOCK_BYTES,
    ...blocks.map((block) => block.length),
  );
  const type = array instanceof Float64Array ? "Float64" : array instanceof Int32Array ? "Int32" : "UInt8";
  const content = Buffer.from(header.buffer).toString("base64") + Buffer.concat(blocks).toString("base64");
  return `<DataArray type="${type}" Name="${name}"${
    components > 1 ? ` NumberOfComponents="${components}"` : ""
  } format="binary">${content}</DataArray>\n`;
}

/** ParaView takes three components as a vector, six as a symmetric tensor, and nine as any. */
function widthOf({ components }: Field): number {
  return Math.max(components.length, [1, 3, 6][components[0]!.length]!);
}

function fieldArray(field: Field): string {
  const [{ name, values }, size, wide] = [field, field.components.length, widthOf(field)];
  return dataArray(
    name,
    size === wide
      ? values
      : new Float64Array(values.length / size * wide).map((_, i) =>
        i % wide < size ? values[Math.floor(i / wide) * size + i % wide]! : 0
      ),
    wide,
  );
}

function pointsOf({ batches, seeds, count }: Shown) {
  const blocks = batches.map(({ first, count }) => ({
    element: "point",
    count,
    nodesPerCell: 1,
    nodes: new Int32Array(count).map((_, i) => first + i),
  }));
  return { blocks, coordinates: new Float64Array(3 * count).map((_, i) => seeds[5 * Math.floor(i / 3) + i % 3]!) };
}

/** The part of a `.vtu` that all frames share, but that particles stand where they have gone. `regions` is as in the report: for each cell of a block, or one for all. */
export function geometryOf(
  plan: Plan,
  regions: readonly Float64Array[],
): { open: string; close(fields: readonly Field[]): (string | Uint8Array)[] } {
  const shown = shownOf(plan), { coordinates, blocks } = shown ? pointsOf(shown) : plan;
  const count = blocks.reduce((sum, block) => sum + block.count, 0);
  const [offsets, types, region] = [new Int32Array(count), new Uint8Array(count), new Int32Array(count)];
  const connectivity = new Int32Array(blocks.reduce((sum, block) => sum + block.nodes.length, 0));
  let [at, end] = [0, 0];
  blocks.forEach((block, b) => {
    connectivity.set(block.nodes, end);
    types.fill(CELL_TYPES[block.element]!, at, at + block.count);
    for (let cell = 0; cell < block.count; cell++, at++) {
      offsets[at] = end += block.nodesPerCell;
      region[at] = 1 + (regions[b]![cell] ?? regions[b]![0]!);
    }
  });
  const open = `<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt32" compressor="vtkZLibDataCompressor">
<UnstructuredGrid>\n<Piece NumberOfPoints="${coordinates.length / 3}" NumberOfCells="${count}">\n<PointData>\n`;
  const cells = `</Points>
<Cells>\n${dataArray("connectivity", connectivity)}${dataArray("offsets", offsets)}${dataArray("types", types)}</Cells>
</Piece>\n</UnstructuredGrid>\n</VTKFile>\n`;
  const [before, still, after] = [
    `</PointData>\n<CellData>\n${dataArray("region", region)}</CellData>\n<Points>\n`,
    shown ? "" : dataArray("points", coordinates, 3),
    cells,
  ]
    .map((text) => new TextEncoder().encode(text)) as [Uint8Array, Uint8Array, Uint8Array];
  const moved = ({ values }: Field, d = plan.dimension) =>
    dataArray("points", coordinates.map((x, i) => x + (i % 3 < d ? values[Math.floor(i / 3) * d + i % 3]! : 0)), 3);
  return {
    open,
    close: (fields) => [before, shown ? moved(fields.find(({ name }) => name === "u")!) : still, after],
  };
}

export function vtuOf(geometry: ReturnType<typeof geometryOf>, fields: readonly Field[]): (string | Uint8Array)[] {
  return [geometry.open, ...fields.map(fieldArray), ...geometry.close(fields)];
}

const numberOf = (frame: number) => String(frame).padStart(6, "0");

export function pieceName(frame: number, rank: number): string {
  return `${numberOf(frame)}-${rank}.vtu`;
}

function pvtuOf(frame: number, pieces: number, fields: readonly Field[]): string {
  const arrays = fields.map((own) =>
    `<PDataArray type="Float64" Name="${own.name}" NumberOfComponents="${widthOf(own)}"/>\n`
  );
  return `<?xml version="1.0"?>
<VTKFile type="PUnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt32">
<PUnstructuredGrid GhostLevel="0">\n<PPointData>\n${arrays.join("")}</PPointData>
<PCellData>\n<PDataArray type="Int32" Name="region"/>\n</PCellData>
<PPoints>\n<PDataArray type="Float64" Name="points" NumberOfComponents="3"/>\n</PPoints>
${
    Array.from({ length: pieces }, (_, rank) => `<Piece Source="${pieceName(frame, rank)}"/>\n`).join("")
  }</PUnstructuredGrid>\n</VTKFile>\n`;
}

/** `NAME.pvd` is whole after every frame, so it can be opened during a run. */
export class Series {
  readonly times: number[] = [];
  /** How many each frame has, or 0 for one that is whole. */
  readonly pieces: number[] = [];
  readonly #list: Stream;

  /** `source` is the geometry, or else the count of ranks that write pieces. `earlier` are the frames of an interrupted run. */
  constructor(
    readonly folder: Folder,
    readonly name: string,
    readonly source: ReturnType<typeof geometryOf> | number,
    earlier: { times?: Float64Array; pieces?: Float64Array } = {},
  ) {
    this.#list = folder.open(`${name}.pvd`);
    this.#list.write(
      `<?xml version="1.0"?>\n<VTKFile type="Collection" version="1.0" byte_order="LittleEndian">\n<Collection>\n${FOOTER}`,
    );
    earlier.times?.forEach((time, i) => this.#enter(time, earlier.pieces?.[i] ?? 0));
  }

  #nextFile(pieces: number): string {
    return `${this.name}/${numberOf(this.times.length)}.${pieces > 0 ? "pvtu" : "vtu"}`;
  }

  #enter(time: number, pieces: number): void {
    this.#list.back(FOOTER.length);
    this.#list.write(`<DataSet timestep="${time}" part="0" file="${this.#nextFile(pieces)}"/>\n${FOOTER}`);
    this.times.push(time), this.pieces.push(pieces);
  }

  add(time: number, fields: readonly Field[]): void {
    const { source } = this, pieces = typeof source === "number" ? source : 0;
    this.folder.write(
      this.#nextFile(pieces),
      typeof source === "number" ? pvtuOf(this.times.length, source, fields) : vtuOf(source, fields),
    );
    // Static increments share one time, but a viewer tells frames apart by it.
    const last = this.times.at(-1) ?? -Infinity;
    this.#enter(time > last ? time : last + 1e-9 * (Math.abs(last) || 1), pieces);
  }

  close(): void {
    this.#list.close();
  }
}
