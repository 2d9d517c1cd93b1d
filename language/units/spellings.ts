import { type Dimension, NUMBER, power, same, siUnit, times } from "./dimension.ts";
import { commonUnits } from "./table.ts";
import { parseUnit } from "./unit.ts";

const UNUSUAL = /^(?:[GM]m|[kMGc]s|.K|[^m]rad|[MGcμ]bar|[cμ](?:N|Pa|J|W|Hz|g)|Gg)$/;

/** How people write a dimension: as one unit, or as one over a power of a length or of the second. SI comes first. */
export function spellingsOf(dimension: Dimension): string[] {
  const fitting = (wanted: Dimension) =>
    commonUnits().filter((unit) => !UNUSUAL.test(unit) && same(parseUnit(unit)!.dimension, wanted));
  const compounds = ["m", "mm", "cm", "s"].flatMap((base) =>
    [1, 2, 3].flatMap((n) => {
      const [below, spelt] = [power(parseUnit(base)!.dimension, n), n === 1 ? base : `${base}^${n}`];
      const above = times(dimension, below);
      const tops = siUnit(dimension).includes("/") && !same(above, NUMBER) ? fitting(above) : [];
      return [...same(below, dimension) ? [spelt] : [], ...tops.map((top) => `${top}/${spelt}`)];
    })
  );
  return [...new Set([siUnit(dimension), ...fitting(dimension), ...compounds])].filter((unit) => unit !== "1");
}
