import { cholesky, type Dense, invertFactored, solveFactored } from '../../numerics/linear-algebra/dense.ts';
import { dot } from '../../numerics/linear-algebra/dot.ts';
import { BLOCKS, type Estimate, marginFrom } from './estimate.ts';

/** A share of the ranks' variance that is only rounding. */
const NEGLIGIBLE_VARIANCE = 1e-13;
/** Keeps Fisher's z finite for a perfect correlation. */
const NEARLY_ONE = 1 - 1e-12;

interface Sorted {
  values: Float64Array;
  /** The rows, from the least value to the greatest. */
  order: Uint32Array;
}

/** Of the correlations between the inputs' ranks. */
interface Factored {
  factor: Dense;
  inverse: Dense;
}

/**
 * Returns a function that gives an output's partial rank correlation with each input, given all the others, or
 * undefined where there is none. Rows in which the output is NaN are left out. See Marino et al. (2008).
 */
export function partialRankCorrelator(
  inputs: readonly Float64Array[],
): (output: Float64Array) => (Estimate | undefined)[] {
  const sortedInputs = inputs.map(sorted);
  // By the block that is left out. Outputs with a value in every row share these.
  const shared = new Map<number, Factored | undefined>();

  return (output) => {
    const sortedOutput = sorted(output);
    const known = output.some(Number.isNaN) ? new Map<number, Factored | undefined>() : shared;

    function without(block: number): number[] {
      const isKept = (row: number): boolean => row % BLOCKS !== block && !Number.isNaN(output[row]);
      const kept = new Uint8Array(output.length).map((_, row) => +isKept(row));
      const target = unitRanks(sortedOutput, kept);
      const ranks = sortedInputs.map((input) => unitRanks(input, kept));
      const varying = ranks.filter((column) => column !== undefined);
      if (!known.has(block)) known.set(block, factored(varying));
      const matrices = known.get(block);
      const isEnough = kept.reduce((sum, one) => sum + one, 0) >= varying.length + 3;
      const values = target && matrices && isEnough ? partialCorrelations(varying, matrices, target) : [];
      return ranks.map((column) => (column && values[varying.indexOf(column)]) ?? Number.NaN);
    }

    // A formula for normal data would give intervals that are too narrow: a model's output has no noise.
    const withoutEach = Array.from({ length: BLOCKS }, (_, block) => without(block));
    return without(-1).map((value, i) => {
      if (Number.isNaN(value)) return undefined;
      const margin = marginFrom(withoutEach.map((values) => fisherZ(values[i])));
      if (Number.isNaN(margin) || sortedOutput.order.length < BLOCKS) return { value, low: -1, high: 1 };
      const [low, high] = [-margin, margin].map((shift) => Math.tanh(fisherZ(value) + shift));
      return { value, low: Math.min(low, value), high: Math.max(high, value) };
    });
  };
}

/** Fisher's transformation, under which the error of a correlation is nearly symmetric. */
const fisherZ = (correlation: number): number => Math.atanh(NEARLY_ONE * correlation);

/** One regression on all the inputs holds every partial correlation. */
function partialCorrelations(inputs: Float64Array[], { factor, inverse }: Factored, target: Float64Array): number[] {
  const plain = Float64Array.from(inputs, (column) => dot(column, target));
  const slopes = solveFactored(factor, plain);
  const unexplained = Math.max(0, dot(target, target) - dot(plain, slopes));
  return Array.from(slopes, (slope, i) => {
    const own = slope ** 2 / inverse[i * inputs.length + i];
    // Where the other inputs already fix the output's rank, this one adds nothing.
    return own + unexplained < NEGLIGIBLE_VARIANCE ? 0 : Math.sign(slope) * Math.sqrt(own / (own + unexplained));
  });
}

function factored(ranks: readonly Float64Array[]): Factored | undefined {
  const k = ranks.length;
  const correlations = new Float64Array(k * k);
  for (let i = 0; i < k; i++) for (let j = 0; j <= i; j++) correlations[i * k + j] = dot(ranks[i], ranks[j]);
  const factor = cholesky(correlations);
  return factor && { factor, inverse: invertFactored(factor) };
}

function sorted(values: Float64Array): Sorted {
  const rows = Uint32Array.from(values.keys()).filter((row) => !Number.isNaN(values[row]));
  return { values, order: rows.sort((a, b) => values[a] - values[b]) };
}

/** Ranks among the kept rows, with mean 0 and length 1, and 0 in other rows. Undefined if all are tied. */
function unitRanks({ values, order }: Sorted, kept: Uint8Array): Float64Array | undefined {
  const rows = new Uint32Array(order.length);
  let count = 0;
  for (let place = 0; place < order.length; place++) if (kept[order[place]]) rows[count++] = order[place];
  const ranks = new Float64Array(values.length);
  for (let first = 0, end = 0; first < count; first = end) {
    do end++;
    while (end < count && values[rows[end]] === values[rows[first]]);
    for (let place = first; place < end; place++) ranks[rows[place]] = (first + end - count) / 2;
  }
  const length = Math.sqrt(dot(ranks, ranks));
  for (let row = 0; row < ranks.length; row++) ranks[row] /= length;
  return length > 0 ? ranks : undefined;
}
