import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import type { Region } from './region.ts';

const STEP = 1e-4;

/**
 * The directions in which `f` curves up the most at the equilibrium, as offsets one unit long. If it is positive in a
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
  const curvature = new Matrix(free.length, free.length);
  for (const [row, i] of free.entries()) {
    for (const [column, j] of free.slice(0, row + 1).entries()) {
      const entry = moved(i, j, 1, 1) - moved(i, j, 1, -1) - moved(i, j, -1, 1) + moved(i, j, -1, -1);
      if (Number.isFinite(entry)) curvature.set(row, column, entry).set(column, row, entry);
    }
  }
  // With the diagonal brought to one size, a state that is counted in millions does not drown the rest.
  const scales = curvature.diag().map((entry, row) => {
    const largest = Math.max(...curvature.getRow(row).map(Math.abs));
    return 1 / Math.sqrt(Math.max(Math.abs(entry), 1e-12 * largest) || 1);
  });
  const balanced = curvature.mulRowVector(scales).mulColumnVector(scales);
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(balanced, { assumeSymmetric: true });
  const steepestFirst = [...realEigenvalues.keys()].sort((a, b) => realEigenvalues[b] - realEigenvalues[a]);
  return steepestFirst.slice(0, 3).map((which) => {
    const vector = eigenvectorMatrix.getColumn(which).map((entry, k) => entry * scales[k]);
    const length = Math.hypot(...vector);
    const offset = new Float64Array(anchor.length);
    for (const [k, i] of free.entries()) offset[i] = (vector[k] / length) * units[i];
    return offset;
  });
}
