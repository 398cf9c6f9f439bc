import { toRows } from '../../numerics/linear-algebra/dense.ts';
import { nullSpace } from '../../numerics/linear-algebra/null-space.ts';
import { scaleOf, type VectorField } from '../field.ts';
import type { EquilibriumSolver } from './solver.ts';

/** A continuum of equilibria. */
export interface Family {
  dimension: number;
  /** The states that change along it. */
  varying: string[];
  /** False for a curved one. */
  flat: boolean;
}

/** The family through the equilibrium `x`, if it has one: a singular Jacobian alone may be just a bifurcation. */
export function familyThrough(field: VectorField, solver: EquilibriumSolver, x: Float64Array): Family | undefined {
  const n = field.size;
  const slopes = new Float64Array(n * n);
  field.residualJacobian(x, slopes);
  const magnitudes = new Float64Array(n * n);
  field.residualJacobianMagnitude(x, magnitudes);
  const largestState = Math.max(...x.map(Math.abs));
  const reach = largestState > 1e-12 * scaleOf(field) ? largestState : scaleOf(field);
  // A state that is only rounding noise could change by a share of itself at any equilibrium.
  const sizes = x.map((value) => (Math.abs(value) > 1e-12 * reach ? Math.abs(value) : reach));
  const rows = toRows(slopes).map((row, i) => {
    const scaled = row.map((entry, j) => (Number.isFinite(entry) ? entry * sizes[j] : 0));
    const largest = Math.max(...sizes.map((size, j) => size * magnitudes[i * n + j] || 0)) || 1;
    return scaled.map((entry) => entry / largest);
  });
  const varying = new Set<number>();
  let [dimension, flat] = [0, true];
  for (const { weights } of nullSpace(rows, 1e-10)) {
    const length = Math.max(...weights.map(Math.abs));
    for (const stride of [0.02, -0.02]) {
      const aim = x.map((value, j) =>
        Math.abs(weights[j]) < 1e-10 * length ? value : value + (stride * weights[j] * sizes[j]) / length,
      );
      const isStraight = solver.isEquilibrium(aim, 1e-13);
      const y = aim.slice();
      if (!isStraight && !solver.project(y)) continue;
      if (y.some((value, j) => Math.abs(value - aim[j]) > 0.005 * sizes[j])) continue;
      if (field.definition.nonNegative && y.some((value) => value < 0)) continue;
      for (let j = 0; j < n; j++) if (Math.abs(y[j] - x[j]) > 1e-9 * sizes[j]) varying.add(j);
      dimension++;
      flat &&= isStraight;
      break;
    }
  }
  return dimension > 0 ? { dimension, varying: field.states.filter((_, j) => varying.has(j)), flat } : undefined;
}

/** True if equilibria fill the straight line from `x` to `y`. */
export function areJoined(solver: EquilibriumSolver, x: Float64Array, y: Float64Array): boolean {
  return [0.2917, 0.6443].every((share) =>
    solver.isEquilibrium(
      x.map((value, j) => value + share * (y[j] - value)),
      1e-13,
    ),
  );
}
