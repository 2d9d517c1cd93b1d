/** Files for the editor. */
import { statSync } from "node:fs";
import { type Files, Inputs } from "../../compiler/mod.ts";
import { type FileFault, isFault, type Source } from "../../language/mod.ts";
import type { Texts } from "../../language/server/workspace.ts";
import { DISK } from "../files.ts";

export function stampOf(path: string): string {
  try {
    const { mtimeMs, ctimeMs, size } = statSync(path);
    return `${size} ${mtimeMs} ${ctimeMs}`;
  } catch {
    return "absent";
  }
}

/** What has been made of files, for as long as they do not change. */
export class Kept<T> {
  readonly #entries = new Map<string, { stamps: [path: string, stamp: string][]; value: T }>();

  constructor(readonly most: number) {}

  get(path: string): T | undefined {
    const entry = this.#entries.get(path);
    return entry?.stamps.every(([own, stamp]) => stampOf(own) === stamp) ? entry.value : undefined;
  }

  set(path: string, stamps: [path: string, stamp: string][], value: T): T {
    this.#entries.delete(path);
    if (this.#entries.size >= this.most) this.#entries.delete(this.#entries.keys().next().value!);
    this.#entries.set(path, { stamps, value });
    return value;
  }
}

/** Inputs that read the open texts in place of their files, and keep meshes and tables from one edit to the next. */
export class EditorInputs extends Inputs {
  readonly read = new Set<string>();

  constructor(texts: Texts, readonly kept: Kept<object>) {
    const files: Files = {
      list: DISK.list,
      read: (path) => texts.has(path) ? new TextEncoder().encode(texts.get(path)) : DISK.read(path),
    };
    super(files);
  }

  override open<T extends object>(
    kind: string,
    written: string,
    from: Source | undefined,
    reader: (bytes: Uint8Array, path: string) => T,
  ): T | FileFault {
    const path = this.pathOf(written, from);
    const [earlier, stamp] = [this.read.size, stampOf(path)];
    this.read.add(path);
    if (kind === "source") return super.open(kind, written, from, reader);
    const known = this.kept.get(`${kind} ${path}`) as T | undefined;
    const found = known ?? super.open(kind, written, from, reader);
    // A deck also depends on the files that it includes.
    const included = [...this.read].slice(earlier).filter((own) => own !== path).map((
      own,
    ): [string, string] => [own, stampOf(own)]);
    return known || isFault(found) ? found : this.kept.set(`${kind} ${path}`, [[path, stamp], ...included], found) as T;
  }
}
