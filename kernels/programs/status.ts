import { and, type Expr, select } from '../expression/graph.ts';
import type { Integrator } from '../integrators/integrator.ts';
import { isFiniteValue } from '../math/float.ts';

/** How a row ended. Kernels give the position in this list. */
export const STATUSES = ['ok', 'diverged', 'step-limit'] as const;
export const [OK, DIVERGED, STEP_LIMIT] = [0, 1, 2];

/** Only the first `stateCount` states are judged: an undefined integral spoils its measure, not the row. */
export function statusOf({ now, isExhausted }: Integrator, stateCount: number): Expr {
  const isBounded = and(...now.states.slice(0, stateCount).map(isFiniteValue));
  return select(isBounded, select(isExhausted, STEP_LIMIT, OK), DIVERGED);
}
