import { abs, and, type Expr, ge, gt, lt, mul, ne, or, select, sub, variable } from '../expression/graph.ts';
import { isSmooth } from '../expression/traverse.ts';
import { type Integrator, movesIn, valuesAt } from '../integrators/integrator.ts';
import { turningPoint } from '../integrators/turning-point.ts';
import { FLOAT } from '../math/float.ts';
import { assign, type Precision, whenAny } from '../program.ts';
import type { Observer } from './observer.ts';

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
  const time =
    !integrator.hasJumps && isSmooth([quantity, ...system.rates], movesIn(system))
      ? select(endsLevel, now.time, bestTime)
      : bestTime;
  return {
    begin: [assign([best, current], [bestTime, now.time], [firstTime, now.time])],
    afterStep,
    value: best,
    time: select(ne(best, best), Number.NaN, time),
  };
}
