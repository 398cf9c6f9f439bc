import { logBaseTen, tenToThe } from '../numerics/powers-of-ten.ts';
import { distributionOf } from '../numerics/random/distribution.ts';
import type { Axis } from './read-axes.ts';

export type AxisRange = Pick<Axis, 'from' | 'to' | 'count' | 'scale' | 'values'>;

const MOST_TABULATED = 1 << 16;
const logEnds = new WeakMap<AxisRange, number[]>();

/** The value a `fraction` of the way along an axis. A list is cut into equal parts, one for each value. */
export function valueAlong(axis: AxisRange, fraction: number): number {
  const { from, to, scale, values } = axis;
  if (values) return values[Math.min(values.length - 1, Math.floor(fraction * values.length))];
  if (scale === 'linear') return from + (to - from) * fraction;
  if (!logEnds.has(axis)) logEnds.set(axis, [logBaseTen(Math.abs(from)), logBaseTen(Math.abs(to))]);
  const [low, high] = logEnds.get(axis) as number[];
  return Math.sign(from) * tenToThe(low + (high - low) * fraction);
}

/** What a sample takes for each fraction between 0 and 1. By the inverse CDF, evenly spread points stay so. */
export const sampledValues = (axis: Axis): ((fraction: number) => number) =>
  axis.distribution ? distributionOf(axis.distribution).quantile : (fraction) => valueAlong(axis, fraction);

/** The value at each position of a grid axis. */
export function gridValues(axis: AxisRange): (position: number) => number {
  const { from, to, count = 1, values } = axis;
  if (values) return (position) => values[position];
  const exact = (position: number): number =>
    position === 0 ? from : position === count - 1 ? to : valueAlong(axis, position / (count - 1));
  if (count > MOST_TABULATED) return exact;
  const table = Float64Array.from({ length: count }, (_, position) => tidy(exact(position), axis));
  [table[count - 1], table[0]] = [to, from];
  return (position) => table[position];
}

/** 0.30000000000000004 is meant as 0.3, and users filter tables by such values. */
function tidy(value: number, { from, to, scale }: AxisRange): number {
  const noise = 8 * Number.EPSILON * (scale === 'log' ? 4 * Math.abs(value) : Math.max(Math.abs(from), Math.abs(to)));
  const short = Math.abs(value) < noise ? 0 : Number(value.toPrecision(10));
  return Math.abs(short - value) <= noise ? short : value;
}

/** How far along its axis a value is, from 0 to 1. */
export const shareAlong = ({ from, to, scale }: AxisRange, value: number): number =>
  scale === 'log' ? Math.log(value / from) / Math.log(to / from) : (value - from) / (to - from);
