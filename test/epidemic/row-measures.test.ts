import { describe, expect, test } from 'vitest';
import { compileRowMeasures, REGIMES } from '../../src/epidemic/row-measures.ts';
import { studyFrom } from '../../src/model/study.ts';
import { loadStudy } from '../../src/node/files/load-study.ts';
import { expectClose } from '../support/close.ts';
import { casesWith } from '../support/reference.ts';
import { documentOf, TEXTBOOK } from '../support/textbook-models.ts';

const bundled = async (name, set = {}) => (await loadStudy(name, { set })).model;

function measure(model, inputs: Record<string, number[]> = {}) {
  const columns = Object.values(inputs).map((values) => Float64Array.from(values));
  const run = compileRowMeasures(model, Object.keys(inputs), ['reproduction_number', 'regime']);
  const result = run(columns, columns[0]?.length ?? 1);
  const [R0, regime] = result.columns;
  return { R0: [...R0], regime: [...regime].map((index) => REGIMES[index]), reasons: result.reasons };
}

function grid(xs: number[], ys: number[]) {
  return [xs.flatMap((x) => ys.map(() => x)), xs.flatMap(() => ys)];
}
const spaced = (from, to, count) => Array.from({ length: count }, (_, i) => from + ((to - from) * i) / (count - 1));
const byThreshold = (R0) => (Math.abs(R0 - 1) < 1e-13 ? 'critical' : R0 < 1 ? 'disease-free' : 'endemic');

test.for(casesWith('R0'))('$name $set has the reference R0', async ({ name, set, R0 }) => {
  const found = measure(await bundled(name, set));
  if (R0 === null)
    expect(found).toMatchObject({
      R0: [Number.NaN],
      regime: ['endemic'],
      reasons: [expect.stringMatching(/non-negative/)],
    });
  else expectClose(found.R0[0], R0, 1e-10);
});

test('on a 256 x 256 grid of two-city-sirs, R0 is its closed form and the regime agrees in every cell', async () => {
  const [beta, gamma] = grid(spaced(0, 0.6, 256), spaced(0, 1, 256));
  const { R0, regime, reasons } = measure(await bundled('two-city-sirs'), { beta, gamma });
  const exact = beta.map((value, row) => (value + gamma[row] * 0.5) / 0.3);
  expect(reasons).toEqual([]);
  expect(exact.filter((value, row) => !(Math.abs(R0[row] - value) <= 1e-10 * value))).toEqual([]);
  expect(exact.filter((value, row) => regime[row] !== byThreshold(value))).toEqual([]);
  expect(new Set(regime).size).toBe(3);
});

const RATIOS = [0.01, 0.5, 0.999, 1 - 1e-6, 1 - 1e-9, 1, 1 + 1e-9, 1 + 1e-6, 1.001, 2, 17, 300];

test.for(Object.entries(TEXTBOOK))('%s: R0 and regime up to 1e-9 from the threshold', ([, entry]) => {
  const base = entry.R0(entry.parameters);
  const beta = RATIOS.map((R0) => entry.parameters.beta * (R0 / base) ** (1 / (entry.power ?? 1)));
  const { R0, regime } = measure(studyFrom(documentOf(entry)).model, { beta });
  for (const [row, expected] of RATIOS.entries()) expectClose(R0[row], expected, 1e-13);
  expect(regime).toEqual(RATIOS.map(byThreshold));
});

test.for([
  ['two-city-sirs', 'beta', (R0) => 0.3 * R0 - 0.05, {}],
  ['dengue-sirs', 'beta_h', (R0) => (R0 * 0.0323 * 0.328879) / 0.375, {}],
  ['dengue-sirs', 'beta_h', (R0) => (R0 * 0.0323 * 0.328879 * 767.5893) / 0.375, { Nh: 7675893, Nv: 10000 }],
  ['ebola-sird', 'alpha', (R0) => (R0 * 1.91 * 0.81) / 2, {}],
])('%s is right next to the threshold', async ([name, parameter, valueFor, set]) => {
  const ratios = RATIOS.slice(1);
  expect(measure(await bundled(name, set), { [parameter]: ratios.map(valueFor) }).regime).toEqual(
    ratios.map(byThreshold),
  );
});

