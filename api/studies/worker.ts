/** Runs the cases of a sweep, on a thread of its own. */
import type { CheckOptions } from "../../language/mod.ts";
import { type CaseResult, refusal, runCase } from "./case.ts";

export interface Job {
  readonly path: string;
  readonly options: CheckOptions;
  readonly mostRows: number;
}

const port = self as unknown as { onmessage(event: MessageEvent<Job>): void; postMessage(result: CaseResult): void };

port.onmessage = ({ data: { path, options, mostRows } }) => {
  try {
    port.postMessage(runCase(path, options, mostRows));
  } catch (error) {
    port.postMessage(refusal((error as Error).message));
  }
};
