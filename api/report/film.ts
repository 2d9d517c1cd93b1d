/** The saved frames that a report shows. However many a run saves, it keeps a bounded number, evenly spaced. */
import { count, type Model } from "../../language/mod.ts";
import { ZERO_CELSIUS } from "../../language/units/table.ts";
import { type Field, type Plan, seconds } from "../../runtime/mod.ts";
import type { ReelData } from "./data.ts";
import { base64 } from "./html.ts";
import { type Surface, surfaceOf } from "./surface.ts";

/** A triangle takes about 31 bytes with its share of the vertices. */
const MOST = { bytes: 2.6e6, frames: 200, triangles: 50_000 };
const FEWEST_FRAMES = 8;

interface Frame {
  /** How many frames of its field came before it. */
  readonly index: number;
  readonly time: number;
  readonly scale: number;
  readonly values: Int16Array;
}

export class Film {
  readonly #plan: Omit<Plan, "program">;
  /** By kind and field. */
  readonly #reels = new Map<string, Frame[]>();
  /** Numbers at each vertex, over all reels. */
  readonly #width: number;
  #surface: Surface | undefined;
  /** The model writes temperatures in °C, and so the picture does. */
  readonly #isCelsius: boolean;

  /** `arrays` are those of a checkpoint. */
  constructor(
    { plan, model }: { plan: Omit<Plan, "program">; model: Model },
    arrays: Readonly<Record<string, Float64Array>> = {},
    surface?: Surface,
  ) {
    [this.#plan, this.#surface] = [plan, surface];
    this.#isCelsius = !model.unitless && /(?:degC|°C)(?![)*/])/.test(model.source.text);
    const kinds = new Set(plan.stages.map(({ analysis }) => analysis.kind === "modes")).size;
    this.#width = Math.max(
      1,
      kinds * [...this.#fields().values()].reduce((sum, field) => sum + field.components.length, 0),
    );
    for (const [name, array] of Object.entries(arrays)) {
      const [, reel, index] = name.match(/^film (.*) (\d+)$/) ?? [];
      // Another version may draw the body with other vertices; the frames so far are then left out of the report.
      const fits = reel &&
        array.length === 2 + this.surface.nodes.length * this.#fields().get(reel.split(" ")[1]!)!.components.length;
      if (fits) {
        this.#reel(reel).push({
          index: Number(index),
          time: array[0]!,
          scale: array[1]!,
          values: Int16Array.from(array.subarray(2)),
        });
      }
    }
  }

  get surface(): Surface {
    return this.#surface ??= surfaceOf(
      this.#plan,
      Math.min(MOST.triangles, MOST.bytes / (FEWEST_FRAMES * this.#width)),
    );
  }

  #fields() {
    return new Map(this.#plan.saves.flatMap((save) => save.fields).map((field) => [field.name, field]));
  }

  #reel(key: string): Frame[] {
    return this.#reels.get(key) ?? this.#reels.set(key, []).get(key)!;
  }

  add(time: number, fields: readonly Field[], kind: "state" | "mode"): void {
    const { nodes } = this.surface;
    const room = Math.max(3, Math.min(MOST.frames, Math.floor(MOST.bytes / (2 * nodes.length * this.#width))));
    for (const { name, components: { length: size }, values, offset = 0 } of fields) {
      const frames = this.#reel(`${kind} ${name}`);
      const index = (frames.at(-1)?.index ?? -1) + 1;
      if (kind === "mode" && index >= room) continue;
      const own = new Float64Array(nodes.length * size).map((_, i) =>
        values[nodes[Math.floor(i / size)]! * size + i % size]! - offset
      );
      const scale = own.reduce((most, value) => Math.max(most, Math.abs(value) || 0), 0) / 32767;
      const stride = kind === "mode" ? 1 : 2 ** Math.max(0, Math.ceil(Math.log2(index / (room - 1))));
      frames.splice(0, frames.length, ...frames.filter((frame) => frame.index % stride === 0), {
        index,
        time,
        scale,
        values: new Int16Array(own.map((value) => Math.round(value / scale))),
      });
    }
  }

  /** For a checkpoint. */
  arrays(): Record<string, Float64Array> {
    const entries = [...this.#reels].flatMap(([key, frames]) =>
      frames.map((
        { index, time, scale, values },
      ) => [`film ${key} ${index}`, Float64Array.from([time, scale, ...values])])
    );
    return Object.fromEntries(entries);
  }

  /** Adds to `notes` what has been left out. */
  reels(frequencies: readonly number[], notes: string[]): ReelData[] {
    return [...this.#reels].map(([key, frames]) => {
      const [kind, name] = key.split(" ") as [string, string];
      const [{ unit, components, offset }, saved] = [
        this.#fields().get(name)!,
        kind === "mode" ? frequencies.length : frames.at(-1)!.index + 1,
      ];
      if (frames.length < saved) {
        notes.push(
          `Thinned: the picture of ${name} shows ${frames.length} of ${
            count(saved, kind === "mode" ? "mode" : "saved frame")
          }. The .vtu files hold all.`,
        );
      }
      const label = (time: number) =>
        kind === "mode"
          ? `mode ${time}: ${Number(frequencies[time - 1]!.toPrecision(5))}${this.#plan.unitless ? "" : " Hz"}`
          : `t = ${seconds(this.#plan, time)}`;
      const packed = frames.map(({ time, scale, values }) => ({ label: label(time), scale, values: base64(values) }));
      return {
        name: kind === "mode" ? `${name} of a mode` : name,
        unit,
        offset,
        components,
        frames: packed,
        ...offset !== undefined && this.#isCelsius && { unit: "°C", offset: offset - ZERO_CELSIUS },
      };
    });
  }
}
