import { expect, test } from 'vitest';
import { gaussian, seededRandom, sphereDirections, uniformAt } from '../../src/numerics/random/random.ts';

const COUNT = 20_000;
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

test('a stream can be read at any position, and differs by seed and by stream', () => {
  const random = seededRandom(7);
  expect([random(), random()]).toEqual([uniformAt(7, 0, 0), uniformAt(7, 0, 1)]);
  const firsts = [uniformAt(7, 0, 0), uniformAt(7 + 2 ** 32, 0, 0), uniformAt(7, 1, 0), uniformAt(7, 0, 2 ** 32)];
  expect(new Set(firsts).size).toBe(4);
});

test.each([
  ['uniform', (random) => random(), [1, 1 / 2, 1 / 3, 1 / 4, 1 / 5, 1 / 6, 1 / 7, 1 / 8, 1 / 9]],
  ['normal', gaussian, [1, 0, 1, 0, 3, 0, 15, 0, 105]],
])('%s numbers have their first four moments, within four standard errors', (_, draw, moments) => {
  const random = seededRandom(1);
  const values = Array.from({ length: COUNT }, () => draw(random));
  for (const k of [1, 2, 3, 4]) {
    const error = Math.sqrt((moments[2 * k] - moments[k] ** 2) / COUNT);
    expect(Math.abs(mean(values.map((value) => value ** k)) - moments[k])).toBeLessThan(4 * error);
  }
});

test.each([1, 2, 5])('directions in %i dimension(s) are of unit length, balanced and isotropic', (size) => {
  const directions = sphereDirections(size, COUNT);
  expect(directions.every((one) => Math.abs(Math.hypot(...one) - 1) < 1e-14)).toBe(true);
  expect(mean(directions.map(([x]) => x))).toBeCloseTo(0, 12);
  expect(Math.abs(mean(directions.map(([x]) => x * x)) - 1 / size)).toBeLessThan(0.01);
});
