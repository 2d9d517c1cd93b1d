/** Newton's method for one balance of saturated soil. Its unknown x is V, but where the skeleton has no inertia its part only moves U. */
import type { Failure } from "../nonlinear/faults.ts";
import type { Vector } from "../system/space.ts";
import type { PorousSystem } from "./system.ts";
import { type PorousTally, Tangent } from "./tangent.ts";

/** ofQ·q − weight·f = right at a time, where U = base + ofU·x. */
export interface Balance {
  readonly time: number;
  /** See `HEADER`. */
  readonly rate: number;
  readonly ofQ: number;
  readonly weight: number;
  readonly ofU: number;
  readonly base: Vector;
  readonly right: Vector;
  /** In a meshless model, what multiplies `weight` in the rows of the pressure. */
  readonly flow?: number;
  /** What is added to each held value. */
  readonly gaps?: Float64Array;
}

const ROUNDING = 4 * Number.EPSILON;
/** What a linear solve may leave of its right side: in a linear model, and at the least and the most in Newton's method. */
const [EXACT, FORCING] = [1e-12, [1e-7, 1e-4]] as const;
const MOST_TRIALS = 6;
/** A linear model needs more than one only to refine a solution. */
const LINEAR_ITERATIONS = 5;
/** In steady seepage, a layer between tight ones can be far from its level and leave no residual. So the pressure must change by less than this share. */
const SETTLED = 1e-6;

export class PorousNewton {
  readonly tangent: Tangent;
  readonly linear: boolean;
  /** The mean share of the residual that each iteration of the balances has left, at worst. Whoever reads it resets it. */
  contraction = 0;
  /** A balance fails as soon as that exceeds this. */
  limit = Infinity;
  readonly #vectors: Record<
    "x" | "u" | "v" | "base" | "moves" | "change" | "jump" | "residual" | "force" | "work",
    Vector
  >;
  /** The length on which a strain is rounded when it is added to 1. */
  readonly #edge: number;

  constructor(readonly system: PorousSystem, readonly tally: PorousTally) {
    const { space, space: { plan }, cells: { porous } } = system;
    const names = ["x", "u", "v", "base", "moves", "change", "jump", "residual", "force", "work"] as const;
    this.#vectors = Object.fromEntries(names.map((name) => [name, space.vector()])) as Record<
      typeof names[number],
      Vector
    >;
    this.tangent = new Tangent(system, tally);
    this.linear = !porous.finite && !porous.plastic;
    const { nodes, nodesPerCell } = plan.blocks[0]!;
    const pointOf = (a: number) => plan.coordinates.subarray(3 * nodes[a]!, 3 * nodes[a]! + 3);
    const spans = Array.from(
      { length: nodesPerCell },
      (_, a) => Math.hypot(...pointOf(a).map((x, i) => x - pointOf(0)[i]!)),
    );
    this.#edge = porous.finite ? Math.max(...spans) : 0;
  }

