/** What a stage of saturated soil does: finds the drained equilibrium, or steps through time. */
import { type Pause, type Resume, type StageRun, timeAt } from "../analyses/analyses.ts";
import { inParts } from "../nonlinear/parts.ts";
import { MOST_STEPS } from "../step/choose.ts";
import { stopError } from "./faults.ts";
import { PorousLedger } from "./ledger.ts";
import { PorousNewton } from "./newton.ts";
import { type Attempt, schemeOf } from "./schemes.ts";
import { infSup } from "./stability.ts";
import { impose, pathOf } from "./start.ts";
import type { PorousSystem } from "./system.ts";
import { eliminated } from "./tangent.ts";

type PorousRun = StageRun<PorousSystem>;

function ledgerOf({ system, recorder }: PorousRun): PorousLedger | undefined {
  return system.cells.porous.blocks[0]?.measure ? new PorousLedger(system, recorder.ledger.values) : undefined;
}

/** Takes over the state that the stage before, or the `initial` lines, have left. */
function open(
  { system, system: { space, cells }, recorder: { state, times }, start }: PorousRun,
  heldAt: number,
): void {
  const { u, v } = times.length === 0 ? state : cells.committed;
  if (!system.dynamic) v.values.fill(0, 0, cells.porous.firstFlux);
  impose(system, u, v, start);
  system.select(heldAt, true);
  system.moveTo(start);
  if (space.plan.probes.reads.includes("stability")) {
    space.machine.view(cells.porous.totals + 16, 2).set(infSup(system));
  }
}

function show({ system: { space, cells }, recorder: { state } }: PorousRun): void {
  space.combine(state.u, 1, cells.latest.u);
  space.combine(state.v, 1, cells.latest.v);
  cells.revert();
}

/** About the time in which the slowest cell drains. Taking it for the unit of U gives the static matrix blocks of one size. */
function drainingTime(
  { system, system: { space, cells: { porous: { firstFlux, firstPressure } } }, tangent }: PorousNewton,
): number {
  const matrix = system.tangent(tangent.first, { gU: 1, gV: 1 }, true);
  const diagonal = space.machine.scoped(() => space.fetch(space.diagonal(matrix)).values.slice());
  let longest = 0;
  for (let row = firstPressure; row < space.size; row++) {
    const flow = Math.abs(diagonal[row]!) + eliminated(matrix, diagonal, row, firstFlux, firstPressure);
    if (flow > 0 && space.owns(row)) {
      longest = Math.max(longest, eliminated(matrix, diagonal, row, 0, firstFlux, true) / flow);
    }
  }
  return space.peers.most(longest) || 1;
}

/** Without a duration, the increments divide the way from the state at the start to the equilibrium. */
export function* drain(run: PorousRun): Generator<Pause> {
  const { system, system: { space, cells }, recorder, step, steps } = run;
  const [newton, ledger] = [new PorousNewton(system, run.tally!), ledgerOf(run)];
  open(run, timeAt(run, 1));
  recorder.state.a.values.fill(0);
  ledger?.jump();
  // Before the first increment no load acts.
  if (recorder.times.length === 0) {
    recorder.record({ reactions: (out) => space.combine(out, 1, space.zero) }, {
      time: run.start,
      step,
      unsaved: step === 0,
    });
  }
  const begin = pathOf(newton, space.vector(), { ofQ: 0, weight: 1, ofU: drainingTime(newton) });
  for (let n = 1, reach = begin(); n <= steps; n++) {
    const [from, to] = [timeAt(run, n - 1), timeAt(run, n)];
    if (step > 0 && n > 1) {
      if (system.select(to)) newton.tangent.forget();
      system.moveTo(from), reach = begin();
    }
    const [timeOf, shareOf] = [
      (part: number) => to - (1 - part) * (to - from),
      (part: number) => step > 0 ? part : (n - 1 + part) / steps,
    ];
    const stopped = inParts(
      newton.linear ? 0 : cells.porous.newton.cuts!,
      run.tally!,
      (early, late) => reach(shareOf(late), timeOf(late), step && 1 / ((late - early) * step)),
    );
    if (stopped) {
      throw stopError(newton, stopped[0], [from, timeOf(stopped[1])], step > 0 ? undefined : shareOf(stopped[1]));
    }
    show(run);
    ledger?.jump();
    recorder.record(system, { time: to, step, last: n === steps });
    yield { done: n, solver: newton.tangent.inverse };
  }
}

