/** What a stage can compute. */
import * as d from "../units/dimension.ts";
import { type Entry, plain, POSITIVE, type Property } from "./entry.ts";
import { ADAPT } from "./porous.ts";

const UNTIL: Property = { name: "until", dimension: d.TIME, range: POSITIVE, help: "The time `t` at which it ends." };

// deno-fmt-ignore
export const TIME: Entry = {
  name: "time",
  help: "Equal steps, the last of which reaches or just passes `until`.",
  properties: [
    { name: "step", symbols: ["Δt", "dt"], dimension: d.TIME, range: POSITIVE, or: "auto", default: "auto",
      help: "`auto` takes the step at which the errors in space and time cancel best, and resolves the loads." },
    { ...UNTIL, required: true },
    ADAPT,
  ],
};

// deno-fmt-ignore
export const ANALYSES: readonly Entry[] = [
  { name: "static", help: "Equilibrium without inertia. It takes no time unless it is given `until`.", properties: [
    { ...plain("increments", [], POSITIVE, 1, "Equal parts of the change in load, or of the time."), whole: true },
    UNTIL,
  ] },
  { name: "modes", help: "The lowest undamped natural frequencies, written to `modes.csv`.", properties: [
    { ...plain("count", [], POSITIVE, 10, "How many; without it, all if there are fewer."), whole: true },
  ] },
];
