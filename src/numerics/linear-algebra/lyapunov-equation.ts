import { inverse, Matrix } from 'ml-matrix';
import { eigenvaluesOf } from './eigenvalues.ts';

/** The terms of the series that are left are the square of this, and so below rounding. */
const NEGLIGIBLE_POWER = 1e-9;
/** 2^64 terms are enough for any spectral radius that rounding can tell from 1. */
const MOST_DOUBLINGS = 64;

/** The P of P - M'PM = Q, by the doubling iteration of Smith (1968). Undefined unless M's spectral radius is below 1. */
export function solveDiscreteLyapunov(M: Matrix, Q: Matrix): Matrix | undefined {
  let [P, power] = [Q, M];
  for (let doubling = 0; doubling < MOST_DOUBLINGS; doubling++) {
    P = power.transpose().mmul(P).mmul(power).add(P);
    power = power.mmul(power);
    if (power.norm() < NEGLIGIBLE_POWER) return P.clone().add(P.transpose()).div(2);
  }
  return undefined;
}

/** The P of A'P + PA = -Q, through the Cayley transform of A. Undefined unless A is stable. */
export function solveLyapunov(A: Matrix, Q: Matrix = Matrix.eye(A.rows)): Matrix | undefined {
  const spectrum = eigenvaluesOf(Float64Array.from(A.to1DArray()), A.rows);
  if (!spectrum || spectrum[0][0] >= 0) return undefined;
  // The geometric mean of the extreme rates is the Cayley shift that converges fastest.
  const rates = spectrum.map(([re, im]) => Math.hypot(re, im));
  const shift = Math.sqrt(Math.min(...rates) * Math.max(...rates));
  const resolvent = inverse(Matrix.sub(A, Matrix.eye(A.rows, A.rows, shift)));
  const transform = resolvent.mmul(Matrix.add(A, Matrix.eye(A.rows, A.rows, shift)));
  return solveDiscreteLyapunov(transform, resolvent.transpose().mmul(Q).mmul(resolvent))?.mul(2 * shift);
}
