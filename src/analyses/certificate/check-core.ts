import {
  abs,
  add,
  type Decimal,
  fromNumber,
  isBelow,
  isZero,
  magnitude,
  multiply,
  negate,
  powerOfTen,
  sum,
  ZERO,
} from '../../numerics/polynomials/decimal.ts';
import { CONSTANT, degreeOf, factorsOf, unit } from '../../numerics/polynomials/monomial.ts';
import { type ExactPolynomial, exact, termsOfDegree } from '../../numerics/polynomials/polynomial.ts';
import type { LowerBound } from './check-witness.ts';
import { diagonalLowerBound } from './diagonal-bound.ts';

// The centre of V is a rounded equilibrium, so V need not fall in a tiny core around it. Radii there are in the
// frame's variables, and are powers of ten, given by their exponents.

/** The radius taken where the centre is an equilibrium exactly, and any would do. */
const LEAST_RADIUS = -60;

/** A radius at and beyond which V falls, given the bound on `decrease` that holds throughout the region. */
export function coreRadius(decrease: ExactPolynomial, bound: LowerBound, variables: number): number | undefined {
  if (bound.remainder.has(CONSTANT)) return undefined;
  const rough = radiusOfFall(bound, variables);
  // That bound is weak. Within its radius the quadratic terms rule, and they give a far better one.
  const square = (): Decimal[][] => Array.from({ length: variables }, () => new Array(variables).fill(ZERO));
  const [quadratic, uncertainty] = [square(), square()];
  for (const [monomial, value] of termsOfDegree(decrease, (degree) => degree >= 2)) {
    const [i, j, ...rest] = factorsOf(monomial);
    const half = multiply(value, fromNumber(0.5));
    const [matrix, amount] =
      rest.length === 0 ? [quadratic, half] : [uncertainty, multiply(abs(half), powerOfTen(rough * rest.length))];
    matrix[i][j] = add(matrix[i][j], amount);
    matrix[j][i] = add(matrix[j][i], amount);
  }
  const diagonal = diagonalLowerBound(quadratic, uncertainty);
  return diagonal ? Math.min(rough, radiusOfFall({ diagonal, remainder: bound.remainder }, variables)) : rough;
}

/**
 * A radius at and beyond which b.z + sum of f_i z_i² is positive. That sum is at least
 * (f_min |z|² - sum of b_i²/f_i) / 2.
 */
function radiusOfFall({ diagonal, remainder }: LowerBound, variables: number): number {
  const orders = diagonal.slice(0, variables).map(magnitude);
  const linearPart = sum(
    orders.map((order, index) => {
      const b = exact.coefficient(remainder, unit(index));
      return multiply(multiply(b, b), powerOfTen(-order));
    }),
  );
  return isZero(linearPart) ? LEAST_RADIUS : Math.ceil((magnitude(linearPart) + 1 - Math.min(...orders)) / 2);
}

/**
 * A radius that holds every orbit in the end. V falls until it is no higher than it can be in the core, and
 * V >= sum of floors_i z_i². Undefined unless the core lies strictly inside the region.
 */
export function trapRadius(V: ExactPolynomial, diagonal: Decimal[], core: number, level: Decimal): number | undefined {
  const ceiling = largestWithin(V, core);
  if (!isBelow(ceiling, level)) return undefined;
  return Math.ceil((magnitude(ceiling) + 1 - Math.min(...diagonal.map(magnitude))) / 2);
}

/**
 * Whether any two orbits within `radius` close in on each other, in the norm of V's quadratic part. `V` and `field`
 * are in the deviations u = frame z. With H the Hessian of V, the Jacobian in z of frame' H field(frame z) must have
 * a negative definite symmetric part throughout (Lohmiller and Slotine 1998).
 */
export function contracts(V: ExactPolynomial, field: ExactPolynomial[], frame: number[][], radius: number): boolean {
  const inFrame = exact.inFrame(frame);
  const quadratic = termsOfDegree(V, (degree) => degree === 2);
  const gradient = field.map((_, k) => inFrame(exact.derivative(quadratic, k)));
  const rates = field.map(inFrame);
  const weightedField = field.map((_, i) =>
    exact.sum(rates.map((rate, k) => exact.scale(rate, exact.coefficient(gradient[k], unit(i))))),
  );
  const symmetrised = weightedField.map((_, i) =>
    weightedField.map((_, j) =>
      exact.sum([exact.derivative(weightedField[i], j), exact.derivative(weightedField[j], i)]),
    ),
  );
  const atCentre = symmetrised.map((row) => row.map((entry) => negate(exact.coefficient(entry, CONSTANT))));
  const varying = symmetrised.map((row) => row.map((entry) => termsOfDegree(entry, (degree) => degree > 0)));
  const uncertainty = varying.map((row) => row.map((entry) => largestWithin(entry, radius)));
  return diagonalLowerBound(atCentre, uncertainty) !== undefined;
}

/** An upper bound on |p| where no variable is larger than `radius`. */
function largestWithin(p: ExactPolynomial, radius: number): Decimal {
  return sum([...p].map(([monomial, value]) => multiply(abs(value), powerOfTen(radius * degreeOf(monomial)))));
}
