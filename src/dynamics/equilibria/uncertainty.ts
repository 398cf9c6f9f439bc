import { ROUNDING } from '../../../kernels/expression/magnitude.ts';
import { createLu, factor, solve } from '../../numerics/linear-algebra/lu.ts';
import { scaleOf, type VectorField } from '../field.ts';
import { NEGLIGIBLE } from './solver.ts';

/**
 * How far rounding could have moved each state of an equilibrium. It is large near a double root, and zero where the
 * Jacobian is exactly singular.
 */
export function uncertaintyOf(field: VectorField, x: Float64Array): Float64Array {
  const n = field.size;
  const lu = createLu(n);
  const values = new Float64Array(2 * n);
  const radius = new Float64Array(n);
  const floor = NEGLIGIBLE * scaleOf(field);
  field.residualJacobian(x, lu.matrix);
  field.residualAndMagnitude(x, values);
  if (
    !factor(
      lu,
      x.map((value) => Math.abs(value) + floor),
    )
  )
    return radius;
  for (let k = 0; k < n; k++) {
    const shift = new Float64Array(n);
    shift[k] = ROUNDING * values[n + k] + Math.abs(values[k]);
    solve(lu, shift);
    for (let i = 0; i < n; i++) radius[i] += Math.abs(shift[i]) || 0;
  }
  return radius;
}
