import { abs, add, div, type Expr, eq, floor, gt, lt, mul, neg, select, sub } from '../expression/graph.ts';
import type { Precision } from '../program.ts';
import { FLOAT, factorial, series, shortParts } from './float.ts';

/** What `Math.PI` leaves out. */
const PI_LOW = 1.2246467991473532e-16;
const TERMS = { f32: { sin: 7, atan: 9 }, f64: { sin: 11, atan: 20 } };

/** (-1)^n sin(x - turns pi), where `turns` is the multiple of pi that brings x within pi/2 of zero. */
function reducedSine(x: Expr, turns: Expr, n: Expr, precision: Precision): Expr {
  const r = shortParts(Math.PI, PI_LOW, 3, FLOAT[precision]).reduce((rest, part) => sub(rest, mul(turns, part)), x);
  const near = mul(
    r,
    series(mul(r, r), TERMS[precision].sin, (k) => (-1) ** k / factorial(2 * k + 1)),
  );
  const half = mul(n, 0.5);
  return select(eq(floor(half), half), near, neg(near));
}

export function sine(x: Expr, precision: Precision): Expr {
  const n = floor(add(mul(x, 1 / Math.PI), 0.5));
  return reducedSine(x, n, n, precision);
}

export function cosine(x: Expr, precision: Precision): Expr {
  const n = floor(add(mul(x, 1 / Math.PI), 1));
  return reducedSine(x, sub(n, 0.5), n, precision);
}

export function tangent(x: Expr, precision: Precision): Expr {
  return div(sine(x, precision), cosine(x, precision));
}

/** The angle is measured from 0, pi/4 or pi/2, whichever is nearest, so that the series converges fast. */
export function arctangent(x: Expr, precision: Precision): Expr {
  const size = abs(x);
  const [isSteep, isMiddle] = [gt(size, Math.SQRT2 + 1), gt(size, Math.SQRT2 - 1)];
  const z = div(
    select(isSteep, -1, select(isMiddle, sub(size, 1), size)),
    select(isSteep, size, select(isMiddle, add(size, 1), 1)),
  );
  const near = mul(
    z,
    series(mul(z, z), TERMS[precision].atan, (k) => (-1) ** k / (2 * k + 1)),
  );
  const angle = add(select(isSteep, Math.PI / 2, select(isMiddle, Math.PI / 4, 0)), near);
  return select(lt(x, 0), neg(angle), angle);
}
