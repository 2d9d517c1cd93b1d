import * as d from "../units/dimension.ts";
import { type Entry, named, NOT_NEGATIVE, POSITIVE, type Property } from "./entry.ts";
import { LBM, PORE_FLOW, SHALLOW_FLOW } from "./flows.ts";
import { DEM } from "./grains.ts";
import { MESHLESS } from "./meshless.ts";
import { SPRING, YIELDING } from "./nonlinear.ts";
import { PARTICLE_METHODS } from "./particles.ts";
import { PORE_FLUID } from "./porous.ts";
import { SPH } from "./smoothed.ts";

export interface PhysicsEntry extends Entry {
  /** The kinds of load that it takes. */
  readonly loads: readonly string[];
  /** The field that `fix` holds, and its rate, which `initial` takes too. */
  readonly unknowns: readonly string[];
}

const MOTION = ["u", "velocity"] as const;

const SECTION: readonly Property[] = [
  { name: "thickness", dimension: d.LENGTH, range: POSITIVE, varies: "space", default: 1, help: "Of a 2-D body." },
  { name: "area", dimension: d.AREA, range: POSITIVE, varies: "space", default: 1, help: "The section of a 1-D body." },
];

const KINEMATICS: Property = {
  name: "kinematics",
  choices: ["small", "finite"],
  default: "small",
  help: "Under `finite`, strains and rotations may be of any size.",
};

// deno-fmt-ignore
export const PHYSICS: readonly PhysicsEntry[] = [
  {
    name: "wave",
    help: "The scalar wave equation ρ ü + ζ u̇ = ∇·(κ ∇u) + f: rods, membranes, shear waves, sound.",
    properties: SECTION,
    loads: ["traction", "force", "source", "gravity", "ground"], unknowns: MOTION,
  },
  {
    name: "solid",
    help: "A solid under the law of its material, ρ ü + ζ u̇ = ∇·σ + f. Tension is positive.",
    properties: [
      { name: "plane", choices: ["strain", "stress", "axisymmetric"],
        help: "In 2-D, `strain` by default; `axisymmetric` turns about the y axis. " +
          "In 1-D, `stress` (the default) is a bar and `strain` a confined column." },
      KINEMATICS,
      ...SECTION,
    ],
    loads: ["traction", "pressure", "force", "source", "gravity", "ground", "pressure_change"], unknowns: MOTION,
  },
  {
    name: "heat",
    help: "Conduction, with perfusion and a thermal wave if the material has them: (1 + τ ∂ₜ)(ρc Ṫ + p (T − T_b) − Q) = ∇·(k ∇T).",
    citation: "Pennes (1948)",
    properties: [{ name: "plane", choices: ["axisymmetric"], help: "A 2-D body turns about the y axis." }, ...SECTION],
    loads: ["flux", "source", "power"], unknowns: ["temperature", "temperature_rate"],
  },
  {
    name: "lumped",
    help: "M ü + C u̇ + K u = f with no mesh. Give numbers, symmetric matrices, or lists for diagonal matrices.",
    properties: [
      { name: "mass", symbols: ["m", "M"], dimension: d.MASS, shape: "matrix", required: true, help: "Positive definite." },
      { name: "stiffness", symbols: ["k", "K"], dimension: d.STIFFNESS, shape: "matrix", help: "Positive semi-definite. It may be left to `spring` blocks." },
      { name: "damping", symbols: ["c", "C"], dimension: d.DASHPOT, shape: "matrix", or: "rayleigh",
        help: "Positive semi-definite." },
      { name: "damping_ratio", symbols: ["ξ", "ζ"], dimension: d.NUMBER, range: NOT_NEGATIVE,
        help: "The share of critical damping in every mode, in place of `damping`." },
      ...YIELDING.map((own) => ({ ...own, help: `For one mass. ${own.help}` })),
      SPRING,
    ],
    loads: ["force", "gravity", "ground"],
    unknowns: MOTION,
  },
  {
    name: "specimen",
    help: "One point of a material, with no mesh. `fix` gives components of its `strain`, and the others follow `load stress`.",
    properties: [KINEMATICS, { name: "material", shape: "name", help: "Which one, if there are several." }],
    loads: ["stress", "pressure"],
    unknowns: ["strain"],
  },
  {
    name: "fault",
    help: "A specimen that is a thin layer between two rocks, with F = I + u ⊗ N/h. Its unknown `u` is their jump: x is down the dip, y along the strike, and z the opening. `load stress` is that of the rock, with z up.",
    properties: [
      { name: "thickness", symbols: ["h"], dimension: d.LENGTH, range: POSITIVE, required: true, help: "Of the layer." },
      { name: "dip", dimension: d.NUMBER, angle: true, range: { from: 0, to: Math.PI / 2 }, default: 0, help: "It descends towards +x at this angle." },
      { name: "stiffness", dimension: d.over(d.PRESSURE, d.LENGTH), range: NOT_NEGATIVE, default: 0, help: "The shear traction that the rock sheds for each length of slip." },
      KINEMATICS,
      { name: "material", shape: "name", help: "Which one, if there are several." },
    ],
    loads: ["stress", "pressure", "traction", "pressure_change"],
    unknowns: ["u"],
  },
  { ...PORE_FLUID, loads: ["flux", "source", "fluid_force"], unknowns: ["p", "w"] },
  { ...SHALLOW_FLOW, loads: ["gravity"], unknowns: ["velocity", "depth", "p"] },
  { ...PORE_FLOW, loads: [], unknowns: ["flow"] },
];

