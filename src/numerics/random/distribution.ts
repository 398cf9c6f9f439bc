import { findRoot } from '../roots.ts';
import { tabulated } from '../tabulate.ts';
import { FAMILIES, type ScoredFamily } from './families.ts';
import type { Tails } from './special-functions.ts';

/** Plain data, as a result's metadata has it. `from` and `to` truncate, and `mean` and `sd` are from before that. */
export type DistributionSpec =
  | { name: keyof typeof FAMILIES; mean: number; sd: number; from?: number; to?: number }
  | { name: 'triangular'; from: number; mode: number; to: number };

export interface Distribution {
  /** Either end may be infinite. */
  support: [low: number, high: number];
  /** The chance that truncation left. */
  mass: number;
  cdf(value: number): number;
  quantile(chance: number): number;
}

export function distributionOf(spec: DistributionSpec): Distribution {
  if (spec.name === 'triangular') return triangular(spec.from, spec.mode, spec.to);
  return truncated(FAMILIES[spec.name](spec.mean, spec.sd), spec.from, spec.to);
}

function triangular(from: number, mode: number, to: number): Distribution {
  const [rising, falling] = [(to - from) * (mode - from), (to - from) * (to - mode)];
  return {
    support: [from, to],
    mass: 1,
    cdf: (x) => (x <= from ? 0 : x >= to ? 1 : x < mode ? (x - from) ** 2 / rising : 1 - (to - x) ** 2 / falling),
    quantile: (p) =>
      p * (to - from) <= mode - from ? from + Math.sqrt(p * rising) : to - Math.sqrt((1 - p) * falling),
  };
}

function truncated(family: ScoredFamily, from = -Infinity, to = Infinity): Distribution {
  const [least, most] = family.support;
  const [low, high] = [Math.max(from, least), Math.min(to, most)];
  const clamped = (x: number): number => Math.min(high, Math.max(low, x));
  const tailsAt = (x: number): Tails => (x <= least ? [0, 1] : x >= most ? [1, 0] : family.tails(family.scoreOf(x)));
  const [first, last] = [tailsAt(low), tailsAt(high)];
  const massUpTo = ([below, above]: Tails): number => (first[0] < 0.5 ? below - first[0] : first[1] - above);
  const mass = massUpTo(last);
  // The score is smooth in the log of the odds, however far out in a tail.
  const scoreAt = tabulated((logOdds) =>
    scoreWith(family, [first[0] + mass / (1 + Math.exp(-logOdds)), last[1] + mass / (1 + Math.exp(logOdds))]),
  );
  return {
    support: [low, high],
    mass,
    cdf: (x) => massUpTo(tailsAt(clamped(x))) / mass,
    quantile: (p) => (p <= 0 ? low : p >= 1 ? high : clamped(family.valueOf(scoreAt(Math.log(p / (1 - p)))))),
  };
}

/** The score that has these tails, by Newton's method on the logarithm of the smaller. */
function scoreWith({ tails, logDensity }: ScoredFamily, wanted: Tails): number {
  const [side, sign] = wanted[0] < wanted[1] ? [0, 1] : [1, -1];
  let tail = 0;
  function excess(score: number): number {
    tail = tails(score)[side];
    return sign * Math.log(tail / wanted[side]);
  }
  let [before, past] = [-1, 1];
  while (excess(before) > 0) [before, past] = [2 * before, before];
  while (excess(past) < 0) [before, past] = [past, 2 * past];
  const step = (score: number, value: number): number => -value * Math.exp(Math.log(tail) - logDensity(score));
  return findRoot(excess, { before, past }, { step, absolute: 1e-14, relative: 1e-14 }).root;
}
