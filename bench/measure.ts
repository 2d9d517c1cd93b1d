/** Times whole processes. */

export interface Measure {
  readonly seconds: number;
  readonly megabytes: number;
  readonly output: string;
}

/** One run, under GNU time for its peak memory. Undefined if the program is not installed. */
export function measure(command: readonly string[], cwd: string): Measure | undefined {
  const start = performance.now();
  const { code, stdout, stderr } = new Deno.Command("/usr/bin/time", { args: ["-f", "%M", ...command], cwd })
    .outputSync();
  const seconds = (performance.now() - start) / 1000;
  const [output, errors] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes)) as [string, string];
  if (code === 127) return undefined;
  if (code !== 0) throw new Error(`${command.join(" ")} failed:\n${output}${errors}`);
  return { seconds, megabytes: Number(errors.trim().split("\n").at(-1)) / 1024, output };
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1]!;
}
