/** The fields of a smoothed solid, where they differ from those of other particles. */
import type { Probe } from "../../language/mod.ts";
import type { Zone } from "../domain/zones.ts";
import { at, type Expr, type Kernel, load } from "../kernel/code.ts";
import { constant, node } from "../kernel/graph.ts";
import { added, scaled, type Vector } from "../kernel/matrix.ts";
import { ParticleReadings } from "../particles/readings.ts";
import type { Pair } from "../particles/records.ts";
import type { Obstacles } from "./obstacles.ts";
import { type Particle, type Solid } from "./records.ts";
import { particlesAt, type Walls } from "./walls.ts";

export class SmoothedReadings extends ParticleReadings {
  constructor(readonly solid: Solid, readonly walls: Walls, readonly obstacles: Obstacles | undefined) {
    super(solid.build);
  }

  override get groups() {
    return this.solid.batches;
  }

  override fieldAt(pair: Pair, zone: Zone, field: string): Vector {
    const own = pair as Particle, pores = () => this.solid.uses.water ? own.one("porosity") : constant(0);
    switch (field) {
      case "strain":
        return zone.law!.finite ? super.fieldAt(pair, zone, field) : own.read("strain");
      case "porosity":
        return [pores()];
      case "fluid_velocity":
        return added(own.read("velocity"), scaled(own.read("w"), node("if", pores(), constant(1).div(pores()), 0)));
      default:
        return super.fieldAt(pair, zone, field);
    }
  }

  override reaction({ place }: Probe, component: number, k: Kernel): Expr {
    const { solid: { records, count, build }, obstacles } = this, d = records.sizes.u;
    const [{ faces, isHeld }, sum] = [this.walls.at(place), k.let(0, "f64")];
    if (faces.length === 0 && !isHeld) {
      const cure = "give the place of a `fix` or a `coupling`, in the same words";
      build.report.error("empty", place.span, "among particles, only a whole support has a reaction", cure);
    }
    const add = (id: Expr, face: number) =>
      k.bump(
        sum,
        load("f64", at(records.address, id, 8 * records.stride), 8 * (records.slots.pressed! + face * d + component)),
      );
    for (const face of faces) {
      k.for(0, count, (id) => add(id, face));
      const { address, stride, slots } = obstacles?.rows ?? {};
      if (address) k.set(sum, sum.sub(load("f64", address, 8 * (face * stride! + slots!.force! + component))));
    }
    const ids = isHeld ? particlesAt(build, place) : new Int32Array();
    k.for(0, ids.length, (i) => add(load("i32", at(build.module.place(ids), i, 4)), 2 * d));
    return sum;
  }
}
