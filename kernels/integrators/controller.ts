import type { Expr } from '../expression/graph.ts';
import { add, apply, div, floor, larger, le, mul, smaller, sub } from '../expression/graph.ts';
import type { Method } from './method.ts';

export interface ControllerTuning {
  /** The next step is this share of the one that would just meet the tolerance. */
  safety: number;
  /** On this error and on the last, each over the error's order. */
  gains: [now: number, last: number];
  /** The square of the error norm, from the squares of the states' errors. */
  norm(squares: Expr[]): Expr;
  /** A logarithm to any base, and its inverse. */
  log(x: Expr): Expr;
  exp(x: Expr): Expr;
}

/** As in the DOPRI5 of Hairer and Wanner (1996, section IV.2), with a root mean square and cheap powers. */
const FOR_KERNELS: ControllerTuning = {
  safety: 0.9,
  gains: [0.85, 0.2],
  norm: (squares) => mul(add(...squares), 1 / squares.length),
  log: roughLog2,
  exp: roughTwoToThe,
};

/** The squared error is held between this and its inverse, which keeps the factor within about 1/8 to 8. */
const MOST_SQUARED = 1e10;

/**
 * The PI step size controller of Gustafsson (1991), on each error over what is `allowed`.
 * It gives the `factor` for the next step, and the `logError` to hand back after an accepted one.
 */
export function controlStep(
  { order, embeddedOrder = order }: Method,
  errors: readonly Expr[],
  allowed: readonly Expr[],
  lastLogError: Expr,
  { safety, gains, norm, log, exp }: ControllerTuning = FOR_KERNELS,
): { isAccurate: Expr; factor: Expr; logError: Expr } {
  const ratios = errors.map((error, i) => div(error, allowed[i]));
  const squared = norm(ratios.map((ratio) => mul(ratio, ratio)));
  // An undefined error fails the first comparison, and so shrinks the step as far as it can.
  const logError = mul(0.5, log(larger(smaller(squared, MOST_SQUARED), 1 / MOST_SQUARED)));
  const power = add(mul(-gains[0] / (embeddedOrder + 1), logError), mul(gains[1] / (embeddedOrder + 1), lastLogError));
  return { isAccurate: le(squared, 1), factor: mul(safety, exp(power)), logError };
}

/** Within 0.01, which is plenty for choosing a step. */
function roughLog2(x: Expr): Expr {
  const fraction = sub(apply('mantissa', x), 1);
  return add(apply('exponent', x), mul(fraction, sub(4 / 3, mul(fraction, 1 / 3))));
}

function roughTwoToThe(x: Expr): Expr {
  const fraction = sub(x, floor(x));
  return mul(apply('twoToThe', floor(x)), add(1, mul(fraction, add(2 / 3, mul(fraction, 1 / 3)))));
}
