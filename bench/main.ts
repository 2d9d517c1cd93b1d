/** `deno task bench [NAME…]`. Each workload runs in turn with its peer, where that is installed. It needs GNU time. */
import { fileURLToPath } from "node:url";
import { editorLatency } from "./editor.ts";
import { type Measure, measure, median } from "./measure.ts";

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));
const DYN = [
  Deno.execPath(),
  "run",
  "--quiet",
  "--config",
  here("../deno.json"),
  "--allow-read",
  "--allow-write",
  "--ignore-env",
  "--v8-flags=--no-liftoff",
  here("../cli/main.ts"),
];
const folder = Deno.makeTempDirSync();
const summary = () => JSON.parse(Deno.readTextFileSync(`${folder}/out/summary.json`));

interface Workload {
  readonly runs: number;
  /** Makes its input; false if it cannot. */
  prepare?(): boolean;
  readonly ours: readonly string[];
  readonly peer?: { readonly name: string; readonly command: readonly string[]; readonly answer: RegExp };
  /** A remark on each run of ours. */
  remark(output: string): string;
}

const run = (model: string, ...more: string[]) => [...DYN, "run", here(model), "--out", "out", "--quiet", ...more];
const report = () => `report ${summary().timings.report.toFixed(3)} s`;

function reading(format: readonly string[]): Workload {
  return {
    runs: 3,
    prepare: () => Boolean(measure(["gmsh", "-2", here("sheet.geo"), "-o", "sheet.msh", "-format", ...format], folder)),
    ours: [...DYN, "info", "sheet.msh"],
    peer: {
      name: "meshio",
      command: ["/usr/bin/python3", "-c", "import meshio; print(meshio.read('sheet.msh'))"],
      answer: /triangle: 1002528/,
    },
    remark: (output) => output.match(/\d+ tri3/)![0],
  };
}

/** Beside DOLFINx on two ranks, with the solver that is its fastest here. `peak` starts the answer that both must give. */
function againstDolfinx(name: string, peak: string, ...more: string[]): Workload {
  const ranks = [
    "mpirun",
    "--allow-run-as-root",
    "--oversubscribe",
    "--mca",
    "btl",
    "self,vader",
    "-x",
    "OPENBLAS_NUM_THREADS=1",
    "-n",
    "2",
  ];
  const command = [...ranks, "/usr/bin/python3", here("dolfinx_peer.py"), name, "cg", "basin.msh"];
  return {
    runs: 3,
    ours: run(`${name}.dyn`, ...more),
    peer: { name: "DOLFINx", command, answer: new RegExp(`"peak": ${peak}`) },
    remark: () => `by ${summary().solver ?? "no solver"}`,
  };
}

// A model that misses its `expect` lines exits with 1, and so stops the benchmark.
const WORKLOADS: Readonly<Record<string, Workload>> = {
  "example-rod": { runs: 7, ours: run("../examples/rod.dyn"), remark: report },
  "rod": {
    runs: 7,
    ours: run("rod.dyn"),
    peer: { name: "FreeFEM", command: ["FreeFem++-nw", "-v", "0", here("rod.edp")], answer: /0\.763217[89]/ },
    remark: report,
  },
  "sheet": againstDolfinx("sheet", "0.637398"),
  "soil": againstDolfinx("soil", "0.0113089"),
  "basin": {
    ...againstDolfinx("basin", "0.01130918", "--set", `file="${folder}/basin.msh"`),
    prepare: () =>
      Boolean(measure(["gmsh", "-2", "-format", "msh41", "-bin", here("basin.geo"), "-o", "basin.msh"], folder)),
  },
  "block": againstDolfinx("block", "0.01361262"),
  "blast": againstDolfinx("blast", "0.01236462"),
  "million": {
    runs: 1,
    ours: run("million.dyn"),
    remark: () => `${summary().unknowns} unknowns, ${summary().steps} steps by ${summary().solver}`,
  },
  "frames-20": { runs: 1, ours: run("frames.dyn", "--set", "frames=20"), remark: report },
  "frames-2000": { runs: 1, ours: run("frames.dyn", "--set", "frames=2000"), remark: report },
  "read-text": reading(["msh41"]),
  "read-binary": reading(["msh41", "-bin"]),
  "read-2.2": reading(["msh22"]),
};

function cells(all: readonly (Measure | undefined)[]): string[] {
  return all[0]
    ? [median(all.map((own) => own!.seconds)).toFixed(2), median(all.map((own) => own!.megabytes)).toFixed(0)]
    : ["", ""];
}

try {
  console.log("| workload | s | MB | peer | s | MB | remark |\n| --- | --- | --- | --- | --- | --- | --- |");
  for (const [name, { runs, prepare, ours, peer, remark }] of Object.entries(WORKLOADS)) {
    if (Deno.args.length > 0 && !Deno.args.includes(name)) continue;
    if (prepare?.() === false) {
      console.log(`| ${name} | | | | | | skipped: needs Gmsh |`);
      continue;
    }
    const turns = Array.from({ length: runs }, () => [measure(ours, folder), peer && measure(peer.command, folder)]);
    const [mine, theirs] = [0, 1].map((side) => turns.map((turn) => turn[side]));
    if (theirs![0] && !peer!.answer.test(theirs![0].output)) {
      throw new Error(`${peer!.name} gave another answer: ${theirs![0].output}`);
    }
    console.log(
      `| ${
        [
          name,
          ...cells(mine!),
          peer ? peer.name + (theirs![0] ? "" : " (absent)") : "",
          ...cells(theirs!),
          remark(mine![0]!.output),
        ].join(" | ")
      } |`,
    );
  }
  if (Deno.args.length === 0 || Deno.args.includes("editor")) {
    console.log(`\n${await editorLatency(folder, Boolean(reading(["msh41"]).prepare!()))}`);
  }
} finally {
  Deno.removeSync(folder, { recursive: true });
}
