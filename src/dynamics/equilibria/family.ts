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

/** The Jacobian with its columns scaled by `sizes` and its rows equilibrated. */
function equilibrated(field: VectorField, x: Float64Array): { matrix: Float64Array; sizes: Float64Array } {
  const n = field.size;
  const matrix = valuesAt(field.residualJacobian, x, n * n);
  const magnitudes = valuesAt(field.residualJacobianMagnitude, x, n * n);
  const values = valuesAt(field.residualAndMagnitude, x, 2 * n);
  const sizes = x.map(Math.abs);
  const largestState = Math.max(...sizes);
  const reach = largestState > CANCELLED * scaleOf(field) ? largestState : scaleOf(field);
  // A state that is only rounding noise could change by a share of itself at any equilibrium.
  for (let j = 0; j < n; j++) {
    let matters = sizes[j] > CANCELLED * reach;
    for (let i = 0; i < n && sizes[j] > 0; i++)
      matters ||= sizes[j] * magnitudes[i * n + j] > CANCELLED * values[n + i];
    if (!matters) sizes[j] = reach;
  }
  for (let i = 0; i < n; i++) {
    let largest = values[n + i] || 0;
    for (let j = 0; j < n; j++) largest = Math.max(largest, sizes[j] * magnitudes[i * n + j] || 0);
    for (let j = 0, at = i * n; j < n; j++, at++)
      matrix[at] = Number.isFinite(matrix[at]) ? (matrix[at] * sizes[j]) / (largest || 1) : 0;
  }
  return { matrix, sizes };
}

/** True if a factorisation rules out a null space, which is far quicker than seeking one. False leaves that open. */
export function isSimpleRoot(field: VectorField, x: Float64Array): boolean {
  const lu = createLu(field.size);
  lu.matrix.set(equilibrated(field, x).matrix);
  return isClearlyRegular(lu) && lu.rowScales.every((scale) => scale * LARGEST_ROOT_ERROR < 1);
}

/** The equilibrated Jacobian, and a basis of its null space. */
export function linearise(field: VectorField, x: Float64Array): Linearisation {
  const { matrix, sizes } = equilibrated(field, x);
  const rows = toRows(matrix);
  if (field.size > MANY_STATES && isSimpleRoot(field, x)) return { rows, sizes, tangents: [] };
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
