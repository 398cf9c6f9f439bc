import { type Expr, mul } from '../../../kernels/expression/graph.ts';
import { magnitudesOf } from '../../../kernels/expression/magnitude.ts';
import { evaluate, substitute, variablesOf } from '../../../kernels/expression/traverse.ts';
import { baseValues } from '../../model/bind.ts';
import type { Study } from '../../model/study.ts';

/** Terms cancel if they leave less than this fraction, as initial values typed to ten digits would. */
const CANCELLED = 1e-9;

/**
 * The size of the terms that cancel in a measure such as `final(N) - 1`, on a trajectory that stays at its start. The
 * measure's rounding error is a share of this, and not of its own value. Zero if nothing cancels.
 */
export function cancelledSize({ model, reductions, time }: Study, measure: Expr): number {
  if (!time) return 0;
  const atRest = reductions
    .filter(({ kind }) => kind !== 'time_of_max' && kind !== 'time_when')
    .map(({ name, kind, argument }): [string, Expr] => [
      name,
      kind === 'integral' ? mul(time.end - time.start, argument) : argument,
    ]);
  const [still] = substitute([measure], new Map(atRest));
  const known = new Map([...baseValues(model), ['t', time.end]]);
  if ([...variablesOf([still])].some((name) => !known.has(name))) return 0;
  const [value, size] = evaluate([still, ...magnitudesOf([still])], known);
  return Math.abs(value) <= CANCELLED * size && size < Infinity ? size : 0;
}
