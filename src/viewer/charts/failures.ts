import { type Frame, isInside } from '../draw/chart.ts';
import type { Fill } from '../draw/colors.ts';
import type { LegendEntry } from '../draw/legend.ts';
import { CROSS, markerAt } from '../draw/markers.ts';
import type { Point, Shape } from '../draw/shape.ts';

export const FAILED: Fill = { color: '#e9e9e9', stripe: { color: '#8d8d8d', slope: 1 } };
export const UNDECIDED: Fill = { color: '#fdf6bd', stripe: { color: '#6b5d00', slope: -1 } };
/** No opaque pixel is as small as a position in this list. */
export const STRIPED: readonly Fill[] = [FAILED, UNDECIDED];

const CROSS_SPACING = 9;

export const failureFill = (label: string): Fill => (label === 'diverged' ? FAILED : UNDECIDED);
export const crossEntry = ({ label }: LegendEntry): LegendEntry => ({ label, marker: CROSS });

/** Crosses at failed rows, but not on top of one another. */
export function failureCrosses(points: readonly Point[], frame: Frame): Shape[] {
  const spots = new Map<string, Point>();
  for (const point of points)
    if (isInside(point, frame)) spots.set(`${point.map((position) => Math.round(position / CROSS_SPACING))}`, point);
  return [...spots.values()].map((point) => markerAt(CROSS, point));
}

/** Failed rows have no height, so they are marked along the foot of the panel. */
export function failuresAlong(xs: readonly number[], frame: Frame): Shape[] {
  const lefts = xs.map(frame.x.at).filter((left) => left >= 0 && left <= frame.width);
  const points = lefts.map((left): Point => [left, frame.height - 6]);
  return failureCrosses(points, frame);
}
