import type { Tests } from '../../../numerics/continuation/curve.ts';
import type { Complex } from '../../../numerics/linear-algebra/eigenvalues.ts';

/** A test function for each multiplier, which is positive outside the unit circle, and then one for period doubling. */
export interface MultiplierTests extends Tests {
  multipliers: Complex[];
  /** How many are outside. */
  unstable: number;
  /** The distance from 1 of the nearest. */
  fromOne: number;
}

/** A multiplier this near the unit circle cannot be told from one on it. */
const NEUTRAL = 1e-9;
/** Rounding decides the sign of a larger one. */
const HUGE = 1e10;
/** A branch is born with a multiplier of 1. While one is within this of it, no period doubling can have come between. */
export const NEWBORN = 0.3;

/**
 * Within one step, a multiplier may leave the circle through 1 and another enter it through -1, as in the
 * Hodgkin-Huxley model. Only the last test sees that: it has the sign of det(M + I) (Kuznetsov 2004, section 10.3).
 */
export function multiplierTests(multipliers: Complex[], isRaw?: boolean): MultiplierTests {
  const values: number[] = [];
  let [unstable, sign, fromOne, fromMinusOne] = [0, 1, Infinity, 1];
  for (const [re, im] of multipliers) {
    const size = Math.hypot(re, im);
    const excess = 1 - 2 / (size + 1);
    const value = !isRaw && Math.abs(excess) < NEUTRAL ? 0 : excess;
    values.push(value);
    if (value > 0) unstable++;
    if (value > 0 && re < 0 && size < HUGE) sign = -sign;
    fromOne = Math.min(fromOne, Math.hypot(re - 1, im));
    fromMinusOne = Math.min(fromMinusOne, Math.hypot(re + 1, im) / (size + 1));
  }
  values.push(sign * fromMinusOne);
  return { values, nearZero: 0, multipliers, unstable, fromOne };
}
