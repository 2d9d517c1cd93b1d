/** What the commands print. Results go to standard output; diagnostics and progress go to standard error. */
import type { Progress } from "../api/execute.ts";
import type { Table } from "../api/table.ts";
import { printable } from "../language/render.ts";

/** 0 is done, 1 a failed run or `expect`, and 2 a fault in the model, an input or the command line. */
export type Status = 0 | 1 | 2;

let isMuted = false;

/** For every rank but the first. */
export function mute(muted: boolean): void {
  isMuted = muted;
}

function write(stream: typeof Deno.stdout | typeof Deno.stderr, text: string): void {
  if (isMuted) return;
  const bytes = new TextEncoder().encode(text);
  try {
    for (let at = 0; at < bytes.length;) at += stream.writeSync(bytes.subarray(at));
  } catch (error) {
    // A reader such as `head` may leave early.
    if (!(error instanceof Deno.errors.BrokenPipe)) throw error;
  }
}

function lines(text: string): string {
  return `${text.split(/\r?\n/).map(printable).join("\n")}\n`;
}

export function say(text: string): void {
  write(Deno.stdout, lines(text));
}

export function warn(text: string): void {
  write(Deno.stderr, lines(text));
}

export function tableText({ head, rows }: Table): string {
  const widths = head.map((title, i) => rows.reduce((most, row) => Math.max(most, row[i]!.length), title.length));
  return [head, ...rows].map((row) => `  ${row.map((text, i) => text.padEnd(widths[i]!)).join("  ")}`.trimEnd()).join(
    "\n",
  );
}

export function sayTables(tables: readonly Table[], titled = false): void {
  for (const table of tables.filter(({ rows }) => rows.length > 0)) {
    say(`\n${titled ? `${table.title}\n` : ""}${tableText(table)}`);
  }
}

function duration(seconds: number): string {
  return seconds < 90
    ? `${Math.ceil(seconds)} s`
    : seconds < 5400
    ? `${Math.round(seconds / 60)} min`
    : `${(seconds / 3600).toFixed(1)} h`;
}

/** A bar on a terminal. In a pipe, a plain line for each tenth of a stage, and at most one a second. */
export class ProgressBar {
  readonly #isTerminal = Deno.stderr.isTerminal();
  #first: { stage: number; done: number; at: number } | undefined;
  #last = { share: 0, at: performance.now() };

  constructor(readonly names: readonly (string | undefined)[]) {}

  show({ stage, done, total }: Progress): void {
    const [at, share] = [performance.now(), done / total];
    if (this.#first?.stage !== stage) [this.#first, this.#last.share] = [{ stage, done, at }, 0];
    const pace = (at - this.#first.at) / (done - this.#first.done);
    const left = done < total && pace > 0 && pace < Infinity ? `, ${duration((total - done) * pace / 1000)} left` : "";
    const text = printable(
      `${this.names[stage] === undefined ? "" : `${this.names[stage]}: `}${
        Math.floor(100 * share)
      } %, step ${done} of ${total}${left}`,
    );
    if (this.#isTerminal) {
      const bar = `[${"#".repeat(Math.floor(24 * share)).padEnd(24, ".")}] ${text}`;
      write(Deno.stderr, `\r${bar.slice(0, (Deno.consoleSize().columns || 80) - 1)}\x1b[K`);
    } else if (at - this.#last.at >= 1000 && share - this.#last.share >= 0.1) {
      this.#last = { share, at };
      warn(text);
    }
  }

  clear(): void {
    if (this.#isTerminal) write(Deno.stderr, "\r\x1b[K");
  }
}
