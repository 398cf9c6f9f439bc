import { toRows } from '../../numerics/linear-algebra/dense.ts';
import { createLu, isClearlyRegular } from '../../numerics/linear-algebra/lu.ts';
import { nullSpace } from '../../numerics/linear-algebra/null-space.ts';
import { scaleOf, type VectorField, valuesAt } from '../field.ts';
import { AGREEMENT, CANCELLED, LARGEST_ROOT_ERROR, MANY_STATES, NOISE } from '../tolerances.ts';
import type { EquilibriumSolver } from './solver.ts';

/** A continuum of equilibria. */
export interface Family {
  dimension: number;
  /** The states that change along it. */
  varying: string[];
  /** False for a curved one. */
  flat: boolean;
}

/** A pivot of the equilibrated Jacobian below this is zero. It allows for the error of the point as well. */
export const RANK_TOLERANCE = 1e-10;
/** Where to sample a segment. They are in no simple ratio, so evenly spaced roots do not pass for a continuum. */
export const INTERIOR = [0.2917, 0.6443];
/** The relative step along a tangent: far longer than a multiple root's error. Projection may undo a quarter of it. */
const STRIDE = 0.02;

type Linearisation = { rows: number[][]; sizes: Float64Array; tangents: number[][] };

/** The Jacobian with its columns scaled by `sizes` and its rows equilibrated, and a basis of its null space. */
export function linearise(field: VectorField, x: Float64Array): Linearisation {
  const n = field.size;
  const slopes = valuesAt(field.residualJacobian, x, n * n);
  const magnitudes = valuesAt(field.residualJacobianMagnitude, x, n * n);
  const rowSizes = valuesAt(field.residualAndMagnitude, x, 2 * n).subarray(n);
  const largestState = Math.max(...x.map(Math.abs));
  const reach = largestState > CANCELLED * scaleOf(field) ? largestState : scaleOf(field);
  // A state that is only rounding noise could change by a share of itself at any equilibrium.
  const sizes = x.map(Math.abs).map((size, j) => {
    const matters = size > 0 && rowSizes.some((rowSize, i) => size * magnitudes[i * n + j] > CANCELLED * rowSize);
    return matters || size > CANCELLED * reach ? size : reach;
  });
  const rows = toRows(slopes).map((row, i) => {
    const largest = Math.max(rowSizes[i] || 0, ...sizes.map((size, j) => size * magnitudes[i * n + j] || 0)) || 1;
    return row.map((entry, j) => (Number.isFinite(entry) ? (entry * sizes[j]) / largest : 0));
  });
  const lu = createLu(n);
  lu.matrix.set(rows.flat());
  const isFullSize = rows.every((row) => row.some((entry) => Math.abs(entry) > LARGEST_ROOT_ERROR));
  if (n > MANY_STATES && isFullSize && isClearlyRegular(lu)) return { rows, sizes, tangents: [] };
  const tangents = nullSpace(rows, RANK_TOLERANCE).map(({ weights }) => {
    const length = Math.max(...weights.map(Math.abs));
    return weights.map((weight) => (Math.abs(weight) < RANK_TOLERANCE * length ? 0 : weight / length));
  });
  return { rows, sizes, tangents };
}

/** The family through the equilibrium `x`, if it has one: a singular Jacobian alone may be just a bifurcation. */
export function familyThrough(
  field: VectorField,
  solver: EquilibriumSolver,
  x: Float64Array,
  isSpurious = (_: Float64Array): boolean => false,
): Family | undefined {
  const { sizes, tangents } = linearise(field, x);
  const varying = new Set<number>();
  let [dimension, flat] = [0, true];
  for (const tangent of tangents) {
    for (const stride of [STRIDE, -STRIDE]) {
      const aim = x.map((value, j) => value + stride * tangent[j] * sizes[j]);
      const isStraight = solver.isEquilibrium(aim, NOISE);
      const y = aim.slice();
      if (!isStraight && !solver.project(y)) continue;
      if (y.some((value, j) => Math.abs(value - aim[j]) > (STRIDE / 4) * sizes[j])) continue;
      if (field.definition.nonNegative && y.some((value) => value < 0)) continue;
      if (isSpurious(y)) continue;
      for (const j of x.keys()) if (Math.abs(y[j] - x[j]) > AGREEMENT * sizes[j]) varying.add(j);
      dimension++;
      flat &&= isStraight;
      break;
    }
  }
  return dimension > 0 ? { dimension, varying: field.states.filter((_, j) => varying.has(j)), flat } : undefined;
}

/** True if equilibria fill the straight line from `x` to `y`. */
export function areJoined(solver: EquilibriumSolver, x: Float64Array, y: Float64Array): boolean {
  const between = (share: number): Float64Array => x.map((value, j) => value + share * (y[j] - value));
  return INTERIOR.every((share) => solver.isEquilibrium(between(share), NOISE));
}
