/** A thread that helps with the kernels of a run. */
import { Board, type Kernel } from "./board.ts";

export interface Invitation {
  readonly module: WebAssembly.Module;
  readonly imports: { readonly memory: WebAssembly.Memory; readonly scratch: number };
  readonly board: SharedArrayBuffer;
  readonly thread: number;
  readonly threads: number;
}

const port = self as unknown as { onmessage(event: MessageEvent<Invitation>): void; close(): void };

port.onmessage = ({ data: { module, imports, board, thread, threads } }) => {
  const { exports } = new WebAssembly.Instance(module, { dyn: imports });
  new Board(Object.values(exports) as Kernel[], imports.memory, board).help(thread, threads);
  port.close();
};