/** A word that belongs to `physics heat`, or else to the others. */
interface Sided {
  readonly thermal?: boolean;
}

export interface LoadEntry extends Sided {
  readonly name: string;
  readonly help: string;
  readonly dimension: d.Dimension;
  /** The clauses that may place it; `everywhere` means that it needs none. */
  readonly places: readonly ("on" | "at" | "in" | "everywhere")[];
  /** It is one number, whatever the shape of `u`. */
  readonly scalar?: boolean;
  /** It is the same at every point. */
  readonly uniform?: boolean;
  /** It acts on a pore fluid, and is known in a `Load` by this name. */
  readonly fluid?: string;
}

// deno-fmt-ignore
export const LOADS: readonly LoadEntry[] = [
  { name: "traction", dimension: d.PRESSURE, places: ["on"], help: "Force per area of a side." },
  { name: "pressure", dimension: d.PRESSURE, places: ["on"], scalar: true,
    help: "Force per area along a side's normal, positive when it pushes on the body. At finite strain it alone follows the side. On a specimen it acts all round." },
  { name: "stress", dimension: d.PRESSURE, places: ["everywhere"], help: "On a specimen, by component: `load stress.zz = -1 MPa`." },
  { name: "force", dimension: d.FORCE, places: ["at", "on", "in"], help: "At a point, or a total spread evenly over a place." },
  { name: "source", dimension: d.BODY_FORCE, places: ["everywhere", "in"], help: "Force per volume." },
  { name: "gravity", dimension: d.ACCELERATION, places: ["everywhere", "in"], help: "Force per mass. For a `shallow_flow` it is one number, 9.81 m/s² by default." },
  { name: "ground", dimension: d.ACCELERATION, places: ["everywhere"], uniform: true,
    help: "The acceleration of the supports. `u`, `velocity` and `acceleration` are then relative to them." },
  { name: "pressure_change", dimension: d.PRESSURE, places: ["everywhere", "in"], scalar: true,
    help: "A given rise of the pore pressure, in a solid at small strain with no `pore_fluid`. `stress` is then the effective one." },
  { name: "flux", fluid: "inflow", dimension: d.SPEED, places: ["on"], scalar: true, help: "Pore fluid that flows in, as a volume per area and time." },
  { name: "source", fluid: "injection", dimension: d.FREQUENCY, places: ["everywhere", "in"], scalar: true, help: "Pore fluid that is added, per volume and time." },
  { name: "fluid_force", fluid: "fluid_force", dimension: d.BODY_FORCE, places: ["everywhere", "in"], help: "A term beside −∇p in the fluid's own balance, where `w` is an unknown." },
  { name: "flux", thermal: true, dimension: d.HEAT_FLUX, places: ["on"], help: "Heat that flows in, per area of a side." },
  { name: "source", thermal: true, dimension: d.HEAT_SOURCE, places: ["everywhere", "in"], help: "Heat that is made, per volume." },
  { name: "power", thermal: true, dimension: d.POWER, places: ["at", "on", "in"],
    help: "Heat at a point, or a total spread evenly over a place." },
];

