import {
  abs,
  add,
  and,
  apply,
  div,
  type Expr,
  eq,
  floor,
  gt,
  le,
  lt,
  mul,
  ne,
  neg,
  ONE,
  or,
  select,
  sqrt,
  sub,
} from '../expression/graph.ts';
import type { Precision } from '../program.ts';
import { FLOAT, factorial, series, shortParts } from './float.ts';

/** What `Math.LN2` leaves out. */
const LN2_LOW = 2.3190468138462996e-17;
const TERMS = { f32: { exp: 8, log: 5, sinh: 5 }, f64: { exp: 14, log: 11, sinh: 9 } };

/** exp(x) = 2^n exp(r), with n whole and |r| at most ln(2)/2. */
export function exponential(x: Expr, precision: Precision): Expr {
  const format = FLOAT[precision];
  const reach = (format.bias + format.mantissaBits + 2) * Math.LN2;
  const clamped = select(gt(x, reach), reach, select(lt(x, -reach), -reach, x));
  const n = floor(add(mul(clamped, Math.LOG2E), 0.5));
  const r = shortParts(Math.LN2, LN2_LOW, 2, format).reduce((rest, part) => sub(rest, mul(n, part)), clamped);
  // 2^n in two factors, so that the product overflows or underflows by itself.
  const half = floor(mul(n, 0.5));
  const near = series(r, TERMS[precision].exp, (k) => 1 / factorial(k));
  return mul(near, apply('twoToThe', half), apply('twoToThe', sub(n, half)));
}

/** log(2^n m) = n ln(2) + 2 atanh((m - 1)/(m + 1)), with m within a factor sqrt(2) of 1. */
export function logarithm(x: Expr, precision: Precision): Expr {
  const { leastNormal, mantissaBits } = FLOAT[precision];
  const isSubnormal = lt(x, leastNormal);
  const normal = select(isSubnormal, mul(x, 2 ** mantissaBits), x);
  const mantissa = apply('mantissa', normal);
  const isHigh = gt(mantissa, Math.SQRT2);
  const m = select(isHigh, mul(mantissa, 0.5), mantissa);
  const n = add(apply('exponent', normal), select(isHigh, 1, 0), select(isSubnormal, -mantissaBits, 0));
  const s = div(sub(m, 1), add(m, 1));
  const near = mul(
    s,
    series(mul(s, s), TERMS[precision].log, (k) => 2 / (2 * k + 1)),
  );
  const special = select(eq(x, 0), -Infinity, select(lt(x, 0), Number.NaN, x));
  return select(and(gt(x, 0), lt(x, Infinity)), add(near, mul(n, Math.LN2)), special);
}

export function power(x: Expr, y: Expr, precision: Precision): Expr {
  if (y.op === 'constant' && Number.isInteger(2 * y.value) && Math.abs(y.value) <= 64) {
    const size = Math.abs(y.value);
    const product = mul(wholePower(x, Math.floor(size)), Number.isInteger(size) ? ONE : sqrt(x));
    return y.value < 0 ? div(1, product) : product;
  }
  const logSize = x.op === 'constant' ? apply('log', abs(x)) : logarithm(abs(x), precision);
  const size = exponential(mul(y, logSize), precision);
  const isOdd = ne(mul(2, floor(mul(y, 0.5))), y);
  const ofNegative = select(eq(floor(y), y), select(isOdd, neg(size), size), Number.NaN);
  return select(eq(y, 0), 1, select(lt(x, 0), ofNegative, size));
}

function wholePower(x: Expr, n: number): Expr {
  if (n === 0) return ONE;
  const root = wholePower(x, Math.floor(n / 2));
  return mul(root, root, n % 2 === 1 ? x : ONE);
}

export function hyperbolicCosine(x: Expr, precision: Precision): Expr {
  const grown = exponential(abs(x), precision);
  return add(mul(0.5, grown), div(0.5, grown));
}

export function hyperbolicSine(x: Expr, precision: Precision): Expr {
  const grown = exponential(abs(x), precision);
  const far = sub(mul(0.5, grown), div(0.5, grown));
  // Near zero that difference cancels, so the series takes over.
  const near = mul(
    x,
    series(mul(x, x), TERMS[precision].sinh, (k) => 1 / factorial(2 * k + 1)),
  );
  return select(le(abs(x), 1), near, select(lt(x, 0), neg(far), far));
}

export function hyperbolicTangent(x: Expr, precision: Precision): Expr {
  const ratio = div(hyperbolicSine(x, precision), hyperbolicCosine(x, precision));
  return select(or(gt(x, 20), lt(x, -20)), select(lt(x, 0), -1, 1), ratio);
}
