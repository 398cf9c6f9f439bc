import { jacobian } from '../../../kernels/expression/derivative.ts';
import type { Expr } from '../../../kernels/expression/graph.ts';
import {
  abs,
  add,
  and,
  asNumber,
  eq,
  gt,
  lt,
  mul,
  ne,
  neg,
  not,
  ONE,
  or,
  sub,
  variable,
  ZERO,
} from '../../../kernels/expression/graph.ts';
import { substitute } from '../../../kernels/expression/traverse.ts';
import { factorSparse } from '../../../kernels/math/sparse-lu.ts';
import type { Statement } from '../../../kernels/program.ts';
import { assign, assignedWhere, exitWhenAll, loop, zeroed } from '../../../kernels/program.ts';
import type { System } from '../../dynamics/system.ts';
import { AGREEMENT, CANCELLED } from '../../dynamics/tolerances.ts';
import { withoutCancellation } from '../../dynamics/without-cancellation.ts';

/** A steady state at a given prevalence, if new infections were divided by 1 + `excess`. */
export interface LanePoint {
  prevalence: Expr;
  excess: Expr;
  /** The derivatives of `excess` and `x` by the logarithm of the prevalence. */
  slope: Expr;
  x: Expr[];
  tangent: Expr[];
}

/** Newton's method squares its error, so a correction this small is the last that matters. */
const LAST_CORRECTION = 1e-5;
const MOST_CORRECTIONS = 7;

/**
 * Newton's method for a predicted point. `hasFeedback` holds if some infected state gains more for each of its members
 * as the outbreak grows. Without that there is one endemic equilibrium at most (Hethcote and Thieme 1985).
 */
export function correctorOf(
  system: System,
  gains: ReadonlyMap<number, Expr>,
  point: LanePoint,
  isWanted: Expr,
): { statements: Statement[]; isConverged: Expr; hasFeedback: Expr } {
  const { size: n, states, infected, formulas } = system;
  const { x, excess, prevalence } = point;
  const here = (exprs: readonly Expr[]): Expr[] => substitute(exprs, new Map(states.map((name, i) => [name, x[i]])));
  const [rates, slopes] = [here(formulas.residual()), formulas.residualJacobian().map(here)];
  const names = infected.map((i) => states[i]);
  const losses = rates.map((rate, i) =>
    gains.has(i) ? sub(here(withoutCancellation([gains.get(i) as Expr], names))[0], rate) : ZERO,
  );
  const entries = [...gains.keys()];
  const residual = [
    ...rates.map((rate, i) => sub(rate, mul(excess, losses[i]))),
    sub(add(...entries.map((i) => x[i])), prevalence),
  ];
  const bordered = slopes.map((row, i) => {
    const gained = gains.has(i) ? here(jacobian([gains.get(i) as Expr], states)[0]) : row;
    return [
      ...row.map((entry, j) => (gains.has(i) ? sub(entry, mul(excess, sub(gained[j], entry))) : entry)),
      neg(losses[i]),
    ];
  });
  bordered.push([...states.map((_, j) => (gains.has(j) ? ONE : ZERO)), ZERO]);
  // One entry's own pivot vanishes at an equilibrium, so it changes columns with the excess.
  const swapped = <T>(list: readonly T[]): T[] =>
    list.map((_, j) => list[j === n ? entries[0] : j === entries[0] ? n : j]);
  const solve = factorSparse(bordered.map(swapped));
  const corrections = swapped(solve(residual));
  const tangent = swapped(solve([...rates.map(() => ZERO), prevalence]));
  const changes = [...x.map((value) => add(abs(value), mul(CANCELLED, prevalence))), add(1, abs(excess))].map(
    (size, i) => lt(abs(corrections[i]), mul(LAST_CORRECTION, size)),
  );
  const feedback = infected.map((i) => {
    const terms = slopes[i].map((entry, j) => mul(entry, infected.includes(j) ? x[j] : tangent[j]));
    return gt(sub(add(...terms), rates[i]), mul(AGREEMENT, add(...terms.map(abs))));
  });

  const [converged, fedBack] = [variable('corrector converged'), variable('corrector feedback')];
  const isOpen = and(isWanted, eq(converged, 0));
  const unknowns = [...x, excess];
  const step = assignedWhere(
    isOpen,
    [...unknowns, ...point.tangent, point.slope, converged, fedBack],
    [
      ...unknowns.map((value, i) => sub(value, corrections[i])),
      ...tangent,
      asNumber(and(...changes)),
      asNumber(or(...feedback)),
    ],
  );
  return {
    statements: [
      assign(...zeroed([converged, fedBack, ...point.tangent, point.slope])),
      loop(variable('corrector step'), MOST_CORRECTIONS, [assign(...step), exitWhenAll(not(isOpen))], 3),
    ],
    isConverged: ne(converged, 0),
    hasFeedback: ne(fedBack, 0),
  };
}
