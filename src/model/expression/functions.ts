import {
  abs,
  add,
  apply,
  asCondition,
  asNumber,
  div,
  type Expr,
  eq,
  exp,
  floor,
  gt,
  log,
  lt,
  max,
  min,
  mul,
  neg,
  select,
  sqrt,
  sub,
  ZERO,
} from '../../../kernels/expression/graph.ts';
import type { Operation } from '../../../kernels/expression/operations.ts';

export interface BuiltIn {
  /** The fewest and the most arguments. */
  arity: readonly [number, number];
  build(args: Expr[]): Expr;
}

function numeric(count: number, build: (...args: Expr[]) => Expr): BuiltIn {
  return { arity: [count, count], build: (args) => build(...args.map(asNumber)) };
}

function chained(pick: (a: Expr, b: Expr) => Expr): BuiltIn {
  return { arity: [2, Infinity], build: (args) => args.map(asNumber).reduce((a, b) => pick(a, b)) };
}

const atan = (x: Expr): Expr => apply('atan', x);

/** The quotient is taken the way round that keeps it within 1, so the derivative holds on both axes too. */
function atan2(y: Expr, x: Expr): Expr {
  const side = select(lt(y, 0), -Math.PI, Math.PI);
  const wide = add(atan(div(y, x)), select(lt(x, 0), side, 0));
  const tall = select(eq(y, 0), 0, sub(div(side, 2), atan(div(x, y))));
  return select(lt(abs(y), abs(x)), wide, tall);
}

/** Γ(x + 1) for x above -1, by Stirling's series at x + 12. It is rounded where x is whole, and so exact up to 15. */
function factorial(x: Expr): Expr {
  const shifted = Array.from({ length: 12 }, (_, i) => add(x, i + 1));
  const n = shifted[11];
  const series = [1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12].reduce<Expr>(
    (sum, term) => add(term, div(sum, mul(n, n))),
    ZERO,
  );
  const ratio = mul(sqrt(mul(2 * Math.PI, n)), ...shifted.map((factor) => div(n, factor)));
  const value = mul(ratio, exp(add(sub(mul(x, log(n)), n), div(series, n))));
  return select(gt(x, -1), select(eq(x, floor(x)), floor(add(value, 0.5)), value), Number.NaN);
}

const DIRECT: Operation[] = ['exp', 'log', 'sqrt', 'abs', 'floor', 'sin', 'cos', 'tan', 'atan', 'sinh', 'cosh', 'tanh'];

/** The functions that any expression may call. */
export const FUNCTIONS: ReadonlyMap<string, BuiltIn> = new Map<string, BuiltIn>([
  ...DIRECT.map((op): [string, BuiltIn] => [op, numeric(1, (x) => apply(op, x))]),
  ['pow', numeric(2, (x, y) => apply('pow', x, y))],
  ['min', chained(min)],
  ['max', chained(max)],
  ['mod', numeric(2, (x, y) => sub(x, mul(y, floor(div(x, y)))))],
  ['if', { arity: [3, 3], build: ([c, a, b]) => select(asCondition(c), asNumber(a), asNumber(b)) }],
  ['ln', numeric(1, log)],
  ['log10', numeric(1, (x) => div(log(x), Math.LN10))],
  ['ceil', numeric(1, (x) => neg(floor(neg(x))))],
  ['sign', numeric(1, (x) => select(gt(x, 0), 1, select(lt(x, 0), -1, x)))],
  ['asin', numeric(1, (x) => atan(div(x, sqrt(mul(sub(1, x), add(1, x))))))],
  ['acos', numeric(1, (x) => mul(2, atan(sqrt(div(sub(1, x), add(1, x))))))],
  ['factorial', numeric(1, factorial)],
  ['atan2', numeric(2, atan2)],
]);
