import type { Dense } from './linear-algebra/dense.ts';
import { cholesky } from './linear-algebra/dense.ts';
import { dot } from './linear-algebra/dot.ts';
import type { Asking } from './lockstep.ts';
import { gaussian } from './random/random.ts';

/** A Gaussian from which points are drawn: its mean, and a square root of its covariance, row by row. */
export interface SearchGaussian {
  mean: number[];
  root: number[][];
}

export interface Maximum {
  x: number[];
  value: number;
  /** Where the search had got to, for going on from there. Its shape is that of the maximum. */
  last: SearchGaussian;
  hasConverged: boolean;
}

const drawFrom = ({ mean, root }: SearchGaussian, z: readonly number[]): number[] =>
  mean.map((value, i) => value + dot(root[i], z));

/**
 * The CMA-ES of Hansen (2016), with a Cholesky factor in place of the eigenvectors (Krause et al. 2016). It needs no
 * derivatives, learns the shape of a ridge, and asks for a generation of values at a time, of which -Infinity is worst.
 * Its unknowns should be of order 1. It has converged when several generations' values lie within `tolerance` of the best.
 */
export function* maximiseInBatches(
  start: SearchGaussian,
  random: () => number,
  tolerance: number,
  generations: number,
): Asking<number[], number, Maximum> {
  const n = start.mean.length;
  const size = 8 * Math.ceil(1 + Math.log(1 + n));
  const logs = Array.from({ length: size / 2 }, (_, k) => Math.log((size + 1) / 2 / (k + 1)));
  const weights = logs.map((one) => one / logs.reduce((a, b) => a + b));
  const mass = 1 / dot(weights, weights);
  const [stepRate, pathRate] = [(mass + 2) / (n + mass + 5), (4 + mass / n) / (n + 4 + (2 * mass) / n)];
  const rankOne = 2 / ((n + 1.3) ** 2 + mass);
  const rankMany = Math.min(1 - rankOne, (2 * (mass - 2 + 1 / mass)) / ((n + 2) ** 2 + mass), 0.7);
  const damping = 1 + 2 * Math.max(0, Math.sqrt((mass - 1) / (n + 1)) - 1) + stepRate;
  const usualLength = Math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n));

  let { mean, root } = start;
  let [stepPath, path] = [mean.map(() => 0), mean.map(() => 0)];
  const best = { x: mean, value: (yield [mean])[0] };
  let calm = n === 0 ? Infinity : 0;
  for (let generation = 0; generation < generations && calm < 3; generation++) {
    const zs = Array.from({ length: size }, () => mean.map(() => gaussian(random)));
    const xs = zs.map((z) => drawFrom({ mean, root }, z));
    const values = yield xs;
    const order = [...values.keys()].sort((a, b) => (values[b] === values[a] ? 0 : values[b] - values[a]));
    if (values[order[0]] > best.value) Object.assign(best, { x: xs[order[0]], value: values[order[0]] });
    calm =
      values[order[0]] - values[order[weights.length]] > tolerance || best.value - values[order[0]] > tolerance
        ? 0
        : calm + 1;

    // All of the update is made in the coordinates in which the Gaussian is standard.
    const shift = mean.map((_, i) => weights.reduce((sum, weight, k) => sum + weight * zs[order[k]][i], 0));
    const blend = (old: number[], rate: number): number[] =>
      old.map((part, i) => (1 - rate) * part + Math.sqrt(rate * (2 - rate) * mass) * shift[i]);
    [stepPath, path] = [blend(stepPath, stepRate), blend(path, pathRate)];
    const growth = Math.exp(Math.min(1, (stepRate / damping) * (Math.hypot(...stepPath) / usualLength - 1)));
    const covariance = new Float64Array(n * n);
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) {
        let sum = 0;
        for (let k = 0; k < weights.length; k++) sum += weights[k] * zs[order[k]][i] * zs[order[k]][j];
        covariance[i * n + j] = (i === j ? 1 - rankOne - rankMany : 0) + rankOne * path[i] * path[j] + rankMany * sum;
      }
    }
    const lower = cholesky(covariance) as Dense;
    mean = drawFrom({ mean, root }, shift);
    root = root.map((row) =>
      row.map((_, j) => growth * row.reduce((sum, entry, k) => (k < j ? sum : sum + entry * lower[k * n + j]), 0)),
    );
    for (let i = 0; i < n; i++) path[i] = (path[i] - dot(lower.subarray(i * n, i * n + i), path)) / lower[i * n + i];
    // Along a direction that does not matter it would spread for ever.
    const widest = Math.max(...root.map((row) => Math.hypot(...row)));
    if (widest > 1) root = root.map((row) => row.map((entry) => entry / widest));
  }
  return { ...best, last: { mean, root }, hasConverged: calm >= 3 };
}
