import { ROUNDING } from '../../../kernels/expression/magnitude.ts';
import type { ReducedField } from '../../dynamics/reduced-field.ts';
import type { Vector } from '../../numerics/continuation/vector.ts';
import { addScaled } from '../../numerics/linear-algebra/dense.ts';
import { dot } from '../../numerics/linear-algebra/dot.ts';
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
  const A = field.jacobianAt(point);
  const m = scales.length;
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
  const A = scaledJacobian(field, point, scales);
  const form = (...vectors: Vector[]): Vector => field.formAt(point, vectors, scales);
  const q = imaginaryEigenvector(A, frequency);
  const p = imaginaryEigenvector(transposed(A), -frequency);
  const overlap = innerProduct(p, q);
  const share = (re: Vector, im: Vector): number => dot(innerProduct(p, [re, im]), overlap) / dot(overlap, overlap);
  // With q = a + ib, each form is written out in real vectors.
  const [a, b] = q;
  const aa = form(a, a);
  const bb = form(b, b);
  const mean = resolventOf(A, 0)([addScaled(aa, 1, bb), new Float64Array(a.length)])[0];
  const ab = form(a, b);
  const [c, d] = resolventOf(A, 2 * frequency)([addScaled(aa, -1, bb), addScaled(ab, 1, ab)]);
  const terms = [
    share(addScaled(form(a, a, a), 1, form(a, b, b)), addScaled(form(a, a, b), 1, form(b, b, b))),
    2 * share(form(a, mean), form(b, mean)),
    share(addScaled(form(a, c), 1, form(b, d)), addScaled(form(a, d), -1, form(b, c))),
  ];
  const largest = Math.max(...terms.map(Math.abs));
  const size = 3 * largest + frequency;
  return {
    value: (terms[0] + terms[1] + terms[2]) / size,
    noise: (TERM_ERROR * largest + ROUNDING * frequency) / size,
  };
}
