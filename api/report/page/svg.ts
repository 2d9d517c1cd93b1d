/// <reference lib="dom" />
import { hue, short } from "./common.ts";

export interface Curve {
  readonly label: string;
  readonly x: number[];
  readonly y: number[];
}

export interface Axis {
  readonly label: string;
  readonly min: number;
  readonly max: number;
}

export function ticksOf({ min, max }: Axis, logarithmic: boolean): number[] {
  const [low, high] = logarithmic ? [Math.log10(min), Math.log10(max)] : [min, max];
  const power = 10 ** Math.floor(Math.log10((high - low) / 6));
  const step = Math.max(
    +logarithmic,
    [1, 2, 5, 10].map((factor) => factor * power).find((size) => (high - low) / size <= 8)!,
  );
  const first = Math.ceil(low / step - 1e-9);
  return Array.from(
    { length: Math.floor(high / step + 1e-9) - first + 1 },
    (_, i) => logarithmic ? 10 ** ((first + i) * step) : (first + i) * step,
  );
}

/** A figure for print, of the part of the curves that is in view. */
export function svgOf(curves: readonly (Curve | undefined)[], x: Axis, y: Axis, logarithmic: boolean): string {
  const draw = (parent: Element | null, tag: string, attributes: Record<string, string | number>, text = "") => {
    const node = Object.assign(document.createElementNS("http://www.w3.org/2000/svg", tag), { textContent: text });
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
    return parent?.appendChild(node) ?? node;
  };
  const warp = logarithmic ? Math.log : (value: number) => value;
  const share = (value: number, { min, max }: Axis) => (warp(value) - warp(min)) / (warp(max) - warp(min));
  const svg = draw(null, "svg", {
    viewBox: "0 0 660 400",
    width: 660,
    height: 400,
    "font-family": "sans-serif",
    "font-size": 13,
  });
  const plot = draw(svg, "svg", { x: 80, y: 30, width: 560, height: 320 });
  draw(svg, "rect", { x: 80, y: 30, width: 560, height: 320, fill: "none", stroke: "black" });
  for (const tick of ticksOf(x, logarithmic)) {
    draw(svg, "path", { d: `M${80 + 560 * share(tick, x)} 350v-5`, stroke: "black" });
    draw(svg, "text", { x: 80 + 560 * share(tick, x), y: 368, "text-anchor": "middle" }, short(tick));
  }
  for (const tick of ticksOf(y, logarithmic)) {
    draw(svg, "path", { d: `M80 ${350 - 320 * share(tick, y)}h5`, stroke: "black" });
    draw(svg, "text", { x: 74, y: 354 - 320 * share(tick, y), "text-anchor": "end" }, short(tick));
  }
  draw(svg, "text", { x: 360, y: 392, "text-anchor": "middle" }, x.label);
  draw(svg, "text", { transform: "translate(14 190) rotate(-90)", "text-anchor": "middle" }, y.label);
  const legend = draw(svg, "text", { x: 80, y: 20 });
  curves.forEach((curve, i) => {
    if (!curve) return;
    const inView = (at: number) =>
      Number.isFinite(warp(curve.y[at]!)) && (curve.x[at + 1] ?? Infinity) >= x.min &&
      (curve.x[at - 1] ?? -Infinity) <= x.max;
    const points = curve.x.flatMap((value, at) =>
      inView(at) ? `${(560 * share(value, x)).toFixed(2)},${(320 - 320 * share(curve.y[at]!, y)).toFixed(2)}` : []
    );
    draw(plot, "polyline", { points: points.join(" "), fill: "none", stroke: hue(i), "stroke-width": 1.3 });
    draw(legend, "tspan", { fill: hue(i), dx: i > 0 ? 14 : 0 }, `\u2014 ${curve.label}`);
  });
  return new XMLSerializer().serializeToString(svg);
}
