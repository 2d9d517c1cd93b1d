// Every physics × method × integrator × law is either refused with a cure that works, or runs to the right answer.
import { assertEquals } from "@std/assert";
import { type Loaded, sourceOf } from "../../api/load.ts";
import { Inputs } from "../../compiler/mod.ts";
import { namesOf } from "../../language/catalog/entry.ts";
import { DEFAULT_LAW, lawOf, LAWS } from "../../language/catalog/materials.ts";
import { METHODS, PHYSICS } from "../../language/catalog/physics.ts";
import { INTEGRATORS } from "../../language/catalog/integrators.ts";
import { check, type Diagnostic, locate, Report } from "../../language/mod.ts";
import { Run } from "../../runtime/mod.ts";
import { INSTANT } from "../../runtime/porous/start.ts";
import { type Combination, combinations, free, loaded, nameOf } from "../../testing/combinations.ts";
import { filesOf, loadText } from "../../testing/models.ts";

/** Plain data, so that no Wasm memory outlives its run. */
interface Outcome {
  readonly errors: readonly (Omit<Diagnostic, "span"> & { statement: string })[];
  readonly response?: number;
  /** An exception, or why the run stopped. */
  readonly failure?: string;
}

function checkerRefusalOf(text: string): Pick<Loaded, "diagnostics" | "ready"> | undefined {
  const [inputs, report] = [new Inputs(filesOf({ "model.dyn": text })), new Report()];
  check(sourceOf(inputs, "model.dyn"), inputs, report);
  return report.errorCount > 0 ? { diagnostics: report.diagnostics, ready: undefined } : undefined;
}

/** The compiler goes on after the checker's errors, and must not trip over them. `isQuick` spares that time. */
function outcomeOf(text: string, isQuick = false): Outcome {
  try {
    const { diagnostics, ready } = isQuick && checkerRefusalOf(text) || loadText(text);
    const run = ready && new Run(ready.simulation).finish();
    const errors = diagnostics.filter(({ severity }) => severity === "error").map(({ span, ...rest }) => (
      { ...rest, statement: text.split("\n")[locate(span).line - 1]!.split(" ")[0]! }
    ));
    return { errors, response: run?.histories.get("response")?.at(-1), failure: run?.failure?.message };
  } catch (error) {
    return { errors: [], failure: (error as Error).stack };
  }
}

/** The statements that make a combination. An error anywhere else is one of the tiny model. */
const STATEMENTS = ["physics", "coupling", "method", "material", "integrator", "time", "analysis"];

/** With their defaults these are one scheme, and may agree to the bit. */
const SAME = [["trapezoidal", "newmark", "theta"], ["central_difference", "leapfrog", "predictor_corrector"]];

/** The share by which a column may miss its static answer: it is coarse, and is loaded within twelve periods. */
const COARSE = 0.03;
/** A free body is exact, but for the `INSTANT` that a meshless run starts with, and this: ten terms give four digits. */
const STEHFEST = 1e-4;

