import type { ClauseWord } from "../syntax/tree.ts";

type Need = "required" | "optional";

/** Which parts of `WORD [LABEL:] [head, …] [= expr] {clause} [{ entries }]` a word takes. */
export interface StatementEntry {
  readonly name: string;
  readonly help: string;
  readonly example: string;
  readonly label?: boolean;
  readonly heads: readonly [least: number, most: number];
  readonly value?: Need;
  readonly clauses?: readonly ClauseWord[];
  readonly block?: Need;
  /** It may be given only once, or once in each stage. */
  readonly once?: boolean;
  /** It may also stand, or may only stand, inside a stage. */
  readonly inStage?: "also" | "only";
}

const PLACE = ["on", "at", "in", "where"] as const;
const ONE = [1, 1] as const;
const NONE = [0, 0] as const;

// deno-fmt-ignore
export const STATEMENTS: readonly StatementEntry[] = [
  { name: "model", heads: ONE, once: true, example: 'model "Title"', help: "The model's title." },
  { name: "units", heads: ONE, once: true, example: "units none",
    help: "Turns the dimension checks off, for a model without dimensions." },
  { name: "use", heads: ONE, example: 'use "soils.dyn"', help: "Takes the names and materials of another file." },
  { name: "let", heads: ONE, value: "required", example: "let c = 10 m/s", help: "Names a value or a function." },
  { name: "param", heads: ONE, value: "required", example: "param c = 10 m/s",
    help: "Names a value that `--set` may change." },
  { name: "mesh", label: true, heads: ONE, block: "optional",
    example: "mesh line { size = 1 m, cells = 100 }", help: "The body and its cells: generated, or read from a file. Each further body has a label, which is a region and goes before its sides, as in `footing.top`." },
  { name: "physics", heads: ONE, clauses: ["in"], block: "optional", example: "physics wave",
    help: "The equations. A solid may have `physics pore_fluid` beside it." },
  { name: "coupling", heads: ONE, clauses: ["on", "where"], block: "optional", example: "coupling biot { fields = u_p }",
    help: "How a solid and its pore fluid meet, or particles and what they touch." },
  { name: "method", heads: ONE, clauses: ["for", "in"], block: "optional", example: "method fem { mass = consistent }",
    help: "The discretisation in space. A meshless one may have a second line `for p`, which changes the cloud of the pressure. Beside `mpm`, one body may have `method fem in` it." },
  { name: "material", label: true, heads: ONE, block: "required",
    example: "material soft { density = 1 kg/m^3, speed = 10 m/s }",
    help: "A named set of properties, which may depend on `x y z`. A sole material fills the mesh." },
  { name: "region", heads: ONE, clauses: ["in", "where"], block: "optional",
    example: "region near where x < 1 m { material = soft }",
    help: "Cells, by group and centroid. It sets `material` and overrides its properties; a later region wins." },
  { name: "boundary", heads: ONE, value: "required", clauses: ["where"], example: "boundary pad = top where x < 1 m",
    help: "Names a part of a side." },
  { name: "fix", label: true, heads: [1, Infinity], value: "optional", clauses: PLACE, inStage: "also",
    example: "fix u = 0 on left", help: "Holds `u`, a component, `temperature`, `p`, `w` or a specimen's `strain` at a total value, or where it is at the stage's start." },
  { name: "load", label: true, heads: ONE, value: "required", clauses: PLACE, inStage: "also",
    example: "load traction = 1 kPa on left", help: "A load, which may depend on place and time." },
  { name: "absorb", label: true, heads: NONE, clauses: ["on", "where"], block: "optional", inStage: "also",
    example: "absorb on bottom", help: "Dashpots that let waves leave through a side, and may bring one in." },
  { name: "convect", label: true, heads: NONE, clauses: ["on", "where"], block: "required", inStage: "also",
    example: "convect on top { coefficient = 10 W/(m^2*K), ambient = 20 degC }", help: "A side exchanges heat with its surroundings." },
  { name: "periodic", heads: [2, 2], example: "periodic left, right", help: "Ties two sides that differ by a translation." },
  { name: "initial", heads: ONE, value: "required", clauses: PLACE, example: "initial velocity = 1 m/s",
    help: "The starting `u`, `velocity`, `p`, `w`, `depth`, `temperature` or `temperature_rate`. Rest is the default; a temperature has none." },
  { name: "time", heads: NONE, block: "required", once: true, inStage: "also", example: "time { until = 1 s }",
    help: "Steps through time." },
  { name: "analysis", heads: ONE, block: "optional", once: true, inStage: "also", example: "analysis static",
    help: "An equilibrium or the natural modes, in place of `time`." },
  { name: "integrator", heads: ONE, block: "optional", once: true, inStage: "also", example: "integrator bathe",
    help: "How time advances: by default `material_defined`, but `bathe` for saturated soil and meshless models, `predictor_corrector` under `mpm` and `otm`, `trapezoidal` under `gmm`, `leapfrog` under `sph` and `dem`, `generalized_alpha` for a nonlinear model with no `rho_b0`, `exga_stehfest` for heat with no relaxation time, and otherwise `exga` on differences of order 4." },
  { name: "solver", heads: ONE, block: "optional", once: true, inStage: "also", example: "solver cg",
    help: "How linear systems are solved; `auto` by default." },
  { name: "newton", heads: NONE, block: "required", once: true, example: "newton { tolerance = 1e-8 }",
    help: "How a nonlinear model is balanced." },
  { name: "stage", heads: ONE, block: "required", example: "stage settle { analysis static }",
    help: "Stages run in order on one clock. State, loads and supports carry over; restating a label replaces it." },
  { name: "release", heads: [1, Infinity], inStage: "only", example: "release grip",
    help: "Ends a labelled `fix`, `load`, `absorb` or `convect`." },
  { name: "probe", heads: ONE, value: "required", clauses: [...PLACE, "as"], example: "probe mid = u at 0.5 m",
    help: "A history, written to `probes.csv`." },
  { name: "save", heads: [1, Infinity], clauses: ["every"], example: "save u every 10 ms",
    help: "Whole fields, written to `fields.pvd`: at every step unless it says how often." },
  { name: "expect", heads: ONE, clauses: ["within"], example: "expect peak(mid) == 1 mm within 2 %",
    help: "A claim that is checked after the run." },
];
