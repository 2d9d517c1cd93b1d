/** Stages, and how each advances. */
import { named } from "../catalog/entry.ts";
import { ANALYSES, TIME } from "../catalog/analyses.ts";
import { INTEGRATORS } from "../catalog/integrators.ts";
import { SOLVERS } from "../catalog/solvers.ts";
import type { Absorber, Analysis, Choice, Convection, Load, Model, Physics, Stage, Support } from "../model.ts";
import { headOf, type Span } from "../source.ts";
import { STAGE_TIME, type Term } from "../term.ts";
import { brief, listOf, suggest } from "../wording.ts";
import { byDefault, choiceOf } from "./choices.ts";
import { checkAbsorber, checkConvection, checkLoad, checkSupport } from "./conditions.ts";
import type { Context } from "./context.ts";
import type { Materials } from "./materials.ts";
import { kindNamed, readProperties, wordOf } from "./properties.ts";
import { onLine, sortStatements, type Statements } from "./shape.ts";

/** A `fix`, `load`, `absorb` or `convect` that is in force. After an error it has only its label. */
interface Condition {
  readonly label: string | undefined;
  readonly span: Span;
  readonly support?: Support;
  readonly load?: Load;
  readonly absorber?: Absorber;
  readonly convection?: Convection;
}

export interface StageInputs {
  readonly physics: Physics | undefined;
  readonly method: Model["method"];
  readonly materials: Materials;
  /** Where a fault of the whole model is shown. */
  readonly start: Span;
  /** `--integrator`. */
  readonly integrator: string | undefined;
}

/** The statements that could say what this model is to compute. */
function analysesOf({ physics, method: { points, particles, meshless } }: StageInputs): string[] {
  const isTimeless = physics?.kind === "specimen" || physics?.pores;
  const isRestless = points?.kind === "sph" || particles?.kind === "otm";
  const hasModes = !(isTimeless || points || particles || meshless || physics?.fluid || physics?.kind === "heat");
  return [
    ...isTimeless ? [] : ["time { until = … }"],
    ...isRestless ? [] : ["analysis static"],
    ...hasModes ? ["analysis modes"] : [],
  ];
}

function analysisOf(cx: Context, block: Statements): Analysis | undefined {
  const [time, analysis] = [block.one("time"), block.one("analysis")];
  if (time && analysis) {
    const message = "`time` and `analysis` are both given";
    return cx.report.error("conflict", headOf(analysis.span), message, "keep one, or put each in a `stage` of its own");
  }
  if (time) {
    const settings = readProperties(cx, time, TIME.properties, "`time`");
    const [step, until] = [settings.number("step") ?? "auto" as const, settings.number("until")!];
    const adapt = settings.blocks("adapt").map((own) => ({ rate: own.number("rate")!, change: own.number("change")! }))
      .at(-1);
    return settings.broken
      ? undefined
      : { kind: "time", span: settings.span("until"), step, stepSpan: settings.span("step"), until, adapt };
  }
  const entry = analysis?.heads[0] && kindNamed(cx, analysis.heads[0], ANALYSES, "an analysis");
  const settings = entry && readProperties(cx, analysis, entry.properties, `\`analysis ${entry.name}\``);
  if (!settings || settings.broken) return undefined;
  const span = headOf(analysis!.span);
  if (entry!.name === "modes") {
    return { kind: "modes", span, count: settings.number("count")!, exact: settings.has("count") };
  }
  return { kind: "static", span, increments: settings.number("increments")!, until: settings.number("until") };
}

function usesStageTime({ support, load, absorber, convection }: Condition): boolean {
  const terms = [
    ...support?.values ?? [],
    ...load?.values ?? [],
    ...absorber?.incident ?? [],
    convection?.ambient,
    (support ?? load)?.place.where,
  ];
  return terms.some((term) => (term as Term | undefined)?.free?.has(STAGE_TIME));
}

/** The conditions in force once a block's own are added to those carried over. */
function advance(
  cx: Context,
  block: Statements,
  carried: readonly Condition[],
  { physics, materials }: StageInputs,
): Condition[] {
  let kept = [...carried];
  for (const head of block.all("release").flatMap((statement) => statement.heads)) {
    const label = wordOf(cx, head, "a label");
    if (label && !kept.some((condition) => condition.label === label.name)) {
      const cure = suggest(
        label.name,
        kept.flatMap((c) => c.label ?? []),
        `label it where it is given, as in \`fix ${label.name}: u on left\``,
      );
      cx.report.error("unknown-name", label.span, `nothing labelled \`${label.name}\` is in force`, cure);
    }
    kept = kept.filter((condition) => !label || condition.label !== label.name);
  }
  const own: Condition[] = [];
  for (const statement of block.all("fix", "load", "absorb", "convect")) {
    const [word, label] = [statement.word.name, statement.label?.name];
    const first = label && own.find((condition) => condition.label === label);
    if (first) {
      cx.report.error(
        "duplicate",
        statement.label!.span,
        `the label \`${label}\` is already used ${onLine(first.span)}`,
        "rename one of them",
      );
    }
    kept = kept.filter((condition) => !label || condition.label !== label);
    own.push({
      label,
      span: headOf(statement.span),
      support: physics && word === "fix" ? cx.recall(statement, () => checkSupport(cx, physics, statement)) : undefined,
      load: physics && word === "load" ? cx.recall(statement, () => checkLoad(cx, physics, statement)) : undefined,
      absorber: physics && word === "absorb" ? checkAbsorber(cx, physics, statement, materials) : undefined,
      convection: physics && word === "convect" ? checkConvection(cx, physics, statement) : undefined,
    });
  }
  return [...kept, ...own];
}

