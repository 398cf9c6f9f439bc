/** f(before) < 0 <= f(past). Either may be the larger. */
export interface Bracket {
  before: number;
  past: number;
}

export interface RootOptions {
  /** The search ends at a step no longer than `absolute` plus `relative` of the root. */
  absolute?: number;
  relative?: number;
  /** The default is the middle of the bracket. */
  start?: number;
  /** Newton's step or the secant's from the point just evaluated. Without it, every step is a bisection. */
  step?(x: number, value: number): number;
  /** The default is enough to bisect the whole range of doubles. */
  iterations?: number;
}

/**
 * Newton's method, safeguarded by bisection wherever it would leave the bracket (Press et al. 2007, section 9.4).
 * `root` is NaN if f is, or if the iterations run out.
 */
export function findRoot(
  f: (x: number) => number,
  { before, past }: Bracket,
  { absolute = 0, relative = 0, start = (before + past) / 2, step, iterations = 2100 }: RootOptions,
): Bracket & { root: number } {
  for (let x = start, iteration = 0; iteration < iterations; iteration++) {
    const value = f(x);
    if (Number.isNaN(value)) break;
    if (value < 0) before = x;
    else past = x;
    const proposed = step ? x + step(x, value) : Number.NaN;
    const isInside = proposed === x || (proposed > Math.min(before, past) && proposed < Math.max(before, past));
    const next = isInside ? proposed : (before + past) / 2;
    if (Math.abs(next - x) <= absolute + relative * Math.abs(x)) return { root: next, before, past };
    x = next;
  }
  return { root: Number.NaN, before, past };
}

/** Narrows a bracket on the point at which `isPast` turns true. */
export function bisect(isPast: (x: number) => boolean, bracket: Bracket, options: RootOptions): Bracket {
  return findRoot((x) => (isPast(x) ? 1 : -1), bracket, options);
}
