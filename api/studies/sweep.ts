/** The same model over a grid of values, on several threads. */
import { brief, type CheckOptions, type Model } from "../../language/mod.ts";
import { parseUnit } from "../../language/units/unit.ts";
import type { Chart } from "../report/html.ts";
import { type CaseResult, overlays, refusal } from "./case.ts";
import type { Study } from "./study.ts";
import type { Job } from "./worker.ts";

export interface SweepCase {
  /** In the whole grid, from 1. */
  readonly number: number;
  /** Each `name=value`. */
  readonly varied: readonly string[];
  result?: CaseResult;
}

/** Only the first cases are plotted, so only they send their histories. */
const [PLOTTED, PLOTTED_ROWS] = [24, 4000];

/**
 * Fills in each case's result. A case that brings its worker down is refused, and a new worker takes the next.
 * `next` gives the index of a case to run, for as long as there is one.
 */
export async function runSweep(
  path: string,
  cases: SweepCase[],
  options: CheckOptions,
  threads: number,
  onCase: (done: SweepCase) => void,
  next = ((queue) => () => queue.next().value)(cases.keys()),
): Promise<void> {
  const start = () => new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  await Promise.all(Array.from({ length: Math.min(threads, cases.length) }, async () => {
    let worker = start();
    try {
      for (let i = next(); i !== undefined; i = next()) {
        const [own, mostRows] = [cases[i]!, i < PLOTTED ? PLOTTED_ROWS : 1];
        own.result = await new Promise<CaseResult>((resolve) => {
          worker.onmessage = ({ data }) => resolve(data);
          worker.onerror = (event) => {
            event.preventDefault();
            worker.terminate();
            worker = start();
            resolve(refusal(event.message));
          };
          worker.postMessage(
            {
              path,
              options: { ...options, set: [...options.set ?? [], ...own.varied] },
              mostRows,
            } satisfies Job,
          );
        });
        onCase(own);
      }
    } finally {
      worker.terminate();
    }
  }));
}

/** A varied name's column: numbers in the first value's unit if all values allow it, and otherwise text. */
function columnOf(settings: readonly string[]): [heading: string, values: (string | number)[]] {
  const [name] = settings[0]!.split("=");
  const texts = settings.map((setting) => setting.slice(name!.length + 1));
  const parts = texts.map((text) => text.match(/^([+-]?[\d.]+(?:e[+-]?\d+)?)\s*(\S*)$/i) ?? []);
  const label = parts.find(([, , unit]) => unit)?.[2] ?? "1";
  const values = parts.map(([, digits, written]) => {
    const [own, first] = [parseUnit(written || label), parseUnit(label)];
    const fits = own && first && String(own.dimension) === String(first.dimension) && own.offset === first.offset &&
      (written || label === "1" || Number(digits) === 0);
    return fits ? Number((Number(digits) * own.scale / first.scale).toPrecision(15)) : NaN;
  });
  return values.some(Number.isNaN)
    ? [name!, texts.map((text) => text.replace(/^"(.*)"$/, "$1"))]
    : [`${name} [${label}]`, values];
}

/** The cases that have a result so far. */
export function sweepStudy(model: Model, all: readonly SweepCase[]): Study {
  const settings = all[0]!.varied.map((_, i) => columnOf(all.map(({ varied }) => varied[i]!)));
  const cases = all.flatMap(({ result, ...own }, i) =>
    result ? { ...own, result, values: settings.map(([, values]) => values[i]!) } : []
  );
  const [time, rate] = model.unitless ? [1, 1] : ["s", "Hz"];
  const measured = cases.map(({ result: { summary, status } }) =>
    new Map<string, number>(
      !summary || status === "stopped" ? [] : [
        ...Object.entries(summary.probes).flatMap(([name, { unit, peak, peakTime, final }]) =>
          [[`${name} peak [${unit}]`, peak], [`${name} peak time [${time}]`, peakTime], [
            `${name} final [${unit}]`,
            final,
          ]] as const
        ),
        ...summary.frequencies.map((frequency, i) => [`frequency ${i + 1} [${rate}]`, frequency] as const),
        ...Object.entries(summary.errors),
        ["steps", summary.steps],
      ],
    )
  );
  const measures = [...new Set(measured.flatMap((own) => [...own.keys()]))];
  const head = ["case", ...settings.map(([heading]) => heading), "status", ...measures, "message"];
  const rows = cases.map((
    { number, values, result },
    i,
  ) => [number, ...values, result.status, ...measures.map((name) => measured[i]!.get(name)), result.message]);

  // Each measure is plotted against the last name that varies, with a curve for each choice of the others.
  const [xLabel, xs] = settings.at(-1)!;
  const lines = Map.groupBy(cases.keys(), (i) => cases[i]!.varied.slice(0, -1).join(", "));
  const trends = (typeof xs[0] === "number" ? measures : []).filter((name) => !/ peak time | final |^steps$/.test(name))
    .map((name): Chart => {
      const series = [...lines].map(([label, members]) => {
        const x = (i: number) => cases[i]!.values.at(-1) as number;
        const sorted = members.toSorted((a, b) => x(a) - x(b));
        return { label: label || name, x: sorted.map(x), y: sorted.map((i) => measured[i]!.get(name) ?? NaN) };
      });
      return { title: name, xLabel, yLabel: name, series };
    });
  return {
    tables: [{
      title: "Cases",
      head,
      rows: rows.map((row) => row.map((value) => typeof value === "number" ? brief(value, 5) : value ?? "")),
    }],
    charts: [
      ...trends,
      ...overlays(model, cases.slice(0, PLOTTED).map(({ varied, result }) => ({ label: varied.join(", "), result }))),
    ],
    notes: cases.length > PLOTTED ? [`Thinned: histories are plotted for the first ${PLOTTED} cases.`] : [],
    csv: [head, ...rows],
    complete: all.every(({ result }) => result?.status === "passed"),
  };
}
