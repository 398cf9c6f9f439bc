import { InputError } from '../model/errors.ts';
import type { PictureOptions, PlotResult } from '../node/pictures/write-picture.ts';
import { type Drawable, type DrawOptions, resultToDraw, studyToDraw } from './result-to-draw.ts';

export type { PlotResult };
export interface PlotOptions extends DrawOptions, PictureOptions {}

const [LEAST_SIDE, MOST_SIDE, MOST_MEGAPIXELS] = [200, 10_000, 64];

/** Draws a result, or runs a sweep file and draws that. */
export async function plot(source: Drawable, options: PlotOptions = {}): Promise<PlotResult> {
  for (const side of ['width', 'height'] as const) {
    const length = options[side] ?? LEAST_SIDE;
    if (!(Number.isInteger(length) && length >= LEAST_SIDE && length <= MOST_SIDE))
      throw new InputError(`the ${side} must be a whole number from ${LEAST_SIDE} to ${MOST_SIDE}, not ${length}.`);
  }
  const { width = 1000, height = width, scale = 1 } = options;
  if (!(scale >= 0.5 && width * height * scale ** 2 <= MOST_MEGAPIXELS * 1e6))
    throw new InputError(`the scale must be at least 0.5, and the picture at most ${MOST_MEGAPIXELS} million pixels.`);
  // D3 takes a tenth of a second to load, which programs that never draw should not pay.
  const { writePicture } = await import('../node/pictures/write-picture.ts');
  return writePicture(async (purpose) => {
    const needsNoRun = options.chart === 'flow' && purpose === 'picture';
    return (needsNoRun && (await studyToDraw(source, options))) || resultToDraw(source, options, purpose);
  }, options);
}
