/** `--mpi` gives the answers of a plain run, which the other tests hold against closed forms. */
import { assertEquals, assertLess } from "@std/assert";
import { inProject } from "../../testing/models.ts";
import { command, dyn, inFolder, needs } from "../../testing/outside.ts";
import { distance, mpi, NEEDS_MPI } from "../../testing/ranks.ts";

const BLOCK = `physics solid
mesh box { size = (6 m, 5 m, 4 m), cells = (6, 5, 4) }
material rock { density = 2200 kg/m^3, young = 1 GPa * (1 + z / 8 m), poisson = 0.3 }
material fill { density = 1800 kg/m^3, young = 0.4 GPa, poisson = 0.25, ρ_b0 = 0.6, damping = 2000 kg/(m^3*s) }
region all { material = rock }
region pit where x < 2 m and z > 2 m { material = fill }
fix base: u on bottom
load gravity = (0, 0, -1 gn)
probe R = reaction on bottom
probe tip = u at (5.5 m, 2.2 m, 4 m)
probe worst = max(abs(stress.zz))
probe drift = mean(velocity.x) in pit
probe taken = energy.input
save u, stress every 10 ms
stage settle { analysis static { increments = 2 } }
stage shake {
  fix base: u = (0.1 mm * sin(200 / 1 s * t)^3, 0, 0) on bottom
  load force = (0, 100 kN * half_sine(t, 8 ms), 0) on top where x > 2.5 m
  load pressure = 10 kPa * sin(x / 1 m - t / 3 ms)^2 * min(t / 5 ms, 1) on front
  absorb on right
  time { until = 20 ms }
}`;

const VALLEY = `physics solid
mesh "valley.msh" { unit = 1 m }
material rock { density = 2400 kg/m^3, vp = 1500 m/s, vs = 800 m/s }
material soil { density = 1900 kg/m^3, vp = 700 m/s, vs = 300 m/s, ρ_b0 = 0.7 }
region lower in bedrock { material = rock }
region upper in alluvium { material = soil }
absorb on base, left, right
load force = (0, -1 MN * half_sine(t, 60 ms)^2) at (40 m, -3 m)
time { until = 0.1 s }
probe top = velocity at (55 m, 0)
probe lost = energy.damped`;

const SKIN = `physics heat
mesh polygon { points = [(0, 0), (3 cm, 0), (2 cm, 1 cm), (0, 2 cm)], spacing = 2 mm }
param τ = 0 s
material flesh {
  density = 1000 kg/m^3, specific_heat = 4 kJ/(kg*K), conductivity = 0.5 W/(m*K), relaxation_time = τ
  perfusion = 2 kW/(m^3*K), blood_temperature = 37 degC
}
initial temperature = 37 degC + 100 K/m * x
convect on outline where y > 5 mm { coefficient = 50 W/(m^2*K), ambient = 20 degC }
load power = 100 W where x < 1 cm
time { until = 20 s, step = 0.4 s }
probe rise = temperature - 37 degC at (1 cm, 1 cm)
probe spread = max(temperature) - min(temperature)`;

const STRING = `units none
physics wave
mesh rectangle { size = (1, 1), cells = (24, 20) }
method differences { order = 4 }
material a { density = 1, speed = 1 }
periodic left, right
fix u on bottom where t < 0.2
initial u = exp(-60 * ((x - 0.2)^2 + (y - 0.4)^2))
time { until = 0.6 }
integrator central_difference
probe far = u at (0.9, 0.25)
probe stored = energy.strain`;

const clay = (mesh, inertia) =>
  `physics solid
physics pore_fluid in wet
coupling biot { fields = u_p, inertia = ${inertia} }
mesh ${mesh}
material clay { density = 1900 kg/m^3, young = 5 MPa, poisson = 0.3, mobility = 1e-7 m^2/(Pa*s), porosity = 0.4, fluid_density = 1000 kg/m^3 }
region wet where y < 3 m
fix u on outline where y == 0
fix p = 0 on outline where x == 0 and y < 3 m
load gravity = (0, -1 gn)
probe pore = p at (3 m, 1 m)
probe sink = u.y at (2 m, 4 m)
probe R = reaction.y on outline where y == 0
probe seeped = energy.input
stage rest { analysis static }
stage build {
  load traction = (0, -50 kPa * min(t / 0.5 s, 1)) on outline where y == 4 m and x < 3 m
  time { step = 0.1 s, until = 2 s }
}`;

