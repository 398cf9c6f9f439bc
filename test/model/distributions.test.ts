import { expect, test } from 'vitest';
import { basins, bifurcate, lyapunov, run, sensitivity, simulate } from '../../src/index.ts';
import { rangesOf } from '../../src/run/problem.ts';
import { expectClose } from '../support/close.ts';
import { columnOf, metadataOf } from '../support/table.ts';
import { load } from './support.ts';

const withBeta = (entry, more = '') => load(`model: sir\nsweep:\n  beta: {${entry}}\n${more}`);
const SUM = {
  parameters: { a: 1, b: 1 },
  sweep: { a: { distribution: 'gamma', mean: 4, sd: 1 }, b: { distribution: 'normal', mean: 20, sd: 2 } },
  measures: { total: 'a + b' },
} as const;

test.for([
  ['distribution: weibull', /normal.*triangular/],
  ['distribution: normal, mean: 1', /needs "sd"/],
  ['distribution: normal, mean: 1, sd: 0', /above zero/],
  ['distribution: normal, mean: 1, sd: 1, count: 5', /takes no "count"/],
  ['distribution: normal, mean: 1, sd: 1, mode: 5', /but not "mode"/],
  ['distribution: normal, mean: 1, sd: 1, from: 2, to: 1', /"from" below "to"/],
  ['distribution: normal, mean: 1, sd: 1, from: 100', /almost no probability/],
  ['distribution: gamma, mean: 1, sd: 1, to: -1', /almost no probability/],
  ['distribution: beta, mean: 0.5, sd: 0.1, from: 2', /almost no probability/],
  ['distribution: gamma, mean: 1, sd: 1e-9', /too narrow/],
  ['distribution: lognormal, mean: -1.2, sd: 0.1', /mean above zero/],
  ['distribution: beta, mean: 2, sd: 0.1', /between 0 and 1/],
  ['distribution: beta, mean: 0.1, sd: 0.4', /sd below.*0\.3000/],
  ['distribution: triangular, from: 0, mode: 2, to: 1', /mode between 0 and 1/],
  ['mean: 1, sd: 1', /needs a "distribution"/],
])('%s is refused with its line', async ([entry, reason]) => {
  await expect(withBeta(entry)).rejects.toMatchObject({ line: 3, reason: expect.stringMatching(reason) });
});

test('an axis has finite ends to show, but its bounds are those of the distribution', async () => {
  const study = await withBeta('distribution: normal, mean: 10, sd: 1');
  expectClose(study.axes[0].to, 13.090232306, 1e-9);
  expect([rangesOf(study).get('beta'), study.warnings]).toEqual([[-Infinity, Infinity], []]);
  const cut = await withBeta('distribution: lognormal, mean: 1, sd: 1, to: 3');
  expect([rangesOf(cut).get('beta'), cut.axes[0].to]).toEqual([[0, 3], 3]);
});

test('a normal that goes negative brings a warning, unless it is truncated', async () => {
  const entry = 'distribution: normal, mean: 0.2, sd: 0.1';
  expect((await withBeta(entry)).warnings.join()).toMatch(/beta is negative in 2.3% of draws/);
  expect((await withBeta(`${entry}, from: 0`)).warnings).toEqual([]);
});

test.for(['sobol', 'lhs', 'random'] as const)('%s draws have the mean and sd that were asked for', async (method) => {
  const { table } = await run(SUM, { sample: { method, count: 20_000 }, backend: 'wasm' });
  const values = columnOf(table, 'a');
  const mean = values.reduce((sum, value) => sum + value) / values.length;
  expectClose(mean, 4, 0, method === 'random' ? 0.03 : 0.001);
  expectClose(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length, 1, 0.05);
  expect(metadataOf(table).sweep[0].distribution).toEqual({ name: 'gamma', mean: 4, sd: 1 });
});

test('the Sobol indices of a sum are its shares of the variance', async () => {
  const { measures } = await sensitivity(SUM, { backend: 'wasm' });
  expectClose(measures.total.a.first, 0.2, 0, 0.005);
  expectClose(measures.total.b.total, 0.8, 0, 0.005);
});

test('a command that needs a sample or a plain range says so', async () => {
  const sweep = { I: { distribution: 'beta', mean: 0.1, sd: 0.05 } } as const;
  for (const command of [run, simulate]) await expect(command('sir', { sweep })).rejects.toThrow(/how many draws/);
  for (const command of [bifurcate, basins]) await expect(command('sir', { sweep })).rejects.toThrow(/plain range/);
  await expect(lyapunov('seitr', { sweep, candidate: 'I^2' })).rejects.toThrow(/plain range/);
});
