/** One stage of a meshless model. Its supports are terms of the equations, and hold only the unknowns that are out of play. */
import { errorOf, placeOf, RunError, seconds } from "../fault.ts";
import { SUDDEN } from "../nonlinear/forces.ts";
import { inParts } from "../nonlinear/parts.ts";
import type { Sides, StagePlan } from "../plan.ts";
import type { Factors } from "../porous/cells.ts";
import type { PorousNewton } from "../porous/newton.ts";
import { INSTANT, pathOf } from "../porous/start.ts";
import { PorousSystem } from "../porous/system.ts";
import { type Matrix, Space, type Vector } from "../system/space.ts";
import { Supports } from "../system/supports.ts";
import { blowUp, RUNAWAY } from "../system/system.ts";
import type { Clouds } from "./clouds.ts";
import { cloudPattern } from "./pattern.ts";

/** The forces of a sound run stay below this many times the most that has acted on it. */
const GROWTH = 1e3;

export class MeshlessSystem extends PorousSystem {
  readonly #sides: Sides;
  /** Its unknowns are the slots of the rim. */
  readonly #holds: Supports;
  /** What the sides add to K and to D. */
  readonly #matrices: readonly [Matrix, Matrix];
  /** The forces of a unit value at every slot that is held. */
  readonly #areas: Vector;
  #acted = Infinity;

  constructor(readonly clouds: Clouds, stage: StagePlan) {
    super(clouds, stage);
    const { space, space: { plan, machine } } = this, { K, D, holds } = this.#sides = stage.sides!;
    this.#holds = new Supports(new Space(plan, { machine, size: clouds.meshless.rim.slots + 1 }), holds);
    const pattern = cloudPattern(space, clouds.porous, [...K, ...D]);
    [this.#matrices, this.#areas] = [[space.matrix(pattern), space.matrix(pattern)], space.vector()];
  }

  #rim(array: "mask" | "values"): Float64Array {
    return this.space.machine.view(this.clouds.meshless.rim[array], this.clouds.meshless.rim.slots);
  }

