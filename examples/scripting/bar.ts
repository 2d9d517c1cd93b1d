// Written by `dyn bind`. Run that again after changing the model's parameters or probes.
import * as dyn from "../../mod.ts";

export type Parameters = {
  readonly "c"?: 0 | `${number} ${"m/s" | "km/s" | "mm/s" | "cm/s" | "μm/s" | "inch/s" | "ft/s"}`;
};
export type Probe = "end";

export const title = "A bar of unknown wave speed";
export const model = new URL("./bar.dyn", import.meta.url);

export function run(
  parameters: Parameters = {},
  options: Omit<dyn.Options, "parameters"> = {},
): Promise<dyn.Result<Probe>> {
  return dyn.run<Probe>(model, { ...options, parameters });
}