/** The steps of Obaid, Turek and Markert: one whose iterations converge too slowly is taken again, shorter. `notes` has the time and the next step. */
function adapted(
  run: PorousRun,
  newton: PorousNewton,
  attempt: Attempt,
  notes: Float64Array,
  { rate, change }: { rate: number; change: number },
): number {
  const [from, shortest] = [notes[0]!, (run.end - run.start) / MOST_STEPS];
  for (newton.limit = rate;; run.tally!.cuts++) {
    const step = Math.min(notes[1]!, run.end - from), to = run.end - from - step < shortest ? run.end : from + step;
    newton.contraction = 0;
    const failure = attempt(from, to, to - from);
    notes[1] = step * (1 + change * (failure ? -1 : Math.max(0, 1 - newton.contraction / rate)));
    if (!failure) return to;
    if (step < shortest) throw stopError(newton, failure, [from, from]);
  }
}

export function* consolidate(run: PorousRun, resume?: Resume): Generator<Pause> {
  const {
    system,
    system: { space, cells, cells: { porous }, stage: { analysis, integrator } },
    recorder,
    recorder: { state },
    step,
    steps,
  } = run;
  const [newton, ledger, before] = [new PorousNewton(system, run.tally!), ledgerOf(run), space.vector()];
  const [scheme, solver, adapt] = [
    schemeOf(newton, state.a),
    newton.tangent.inverse,
    analysis.kind === "time" ? analysis.adapt : undefined,
  ];
  // The time, the next step, the middle of the last, and the totals that probes read.
  const [notes, totals] = [
    Float64Array.of(run.start, step, run.start + step / 2, 0, 0, 0, 0),
    space.machine.view(porous.totals, 4),
  ];
  const guesses = () => [cells.committed.v, system.rate];
  if (resume) {
    resume.restore(guesses(), notes);
    totals.set(notes.subarray(3));
    system.select(notes[2]!, true), system.moveTo(notes[0]!), system.commit(), ledger?.observe();
  } else {
    open(run, notes[2]!);
    system.start(newton, state.a, run.start, step, recorder.times.length === 0);
    show(run);
    ledger?.jump();
    if (recorder.times.length === 0) recorder.record(system, { time: run.start, step });
  }
  const attempt: Attempt = (from, to, dt) => {
    const failure = scheme(from, to, dt);
    if (failure) return failure;
    system.commit();
    ledger?.step(dt);
  };
  // Under the θ method, a pressure that only constrains the velocities has a meaning only as its mean over the step.
  const ofOld = porous.constrained && integrator.kind === "theta" ? 1 - integrator.settings.theta! : 0;
  for (let n = resume?.done ?? 0; notes[0]! < run.end; yield { done: n, solver, guesses: guesses(), notes }) {
    const from = notes[0]!;
    if (system.select(notes[2] = from + notes[1]! / 2)) {
      newton.tangent.forget(), system.moveTo(from), system.start(newton, state.a, from, step, false), ledger?.jump();
    }
    space.combine(before, 1, system.dynamic ? cells.committed.v : cells.committed.u);
    n++;
    const to = notes[0] = adapt ? adapted(run, newton, attempt, notes, adapt) : timeAt(run, n);
    const timeOf = (part: number) => to - (1 - part) * (to - from);
    const stopped = !adapt &&
      inParts(
        newton.linear ? 0 : porous.newton.cuts!,
        run.tally!,
        (early, late) => attempt(timeOf(early), timeOf(late), (late - early) * step),
      );
    if (stopped) throw stopError(newton, stopped[0], [from, newton.linear ? to : timeOf(stopped[1])]);
    show(run);
    if (ofOld > 0) {
      state.v.values.set(
        space.combine(before, ofOld, before, 1 - ofOld, state.v).values.subarray(porous.firstPressure),
        porous.firstPressure,
      );
    }
    if (!system.dynamic) {
      state.v.values.set(
        space.combine(before, 1 / (to - from), state.u, -1 / (to - from), before).values.subarray(0, porous.firstFlux),
      );
      state.a.values.fill(0);
    }
    notes.set(totals, 3);
    recorder.record(system, { time: to, step: notes[1]!, last: adapt ? to === run.end : n === steps });
  }
}
