/** Reads meshes and compiles models for the editor, on a thread of its own. */
import { parentPort } from "node:worker_threads";
import { bodyOf } from "../../compiler/mesh/mesh.ts";
import { isFault } from "../../language/mod.ts";
import type { MeshOutline } from "../../language/server/analysis.ts";
import type { Facts, Texts } from "../../language/server/workspace.ts";
import { load } from "../load.ts";
import { EditorInputs, Kept, stampOf } from "./files.ts";
import { hintsOf } from "./hints.ts";

export interface Job {
  readonly path: string;
  readonly texts: Texts;
}

/** A job gives the outline of its mesh file if it has one; then that it is past reading; and last its facts. */
export type Reply =
  | { readonly kind: "mesh"; readonly path: string; readonly stamp: string; readonly outline: MeshOutline }
  | { readonly kind: "read" }
  | { readonly kind: "facts"; readonly facts: Facts | undefined };

const kept = new Kept<object>(8);
const reply = (message: Reply) => parentPort!.postMessage(message);

parentPort!.on("message", ({ path, texts }: Job) => {
  const inputs = new EditorInputs(texts, kept);
  inputs.meshDimension = (written, from) => {
    const found = inputs.pathOf(written, from);
    const [stamp, mesh] = [stampOf(found), inputs.mesh(written, from)];
    if (isFault(mesh)) return mesh;
    const { length } = bodyOf(mesh);
    const { groups = [], sides = [] } = Object.groupBy(
      mesh.groups,
      ({ cells }) => cells?.some((own, b) => b < length && own.length > 0) ? "groups" : "sides",
    );
    reply({
      kind: "mesh",
      path: found,
      stamp,
      outline: {
        dimension: mesh.dimension,
        sides: sides.map(({ name }) => name),
        groups: groups.map(({ name }) => name),
      },
    });
    return mesh;
  };
  try {
    const loaded = load(path, { inputs, adapt: (model) => (reply({ kind: "read" }), model) });
    reply({ kind: "facts", facts: { diagnostics: loaded.diagnostics, hints: hintsOf(loaded) } });
  } catch {
    // `dyn check` shows what went wrong; the editor keeps the checker's diagnostics.
    reply({ kind: "facts", facts: undefined });
  }
});
