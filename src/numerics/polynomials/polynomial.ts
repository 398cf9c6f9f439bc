import * as decimal from './decimal.ts';
import { CONSTANT, degreeOf, exponentOf, factorsOf, MAX_DEGREE, type Monomial, unit } from './monomial.ts';

/** The coefficient of each monomial. None is zero. */
export type Polynomial<T = number> = ReadonlyMap<Monomial, T>;
export type ExactPolynomial = Polynomial<decimal.Decimal>;

interface Ring<T> {
  fromNumber(value: number): T;
  add(a: T, b: T): T;
  multiply(a: T, b: T): T;
  isZero(a: T): boolean;
}

export interface Algebra<T> {
  term(monomial: Monomial, coefficient: T): Polynomial<T>;
  constant(value: number): Polynomial<T>;
  coefficient(p: Polynomial<T>, monomial: Monomial): T;
  /** The sum of coefficients[k] basis[k]. */
  combination(basis: readonly Monomial[], coefficients: readonly number[]): Polynomial<T>;
  /** m' matrix m, where m is the basis. */
  gramForm(basis: readonly Monomial[], matrix: readonly (readonly number[])[]): Polynomial<T>;
  sum(terms: readonly Polynomial<T>[]): Polynomial<T>;
  subtract(p: Polynomial<T>, q: Polynomial<T>): Polynomial<T>;
  scale(p: Polynomial<T>, factor: T): Polynomial<T>;
  multiply(p: Polynomial<T>, q: Polynomial<T>): Polynomial<T>;
  power(p: Polynomial<T>, exponent: number): Polynomial<T>;
  derivative(p: Polynomial<T>, index: number): Polynomial<T>;
  /** dp/dt along x' = field(x). */
  rateAlong(p: Polynomial<T>, field: readonly Polynomial<T>[]): Polynomial<T>;
  /** The function that takes p(x) to p(matrix z). */
  inFrame(matrix: readonly (readonly number[])[]): (p: Polynomial<T>) => Polynomial<T>;
}

export function degree(p: Polynomial<unknown>): number {
  let highest = 0;
  for (const monomial of p.keys()) highest = Math.max(highest, degreeOf(monomial));
  return highest;
}

/** The terms of `p` whose degree `accepts` picks. */
export function termsOfDegree<T>(p: Polynomial<T>, accepts: (degree: number) => boolean): Polynomial<T> {
  return new Map([...p].filter(([monomial]) => accepts(degreeOf(monomial))));
}

export function rounded(p: ExactPolynomial): Polynomial {
  return new Map([...p].map(([monomial, coefficient]) => [monomial, decimal.toNumber(coefficient)]));
}

function algebraOver<T>(ring: Ring<T>): Algebra<T> {
  type P = Polynomial<T>;
  const collect = (fill: (put: (monomial: Monomial, coefficient: T) => void) => void): P => {
    const terms = new Map<Monomial, T>();
    fill((monomial, coefficient) => {
      const known = terms.get(monomial);
      terms.set(monomial, known === undefined ? coefficient : ring.add(known, coefficient));
    });
    for (const [monomial, coefficient] of terms) if (ring.isZero(coefficient)) terms.delete(monomial);
    return terms;
  };
  const self: Algebra<T> = {
    term: (monomial, coefficient) => collect((put) => put(monomial, coefficient)),
    constant: (value) => self.term(CONSTANT, ring.fromNumber(value)),
    coefficient: (p, monomial) => p.get(monomial) ?? ring.fromNumber(0),
    combination: (basis, coefficients) =>
      collect((put) => {
        for (const [k, value] of coefficients.entries()) put(basis[k], ring.fromNumber(value));
      }),
    gramForm: (basis, matrix) =>
      collect((put) => {
        for (const [i, row] of matrix.entries()) {
          for (const [j, value] of row.entries()) put(basis[i] + basis[j], ring.fromNumber(value));
        }
      }),
    sum: (terms) =>
      collect((put) => {
        for (const p of terms) for (const [monomial, coefficient] of p) put(monomial, coefficient);
      }),
    subtract: (p, q) => self.sum([p, self.scale(q, ring.fromNumber(-1))]),
    scale: (p, factor) =>
      collect((put) => {
        for (const [monomial, coefficient] of p) put(monomial, ring.multiply(coefficient, factor));
      }),
    multiply(p, q) {
      if (degree(p) + degree(q) > MAX_DEGREE) throw new RangeError(`A polynomial's degree is at most ${MAX_DEGREE}`);
      return collect((put) => {
        for (const [left, a] of p) for (const [right, b] of q) put(left + right, ring.multiply(a, b));
      });
    },
    power: (p, exponent) => Array.from({ length: exponent }, () => p).reduce(self.multiply, self.constant(1)),
    derivative: (p, index) =>
      collect((put) => {
        for (const [monomial, coefficient] of p) {
          const exponent = exponentOf(monomial, index);
          if (exponent > 0) put(monomial - unit(index), ring.multiply(coefficient, ring.fromNumber(exponent)));
        }
      }),
    rateAlong: (p, field) => self.sum(field.map((rate, index) => self.multiply(self.derivative(p, index), rate))),
    inFrame(matrix) {
      const units = matrix.map((_, index) => unit(index));
      const lines = matrix.map((row) => self.combination(units, row));
      const images = new Map<Monomial, P>([[CONSTANT, self.constant(1)]]);
      const imageOf = (monomial: Monomial): P => {
        const [index] = factorsOf(monomial);
        const image = images.get(monomial) ?? self.multiply(lines[index], imageOf(monomial - unit(index)));
        images.set(monomial, image);
        return image;
      };
      return (p) => self.sum([...p].map(([monomial, coefficient]) => self.scale(imageOf(monomial), coefficient)));
    },
  };
  return self;
}

/** Polynomials in double precision, for searching. */
export const real: Algebra<number> = algebraOver<number>({
  fromNumber: (value) => value,
  add: (a, b) => a + b,
  multiply: (a, b) => a * b,
  isZero: (a) => a === 0,
});

/** Polynomials with no rounding at all, for proving. */
export const exact: Algebra<decimal.Decimal> = algebraOver(decimal);
