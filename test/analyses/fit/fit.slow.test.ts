import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fit, run, simulate } from '../../../src/index.ts';
import { load } from '../../model/support.ts';
import { needsBackend, SETUPS } from '../../support/backends.ts';
import { expectClose } from '../../support/close.ts';
import { episweep } from '../../support/command.ts';
import { askSciPy } from '../../support/scipy.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { columnOf } from '../../support/table.ts';

const WASM = { backend: 'wasm' } as const;
/** A quantity that stays at its initial value. */
const level = (data, sweep, more = {}) => ({
  parameters: { a: 1, b: 1 },
  states: { x: 'a' },
  equations: { x: 0 },
  time: { end: 10, step: 1 },
  data: { seen: { times: data.values.map((_, k) => k + 1), model: 'x', ...data } },
  sweep,
  ...more,
});

let densities: Record<string, number[]>;

test.for(SETUPS)(
  'the four noise models have the likelihoods of SciPy on $backend $precision',
  async (setup, context) => {
    await needsBackend(context, setup.backend);
    const [times, counts] = [
      [0, 0.7, 2, 5.5, 9],
      [0, 3, 40, 40_000, 8_000_000],
    ];
    const given = { times, counts, spreads: [0.3, 12, 5000] };
    densities ??= askSciPy(
      context,
      `
import numpy as np
from scipy import stats
y, mu = np.array(given['counts']), np.exp(1.766*np.array(given['times']))*1.0007
answer = {
  'poisson': [stats.poisson.logpmf(y, mu).sum() for s in given['spreads']],
  'negative-binomial': [stats.nbinom.logpmf(y, s, s/(s + mu)).sum() for s in given['spreads']],
  'normal': [stats.norm.logpdf(y, mu, 1000*s).sum() for s in given['spreads']],
  'lognormal': [stats.lognorm.logpdf(y[1:], s, scale=mu[1:]).sum() for s in given['spreads']]}`,
      given,
    );
    const keys = { poisson: {}, 'negative-binomial': { size: 'b' }, normal: { sd: '1000*b' }, lognormal: { sd: 'b' } };
    for (const [noise, spread] of Object.entries(keys)) {
      const values = noise === 'lognormal' ? ['NA', ...counts.slice(1)] : counts;
      const document = level({ times, values, noise, model: '1.0007*exp(1.766*t)', ...spread }, { b: given.spreads });
      const found = columnOf((await run(document, { ...setup, measures: { fit: 'log_likelihood()' } })).table, 'fit');
      for (const [row, value] of densities[noise].entries())
        expectClose(found[row], value, setup.precision === 'f64' ? 1e-9 : 1e-3, 0, noise);
    }
  },
);

/** Python that sets `loglik(p)`, for the same fit by Nelder and Mead and by root finding. */
const PROFILE = `
from scipy.optimize import minimize, minimize_scalar, brentq
start = np.log(given['start'])
top = minimize(lambda z: -loglik(np.exp(z)), start, method='Nelder-Mead', options={'xatol': 1e-6, 'fatol': 1e-8})
def drop(i, z):
    other = top.x[1 - i]
    inner = minimize_scalar(lambda w: -loglik(np.exp([z, w] if i == 0 else [w, z])), bracket=(other - 0.01, other + 0.01), tol=1e-5)
    return inner.fun - top.fun - stats.chi2.ppf(0.95, 1)/2
answer = {'best': list(np.exp(top.x)), 'value': -top.fun,
  'intervals': [[np.exp(brentq(lambda z: drop(i, z), top.x[i], top.x[i] + side*given['reach'], xtol=1e-5)) for side in (-1, 1)] for i in (0, 1)]}`;
const FLU = [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4];
const WEEKS = [8, 25, 97, 301, 420, 305, 240, 160];

