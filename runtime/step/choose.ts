/** Chooses the step of a stage, or judges the one that the model gives. */
import { type Fault, seconds } from "../fault.ts";
import type { Stepping } from "../integrators/integrator.ts";
import { INTEGRATORS } from "../integrators/mod.ts";
import type { Plan, Site, StagePlan } from "../plan.ts";
import type { Space } from "../system/space.ts";
import type { System } from "../system/system.ts";
import { cancellingStep } from "./dispersion.ts";
import {
  chooseSubsteps,
  highestOfCells,
  lumpedStep,
  MOST_AUTO,
  SAFETY,
  stabilityLimit,
  usualSubstep,
} from "./limits.ts";
import { Resolution } from "./resolution.ts";

export const MOST_STEPS = 20_000_000;
/** The fewest steps that `auto` takes, those that it takes where only the history needs any, and the most for a wave of heat. */
const [FEWEST, ROWS, MOST_THERMAL] = [20, 1000, 5000];
/** The share of a load's integral that the steps may miss: what `auto` aims at, and what draws a warning. */
const [FINE, COARSE] = [0.02, 0.2];
/** The share of its limit at rest that an explicit step takes at finite strain, which leaves room to stiffen. */
const STIFFENING = 0.8;
/** A typical Ω below this is far below 1. */
const SMALL_OMEGA = 0.35;

/** The step that suits the integrator, before stability and the loads have their say. */
function bestStep(system: System, duration: number): { step: number; inverseSquare?: number } {
  const { space: { plan: { lumped, crossing, heat } }, stage: { integrator: { kind, settings } } } = system;
  if (INTEGRATORS[kind]!.subdivides) {
    const substep = usualSubstep(system, duration);
    return { step: settings.substeps ? settings.substeps * substep : Math.max(substep, duration / ROWS) };
  }
  if (lumped || system.firstOrder) return { step: lumped ? lumpedStep(system, duration) : duration / ROWS };
  const best = settings.courant ? { step: settings.courant * crossing! } : cancellingStep(system);
  // Waves of heat die within a few relaxation times, and a long run need not follow them from cell to cell.
  return heat && best.step < duration / MOST_THERMAL && duration > 100 * heat.relaxation
    ? { step: duration / MOST_THERMAL }
    : best;
}

function automatic(system: System, resolution: Resolution, duration: number): Stepping {
  const { inverseSquare = Infinity, ...best } = bestStep(system, duration);
  const { subdivides, straight } = INTEGRATORS[system.stage.integrator.kind]!;
  const limit = subdivides ? Infinity : stabilityLimit(system, Infinity);
  // An explicit method has no error to cancel but the mesh's own, and does that best near its limit.
  let steps = Math.max(
    FEWEST,
    Math.ceil(duration / ((system.space.plan.nonlinear?.finite ? STIFFENING : SAFETY) * limit)),
    limit < Infinity && !system.space.plan.lumped ? 0 : (subdivides ? Math.ceil : Math.round)(duration / best.step),
  );
  while (steps < MOST_AUTO && resolution.worst(duration / steps, straight).miss > FINE) steps = Math.ceil(1.2 * steps);
  // A shorter step has less error to set against the mesh's. Raising every ωₑ lowers the mesh's side to match.
  const lack = Math.max(0, best.step ** 2 - (duration / steps) ** 2) / (6 * inverseSquare);
  return { step: duration / steps, steps, stretch: Math.max(1 - lack, 1e-6) ** -0.5 };
}

/** The mean of Ω over the cells, with the large ones counting most. */
function typicalOmega({ space, cells, stage }: System, step: number): number {
  const all = cells.frequencies.all(stage.mass).filter((_, b) => !space.plan.blocks[b]!.piece?.isGhost);
  const total = (power: number) =>
    space.peers.sum(all.reduce((sum, own) => own.reduce((part, frequency) => part + 1 / frequency ** power, sum), 0));
  return step * total(1) / total(2);
}

type Report = (fault: Fault) => void;

/** The step that is given or else `auto`, with what is wrong with it whatever the integrator. */
function settle(
  plan: Plan,
  site: Site,
  given: number | "auto",
  duration: number,
  worst: Resolution["worst"],
  auto: () => Stepping,
) {
  const stepping = given === "auto"
    ? auto()
    : { step: given, steps: Math.max(1, Math.ceil(duration / given - 1e-9)), stretch: 1 };
  const [{ step, steps }, { miss, site: load }] = [stepping, worst(stepping.step)];
  const better = () =>
    given === "auto"
      ? "smooth it, or shorten the run"
      : `use \`step = auto\`, which takes ${seconds(plan, auto().step, 3)}`;
  let fault: Fault | undefined;
  if (!(steps <= MOST_STEPS)) {
    const message = `this takes ${steps.toPrecision(2)} steps of ${seconds(plan, step)}, and a stage may have ${
      MOST_STEPS.toLocaleString("en-US")
    }`;
    fault = { severity: "error", code: "limit", site, message, cure: "give a longer step, or shorten the run" };
  } else if (miss > COARSE) {
    const message = `steps of ${seconds(plan, step)} are too long for this: they miss ${
      Math.round(100 * Math.min(miss, 1))
    } % of it`;
    fault = { severity: "warning", code: "coarse-step", site: load, message, cure: better() };
  } else if (step > duration * (1 + 1e-9)) {
    fault = {
      severity: "warning",
      code: "coarse-step",
      site,
      message: "this step is longer than the whole stage",
      cure: better(),
    };
  }
  return { stepping, fault, better };
}