/** Those of its own kind come first, so that `named` finds them. */
export function loadsFor(physics: string | undefined): LoadEntry[] {
  const isOwn = ({ thermal = false }: Sided) => thermal === (physics === "heat");
  return LOADS.toSorted((a, b) => +isOwn(b) - +isOwn(a));
}

export interface FieldEntry extends Sided {
  readonly name: string;
  readonly help: string;
  readonly dimension: d.Dimension;
  /** `motion` has the components of `u`, `gradient` those of its gradient; otherwise they are listed. */
  readonly components: "motion" | "gradient" | readonly string[];
  /** It has a value at every point, and so can be saved. */
  readonly pointwise?: boolean;
  /** The field of a scalar wave that it is computed as. */
  readonly like?: "u" | "velocity" | "stress";
  /** It exists only in solids, at finite strain, with springs, with a pore fluid, where its flux is an unknown, or as `OWN_FIELDS` says. */
  readonly only?: "solid" | "finite" | "springs" | "fluid" | "flux" | "listed";
}

// deno-fmt-ignore
export const FIELDS: readonly FieldEntry[] = [
  { name: "u", dimension: d.LENGTH, components: "motion", pointwise: true, help: "Displacement." },
  { name: "velocity", dimension: d.SPEED, components: "motion", pointwise: true, help: "The rate of `u`." },
  { name: "acceleration", dimension: d.ACCELERATION, components: "motion", pointwise: true, help: "The rate of `velocity`." },
  { name: "strain", dimension: d.NUMBER, components: "gradient", pointwise: true,
    help: "The tensor (∇u + ∇uᵀ)/2, so `strain.xy` is half the engineering shear; at finite strain, ln V; for a wave, the vector ∇u." },
  { name: "stress", dimension: d.PRESSURE, components: "gradient", pointwise: true,
    help: "The true (Cauchy) stress, as `stress.xy`, without that of damping; for a wave, the vector κ ∇u." },
  { name: "plastic_strain", only: "solid", dimension: d.NUMBER, components: "gradient", pointwise: true,
    help: "A tensor like `strain`. At finite strain it is ln Uₚ, in the undeformed axes." },
  { name: "equivalent_plastic_strain", only: "solid", dimension: d.NUMBER, components: [""], pointwise: true,
    help: "ε̄, the sum of all plastic flow: of √(2/3)‖dev dεₚ‖, but under `drucker_prager` of ‖dεₚ‖." },
  { name: "deformation_gradient", only: "finite", dimension: d.NUMBER, components: [..."xyz"].flatMap((i) => [..."xyz"].map((j) => i + j)),
    pointwise: true, help: "F = I + Grad u, with `.xy` for ∂x/∂Y." },
  ...[["J", "The ratio of volumes, det F."], ["I1", "The trace of C = FᵀF."], ["I2", "(I₁² − tr C²)/2."], ["I3", "det C = J²."]]
    .map(([name, help]): FieldEntry => ({ name: name!, only: "finite", dimension: d.NUMBER, components: [""], pointwise: true, help: help! })),
  { name: "p", only: "fluid", dimension: d.PRESSURE, components: [""], pointwise: true, help: "The pore pressure, positive in compression. In a dry region it is 0." },
  { name: "w", only: "fluid", dimension: d.SPEED, components: "motion", pointwise: true, help: "Darcy's flux: the porosity times the fluid's velocity relative to the skeleton." },
  { name: "effective_stress", only: "fluid", dimension: d.PRESSURE, components: "gradient", pointwise: true, help: "What the skeleton's law gives. `stress` is then the total." },
  { name: "porosity", only: "fluid", dimension: d.NUMBER, components: [""], pointwise: true, help: "As it is now; at small strain it stays as given." },
  { name: "fluid_velocity", only: "fluid", dimension: d.SPEED, components: "motion", pointwise: true, help: "`velocity` + `w`/`porosity`." },
  { name: "fluid_displacement", only: "flux", dimension: d.LENGTH, components: "motion", pointwise: true, help: "`u`, and the integral of `w`/`porosity` over time." },
  { name: "fluid_energy", only: "fluid", dimension: d.ENERGY, components: ["kinetic", "seepage"], help: "The parts of `energy.kinetic` and `energy.damped` that go with `w`. The first can be negative." },
  { name: "stability", only: "fluid", dimension: d.NUMBER, components: ["inf_sup", "spurious_modes"],
    help: "Of the pair u–p on this mesh, with the stage's supports: the root of the least eigenvalue of QᵀS⁻¹Q over the pressure's mass that is not 0, and how many are." },
  { name: "spring_force", only: "springs", dimension: d.FORCE, components: "motion", help: "In each spring of a lumped system, in their order: `spring_force(1)`. It is positive if the second end has moved further." },
  { name: "reaction", dimension: d.FORCE, components: "motion", help: "The force of the supports on the body, summed over a place." },
  { name: "energy", dimension: d.ENERGY, components: ["kinetic", "strain", "input", "damped", "numerical"],
    help: "The whole body's ledger: input = kinetic + strain + damped + numerical. Plastic work counts as damped." },
  { name: "spin", only: "listed", dimension: d.FREQUENCY, components: "motion", pointwise: true, help: "The angular velocity of a grain, in rad/s." },
  { name: "radius", only: "listed", dimension: d.LENGTH, components: [""], pointwise: true, help: "Of a grain." },
  { name: "contacts", only: "listed", dimension: d.NUMBER, components: [""], pointwise: true, help: "How many other grains one touches." },
  { name: "fabric", only: "listed", dimension: d.NUMBER, components: "gradient", help: "The mean of n ⊗ n over the contacts between grains; I/3 if they favour no direction." },
  { name: "depth", only: "listed", dimension: d.LENGTH, components: [""], pointwise: true, help: "Of a shallow flow, with both its phases." },
  { name: "terrain", only: "listed", dimension: d.LENGTH, components: [""], pointwise: true, help: "The height of the bed; not a number where a file has none." },
  { name: "bed_stress", only: "listed", dimension: d.PRESSURE, components: [""], pointwise: true, help: "The shear with which the bed resists a shallow flow at its present speed." },
  { name: "volume", only: "listed", dimension: d.VOLUME, components: [""], help: "Of all the shallow flow that is on the mesh. A line is 1 m wide." },
  { name: "permeability", only: "listed", dimension: d.AREA, components: "motion", help: "The intrinsic one of a `pore_flow`, along each axis. Only the axes that a probe names are solved." },
  { name: "connected_porosity", only: "listed", dimension: d.NUMBER, components: "motion", help: "The share of those that lie on a way through, along each axis." },
  { name: "tortuosity", only: "listed", dimension: d.NUMBER, components: "motion", help: "The shortest way through the pores from side to side, over the straight one." },
  { name: "flow", only: "listed", dimension: d.AREA, components: "motion", pointwise: true,
    help: "The velocity in the pores times the viscosity, over the pressure gradient along the first axis that is solved." },
  { name: "temperature", thermal: true, like: "u", dimension: d.TEMPERATURE, components: "motion", pointwise: true,
    help: "In kelvin, unless a probe says `as degC`." },
  { name: "temperature_rate", thermal: true, like: "velocity", dimension: d.HEATING_RATE, components: "motion", pointwise: true,
    help: "The rate of `temperature`." },
  { name: "heat_flux", thermal: true, like: "stress", dimension: d.HEAT_FLUX, components: "gradient", pointwise: true,
    help: "The vector −k ∇T. It needs a material with no relaxation time." },
  { name: "reaction", thermal: true, dimension: d.POWER, components: "motion",
    help: "The heat that flows in where the temperature is held, summed over a place. It needs a material with no relaxation time." },
];

