import { add, and, apply, div, type Expr, eq, floor, gt, lt, mul, select, sub } from '../expression/graph.ts';
import type { Precision } from '../program.ts';
import { FLOAT, factorial, oddSeries, reduceRange, series } from './float.ts';

/** What `Math.LN2` leaves out. */
const LN2_LOW = 2.3190468138462996e-17;
const TERMS = { f32: { exp: 8, log: 5 }, f64: { exp: 14, log: 11 } };

/** exp(x) = 2^n exp(r), with n whole and |r| at most ln(2)/2. */
export function exp(x: Expr, precision: Precision): Expr {
  const format = FLOAT[precision];
  const reach = (format.bias + format.mantissaBits + 2) * Math.LN2;
  const clamped = select(gt(x, reach), reach, select(lt(x, -reach), -reach, x));
  const n = floor(add(mul(clamped, Math.LOG2E), 0.5));
  const r = reduceRange(clamped, n, [Math.LN2, LN2_LOW], 2, precision);
  // 2^n in two factors, so that the product overflows or underflows by itself.
  const half = floor(mul(n, 0.5));
  const near = series(r, TERMS[precision].exp, (k) => 1 / factorial(k));
  return mul(near, apply('twoToThe', half), apply('twoToThe', sub(n, half)));
}

/** log(2^n m) = n ln(2) + 2 atanh((m - 1)/(m + 1)), with m within a factor sqrt(2) of 1. */
export function log(x: Expr, precision: Precision): Expr {
  const { leastNormal, mantissaBits } = FLOAT[precision];
  const isSubnormal = lt(x, leastNormal);
  const normal = select(isSubnormal, mul(x, 2 ** mantissaBits), x);
  const mantissa = apply('mantissa', normal);
  const isHigh = gt(mantissa, Math.SQRT2);
  const m = select(isHigh, mul(mantissa, 0.5), mantissa);
  const n = add(apply('exponent', normal), select(isHigh, 1, 0), select(isSubnormal, -mantissaBits, 0));
  const s = div(sub(m, 1), add(m, 1));
  const near = oddSeries(s, TERMS[precision].log, (k) => 2 / (2 * k + 1));
  const special = select(eq(x, 0), -Infinity, select(lt(x, 0), Number.NaN, x));
  return select(and(gt(x, 0), lt(x, Infinity)), add(near, mul(n, Math.LN2)), special);
}
