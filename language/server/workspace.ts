/** What the server needs from outside the language: files, and the facts that only a compiled model has. */
import type { Diagnostic } from "../diagnostics.ts";
import type { EditorHost } from "./analysis.ts";

/** The texts that are open in the editor, by path. They count in place of the files. */
export type Texts = ReadonlyMap<string, string>;

export interface Facts {
  /** All of them, the checker's too. */
  readonly diagnostics: readonly Diagnostic[];
  readonly hints: readonly { readonly offset: number; readonly label: string }[];
}

export interface Workspace {
  /** It answers at once: a mesh or a large table that has not been read yet is `PENDING`. `read` lists what it was asked for. */
  host(texts: Texts): EditorHost & { readonly read: ReadonlySet<string> };
  /** Changes whenever a file does. */
  stamp(path: string): string;
  /** The models in some folders that `use` another file. */
  users(folders: readonly string[]): string[];
  /** Works off the typing path. `onRead` is called when the host has learnt of a mesh. Undefined if aborted. */
  facts(path: string, texts: Texts, signal: AbortSignal, onRead: () => void): Promise<Facts | undefined>;
}
