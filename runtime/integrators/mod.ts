/** Each integrator of the catalog, by its word. */
import { bathe } from "./bathe.ts";
import { exga } from "./exga.ts";
import { galerkin } from "./galerkin.ts";
import type { Integrator } from "./integrator.ts";
import { materialDefined } from "./material_defined.ts";
import { alphaMethod, newmarkFamily } from "./newmark.ts";
import { nohBathe } from "./noh_bathe.ts";
import { rk4 } from "./rk4.ts";
import { stehfest } from "./stehfest.ts";
import { thetaMethod } from "./theta.ts";

export const INTEGRATORS: Readonly<Record<string, Integrator>> = {
  material_defined: materialDefined,
  trapezoidal: newmarkFamily(() => ({ beta: 1 / 4, gamma: 1 / 2 })),
  newmark: newmarkFamily(({ beta, gamma }) => ({ beta: beta!, gamma: gamma! })),
  hht: newmarkFamily(({ alpha }) => alphaMethod(0, -alpha!)),
  generalized_alpha: newmarkFamily(({ rho_inf: rho }) => alphaMethod((2 * rho! - 1) / (rho! + 1), rho! / (rho! + 1))),
  bathe,
  central_difference: { ...newmarkFamily(() => ({ beta: 0, gamma: 1 / 2 })), explicit: true },
  noh_bathe: nohBathe,
  rk4,
  exga,
  exga_stehfest: stehfest,
  galerkin,
  theta: thetaMethod,
};
