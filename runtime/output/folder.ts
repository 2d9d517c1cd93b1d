/** A folder of results. It keeps a list of what it has written, and removes nothing else. */
import { dirname, join, resolve } from "node:path";

const LIST = ".written";
const encoder = new TextEncoder();

/** A result could not be written. */
export class OutputError extends Error {
  constructor(message: string, readonly cure: string, readonly code: "output" | "full" = "output") {
    super(message);
  }
}

export function outputError(error: unknown, path: string): unknown {
  if (!(error instanceof Error) || error instanceof OutputError) return error;
  const reason = error.message.replace(/ \(os error \d+\).*/s, "").toLowerCase();
  const isFull = /no space|quota|too large|not enough space/.test(reason);
  const cure = isFull
    ? "free some space and run with `--resume`, or choose another disk with `--out`"
    : "choose a folder that you may write to with `--out`";
  return new OutputError(
    `cannot write \`${path}\`: ${isFull ? `the disk is full (${reason})` : reason}`,
    cure,
    isFull ? "full" : "output",
  );
}

function exists(path: string): boolean {
  try {
    return Boolean(Deno.lstatSync(path));
  } catch {
    return false;
  }
}

/** A file that grows. */
export interface Stream {
  write(content: string | Uint8Array): void;
  /** Steps back, so that the next write replaces the last bytes. */
  back(bytes: number): void;
  close(): void;
}

type Parts = Iterable<string | Uint8Array>;

function writeAll(file: Deno.FsFile, content: string | Uint8Array): void {
  const bytes = typeof content === "string" ? encoder.encode(content) : content;
  for (let at = 0; at < bytes.length;) at += file.writeSync(bytes.subarray(at));
}

/** Writes a file whose name another process has claimed in its `Folder`. */
export function writeClaimed(folder: string, name: string, parts: Parts): void {
  try {
    using file = Deno.openSync(join(folder, name), { write: true, create: true, truncate: true });
    for (const part of parts) writeAll(file, part);
  } catch (error) {
    throw outputError(error, join(folder, name));
  }
}

export class Folder {
  readonly #written = new Set<string>();

  /** `inputs` are the files that the model reads, which no result may replace. */
  constructor(readonly path: string, readonly inputs: readonly string[] = []) {
    this.#guarded("", () => {
      Deno.mkdirSync(path, { recursive: true });
      const listed = exists(join(path, LIST)) ? Deno.readTextFileSync(join(path, LIST)).split("\n") : [];
      for (const name of listed) if (/^(?:[\w-]+\/)?[\w-][\w.-]*$/.test(name)) this.#written.add(name);
    });
  }

  #guarded<T>(name: string, work: (path: string) => T): T {
    const path = join(this.path, name);
    try {
      return work(path);
    } catch (error) {
      throw outputError(error, path);
    }
  }

  #isInput(path: string): boolean {
    return this.inputs.some((input) => resolve(input) === resolve(path));
  }

  /** Enters a name in the list. Somebody else's file of that name is moved aside. */
  #claim(name: string, path: string): void {
    if (this.#isInput(path)) {
      throw new OutputError(
        `the model reads \`${path}\`, which the results would replace`,
        "copy it elsewhere, or choose another folder with `--out`",
      );
    }
    if (this.#written.has(name)) return;
    Deno.mkdirSync(dirname(path), { recursive: true });
    let backup = 1;
    while (exists(`${path}.${backup}~`)) backup++;
    if (exists(path)) Deno.renameSync(path, `${path}.${backup}~`);
    Deno.writeTextFileSync(join(this.path, LIST), `${name}\n`, { append: true });
    this.#written.add(name);
  }

  claim(name: string): void {
    this.#guarded(name, (path) => this.#claim(name, path));
  }

  /** Removes those of its own files that `stale` picks. */
  remove(stale: (name: string) => boolean): void {
    for (const name of [...this.#written].filter(stale)) {
      this.#guarded(name, (path) => {
        if (this.#isInput(path)) return;
        if (exists(path)) Deno.removeSync(path);
        this.#written.delete(name);
      });
    }
    this.#guarded(LIST, (path) => {
      Deno.writeTextFileSync(`${path}.new`, [...this.#written].map((name) => `${name}\n`).join(""));
      Deno.renameSync(`${path}.new`, path);
    });
  }

  read(name: string): Uint8Array | undefined {
    return exists(join(this.path, name)) ? this.#guarded(name, (path) => Deno.readFileSync(path)) : undefined;
  }

  open(name: string): Stream {
    const file = this.#guarded(name, (path) => {
      this.#claim(name, path);
      return Deno.openSync(path, { write: true, create: true, truncate: true });
    });
    return {
      write: (content) => this.#guarded(name, () => writeAll(file, content)),
      back: (bytes) => void file.seekSync(-bytes, Deno.SeekMode.Current),
      close: () => file.close(),
    };
  }

  write(name: string, content: string | Parts): void {
    const stream = this.open(name);
    try {
      for (const part of typeof content === "string" ? [content] : content) stream.write(part);
    } finally {
      stream.close();
    }
  }

  /** Writes a file so that it is either whole or as it was, whenever the process dies. */
  replace(name: string, content: string | Parts): void {
    this.write(`${name}.new`, content);
    this.#guarded(name, (path) => {
      this.#claim(name, path);
      Deno.renameSync(`${path}.new`, path);
    });
  }
}
