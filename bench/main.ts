/** `deno task bench [NAME…]`: some workloads and sections, or all. It needs GNU time. */
import { editorLatency } from "./editor.ts";
import { errorAgainstTime, longSteps, stepCosts } from "./integrators.ts";
import { here } from "./measure.ts";
import { particles } from "./particles.ts";
import { meshWithGmsh, race, WORKLOADS } from "./peers.ts";
import { lattice, points } from "./points.ts";
import { ranks } from "./ranks.ts";
import { roofline } from "./roofline.ts";
import { multigrid, sizes, subsidence, threads } from "./scaling.ts";

const SECTIONS: Readonly<Record<string, (folder: string) => unknown>> = {
  steps: stepCosts,
  errors: () => Deno.writeTextFileSync(here("../docs/errors.svg"), errorAgainstTime()),
  green: longSteps,
  threads,
  sizes,
  ranks,
  multigrid,
  subsidence,
  particles,
  points,
  lattice,
  roofline,
  editor: async (folder) => console.log(`\n${await editorLatency(folder, meshWithGmsh(folder, "sheet.geo", "msh41"))}`),
};

const known = [...WORKLOADS.keys(), ...Object.keys(SECTIONS)];
const chosen = Deno.args.length > 0 ? Deno.args : known;
if (!chosen.every((name) => known.includes(name))) {
  console.error(`Choose from: ${known.join(" ")}`);
  Deno.exit(2);
}
const folder = Deno.makeTempDirSync();
try {
  const workloads = chosen.filter((name) => WORKLOADS.has(name));
  if (workloads.length > 0) race(folder, workloads);
  for (const name of chosen) await SECTIONS[name]?.(folder);
} finally {
  Deno.removeSync(folder, { recursive: true });
}
