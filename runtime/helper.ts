/** A thread that helps with the kernels of a run. */
import type { Algebra } from "./plan.ts";
import { Board } from "./team.ts";

export interface Invitation {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  readonly board: SharedArrayBuffer;
}

const port = self as unknown as { onmessage(event: MessageEvent<Invitation>): void; close(): void };

port.onmessage = ({ data: { module, memory, board } }) => {
  new Board(new WebAssembly.Instance(module, { dyn: { memory } }).exports as unknown as Algebra, board).help();
  port.close();
};
