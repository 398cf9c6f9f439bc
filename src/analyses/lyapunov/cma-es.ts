import { gaussian } from '../../numerics/random/random.ts';
import type { Region } from './region.ts';

/** Higher is better. NaN is worst. */
export type Score = (x: Float64Array) => number;

export interface Scored {
  x: Float64Array;
  score: number;
}

const SUCCESS_AIM = 2 / 11;

/**
 * Climbs from `start` by a (1+1) evolution strategy with covariance adaptation. It needs no gradient, and learns the
 * shape of a narrow ridge, which is what a nearly valid candidate has.
 */
export function climb(region: Region, score: Score, start: Float64Array, steps: number, random: () => number): Scored {
  const { free, anchor, units } = region;
  const n = free.length;
  const [learning, memory] = [2 / (n * n + 6), 2 / (n + 2)];
  const reach = Math.min(1, region.distance(start)) || 1e-6;
  // Steps are `shape` times normal noise. `inverse` is kept beside it, so that updates cost n².
  const [shape, inverse] = [new Float64Array(n * n), new Float64Array(n * n)];
  for (const [k, i] of free.entries()) {
    shape[k * n + k] = Math.abs(start[i] - anchor[i]) + 0.03 * reach * units[i];
    inverse[k * n + k] = 1 / shape[k * n + k];
  }
  const [noise, move, path] = [0, 1, 2].map(() => new Float64Array(n));
  const [best, trial] = [start.slice(), start.slice()];
  let [top, stride, success] = [score(best), 0.3 / Math.sqrt(n), SUCCESS_AIM];

  for (let step = 0; step < steps && stride > 1e-13; step++) {
    for (let k = 0; k < n; k++) noise[k] = gaussian(random);
    multiply(shape, noise, move);
    for (let k = 0; k < n; k++) trial[free[k]] = best[free[k]] + stride * move[k];
    region.clamp(trial);
    const value = region.admits(trial) ? score(trial) : Number.NaN;
    const isBetter = value > top || (Number.isNaN(top) && !Number.isNaN(value));
    if (isBetter) {
      // The move that was made, not the one drawn, so that steps come to run along a wall.
      for (let k = 0; k < n; k++) {
        const made = (trial[free[k]] - best[free[k]]) / stride;
        path[k] = (1 - memory) * path[k] + Math.sqrt(memory * (2 - memory)) * made;
      }
      stretch(shape, inverse, path, learning);
      best.set(trial);
      top = value;
    }
    success += ((isBetter ? 1 : 0) - success) / 12;
    stride *= Math.exp((success - SUCCESS_AIM) / (1 - SUCCESS_AIM) / (1 + n / 2));
  }
  return { x: best, score: top };
}

function multiply(matrix: Float64Array, vector: Float64Array, out: Float64Array): Float64Array {
  const n = vector.length;
  for (let i = 0; i < n; i++) {
    let sum = 0;
    for (let j = 0; j < n; j++) sum += matrix[i * n + j] * vector[j];
    out[i] = sum;
  }
  return out;
}

/** Makes the covariance, `shape` times its transpose, (1 - rate) of itself plus `rate` of the path's own. */
function stretch(shape: Float64Array, inverse: Float64Array, path: Float64Array, rate: number): void {
  const n = path.length;
  const w = multiply(inverse, path, new Float64Array(n));
  const squares = w.reduce((sum, entry) => sum + entry * entry, 0);
  if (!(squares > 0 && squares < Infinity)) return;
  const keep = Math.sqrt(1 - rate);
  const gain = Math.sqrt(1 + (rate * squares) / (1 - rate));
  for (let j = 0; j < n; j++) {
    let back = 0;
    for (let i = 0; i < n; i++) back += w[i] * inverse[i * n + j];
    for (let i = 0; i < n; i++) {
      shape[i * n + j] = keep * (shape[i * n + j] + ((gain - 1) / squares) * path[i] * w[j]);
      inverse[i * n + j] = (inverse[i * n + j] - ((1 - 1 / gain) / squares) * w[i] * back) / keep;
    }
  }
}

/** The best point so far in each of several groups, so that climbs start from different places. */
export function keepBest(leaders: (Scored | undefined)[], group: number, x: Float64Array, score: number): void {
  if (score > (leaders[group]?.score ?? -Infinity)) leaders[group] = { x: x.slice(), score };
}
