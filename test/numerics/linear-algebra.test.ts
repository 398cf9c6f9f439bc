import fc from 'fast-check';
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { characteristicPolynomial, routhHurwitz } from '../../src/dynamics/equilibria/routh-hurwitz.ts';
import { eigenvaluesOf } from '../../src/numerics/linear-algebra/eigenvalues.ts';
import { createLu, factor, solve } from '../../src/numerics/linear-algebra/lu.ts';
import { seededRandom } from '../../src/numerics/random/random.ts';
import { expectClose } from '../support/close.ts';

/** Random matrices, some sparse, and the same in units that span 14 orders of magnitude. */
function forRandomMatrices(check) {
  const property = fc.property(fc.integer({ min: 1, max: 12 }), fc.nat(), (n, seed) => {
    const random = seededRandom(seed);
    const density = random();
    const plain = Float64Array.from({ length: n * n }, (_, at) =>
      at % (n + 1) === 0 ? -2 * random() : random() < density ? random() - 0.5 : 0,
    );
    const units = Float64Array.from({ length: n }, () => 10 ** (14 * random() - 7));
    check(
      n,
      plain,
      plain.map((entry, at) => (entry * units[Math.floor(at / n)]) / units[at % n]),
      units,
    );
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
}

test('eigenvalues agree with ml-matrix, in any units', () =>
  forRandomMatrices((n, plain, scaled) => {
    const peer = new EigenvalueDecomposition(Matrix.from1DArray(n, n, [...plain]));
    const found = eigenvaluesOf(scaled, n);
    const gaps = peer.realEigenvalues.map((re, i) =>
      Math.min(...found.map(([a, b]) => Math.hypot(a - re, b - peer.imaginaryEigenvalues[i]))),
    );
    expect(Math.max(...gaps)).toBeLessThan(1e-11);
  }));

test('a cyclic shift, on which plain shifts stall, has the roots of unity', () => {
  const shift = Float64Array.from({ length: 36 }, (_, at) => (at % 6 === (Math.floor(at / 6) + 1) % 6 ? 1 : 0));
  for (const [i, value] of characteristicPolynomial(eigenvaluesOf(shift, 6)).entries())
    expectClose(value, [1, 0, 0, 0, 0, 0, -1][i], 0, 1e-13);
});

test('a chain of equal stages keeps its repeated eigenvalue exactly', () => {
  const chain = Float64Array.from({ length: 64 }, (_, at) => (at % 9 === 0 ? -0.3 : at % 9 === 8 ? 0.3 : 0));
  expect(eigenvaluesOf(chain, 8)).toEqual(Array(8).fill([-0.3, 0]));
});

test('each unknown of a linear system keeps its own digits', () =>
  forRandomMatrices((n, _, scaled, units) => {
    const lu = createLu(n);
    lu.matrix.set(scaled);
    const b = units.map((_, i) => units.reduce((sum, unit, j) => sum + scaled[i * n + j] * unit, 0));
    expect(factor(lu, units)).toBe(true);
    solve(lu, b);
    expect(Math.max(...b.map((value, i) => Math.abs(value / units[i] - 1)))).toBeLessThan(1e-10);
  }));

test('the Routh-Hurwitz conditions hold just when every real part is negative', () =>
  forRandomMatrices((n, plain, _, units) => {
    const eigenvalues = eigenvaluesOf(plain, n).map(([re, im]) =>
      [re, im].map((part) => part * Math.abs(re) ** 2 * units[0] ** 0.2),
    );
    expect(routhHurwitz(eigenvalues).every(({ holds }) => holds)).toBe(eigenvalues.every(([re]) => re < 0));
  }));
