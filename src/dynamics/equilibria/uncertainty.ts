import { ROUNDING } from '../../../kernels/expression/magnitude.ts';
import { createLu, factor, solve } from '../../numerics/linear-algebra/lu.ts';
import { scaleOf, type VectorField, valuesAt } from '../field.ts';
import { NEGLIGIBLE } from '../tolerances.ts';

/**
 * How far rounding could have moved each state of an equilibrium: the componentwise bound |J^-1| e of Skeel (1979).
 * It is large near a double root, and zero where the Jacobian is exactly singular.
 */
export function uncertaintyOf(field: VectorField, x: Float64Array): Float64Array {
  const n = field.size;
  const lu = createLu(n);
  const values = valuesAt(field.residualAndMagnitude, x, 2 * n);
  const radius = new Float64Array(n);
  const sizes = x.map((value) => Math.abs(value) + NEGLIGIBLE * scaleOf(field));
  field.residualJacobian(x, lu.matrix);
  if (!factor(lu, sizes)) return radius;
  for (let k = 0; k < n; k++) {
    const shift = new Float64Array(n);
    shift[k] = ROUNDING * values[n + k] + Math.abs(values[k]);
    solve(lu, shift);
    for (let i = 0; i < n; i++) radius[i] += Math.abs(shift[i]) || 0;
  }
  return radius;
}
