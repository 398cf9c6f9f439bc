import {
  abs,
  and,
  div,
  type Expr,
  ge,
  gt,
  le,
  lt,
  mul,
  ne,
  or,
  select,
  sqrt,
  sub,
  variable,
} from '../expression/graph.ts';
import { isSmooth } from '../expression/traverse.ts';
import { hermite } from '../integrators/hermite.ts';
import { type Integrator, movesIn, slopeAt, valuesAt } from '../integrators/integrator.ts';
import { FLOAT } from '../math/float.ts';
import { assign, type Precision, whenAny } from '../program.ts';
import type { Observer } from './observer.ts';

/** Whether `quantity` passed a local maximum in the last step, and if so, how far into it, when and how high. */
export function turningPoint(
  integrator: Integrator,
  quantity: Expr,
): { isPassed: Expr; share: Expr; time: Expr; value: Expr } {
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
    share: s,
    time: turn.time,
    value: valuesAt(system, [quantity], turn)[0],
  };
}

/** The greatest value of `quantity` and when it occurs, found between steps as well as at them. */
export function peak(
  integrator: Integrator,
  quantity: Expr,
  name: string,
  precision: Precision,
): Observer & { time: Expr } {
  const { system, now } = integrator;
  const [best, bestTime, firstTime] = ['value', 'time', 'first time'].map((role) => variable(`${name} ${role}`));
  const [current] = valuesAt(system, [quantity], now);
  const isState = (quantity.op === 'neg' ? quantity.args[0] : quantity).op === 'variable';
  // An undefined value must stick. A state's does by itself.
  const isRecord = isState ? gt(current, best) : or(gt(current, best), ne(current, current));
  const afterStep = [assign([best, select(isRecord, current, best)], [bestTime, select(isRecord, now.time, bestTime)])];

  const turn = turningPoint(integrator, quantity);
  const isHigher = and(turn.isPassed, ge(turn.value, best));
  const refine = assign([best, select(isHigher, turn.value, best)], [bestTime, select(isHigher, turn.time, bestTime)]);
  afterStep.push(whenAny(turn.isPassed, [refine]));
  // A smooth rise towards a limit peaks at the end. Rounding makes it look level, at a time that means nothing.
  const endsLevel = and(
    ge(current, sub(best, mul(256 * FLOAT[precision].epsilon, abs(best)))),
    gt(bestTime, firstTime),
    lt(bestTime, now.time),
  );
  const time = isSmooth([quantity, ...system.rates], movesIn(system))
    ? select(endsLevel, now.time, bestTime)
    : bestTime;
  return {
    begin: [assign([best, current], [bestTime, now.time], [firstTime, now.time])],
    afterStep,
    value: best,
    time: select(ne(best, best), Number.NaN, time),
  };
}