/** For saturated soil, `auto` takes a number of steps; with inertia more, up to the second number, until a wave of the skeleton crosses a cell in each. */
const POROUS_STEPS = [200, 2000] as const;
/** So many crossings of a cell in a step show a model whose waves are not wanted. */
const UNFOLLOWED = 1000;

export function choosePorousStep(
  space: Space,
  stage: StagePlan,
  given: number | "auto",
  start: number,
  end: number,
  report: Report,
): Stepping {
  const [{ plan }, resolution, duration] = [space, new Resolution(space, stage, start, end), end - start];
  const { stepping, fault } = settle(
    plan,
    stage.analysis.site,
    given,
    duration,
    (step) => resolution.worst(step),
    () => {
      let steps = Math.max(
        POROUS_STEPS[0],
        Math.min(POROUS_STEPS[1], Math.ceil(duration / (plan.crossing ?? Infinity))),
      );
      while (steps < MOST_AUTO && resolution.worst(duration / steps).miss > FINE) steps = Math.ceil(1.2 * steps);
      return { step: duration / steps, steps, stretch: 1 };
    },
  );
  if (fault) report(fault);
  const { kind, settings: { theta, gamma }, site } = stage.integrator;
  const isUndamped = kind === "trapezoidal" || kind === "galerkin" || theta === 1 / 2 ||
    (kind === "newmark" && gamma === 1 / 2);
  if (!fault && isUndamped && stepping.step > UNFOLLOWED * (plan.crossing ?? Infinity)) {
    const message = `steps of ${
      seconds(plan, stepping.step)
    } cannot follow the waves that a sudden load starts, and \`${kind}\` does not damp them`;
    report({
      severity: "warning",
      code: "coarse-step",
      site,
      message,
      cure: "use `coupling biot { inertia = false }`, or `integrator bathe`",
    });
  }
  return stepping;
}

/** The shares of a cell that a wave may cross in an explicit step of particles: without doubt, and at all. */
const PARTICLE_LIMITS = [0.75, 1.6] as const;

export function chooseParticleStep(
  space: Space,
  stage: StagePlan,
  given: number | "auto",
  start: number,
  end: number,
  report: Report,
): Stepping {
  const [{ plan }, { integrator: { kind, settings }, analysis: { site } }] = [space, stage];
  if (stage.drive!.isImplicit) return choosePorousStep(space, stage, given, start, end, report);
  const courant = settings.courant ?? (plan.particles!.method === "otm" ? 0.25 : kind === "forward_euler" ? 0.4 : 0.1);
  const [resolution, steps] = [
    new Resolution(space, stage, start, end),
    Math.ceil((end - start) / (courant * plan.crossing!) - 1e-9),
  ];
  const { stepping, fault, better } = settle(
    plan,
    site,
    given,
    end - start,
    (step) => resolution.worst(step),
    () => ({ step: (end - start) / steps, steps, stretch: 1 }),
  );
  const cells = stepping.step / plan.crossing!, isPast = cells > PARTICLE_LIMITS[1];
  const message = `a wave crosses ${cells.toPrecision(2)} cells in this step, at which \`${kind}\` ${
    isPast ? "is" : "may be"
  } unstable`;
  if (cells > PARTICLE_LIMITS[0]) {
    report({
      severity: isPast ? "error" : "warning",
      code: "unstable",
      site,
      message,
      cure: given === "auto" ? "lower `courant`" : better(),
    });
  } else if (fault) report(fault);
  return stepping;
}

export function chooseStep(
  system: System,
  given: number | "auto",
  start: number,
  end: number,
  report: Report,
): Stepping {
  const { space: { plan }, stage: { integrator, integrator: { kind }, analysis: { site } } } = system;
  const { subdivides, straight, doubt } = INTEGRATORS[kind]!;
  const resolution = new Resolution(system.space, system.stage, start, end);
  const auto = () => automatic(system, resolution, end - start);
  const { stepping, fault, better } = settle(
    plan,
    site,
    given,
    end - start,
    (step) => resolution.worst(step, straight),
    auto,
  );
  const { step, steps } = stepping;
  const limit = given === "auto" || subdivides ? Infinity : stabilityLimit(system, step);
  if (fault && (fault.severity === "error" || step <= limit)) {
    report(fault);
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
  } else if (
    given !== "auto" && !subdivides && plan.lumped && system.space.size === 1 &&
    highestOfCells(system) * step > Math.PI / 4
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
  const risk = doubt?.(integrator, system);
  if (risk) report({ severity: "warning", code: "unstable", site: integrator.site, ...risk });
  return subdivides && steps <= MOST_STEPS
    ? { ...stepping, substeps: chooseSubsteps(system, step, steps, report) }
    : stepping;
}
