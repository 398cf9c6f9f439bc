import type { Expr } from '../expression/graph.ts';
import { add, div, eq, mul } from '../expression/graph.ts';
import { assign, assignedWhere, each, loop, zeroed } from '../program.ts';
import { registersFor } from './integrator.ts';
import type { Method } from './method.ts';
import type { StageFormula } from './stages.ts';
import { atStage, STAGE, takeStages } from './stages.ts';

/** As in Hairer, Nørsett and Wanner (1993), section II.1. Row i of `a` has the i entries left of the diagonal. */
export interface ButcherTableau {
  c: number[];
  a: number[][];
  b: number[];
  /** `b` less the weights of the embedded solution. One more entry weighs the slope at the new state. */
  error?: number[];
}

export function explicitRungeKutta(tableau: ButcherTableau): Method['step'] {
  const { c, a, b, error } = tableau;
  const isChained = !error && a.every((row) => row.slice(0, -1).every((weight) => weight === 0));
  return (start) => {
    const { states, h, scales, at, rates } = start;
    /** h times a weighted sum of slopes. A fixed h is divided just once, so it pays to leave whole weights. */
    function change(weights: number[], slopes: Expr[][]): Expr[] {
      const whole =
        (error ? undefined : DENOMINATORS.find((by) => weights.every((w) => Number.isInteger(w * by)))) ?? 1;
      const sum = (i: number): Expr => add(...weights.map((weight, stage) => mul(weight * whole, slopes[stage][i])));
      return scales.map((scale, i) => mul(mul(div(h, whole), scale), sum(i)));
    }
    if (start.isLarge(0) && isChained) return chainedStep(tableau, start);
    const stages = a.map(
      (row, stage): StageFormula =>
        (earlier) =>
          at(
            c[stage],
            change(row, earlier).map((step, i) => add(states[i], step)),
          ),
    );
    const known = start.slopes ? [start.slopes] : [];
    const { statements, slopes } = takeStages(states, rates, known, stages.slice(known.length), start.isLarge(0));
    return {
      statements,
      startSlopes: slopes[0],
      increments: change(b, slopes),
      end(next) {
        const last = rates(at(1, next));
        return { slopes: last, errors: error ? change(error, [...slopes, last]) : [] };
      },
    };
  };
}

/**
 * Where each stage needs only the slope before it, as in RK4, a loop over the stages keeps one state and one running
 * sum, and no slopes.
 */
function chainedStep({ c, a, b }: ButcherTableau, start: Parameters<Method['step']>[0]): ReturnType<Method['step']> {
  const { states, h, scales, at, rates } = start;
  const [point, sum, first] = ['stage', 'sum of slopes', 'first slope'].map((role) => registersFor({ states }, role));
  const times = c.map((share) => at(share, point).time);
  const slopes = rates({ time: atStage(times), states: point });
  const [weight, reach] = [atStage(b), mul(h, atStage([...a.slice(1).map((row) => row[row.length - 1]), 0]))];
  const stage = assign(
    ...each(
      sum,
      slopes.map((slope, i) => add(sum[i], mul(weight, slope))),
    ),
    ...each(
      point,
      slopes.map((slope, i) => add(states[i], mul(mul(reach, scales[i]), slope))),
    ),
    ...assignedWhere(eq(STAGE, 0), first, slopes),
  );
  return {
    statements: [assign(...each(point, states), ...zeroed([...sum, ...first])), loop(STAGE, c.length, [stage])],
    startSlopes: first,
    increments: sum.map((total, i) => mul(mul(h, scales[i]), total)),
    end: (next) => ({ slopes: rates(at(1, next)), errors: [] }),
  };
}

const DENOMINATORS = [1, 2, 3, 4, 6, 8];
