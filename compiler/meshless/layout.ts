/** The unknowns of a meshless model, and the points and functions that each field has. */
import type { GridMesh, Model } from "../../language/mod.ts";
import { ONE } from "../../language/term.ts";
import type { Lists } from "../../runtime/plan.ts";
import { quadrature } from "../basis/quadrature.ts";
import type { Patch } from "../domain/patches.ts";
import type { Places } from "../domain/places.ts";
import type { Zones } from "../domain/zones.ts";
import type { Inputs } from "../files/inputs.ts";
import type { Module } from "../kernel/module.ts";
import { cellCount } from "../mesh/mesh.ts";
import type { Part } from "../share/part.ts";
import { type Bumps, type Cloud, cloudIn, cloudOf } from "./clouds.ts";
import { type Choice, discsOf } from "./discs.ts";
import { listsOf, type Points, pointsOf } from "./points.ts";
import { Region } from "./region.ts";
import { RimPoints } from "./rim.ts";
import type { Functions, Unknowns } from "./walk.ts";

export interface Field extends Unknowns {
  readonly name: "u" | "p";
  readonly cloud: Cloud;
  /** The address of a 1 or a 0 for each node. */
  readonly presence: number;
  readonly rim: RimPoints;
  readonly rimPoints: Points;
  readonly firstSlot: number;
  /** Under `efg`. */
  readonly multipliers: Unknowns;
}

export class Layout {
  readonly fields: Field[];
  /** See `Porous` and `Meshless`. */
  readonly groups: Int32Array;
  readonly points: Float64Array;
  readonly firstFlux: number;
  readonly slots: number;
  readonly fault: number;
  readonly mask: number;
  readonly values: number;
  readonly isGalerkin: boolean;
  /** The reals that the records have so far. */
  kept = 0;
  #region: Region | undefined;
  readonly #functions = new WeakMap<Points, Map<Bumps, Functions>>();
  readonly #interiors = new Map<Field, Points[]>();

  /** Undefined after an error. */
  static of(
    model: Model,
    module: Module,
    places: Places,
    zones: Zones,
    inputs: Inputs,
    part?: Part,
  ): Layout | undefined {
    const clouds = model.method.meshless!.clouds.map((spec, i) =>
      part ? cloudIn(part, places) : cloudOf(places, spec, i > 0, inputs)
    );
    return clouds.includes(undefined) ? undefined : new Layout(model, module, places, zones, clouds as Cloud[], part);
  }

  constructor(
    model: Model,
    module: Module,
    readonly places: Places,
    readonly zones: Zones,
    clouds: readonly Cloud[],
    readonly part?: Part,
  ) {
    const isGalerkin = this.isGalerkin = model.method.meshless!.kind === "efg";
    const supports = [...new Set(model.stages.flatMap((stage) => stage.supports))];
    const sizeOf = (field: number) => field === 0 ? model.physics!.components.length : 1;
    const rims = clouds.map((cloud, i) =>
      new RimPoints(
        cloud,
        isGalerkin ? cloud.places : places,
        isGalerkin ? undefined : zones,
        supports.filter(({ field }) => Boolean(field) === i > 0),
      )
    );
    const tied = rims.map(({ multipliers }) =>
      Float64Array.from((isGalerkin ? multipliers : []).flatMap(({ position: [x, y = 0, z = 0] }) => [x!, y, z]))
    );
    const runs = [
      [clouds[0]!.trial.points, 0],
      [tied[0]!, 0],
      ...clouds[1] ? [[tied[1]!, 1], [clouds[1].trial.points, 1]] : [],
    ] as [Float64Array, number][];
    this.points = new Float64Array(runs.reduce((sum, [own]) => sum + own.length, 0));
    this.groups = new Int32Array(this.points.length / 3 + 1);
    let [group, slots] = [0, 0];
    const unknowns = runs.map(([own, field]): Unknowns => {
      const [firstGroup, size] = [group, sizeOf(field)];
      this.points.set(own, 3 * group);
      for (; group < firstGroup + own.length / 3; group++) this.groups[group + 1] = this.groups[group]! + size;
      return { first: this.groups[firstGroup]!, firstGroup, size };
    });
    this.fields = clouds.map((cloud, i) => ({
      ...unknowns[3 * i]!,
      name: i === 0 ? "u" : "p",
      cloud,
      presence: module.place(new Float64Array(cloud.hosts.length).fill(1, 0, cloud.fixed)),
      rim: rims[i]!,
      rimPoints: rims[i]!.finish(zones),
      firstSlot: (slots += rims[i]!.spots.length * sizeOf(i)) - rims[i]!.spots.length * sizeOf(i),
      multipliers: unknowns[1 + i]!,
    }));
    [this.firstFlux, this.slots] = [unknowns[2]?.first ?? this.groups.at(-1)!, slots];
    [this.fault, this.mask, this.values] = [module.reserve(32), module.reserve(8 * slots), module.reserve(8 * slots)];
  }

