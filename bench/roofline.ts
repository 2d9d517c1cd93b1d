/**
 * Each hot kernel's share of the roofline (Williams, Waterman and Patterson, 2009), on two threads. The roof is the
 * longer of two times: to read as many bytes in plain streams, and to do as many multiply-adds in registers.
 */
import { range } from "../compiler/basis/elements.ts";
import { fused, lanesTotal } from "../compiler/kernel/lanes.ts";
import { Module } from "../compiler/kernel/module.ts";
import { Machine } from "../runtime/machine.ts";
import { analyse } from "../runtime/solvers/analysis.ts";
import { direct } from "../runtime/solvers/factor.ts";
import type { Space } from "../runtime/system/space.ts";
import { System } from "../runtime/system/system.ts";
import { extentOf } from "../runtime/threads/team.ts";
import { load } from "../compiler/kernel/code.ts";
import { inTurns, ready, table } from "./measure.ts";
import { writeMoved } from "./moved.ts";
import { GRIDS, meshWithGmsh } from "./peers.ts";

const [SUMS, STREAMS] = [12, 4];

/** A machine whose kernels do nothing but multiply and add, read, or update. An item is a pair for each sum or stream. */
export function roofs() {
  const module = new Module();
  module.define("compute", { from: "i32", to: "i32" }, (k, { from, to }) => {
    const sums = range(SUMS).map((i) => k.let(k.constant(i, "pair")));
    k.for(
      from,
      to,
      () => sums.forEach((sum) => k.set(sum, fused(k.constant(0.5, "pair"), sum, k.constant(0.5, "pair")))),
    );
    k.return(lanesTotal(k.let(sums.reduce((a, b) => k.let(a.add(b))))));
  });
  module.define("read", { from: "i32", to: "i32", x: "i32", gap: "i32" }, (k, { from, to, x, gap }) => {
    const streams = range(STREAMS).map((i) => [k.let(0, "pair"), k.let(gap.mul(i).add(x))] as const);
    k.for(
      from.mul(16),
      to.mul(16),
      (at) => streams.forEach(([sum, start]) => k.set(sum, sum.op("or", load("pair", start.add(at))))),
      16,
    );
    k.return(lanesTotal(k.let(streams.map(([sum]) => sum).reduce((a, b) => k.let(a.add(b))))));
  });
  module.define("update", { from: "i32", to: "i32", x: "i32" }, (k, { from, to, x }) => {
    k.for(
      from.mul(64).add(x),
      to.mul(64).add(x),
      (at) => range(4).forEach((i) => k.store(at, load("pair", at, 16 * i).op("neg"), 16 * i)),
      64,
    );
    k.return(k.constant(0, "f64"));
  });
  const machine = new Machine(module.finish());
  const { address, values } = machine.reals(2 ** 26);
  values.fill(1);
  return {
    team: machine.team,
    compute: (pairs: number) => machine.team.call("compute", extentOf(Math.ceil(pairs / SUMS), 4096), []),
    /** Reads and writes as many bytes in place. */
    update: (bytes: number) => machine.team.call("update", extentOf(Math.ceil(bytes / 64), 4096), [address]),
    read(bytes: number) {
      const items = Math.ceil(bytes / 16 / STREAMS);
      machine.team.call("read", extentOf(items, 4096), [address, 16 * items]);
    },
  };
}

interface Hot {
  readonly name: string;
  /** Each array once, and the multiply-adds in whole vectors. */
  readonly bytes: number;
  readonly vectors: number;
  run(): void;
}

