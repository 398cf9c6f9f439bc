import { type Dense, sizeOf } from './dense.ts';
import { dot } from './dot.ts';
import { createLu, factor, solve } from './lu.ts';

export type ComplexVector = [re: Float64Array, im: Float64Array];

/** Inverse iteration shifts this far off the eigenvalue, lest its matrix be singular. */
const SHIFT = 1e-8;

export function transposed(a: Dense, rows = sizeOf(a)): Dense {
  const columns = a.length / rows;
  const result = new Float64Array(a.length);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) result[j * rows + i] = a[i * columns + j];
  return result;
}

/** Solves (i omega - A) x = vector. The solution is NaN where that is singular. */
export function resolventOf(A: Dense, omega: number): (vector: ComplexVector) => ComplexVector {
  const m = sizeOf(A);
  const lu = createLu(2 * m);
  for (let i = 0; i < m; i++) {
    for (let j = 0; j < m; j++) lu.matrix[2 * m * i + j] = lu.matrix[2 * m * (m + i) + m + j] = -A[i * m + j];
    lu.matrix[2 * m * i + m + i] = -omega;
    lu.matrix[2 * m * (m + i) + i] = omega;
  }
  const isRegular = factor(lu);
  const x = new Float64Array(2 * m);
  return (vector) => {
    x.set(vector[0]);
    x.set(vector[1], m);
    if (isRegular) solve(lu, x);
    else x.fill(Number.NaN);
    return [x.slice(0, m), x.slice(m)];
  };
}

/** A vector with no pattern that a model could share, to start inverse iteration from. */
export const genericVector = (length: number, phase: number): Float64Array =>
  new Float64Array(length).map((_, i) => Math.sin(phase + (phase + i) * i));

/** Of length 1, for the eigenvalue i omega, by inverse iteration. */
export function imaginaryEigenvector(A: Dense, omega: number): ComplexVector {
  const resolvent = resolventOf(A, omega * (1 + SHIFT));
  let vector: ComplexVector = [genericVector(sizeOf(A), 1), genericVector(sizeOf(A), 2)];
  for (let iteration = 0; iteration < 3; iteration++) {
    vector = resolvent(vector);
    const length = Math.sqrt(innerProduct(vector, vector)[0]);
    for (let k = 0; k < 2; k++) for (let i = 0; i < vector[k].length; i++) vector[k][i] /= length;
  }
  return vector;
}

/** Conjugate in `a`. */
export function innerProduct(a: ComplexVector, b: ComplexVector): [re: number, im: number] {
  return [dot(a[0], b[0]) + dot(a[1], b[1]), dot(a[0], b[1]) - dot(a[1], b[0])];
}
