import { expect, test } from 'vitest';
import { plot } from '../../src/index.ts';
import { labelText } from '../../src/viewer/draw/label-text.ts';
import { spansOf } from '../../src/viewer/draw/text.ts';
import { formulas, rasterOf, svgOf, textOf } from './support.ts';

const CURVES = {
  parameters: { nu: 0 },
  sweep: { nu: { from: 0, to: 1, count: 30 } },
  measures: { peak: '1 + nu', cost: '90*nu' },
  about: { nu: { label: 'Vaccination rate', unit: 'day^-1' }, cost: { symbol: 'C_{\\max}', unit: 'EUR' } },
};
const inClass = (svg: string, name: string) =>
  [...svg.matchAll(new RegExp(`class="${name}"[^>]*>(.*?)</text>`, 'g'))].map(([, inside]) => textOf(inside));
const curveColors = (svg: string) => [...svg.matchAll(/class="curve".*?stroke="([^"]*)"/g)].map(([, color]) => color);

// Italics are in <>, and each character of a script has its sign.
test.each([
  ['$\\beta_h^2$', '<β>_h^2'],
  ['Rate (day^-1)', 'Rate (day^−^1)'],
  ['R_0 and \\mu per m^{2}', '<R>_0 and <μ> per m^2'],
  ['$\\frac{a}{b c} \\le e^{-kt}$', '<a>/(<b> <c>) ≤ <e>^−^<k>^<t>'],
  ['$\\frac{a + b}{c}$', '(<a> + <b>)/<c>'],
  ['$\\bar{x}_{\\text{min}}$', '<x><\u0304>_m_i_n'],
  ['$5 to $10, attack_rate, 50%', '$5 to $10, attack_rate, 50%'],
  ['$\\unknown{x}$ $x^{2$ C:\\data', '$\\unknown{x}$ $x^{2$ C:\\data'],
])('%s is set as %s', (typed, expected) => {
  const marked = spansOf(labelText(typed)).flatMap(({ text, isSymbol, shift }) =>
    [...text].map((one) => `${shift ? { up: '^', down: '_' }[shift] : ''}${isSymbol ? `<${one}>` : one}`),
  );
  expect(marked.join('')).toBe(expected);
});

test('axes take their label, symbol and unit from about', async () => {
  const lines = textOf(await svgOf(CURVES)).split('\n');
  expect(lines).toEqual(expect.arrayContaining(['Vaccination rate ν (day−1)', 'Cmax (EUR)', 'peak']));
});

test('panels are lettered, and keep their names under one y label', async () => {
  const svg = await svgOf(CURVES, { yLabel: 'Outcome', letters: 'c' });
  expect(inClass(svg, 'panel-letter')).toEqual(['(c)', '(d)']);
  expect(inClass(svg, 'panel-title')).toEqual(['peak', 'Cmax (EUR)']);
  expect(textOf(svg).match(/Outcome\n/g)).toHaveLength(1);
  expect(inClass(await svgOf(CURVES, { letters: 'A' }), 'panel-letter')).toEqual(['A', 'B']);
  await expect(plot(CURVES, { letters: '1' })).rejects.toThrow('such as a or A');
});

test('colours are chosen in order or by name, and a wrong one is reported', async () => {
  const options = { backend: 'wasm', column: 'S,I' } as const;
  expect(curveColors(await svgOf('sir', { ...options, colors: 'navy, rgb(1, 2, 3)' }))).toEqual(['#000080', '#010203']);
  expect(curveColors(await svgOf('sir', { ...options, colors: 'I=ff0000' }))).toEqual(['#0072b2', '#ff0000']);
  expect((await plot(CURVES, { colors: 'peek=red' })).warnings.join()).toContain('Did you mean "peak"');
  await expect(plot(CURVES, { colors: 'red"/><script>' })).rejects.toThrow('is not a colour');
});

test('a map runs through the chosen colours', async () => {
  const at = rasterOf(await svgOf(formulas({ f: 'a' }, 3), { colors: 'black,white' }));
  expect([at(0.1, 0.5)[0] < 3, at(0.9, 0.5)[2] > 252]).toEqual([true, true]);
});

test('a figure writes all its small and large numbers one way', async () => {
  const sweep = { a: { from: 0, to: 1, count: 30 }, b: [0.0002, 30_000] };
  const numbersIn = async (top: string) =>
    textOf(await svgOf({ ...formulas({ u: `${top}*a`, v: '4000*a' }), sweep })).split('\n');
  expect(await numbersIn('2e5')).toEqual(expect.arrayContaining(['200,000', '4,000', 'b = 0.0002', 'b = 30,000']));
  expect(await numbersIn('2e7')).toEqual(expect.arrayContaining(['2.0×107', '0.5×107', 'b = 2×10−4', 'b = 3×104']));
});

test.for([360, 640, 900, 1280])('at %i pixels, the panels of scenarios use the width', async (width) => {
  const scenarios = { ...formulas(Object.fromEntries([1, 2, 3, 4, 5, 6].map((k) => [`m${k}`, `1e5*${k}*a*b`]))) };
  const svg = await svgOf({ ...scenarios, sweep: { ...scenarios.sweep, b: [1, 2] } }, { width });
  const widths = [...svg.matchAll(/class="frame" width="([\d.]+)"/g)].map(([, one]) => Number(one));
  expect(widths).toHaveLength(6);
  expect(Math.min(...widths)).toBeGreaterThan(210);
});

test('the chart of a fit marks the interventions of its best run', async () => {
  const times = [2, 4, 6, 8, 10];
  // x falls at the rate 0.5 from day 5 on.
  const svg = await svgOf(
    {
      parameters: { first: 4 },
      states: { x: 100 },
      equations: { x: 'if(t >= first, -0.5*x, 0)' },
      time: { start: '2020-03-01', end: '2020-03-11' },
      data: {
        seen: {
          times,
          values: times.map((t) => 100 * Math.exp(-0.5 * Math.max(0, t - 5))),
          model: 'x',
          noise: 'normal',
          sd: 1,
        },
      },
      sweep: { first: { from: 1, to: 9 } },
    },
    { chart: 'fit', backend: 'wasm' },
  );
  const [left, whole] = [/class="shade" x="([\d.]+)"/, /class="frame" width="([\d.]+)"/].map((one) =>
    Number(one.exec(svg)?.[1]),
  );
  expect(left / whole).toBeCloseTo(0.5, 2);
});
