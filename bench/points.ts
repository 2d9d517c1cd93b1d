/** The cost of smoothed particles and grains against their number, and the lattice's step beside the memory's speed. */
import type { Summary } from "../api/summary.ts";
import { type Lattice, velocitiesOf } from "../runtime/plan.ts";
import { Sites } from "../runtime/points/lattice.ts";
import { DYN, here, inTurns, measure, ready, table } from "./measure.ts";
import { roofs } from "./roofline.ts";

/** For about 5,000, 50,000 and 500,000 particles. */
const SIDES = { smoothed: [50, 158, 500], shallow: [50, 158, 500], grains: [17, 37, 80] };

export function points(folder: string): void {
  const row = table("model", "particles", "ms a step", "ns each", "whole run, s", "MB");
  for (const [name, sides] of Object.entries(SIDES)) {
    for (const n of sides) {
      const count = name === "grains" ? n ** 3 : 2 * n * n,
        steps = Math.round(3e7 / count / (count < 1e4 ? 10 : count < 1e5 ? 2 : 1));
      const options = ["--set", `n=${n}`, "--set", `steps=${steps}`, "--out", "out"];
      let whole = { seconds: 0, megabytes: 0 };
      const [ms] = inTurns(3, [() => {
        whole = measure([...DYN, "run", here(`${name}.dyn`), ...options], folder)!;
        const { timings }: Summary = JSON.parse(Deno.readTextFileSync(`${folder}/out/summary.json`));
        return 1000 * timings.run! / steps;
      }]);
      row(name, count.toLocaleString("en-US"), ms!, 1e6 * ms! / count, whole.seconds, whole.megabytes);
    }
  }
}

/** A step reads and writes each population once, and every other step reads its link too. */
export function lattice(): void {
  const roof = roofs();
  const row = table("voxels", "threads", "sites", "million a second", "GB/s", "GB/s of the memory", "share");
  for (const [voxels, threads] of [[128, 1], [128, 2], [160, 2]] as const) {
    const { plan, simulation: { space } } = ready("../examples/grains/array.dyn", {
      set: [`voxels=${voxels}`],
      threads,
    });
    const own = plan.points as Lattice, sites = new Sites(space, own.voxels, own.kernels[0]!);
    const q = velocitiesOf(3).length, [kept, moved] = [8 * q * sites.count, (16 * q + 2 * (q - 1)) * sites.count];
    const timed = (work: () => unknown, times: number) => () => {
      const start = performance.now();
      for (let i = 0; i < 4; i++) work();
      return (performance.now() - start) / (4 * times);
    };
    roof.team.threads = threads;
    const [ms, updating] = inTurns(11, [timed(() => sites.advance(), 2), timed(() => roof.update(kept), 1)]) as [
      number,
      number,
    ];
    const [speed, most] = [moved / ms / 1e6, 2 * kept / updating / 1e6];
    row(
      `${voxels}³`,
      String(threads),
      sites.count.toLocaleString("en-US"),
      sites.count / ms / 1e3,
      speed,
      most,
      `${Math.round(100 * speed / most)} %`,
    );
    space.threads = 1;
  }
  roof.team.threads = 1;
}
