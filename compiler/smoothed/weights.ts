/** The smoothing kernels. With q = r/h, W = factor · shape(q)/h^d. */
import { constant, dot, type Node, node } from "../kernel/graph.ts";
import type { Vector } from "../kernel/matrix.ts";

interface Shape {
  /** In q. */
  readonly support: number;
  /** In one, two and three dimensions. */
  readonly factors: readonly number[];
  /** The shape, and its slope over q. */
  at(q: Node, dimension: number): [Node, Node];
}

const cube = (a: Node) => a.square().mul(a);

/** Twice max(a, 0). Wasm's own maximum is four times as slow, and the loops over pairs wait for it. */
const twicePositive = (a: Node) => a.add(node("abs", a));

const SHAPES: Readonly<Record<string, Shape>> = {
  cubic: {
    support: 2,
    factors: [1, 15 / (7 * Math.PI), 3 / (2 * Math.PI)],
    at(q) {
      const [isNear, rest] = [node("lt", q, 1), twicePositive(constant(2).sub(q))];
      return [
        node("if", isNear, q.mul(0.5).sub(1).mul(q.square()).add(2 / 3), cube(rest).mul(1 / 48)),
        node("if", isNear, q.mul(1.5).sub(2), rest.square().mul(constant(-1 / 8).div(q))),
      ];
    },
  },
  wendland: {
    support: 2,
    factors: [5 / 8, 7 / (4 * Math.PI), 21 / (16 * Math.PI)],
    at(q, dimension) {
      const rest = twicePositive(q.mul(-0.25).add(0.5));
      return dimension === 1
        ? [cube(rest).mul(q.mul(1.5).add(1)), rest.square().mul(-3)]
        : [rest.square().square().mul(q.mul(2).add(1)), cube(rest).mul(-5)];
    },
  },
  gaussian: {
    support: 3,
    factors: [1, 2, 3].map((dimension) => Math.PI ** (-dimension / 2)),
    at(q) {
      const bell = node("if", node("lt", q, 3), node("exp", q.square().neg()), 0);
      return [bell, bell.mul(-2)];
    },
  },
};

/** Of two particles that are `gap` apart. */
export interface Weight {
  readonly value: Node;
  /** ∇W is this times the gap. */
  readonly slope: Node;
  /** The square of their distance. */
  readonly square: Node;
}

export class Smoothing {
  readonly #shape: Shape;

  constructor(kernel: string, readonly dimension: number) {
    this.#shape = SHAPES[kernel]!;
  }

  /** How far it reaches, in smoothing lengths. */
  get support(): number {
    return this.#shape.support;
  }

  at(gap: Vector, h: Node): Weight {
    const [square, scale] = [dot(gap, gap), constant(1).div(h)];
    const [value, slope] = this.#shape.at(node("sqrt", square).mul(scale), this.dimension);
    const factor = node("pow", scale, this.dimension).mul(this.#shape.factors[this.dimension - 1]!);
    return { value: value.mul(factor), slope: slope.mul(factor.mul(scale.square())), square };
  }
}

/** Monaghan's Π times the density: (−α c μ + β μ²), with μ = h min(v·x, 0)/(r² + 0.01h²). */
export function artificialViscosity(
  settings: Readonly<Record<string, number>>,
  approach: Node,
  square: Node,
  h: Node,
  sound: Node,
): Node {
  const mu = approach.sub(node("abs", approach)).mul(h.mul(0.5).div(square.add(h.square().mul(0.01))));
  return mu.mul(mu.mul(settings.shock_viscosity!).sub(sound.mul(settings.artificial_viscosity!)));
}
