/** The places of a part. Each is found in the whole and then cut down, so it may be empty here. */
import type { Named, Place, Report } from "../../language/mod.ts";
import { Body } from "../domain/body.ts";
import { type Patch, Patches } from "../domain/patches.ts";
import { Places, type Side } from "../domain/places.ts";
import { codeOf, faceOf } from "../mesh/faces.ts";
import { cellCount } from "../mesh/mesh.ts";
import { marked, type Part, rowsOf } from "./part.ts";

export class PartPlaces extends Places {
  constructor(readonly part: Part, report: Report) {
    const { model, tolerance } = part.whole.build.places!.body;
    const bare = { ...model, mesh: { ...model.mesh!, label: undefined }, otherMeshes: [], regions: [], boundaries: [] };
    super(new Body(part.mesh, bare, report, tolerance));
  }

  #here(nodes: Iterable<number>): number[] {
    const [{ meshNodes }, found] = [this.part.local, [] as number[]];
    for (const node of nodes) if (meshNodes[node]! >= 0) found.push(meshNodes[node]!);
    return found;
  }

  override nodes(place: Place): number[] {
    return this.#here(this.part.whole.build.places!.nodes(place)!);
  }

  override sides(words: readonly Named[]): Side {
    const { faces, nodes } = this.part.whole.build.places!.sides(words)!;
    const here = [...faces].flatMap(([code, term]) => {
      const { block, cell, face } = faceOf(code), own = this.part.local.cells[block]![cell]!;
      return own < 0 ? [] : [[codeOf(block, own, face), term] as const];
    });
    return { faces: new Map(here), nodes: new Set(this.#here(nodes)) };
  }
}

export class PartPatches extends Patches {
  constructor(override readonly places: PartPlaces) {
    super(places, places.part.zones);
  }

  /** Each patch of the whole gives two, even if they have no cells, so that all ranks draw the same conclusions from them. */
  override of(place: Place, sampling?: "integral" | "nodes"): Patch[] {
    const { part } = this.places;
    return part.whole.build.patches!.of(place, sampling)!.flatMap((patch) =>
      part.pieces.get(patch.zone)!.map(({ zone = patch.zone, places }) => {
        const items = marked(cellCount(patch), (item) => places[patch.members![item]!]! >= 0);
        const members = items.map((item) => places[patch.members![item]!]!);
        return { ...patch, ...part.cellsOf(patch, items), zone, members, choices: rowsOf(patch.choices, items) };
      })
    );
  }
}