const reservoir = (mesh, method) =>
  `physics solid { plane = axisymmetric }
mesh ${mesh}
method mlpg { ${method} }
material rock { young = 833 MPa, poisson = 0.25 }
region reservoir where x < 500 m and abs(y + 500 m) < 100 m { young = 600 MPa }
fix u on outline where y == -1 km
fix u.x on outline where x == 3 km
load pressure_change = -1 MPa in reservoir
analysis static
probe centre = u.y at (0, 0)
probe far = u at (1.5 km, -0.2 km)
probe mean_stress = mean(stress.yy) in reservoir
save u, stress`;

const FILES = { "valley.msh": Deno.readTextFileSync(inProject("testing/valley.msh")) };

/** `then` sees the folder, whose `plain` and `shared` hold the results of the last two runs. */
function assertAgrees(text, counts, { settings = [[]], within = 1e-8, env, then } = {}) {
  return inFolder({ ...FILES, "m.dyn": text }, (folder) => {
    const facts = (name) => {
      const { unknowns, cells, steps, status } = JSON.parse(Deno.readTextFileSync(`${folder}/${name}/summary.json`));
      return { unknowns, cells, steps, status };
    };
    for (const more of settings) {
      const plain = dyn(
        folder,
        "run",
        "m.dyn",
        "--quiet",
        "--out",
        "plain",
        ...more.filter((own) => !/^-\w+_|^(gamg|preonly|lu)$/.test(own)),
      );
      assertEquals(plain.code, 0, plain.err);
      for (const ranks of counts) {
        assertEquals(mpi(ranks, folder, ["run", "m.dyn", "--quiet", "--out", "shared", ...more], env), plain);
        assertLess(distance(`${folder}/shared`, `${folder}/plain`), within, `${ranks} ranks, ${more}`);
        assertEquals(facts("shared"), facts("plain"));
      }
    }
    return then?.(folder);
  });
}

const by = (...integrators) => integrators.map((own) => ["--integrator", own]);
const [GRID, POLYGON] = [
  "rectangle { size = (6 m, 4 m), cells = (6, 4), element = quad9 }",
  "polygon { points = [(0, 0), (6 m, 0), (5 m, 4 m), (0, 4 m)], spacing = 0.8 m, element = tri6 }",
];

Deno.test("a solid on a generated mesh, in two stages", NEEDS_MPI, () => assertAgrees(BLOCK, [1, 2, 4]));
Deno.test("waves on an unstructured mesh", NEEDS_MPI, () => assertAgrees(VALLEY, [1, 2, 4]));
Deno.test(
  "differences of order 4, periodic sides and a support that lets go",
  NEEDS_MPI,
  () => assertAgrees(STRING, [1, 2, 4]),
);

Deno.test("every integrator of waves", NEEDS_MPI, async () => {
  const implicit = by("trapezoidal", "newmark", "hht", "generalized_alpha", "bathe", "theta", "galerkin");
  await assertAgrees(BLOCK, [2], { settings: [...implicit, ...by("central_difference", "noh_bathe", "rk4", "exga")] });
  await assertAgrees(`${VALLEY}\nmethod fem { mass = consistent }`, [2], {
    settings: by("material_defined", "noh_bathe"),
  });
});

Deno.test("heat, with and without a relaxation time", NEEDS_MPI, async () => {
  await assertAgrees(SKIN, [1, 2, 4], { settings: by("theta") });
  await assertAgrees(SKIN, [3], { settings: [...by("exga"), ["--set", "τ=2 s", "--integrator", "bathe"]] });
});

Deno.test("Stehfest's sum, as far as it lets two solvers agree", NEEDS_MPI, async () => {
  // Its weights magnify the error of a solve: a million times with 8 terms, and 30 times more with each further two.
  await assertAgrees(`${SKIN}\nintegrator exga_stehfest { terms = 8 }`, [1, 2, 4]);
  await assertAgrees(VALLEY, [2], { settings: by("exga_stehfest"), within: 1e-6 });
});

Deno.test("consolidation under a dry crust", NEEDS_MPI, async () => {
  for (const mesh of [GRID, POLYGON]) await assertAgrees(clay(mesh, false), [1, 2, 4]);
  await assertAgrees(clay(GRID, true), [3], { settings: by("bathe", "generalized_alpha", "galerkin") });
});

