import type { Tails } from './special-functions.ts';
import { incompleteBeta, incompleteGamma, LOG_ROOT_TWO_PI, normalTails, stirlingError } from './special-functions.ts';

/**
 * A distribution in terms of a score, which runs over the whole line and is near 0 at the mean. The score's density is
 * log-concave in every family, which suits Newton's method, and a value such as 1e-300 has a moderate score.
 */
export interface ScoredFamily {
  support: [low: number, high: number];
  scoreOf(value: number): number;
  valueOf(score: number): number;
  /** These two are of the score. */
  tails(score: number): Tails;
  logDensity(score: number): number;
}

const STANDARD: Pick<ScoredFamily, 'tails' | 'logDensity'> = {
  tails: normalTails,
  logDensity: (z) => (-z * z) / 2 - LOG_ROOT_TWO_PI,
};

const normal = (mean: number, sd: number): ScoredFamily => ({
  ...STANDARD,
  support: [-Infinity, Infinity],
  scoreOf: (value) => (value - mean) / sd,
  valueOf: (z) => mean + sd * z,
});

function lognormal(mean: number, sd: number): ScoredFamily {
  const sigma = Math.sqrt(Math.log1p((sd / mean) ** 2));
  return {
    ...STANDARD,
    support: [0, Infinity],
    scoreOf: (value) => Math.log(value / mean) / sigma + sigma / 2,
    valueOf: (z) => mean * Math.exp(sigma * (z - sigma / 2)),
  };
}

function gamma(mean: number, sd: number): ScoredFamily {
  const shape = (mean / sd) ** 2;
  const peak = Math.log(shape) / 2 - LOG_ROOT_TWO_PI - stirlingError(shape);
  const logDensity = (score: number): number => peak + shape * (score - Math.expm1(score));
  return {
    support: [0, Infinity],
    scoreOf: (value) => Math.log(value / mean),
    valueOf: (score) => mean * Math.exp(score),
    tails: (score) => incompleteGamma(shape, shape * Math.exp(score), Math.exp(logDensity(score))),
    logDensity,
  };
}

/** log(u + v e^s), where u + v = 1, without overflow or cancellation. */
const logMixture = (u: number, v: number, s: number): number =>
  s > 1 ? s + Math.log(v + u * Math.exp(-s)) : s < -1 ? Math.log(u + v * Math.exp(s)) : Math.log1p(v * Math.expm1(s));

function beta(mean: number, sd: number): ScoredFamily {
  const rest = 1 - mean;
  const size = (mean * rest) / sd ** 2 - 1;
  const [a, b] = [mean * size, rest * size];
  const peak = Math.log(a * rest) / 2 - LOG_ROOT_TWO_PI + stirlingError(size) - stirlingError(a) - stirlingError(b);
  const logDensity = (score: number): number =>
    peak - a * logMixture(mean, rest, -score) - b * logMixture(rest, mean, score);
  const share = (score: number): number => mean / (mean + rest * Math.exp(-score));
  return {
    support: [0, 1],
    scoreOf: (value) => Math.log((value * rest) / ((1 - value) * mean)),
    valueOf: share,
    tails: (score) =>
      incompleteBeta(a, b, share(score), rest / (rest + mean * Math.exp(score)), Math.exp(logDensity(score))),
    logDensity,
  };
}

/** Each by its own mean and standard deviation. */
export const FAMILIES = { normal, lognormal, gamma, beta };
