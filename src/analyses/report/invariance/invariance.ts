import type { Equilibrium } from '../../../dynamics/equilibria/classify.ts';
import { scaleOf } from '../../../dynamics/field.ts';
import type { System } from '../../../dynamics/system.ts';
import { boundTotals, type Total } from './bounded-totals.ts';
import { estimateLipschitz, type Lipschitz } from './lipschitz.ts';
import { checkNonNegativity, type NonNegativity, staysNonNegativeWithin } from './non-negative.ts';
import type { TimeSpan } from './region.ts';

export interface Invariance {
  non_negative: NonNegativity;
  /** True if every total has a bound. Null otherwise: failing to find a bound does not show that there is none. */
  bounded: boolean | null;
  /** Empty, and `lipschitz` null, for a model that is no epidemic model and does not stay non-negative. */
  totals: Total[];
  lipschitz: Lipschitz | null;
}

/** `equilibria` widen the region of the Lipschitz estimate where a total has no bound. */
export function checkInvariance(system: System, equilibria: readonly Equilibrium[], span: TimeSpan): Invariance {
  const non_negative = checkNonNegativity(system, span);
  const staysInside = non_negative.invariant && system.initial.every((value) => value >= 0);
  if (system.size === 0 || (system.infected.length === 0 && !staysInside)) {
    return { non_negative, bounded: null, totals: [], lipschitz: null };
  }
  const totals = boundTotals(system, span);
  const region = totals.map(({ states, initial, bound }) => {
    const atEquilibria = equilibria.map(({ state }) => states.reduce((sum, name) => sum + state[name], 0));
    return { states, total: bound ?? (2 * Math.max(initial, ...atEquilibria) || scaleOf(system)) };
  });
  const bounded = totals.every(({ bound }) => bound !== null) || null;
  if (!non_negative.invariant)
    non_negative.invariant_within_bounds = !!bounded && staysNonNegativeWithin(system, region, span);
  return { non_negative, bounded, totals, lipschitz: estimateLipschitz(system, region, span) };
}
