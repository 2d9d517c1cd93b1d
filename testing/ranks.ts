/** Runs dyn under Open MPI, on this machine alone: the ranks talk by shared memory, and to `mpirun` by loopback. */
import { inProject } from "./models.ts";
import { needs, type Output } from "./outside.ts";

export const NEEDS_MPI = {
  ignore: needs("mpirun", "--version").ignore || needs("sh", "-c", "ls /usr/lib/*/libpetsc_real.so.*").ignore,
};

export const LOCAL_MPI = {
  OMPI_ALLOW_RUN_AS_ROOT: "1",
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: "1",
  OMPI_MCA_pml: "ob1",
  OMPI_MCA_btl: "self,vader",
  OMPI_MCA_btl_vader_single_copy_mechanism: "none",
  OMPI_MCA_oob_tcp_if_include: "lo",
  OMPI_MCA_rmaps_base_oversubscribe: "1",
  OPENBLAS_NUM_THREADS: "1",
};

/** The command as a user types it, with `mpirun` itself kept quiet. A job that hangs is ended after two minutes. */
export function onRanks(ranks: number, cwd: string, args: readonly string[], env = {}): Deno.Command {
  const task = [Deno.execPath(), "task", "--quiet", "--config", inProject("deno.json"), "dyn"];
  return new Deno.Command("mpirun", {
    args: ["--quiet", "--timeout", "120", "-n", String(ranks), ...task, ...args, "--mpi"],
    ...{ cwd, stdin: "null", stdout: "piped", stderr: "piped" },
    env: { ...LOCAL_MPI, INIT_CWD: cwd, NO_COLOR: "1", ...env },
  });
}

export function outputOf({ code, stdout, stderr }: Deno.CommandOutput): Output {
  return { code, out: new TextDecoder().decode(stdout), err: new TextDecoder().decode(stderr) };
}

export function mpi(...args: Parameters<typeof onRanks>): Output {
  return outputOf(onRanks(...args).outputSync());
}

/** The greatest difference between two `probes.csv`, each as a share of the peak of its column. */
export function distance(folder: string, other: string): number {
  const [a, b] = [folder, other].map((own) =>
    Deno.readTextFileSync(`${own}/probes.csv`).trim().split("\n").slice(1).map((row) => row.split(",").map(Number))
  ) as [number[][], number[][]];
  const most = (valueOf: (row: number[], i: number) => number) =>
    Math.max(...b.map((row, i) => Math.abs(valueOf(row, i))));
  return a.length !== b.length
    ? Infinity
    : Math.max(...b[0]!.map((_, j) => most((row, i) => row[j]! - a[i]![j]!) / (most((row) => row[j]!) || 1)));
}
