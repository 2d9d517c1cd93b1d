/**
 * The rule behind `integral(…)`, shared by the evaluator and the kernel compiler. A panel is summed by the
 * five-point Lobatto rule, whole and in halves. The rule is closed, so a jump near a panel's end cannot hide.
 */
const INNER = (1 - Math.sqrt(3 / 7)) / 2;
const [END, SIDE, MIDDLE] = [1 / 20, 49 / 180, 16 / 45];

/** Each sample's place in the panel, its weight in the whole rule, and its weight in the two halves. */
export const PANEL: readonly (readonly [at: number, whole: number, halves: number])[] = [
  [0, END, END / 2],
  [INNER / 2, 0, SIDE / 2],
  [INNER, SIDE, 0],
  [1 / 4, 0, MIDDLE / 2],
  [(1 - INNER) / 2, 0, SIDE / 2],
  [1 / 2, MIDDLE, END],
  [(1 + INNER) / 2, 0, SIDE / 2],
  [3 / 4, 0, MIDDLE / 2],
  [1 - INNER, SIDE, 0],
  [1 - INNER / 2, 0, SIDE / 2],
  [1, END, END / 2],
];

/** Panels as shares of the interval. */
export const WIDEST_PANEL = 1 / 16;
export const NARROWEST_PANEL = 2 ** -44;
/** A panel is accepted when its two sums differ by this share of the integral of |f| so far. */
export const PANEL_TOLERANCE = 1e-11;
/** A series or integral that needs more terms or panels than this gives NaN. */
export const MOST_TERMS = 1_000_000;
/** A series reaches an upper bound that rounding has left just short of a whole number. */
export const INDEX_SLACK = 1e-9;

/** The integral of `f`. It may be infinite at either end, as 1/√s is. */
export function integrate(f: (s: number) => number, from: number, to: number): number {
  let [at, width, total, magnitude] = [0, WIDEST_PANEL, 0, 0];
  for (let trial = 0; at < 1; trial++) {
    if (trial > MOST_TERMS) return NaN;
    width = Math.min(width, 1 - at);
    let [whole, halves, size] = [0, 0, 0];
    for (const [place, wholeWeight, halvesWeight] of PANEL) {
      const share = at + place * width;
      let value = f(from * (1 - share) + to * share);
      if (!Number.isFinite(value) && (share === 0 || share === 1 || from === to)) value = 0;
      whole += width * wholeWeight * value;
      halves += width * halvesWeight * value;
      size += width * halvesWeight * Math.abs(value);
    }
    if (width > NARROWEST_PANEL && Math.abs(whole - halves) > PANEL_TOLERANCE * (magnitude + size)) width /= 2;
    else {[at, width, total, magnitude] = [
        at + width,
        Math.min(2 * width, WIDEST_PANEL),
        total + halves,
        magnitude + size,
      ];}
  }
  return total * (to - from);
}
