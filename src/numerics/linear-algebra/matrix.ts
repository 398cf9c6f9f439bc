// Small dense matrices, for work that is done once. Loops over rows use the flat routines beside this, which work in
// place. Only src/numerics imports ml-matrix.
import { EigenvalueDecomposition, inverse, Matrix } from 'ml-matrix';
import { dot } from './dot.ts';

export { determinant, inverse, Matrix, solve as solveDense } from 'ml-matrix';

export const timesVector = (rows: readonly (readonly number[])[], vector: ArrayLike<number>): number[] =>
  rows.map((row) => dot(row, vector));

/** The eigenvalues in rising order, and the eigenvectors as columns. */
export function symmetricEigen(matrix: Matrix): { values: number[]; vectors: Matrix } {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(matrix, { assumeSymmetric: true });
  return { values: realEigenvalues, vectors: eigenvectorMatrix };
}

/** With row equilibration, so that rows of very different sizes do not mislead the choice of pivots. */
export function equilibratedInverse(rows: number[][]): Matrix {
  const norms = rows.map((row) => Math.hypot(...row));
  return inverse(new Matrix(rows).divColumnVector(norms)).divRowVector(norms);
}
