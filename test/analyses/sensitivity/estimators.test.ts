import { expect, test } from 'vitest';
import { designOf } from '../../../src/analyses/sensitivity/design.ts';
import { analyserFor } from '../../../src/analyses/sensitivity/indices.ts';
import { expectClose } from '../../support/close.ts';
import { askSciPy } from '../../support/scipy.ts';
import { ISHIGAMI_INDICES } from './ishigami.ts';

const range = (from: number, to: number, more = {}) => ({
  ...{ name: 'x', column: 'x', from, to, scale: 'linear' as const, place: { file: 'test' } },
  ...more,
});

function analysed(axes, count: number, seed: number, f: (x: number[]) => number) {
  const design = designOf(axes, count, seed);
  const inputs = design.rows.take(0, design.rows.count);
  const output = inputs[0].map((_, row) => f(inputs.map((column) => column[row])));
  return { inputs, output, ...analyserFor(design, 'f64')(output) };
}

test('PRCC agrees with SciPy, with ties on both sides and rows set aside', (context) => {
  const axes = [range(0, 1), range(1e-3, 1, { scale: 'log' }), range(1, 3, { values: [1, 2, 3] }), range(0, 1)];
  const { inputs, output, indices } = analysed(axes, 500, 1, ([a, b, c]) =>
    a + b > 1.2 ? Number.NaN : Math.max(0.2, (a * c) / (1 + 9 * b)),
  );
  const script = `
import numpy as np
from scipy import linalg, stats
table = np.array(given, dtype=float).T
ranks = stats.rankdata(table[~np.isnan(table[:, -1])], axis=0)
answer = []
for i in range(4):
  others = np.column_stack([np.ones(len(ranks)), np.delete(ranks[:, :4], i, axis=1)])
  left = [ranks[:, j] - others @ linalg.lstsq(others, ranks[:, j])[0] for j in (i, 4)]
  answer.append(stats.pearsonr(*left)[0])`;
  const columns = [...inputs, output].map((column) => [...column.subarray(0, 500)]);
  expect(columns[4].some(Number.isNaN)).toBe(true);
  const expected = askSciPy(context, script, columns);
  for (const [i, { prcc }] of indices.entries()) expectClose(prcc, expected[i], 0, 1e-10);
});

test("95% intervals hold Ishigami's indices at least that often", () => {
  const axes = [0, 1, 2].map(() => range(-Math.PI, Math.PI));
  const hits = Array.from({ length: 60 }, (_, seed) => {
    const f = ([x, y, z]: number[]) => Math.sin(x) * (1 + 0.1 * z ** 4) + 7 * Math.sin(y) ** 2;
    return analysed(axes, 512, seed, f).indices.flatMap((found, i) =>
      (['first', 'total'] as const).map((name) => {
        const known = ISHIGAMI_INDICES[i][name];
        return Number(found[`${name}_low`]) <= known && known <= Number(found[`${name}_high`]);
      }),
    );
  }).flat();
  expect(hits.filter(Boolean).length / hits.length).toBeGreaterThanOrEqual(0.95);
});

test('95% intervals hold the true PRCC about that often', () => {
  // For y = a + b, each input has the rank correlation 0.7 with y, and so the partial one 0.7/sqrt(1 - 0.7²).
  const known = [0.7 / Math.sqrt(0.51), 0.7 / Math.sqrt(0.51), 0];
  const runs = Array.from({ length: 200 }, (_, seed) =>
    analysed([range(0, 1), range(0, 1), range(0, 1)], 256, seed, ([a, b]) => a + b),
  );
  for (const [i, value] of known.entries()) {
    const hits = runs.filter(
      ({ indices }) => Number(indices[i].prcc_low) <= value && value <= Number(indices[i].prcc_high),
    );
    expect(hits.length / runs.length).toBeGreaterThan(0.9);
  }
});

test.each([
  [1e9, 1],
  [0, 1e-200],
  [0, 1e200],
])('an offset of %d and a unit of %d change nothing', (offset, unit) => {
  const { indices } = analysed([range(0, 1), range(0, 1)], 1024, 1, ([a, b]) => offset + unit * (a + 2 * b));
  for (const [i, share] of [0.2, 0.8].entries()) {
    expectClose(indices[i].first, share, 0, 0.005);
    expectClose(indices[i].total, share, 0, 0.005);
  }
});

test('a measure of one input alone gives it 1 and the rest 0', () => {
  const { indices } = analysed([range(0, 1), range(0, 1)], 1024, 1, ([a]) => Math.exp(-a));
  expectClose(indices[0].prcc, -1, 1e-12);
  expect(indices[1]).toMatchObject({ prcc: 0, first: 0, total: 0 });
});

test('more inputs than Sobol points have dimensions', () => {
  const axes = Array.from({ length: 130 }, () => range(0, 1));
  const { indices } = analysed(axes, 512, 1, (x) => x[0] + x[129]);
  expectClose(indices[129].total, 0.5, 0, 0.08);
  expect(indices[128].total).toBe(0);
});

test('any stretch of the design can be made alone', () => {
  const { rows } = designOf([range(0, 1), range(2, 3), range(4, 5)], 100, 1);
  const whole = rows.take(0, rows.count);
  for (const start of [0, 93, 100, 103, rows.count - 20]) {
    expect(rows.take(start, 20)).toEqual(whole.map((column) => column.slice(start, start + 20)));
  }
});
