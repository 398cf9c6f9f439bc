import { symbol, symbolCircle, symbolDiamond, symbolSquare, symbolTriangle } from 'd3';
import { isInside } from './chart.ts';
import { type Point, type Shape, type Size, shape, translate } from './shape.ts';
import { INK } from './text.ts';

const FORMS = { circle: symbolCircle, square: symbolSquare, diamond: symbolDiamond, triangle: symbolTriangle };

export interface Marker {
  form: keyof typeof FORMS | 'cross';
  fill: string;
  stroke?: string;
  /** In square pixels. */
  area?: number;
}

export const CROSS: Marker = { form: 'cross', fill: 'none' };

/** Filled where stable and hollow where not, as in the textbooks. */
export function equilibriumMarker(stability: string): Marker {
  if (stability === 'stable') return { form: 'circle', fill: INK };
  return { form: 'circle', fill: stability === 'unstable' ? '#fff' : '#a8adb3' };
}

export function markerAt({ form, fill, stroke = INK, area = 62 }: Marker, [x, y]: Point): Shape {
  const d = form === 'cross' ? 'M-3-3L3 3M-3 3L3-3' : (symbol(FORMS[form], area)() as string);
  return shape('g', { class: 'marker', transform: translate(x, y), 'stroke-linejoin': 'round' }, [
    shape('path', { d, fill: 'none', stroke: '#fff', 'stroke-width': 3.6 }),
    shape('path', { d, fill, stroke, 'stroke-width': 1.4 }),
  ]);
}

export const dotAt = ([cx, cy]: Point, fill: string): Shape => shape('circle', { cx, cy, r: 2.8, fill });

export const dotsIn = (frame: Size, points: readonly Point[], fill: string): Shape[] =>
  points.filter((point) => isInside(point, frame)).map((point) => dotAt(point, fill));

/** The tip of an arrow that is centred on a point and heads along `angle`. */
export function arrowhead([x, y]: Point, angle: number, fill: string, size = 1): Shape {
  const transform = `${translate(x, y)} rotate(${Math.round((angle * 180) / Math.PI)}) scale(${size})`;
  return shape('path', { d: 'M5 0L-4.5 3.8L-2.5 0L-4.5-3.8Z', fill, transform });
}
