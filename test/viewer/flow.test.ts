import { expect, test } from 'vitest';
import { plot, simulate } from '../../src/index.ts';
import { svgOf, textOf } from './support.ts';

const linesOf = (svg: string) => new Set(textOf(svg).replaceAll('\u2009', '').split('\n'));
const labelsOf = (svg: string, name: string) =>
  [...svg.matchAll(new RegExp(`class="${name}" aria-label="([^"]*)"`, 'g'))].map(([, label]) => label).sort();

const SIRS = {
  parameters: { beta: 2, gamma: 1, mu: 0.1, omega: 0.2 },
  states: { S: 1, I: 0.1, R: 0 },
  equations: { S: 'mu - beta*S*I - mu*S + omega*R', I: 'beta*S*I - (gamma + mu)*I', R: 'gamma*I - (omega + mu)*R' },
};

const patches = (count: number) => ({
  dimensions: { patch: count },
  parameters: { beta: 1, gamma: 1, 'm[i, j]': 0.1 },
  states: { 'S[i]': 1, 'I[i]': 1, 'R[i]': 0 },
  equations: {
    'S[i]': '-beta*S[i]*I[i] + sum(j, m[j, i]*S[j] - m[i, j]*S[i])',
    'I[i]': 'beta*S[i]*I[i] - gamma*I[i]',
    'R[i]': 'gamma*I[i]',
  },
});

test('a model with no time span is drawn, with a rate on each arrow and its chain in a line', async () => {
  const svg = await svgOf(SIRS, { chart: 'flow' });
  expect(labelsOf(svg, 'flow')).toEqual(['I to R', 'R to S', 'S to I']);
  expect([...linesOf(svg)]).toEqual(expect.arrayContaining(['βSI', 'γI', 'ωR', 'μ', 'μS', 'μI', 'μR']));
  expect([svg.match(/"inflow"/g)?.length, svg.match(/"outflow"/g)?.length]).toEqual([1, 3]);
  expect(new Set([...svg.matchAll(/class="compartment".*? y="([^"]*)"/g)].map(([, y]) => y)).size).toBe(1);
});

test('a result gives the diagram of its model', async () => {
  const { table } = await simulate('sir', { backend: 'wasm' });
  expect(await svgOf(table, { chart: 'flow' })).toBe(await svgOf('sir', { chart: 'flow' }));
});

test('an exchange is arrows between two groups, and words among more', async () => {
  expect(labelsOf(await svgOf(patches(2), { chart: 'flow' }), 'flow')).toContain('S_2 to S_1');
  expect(linesOf(await svgOf(patches(3), { chart: 'flow' }))).toContain('to other states: (m1,2 + m1,3)S1');
});

test('of many groups one is drawn, and the rest are counted', async () => {
  const svg = await svgOf(patches(40), { chart: 'flow', at: { patch: 7 } });
  expect(labelsOf(svg, 'compartment')).toEqual(['I_7', 'R_7', 'S_7']);
  expect(textOf(svg)).toMatch(/patch: i = 7.*to other states: .*….*117 of the 120 states are not drawn/s);
  await expect(plot(patches(3), { chart: 'flow', at: { city: 1 } })).rejects.toThrow('Choose from: patch');
  await expect(plot(patches(3), { chart: 'flow', at: { patch: 9 } })).rejects.toThrow('has no "9"');
});

test('a long chain runs down the page, and any names will do', async () => {
  const names = ['constructor', 'toString', ...Array.from({ length: 58 }, (_, i) => `x${i}`)];
  const states = Object.fromEntries(names.map((name) => [name, 1]));
  const equations = Object.fromEntries(names.map((name, i) => [name, `${names[i - 1] ?? 0} - ${name}`]));
  const svg = await svgOf({ states, equations }, { chart: 'flow' });
  expect(svg).toContain('width="640"');
  expect(svg.split('<style>')[0]).not.toContain('NaN');
  expect(labelsOf(svg, 'flow')).toHaveLength(39);
  expect(textOf(svg)).toMatch(/to x38: x37.*20 of the 60 states/s);
});

test('where every state feeds every later one, few enough are drawn to be read', async () => {
  const names = Array.from({ length: 14 }, (_, i) => `x${i}`);
  const parameters = Object.fromEntries(names.map((name) => [`to_${name}`, 1]));
  const rateOf = (own: string, i: number) =>
    names.map((other, j) => (j < i ? `+ to_${own}*${other}` : j > i ? `- to_${other}*${own}` : '')).join(' ');
  const states = Object.fromEntries(names.map((name) => [name, 1]));
  const equations = Object.fromEntries(names.map((name, i) => [name, `0 ${rateOf(name, i)}`]));
  // Ten states have 45 pairs, and eleven have 55.
  expect(labelsOf(await svgOf({ parameters, states, equations }, { chart: 'flow' }), 'flow')).toHaveLength(45);
});

test('events, which are no flow, are named', async () => {
  expect(textOf(await svgOf('vaccination-campaign', { chart: 'flow' }))).toContain('Events are not drawn: campaign.');
});
