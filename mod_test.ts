import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { check, compile, ModelError, run } from "./mod.ts";
import { inProject } from "./testing/models.ts";
import { inFolder } from "./testing/outside.ts";

const STRING = inProject("examples/waves/string.dyn");

Deno.test("`run` takes parameters, tells its progress and gives typed arrays", async () => {
  const told = [];
  const { times, probes, summary } = await run(STRING, {
    parameters: { c: "200 m/s" },
    onProgress: ({ done, total }) => told.push(done / total),
  });
  assert(times instanceof Float64Array && probes.middle.values.length === times.length);
  assertEquals([told.at(-1), probes.middle.unit, summary.parameters.c], [1, "mm", "200 m/s"]);
  assertAlmostEquals(probes.middle.values[0], 1, 1e-12);
});

Deno.test("`check` lists what `compile` throws", async () => {
  const options = { parameters: { c: "3 kg" } };
  const error = await run(STRING, options).catch((thrown) => thrown);
  assert(error instanceof ModelError);
  assertEquals([error.diagnostics, error.diagnostics[0].code], [check(STRING, options), "dimension"]);
});

const SHIFTING =
  `units none\nphysics wave\nmesh line { size = 1, cells = 40 }\nmethod fem { mass = consistent }\nsolver cg
  material a { density = 1, speed = 1, ρ_b0 = 0.7 }\nload traction = sin(9 * t) on left\nfix u on right where sin(5 * t) > 0
  time { step = 0.008, until = 3 }\nprobe a = acceleration at 0.3\nprobe e = energy.numerical`;

Deno.test("an aborted run rejects, and under every integrator resumes to the same bits", () =>
  inFolder({ "m.dyn": SHIFTING }, async (out) => {
    for (
      const integrator of [
        "material_defined",
        "generalized_alpha",
        "bathe",
        "central_difference",
        "noh_bathe",
        "rk4",
        "exga",
        "exga_stehfest",
        "theta",
      ]
    ) {
      const model = compile(`${out}/m.dyn`, { integrator });
      const whole = await model.run();
      for (const least of [30, 78, 79]) {
        const stop = new AbortController();
        const onProgress = ({ done }) => done >= least && stop.abort("enough");
        assertEquals(
          await model.run({ out, resume: true, signal: stop.signal, onProgress, progressEvery: 0 }).catch((reason) =>
            reason
          ),
          "enough",
        );
      }
      assertEquals((await model.run({ out, resume: true })).probes, whole.probes, integrator);
    }
  }));

Deno.test("the results do not depend on the number of threads", () => {
  const model =
    `units none\nphysics solid\nmesh rectangle { size = (2, 1), cells = (181, 90) }\nmaterial a { density = 1, vs = 1 + x, vp = 2 + x, ρ_b0 = 0.8 }
    initial velocity = (sin(9 * y), x)\nfix u on left\nstage a { solver cg\ntime { step = 0.004, until = 0.3 } }
    stage b { solver chebyshev\ntime { step = 0.005, until = 0.6 } }\nprobe a = u at (1, 0.3)\nprobe e = energy`;
  return inFolder({ "m.dyn": model }, async (folder) => {
    const alone = await run(`${folder}/m.dyn`, { threads: 1 });
    assertEquals((await run(`${folder}/m.dyn`, { threads: 3 })).probes, alone.probes);
  });
});
