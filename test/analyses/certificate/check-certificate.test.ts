import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import type { Certificate } from '../../../src/analyses/certificate/certificate.ts';
import { checkCertificate } from '../../../src/analyses/certificate/check-certificate.ts';
import { contracts } from '../../../src/analyses/certificate/check-core.ts';
import { diagonalLowerBound } from '../../../src/analyses/certificate/diagonal-bound.ts';
import { fromNumber, toNumber } from '../../../src/numerics/polynomials/decimal.ts';
import { exact } from '../../../src/numerics/polynomials/polynomial.ts';
import { countStrays } from './starts.ts';

const diagonal = (...entries: number[]) => entries.map((entry, i) => entries.map((_, j) => (i === j ? entry : 0)));
const LARGE = diagonal(...new Array(16).fill(1));
const exactly = (rows: number[][]) => rows.map((row) => row.map(fromNumber));

/** For x' = -x + x³, whose basin is x² < 1: 2x² - 2x⁴ = 2.25x² (0.81 - x²) + 0.1775x² + 0.25x⁴. */
function onPaper(changes: Partial<Certificate> = {}, proof: Partial<Certificate['proof']> = {}): Certificate {
  const level = changes.level ?? 0.81;
  const decreasing = { multiplier: [[1.5]], gram: diagonal(0.1775, 0.25) };
  return {
    episweep: 'certificate',
    format: 1,
    model: withRate('-x + x^3'),
    equilibrium: { x: 0 },
    V: 'x^2',
    level,
    proof: { level, frame: [[1]], positive: [[1]], decreasing, divisors: [], ...proof },
    ...changes,
  };
}

const withRate = (x: string) => ({ states: { x: 0 }, equations: { x } });
const failure = (reason: RegExp) => ({ holds: false, reason: expect.stringMatching(reason) });

