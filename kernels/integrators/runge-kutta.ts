import type { Expr } from '../expression/graph.ts';
import { add, div, mul } from '../expression/graph.ts';
import type { Method } from './method.ts';
import type { StageFormula } from './stages.ts';
import { takeStages } from './stages.ts';

/** As in Hairer, Nørsett and Wanner (1993), section II.1. Row i of `a` has the i entries left of the diagonal. */
export interface ButcherTableau {
  c: number[];
  a: number[][];
  b: number[];
  /** `b` less the weights of the embedded solution. One more entry weighs the slope at the new state. */
  error?: number[];
}

export function explicitRungeKutta({ c, a, b, error }: ButcherTableau): Method['step'] {
  return (start) => {
    const { states, h, scales, at, rates } = start;
    /** h times a weighted sum of slopes. A fixed h is divided just once, so it pays to leave whole weights. */
    function change(weights: number[], slopes: Expr[][]): Expr[] {
      const whole =
        (error ? undefined : DENOMINATORS.find((by) => weights.every((w) => Number.isInteger(w * by)))) ?? 1;
      const sum = (i: number): Expr => add(...weights.map((weight, stage) => mul(weight * whole, slopes[stage][i])));
      return scales.map((scale, i) => mul(mul(div(h, whole), scale), sum(i)));
    }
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

const DENOMINATORS = [1, 2, 3, 4, 6, 8];
