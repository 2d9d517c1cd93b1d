/** Gives back to the system the arrays of the whole that a rank has held for a while. */

const WORTH_COLLECTING = 2 ** 23;

/** The GNU allocator keeps what is freed, where Wasm's memory cannot use it. */
function trim(): void {
  try {
    const libc = Deno.dlopen("libc.so.6", { malloc_trim: { parameters: ["usize"], result: "i32" } });
    libc.symbols.malloc_trim(0n);
    libc.close();
  } catch {
    // Another C library has another allocator.
  }
}

/** Wasm's memory does not count towards a collection, so none might come. */
export function collectAfter(bytes: number): void {
  if (bytes < WORTH_COLLECTING) return;
  // The second waits until the first has freed its arrays.
  for (let pass = 0; pass < 2; pass++) (globalThis as { gc?: () => void }).gc?.();
  trim();
}
