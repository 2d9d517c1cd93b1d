/** M ü + C u̇ + K u = F for one stage, where a nonlinear model has its `forces` for −K u. This is all that an integrator sees. */
import { errorOf, placeOf, RunError, seconds } from "../fault.ts";
import type { Forces } from "../nonlinear/forces.ts";
import type { Plan, StagePlan } from "../plan.ts";
import { lowestModes } from "../solvers/eigen.ts";
import { chooseSolver, type Solver } from "../solvers/solver.ts";
import { type Cells, ofCell, weighing, type Weights } from "./cells.ts";
import { bloodLoad, convectionOf } from "./heat.ts";
import { Loads, spreader } from "./loads.ts";
import { rowPattern } from "./pattern.ts";
import { isMatrix, type Matrix, type Operator, type Space, type Vector } from "./space.ts";
import { Supports } from "./supports.ts";

/** The motion at one time. */
export interface State {
  readonly u: Vector;
  readonly v: Vector;
  readonly a: Vector;
  /** The last static equilibrium; zero before the first. */
  readonly rest: Vector;
}

/** The factors of M, C and K. That of K may differ from cell to cell. */
export interface Factors {
  readonly mass?: number;
  readonly damping?: number;
  readonly stiffness?: number | Weights;
  /** Then this is the factor of what K has beside its cells' stiffness. */
  readonly beside?: number;
}

/** Nothing physical is this large, and its square is still finite. */
export const RUNAWAY = 1e100;

const SECOND_DIFFERENCE = [1, -2, 1];

/** For each node, the square block of its dashpots. */
export function dashpotBlocks(space: Space, stage: StagePlan, size: number): Float64Array {
  const unknowns = space.plan.meshNodes.length * size;
  const blocks = new Float64Array(unknowns * size);
  for (const [j, spread] of stage.dashpots.flatMap((columns) => [...columns.entries()])) {
    space.machine.scoped(() =>
      spreader(space, spread)(space.vector()).values.subarray(0, unknowns).forEach((value, i) =>
        blocks[(i - i % size + j) * size + i % size]! += value
      )
    );
  }
  return blocks;
}

export function blowUp(plan: Plan, time: number, unknown: number, cure: string, site?: number): RunError {
  return new RunError(
    "blow-up",
    `the run blew up at t = ${seconds(plan, time, 6)}, in ${placeOf(plan, unknown)}`,
    cure,
    site,
  );
}

/** The error of a support or a load that has stopped being finite between two times, if one has. */
export function runawayError(
  { space, supports, loads, forces }: Pick<System, "space" | "supports" | "loads"> & { forces?: Forces },
  before: number,
  time: number,
): RunError | undefined {
  const cause = [
    supports.runaway(RUNAWAY),
    ...[before, (before + time) / 2, time].map((t) => loads.runaway(t, RUNAWAY) ?? forces?.runaway(t, RUNAWAY)),
  ].find(Boolean);
  const cure =
    "this stops being finite: look for a division by zero, a root of a negative number, or growth without bound";
  const fault = space.peers.agree(cause && blowUp(space.plan, time, cause.unknown, cure, cause.site));
  return fault && errorOf(fault);
}

export class System {
  readonly space: Space;
  readonly stiffness: Matrix;
  readonly mass: Operator;
  readonly damping: Operator | undefined;
  readonly supports: Supports;
  readonly loads: Loads;
  /** The equation is C u̇ + K u = F. `mass` is then C too, and has no part in it. */
  readonly firstOrder: boolean;
  readonly convection: Operator | undefined;
  readonly forces: Forces | undefined;
  /** The damping has a part of the tangent, which turns with the body. */
  readonly turnsDamping: boolean;
  /** The time of the trial states that `unbalanced` is given. Between steps it is undefined, and the state is the committed one. */
  trialTime: number | undefined;
  readonly #net: Vector | undefined;
  /** The damping that is no multiple of the cells' matrices: dashpots, or that of a lumped system. */
  readonly #dampers: Operator | undefined;

