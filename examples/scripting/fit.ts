/** Fits a wave speed to a measured history: `deno run --allow-read examples/scripting/fit.ts`. */
import { run } from "./bar.ts";

async function misfit(speed: number): Promise<number> {
  const { summary } = await run({ c: `${speed} m/s` });
  return summary.errors["error(end, measured)"]!;
}

/** Golden-section search between two speeds, to within 1 m/s. */
export async function fit(low = 2500, high = 5000): Promise<number> {
  const inner = (from: number, to: number) => from + 0.381966 * (to - from);
  let best = inner(low, high);
  for (let least = await misfit(best); high - low > 1;) {
    const trial = inner(best, best - low > high - best ? low : high);
    const value = await misfit(trial);
    const [kept, dropped] = value < least ? [trial, best] : [best, trial];
    if (dropped < kept) low = dropped;
    else high = dropped;
    [best, least] = [kept, Math.min(least, value)];
  }
  return best;
}

if (import.meta.main) console.log(`c = ${Math.round(await fit())} m/s`);
