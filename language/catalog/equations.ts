/** The equations of the catalog's words, in LaTeX. `terms` says what their symbols are; `$…$` is mathematics. */

export interface Equations {
  readonly lines: readonly string[];
  readonly terms?: string;
}

const tex = String.raw;
const NEWMARK = [
  tex`U_{n+1} = U_n + \Delta t\,\dot U_n + \Delta t^2\left[(\tfrac12 - \beta)\,\ddot U_n + \beta\,\ddot U_{n+1}\right]`,
  tex`\dot U_{n+1} = \dot U_n + \Delta t\left[(1 - \gamma)\,\ddot U_n + \gamma\,\ddot U_{n+1}\right]`,
];
const ALPHA = [
  ...NEWMARK,
  tex`M \ddot U_{n+1-\alpha_m} + C \dot U_{n+1-\alpha_f} + K U_{n+1-\alpha_f} = F_{n+1-\alpha_f}`,
];
const SECOND_ORDER = tex`$\gamma = \tfrac12 - \alpha_m + \alpha_f$ and $\beta = (1 - \alpha_m + \alpha_f)^2/4$`;

/** Of nonlinear models. The keys that are no words are parts that several share. */
const NONLINEAR: Readonly<Record<string, Equations>> = {
  small: {
    lines: [tex`\rho\,\ddot u + \zeta\,\dot u = \nabla \cdot \sigma + f`],
    terms: tex`$\rho$ is the density, $\zeta$ the viscous damping and $f$ the force per volume.`,
  },
  finite: {
    lines: [
      tex`\rho\,\ddot u + \zeta\,\dot u = \operatorname{Div} P + f, \qquad F = I + \operatorname{Grad} u, \qquad J = \det F, \qquad J\sigma = P F^T`,
    ],
    terms:
      tex`The density $\rho$, the viscous damping $\zeta$ and the force $f$ are per undeformed volume. A pressure follows its side, and other loads are dead.`,
  },
  specimen: { lines: [], terms: tex`Each component of the strain is given, or is such that $\sigma$ equals the load.` },
  springs: {
    lines: [tex`M \ddot U + C \dot U + R(U) = F`],
    terms:
      "$M$ and $C$ are the mass and damping, and $R$ the force of the springs, which are bilinear and harden kinematically.",
  },
  u_p: {
    lines: [
      tex`\rho\,\ddot u = \nabla \cdot (\sigma' - \alpha p I) + \rho b, \qquad w = k\,(\rho_f b - \nabla p)`,
      tex`\alpha \nabla \cdot \dot u + \dot p/Q + \nabla \cdot w = 0`,
    ],
  },
  u_w_p: {
    lines: [
      tex`\rho\,\ddot u + \rho_f \dot w = \nabla \cdot (\sigma' - \alpha p I) + \rho b`,
      tex`\rho_f \ddot u + (\tau \rho_f/n)\,\dot w + w/k + \nabla p = \rho_f b, \qquad \alpha \nabla \cdot \dot u + \dot p/Q + \nabla \cdot w = 0`,
    ],
  },
  u_w: {
    lines: [
      tex`\rho\,\ddot u + \rho_f \dot w = \nabla \cdot (\sigma' - p I) + \rho b, \qquad \rho_f \ddot u + (\rho_f/n)\,\dot w + w/k + \nabla p = \rho_f b`,
      tex`p = p_0 - Q\,(\ln J + \ln J_w), \qquad \dot J_w = J_w \nabla \cdot w`,
    ],
  },
  pores: {
    lines: [],
    terms:
      tex`$w$ is the fluid's flux through the skeleton, $n$ the porosity, $k$ the mobility and $b$ the force per mass; $\alpha = 1 - K/K_s$ and $1/Q = n/K_f + (\alpha - n)/K_s$. The skeleton's law gives the effective stress $\sigma'$.`,
  },
  galerkin: {
    lines: [
      tex`\int \lambda\,(M \dot V + C V + K U - F)\,dt + \lambda(t_n)\,M\,(V_n^+ - V_n^-) = 0, \qquad \dot U = V`,
    ],
    terms: tex`$V$ and the test function $\lambda$ are linear in each step, and may jump between steps.`,
  },
  hooke: {
    lines: [
      tex`\sigma = \lambda \operatorname{tr}(\varepsilon_e)\, I + 2G\varepsilon_e, \qquad \varepsilon_e = \varepsilon - \varepsilon_p`,
    ],
  },
  hencky: {
    lines: [
      tex`J\sigma = \lambda \operatorname{tr}(\varepsilon_e)\, I + 2G\varepsilon_e, \qquad \varepsilon_e = \tfrac12 \ln (F C_p^{-1} F^T)`,
    ],
    terms: tex`This holds where the law is not hyperelastic, and yield is judged by $J\sigma$.`,
  },
  neo_hookean: {
    lines: [tex`W = \tfrac12 G (I_1 - 3) - G \ln J + \lambda U(J)`],
    terms:
      tex`$U = \tfrac12 \ln^2 J$, or if it is quadratic $\tfrac14 (J^2 - 1) - \tfrac12 \ln J$. If it is split, $W = \tfrac12 G (J^{-2/3} I_1 - 3) + \tfrac12 K \ln^2 J$.`,
  },
  ehlers_eipper: {
    lines: [
      tex`W = \tfrac12 G (I_1 - 3) - G \ln J + \lambda n_0^2 \left(\frac{J - 1}{n_0} - \ln \frac{J - 1 + n_0}{n_0}\right)`,
    ],
  },
  hyperelastic: { lines: [tex`W(I_1, I_2, I_3), \qquad P = \partial W / \partial F`], terms: "The table gives $W$." },
  von_mises: { lines: [tex`\sqrt{3/2}\,\|s\| \le \sigma_y`] },
  snow: {
    lines: [tex`1 - \theta_c \le \lambda_a^e \le 1 + \theta_s`],
    terms: tex`$\lambda_a^e$ are the elastic stretches, and the moduli are multiplied by $\exp \xi (1 - \det F_p)$.`,
  },
  cam_clay: {
    lines: [tex`(1 + 2\beta)\,q^2 + M^2 (p + \beta p_0)(p - p_0) \le 0, \qquad p_0 = K \sinh \xi\eta`],
    terms:
      tex`$p$ is the mean pressure, $q = \sqrt{3/2}\,\|s\|$, and $\eta$ the plastic compaction, which in a weak layer first falls to zero.`,
  },
  drucker_prager: {
    lines: [
      tex`\|s\| + \alpha \operatorname{tr} \sigma \le \beta c, \qquad \alpha = \sqrt{2/3}\,\kappa \sin\varphi, \qquad \beta = \sqrt{6}\,\kappa \cos\varphi`,
    ],
    terms:
      tex`$\kappa = 1/\sqrt{3 + \sin^2\varphi}$ fits plane strain, or $1/\sqrt3$ with no dilation, and $\kappa = 2/(3 - \sin\varphi)$ gives the outer cone.`,
  },
  mohr_coulomb: { lines: [tex`\sigma_1 - \sigma_3 + (\sigma_1 + \sigma_3) \sin\varphi \le 2c \cos\varphi`] },
  flow: {
    lines: [],
    terms:
      tex`$s$ is the deviator of the stress. The flow is normal to the surface with the dilation $\psi$ for $\varphi$, and is integrated by backward Euler.`,
  },
  forces: { lines: [], terms: "The internal forces stand for $KU$." },
  tangents: {
    lines: [],
    terms: "The cells' forces stand for $K_e U$; elsewhere $K_e$ is the tangent of unloading at the start of the step.",
  },
};

