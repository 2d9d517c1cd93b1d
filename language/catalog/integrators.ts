/** The integrators. */
import * as d from "../units/dimension.ts";
import { type Entry, plain, POSITIVE, type Property, tex } from "./entry.ts";
import { RHO_B0 } from "./materials.ts";

export const DEFAULT_INTEGRATOR = "material_defined";

export interface IntegratorEntry extends Entry {
  /** It solves with nothing but the mass and the damping. */
  readonly explicit?: boolean;
  /** It also steps an equation that has no second derivative in time. */
  readonly firstOrder?: boolean;
  /** It rests on superposition. */
  readonly linear?: boolean;
  /** It steps saturated soil, linear or not. */
  readonly porous?: boolean;
  /** It steps only particles. */
  readonly particles?: boolean;
}

const COURANT: Property = {
  name: "courant",
  dimension: d.NUMBER,
  range: { above: 0, to: 1 },
  help:
    "Under `step = auto`, the share of a cell that a wave crosses in a step: by default 0.4, but 0.1 for `predictor_corrector` under `mpm`, and 0.25 under `otm`.",
};

const NEWMARK = [
  tex`U_{n+1} = U_n + \Delta t\,\dot U_n + \Delta t^2\left[(\tfrac12 - \beta)\,\ddot U_n + \beta\,\ddot U_{n+1}\right]`,
  tex`\dot U_{n+1} = \dot U_n + \Delta t\left[(1 - \gamma)\,\ddot U_n + \gamma\,\ddot U_{n+1}\right]`,
];
const ALPHA = [
  ...NEWMARK,
  tex`M \ddot U_{n+1-\alpha_m} + C \dot U_{n+1-\alpha_f} + K U_{n+1-\alpha_f} = F_{n+1-\alpha_f}`,
];
const SECOND_ORDER = tex`$\gamma = \tfrac12 - \alpha_m + \alpha_f$ and $\beta = (1 - \alpha_m + \alpha_f)^2/4$`;

