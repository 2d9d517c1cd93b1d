/** Finds PETSc's library, and declares what dyn calls in it. `library_test.ts` holds this against PETSc's headers. */
import { delimiter, join } from "node:path";

/** Its absence, or a failure in it. */
class PetscError extends Error {
  readonly code = "petsc";

  constructor(message: string, readonly cure: string) {
    super(message);
  }
}

export const INSTALL =
  "install PETSc and MPI, as in `apt install libpetsc-real3.18 openmpi-bin`; or set PETSC_DIR, and PETSC_ARCH if it has one";

/**
 * The parameters of each function; all return an error code. `index` is a PetscInt, `object` any handle or other pointer, `int`
 * an int or an enum, and `array` memory of ours.
 */
export const FUNCTIONS = {
  PetscInitialize: ["array", "array", "array", "array"],
  PetscFinalize: [],
  PetscPushErrorHandler: ["object", "object"],
  PetscErrorMessage: ["int", "array", "array"],
  PetscDataTypeFromString: ["array", "array", "array"],
  PetscDataTypeGetSize: ["int", "array"],
  PetscHasExternalPackage: ["array", "array"],
  PetscOptionsHasName: ["object", "array", "array", "array"],
  PetscOptionsUsed: ["object", "array", "array"],
  ISCreateBlock: ["world", "index", "index", "array", "int", "array"],
  ISDestroy: ["array"],
  VecCreateMPIWithArray: ["world", "index", "index", "index", "array", "array"],
  VecGetOwnershipRange: ["object", "array", "array"],
  VecGetSize: ["object", "array"],
  VecPlaceArray: ["object", "array"],
  VecResetArray: ["object"],
  VecDestroy: ["array"],
  VecScatterCreate: ["object", "object", "object", "object", "array"],
  VecScatterCreateToAll: ["object", "array", "array"],
  VecScatterBegin: ["object", "object", "object", "int", "int"],
  VecScatterEnd: ["object", "object", "object", "int", "int"],
  VecScatterDestroy: ["array"],
  MatCreate: ["world", "array"],
  MatSetSizes: ["object", "index", "index", "index", "index"],
  MatSetType: ["object", "array"],
  MatSetFromOptions: ["object"],
  MatXAIJSetPreallocation: ["object", "index", "array", "array", "array", "array"],
  MatSetValues: ["object", "index", "array", "index", "array", "array", "int"],
  MatAssemblyBegin: ["object", "int"],
  MatAssemblyEnd: ["object", "int"],
  MatSetOption: ["object", "int", "int"],
  MatNullSpaceCreateRigidBody: ["object", "array"],
  MatSetNearNullSpace: ["object", "object"],
  MatNullSpaceDestroy: ["array"],
  MatDestroy: ["array"],
  KSPCreate: ["world", "array"],
  KSPSetOperators: ["object", "object", "object"],
  KSPSetType: ["object", "array"],
  KSPGetType: ["object", "array"],
  KSPGetPC: ["object", "array"],
  KSPSetTolerances: ["object", "real", "real", "real", "index"],
  KSPSetFromOptions: ["object"],
  KSPSolve: ["object", "object", "object"],
  KSPGetConvergedReason: ["object", "array"],
  KSPGetIterationNumber: ["object", "array"],
  KSPDestroy: ["array"],
  PCSetType: ["object", "array"],
  PCGetType: ["object", "array"],
  PCFactorSetMatSolverType: ["object", "array"],
} as const;

// deno-fmt-ignore
export const CONSTANTS = {
  PETSC_DOUBLE: 1, PETSC_INT: 16, PETSC_DECIDE: -1, PETSC_COPY_VALUES: 0, PETSC_ERR_MEM: 55, INSERT_VALUES: 1,
  SCATTER_FORWARD: 0, MAT_FINAL_ASSEMBLY: 0, MAT_SPD: 15, KSP_DIVERGED_ITS: -3, KSP_DIVERGED_PC_FAILED: -11,
} as const;

export type Handle = Deno.PointerValue;
export type Memory = ArrayBufferView | null;
type Types = { int: number; index: number; real: number; object: Handle; world: Handle; array: Memory };
type Arguments<Kinds> = { -readonly [i in keyof Kinds]: Types[Kinds[i] & keyof Types] };
export type Functions = { [name in keyof typeof FUNCTIONS]: (...args: Arguments<typeof FUNCTIONS[name]>) => void };

export interface Library {
  readonly path: string;
  /** Each throws a `PetscError` unless it returns 0. */
  readonly functions: Functions;
  /** The bytes of a PetscInt. */
  readonly indexBytes: number;
  /** The addresses of PETSC_COMM_WORLD and of the handler that only returns an error's code. */
  readonly world: Deno.PointerObject;
  readonly quietHandler: Handle;
}

