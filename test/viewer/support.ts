import { inflateSync } from 'node:zlib';
import { type PlotOptions, plot } from '../../src/api/plot.ts';
import type { Drawable } from '../../src/api/result-to-draw.ts';

export const svgOf = async (source: Drawable, options: PlotOptions = {}) =>
  Buffer.from((await plot(source, options)).content as Uint8Array).toString();

/** A sweep with no integration, whose measures are formulas in a and b. */
export const formulas = (measures: Record<string, string>, count = 21) => ({
  name: 'Formulas',
  parameters: { a: 0, b: 0, c: 0 },
  sweep: { a: { from: 0, to: 1, count }, b: { from: 0, to: 2, count } },
  measures,
});

/** x = 1/(1/x(0) - a t) blows up before t = 1 where a x(0) > 1. */
export const BLOW_UP = {
  name: 'Blow-up',
  parameters: { a: 1 },
  states: { x: 1 },
  equations: { x: 'a*x^2' },
  time: { end: 1, step: 0.002 },
  sweep: { a: [0.1, 0.2, 3], x: [0.5, 1, 2] },
};

/** The points of the last path in the first group of a class, as fractions of the first panel, from its bottom left. */
export function pointsOf(svg: string, name: string) {
  const [width, height] = (/class="frame" width="([\d.]+)" height="([\d.]+)"/.exec(svg) ?? []).slice(1).map(Number);
  const group = new RegExp(`<g class="${name}".*?</g>`).exec(svg)?.[0] ?? '';
  const path = [...group.matchAll(/ d="([^"]*)"/g)].at(-1)?.[1] ?? '';
  return [...path.matchAll(/[ML](\S+) ([^ML]+)/g)].map(([, x, y]) => [Number(x) / width, 1 - Number(y) / height]);
}

/** The first raster of an SVG, as a function from fractions of the panel to red, green and blue. */
export function rasterOf(svg: string) {
  const png = Buffer.from(/data:image\/png;base64,([^"]+)/.exec(svg)?.[1] as string, 'base64');
  const [width, height, channels] = [png.readUInt32BE(16), png.readUInt32BE(20), png[25] === 6 ? 4 : 3];
  const bytes = inflateSync(png.subarray(png.indexOf('IDAT') + 4));
  return (x: number, y: number) => {
    const at = Math.min(height - 1, Math.floor((1 - y) * height)) * (1 + width * channels) + 1;
    const start = at + Math.min(width - 1, Math.floor(x * width)) * channels;
    return [...bytes.subarray(start, start + 3)];
  };
}

export const textOf = (svg: string) =>
  svg
    .replace(/<style>.*<\/style>/s, '')
    .replace(/<\/text>/g, '\n')
    .replace(/<[^>]*>/g, '');
