import { addScaled } from './dense.ts';
import { dot } from './dot.ts';
import { createLu, factor, solve, solveTransposed } from './lu.ts';
import { genericVector } from './resolvent.ts';

/** Vectors near the right and the left null space of a matrix. */
export interface Borders {
  right: Float64Array[];
  left: Float64Array[];
}

export const genericBorders = (rows: number, columns: number, corank: number): Borders => ({
  right: Array.from({ length: corank + columns - rows }, (_, k) => genericVector(columns, 1 + k)),
  left: Array.from({ length: corank }, (_, k) => genericVector(rows, 3 + k)),
});

/** `defects[k][i]` is G in row i and column k, and its derivative is -W[i]' dM V[k]. */
export interface BorderedSolution extends Borders {
  defects: Float64Array[];
}

/**
 * Solves [M left; right' 0] [V; G] = [0; I] and its transpose (Govaerts 2000, chapter 3), for borders shaped like
 * these. G vanishes just where M loses rank, and V and W then span its null spaces. Each call overwrites the last
 * solution, which is undefined if the bordered matrix is singular.
 */
export function createBorderedSolver(
  like: Borders,
): (M: Float64Array, borders: Borders) => BorderedSolution | undefined {
  const [rows, columns] = [like.left[0].length, like.right[0].length];
  const size = rows + like.right.length;
  const lu = createLu(size);
  const [V, W] = [like.right, like.left].map((side) => side.map(() => new Float64Array(size)));
  const solution = {
    right: V.map((x) => x.subarray(0, columns)),
    left: W.map((x) => x.subarray(0, rows)),
    defects: V.map((x) => x.subarray(columns)),
  };
  return (M, { right, left }) => {
    const matrix = lu.matrix.fill(0);
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j < columns; j++) matrix[i * size + j] = M[i * columns + j];
      for (let k = 0; k < left.length; k++) matrix[i * size + columns + k] = left[k][i];
    }
    for (let k = 0; k < right.length; k++) matrix.set(right[k], (rows + k) * size);
    if (!factor(lu)) return undefined;
    for (let k = 0; k < V.length; k++) {
      V[k].fill(0)[rows + k] = 1;
      solve(lu, V[k]);
    }
    for (let k = 0; k < W.length; k++) {
      W[k].fill(0)[columns + k] = 1;
      solveTransposed(lu, W[k]);
    }
    return solution;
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
