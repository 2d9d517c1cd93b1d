/** What a stage does: steps through time, finds an equilibrium, or finds the natural modes. Each pauses as it goes. */
import { type Fault, RunError } from "../fault.ts";
import type { Stepper, Stepping } from "../integrators/integrator.ts";
import { INTEGRATORS } from "../integrators/mod.ts";
import type { Tally } from "../nonlinear/newton.ts";
import { nonlinearStepper } from "../nonlinear/stepper.ts";
import { lowestModes } from "../solvers/eigen.ts";
import type { Solver } from "../solvers/solver.ts";
import { beside, inflow, jolter, relaxedSamples } from "../system/relaxation.ts";
import type { Vector } from "../system/space.ts";
import type { System } from "../system/system.ts";
import type { Recorder } from "./recorder.ts";

export interface StageRun<Equations = System> extends Stepping {
  readonly system: Equations;
  readonly recorder: Recorder;
  readonly start: number;
  readonly end: number;
  /** Of a nonlinear model. */
  readonly tally: Tally | undefined;
  warn(warning: Pick<Fault, "code" | "message" | "cure">): void;
}

export interface Pause {
  /** The steps or increments so far. */
  readonly done: number;
  readonly solver: Stepper["solver"];
  /** Where a run can be taken up again: the guesses that the next step starts its solves from. */
  readonly guesses?: readonly Vector[];
  readonly notes?: Float64Array;
}

/** The state is already that of a pause, and `restore` puts back its guesses. */
export interface Resume {
  readonly done: number;
  restore(guesses: readonly Vector[], notes?: Float64Array): void;
}

/** The time after `n` steps. Rounding makes 3 × 0.1 the 0.3 that the model means. */
export function timeAt({ start, end, step, steps }: Omit<StageRun, "system">, n: number): number {
  return n === steps ? end : n === 0 ? start : Number((start + n * step).toPrecision(15));
}

/** The ledger's stored energies are sampled about this often in a stage, and in a large model at every tenth step at most. */
const [LEDGER_SAMPLES, LARGE] = [250, 50_000];

/** The heat that a stage turns on or off at its start makes Ṫ jump, unless the model itself says how Ṫ starts. */
function jolt(
  { system, system: { space, loads }, recorder, recorder: { state: { u, v } }, start, step }: StageRun,
): void {
  const isFirst = recorder.times.length === 0;
  if (isFirst && space.plan.initials.some(({ field }) => field === "velocity")) return;
  space.machine.scoped(() => {
    const change = inflow(system, space.vector(), beside(start, step)[0], u);
    space.combine(change, 1, change, -1, isFirst ? loads.steady ?? space.zero : recorder.inflow!);
    if (space.largest(change) > 0) jolter(system, v, 1)(change);
  });
}

export function* stepThroughTime(
  run: StageRun,
  resume?: Resume,
): Generator<Pause> {
  const {
    system,
    system: { space, supports, loads, stage, forces },
    recorder,
    recorder: { state, ledger },
    step,
    steps,
  } = run;
  const { u, v, a } = state;
  const integrator = INTEGRATORS[stage.integrator.kind]!;
  const tracks = integrator.selfStarting && recorder.needsAcceleration;
  const tau = space.plan.heat?.relaxation;
  if (tau) loads.samples = relaxedSamples(tau, run);
  const stride = Math.max(Math.ceil(steps / LEDGER_SAMPLES), space.wholeSize > LARGE ? 10 : 1);
  // A nonlinear step rewrites its matrices, and so cannot leave calls waiting.
  const together = (work: () => void) => forces ? work() : space.machine.team.together(work);
  const middle = (n: number) => timeAt(run, n) + step / 2;
  const release = space.machine.mark();
  let n = resume?.done ?? 0;
  supports.select(middle(Math.max(0, n - 1)), u, true);
  // Each turn of this loop lasts for as long as the same unknowns are held.
  for (; n < steps; release(), resume = undefined) {
    let time = timeAt(run, n);
    supports.move(time, true);
    const accelerate = tracks || !integrator.selfStarting ? system.accelerator(tracks ? steps : 3) : undefined;
    if (resume) forces?.note(forces.at(time), time), ledger.observe(system, supports.moving);
    else {
      supports.put(u, 1, 0, 0);
      forces?.jump(u, time);
      // A self-starting method takes a support's sudden start as an impulse in its first step.
      if (!integrator.selfStarting || !supports.moving) supports.put(v, 0, 1, 0);
      if (tau && n === 0) jolt(run);
      accelerate?.(a, loads.at(time), u, v);
      ledger.jump(system);
      recorder.check(system, time);
      if (recorder.times.length === 0) recorder.record(system, { time, step });
    }
    const setup = { ...run, ...stage.integrator, state };
    const { advance, solver, guesses = [], notes, mayGrow } = forces
      ? nonlinearStepper(integrator, setup, run.tally!)
      : integrator.start(setup);
    resume?.restore(guesses, notes);
    yield { done: n, solver };
    for (
      let first = !resume;
      n < steps && (first || !supports.moving || !supports.select(middle(n), u));
      first = false
    ) {
      const [from, to] = [time, time = timeAt(run, ++n)];
      const sampled = n % stride === 0 || n === steps;
      together(() => {
        advance(from, to);
        recorder.check(system, to, from);
        if (tracks) accelerate!(a, loads.at(to), u, v);
        ledger.step(system, from, to, sampled || recorder.needsEnergy);
      });
      recorder.record(system, { time, step, last: n === steps, sampled });
      if (mayGrow && sampled) recorder.checkGrowth(time, mayGrow);
      yield { done: n, solver, guesses, notes };
    }
  }
  if (tau) inflow(system, recorder.inflow!, beside(run.end, step)[1], u);
}

