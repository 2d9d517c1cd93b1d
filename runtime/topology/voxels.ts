/** Ways through the pores of an image. */
import { velocitiesOf, type Voxels } from "../points_plan.ts";

/** The voxel that lies one step from another, or −1 past a wall. */
export function stepper({ counts, periodic }: Voxels): (voxel: number, axis: number, sign: number) => number {
  const strides = [1, counts[0]!, counts[0]! * counts[1]!];
  return (voxel, axis, sign) => {
    const [stride, count] = [strides[axis]!, counts[axis]!], next = Math.floor(voxel / stride) % count + sign;
    return next >= 0 && next < count
      ? voxel + sign * stride
      : periodic[axis]
      ? voxel - sign * (count - 1) * stride
      : -1;
  };
}

/** The pore that a velocity of the lattice leads to, or −1. Nothing passes between two solid voxels that share an edge. */
export function linker(voxels: Voxels): (voxel: number, velocity: readonly number[]) => number {
  const [step, { pores }] = [stepper(voxels), voxels];
  return (voxel, velocity) => {
    let end = voxel, ways = 0;
    for (let axis = 0; axis < 3 && end >= 0; axis++) {
      if (velocity[axis] === 0) continue;
      end = step(end, axis, velocity[axis]!);
      if (end >= 0) ways += pores[step(voxel, axis, velocity[axis]!)]!;
    }
    return end >= 0 && ways > 0 && pores[end] ? end : -1;
  };
}

/** The image with only the pores of the clusters that join its two sides along an axis, or that wind round a periodic one. */
export function connectedAlong(voxels: Voxels, along: number): Voxels {
  const [{ pores, counts, periodic }, step] = [voxels, stepper(voxels)], length = counts[along]!;
  const [stride, UNSEEN] = [counts.slice(0, along).reduce((a, b) => a * b, 1), 2 ** 31 - 1];
  const [reached, queue] = [new Int32Array(pores.length).fill(UNSEEN), new Int32Array(pores.length)];
  const kept = new Uint8Array(pores.length);
  for (let seed = 0; seed < pores.length; seed++) {
    if (!pores[seed] || reached[seed] !== UNSEEN) continue;
    let [end, winds, low, high] = [1, false, Infinity, -Infinity];
    queue[0] = seed, reached[seed] = Math.floor(seed / stride) % length;
    for (let at = 0; at < end; at++) {
      const voxel = queue[at]!, here = reached[voxel]!;
      low = Math.min(low, here), high = Math.max(high, here);
      for (let face = 0; face < 6; face++) {
        const axis = face >> 1, sign = 2 * (face & 1) - 1, next = step(voxel, axis, sign);
        if (next < 0 || !pores[next]) continue;
        const there = here + (axis === along ? sign : 0);
        if (reached[next] === UNSEEN) reached[queue[end++] = next] = there;
        else winds ||= reached[next] !== there;
      }
    }
    if (periodic[along] ? winds : high - low === length - 1) { for (let at = 0; at < end; at++) kept[queue[at]!] = 1; }
  }
  return { ...voxels, pores: kept };
}

/** The image and its reflection along an axis, which together are periodic. */
export function mirrored({ pores, counts, periodic }: Voxels, along: number): Voxels {
  const [stride, length] = [counts.slice(0, along).reduce((a, b) => a * b, 1), counts[along]!];
  const both = new Uint8Array(2 * pores.length);
  for (let row = 0; row < pores.length / stride; row++) {
    const [own, first] = [pores.subarray(row * stride, (row + 1) * stride), 2 * (row - row % length)];
    both.set(own, (first + row % length) * stride), both.set(own, (first + 2 * length - 1 - row % length) * stride);
  }
  return { pores: both, counts: counts.with(along, 2 * length), periodic: periodic.with(along, true) };
}

/** Dijkstra's shortest way from side to side along the lattice's links, over the straight one. All links are at least 1 long, so it takes whole buckets. */
export function tortuosityAlong(voxels: Voxels, along: number): number {
  const { pores, counts, periodic } = voxels, length = counts[along]!;
  const [link, stride] = [
    linker({ ...voxels, periodic: periodic.with(along, false) }),
    counts.slice(0, along).reduce((a, b) => a * b, 1),
  ];
  const velocities = velocitiesOf(counts[2]! > 1 ? 3 : 2).slice(1),
    lengths = velocities.map((own) => Math.hypot(...own));
  const [distances, buckets] = [new Float64Array(pores.length).fill(Infinity), [[]] as number[][]];
  for (let voxel = 0; voxel < pores.length; voxel++) {
    if (pores[voxel] && Math.floor(voxel / stride) % length === 0) distances[voxel] = 0, buckets[0]!.push(voxel);
  }
  let shortest = Infinity;
  for (let whole = 0; whole < buckets.length && shortest === Infinity; buckets[whole++] = []) {
    for (const voxel of buckets[whole] ?? []) {
      if (Math.floor(voxel / stride) % length === length - 1) shortest = Math.min(shortest, distances[voxel]!);
      for (let i = 0; i < velocities.length; i++) {
        const next = link(voxel, velocities[i]!), distance = distances[voxel]! + lengths[i]!;
        if (next >= 0 && distance < distances[next]!) {
          (buckets[Math.floor(distances[next] = distance)] ??= []).push(next);
        }
      }
    }
  }
  // Half a voxel is left at each end.
  return (shortest + 1) / length;
}
