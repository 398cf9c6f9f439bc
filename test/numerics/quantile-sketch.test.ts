import { expect, test } from 'vitest';
import { LEAST_SKETCH, QuantileSketch, rankErrorOf } from '../../src/numerics/quantile-sketch.ts';
import { sampleCoordinate } from '../../src/numerics/random/sample.ts';

test('a stream that fits has the quantiles of linear interpolation', () => {
  const sketch = new QuantileSketch(4);
  expect(sketch.quantiles([0.5])).toEqual([Number.NaN]);
  for (const value of [10, 1, 4, 2]) sketch.add(value);
  expect(sketch.quantiles([0, 0.125, 0.25, 0.5, 0.75, 1])).toEqual([1, 1.375, 1.75, 3, 5.5, 10]);
});

// Each order is of the numbers 0 to count - 1, so a value is its own rank.
const ORDERS = {
  rising: () => (i) => i,
  falling: (count) => (i) => count - 1 - i,
  'as in a grid': (count) => (i) => (i % 100) * (count / 100) + Math.floor(i / 100),
  shuffled: (count) => {
    const coordinate = sampleCoordinate({ method: 'lhs', count, seed: 3 }, 0);
    return (i) => Math.floor(count * coordinate(i));
  },
};

test.for(Object.keys(ORDERS))('a longer one keeps within the stated error in rank: %s', (order) => {
  const chances = Array.from({ length: 1001 }, (_, i) => i / 1000);
  for (const capacity of [LEAST_SKETCH, 16_384]) {
    for (const count of [16_400, 123_400, 1_500_000]) {
      const [sketch, valueAt] = [new QuantileSketch(capacity), ORDERS[order](count)];
      for (let i = 0; i < count; i++) sketch.add(valueAt(i));
      const errors = sketch.quantiles(chances).map((value, i) => Math.abs(value / (count - 1) - chances[i]));
      expect(Math.max(...errors)).toBeLessThan(rankErrorOf(capacity) / 2);
      expect([errors[0], errors[1000]]).toEqual([0, 0]);
    }
  }
});
