import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withDefaults } from '../../../src/analyses/sensitivity/defaults.ts';
import { InputError, sensitivity } from '../../../src/index.ts';
import { loadStudy } from '../../../src/node/files/load-study.ts';
import { needsBackend, SETUPS } from '../../support/backends.ts';
import { casePath } from '../../support/cases.ts';
import { expectClose } from '../../support/close.ts';
import { episweep } from '../../support/command.ts';
import { columnOf, metadataOf, readTable } from '../../support/table.ts';
import { ISHIGAMI, ISHIGAMI_INDICES } from './ishigami.ts';

const quick = { backend: 'wasm', threads: 1, sample: { count: 1024 } } as const;
const SIR = {
  parameters: { beta: 0.5, gamma: 0.2, omega: 0, T: 40, horizon: '2*T', spare: 3 },
  states: { S: 0.99, I: 0.01, R: 0 },
  equations: { S: 'omega*R - beta*S*I', I: 'beta*S*I - gamma*I', R: 'gamma*I - omega*R' },
  infected: ['I'],
  time: { end: 'horizon', step: 0.25 },
};

test.for(SETUPS)("Ishigami's indices on $backend in $precision", async (setup, context) => {
  await needsBackend(context, setup.backend);
  const { measures, warnings } = await sensitivity(ISHIGAMI, { ...setup, threads: 1 });
  for (const [i, { first, total }] of ISHIGAMI_INDICES.entries()) {
    expectClose(measures.y[`x${i + 1}`].first, first, 0, 0.005);
    expectClose(measures.y[`x${i + 1}`].total, total, 0, 0.005);
  }
  expect(warnings.join()).toContain('PRCC understates the effect of x2, x3 on "y"');
});

test('R0 = beta/gamma has the indices of a product of independent factors', async () => {
  const sweep = { beta: { from: 0.2, to: 1 }, gamma: { from: 0.1, to: 0.5 }, omega: { from: 0.01, to: 0.1 } };
  const { measures } = await sensitivity({ ...SIR, sweep, measures: { R0: 'reproduction_number()' } }, quick);
  // Each factor's variance over its squared mean.
  const [ofBeta, ofGamma] = [0.8 ** 2 / 12 / 0.6 ** 2, 20 / (Math.log(5) / 0.4) ** 2 - 1];
  const variance = ofBeta + ofGamma + ofBeta * ofGamma;
  expectClose(measures.R0.beta.first, ofBeta / variance, 0, 0.01);
  expectClose(measures.R0.gamma.total, (ofGamma + ofBeta * ofGamma) / variance, 0, 0.01);
  expectClose(measures.R0.omega.total, 0, 0, 1e-12);
  expect(measures.R0.beta.prcc).toBeGreaterThan(0.9);
  expect(measures.R0.gamma.prcc).toBeLessThan(-0.9);
});

test('failed rows are counted and set aside, and the rest give the indices of their own region', async () => {
  // x blows up at once where a > 0.75, and otherwise y ends at a + b.
  const result = await sensitivity(
    {
      parameters: { a: 0, b: 0 },
      states: { x: 1, y: 0 },
      equations: { x: 'if(a > 0.75, 1e9*x^2, 0)', y: 'a + b' },
      time: { end: 1, step: 0.05 },
      sweep: { a: { from: 0, to: 1 }, b: { from: 0, to: 1 } },
      measures: { end: 'final(y)' },
    },
    { ...quick, sample: { count: 4096 } },
  );
  expect([result.failed, result.values.end.set_aside]).toEqual([result.rows / 4, result.rows / 4]);
  expectClose(result.measures.end.a.first, 0.36, 0, 0.01);
  expectClose(result.measures.end.b.total, 0.64, 0, 0.01);
  expect(result.warnings.join()).toMatch(
    /5,120 of 20,480 rows \(25%\).*may be biased.*Do not trust the indices of "end"/,
  );
});