/** A second pass that changes an equilibrium by this share shows that it cannot be trusted. */
const UNSETTLED = 1e-3;

/** Without a duration, the increments divide the way from the state at the start to the equilibrium. */
export function* findEquilibrium(run: StageRun): Generator<Pause> {
  const { system, system: { space, supports, loads }, recorder, recorder: { state, ledger }, step, steps } = run;
  const { u, v, a } = state;
  const [first, goal, change, right] = [
    space.combine(space.vector(), 1, u),
    space.vector(),
    space.vector(),
    space.vector(),
  ];
  ledger.jump(system);
  // Before the first increment no load acts, and nothing is held.
  if (recorder.times.length === 0) {
    recorder.record(system, { time: run.start, step, force: space.zero, unsaved: step === 0 });
  }
  const former = space.combine(space.vector(), 1, recorder.force);
  v.values.fill(0);
  a.values.fill(0);
  const release = space.machine.mark();
  let solver: Solver | undefined;
  for (let n = 1; n <= steps; n++) {
    const time = timeAt(run, n);
    if (n === 1 || step > 0) {
      if (supports.select(time, u, n === 1)) {
        release();
        yield { done: n - 1, solver: solver = system.solver(system.stiffness, step > 0 ? 2 * steps : 2) };
      }
      supports.move(time);
      supports.put(space.combine(goal, 1, u), 1, 0, 0);
      // The second pass takes the first one's error down to rounding.
      for (let pass = 0; pass < 2; pass++) {
        change.values.fill(0);
        solver!.solve(change, system.unbalanced(right, loads.at(time), goal, v), false);
        space.combine(goal, 1, goal, 1, change);
      }
      const [error, size, before] = [change, goal, u].map((vector) => space.largest(vector));
      if (error! > UNSETTLED * Math.max(size!, before!)) {
        const cure =
          "the body is too slender, or its stiffnesses too far apart, for 64-bit numbers: use fewer cells, or milder contrasts";
        throw new RunError(
          "solver",
          `rounding leaves this equilibrium uncertain by ${(100 * error! / size!).toPrecision(2)} %`,
          cure,
        );
      }
    }
    const share = step > 0 ? 1 : n / steps;
    space.combine(u, 1 - share, first, share, goal);
    recorder.check(system, time);
    ledger.jump(system);
    recorder.record(system, {
      time,
      step,
      last: n === steps,
      force: space.combine(right, 1 - share, former, share, loads.at(time)),
    });
    yield { done: n, solver };
  }
  space.combine(state.rest, 1, u);
  if (recorder.inflow) inflow(system, recorder.inflow, run.end, u);
}

/** Saved fields show each shape, scaled to a largest displacement of 1. */
export function* findModes(run: StageRun): Generator<Pause> {
  const { system, system: { space, supports }, recorder, recorder: { state: { u } } } = run;
  supports.select(run.start, u, true);
  yield { done: 0, solver: undefined };
  const [modes, kept] = [lowestModes(system, run.steps), space.combine(space.vector(), 1, u)];
  const fields = space.plan.saves.flatMap((save) => save.fields).filter(({ name }) =>
    space.plan.nonlinear ? name === "u" : name !== "velocity" && name !== "acceleration"
  );
  modes.forEach(({ shape, frequency }, i) => {
    space.combine(
      u,
      1 / shape.values.reduce((most, value) => Math.abs(value) > Math.abs(most) ? value : most, 0),
      shape,
    );
    recorder.frequencies.push(frequency / (2 * Math.PI));
    recorder.save(i + 1, fields, "mode");
  });
  space.combine(u, 1, kept);
  yield { done: run.steps, solver: undefined };
}