test.for([
  {
    name: 'the boarding school',
    source: { model: 'boarding-school', sweep: { beta: { from: 0.5, to: 5 }, gamma: { from: 0.1, to: 2 } } },
    start: [1.7, 0.5],
    reach: 0.3,
    python: `
def loglik(p):
    I = odeint(lambda y, t: [-p[0]*y[0]*y[1]/763, p[0]*y[0]*y[1]/763 - p[1]*y[1]], [762, 1], range(15), rtol=1e-10, atol=1e-10)[1:, 1]
    return stats.nbinom.logpmf(${JSON.stringify(FLU)}, 10, 10/(10 + I)).sum()`,
  },
  {
    name: 'a stiff model',
    source: {
      parameters: { k1: 0.04, k3: 1e4 },
      states: { a: 1, b: 0, c: 0 },
      equations: { a: '-k1*a + k3*b*c', b: 'k1*a - k3*b*c - 3e7*b^2', c: '3e7*b^2' },
      time: { end: 400 },
      data: {
        made: {
          times: [0.4, 4, 40, 400],
          values: [0.0152, 0.091, 0.29, 0.54],
          model: 'c',
          noise: 'lognormal',
          sd: 0.05,
        },
      },
      sweep: { k1: { from: 0.01, to: 0.2 }, k3: { from: 1e3, to: 1e5 } },
    },
    start: [0.04, 1e4],
    reach: 0.5,
    python: `
def loglik(p):
    f = lambda y, t: [-p[0]*y[0] + p[1]*y[1]*y[2], p[0]*y[0] - p[1]*y[1]*y[2] - 3e7*y[1]**2, 3e7*y[1]**2]
    c = odeint(f, [1, 0, 0], [0, 0.4, 4, 40, 400], rtol=1e-9, atol=1e-14, mxstep=5000)[1:, 2]
    return stats.lognorm.logpdf([0.0152, 0.091, 0.29, 0.54], 0.05, scale=c).sum()`,
  },
  {
    name: 'a dated lockdown',
    source: {
      parameters: { beta: 0.4, day: '2020-03-25' },
      states: { S: 1e5, I: 2 },
      define: { cases: 'if(t < day, beta, 0.16)*S*I/1e5' },
      equations: { S: '-cases', I: 'cases - 0.2*I' },
      time: { start: '2020-03-01', end: '2020-04-26' },
      data: {
        weekly: {
          times: WEEKS.map((_, week) => new Date(Date.UTC(2020, 2, 8 + 7 * week)).toISOString().slice(0, 10)),
          values: WEEKS,
          model: 'per(cases, 7)',
          noise: 'poisson',
        },
      },
      sweep: { beta: { from: 0.2, to: 1 }, day: { from: '2020-03-05', to: '2020-04-20' } },
    },
    start: [0.37, 30],
    reach: 0.06,
    python: `
def loglik(p):
    y, S, t = [1e5, 2], [1e5], 0
    for end in sorted([p[1], *range(7, 57, 7)]):
        b = p[0] if end <= p[1] else 0.16
        y, t = odeint(lambda y, t: [-b*y[0]*y[1]/1e5, b*y[0]*y[1]/1e5 - 0.2*y[1]], y, [t, end], rtol=1e-12, atol=1e-10)[1], end
        if end != p[1]: S.append(y[0])
    return stats.poisson.logpmf(${JSON.stringify(WEEKS)}, -np.diff(S)).sum()`,
  },
])('$name has the best fit and the intervals of SciPy', async ({ source, start, reach, python }, context) => {
  const script = `import numpy as np\nfrom scipy import stats\nfrom scipy.integrate import odeint${python}${PROFILE}`;
  const expected = askSciPy(context, script, { start: start.map((value) => 1.001 * value), reach });
  const { best, intervals, log_likelihood, aic, accuracy, warnings } = await fit(source, WASM);
  expect([accuracy.ok, warnings]).toEqual([true, []]);
  expectClose(log_likelihood, expected.value, 0, 1e-4);
  expectClose(aic, 4 - 2 * expected.value, 0, 2e-4);
  for (const [i, name] of Object.keys(best).entries()) {
    const width = expected.intervals[i][1] - expected.intervals[i][0];
    expectClose(best[name], expected.best[i], 0, width / 500, name);
    for (const side of [0, 1]) expectClose(intervals[name][side], expected.intervals[i][side], 0, width / 500, name);
  }
});

