/// <reference lib="dom" />
import type Plot from "uplot";
import type { ChartData } from "../data.ts";
import { add, bytesOf, hue, short, themed } from "./common.ts";
import { spectrumOf } from "./spectrum.ts";
import { type Curve, svgOf } from "./svg.ts";

declare const uPlot: typeof Plot;

export function showChart(parent: Element, chart: ChartData, axes: readonly number[][]): void {
  const figure = add(parent, "figure");
  const bar = add(figure, "div", { className: "bar" });
  add(bar, "h3", { textContent: chart.title });
  const holder = add(figure, "div");
  const histories = chart.series.map(({ label, x, y }): Curve => ({
    label,
    x: axes[x]!,
    y: [...new Float32Array(bytesOf(y))],
  }));
  const { logarithmic = false } = chart;
  let [plot, curves, labels] = [undefined as Plot | undefined, histories, [chart.xLabel, chart.yLabel]];

  function draw(): void {
    plot?.destroy();
    const tables = curves.map((
      { x, y },
    ): Plot.AlignedData => [x, y.map((value) => Number.isFinite(value) && (value > 0 || !logarithmic) ? value : null)]);
    const isAligned = curves.every(({ x }) => x === curves[0]!.x);
    const value = (_: Plot, number: number | null) => number === null ? "" : short(number);
    const line = { stroke: () => themed("--rule"), width: 1 };
    plot = new uPlot(
      {
        width: holder.clientWidth,
        height: 280,
        scales: { x: { time: false, distr: logarithmic ? 3 : 1 }, y: { distr: logarithmic ? 3 : 1 } },
        cursor: { drag: { x: true, y: true, uni: 40 } },
        axes: labels.map((label, i) => {
          return {
            label,
            size: i === 0 ? 32 : 64,
            stroke: () => themed("--ink"),
            grid: line,
            ticks: line,
            values: (own, ticks) => ticks.map((tick) => value(own, tick)),
          };
        }),
        series: [
          { label: labels[0], value },
          ...curves.map(({ label }, i) => ({ label, value, stroke: hue(i), width: 1.5, spanGaps: !isAligned })),
        ],
      },
      isAligned ? [curves[0]!.x, ...tables.map((table) => table[1]!)] : uPlot.join(tables),
      holder,
    );
  }

  if (chart.timed) {
    const toggle = add(bar, "button", { textContent: "Spectrum" });
    toggle.onclick = () => {
      const isHistory = curves !== histories;
      curves = isHistory ? histories : histories.map(({ label, x, y }) => {
        const [frequencies, amplitudes] = spectrumOf(x, y);
        return { label, x: frequencies, y: amplitudes };
      });
      labels = isHistory
        ? [chart.xLabel, chart.yLabel]
        : chart.xLabel.includes("[s]")
        ? ["frequency [Hz]", `${chart.yLabel} \u00d7 s`]
        : ["frequency", "amplitude"];
      toggle.textContent = isHistory ? "Spectrum" : "History";
      draw();
    };
  }
  add(bar, "button", { textContent: "Save as SVG" }).onclick = () => {
    const [x, y] = ["x", "y"].map((key, i) => ({
      label: labels[i]!,
      min: plot!.scales[key]!.min!,
      max: plot!.scales[key]!.max!,
    }));
    const svg = svgOf(curves.map((curve, i) => plot!.series[i + 1]!.show ? curve : undefined), x!, y!, logarithmic);
    const link = add(bar, "a", {
      href: URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" })),
      download: `${chart.title.replace(/[^\p{L}\d.-]+/gu, "_")}.svg`,
    });
    link.click();
    link.remove();
  };
  draw();
  addEventListener("resize", () => plot!.setSize({ width: holder.clientWidth, height: 280 }));
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => plot!.redraw());
}
