/** Runs models that a test gives as text. */
import { fileURLToPath } from "node:url";
import { DISK } from "../api/files.ts";
import { load, type LoadOptions, type Ready } from "../api/load.ts";
import { summarise, type Summary } from "../api/summary.ts";
import { type Files, Inputs } from "../compiler/mod.ts";
import { render } from "../language/mod.ts";
import { Run } from "../runtime/mod.ts";
import { assertEquals } from "./assert.ts";

export interface Setup extends Omit<LoadOptions, "inputs"> {
  /** Files beside the model. Any other is read from the disk. */
  readonly files?: Readonly<Record<string, string | Uint8Array>>;
}

export function filesOf(contents: NonNullable<Setup["files"]>): Files {
  const bytesOf = (content: string | Uint8Array) =>
    typeof content === "string" ? new TextEncoder().encode(content) : content;
  return {
    read: (path) => path in contents ? bytesOf(contents[path]!) : DISK.read(path),
    list: () => Object.keys(contents),
  };
}

export function loadText(text: string, setup: Setup = {}): ReturnType<typeof load> {
  return load("model.dyn", { ...setup, inputs: new Inputs(filesOf({ ...setup.files, "model.dyn": text })) });
}

export function readyText(text: string, setup: Setup = {}): Ready {
  const { diagnostics, ready } = loadText(text, setup);
  if (!ready) throw new Error(diagnostics.map(render).join("\n"));
  return ready;
}

export function simulate(text: string, setup: Setup = {}): Summary & { run: Run; ready: Ready } {
  const ready = readyText(text, setup);
  const run = new Run(ready.simulation).finish();
  return { ...summarise(ready, run, 0), run, ready };
}

/** Asserts that a model runs, has `expect` lines, and meets them all. */
export function assertHolds(text: string, setup: Setup = {}): Summary {
  const { run, expectations, ...summary } = simulate(text, setup);
  assertEquals(run.failure, undefined);
  assertEquals(expectations.length > 0, true, "The model expects nothing");
  assertEquals(
    expectations.filter(({ passed }) => !passed).map(({ text, values }) =>
      `${text}: ${values.map(({ value }) => value)}`
    ),
    [],
  );
  return { ...summary, expectations };
}

/** The value of the first `error(…)` in a model's `expect` lines. */
export function errorOf(text: string, setup: Setup = {}): number {
  return Object.values(simulate(text, setup).errors)[0]!;
}

/** A path from the root of the project. */
export function inProject(path: string): string {
  return fileURLToPath(new URL(`../${path}`, import.meta.url));
}

/** Seeded numbers from 0 to 1. */
export function seeded(seed: number): () => number {
  let state = 48271 * (seed + 7919) % 2147483647;
  return () => (state = state * 48271 % 2147483647) / 2147483647;
}

/** Asserts that a model is refused, or warned of, in words that match. */
export function assertTold(text: string, pattern: RegExp, setup: Setup = {}): void {
  const { diagnostics, ready } = loadText(text, setup), run = ready && new Run(ready.simulation).finish();
  const told = [...diagnostics, ...run?.warnings ?? [], ...run?.failure ? [run.failure] : []];
  const texts = told.map(({ severity, code, message, cure }) => `${severity}[${code}] ${message}; ${cure}`);
  assertEquals(texts.some((own) => pattern.test(own)), true, `${pattern} is not among: ${texts.join("\n")}`);
}

/** Asserts that a run gives the same bits on three threads, and when it is taken up again after so many steps. */
export function assertRepeats(text: string, steps: number): void {
  const [whole, shared] = [simulate(text).run, readyText(text)];
  shared.simulation.space.machine.team.threads = 3;
  const first = new Run(shared.simulation);
  while (first.advance() && !(first.recorder.times.length > steps && first.snapshot()));
  shared.simulation.space.machine.team.threads = 1;
  assertEquals([whole.failure, first.recorder.times.length < whole.recorder.times.length], [undefined, true]);
  assertEquals(new Run(readyText(text).simulation, {}, first.snapshot()).finish().histories, whole.histories);
}