/** These have no other fields. */
export const OWN_FIELDS: Readonly<Record<string, readonly string[]>> = {
  dem: [
    ...MOTION,
    "acceleration",
    "spin",
    "radius",
    "contacts",
    "stress",
    "strain",
    "porosity",
    "fabric",
    "reaction",
    "energy",
  ],
  shallow_flow: ["depth", "velocity", "fluid_velocity", "porosity", "p", "terrain", "bed_stress", "volume"],
  pore_flow: ["permeability", "connected_porosity", "tortuosity", "flow", "porosity"],
};

export function fieldsIn(physics: string): FieldEntry[] {
  return FIELDS.filter(({ thermal = false }) => thermal === (physics === "heat"));
}

/** The name under which a field is computed. */
export function computedAs(field: string): string {
  return named(FIELDS, field)?.like ?? field;
}

// deno-fmt-ignore
export const ABSORB: Entry = {
  name: "absorb",
  help: "Dashpots of impedance ρc on a side. With an incoming wave it is a compliant base, and `u` is the total motion. A `shallow_flow` pours out over such a side.",
  citation: "Lysmer and Kuhlemeyer (1969); Joyner and Chen (1975)",
  properties: [
    { name: "incident", shape: "vector", varies: "space and time",
      help: "The velocity or acceleration of the incoming wave alone, as at depth." },
    { name: "outcrop", shape: "vector", varies: "space and time",
      help: "The same wave as recorded on a free surface of the rock: twice `incident`." },
    { name: "material", shape: "name", help: "What lies beyond the side; by default, the material next to it." },
  ],
};

