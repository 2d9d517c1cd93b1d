/** Every combination of the catalog's physics, methods, integrators and laws, and tiny models of each. */
import { named, namesOf } from "../language/catalog/entry.ts";
import { lawOf, LAWS, lawsOf } from "../language/catalog/materials.ts";
import { METHODS, PHYSICS } from "../language/catalog/physics.ts";
import { INTEGRATORS } from "../language/catalog/integrators.ts";

export interface Combination {
  readonly physics: string;
  readonly finite: boolean;
  readonly wet: boolean;
  /** Empty if the model has no such statement. */
  readonly method: string;
  /** Or `static`. */
  readonly integrator: string;
  /** Empty if the model has no material. */
  readonly law: string;
}

export function nameOf({ physics, finite, wet, method, integrator, law }: Combination): string {
  return [physics + (finite ? " finite" : "") + (wet ? " wet" : ""), method || "-", integrator, law || "-"].join(" × ");
}

export function* combinations(): Generator<Combination> {
  for (const { name: physics, properties } of PHYSICS.filter(({ name }) => name !== "pore_fluid")) {
    const methods = [...physics in MESHLESS ? [""] : [], ...namesOf(METHODS)];
    const laws = [...lawsOf(physics).length > 0 ? [] : [""], ...new Set(namesOf(LAWS))];
    for (const finite of namesOf(properties).includes("kinematics") ? [false, true] : [false]) {
      for (const wet of physics === "solid" ? [false, true] : [false]) {
        for (const method of methods) {
          for (const integrator of ["static", ...namesOf(INTEGRATORS)]) {
            for (const law of laws) yield { physics, finite, wet, method, integrator, law };
          }
        }
      }
    }
  }
}

/** The properties of each physics that has no mesh. */
const MESHLESS: Readonly<Record<string, string>> = {
  lumped: "mass = 2500 kg, stiffness = 1.2 MN/m",
  specimen: "",
  fault: "thickness = 1 m",
};

/** Every modulus of a confined column is 1.2 MPa. Each strength is such that `LOAD` passes it, if a column can. */
const SAMPLES: Readonly<Record<string, string>> = {
  density: "2000 kg/m^3",
  speed: "sqrt(1.2 MPa / (2000 kg/m^3))",
  young: "1 MPa",
  poisson: "0.25",
  bulk: "1.2 MPa",
  energy: "0.2 MPa * (I1 - 3 - 2 * log(J) + log(J)^2)",
  porosity: "0.4",
  yield_stress: "6 kPa",
  cohesion: "0.5 kPa",
  friction: "20 deg",
  compression_limit: "0.009",
  stretch_limit: "0.005",
  compaction_hardening: "50",
  preconsolidation: "8 kPa",
  critical_slope: "1.5",
  static_friction_coefficient: "0.2",
  limit_friction_coefficient: "0.3",
  reference_inertial_number: "0.3",
  grain_diameter: "1 mm",
  confinement: "10 kPa",
  tensile_strength: "2 kPa",
  fracture_energy: "100 N/m",
  band_spacing: "0.5 m",
  grain_density: "2700 kg/m^3",
  normal_stiffness: "0.3 MN/m",
  shear_stiffness: "0.3 MN/m",
  count: "27",
  radius: "0.125 m",
  packing_pressure: "1 kPa",
  pace: "0.1",
  specific_heat: "1 J/(kg*K)",
  conductivity: "1.2e5 W/(m*K)",
  mobility: "3e-5 m^2/(Pa*s)",
  fluid_bulk: "1 MPa",
};

/** What a law needs here, beyond the catalog's first complete set. */
function extrasOf({ physics, wet, method, law }: Combination): string[] {
  if (physics === "shallow_flow") return ["density"];
  if (physics === "pore_flow") return ["count", "radius"];
  return [
    ...law === "cohesive_band" ? ["band_spacing"] : [],
    ...law !== "grains"
      ? []
      : method === "dem" && physics === "solid"
      ? ["pace"]
      : ["count", "radius", "packing_pressure"],
    ...wet ? ["mobility", "fluid_bulk", ...law === "grains" ? [] : ["porosity"]] : [],
  ];
}

function materialOf(own: Combination): string {
  const law = lawOf(own.physics, own.law);
  const properties = [...new Set(law ? [...law.complete[0] ?? [], ...extrasOf(own)] : [])].map((name) => {
    if (!SAMPLES[name]) throw new Error(`The law \`${own.law}\` needs a sample of \`${name}\`: add one to SAMPLES`);
    return `${name} = ${SAMPLES[name]}`;
  });
  return own.law && `material sample: ${own.law} { ${properties.join(", ")} }`;
}

/** The statements that name the combination. */
function wordsOf(own: Combination, until: string): string[] {
  const { physics, finite, wet, method, integrator } = own;
  const step = integrator === "static" || named(INTEGRATORS, integrator)!.explicit ? "auto" : "0.1 s";
  const settings = [
    MESHLESS[physics],
    physics === "shallow_flow" && "terrain = -0.01 * x",
    finite && "kinematics = finite",
  ];
  return [
    `physics ${physics} { ${settings.filter(Boolean).join(", ")} }`,
    wet ? "physics pore_fluid" : "",
    wet && method === "otm" ? "coupling biot { fields = u_w }" : "",
    // B-splines give way by a part of a cell at a support, which is much of so small a body.
    method && `method ${method} { ${method === "mpm" ? "basis = linear" : ""} }`,
    materialOf(own),
    ...integrator === "static"
      ? [physics === "pore_flow" ? "analysis static" : `analysis static { increments = 8, until = ${until} }`]
      : [`time { step = ${step}, until = ${until} }`, `integrator ${integrator}`],
  ];
}

