/** The bundled language server. */
import "./polyfills.ts";
import { dirname, join } from "node:path";
import process from "node:process";
import { serveOnStdio } from "../api/editor/serve.ts";

serveOnStdio(join(dirname(process.argv[1]!), "worker.js"));
