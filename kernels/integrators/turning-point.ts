import type { Expr } from '../expression/graph.ts';
import { and, div, ge, gt, le, lt, mul, or, select, sqrt, sub } from '../expression/graph.ts';
import { hermite } from './hermite.ts';
import type { Integrator } from './integrator.ts';
import { slopeAt, valuesAt } from './integrator.ts';

/** The last step, and the solution within it. */
export type LastStep = Pick<Integrator, 'system' | 'before' | 'now' | 'between'>;

/** Whether `quantity` passed a local maximum in the last step, or turned either way, and if so, how far into it, when and how high. */
export function turningPoint(
  integrator: LastStep,
  quantity: Expr,
): { isPassed: Expr; hasTurned: Expr; share: Expr; time: Expr; value: Expr } {
  const { system, before, now } = integrator;
  const [[start], [end]] = [before, now].map((point) => valuesAt(system, [quantity], point));
  const [startSlope, endSlope] = [before, now].map((point) => slopeAt(system, quantity, point));
  const step = sub(now.time, before.time);
  const cubic = hermite(start, startSlope, end, endSlope, step);
  // The root of c + 2 b s + 3 a s^2, in the form that holds as a tends to zero. Dividing by the fall in slope
  // first keeps the squares of tiny or huge values in range.
  const [c, b, a] = cubic.slice(1).map((coefficient) => div(coefficient, mul(step, sub(startSlope, endSlope))));
  const root = div(c, sub(sqrt(sub(mul(b, b), mul(3, a, c))), b));
  const s = select(and(ge(root, 0), le(root, 1)), root, 1);
  // Read from the states and not from the cubic, which would overshoot where the quantity has a corner.
  const turn = integrator.between(before, now, s);
  return {
    isPassed: and(gt(startSlope, 0), le(endSlope, 0)),
    hasTurned: or(and(gt(startSlope, 0), lt(endSlope, 0)), and(lt(startSlope, 0), gt(endSlope, 0))),
    share: s,
    time: turn.time,
    value: valuesAt(system, [quantity], turn)[0],
  };
}
