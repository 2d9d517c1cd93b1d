/** `--mpi` beside one thread: time, memory, and what those project for a cluster. */
import { DISK } from "../api/files.ts";
import { sourceOf } from "../api/load.ts";
import type { Summary } from "../api/summary.ts";
import { Inputs } from "../compiler/mod.ts";
import { compileShare } from "../compiler/share/mod.ts";
import { check, Report } from "../language/mod.ts";
import { LOCAL_MPI } from "../testing/ranks.ts";
import { DYN, here, inTurns, measure, table } from "./measure.ts";

/** The cells along an edge of `blast`: for five million unknowns, and for the six million of Bergamaschi and others. */
const [LARGE, PROJECTED] = [118, 125];
/** Assumed of a network: seconds for a message, and bytes a second. */
const [LATENCY, BANDWIDTH] = [2e-6, 5e9];
/** In a step of `blast`. A box has this many neighbours at most. */
const [FETCHES, REDUCTIONS, NEIGHBOURS] = [2, 4, 26];

/** With no ranks, a plain run on one thread. Another size than the model's fails its `expect`. */
function blast(folder: string, ranks: number, cells: number, ...more: string[]) {
  const run = [...DYN, "run", here("blast.dyn"), "--set", `n=${cells}`, "--out", "out", "--threads", "1", ...more];
  const launcher = [
    "env",
    ...Object.entries(LOCAL_MPI).map((own) => own.join("=")),
    "mpirun",
    "-q",
    "-n",
    String(ranks),
  ];
  // The peak of a launcher and its children is that of the largest.
  const { seconds, megabytes } = measure(ranks > 0 ? [...launcher, ...run, "--mpi"] : run, folder, [0, 1])!;
  const { steps, timings, unknowns }: Summary = JSON.parse(Deno.readTextFileSync(`${folder}/out/summary.json`));
  Deno.removeSync(`${folder}/out`, { recursive: true });
  if (steps !== 200) throw new Error("A run of blast stopped");
  return { seconds, megabytes, unknowns, step: timings.run! / steps };
}

/** Of a rank that has others on as many sides as any. */
function unknownsOf(ranks: number): { all: number; ghosts: number } {
  const [inputs, report] = [new Inputs(DISK), new Report()];
  const model = check(sourceOf(inputs, here("blast.dyn")), inputs, report, { set: [`n=${PROJECTED}`] });
  const rank = Math.floor(ranks / 8) - +(ranks > 8);
  const { owned } = compileShare(model, inputs, report, { rank, ranks })!.plan.share!.nodes;
  return { all: 3 * owned.length, ghosts: 3 * owned.filter((own) => !own).length };
}

export function ranks(folder: string): void {
  const stepOn = (ranks: number, cells: number) => () => blast(folder, ranks, cells, "--checkpoint-every", "1e6").step;
  const [plain, one, two, tiny] = inTurns(9, [stepOn(0, 60), stepOn(1, 60), stepOn(2, 60), stepOn(2, 6)]) as [
    number,
    number,
    number,
    number,
  ];
  let row = table("blast", "ms a step", "times faster");
  for (const [name, step] of [["one thread", plain], ["one rank", one], ["two ranks", two]] as const) {
    row(name, 1e3 * step, plain / step);
  }

  const [alone, four] = [blast(folder, 0, LARGE), blast(folder, 4, LARGE)];
  row = table(
    `blast, ${alone.unknowns.toLocaleString("en-US")} unknowns`,
    "whole run, s",
    "MB of the largest process",
    "share",
  );
  row("one thread", alone.seconds, alone.megabytes, "");
  row("four ranks", four.seconds, four.megabytes, `${Math.round(100 * four.megabytes / alone.megabytes)} %`);

  const [each, total] = [two / (3 * 61 * 61 * 32), 3 * (PROJECTED + 1) ** 3];
  console.log(
    `\n${(1e9 * each).toPrecision(3)} ns for each unknown of a rank, and ${
      (1e6 * tiny).toPrecision(3)
    } µs for a step with next to none.`,
  );
  row = table("projected ranks", "unknowns of one", "its ghosts", "computing, ms", "messages, ms", "times faster");
  for (const ranks of [8, 64, 512]) {
    const { all, ghosts } = unknownsOf(ranks), computing = each * all + tiny;
    const messages = FETCHES * (Math.min(NEIGHBOURS, ranks - 1) * LATENCY + 8 * ghosts / BANDWIDTH) +
      REDUCTIONS * (Math.log2(ranks) * LATENCY + 32 * ranks / BANDWIDTH);
    const counts = [ranks, all, ghosts].map((own) => own.toLocaleString("en-US"));
    row(...counts, 1e3 * computing, 1e3 * messages, each * total / (computing + messages));
  }
}
