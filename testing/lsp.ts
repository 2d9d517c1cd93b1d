/** A client for the language server, over its real protocol. */
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { pathToFileURL } from "node:url";
import {
  createMessageConnection,
  type Diagnostic,
  type MessageConnection,
  type Position,
  StreamMessageReader,
  StreamMessageWriter,
} from "vscode-languageserver/node";
import { DYN } from "./outside.ts";

export function positionOf(text: string, offset: number): Position {
  const lines = text.slice(0, offset).split("\n");
  return { line: lines.length - 1, character: lines.at(-1)!.length };
}

export class Client {
  readonly child: ChildProcessWithoutNullStreams;
  readonly exited: Promise<unknown>;
  readonly connection: MessageConnection;
  /** What the server has logged, which it does only for its own faults. */
  readonly logs: string[] = [];
  readonly #published = new Map<string, { version?: number; diagnostics: Diagnostic[] }>();
  readonly #open = new Map<string, { text: string; version: number }>();
  #wake = () => {};

  /** `dyn` is the command, if not that of this checkout. */
  constructor(readonly folder: string, dyn: readonly string[] = [Deno.execPath(), ...DYN]) {
    this.child = spawn(dyn[0]!, [...dyn.slice(1), "lsp", "--stdio"]);
    this.exited = new Promise((resolve) => this.child.on("close", resolve));
    this.connection = createMessageConnection(
      new StreamMessageReader(this.child.stdout),
      new StreamMessageWriter(this.child.stdin),
    );
    this.child.stderr.on("data", (data) => this.logs.push(String(data)));
    this.connection.onNotification("window/logMessage", ({ message }) => void this.logs.push(message));
    this.connection.onNotification("textDocument/publishDiagnostics", ({ uri, ...rest }) => {
      this.#published.set(uri, rest);
      this.#wake();
    });
    this.connection.listen();
  }

  async start(): Promise<this> {
    await this.connection.sendRequest("initialize", {
      processId: Deno.pid,
      rootUri: pathToFileURL(this.folder).href,
      capabilities: {},
    });
    await this.connection.sendNotification("initialized", {});
    return this;
  }

  /** Returns the exit status. */
  async stop(): Promise<unknown> {
    await this.connection.sendRequest("shutdown");
    await this.connection.sendNotification("exit");
    return await this.exited;
  }

  uri(name: string): string {
    return pathToFileURL(`${this.folder}/${name}`).href;
  }

  async open(name: string, text = Deno.readTextFileSync(`${this.folder}/${name}`)): Promise<void> {
    this.#open.set(name, { text, version: 1 });
    await this.connection.sendNotification("textDocument/didOpen", {
      textDocument: { uri: this.uri(name), languageId: "dyn", version: 1, text },
    });
  }

  /** Replaces the first `old` by an incremental edit. */
  async edit(name: string, old: string, text: string): Promise<void> {
    const own = this.#open.get(name)!;
    const range = {
      start: positionOf(own.text, own.text.indexOf(old)),
      end: positionOf(own.text, own.text.indexOf(old) + old.length),
    };
    own.text = own.text.replace(old, () => text);
    await this.connection.sendNotification("textDocument/didChange", {
      textDocument: { uri: this.uri(name), version: ++own.version },
      contentChanges: [{ range, text }],
    });
  }

  /** Waits for diagnostics of the present text that have these codes. */
  async diagnostics(name: string, ...codes: string[]): Promise<Diagnostic[]> {
    for (const deadline = Date.now() + 60_000;;) {
      const { version, diagnostics = [] } = this.#published.get(this.uri(name)) ?? {};
      if (version === this.#open.get(name)!.version && String(diagnostics.map(({ code }) => code)) === String(codes)) {
        return diagnostics;
      }
      if (Date.now() > deadline) {
        throw new Error(`Expected ${codes}, but have ${JSON.stringify(diagnostics)} and ${this.logs}`);
      }
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, 1000);
        this.#wake = () => resolve(clearTimeout(timer));
      });
    }
  }

  /** The parameters of a request at the `|` in a piece of the text. */
  at(name: string, piece = "|"): object {
    const { text } = this.#open.get(name)!;
    const position = positionOf(text, text.indexOf(piece.replace("|", "")) + piece.indexOf("|"));
    return {
      textDocument: { uri: this.uri(name) },
      position,
      range: { start: position, end: piece === "|" ? positionOf(text, text.length) : position },
    };
  }

  ask(method: string, name: string, piece?: string, more: object = {}): Promise<unknown> {
    return this.connection.sendRequest(`textDocument/${method}`, { ...this.at(name, piece), ...more });
  }
}
