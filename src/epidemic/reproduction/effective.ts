import type { Expr } from '../../../kernels/expression/graph.ts';
import { constant } from '../../../kernels/expression/graph.ts';
import { perronFormula } from '../../../kernels/math/perron.ts';
import type { Model } from '../../model/model.ts';
import { symbolicMatrices } from './next-generation.ts';
import { smallDomain } from './small-domain.ts';
import { transmissionOf } from './transmission.ts';

/**
 * The spectral radius of F V^-1 with nobody infected, as a formula in the other states, the parameters and `t`.
 */
export function effectiveReproductionNumber(model: Model): Expr {
  const system = { model, states: model.states };
  const { F, V } = symbolicMatrices(system, transmissionOf(system));
  const { matrix } = smallDomain(F, V);
  return matrix.length > 0 ? perronFormula(matrix) : constant(Number.NaN);
}
