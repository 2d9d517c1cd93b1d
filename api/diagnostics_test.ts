// A tiny model for each diagnostic code, and what it prints. To rewrite the snapshot: `deno task test -- --update`.
import { assertEquals } from "@std/assert";
import { CODES, render } from "../language/mod.ts";
import { Run } from "../runtime/mod.ts";
import { inProject, loadText } from "../testing/models.ts";
import { diagnosticOf } from "./load.ts";
import { warningsOf } from "./summary.ts";

const BODY = "physics wave\nmesh line { size = 1 m, cells = 10 }\n";
const STEEL = "material steel { density = 8000 kg/m^3, speed = 5 km/s }\n";
const ROD = BODY + STEEL;
const RUN = `${ROD}time { until = 1 ms }\n`;
const PLATE = "physics solid\nmesh rectangle { size = (1 m, 1 m), cells = (2, 2), element = tri3 }\n";
const BAR = "physics solid { kinematics = finite }\nmesh line { size = 1 m, cells = 2 }\nfix u on left\n";
const FILES = {
  "back.csv": "t [s],f [N]\n0,0\n2,1\n1,0\n",
  "short.csv": "t [ms],f [N]\n0,0\n0.5,1\n",
  "bow.inp": "*NODE\n1,0,0\n2,1,0\n3,0,1\n4,1,1\n*ELEMENT,TYPE=CPS4,ELSET=web\n7,1,2,3,4\n",
};

const MODELS = {
  "syntax": `${RUN}let a = (1 + 2`,
  "unknown-word": `${RUN}integrator trapezoidel`,
  "unknown-name": `${RUN}fix u on rigth`,
  "unknown-property": `${ROD}time { until = 1 ms, stpe = 1 us }`,
  "unknown-unit": `${ROD}time { until = 1 sec }`,
  "ambiguous-unit": `${RUN}let h = 2 m\nlet slope = 1 m/h`,
  "hidden-field": `${RUN}let velocity = 3 m/s\nprobe a = velocity`,
  "reserved": `${RUN}let x = 1`,
  "duplicate": `${RUN}physics wave`,
  "cycle": `${RUN}let a = b\nlet b = a`,
  "dimension": `${PLATE}material concrete { density = 2400 kg/m^3, young = 30 GN, poisson = 0.2 }\nanalysis modes`,
  "type": `${RUN}load force = (1 N, 2 N) on left`,
  "range": `${RUN}region end where x < 0.1 m { ρ_b0 = 1.2 }`,
  "missing": `${BODY}material steel { density = 8000 kg/m^3 }\ntime { until = 1 ms }`,
  "misplaced": `${RUN}load gravity = 1 gn on left`,
  "unsupported": `${RUN}load pressure = 1 Pa on left`,
  "unused": `${RUN}param spare = 1`,
  "file": `${RUN}let f = table("shrot.csv")`,
  "format": `${RUN}let f = table("back.csv")`,
  "mesh": `physics wave\nmesh "bow.inp" { unit = 1 m }\n${STEEL}analysis modes`,
  "empty": `${RUN}region far where x > 2 m { ρ_b0 = 0 }`,
  "no-material":
    `${RUN}material lead { density = 11 Mg/m^3, speed = 1 km/s }\nregion a where x < 0.3 m { material = steel }\nregion b where x > 0.5 m { material = lead }`,
  "outside": `${RUN}probe a = u at 1.5 m`,
  "conflict": `${RUN}fix u = 0 on left\nfix u = 1 mm where x < 0.2 m`,
  "free-body": `${PLATE}material a { young = 1 GPa, poisson = 0.2 }\nfix u.x on left\nanalysis static`,
  "locking": `${PLATE}material rubber { young = 1 MPa, poisson = 0.499 }\nfix u on left\nanalysis static`,
  "table-end": `${RUN}let f = table("short.csv")\nload force = f(t) on left`,
  "stage-time":
    `${ROD}stage a {\n  load force = 1 N * ramp(stage.time, 1 ms) on left\n  time { until = 1 ms }\n}\nstage b { time { until = 2 ms } }`,
  "unstable": `${ROD}integrator central_difference\ntime { step = 25 us, until = 1 ms }`,
  "near-limit":
    `${ROD}integrator exga { kernel = central_difference, substeps = 2 }\ntime { step = 39.9 us, until = 1 ms }`,
  "coarse-step": `${ROD}load force = 1 N * half_sine(t, 10 us) on left\ntime { step = 20 us, until = 1 ms }`,
  "coarse-mesh": `${RUN}load force = 1 N * sin(2 * pi * 15 kHz * t) on left`,
  "fine-step": `${ROD}time { step = 1 us, until = 1 ms }`,
  "limit": `physics wave\nmesh box { size = (1 m, 1 m, 1 m), cells = (1000, 1000, 1000) }\n${STEEL}analysis modes`,
  "blow-up": `${RUN}load force = 1 N * sqrt(1 - t / 0.5 ms) on right`,
  "not-a-number": `${RUN}probe root = sqrt(1 - t / 0.5 ms)`,
  "prestress": `${BAR}material a: hyperelastic { energy = 1 MPa * (I1 - 3 + 9 * (J - 1)^2) }\nanalysis static`,
  "inverted":
    `${BAR}material a: neo_hookean { young = 1 MPa, poisson = 0.3 }\nregion tip where x > 0.5 m\nfix u = 0 at 0.5 m\nfix u = -0.6 m on right\nanalysis static`,
  "no-balance":
    `${BAR}material a: von_mises { young = 200 GPa, yield_stress = 300 MPa }\nload traction = 400 MPa on right\nanalysis static`,
  "buckled":
    `physics solid { kinematics = finite }\nmesh rectangle { size = (1 m, 1 cm), cells = (10, 1), element = quad8 }
material a { young = 1 GPa, poisson = 0 }\nfix u on left\nload force = (-300 N, 0) on right\nanalysis static`,
  "solver":
    `physics solid { plane = stress }\nmesh rectangle { size = (1 km, 1 mm), cells = (400, 1), element = quad9 }\nmaterial a { young = 1 GPa, poisson = 0.2 }
fix u on left\nload force = (0, 1 N) on right\nsolver cg { tolerance = 1e-15 }\nanalysis static`,
};

Deno.test("every diagnostic code has a model that gives it alone, and a snapshot of its message", () => {
  assertEquals(Object.keys(MODELS), Object.keys(CODES));
  const texts = Object.entries(MODELS).map(([code, text]) => {
    const { diagnostics, ready, model } = loadText(text, { files: FILES });
    const run = ready && new Run(ready.simulation).finish();
    const failure = run?.failure ? [diagnosticOf(ready, model, run.failure)] : [];
    const all = [...diagnostics, ...run ? warningsOf(ready, run) : [], ...failure];
    assertEquals(all.map((diagnostic) => diagnostic.code), [code], all.map(render).join("\n"));
    return `${render(all[0])}\n`;
  });
  const path = inProject("api/diagnostics.snap");
  if (Deno.args.includes("--update")) Deno.writeTextFileSync(path, texts.join("\n"));
  assertEquals(texts.join("\n").split("\n"), Deno.readTextFileSync(path).split(/\r?\n/));
});
