/** A checked text, as the editor's features see it. They speak in offsets; only `server.ts` knows lines and files. */
import { inspect } from "../check/check.ts";
import { Memory } from "../check/memory.ts";
import type { Names } from "../check/names.ts";
import { type Diagnostic, Report } from "../diagnostics.ts";
import type { Host } from "../host.ts";
import type { Model } from "../model.ts";
import type { Source, Span } from "../source.ts";
import { Reparser } from "../syntax/reparse.ts";
import type { Statement } from "../syntax/tree.ts";
import { type Mention, mentionsIn } from "./mentions.ts";

/** The names that a mesh file gives. */
export interface MeshOutline {
  readonly dimension: number;
  readonly sides: readonly string[];
  readonly groups: readonly string[];
}

/** The message of a file that is still being read. It is no fault, and is not shown. */
export const PENDING = "is being read";

export interface EditorHost extends Host {
  meshDimension(path: string, from: Source): MeshOutline | ReturnType<Host["meshDimension"]>;
}

/** What is kept from one version of a text to the next. An analysis that is given it ends the one before. */
export class Earlier {
  readonly reparser = new Reparser();
  readonly memory = new Memory();
}

export class Analysis {
  readonly source: Source;
  readonly model: Model;
  readonly names: Names;
  /** Those of the file, and then the names and materials of the files that it uses. */
  readonly statements: readonly Statement[];
  readonly diagnostics: readonly Diagnostic[];
  /** It has only names and materials, for other files to use. */
  readonly isLibrary: boolean;
  mesh: MeshOutline | undefined;
  #mentions: Mention[] | undefined;

  constructor(given: Source, host: EditorHost, { reparser, memory }: Partial<Earlier> = {}) {
    const [source, report] = [this.source = reparser?.update(given) ?? given, new Report()];
    const meshDimension = (path: string, from: Source) => {
      const found = host.meshDimension(path, from);
      if ("sides" in found) this.mesh = found;
      return found;
    };
    const checked = inspect(
      source,
      { source: host.source.bind(host), records: host.records.bind(host), meshDimension },
      report,
      { library: true, reparser, memory },
    );
    [this.model, this.names, this.statements, this.isLibrary] = [
      checked.model,
      checked.names,
      checked.statements.written,
      checked.statements.isLibrary,
    ];
    this.diagnostics = report.diagnostics.filter(({ message }) => !message.endsWith(PENDING));
  }

  get mentions(): readonly Mention[] {
    return this.#mentions ??= mentionsIn(this.statements);
  }

  holds({ source, start, end }: Span, offset: number): boolean {
    return source === this.source && start <= offset && offset <= end;
  }

  /** Between two words, the later. */
  mentionAt(offset: number): Mention | undefined {
    const touched = this.mentions.filter(({ span }) => this.holds(span, offset));
    return touched.find(({ span }) => offset < span.end) ?? touched[0];
  }

  defined(role: Mention["role"]): Mention[] {
    return this.mentions.filter((mention) => mention.role === role && mention.defines);
  }
}
