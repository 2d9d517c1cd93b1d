/** The steps of particles that act on their neighbours: smoothed ones, and grains. */
import { type Pause, type Resume, timeAt } from "../analyses/analyses.ts";
import { type Fault, pointText, RunError, seconds } from "../fault.ts";
import type { Stepping } from "../integrators/integrator.ts";
import { type Moving, type Pass, POINT_HEADER, type StagePlan } from "../plan.ts";
import { MOST_STEPS } from "../step/choose.ts";
import type { Space } from "../system/space.ts";
import type { Engine, PointRun } from "./engine.ts";

/** The usual share of the stable step. A step is divided once it takes `SLACK` times that. */
const [COURANT, SLACK] = [0.5, 1.5];
/** Of the parts that the steps of a stage are divided into, and of the steps that bring grains to rest. */
const [MOST_PARTS, MOST_TO_REST] = [2e9, 5e6];
/** A long step pauses after so many parts, for progress and signals. */
const PAUSE_EVERY = 256;

const courantOf = ({ integrator: { settings } }: StagePlan) => settings.courant ?? COURANT;

export class Leapfrog implements Engine {
  readonly kept: Float64Array[];
  /** One over the longest stable step, and the energy that was there before any work was done. */
  readonly #notes = new Float64Array(2);
  readonly #header: DataView;
  #release = () => {};

  constructor(readonly space: Space, readonly plan: Moving) {
    const { machine } = space;
    this.kept = [this.#notes, ...plan.kept.map(({ address, length }) => machine.view(address, length))];
    this.#header = new DataView(machine.view(plan.header, 1).buffer, plan.header, POINT_HEADER.size);
  }

  stepping(stage: StagePlan, given: number | "auto", duration: number, report: (fault: Fault) => void): Stepping {
    const [{ plan }, { site }] = [this.space, stage.analysis], longest = courantOf(stage) * plan.crossing!;
    const steps = Math.max(1, Math.ceil(duration / (given === "auto" ? longest : given) - 1e-9));
    const [step, parts] = [given === "auto" ? duration / steps : given, duration / longest];
    if (!(parts <= MOST_PARTS && steps <= MOST_STEPS)) {
      const isLong = !(parts <= MOST_PARTS), [count, length] = isLong ? [parts, longest] : [steps, step];
      report({
        ...{ severity: "error", code: "limit", site },
        message: `this takes ${count.toPrecision(2)} steps of ${seconds(plan, length)}, and a stage may have ${
          (isLong ? MOST_PARTS : MOST_STEPS).toLocaleString("en-US")
        }`,
        cure: isLong
          ? "shorten the run, or use softer or larger particles"
          : "give a longer `step`: it is divided as needed",
      });
    } else if (step > duration * (1 + 1e-9)) {
      const [message, cure] = ["this step is longer than the whole stage", "use `step = auto`"];
      report({ severity: "warning", code: "coarse-step", site, message, cure });
    }
    return { step, steps, stretch: 1 };
  }

  #set(values: Partial<Record<"step" | "span" | "share" | "notice", number>>): void {
    for (const name in values) this.#header.setFloat64(POINT_HEADER[name as "step"], values[name as "step"]!, true);
  }

