import { normalised } from '../../numerics/linear-algebra/dot.ts';
import { Matrix, symmetricEigen } from '../../numerics/linear-algebra/matrix.ts';
import { NEGLIGIBLE, type Region } from './region.ts';

/** Near the fourth root of the unit roundoff, which is best for a central second difference. */
const STEP = 1e-4;

/**
 * The leading eigenvectors of the Hessian of `f` at the equilibrium, as offsets one unit long. If `f` is positive in a
 * cone there, however thin, the first lies in that cone.
 */
export function principalDirections(region: Region, f: (x: Float64Array) => number): Float64Array[] {
  const { anchor, free, units } = region;
  function moved(i: number, j: number, alongI: number, alongJ: number): number {
    const x = anchor.slice();
    x[i] += alongI * STEP * units[i];
    x[j] += alongJ * STEP * units[j];
    region.admits(x);
    return f(x);
  }
  const hessian = new Matrix(free.length, free.length);
  for (const [row, i] of free.entries()) {
    for (const [column, j] of free.slice(0, row + 1).entries()) {
      const entry = moved(i, j, 1, 1) - moved(i, j, 1, -1) - moved(i, j, -1, 1) + moved(i, j, -1, -1);
      if (Number.isFinite(entry)) hessian.set(row, column, entry).set(column, row, entry);
    }
  }
  // Jacobi scaling, so that a state that is counted in millions does not dominate.
  const scales = hessian.diag().map((entry, row) => {
    const largest = Math.max(...hessian.getRow(row).map(Math.abs));
    return 1 / Math.sqrt(Math.max(Math.abs(entry), NEGLIGIBLE * largest) || 1);
  });
  const { values, vectors } = symmetricEigen(hessian.mulRowVector(scales).mulColumnVector(scales));
  const largestFirst = [...values.keys()].sort((a, b) => values[b] - values[a]);
  return largestFirst.slice(0, 3).map((which) => {
    const vector = normalised(vectors.getColumn(which).map((entry, k) => entry * scales[k]));
    return anchor.map((_, i) => (vector[free.indexOf(i)] ?? 0) * units[i]);
  });
}
