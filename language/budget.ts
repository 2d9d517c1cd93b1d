/**
 * The work that checking one model may take. Names and calls are written out, so a few lines can ask for any amount,
 * and one operation on lists can ask for it at once. Work is counted and not timed, so that all machines agree.
 */

/** Terms made, which take memory; and operations in series and integrals, which take time. */
const MOST = { terms: 3_000_000, operations: 500_000_000 };

export class Overspent extends Error {
  constructor(readonly what: keyof typeof MOST) {
    super(`Too many ${what}`);
  }
}

let current: Budget | undefined;

export class Budget {
  readonly left = { ...MOST };

  /** Runs `work`, which throws `Overspent` when nothing is left. */
  cover<T>(work: () => T): T {
    const outer = current;
    current = this;
    try {
      return work();
    } finally {
      current = outer;
    }
  }
}

/** Outside `cover` all is free. */
export function spend(what: keyof typeof MOST, amount: number): void {
  if (current && (current.left[what] -= amount) < 0) throw new Overspent(what);
}