  #trouble(time: number): RunError {
    const { space: { machine, plan: whole }, plan: { records, stride, slots, count, troubles, noun } } = this;
    const all = machine.view(records, count * stride), d = whole.dimension;
    const find = (test: (record: Float64Array) => boolean) => {
      for (let i = 0; i < count; i++) if (test(all.subarray(i * stride, (i + 1) * stride))) return i * stride;
    };
    const at = find((own) => own[slots.trouble]! > 0) ?? find((own) => own.some(Number.isNaN)) ?? 0;
    const place = [...all.subarray(at + slots.position, at + slots.position + d)];
    const { code, what, cure, site } = troubles[all[at + slots.trouble]! - 1] ??
      {
        code: "blow-up" as const,
        what: "stops being finite",
        cure: "look for a division by zero in a load, or lower `courant`",
      };
    const where = place.every(Number.isFinite) ? ` at ${pointText(whole, place)}` : "";
    return new RunError(code, `at t = ${seconds(whole, time, 6)} ${noun}${where} ${what}`, cure, site);
  }

  #run({ kernel, items }: Pass, time: number): number {
    const result = this.space.machine.team.call(kernel, { items, chunk: this.plan.chunk }, []).largest;
    if (!Number.isFinite(result)) throw this.#trouble(time);
    return result;
  }

  #widen(width: number): void {
    const { machine } = this.space;
    this.#release();
    this.#release = machine.mark();
    this.#header.setUint32(POINT_HEADER.lists, machine.allocate(4 * width * this.plan.count), true);
    this.#header.setUint32(POINT_HEADER.width, width, true);
  }

  #search(time: number, anchors: boolean): void {
    const { sort, list, width } = this.plan.search;
    this.space.machine.kernel(sort)(+anchors);
    const needed = this.#run(list, time);
    if (!width || needed <= this.#header.getUint32(POINT_HEADER.width, true)) return;
    this.#widen(Math.ceil(1.25 * needed));
    this.#run(list, time);
  }

  /** To a time. Returns false if grains are at rest, and so have not moved. */
  #step(aim: () => void, time: number, step: number, span = step): boolean {
    const { move, passes } = this.plan;
    this.space.time = time;
    this.#set({ step, span });
    aim();
    if (step > 0 && this.#header.getFloat64(POINT_HEADER.resting, true)) return false;
    if (this.#run(move, time) > 1) this.#search(time, true);
    this.#notes[0] = passes.reduce((most, pass) => Math.max(most, this.#run(pass, time)), 0);
    return true;
  }

  #record({ recorder, step, steps }: PointRun, n: number, time: number): void {
    const { survey, energies } = this.plan;
    this.space.time = time;
    for (const pass of survey) this.#run(pass, time);
    if (energies) {
      const [kinetic = 0, strain = 0, damped = 0, work = 0] = this.space.machine.view(energies, 4);
      if (recorder.times.length === 0) this.#notes[1] = kinetic + strain + damped - work;
      const input = work + this.#notes[1]!;
      recorder.ledger.values.set([kinetic, strain, input, damped, input - kinetic - strain - damped]);
    }
    const sampled = Boolean(energies) && (n % Math.ceil(steps / 250) === 0 || n === steps);
    recorder.record({ reactions: (out) => out }, { time, step, last: n === steps, sampled });
  }

  *stage(run: PointRun, resume?: Resume): Generator<Pause> {
    const [{ stage, stage: { steering, analysis }, recorder, start, step, steps }, { machine, plan }] = [
      run,
      this.space,
    ];
    const [aim, isFirst, { width }] = [machine.kernel(steering!.aim), recorder.times.length === 0, this.plan.search];
    const [share, isStatic] = [Math.min(1, SLACK * courantOf(stage)), analysis.kind === "static"];
    this.#release = () => {};
    if (width) this.#widen(width);
    this.space.time = start;
    this.#set({ share: +!isStatic, notice: 0 });
    if (isFirst) machine.kernel(this.plan.begin)();
    if (width || isFirst) this.#search(start, isFirst);
    if (!resume) {
      machine.kernel(steering!.enter)();
      this.#step(aim, start, 0, Math.min(step || Infinity, share * plan.crossing!) / 2);
    }
    if (isFirst) this.#record(run, 0, start);
    for (let n = (resume?.done ?? 0) + 1; n <= steps; n++) {
      const end = timeAt(run, n);
      if (isStatic) this.#set({ share: step > 0 ? 1 : n / steps });
      for (let [left, part] = [step, 1]; isStatic || left > 0; part++) {
        const need = left * this.#notes[0]!, parts = need <= share ? 1 : Math.ceil(need / courantOf(stage));
        const length = isStatic ? share * plan.crossing! : left / parts;
        if (!isStatic) left -= length;
        if (!this.#step(aim, isStatic ? end : end - left, length)) break;
        if (isStatic ? part > MOST_TO_REST : length * MOST_PARTS < step * steps) {
          throw this.#stalled(isStatic, n, end - left);
        }
        if (part % PAUSE_EVERY === 0) yield { done: n - 1, solver: undefined };
      }
      this.#record(run, n, end);
      const notice = this.plan.troubles[this.#header.getFloat64(POINT_HEADER.notice, true) - 1];
      if (notice) {
        run.warn({ code: notice.code, message: `by t = ${seconds(plan, end)} ${notice.what}`, cure: notice.cure });
      }
      if (notice) this.#set({ notice: -1 });
      yield { done: n, solver: undefined, guesses: isStatic ? undefined : [] };
    }
  }

  #stalled(isStatic: boolean, n: number, time: number): RunError {
    const { plan } = this.space;
    return isStatic
      ? new RunError(
        "no-balance",
        `in increment ${n} the grains have not come to rest after ${MOST_TO_REST.toLocaleString("en-US")} steps`,
        "hold them with walls, ask less of their strength, or raise `pace` or `rest_tolerance`",
      )
      : new RunError(
        "blow-up",
        `at t = ${seconds(plan, time, 6)} the stable step has shrunk to ${seconds(plan, 1 / this.#notes[0]!)}`,
        "check the size of the loads, of any viscosity, and of the drag of a pore fluid",
      );
  }
}