function meshOf({ physics, method, wet }: Combination): string {
  if (physics in MESHLESS) return "";
  if (physics === "shallow_flow") return "mesh line { size = 80 m, cells = 80 }";
  if (physics === "pore_flow") return "mesh box { size = (0.75 m, 0.75 m, 0.75 m), cells = (12, 12, 12) }";
  if (method === "dem" && physics === "solid") return "mesh box { size = (0.5 m, 0.5 m, 1 m), cells = (2, 2, 4) }";
  if (method === "fem" && wet) return "mesh rectangle { size = (1 m, 1 m), cells = (1, 1), element = quad9 }";
  const [across = 2, up = 4] = { fem: [1, 4], mpm: [1, 4], sph: [3, 6] }[method] ?? [];
  return `mesh rectangle { size = (${across / up} m, 1 m), cells = (${across}, ${up}) }`;
}

/** In Pa. It shortens an elastic column by 1 %. */
const LOAD = 12e3;

/**
 * A confined column, or what is nearest to one, under a load that rises over some periods and then stays.
 * Its `response` is the shortening, and is 0.01 under a linear law.
 */
export function loaded(own: Combination): string {
  const { physics, wet, method, law } = own, isBox = method === "dem" && physics === "solid";
  const start = law === "hypoplastic" ? SAMPLES.confinement : law === "grains" && !isBox ? SAMPLES.packing_pressure : 0;
  const [rise, pressure] = [
    "(ramp(t, 2 s) - sin(2 * pi * ramp(t, 2 s)) / (2 * pi))",
    `(${start} + ${LOAD} Pa * rise(t))`,
  ];
  // Under `sph`, only a confining pressure leaves the stress even enough for sand with no elastic range.
  const top = method === "sph" && law === "hypoplastic"
    ? `load pressure = ${pressure} on outline`
    : `load traction = (0, -${pressure}) on top`;
  const rest: Record<string, string[]> = {
    wave: ["fix u on bottom", `load traction = ${pressure} on top`, "probe response = 2 * mean(u) / 1 m"],
    solid: [
      ...isBox
        ? [
          "fix u.x on left, right",
          "fix u.y on front, back",
          "fix u.z on bottom",
          `load pressure = ${pressure} on top`,
        ]
        : ["fix u.x on left, right", "fix u.y on bottom", top],
      wet && method !== "sph" && !isBox ? "fix p = 0 on top" : "",
      `probe response = -2 * mean(u.${isBox ? "z" : "y"}) / 1 m`,
    ],
    heat: [
      own.integrator === "static" ? "" : "initial temperature = 300 K",
      "fix temperature = 300 K on bottom",
      "load flux = 1.2 kW/m^2 * rise(t) on top",
      "probe response = 2 * (mean(temperature) - 300 K) / 1 K",
    ],
    lumped: [`load force = ${pressure} * 1 m^2`, "probe response = u / 1 m"],
    specimen: [
      "fix strain.xx = 0",
      "fix strain.yy = 0",
      `load stress.zz = -${pressure}`,
      `probe response = ${own.finite ? "1 - J" : "-strain.zz"}`,
    ],
    fault: [`load stress.zz = -${pressure}`, "probe response = -u.z / 1 m"],
    // Far from the walls, a layer slides down its slope of 1 % with g sin θ.
    shallow_flow: ["initial depth = 1 m", "probe response = velocity / (9.81 m/s^2 * 2 s) at 40 m"],
    pore_flow: ["probe response = permeability.x / 1 m^2"],
  };
  if (!rest[physics]) throw new Error(`\`physics ${physics}\` needs a tiny model: add one to \`loaded\``);
  return [...wordsOf(own, "2 s"), meshOf(own), `let rise(t) = ${rise}`, ...rest[physics]].join("\n");
}

/** A body with no supports, which falls or warms as a whole. Its `response` is 1. Undefined if the physics has none. */
export function free(own: Combination): string | undefined {
  // Under `u_p` the water has no inertia of its own, so gravity would drive it through a falling skeleton.
  const weight = own.wet && !["otm", "sph"].includes(own.method)
    ? `load source = (0, -2 m/s^2 * ${SAMPLES.density})`
    : `load gravity = (0, -2 m/s^2${own.method === "dem" ? ", 0" : ""})`;
  const rest = {
    wave: ["load gravity = 2 m/s^2", "probe response = mean(velocity) / (2 m/s^2 * max(t, 1 ms))"],
    solid: [weight, "probe response = -mean(velocity.y) / (2 m/s^2 * max(t, 1 ms))"],
    heat: [
      "initial temperature = 300 K",
      "load source = 2 kW/m^3",
      "probe response = (mean(temperature) - 300 K) / (1 K/s * max(t, 1 ms))",
    ],
  }[own.physics];
  return rest && [...wordsOf(own, "0.3 s"), meshOf(own), ...rest].join("\n");
}