function hotKernels(system: System, distinct: boolean): Record<string, Hot> {
  const { space, space: { machine, size, components }, stiffness, stiffness: { pattern, stored } } = system;
  const [x, y, z] = [1, 2, 3].map((seed) => space.noise(space.vector(), seed));
  const [entries, used] = [distinct ? stiffness.values.length : 0, pattern.used * components ** 2];
  const indices = pattern.storage === "rows" ? 4 * pattern.stored : 0;
  const single = space.store(pattern, machine.allocate(4 * stiffness.values.length, 64));
  const scale = space.combine(space.vector(), 1e-6, x!);
  space.call(`copy_${pattern.storage}`, [...stored, single[0], scale.address]);
  const [b, near, out] = range(3).map(() => singleOf(space, x!.address));
  return {
    multiply: {
      name: `multiply_${pattern.storage}`,
      bytes: 8 * entries + indices + 16 * size,
      vectors: used / 2,
      run: () => space.multiply(y!, y!, 1e-20, stiffness, x!),
    },
    sweep: {
      name: `sweep_${pattern.storage}`,
      bytes: 4 * entries + indices + 12 * size,
      vectors: used / 4 + 1.25 * size,
      run: () => space.call(`sweep_${pattern.storage}`, [...single, out!, out!, near!, b!, 1, 0.5, 1, 1]),
    },
    combine: {
      name: "combine_3",
      bytes: 24 * size,
      vectors: 1.5 * size,
      run: () => space.combine(z!, 0.5, z!, 1, y!, 1, x!),
    },
  };
}

function singleOf(space: Space, vector: number): number {
  const address = space.machine.allocate(4 * space.size, 4 * space.margin);
  space.call("narrow", [address, 1, vector, vector]);
  return address;
}

function substitution(system: System): Hot {
  const { space, supports } = system;
  const matrix = system.sum({ mass: 1, stiffness: 1e-8 }) as System["stiffness"];
  const [solver, { entries }] = [direct(space, matrix, supports.free), analyse(space, matrix.pattern)];
  const [x, b] = [space.vector(), space.noise(space.vector(), 1)];
  return {
    name: "forward, backward",
    bytes: 16 * entries,
    vectors: entries,
    run: () => solver.solve(x, b, false),
  };
}

export function roofline(folder: string): void {
  const roof = roofs();
  const row = table("kernel", "on", "ms", "MB", "GB/s of the roof", "GFLOP/s of the roof", "share");
  const timed = (work: () => unknown) => () => {
    work();
    const start = performance.now();
    range(5).forEach(work);
    return (performance.now() - start) / 5;
  };
  const cases = {
    "sheet": ["sweep", "multiply", "combine"],
    "soil-moved": ["sweep"],
    "basin": ["sweep", "multiply"],
    "block-moved": ["sweep"],
    "blast": ["multiply"],
    "blast-moved": ["multiply"],
    "../examples/membrane": ["forward, backward"],
  };
  for (const [name, kernels] of Object.entries(cases)) {
    if (name.endsWith("-moved")) writeMoved(`${folder}/mesh.msh`, GRIDS[name.split("-")[0]!]!);
    if (name === "basin" && !meshWithGmsh(folder, "basin.geo", "msh41", "-bin")) continue;
    const set = /moved|basin/.test(name) ? [`file="${folder}/mesh.msh"`] : [];
    const { simulation: { space, cells, schedule } } = ready(`${name}.dyn`, { set, threads: 2 });
    const system = new System(cells!, schedule[0]!.stage);
    const all = hotKernels(system, name !== "blast");
    for (
      const { name: kernel, bytes, vectors, run } of kernels.map((own) => all[own] ?? substitution(system))
    ) {
      roof.team.threads = 2;
      const [ms, reading, computing] = inTurns(
        21,
        [run, () => roof.read(bytes), () => roof.compute(vectors)].map(timed),
      );
      const share = `${Math.round(100 * Math.max(reading!, computing!) / ms!)} %`;
      const flops = (kernel.startsWith("sweep") ? 8 : 4) * vectors / computing! / 1e6;
      row(`\`${kernel}\``, name.replace(/.*\//, ""), ms!, bytes / 1e6, bytes / reading! / 1e6, flops, share);
    }
    space.threads = 1;
  }
  roof.team.threads = 1;
}
