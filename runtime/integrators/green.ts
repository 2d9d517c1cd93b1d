/**
 * The stored Green's matrices of a long step. A column reaches only so many cells, so columns that lie far apart are
 * found by one run. Nothing within that reach is dropped: a cut would cost the stability.
 */
import { RunError } from "../fault.ts";
import { rowPattern } from "../system/pattern.ts";
import { isMatrix, type Vector } from "../system/space.ts";
import { colouring, neighbourhoods, Walker } from "../topology/reach.ts";
import type { Setup } from "./integrator.ts";

/** A linear map from the state and the loads at the two ends of a step to the next state. */
export interface LongStep {
  take(early: Vector, late: Vector): void;
  readonly guesses: readonly Vector[];
  /** How many products with K it costs, and over how many cells it spreads. */
  readonly products: number;
  readonly hops: number;
}

/** In nanoseconds: a product's call with the vector work around it, an entry in it, and the filing of an entry. */
const COST = { call: 1500, entry: 0.7, filing: 30 };
const MOST_BYTES_UNASKED = 2 ** 28;

/** Undefined if the model does not ask for them and they would not pay. */
export function stored(
  setup: Setup,
  free: LongStep,
  isLoaded: boolean,
): Pick<LongStep, "take" | "guesses"> | undefined {
  const { system: { space, cells, mass, stage }, state: { u, v }, steps, words } = setup;
  const { machine, nodes, components: size } = space;
  if (space.plan.share) return undefined;
  const [count, freeCost] = [
    isLoaded ? 8 : 4,
    free.products * (COST.call + COST.entry * cells.pattern.used * size ** 2),
  ];
  // A row has at least a line of nodes, which spares a large model the walk.
  const isHopeless = count * COST.entry * nodes * size ** 2 * Math.min(nodes, 2 * free.hops + 1) > freeCost;
  if (words.matrices === "free" || (words.matrices === "auto" && (isHopeless || nodes > 1e5))) return undefined;
  const [graph, hops] = [cells.pattern.graph(), isMatrix(mass) ? Infinity : free.hops];
  const width = Math.max(
    ...[0.5, 0.29, 0.71].map((share) => new Walker(graph).around(Math.floor(share * nodes), hops).length),
  );
  const entries = count * nodes * width * size ** 2;
  const cost = Math.min(nodes, 2 * width) * size * count / 2 * freeCost + COST.filing * entries +
    steps * (count * COST.call / 2 + COST.entry * entries);
  if (words.matrices === "auto" && (cost > steps * freeCost / 2 || 8 * entries > MOST_BYTES_UNASKED)) return undefined;
  if (9 * entries > machine.room) {
    const message = `the stored matrices need about ${
      (9 * entries / 2 ** 30).toFixed(1)
    } GB of memory, and a run can hold 4 GB`;
    throw new RunError("limit", message, "use `matrices = free`, or fewer sub-steps", stage.integrator.site);
  }

  const pattern = rowPattern(machine, neighbourhoods(graph, hops));
  const { starts, columns } = pattern.graph();
  const [outputs, next, loads] = [
    [u, v],
    [space.combine(space.vector(), 1, u), space.combine(space.vector(), 1, v)],
    [space.vector(), space.vector()] as const,
  ];
  const inputs = isLoaded ? [u, v, ...loads] : outputs;
  const matrices = inputs.map(() => outputs.map(() => space.matrix(pattern)));
  for (const own of colouring(pattern.graph())) {
    inputs.forEach((input, which) => {
      for (let j = 0; j < size; j++) {
        for (const { values } of [...inputs, ...free.guesses]) values.fill(0);
        for (const node of own) input.values[node * size + j] = 1;
        free.take(...loads);
        const pairs = outputs.map((output, o) => [matrices[which]![o]!.values, output.values] as const);
        for (const node of own) {
          for (const row of columns.subarray(starts[node], starts[node + 1])) {
            const at = (pattern.blockAt(row, node) * size + j) * size;
            for (const [values, response] of pairs) {
              for (let i = 0; i < size; i++) values[at + i] = response[row * size + i]!;
            }
          }
        }
      }
    });
  }
  const keep = () => outputs.forEach((output, o) => space.combine(output, 1, next[o]!));
  keep();
  return {
    guesses: [],
    take(early, late) {
      const given = [u, v, early, late];
      next.forEach((out, o) =>
        matrices.forEach((own, which) => space.apply(out, which > 0 ? out : space.zero, 1, own[o], given[which]!))
      );
      keep();
    },
  };
}
