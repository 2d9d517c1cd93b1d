/** The language server on standard input and output. */
import process from "node:process";
import { createConnection, createProtocolConnection } from "vscode-languageserver";
import { StreamMessageReader, StreamMessageWriter } from "vscode-languageserver/node";
import { serve } from "../../language/server/server.ts";
import { VERSION } from "../version.ts";
import { DiskWorkspace } from "./workspace.ts";

export function serveOnStdio(workerFile: string | URL): void {
  // The library's own watchdog signals the editor's process, which dyn may not do. The end of the input says as much.
  const watchDog = { shutdownReceived: false, initialize() {}, exit: (code: number) => process.exit(code) };
  process.stdin.on("end", () => watchDog.exit(watchDog.shutdownReceived ? 0 : 1));
  const [reader, writer] = [new StreamMessageReader(process.stdin), new StreamMessageWriter(process.stdout)];
  serve(
    createConnection((logger) => createProtocolConnection(reader, writer, logger), watchDog),
    new DiskWorkspace(workerFile),
    VERSION,
  );
}
