import { type ChartAxis, roomBeside, ticksUp, verticalAxis } from './axis.ts';
import { pack, type Ramp } from './colors.ts';
import { scaleOf } from './scale.ts';
import { image, type Shape, shape, translate } from './shape.ts';
import { INK } from './text.ts';

export interface ColorBar extends ChartAxis {
  /** Side by side, where each basin has a ramp of its own. */
  ramps: Ramp[];
  /** A value to rule a line at. */
  threshold?: number;
}

const [GAP, SHADES] = [14, 256];

const widthOf = ({ ramps }: ColorBar): number => Math.max(14, 8 * ramps.length);

export const colorBarRoom = (bar: ColorBar, height: number): number =>
  GAP + widthOf(bar) + roomBeside(ticksUp(bar, height), bar);

/** Drawn from the top right corner of the panels. */
export function colorBarOf(bar: ColorBar, height: number): Shape {
  const [width, scale] = [widthOf(bar), scaleOf(bar, height, 0)];
  const strip = { width: width / bar.ramps.length, height };
  const strips = bar.ramps.map((ramp, i) => {
    const pixels = Uint32Array.from({ length: SHADES }, (_, row) => pack(ramp(1 - (row + 0.5) / SHADES)));
    const shades = image({ width: 1, height: SHADES, pixels }, strip);
    return shape('g', { transform: translate(i * strip.width, 0) }, [shades]);
  });
  const axis = verticalAxis(bar, scale, height, roomBeside(ticksUp(bar, height), bar), 1);
  const ruled = bar.threshold === undefined ? [] : [scale.at(bar.threshold)];
  return shape('g', { class: 'color-bar', transform: translate(GAP, 0) }, [
    ...strips,
    ...ruled.map((y) => shape('line', { x2: width, y1: y, y2: y, stroke: INK, 'stroke-width': 1.8 })),
    shape('rect', { width, height, fill: 'none', stroke: INK }),
    shape('g', { transform: translate(width, 0) }, [axis]),
  ]);
}
