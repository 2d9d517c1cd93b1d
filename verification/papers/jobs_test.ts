/** How a job under `--mpi` ends, and goes on. */
import { assertEquals, assertLess, assertMatch, assertNotEquals } from "@std/assert";
import { existsSync as exists } from "node:fs";
import { command, dyn, inFolder, needs } from "../../testing/outside.ts";
import { distance, mpi, NEEDS_MPI, onRanks, outputOf } from "../../testing/ranks.ts";

const SHEET = `units none
param c = 1
param gap = 100
physics wave
mesh rectangle { size = (1, 1), cells = (40, 30) }
material a { density = 1, speed = c, ρ_b0 = 0.8 }
fix u on left
load traction = sin(9 * t) * sqrt(gap - t * y) on right
time { step = 0.02, until = 30 }
probe far = u at (0.3, 0.8)
probe stored = energy.strain
save u every 2`;

const CLAY = `physics solid
physics pore_fluid
coupling biot { inertia = false }
mesh rectangle { size = (4 m, 4 m), cells = (6, 6), element = quad9 }
material clay { young = 5 MPa, poisson = 0.3, mobility = 1e-9 m^2/(Pa*s) }
fix u on bottom
fix p = 0 on top
load pressure = 50 kPa on top where x < 2 m
time { step = 1 s, until = 600 s }
probe pore = p at (1 m, 1 m)
probe push = effective_stress.yy at (1.1 m, 3.1 m)`;

const messages = ({ err }) => err.match(/^(?:error|Interrupted).*/gm) ?? [];

/** The processes of the ranks that work in a folder. */
function ranksIn(folder) {
  return command("pgrep", ["-f", "cli/main.ts"]).out.trim().split("\n").flatMap((pid) => {
    const [cwd, variables] = [["readlink", [`/proc/${pid}/cwd`]], ["cat", [`/proc/${pid}/environ`]]].map((own) =>
      command(...own).out
    );
    return cwd.trim() === folder
      ? [{ pid: Number(pid), rank: Number(variables.match(/OMPI_COMM_WORLD_RANK=(\d+)/)?.[1]) }]
      : [];
  });
}

