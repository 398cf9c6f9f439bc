import { interpolateRdBu, interpolateRgb, interpolateViridis, rgb } from 'd3';
import { type Domain, scaleOf } from './scale.ts';

/** Okabe and Ito's colours, which stay apart under every common colour blindness. */
export const [BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY] = [
  '#0072b2',
  '#d55e00',
  '#009e73',
  '#cc79a7',
  '#e69f00',
  '#56b4e9',
];
export const PALETTE = [BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, '#3b3b3b', '#8c6d31'];

/** One of `count` colours. Past the palette they run along a ramp, since no reader could match more to a legend. */
export const seriesColor = (index: number, count: number): string =>
  count <= PALETTE.length ? PALETTE[index] : interpolateViridis((0.9 * index) / (count - 1));

export const tint = (color: string, towardsWhite: number): string =>
  rgb(interpolateRgb(color, '#fff')(towardsWhite)).formatHex();

/** A colour as one opaque pixel, whose bytes in memory are red, green, blue and alpha. */
export function pack(color: string): number {
  const { r, g, b } = rgb(color);
  return new Uint32Array(Uint8ClampedArray.of(r, g, b, 255).buffer)[0];
}

export const isDark = (pixel: number): boolean =>
  0.3 * (pixel & 255) + 0.59 * ((pixel >> 8) & 255) + 0.11 * ((pixel >> 16) & 255) < 140;

export type Ramp = (fraction: number) => string;

export const SEQUENTIAL: Ramp = interpolateViridis;

/** Blue below the fraction `pivot` and red above it. */
export const diverging =
  (pivot: number): Ramp =>
  (fraction) =>
    interpolateRdBu(0.5 - 0.43 * ((fraction - pivot) / (fraction < pivot ? pivot : 1 - pivot)));

const SHADES = 256;

/** A function from value to pixel. Values beyond the domain take the colour of its end. */
export function shading(domain: Domain, ramp: Ramp): (value: number) => number {
  const shades = Uint32Array.from({ length: SHADES }, (_, i) => pack(ramp((i + 0.5) / SHADES)));
  const { at } = scaleOf(domain, 0, SHADES);
  // On a log scale, zero and less come out as NaN or -Infinity, and both end at the first shade.
  return (value) => shades[Math.min(SHADES - 1, Math.max(0, at(value))) | 0];
}

/** An area's look. Rows without an answer are striped, so that no reader takes them for a value, even in grey print. */
export interface Fill {
  color: string;
  stripe?: { color: string; slope: 1 | -1 };
}

export const FAILED: Fill = { color: '#e9e9e9', stripe: { color: '#8d8d8d', slope: 1 } };
export const UNDECIDED: Fill = { color: '#fdf6bd', stripe: { color: '#6b5d00', slope: -1 } };
export const NO_VALUE: Fill = { color: '#cfcfcf' };
export const STRIPE_SPACING = 7;
