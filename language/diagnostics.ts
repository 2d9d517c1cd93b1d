import type { Span } from "./source.ts";

/** Every diagnostic code with its meaning. Codes are stable: scripts may match on them. */
export const CODES = {
  "syntax": "The text does not follow the grammar.",
  "unknown-word": "A statement, kind or choice is not in the catalog.",
  "unknown-name": "A value, material, region, side, group or label is not defined.",
  "unknown-property": "A block or a call is given a property that it does not take.",
  "unknown-unit": "A unit is not in the unit table.",
  "ambiguous-unit": "Part of a unit is also one of the model's own names.",
  "hidden-field": "A probe or an energy uses one of the model's names that hides a field.",
  "reserved": "A reserved word is used as a name.",
  "duplicate": "Something that may be given once is given twice.",
  "cycle": "Names or files refer to each other in a circle.",
  "dimension": "A quantity has the wrong physical dimension.",
  "type": "A value is of the wrong kind or shape, or depends on something that it may not.",
  "range": "A number is outside its allowed range.",
  "missing": "A statement, property or part that is needed is absent.",
  "misplaced": "A statement is given a part that it does not take, or stands in the wrong place.",
  "unsupported": "The parts of the model do not combine.",
  "unused": "Something that was written has no effect.",
  "file": "A file cannot be read.",
  "format": "A mesh or table file is malformed or holds something that cannot be used.",
  "mesh": "A cell is tangled or flat, or the geometry cannot be meshed or paired.",
  "empty": "A region or place selects nothing.",
  "no-material": "Some cells have no material.",
  "outside": "A point lies outside the body.",
  "conflict": "Two statements give the same unknown different values.",
  "free-body": "A static body can move without resistance.",
  "locking": "The element is too stiff for a nearly incompressible material.",
  "table-end": "The run goes outside the time that a table covers.",
  "stage-time": "A load or support that uses `stage.time` carries over, and starts again.",
  "unstable": "The step is past the stability limit of the integrator, or its settings can let a motion grow.",
  "near-limit": "The sub-steps are stable, but with almost nothing to spare.",
  "coarse-step": "The step is too long for a load or for the system's motion.",
  "coarse-mesh": "The cells are too large for the waves that a load sends out.",
  "fine-step": "The step is so short that it costs accuracy as well as time.",
  "limit": "The model is larger than dyn can hold.",
  "blow-up": "The solution stopped being finite during the run.",
  "not-a-number": "A probe has recorded something that is not a finite number.",
  "prestress": "An energy gives a stress in the undeformed body.",
  "inverted": "A cell has been turned inside out, or squeezed past what its law allows.",
  "no-balance": "Newton's method found no equilibrium, even in the shortest step.",
  "buckled": "An equilibrium is unstable.",
  "solver": "A linear or eigenvalue solve failed.",
} as const;

export type Code = keyof typeof CODES;

/** A fault as data; `render` turns it into text. */
export interface Diagnostic {
  readonly severity: "error" | "warning";
  readonly code: Code;
  readonly message: string;
  readonly span: Span;
  /** What to do about it. */
  readonly cure: string;
}

/** Showing one takes a pass through its file. */
const MOST_KEPT = 200;

/** Collects diagnostics. A function's body is checked at each call, so repeats are dropped. */
export class Report {
  readonly #found = new Map<string, Diagnostic>();
  /** These count repeats too, so that a phase can tell whether it met an error. */
  errorCount = 0;
  count = 0;

  error(code: Code, span: Span, message: string, cure: string): undefined {
    this.add({ severity: "error", code, span, message, cure });
    return undefined;
  }

  warn(code: Code, span: Span, message: string, cure: string): void {
    this.add({ severity: "warning", code, span, message, cure });
  }

  add(diagnostic: Diagnostic): void {
    this.count++;
    if (diagnostic.severity === "error") this.errorCount++;
    const key = [diagnostic.span.source.path, diagnostic.span.start, diagnostic.code, diagnostic.message].join("\n");
    // Warnings must not crowd out the reason for a refusal.
    const hasRoom = this.#found.size < MOST_KEPT || (diagnostic.severity === "error" && this.errorCount <= MOST_KEPT);
    if (hasRoom && !this.#found.has(key)) this.#found.set(key, diagnostic);
  }

  /** In reading order, file by file. */
  get diagnostics(): Diagnostic[] {
    const all = [...this.#found.values()];
    const files = [...new Set(all.map((d) => d.span.source))];
    return all.sort((a, b) =>
      files.indexOf(a.span.source) - files.indexOf(b.span.source) || a.span.start - b.span.start
    );
  }
}
