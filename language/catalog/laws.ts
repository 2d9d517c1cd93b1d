/** The laws of solids past linear elasticity. */
import * as d from "../units/dimension.ts";
import { type Entry, graded, NOT_NEGATIVE, POSITIVE, type Property, tex } from "./entry.ts";
import { GRAINS, GRAINS_NEED } from "./grains.ts";

export interface NonlinearLaw extends Entry {
  /** A hyperelastic law has no meaning at small strain; a plastic one remembers its past. */
  readonly family: "hyperelastic" | "plastic";
  /** What it needs beside the density and a pair of elastic moduli. */
  readonly requires: readonly string[];
  /** Its own properties say how stiff it is. */
  readonly withoutModuli?: boolean;
  /** The methods that can take it, if not all can. A specimen counts as `fem`. */
  readonly methods?: readonly string[];
}

/** What the energy of `hyperelastic` may depend on. */
export const INVARIANTS = ["I1", "I2", "I3", "J"];

export const POROSITY = graded(
  "porosity",
  ["n", "n0"],
  d.NUMBER,
  { above: 0, below: 1 },
  "The share n₀ of pores at rest.",
);

const ANGLE = { from: 0, below: Math.PI / 2 };

// deno-fmt-ignore
const FLOW: readonly Property[] = [
  { ...graded("hardening", ["H"], d.PRESSURE, {}, "The gain in strength per `equivalent_plastic_strain`. Below 0 it softens, down to no strength."), default: 0 },
  graded("hardening_strain", ["ε0"], d.NUMBER, POSITIVE, "With `hardening_exponent`, in place of `hardening`: the strength grows as (1 + ε̄/ε₀)^(1/N)."),
  graded("hardening_exponent", ["N"], d.NUMBER, POSITIVE, "N of that power law."),
  graded("softening", [], d.NUMBER, { above: 0, to: 1 }, "With `softening_strain` ε₀, in place of `hardening`: the strength loses this share times 1 − exp(−ε̄/ε₀)."),
  graded("softening_strain", [], d.NUMBER, POSITIVE, "That ε₀."),
  graded("viscous_time", [], d.TIME, NOT_NEGATIVE, "Perzyna's μ: flow at the rate γ̇ raises the strength by the share (μγ̇)^e. γ̇ is the norm of the deviatoric plastic strain rate."),
  { ...graded("viscous_exponent", [], d.NUMBER, { above: 0, to: 1 }, "Perzyna's e."), default: 1 },
];

// deno-fmt-ignore
const FRICTIONAL: readonly Property[] = [
  graded("cohesion", ["c"], d.PRESSURE, NOT_NEGATIVE, "The strength in shear under no pressure."),
  { ...graded("friction", ["φ", "phi"], d.NUMBER, ANGLE, "The angle of friction."), angle: true },
  { ...graded("dilation", ["ψ", "psi"], d.NUMBER, { above: -Math.PI / 2, below: Math.PI / 2 }, "The angle of dilation, at most `friction`, at which the flow is associated."), angle: true, default: 0 },
  ...FLOW,
];

const YOUNG = graded("young", ["E"], d.PRESSURE, POSITIVE, "");
/** Those that keep a state of any size. */
const WITH_RECORDS = ["fem", "mpm", "gmm", "otm", "sph"];
const PER_PRESSURE = d.power(d.PRESSURE, -1);

