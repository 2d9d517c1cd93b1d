/** The example models, and seeded damage to them. */
import * as fc from "fast-check";
import { inProject } from "./models.ts";

function below(path: string): string[] {
  return [...Deno.readDirSync(path)].flatMap(({ name, isDirectory }) =>
    isDirectory ? below(`${path}/${name}`) : name.endsWith(".dyn") ? [`${path}/${name}`] : []
  );
}

export const EXAMPLES = ["examples", "api/publish/starters"].flatMap((folder) => below(inProject(folder))).sort().map((
  path,
) => ({ path, text: Deno.readTextFileSync(path) }));

const EDIT = fc.tuple(
  fc.nat(9999),
  fc.nat(12),
  fc.constantFrom(...'(){}[],=:.\n"#-^ 0😀', "", " on ", " t ", "auto", "u", "1e999", "constructor"),
);

/** An example with a few pieces replaced, and the offset of the last of them. */
export const MUTANTS = fc.tuple(fc.constantFrom(...EXAMPLES), fc.array(EDIT, { minLength: 1, maxLength: 3 })).map((
  [source, edits],
) =>
  edits.reduce(({ path, text }, [at, cut, added]) => {
    const offset = at % text.length;
    return { path, text: text.slice(0, offset) + added + text.slice(offset + cut), offset };
  }, { ...source, offset: 0 })
);
