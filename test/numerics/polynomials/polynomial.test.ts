import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { variable } from '../../../kernels/expression/graph.ts';
import { evaluate } from '../../../kernels/expression/traverse.ts';
import { clearDenominators } from '../../../src/analyses/certificate/clear-denominators.ts';
import { readExpression } from '../../../src/model/expression/resolve.ts';
import * as decimal from '../../../src/numerics/polynomials/decimal.ts';
import { factorsOf, monomialCount, monomials } from '../../../src/numerics/polynomials/monomial.ts';
import { degree, exact, type Polynomial, real, rounded } from '../../../src/numerics/polynomials/polynomial.ts';
import { alongRays, signChanges, valueAt } from '../../../src/numerics/polynomials/rays.ts';
import { expectClose } from '../../support/close.ts';

const read = (text: string) => readExpression(text, { lookUp: variable, names: () => [] }, { file: 'test' });
const point = (x: number, y: number) => new Map(Object.entries({ x, y }));
const valueOfAt = (p: Polynomial, z: number[]) => valueAt(alongRays(p)(z), 1);

describe('decimals', () => {
  test('are exact where doubles are not', () => {
    const [a, b, c] = [0.1, 0.2, 0.3].map(decimal.fromNumber);
    expect(decimal.isZero(decimal.subtract(decimal.add(a, b), c))).toBe(true);
    expect(decimal.isBelow(decimal.fromNumber(1e300), decimal.sum([1e300, 1e-300].map(decimal.fromNumber)))).toBe(true);
  });

  test('keep every double, and know its magnitude', () => {
    const doubles = fc.double({ noNaN: true, noDefaultInfinity: true }).filter((value) => value !== 0);
    const property = fc.property(doubles, (value) => {
      const held = decimal.fromNumber(value);
      expect(decimal.toNumber(held)).toBe(value);
      expect(decimal.isBelow(decimal.abs(held), decimal.powerOfTen(decimal.magnitude(held)))).toBe(false);
      expect(decimal.isBelow(decimal.abs(held), decimal.powerOfTen(decimal.magnitude(held) + 1))).toBe(true);
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('polynomials', () => {
  test('monomials come in the order that saved proofs rely on', () => {
    const written = monomials(3, 0, 2).map((monomial) =>
      factorsOf(monomial)
        .map((index) => 'xyz'[index])
        .join(''),
    );
    expect(written).toEqual(['', 'x', 'y', 'z', 'xx', 'xy', 'xz', 'yy', 'yz', 'zz']);
    expect([monomials(10, 0, 4).length, monomialCount(10, 4)]).toEqual([1001, 1001]);
  });

  test('a power has binomial coefficients, and a degree that would overflow is refused', () => {
    const line = exact.combination(monomials(1, 0, 1), [1, 1]);
    expect(rounded(exact.power(line, 30)).get(15)).toBe(155117520);
    expect(() => exact.power(line, 32)).toThrow(/degree/);
  });

  test('a change of frame and a rate along a field match their closed forms', () => {
    const [p, ...field] = clearDenominators(['x^2*y - 3*y', '-y', 'x*y'].map(read), point(0, 0)).numerators.map(
      rounded,
    );
    const [a, b] = [0.7, -1.3];
    const [x, y] = [2 * a + b, -b];
    expectClose(
      valueOfAt(
        real.inFrame([
          [2, 1],
          [0, -1],
        ])(p),
        [a, b],
      ),
      x * x * y - 3 * y,
      1e-13,
    );
    expectClose(valueOfAt(real.rateAlong(p, field), [a, b]), -2 * a * b * b + (a * a - 3) * a * b, 1e-13);
  });

  test('every positive sign change is found, even close or far ones', () => {
    const roots = [-2, 1e-3, 1, 1.001, 500];
    const p = roots.map((root) => real.combination([0, 1], [-root, 1])).reduce(real.multiply);
    const found = signChanges([0, 0, ...alongRays(p)([1]), 0]);
    expect(found).toHaveLength(4);
    for (const [k, root] of found.entries()) expectClose(root, roots[k + 1], 1e-9);
  });
});

describe('clearDenominators', () => {
  test('keeps the value of any rational expression', () => {
    const { text } = fc.letrec<{ text: string }>((tie) => ({
      text: fc.oneof(
        { maxDepth: 3, depthSize: 'large' },
        fc.constantFrom('x', 'y', '3', '0.7', '(x - 5)'),
        fc.tuple(tie('text'), fc.constantFrom(...'+-*/'), tie('text')).map((parts) => `(${parts.join(' ')})`),
        fc.tuple(tie('text'), fc.constantFrom(-2, -1, 2, 3)).map(([base, power]) => `(-${base}^${power})`),
      ),
    }));
    const property = fc.property(text, (written) => {
      const [atCentre, expected] = [point(1.37, -0.61), point(1.4, -0.59)].map(
        (at) => evaluate([read(written)], at)[0],
      );
      fc.pre(Math.abs(atCentre) < 1e9 && !/\((\S+) - \1\)/.test(written));
      const { numerators, denominator } = clearDenominators([read(written)], point(1.37, -0.61));
      const [top, bottom] = [numerators[0], denominator].map((p) => valueOfAt(rounded(p), [0.03, 0.02]));
      expectClose(top / bottom, expected, 1e-8, 1e-10, written);
    });
    fc.assert(property, { seed: 2, numRuns: 300 });
  });

  test('shares a factor between terms, and makes it positive at the centre', () => {
    const { denominator, divisors } = clearDenominators(['y/(x - 2)', '1/(3*(2 - x)^2)'].map(read), point(0, 0));
    expect(degree(denominator)).toBe(2);
    expect(divisors.map((divisor) => valueOfAt(rounded(divisor), [0.5, 0]))).toEqual([1.5]);
  });

  test('remembers a divisor that cancels', () => {
    expect(clearDenominators([read('x*y/x')], point(1, 1)).divisors).toHaveLength(1);
    expect(clearDenominators([read('1/(1/x)')], point(1, 1)).divisors).toHaveLength(1);
  });

  test.each([
    ['sin(x)', /use sin\(\)/],
    ['x^1.5', /not a whole number/],
    ['2^x', /not a whole number/],
    ['if(x > 0, x, y)', /condition/],
    ['x*t', /depend on time/],
    ['1/(x - 1)', /divide by zero/],
    ['(x + y)^40', /degree above/],
    ['x^1e17*x/x^1e17', /power above/],
  ])('refuses %s', (text, reason) => {
    expect(() => clearDenominators([read(text)], point(1, 1))).toThrow(reason);
  });
});
