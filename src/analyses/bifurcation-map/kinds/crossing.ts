import { derivative } from '../../../../kernels/expression/derivative.ts';
import { add, mul, variable } from '../../../../kernels/expression/graph.ts';
import type { ReducedField } from '../../../dynamics/reduced-field.ts';
import type { Vector } from '../../../numerics/continuation/vector.ts';
import { orthonormal } from '../../../numerics/linear-algebra/bordered.ts';
import { extendedSystem } from '../extended-system.ts';
import type { CurveSeed, ParameterPlane } from '../plane.ts';
import type { CurveKind } from './curve-kind.ts';
import { SUPPORT, scaled, zeroHopf } from './curve-kind.ts';

/**
 * Branches that cross off any face: [J, f_p] loses rank. That is one condition too many, so the rates get a term that
 * would break the crossing (Moore 1980). The crossing persists as long as that term is zero.
 */
export function crossingKind(
  plane: ParameterPlane,
  field: ReducedField,
  { along = 0 }: CurveSeed,
  normal: Vector,
): CurveKind {
  const [scales, pair, flaw] = [field.coordinatesOf(plane.typical), zeroHopf(field), variable('imperfection')];
  const { from, to } = plane.axes[along];
  const byParameter = derivative(field.rates, field.names[field.kept.length + along]);
  const [unit] = orthonormal([normal]);
  return {
    field,
    key: `crossing ${field.absent}`,
    system: extendedSystem({
      names: [...field.names, flaw.name],
      equations: field.rates.map((rate, i) => add(rate, mul(unit[i] * scales[i], flaw))),
      matrix: scaled(field.slopes, scales).map((row, i) => [...row, mul((to - from) / scales[i], byParameter[i])]),
      corank: 1,
      conditions: [
        { left: 0, right: 0 },
        { left: 0, right: 1 },
      ],
    }),
    extra: { startAt: () => 0, low: -SUPPORT, high: SUPPORT, unitAt: () => 1 },
    tests: (at) => [pair.test(at)],
    identify: pair.identify,
  };
}
