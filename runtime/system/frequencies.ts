/** The highest natural frequency of each cell on its own, in rad/s. */
import type { Block, MassKind } from "../plan.ts";
import { extentOf } from "../threads/team.ts";
import type { Space } from "./space.ts";

export class Frequencies {
  readonly #known = new Map<MassKind, Float64Array[]>();

  constructor(readonly space: Space) {}

  /** Each costs an eigenvalue, so cells that are alike, or that are listed twice, share one. */
  #compute(kind: MassKind, { count, alike, mass }: Block, cells?: ArrayLike<number>): Float64Array {
    const { machine } = this.space;
    const [out, places] = [new Float64Array(cells?.length ?? count), new Int32Array(count).fill(-1)];
    return machine.scoped(() => {
      const { address, values: list } = machine.integers(out.length);
      let length = 0;
      for (let i = 0; i < out.length; i++) {
        const cell = cells ? cells[i]! : i, model = alike ? alike[cell]! : cell;
        if (places[model]! < 0) list[places[model] = length++] = model;
        out[i] = places[model]!;
      }
      const results = machine.reals(length);
      machine.team.call(mass[kind]!.frequencies!, extentOf(length, 256), [address, results.address]);
      const { values } = results;
      for (let i = 0; i < out.length; i++) out[i] = values[out[i]!]!;
      return out;
    });
  }

  forget(): void {
    this.#known.clear();
  }

  /** For each block. */
  all(kind: MassKind): readonly Float64Array[] {
    if (!this.#known.has(kind)) {
      this.#known.set(
        kind,
        this.space.plan.blocks.map((block) => this.#compute(kind, block)),
      );
    }
    return this.#known.get(kind)!;
  }

  some(kind: MassKind, block: number, cells: readonly number[]): ArrayLike<number> {
    const known = this.#known.get(kind)?.[block];
    return known ? cells.map((cell) => known[cell]!) : this.#compute(kind, this.space.plan.blocks[block]!, cells);
  }

  highest(kind: MassKind): number {
    let most = 0;
    for (const own of this.all(kind)) for (let cell = 0; cell < own.length; cell++) most = Math.max(most, own[cell]!);
    return this.space.peers.most(most);
  }
}
