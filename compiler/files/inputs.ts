/** The files that a model reads. Each is read once. */
import { basename, dirname, isAbsolute, join } from "node:path";
import { type FileFault, type Host, isFault, nearest, type Source } from "../../language/mod.ts";
import { readAbaqus } from "../mesh/abaqus.ts";
import { readGmsh } from "../mesh/gmsh.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { readRecords, type RecordFile } from "../tables/records.ts";
import { ReadError } from "./fault.ts";
import { type Image, isTiff, readImage } from "./image.ts";
import { readTerrain, type Terrain } from "./terrain.ts";
import { decodeText, utf16Of } from "./text.ts";

/** A file system. `read` throws a `ReadError`. */
export interface Files {
  read(path: string): Uint8Array;
  /** The names in a folder, for spelling hints. */
  list(folder: string): string[];
}

/** The format of a mesh, by its content or else by its name. */
export function meshFormatOf(path: string, bytes: Uint8Array): "gmsh" | "abaqus" | undefined {
  const head = new TextDecoder(utf16Of(bytes) ?? "utf-8").decode(bytes.subarray(0, 65536));
  if (/^[^\S\r\n]*\$MeshFormat/im.test(head)) return "gmsh";
  if (/^[^\S\r\n]*\*\s*(?:node|part|include)\b/im.test(head) || /\.inp$/i.test(path)) return "abaqus";
  return /\.msh$/i.test(path) ? "gmsh" : undefined;
}

export class Inputs implements Host {
  /** Every file that was read, by its path from where the user stands. */
  readonly bytes = new Map<string, Uint8Array>();
  readonly #results = new Map<string, object>();

  constructor(readonly files: Files) {}

  #read(path: string): Uint8Array {
    return this.bytes.get(path) ?? this.bytes.set(path, this.files.read(path)).get(path)!;
  }

  /** Lets go of what has been made of the files. */
  forget(): void {
    this.#results.clear();
  }

  pathOf(written: string, from: Source | undefined): string {
    const portable = written.replaceAll("\\", "/");
    return !from ? written : isAbsolute(portable) ? portable : join(dirname(from.path), portable);
  }

  /** Runs a reader on a file. `from` is the file that names it. */
  open<T extends object>(
    kind: string,
    written: string,
    from: Source | undefined,
    reader: (bytes: Uint8Array, path: string) => T,
  ): T | FileFault {
    const path = this.pathOf(written, from);
    const key = `${kind} ${path}`;
    try {
      if (!this.#results.has(key)) this.#results.set(key, reader(this.#read(path), path));
      return this.#results.get(key) as T;
    } catch (error) {
      if (!(error instanceof ReadError)) throw error;
      const names = error.code === "file" && !this.bytes.has(path) ? this.files.list(dirname(path)) : [];
      const near = names.includes(basename(path)) ? undefined : nearest(basename(path), names);
      const message = `\`${written}\`${error.line === undefined ? " " : `, line ${error.line}: `}${error.message}`;
      return {
        code: error.code,
        message,
        cure: near ? `did you mean \`${written.replace(/[^\\/]*$/, () => near)}\`?` : error.cure,
      };
    }
  }

  source(path: string, from?: Source): Source | FileFault {
    return this.open("source", path, from, (bytes, found) => ({ path: found, text: decodeText(bytes) }));
  }

  records(path: string, from?: Source): RecordFile | FileFault {
    return this.open("records", path, from, (bytes) => readRecords(decodeText(bytes)));
  }

  terrain(path: string, from?: Source): Terrain | FileFault {
    return this.open("terrain", path, from, (bytes) => {
      if (!isTiff(bytes)) return readTerrain(decodeText(bytes));
      throw new ReadError(undefined, "is a TIFF image", "convert it with `gdal_translate -of AAIGrid`");
    });
  }

  image(path: string, from?: Source): Image | FileFault {
    return this.open("image", path, from, readImage);
  }

  mesh(path: string, from?: Source): Mesh | FileFault {
    return this.open("mesh", path, from, (bytes, found) => {
      const format = meshFormatOf(found, bytes);
      if (!format) {
        throw new ReadError(undefined, "is neither a Gmsh nor an Abaqus mesh", "export it as `.msh` or `.inp`");
      }
      const include = (name: string) => {
        const other = this.source(name, { path: found, text: "" });
        if (isFault(other)) {
          throw new ReadError(
            undefined,
            `includes a file that cannot be read: ${other.message}`,
            other.cure,
            other.code,
          );
        }
        return other.text;
      };
      const mesh = format === "gmsh" ? readGmsh(bytes) : readAbaqus(decodeText(bytes), include);
      if (mesh.dimension === 0) {
        throw new ReadError(
          undefined,
          "holds no cells",
          "it may be cut short; or mesh the geometry before you export it",
        );
      }
      return mesh;
    });
  }

  meshDimension(path: string, from: Source): Mesh | FileFault {
    return this.mesh(path, from);
  }
}
