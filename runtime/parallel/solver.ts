/** Solves across the ranks, by PETSc's Krylov methods. Its options replace what is chosen here. */
import { RunError } from "../fault.ts";
import type { Buffer } from "../machine.ts";
import type { Method } from "../plan.ts";
import type { Inverse } from "../porous/direct.ts";
import type { Solver } from "../solvers/solver.ts";
import type { Matrix, Vector } from "../system/space.ts";
import { placesOf } from "./cluster.ts";
import { CONSTANTS, cText, type Handle } from "./library.ts";
import { petscMatrix, setRigidMotions } from "./matrix.ts";
import type { SharedSpace } from "./space.ts";

/** A Krylov method, its preconditioner, and the most iterations. A factor is refined by a method too, which checks it. */
type Recipe = readonly [method: string, preconditioner: string, most: number];

/** A hundred times tighter than a plain run's, as far as rounding allows, so that the two differ by that one's error. */
function toleranceOf({ settings: { tolerance = 1e-10 } }: Method): number {
  return Math.min(tolerance, Math.max(tolerance / 100, 1e-13));
}

/** The most unknowns that `auto` factors, by the dimension. */
const MOST_FACTORED = [0, Infinity, 2e6, 2e5];
const [JACOBI, FEW, MANY] = [["cg", "jacobi", 100_000] as const, 100, 10_000];

/** They are tried in turn, and one that fails is not tried again. */
function recipesOf({ plan, wholeSize }: SharedSpace, { kind }: Method): Recipe[] {
  const [lu, schwarz] = [["gmres", "lu", FEW] as const, ["bcgs", "asm", MANY] as const];
  const isSmall = wholeSize <= MOST_FACTORED[plan.dimension]!;
  if (kind === "bicgstab") return [schwarz];
  if (plan.meshless && kind === "auto" && wholeSize > MOST_FACTORED[3]!) return [schwarz, lu];
  if (plan.porous || kind === "lu") return [lu];
  if (kind === "cholesky") return [["gmres", "cholesky", FEW]];
  // A matrix with enough mass in it needs no more than its diagonal.
  return kind === "auto"
    ? [["cg", "jacobi", 2 * FEW], isSmall ? ["gmres", "cholesky", FEW] : ["cg", "gamg", MANY]]
    : [JACOBI];
}

/** A x = b for the own unknowns, from nothing. It lasts as long as the memory that is taken next. */
class Krylov {
  kind: `petsc ${string}` = "petsc ";
  readonly #own: Buffer<Int32Array>;
  readonly #arrays: readonly [b: Buffer, x: Buffer];
  readonly #vectors: readonly [b: Handle, x: Handle];
  readonly #recipes: Recipe[];
  #mat: Handle = null;
  #ksp: Handle = null;

