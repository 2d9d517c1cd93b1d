// Spoilt copies of small valid files, for every reader. Each must be read or refused with a cure, and nothing may throw.
// `FUZZ_RUNS=20000` lengthens the run, and `FUZZ_SEED=2` gives another.
import { createHash } from "node:crypto";
import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { execute } from "../api/execute.ts";
import { ResultFiles } from "../api/results.ts";
import { factsOf, Inputs } from "../compiler/mod.ts";
import { isFault, render } from "../language/mod.ts";
import { Run } from "../runtime/mod.ts";
import { decodeCheckpoint } from "../runtime/output/checkpoint.ts";
import { filesOf, loadText, readyText } from "../testing/models.ts";
import { inFolder } from "../testing/outside.ts";
import { FILES, MODELS, RESUMABLE } from "../testing/samples.ts";

const [RUNS, SEED] = [Number(Deno.env.get("FUZZ_RUNS") ?? 200), Number(Deno.env.get("FUZZ_SEED") ?? 1)];

/** A file is held as a text with a character for each byte. */
const bytesOf = (text: string) => Uint8Array.from(text, (character) => character.charCodeAt(0));

// Counts are small or absurd. One in between would be a valid input that takes long.
// deno-fmt-ignore
const NUMBERS = ["0", "1", "2", "3", "-1", "0.5", "15", "1e-300", "1e17", "1e308", "1e999", "4294967296", "9".repeat(30), "nan", ""];
// deno-fmt-ignore
const MARKS = [
  ..."\n\r\t ,;.\"#*$=()[]{}-+^/\0\xff", "..", "\xff\xff\xff\xff", "\xff\xff\xff\x7f", "\0\0\0\0", "\xe2\x80\xa8", "constructor", "__proto__",
];
const [NUMBER, WORD, LINE, BYTE] = [/\d+(?:\.\d+)?/g, /[A-Za-z_]\w*/g, /.*\n/g, /[^]/g];

type Edit = (text: string) => string;

/** Changes one of the matches of a pattern. `other` is another of them. */
function editOf<T>(pattern: RegExp, values: T[], change: (own: string, other: string, value: T) => string) {
  return fc.tuple(fc.noBias(fc.nat(9999)), fc.noBias(fc.nat(9999)), fc.constantFrom(...values)).map(
    ([i, j, value]): Edit => (text) => {
      const all = [...text.matchAll(pattern)], own = all[i % all.length];
      if (!own) return text;
      return text.slice(0, own.index) + change(own[0], all[j % all.length]![0], value) +
        text.slice(own.index + own[0].length);
    },
  );
}

const EDITS = fc.array(
  fc.oneof(
    { weight: 4, arbitrary: editOf(NUMBER, NUMBERS, (_, __, value) => value) },
    editOf(NUMBER, [0], (_, other) => other),
    editOf(WORD, [0], (_, other) => other),
    editOf(LINE, [0, 1, 2], (own, other, kind) => ["", own + other, other][kind]!),
    editOf(BYTE, MARKS, (own, _, mark) => mark + own),
    editOf(BYTE, [",", "1,", " 1", "a,", "(", "\n"], (own, _, mark) => mark.repeat(30) + own),
    editOf(/[^]{1,4}/g, MARKS, (own, _, mark) => mark + own.slice(mark.length)),
    fc.nat(9999).map((at): Edit => (text) => text.slice(0, at % (text.length + 1))),
  ),
  { minLength: 1, maxLength: 3 },
);

function spoilt(sample: string): fc.Arbitrary<string> {
  return EDITS.map((edits) => edits.reduce((text, edit) => edit(text), sample));
}

function settings(share = 1) {
  return { seed: SEED, numRuns: Math.ceil(RUNS * share), includeErrorInReport: true };
}

for (const [name, sample] of Object.entries(FILES)) {
  Deno.test(`a spoilt ${name} is read or refused`, () => {
    const read = (text: string) => {
      const inputs = new Inputs(filesOf({ [name]: bytesOf(text) }));
      return name === "image.txt" ? inputs.image(name) : factsOf(inputs, name);
    };
    assert(!isFault(read(sample)), JSON.stringify(read(sample)));
    const holds = (text: string) => {
      const result = read(text);
      assert(!isFault(result) || (result.message.includes(name) && result.cure !== ""));
    };
    return fc.assert(fc.property(spoilt(sample), holds), settings());
  });
}

