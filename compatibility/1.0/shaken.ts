// Written by `dyn bind`. Run that again after changing the model's parameters or probes.
import * as dyn from "../../mod.ts";

export type Parameters = {
  readonly "k"?:
    | 0
    | `${number} ${
      | "N/m"
      | "kN/m"
      | "MN/m"
      | "GN/m"
      | "mN/m"
      | "lbf/m"
      | "kip/m"
      | "J/m^2"
      | "kJ/m^2"
      | "MJ/m^2"
      | "GJ/m^2"
      | "mJ/m^2"
      | "N/mm"
      | "kN/mm"
      | "MN/mm"
      | "GN/mm"
      | "mN/mm"
      | "lbf/mm"
      | "kip/mm"
      | "J/mm^2"
      | "kJ/mm^2"
      | "MJ/mm^2"
      | "GJ/mm^2"
      | "mJ/mm^2"
      | "N/cm"
      | "kN/cm"
      | "MN/cm"
      | "GN/cm"
      | "mN/cm"
      | "lbf/cm"
      | "kip/cm"
      | "J/cm^2"
      | "kJ/cm^2"
      | "MJ/cm^2"
      | "GJ/cm^2"
      | "mJ/cm^2"
      | "g/s^2"
      | "kg/s^2"
      | "Mg/s^2"
      | "mg/s^2"}`;
};
export type Probe = "sway";

export const title = "An oscillator under a ramp";
export const model = new URL("./shaken.dyn", import.meta.url);

export function run(
  parameters: Parameters = {},
  options: Omit<dyn.Options, "parameters"> = {},
): Promise<dyn.Result<Probe>> {
  return dyn.run<Probe>(model, { ...options, parameters });
}
