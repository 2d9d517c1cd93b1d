import type { Plan, Site } from "./plan.ts";

/** Something wrong that only the runtime can see. The command line gives it its place in the model's text. */
export interface Fault {
  readonly severity: "error" | "warning";
  readonly code:
    | "unstable"
    | "near-limit"
    | "coarse-step"
    | "fine-step"
    | "range"
    | "mesh"
    | "limit"
    | "blow-up"
    | "solver"
    | "free-body"
    | "unsupported"
    | "inverted"
    | "outside"
    | "no-balance"
    | "buckled";
  /** Without one, it is that of the stage's analysis. */
  readonly site?: Site;
  readonly message: string;
  readonly cure: string;
}

/** Stops a run. */
export class RunError extends Error implements Fault {
  readonly severity = "error";

  constructor(readonly code: Fault["code"], message: string, readonly cure: string, readonly site?: Site) {
    super(message);
  }
}

/** Unlike any other, it may strike one rank alone. */
export class MemoryError extends RunError {}

export function errorOf(fault: Fault): RunError {
  return new RunError(fault.code, fault.message, fault.cure, fault.site);
}

/** A time for a message, as a model would spell it. */
export function seconds(plan: Pick<Plan, "unitless">, time: number, digits = 4): string {
  const [scale, unit] = plan.unitless
    ? [1, ""]
    : time >= 0.1 || time === 0
    ? [1, " s"]
    : time >= 1e-4
    ? [1e3, " ms"]
    : [1e6, " us"];
  return Number((time * scale).toPrecision(digits)) + unit;
}

export function pointText(plan: Plan, point: readonly number[]): string {
  const size = Math.max(...point.map(Math.abs));
  const text = point.map((x) => Math.abs(x) < 1e-12 * size ? 0 : Number(x.toPrecision(6))).join(", ");
  return `${point.length > 1 ? `(${text})` : text}${plan.unitless ? "" : " m"}`;
}

/** Where an unknown is, for a message. */
export function placeOf(plan: Plan, unknown: number): string {
  if (plan.nonlinear?.specimen) return `\`stress.${plan.nonlinear.specimen[unknown]}\``;
  if (plan.lumped) return plan.meshNodes.length > 1 ? `\`u(${unknown + 1})\`` : "`u`";
  if (plan.meshless) {
    const { groups, points, firstFlux } = plan.porous!, group = groups.findLastIndex((first) => first <= unknown);
    const name = unknown >= firstFlux ? "p" : plan.meshless.clouds[0]!.name +
      (plan.components.length > 1 ? `.${plan.components[unknown - groups[group]!]}` : "");
    return `\`${name}\` at ${pointText(plan, [...points.subarray(3 * group, 3 * group + plan.dimension)])}`;
  }
  if (plan.porous && unknown >= plan.porous.firstFlux) {
    const { groups, points, firstPressure } = plan.porous;
    const at = 3 * groups.findLastIndex((first) => first <= unknown);
    return `\`${unknown < firstPressure ? "w" : "p"}\` at ${
      pointText(plan, [...points.subarray(at, at + plan.dimension)])
    }`;
  }
  const [size, at] = [plan.components.length, 3 * plan.meshNodes[Math.floor(unknown / plan.components.length)]!];
  const name = `${plan.heat ? "temperature" : "u"}${size > 1 ? `.${plan.components[unknown % size]}` : ""}`;
  return `\`${name}\` at ${pointText(plan, [...plan.coordinates.subarray(at, at + plan.dimension)])}`;
}
