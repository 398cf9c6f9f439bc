import { ROUNDING } from '../../../kernels/expression/magnitude.ts';
import type { ReducedField } from '../../dynamics/reduced-field.ts';
import type { Vector } from '../../numerics/continuation/vector.ts';
import { dot } from '../../numerics/linear-algebra/dot.ts';
import type { ComplexVector } from '../../numerics/linear-algebra/resolvent.ts';
import {
  imaginaryEigenvector,
  innerProduct,
  resolventOf,
  transposed,
} from '../../numerics/linear-algebra/resolvent.ts';

export type Criticality = 'supercritical' | 'subcritical';

/** The share of each term that may be error. */
const TERM_ERROR = 1e-7;

/** The Jacobian with each coordinate in units of its scale. */
export function scaledJacobian(field: ReducedField, point: Vector, scales: Vector): Vector {
  const [A, m] = [field.jacobianAt(point), scales.length];
  for (let i = 0; i < m; i++) for (let j = 0; j < m; j++) A[i * m + j] *= scales[j] / scales[i];
  return A;
}

/**
 * A positive multiple of the first Lyapunov coefficient, between -1 and 1, from exact derivatives (Kuznetsov 2004,
 * formula 3.20). Below zero, the cycles born at the Hopf point attract within the plane of the oscillation. Its sign
 * means nothing within `noise`. It is NaN if a second eigenvalue is zero or has twice the frequency.
 */
export function lyapunovCoefficient(
  field: ReducedField,
  point: Vector,
  scales: Vector,
  frequency: number,
): { value: number; noise: number } {
  const [A, m] = [scaledJacobian(field, point, scales), scales.length];
  function form(...vectors: ComplexVector[]): ComplexVector {
    const result: ComplexVector = [new Float64Array(m), new Float64Array(m)];
    const unscaled = vectors.map((vector) => vector.map((part) => part.map((entry, j) => entry * scales[j])));
    for (let choice = 0; choice < 2 ** vectors.length; choice++) {
      const parts = vectors.map((_, k) => (choice >> k) & 1);
      const values = field.formAt(
        point,
        unscaled.map((vector, k) => vector[parts[k]]),
      );
      const powerOfI = parts.reduce((sum, part) => sum + part, 0);
      for (let j = 0; j < m; j++) result[powerOfI % 2][j] += ((powerOfI < 2 ? 1 : -1) * values[j]) / scales[j];
    }
    return result;
  }
  const [q, p] = [imaginaryEigenvector(A, frequency), imaginaryEigenvector(transposed(A), -frequency)];
  const overlap = innerProduct(p, q);
  const share = (vector: ComplexVector): number => dot(innerProduct(p, vector), overlap) / dot(overlap, overlap);
  const conjugate: ComplexVector = [q[0], q[1].map((part) => -part)];
  const terms = [
    share(form(q, q, conjugate)),
    2 * share(form(q, resolventOf(A, 0)(form(q, conjugate)))),
    share(form(conjugate, resolventOf(A, 2 * frequency)(form(q, q)))),
  ];
  const largest = Math.max(...terms.map(Math.abs));
  const size = 3 * largest + frequency;
  return {
    value: (terms[0] + terms[1] + terms[2]) / size,
    noise: (TERM_ERROR * largest + ROUNDING * frequency) / size,
  };
}
