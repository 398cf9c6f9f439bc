import type { Drawable } from '../../src/api/result-to-draw.ts';
import { fit, type PlotOptions } from '../../src/index.ts';

export const range = (from: number, to: number, count?: number) => ({ from, to, count });
const R0 = { R0: 'reproduction_number()' };
const starts = { S: range(0, 110, 24), I: range(0, 40, 24) };

export const PICTURES: Record<string, [string, PlotOptions]> = {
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

export const OF_A_FIT = ['fit', 'profiles', 'pairs'] as const;

export async function smallFit() {
  const sweep = { beta: range(0.5, 5), gamma: range(0.1, 2) };
  return (await fit('boarding-school', { sweep, posterior: 60, backend: 'wasm' })).table;
}

/** One small picture of each kind. */
export async function everyChart(): Promise<[string, Drawable, PlotOptions][]> {
  const table = await smallFit();
  const ofModels = Object.entries(PICTURES).filter(
    ([name, [, { chart }]]) => name === chart || /bands|events/.test(name),
  );
  return [
    ...ofModels.map(([name, [file, options]]): [string, Drawable, PlotOptions] => [
      name,
      file,
      { ...options, backend: 'wasm' },
    ]),
    ...OF_A_FIT.map((chart): [string, Drawable, PlotOptions] => [chart, table, { chart }]),
  ];
}
