/** Which nodes each node shares a cell with. */

/** Compressed rows, each with its columns in rising order. */
export interface Graph {
  readonly starts: Int32Array;
  readonly columns: Int32Array;
}

export interface Connectivity {
  readonly unknowns: Int32Array;
  readonly nodesPerCell: number;
}

/** `counts` may leave cells out, whose nodes then may have empty rows. */
export function sparsity(
  nodeCount: number,
  blocks: readonly Connectivity[],
  counts?: (block: number, cell: number) => boolean,
): Graph {
  // The cells around each node, each as its index times the number of blocks, plus its block.
  const firsts = new Int32Array(nodeCount + 2);
  let around = new Int32Array(0);
  for (const filling of [false, true]) {
    blocks.forEach(({ unknowns, nodesPerCell }, b) => {
      for (let cell = 0, at = 0; at < unknowns.length; cell++, at += nodesPerCell) {
        if (counts && !counts(b, cell)) continue;
        for (let a = at; a < at + nodesPerCell; a++) {
          if (filling) around[firsts[unknowns[a]! + 1]!++] = cell * blocks.length + b;
          else firsts[unknowns[a]! + 2]!++;
        }
      }
    });
    if (filling) break;
    for (let node = 2; node < firsts.length; node++) firsts[node]! += firsts[node - 1]!;
    around = new Int32Array(firsts[nodeCount + 1]!);
  }

  const [starts, seen] = [new Int32Array(nodeCount + 1), new Int32Array(nodeCount).fill(-1)];
  let [columns, size] = [new Int32Array(Math.ceil(1.25 * around.length)), 0];
  for (let node = 0; node < nodeCount; starts[++node] = size) {
    for (let i = firsts[node]!; i < firsts[node + 1]!; i++) {
      const { unknowns, nodesPerCell } = blocks[around[i]! % blocks.length]!;
      const at = Math.floor(around[i]! / blocks.length) * nodesPerCell;
      if (size + nodesPerCell > columns.length) {
        const grown = new Int32Array(2 * (size + nodesPerCell));
        grown.set(columns);
        columns = grown;
      }
      for (let a = at; a < at + nodesPerCell; a++) {
        const other = unknowns[a]!;
        if (seen[other] === node) continue;
        seen[other] = node;
        let place = size++;
        for (; place > starts[node]! && columns[place - 1]! > other; place--) columns[place] = columns[place - 1]!;
        columns[place] = other;
      }
    }
  }
  return { starts, columns: columns.subarray(0, size) };
}
