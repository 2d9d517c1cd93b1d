/** A rank's rows of a matrix, as PETSc holds them. */
import type { Matrix, Vector } from "../system/space.ts";
import { placesOf } from "./cluster.ts";
import { CONSTANTS, cText, type Handle } from "./library.ts";
import type { SharedSpace } from "./space.ts";

const { INSERT_VALUES, MAT_FINAL_ASSEMBLY, PETSC_DECIDE } = CONSTANTS;

/** A function that lists the nodes in a row. Bands would need the memory of their whole graph for that. */
function neighboursOf(
  { plan, nodes }: SharedSpace,
  { pattern, values }: Matrix,
  area: number,
): (node: number) => ArrayLike<number> {
  if (pattern.storage === "rows") {
    const { starts, columns } = pattern.graph();
    return (node) => columns.subarray(starts[node], starts[node + 1]);
  }
  const offsets = [...plan.bands!.offsets.slice(1).map((offset) => -offset).reverse(), ...plan.bands!.offsets];
  const isFilled = (at: number) => {
    for (let i = 0; i < area; i++) if (values[at * area + i] !== 0) return true;
    return false;
  };
  return (node) =>
    offsets.map((offset) => node + offset).filter((other) =>
      other === node || (other >= 0 && other < nodes && isFilled(pattern.blockAt(node, other)))
    );
}

/** The rows are those of the own nodes, in their order. A held unknown keeps only its diagonal, which is not zero. */
export function petscMatrix(space: SharedSpace, matrix: Matrix, free: Vector): Handle {
  const { peers, peers: { petsc, petsc: { call } }, components: size, machine } = space;
  const [own, neighbours] = [placesOf(space.plan.share!.nodes, 1), neighboursOf(space, matrix, size * size)];
  const [first] = peers.offset(own.length), mat = petsc.handle((out) => call.MatCreate(petsc.world, out));
  machine.scoped(() => {
    const [numbers, mask] = [space.vector(), space.fetch(space.combine(space.vector(), 1, free)).values];
    own.forEach((node, i) => numbers.values[node * size] = first + i);
    const [rows, { pattern, values }] = [space.fetch(numbers).values, matrix];
    const [inside, outside] = [new Int32Array(own.length), new Int32Array(own.length)];
    let widest = 1;
    own.forEach((node, i) => {
      const others = neighbours(node);
      for (let j = 0; j < others.length; j++) (space.owns(others[j]! * size) ? inside : outside)[i]!++;
      widest = Math.max(widest, others.length);
    });
    call.MatSetSizes(mat, own.length * size, own.length * size, PETSC_DECIDE, PETSC_DECIDE);
    call.MatSetType(mat, cText("aij")), call.MatSetFromOptions(mat);
    call.MatXAIJSetPreallocation(mat, size, petsc.indices(inside), petsc.indices(outside), null, null);
    const [lines, columns, entries] = [
      new Int32Array(size),
      new Int32Array(widest * size),
      new Float64Array(widest * size * size),
    ];
    for (const node of own) {
      const others = neighbours(node), width = others.length * size;
      for (let b = 0; b < others.length; b++) {
        const other = others[b]!, at = pattern.blockAt(node, other) * size * size;
        const isMirrored = pattern.storage === "bands" && other < node;
        for (let j = 0; j < size; j++) {
          columns[b * size + j] = rows[other * size]! * size + j;
          for (let i = 0; i < size; i++) {
            const value = values[at + (isMirrored ? i * size + j : j * size + i)]!;
            const isFree = mask[node * size + i]! * mask[other * size + j]!;
            entries[i * width + b * size + j] = isFree ? value : other === node && i === j ? Math.abs(value) || 1 : 0;
          }
        }
      }
      for (let i = 0; i < size; i++) lines[i] = rows[node * size]! * size + i;
      call.MatSetValues(mat, size, petsc.indices(lines), width, petsc.indices(columns), entries, INSERT_VALUES);
    }
  });
  call.MatAssemblyBegin(mat, MAT_FINAL_ASSEMBLY), call.MatAssemblyEnd(mat, MAT_FINAL_ASSEMBLY);
  return mat;
}

/** Tells multigrid of the motions that cost a solid no energy. */
export function setRigidMotions(
  { plan, peers: { petsc, petsc: { call } }, components: size }: SharedSpace,
  mat: Handle,
): void {
  const own = placesOf(plan.share!.nodes, 1), vector = petsc.vector(own.length * size, size);
  const points = new Float64Array(own.length * size).map((_, i) =>
    plan.coordinates[3 * plan.meshNodes[own[Math.floor(i / size)]!]! + i % size]!
  );
  call.VecPlaceArray(vector, points);
  const motions = petsc.handle((out) => call.MatNullSpaceCreateRigidBody(vector, out));
  call.VecResetArray(vector), call.MatSetNearNullSpace(mat, motions);
  petsc.destroy("MatNullSpace", motions), petsc.destroy("Vec", vector);
}
