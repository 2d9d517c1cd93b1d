// Small inputs that ask for huge work are refused under a cap on memory and time, and results stay in their folder.
import { dirname } from "node:path";
import { assert, assertEquals, assertMatch, assertThrows } from "@std/assert";
import { OutputError, writeClaimed } from "../runtime/output/folder.ts";
import { DYN, inFolder } from "../testing/outside.ts";

const UNIX = { ignore: Deno.build.os === "windows" };

/** Runs dyn with a heap of 700 MB, and kills it if it hangs. */
async function capped(cwd: string, ...args: string[]): Promise<{ code: number; err: string }> {
  const { code, stderr } = await new Deno.Command(Deno.execPath(), {
    args: [...DYN.toSpliced(1, 0, "--v8-flags=--max-old-space-size=700"), ...args],
    cwd,
    signal: AbortSignal.timeout(180_000),
  }).output();
  return { code, err: new TextDecoder().decode(stderr) };
}

const lines = (count: number, line: (i: number) => string) =>
  Array.from({ length: count }, (_, i) => `${line(i)}\n`).join("");
/** `a0` and so many names after it, each made of the one before. */
const chain = (first: string, count: number, next: (last: string) => string) =>
  `let a0 = ${first}\n${lines(count, (i) => `let a${i + 1} = ${next(`a${i}`)}`)}`;

const BODY = "units none\nphysics wave\nmaterial a { density = 1, speed = 1 }\n";
const ROD = `${BODY}mesh line { size = 1, cells = 10 }\n`;
const RUN = `${ROD}time { until = 1 }\n`;
const meshed = (mesh: string) => `${BODY}mesh ${mesh}\nanalysis modes`;
const read = (name: string) => meshed(`"${name}" { unit = 1 }`);
const table = (name: string) => `${RUN}let f = table("${name}")`;

const DECK = "*NODE\n1,0,0\n2,1,0\n3,0,1\n*ELEMENT,TYPE=CPS3\n1,1,2,3\n";
const GMSH = "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n";

const FILES: Record<string, string> = {
  ...Object.fromEntries(Array.from({ length: 34 }, (_, i) => [`deep${i}`, `use "deep${i + 1}"\n`])),
  ...Object.fromEntries(Array.from({ length: 1001 }, (_, i) => [`one${i}`, ""])),
  ...Object.fromEntries(
    Array.from({ length: 8 }, (_, i) => [`fan${i}.inp`, i < 7 ? `*INCLUDE,INPUT=fan${i + 1}.inp\n`.repeat(30) : "**"]),
  ),
  "long": `# ${"a".repeat(4e6 - 3)}`,
  "huge.csv": "",
  "self.inp": "*INCLUDE,INPUT=self.inp\n",
  "sets.inp": `${DECK}*NSET,NSET=a\n1\n${"a,a,a,a\n".repeat(40)}`,
  "far.inp": `${DECK}*NSET,NSET=a,GENERATE\n1e17,1e17\n`,
  "placed.inp": `*PART,NAME=p\n*NODE\n${lines(5000, (i) => `${i},0`)}*END PART\n${
    lines(5000, (i) => `*INSTANCE,NAME=i${i},PART=p\n*END INSTANCE`)
  }`,
  "nodes.msh": `${GMSH}$Nodes\n1 4000000000 1 4000000000\n2 1 0 4000000000\n1\n$EndNodes\n`,
  "groups.msh": `${GMSH}$Entities\n0 1 0 0\n1 0 0 0 1 0 0 9000\n${lines(9000, (i) => `${i + 1}`)}0\n$EndEntities
$Nodes\n1 2 1 2\n1 1 0 2\n1\n2\n0 0 0\n1 0 0\n$EndNodes\n$Elements\n1 9000 1 9000\n1 1 1 9000\n${
    "1 1 2\n".repeat(9000)
  }`,
  "promise.AT2": "NPTS= 999999999999, DT= .01\n1 2 3\n",
  "digits.csv": `0 1\n${"1".repeat(1e6)}x\n`,
  "wide.csv": `a,1,2${",3".repeat(20_000)}\n${"ab,1,2\n".repeat(20_000)}`,
  "empty.csv": "\n".repeat(5e6 + 1),
};