/** Of smoothed particles, grains and flows, and of their laws. */
const POINTS: Readonly<Record<string, Equations>> = {
  sph: {
    lines: [
      tex`L_i = \sum_j V_j\,(v_j - v_i) \otimes B_i \nabla W_{ij}, \qquad m_i \dot v_i = \sum_j V_i V_j \left(\sigma_i B_i + \sigma_j B_j - \Pi_{ij} I\right) \nabla W_{ij} + m_i g`,
    ],
    terms:
      tex`$W$ is the kernel, $V$ a particle's volume, $B$ the correction of its gradient and $\Pi$ the artificial viscosity, as a pressure.`,
  },
  dem: {
    lines: [tex`m \ddot y = \sum_c f, \qquad \tfrac25 m R^2 \dot\omega = \sum_c (y_c - y) \times f`],
    terms: tex`$y$ is the centre of a sphere, $R$ its radius, $\omega$ its spin and $y_c$ a point of contact.`,
  },
  lbm: {
    lines: [tex`f_i(x + e_i, t + 1) = f_i - \frac{f_i - w_i (\rho + 3 e_i \cdot j)}{\tau} + 3 w_i\,e_i \cdot F`],
    terms: tex`$\rho$ and $j$ are the sums of $f_i$ and of $f_i e_i$, in units of the lattice.`,
  },
  leapfrog: {
    lines: [tex`v_{n+1/2} = v_{n-1/2} + \Delta t\,a_n, \qquad x_{n+1} = x_n + \Delta t\,v_{n+1/2}`],
    terms: "A step that would be unstable is taken in equal parts.",
  },
  layers: {
    lines: [
      tex`n \rho_f \dot v_f = -n \nabla p + n \rho_f g - R, \qquad (1 - n) \rho_s \dot v_s = \nabla \cdot \sigma' - (1 - n) \nabla p + (1 - n) \rho_s g + R`,
    ],
    terms: tex`$n$ is the porosity, and $R = n^2 \rho_f g\,(v_f - v_s)/k$ is Darcy's drag.`,
  },
  shallow_flow: {
    lines: [
      tex`\dot h_a + h_a \nabla \cdot v_a = n_a e, \qquad h_a \dot v_a = -\nabla P_a + F_a \nabla n - g h_a \nabla Z + (\pm h R - \tau_a)/\rho_a - n_a e\,v_a`,
    ],
    terms:
      tex`$h_a$ is the depth of a phase and $n_a$ its share, $Z$ the terrain, $\tau$ the shear of the bed, $R$ the drag between phases and $e = E_s h |v|$ the erosion. With one phase, $P = g h^2/2$ and $F = 0$.`,
  },
  pore_flow: {
    lines: [tex`\mu \nabla^2 v = \nabla p - F, \qquad \nabla \cdot v = 0, \qquad k = \mu \langle v \rangle / F`],
    terms: tex`$F$ is a uniform force per volume, and the mean in the permeability $k$ is over pores and solid.`,
  },
  fault: {
    lines: [tex`F = I + u \otimes N / h`],
    terms:
      tex`$u$ is the jump across a layer of thickness $h$ and normal $N$, whose traction balances that of the rock.`,
  },
  mu_i: {
    lines: [
      tex`\frac{\|s\|}{\sqrt2\,p} \le \mu_s + \frac{\mu_p - \mu_s}{1 + I_0/I}, \qquad I = \dot\gamma\,d \sqrt{\rho/p}`,
    ],
    terms: tex`$p$ is the mean pressure and $\dot\gamma$ the rate of plastic shear.`,
  },
  hypoplastic: {
    lines: [
      tex`\mathring T = C_1 \operatorname{tr}(T)\,D + C_2 \frac{\operatorname{tr}(TD)}{\operatorname{tr} T}\,T + f_d\,(C_3 T^2 + C_4 s^2) \frac{\|D\|}{\operatorname{tr} T}, \qquad \mathring T_v = \eta\,(\sigma \mathring D + \mathring D \sigma)`,
    ],
    terms:
      tex`The stress is $\sigma = T + T_v$, $s$ is the deviator of $T$, $D$ the rate of strain, and a ring marks Jaumann's rate.`,
  },
  cohesive_band: {
    lines: [
      tex`\varepsilon_p = \operatorname{sym}(n \otimes w)/H, \qquad \|\sigma n\| = f_t \left(1 - \frac{f_t\,\|w\|}{2 G_f}\right)`,
    ],
    terms: tex`This holds while it opens; $n$ is its normal, $w$ its jump and $H$ its spacing.`,
  },
  grains: {
    lines: [tex`f_n = k_n \delta, \qquad \dot f_t = -k_t v_t, \qquad \|f_t\| \le f_n \tan\varphi`],
    terms:
      tex`$\delta$ is the overlap of two spheres and $v_t$ their slip. The stress of a periodic cell of them is the sum of force times branch, over its volume.`,
  },
  fluid: { lines: [tex`p = K \max(\rho/\rho_0 - 1, 0)`] },
  rigid: { lines: [tex`M \dot V = \sum f, \qquad \frac{d}{dt}(I \Omega) = \sum (r - R) \times f`] },
};

