/**
 * A folder of results. It keeps a list of what it has written, and removes nothing else. The folder and its list may
 * have come from a stranger, so no link in it is written through.
 */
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

function entryAt(path: string): Deno.FileInfo | undefined {
  try {
    return Deno.lstatSync(path);
  } catch {
    return undefined;
  }
}

function exists(path: string): boolean {
  return entryAt(path) !== undefined;
}

/** Throws if a folder that the user has not named is a link. */
export function refuseLink(folder: string): void {
  if (!entryAt(folder)?.isSymlink) return;
  throw new OutputError(
    `\`${folder}\` is a link, which could lead the results anywhere`,
    "remove the link, or name a folder with `--out`",
  );
}

/** A new file in the place of any other, which might be a pipe, or a link of either kind. */
function create(path: string): Deno.FsFile {
  if (exists(path)) Deno.removeSync(path);
  return Deno.openSync(path, { write: true, createNew: true });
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
    if (name.includes("/")) refuseLink(join(folder, dirname(name)));
    using file = create(join(folder, name));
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
      const listed = entryAt(join(path, LIST))?.isFile ? Deno.readTextFileSync(join(path, LIST)).split("\n") : [];
      for (const name of listed) if (/^(?:[\w-]+\/)?[\w-][\w.-]*$/.test(name)) this.#written.add(name);
    });
  }

  #guarded<T>(name: string, work: (path: string) => T): T {
    const path = join(this.path, name);
    try {
      if (name.includes("/")) refuseLink(dirname(path));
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
    const list = entryAt(join(this.path, LIST));
    if (list && (!list.isFile || (list.nlink ?? 1) > 1)) this.#writeList();
    Deno.writeTextFileSync(join(this.path, LIST), `${name}\n`, { append: true });
    this.#written.add(name);
  }

  #writeList(): void {
    this.#guarded(LIST, (path) => {
      writeClaimed(this.path, `${LIST}.new`, [[...this.#written].map((name) => `${name}\n`).join("")]);
      Deno.renameSync(`${path}.new`, path);
    });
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
    this.#writeList();
  }

  read(name: string): Uint8Array | undefined {
    if (!exists(join(this.path, name))) return undefined;
    // A device or a pipe might never end, and counts as empty.
    return this.#guarded(name, (path) => Deno.statSync(path).isFile ? Deno.readFileSync(path) : new Uint8Array());
  }

  open(name: string): Stream {
    const file = this.#guarded(name, (path) => {
      this.#claim(name, path);
      return create(path);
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
