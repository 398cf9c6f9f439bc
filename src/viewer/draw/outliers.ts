import { spread } from '../data/dataset.ts';
import type { Range } from './scale.ts';

const [SAMPLED, TAIL] = [4999, 0.01];

/**
 * The range of all but a hundredth at each end, if the rest would otherwise be all of one colour, as next to a blow-up.
 * Where the rest is next to nothing, as with a disease that dies out, it is the few that matter.
 */
export function withoutOutliers(values: Float64Array, [low, high]: Range): Range | undefined {
  const sorted = Float64Array.from(spread(values.length, SAMPLED), (row) => values[row])
    .filter(Number.isFinite)
    .sort();
  const tail = Math.floor(TAIL * sorted.length);
  const [first, middle, last] = [sorted[tail], sorted[sorted.length >> 1], sorted[sorted.length - 1 - tail]];
  const isSwamped = last - first < (high - low) / 20;
  return isSwamped && middle - first > (last - first) / 100 ? [first, last] : undefined;
}
