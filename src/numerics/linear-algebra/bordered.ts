import { addScaled } from './dense.ts';
import { dot } from './dot.ts';
import { createLu, factor, solve } from './lu.ts';
import { genericVector, transposed } from './resolvent.ts';

/** Vectors near the right and the left null space of a matrix. */
export interface Borders {
  right: Float64Array[];
  left: Float64Array[];
}

export const genericBorders = (rows: number, columns: number, corank: number): Borders => ({
  right: Array.from({ length: corank + columns - rows }, (_, k) => genericVector(columns, 1 + k)),
  left: Array.from({ length: corank }, (_, k) => genericVector(rows, 3 + k)),
});

/**
 * Solves [M left; right' 0] [V; G] = [0; I] and its transpose (Govaerts 2000, chapter 3). G vanishes just where M
 * loses rank, and V and W then span its null spaces. `defects[k][i]` is G in row i and column k, and its derivative is
 * -W[i]' dM V[k]. Undefined if the bordered matrix is singular.
 */
export function solveWithBorders(
  M: Float64Array,
  { right, left }: Borders,
): (Borders & { defects: Float64Array[] }) | undefined {
  const [rows, columns] = [left[0].length, right[0].length];
  const size = rows + right.length;
  const [lu, dual] = [createLu(size), createLu(size)];
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) lu.matrix[i * size + j] = M[i * columns + j];
    for (let k = 0; k < left.length; k++) lu.matrix[i * size + columns + k] = left[k][i];
  }
  for (let k = 0; k < right.length; k++) lu.matrix.set(right[k], (rows + k) * size);
  dual.matrix.set(transposed(lu.matrix));
  if (!factor(lu) || !factor(dual)) return undefined;
  const column = (system: typeof lu, index: number): Float64Array => {
    const x = new Float64Array(size);
    x[index] = 1;
    solve(system, x);
    return x;
  };
  const solutions = right.map((_, k) => column(lu, rows + k));
  return {
    right: solutions.map((x) => x.subarray(0, columns)),
    left: left.map((_, k) => column(dual, columns + k).subarray(0, rows)),
    defects: solutions.map((x) => x.subarray(columns)),
  };
}

/** By the Gram-Schmidt process, which keeps the first vector's direction. */
export function orthonormal(vectors: readonly Float64Array[]): Float64Array[] {
  const basis: Float64Array[] = [];
  for (const vector of vectors) {
    const rest = basis.reduce((part, known) => addScaled(part, -dot(part, known), known), vector);
    const length = Math.sqrt(dot(rest, rest));
    basis.push(rest.map((entry) => entry / length));
  }
  return basis;
}
