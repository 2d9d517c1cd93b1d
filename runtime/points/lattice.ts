/** The steady flow through a pore space, along one axis after another. Only the connected pores are sites. */
import type { Pause } from "../analyses/analyses.ts";
import { RunError } from "../fault.ts";
import { type Lattice, LATTICE_RESULTS, SITE_BLOCK, velocitiesOf, type Voxels } from "../plan.ts";
import type { Space } from "../system/space.ts";
import { type Extent, extentOf } from "../threads/team.ts";
import { connectedAlong, linker, mirrored, tortuosityAlong } from "../topology/voxels.ts";
import type { Engine, PointRun } from "./engine.ts";

/** The mean flow is compared over windows of this many pairs of steps. */
const WINDOW = 16;
const MOST_WINDOWS = 100_000;

const countOf = (marks: Uint8Array) => marks.reduce((sum, mark) => sum + mark, 0);

/** The populations of a periodic image. A site's population i stands at `slotOf(site, i)`, or in every other step where its link points. */
export class Sites {
  readonly count: number;
  readonly #numbers: Int32Array;
  readonly #velocities: number[][];
  readonly #arguments: [populations: number, links: number];
  readonly #extent: Extent;

  constructor(readonly space: Space, voxels: Voxels, readonly kernels: Lattice["kernels"][number]) {
    const [{ machine }, { pores }, link] = [space, voxels, linker(voxels)];
    const velocities = this.#velocities = velocitiesOf(space.plan.dimension), moving = velocities.length - 1;
    const numbers = this.#numbers = new Int32Array(pores.length);
    let count = 0;
    for (let voxel = 0; voxel < pores.length; voxel++) numbers[voxel] = pores[voxel] ? count++ : -1;
    const blocks = Math.ceil((this.count = count) / SITE_BLOCK);
    const [populations, links] = [
      machine.allocate(8 * SITE_BLOCK * blocks * velocities.length, 64),
      machine.integers(SITE_BLOCK * blocks * moving),
    ];
    const opposite = (i: number) => i + 2 * (i & 1) - 1;
    // The sites that fill the last block are closed on all sides, and so carry no flow.
    for (let site = 0, voxel = 0; site < SITE_BLOCK * blocks; site++, voxel++) {
      while (voxel < pores.length && !pores[voxel]) voxel++;
      for (let i = 1; i <= moving; i++) {
        const source = site < count ? link(voxel, velocities[opposite(i)]!) : -1;
        links.values[site * moving + i - 1] = populations +
          8 * (source < 0 ? this.#slotOf(site, i) : this.#slotOf(numbers[source]!, opposite(i)));
      }
    }
    [this.#arguments, this.#extent] = [[populations, links.address], extentOf(blocks, 1)];
    machine.team.call(kernels.start, this.#extent, this.#arguments);
  }

  #slotOf(site: number, i: number): number {
    return (site - site % SITE_BLOCK) * this.#velocities.length + i * SITE_BLOCK + site % SITE_BLOCK;
  }

  /** Takes two steps under a unit force, and gives the sum of the velocities. */
  advance(): number {
    const { space: { machine: { team } }, kernels: { local, linked } } = this;
    return (team.call(local, this.#extent, this.#arguments).total +
      team.call(linked, this.#extent, this.#arguments).total) / 2;
  }

  /** Undefined for a voxel that is no site. */
  velocityAt(voxel: number, along: number): number[] | undefined {
    const site = this.#numbers[voxel]!;
    if (site < 0) return undefined;
    const own = this.space.machine.view(
      this.#arguments[0] + 8 * this.#slotOf(site, 0),
      SITE_BLOCK * this.#velocities.length,
    );
    return [0, 1, 2].map((axis) =>
      this.#velocities.reduce((sum, velocity, i) => sum + velocity[axis]! * own[i * SITE_BLOCK]!, +(axis === along) / 2)
    );
  }
}

export class PoreFlow implements Engine {
  readonly kept = [];

  constructor(readonly space: Space, readonly plan: Lattice) {}

  /** The changes fall off as a geometric series, whose rest tells how far the flow still has to go. */
  *#settle(sites: Sites): Generator<Pause, number> {
    let [flow, change, calm] = [0, Infinity, 0];
    for (let window = 0; calm < 3; window++) {
      if (window === MOST_WINDOWS) {
        const message = `the flow has not settled after ${(2 * WINDOW * window).toLocaleString("en-US")} steps`;
        throw new RunError("solver", message, "raise `tolerance`, or use a coarser image");
      }
      let mean = 0;
      for (let i = 0; i < WINDOW; i++) mean += sites.advance() / WINDOW;
      const own = Math.abs(mean - flow), ratio = own / change;
      const isNear = own <= 1e-14 * mean || (ratio < 1 && own / (1 - ratio) <= this.plan.tolerance * mean);
      [flow, change, calm] = [mean, own, isNear ? calm + 1 : 0];
      yield { done: 0, solver: undefined };
    }
    return flow;
  }

  /** Each node of the mesh gets the mean of the voxels around it. `sites` are on an image that is `whole`. */
  #spread(sites: Sites | undefined, whole: Voxels, along: number, scale: number): void {
    const [{ voxels: { pores, counts }, nodal }, d] = [this.plan, this.space.plan.dimension];
    const [nx = 0, ny = 0, nz = 0] = counts,
      table = this.space.machine.view(nodal!, this.space.plan.owners.length * (d + 1));
    for (let voxel = 0; voxel < pores.length; voxel++) {
      if (!pores[voxel]) continue;
      const at = [voxel % nx, Math.floor(voxel / nx) % ny, Math.floor(voxel / (nx * ny))] as const;
      const velocity = sites?.velocityAt(at[0] + whole.counts[0]! * (at[1] + whole.counts[1]! * at[2]), along);
      for (let corner = 0; corner < 2 ** d; corner++) {
        const [i, j, k] = [at[0] + (corner & 1), at[1] + (corner >> 1 & 1), at[2] + (corner >> 2)];
        const share = 2 ** (+(i % nx === 0) + +(j % ny === 0) + +(d === 3 && k % nz === 0) - d);
        const row = (i + (nx + 1) * (j + (ny + 1) * k)) * (d + 1);
        for (let axis = 0; velocity && axis < d; axis++) table[row + axis]! += share * scale * velocity[axis]!;
        table[row + d]! += share;
      }
    }
  }

  *stage({ recorder, start }: PointRun): Generator<Pause> {
    const { space, space: { machine, plan: { dimension, probes } }, plan: { voxels, axes, kernels, nodal } } = this;
    const [results, all] = [machine.view(this.plan.results, LATTICE_RESULTS.size), voxels.pores.length];
    const scale = (this.plan.relaxation - 0.5) / 3 * this.plan.size ** 2;
    for (let axis = 0; axis < dimension; axis++) {
      const [connected, release] = [connectedAlong(voxels, axis), machine.mark()], count = countOf(connected.pores);
      results[LATTICE_RESULTS.connected_porosity + axis] = count / all;
      if (probes.reads.includes("tortuosity")) {
        results[LATTICE_RESULTS.tortuosity + axis] = tortuosityAlong(connected, axis);
      }
      const isSolved = axes.includes(axis) && count > 0;
      const whole = isSolved && !voxels.periodic[axis] ? mirrored(connected, axis) : connected;
      const sites = isSolved ? new Sites(space, whole, kernels[axis]!) : undefined;
      if (sites) {
        results[LATTICE_RESULTS.permeability + axis] = scale * (yield* this.#settle(sites)) / whole.pores.length;
      }
      if (nodal && axis === (axes[0] ?? 0)) this.#spread(sites, whole, axis, scale);
      release();
    }
    recorder.record({ reactions: (out) => out }, { time: start, step: 0, last: true, sampled: false });
    yield { done: 1, solver: undefined };
  }
}
