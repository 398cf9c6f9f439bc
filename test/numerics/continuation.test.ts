import { expect, test } from 'vitest';
import { switchBranches } from '../../src/numerics/continuation/branch-switching.ts';
import { createCurve } from '../../src/numerics/continuation/curve.ts';
import { trace } from '../../src/numerics/continuation/trace.ts';
import { expectClose } from '../support/close.ts';

/** One equation in x and p, given with its two derivatives. */
function curveOf(
  equation: (x: number, p: number) => number[],
  tests = (_x: number, _p: number): number[] => [],
  lowest = -9,
) {
  return createCurve({
    size: 1,
    residual: ([x, p], out) => out.set([equation(x, p)[0], 1]),
    jacobian: ([x, p], out) => out.set(equation(x, p).slice(1)),
    tests: ([x, p]) => ({ values: tests(x, p), nearZero: 0 }),
    unitsAt: () => Float64Array.of(1, 1),
    low: Float64Array.of(lowest, -2),
    high: Float64Array.of(Infinity, 2),
    periods: [0],
    largest: 50,
    isSmooth: true,
  });
}

function follow(curve, at: number[], direction = [0, 1]) {
  const [points, tracing] = [[], trace(curve, curve.pointAt(Float64Array.from(at), Float64Array.from(direction)))];
  for (let next = tracing.next(); ; next = tracing.next()) {
    if (next.done) return { points, ending: next.value, specials: points.flatMap(({ special }) => special ?? []) };
    points.push(next.value);
  }
}

const circle = (x: number, p: number) => [x * x + p * p - 1, 2 * x, 2 * p];

test('a circle is followed round both its folds, and closes', () => {
  const { points, ending, specials } = follow(curveOf(circle), [1, 0]);
  expect(ending).toBe('closed');
  for (const { at } of points) expectClose(Math.hypot(...at), 1, 1e-10);
  expect(specials).toMatchObject([1, -1].map((p) => ({ turns: true, at: { 0: 0, 1: expect.closeTo(p, 10) } })));
});

test('two test functions that change sign opposite ways within one step are both located', () => {
  const line = curveOf(
    (x, p) => [x - p, 1, -1],
    (x) => [x - 0.5, 0.5005 - x],
  );
  const { specials, ending, points } = follow(line, [0, 0]);
  expect(specials.map(({ at }) => at[1])).toEqual([0.5, 0.5005].map((p) => expect.closeTo(p, 10)));
  expect([ending, ...points.at(-1).at]).toEqual(['range', 2, 2]);
});

test('a curve ends on the side of its box, or where it runs off', () => {
  const { ending, points } = follow(curveOf(circle, undefined, 0.6), [1, 0]);
  expect([ending, ...points.at(-1).at]).toEqual(['boundary', 0.6, expect.closeTo(0.8, 10)]);
  expect(
    follow(
      curveOf((x, p) => [x * p - 1, p, x]),
      [1, 1],
      [0, -1],
    ).ending,
  ).toBe('unbounded');
});

test.for([
  ['transcritical', (x, p) => [x * (p - x), p - 2 * x, x]],
  ['pitchfork', (x, p) => [x * (p - x * x), p - 3 * x * x, x]],
] as const)('four half-branches leave a %s point', ([type, equation]) => {
  const { type: found, arms } = switchBranches(curveOf(equation), Float64Array.of(0, 0), 1);
  expect([found, arms.length]).toEqual([type, 4]);
});
