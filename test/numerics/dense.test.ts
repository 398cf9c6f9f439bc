import { expect, test } from 'vitest';
import * as dense from '../../src/numerics/linear-algebra/dense.ts';
import { createLu } from '../../src/numerics/linear-algebra/lu.ts';
import { solveDiscreteLyapunov, solveLyapunov } from '../../src/numerics/linear-algebra/lyapunov-equation.ts';
import { equilibratedInverse, Matrix, symmetricEigen, timesVector } from '../../src/numerics/linear-algebra/matrix.ts';
import { solveMinimumNorm } from '../../src/numerics/linear-algebra/minimum-norm.ts';
import { nullSpace } from '../../src/numerics/linear-algebra/null-space.ts';

const flat = (...entries) => Float64Array.from(entries);
const square = (...entries) => dense.toRows(flat(...entries));
const table = (n, entry) => Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j)));
const expectNear = (actual, expected, digits = 12) =>
  expect([...actual]).toEqual(expected.map((value) => expect.closeTo(value, digits)));

test('products and sums of flat matrices', () => {
  const a = flat(1, 2, 3, 4);
  expect(dense.product(a, flat(0, 1, 1, 0))).toEqual(flat(2, 1, 4, 3));
  expect(dense.addScaled(a, -2, dense.scaledIdentity(2, 3))).toEqual(flat(-5, 2, 3, -2));
  expect(dense.symmetricPart(a)).toEqual(flat(1, 2.5, 2.5, 4));
  expect(timesVector(dense.toRows(a), [1, -2])).toEqual([-3, -5]);
});

// The sizes cover each remainder of the loop that takes four rows at a time.
test.each([1, 2, 3, 4, 5, 6, 9])('min(i, j) of size %i has a factor of ones and a tridiagonal inverse', (n) => {
  const rows = table(n, (i, j) => Math.min(i, j) + 1);
  const factor = dense.cholesky(dense.fromRows(rows));
  expect(dense.toRows(factor)).toEqual(table(n, (i, j) => +(j <= i)));
  const inverse = table(n, (i, j) => (i === j ? 2 - +(i === n - 1) : -(Math.abs(i - j) === 1)));
  expectNear(dense.invertFactored(factor), inverse.flat());
  expectNear(dense.solveFactored(factor, flat(...timesVector(rows, [...rows.keys()]))), [...rows.keys()]);
});

test('only a positive definite matrix has a Cholesky factor', () => {
  for (const corner of [1, 0, Number.NaN, Infinity]) expect(dense.cholesky(flat(1, 1, 1, corner))).toBeUndefined();
});

test('the second difference has sines for eigenvectors, in rising order', () => {
  const { values, vectors } = symmetricEigen(new Matrix(square(2, -1, 0, -1, 2, -1, 0, -1, 2)));
  expectNear(values, [2 - Math.SQRT2, 2, 2 + Math.SQRT2]);
  expectNear(vectors.getColumn(0).map(Math.abs), [0.5, Math.SQRT1_2, 0.5]);
});

test('row equilibration keeps a large row from giving a poor pivot', () => {
  const inverse = equilibratedInverse(square(2, 2e20, 1, 1));
  expectNear(inverse.mulRowVector([2e20, 1]).to1DArray(), [-1, 1, 1, 0]);
});

test('a singular system gets its shortest solution, in the units given', () => {
  const shortest = (sizes) => {
    const b = flat(5, 10);
    solveMinimumNorm(createLu(2), flat(1, 1, 2, 2), b, sizes);
    return b;
  };
  expectNear(shortest(flat(1, 1)), [2.5, 2.5], 8);
  expectNear(shortest(flat(1, 2)), [1, 4], 8);
});

test('a null space follows the order of the columns and the tolerance', () => {
  const rows = square(1, 2, 3, 4, 5, 6, 7, 8, 9);
  const [{ pivot, weights }, ...others] = nullSpace(rows, 1e-12, [0, 2, 1]);
  expect([pivot, others]).toEqual([1, []]);
  expectNear(weights, [-0.5, 1, -0.5]);
  expectNear(timesVector(rows, nullSpace(rows, 1e-12)[0].weights), [0, 0, 0]);
  expect([1e-6, 1e-12].map((tolerance) => nullSpace(square(1, 0, 0, 1e-9), tolerance).length)).toEqual([1, 0]);
});

test("Lyapunov's equation, for an oscillator, for stiff decay and for a map", () => {
  const solved = (...entries) => solveLyapunov(new Matrix(square(...entries)))?.to1DArray();
  expectNear(solved(0, -1, 1, -1), [1.5, -0.5, -0.5, 1]);
  expectNear(solved(-1e-3, 0, 0, -1e3), [500, 0, 0, 5e-4], 8);
  expect(solved(0, 1, -1, 0)).toBeUndefined();
  expectNear(solveDiscreteLyapunov(new Matrix(square(0, 2, 0, 0.5)), Matrix.eye(2)).to1DArray(), [1, 0, 0, 20 / 3]);
  expect(solveDiscreteLyapunov(Matrix.eye(2), Matrix.eye(2))).toBeUndefined();
});