Deno.test("files that once made a reader throw are read or refused", () => {
  const files = {
    "a.csv": FILES["table.csv"]!.replace("0,0,start", "0,0,,,,,,,start"),
    "a.inp": FILES["parts.inp"]!.replace("b.base", "b\u2028.base"),
  };
  for (const name of Object.keys(files)) factsOf(new Inputs(filesOf(files)), name);
});

for (const [name, sample] of Object.entries(MODELS)) {
  Deno.test(`a spoilt model of ${name} is loaded or refused`, () => {
    const files = Object.fromEntries(Object.entries(FILES).map(([path, text]) => [path, bytesOf(text)]));
    assertEquals(
      loadText(sample, { files }).diagnostics.filter(({ severity }) => severity === "error").map(render),
      [],
    );
    const holds = (text: string) => {
      // That is no text, and has no place to point at.
      const { diagnostics } = loadText(text.replaceAll("\0", " "), { files });
      for (const own of diagnostics) assert(own.cure !== "" && /--> .+:\d+:\d+/.test(render(own)));
    };
    return fc.assert(fc.property(spoilt(sample), holds), settings(1 / 4));
  });
}

type Header = { stages: unknown[]; arrays: [string, number][] };

/** Headers that are well formed, and lie: an array is missing, renamed or of another length, or a stage is. */
function lying(line: string): fc.Arbitrary<string> {
  const odd = [null, -1, 0.5, 1e15, "a", [], {}, { steps: 1 }, { steps: 1e9 }, { steps: 1, warning: {}, newton: 1 }];
  const names = ["film state a 0", "film mode u 7", "frames modes", "pieces fields", "guess 7", "__proto__"];
  return fc.tuple(fc.nat(6), fc.noBias(fc.nat(999)), fc.nat(3)).map(([kind, i, length]) => {
    const header: Header = JSON.parse(line), { stages, arrays } = header, at = i % arrays.length;
    [
      () => arrays.splice(at, 1),
      () => arrays[at]![1] = length,
      () => arrays[at]![1] += length,
      () => arrays[at]![0] = names[i % names.length]!,
      () => arrays.push([names[i % names.length]!, length]),
      () => stages.splice(i % stages.length, length),
      () => stages[length] = odd[i % odd.length],
    ][kind]!();
    return JSON.stringify(header);
  });
}

/** A checkpoint with another header and a true checksum. The arrays are cut or padded to what the header says. */
function forged(line: string, arrays: Readonly<Record<string, Float64Array>>): Uint8Array {
  const parts = [bytesOf(`dyn checkpoint 1\n${line}\n`)];
  for (const [, name, length] of line.matchAll(/\["([^"]*)",(\d{1,4})\]/g)) {
    const values = Float64Array.from({ length: Number(length) }, (_, i) => arrays[name!]?.[i] ?? 0);
    parts.push(new Uint8Array(values.buffer));
  }
  const content = parts.flatMap((part) => [...part]);
  return Uint8Array.from([...content, ...createHash("sha256").update(Uint8Array.from(content)).digest()]);
}

for (const [name, model] of Object.entries(RESUMABLE)) {
  Deno.test(`a forged checkpoint of ${name} is taken up or refused`, () =>
    inFolder({}, async (out) => {
      const ready = readyText(model), files = new ResultFiles(ready, out, false);
      const run = new Run(ready.simulation, files);
      while (run.advance() && !(run.recorder.times.length > 3 && files.saveCheckpoint(run)));
      files.close();
      const bytes = Deno.readFileSync(`${out}/checkpoint.bin`), line = new TextDecoder().decode(bytes).split("\n")[1]!;
      const { arrays } = decodeCheckpoint(bytes) as Exclude<ReturnType<typeof decodeCheckpoint>, string>;
      const resume = (header: string) => {
        Deno.writeFileSync(`${out}/checkpoint.bin`, forged(header, arrays));
        return execute(readyText(model), { out, resume: true, threads: 1 });
      };
      assertEquals((await resume(line)).summary.status, "passed");
      const holds = (header: string) =>
        resume(header).then(() => {}, (error) => {
          if (error.code !== "checkpoint" || !error.cure) throw error;
        });
      await fc.assert(fc.asyncProperty(fc.oneof(spoilt(line), lying(line)), holds), settings(1 / 10));
    }));
}