  /** Each block has one damping. */
  readonly #even: boolean;

  constructor(readonly cells: Cells, readonly stage: StagePlan) {
    this.#even = cells.space.plan.blocks.every((block) =>
      block.massDamping.length * block.stiffnessDamping.length === 1
    );
    this.space = cells.space;
    this.forces = cells.forces;
    this.#net = cells.forces && this.space.vector();
    if (cells.forces && stage.analysis.kind !== "static") cells.renew();
    this.turnsDamping = Boolean(cells.space.plan.nonlinear?.finite) && stage.analysis.kind === "time" &&
      cells.common((block, cell) => ofCell(block.stiffnessDamping, cell)) !== 0;
    const { heat, stencils } = this.space.plan;
    this.firstOrder = heat?.relaxation === 0;
    this.supports = new Supports(this.space, stage.supports);
    this.mass = this.sum({ mass: 1 });
    this.convection = convectionOf(cells, stage);
    const isPerfused = heat && cells.common(({ perfusion }, cell) => ofCell(perfusion!, cell)) !== 0;
    this.stiffness = isPerfused || this.convection || stencils ? this.sum({ stiffness: 1 }) as Matrix : cells.stiffness;
    if (stage.analysis.kind === "time") {
      this.#dampers = this.space.plan.lumped ? this.#givenDamping() : this.#dashpots();
      const isDamped = cells.common(weighing(this.#even, (block, cell) =>
        ofCell(block.massDamping, cell) + ofCell(block.stiffnessDamping, cell))) !== 0;
      this.damping = this.firstOrder ? this.mass : isDamped ? this.sum({ damping: 1 }) : this.#dampers;
    }
    this.loads = new Loads(this.space, stage, this.mass, bloodLoad(cells, stage));
  }

  /** With a ratio ξ, C = Σ 2ξω (Mφ)(Mφ)ᵀ over all modes. */
  #givenDamping(): Matrix | undefined {
    const { space, space: { size, plan: { lumped } } } = this;
    const matrix = lumped!.damping || lumped!.dampingRatio ? space.matrix(this.cells.pattern) : undefined;
    if (!matrix || lumped!.damping) return matrix?.values.set(lumped!.damping!) ?? matrix;
    space.machine.scoped(() => {
      for (const { frequency, shape } of lowestModes(this, size)) {
        const inertia = space.apply(space.vector(), space.zero, 1, this.mass, shape).values;
        matrix.values.forEach((_, i) =>
          matrix.values[i]! += 2 * lumped!.dampingRatio! * frequency * inertia[i % size]! *
            inertia[Math.floor(i / size)]!
        );
      }
    });
    return matrix;
  }

  /** Each node has a block of its own, which is diagonal unless its side is inclined. */
  #dashpots(): Operator | undefined {
    const { space, space: { nodes, components: size } } = this;
    if (this.stage.dashpots.length === 0) return undefined;
    const blocks = dashpotBlocks(space, this.stage, size);
    const isCoupled = space.peers.any(
      blocks.some((value, i) =>
        i % (size * size) % (size + 1) !== 0 && Math.abs(value) > 1e-12 * blocks[i - i % (size * size)]!
      ),
    );
    const own = new Int32Array(nodes + 1).map((_, i) => i);
    const operator = isCoupled
      ? space.matrix(rowPattern(space.machine, { starts: own, columns: own.subarray(0, nodes) }))
      : space.vector();
    operator.values.set(isCoupled ? blocks : operator.values.map((_, i) => blocks[i * size + i % size]!));
    return operator;
  }

  /** A new operator that is a sum of M, C and K. */
  sum({ mass = 0, damping = 0, stiffness = 0, beside = stiffness as number }: Factors): Operator {
    const { cells, space, space: { plan: { heat, stencils } }, stage } = this;
    const own = typeof stiffness === "number" ? () => stiffness : stiffness;
    const even = this.#even || damping === 0;
    const ofStiffness = weighing(
      even && typeof stiffness === "number",
      (block, cell, b) => own(block, cell, b) + damping * ofCell(block.stiffnessDamping, cell),
    );
    const ofMass = weighing(
      even && !heat,
      ({ massDamping, perfusion }, cell) =>
        mass + damping * ofCell(massDamping, cell) + (perfusion ? beside * ofCell(perfusion, cell) : 0),
    );
    const [other, weight] = heat ? [this.convection, beside + damping * heat.relaxation] : [this.#dampers, damping];
    const dampers = weight !== 0 ? other : undefined;
    const isStiff = beside !== 0 || cells.common(ofStiffness) !== 0;
    const pattern = isStiff || stage.mass === "consistent"
      ? cells.pattern
      : dampers && isMatrix(dampers)
      ? dampers.pattern
      : undefined;
    const [target, common] = [pattern ? space.matrix(pattern) : space.vector(), cells.common(ofMass)];
    // The mass itself is the first sum that is made.
    if (common === undefined || !this.mass) cells.addMass(target, stage.mass, ofMass);
    else cells.add(target, common, this.mass);
    if (isStiff) cells.addStiffness(target as Matrix, ofStiffness);
    if (dampers) cells.add(target, weight, dampers);
    if (stencils && beside !== 0) {
      cells.addEach(
        target as Matrix,
        stencils,
        (cell, a, b) => beside * stencils.weights[cell]! * SECOND_DIFFERENCE[a]! * SECOND_DIFFERENCE[b]!,
      );
    }
    if (isMatrix(target)) space.seal(target);
    return target;
  }

  /** A solver for the unknowns that are free now. `solves` is about how often it will be used, and `loosest` caps its tolerance. */
  solver(operator: Operator, solves: number, loosest?: number): Solver {
    return chooseSolver(this.space, operator, this.supports.free, this.stage.solver, solves, loosest);
  }

  /** out = force − C v − K u. */
  unbalanced(out: Vector, force: Vector, u: Vector, v: Vector): Vector {
    const { space, forces, trialTime: time } = this;
    if (!forces) space.apply(out, force, -1, this.stiffness, u);
    else if (time === undefined) space.combine(out, 1, force, 1, forces.net);
    else {
      forces.evaluate(u, time);
      space.combine(out, 1, force, 1, forces.netOf(this.#net!, "trial", forces.at(time)));
    }
    return space.apply(out, out, -1, this.damping, v);
  }

  /** Ends a nonlinear step at its last trial, and returns that displacement. */
  commit(time: number): Vector {
    const { space, cells, forces } = this;
    forces!.commit(forces!.at(time), time);
    this.trialTime = undefined;
    if (this.turnsDamping) {
      cells.renew();
      space.machine.scoped(() => this.damping!.values.set(this.sum({ damping: 1 }).values));
    }
    return forces!.internal.committed.u;
  }

  runaway(before: number, time: number): RunError | undefined {
    return runawayError(this, before, time);
  }

  /** What the supports give to a state under a force. */
  reactions(out: Vector, force: Vector, { u, v, a }: State): Vector {
    const { space, mass, supports: { free } } = this;
    space.apply(out, this.unbalanced(out, force, u, v), -1, mass, a);
    return space.combine(out, -1, space.apply(out, out, -1, free, out));
  }

  /** A function that solves for the acceleration under a force, or in an equation of first order for `v`. The supports must stand at the same time. */
  accelerator(solves: number): (a: Vector, force: Vector, u: Vector, v: Vector) => void {
    const [solver, work] = [this.solver(this.mass, solves), this.space.vector()];
    return (a, force, u, v) => {
      const { space, supports, firstOrder } = this;
      supports.put(firstOrder ? v : a, 0, +firstOrder, +!firstOrder);
      solver.solve(firstOrder ? v : a, this.unbalanced(work, force, u, firstOrder ? space.zero : v), supports.moving);
    };
  }
}
