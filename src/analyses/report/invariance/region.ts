import type { Expr } from '../../../../kernels/expression/graph.ts';
import { magnitudesOf } from '../../../../kernels/expression/magnitude.ts';
import { compileFunction } from '../../../../kernels/targets/javascript.ts';

/** A rate below this fraction of its terms may be rounding alone, even in a sum of hundreds of them. */
const CANCELLATION = 1e-13;

/** `proved` by algebra on the equations, or only `sampled` at seeded random points. */
export type InvarianceEvidence = 'proved' | 'sampled';

/** No state negative, and each of these sums at most its `total`. */
export type FeasibleRegion = { states: string[]; total: number }[];

/** The times at which rates that depend on `t` are sampled. */
export interface TimeSpan {
  start: number;
  end: number;
}

export const timeIn = ({ start, end }: TimeSpan, random: () => number): number => start + random() * (end - start);

/** A fraction of a bound, which is the whole of it about one time in four, since extremes tend to lie there. */
export const fractionOfBound = (random: () => number): number => Math.min(1, 1.3 * random());

/** Writes random shares of `total` to the entries `members` of `x`. Corners and edges come up often. */
export function shareOut(x: number[], members: readonly number[], total: number, random: () => number): void {
  const kept = random() < 0.5 ? 1 : 1.5 / members.length;
  const sharpness = random() < 0.5 ? 1 : 4;
  const shares: number[] = members.map(() => (random() < kept ? (-Math.log(random())) ** sharpness : 0));
  if (Math.max(...shares) === 0) shares[Math.floor(random() * shares.length)] = 1;
  const sum = shares.reduce((all, share) => all + share, 0);
  for (const [k, i] of members.entries()) x[i] = (total * shares[k]) / sum;
}

/** The sign of `expr` at a point of the states and then `t`: 0 if rounding could explain it, or it is undefined. */
export function compileSign(expr: Expr, states: readonly string[]): (point: readonly number[]) => number {
  const compiled = compileFunction([expr, ...magnitudesOf([expr])], [...states, 't']);
  const results = [0, 0];
  return (point) => {
    compiled(point, results);
    return Math.abs(results[0]) > CANCELLATION * results[1] ? Math.sign(results[0]) : 0;
  };
}