describe('checkCertificate', () => {
  test('accepts a proof worked out on paper, and any lower level', async () => {
    expect(checkCertificate(onPaper())).toEqual({ holds: true, equilibriumError: 0 });
    expect(checkCertificate(onPaper({ level: 0.1 }, { level: 0.81 })).holds).toBe(true);
    expect(await countStrays(onPaper(), 30)).toBe(0);
  });

  test('sampling does expose a level that is too high', async () => {
    const model = withRate('-x*(1 - x^2)*(4 - x^2)');
    expect(await countStrays(onPaper({ model, level: 1.01 }), 10)).toBeGreaterThan(40_000);
  });

  test('no witness at all passes for a level at or past the edge of the basin', () => {
    const near = (value: number) => fc.double({ min: value - 0.5, max: value + 0.5, noNaN: true });
    const level = fc.oneof(fc.constant(1), fc.double({ min: 1, max: 1.01, noNaN: true }));
    const property = fc.property(
      level,
      near(Math.SQRT2),
      near(0),
      near(0),
      near(0),
      near(1),
      (at, s, a, b, c, unit) => {
        const decreasing = {
          multiplier: [[s]],
          gram: [
            [a, b],
            [-b / 2, c],
          ],
        };
        return !checkCertificate(onPaper({ level: at }, { decreasing, frame: [[unit]] })).holds;
      },
    );
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test('rejects a badly scaled false proof whose residual is only 1e-8', () => {
    // The basin is x² < 1e8.
    const decreasing = { multiplier: [[1e-9]], gram: diagonal(2, 1e-12) };
    const certificate = onPaper({ model: withRate('-x + 1e-8*x^3'), level: 1e9 }, { decreasing });
    expect(checkCertificate(certificate)).toEqual(failure(/decrease throughout/));
  });

  test.each<[string, Certificate, RegExp]>([
    ['a raised level', onPaper({ level: 0.82 }, { level: 0.81 }), /for a level of 0.81 only/],
    ['a level of zero', onPaper({ level: 0 }), /not above zero/],
    ['another model', onPaper({ model: withRate('-x + 2*x^3') }), /decrease throughout/],
    ['a tiny term beyond the Gram matrix', onPaper({ model: withRate('-x + x^3 + 1e-30*x^9') }), /decrease throughout/],
    ['another V', onPaper({ V: '0.5*x^2' }), /decrease throughout/],
    ['a V that turns down far out', onPaper({ V: 'x^2 - 1e-30*x^4' }, { positive: diagonal(1, 1e-9) }), /positive/],
    ['a V that is not least at the centre', onPaper({ V: 'x^2 + 1e-30*x' }), /positive/],
    ['a V that is not zero at the centre', onPaper({ V: 'x^2 - 5' }), /positive/],
    ['an unstable equilibrium', onPaper({ equilibrium: { x: 1 }, V: '(x - 1)^2' }), /decrease throughout/],
    ['a frame that is flat', onPaper({}, { frame: [[0]] }), /positive/],
    ['empty matrices', onPaper({}, { decreasing: { multiplier: [], gram: [] } }), /decrease throughout/],
    ['a multiplier of too high a degree', onPaper({}, { decreasing: { multiplier: LARGE, gram: [[1]] } }), /decrease/],
    ['a Gram matrix of too high a degree', onPaper({}, { positive: LARGE }), /positive/],
    ['a rate of too high a degree', onPaper({ model: withRate('-x + x^29'), V: 'x^2 + x^6' }), /degree/],
    ['a state that the model lacks', onPaper({ equilibrium: { x: 0, y: 0 } }), /states/],
    ['a pole with no witness', onPaper({ model: withRate('(-x + x^3)/(1 - 2*x)') }), /denominator/],
  ])('rejects %s', (_, certificate, reason) => {
    expect(checkCertificate(certificate)).toEqual(failure(reason));
  });

  test('a denominator must keep its sign in the region', () => {
    // 1 - x = (0.81 - x²)/2 + 0.595 - x + x²/2. The check works out a Gram matrix this small by itself.
    const divisors = [{ multiplier: [[Math.SQRT1_2]], gram: diagonal(1, 1) }];
    const over = (divisor: string) => onPaper({ model: withRate(`(-x + x^3)/(${divisor})`) }, { divisors });
    expect(checkCertificate(over('1 - x')).holds).toBe(true);
    expect(checkCertificate(over('1 - 1.2*x'))).toEqual(failure(/denominator/));
    expect(checkCertificate(over('x - 1'))).toEqual(failure(/decrease throughout/));
  });

  test('bounds the error of a rounded equilibrium, and rejects a region too small to hold the true one', () => {
    const model = withRate('1e-12 - x + x^3');
    const verdict = checkCertificate(onPaper({ model }));
    expect(verdict.holds && verdict.equilibriumError).toBeGreaterThan(1e-12);
    expect(verdict.holds && verdict.equilibriumError).toBeLessThan(1e-9);
    expect(checkCertificate(onPaper({ model, level: 1e-25 }, { level: 0.81 }))).toEqual(failure(/close enough/));
  });

  test('refuses to leave out a state that the others depend on', () => {
    const model = { states: { x: 0, y: 0 }, equations: { x: '-x + x^3 + y', y: '1' } };
    expect(() => checkCertificate(onPaper({ model }))).toThrow(/depend on "y"/);
  });
});

test("orbits of x' = -x + 50x² close in on each other only for x < 0.01", () => {
  const [V, field] = [exact.combination([2], [1]), [exact.combination([1, 2], [-1, 50])]];
  expect([-3, -2].map((radius) => contracts(V, field, [[1]], radius))).toEqual([true, false]);
});

describe('diagonalLowerBound', () => {
  test('never exceeds what the matrix allows, at any scale', () => {
    const property = fc.property(
      fc.double({ min: -0.999, max: 0.999, noNaN: true }),
      fc.integer({ min: -30, max: 30 }),
      (r, order) => {
        const [a, b, c] = [10 ** (2 * order), r * 10 ** order, 1];
        const [f, g] = (
          diagonalLowerBound(
            exactly([
              [a, b],
              [b, c],
            ]),
          ) ?? []
        ).map(toNumber);
        return f > 0 && g > 0 && f <= a && (a - f) * (c - g) >= b * b * (1 - 1e-9);
      },
    );
    fc.assert(property, { seed: 1 });
  });

  test('rejects a matrix that is singular, or indefinite by less than rounding, or in doubt', () => {
    expect(
      diagonalLowerBound(
        exactly([
          [0.1, 0.3],
          [0.3, 0.9],
        ]),
      ),
    ).toBeUndefined();
    expect(
      diagonalLowerBound(
        exactly([
          [1, 1],
          [1, 0.9999999999999999],
        ]),
      ),
    ).toBeUndefined();
    expect(
      diagonalLowerBound(
        exactly(diagonal(1, 1)),
        exactly([
          [0, 1],
          [1, 0],
        ]),
      ),
    ).toBeUndefined();
  });
});