// deno-fmt-ignore
export const INTEGRATORS: readonly IntegratorEntry[] = [
  { name: "material_defined", citation: "Soares (2023)",
    help: "Implicit, second order, stable at any step. Each cell takes its parameters from its own highest frequency.",
    properties: [{ ...RHO_B0, help: "For the cells whose material and region give none." }],
    equations: {
      lines: [
        tex`E\,\Delta\dot U = \bar F - \Delta t\left[C \dot U_n + K \left(U_n + \tfrac12 \Delta t\,\dot U_n + \Delta t^2 \Lambda\right)\right], \qquad U_{n+1} = U_n + \Delta t \left(\dot U_n + \tfrac12 \Delta\dot U\right)`,
        tex`E = M + \tfrac12 \Delta t\,C + \Delta t^2 \sum_e \mu_0 K_e, \qquad \Lambda = M^{-1} \sum_e K_e \left(\mu_1 U_n + \mu_2 \Delta t\,\dot U_n\right)`,
        tex`\mu_0 = \frac14 - \frac1{\Omega^2}, \qquad \mu_1 = \frac{g (r + 1)^2 - 1}{\Omega^2}, \qquad \mu_2 = -\frac{g (r - 1)^2}{2\Omega^2}`,
      ],
      terms: tex`$\bar F$ is the impulse over the step. In each cell, $\Omega = \omega_e \Delta t$ and $\xi$ belong to its highest mode, $r = \rho_b^0 (1 - \xi)$ and $g = 1/4 + \xi/\Omega$.`,
    } },
  { name: "trapezoidal", porous: true, citation: "Newmark (1959)", properties: [],
    help: "Implicit, second order, stable at any step, and conserves energy.",
    equations: { lines: NEWMARK, terms: tex`Here $\beta = 1/4$ and $\gamma = 1/2$.` } },
  { name: "newmark", porous: true, citation: "Newmark (1959)",
    help: "Second order for γ = 1/2, else first. Stable at any step for β ≥ γ/2.",
    properties: [
      plain("beta", ["β"], { from: 0, to: 1 }, 0.25, "The weight of the new acceleration in `u`."),
      plain("gamma", ["γ"], { from: 0.5, to: 1.5 }, 0.5, "The weight of the new acceleration in `velocity`."),
      { name: "gamma_p", symbols: ["γ_p"], dimension: d.NUMBER, range: { from: 0.5, to: 1.5 }, help: "In a meshless model, the weight of the new flow in the fluid's balance; by default γ." },
    ],
    equations: { lines: NEWMARK } },
  { name: "hht", porous: true, citation: "Hilber, Hughes and Taylor (1977)", help: "Implicit, second order, and damps high frequencies.",
    properties: [plain("alpha", ["α"], { from: -1 / 3, to: 0 }, -0.1, "0 is the trapezoidal rule. OpenSees's α is 1 + α.")],
    equations: { lines: ALPHA, terms: tex`Here $\alpha_m = 0$, $\alpha_f = -\alpha$, ${SECOND_ORDER}.` } },
  { name: "generalized_alpha", porous: true, citation: "Chung and Hulbert (1993)", help: "Implicit, second order, and damps high frequencies.",
    properties: [plain("rho_inf", ["ρ_inf"], { from: 0, to: 1 }, 0.5, "The spectral radius at infinite frequency.")],
    equations: {
      lines: ALPHA,
      terms: tex`Here $\alpha_m = (2\rho_\infty - 1)/(\rho_\infty + 1)$, $\alpha_f = \rho_\infty/(\rho_\infty + 1)$, ${SECOND_ORDER}.`,
    } },
  { name: "bathe", porous: true, citation: "Bathe (2007)", properties: [],
    help: "Implicit, second order, two solves a step; removes the highest frequencies.",
    equations: {
      lines: [tex`\Delta t\,\dot U_{n+1} = U_n - 4 U_{n+1/2} + 3 U_{n+1}, \qquad \Delta t\,\ddot U_{n+1} = \dot U_n - 4 \dot U_{n+1/2} + 3 \dot U_{n+1}`],
      terms: "The trapezoidal rule gives the state in the middle of the step.",
    } },
  { name: "central_difference", explicit: true, properties: [], help: "Explicit, second order; stable for ωΔt ≤ 2.",
    equations: { lines: NEWMARK, terms: tex`Here $\beta = 0$ and $\gamma = 1/2$.` } },
  { name: "noh_bathe", explicit: true, citation: "Noh and Bathe (2013)", properties: [],
    help: "Explicit, second order, two stages with p = 0.54; stable for ωΔt ≤ 3.745.",
    equations: {
      lines: [
        tex`U_p = U_n + p\Delta t\,\dot U_n + \tfrac12 (p\Delta t)^2 \ddot U_n, \qquad \dot U_p = \dot U_n + \tfrac12 p\Delta t\,(\ddot U_n + \ddot U_p)`,
        tex`U_{n+1} = U_p + h\,\dot U_p + \tfrac12 h^2 \ddot U_p, \qquad \dot U_{n+1} = \dot U_p + h \left[q_0 \ddot U_n + (\tfrac12 + q_1)\,\ddot U_p + q_2 \ddot U_{n+1}\right]`,
      ],
      terms: tex`$h = (1 - p)\Delta t$, $q_1 = (1 - 2p)/(2p(1 - p))$, $q_2 = 1/2 - p q_1$ and $q_0 = 1/2 - q_1 - q_2$.`,
    } },
  { name: "rk4", explicit: true, properties: [], help: "Explicit, fourth order, four stages; stable for ωΔt ≤ 2√2.",
    equations: {
      lines: [tex`Y_{n+1} = Y_n + \tfrac16 \Delta t\,(k_1 + 2k_2 + 2k_3 + k_4)`],
      terms: tex`$Y$ holds $U$ and $\dot U$, and the $k$ are its rates at the start, twice in the middle, and at the end.`,
    } },
  { name: "exga", linear: true, explicit: true, firstOrder: true, citation: "Mansur, Loureiro, Soares and Dors (2007)",
    help: "Steps by Green's matrices, which explicit sub-steps give. The step may be as long as the loads allow.",
    properties: [
      { name: "kernel", choices: ["rk4", "central_difference"], default: "rk4",
        help: "The method of a sub-step. Heat with no relaxation time takes only `rk4`." },
      { name: "substeps", symbols: ["n"], dimension: d.NUMBER, range: { from: 1, to: 1e7 }, whole: true, or: "auto", default: "auto",
        help: "In each step; `auto` takes enough to be stable." },
      { name: "quadrature", choices: ["rectangle", "trapezoid", "simpson"], default: "trapezoid",
        help: "The rule for the load, which is linear within a step." },
      { name: "intervals", dimension: d.NUMBER, range: { from: 1, to: 1e7 }, whole: true,
        help: "Of that rule: a divisor of `substeps`, and by default equal to it. Simpson's rule needs an even number." },
      { name: "matrices", choices: ["auto", "free", "stored"], default: "auto",
        help: "`free` runs the sub-steps in every step. `auto` stores the matrices where that is estimated to cost less." },
    ],
    equations: {
      lines: [
        tex`U_{n+1} = H M U_n + G M \dot U_n + \int_0^{\Delta t} G(\Delta t - s)\,F(t_n + s)\,ds`,
        tex`\dot U_{n+1} = \dot H M U_n + \dot G M \dot U_n + \int_0^{\Delta t} \dot G(\Delta t - s)\,F(t_n + s)\,ds`,
      ],
      terms: tex`$G$ and $H$ solve the equation without loads from $\dot G(0) = H(0) = M^{-1}$ and $G(0) = \dot H(0) = 0$, by explicit sub-steps. $F$ is linear within a step.`,
    } },
  { name: "exga_stehfest", linear: true, firstOrder: true, citation: "Loureiro, Wrobel and Mansur (2012); Stehfest (1970)",
    help: "Steps by Green's matrices from the Laplace domain, with a solve for each term. First order if θ > 1.",
    properties: [
      { ...plain("terms", ["N"], { from: 8, to: 16 }, 10, "An even number. More than 16 would drown in rounding."), whole: true },
      { name: "theta", symbols: ["θ"], dimension: d.NUMBER, range: { from: 1, to: 3 },
        help: "It looks θ steps ahead, which damps waves. By default 1.2, and 1 for heat with no relaxation time." },
      plain("courant", ["β"], POSITIVE, 1, "Under `step = auto`, the share of the smallest cell that a wave crosses in a step."),
    ],
    equations: {
      lines: [
        tex`\left(s_i^2 M + s_i C + K\right) X_i = M \dot U_n + \frac{F_n - K U_n}{s_i} + \frac{F_{n+1} - F_n}{s_i^2 \Delta t}, \qquad s_i = \frac{i \ln 2}{\theta \Delta t}`,
        tex`U_{n+1} = U_n + \frac1\theta \sum_i s_1 V_i X_i, \qquad \dot U_{n+1} = \dot U_n + \frac1\theta \Bigl(\sum_i s_1 V_i s_i X_i - \dot U_n\Bigr)`,
      ],
      terms: tex`$V_i$ are Stehfest's weights.`,
    } },
  { name: "galerkin", linear: true, porous: true, properties: [],
    help: "Discontinuous Galerkin in time: implicit, third order, stable at any step, and some forty solves a step.",
    equations: {
      lines: [tex`\int \lambda\,(M \dot V + C V + K U - F)\,dt + \lambda(t_n)\,M\,(V_n^+ - V_n^-) = 0, \qquad \dot U = V`],
      terms: tex`$V$ and the test function $\lambda$ are linear in each step, and may jump between steps.`,
    } },
  { name: "theta", porous: true, firstOrder: true,
    help: "The θ method. 1/2 is Crank–Nicolson, of second order, which rings after a sudden change; 1 is backward Euler.",
    properties: [plain("theta", ["θ"], { from: 0, to: 1 }, 0.5, "The weight of the new time. Below 1/2 it is stable only in part.")],
    equations: {
      lines: [tex`Y_{n+1} = Y_n + \Delta t \left[(1 - \theta)\,\dot Y_n + \theta\,\dot Y_{n+1}\right]`],
      terms: "$Y$ holds the unknowns, and for an equation of second order their rates too.",
    } },
  { name: "predictor_corrector", particles: true, explicit: true,
    help: "Newmark's explicit scheme for particles. Under `otm` it is central differences. Under `mpm` it is of first order, and damps by the ratio (1 − γ) ωΔt/2.",
    properties: [plain("gamma", ["γ"], { from: 0.5, to: 1 }, 0.5, "The weight of the new acceleration in `velocity`."), COURANT],
    equations: {
      lines: [tex`\tilde v = v_n + (1 - \gamma)\,\Delta t\,a_n, \qquad M a_{n+1} = f(u_n + \Delta t\,\tilde v), \qquad v_{n+1} = \tilde v + \gamma\,\Delta t\,a_{n+1}`],
      terms: tex`This is at the nodes. On a grid, $\tilde v$ is the particles' mean by mass, and they gain the velocity $\Delta t\,a_{n+1}$.`,
    } },
  { name: "leapfrog", particles: true, explicit: true, help: "Central differences for `sph` and `dem`. A step that is too long for the motion is taken in equal parts.",
    properties: [{ ...COURANT, help: "The share of the stable step that is taken: by default 0.5, which for a solid under `sph` is 0.2 h/c." }],
    equations: {
      lines: [tex`v_{n+1/2} = v_{n-1/2} + \Delta t\,a_n, \qquad x_{n+1} = x_n + \Delta t\,v_{n+1/2}`],
      terms: "A step that would be unstable is taken in equal parts.",
    } },
  { name: "forward_euler", particles: true, explicit: true, help: "The usual step of `mpm`.",
    properties: [
      plain("flip", ["α"], { from: 0, to: 1 }, 1, "A particle keeps this share of what its velocity differs from the grid's. 0 is PIC, which damps in every step."),
      { name: "update", choices: ["last", "first"], default: "last", help: "Particles move and strain with the grid's new velocity, or with its old one, under which every motion slowly grows." },
      COURANT,
    ],
    equations: {
      lines: [tex`v_I^* = v_I + \Delta t\,f_I/m_I, \qquad v_p \leftarrow \sum_I N_I v_I^* + \alpha \Big(v_p - \sum_I N_I v_I\Big)`],
      terms: tex`$I$ is a node, $p$ a particle, and $\alpha$ the share of FLIP.`,
    } },
];

/** Those that step elements. */
export const MESH_INTEGRATORS = INTEGRATORS.filter(({ particles }) => !particles);
