import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { certify, fit as estimate, type PlotOptions, plot } from '../../src/index.ts';
import { writeChart } from '../../src/node/pictures/write-chart.ts';
import { speedChart } from '../../src/viewer/charts/speed.ts';
import { CHARTS } from '../../src/viewer/view.ts';
import { scratchFolder } from '../support/scratch.ts';

// Each picture is computed from its model, so these show a change in the numbers as well as in the drawing. They say
// nothing of what is right. After a change that is meant, run `npx vitest run snapshots -u` and look at the new files.

const range = (from: number, to: number, count?: number) => ({ from, to, count });
const R0 = { R0: 'reproduction_number()' };
const starts = { S: range(0, 110, 24), I: range(0, 40, 24) };

const PICTURES: Record<string, [string, PlotOptions]> = {
  map: ['two-city-map', { chart: 'map', sweep: { beta: range(0.05, 0.6, 24), gamma: range(0, 1, 24) } }],
  'map-of-regimes': [
    'saturated-treatment-threshold',
    { chart: 'map', column: 'regime', sweep: { beta: range(0.002, 0.03, 24), k: range(0, 1, 24) } },
  ],
  curves: ['sir', { chart: 'curves', sweep: { S: range(0.5, 0.99, 20) }, measures: { peak: 'max(I)' } }],
  scatter: [
    'saturated-treatment',
    { chart: 'scatter', sweep: { beta: range(0.005, 0.03), r: range(1, 4) }, sample: { count: 64 }, measures: R0 },
  ],
  bars: ['saturated-treatment', { chart: 'bars', measures: R0 }],
  series: ['sir', { chart: 'series' }],
  'series-adaptive': ['sir', { chart: 'series', method: 'dopri5' }],
  'series-of-scenarios': ['lockdown-scenarios', { chart: 'series', y: 'weekly_cases,Rt' }],
  'series-with-events': ['vaccination-campaign', { chart: 'series', y: 'I' }],
  'series-with-bands': ['lockdown-band', { chart: 'series', y: 'weekly_cases', sample: { count: 32 } }],
  'series-with-data': ['boarding-school', { chart: 'series', set: { beta: 1.7, gamma: 0.45, k: 10 } }],
  'map-of-likelihood': [
    'boarding-school',
    { chart: 'map', sweep: { beta: range(1, 3, 24), gamma: range(0.2, 1, 24) }, measures: { fit: 'log_likelihood()' } },
  ],
  phase: ['sir-starts', { chart: 'phase' }],
  bifurcation: ['saturated-treatment-branches', { chart: 'bifurcation' }],
  orbit: ['lorenz', { chart: 'orbit', end: 200, sweep: { rho: range(2, 12, 21) } }],
  basins: ['saturated-treatment-basins', { chart: 'basins', sweep: starts }],
  'basins-of-angles': ['pendulum-basins', { chart: 'basins', sweep: { x: range(-3, 3, 24), v: range(-10, 10, 24) } }],
  fractions: ['saturated-treatment', { chart: 'fractions', sweep: { ...starts, beta: range(0.005, 0.02, 6) } }],
  flow: ['seitr-two-regions', { chart: 'flow' }],
  tornado: ['dengue-sensitivity', { chart: 'tornado', sample: { count: 256 } }],
};

const OF_A_FIT = ['fit', 'profiles', 'pairs'] as const;

/** Without its fonts, and with a line for each element, so that a difference can be read. */
async function expectSnapshot(name: string, svg: Uint8Array) {
  const text = Buffer.from(svg)
    .toString()
    .replace(/<style>.*?<\/style>/s, '')
    .replace(/></g, '>\n<');
  await expect(text).toMatchFileSnapshot(`../data/snapshots/${name}.svg`);
}

test('every chart has a snapshot', () => {
  expect(new Set([...Object.values(PICTURES).map(([, { chart }]) => chart), ...OF_A_FIT])).toEqual(new Set(CHARTS));
});

test.for(Object.keys(PICTURES))('%s', async (name) => {
  const [source, options] = PICTURES[name];
  await expectSnapshot(name, (await plot(source, { ...options, backend: 'wasm', scale: 0.5 })).content);
});

test('the charts of a fit', async () => {
  const sweep = { beta: range(0.5, 5), gamma: range(0.1, 2) };
  const { table } = await estimate('boarding-school', { sweep, posterior: 60, backend: 'wasm' });
  for (const chart of OF_A_FIT) await expectSnapshot(chart, (await plot(table, { chart, scale: 0.5 })).content);
});

test('a proven region', async () => {
  const sweep = { x: range(-3, 3, 24), y: range(-3, 3, 24) };
  const { table } = await certify('reversed-van-der-pol-basins', { sweep, backend: 'wasm' });
  await expectSnapshot('proven-region', (await plot(table, { scale: 0.5 })).content);
});

test('speed', async () => {
  const path = join(scratchFolder(), 'speed.svg');
  const curves = [{ label: 'wasm f64', rows: [16, 256, 4096], rowsPerSecond: [1e4, 8e4, 1e5] }];
  await writeChart(path, speedChart(curves, 'Speed'), 'A model', []);
  await expectSnapshot('speed', readFileSync(path));
});
