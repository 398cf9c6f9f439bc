import type { Expr } from '../expression/graph.ts';
import { add, div, mul, sub, ZERO } from '../expression/graph.ts';
import { factorSparse } from '../math/sparse-lu.ts';
import type { Method } from './method.ts';
import type { StageFormula, StageInput } from './stages.ts';
import { takeStages } from './stages.ts';

/**
 * A stiffly accurate Rosenbrock method, in the form of Hairer and Wanner (1996, IV.7.25). Stage i solves
 * (I / (h gamma) - J) u_i = f(t + c_i h, y + sum a_ij u_j) + sum C_ij u_j / h + d_i h df/dt.
 * The new state is the last stage's point plus its u, which is thus the error estimate too.
 */
export interface RosenbrockTableau {
  gamma: number;
  c: number[];
  d: number[];
  a: number[][];
  C: number[][];
  /** The weights of p and q in the continuous extension (1 - s) y0 + s (y1 + (1 - s) (p + s q)). */
  dense: [p: number[], q: number[]];
}

export function linearlyImplicit({ gamma, c, d, a, C, dense }: RosenbrockTableau): Method['step'] {
  return (start) => {
    const { states, h, at, rates } = start;
    const { byStates, byTime } = start.linearise();
    const perStep = div(1, h);
    const solve = factorSparse(
      byStates.map((row, i) => row.map((slope, j) => sub(i === j ? mul(1 / gamma, perStep) : ZERO, slope))),
    );
    const sum = (weights: number[], u: Expr[][], i: number): Expr =>
      add(...weights.map((weight, stage) => mul(weight, u[stage][i])));
    const stages = a.map(
      (row, stage): StageFormula =>
        (u) => ({
          ...at(
            c[stage],
            states.map((state, i) => add(state, sum(row, u, i))),
          ),
          extra: states.map((_, i) => add(mul(perStep, sum(C[stage], u, i)), mul(mul(d[stage], h), byTime[i]))),
        }),
    );
    const evaluate = ({ extra = [], ...point }: StageInput): Expr[] =>
      solve(rates(point).map((rate, i) => add(rate, extra[i])));
    // A solve takes about as many operations as the factors have entries, and fill-in is allowed for.
    const isLarge = start.isLarge(4 * byStates.flat().filter((slope) => slope !== ZERO).length);
    const { statements, slopes: u } = takeStages(states, evaluate, [], stages, isLarge);
    const errors = u[u.length - 1];
    const increments = errors.map((last, i) => add(sum(a[a.length - 1], u, i), last));
    // The rates would magnify a stiff state's error many times over, so the slope is that of the continuous extension.
    const bend = dense[0].map((weight, stage) => weight + dense[1][stage]);
    const slopes = increments.map((change, i) => mul(perStep, sub(change, sum(bend, u, i))));
    return {
      statements,
      startSlopes: start.slopes ?? rates(at(0, states)),
      increments,
      end: () => ({ slopes, errors }),
    };
  };
}
