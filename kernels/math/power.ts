import { abs, apply, div, type Expr, eq, floor, lt, mul, ne, neg, ONE, select, sqrt } from '../expression/graph.ts';
import type { Precision } from '../program.ts';
import { exp, log } from './exponential.ts';

export function power(x: Expr, y: Expr, precision: Precision): Expr {
  if (y.op === 'constant' && Number.isInteger(2 * y.value) && Math.abs(y.value) <= 64) {
    const size = Math.abs(y.value);
    const product = mul(wholePower(x, Math.floor(size)), Number.isInteger(size) ? ONE : sqrt(x));
    return y.value < 0 ? div(1, product) : product;
  }
  const logSize = x.op === 'constant' ? apply('log', abs(x)) : log(abs(x), precision);
  const size = exp(mul(y, logSize), precision);
  const isOdd = ne(mul(2, floor(mul(y, 0.5))), y);
  const ofNegative = select(eq(floor(y), y), select(isOdd, neg(size), size), Number.NaN);
  return select(eq(y, 0), 1, select(lt(x, 0), ofNegative, size));
}

function wholePower(x: Expr, n: number): Expr {
  if (n === 0) return ONE;
  const root = wholePower(x, Math.floor(n / 2));
  return mul(root, root, n % 2 === 1 ? x : ONE);
}