const MODELS: Record<string, [model: string, message: RegExp]> = {
  "file": [table("huge.csv"), /larger than 500 MB/],
  "text": [`${RUN}use "long"`, /at most 4,000,000 characters/],
  "statements": [RUN + "fix u on left\n".repeat(20_001), /at most 20,000 statements/],
  "use_depth": [`${RUN}use "deep0"`, /at most 32 deep/],
  "use_count": [RUN + lines(1001, (i) => `use "one${i}"`), /at most 1,000 files/],
  "brackets": [`${RUN}let a = ${"(".repeat(1e5)}${"]".repeat(1e5)}`, /at most 100 deep/],
  "blocks": [RUN + "stage a {\n".repeat(1e4), /at most 100 deep/],
  "ifs": [`${RUN}let a = ${"if t < 1 then 1 else ".repeat(1e4)}0`, /nested too deeply/],
  "operators": [`${RUN}let a = 1${" + 1".repeat(1e4)}`, /too large once/],
  "syntax_errors": [RUN + "?\n".repeat(1e5), /after 100 errors/],
  "unknown_names": [RUN + lines(1000, (i) => `let a${i} = b${i}`), /more than 100 names/],
  "names": [`${RUN}${chain("t", 2000, (a) => `sin(${a})`)}`, /1,000 operations deep/],
  "comparisons": [`${RUN}fix u where x${" < x".repeat(1e4)}`, /1,000 operations deep/],
  "calls": [
    `${RUN}let f0(a) = a\n${lines(60, (i) => `let f${i + 1}(a) = f${i}(f${i}(a))`)}`,
    /too large once/,
  ],
  "list_depth": [RUN + chain("1", 60, (a) => `[${a}, ${a}]`), /at most 16 deep/],
  "list_items": [RUN + chain("1", 9, (a) => `[${`${a}, `.repeat(20)}]`), /at most 1,000,000 items/],
  "list_work": [
    `${RUN}let a = [${"1,".repeat(1e4)}]\nlet b = [${"[1, 1],".repeat(1e4)}] * [a, a]`,
    /too large once/,
  ],
  "series": [`${RUN}let a = sum(n = 0..1e6, n * t)`, /at most 1,000,000 terms/],
  "counter": [`${RUN}let a = sum(n = 1e17..1e17, n * t)`, /cannot advance/],
  "nested_sums": [`${RUN}let a = sum(m = 1..1e6, sum(n = 1..m, n * t))`, /more than 1,000,000,000 terms/],
  "nested_integrals": [`${RUN}let a = ${"integral(s = 0..1, ".repeat(8)}t${")".repeat(8)}`, /1,000,000,000 terms/],
  "constant_sums": [`${RUN}let a = sum(n = 1..1e6, if n > 0 then 1 else min(${"n + 1, ".repeat(400)}))`, /too long/],
  "cells": [meshed("box { size = (1, 1, 1), cells = (1000, 1000, 1000) }"), /can hold 4 GB/],
  "more_cells": [meshed("box { size = (1, 1, 1), cells = (1e300, 1e300, 1e300) }"), /billions of times/],
  "polygon": [meshed("polygon { points = [(0, 0), (1, 0), (0, 1)], spacing = 1e-4 + 1e-9 * x }"), /2,000,000 nodes/],
  "modes": [`${ROD}analysis modes { count = 1e15 }`, /so many modes/],
  "steps": [`${ROD}time { until = 1e300 }`, /may have 20,000,000/],
  "increments": [`${ROD}fix u on left\nanalysis static { increments = 1e15 }`, /20,000,000 increments/],
  "recorded": [
    `${ROD}time { step = 1, until = 1.9e7 }\n${lines(20, (i) => `probe p${i} = u at 0`)}`,
    /250,000,000 values/,
  ],
  "derivative": [
    `${ROD}${chain("t", 990, (a) => `${a}^t`)}fix u = a990 on left\ntime { step = 0.5, until = 1 }`,
    /too deep to be differentiated/,
  ],
  "include_cycle": [read("self.inp"), /more than 8 deep/],
  "include_fan": [read("fan0.inp"), /included too many times/],
  "sets": [read("sets.inp"), /20,000,000 members/],
  "generate": [read("far.inp"), /not a first number/],
  "instances": [read("placed.inp"), /10,000,000 lines/],
  "gmsh_count": [read("nodes.msh"), /holds less than it says/],
  "gmsh_groups": [read("groups.msh"), /20,000,000 members/],
  "record_count": [table("promise.AT2"), /promises 999,999,999,999 samples/],
  "record_digits": [table("digits.csv"), /is not a number/],
  "record_width": [table("wide.csv"), /20,002 values/],
  "record_lines": [table("empty.csv"), /5,000,000 lines/],
  ...UNIX.ignore ? {} : { "device": [table("/dev/zero"), /not a plain file/] },
};

