/**
 * A step of the lattice Boltzmann method, for two sites at a time. The equilibrium is linear in the velocity, which is the limit
 * of slow flow, so the force can be 1 and the populations are kept less their values at rest. They stream in place: a local
 * step leaves each under its opposite direction, and a linked one fetches them from there and puts them back where they belong.
 */
import { type Lattice, SITE_BLOCK, velocitiesOf } from "../../runtime/plan.ts";
import { RANGE } from "../algebra/vectors.ts";
import { at, type Expr, gather, type Kernel, load, type Local } from "../kernel/code.ts";
import { fused, lanesTotal } from "../kernel/lanes.ts";
import type { Module } from "../kernel/module.ts";

const PARAMETERS = { ...RANGE, populations: "i32", links: "i32" } as const;

/** By the dimension, and then by how many axes a velocity moves along. */
const WEIGHTS: Readonly<Record<number, readonly number[]>> = { 2: [4 / 9, 1 / 9, 1 / 36], 3: [1 / 3, 1 / 18, 1 / 36] };

const opposite = (i: number) => i === 0 ? 0 : i + 2 * (i & 1) - 1;

export function latticeKernels(
  module: Module,
  dimension: number,
  relaxation: number,
  along: number,
): Lattice["kernels"][number] {
  const velocities = velocitiesOf(dimension), moving = velocities.length - 1;
  const weights = velocities.map((own) => WEIGHTS[dimension]![own.filter(Boolean).length]!);
  const slot = (i: number) => 8 * SITE_BLOCK * i;

  /** fᵢ ← (1 − 1/τ) fᵢ + wᵢ (ρ + 3 eᵢ·j)/τ + 3wᵢ eᵢ·F. Returns the momentum along the force. */
  const collide = (k: Kernel, f: readonly Local[], put: (i: number, value: Expr) => void) => {
    const [number, odd] = [
      (value: number) => k.constant(value, "pair"),
      velocities.flatMap((_, i) => i & 1 ? [i] : []),
    ];
    const signedSum = (terms: readonly (readonly [number, Expr])[]) =>
      terms.filter(([sign]) => sign !== 0).toSorted(([a], [b]) => b - a).map(([sign, own], i) =>
        [sign, i === 0 && sign < 0 ? own.op("neg") : own] as const
      )
        .reduce(([, all], [sign, own]) => [1, sign > 0 ? all.add(own) : all.sub(own)])[1];
    const density = k.let(odd.reduce<Expr>((all, i) => all.add(f[i]!.add(f[i + 1]!)), f[0]!)),
      gaps = odd.map((i) => k.let(f[i]!.sub(f[i + 1]!)));
    const momenta = velocities[0]!.slice(0, dimension).map((_, axis) =>
      k.let(signedSum(odd.map((i, n) => [velocities[i]![axis]!, gaps[n]!])))
    );
    const drives = momenta.map((own, axis) =>
      k.let(axis === along ? fused(own, number(3 / relaxation), number(3)) : own.mul(number(3 / relaxation)))
    );
    const even = k.let(density.mul(number(1 / relaxation))),
      kept = (i: number, value: Expr) => relaxation === 1 ? value : fused(f[i]!, number(1 - 1 / relaxation), value);
    put(0, kept(0, even.mul(number(weights[0]!))));
    for (const i of odd) {
      const drive = k.let(signedSum(drives.map((own, axis) => [velocities[i]![axis]!, own])));
      put(i, kept(i, even.add(drive).mul(number(weights[i]!)))),
        put(i + 1, kept(i + 1, even.sub(drive).mul(number(weights[i]!))));
    }
    return momenta[along]!;
  };

  const kernelOf = (name: string, visit: (k: Kernel, sites: Local, links: Local) => Expr) =>
    module.define(`${name}_${"xyz"[along]}`, PARAMETERS, (k, { from, to, populations, links }) => {
      const flow = k.let(0, "pair");
      k.for(from, to, (block) =>
        k.for(0, SITE_BLOCK, (site) => {
          const own = k.let(at(at(populations, block, slot(velocities.length)), site));
          k.bump(
            flow,
            visit(k, own, k.let(at(links, block.mul(SITE_BLOCK).add(site), 4 * moving))).add(k.constant(0.5, "pair")),
          );
        }, 2));
      k.return(lanesTotal(flow));
    }).name;

  return {
    // The velocity is the momentum and half the force, so this is rest.
    start: kernelOf("start_lattice", (k, sites) => {
      velocities.forEach((own, i) => k.store(sites, k.constant(-1.5 * weights[i]! * own[along]!, "pair"), slot(i)));
      return k.constant(0, "pair");
    }),
    local: kernelOf(
      "collide",
      (k, sites) =>
        collide(
          k,
          velocities.map((_, i) => k.let(load("pair", sites, slot(i)))),
          (i, value) => k.store(sites, value, slot(opposite(i))),
        ),
    ),
    linked: kernelOf("stream_and_collide", (k, sites, links) => {
      const ends = (i: number) => [0, 1].map((lane) => load("i32", links, 4 * (lane * moving + i - 1)));
      return collide(
        k,
        velocities.map((_, i) => k.let(i === 0 ? load("pair", sites) : gather(ends(i)))),
        (i, value) => {
          if (i === 0) return k.store(sites, value);
          const own = k.let(value);
          ends(opposite(i)).forEach((address, lane) => k.storeLane(address, own, lane));
        },
      );
    }),
  };
}