  #pull(out: Vector): Vector {
    this.clouds.sweep(this.clouds.meshless.rim.pulls, out.address);
    return out;
  }

  #choose(time: number, first: boolean): boolean {
    const [{ clouds, clouds: { meshless: { rim } } }, holds] = [this, this.#holds];
    return this.space.machine.scoped(() => {
      const kept = holds.space.vector();
      if (clouds.isRestored) kept.values.set(this.#rim("values"));
      else clouds.sweep(rim.traces, kept.address, clouds.stateOf(clouds.committed).address);
      // What has been kept so far must not drift.
      holds.held.forEach((slot, i) => kept.values[slot] = holds.u[i]!);
      return holds.select(time, kept, first);
    });
  }

  override select(time: number, first = false): boolean {
    const { space, clouds, clouds: { meshless: { rim, method }, porous: { multipliers }, committed } } = this;
    const hasChanged = (first || this.#sides.holds.some(({ shifts }) => shifts)) &&
      space.peers.any(this.#choose(time, first));
    space.time = time;
    const hasMoved = clouds.renew(SUDDEN);
    if (!hasChanged && !hasMoved) return false;
    if (hasMoved) this.loads.renew();
    const [mask, idle] = [
      this.#rim("mask").fill(0),
      new Set(Array.from({ length: multipliers![1] - multipliers![0] }, (_, i) => multipliers![0] + i)),
    ];
    for (const slot of this.#holds.held) mask[slot] = 1, method === "efg" && idle.delete(rim.nearest[slot]!);
    this.supports.hold([...idle, ...clouds.absent()]);
    this.#matrices.forEach((
      matrix,
      i,
    ) => (matrix.values.fill(0), clouds.add(matrix, i === 0 ? this.#sides.K : this.#sides.D)));
    this.#rim("values").fill(1);
    this.#pull(space.combine(this.#areas, 1, space.zero));
    this.moveTo(this.time);
    // A law on the held sides acts only through the mask.
    if (!hasMoved && !clouds.isRestored && method === "mlpg") clouds.evaluate(committed.u, committed.v, SUDDEN);
    clouds.isRestored = false;
    this.commit();
    return true;
  }

  override moveTo(time: number): boolean {
    const [holds, values] = [this.#holds, this.#rim("values")];
    holds.move(time);
    holds.held.forEach((slot, i) => values[slot] = holds.u[i]!);
    super.moveTo(time);
    return false;
  }

  override forceOf(out: Vector): Vector {
    return this.#pull(super.forceOf(out));
  }

  override netOf(out: Vector, force: Vector): Vector {
    const [{ space, clouds, clouds: { latest } }, [K, D]] = [this, this.#matrices];
    space.apply(out, super.netOf(out, force), -1, K, clouds.stateOf(latest));
    return this.dynamic && this.#sides.D.length > 0 ? space.apply(out, out, -1, D, latest.v) : out;
  }

  override tangent(matrix: Matrix, factors: Factors, isElastic = false): Matrix {
    const [{ space, clouds, clouds: { porous: { firstFlux, firstPressure } } }, [K, D]] = [this, this.#matrices];
    const [{ values, pattern }, { starts, columns }, { gU = 0, gV = 0, gVu = 0, flow = 1 }] = [
      clouds.tangent(matrix, factors, isElastic),
      K.pattern.graph(),
      factors,
    ];
    for (let row = 0, [stiff, viscous] = [K.values, D.values]; row < space.size; row++) {
      for (let at = starts[row]!; at < starts[row + 1]!; at++) {
        const value = (columns[at]! < firstFlux ? gU : gV) * stiff[at]! + gVu * viscous[at]!;
        if (value !== 0) values[pattern.blockAt(row, columns[at]!)]! += value;
      }
    }
    if (flow !== 1) {
      for (let at = pattern.graph().starts[firstPressure]!; at < values.length; at++) values[at]! *= flow;
    }
    clouds.addStorage(matrix, factors);
    return matrix;
  }

  /** The largest force on the skeleton in a vector. */
  #largest({ values }: Vector): number {
    return values.subarray(0, this.clouds.porous.firstFlux).reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  }

  /** The conditions on an integrator presume symmetric matrices. Those of `mlpg` can have modes that grow. */
  override commit(): void {
    super.commit();
    const { space: { plan }, clouds: { committed: { g, u }, porous: { firstFlux } }, time } = this;
    if (
      this.#acted === Infinity ||
      this.#largest(g) <= GROWTH * (this.#acted = Math.max(this.#acted, this.#largest(this.force)))
    ) return;
    const worst = u.values.subarray(0, firstFlux).reduce(
      (best, value, i, all) => Math.abs(value) > Math.abs(all[best]!) ? i : best,
      0,
    );
    const message = `the run is unstable: its forces have outgrown the loads at t = ${seconds(plan, time, 6)}, in ${
      placeOf(plan, worst)
    }`;
    throw new RunError(
      "blow-up",
      message,
      "use fewer nodes for `p` than for `u`, a more even cloud, `integrator bathe`, or `method efg`",
    );
  }

  /**
   * The supports act at the end of each step alone, as does equilibrium without inertia, so that no misfit at the start can
   * ring on. Before the first row, a body without inertia takes up its loads in an instant.
   */
  override start(newton: PorousNewton, a: Vector, time: number, step: number, isFirst: boolean): void {
    const { space, clouds, clouds: { porous, meshless: { method, steadying } }, net, rate, dynamic } = this;
    const own = space.combine(rate, 1, net).values.fill(0, ...porous.multipliers!);
    if (!dynamic && !space.plan.heat) own.fill(0, 0, porous.firstFlux);
    if (method === "mlpg") this.#areas.values.forEach((area, i) => area === 0 || (own[i] = 0));
    const isSudden = isFirst && !dynamic && space.largest(net) > 0;
    if (isSudden && !steadying) {
      const reach = pathOf(newton, space.vector(), { ofQ: 1, weight: INSTANT * step, ofU: INSTANT * step })();
      inParts(newton.linear ? 0 : porous.newton.cuts!, newton.tally, (_, share) => reach(share, time, SUDDEN));
    }
    if (method === "mlpg" && dynamic) {
      this.#acted = Math.max(this.#largest(clouds.committed.g), this.#largest(clouds.committed.q) / step, 1e-200);
    }
    space.combine(net, 1, rate);
    clouds.accelerate(a, rate);
    if (!isSudden || !steadying) return;
    // This trial is only shown.
    const [dt, { u: base, q: right }] = [Math.min(step, steadying), clouds.committed];
    newton.solve({ time, rate: SUDDEN, ofQ: 1, weight: dt, ofU: dt, base, right });
  }

  /** They stand at the multipliers. */
  override reactions(out: Vector): Vector {
    return this.space.apply(out, this.space.zero, -1, this.#areas, this.clouds.committed.u);
  }

  override runaway(before: number, time: number): RunError | undefined {
    const cause = this.#holds.runaway(RUNAWAY);
    const cure = "this stops being finite: look for a division by zero, or a root of a negative number";
    const fault = this.space.peers.agree(
      cause && blowUp(this.space.plan, time, this.clouds.meshless.rim.nearest[cause.unknown]!, cure, cause.site),
    );
    return fault ? errorOf(fault) : super.runaway(before, time);
  }
}
