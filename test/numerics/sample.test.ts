import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { run } from '../../src/api/run.ts';
import { studyFrom } from '../../src/model/study.ts';
import { MOST_SOBOL_DIMENSIONS, sampleCoordinate, sobolDirections } from '../../src/numerics/random/sample.ts';
import { rowsOf } from '../../src/run/rows.ts';
import { expectClose } from '../support/close.ts';
import { askSciPy } from '../support/scipy.ts';
import { columnOf } from '../support/table.ts';

const METHODS = ['sobol', 'lhs', 'random'] as const;

function draw(method, count: number, seed: number, dimension: number) {
  const coordinate = sampleCoordinate({ method, count, seed }, dimension);
  return Array.from({ length: count }, (_, index) => coordinate(index));
}

const strataFilled = (values: number[]) => new Set(values.map((value) => Math.floor(value * values.length))).size;
const mean = (values: number[]) => values.reduce((a, b) => a + b) / values.length;
const correlation = (a: number[], b: number[]) => 12 * mean(a.map((value, i) => (value - 0.5) * (b[i] - 0.5)));

describe('sobol', () => {
  test("has SciPy's direction numbers in every dimension, and points as even as its own", (context) => {
    const ours = [1, 2, 3, 4, 5, 6].map((seed) => [0, 1, 2, 3, 4, 5].map((axis) => draw('sobol', 512, seed, axis)));
    // SciPy goes in Gray-code order, in which point 2^k - 1 is the k-th direction number alone.
    const script = `
import numpy as np
from scipy.stats import qmc
points = qmc.Sobol(${MOST_SOBOL_DIMENSIONS}, scramble=False).random_base2(14)
answer = {
  "directions": (points[[2**k - 1 for k in range(1, 15)]].T * 2**32).tolist(),
  "ours": np.mean([qmc.discrepancy(np.array(sample).T) for sample in given]),
  "theirs": np.mean([qmc.discrepancy(qmc.Sobol(6, seed=seed).random(512)) for seed in range(6)]),
}`;
    const answer = askSciPy(context, script, ours);
    const directions = Array.from({ length: MOST_SOBOL_DIMENSIONS }, (_, dimension) =>
      Array.from(sobolDirections(dimension).subarray(0, 14), (bits) => bits >>> 0),
    );
    expect(directions).toEqual(answer.directions);
    expectClose(answer.ours, answer.theirs, 0.1);
  });

  test('puts one point in every stratum of every axis', () => {
    for (let dimension = 0; dimension < MOST_SOBOL_DIMENSIONS; dimension++) {
      expect(strataFilled(draw('sobol', 512, 7, dimension))).toBe(512);
    }
  });

  test('puts one point in every dyadic box of the first two axes', () => {
    const [x, y] = [0, 1].map((dimension) => draw('sobol', 1024, 3, dimension));
    for (let across = 1; across <= 1024; across *= 2) {
      const boxes = x.map((value, i) => `${Math.floor(value * across)} ${Math.floor((y[i] * 1024) / across)}`);
      expect(new Set(boxes).size).toBe(1024);
    }
  });

  test('integrates a smooth function without bias, and far better than random points', () => {
    const errors = Array.from({ length: 100 }, (_, seed) => {
      const [x, y, z] = [0, 1, 2].map((dimension) => draw('sobol', 1024, seed, dimension));
      return mean(x.map((value, i) => 8 * value * y[i] * z[i])) - 1;
    });
    const scatter = Math.sqrt(mean(errors.map((error) => error ** 2)));
    const ofRandomPoints = Math.sqrt(((4 / 3) ** 3 - 1) / 1024);
    expect(scatter).toBeLessThan(ofRandomPoints / 20);
    expect(Math.abs(mean(errors))).toBeLessThan((3 * scatter) / 10);
  });

  test('stays even at the far end of the sequence', () => {
    const coordinate = sampleCoordinate({ method: 'sobol', count: 2 ** 32, seed: 1 }, 9);
    expect(strataFilled(Array.from({ length: 256 }, (_, i) => coordinate(2 ** 32 - 256 + i)))).toBe(256);
  });
});

