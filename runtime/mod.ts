/** A `Plan` to results: make a `Simulation`, look at its faults, and advance a `Run` of it. */
export type { Field, Listener } from "./analyses/recorder.ts";
export { type Fault, RunError, seconds } from "./fault.ts";
export { ENERGIES, type Plan } from "./plan.ts";
export { Run, type Snapshot } from "./run.ts";
export { type Scheduled, Simulation } from "./simulation.ts";
export { Space } from "./system/space.ts";