describe('bistable models', () => {
  /** Endemic equilibria of saturated-treatment are the roots of a quadratic; trace and determinant give stability. */
  function saturatedRegime(beta, k) {
    const [Lambda, d, m, r] = [10, 0.1, 0.2, 2];
    const [a, b, c] = [beta * m * k, beta * (m + r) + d * m * k - beta * Lambda * k, d * (m + r) - beta * Lambda];
    const I = a === 0 ? -c / b : (-b + Math.sqrt(b * b - 4 * a * c)) / (2 * a);
    const isStable = I > 0 && (r * k * I) / (1 + k * I) ** 2 < beta * I + d;
    if (c > 0) return isStable ? 'bistable' : 'disease-free';
    return isStable ? 'endemic' : 'no-stable-equilibrium';
  }

  test('saturated-treatment agrees with its closed form over a grid', async () => {
    const [beta, k] = grid(spaced(0.001, 0.0403, 80), spaced(0, 2, 80));
    const { regime } = measure(await bundled('saturated-treatment'), { beta, k });
    expect(regime).toEqual(beta.map((value, row) => saturatedRegime(value, k[row])));
    expect(new Set(regime).size).toBe(4);
  });

  test('the regime changes at the Hopf point and at R0 = 1', async () => {
    const beta = [0.01167841676 - 1e-10, 0.01167841676 + 1e-10, 0.022 * (1 - 1e-9), 0.022, 0.022 * (1 + 1e-9)];
    const { regime } = measure(await bundled('saturated-treatment'), { beta });
    expect(regime).toEqual(['disease-free', 'bistable', 'bistable', 'critical', 'endemic']);
  });

  test.for([
    // beta (1 + 5 I)(1 - I) is greatest at I = 0.4, where it is 1.8 beta.
    [{ S: 'I - beta*(1 + 5*I)*S*I', I: 'beta*(1 + 5*I)*S*I - I' }, 1 / 1.8],
    // Incidence with no linear part: R0 is 0 everywhere.
    [{ S: 'I - beta*S*I^2', I: 'beta*S*I^2 - I' }, 4],
  ])('a fold is found to 1e-10 in %j', ([equations, fold]) => {
    const { model } = studyFrom({ parameters: { beta: 1 }, states: { S: 0.9, I: 0.1 }, equations, infected: ['I'] });
    const gaps = [-1e-3, -1e-7, -1e-10, 1e-10, 1e-7, 1e-3];
    const { regime } = measure(model, { beta: gaps.map((gap) => fold * (1 + gap)) });
    expect(regime).toEqual(gaps.map((gap) => (gap < 0 ? 'disease-free' : 'bistable')));
  });

  test('a second patch that can hold an outbreak of its own gives two endemic states', () => {
    const equations = {
      x: '2*x*(1 - x) - x + 1e-4*(y - x)',
      y: 'beta*(1 + 5*y)*y*(1 - y) - y + 1e-4*(x - y)',
    };
    const { model } = studyFrom({
      parameters: { beta: 1 },
      states: { x: 0.5, y: 0.5 },
      equations,
      infected: ['x', 'y'],
    });
    expect(measure(model, { beta: [0.5, 0.57, 0.7, 0.9, 1.2] }).regime).toEqual([
      'endemic',
      'bistable',
      'bistable',
      'bistable',
      'endemic',
    ]);
  });
});

test('a closed population counts its infected as susceptible, and follows swept initial values', async () => {
  const { R0, regime } = measure(await bundled('sir'), { S: [0.99, 0.2, 0.5], I: [0.01, 0.1, 0] });
  for (const [row, N] of [1, 0.3, 0.5].entries()) expectClose(R0[row], (0.65 * N) / 0.3, 1e-14);
  expect(regime).toEqual(['no-stable-equilibrium', 'disease-free', 'no-stable-equilibrium']);
});

test('a swept rate of zero may close the population or stop the forcing', async () => {
  const equations = { S: 'mu*(2 - S) - S*I + 0.1*R', I: 'S*I - (1.5 + mu)*I', R: '1.5*I - (0.1 + mu)*R' };
  const { model } = studyFrom({
    parameters: { mu: 0.1 },
    states: { S: 0.5, I: 0.25, R: 0.25 },
    equations,
    infected: ['I'],
  });
  const { R0, regime } = measure(model, { mu: [0, 0.1] });
  expectClose(R0[0], 1 / 1.5, 1e-14);
  expectClose(R0[1], 2 / 1.6, 1e-14);
  expect(regime).toEqual(['disease-free', 'endemic']);

  const seasonal = measure(await bundled('seasonal-seir'), { forcing: [0, 0.1] });
  expectClose(seasonal.R0[0], (1800 * 35.84) / (35.86 * 100.02), 1e-14);
  expect(seasonal).toMatchObject({ R0: { 1: Number.NaN }, regime: ['endemic', undefined] });
  expect(seasonal.reasons).toEqual([expect.stringMatching(/depend on time/)]);
});

test('a row does not depend on the rows before it', async () => {
  const [beta1, travel] = grid(spaced(0, 0.3, 7), [0, 1e-7, 0.06, Number.NaN, 2]).map((values) =>
    Float64Array.from(values),
  );
  const model = await bundled('seitr-two-regions', { beta2: 0.1 });
  const compile = () => compileRowMeasures(model, ['beta1', 'travel'], ['regime', 'reproduction_number']);
  const forward = compile()([beta1, travel], 35).columns;
  const backward = compile()([beta1.toReversed(), travel.toReversed()], 35).columns;
  expect(backward.map((column) => column.toReversed())).toEqual(forward);
  expect(forward.map((column) => column[3])).toEqual([Number.NaN, Number.NaN]);
});

test('an R0 of 0 for want of susceptibles comes with a caution', () => {
  const { model } = studyFrom({
    parameters: { nu: 0.01 },
    states: { S: 0.99, I: 0.01 },
    equations: { S: '-3*S*I - nu*S', I: '3*S*I - I' },
    infected: ['I'],
  });
  const at = (nu) => compileRowMeasures(model, ['nu'], ['reproduction_number'])([Float64Array.of(nu)], 1);
  expect(at(0.01)).toMatchObject({ columns: [Float64Array.of(0)], cautions: [expect.stringMatching(/run out/)] });
  expect(at(0)).toMatchObject({ columns: [Float64Array.of(3)], cautions: [] });
});
