/** The linear solvers. */
import * as d from "../units/dimension.ts";
import { type Entry, plain } from "./entry.ts";

const TOLERANCE = plain(
  "tolerance",
  [],
  { from: 1e-15, to: 1e-2 },
  1e-10,
  "The residual, as a share of the right side.",
);

export const SOLVERS: readonly Entry[] = [
  { name: "auto", properties: [], help: "Whichever of the others is estimated to cost less." },
  { name: "cholesky", properties: [], help: "A sparse supernodal LDLᵀ factor in nested-dissection order." },
  {
    name: "lu",
    properties: [],
    help: "The same as LU, with pivoting inside each supernode: for tangents that are unsymmetric or indefinite.",
  },
  {
    name: "cg",
    properties: [TOLERANCE],
    help: "Conjugate gradients with the diagonal as preconditioner; BiCGSTAB for an unsymmetric tangent.",
  },
  {
    name: "bicgstab",
    properties: [
      TOLERANCE,
      {
        name: "preconditioner",
        choices: ["fsai", "jacobi"],
        default: "fsai",
        help: "A factored sparse approximate inverse, or the diagonal.",
      },
      {
        ...plain(
          "power",
          [],
          { from: 1, to: 2 },
          1,
          "For `fsai`: its factors have the pattern of this power of the matrix.",
        ),
        whole: true,
      },
      plain(
        "prefilter",
        [],
        { from: 0, to: 1 },
        0.05,
        "For `fsai`: smaller entries of the matrix, as shares of its diagonal, are not in that pattern.",
      ),
      plain("postfilter", [], { from: 0, to: 1 }, 0.05, "For `fsai`: smaller entries of the factors are dropped."),
      {
        name: "band",
        dimension: d.NUMBER,
        range: { from: 0 },
        whole: true,
        help: "For `fsai`: the farthest that an entry may be from the diagonal.",
      },
    ],
    help: "An iteration for any matrix, symmetric or not, whose preconditioner is made and applied on all threads.",
  },
  {
    name: "multigrid",
    properties: [TOLERANCE, {
      ...plain(
        "smoothing",
        [],
        { from: 1, to: 32 },
        2,
        "Sweeps before the next coarser level, and after it.",
      ),
      whole: true,
    }],
    help:
      "F-cycles with Vanka's smoother, for `u_w_p` and `u_v_p` with a discontinuous pressure, on `quad9` cells that can be joined in fours.",
  },
  {
    name: "chebyshev",
    properties: [TOLERANCE],
    help: "Chebyshev sweeps in 32 bits, refined in 64. It leaves an ill-conditioned matrix to `cg`.",
  },
];