Deno.test("subsidence on a cloud", NEEDS_MPI, async () => {
  const [grid, polygon] = [
    "rectangle { origin = (0, -1 km), size = (3 km, 1 km), cells = (60, 20) }",
    "polygon { points = [(0, -1 km), (3 km, -1 km), (3 km, 0), (0, 0)], spacing = 70 m }",
  ];
  await assertAgrees(`${reservoir(grid, "test = spline, scatter = 0.2")}\nsolver bicgstab { tolerance = 1e-12 }`, [
    1,
    2,
    4,
  ]);
  await assertAgrees(
    reservoir(polygon, "test = heaviside").replace("pressure_change = -1 MPa", "source = (0, -1 kN/m^3)"),
    [1, 2, 4],
  );
});

Deno.test("PETSc's options choose the solver", NEEDS_MPI, async () => {
  const solverIn = (folder) => JSON.parse(Deno.readTextFileSync(`${folder}/shared/summary.json`)).solver;
  await assertAgrees(BLOCK, [2], {
    settings: [["-pc_type", "gamg"]],
    then: (folder) => assertEquals(solverIn(folder), "petsc cg with gamg"),
  });
  await assertAgrees(BLOCK, [2], {
    env: { PETSC_OPTIONS: "-ksp_type preonly -pc_type lu" },
    then: (folder) => assertEquals(solverIn(folder), "petsc preonly with lu"),
  });
});

Deno.test("a PETSc with integers of 64 bits", {
  ignore: NEEDS_MPI.ignore || needs("sh", "-c", "ls /usr/lib/*/libpetsc64_real.so.*").ignore,
}, () =>
  inFolder({}, (home) => {
    command("sh", ["-c", "mkdir lib && ln -s /usr/lib/*/libpetsc64_real.so.* lib"], home);
    return assertAgrees(BLOCK, [2], { env: { PETSC_DIR: home } });
  }));

/** Joins the pieces of the last frame, and sets each point's fields beside those of the plain run at that place. */
const COMPARE_FRAMES = `
import glob, vtk
def read(reader, pattern):
    reader.SetFileName(sorted(glob.glob(pattern))[-1]); reader.Update()
    return reader.GetOutput()
whole = read(vtk.vtkXMLUnstructuredGridReader(), "plain/fields/*.vtu")
parts = read(vtk.vtkXMLPUnstructuredGridReader(), "shared/fields/*.pvtu")
places = {whole.GetPoint(i): i for i in range(whole.GetNumberOfPoints())}
assert parts.GetNumberOfCells() == whole.GetNumberOfCells()
regions = lambda grid: sorted(grid.GetCellData().GetArray("region").GetValue(i) for i in range(grid.GetNumberOfCells()))
assert regions(parts) == regions(whole)
worst = 0
for name in ["u", "stress"]:
    a, b = parts.GetPointData().GetArray(name), whole.GetPointData().GetArray(name)
    for i in range(parts.GetNumberOfPoints()):
        pairs = zip(a.GetTuple(i), b.GetTuple(places[parts.GetPoint(i)]))
        worst = max(worst, max(abs(x - y) for x, y in pairs) / b.GetRange(-1)[1])
print(worst)`;

Deno.test("VTK joins the pieces into the fields of the plain run", {
  ignore: NEEDS_MPI.ignore || needs("/usr/bin/python3", "-c", "import vtk").ignore,
}, async () => {
  const cloud = reservoir("rectangle { origin = (0, -1 km), size = (3 km, 1 km), cells = (30, 10) }", "test = spline");
  for (const text of [BLOCK, cloud]) {
    await assertAgrees(text, [4], {
      then(folder) {
        const { out, err } = command("/usr/bin/python3", ["-c", COMPARE_FRAMES], folder);
        assertLess(parseFloat(out), 1e-8, err);
        const listed = (name) => Deno.readTextFileSync(`${folder}/${name}/fields.pvd`);
        assertEquals(listed("shared"), listed("plain").replaceAll(".vtu", ".pvtu"));
        const layers = (name) =>
          Deno.readTextFileSync(`${folder}/${name}/report.html`).match(/"vertices":.*?"reels"/s)[0];
        assertEquals(layers("shared"), layers("plain"));
      },
    });
  }
});
