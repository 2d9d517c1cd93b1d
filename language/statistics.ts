import type { Statistic } from "./term.ts";

/** An expression of time. `row` is the row of the results at that time, or -1 between rows. */
type Signal = (time: number, row: number) => number;

/** The time average, by the trapezoidal rule, with the ends of the window interpolated. */
function average(signal: Signal, samples: readonly (readonly [time: number, row: number])[]): number {
  const values = samples.map(([time, row]) => signal(time, row));
  const duration = samples.at(-1)![0] - samples[0]![0];
  if (duration === 0) return values.at(-1)!;
  let area = 0;
  for (let i = 1; i < values.length; i++) {
    area += (values[i]! + values[i - 1]!) / 2 * (samples[i]![0] - samples[i - 1]![0]);
  }
  return area / duration;
}

/** One of the functions of `expect` over the rows from time `from` to `to`. An empty window gives NaN. */
export function statistic(
  op: Statistic,
  times: ArrayLike<number>,
  from: number,
  to: number,
  signals: Signal[],
): number {
  const [signal, reference] = signals as [Signal, Signal];
  const slack = 1e-9 * Math.abs(times[times.length - 1]!);
  const rows = Array.from(times, (_, row) => row).filter((row) =>
    times[row]! >= from - slack && times[row]! <= to + slack
  );
  if (op === "mean") {
    const edge = (time: number) => Number.isFinite(time) ? [[time, -1] as const] : [];
    const inside = rows.map((row) => [times[row]!, row] as const);
    return from > to ? NaN : average(signal, [...edge(from), ...inside, ...edge(to)]);
  }
  if (rows.length === 0) return NaN;
  if (op === "final") return signal(times[rows.at(-1)!]!, rows.at(-1)!);
  if (op === "error") {
    // Soares (2023), equation (17): the start is not a step, and does not count.
    let [miss, size] = [0, 0];
    for (const row of rows.filter((row) => row > 0)) {
      const exact = reference(times[row]!, row);
      miss += (signal(times[row]!, row) - exact) ** 2;
      size += exact ** 2;
    }
    return Math.sqrt(miss / size);
  }
  const score = op === "largest" ? (v: number) => v : op === "smallest" ? (v: number) => -v : Math.abs;
  let [best, when] = [-Infinity, NaN];
  for (const row of rows) {
    const value = score(signal(times[row]!, row));
    if (Number.isNaN(value)) return NaN;
    if (value > best) [best, when] = [value, times[row]!];
  }
  return op === "peak_time" ? when : op === "smallest" ? -best : best;
}
