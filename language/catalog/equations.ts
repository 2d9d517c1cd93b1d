/** The equations of physics and methods, and the parts that several share. Laws and integrators have theirs in their entries. */

import { type Equations, tex } from "./entry.ts";

/** Of nonlinear models. */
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

/** Of smoothed particles, grains and flows. */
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
};