// deno-fmt-ignore
const HYPOPLASTIC: readonly Property[] = [
  { ...YOUNG, help: "E at the start of a triaxial test from `confinement`." },
  graded("confinement", ["σ3", "sigma_3"], d.PRESSURE, POSITIVE, "The cell pressure of that test. The stiffness goes with the pressure."),
  { ...FRICTIONAL[1]!, range: { above: 0, below: Math.PI / 2 } },
  { ...FRICTIONAL[2]!, help: "At failure in that test, the volume grows by tan ψ times the shortening." },
  graded("initial_pressure", [], d.PRESSURE, NOT_NEGATIVE, "That of the unstrained soil; `confinement` by default."),
  graded("void_ratio", ["e0"], d.NUMBER, POSITIVE, "At the start. With it, f_d = 1 + (a − 1)(e_c − e)/(e_c − e_min), and the next seven are needed."),
  graded("least_void_ratio", ["e_min"], d.NUMBER, NOT_NEGATIVE, "e_min."),
  graded("critical_void_limit", ["p1"], d.NUMBER, POSITIVE, "In e_c = p₁ + p₂ exp(p₃ ∣tr T∣)."),
  graded("critical_void_span", ["p2"], d.NUMBER, NOT_NEGATIVE, "p₂."),
  graded("critical_void_rate", ["p3"], PER_PRESSURE, { to: 0 }, "p₃."),
  graded("dense_factor_limit", ["q1"], d.NUMBER, POSITIVE, "In a = q₁ + q₂ exp(q₃ ∣tr T∣)."),
  graded("dense_factor_span", ["q2"], d.NUMBER, {}, "q₂."),
  graded("dense_factor_rate", ["q3"], PER_PRESSURE, { to: 0 }, "q₃."),
  graded("viscous_scale", ["A"], d.TIME, { to: 0 }, "With it, a viscous stress grows by η (T dD + dD T), where η = A √(m₁ + m₂ ‖D‖²)."),
  graded("viscous_base", ["m1"], d.NUMBER, NOT_NEGATIVE, "m₁."),
  graded("viscous_growth", ["m2"], d.power(d.TIME, 2), NOT_NEGATIVE, "m₂."),
];

