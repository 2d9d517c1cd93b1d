/** A scalar equation that is solved at a point, in both lanes at once. */
import { derivative } from "./derivative.ts";
import type { Emitter } from "./emitter.ts";
import { constant, type Like, type Node, node, varying } from "./graph.ts";

export interface Search {
  readonly start: Node;
  /** The residual is negative at `low` and positive at `high`. */
  readonly low: Like;
  readonly high: Like;
  /** A step counts as small beside the unknown plus this. */
  readonly scale: Like;
  /** A lane in which this is 0 keeps its start. */
  readonly active: Like;
}

const MOST_STEPS = 100;
/** The error after a Newton step this small is rounding. */
const SMALL_STEP = 1e-10;

/**
 * Newton's method, with bisection where it would leave the bracket. A residual that is not a number counts as negative. A
 * lane that has finished keeps its bits, so that its result does not depend on the other. The root has no derivatives.
 */
export function root(e: Emitter, search: Search, residual: (x: Node) => [value: Node, slope: Node]): Node {
  const { k } = e;
  const local = (value: Like) => k.let(e.value(constant(value)));
  const [x, low, high, scale] = [local(search.start), local(search.low), local(search.high), local(search.scale)];
  const [active, steps] = [k.let(local(search.active).op("ne", 0)), k.let(0)];
  k.while(active.any().and(steps.lt(MOST_STEPS)), () => {
    const [value, slope] = residual(e.input(x)).map((own) => k.let(e.value(own)));
    const isAbove = k.let(value!.op("neg").lt(0));
    k.set(high, isAbove.choose(x, high));
    k.set(low, isAbove.choose(low, x));
    const newton = k.let(value!.eq(0).choose(x, x.sub(value!.div(slope!))));
    const size = k.let(x.op("abs").add(scale));
    const isNear = k.let(newton.sub(x).op("abs").op("le", size.mul(SMALL_STEP)));
    const isInside = low.lt(newton).and(newton.lt(high));
    k.set(x, active.choose(isNear.op("or", isInside).choose(newton, low.add(high).mul(0.5)), x));
    k.set(active, active.and(isNear.op("or", high.sub(low).op("le", size.mul(1e-15))).op("not")));
    k.bump(steps, 1);
  });
  return e.input(x);
}

/** A root with its derivatives. */
export function solved(e: Emitter, search: Search, valueAt: (x: Node) => Node): Node {
  const residual = (x: Node): [Node, Node] => {
    const value = valueAt(x);
    return [value, derivative(value, x)];
  };
  const found = root(e, search, residual), [value, slope] = residual(found);
  return node("if", search.active, varying(found, [[value, constant(-1).div(slope)]]), search.start);
}
