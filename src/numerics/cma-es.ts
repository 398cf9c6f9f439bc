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

/** The constants of Hansen (2016), table 1, for `n` unknowns. A generation is half as large again as his, and fills vectors. */
function strategyFor(n: number): Strategy {
  const size = 4 * Math.ceil(1 + Math.log(1 + n));
  const logs = Array.from({ length: size / 2 }, (_, k) => Math.log((size + 1) / 2 / (k + 1)));
  const weights = logs.map((one) => one / logs.reduce((a, b) => a + b));
  const mass = 1 / dot(weights, weights);
  const [stepRate, pathRate] = [(mass + 2) / (n + mass + 5), (4 + mass / n) / (n + 4 + (2 * mass) / n)];
  const rankOne = 2 / ((n + 1.3) ** 2 + mass);
  const rankMany = Math.min(1 - rankOne, (2 * (mass - 2 + 1 / mass)) / ((n + 2) ** 2 + mass), 0.7);
  const damping = 1 + 2 * Math.max(0, Math.sqrt((mass - 1) / (n + 1)) - 1) + stepRate;
  const usualLength = Math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n));
  return { size, weights, mass, stepRate, pathRate, rankOne, rankMany, damping, usualLength };
}

type Strategy = { weights: number[] } & Record<
  'size' | 'mass' | 'stepRate' | 'pathRate' | 'rankOne' | 'rankMany' | 'damping' | 'usualLength',
  number
>;

/** The paths are in the coordinates in which the Gaussian is standard. */
interface Evolution extends SearchGaussian {
  stepPath: Float64Array;
  path: Float64Array;
}

function drawFrom({ mean, root }: SearchGaussian, z: Float64Array, at = 0): number[] {
  const x = mean.slice();
  for (let i = 0; i < x.length; i++) for (let j = 0; j < x.length; j++) x[i] += root[i][j] * z[at + j];
  return x;
}

/** One update, in place, from the standard normal draws `zs`, which lie end to end, and their `order` from the best. */
function evolve(state: Evolution, strategy: Strategy, zs: Float64Array, order: readonly number[]): void {
  const { weights, mass, stepRate, pathRate, rankOne, rankMany, damping, usualLength } = strategy;
  const { root, stepPath, path } = state;
  const n = path.length;
  const [shift, covariance] = [new Float64Array(n), new Float64Array(n * n)];
  for (let k = 0; k < weights.length; k++) {
    for (let i = 0, at = n * order[k]; i < n; i++) {
      shift[i] += weights[k] * zs[at + i];
      for (let j = 0; j < n; j++) covariance[i * n + j] += rankMany * weights[k] * zs[at + i] * zs[at + j];
    }
  }
  for (let i = 0; i < n; i++) {
    stepPath[i] = (1 - stepRate) * stepPath[i] + Math.sqrt(stepRate * (2 - stepRate) * mass) * shift[i];
    path[i] = (1 - pathRate) * path[i] + Math.sqrt(pathRate * (2 - pathRate) * mass) * shift[i];
    covariance[i * n + i] += 1 - rankOne - rankMany;
  }
  for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) covariance[i * n + j] += rankOne * path[i] * path[j];
  const lower = cholesky(covariance) as Dense;
  const growth = Math.exp(Math.min(1, (stepRate / damping) * (Math.sqrt(dot(stepPath, stepPath)) / usualLength - 1)));
  state.mean = drawFrom(state, shift);
  let widest = 1;
  for (let i = 0; i < n; i++) {
    const row = root[i];
    for (let j = 0; j < n; j++) {
      let sum = 0;
      for (let k = j; k < n; k++) sum += row[k] * lower[k * n + j];
      row[j] = growth * sum;
    }
    widest = Math.max(widest, Math.sqrt(dot(row, row)));
    for (let j = 0; j < i; j++) path[i] -= lower[i * n + j] * path[j];
    path[i] /= lower[i * n + i];
  }
  // Along a direction that does not matter it would spread for ever.
  if (widest > 1) state.root = root.map((row) => row.map((entry) => entry / widest));
}

/** It has converged when this many generations in a row lie within the tolerance of the best. */
const CALM_GENERATIONS = 4;

/**
 * The CMA-ES of Hansen (2016), with a Cholesky factor in place of the eigenvectors (Krause et al. 2016). It needs no
 * derivatives, learns the shape of a ridge, and asks for a generation of values at a time, of which -Infinity is worst.
 * Its unknowns should be of order 1.
 */
export function* maximiseInBatches(
  start: SearchGaussian,
  random: () => number,
  tolerance: number,
  generations: number,
): Asking<number[], number, Maximum> {
  const n = start.mean.length;
  const strategy = strategyFor(n);
  const { size } = strategy;
  const root = start.root.map((row) => row.slice());
  const state = { mean: start.mean, root, stepPath: new Float64Array(n), path: new Float64Array(n) };
  const [zs, ranks] = [new Float64Array(size * n), [...Array(size).keys()]];
  let best = { x: start.mean, value: (yield [start.mean])[0] };
  let calm = n === 0 ? Infinity : 0;
  for (let generation = 0; generation < generations && calm < CALM_GENERATIONS; generation++) {
    for (let i = 0; i < zs.length; i++) zs[i] = gaussian(random);
    const xs = ranks.map((k) => drawFrom(state, zs, k * n));
    const values = yield xs;
    const order = ranks.toSorted((a, b) => (values[b] === values[a] ? 0 : values[b] - values[a]));
    const [top, middle] = [values[order[0]], values[order[size / 2]]];
    if (top > best.value) best = { x: xs[order[0]], value: top };
    calm = top - middle > tolerance || best.value - top > tolerance ? 0 : calm + 1;
    evolve(state, strategy, zs, order);
  }
  return { ...best, last: { mean: state.mean, root: state.root }, hasConverged: calm >= CALM_GENERATIONS };
}
