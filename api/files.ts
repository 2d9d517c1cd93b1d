/** The file system, as the compiler sees it. Node's interface also serves the editor extension, which runs without Deno. */
import { readdirSync, readFileSync, statSync } from "node:fs";
import { type Files, ReadError } from "../compiler/mod.ts";

const MOST_BYTES = 500e6;

function read(path: string): Uint8Array {
  const refuse = (message: string, cure: string) => new ReadError(undefined, message, cure, "file");
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw refuse(stats.isDirectory() ? "is a folder" : "is not a plain file", "name a file");
    if (stats.size > MOST_BYTES) {
      throw new ReadError(undefined, `is larger than ${MOST_BYTES / 1e6} MB`, "use a smaller file", "limit");
    }
    return readFileSync(path);
  } catch (error) {
    if (error instanceof ReadError) throw error;
    if ((error as { code?: string }).code === "ENOENT") {
      throw refuse("does not exist", "check the path; one in a model is relative to that model");
    }
    throw refuse(
      `cannot be read: ${(error as Error).message.replace(/^E\w+: | \(os error.*|,.*/gs, "").toLowerCase()}`,
      "check the path and the file's permissions",
    );
  }
}

function list(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

export const DISK: Files = { read, list };
