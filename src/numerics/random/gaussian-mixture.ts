import { cholesky, toRows } from '../linear-algebra/dense.ts';
import { dot } from '../linear-algebra/dot.ts';

export interface Gaussian {
  /** The point that has these standard coordinates. */
  from(u: readonly number[]): number[];
  standardised(x: readonly number[]): number[];
  /** Up to a constant that all of one size share. */
  logDensity(x: readonly number[]): number;
  /** The direction of its greatest variance. */
  axis: number[];
}

/** Undefined if the points do not span the space. */
function gaussianOf(points: readonly number[][]): Gaussian | undefined {
  const [count, size] = [points.length, points[0].length];
  const mean = points[0].map((_, i) => points.reduce((sum, x) => sum + x[i], 0) / count);
  const covariance = new Float64Array(size * size);
  for (const x of points)
    for (let i = 0; i < size; i++)
      for (let j = 0; j < size; j++) covariance[i * size + j] += ((x[i] - mean[i]) * (x[j] - mean[j])) / count;
  const lower = cholesky(covariance);
  if (!lower) return undefined;
  const [root, rows] = [toRows(lower), toRows(covariance)];
  const logDeterminant = root.reduce((sum, row, i) => sum + Math.log(row[i]), 0);
  // A few power iterations do, since any direction gives a valid mixture.
  let axis = mean.map((_, i) => 1 / (1 + i));
  for (let k = 0; k < 20; k++) axis = rows.map((row) => dot(row, axis) / Math.hypot(...axis));
  const [factor, u] = [lower, new Float64Array(size)];
  function solve(x: readonly number[]): number {
    let squares = 0;
    for (let i = 0; i < size; i++) {
      let rest = x[i] - mean[i];
      for (let j = 0; j < i; j++) rest -= factor[i * size + j] * u[j];
      u[i] = rest / factor[i * size + i];
      squares += u[i] * u[i];
    }
    return squares;
  }
  return {
    from: (standard) => mean.map((centre, i) => centre + dot(standard, root[i])),
    standardised(x) {
      solve(x);
      return mean.map((_, i) => u[i]);
    },
    logDensity: (x) => -solve(x) / 2 - logDeterminant,
    axis,
  };
}

const MOST_HALVINGS = 3;
/** A part needs so many points for each dimension, or its covariance is mostly noise. */
const POINTS_FOR_EACH = 20;

/**
 * Gaussians of equal weight that cover a cloud, even a curved one: that of the whole, and those of the parts made by
 * halving it along principal axes (Boley 1998). Empty if the points do not span the space.
 */
export function mixtureOf(points: readonly number[][]): Gaussian[] {
  function partsOf(some: readonly number[][], own: Gaussian, depth: number): Gaussian[] {
    const half = some.length >> 1;
    if (depth === MOST_HALVINGS || half < POINTS_FOR_EACH * some[0].length) return [own];
    const along = some.map((x) => dot(x, own.axis));
    const sorted = [...along.keys()].sort((a, b) => along[a] - along[b]).map((k) => some[k]);
    return [sorted.slice(0, half), sorted.slice(half)].flatMap((part) => {
      const fitted = gaussianOf(part);
      return fitted ? partsOf(part, fitted, depth + 1) : own;
    });
  }
  const whole = gaussianOf(points);
  return whole ? [whole, ...partsOf(points, whole, 0)] : [];
}

export function logDensityOf(mixture: readonly Gaussian[], x: readonly number[]): number {
  let [top, sum] = [-Infinity, 0];
  for (const part of mixture) {
    const log = part.logDensity(x);
    sum = log > top ? sum * Math.exp(top - log) + 1 : sum + Math.exp(log - top);
    top = Math.max(top, log);
  }
  return top + Math.log(sum);
}

/** One part, with the chance that `x` came from it. `logDensity` is that of the mixture there, and `share` is uniform. */
export function partFor(
  mixture: readonly Gaussian[],
  x: readonly number[],
  logDensity: number,
  share: number,
): Gaussian {
  let left = share;
  for (const part of mixture) {
    left -= Math.exp(part.logDensity(x) - logDensity);
    if (left < 0) return part;
  }
  return mixture[0];
}
