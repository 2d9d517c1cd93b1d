// A user's script. It exits with 0 if every call gives what it gave in this release.
import { deepStrictEqual, ok, rejects } from "node:assert";
import { check, compile, ModelError, run, UsageError, VERSION } from "../../mod.ts";
import * as bound from "./shaken.ts";

const [model, out] = [bound.model, Deno.args[0]];
const exact = (k: number) => 1e5 / k * (1 - Math.sin(Math.sqrt(k)) / Math.sqrt(k));

let share = 0;
const { times, probes, frequencies, summary } = await run(model, {
  parameters: { k: "0.1 kN/m" },
  integrator: "rk4",
  out,
  threads: 1,
  onProgress: ({ done, total }) => share = done / total,
});
ok(times instanceof Float64Array && Math.abs(probes.sway!.values.at(-1)! - exact(100)) < 1e-3);
deepStrictEqual([times.length, probes.sway!.unit, frequencies.length, share], [1001, "mm", 0, 1]);
deepStrictEqual([summary.status, summary.integrator, summary.version], ["passed", "rk4", VERSION]);

const { unknowns, stages, warnings } = compile(model);
deepStrictEqual([unknowns, stages.length, warnings], [1, 1, []]);
ok(Math.abs((await bound.run({ k: "900 N/m" })).probes.sway.peak - exact(900)) < 0.01);

const [{ severity, code, message, cure } = {}] = check(model, { parameters: { k: "1 s" } });
deepStrictEqual([severity, code, typeof message, typeof cure], ["error", "dimension", "string", "string"]);
await rejects(run(model, { parameters: { k: "1 s" } }), ModelError);
await rejects(run("absent.dyn"), UsageError);
await rejects(run(model, { signal: AbortSignal.abort(new RangeError()) }), RangeError);
