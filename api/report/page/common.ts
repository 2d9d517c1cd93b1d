/// <reference lib="dom" />
/**
 * The files of this folder run in the browser. A report holds the text of their exported functions in one script, so
 * they may use only each other and `uPlot`, and have nothing else at their top level.
 */

export function bytesOf(base64: string): ArrayBuffer {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes.buffer;
}

export function add<Tag extends keyof HTMLElementTagNameMap>(
  parent: Element,
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
): HTMLElementTagNameMap[Tag] {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

export function short(value: number): string {
  const size = Math.abs(value);
  return size !== 0 && (size < 1e-3 || size >= 1e5)
    ? Number(value.toPrecision(4)).toExponential()
    : String(Number(value.toPrecision(4)));
}

/** Okabe and Ito's colours, which stay apart for colour-blind readers. */
export function hue(index: number): string {
  return ["#0f83c4", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#8c8c8c", "#b8ad1f"][index % 8]!;
}

/** A colour of the page's present theme. */
export function themed(name: string): string {
  return getComputedStyle(document.body).getPropertyValue(name);
}