  /** Of a force, as the scaled matrix weighs it. */
  #length(force: Vector): number {
    const { system: { space }, tangent: { scale } } = this;
    return Math.sqrt(
      space.peers.sum(space.overOwn([force], () => space.call("weigh", [scale.address, force.address]).total)),
    );
  }

  /** The same for a state. */
  sizeOf(state: Vector): number {
    const [{ space }, { values }, scale] = [this.system, state, this.tangent.scale.values];
    return Math.sqrt(space.peers.sum(space.overOwn([state], () => {
      let sum = 0;
      for (let i = 0; i < values.length; i++) sum += (values[i]! / scale[i]!) ** 2;
      return sum;
    })));
  }

  /** The scaled residual that the rounding of the latest displacement leaves. */
  floor(ofU: number): number {
    const [{ space, cells: { solid, latest } }, { work }] = [this.system, this.#vectors];
    return ROUNDING * (this.#edge + space.largest(space.apply(work, space.zero, 1, solid, latest.u))) / ofU *
      this.sizeOf(solid);
  }

  #residual({ ofQ, weight, right, flow = 1 }: Balance): void {
    const [{ system, system: { space, supports, cells } }, { residual, force }] = [this, this.#vectors];
    const net = system.netOf(residual, system.forceOf(force)).values;
    for (let i = cells.porous.firstPressure; flow !== 1 && i < net.length; i++) net[i]! *= flow;
    space.combine(residual, weight, residual, -ofQ, cells.latest.q, 1, right);
    space.apply(residual, space.zero, 1, supports.free, residual);
  }

  #evaluate({ rate }: Balance): Failure | undefined {
    const [{ space, cells, dynamic }, { x, u, v, base, moves }] = [this.system, this.#vectors];
    const cell = cells.evaluate(
      space.apply(u, base, 1, moves, x),
      dynamic ? x : space.apply(v, x, -1, cells.solid, x),
      rate,
    );
    return cell && { cell };
  }

  /** Starts from the latest state, and notes the jump that takes the held unknowns to their values. */
  #begin(balance: Balance): Failure | undefined {
    const [{ system, system: { space, cells, supports, dynamic } }, { x, base, moves, jump }] = [this, this.#vectors];
    const [{ latest, porous: { firstFlux } }, { time, ofU, ofQ, gaps }] = [cells, balance];
    const hasChanged = system.moveTo(time);
    const [own, starts, jumps] = [
      space.combine(x, 1, latest.v).values,
      space.combine(base, 1, balance.base).values,
      jump.values.fill(0),
    ];
    // In statics no time passes, so the fluid goes nowhere.
    moves.values.fill(ofQ && ofU).fill(ofU, 0, firstFlux);
    if (!dynamic) own.fill(0, 0, firstFlux), starts.set(latest.u.values.subarray(0, firstFlux));
    supports.held.forEach((at, i) => {
      const value = supports.u[i]! + (gaps?.[i] ?? 0);
      if (at >= firstFlux) jumps[at] = value - own[at]!;
      else if (dynamic) starts[at] = value - ofU * (own[at] = supports.v[i]!);
      else jumps[at] = (value - starts[at]!) / ofU;
    });
    return this.linear && !dynamic && !hasChanged ? undefined : this.#evaluate(balance);
  }

  /** On success the cells' trial is at the solution, and is left to be committed. */
  solve(balance: Balance): Failure | undefined {
    const failure = this.#begin(balance) ?? this.#iterate(balance);
    if (failure) this.system.cells.revert();
    return failure;
  }

  /** Whether the last change has left the pressure alone, beside itself or beside forces of a size. */
  #isSettled(size: number): boolean {
    const [{ space, cells: { porous } }, { x, change, work }] = [this.system, this.#vectors];
    const pressures = (own: Vector) => (space.combine(work, 1, own).values.fill(0, 0, porous.firstPressure), work);
    return SETTLED * space.largest(pressures(x)) >= space.largest(pressures(change)) ||
      this.sizeOf(work) <= EXACT * size;
  }

  #iterate(balance: Balance): Failure | undefined {
    const [{ tangent, tangent: { scale }, tally, linear }, { x, change, jump, residual, force, work }] = [
      this,
      this.#vectors,
    ];
    const { space, space: { zero }, cells, supports: { free }, dynamic, stage: { solver } } = this.system;
    const [{ ofQ, weight, ofU }, { plastic, firstFlux, newton: { tolerance, iterations } }] = [balance, cells.porous];
    const factors = {
      qU: ofQ * ofU,
      qV: ofQ,
      gU: weight * ofU,
      gV: weight,
      gVu: dynamic ? weight : 0,
      flow: balance.flow,
    };
    let [first, loosest, blocked] = [0, 0, undefined as Failure | undefined];
    this.#residual(balance);
    for (let iteration = 1; iteration <= (linear ? LINEAR_ITERATIONS : iterations!); iteration++) {
      const matrix = tangent.prepare(factors, iteration === 1);
      const moves = iteration === 1 && space.largest(jump) > 0;
      space.apply(work, zero, 1, scale, residual);
      if (moves) {
        change.values.set(jump.values.map((value, i) => value / scale.values[i]!));
        space.apply(work, zero, 1, free, space.apply(work, work, -1, matrix, change));
      }
      const length = Math.sqrt(space.dot(work, work));
      first ||= length;
      const forcing = linear
        ? solver.settings.tolerance ?? EXACT
        : Math.min(Math.max(length / first || 0, FORCING[0]), FORCING[1]);
      const isSolved = tangent.solve(
        change,
        work,
        Math.max(forcing * length, linear ? ofQ * ROUNDING * weight * this.#length(cells.latest.g) : 0),
      );
      space.apply(change, moves ? jump : zero, 1, scale, change);
      if (!Number.isFinite(space.largest(change))) break;
      tally.iterations++;
      if (iteration === 2) {
        loosest = change.values.subarray(0, firstFlux).reduce(
          (best, value, i, all) => Math.abs(value) > Math.abs(all[best]!) ? i : best,
          0,
        );
      }
      let left = Infinity;
      for (let trial = 1, share = 1, taken = 0; trial <= MOST_TRIALS; trial++, taken = share, share /= 2) {
        space.combine(x, 1, x, share - taken, change);
        blocked = this.#evaluate(balance);
        if (blocked && (moves || trial === MOST_TRIALS)) return blocked;
        if (blocked) continue;
        if (linear && isSolved && ofQ > 0) {
          return void (tally.mostIterations = Math.max(tally.mostIterations, iteration));
        }
        this.#residual(balance);
        left = this.#length(residual);
        // The first iteration is elastic, and may leave more than it found.
        if (!plastic || iteration === 1 || left < length) break;
      }
      const size = Math.max(first, weight * this.#length(cells.latest.g), weight * this.#length(force));
      const goal = tolerance! * size + ROUNDING * ofQ * this.#length(cells.latest.q) + this.floor(ofU);
      const contraction = (left / first) ** (1 / iteration) || 0;
      if (iteration > 1) this.contraction = Math.max(this.contraction, contraction);
      if (left <= goal && (ofQ > 0 || this.#isSettled(size))) {
        tally.mostIterations = Math.max(tally.mostIterations, iteration);
        return undefined;
      }
      if (iteration > 1 && contraction > this.limit) break;
    }
    return { unknown: loosest };
  }
}
