import { nearestPosition } from '../data/dataset.ts';
import type { Frame } from '../draw/chart.ts';
import { pack } from '../draw/colors.ts';
import type { Scale } from '../draw/scale.ts';
import { emptyRaster, image, type Shape } from '../draw/shape.ts';
import { STRIPED } from './failures.ts';

const STRIPE_SPACING = 7;

/** The cell at each pixel position along an axis whose cells are centred on `values`; -1 beyond the outer ones. */
export function cellFinder(values: readonly number[], { at }: Scale): (position: number) => number {
  const usable = [...values.keys()]
    .filter((i) => Number.isFinite(at(values[i])))
    .sort((a, b) => at(values[a]) - at(values[b]));
  const centres = usable.map((i) => at(values[i]));
  const reach = (end: number, next: number | undefined): number => Math.abs(end - (next ?? Infinity)) / 2 + 0.01;
  const [first, last] = [centres[0], centres[centres.length - 1]];
  const [low, high] = [first - reach(first, centres[1]), last + reach(last, centres.at(-2))];
  return (position) => (position >= low && position <= high ? usable[nearestPosition(centres, position)] : -1);
}

/**
 * A map as one raster. It is made at the figure's own resolution, since programs that read SVG blur a small one as
 * they enlarge it. `offsetAcross` and `offsetDown` give the two parts of the row number at a position, or -1.
 */
export function paintCells(
  frame: Frame,
  offsetAcross: (x: number) => number,
  offsetDown: (y: number) => number,
  pixelOf: (row: number) => number,
): Shape {
  const raster = emptyRaster(frame, frame.density);
  const { width, height, pixels } = raster;
  const across = Int32Array.from({ length: width }, (_, i) => offsetAcross(((i + 0.5) * frame.width) / width));
  const spacing = Math.round(STRIPE_SPACING * frame.density);
  const looks = STRIPED.map(({ color, stripe }) => ({
    slope: stripe?.slope ?? 1,
    pixels: Uint32Array.from({ length: spacing }, (_, i) => pack(stripe && i < frame.density ? stripe.color : color)),
  }));
  for (let j = 0; j < height; j++) {
    const down = offsetDown(((j + 0.5) * frame.height) / height);
    if (down < 0) continue;
    for (let i = 0, pixel = 0; i < width; i++) {
      if (across[i] < 0) continue;
      if (across[i] !== across[i - 1]) pixel = pixelOf(down + across[i]);
      const look = pixel < looks.length ? looks[pixel] : undefined;
      pixels[j * width + i] = look ? look.pixels[(i + (look.slope > 0 ? j : height - j)) % spacing] : pixel;
    }
  }
  return image(raster, frame);
}