describe('what the data cannot say is said', () => {
  const normal = { values: [3.9, 4.2, 4.1, 3.8], noise: 'normal', sd: 0.2 };

  test.for([
    { from: 1, to: 4 },
    { from: 0.01, to: 100 },
  ])('only a product matters', async (range) => {
    const result = await fit(level({ ...normal, model: 'x*b' }, { a: range, b: { from: 1, to: 4 } }), WASM);
    expectClose(result.best.a * result.best.b, 4, 1e-4);
    expect([result.undetermined.toSorted(), result.intervals.b, result.other_optima]).toEqual([
      ['a', 'b'],
      [null, null],
      [],
    ]);
    expect(result.warnings.join()).toMatch(/do not determine/);
  });

  test.for([
    [{ values: [4, 6, 0, 10], noise: 'poisson' }, 2 * (4 * Math.log(0.8) + 6 * Math.log(1.2) + 10 * Math.log(2)), 0],
    [{ values: [1, 1, 19, 19], noise: 'poisson' }, 4 * (Math.log(0.1) + 19 * Math.log(1.9)), 1],
    [{ values: [4, 5, 6], noise: 'normal', sd: 1 }, 2, 0],
    [{ values: [4, 5, 6], noise: 'normal', sd: 0.1 }, 200, 1],
  ])('the data scatter more than their noise allows: %j', async ([data, expected, count]) => {
    const { deviance, warnings } = await fit(level(data, { a: { from: 1, to: 30 } }), WASM);
    expectClose(deviance, expected, 1e-6);
    expect(warnings.filter((one) => /further from the fitted curve/.test(one))).toHaveLength(count);
  });

  test('the best lies on a bound', async () => {
    const { best, intervals, on_bound, warnings } = await fit(level(normal, { a: { from: 0, to: 3.9 } }), WASM);
    expectClose(best.a, 3.9, 1e-6);
    expectClose(intervals.a[0], 4 - 0.1 * Math.sqrt(1 + 3.841459), 1e-4);
    expect([intervals.a[1], on_bound, warnings.length]).toEqual([null, ['a'], 1]);
  });

  test('there are two optima', async () => {
    const { intervals, other_optima, warnings } = await fit(
      level({ ...normal, model: 'x^2' }, { a: { from: -5, to: 6 } }),
      WASM,
    );
    expectClose(Math.abs(other_optima[0].values.a), 2, 1e-4);
    for (const side of [0, 1]) expectClose(intervals.a[side], (2 * side - 1) * Math.sqrt(4.196), 1e-4);
    expect(warnings.join()).toMatch(/several optima/);
  });

  test('no value in the ranges is possible', async () => {
    await expect(fit(level({ values: [1], noise: 'poisson' }, { a: { from: -2, to: -1 } }), WASM)).rejects.toThrow(
      /impossible/,
    );
  });
});

