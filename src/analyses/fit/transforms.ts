import { sampledValues } from '../../model/axis-values.ts';
import type { Axis } from '../../model/read-axes.ts';
import { normalTails } from '../../numerics/random/special-functions.ts';
import { tabulated } from '../../numerics/tabulate.ts';
import { placeAt } from './search.ts';

/** A parameter's value from one coordinate of a point. */
export type Transform = (coordinate: number) => number;

/** A search leaves out so much of each tail of a prior. */
const TAIL = 1e-9;

/** From the angle that a search works on. A ridge of products is straight in logarithms, so it uses them where it can. */
export function searchedValues(axis: Axis): Transform {
  if (axis.distribution) {
    const quantile = sampledValues(axis);
    return (angle) => quantile(TAIL + (1 - 2 * TAIL) * placeAt(angle));
  }
  const [low, high] = [Math.min(axis.from, axis.to), Math.max(axis.from, axis.to)];
  if (low * high <= 0) return (angle) => low + (high - low) * placeAt(angle);
  const width = Math.log(high / low);
  return (angle) => Math.min(high, low * Math.exp(width * placeAt(angle)));
}

/** From the normal score that the sampler works on. */
export function priorValues(axis: Axis): Transform {
  const quantile = sampledValues(axis);
  const logTail = tabulated((distance) => Math.log(normalTails(distance)[1]));
  return (score) => quantile(score < 0 ? Math.exp(logTail(-score)) : 1 - Math.exp(logTail(score)));
}

/** Points as the columns of a batch: as they are, or through a transform for each coordinate. */
export function columnsFor(points: readonly number[][], transforms?: readonly Transform[]): Float64Array[] {
  return points[0].map((_, i) => {
    const column = new Float64Array(points.length);
    for (let k = 0; k < points.length; k++) column[k] = transforms ? transforms[i](points[k][i]) : points[k][i];
    return column;
  });
}
