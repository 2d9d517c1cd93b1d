/** Runs a model to its end, with pauses in which progress is told and a signal can be heard. */
import { Run } from "../runtime/mod.ts";
import { type Ready, usualThreads } from "./load.ts";
import type { Files } from "./results.ts";
import { summarise, type Summary } from "./summary.ts";

export interface Progress {
  /** The index of the stage, and how many there are. */
  readonly stage: number;
  readonly stages: number;
  /** Steps, increments or modes of this stage. */
  readonly done: number;
  readonly total: number;
  /** The time on the model's clock. */
  readonly time: number;
}

export interface ExecuteOptions {
  /** The folder for the results. Without one, nothing is written. */
  readonly out?: string;
  /** Goes on from the checkpoint in `out`, if there is one. */
  readonly resume?: boolean;
  /** Seconds between checkpoints; 60 by default. */
  readonly checkpointEvery?: number;
  /** One for each core by default, up to eight. The results do not depend on it. */
  readonly threads?: number;
  /** Stops the run at its next pause, after a checkpoint. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
  /** Seconds between pauses; 0.05 by default. */
  readonly progressEvery?: number;
}

/** Runs without pauses or files, on the threads that the model was loaded with. */
export function finish({ simulation }: Ready): Run {
  try {
    return new Run(simulation).finish();
  } finally {
    simulation.space.threads = 1;
  }
}

/** A job is more often ended from outside, so its first checkpoint comes after this share of the usual time. */
const FIRST_SHARE = 1 / 30;

export async function execute(
  ready: Ready,
  options: ExecuteOptions = {},
  open?: (out: string, resume: boolean) => Files,
): Promise<{ run: Run; summary: Summary; resumed: boolean }> {
  const { out, resume = false, checkpointEvery = 60, progressEvery = 0.05, signal, onProgress } = options;
  let files: Files | undefined;
  try {
    if (out !== undefined) {
      files = open?.(out, resume) ?? new (await import("./results.ts")).ResultFiles(ready, out, resume);
    }
    ready.simulation.space.threads = options.threads ?? usualThreads();
    const { schedule, space: { peers }, plan: { share } } = ready.simulation;
    const start = performance.now();
    const run = new Run(ready.simulation, files, files?.checkpoint);
    const tell = () => {
      const stage = run.stages.length - 1;
      onProgress?.({
        stage,
        stages: schedule.length,
        done: run.stages[stage]!.steps,
        total: schedule[stage]!.steps,
        time: run.recorder.times.at(-1) ?? 0,
      });
    };
    let [paused, due, interrupted] = [-Infinity, start + 1000 * checkpointEvery * (share ? FIRST_SHARE : 1), false];
    while (!interrupted && run.advance()) {
      // The ranks' clocks differ, and whichever is first decides.
      const now = performance.now(), urge = peers.most(now >= due ? 2 : +(now - paused >= 1000 * progressEvery));
      if (urge === 2 && files?.saveCheckpoint(run)) due = performance.now() + 1000 * checkpointEvery;
      if (urge === 0 || (urge === 2 && !peers.any(now - paused >= 1000 * progressEvery))) continue;
      files?.flush();
      tell();
      if (signal) await new Promise((resolve) => setTimeout(resolve));
      interrupted = peers.any(signal?.aborted ?? false);
      if (interrupted) files?.saveCheckpoint(run);
      paused = performance.now();
    }
    if (!interrupted && !run.failure) tell();
    const summary = summarise(ready, run, (performance.now() - start) / 1000, interrupted);
    files?.finish(run, summary);
    return { run, summary, resumed: files?.checkpoint !== undefined };
  } finally {
    ready.simulation.space.threads = 1;
    files?.close();
  }
}
