/** PETSc's objects, over arrays of ours. */
import { CONSTANTS, cText, type Functions, type Handle, type Library, type Memory, textAt } from "./library.ts";

const { INSERT_VALUES, PETSC_COPY_VALUES, PETSC_DECIDE, SCATTER_FORWARD } = CONSTANTS;

/** Entries of one vector and their places in another. */
export interface Route {
  /** From and to arrays of the lengths that it was made for, which may be one array. */
  send(from: Float64Array, to: Float64Array): void;
  destroy(): void;
}

/** A rank's entries of a vector, and the blocks of that vector which it names. */
export interface End {
  readonly length: number;
  readonly blocks: ArrayLike<number>;
}

/** Signals are Deno's. MUMPS guesses its workspace, and on several ranks the usual 20 % to spare is often too little. */
const USUAL_OPTIONS = ["-no_signal_handler", "-mat_mumps_icntl_14", "200"];

/** PETSc takes no null pointer for an empty array. */
const NOTHING = new Float64Array(1);

export class Petsc {
  readonly call: Functions;
  readonly world: Handle;
  /** PETSc keeps pointers into its command line. */
  readonly #arguments: Uint8Array[];
  readonly #pointers: BigUint64Array;
  /** The collector must not take what only PETSc is using. */
  readonly #lent: Float64Array[] = [];

  /** Starts PETSc, and with it MPI. */
  constructor(readonly library: Library, readonly options: readonly string[]) {
    this.call = library.functions;
    this.call.PetscPushErrorHandler(library.quietHandler, null);
    this.#arguments = ["dyn", ...USUAL_OPTIONS, ...options].map(cText);
    this.#pointers = new BigUint64Array(this.#arguments.length + 1);
    this.#arguments.forEach((own, i) => this.#pointers[i] = Deno.UnsafePointer.value(Deno.UnsafePointer.of(own)));
    const list = BigUint64Array.of(Deno.UnsafePointer.value(Deno.UnsafePointer.of(this.#pointers)));
    this.call.PetscInitialize(Int32Array.of(this.#arguments.length), list, null, null);
    // To ask for an option counts as its use, which spares a warning of PETSc's own.
    this.isSet(USUAL_OPTIONS[1]!);
    // It is a pointer or an int, by the MPI. Either is passed in the low bytes of a register.
    this.world = Deno.UnsafePointer.create(new Deno.UnsafePointerView(library.world).getBigUint64());
  }

  /** As an array of PetscInt. */
  indices(values: ArrayLike<number>): Int32Array | BigInt64Array {
    if (this.library.indexBytes === 8) return BigInt64Array.from(values, BigInt);
    return values instanceof Int32Array ? values : Int32Array.from(values);
  }

  /** The PetscInt that a call writes. */
  count(write: (out: Memory) => void): number {
    const out = this.indices([0]);
    write(out);
    return Number(out[0]);
  }

  /** Likewise an enum, or a PetscBool. */
  flag(write: (out: Memory) => void): number {
    const out = new Int32Array(1);
    write(out);
    return out[0]!;
  }

  text(write: (out: Memory) => void): string {
    const out = new BigUint64Array(1);
    write(out);
    return textAt(out);
  }

  handle(write: (out: Memory) => void): Handle {
    const out = new BigUint64Array(1);
    write(out);
    return Deno.UnsafePointer.create(out[0]!);
  }

  destroy(kind: "IS" | "Vec" | "VecScatter" | "Mat" | "MatNullSpace" | "KSP", ...objects: Handle[]): void {
    for (const own of objects) this.call[`${kind}Destroy`](BigUint64Array.of(Deno.UnsafePointer.value(own)));
  }

  /** A vector with so many entries on this rank, and with no memory until `over` lends it some. */
  vector(length: number, width = 1): Handle {
    return this.handle((out) => this.call.VecCreateMPIWithArray(this.world, width, length, PETSC_DECIDE, null, out));
  }

  /** Runs `work` with two vectors standing on two arrays. */
  over(x: Handle, ofX: Float64Array, y: Handle, ofY: Float64Array, work: () => void): void {
    const { VecPlaceArray, VecResetArray } = this.call;
    this.#lent.push(ofX, ofY);
    VecPlaceArray(x, ofX.length > 0 ? ofX : NOTHING), VecPlaceArray(y, ofY.length > 0 ? ofY : NOTHING);
    work();
    VecResetArray(x), VecResetArray(y);
    this.#lent.length = 0;
  }

  /** It takes over the three objects. */
  routeOf(scatter: Handle, x: Handle, y: Handle): Route {
    const { VecScatterBegin, VecScatterEnd } = this.call;
    const move = () => {
      VecScatterBegin(scatter, x, y, INSERT_VALUES, SCATTER_FORWARD);
      VecScatterEnd(scatter, x, y, INSERT_VALUES, SCATTER_FORWARD);
    };
    return {
      send: (from, to) => this.over(x, from, y, to, move),
      destroy: () => (this.destroy("VecScatter", scatter), this.destroy("Vec", x, y)),
    };
  }

  /** A block has `width` entries, and is counted over all ranks. */
  route(from: End, to: End, width: number): Route {
    const [x, y] = [from, to].map(({ length }) => this.vector(length * width, width)) as [Handle, Handle];
    const [sources, targets] = [from, to].map(({ blocks }) =>
      this.handle((out) =>
        this.call.ISCreateBlock(this.world, width, blocks.length, this.indices(blocks), PETSC_COPY_VALUES, out)
      )
    ) as [Handle, Handle];
    const scatter = this.handle((out) => this.call.VecScatterCreate(x, sources, y, targets, out));
    this.destroy("IS", sources, targets);
    return this.routeOf(scatter, x, y);
  }

  /** From so many entries on each rank to all of them on every rank. */
  routeToAll(length: number): Route {
    const [x, all] = [this.vector(length), new BigUint64Array(1)];
    const scatter = this.handle((out) => this.call.VecScatterCreateToAll(x, out, all));
    return this.routeOf(scatter, x, Deno.UnsafePointer.create(all[0]!));
  }

  /** Whether the user has set an option, such as `-pc_type`. */
  isSet(option: string): boolean {
    return this.flag((out) => this.call.PetscOptionsHasName(null, null, cText(option), out)) !== 0;
  }

  /** Those of the command line that nothing has asked for. */
  get unusedOptions(): string[] {
    return this.options.filter((word) =>
      /^-[a-z]/i.test(word) && !this.flag((out) => this.call.PetscOptionsUsed(null, cText(word.slice(1)), out))
    );
  }

  has(library: string): boolean {
    return this.flag((out) => this.call.PetscHasExternalPackage(cText(library), out)) !== 0;
  }
}
