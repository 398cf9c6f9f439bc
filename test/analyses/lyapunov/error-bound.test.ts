import fc from 'fast-check';
import { expect, test } from 'vitest';
import { add, apply, type Expr, lt, mul, pow, select, variable } from '../../../kernels/expression/graph.ts';
import { evaluate } from '../../../kernels/expression/traverse.ts';
import { compileFunction } from '../../../kernels/targets/javascript.ts';
import { errorBounds, radiusOfNumber } from '../../../src/analyses/lyapunov/error-bound.ts';

const [x, y] = ['x', 'y'].map(variable);
const UNARY = [
  'neg',
  'abs',
  'sqrt',
  'floor',
  'exp',
  'log',
  'sin',
  'cos',
  'tan',
  'atan',
  'sinh',
  'cosh',
  'tanh',
] as const;
const { tree } = fc.letrec<{ tree: Expr }>((tie) => ({
  tree: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(x, y),
    fc.tuple(fc.constantFrom(...UNARY), tie('tree')).map(([op, a]) => apply(op, a)),
    fc
      .tuple(fc.constantFrom('add', 'sub', 'mul', 'div', 'pow', 'min', 'max'), tie('tree'), tie('tree'))
      .map(([op, a, b]) => apply(op, a, b)),
    fc.tuple(tie('tree'), fc.constantFrom(2, 3, -1, 0.5, -1.5)).map(([a, power]) => pow(a, power)),
    fc.tuple(tie('tree'), tie('tree')).map(([a, b]) => select(lt(a, b), x, y)),
  ),
}));
const at = (a: number, b: number) => new Map(Object.entries({ x: a, y: b }));
const hundredths = (most: number) => fc.integer({ min: -100 * most, max: 100 * most }).map((n) => n / 100);

test('the bound holds every value that the radii allow, for every operation', () => {
  let bounded = 0;
  const radii = fc.constantFrom(0.3, 1e-2, 1e-8);
  const holds = fc.property(tree, hundredths(3), hundredths(3), radii, (expr, a, b, radius) => {
    const [value, bound] = evaluate([expr, ...errorBounds([expr], at(radius, radius), () => true)], at(a, b));
    if (!Number.isFinite(value + bound)) return;
    bounded++;
    for (const [da, db] of [-1, 0.3, 1].flatMap((one) => [-1, 1].map((other) => [one, other]))) {
      const [moved] = evaluate([expr], at(a + da * radius, b + db * radius));
      if (!Number.isNaN(moved)) expect(Math.abs(moved - value)).toBeLessThanOrEqual(bound);
    }
  });
  fc.assert(holds, { seed: 1, numRuns: 2000 });
  expect(bounded).toBeGreaterThan(1000);
});

test('the bound holds the rounding of a cancelling sum, judged by exact integers, and is not far above it', () => {
  const expr = add(mul(x, x, x), mul(-3, x, x, y), mul(3, x, y, y), mul(-1, y, y, y));
  const bounds = errorBounds([expr], new Map(), () => true);
  const shares = Array.from({ length: 300 }, (_, k) => {
    const [a, b] = [1_000_000_007 + 7919 * k, 1_000_000_000 + 7907 * k];
    const [value, bound] = evaluate([expr, ...bounds], at(a, b));
    return Math.abs(Number(BigInt(value) - BigInt(a - b) ** 3n)) / bound;
  });
  expect(Math.max(...shares)).toBeLessThan(1);
  expect(Math.max(...shares)).toBeGreaterThan(0.02);
});

test('whole numbers are exact, and a long decimal is good to its last digit', () => {
  expect(radiusOfNumber(7675893)).toBe(0);
  expect(radiusOfNumber(0.25)).toBeLessThan(1e-15);
  expect(radiusOfNumber(-0.0123456789) / 5e-11).toBeCloseTo(1, 10);
});

test('a long expression gives the same in pieces, with conditions handed on too', () => {
  const isLess = lt(x, y);
  const terms = Array.from({ length: 900 }, (_, k) => select(isLess, mul(k + 2, x), apply('sin', add(y, k))));
  const exprs = [add(...terms), x, terms[3], mul(2, 3)];
  const compiled = compileFunction(exprs, ['x', 'y']);
  for (const point of [
    [0.3, 0.7],
    [0.7, 0.3],
  ]) {
    const out = new Float64Array(exprs.length);
    compiled(point, out);
    expect([...out]).toEqual(evaluate(exprs, at(point[0], point[1])));
  }
});
