// Words that are each sound, but together have no effect or need care. `papers/combinations_test.ts` tries them all.
import { assertAlmostEquals } from "@std/assert";
import { loaded } from "../testing/combinations.ts";
import { assertRepeats, assertTold, simulate } from "../testing/models.ts";

const column = (method: string, integrator: string, law: string, more = {}) =>
  loaded({ physics: "solid", finite: false, wet: false, method, integrator, law, ...more });

Deno.test("a model with no analysis is offered only those that it takes", () => {
  const without = (text: string) => text.replace(/^(time|analysis|integrator).*/gm, "");
  assertTold(without(column("lbm", "static", "grains", { physics: "pore_flow" })), /compute; add `analysis static`$/);
  assertTold(without(column("sph", "leapfrog", "elastic")), /compute; add `time { until = … }`$/);
  assertTold(without(column("fem", "static", "elastic")), /compute; .* or `analysis modes`$/);
});

Deno.test("settings that cannot act are told of", () => {
  const flow = column("sph", "leapfrog", "debris", { physics: "shallow_flow" });
  assertTold(flow.replace("terrain", "layers = 5, terrain"), /warning\[unused\] .*`layers`/);
  const grains = column("dem", "static", "grains").replace("method dem {", "$& local_damping = 0.5");
  assertTold(grains, /warning\[unused\] `local_damping`/);
});

Deno.test("a traction on smoothed hypoplastic sand is told of", () => {
  const text = column("sph", "leapfrog", "hypoplastic").replace("on outline", "on top");
  assertTold(text, /warning\[mesh\] .* hypoplastic sand creeps/);
});

Deno.test("an explicit step is divided where a law has stiffened at small strain", () => {
  for (const law of ["snow", "hypoplastic"]) {
    const textOf = (integrator: string) => column("fem", integrator, law).replace("0.009", "0.007");
    const [still, moving] = ["static", "central_difference"].map((own) => simulate(textOf(own)).probes.response!.final);
    assertAlmostEquals(moving! / still!, 1, 0.03, law);
    assertRepeats(textOf("central_difference"), 105);
    const consistent = simulate(textOf("central_difference").replace("method fem {", "$& mass = consistent"));
    assertAlmostEquals(consistent.probes.response!.final / still!, 1, 0.03, law);
  }
});