// deno-fmt-ignore
export const CONVECT: Entry = {
  name: "convect",
  help: "A side loses the heat h (T − T_a) per area.",
  properties: [
    { name: "coefficient", symbols: ["h"], dimension: d.FILM_COEFFICIENT, range: NOT_NEGATIVE, varies: "space", required: true,
      help: "The heat transfer coefficient h." },
    { name: "ambient", dimension: d.TEMPERATURE, varies: "space and time", required: true, help: "The temperature T_a outside." },
  ],
};

/** They have neither elements nor a grid of nodes to solve on. */
export const POINT_METHODS: readonly Entry[] = [SPH, DEM, LBM];

// deno-fmt-ignore
export const METHODS: readonly Entry[] = [{
  name: "fem",
  help: "Lagrange finite elements with full integration.",
  properties: [
    { name: "mass", choices: ["lumped", "consistent"], help: "By default lumped in time, but consistent for modes, heat and saturated soil." },
    { name: "dilatation", choices: ["auto", "full", "projected"], default: "auto",
      help: "`projected` (B-bar, F-bar) cures the locking of nearly incompressible solids; `auto` uses it where ν > 0.45 or the law is plastic." },
    { name: "quadrature", choices: ["gauss", "irons"], default: "gauss",
      help: "`irons` integrates the stiffness of `hex20` at 14 points in place of 27." },
  ],
}, {
  name: "differences",
  help: "Centred finite differences on a `line`, `rectangle` or `box`, with a lumped mass.",
  properties: [
    { name: "order", dimension: d.NUMBER, whole: true, range: { from: 2, to: 4 }, default: 2,
      help: "2 or 4. Order 4 needs even spacing, and one unknown at each node." },
  ],
}, ...MESHLESS, ...PARTICLE_METHODS, ...POINT_METHODS];
