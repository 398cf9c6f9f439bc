import { abs, add, div, type Expr, eq, floor, gt, le, lt, mul, neg, or, select, sub } from '../expression/graph.ts';
import type { Precision } from '../program.ts';
import { exp } from './exponential.ts';
import { factorial, oddSeries, reduceRange } from './float.ts';

/** What `Math.PI` leaves out. */
const PI_LOW = 1.2246467991473532e-16;
const TERMS = { f32: { sin: 7, atan: 9, sinh: 5 }, f64: { sin: 11, atan: 20, sinh: 9 } };

/** (-1)^n sin(x - turns pi), where `turns` is the multiple of pi that brings x within pi/2 of zero. */
function reducedSine(x: Expr, turns: Expr, n: Expr, precision: Precision): Expr {
  const r = reduceRange(x, turns, [Math.PI, PI_LOW], 3, precision);
  const near = oddSeries(r, TERMS[precision].sin, (k) => (-1) ** k / factorial(2 * k + 1));
  const half = mul(n, 0.5);
  return select(eq(floor(half), half), near, neg(near));
}

export function sin(x: Expr, precision: Precision): Expr {
  const n = floor(add(mul(x, 1 / Math.PI), 0.5));
  return reducedSine(x, n, n, precision);
}

export function cos(x: Expr, precision: Precision): Expr {
  const n = floor(add(mul(x, 1 / Math.PI), 1));
  return reducedSine(x, sub(n, 0.5), n, precision);
}

export function tan(x: Expr, precision: Precision): Expr {
  return div(sin(x, precision), cos(x, precision));
}

/** The angle is measured from 0, pi/4 or pi/2, whichever is nearest, so that the series converges fast. */
export function atan(x: Expr, precision: Precision): Expr {
  const size = abs(x);
  const [isSteep, isMiddle] = [gt(size, Math.SQRT2 + 1), gt(size, Math.SQRT2 - 1)];
  const rise = select(isSteep, -1, select(isMiddle, sub(size, 1), size));
  const run = select(isSteep, size, select(isMiddle, add(size, 1), 1));
  const near = oddSeries(div(rise, run), TERMS[precision].atan, (k) => (-1) ** k / (2 * k + 1));
  const angle = add(select(isSteep, Math.PI / 2, select(isMiddle, Math.PI / 4, 0)), near);
  return select(lt(x, 0), neg(angle), angle);
}

export function cosh(x: Expr, precision: Precision): Expr {
  const grown = exp(abs(x), precision);
  return add(mul(0.5, grown), div(0.5, grown));
}

export function sinh(x: Expr, precision: Precision): Expr {
  const grown = exp(abs(x), precision);
  const far = sub(mul(0.5, grown), div(0.5, grown));
  // Near zero that difference cancels, so the series takes over.
  const near = oddSeries(x, TERMS[precision].sinh, (k) => 1 / factorial(2 * k + 1));
  return select(le(abs(x), 1), near, select(lt(x, 0), neg(far), far));
}

export function tanh(x: Expr, precision: Precision): Expr {
  const ratio = div(sinh(x, precision), cosh(x, precision));
  return select(or(gt(x, 20), lt(x, -20)), select(lt(x, 0), -1, 1), ratio);
}
