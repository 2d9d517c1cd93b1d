/** The server's view of the disk, and its worker. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import type { FileFault } from "../../language/mod.ts";
import { type MeshOutline, PENDING } from "../../language/server/analysis.ts";
import type { Facts, Texts, Workspace } from "../../language/server/workspace.ts";
import { EditorInputs, Kept, stampOf } from "./files.ts";
import type { Job, Reply } from "./worker.ts";

/** A table larger than this is left to the worker. */
const QUICK_BYTES = 1e6;
/** A job that is no longer wanted may go on this many milliseconds, since a new worker must read its mesh again. */
const GRACE = 700;
const MOST_FOLDERS = 2000;
const BEING_READ: FileFault = { code: "file", message: PENDING, cure: "" };

export class DiskWorkspace implements Workspace {
  readonly stamp = stampOf;
  readonly #tables = new Kept<object>(64);
  readonly #outlines = new Kept<MeshOutline>(64);
  #worker: Worker | undefined;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(readonly workerFile: string | URL) {}

  host(texts: Texts): ReturnType<Workspace["host"]> {
    const inputs = new EditorInputs(texts, this.#tables);
    const outlines = this.#outlines;
    const note = (path: string) => inputs.read.add(path) && path;
    return {
      read: inputs.read,
      source: (path, from) => inputs.source(path, from),
      records: (path, from) =>
        parseInt(stampOf(note(inputs.pathOf(path, from)))) > QUICK_BYTES ? BEING_READ : inputs.records(path, from),
      meshDimension(path, from) {
        const found = note(inputs.pathOf(path, from));
        return outlines.get(found) ?? (stampOf(found) === "absent" ? inputs.mesh(path, from) : BEING_READ);
      },
    };
  }

  users(folders: readonly string[]): string[] {
    const [all, found] = [new Set(folders), [] as string[]];
    for (const folder of all) {
      try {
        for (const entry of readdirSync(folder, { withFileTypes: true })) {
          const path = join(folder, entry.name);
          if (entry.isDirectory() && !/^\.|^node_modules$|\.out$/.test(entry.name) && all.size < MOST_FOLDERS) {
            all.add(path);
          } else if (entry.isFile() && /\.dyn$/i.test(entry.name) && /^\s*use\b/m.test(readFileSync(path, "utf8"))) {
            found.push(path);
          }
        }
      } catch {
        // A folder that cannot be read has no models to offer.
      }
    }
    return found;
  }

  facts(path: string, texts: Texts, signal: AbortSignal, onRead: () => void): Promise<Facts | undefined> {
    const result = this.#queue.then(() => signal.aborted ? undefined : this.#run({ path, texts }, signal, onRead));
    this.#queue = result;
    return Promise.race([
      result,
      new Promise<undefined>((done) => signal.addEventListener("abort", () => done(undefined))),
    ]);
  }

  #run(job: Job, signal: AbortSignal, onRead: () => void): Promise<Facts | undefined> {
    const worker = this.#worker ??= new Worker(this.workerFile);
    return new Promise((resolve) => {
      let [isRead, timer] = [false, undefined as ReturnType<typeof setTimeout> | undefined];
      const finish = (facts: Facts | undefined, stop = false) => {
        clearTimeout(timer);
        signal.removeEventListener("abort", giveUp);
        worker.removeAllListeners("message").removeAllListeners("error").on("error", () => {});
        if (stop) [this.#worker] = [undefined, worker.terminate()];
        resolve(facts);
      };
      // Reading is never cut short: the next job would only start it again.
      const giveUp = () =>
        timer ??= signal.aborted && isRead ? setTimeout(() => finish(undefined, true), GRACE) : undefined;
      signal.addEventListener("abort", giveUp);
      worker.on("error", () => finish(undefined, true)).on("message", (reply: Reply) => {
        if (reply.kind === "facts") return finish(reply.facts);
        if (reply.kind === "read") return void ((isRead = true) && giveUp());
        const isNews = JSON.stringify(this.#outlines.get(reply.path)) !== JSON.stringify(reply.outline);
        this.#outlines.set(reply.path, [[reply.path, reply.stamp]], reply.outline);
        if (isNews) onRead();
      });
      worker.postMessage(job);
    });
  }
}
