/** Chooses the step of a stage, or judges the one that the model gives. */
import { type Fault, seconds } from "../fault.ts";
import type { Stepping } from "../integrators/integrator.ts";
import { INTEGRATORS } from "../integrators/mod.ts";
import { eigenvalueBound, highestEigenvalue } from "../solvers/eigen.ts";
import type { System } from "../system/system.ts";
import { cancellingStep } from "./dispersion.ts";
import { Resolution } from "./resolution.ts";

export const MOST_STEPS = 20_000_000;
/** The fewest and the most steps that `auto` takes of its own accord. */
const [FEWEST, MOST_AUTO] = [20, 500_000];
/** The share of a load's integral that the steps may miss: what `auto` aims at, and what draws a warning. */
const [FINE, COARSE] = [0.02, 0.2];
const SAFETY = 0.9;
/** A typical Ω below this is far below 1. */
const SMALL_OMEGA = 0.35;

function highestOfCells({ cells, stage }: System): number {
  return cells.frequencies.highest(stage.mass);
}

/** The longest stable step, or a shorter one that is still past `step`. The cheapest bound that shows this is used. */
function stabilityLimit(system: System, step: number): number {
  const { kind, settings } = system.stage.integrator;
  const limits = INTEGRATORS[kind]!.limits?.(settings);
  if (!limits) return Infinity;
  const drag = system.damping && limits.damping < Infinity
    ? highestEigenvalue(system, system.damping) / limits.damping
    : 0;
  const limitAt = (frequency: number) => (1 + 1e-9) / (frequency / limits.frequency + drag);
  const quick = step < Infinity ? limitAt(Math.sqrt(eigenvalueBound(system, system.stiffness))) : 0;
  if (step <= quick) return quick;
  const bound = highestOfCells(system);
  return limitAt(
    step <= limitAt(bound) ? bound : Math.min(bound, Math.sqrt(highestEigenvalue(system, system.stiffness))),
  );
}

/** A hundred steps to the shortest period, or more if a second-order method would drift by over 0.01 rad. */
function lumpedStep(system: System, duration: number): number {
  const frequency = highestOfCells(system);
  return Math.max(
    duration / MOST_AUTO,
    Math.min(duration / 1000, Math.min(Math.PI / 50, Math.sqrt(0.12 / (frequency * duration))) / frequency),
  );
}

function automatic(system: System, resolution: Resolution, duration: number): Stepping {
  const best = system.space.plan.lumped
    ? { step: lumpedStep(system, duration), inverseSquare: Infinity }
    : cancellingStep(system);
  const limit = stabilityLimit(system, Infinity);
  // An explicit method has no error to cancel but the mesh's own, and does that best near its limit.
  let steps = Math.max(
    FEWEST,
    Math.ceil(duration / (SAFETY * limit)),
    limit < Infinity && !system.space.plan.lumped ? 0 : Math.round(duration / best.step),
  );
  while (steps < MOST_AUTO && resolution.worst(duration / steps).miss > FINE) steps = Math.ceil(1.2 * steps);
  // A shorter step has less error to set against the mesh's. Raising every ωₑ lowers the mesh's side to match.
  const lack = Math.max(0, best.step ** 2 - (duration / steps) ** 2) / (6 * best.inverseSquare);
  return { step: duration / steps, steps, stretch: Math.max(1 - lack, 1e-6) ** -0.5 };
}

/** The mean of Ω over the cells, with the large ones counting most. */
function typicalOmega({ cells, stage }: System, step: number): number {
  const all = cells.frequencies.all(stage.mass);
  const total = (power: number) =>
    all.reduce((sum, own) => own.reduce((part, frequency) => part + 1 / frequency ** power, sum), 0);
  return step * total(1) / total(2);
}

export function chooseStep(
  system: System,
  given: number | "auto",
  start: number,
  end: number,
  report: (fault: Fault) => void,
): Stepping {
  const { space: { plan }, stage: { integrator: { kind }, analysis: { site } } } = system;
  const resolution = new Resolution(system.space, system.stage, start, end);
  const auto = () => automatic(system, resolution, end - start);
  const stepping = given === "auto"
    ? auto()
    : { step: given, steps: Math.max(1, Math.ceil((end - start) / given - 1e-9)), stretch: 1 };
  const { step, steps } = stepping;
  const better = () =>
    given === "auto"
      ? "smooth it, or shorten the run"
      : `use \`step = auto\`, which takes ${seconds(plan, auto().step, 3)}`;
  const limit = given === "auto" ? Infinity : stabilityLimit(system, step);
  const { miss, site: load } = resolution.worst(step);
  if (!(steps <= MOST_STEPS)) {
    const message = `this takes ${steps.toPrecision(2)} steps of ${seconds(plan, step)}, and a stage may have ${
      MOST_STEPS.toLocaleString("en-US")
    }`;
    report({ severity: "error", code: "limit", site, message, cure: "give a longer step, or shorten the run" });
  } else if (step > limit) {
    const scale = 10 ** (3 - Math.floor(Math.log10(limit)));
    const shown = seconds(plan, Math.floor(limit * scale) / scale);
    const message = `\`${kind}\` is unstable at a step of ${seconds(plan, step)}: its limit here is ${shown}`;
    report({
      severity: "error",
      code: "unstable",
      site,
      message,
      cure: `use at most ${shown}, \`step = auto\`, or an implicit integrator`,
    });
  } else if (miss > COARSE) {
    const message = `steps of ${seconds(plan, step)} are too long for this: they miss ${
      Math.round(100 * Math.min(miss, 1))
    } % of it`;
    report({ severity: "warning", code: "coarse-step", site: load, message, cure: better() });
  } else if (step > (end - start) * (1 + 1e-9)) {
    report({
      severity: "warning",
      code: "coarse-step",
      site,
      message: "this step is longer than the whole stage",
      cure: better(),
    });
  } else if (
    given !== "auto" && plan.lumped && system.space.size === 1 && highestOfCells(system) * step > Math.PI / 4
  ) {
    const message = `the period is ${seconds(plan, 2 * Math.PI / highestOfCells(system))}, which is under eight steps`;
    report({ severity: "warning", code: "coarse-step", site, message, cure: better() });
  } else if (
    given !== "auto" && !plan.lumped && kind === "material_defined" && typicalOmega(system, step) < SMALL_OMEGA
  ) {
    const message = `at this step Ω = ωΔt is only ${
      typicalOmega(system, step).toPrecision(2)
    } in a typical cell, and a longer one is more accurate`;
    report({ severity: "warning", code: "fine-step", site, message, cure: better() });
  }
  return stepping;
}
