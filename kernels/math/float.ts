import { abs, add, apply, type Expr, lt, mul, type Operand, sub, toExpr } from '../expression/graph.ts';
import type { Precision } from '../program.ts';

export interface FloatFormat {
  bytes: number;
  /** Stored bits of the mantissa. */
  mantissaBits: number;
  bias: number;
  epsilon: number;
  leastNormal: number;
}

export const FLOAT: Record<Precision, FloatFormat> = {
  f32: { bytes: 4, mantissaBits: 23, bias: 127, epsilon: 2 ** -23, leastNormal: 2 ** -126 },
  f64: { bytes: 8, mantissaBits: 52, bias: 1023, epsilon: 2 ** -52, leastNormal: 2 ** -1022 },
};

export const isFiniteValue = (x: Expr): Expr => lt(abs(x), Infinity);

/** coefficient(0) + coefficient(1) x + ..., with `terms` terms, by Horner's rule. */
export function series(x: Operand, terms: number, coefficient: (power: number) => number): Expr {
  let sum = toExpr(coefficient(terms - 1));
  for (let power = terms - 2; power >= 0; power--) sum = add(mul(sum, x), coefficient(power));
  return sum;
}

/** coefficient(0) x + coefficient(1) x^3 + ... */
export const oddSeries = (x: Expr, terms: number, coefficient: (k: number) => number): Expr =>
  mul(x, series(mul(x, x), terms, coefficient));

export const factorial = (n: number): number => (n <= 1 ? 1 : n * factorial(n - 1));

/**
 * `high + low` as a sum of `count` parts. All but the last have so few bits that their product with a whole
 * number of up to half the mantissa's length is exact (Cody and Waite's range reduction).
 */
function splitConstant(high: number, low: number, count: number, { mantissaBits }: FloatFormat): number[] {
  const parts: number[] = [];
  let rest = high;
  while (parts.length < count - 1) {
    const unit = 2 ** (Math.floor(Math.log2(Math.abs(high))) - (parts.length + 1) * (Math.floor(mantissaBits / 2) - 1));
    parts.push(Math.round(rest / unit) * unit);
    rest -= parts[parts.length - 1];
  }
  return [...parts, rest + low];
}

/** x - turns (high + low), in `count` parts. Each difference is hidden from a shader compiler, which may add the parts up first. */
export function reduceRange(
  x: Expr,
  turns: Expr,
  [high, low]: [number, number],
  count: number,
  precision: Precision,
): Expr {
  const kept = (value: Expr): Expr => (precision === 'f32' ? apply('opaque', value) : value);
  return splitConstant(high, low, count, FLOAT[precision]).reduce((rest, part) => kept(sub(rest, mul(turns, part))), x);
}