Deno.test("a model that passes a limit is refused, with a place and a cure", () =>
  inFolder(FILES, async (folder) => {
    Deno.truncateSync(`${folder}/huge.csv`, 501e6);
    for (const [name, [model]] of Object.entries(MODELS)) Deno.writeTextFileSync(`${folder}/${name}.dyn`, model);
    // One process takes them all, since starting it costs more than most refusals.
    const { code, err } = await capped(folder, "verify", ...Object.keys(MODELS).map((name) => `${name}.dyn`));
    assertEquals(code, 2, err.slice(-2000));
    const told = err.split(/(?<=^\d+ errors?\n)/m);
    Object.entries(MODELS).forEach(([name, [, message]], i) => {
      const form = new RegExp(`^error.*${message.source}.*\\n +--> .+:\\d+:\\d+\\n.*\\n.*\\^ \\S`, "m");
      assertMatch(told[i] ?? "", form, `${name}: ${told[i]?.slice(0, 500)}`);
    });
  }));

Deno.test("a terrain or an image whose header promises a huge count is refused", () => {
  const files = {
    "a.asc": "ncols 1000000\nnrows 1000000\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3\n",
    "a.pgm": "P5 1000000 1000000 255\nabc",
    "a.npy": "xNUMPY\x01\0\x32\0{'descr': '<f8', 'shape': (99999, 99999, 99999)}  ",
  };
  return inFolder(files, async (folder) => {
    for (const name of Object.keys(files)) assertMatch((await capped(folder, "info", name)).err, /\n.*cut short/);
  });
});

const SAVING = `param c = 1\n${RUN}load force = c on left\nprobe end = u at 0\nsave u every 1`;

/** Runs `work` on a model's folder, and asserts that nothing in the folder `other` beside its results has changed. */
function guarded(work: (folder: string, link: (name: string, to: string) => void) => Promise<void>): Promise<void> {
  return inFolder({ "m.dyn": SAVING }, async (folder) => {
    Deno.mkdirSync(`${folder}/other`);
    const names = ["000000.vtu", "probes.csv"];
    for (const name of names) Deno.writeTextFileSync(`${folder}/other/${name}`, "mine");
    await work(folder, (name, to) => {
      Deno.mkdirSync(dirname(`${folder}/${name}`), { recursive: true });
      Deno.symlinkSync(`${folder}/${to}`, `${folder}/${name}`);
    });
    assertEquals(
      [...Deno.readDirSync(`${folder}/other`)].map(({ name }) => name).sort()
        .map((name) => [name, Deno.readTextFileSync(`${folder}/other/${name}`)]),
      names.map((name) => [name, "mine"]),
    );
  });
}

Deno.test(
  "a results folder that is a link is refused, unless the user names it",
  UNIX,
  () =>
    guarded(async (folder, link) => {
      link("m.out", "other");
      assertMatch((await capped(folder, "run", "m.dyn")).err, /^error\[output\]: `m.out` is a link.*\n.*--out/);
      Deno.removeSync(`${folder}/m.out`);
      link("m.out/shard-1-of-2", "other");
      assertMatch((await capped(folder, "sweep", "m.dyn", "--vary", "c=1,2", "--shard", "1/2")).err, /is a link/);
      link("named", "m.out");
      assertEquals((await capped(folder, "run", "m.dyn", "--out", "named")).code, 0);
    }),
);

Deno.test("nothing is written or removed through a link to a folder", UNIX, () =>
  guarded(async (folder, link) => {
    link("m.out/fields", "other");
    Deno.writeTextFileSync(`${folder}/m.out/.written`, "../other/probes.csv\nfields/probes.csv\nfields/000000.vtu\n");
    assertMatch((await capped(folder, "run", "m.dyn")).err, /`m.out\/fields` is a link/);
    assertThrows(() => writeClaimed(`${folder}/m.out`, "fields/000000.vtu", ["theirs"]), OutputError, "is a link");
  }));

Deno.test(
  "a link in the place of a result or of the list is replaced, not written through",
  UNIX,
  () =>
    guarded(async (folder, link) => {
      for (const name of [".written", ".written.new", "report.html"]) link(`m.out/${name}`, "other/probes.csv");
      assertEquals((await capped(folder, "run", "m.dyn")).code, 0);
      link("m.out/sweep.csv.new", "other/new");
      Deno.linkSync(`${folder}/other/probes.csv`, `${folder}/m.out/sweep.html`);
      Deno.writeTextFileSync(`${folder}/m.out/.written`, "sweep.csv.new\nsweep.html\n");
      assertEquals((await capped(folder, "sweep", "m.dyn", "--vary", "c=1", "--threads", "1")).code, 0);
      link("m.out/fields/piece.vtu", "other/000000.vtu");
      writeClaimed(`${folder}/m.out`, "fields/piece.vtu", ["theirs"]);
      assert(Deno.lstatSync(`${folder}/m.out/fields/piece.vtu`).isFile);
    }),
);
