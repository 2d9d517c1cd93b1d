/** Takes a model as far as it can go without running: check, compile, and prepare. */
import { compile, type Compiled, Inputs } from "../compiler/mod.ts";
import { namesOf } from "../language/catalog/entry.ts";
import { INTEGRATORS } from "../language/catalog/integrators.ts";
import {
  check,
  type CheckOptions,
  type Diagnostic,
  isFault,
  type Model,
  Report,
  type Source,
  suggest,
} from "../language/mod.ts";
import { MemoryError } from "../runtime/fault.ts";
import { type Fault, type Plan, RunError, Simulation, Space } from "../runtime/mod.ts";
import { DISK } from "./files.ts";
import { coarseMeshes, type Slowest } from "./speeds.ts";

/** What takes the place of the usual steps on one rank of several. */
export interface Sharing {
  readonly compile: typeof compile;
  spaceOf(plan: Plan): Space;
  slowest(): Slowest | undefined;
}

export interface LoadOptions extends CheckOptions {
  readonly sharing?: Sharing;
  /** In place of the disk. */
  readonly inputs?: Inputs;
  /** Changes the checked model before it is compiled. */
  readonly adapt?: (model: Model) => Model;
  /** For the set-up. If the model is ready they stay for its run, which must follow. */
  readonly threads?: number;
}

/** The kernels are bound by memory, which more than eight threads do not make faster. */
export function usualThreads(): number {
  return Math.min(navigator.hardwareConcurrency, 8);
}

/** A model with no errors. */
export interface Ready extends Compiled {
  readonly path: string;
  readonly options: CheckOptions;
  readonly model: Model;
  readonly inputs: Inputs;
  readonly simulation: Simulation;
  /** Warnings. */
  readonly diagnostics: readonly Diagnostic[];
  /** In seconds. */
  readonly timings: Readonly<Record<string, number>>;
}

/** As far as a model came. */
export interface Loaded {
  readonly diagnostics: Diagnostic[];
  readonly model: Model;
  readonly compiled: Compiled | undefined;
  readonly simulation: Simulation | undefined;
  /** Undefined if any diagnostic is an error. */
  readonly ready: Ready | undefined;
}

/** What is wrong with the command line or with a file as a whole, and so has no place in a text. */
export class UsageError extends Error {
  constructor(message: string, readonly cure: string, readonly code = "usage") {
    super(message);
  }
}

export function sourceOf(inputs: Inputs, path: string): Source {
  const source = inputs.source(path);
  if (isFault(source)) throw new UsageError(source.message, source.cure, source.code);
  return source;
}

export function checkIntegrator(word: string): void {
  const words = namesOf(INTEGRATORS);
  if (!words.includes(word)) {
    throw new UsageError(`\`${word}\` is not an integrator`, suggest(word, words), "unknown-word");
  }
}

export function diagnosticOf(
  { sites }: Compiled,
  model: Model,
  { site, severity, code, message, cure }: Fault,
): Diagnostic {
  return { severity, code, message, cure, span: sites[site ?? -1] ?? (model.mesh ?? model.physics!).span };
}

/** Throws a `UsageError` if the model's own file cannot be read. */
export function load(
  path: string,
  options: LoadOptions = {},
): Loaded {
  const [inputs, report, timings] = [options.inputs ?? new Inputs(DISK), new Report(), {} as Record<string, number>];
  const timed = <T>(name: string, work: () => T): T => {
    const [start, result] = [performance.now(), work()];
    timings[name] = (performance.now() - start) / 1000;
    return result;
  };
  const source = sourceOf(inputs, path);
  if (options.integrator !== undefined) checkIntegrator(options.integrator);
  const checked = timed("check", () => check(source, inputs, report, options));
  const model = options.adapt?.(checked) ?? checked;
  const compiled = timed("compile", () => {
    try {
      return (options.sharing?.compile ?? compile)(model, inputs, report);
    } catch (error) {
      // The checker bounds the depth of a formula, but its derivatives are several times as deep.
      if (!(error instanceof RangeError && /call stack/.test(error.message))) throw error;
      const message = "a formula of this model is too deep to be differentiated";
      return report.error("limit", model.physics!.span, message, "simplify the longest, or use `sum` or a table");
    }
  });
  if (!compiled && report.errorCount === 0) throw new Error("The model was refused, but no error was reported");
  let space: Space | undefined, simulation: Simulation | undefined;
  try {
    simulation = compiled && timed("prepare", () => {
      space = options.sharing?.spaceOf(compiled.plan) ?? new Space(compiled.plan);
      space.threads = options.threads ?? 1;
      return new Simulation(compiled.plan, space);
    });
    simulation?.faults.forEach((fault) => report.add(diagnosticOf(compiled!, model, fault)));
    // A load that the step cannot follow is the first thing to mend.
    if (simulation?.faults.every(({ code }) => code !== "coarse-step")) {
      coarseMeshes(model, compiled!, simulation, options.sharing?.slowest).forEach((own) => report.add(own));
    }
  } catch (error) {
    if (!(error instanceof RunError) || (error instanceof MemoryError && options.sharing)) throw error;
    report.add(diagnosticOf(compiled!, model, error));
  } finally {
    if (space && (!simulation || report.errorCount > 0)) space.threads = 1;
  }
  const { diagnostics } = report;
  const settings = { set: options.set ?? [], integrator: options.integrator };
  const ready = simulation && report.errorCount === 0
    ? { ...compiled!, path, options: settings, model, inputs, simulation, diagnostics, timings }
    : undefined;
  return { diagnostics, model, compiled, simulation, ready };
}
