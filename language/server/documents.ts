/** The open documents, each with its analysis, kept up to date and published. */
import { setImmediate } from "node:timers";
import { fileURLToPath, pathToFileURL } from "node:url";
import * as lsp from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { Diagnostic } from "../diagnostics.ts";
import { isFault } from "../host.ts";
import type { Source, Span } from "../source.ts";
import { Analysis, Earlier } from "./analysis.ts";
import type { Facts, Texts, Workspace } from "./workspace.ts";

/** In milliseconds: the pause in typing after which the facts are computed, and how often files are looked at. */
const [PAUSE, POLL] = [250, 1000];

export interface Open {
  readonly document: TextDocument;
  readonly analysis: Analysis;
  /** The stamp of each file that the analysis read. */
  readonly stamps: ReadonlyMap<string, string>;
  readonly stop: AbortController;
  /** Undefined once this analysis is out of date. */
  readonly facts: Promise<Facts | undefined>;
  /** What was last published. */
  diagnostics: readonly Diagnostic[];
}

/** A document that has no file is known by its address. */
export function pathOf(uri: string): string {
  try {
    return fileURLToPath(uri);
  } catch {
    return uri;
  }
}

export class Documents {
  readonly #texts = new lsp.TextDocuments(TextDocument);
  readonly #open = new Map<string, Open>();
  readonly #earlier = new WeakMap<TextDocument, Earlier>();
  readonly #lines = new WeakMap<Source, TextDocument>();

  constructor(readonly connection: lsp.Connection, readonly workspace: Workspace, readonly onFacts: () => void) {
    const changed = ({ document }: { document: TextDocument }) =>
      this.invalidate((open) => open.stamps.has(pathOf(document.uri)), document.uri);
    this.#texts.onDidChangeContent(changed);
    this.#texts.onDidClose((event) => {
      changed(event);
      connection.sendDiagnostics({ uri: event.document.uri, diagnostics: [] });
    });
    this.#texts.listen(connection);
    // Not every editor can watch files for a server.
    setInterval(() => this.lookAtFiles(), POLL);
  }

  get texts(): Texts {
    return new Map(this.#texts.all().map((document) => [pathOf(document.uri), document.getText()]));
  }

  lookAtFiles(): void {
    this.invalidate(({ stamps }) => [...stamps].some(([path, stamp]) => stamp !== this.workspace.stamp(path)));
  }

  /** Analyses some documents anew, once the edits that are already waiting have been applied. */
  invalidate(isStale: (open: Open) => boolean, uri?: string): void {
    for (
      const stale of new Set([
        ...uri ? [uri] : [],
        ...[...this.#open].filter(([, open]) => isStale(open)).map(([key]) => key),
      ])
    ) {
      this.#open.get(stale)?.stop.abort();
      this.#open.delete(stale);
      setImmediate(() => this.guarded(() => this.get(stale)));
    }
  }

  /** A fault in the server is logged, and spares it. */
  guarded<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (error instanceof lsp.ResponseError) throw error;
      this.connection.console.error(`dyn has a fault: ${(error as Error).message}`);
    }
  }

  get(uri: string): Open | undefined {
    const document = this.#texts.get(uri);
    if (!document || this.#open.has(uri)) return this.#open.get(uri);
    const [path, { texts }, stop] = [pathOf(uri), this, new AbortController()];
    const host = this.workspace.host(texts);
    if (!this.#earlier.has(document)) this.#earlier.set(document, new Earlier());
    const analysis = new Analysis({ path, text: document.getText() }, host, this.#earlier.get(document));
    const onRead = () => this.invalidate((other) => other.document === document);
    const facts = new Promise((resolve) => setTimeout(resolve, PAUSE))
      .then(() =>
        analysis.isLibrary || stop.signal.aborted ? undefined : this.workspace.facts(path, texts, stop.signal, onRead)
      );
    const open = {
      document,
      analysis,
      stop,
      facts,
      diagnostics: analysis.diagnostics,
      stamps: new Map([...host.read].map((own) => [own, this.workspace.stamp(own)])),
    };
    this.#open.set(uri, open);
    this.#publish(open);
    facts.then((found) => {
      if (!found || stop.signal.aborted) return;
      const key = (all: readonly Diagnostic[]) => all.map(({ span, message }) => span.start + message).join();
      if (key(found.diagnostics) !== key(open.diagnostics)) {
        this.#publish(Object.assign(open, { diagnostics: found.diagnostics }));
      }
      this.onFacts();
    });
    return open;
  }

  /** The analysis of a model that need not be open. */
  analysisOf(path: string): Analysis | undefined {
    const host = this.workspace.host(this.texts);
    const source = host.source(path, { path, text: "" });
    return isFault(source) ? undefined : new Analysis(source, host);
  }

  rangeOf({ source, start, end }: Span): lsp.Range {
    if (this.#lines.get(source)?.getText() !== source.text) {
      this.#lines.set(source, TextDocument.create("", "dyn", 0, source.text));
    }
    const lines = this.#lines.get(source)!;
    return { start: lines.positionAt(start), end: lines.positionAt(end) };
  }

  /** An open file keeps the editor's own spelling of its address. */
  uriOf(path: string): string {
    return this.#texts.keys().find((uri) => pathOf(uri) === path) ?? pathToFileURL(path).href;
  }

  locationOf(span: Span): lsp.Location {
    return { uri: this.uriOf(span.source.path), range: this.rangeOf(span) };
  }

  /** A fault in a used file is shown at the model's first `use`, with a link to it. */
  protocolOf({ source, statements }: Analysis, { span, severity, code, message, cure }: Diagnostic): lsp.Diagnostic {
    const isOwn = span.source.path === source.path;
    const anchor = isOwn
      ? span
      : statements.find(({ word }) => word.name === "use")?.span ?? { source, start: 0, end: 0 };
    return {
      range: this.rangeOf(anchor),
      severity: severity === "error" ? lsp.DiagnosticSeverity.Error : lsp.DiagnosticSeverity.Warning,
      code,
      source: "dyn",
      message: `${isOwn ? "" : "in a used file: "}${message}\n${cure}`,
      relatedInformation: isOwn ? undefined : [{ location: this.locationOf(span), message }],
    };
  }

  #publish({ document: { uri, version }, analysis, diagnostics }: Open): void {
    this.connection.sendDiagnostics({
      uri,
      version,
      diagnostics: diagnostics.map((own) => this.protocolOf(analysis, own)),
    });
  }
}