// deno-fmt-ignore
export const NONLINEAR_LAWS: readonly NonlinearLaw[] = [
  { name: "neo_hookean", family: "hyperelastic", requires: [], help: "W = G (I₁ − 3)/2 − G ln J + λ U(J).",
    properties: [
      { name: "volumetric", choices: ["log", "quadratic", "split"], default: "log",
        help: "U = (ln J)²/2, or U = (J² − 1)/4 − (ln J)/2. `split` is another law: W = G (J^(−2/3) I₁ − 3)/2 + K (ln J)²/2." },
    ],
    equations: {
      lines: [tex`W = \tfrac12 G (I_1 - 3) - G \ln J + \lambda U(J)`],
      terms: tex`$U = \tfrac12 \ln^2 J$, or if it is quadratic $\tfrac14 (J^2 - 1) - \tfrac12 \ln J$. If it is split, $W = \tfrac12 G (J^{-2/3} I_1 - 3) + \tfrac12 K \ln^2 J$.`,
    } },
  { name: "ehlers_eipper", family: "hyperelastic", requires: ["porosity"], citation: "Ehlers and Eipper (1999)",
    help: "Neo-Hookean, but it stiffens without bound as its pores close at J = 1 − n₀.",
    properties: [POROSITY],
    equations: {
      lines: [tex`W = \tfrac12 G (I_1 - 3) - G \ln J + \lambda n_0^2 \left(\frac{J - 1}{n_0} - \ln \frac{J - 1 + n_0}{n_0}\right)`],
    } },
  { name: "hyperelastic", family: "hyperelastic", requires: ["energy"], withoutModuli: true,
    help: "Your own isotropic energy, from which the stress and the tangent are derived.",
    properties: [
      { name: "energy", symbols: ["W"], dimension: d.PRESSURE, range: {}, varies: "space and invariants", help: "Per volume at rest, as a formula of `I1`, `I2`, `I3` and `J`." },
    ],
    equations: { lines: [tex`W(I_1, I_2, I_3), \qquad P = \partial W / \partial F`] } },
  { name: "von_mises", family: "plastic", requires: ["yield_stress"], help: "A metal, or an undrained clay: it yields at √(3 J₂) = σ_y.",
    properties: [graded("yield_stress", ["σ_y", "sigma_y"], d.PRESSURE, POSITIVE, "In uniaxial tension."), ...FLOW],
    equations: { lines: [tex`\sqrt{3/2}\,\|s\| \le \sigma_y`] } },
  { name: "drucker_prager", family: "plastic", requires: ["cohesion", "friction"], citation: "Drucker and Prager (1952)",
    help: "A frictional cone, with its apex.",
    properties: [
      ...FRICTIONAL,
      { name: "fit", choices: ["plane_strain", "outer", "isochoric"], default: "plane_strain",
        help: "The cone has the strength of `mohr_coulomb` in associated plane strain, in triaxial compression, or in plane strain with no dilation." },
      graded("dilation_strain", [], d.NUMBER, POSITIVE, "With it, the angle of dilation falls by the factor e with each such gain in ε̄."),
    ],
    equations: {
      lines: [tex`\|s\| + \alpha \operatorname{tr} \sigma \le \beta c, \qquad \alpha = \sqrt{2/3}\,\kappa \sin\varphi, \qquad \beta = \sqrt{6}\,\kappa \cos\varphi`],
      terms: tex`$\kappa = 1/\sqrt{3 + \sin^2\varphi}$ fits plane strain, or $1/\sqrt3$ with no dilation, and $\kappa = 2/(3 - \sin\varphi)$ gives the outer cone.`,
    } },
  { name: "mohr_coulomb", family: "plastic", requires: ["cohesion", "friction"],
    help: "It yields at σ₁ − σ₃ + (σ₁ + σ₃) sin φ = 2c cos φ, with sharp edges and apex. Without friction it is Tresca's law.",
    properties: FRICTIONAL,
    equations: { lines: [tex`\sigma_1 - \sigma_3 + (\sigma_1 + \sigma_3) \sin\varphi \le 2c \cos\varphi`] } },
  { name: "snow", family: "plastic", requires: ["compression_limit", "stretch_limit", "compaction_hardening"],
    help: "Its elastic stretches stay between 1 − θ_c and 1 + θ_s, and its moduli are multiplied by exp(ξ (1 − det Fₚ)).",
    properties: [
      graded("compression_limit", ["θ_c", "theta_c"], d.NUMBER, { above: 0, below: 1 }, "θ_c."),
      graded("stretch_limit", ["θ_s", "theta_s"], d.NUMBER, NOT_NEGATIVE, "θ_s."),
      graded("compaction_hardening", ["ξ", "xi"], d.NUMBER, NOT_NEGATIVE, "ξ."),
    ],
    equations: {
      lines: [tex`1 - \theta_c \le \lambda_a^e \le 1 + \theta_s`],
      terms: tex`$\lambda_a^e$ are the elastic stretches, and the moduli are multiplied by $\exp \xi (1 - \det F_p)$.`,
    } },
  { name: "cam_clay", family: "plastic", requires: ["preconsolidation", "critical_slope", "compaction_hardening"],
    help: "Cohesive Cam Clay: it yields at (1 + 2β) q² + M² (p + βp₀)(p − p₀) = 0, and p₀ = K sinh(ξη) follows the plastic compaction η.",
    properties: [
      graded("preconsolidation", ["p0"], d.PRESSURE, POSITIVE, "p₀ at the start."),
      graded("critical_slope", ["M"], d.NUMBER, POSITIVE, "M, the ratio q/p at the critical state with no cohesion."),
      { ...graded("tension_ratio", ["β"], d.NUMBER, { from: 0, to: 1 }, "β: the strength in tension is βp₀."), default: 0 },
      graded("compaction_hardening", ["ξ", "xi"], d.NUMBER, POSITIVE, "ξ."),
      graded("collapse_rate", ["α"], d.NUMBER, POSITIVE, "It makes a weak layer: any plastic change of volume takes α times itself from η. Once η is 0, β is too, and it hardens as usual."),
    ],
    equations: {
      lines: [tex`(1 + 2\beta)\,q^2 + M^2 (p + \beta p_0)(p - p_0) \le 0, \qquad p_0 = K \sinh \xi\eta`],
      terms: tex`$p$ is the mean pressure, $q = \sqrt{3/2}\,\|s\|$, and $\eta$ the plastic compaction, which in a weak layer first falls to zero.`,
    } },
  { name: "mu_i", family: "plastic", requires: ["static_friction_coefficient", "limit_friction_coefficient", "reference_inertial_number", "grain_diameter"],
    help: "Dense granular flow: τ/p = μ_s + (μ_p − μ_s)/(1 + I₀/I), with I = γ̇ d √(ρ/p). Below μ_s it is elastic, and once it has expanded it bears nothing.",
    properties: [
      graded("static_friction_coefficient", ["μ_s", "mu_s"], d.NUMBER, POSITIVE, "μ_s."),
      graded("limit_friction_coefficient", ["μ_p", "mu_p"], d.NUMBER, POSITIVE, "μ_p."),
      graded("reference_inertial_number", ["I0"], d.NUMBER, POSITIVE, "I₀."),
      graded("grain_diameter", ["d"], d.LENGTH, POSITIVE, "d. The ρ beside it is `grain_density` if that is given, and else `density`."),
    ],
    equations: {
      lines: [tex`\frac{\|s\|}{\sqrt2\,p} \le \mu_s + \frac{\mu_p - \mu_s}{1 + I_0/I}, \qquad I = \dot\gamma\,d \sqrt{\rho/p}`],
      terms: tex`$p$ is the mean pressure and $\dot\gamma$ the rate of plastic shear.`,
    } },
  { name: "hypoplastic", family: "plastic", requires: ["young", "confinement", "friction"], withoutModuli: true,
    // Under `otm` a uniform stress is not quite in balance, and sand with no elastic range creeps until it bears nothing.
    methods: WITH_RECORDS.filter((own) => own !== "otm"),
    help: "Sand with no yield surface: T̊ = C₁ tr T D + C₂ tr(TD) T/tr T + f_d (C₃T² + C₄T*²)‖D‖/tr T. The four C follow from E, φ and ψ.",
    properties: HYPOPLASTIC,
    equations: {
      lead: "has the rates",
      lines: [tex`\mathring T = C_1 \operatorname{tr}(T)\,D + C_2 \frac{\operatorname{tr}(TD)}{\operatorname{tr} T}\,T + f_d\,(C_3 T^2 + C_4 s^2) \frac{\|D\|}{\operatorname{tr} T}, \qquad \mathring T_v = \eta\,(\sigma \mathring D + \mathring D \sigma)`],
      terms: tex`The stress is $\sigma = T + T_v$, $s$ is the deviator of $T$, $D$ the rate of strain, and a ring marks Jaumann's rate.`,
    } },
  { name: "cohesive_band", family: "plastic", requires: ["tensile_strength", "fracture_energy"], methods: WITH_RECORDS,
    help: "Elastic, until a thin band opens across the greatest tension. The band keeps its direction, and its traction falls in a straight line with its opening. It is for small strain.",
    properties: [
      graded("tensile_strength", ["f_t"], d.PRESSURE, POSITIVE, "At which the band forms."),
      graded("fracture_energy", ["G_f"], d.STIFFNESS, POSITIVE, "The work to open it fully, per area."),
      graded("band_spacing", [], d.LENGTH, POSITIVE, "A point's volume over the area of its band. Under `sph` it is the spacing of the particles by default."),
    ],
    equations: {
      lead: "embeds a band, with",
      lines: [tex`\varepsilon_p = \operatorname{sym}(n \otimes w)/H, \qquad \|\sigma n\| = f_t \left(1 - \frac{f_t\,\|w\|}{2 G_f}\right)`],
      terms: tex`This holds while it opens; $n$ is its normal, $w$ its jump and $H$ its spacing.`,
    } },
  { ...GRAINS, family: "plastic", requires: GRAINS_NEED, withoutModuli: true, methods: ["fem", "dem"],
    equations: {
      lead: "has at each contact",
      lines: [tex`f_n = k_n \delta, \qquad \dot f_t = -k_t v_t, \qquad \|f_t\| \le f_n \tan\varphi`],
      terms: tex`$\delta$ is the overlap of two spheres and $v_t$ their slip. The stress of a periodic cell of them is the sum of force times branch, over its volume.`,
    } },
  { name: "fluid", family: "plastic", requires: ["bulk"], withoutModuli: true, methods: ["sph"],
    help: "Water, with p = K (ρ/ρ₀ − 1) and no tension. It may have a `viscosity`.",
    properties: [graded("bulk", ["K"], d.PRESSURE, POSITIVE, "K. One that makes sound ten times as fast as the flow is enough, and allows a longer step.")],
    equations: { lead: "has the pressure", lines: [tex`p = K \max(\rho/\rho_0 - 1, 0)`] } },
  { name: "rigid", family: "plastic", requires: ["young", "friction"], withoutModuli: true, methods: ["sph"],
    help: "Each connected piece of it is a convex block, which moves as a whole.",
    properties: [{ ...YOUNG, help: "It sets the stiffness of the block's contacts, and so the step." }, { ...FRICTIONAL[1]!, help: "Against soil and other blocks." }],
    equations: { lead: "moves each block by", lines: [tex`M \dot V = \sum f, \qquad \frac{d}{dt}(I \Omega) = \sum (r - R) \times f`] } },
];