function blocksOf(cx: Context, main: Statements): { name?: string; span?: Span; block: Statements }[] {
  const blocks: { name: string; span: Span; block: Statements }[] = [];
  for (const statement of main.all("stage")) {
    const name = statement.heads[0] && wordOf(cx, statement.heads[0], "a stage");
    const first = name && named(blocks, name.name);
    if (first) {
      cx.report.error(
        "duplicate",
        name.span,
        `the stage \`${name.name}\` is already defined ${onLine(first.span)}`,
        "rename one of them",
      );
    }
    const block = sortStatements(cx.report, statement.entries ?? [], true);
    if (statement.broken) block.doubtful.add("time");
    blocks.push({ name: name?.name ?? "", span: headOf(statement.span), block });
  }
  for (const statement of blocks.length > 0 ? main.all("time", "analysis") : []) {
    const message = `with stages, \`${statement.word.name}\` belongs in a stage`;
    cx.report.error("misplaced", headOf(statement.span), message, "move it into one");
    blocks.forEach(({ block }) => block.doubtful.add("time"));
  }
  return blocks.length > 0 ? blocks : [{ block: main }];
}

/** A stage whose integrator is left to the default, which depends on the materials. */
export type OpenStage = Omit<Stage, "integrator"> & { integratorOr(usual: string): Choice };

export function checkStages(cx: Context, main: Statements, inputs: StageInputs): OpenStage[] {
  const { report } = cx;
  const choices = (block: Statements) =>
    [
      choiceOf(cx, block.one("integrator"), INTEGRATORS, "an integrator"),
      choiceOf(cx, block.one("solver"), SOLVERS, "a solver"),
    ] as const;
  const [mainIntegrator, mainSolver] = choices(main);
  const idle = new Set([mainIntegrator]);
  const blocks = blocksOf(cx, main);
  const acted = new Set<Condition>();
  const stated = new Set<Condition>();
  let conditions = advance(cx, main, [], inputs);
  let clock = 0;
  const stages = blocks.map(({ name, span, block }, index): OpenStage => {
    const before = conditions;
    if (block !== main) conditions = advance(cx, block, before, inputs);
    for (const condition of index > 0 ? conditions.filter((c) => before.includes(c) && usesStageTime(c)) : []) {
      const message = `this uses \`stage.time\`, and so starts again in the stage \`${name}\``;
      report.warn("stage-time", condition.span, message, "use `t`, or label it and restate or release it there");
    }
    let analysis = analysisOf(cx, block);
    if (
      block.all("time", "analysis").length === 0 &&
      !["time", "analysis", "stage"].some((word) => block.doubtful.has(word))
    ) {
      const message = `${name === undefined ? "the model" : "this stage"} does not say what to compute`;
      report.error(
        "missing",
        span ?? inputs.start,
        message,
        `add ${listOf(analysesOf(inputs))}`,
      );
    }
    if (analysis?.kind === "modes" && inputs.physics?.kind === "heat") {
      analysis = report.error(
        "unsupported",
        analysis.span,
        "`physics heat` has no natural modes",
        "use `time { … }` or `analysis static`",
      );
    }
    if (analysis && analysis.kind !== "modes" && analysis.until !== undefined) {
      const { until } = analysis;
      if (until <= clock) {
        const message = `the clock already stands at ${brief(clock)} s when this stage starts`;
        analysis = report.error(
          "range",
          analysis.span,
          message,
          `\`until\` is a time on that clock: write ${brief(clock + until)} s to run for ${brief(until)} s`,
        );
      }
      clock = Math.max(clock, until);
    }
    const [ownIntegrator, ownSolver] = block === main ? [] : choices(block);
    const chosen = ownIntegrator ?? mainIntegrator;
    idle.add(ownIntegrator);
    if (!analysis || analysis.kind === "time") idle.delete(chosen);
    for (const condition of [...before, ...conditions]) stated.add(condition);
    for (const condition of conditions) {
      const acts = !analysis || analysis.kind === "time" ||
        (condition.load ? analysis.kind === "static" : !condition.absorber);
      if (acts) acted.add(condition);
    }
    return {
      name,
      analysis,
      integratorOr(usual) {
        const kind = inputs.integrator ?? chosen?.kind ?? usual;
        return chosen?.kind === kind ? chosen : byDefault(INTEGRATORS, kind, analysis?.span ?? inputs.start);
      },
      solver: ownSolver ?? mainSolver ?? byDefault(SOLVERS, "auto", inputs.start),
      supports: conditions.flatMap((condition) => condition.support ?? []),
      loads: conditions.flatMap((condition) => condition.load ?? []),
      absorbers: conditions.flatMap((condition) => condition.absorber ?? []),
      convections: conditions.flatMap((condition) => condition.convection ?? []),
      partial: conditions.some(({ support, load, absorber, convection }) =>
        !(support ?? load ?? absorber ?? convection)
      ) ||
        [main, block].some((b) => b.doubtful.has("fix") || b.doubtful.has("convect")),
    };
  });
  for (const choice of idle) {
    if (choice) {
      report.warn(
        "unused",
        choice.span,
        "nothing steps through time with this integrator",
        "remove it, or add `time { … }`",
      );
    }
  }
  for (const { span } of stated.difference(acted)) {
    report.warn(
      "unused",
      span,
      "this acts in no analysis of the model",
      "remove it, or add a stage in which it can act",
    );
  }
  const [, again] = stages.filter((stage) => stage.analysis?.kind === "modes");
  if (again) {
    report.error(
      "duplicate",
      again.analysis!.span,
      "a model may have one `analysis modes`",
      "move this one to a model of its own",
    );
  }
  return stages;
}