test('a Latin hypercube of any size fills each stratum once', () => {
  const fills = fc.property(fc.integer({ min: 1, max: 1500 }), fc.maxSafeNat(), fc.nat(300), (count, seed, axis) => {
    expect(strataFilled(draw('lhs', count, seed, axis))).toBe(count);
  });
  fc.assert(fills, { seed: 1, numRuns: 60 });
});

test.each(['lhs', 'random'])('the axes of a %s sample are as unrelated as chance makes them', (method) => {
  for (const count of [20, 1000]) {
    const axes = Array.from({ length: 40 }, (_, dimension) => draw(method, count, 5, dimension));
    const pairs = axes.flatMap((a, i) => axes.slice(0, i).map((b) => correlation(a, b)));
    expectClose(mean(pairs.map((r) => r * r)), 1 / count, 0.25);
  }
});

describe.each(METHODS)('%s', (method) => {
  const study = {
    parameters: { k: 1, c: 0, down: -1 },
    states: { x: 1 },
    equations: { x: 'c - k*x' },
    time: { end: 1, step: 0.002 },
    sweep: {
      k: { from: 1e-4, to: 1, scale: 'log' as const },
      x: { from: 5, to: 2 },
      c: [0, 1, 10],
      down: { from: -100, to: -1, scale: 'log' as const },
    },
    sample: { method, count: 30_000, seed: 4 },
  };

  test('a seed gives the same points, and each other seed different ones', () => {
    const seeds = [0, 1, 2, 2 ** 32, 2 ** 32 + 1];
    expect(draw(method, 64, 1, 2)).toEqual(draw(method, 64, 1, 2));
    expect(new Set(seeds.flatMap((seed) => draw(method, 64, seed, 2))).size).toBe(64 * seeds.length);
  });

  test('log axes are even by decade, ranges may run backwards, and a list gives each value its share', () => {
    const [k, x, c, down] = rowsOf(studyFrom(study)).take(0, 30_000);
    const share = (values: Float64Array, low: number, high: number) =>
      values.filter((value) => value >= low && value <= high).length / values.length;
    const slack = method === 'random' ? 0.01 : 0.0003;
    for (const decade of [1e-4, 1e-3, 1e-2, 1e-1]) expectClose(share(k, decade, 10 * decade), 1 / 4, 0, slack);
    for (const value of [0, 1, 10]) expectClose(share(c, value, value), 1 / 3, 0, slack);
    expectClose(share(down, -10, -1), 1 / 2, 0, slack);
    expect([share(k, 1e-4, 1), share(x, 2, 5), share(down, -100, -1)]).toEqual([1, 1, 1]);
  });

  test('any stretch of rows can be made alone', () => {
    const rows = rowsOf(studyFrom(study));
    expect(rows.take(1234, 77)).toEqual(rows.take(0, 2000).map((column) => column.slice(1234, 1311)));
  });

  test('the table is the same whatever the thread count, and each row is solved for its own point', async () => {
    const [one, three] = await Promise.all([1, 3].map((threads) => run(study, { backend: 'wasm', threads })));
    const names = ['k', 'initial_x', 'c', 'x'];
    for (const name of names) expect(columnOf(three.table, name).join()).toBe(columnOf(one.table, name).join());
    const [k, start, c, x] = names.map((name) => columnOf(three.table, name));
    for (let row = 0; row < 30_000; row += 997) {
      expectClose(x[row], start[row] * Math.exp(-k[row]) - (c[row] * Math.expm1(-k[row])) / k[row], 1e-9);
    }
  });
});

test('a sample needs ranges, and sobol says when it has too many', () => {
  const parameters = Object.fromEntries(Array.from({ length: 257 }, (_, i) => [`p${i}`, 0]));
  const sweep = Object.fromEntries(Object.keys(parameters).map((name) => [name, { from: 0, to: 1 }]));
  const study = { parameters, measures: { y: 'p0' }, sample: { count: 8 } };
  expect(() => rowsOf(studyFrom(study))).toThrow('needs ranges');
  expect(() => rowsOf(studyFrom({ ...study, sweep }))).toThrow('at most 256 axes. Use lhs');
});
