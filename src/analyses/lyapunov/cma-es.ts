import { dot } from '../../numerics/linear-algebra/dot.ts';
import { Matrix, timesVector } from '../../numerics/linear-algebra/matrix.ts';
import { gaussian } from '../../numerics/random/random.ts';
import { NEAR, type Region } from './region.ts';

/** Higher is better. NaN is worst. */
export type Score = (x: Float64Array) => number;

export interface Scored {
  x: Float64Array;
  score: number;
}

/** The target success rate and the number of steps it is averaged over, as published. */
const [TARGET_SUCCESS, WINDOW] = [2 / 11, 12];
/** The first step size, and the least spread of a state beside the distance from the equilibrium. */
const [FIRST_STEP, LEAST_SPREAD] = [0.3, 0.03];
/** A shorter step moves a point by little more than its rounding. */
const LEAST_STEP = 1e-13;

/**
 * The (1+1)-CMA-ES of Igel, Suttorp and Hansen (2006). It needs no gradient, and learns the shape of a narrow ridge,
 * which is what a nearly valid candidate has.
 */
export function maximise(
  region: Region,
  score: Score,
  start: Float64Array,
  steps: number,
  random: () => number,
): Scored {
  const { free, anchor, units } = region;
  const n = free.length;
  const [covarianceRate, pathRate] = [2 / (n * n + 6), 2 / (n + 2)];
  const distance = Math.min(1, region.distance(start)) || NEAR;
  const spreads = free.map((i) => Math.abs(start[i] - anchor[i]) + LEAST_SPREAD * distance * units[i]);
  // The covariance is A A'. The inverse of A is kept beside it, so that updates cost n².
  const [A, inverse] = [spreads, spreads.map((spread) => 1 / spread)].map((d) => Matrix.diag(d).to2DArray());
  const [noise, path] = [new Float64Array(n), new Float64Array(n)];
  const [best, trial] = [start.slice(), start.slice()];
  let [top, sigma, success] = [score(best), FIRST_STEP / Math.sqrt(n), TARGET_SUCCESS];

  for (let step = 0; step < steps && sigma > LEAST_STEP; step++) {
    for (let k = 0; k < n; k++) noise[k] = gaussian(random);
    for (let k = 0; k < n; k++) trial[free[k]] = best[free[k]] + sigma * dot(A[k], noise);
    region.clamp(trial);
    const value = region.admits(trial) ? score(trial) : Number.NaN;
    const isBetter = value > top || (Number.isNaN(top) && !Number.isNaN(value));
    if (isBetter) {
      // The move that was made, not the one drawn, so that steps come to run along a face of the box.
      for (let k = 0; k < n; k++) {
        const made = (trial[free[k]] - best[free[k]]) / sigma;
        path[k] = (1 - pathRate) * path[k] + Math.sqrt(pathRate * (2 - pathRate)) * made;
      }
      rankOneUpdate(A, inverse, path, covarianceRate);
      best.set(trial);
      top = value;
    }
    success += ((isBetter ? 1 : 0) - success) / WINDOW;
    sigma *= Math.exp((success - TARGET_SUCCESS) / (1 - TARGET_SUCCESS) / (1 + n / 2));
  }
  return { x: best, score: top };
}

/** Makes A A' into (1 - rate) A A' + rate path path', and keeps the inverse (Suttorp, Hansen and Igel 2009). */
function rankOneUpdate(A: number[][], inverse: number[][], path: Float64Array, rate: number): void {
  const w = timesVector(inverse, path);
  const squares = dot(w, w);
  if (!(squares > 0 && squares < Infinity)) return;
  const keep = Math.sqrt(1 - rate);
  const gain = Math.sqrt(1 + (rate * squares) / (1 - rate));
  for (let j = 0; j < w.length; j++) {
    let back = 0;
    for (let i = 0; i < w.length; i++) back += w[i] * inverse[i][j];
    for (let i = 0; i < w.length; i++) {
      A[i][j] = keep * (A[i][j] + ((gain - 1) / squares) * path[i] * w[j]);
      inverse[i][j] = (inverse[i][j] - ((1 - 1 / gain) / squares) * w[i] * back) / keep;
    }
  }
}

/** The best point so far in each of several groups, so that local searches start from different places. */
export function keepBest(incumbents: (Scored | undefined)[], group: number, x: Float64Array, score: number): void {
  if (score > (incumbents[group]?.score ?? -Infinity)) incumbents[group] = { x: x.slice(), score };
}
