import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inflateSync } from 'node:zlib';
import { beforeEach, expect, test } from 'vitest';
import type { Drawable } from '../../src/api/result-to-draw.ts';
import { type PlotOptions, plot } from '../../src/index.ts';
import { findProgram, needs } from '../support/needs.ts';
import { scratchFolder } from '../support/scratch.ts';
import { everyChart } from './pictures.ts';
import { formulas } from './support.ts';

beforeEach((context) => needs(context, 'poppler-utils', findProgram('pdftoppm') !== undefined));

const poppler = (program: string, ...args: string[]) => execFileSync(program, args, { maxBuffer: 1 << 26 });

async function pdfOf(source: Drawable, options: PlotOptions) {
  const out = join(scratchFolder(), 'figure.pdf');
  await plot(source, { ...options, out });
  return out;
}

/** The greatest difference between the mean colours of a block, as resvg draws the SVG and poppler the PDF. */
async function differenceFromPng(pdf: string, source: Drawable, options: PlotOptions) {
  const png = Buffer.from((await plot(source, { ...options, format: 'png', scale: 2 })).content);
  const [width, height] = [png.readUInt32BE(16), png.readUInt32BE(20)];
  const rows = inflateSync(png.subarray(png.indexOf('IDAT') + 4));
  const ppm = poppler('pdftoppm', '-r', '192', '-thinlinemode', 'shape', pdf);
  const header = `P6\n${width} ${height}\n255\n`;
  expect(ppm.subarray(0, header.length).toString()).toBe(header);
  const side = 32;
  const sums = new Float64Array(3 * Math.ceil(width / side) * Math.ceil(height / side));
  for (let y = 0; y < height; y++)
    for (let k = 0; k < 3 * width; k++)
      sums[3 * (Math.floor(y / side) * Math.ceil(width / side) + Math.floor(k / 3 / side)) + (k % 3)] +=
        rows[y * (1 + 3 * width) + 1 + k] - ppm[header.length + 3 * y * width + k];
  return Math.max(...sums.map(Math.abs)) / side ** 2;
}

test('every chart is one page with embedded fonts, and looks as its PNG does', { timeout: 300_000 }, async () => {
  for (const [name, source, options] of await everyChart()) {
    const pdf = await pdfOf(source, { ...options, scale: 2 });
    expect(`${poppler('pdfinfo', pdf)}`, name).toMatch(/Pages: +1\n/);
    const fonts = `${poppler('pdffonts', pdf)}`.trim().split('\n').slice(2);
    expect(fonts.length, name).toBeGreaterThan(1);
    for (const font of fonts) expect(font, name).toMatch(/(Arimo|Tinos).* yes +yes +yes /);
    // Of 255. A curve 2 pixels wide that was lost would make about 25.
    expect(await differenceFromPng(pdf, source, options), name).toBeLessThan(12);
  }
});

test('text can be searched, and only a map is an image', async () => {
  const flow = await pdfOf('sir', { chart: 'flow', title: 'Δοκιμή (тест) \\ <b>' });
  const text = `${poppler('pdftotext', flow, '-')}`;
  expect(text).toContain('Δοκιμή (тест) \\ <b>');
  expect(text.replace(/\s/g, '')).toContain('βSI');
  expect(`${poppler('pdfimages', '-list', flow)}`).not.toContain('image ');
  const map = await pdfOf(formulas({ sum: 'a + b' }), { width: 480, height: 384 });
  expect(`${poppler('pdfinfo', map)}`).toContain('360 x 288 pts');
  expect(`${poppler('pdfimages', '-list', map)}`).toMatch(/ image .* 300 +300 /);
});

test('signs that the bundled fonts lack are drawn from those of the machine', async (context) => {
  needs(context, 'DejaVu', `${poppler('sh', '-c', 'ls /usr/share/fonts/*/dejavu || true')}`.includes('Sans'));
  const options = { chart: 'flow', title: 'Հայերեն ∈ ქართული' } as const;
  expect(await differenceFromPng(await pdfOf('sir', options), 'sir', options)).toBeLessThan(12);
});

test('the command and the library write the same bytes', async () => {
  const out = join(scratchFolder(), 'command.pdf');
  execFileSync(process.execPath, ['dist/cli/episweep.cjs', 'plot', 'sir', '--backend', 'wasm', '-o', out]);
  const { content } = await plot('sir', { backend: 'wasm', format: 'pdf' });
  expect(readFileSync(out).equals(content)).toBe(true);
});