test('constant, text and undefined measures are null with a reason, and spoil no other', async () => {
  const { measures, table } = await sensitivity(
    {
      ...SIR,
      sweep: { beta: { from: 0.3, to: 1 }, gamma: [0.2], I: { from: 0.01, to: 0.01 } },
      measures: { N: 'final(S + I + R)', kind: 'regime()', never: 'time_when(I > 2)', peak: 'max(I)' },
    },
    quick,
  );
  const nulls = { prcc: null, first: null, total: null, total_high: null };
  expect(measures.N.beta).toMatchObject({ ...nulls, reason: expect.stringContaining('constant') });
  expect(measures.kind.beta).toMatchObject({ ...nulls, reason: expect.stringContaining('a label') });
  expect(measures.never.beta).toMatchObject({ ...nulls, reason: expect.stringContaining('no value') });
  expect(measures.peak.initial_I).toMatchObject({ ...nulls, reason: expect.stringContaining('single value') });
  expectClose(measures.peak.beta.total, 1, 0.01);
  expect(columnOf(table, 'total').filter((value) => value !== null)).toEqual([measures.peak.beta.total]);
});

test('with no ranges and no measures it says what it assumed', async () => {
  const { assumed, ranges, measures } = await sensitivity(SIR, quick);
  expect(ranges).toMatchObject([
    { name: 'beta', from: 0.4, to: 0.6 },
    { name: 'gamma', from: 0.16, to: 0.24 },
  ]);
  expect(Object.keys(measures)).toEqual(['R0', 'peak_infected', 'final_infected']);
  expect(assumed.join(' ')).toMatch(/peak_infected = max\(I\).*20% either way.*not varied: omega/);
  const pinned = await sensitivity(SIR, { ...quick, set: { gamma: 0.1 } });
  expect(pinned.ranges.map(({ name }) => name)).toEqual(['beta']);
});

test('--set pins the elements of an array too', async () => {
  const study = {
    dimensions: { k: ['a', 'b'] },
    parameters: { 'p[k]': [1, 2], q: 1 },
    measures: { y: 'q*sum(k, p[k])' },
  };
  const namesWith = async (set) => (await sensitivity(study, { ...quick, set })).ranges.map(({ name }) => name).sort();
  expect([await namesWith({ 'p[a]': 3 }), await namesWith({ p: 3 })]).toEqual([['p_b', 'q'], ['q']]);
});

test('a step that is too long fails the accuracy check', async () => {
  const { accuracy, warnings } = await sensitivity(SIR, { ...quick, step: 8 });
  expect(accuracy?.ok).toBe(false);
  expect(warnings.join()).toContain('Do not trust');
});

test('any name works, and threads change nothing', async () => {
  const study = JSON.parse(`{
    "parameters": {"__proto__": 1, "β": 2},
    "measures": {"constructor": "__proto__ + β"}
  }`);
  const [one, two] = await Promise.all([1, 2].map((threads) => sensitivity(study, { ...quick, threads })));
  const [[name, { total }]] = Object.entries(Object.values(one.measures)[0]);
  expect(name).toBe('__proto__');
  expectClose(total, 0.2, 0, 0.005);
  expect(JSON.stringify(two.measures)).toBe(JSON.stringify(one.measures));
});

test('bad input is refused, and a signal stops it', async () => {
  await expect(sensitivity(ISHIGAMI, { sample: { count: 4 } })).rejects.toThrow('at least 6 points');
  await expect(sensitivity(ISHIGAMI, { sample: { count: 1e9 } })).rejects.toThrow(InputError);
  await expect(sensitivity({ measures: { y: 1 } })).rejects.toThrow('nothing to vary');
  await expect(sensitivity({ states: { x: 1 }, equations: { x: '-x' } })).rejects.toThrow('nothing to measure');
  const controller = new AbortController();
  const onProgress = () => controller.abort(new Error('enough'));
  await expect(sensitivity(ISHIGAMI, { ...quick, signal: controller.signal, onProgress })).rejects.toThrow('enough');
});

