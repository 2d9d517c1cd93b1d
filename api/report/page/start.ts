/// <reference lib="dom" />
import type { PageData } from "../data.ts";
import { showChart } from "./chart.ts";
import { bytesOf } from "./common.ts";
import { showView } from "./view.ts";

export function startPage(): void {
  const data = JSON.parse(document.getElementById("data")!.textContent!) as PageData;
  const axes = data.axes.map((axis) => [...new Float64Array(bytesOf(axis))]);
  for (const chart of data.charts) showChart(document.getElementById("charts")!, chart, axes);
  if (data.view) showView(document.getElementById("view")!, data.view);
}
