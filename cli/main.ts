/** The `dyn` command. Each command's code is loaded only when it runs. */
import { type Command, CommanderError, InvalidArgumentError, Option, program } from "commander";
import { VERSION } from "../api/version.ts";
import type { Cluster } from "../runtime/parallel/cluster.ts";
import { type Status, warn } from "./terminal.ts";

function atLeast(least: number, whole = true): (text: string) => number {
  return (text) => {
    if (Number(text) >= least && text.trim() !== "" && (!whole || Number.isInteger(Number(text)))) return Number(text);
    throw new InvalidArgumentError(`Give a ${whole ? "whole " : ""}number of at least ${least}.`);
  };
}

function positives(text: string): number[] {
  const values = text.split(",").map(Number);
  if (values.every((value) => value >= 1e-4 && value <= 1e3)) return [...new Set(values)].sort((a, b) => a - b);
  throw new InvalidArgumentError("Give numbers from 0.0001 to 1000, with commas between them.");
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function finish(status: Status): void {
  Deno.exitCode = status;
}

function onModel(name: string, description: string, argument = "<model>"): Command {
  return program.command(name).description(description).argument(argument, "a .dyn file")
    .option("--set <name=value>", "change a param, as in 'c=40 m/s'; may be repeated", collect);
}

function withIntegrator(command: Command): Command {
  return command.option("--integrator <kind>", "use this integrator in place of the model's");
}

function withResults(command: Command, usual = "NAME.out beside the model"): Command {
  return command.option("--out <folder>", `where results go; ${usual} by default`).option(
    "--quiet",
    "print only what goes wrong",
  );
}

/** Parts PETSc's options from ours. Each has one dash and a word, and may have a value after it. */
function parted(args: readonly string[]): Record<"ours" | "petsc", string[]> {
  const isOption = (word = "") => args.includes("--mpi") && /^-[a-z]\w/i.test(word);
  const { ours = [], petsc = [] } = Object.groupBy(
    args,
    (word, i) => isOption(word) || (isOption(args[i - 1]) && !/^--|\.dyn$/i.test(word)) ? "petsc" : "ours",
  );
  return { ours, petsc };
}

const ARGUMENTS = parted(Deno.args);
// A launcher's task grants it to every command.
if (!Deno.args.includes("--mpi")) Deno.permissions.revokeSync({ name: "ffi" });

async function finishOn(mpi: boolean | undefined, work: (cluster?: Cluster) => Promise<Status>): Promise<void> {
  finish(await (mpi ? (await import("./parallel.ts")).onRanks(ARGUMENTS.petsc, work) : work()));
}

const VARY = [
  "--vary <name=a,b>",
  "the values of a param, as in 'c=10 m/s,20 m/s'; repeat it for a grid",
  collect,
] as const;

// Colours would need leave to read the environment.
program.name("dyn").description("Checks, compiles and runs .dyn models of waves, structures and soils.").version(
  VERSION,
)
  .configureOutput({ getOutHasColors: () => false, getErrHasColors: () => false }).exitOverride()
  .addHelpText(
    "after",
    "\nExit status: 0 done, 1 the run or an expect failed, 2 the model, an input or the command line is wrong.",
  );

withResults(withIntegrator(onModel("run", "run a model")))
  .option("--threads <count>", "for a large model; one for each core by default", atLeast(1))
  .option("--resume", "go on from the last checkpoint")
  .option("--checkpoint-every <seconds>", "the time between checkpoints (default: 60)", atLeast(0, false))
  .option("--mpi", "share it among the ranks of mpirun; PETSc's options, such as -pc_type gamg, may follow")
  .action((path, options) =>
    finishOn(options.mpi, async (cluster) => (await import("./run.ts")).run(path, options, cluster))
  );

withIntegrator(onModel("check", "report every error and warning, without running")).option(
  "--json",
  "print them as JSON",
)
  .action(async (path, options) => finish((await import("./run.ts")).check(path, options)));

program.command("verify").description("run models and tally their expect lines").argument(
  "<paths...>",
  "models, or folders of them",
)
  .option("--table <file>", "write each claim, with its source and what was obtained, as Markdown")
  .action(async (paths, options) => finish((await import("./verify.ts")).verify(paths, options)));

withResults(onModel("compare", "run a model under several integrators"))
  .option("--integrators <a,b>", "which ones; by default the five of Soares (2023)").option(...VARY)
  .action(async (path, options) => finish((await import("./studies.ts")).compare(path, options)));

withResults(withIntegrator(onModel("sweep", "run a model over a grid of values"))).requiredOption(...VARY)
  .option("--shard <i/n>", "run only the i-th of n parts, counting from 1")
  .option("--threads <count>", "cases at a time; one for each core by default", atLeast(1))
  .option("--mpi", "deal the cases out among the ranks of mpirun")
  .action((path, options) =>
    finishOn(options.mpi, async (cluster) => (await import("./studies.ts")).sweep(path, options, cluster))
  );

withResults(withIntegrator(onModel("converge", "halve the cells and the step, and estimate the order and the error")))
  .option("--levels <count>", "how many runs", atLeast(3), 3)
  .addOption(new Option("--only <what>", "halve only one of the two").choices(["space", "time"]))
  .action(async (path, options) => finish((await import("./studies.ts")).converge(path, options)));

withResults(program.command("spectrum"), "spectrum.out").description(
  "spectral radius, period error and damping against the step",
)
  .option(
    "--integrators <a,b>",
    "each as a model writes it, as in 'bathe,hht { alpha = -0.2 }'; by default the five of Soares (2023)",
  )
  .option("--steps <a,b>", "values of Δt/T; by default 0.01 to 100", positives)
  .option("--damping-ratio <ratio>", "of the oscillator; 0 by default", atLeast(0, false))
  .option("--omega-b <a,b>", "for material_defined: values of Ω for the top mode of the oscillator's cell", positives)
  .addOption(
    new Option("--figures", "redraw figures 1 to 4 of Soares (2023)").conflicts([
      "integrators",
      "steps",
      "dampingRatio",
      "omegaB",
    ]),
  )
  .action(async (options) => finish((await import("./studies.ts")).spectrum(options)));

program.command("info").description("describe a mesh, a record, a terrain or an image").argument("<file>").option(
  "--json",
  "print it as JSON",
)
  .action(async (path, options) => finish((await import("./inspect.ts")).info(path, options)));

withIntegrator(onModel("explain", "print the compiled plan")).option("--wat", "print the kernels as WebAssembly text")
  .action(async (path, options) => finish(await (await import("./inspect.ts")).explain(path, options)));

withIntegrator(onModel("spec", "write a methods section for a paper", "[model]"))
  .addOption(
    new Option("--format <format>", "markdown by default; listings is the LaTeX style alone").choices([
      "markdown",
      "latex",
      "bibtex",
      "listings",
    ]),
  )
  .option("--latex", "the same as --format latex").option("--out <file>", "write a new file instead of printing")
  .action(async (path, options) => finish((await import("./publish.ts")).spec(path, options)));

program.command("bind").description("write a typed TypeScript module for a model").argument("<model>", "a .dyn file")
  .option("--out <file>", "NAME.ts beside the model by default")
  .action(async (path, options) => finish(await (await import("./publish.ts")).bind(path, options)));

program.command("new").description("print a commented starting model, or write it to a file")
  .argument("[physics]", "any physics, such as solid or heat; wave by default").argument("[file]", "a new .dyn file")
  .action(async (physics, path) => finish((await import("./publish.ts")).create(physics, path)));

program.command("fmt").description("format models in place").argument(
  "[paths...]",
  "models, or folders of them; this folder by default",
)
  .option("--check", "only list those that are not formatted")
  .action(async (paths, options) => finish((await import("./format.ts")).fmt(paths, options)));

program.command("lsp").description("run the language server").option(
  "--stdio",
  "on standard input and output, as it always does",
)
  .action(async () => {
    (await import("../api/editor/serve.ts")).serveOnStdio(new URL("../api/editor/worker.ts", import.meta.url));
    // The server ends the process itself.
    await new Promise(() => {});
  });

try {
  await program.parseAsync(ARGUMENTS.ours, { from: "user" });
} catch (error) {
  const { message, cure, code = "output" } = error as Error & { cure?: string; code?: string };
  if (error instanceof CommanderError) finish(error.exitCode === 0 ? 0 : 2);
  else {
    warn(
      cure
        ? `error[${code}]: ${message}\n  ${cure}`
        : `error[internal]: ${message}\n  this is a fault in dyn: please report it, with the model`,
    );
    finish(cure && code !== "full" ? 2 : 1);
  }
}
// Nothing is left to wait for, and tearing down the runtime takes time.
Deno.exit();
