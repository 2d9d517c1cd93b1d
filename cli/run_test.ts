import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertGreater,
  assertLess,
  assertMatch,
  assertStringIncludes,
} from "@std/assert";
import { inProject } from "../testing/models.ts";
import { command, DYN, dyn, inFolder } from "../testing/outside.ts";

const BAR = `param c = 1 m/s
physics wave
mesh line { size = 1 m, cells = 50 }
material a { density = 1 kg/m^3, speed = c }
fix u on right
load traction = 1 Pa * half_sine(t, 0.4 s) on left
time { step = 0.02 s, until = 1 s }
probe mid = u at 0.5 m as mm
save u every 0.5 s
expect peak(mid) == 0.8 m / pi within 1 %
`;
const text = (folder, name) => Deno.readTextFileSync(`${folder}/${name}`);
const names = (folder) => [...Deno.readDirSync(folder)].map(({ name }) => name).sort();

Deno.test("the task runs a model from where the user stands, and writes its results beside it", () =>
  inFolder({ "bar.dyn": BAR }, (folder) => {
    const { code, stdout } = new Deno.Command(Deno.execPath(), {
      args: ["task", "--config", inProject("deno.json"), "run", "bar.dyn"],
      cwd: folder,
      env: { INIT_CWD: folder },
    }).outputSync();
    assertEquals(code, 0);
    assertMatch(new TextDecoder().decode(stdout), /mid +254\.\d+ mm/);
    assertEquals(names(`${folder}/bar.out`), [
      ".written",
      "fields",
      "fields.pvd",
      "probes.csv",
      "report.html",
      "summary.json",
    ]);
    const rows = text(folder, "bar.out/probes.csv").trim().split("\n");
    assertEquals([rows.length, rows[0], rows[1], rows[4].split(",")[0]], [52, "t [s],mid [mm]", "0,0", "0.06"]);
    const { unknowns, steps, step, integrator, expectations, hashes } = JSON.parse(
      text(folder, "bar.out/summary.json"),
    );
    assertEquals([unknowns, steps, step, integrator, expectations[0].passed, hashes.model.length], [
      51,
      50,
      0.02,
      "material_defined",
      true,
      64,
    ]);
  }));

Deno.test("six faults are reported in one pass, each with its place, and earlier results stay", () =>
  inFolder({ "bar.dyn": BAR }, (folder) => {
    dyn(folder, "run", "bar.dyn");
    const before = text(folder, "bar.out/summary.json");
    const faults =
      'load force = 1 kPa on left\nsolvr cg\nregion a { ρ_b0 = 1.2 }\nregion b where x > 5 m\nlet f = table("none.csv")\nprobe far = u at 2 m\n';
    Deno.writeTextFileSync(`${folder}/bar.dyn`, BAR + faults);
    const { code, err } = dyn(folder, "run", "bar.dyn");
    const found = [...err.matchAll(/^error\[(.*)\].*\n +--> bar.dyn:(\d+:\d+)/gm)].map((match) =>
      match.slice(1).join(" ")
    );
    assertEquals([code, found], [2, [
      "dimension 11:14",
      "unknown-word 12:1",
      "range 13:19",
      "empty 14:8",
      "file 15:15",
      "outside 16:15",
    ]]);
    assertEquals([text(folder, "bar.out/summary.json"), /^\s+at /m.test(err)], [before, false]);
    assertEquals(JSON.parse(dyn(folder, "check", "bar.dyn", "--json").out).map(({ line }) => line), [
      11,
      12,
      13,
      14,
      15,
      16,
    ]);
  }));

Deno.test("a run that blows up stops at once, names the time and the place, and keeps its history", () =>
  inFolder({ "bar.dyn": `${BAR}load force = 1 N / (t / 0.5 s - 1) at 0.2 m` }, (folder) => {
    const { code, err } = dyn(folder, "run", "bar.dyn");
    assertEquals(code, 1);
    assertStringIncludes(err, "blew up at t = 0.5 s, in `u` at 0.2 m\n   --> bar.dyn:11:1");
    assertMatch(text(folder, "bar.out/probes.csv"), /\n0\.48,[-\d.e]+\n$/);
  }));

Deno.test("the exit status tells a failed claim from a wrong command line", () =>
  inFolder({ "bar.dyn": BAR }, (folder) => {
    const cases = [
      ["--help"],
      ["--version"],
      ["explain", "bar.dyn", "--wat"],
      ["run", "bar.dyn", "--set", "c=2 m/s"],
      ["run"],
      ["rnu"],
      ["run", "no.dyn"],
      ["run", "bar.dyn", "--integrator", "bath"],
    ];
    assertEquals(cases.map((args) => dyn(folder, ...args).code), [0, 0, 0, 1, 2, 2, 2, 2]);
    assertMatch(dyn(folder, "explain", "bar.dyn").out, /line2 +50 +1 +2\n/);
    assertMatch(dyn(folder, "verify", ".").out, /\n1 passed, 0 failed\n$/);
  }));