Deno.test("each combination of the catalog's words", async (t) => {
  // Each integrator is compiled with one law, and each law with one analysis, whatever the checker says.
  const all = [...combinations()].map((own) => (
    { ...own, ...outcomeOf(loaded(own), own.integrator !== "static" && own.law !== DEFAULT_LAW) }
  ));
  const accepted = all.filter(({ errors }) => errors.length === 0);
  const byName = new Map(accepted.map((own) => [nameOf(own), own]));
  const [methods, integrators] = [namesOf(METHODS), ["static", ...namesOf(INTEGRATORS)]];
  const laws = [...new Set(namesOf(LAWS))];
  const runs = (own: Combination) => byName.has(nameOf(own));
  const runsSomehow = (own: Combination) => integrators.some((integrator) => runs({ ...own, integrator }));
  const step = <T extends Combination>(name: string, list: readonly T[], faultsOf: (own: T) => (string | false)[]) =>
    t.step(name, () => {
      // Each fault is told once, with the last combination that has it.
      const faults = new Map(list.flatMap((own) => faultsOf(own).filter(Boolean).map((fault) => [fault, nameOf(own)])));
      if (faults.size > 0) throw new Error([...faults].map(([fault, name]) => `${name}: ${fault}`).join("\n"));
    });
  const misses = ({ response, failure, errors }: Outcome, expected: number, share: number) =>
    !(Math.abs(response! / expected - 1) <= share) && `${failure ?? errors[0]?.message ?? response} is not ${expected}`;

  await t.step("every word is accepted somewhere", () => {
    const taken = new Set(accepted.flatMap(({ physics, wet, method, integrator, law }) => [
      wet ? "pore_fluid" : physics,
      method,
      integrator,
      `${law} of ${physics}`,
    ]));
    const words = [
      ...namesOf(PHYSICS),
      ...methods,
      ...integrators,
      ...LAWS.map((own) => `${own.name} of ${own.physics}`),
    ];
    assertEquals(words.filter((word) => !taken.has(word)), []);
  });

  await step(
    "a refusal is about the combination",
    all,
    (own) =>
      own.errors.map(({ code, message, cure, statement }) => {
        const isForeign = code === "unknown-word" && statement === "material" && !lawOf(own.physics, own.law);
        const isApt = isForeign || (code === "unsupported" && STATEMENTS.includes(statement));
        return !(isApt && cure) && `${statement}: [${code}] ${message}; ${cure}`;
      }),
  );

  await step(
    "a cure names only integrators and methods that serve",
    all,
    (own) =>
      own.errors.flatMap(({ message, cure }) =>
        [...cure.matchAll(/`(method )?(\w+)`/g)].map(([, isMethod, word]) => {
          // With several errors, the law may be at fault too. A cure that changes the physics is another combination.
          const serves = isMethod
            ? cure.includes("`physics solid` with") ||
              (own.errors.length > 1 ? laws : [own.law]).some((law) => runsSomehow({ ...own, law, method: word! }))
            : !integrators.includes(word!) || !runsSomehow(own) || runs({ ...own, integrator: word! });
          return !serves && `${message}; ${cure}: but \`${word}\` is refused too`;
        })
      ),
  );

  await step("the others run to a finite response", accepted, ({ response, failure }) => [
    failure ?? (!(Math.abs(response!) > 0 && Math.abs(response!) < Infinity) && `the response is ${response}`),
  ]);

  await step("a column agrees with its closed form, or with a specimen of its law", accepted, (own) => {
    const { physics, finite, method, law } = own;
    // A rigid block only sinks into its contact, and a packing's permeability has no closed form.
    if (law === "rigid" || physics === "pore_flow") return [];
    const specimen = { physics: "specimen", finite, wet: false, method: "", integrator: "static", law };
    const isLinear = !finite && !lawOf(physics, law)?.family;
    // Four grains stand on five springs.
    const expected = method === "dem" ? 0.0125 : !isLinear && byName.get(nameOf(specimen))?.response || 0.01;
    return [misses(own, expected, COARSE)];
  });

  await step(
    "no integrator is taken for another",
    accepted,
    (own) =>
      integrators.filter((other) => other < own.integrator).map((integrator) =>
        !SAME.some((same) => same.includes(integrator) && same.includes(own.integrator)) &&
        byName.get(nameOf({ ...own, integrator }))?.response === own.response && `the same bits as \`${integrator}\``
      ),
  );

  // A law has no part in this, so the first that runs will do.
  const firsts = accepted.filter((own) =>
    own.integrator !== "static" && own.law === laws.find((law) => runs({ ...own, law }))
  );
  await step("a free body falls, or warms, as a whole", firsts, (own) => {
    const text = free(own);
    return text ? [misses(outcomeOf(text), 1, own.integrator === "exga_stehfest" ? STEHFEST : INSTANT)] : [];
  });
});
