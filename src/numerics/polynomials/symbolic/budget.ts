class TooLarge extends Error {}

/** In monomials handled. A count, unlike a clock, gives the same report on every machine. */
const BUDGET = 40_000;

let left = Infinity;

export function spend(monomials: number): void {
  left -= monomials;
  if (left < 0) throw new TooLarge();
}

/** The result of some algebra, or undefined if it grows past what anyone would read. */
export function unlessTooLarge<T>(work: () => T): T | undefined {
  const before = left;
  left = BUDGET;
  try {
    return work();
  } catch (error) {
    if (error instanceof TooLarge) return undefined;
    throw error;
  } finally {
    left = before;
  }
}
