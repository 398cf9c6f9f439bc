import { add, type Expr, mul, sub } from '../expression/graph.ts';
import type { SolutionPoint } from './integrator.ts';

/** c0 + c1 s + c2 s^2 + c3 s^3, where s runs from 0 to 1 across a step. */
export type Cubic = [Expr, Expr, Expr, Expr];

/** The cubic with the given values and slopes at both ends of a step. */
export function hermite(start: Expr, startSlope: Expr, end: Expr, endSlope: Expr, step: Expr): Cubic {
  const [rise, first, last] = [sub(end, start), mul(step, startSlope), mul(step, endSlope)];
  return [start, first, sub(sub(mul(3, rise), mul(2, first)), last), sub(add(first, last), mul(2, rise))];
}

/** Dense output of fourth order from the ends of a step alone (Hairer, Nørsett and Wanner 1993, section II.6). */
export function cubicHermite(start: SolutionPoint, end: SolutionPoint, s: Expr): Expr[] {
  const step = sub(end.time, start.time);
  return start.states
    .map((state, i) => hermite(state, start.slopes[i], end.states[i], end.slopes[i], step))
    .map(([c0, c1, c2, c3]) => add(c0, mul(s, add(c1, mul(s, add(c2, mul(s, c3)))))));
}
