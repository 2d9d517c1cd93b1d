/** `--mpi`: starts PETSc, lets only the first rank speak, and ends the job. */
import { UsageError } from "../api/load.ts";
import { Cluster } from "../runtime/parallel/cluster.ts";
import { INSTALL, openLibrary } from "../runtime/parallel/library.ts";
import { Petsc } from "../runtime/parallel/petsc.ts";
import { mute, type Status, warn } from "./terminal.ts";

/** Where the launchers of Open MPI, MPICH and Slurm tell a process its rank. */
const RANKS = ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"];
/** In milliseconds: longer than a launcher takes to end a job one of whose ranks has left. */
const PATIENCE = 3000;

/** Runs a command on every rank. An error that reaches the caller leaves the job unfinished, so that its launcher ends it. */
export async function onRanks(
  options: readonly string[],
  work: (cluster: Cluster) => Promise<Status>,
): Promise<Status> {
  if (Deno.permissions.querySync({ name: "ffi" }).state !== "granted") {
    throw new UsageError(
      "`--mpi` needs a launcher, under which alone dyn may load PETSc",
      `put \`mpirun -n 4\` before the command. If there is none, ${INSTALL}`,
    );
  }
  let rank = Number(RANKS.map((name) => Deno.env.get(name)).find(Boolean) ?? 0), isStarted = false;
  try {
    const petsc = new Petsc(openLibrary(), options), cluster = new Cluster(petsc);
    if (rank >= cluster.ranks) {
      throw new UsageError(
        "the ranks do not see each other",
        `use the \`mpirun\` that \`${petsc.library.path}\` was built with`,
      );
    }
    [rank, isStarted] = [cluster.rank, true];
    mute(rank > 0);
    const status = await work(cluster);
    for (const option of status === 2 ? [] : petsc.unusedOptions) warn(`warning: PETSc had no use for \`${option}\``);
    petsc.call.PetscFinalize();
    return status;
  } catch (error) {
    // If the first rank has met the same, its message is the only one.
    if (rank > 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PATIENCE);
    if (rank > 0 && isStarted && error instanceof Error) error.message = `on rank ${rank}, ${error.message}`;
    throw error;
  } finally {
    mute(false);
  }
}
