import { expect, test } from 'vitest';
import { analyze, run, simulate } from '../../src/index.ts';
import { loadStudy } from '../../src/node/files/load-study.ts';
import { expectClose } from '../support/close.ts';
import { askSciPy } from '../support/scipy.ts';
import { columnOf } from '../support/table.ts';

const measures = { R0: 'reproduction_number()' };
const sis = (contact, more = {}) => ({
  parameters: { beta: 3, gamma: 2, a: 0.9 },
  states: { S: 0.99, I: 0.01 },
  define: { b: `beta*${contact}` },
  equations: { S: '-b*S*I + gamma*I', I: 'b*S*I - gamma*I' },
  infected: ['I'],
  time: { period: 365 },
  ...more,
});
const SEASON = '(1 + a*cos(2*pi*t/365))';
const PULSED = {
  parameters: { beta: 1, gamma: 0.2, mu: 1 / 20000, p: 0.3, T: 365 },
  states: { S: 0.9, I: 0.1, R: 0 },
  equations: { S: 'mu*(S + I + R) - beta*S*I - mu*S', I: 'beta*S*I - (gamma + mu)*I', R: 'gamma*I - mu*R' },
  infected: ['I'],
  events: { pulse: { at: 0, every: 'T', set: { S: '(1 - p)*S', R: 'R + p*S' } } },
  time: { period: 'T' },
};

test.for([
  ['a cosine', sis(SEASON), 1],
  ['school terms', sis('if(mod(t, 365) < 73, 2, 0.5)'), 0.8],
  ['an input', sis('u', { inputs: { u: { times: [0, 73], values: [2, 0.5], between: 'step' } } }), 0.8],
  ['a linear input', sis('u', { inputs: { u: { times: [10, 100, 375], values: [1, 3, 1] } } }), 2],
  [
    'events',
    sis('a', { events: { on: { at: 400, every: 365, set: { a: 2 } }, off: { at: 108, every: 365, set: { a: 0.5 } } } }),
    0.8,
  ],
])('an SIS with %s has the R0 of its mean transmission', async ([, document, mean]) => {
  const { R0, period, regime } = await analyze(document);
  expectClose(R0, 1.5 * mean, 1e-8);
  expect([period, regime]).toEqual([365, null]);
});

test('pulse vaccination has the R0 of Shulgin, Stone and Agur, with its period swept', async () => {
  const { table, warnings } = await run({ ...PULSED, sweep: { p: [0, 0.05, 0.8], T: [30, 365, 3000] }, measures });
  expect(warnings).toEqual([]);
  for (const { p, T, R0 } of table) {
    const turnover = T / 20000;
    const mean = 1 - (p * Math.expm1(turnover)) / (turnover * (p + Math.expm1(turnover)));
    expectClose(R0, mean / (0.2 + 1 / 20000), 1e-7);
  }
});

test('culling the infected in pulses counts as a loss', async () => {
  const events = { cull: { at: 7, every: 36.5, set: { I: 'I/10', S: 'S + 0.9*I' } } };
  expectClose((await analyze(sis('1', { events }))).R0, 3 / (2 + Math.log(10) / 36.5), 1e-8);
});

test('seasonal births in a logistic host are followed to their cycle', async () => {
  // Along any cycle the mean of N is that of its capacity, which is 2.
  const equations = { S: `S*(2*${SEASON} - S - I)/100 - beta*S*I`, I: 'beta*S*I - gamma*I' };
  expectClose((await analyze(sis('1', { equations }))).R0, 3, 1e-7);
});

test('seasonal-seir agrees with the Floquet multipliers of SciPy, and not with its mean', async (context) => {
  const forcing = [0, 0.25, 0.9];
  const expected = askSciPy(
    context,
    `
import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
def growth(R, a):
    A = lambda t: np.array([[-35.86, 1800*(1 + a*np.cos(2*np.pi*t))/R], [35.84, -100.02]])
    M = solve_ivp(lambda t, y: (A(t) @ y.reshape(2, 2)).ravel(), [0, 1], [1, 0, 0, 1], 'DOP853', rtol=1e-12, atol=1e-30).y[:, -1]
    return np.log(max(abs(np.linalg.eigvals(M.reshape(2, 2)))))
answer = [brentq(growth, 12, 20, args=(a,), xtol=1e-11) for a in given]`,
    forcing,
  );
  const { time: _, ...model } = (await loadStudy('seasonal-seir')).document;
  const found = columnOf((await run({ ...model, time: { period: 1 }, sweep: { forcing }, measures })).table, 'R0');
  for (const [row, R0] of expected.entries()) expectClose(found[row], R0, 1e-8);
  expect(found[2]).toBeLessThan(0.95 * found[0]);
});

test('it is 1 where outbreaks begin to persist', async () => {
  const { R0 } = await analyze('seasonal-seir-map', { set: { forcing: 0.9 } });
  const beta0 = [0.99, 1.01].map((share) => (share * 1800) / R0);
  const { table } = await run('seasonal-seir', {
    set: { forcing: 0.9, S: 1, E: 1e-12, I: 1e-12 },
    sweep: { beta0 },
    end: 20,
    discard: 0,
    measures: { ratio: 'at(I, 20)/at(I, 10)' },
  });
  expect(columnOf(table, 'ratio').map((ratio) => ratio > 1)).toEqual([false, true]);
});

test('an input no longer than the period repeats', async () => {
  const document = sis('u', { inputs: { u: { times: [0, 5], values: [1, 3] } }, time: { period: 10, end: 20 } });
  const { table } = await simulate(document, { every: 2.5, outputs: { u: 'u' } });
  expect(columnOf(table, 'u')).toEqual([1, 2, 3, 2, 1, 2, 3, 2, 1]);
});

test.for([
  ['another period', sis(SEASON, { time: { period: 360 } }), /differs between t = /],
  ['a one-off hour', sis(`${SEASON}*if(t > 800 and t < 800.04, 0, 1)`), /differs between t = /],
  ['a long input', sis('u', { inputs: { u: { times: [0, 500], values: [1, 2] } } }), /differs between t = /],
  ['a swept frequency', sis('(1 + cos(a*2*pi*t/365))', { sweep: { a: [1, 1.5] } }), /differs between t = /],
  ['a single event', sis('1', { events: { once: { at: 3, set: { beta: 1 } } } }), /"once" does not repeat/],
  ['events out of step', { ...PULSED, time: { period: 500 } }, /"pulse" repeats every 365/],
])('a period is refused for %s', async ([, document, message]) => {
  await expect(analyze(document)).rejects.toThrow(message);
});

test('without a period, the reason suggests one; with imports, there is no R0', async () => {
  expect((await analyze(sis(SEASON, { time: { end: 9 } }))).R0_reason).toMatch(/time: \{period: 365\}/);
  const equations = { S: '-b*S*I + gamma*I - S/1000', I: 'b*S*I - gamma*I + S/1000' };
  expect(await analyze(sis(SEASON, { equations }))).toMatchObject({
    R0: null,
    R0_reason: expect.stringMatching(/nobody is infected/),
  });
});
