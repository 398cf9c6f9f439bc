import { cholesky, dot, invertFactored, solveFactored } from '../sdp/dense.ts';
import type { Estimate } from './estimate.ts';

const NORMAL_95 = 1.959964;
/** A share of the ranks' variance that is only rounding. */
const NOTHING_LEFT = 1e-13;

/** What the inputs of a sample give every output that is measured on it. */
export interface RankedInputs {
  /** Undefined for an input with a single value. */
  ranks: (Float64Array | undefined)[];
  /** The Cholesky factor of the correlations of the rest. Undefined if one follows from the others. */
  factor?: Float64Array;
}

export function rankInputs(inputs: readonly Float64Array[]): RankedInputs {
  const ranks = inputs.map(unitRanks);
  const varying = ranks.filter((column) => column !== undefined);
  const k = varying.length;
  const correlations = new Float64Array(k * k);
  for (let i = 0; i < k; i++) {
    for (let j = 0; j <= i; j++) correlations[i * k + j] = correlations[j * k + i] = dot(varying[i], varying[j]);
  }
  return { ranks, factor: cholesky(correlations) };
}

/** The partial rank correlation of `output` with each input, given all the others. Undefined where there is none. */
export function partialRankCorrelations(
  { ranks, factor }: RankedInputs,
  output: Float64Array,
): (Estimate | undefined)[] {
  const varying = ranks.filter((column) => column !== undefined);
  const k = varying.length;
  const freedom = output.length - k - 2;
  const target = unitRanks(output);
  if (!factor || !target || freedom < 1) return ranks.map(() => undefined);
  // One regression on all the inputs holds every partial correlation.
  const plain = Float64Array.from(varying, (column) => dot(column, target));
  const slopes = solveFactored(factor, plain);
  const inverse = invertFactored(factor);
  const unexplained = Math.max(0, dot(target, target) - dot(plain, slopes));
  return ranks.map((column) => {
    if (!column) return undefined;
    const i = varying.indexOf(column);
    const own = slopes[i] ** 2 / inverse[i * k + i];
    // Where the other inputs already fix the output's rank, this one adds nothing.
    const value = own + unexplained < NOTHING_LEFT ? 0 : Math.sign(slopes[i]) * Math.sqrt(own / (own + unexplained));
    // Fisher's transformation, widened for ranks.
    const margin = NORMAL_95 * Math.sqrt((1 + value ** 2 / 2) / freedom);
    return { value, low: Math.tanh(Math.atanh(value) - margin), high: Math.tanh(Math.atanh(value) + margin) };
  });
}

/** Ranks with mean 0 and length 1. Ties share their mean rank. */
function unitRanks(values: Float64Array): Float64Array | undefined {
  const n = values.length;
  const order = Uint32Array.from(values.keys()).sort((a, b) => values[a] - values[b]);
  const ranks = new Float64Array(n);
  for (let first = 0, end = 0; first < n; first = end) {
    do end++;
    while (end < n && values[order[end]] === values[order[first]]);
    for (let place = first; place < end; place++) ranks[order[place]] = (first + end - n) / 2;
  }
  const length = Math.sqrt(dot(ranks, ranks));
  return length > 0 ? ranks.map((rank) => rank / length) : undefined;
}
