import { InputError } from '../model/errors.ts';
import type { PictureFormat } from '../node/pictures/formats.ts';
import type { ChartName } from '../viewer/view.ts';
import type { Drawable, DrawOptions } from './result-to-draw.ts';

export interface PlotOptions extends DrawOptions {
  /** A path ending in `.html`, `.svg` or `.png`. Without it, the result has `content`. */
  out?: string;
  /** For use without `out`. The default is `svg`. */
  format?: PictureFormat;
  /** In CSS pixels, of an SVG or PNG. The default is 640, or more for many panels. */
  width?: number;
  /** The default suits the chart. */
  height?: number;
  /** Pixels of a PNG, and of a map inside an SVG, to each CSS pixel. The default is 2, or 1 for a PNG of a given size. */
  scale?: number;
}

export interface PlotResult {
  chart: ChartName;
  x: string[];
  y: string[];
  /** The column that gives the colours. */
  column: string | null;
  /** In the whole result. */
  rows: number;
  /** Null if every row was kept; otherwise what the picture says of it. */
  reduced: string | null;
  warnings: string[];
  content?: Uint8Array;
}

const [LEAST_SIDE, MOST_SIDE, MOST_PIXELS] = [200, 10_000, 6.4e7];

/** Draws a result, or runs a sweep file and draws that. */
export async function plot(source: Drawable, options: PlotOptions = {}): Promise<PlotResult> {
  for (const side of ['width', 'height'] as const) {
    const length = options[side] ?? LEAST_SIDE;
    if (!(Number.isInteger(length) && length >= LEAST_SIDE && length <= MOST_SIDE))
      throw new InputError(`the ${side} must be a whole number from ${LEAST_SIDE} to ${MOST_SIDE}, not ${length}.`);
  }
  const { width = 1000, height = width, scale = 1 } = options;
  if (!(scale >= 0.5 && width * height * scale ** 2 <= MOST_PIXELS))
    throw new InputError(
      `the scale must be at least 0.5, and the picture at most ${MOST_PIXELS / 1e6} million pixels.`,
    );
  // D3 takes a tenth of a second to load, which programs that never draw should not pay.
  return (await import('./write-picture.ts')).writePicture(source, options);
}