  /** Into how many parts each axis of a cell is divided, for a cloud that is finer than the mesh. */
  get parts(): number {
    const { mesh } = this.places.body.model;
    const ratios = this.fields.flatMap(({ cloud: { spec } }) =>
      spec.cells?.map((count, i) => count / (mesh as GridMesh).cells[i]!) ?? []
    );
    return Math.ceil(Math.max(1, ...ratios) - 0.01);
  }

  /** Room for so many reals in the records. */
  keep(count: number): number {
    return (this.kept += count) - count;
  }

  discs({ cloud }: Field, choice?: Choice): Points {
    // A rank has the discs of its own nodes, and the survey of the whole has none.
    const { body } = this.places,
      tests = (node: number) => !body.model.ranks || this.part?.meshNodes.owned[cloud.hosts[node]!] === 1;
    return discsOf(this.#region ??= new Region(body), this.zones, cloud.test, { ...choice, tests });
  }

  /** The points of whole cells, by a rule of so many Gauss points along each axis. */
  inCells(patch: Patch, count: number): Points {
    const { element, element: { simplex, order } } = patch;
    const rule = quadrature(element, simplex ? count + 2 : 2 * count - 1, order * this.parts);
    return pointsOf(this.places.body.mesh, patch, () => rule);
  }

  /** Where the equations of a field are integrated. */
  interior(field: Field): Points[] {
    const key = this.isGalerkin ? this.fields[0]! : field;
    const cells = () =>
      this.zones.list.map((zone) =>
        this.inCells(
          { ...zone, zone, over: "cells", where: ONE, rules: [], choices: new Int32Array(cellCount(zone)) },
          4,
        )
      );
    return this.#interiors.get(key) ??
      this.#interiors.set(key, this.isGalerkin ? cells() : [this.discs(field)]).get(key)!;
  }

  #on(field: Field, points: Points, bumps: Bumps): Functions {
    const known = this.#functions.get(points) ?? this.#functions.set(points, new Map()).get(points)!;
    if (!known.has(bumps)) {
      const [{ first, firstGroup, size, presence }, nodes] = [
        field,
        points.discs?.bumps === bumps ? points.discs.nodes : undefined,
      ];
      const lists: Lists = nodes
        ? { starts: new Int32Array(nodes.length + 1).map((_, i) => i), nodes }
        : listsOf(points, bumps);
      known.set(bumps, {
        first,
        firstGroup,
        size,
        ...lists,
        source: nodes ? "disc" : { bumps, presence, cloud: 1 + this.fields.indexOf(field), fault: this.fault },
      });
    }
    return known.get(bumps)!;
  }

  trial(field: Field, points: Points): Functions {
    return this.#on(field, points, field.cloud.trial);
  }

  test(field: Field, points: Points): Functions {
    return this.#on(field, points, field.cloud.test);
  }
}