  constructor(readonly space: SharedSpace, readonly method: Method, readonly tolerance: number) {
    const { machine, components: size, peers: { petsc } } = space, nodes = placesOf(space.plan.share!.nodes, 1);
    const length = nodes.length * size,
      isChosen = ["-ksp_type", "-pc_type", "-ksp_max_it"].some((own) => petsc.isSet(own));
    this.#own = machine.integers(new Int32Array(length).map((_, i) => nodes[Math.floor(i / size)]! * size + i % size));
    this.#arrays = [machine.reals(length), machine.reals(length)];
    this.#vectors = [petsc.vector(length, size), petsc.vector(length, size)];
    const [first, ...others] = recipesOf(space, method) as [Recipe, ...Recipe[]];
    this.#recipes = isChosen ? [[first[0], first[1], JACOBI[2]]] : [first, ...others];
    machine.onRelease(() => {
      petsc.destroy("KSP", this.#ksp), petsc.destroy("Mat", this.#mat), petsc.destroy("Vec", ...this.#vectors);
    });
  }

  of(matrix: Matrix, free: Vector): void {
    const { space, space: { peers: { petsc } } } = this;
    petsc.destroy("KSP", this.#ksp), petsc.destroy("Mat", this.#mat);
    this.#mat = petscMatrix(space, matrix, free);
    if (!space.plan.porous) petsc.call.MatSetOption(this.#mat, CONSTANTS.MAT_SPD, 1);
    this.#start();
  }

  #start(): void {
    const [{ space, space: { peers: { petsc, petsc: { call } } } }, [method, wanted, most]] = [this, this.#recipes[0]!];
    const ksp = this.#ksp = petsc.handle((out) => call.KSPCreate(petsc.world, out));
    const pc = petsc.handle((out) => call.KSPGetPC(ksp, out)),
      typeOf = () => petsc.text((out) => call.PCGetType(pc, out));
    const factorer = ["mumps", "superlu_dist"].find((own) => petsc.has(own)),
      isFactor = ["lu", "cholesky"].includes(wanted);
    call.KSPSetOperators(ksp, this.#mat, this.#mat), call.KSPSetType(ksp, cText(method));
    call.PCSetType(pc, cText(isFactor && !factorer ? "asm" : isFactor && factorer !== "mumps" ? "lu" : wanted));
    if (factorer) call.PCFactorSetMatSolverType(pc, cText(factorer));
    call.KSPSetTolerances(ksp, this.tolerance, 1e-140, 1e100, isFactor && !factorer ? MANY : most);
    call.KSPSetFromOptions(ksp);
    if (typeOf() === "gamg" && space.components > 1) setRigidMotions(space, this.#mat);
    this.kind = `petsc ${petsc.text((out) => call.KSPGetType(ksp, out))} with ${typeOf()}`;
  }

  /** Both vectors are zero where one is held. */
  solve(x: Vector, b: Vector): Vector {
    const [{ space, space: { machine, peers: { petsc, petsc: { call } } } }, [right, answer], [first, second]] = [
      this,
      this.#arrays,
      this.#vectors,
    ];
    const { address: list, values: { length } } = this.#own;
    machine.algebra.permute(length, list, b.address, right.address);
    petsc.over(first, right.values, second, answer.values, () => call.KSPSolve(this.#ksp, first, second));
    const reason = petsc.flag((out) => call.KSPGetConvergedReason(this.#ksp, out));
    if (reason > 0) return machine.algebra.unpermute(length, list, x.address, answer.address), space.clearGhosts(x);
    // What is not finite, or has no finite square, goes on into the result, where the run finds its place.
    if (!(space.largest(b) < 1e100)) return space.combine(x, 1e100, b);
    if (this.#recipes.length > 1) {
      this.#recipes.shift(), petsc.destroy("KSP", this.#ksp), this.#start();
      return this.solve(x, b);
    }
    const iterations = petsc.count((out) => call.KSPGetIterationNumber(this.#ksp, out));
    const why = reason === CONSTANTS.KSP_DIVERGED_PC_FAILED
      ? "its preconditioner could not be made"
      : `it ${
        reason === CONSTANTS.KSP_DIVERGED_ITS ? "did not converge in" : "broke down after"
      } ${iterations} iterations`;
    const cure = "check that the body is held, or choose another with `-ksp_type` and `-pc_type`";
    throw new RunError("solver", `PETSc's ${this.kind.slice(6)} failed: ${why}`, cure, this.method.site);
  }
}

export class PetscSolver implements Solver {
  readonly #krylov: Krylov;
  readonly #work: Vector;

  constructor(
    readonly space: SharedSpace,
    readonly matrix: Matrix,
    readonly free: Vector,
    method: Method,
    loosest: number,
  ) {
    this.#krylov = new Krylov(space, method, Math.min(loosest, toleranceOf(method)));
    this.#krylov.of(matrix, free);
    this.#work = space.vector();
  }

  get kind(): Solver["kind"] {
    return this.#krylov.kind;
  }

  solve(x: Vector, b: Vector, moving: boolean): void {
    const [{ space, space: { zero }, matrix, free }, work] = [this, this.#work];
    const held = moving ? space.apply(x, x, -1, free, x) : zero;
    space.apply(work, zero, 1, free, moving ? space.apply(work, b, -1, matrix, x) : b);
    space.apply(x, held, 1, free, this.#krylov.solve(work, work));
  }
}

/** For saturated soil and for clouds. */
export class PetscInverse implements Inverse {
  readonly most = 4;
  readonly #krylov: Krylov;

  constructor(space: SharedSpace, method: Method) {
    this.#krylov = new Krylov(space, method, toleranceOf(method));
  }

  get kind(): Inverse["kind"] {
    return this.#krylov.kind;
  }

  of(matrix: Matrix, free: Vector): void {
    this.#krylov.of(matrix, free);
  }

  apply(out: Vector, right: Vector): Vector {
    return this.#krylov.solve(out, right);
  }
}