test('the command writes a table with the numbers that it prints', () => {
  const args = ['sensitivity', 'dengue-sensitivity', '--sample', '128', '--backend', 'wasm'];
  const { status, stdout, cwd } = episweep([...args, '--json', '-o', 'x.arrow']);
  expect(status).toBe(0);
  const { measures } = JSON.parse(stdout);
  const table = readTable(join(cwd, 'x.arrow'));
  expect(metadataOf(table)).toMatchObject({ kind: 'sensitivity', accuracy: { ok: true } });
  expect(table.numRows).toBe(15);
  for (const row of table) {
    const { measure, parameter, ...indices } = row.toJSON();
    expect(indices).toEqual(measures[measure][parameter]);
  }
  expect(episweep(args).stdout).toMatch(/R0, from .*\n.*PRCC.*\n {2}mu_v +0.025 to 0.15 +-0\.\d{3} \(/);
});

test('a measure that holds only rounding error has no indices, but a tiny one has', async () => {
  const { measures } = await sensitivity(
    {
      ...SIR,
      sweep: { beta: { from: 0.4, to: 0.6 }, gamma: { from: 0.1, to: 0.3 } },
      measures: { drift: 'final(S + I + R) - 1', wobble: 'max(abs(S + I + R - 1))', tiny: '1e-20*max(I)' },
    },
    quick,
  );
  for (const name of ['drift', 'wobble']) {
    expect(measures[name].beta).toMatchObject({ prcc: null, total: null, reason: expect.stringMatching(/constant/) });
  }
  expect(measures.tiny.beta.prcc).toBeGreaterThan(0.9);
});

test('the default measures add up only what is of one kind', async () => {
  const taken = async (source) => withDefaults(await loadStudy(source), []).assumed[0];
  expect(await taken(casePath('cholera'))).toMatch(/peak_infected = max\(I\),.*peak_B = max\(B\)/);
  const malaria = {
    parameters: { a: 1, sigma: 0.1, r: 0.1, g: 0.1 },
    states: { S: 1, E: 0, I: 0, U: 5, W: 0.1 },
    equations: { S: 'r*I - a*S*W', E: 'a*S*W - sigma*E', I: 'sigma*E - r*I', U: 'g*W - a*U*I', W: 'a*U*I - g*W' },
    infected: ['E', 'I', 'W'],
    time: { end: 10 },
  };
  expect(await taken(malaria)).toMatch(/peak_infected = max\(E \+ I\),.*peak_W = max\(W\)/);
  const regions = {
    dimensions: { region: ['a', 'b'] },
    parameters: { beta: 1 },
    states: { 'S[region]': 1, 'I[region]': 0.1 },
    equations: { 'S[i]': '-beta*S[i]*I[i]', 'I[i]': 'beta*S[i]*I[i] - I[i]' },
    infected: ['I'],
    time: { end: 10 },
  };
  expect(await taken(regions)).toMatch(/peak_infected = max\(I\S+ \+ I\S+\)/);
});

test('with interventions it takes R0 from before them, and varies their parameters too', async () => {
  const { values, ranges } = await sensitivity(
    {
      ...SIR,
      parameters: { ...SIR.parameters, cover: 0.5 },
      inputs: { contact: { times: [0, 10], values: [1, 0.5] } },
      equations: { ...SIR.equations, I: 'if(t < 20, 1, 0.5)*contact*beta*S*I - gamma*I' },
      events: { campaign: { at: 5, set: { S: 'S*(1 - cover)' } } },
      disease_free: { S: 1, R: 0 },
    },
    quick,
  );
  expectClose(values.R0.max, 0.6 / 0.16, 0.03);
  expect(ranges.map(({ name }) => name)).toContain('cover');
});