/** Starts a job, and acts once it has a checkpoint. `mpirun` would end a job that hangs with the status 110. */
async function disturbed(folder, ranks, act) {
  const job = onRanks(ranks, folder, ["run", "m.dyn", "--quiet", "--checkpoint-every", "0"]).spawn();
  let hasEnded = false;
  const ending = job.output().finally(() => hasEnded = true);
  while (!hasEnded && !exists(`${folder}/m.out/checkpoint.bin`)) {
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  act(ranksIn(folder).find(({ rank }) => rank === ranks - 1).pid);
  const output = outputOf(await ending);
  assertEquals([[0, 110].includes(output.code), ranksIn(folder)], [false, []], output.err);
  return output;
}

function assertResumes(folder, ranks) {
  const args = ["run", "m.dyn", "--quiet", "--resume"];
  assertEquals(ranks ? mpi(ranks, folder, args) : dyn(folder, ...args), { code: 0, out: "", err: "" });
  assertEquals(dyn(folder, "run", "m.dyn", "--quiet", "--out", "plain").code, 0);
  assertLess(distance(`${folder}/m.out`, `${folder}/plain`), 1e-8);
}

function assertFramesExist(folder, count) {
  const frames = [...Deno.readTextFileSync(`${folder}/m.out/fields.pvd`).matchAll(/file="(.*?)"/g)];
  assertEquals(frames.map(([, name]) => exists(`${folder}/m.out/${name}`)), Array(count).fill(true));
}

Deno.test("a killed rank ends the job, and other ranks go on from its checkpoint", NEEDS_MPI, async () => {
  for (const text of [SHEET, CLAY]) {
    await inFolder({ "m.dyn": text }, async (folder) => {
      assertEquals(messages(await disturbed(folder, 3, (pid) => Deno.kill(pid, "SIGKILL"))), []);
      assertResumes(folder, 2);
    });
  }
});

Deno.test("a signal to one rank stops them all, and a plain run goes on", NEEDS_MPI, async () => {
  for (const text of [SHEET, CLAY]) {
    await inFolder({ "m.dyn": text }, async (folder) => {
      assertMatch(
        messages(await disturbed(folder, 2, (pid) => Deno.kill(pid, "SIGTERM"))).join("\n"),
        /^Interrupted at .*$/,
      );
      assertResumes(folder, 0);
      if (text === SHEET) assertFramesExist(folder, 16);
    });
  }
});

Deno.test(
  "a rank that cannot write ends the job with one message",
  NEEDS_MPI,
  () =>
    inFolder({ "m.dyn": SHEET }, async (folder) => {
      const output = await disturbed(folder, 2, (pid) => command("prlimit", ["--pid", String(pid), "--nofile=3"]));
      assertMatch(
        messages(output).join("\n"),
        /^error\[output\]: on rank 1, cannot write `m.out\/fields\/\d+-1.vtu`.*$/,
      );
      assertResumes(folder, 2);
      assertFramesExist(folder, 16);
    }),
);

Deno.test(
  "a load that fails on one rank gives one message, with its place",
  NEEDS_MPI,
  () =>
    inFolder({ "m.dyn": SHEET }, (folder) => {
      const output = mpi(4, folder, ["run", "m.dyn", "--quiet", "--set", "gap=1", "--checkpoint-every", "0"]);
      assertMatch(output.err, /^error\[blow-up\]: the run blew up at t = 1.02.*\n.*m.dyn:8:1/);
      assertEquals(messages(output), messages(dyn(folder, "run", "m.dyn", "--set", "gap=1", "--out", "plain")));
      assertEquals([output.code, exists(`${folder}/m.out/checkpoint.bin`)], [1, true]);
    }),
);

Deno.test(
  "mistakes in the model or in PETSc's options are told once",
  NEEDS_MPI,
  () =>
    inFolder({ "m.dyn": SHEET.replace("until = 30", "until = 0.1") }, (folder) => {
      const told = (pattern, ...args) => {
        const output = mpi(3, folder, ["run", ...args]);
        assertNotEquals(output.code, 0), assertMatch(messages(output).join("\n"), new RegExp(`^${pattern.source}.*$`));
      };
      told(/error\[range\]/, "m.dyn", "--set", "c=-1");
      told(/error\[file\]/, "other.dyn");
      told(/error\[petsc\]: PETSc's KSPSetFromOptions failed .*nothing/, "m.dyn", "-pc_type", "nothing");
      told(/error\[solver\]: PETSc's cg with jacobi failed: it did not converge in 2 /, "-ksp_max_it", "2", "m.dyn");
      assertEquals(
        mpi(2, folder, ["run", "m.dyn", "--quiet", "-pc_tipe", "lu"]).err,
        "warning: PETSc had no use for `-pc_tipe`\n",
      );
    }),
);

Deno.test("a PETSc that is missing or complex is told of", {
  ignore: NEEDS_MPI.ignore || needs("sh", "-c", "ls /usr/lib/*/libpetsc_complex.so.*").ignore,
}, () =>
  inFolder({ "m.dyn": SHEET }, (folder) => {
    const attempt = () => mpi(2, folder, ["run", "m.dyn"], { PETSC_DIR: folder });
    assertMatch(
      attempt().err,
      /^error\[petsc\]: `--mpi` needs PETSc.*\n.*apt install libpetsc-real3.18 openmpi-bin.*\n$/,
    );
    command("sh", ["-c", "mkdir lib && ln -s /usr/lib/*/libpetsc_complex.so.* lib"], folder);
    assertMatch(messages(attempt()).join("\n"), /^error\[petsc\]: the scalars of .* are not real numbers of 64 bits$/);
  }));

Deno.test(
  "a sweep on ranks writes the table of a plain one",
  NEEDS_MPI,
  () =>
    inFolder({ "m.dyn": SHEET.replace("until = 30", "until = 1") }, (folder) => {
      const args = (out) => ["sweep", "m.dyn", "--vary", "c=1,2,-1,1.5,3", "--quiet", "--out", out];
      assertEquals([mpi(3, folder, args("shared")).code, dyn(folder, ...args("plain")).code], [1, 1]);
      assertEquals(...["shared", "plain"].map((name) => Deno.readTextFileSync(`${folder}/${name}/sweep.csv`)));
    }),
);
