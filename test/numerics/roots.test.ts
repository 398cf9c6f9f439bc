import { expect, test } from 'vitest';
import { createNewton } from '../../src/numerics/newton.ts';
import { bisect, findRoot } from '../../src/numerics/roots.ts';

/** Where the circle of radius 2 meets the diagonal. */
function intersect(start, iterations) {
  const x = Float64Array.from(start);
  const newton = createNewton({
    size: 2,
    residual([u, v], out) {
      out.set([u * u + v * v - 4, u - v]);
      return Math.hypot(...out) < 1e-14 ? 'converged' : undefined;
    },
    jacobian: ([u, v], out) => out.set([2 * u, 2 * v, 1, -1]),
    update(point, correction) {
      point.set(point.map((value, i) => value - correction[i]));
      return correction.some(Number.isNaN) ? 'failed' : undefined;
    },
  });
  return newton.solve(x, iterations) && [...x];
}

test("Newton's method converges quadratically, and fails when singular or out of iterations", () => {
  expect(intersect([1, 2], 6)).toEqual([expect.closeTo(Math.SQRT2, 14), expect.closeTo(Math.SQRT2, 14)]);
  expect([intersect([1, 2], 3), intersect([0, 0], 6)]).toEqual([false, false]);
});

test('bisection reaches the last digit, whichever way the bracket runs', () => {
  expect(findRoot((x) => x * x - 2, { before: 0, past: 2 }, {}).root).toBeCloseTo(Math.SQRT2, 14);
  expect(findRoot(Math.cos, { before: 3, past: 0 }, {}).root).toBeCloseTo(Math.PI / 2, 14);
  expect(bisect((x) => x > 0.3, { before: 0, past: 1 }, { iterations: 3 })).toMatchObject({
    before: 0.25,
    past: 0.375,
  });
});

test("the bracket saves Newton's method where it would diverge", () => {
  const options = { start: 10, step: (x, value) => -value * (1 + x * x), absolute: 1e-12, iterations: 12 };
  expect(findRoot(Math.atan, { before: -5, past: 20 }, options).root).toBeCloseTo(0, 12);
});

test('there is no root where f has no value or the iterations run out', () => {
  expect(findRoot(Math.log, { before: -3, past: 2 }, {}).root).toBeNaN();
  expect(findRoot(Math.cos, { before: 3, past: 0 }, { iterations: 5 }).root).toBeNaN();
});
