/**
 * What a plan has besides if it is one rank's share of a model. A rank owns some nodes, and has every cell that touches
 * them. The other nodes of those cells are ghosts: their entries in a vector mean nothing until they are fetched.
 */

/** The items of a share, such as its nodes. */
export interface Numbered {
  /** The number of each in the whole. */
  readonly keys: Int32Array;
  /** 1 for those that this rank owns. */
  readonly owned: Uint8Array;
  /** How many the whole has. */
  readonly total: number;
}

/** Some cells of a block of the whole. Each cell is counted by one rank, and is a ghost on the others. */
export interface Piece {
  readonly block: number;
  /** Their places there, rising. */
  readonly cells: Int32Array;
  readonly isGhost: boolean;
}

export interface Share {
  /** Those of unknowns; in a `Porous` plan, the single unknowns. */
  readonly nodes: Numbered;
  readonly meshNodes: Numbered;
  /** Those of the whole. In saturated soil, a cell has so many unknowns, and so many reals in its record. */
  readonly blocks: readonly { readonly count: number; readonly unknowns: number; readonly stride: number }[];
}

/** Two numbers at an address, in which a probe gathers what it finds on this rank. */
export interface Subtotal {
  readonly address: number;
  readonly join: "add" | "max" | "min";
}
