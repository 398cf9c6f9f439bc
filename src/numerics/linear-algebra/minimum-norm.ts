import type { Lu } from './lu.ts';
import { factor, solve } from './lu.ts';

/** Added to the diagonal of A A', whose rows have length 1. Singular values below its root, 1e-5, count as zero. */
const REGULARISATION = 1e-10;

/**
 * The shortest x with A x = b, each entry measured against its size, for a square A that may be singular. It solves
 * the regularised normal equations of the second kind (Björck 1996). `A` is overwritten, and so is `b`, by x.
 */
export function solveMinimumNorm(lu: Lu, A: Float64Array, b: Float64Array, sizes: Float64Array): void {
  const n = lu.size;
  for (let i = 0; i < n; i++) {
    let length = 0;
    for (let j = 0; j < n; j++) {
      A[i * n + j] *= sizes[j];
      length += A[i * n + j] ** 2;
    }
    length = Math.sqrt(length) || 1;
    for (let j = 0; j < n; j++) A[i * n + j] /= length;
    b[i] /= length;
  }
  for (let i = 0; i < n; i++) {
    for (let k = 0; k <= i; k++) {
      let sum = i === k ? REGULARISATION : 0;
      for (let j = 0; j < n; j++) sum += A[i * n + j] * A[k * n + j];
      lu.matrix[i * n + k] = lu.matrix[k * n + i] = sum;
    }
  }
  if (factor(lu)) solve(lu, b);
  else b.fill(Number.NaN);
  for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) A[i * n + j] *= b[i];
  for (let j = 0; j < n; j++) {
    let sum = 0;
    for (let i = 0; i < n; i++) sum += A[i * n + j];
    b[j] = sum * sizes[j];
  }
}
