/** A plan made ready to run: all that can be known before the first step is settled here. */
import { type Fault, placeOf, RunError } from "./fault.ts";
import type { Stepping } from "./integrators/integrator.ts";
import { Clouds } from "./meshless/clouds.ts";
import { Swarm } from "./particles/swarm.ts";
import type { Plan, StagePlan } from "./plan.ts";
import { type Engine, engineOf } from "./points/engine.ts";
import { PorousCells } from "./porous/cells.ts";
import { direct } from "./solvers/factor.ts";
import { chooseParticleStep, choosePorousStep, chooseStep, MOST_STEPS } from "./step/choose.ts";
import { Cells } from "./system/cells.ts";
import { Space } from "./system/space.ts";
import { resultsOf } from "./system/supports.ts";
import { type State, System } from "./system/system.ts";

/** A stage on the clock. `steps` counts the increments of a static stage, and the modes of a modal one. */
export interface Scheduled extends Stepping {
  readonly stage: StagePlan;
  readonly start: number;
  readonly end: number;
}

/** The histories are kept on the heap, at eight bytes a value. */
const MOST_RECORDED = 250_000_000;

export class Simulation {
  /** A plan has one of these four. */
  readonly cells: Cells | undefined;
  readonly soil: PorousCells | undefined;
  readonly swarm: Swarm | undefined;
  readonly engine: Engine | undefined;
  readonly state: State;
  readonly faults: Fault[] = [];
  readonly schedule: Scheduled[] = [];

  /** Throws a `RunError` only if the plan does not fit in memory, or its nodes leave a gap. `space` must be new. */
  constructor(readonly plan: Plan, readonly space = new Space(plan)) {
    if (plan.meshless) this.soil = new Clouds(space, plan.porous!, plan.meshless);
    else if (plan.porous) this.soil = new PorousCells(space, plan.porous);
    else if (plan.particles) this.swarm = new Swarm(space, plan.particles);
    else if (plan.points) this.engine = engineOf(space, plan.points);
    else this.cells = new Cells(space);
    this.state = { u: space.vector(), v: space.vector(), a: space.vector(), rest: space.vector() };
    for (const initial of plan.initials) {
      space.machine.kernel(initial.kernel)();
      const [[values], { u, v }] = [resultsOf(space, initial), this.state];
      initial.unknowns.forEach((unknown, i) => (initial.field === "u" ? u : v).values[unknown] = values[i]!);
      const bad = initial.unknowns[values.findIndex((value) => !Number.isFinite(value))];
      const cure = "look for a division by zero, or the root of a negative number";
      const fault = space.peers.agree(
        bad === undefined
          ? undefined
          : new RunError("range", `this is not finite for ${placeOf(plan, bad)}`, cure, initial.site),
      );
      if (fault) this.faults.push(fault);
    }
    for (const own of this.soil instanceof Clouds && plan.initials.length > 0 ? [this.state.u, this.state.v] : []) {
      space.machine.scoped(() => (this.soil as Clouds).fit(own, space.combine(space.vector(), 1, own)));
    }
    for (const stage of plan.stages) {
      const start = space.stageStart = this.schedule.at(-1)?.end ?? 0;
      this.schedule.push({ stage, start, ...space.machine.scoped(() => this.#settle(stage, start)) });
    }
    let values = 0;
    const full = this.schedule.find(({ steps }) =>
      (values += steps * (plan.probes.columns.length + 1)) > MOST_RECORDED
    );
    if (full && this.faults.every(({ severity }) => severity !== "error")) {
      const message = `the probes of a run may record at most ${MOST_RECORDED.toLocaleString("en-US")} values`;
      const cure = "use fewer probes or fewer steps";
      this.faults.push({ severity: "error", code: "limit", site: full.stage.analysis.site, message, cure });
    }
  }

  #settle(stage: StagePlan, start: number): Stepping & { end: number } {
    const { analysis, analysis: { site } } = stage;
    const refuse = (code: Fault["code"], message: string, cure: string) =>
      this.faults.push({ severity: "error", code, site, message, cure });
    if (analysis.kind !== "modes" && (analysis.until ?? Infinity) <= start) {
      refuse(
        "range",
        "the last step of the stage before passes this one's `until`",
        "give that stage a step that divides its length",
      );
      return { step: 0, steps: 0, stretch: 1, end: start };
    }
    if (
      stage.solver.kind === "cholesky" && this.plan.nonlinear &&
      (!this.plan.nonlinear.symmetric || stage.followers.length > 0)
    ) {
      const [message, cure] = [
        "`cholesky` needs a symmetric tangent, and this model has none",
        "use `solver lu` or `solver auto`",
      ];
      this.faults.push({ severity: "error", code: "unsupported", site: stage.solver.site, message, cure });
    }
    if (analysis.kind === "static") {
      const { until: end = start, increments: steps } = analysis;
      if (steps > MOST_STEPS) {
        refuse("limit", `a stage may have at most ${MOST_STEPS.toLocaleString("en-US")} increments`, "take fewer");
      }
      try {
        // The compiler finds the free motions of a body; those of a lumped system show in its factor.
        const system = this.plan.lumped && !this.plan.nonlinear?.specimen ? new System(this.cells!, stage) : undefined;
        if (system?.supports.select(end, this.state.u, true)) {
          direct(this.space, system.stiffness, system.supports.free);
        }
      } catch (error) {
        if (!(error instanceof RunError)) throw error;
        refuse(error.code, `there is no equilibrium: ${error.message}`, "hold it with `fix`, or give it a stiffness");
      }
      return { step: (end - start) / steps, steps, stretch: 1, end };
    }
    const onClock = (stepping: Stepping, until: number) => {
      const end = start + stepping.steps * stepping.step;
      const isExact = end - until < 1e-6 * stepping.step || "adapt" in analysis && analysis.adapt;
      return { ...stepping, end: isExact ? until : Number(end.toPrecision(15)) };
    };
    const report = (fault: Fault) => void this.faults.push(fault);
    if (this.engine?.stepping && analysis.kind === "time") {
      return onClock(this.engine.stepping(stage, analysis.step, analysis.until - start, report), analysis.until);
    }
    if (this.soil && analysis.kind === "time") {
      return onClock(choosePorousStep(this.space, stage, analysis.step, start, analysis.until, report), analysis.until);
    }
    if (this.swarm && analysis.kind === "time") {
      return onClock(
        chooseParticleStep(this.space, stage, analysis.step, start, analysis.until, report),
        analysis.until,
      );
    }
    const system = new System(this.cells!, stage);
    // Supports that come and go cannot be counted on for stability.
    if (analysis.kind === "modes" || !stage.supports.some((support) => support.shifts)) {
      system.supports.select(start, this.state.u, true);
    }
    if (analysis.kind === "modes") {
      const freedoms = this.space.size - system.supports.held.length;
      if (freedoms < (analysis.exact ? analysis.count : 1)) {
        refuse("range", `the model has only ${freedoms} free unknowns, and so as many modes`, "ask for fewer");
      }
      return { step: 0, steps: Math.min(freedoms, analysis.count), stretch: 1, end: start };
    }
    return onClock(chooseStep(system, analysis.step, start, analysis.until, report), analysis.until);
  }
}