export function cText(text: string): Uint8Array {
  return new TextEncoder().encode(`${text}\0`);
}

/** The text that a pointer in `slot` leads to. */
export function textAt(slot: BigUint64Array): string {
  const pointer = Deno.UnsafePointer.create(slot[0]!);
  return pointer ? Deno.UnsafePointerView.getCString(pointer) : "";
}

function librariesIn(folder: string): string[] {
  try {
    const names = [...Deno.readDirSync(folder)].map(({ name }) => name);
    // Real scalars come before complex ones, and then the shortest name.
    return names.filter((name) => /^libpetsc(?:64)?(?:_real|_complex)?(?:\.so[.\d]*|[.\d]*\.dylib)$/.test(name))
      .sort((a, b) =>
        +b.includes("real") - +a.includes("real") || +a.includes("64") - +b.includes("64") || a.length - b.length
      )
      .map((name) => join(folder, name));
  } catch {
    return [];
  }
}

/** PETSC_DIR alone decides, if it is set. */
function find(): string {
  const [home, arch = "", paths = "", conda] = ["PETSC_DIR", "PETSC_ARCH", "LD_LIBRARY_PATH", "CONDA_PREFIX"].map(
    (name) => Deno.env.get(name) || undefined,
  );
  const folders = home ? [join(home, arch, "lib"), join(home, "lib")] : [
    ...paths.split(delimiter).filter(Boolean),
    ...conda ? [join(conda, "lib")] : [],
    ...[`/usr/lib/${Deno.build.arch}-linux-gnu`, "/usr/local/lib", "/usr/lib64", "/usr/lib", "/opt/homebrew/lib"],
  ];
  const [path] = folders.flatMap(librariesIn);
  if (path) return path;
  throw new PetscError(
    `\`--mpi\` needs PETSc, and ${home ? `\`${folders[0]}\` does not hold it` : "none was found"}`,
    INSTALL,
  );
}

function open(path: string, indexBytes: number): Library {
  const natives = {
    int: "i32",
    index: indexBytes === 8 ? "i64" : "i32",
    real: "f64",
    object: "pointer",
    world: "pointer",
    array: "buffer",
  } as const;
  const declared = Object.entries(FUNCTIONS).map((
    [name, kinds],
  ) => [name, { parameters: kinds.map((kind) => natives[kind]), result: "i32" }]);
  const pointers = { PETSC_COMM_WORLD: { type: "pointer" }, PetscReturnErrorHandler: { type: "pointer" } } as const;
  let symbols;
  try {
    symbols = Deno.dlopen(path, { ...Object.fromEntries(declared), ...pointers } as typeof pointers).symbols;
  } catch (error) {
    throw new PetscError(
      `\`${path}\` cannot be used: ${(error as Error).message}`,
      `${INSTALL}; 3.18 is the oldest that serves`,
    );
  }
  const raw = symbols as unknown as Record<string, (...args: unknown[]) => number>;
  const failure = (name: string, code: number) => {
    const [general, special] = [new BigUint64Array(1), new BigUint64Array(1)];
    raw.PetscErrorMessage!(code, general, special);
    const cure = code === CONSTANTS.PETSC_ERR_MEM
      ? "start more ranks, or choose a preconditioner that needs less, such as `-pc_type gamg`"
      : "check the options that PETSc was given";
    return new PetscError(`PETSc's ${name} failed with code ${code}: ${textAt(special) || textAt(general)}`, cure);
  };
  const checked = Object.keys(FUNCTIONS).map((name) => [name, (...args: unknown[]) => {
    const code = raw[name]!(...args);
    if (code !== 0) throw failure(name, code);
  }]);
  return {
    ...{ path, indexBytes, functions: Object.fromEntries(checked) },
    ...{ world: symbols.PETSC_COMM_WORLD!, quietHandler: symbols.PetscReturnErrorHandler },
  };
}

/** PETSc is built with one kind of scalar and one size of integer. It is asked for both before anything depends on them. */
export function openLibrary(): Library {
  const [path, kind, found, size] = [find(), new Int32Array(1), new Int32Array(1), new BigUint64Array(1)];
  const first = open(path, 4), { PetscDataTypeFromString, PetscDataTypeGetSize } = first.functions;
  PetscDataTypeFromString(cText("scalar"), kind, found);
  if (!found[0] || kind[0] !== CONSTANTS.PETSC_DOUBLE) {
    throw new PetscError(
      `the scalars of \`${path}\` are not real numbers of 64 bits`,
      "point PETSC_DIR at a build with real doubles",
    );
  }
  PetscDataTypeGetSize(CONSTANTS.PETSC_INT, size);
  return size[0] === 4n ? first : open(path, Number(size[0]));
}
