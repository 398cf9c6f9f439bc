import { interpolateRdBu, interpolateRgb, interpolateViridis, rgb } from 'd3';
import { type Domain, scaleOf } from './scale.ts';

/** Okabe and Ito's colours, which stay apart under every common colour blindness. */
export const PALETTE = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#3b3b3b', '#8c6d31'];
export const [BLUE, VERMILION, GREEN] = PALETTE;
const SKY = PALETTE[5];

/** One of `count` colours. Past the palette they run along a ramp, since no reader could match more to a legend. */
export const seriesColor = (index: number, count: number): string =>
  count <= PALETTE.length ? PALETTE[index] : interpolateViridis((0.9 * index) / (count - 1));

export const tint = (color: string, towardsWhite: number): string =>
  rgb(interpolateRgb(color, '#fff')(towardsWhite)).formatHex();

const REGIME_COLORS = new Map([
  ['disease-free', tint(SKY, 0.25)],
  ['endemic', tint(VERMILION, 0.2)],
  ['bistable', '#f3dd6d'],
  ['no-stable-equilibrium', '#6a4c93'],
  ['critical', '#222222'],
  ['ok', tint(SKY, 0.25)],
]);

export const categoryColors = (labels: readonly string[]): string[] =>
  labels.map((label, i) => REGIME_COLORS.get(label) ?? seriesColor(i, labels.length));

/** A colour as one opaque pixel, whose bytes in memory are red, green, blue and alpha. */
export function pack(color: string): number {
  const { r, g, b } = rgb(color);
  return new Uint32Array(Uint8ClampedArray.of(r, g, b, 255).buffer)[0];
}

export const isDark = (pixel: number): boolean =>
  0.3 * (pixel & 255) + 0.59 * ((pixel >> 8) & 255) + 0.11 * ((pixel >> 16) & 255) < 140;

export type Ramp = (fraction: number) => string;

export function fading(color: string): Ramp {
  return (fraction) => tint(color, 0.84 * (1 - fraction));
}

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
