/** The bundled server's worker. */
import "./polyfills.ts";
import "../api/editor/worker.ts";
