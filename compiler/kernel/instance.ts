/** Runs a module while the model is still being compiled. */
import { MOST_PAGES, PAGE, type Program } from "../../runtime/plan.ts";

export interface Instance {
  readonly kernels: Readonly<Record<string, (...args: number[]) => number>>;
  view(address: number, length: number): Float64Array;
}

export function instantiate({ wasm, size, scratch, segments }: Program): Instance {
  const initial = Math.ceil((size + scratch + 32) / PAGE);
  const memory = new WebAssembly.Memory({ initial, maximum: MOST_PAGES, shared: true });
  for (const { address, data } of segments) {
    new Uint8Array(memory.buffer).set(new Uint8Array(data.buffer, data.byteOffset, data.byteLength), address);
  }
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(wasm), { dyn: { memory, scratch: size } });
  return {
    kernels: exports as unknown as Instance["kernels"],
    view: (address, length) => new Float64Array(memory.buffer, address, length),
  };
}
