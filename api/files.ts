/** The file system, as the compiler sees it. */
import { type Files, ReadError } from "../compiler/mod.ts";

const MOST_BYTES = 500e6;

function read(path: string): Uint8Array {
  const refuse = (message: string, cure: string) => new ReadError(undefined, message, cure, "file");
  try {
    const { isFile, isDirectory, size } = Deno.statSync(path);
    if (!isFile) throw refuse(isDirectory ? "is a folder" : "is not a plain file", "name a file");
    if (size > MOST_BYTES) {
      throw new ReadError(undefined, `is larger than ${MOST_BYTES / 1e6} MB`, "use a smaller file", "limit");
    }
    return Deno.readFileSync(path);
  } catch (error) {
    if (error instanceof ReadError) throw error;
    if (error instanceof Deno.errors.NotFound) {
      throw refuse("does not exist", "check the path; one in a model is relative to that model");
    }
    throw refuse(
      `cannot be read: ${(error as Error).message.replace(/ \(os error.*/s, "").toLowerCase()}`,
      "check the path and the file's permissions",
    );
  }
}

function list(folder: string): string[] {
  try {
    return [...Deno.readDirSync(folder)].map((entry) => entry.name);
  } catch {
    return [];
  }
}

export const DISK: Files = { read, list };
