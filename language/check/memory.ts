/** What the checker has worked out in earlier versions of a text. The editor keeps one for each open file. */

/** What the checker stands on while it works. */
export interface Ground {
  /** Stands for all but the names that a result may depend on. */
  readonly setting: string;
  /** Grows with whatever recalling would not repeat, such as a diagnostic or the reading of a file. */
  readonly effects: number;
  /** What a name stands for. It is the same object for as long as that is unchanged. */
  meaningOf(name: string): unknown;
}

type Read = readonly [name: string, meaning: unknown];

export class Memory {
  readonly #entries = new WeakMap<object, { setting: string; reads: readonly Read[]; result: unknown }>();
  /** The names that each piece of work under way has looked up. */
  readonly #frames: Read[][] = [];

  note(name: string, meaning: unknown): void {
    this.#frames.at(-1)?.push([name, meaning]);
  }

  /** The result of `work` for a node of the syntax tree, or the last one if nothing under it has changed. */
  recall<T>(node: object, ground: Ground, work: () => T): T {
    const old = this.#entries.get(node);
    if (old?.setting === ground.setting && old.reads.every(([name, meaning]) => ground.meaningOf(name) === meaning)) {
      return old.result as T;
    }
    const [{ setting, effects }, reads] = [ground, this.#frames[this.#frames.push([]) - 1]!];
    const result = work();
    this.#frames.pop();
    if (ground.effects === effects) this.#entries.set(node, { setting, reads, result });
    return result;
  }
}