describe('the posterior', () => {
  // A gamma prior of shape 4 and rate 1, and Poisson counts that add up to 30 in 5 days.
  const conjugate = level(
    { values: [4, 9, 5, 7, 5], noise: 'poisson' },
    { a: { distribution: 'gamma', mean: 4, sd: 2 } },
    { measures: { twice: '2*a' } },
  );

  test('matches a closed form, whatever the threads', async () => {
    const [one, two] = [
      await fit(conjugate, { ...WASM, posterior: 8000, threads: 1 }),
      await fit(conjugate, { ...WASM, posterior: 8000, threads: 2 }),
    ];
    const draws = columnOf(one.table, 'a');
    expect(columnOf(two.table, 'a')).toEqual(draws);
    const mean = draws.reduce((a, b) => a + b) / 8000;
    expectClose(mean, 34 / 6, 0.01);
    expectClose(draws.reduce((sum, value) => sum + (value - mean) ** 2, 0) / 8000, 34 / 36, 0.06);
    expectClose(one.posterior.twice.median, (2 * (34 - 1 / 3)) / 6, 0.01);
    expect(one.warnings).toEqual([]);
  });

  test('warns when it has collapsed', async () => {
    const data = { values: [1], noise: 'normal', sd: 1e-9, model: 'x^2 + b^2' };
    const { warnings } = await fit(level(data, { a: { from: -2, to: 2 }, b: { from: -2, to: 2 } }), {
      ...WASM,
      posterior: 100,
    });
    expect(warnings.join()).toMatch(/collapsed/);
  });

  test('works as cases', async () => {
    const folder = scratchFolder();
    const [model, out] = [join(folder, 'model.json'), join(folder, 'draws.arrow')];
    writeFileSync(model, JSON.stringify(conjugate));
    const { posterior } = await fit(model, { ...WASM, posterior: 201, out });
    const { table, warnings } = await simulate({ model, cases: out }, { quantiles: [0.5], points: 2 });
    expect([columnOf(table, 'x')[0], warnings]).toEqual([posterior.a.median, []]);
  });

  test('is what a result file simulates, as are its best values', async () => {
    const out = join(scratchFolder(), 'draws.arrow');
    const { best, posterior } = await fit(conjugate, { ...WASM, posterior: 201, out });
    const [band, one] = [await simulate(out, { quantiles: [0.5], points: 2 }), await simulate(out, { points: 2 })];
    expect([columnOf(band.table, 'x')[0], band.warnings]).toEqual([posterior.a.median, []]);
    expect([columnOf(one.table, 'x')[0], one.warnings]).toEqual([best.a, []]);
    expect(columnOf((await simulate(out, { set: { a: 3 }, points: 2 })).table, 'x')[0]).toBe(3);
    await fit(conjugate, { ...WASM, out });
    await expect(simulate(out, { quantiles: [0.5] })).rejects.toThrow('no draws');
  });
});

test('an estimated day is printed as a date', () => {
  // x counts the days since `day`, and is 5.5 on the tenth day.
  const model = {
    parameters: { day: '2021-03-02' },
    states: { x: 0 },
    equations: { x: 'if(t >= day, 1, 0)' },
    time: { start: '2021-03-01', end: 10 },
    data: { seen: { times: [10], values: [5.5], model: 'x', noise: 'normal', sd: 0.1 } },
    sweep: { day: { from: '2021-03-02', to: '2021-03-09' } },
  };
  const cwd = scratchFolder({ 'm.json': JSON.stringify(model) });
  expect(episweep(['fit', 'm.json'], { cwd }).stdout).toMatch(/day +2021-03-05 +2021-03-05 to 2021-03-05/);
  expect(episweep(['analyze', 'm-fit.arrow', '-o', 'm.md'], { cwd }).status).toBe(0);
  expect(readFileSync(join(cwd, 'm.md'), 'utf8')).toContain('2021-03-05 to 2021-03-05');
});

test('data are read from a table, with dates, gaps and a series for each region', async () => {
  const text = `
dimensions: {region: [north, south]}
parameters: {"a[i]": [2, 5]}
states: {"x[i]": "a[i]"}
equations: {"x[i]": 0}
time: {start: 2020-03-01, end: 30}
data:
  seen[i]: {file: seen.csv, model: "x[i]", noise: poisson}
measures: {fit: log_likelihood()}`;
  const study = await load(
    text,
    {},
    { 'seen.csv': 'date,north,south\n02/03/2020,1,NA\n13/03/2020,,0\n14/03/2020,2,1\n' },
  );
  const expected = Math.log(2) - 2 + (Math.log(2) - 2) - 5 + (Math.log(5) - 5);
  expectClose(columnOf((await run(study.document)).table, 'fit')[0], expected, 1e-12);
});

test.for([
  ['day,n\n1,3\n2,-1\n', /-1 in row 3, but poisson noise needs whole counts/],
  ['day,n\n1,3\n2,2.5\n', /2.5 in row 3/],
  ['day,n\n1,3\n9000,2\n', /time 9000 in row 3, which is outside the span/],
])('a bad observation is named with its row: %j', async ([table, reason]) => {
  const text = 'model: sir\ndata: {n: {file: n.csv, model: I, noise: poisson}}\nmeasures: {fit: log_likelihood()}';
  await expect(load(text, {}, { 'n.csv': table })).rejects.toMatchObject({
    line: 3,
    reason: expect.stringMatching(reason),
  });
});