Deno.test("a new run removes only what an earlier one wrote", () =>
  inFolder({ "bar.dyn": BAR, "probes.csv": "mine", "notes.txt": "mine" }, (folder) => {
    dyn(folder, "run", "bar.dyn", "--out", ".");
    Deno.writeTextFileSync(`${folder}/fields/000009.vtu`, "mine");
    Deno.writeTextFileSync(`${folder}/.written`, "../outside\n", { append: true });
    Deno.writeTextFileSync(`${folder}/bar.dyn`, BAR.replace(/save.*/, ""));
    dyn(folder, "run", "bar.dyn", "--out", ".");
    assertEquals([names(`${folder}/fields`), text(folder, "notes.txt"), text(folder, "probes.csv.1~")], [
      ["000009.vtu"],
      "mine",
      "mine",
    ]);
    assert(!names(folder).includes("fields.pvd"));
  }));

Deno.test("a folder that cannot be written and a disk that is full get a clear message", {
  ignore: Deno.build.os !== "linux",
}, () =>
  inFolder({ "bar.dyn": BAR }, (folder) => {
    assertMatch(
      dyn(folder, "run", "bar.dyn", "--out", "bar.dyn/out").err,
      /^error\[output\]: cannot write `bar.dyn\/out`: not a directory\n.*--out`\n$/,
    );
    const full = command("bash", [
      "-c",
      'trap "" XFSZ; ulimit -f 1; exec "$@"',
      "limited",
      Deno.execPath(),
      ...DYN.toSpliced(1, 0, "--no-code-cache"),
      "run",
      "bar.dyn",
    ], folder);
    assertEquals(full.code, 1);
    assertMatch(full.err, /^error\[full\]: cannot write `bar.out\/.*`: the disk is full.*\n.*\n$/);
  }));

const LONG = `physics solid
mesh rectangle { size = (30 m, 10 m), cells = (24, 8) }
material a { density = 2 Mg/m^3, vs = 100 m/s, vp = 200 m/s, ρ_b0 = 0.8, damping = 1 kg/(m^3*s) }
fix u = (1 mm * sin(t * 20 Hz), 0) on bottom
load gravity = (0, -1 gn)
solver cg
stage settle { analysis static }
stage shake { time { step = 5 ms, until = 12 s } }
probe top = acceleration at (3 m, 10 m)
probe e = energy
save u every 0.5 s`;

Deno.test("a run that is killed or interrupted, and resumed, gives the same bytes", {
  ignore: Deno.build.os === "windows",
}, () =>
  inFolder({ "m.dyn": LONG }, async (folder) => {
    assertEquals(dyn(folder, "run", "m.dyn", "--out", "whole").code, 0);
    const size = () =>
      names(folder).includes("m.out") && names(`${folder}/m.out`).includes("probes.csv")
        ? Deno.statSync(`${folder}/m.out/probes.csv`).size
        : 0;
    for (const [signal, share] of [["SIGKILL", 0], ["SIGKILL", 0.2], ["SIGINT", 0.4], ["SIGKILL", 0.6]]) {
      const args = [
        ...DYN,
        "run",
        "m.dyn",
        "--resume",
        "--quiet",
        "--checkpoint-every",
        signal === "SIGINT" ? "60" : "0.01",
      ];
      const child = new Deno.Command(Deno.execPath(), { args, cwd: folder, stderr: "null" }).spawn();
      while (size() <= share * text(folder, "whole/probes.csv").length) {
        await new Promise((resolve) => setTimeout(resolve, 2));
      }
      child.kill(signal);
      assertEquals((await child.status).code, signal === "SIGINT" ? 1 : 137);
    }
    const checkpoint = Deno.readFileSync(`${folder}/m.out/checkpoint.bin`);
    assertStringIncludes(
      dyn(folder, "run", "m.dyn", "--resume", "--integrator", "bathe").err,
      "belongs to another model",
    );
    Deno.writeFileSync(`${folder}/m.out/checkpoint.bin`, checkpoint.with(5000, checkpoint[5000] ^ 1));
    assertStringIncludes(dyn(folder, "run", "m.dyn", "--resume").err, "is damaged");
    Deno.writeFileSync(`${folder}/m.out/checkpoint.bin`, checkpoint);
    assertEquals(dyn(folder, "run", "m.dyn", "--resume", "--quiet"), { code: 0, out: "", err: "" });
    for (const name of ["probes.csv", "fields.pvd", "fields/000020.vtu"]) {
      assert(text(folder, `m.out/${name}`) === text(folder, `whole/${name}`), name);
    }
  }));

Deno.test("`compare` prints the paper's tables for the rod", () =>
  inFolder({}, (folder) => {
    const { code, out } = dyn(
      folder,
      "compare",
      inProject("examples/rod.dyn"),
      "--integrators",
      "material_defined,noh_bathe",
      "--vary",
      "c2=10 m/s,40 m/s",
      "--out",
      ".",
    );
    assertEquals(code, 0);
    assertMatch(
      out,
      /material_defined +0\.0160\d +0\.0575\d\n +noh_bathe +0\.0602 +unstable\n[^]*material_defined +0\.2069 +0\.2692/,
    );
  }));

Deno.test("`sweep` keeps the other cases when one is refused, and its shards make up the whole", () =>
  inFolder({ "bar.dyn": `param note = "a"\nexpect note != ""\n${BAR}` }, (folder) => {
    const sweep = (...more) =>
      dyn(folder, "sweep", "bar.dyn", "--vary", 'note="=1+1"', "--vary", "c=1 m/s,-1 m/s,0.002 km/s", ...more);
    assertEquals(sweep().code, 1);
    const [head, ...rows] = text(folder, "bar.out/sweep.csv").trim().split("\n").map((row) => row.split(","));
    assertEquals(head.slice(0, 5), ["case", "note", "c [m/s]", "status", "mid peak [mm]"]);
    assertEquals(rows.map((row) => row.slice(0, 4).join()), [
      "1,'=1+1,1,passed",
      "2,'=1+1,-1,refused",
      "3,'=1+1,2,failed",
    ]);
    assertAlmostEquals(Number(rows[0][4]), 800 / Math.PI, 1);
    sweep("--shard", "1/2");
    assertEquals(text(folder, "bar.out/shard-1-of-2/sweep.csv").match(/^\d/gm), ["1", "3"]);
  }));

Deno.test("`converge` finds the order, and an error near the true one", () =>
  inFolder({
    "m.dyn":
      "units none\nphysics wave\nmesh line { size = 1, cells = 8, grading = 2 }\nmaterial a { density = 1, speed = 1 }\nfix u on left\nanalysis modes { count = 1 }",
  }, (folder) => {
    assertEquals(dyn(folder, "converge", "m.dyn").code, 0);
    const [value, , order, error] = text(folder, "m.out/converge.csv").trim().split("\n").at(-1).split(",").slice(4)
      .map(Number);
    assertAlmostEquals(order, 2, 0.02);
    assertGreater(error, 0.95 * (value / 0.25 - 1));
    assertLess(error, 1.05 * (value / 0.25 - 1));
  }));

Deno.test("`spectrum` writes a table and a plot, and refuses what has no period", () =>
  inFolder({}, (folder) => {
    assertEquals(
      dyn(folder, "spectrum", "--integrators", "trapezoidal,hht { alpha = -0.2 }", "--steps", "0.1,1000").code,
      0,
    );
    const [head, ...rows] = text(folder, "spectrum.out/spectrum.csv").trim().split("\n").map((row) => row.split(","));
    const radius = head.findIndex((name) => name.includes("radius"));
    assertAlmostEquals(Number(rows[0][radius]), 1, 1e-9);
    assertAlmostEquals(Number(rows.at(-1)[radius]), 0.8 / 1.2, 1e-3);
    assertStringIncludes(text(folder, "spectrum.out/report.html"), "hht");
    assertEquals(dyn(folder, "spectrum", "--damping-ratio", "1").code, 2);
  }));

Deno.test("a run that inverts a cell exits with 1, and keeps its rows and frames", () => {
  const model = `physics solid { kinematics = finite }\nmesh rectangle { size = (1 m, 1 m), cells = (1, 1) }
    material foam: neo_hookean { young = 1 kPa, poisson = 0 }\nfix u on left\nfix u = (-1.1 m, 0) on right
    analysis static { increments = 4 }\nprobe least = min(J)\nsave u, deformation_gradient, stress`;
  return inFolder({ "m.dyn": model }, (folder) => {
    const { code, err } = dyn(folder, "run", "m.dyn");
    assertEquals(code, 1);
    assertMatch(err, /error\[inverted\]: at t = 0 s, 90\.\d+ % .* cell 1 \(a `quad4` at \(0\.5, 0\.5\) m of `foam`\)/);
    assertAlmostEquals(Number(text(folder, "m.out/probes.csv").trim().split(",").at(-1)), 0.175, 1e-12);
    assertEquals(names(`${folder}/m.out/fields`).length, 3);
  });
});

Deno.test("without a launcher, --mpi says how to start it and what to install", () =>
  inFolder({ "bar.dyn": BAR }, (folder) => {
    const { code, err } = dyn(folder, "run", "bar.dyn", "--mpi");
    assertEquals(code, 2);
    assertMatch(err, /needs a launcher.*\n.*mpirun -n 4.*apt install libpetsc-real3.18 openmpi-bin/);
  }));