export const EQUATIONS: Readonly<Record<string, Equations>> = {
  ...NONLINEAR,
  ...POINTS,
  wave: {
    lines: [tex`\rho\,\ddot u + \zeta\,\dot u = \nabla \cdot (\kappa \nabla u) + f, \qquad \kappa = \rho c^2`],
    terms: tex`$\rho$ is the density, $c$ the wave speed, $\zeta$ the viscous damping and $f$ the force per volume.`,
  },
  solid: {
    lines: [
      tex`\rho\,\ddot u + \zeta\,\dot u = \nabla \cdot \sigma + f`,
      tex`\sigma = \lambda \operatorname{tr}(\varepsilon)\, I + 2G\varepsilon, \qquad \varepsilon = \tfrac12 (\nabla u + \nabla u^T)`,
    ],
    terms:
      tex`$\rho$ is the density, $\lambda$ and $G$ are Lamé's constants, $\zeta$ is the viscous damping and $f$ the force per volume.`,
  },
  heat: {
    lines: [
      tex`\tau\rho c\,\ddot T + (\rho c + \tau p)\,\dot T + p\,(T - T_b) = \nabla \cdot (k \nabla T) + Q + \tau \dot Q`,
    ],
    terms:
      tex`$\rho$ is the density, $c$ the specific heat, $k$ the conductivity, $p$ the perfusion by blood at $T_b$, $\tau$ the relaxation time and $Q$ the heat made per volume.`,
  },
  lumped: {
    lines: [tex`M \ddot U + C \dot U + K U = F`],
    terms: "$M$, $C$ and $K$ are the mass, damping and stiffness.",
  },
  material_defined: {
    lines: [
      tex`E\,\Delta\dot U = \bar F - \Delta t\left[C \dot U_n + K \left(U_n + \tfrac12 \Delta t\,\dot U_n + \Delta t^2 \Lambda\right)\right], \qquad U_{n+1} = U_n + \Delta t \left(\dot U_n + \tfrac12 \Delta\dot U\right)`,
      tex`E = M + \tfrac12 \Delta t\,C + \Delta t^2 \sum_e \mu_0 K_e, \qquad \Lambda = M^{-1} \sum_e K_e \left(\mu_1 U_n + \mu_2 \Delta t\,\dot U_n\right)`,
      tex`\mu_0 = \frac14 - \frac1{\Omega^2}, \qquad \mu_1 = \frac{g (r + 1)^2 - 1}{\Omega^2}, \qquad \mu_2 = -\frac{g (r - 1)^2}{2\Omega^2}`,
    ],
    terms:
      tex`$\bar F$ is the impulse over the step. In each cell, $\Omega = \omega_e \Delta t$ and $\xi$ belong to its highest mode, $r = \rho_b^0 (1 - \xi)$ and $g = 1/4 + \xi/\Omega$.`,
  },
  trapezoidal: { lines: NEWMARK, terms: tex`Here $\beta = 1/4$ and $\gamma = 1/2$.` },
  newmark: { lines: NEWMARK },
  central_difference: { lines: NEWMARK, terms: tex`Here $\beta = 0$ and $\gamma = 1/2$.` },
  predictor_corrector: {
    lines: [
      tex`\tilde v = v_n + (1 - \gamma)\,\Delta t\,a_n, \qquad M a_{n+1} = f(u_n + \Delta t\,\tilde v), \qquad v_{n+1} = \tilde v + \gamma\,\Delta t\,a_{n+1}`,
    ],
    terms:
      tex`This is at the nodes. On a grid, $\tilde v$ is the particles' mean by mass, and they gain the velocity $\Delta t\,a_{n+1}$.`,
  },
  forward_euler: {
    lines: [
      tex`v_I^* = v_I + \Delta t\,f_I/m_I, \qquad v_p \leftarrow \sum_I N_I v_I^* + \alpha \Big(v_p - \sum_I N_I v_I\Big)`,
    ],
    terms: tex`$I$ is a node, $p$ a particle, and $\alpha$ the share of FLIP.`,
  },
  hht: { lines: ALPHA, terms: tex`Here $\alpha_m = 0$, $\alpha_f = -\alpha$, ${SECOND_ORDER}.` },
  generalized_alpha: {
    lines: ALPHA,
    terms:
      tex`Here $\alpha_m = (2\rho_\infty - 1)/(\rho_\infty + 1)$, $\alpha_f = \rho_\infty/(\rho_\infty + 1)$, ${SECOND_ORDER}.`,
  },
  exga: {
    lines: [
      tex`U_{n+1} = H M U_n + G M \dot U_n + \int_0^{\Delta t} G(\Delta t - s)\,F(t_n + s)\,ds`,
      tex`\dot U_{n+1} = \dot H M U_n + \dot G M \dot U_n + \int_0^{\Delta t} \dot G(\Delta t - s)\,F(t_n + s)\,ds`,
    ],
    terms:
      tex`$G$ and $H$ solve the equation without loads from $\dot G(0) = H(0) = M^{-1}$ and $G(0) = \dot H(0) = 0$, by explicit sub-steps. $F$ is linear within a step.`,
  },
  exga_stehfest: {
    lines: [
      tex`\left(s_i^2 M + s_i C + K\right) X_i = M \dot U_n + \frac{F_n - K U_n}{s_i} + \frac{F_{n+1} - F_n}{s_i^2 \Delta t}, \qquad s_i = \frac{i \ln 2}{\theta \Delta t}`,
      tex`U_{n+1} = U_n + \frac1\theta \sum_i s_1 V_i X_i, \qquad \dot U_{n+1} = \dot U_n + \frac1\theta \Bigl(\sum_i s_1 V_i s_i X_i - \dot U_n\Bigr)`,
    ],
    terms: tex`$V_i$ are Stehfest's weights.`,
  },
  theta: {
    lines: [tex`Y_{n+1} = Y_n + \Delta t \left[(1 - \theta)\,\dot Y_n + \theta\,\dot Y_{n+1}\right]`],
    terms: "$Y$ holds the unknowns, and for an equation of second order their rates too.",
  },
  bathe: {
    lines: [
      tex`\Delta t\,\dot U_{n+1} = U_n - 4 U_{n+1/2} + 3 U_{n+1}, \qquad \Delta t\,\ddot U_{n+1} = \dot U_n - 4 \dot U_{n+1/2} + 3 \dot U_{n+1}`,
    ],
    terms: "The trapezoidal rule gives the state in the middle of the step.",
  },
};
