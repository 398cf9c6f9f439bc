import {
  abs,
  add,
  and,
  apply,
  asCondition,
  asNumber,
  div,
  type Expr,
  eq,
  FALSE,
  floor,
  ge,
  gt,
  le,
  log,
  lt,
  max,
  min,
  mul,
  ne,
  neg,
  not,
  ONE,
  or,
  pow,
  select,
  sqrt,
  sub,
} from '../../../../kernels/expression/graph.ts';
import type { BuiltIn } from '../../expression/functions.ts';

/** Calls one of the functions of a sweep file. */
export type CallBuiltIn = (name: string, ...args: Expr[]) => Expr;

/** The operators of SBML's subset of MathML. The degree of `root` and the base of `log` come last, if given. */
export function operatorsOf(call: CallBuiltIn): Map<string, BuiltIn> {
  const taking =
    (cast: (arg: Expr) => Expr) =>
    (fewest: number, most: number, build: (...args: Expr[]) => Expr): BuiltIn => ({
      arity: [fewest, most],
      build: (args) => build(...args.map(cast)),
    });
  const [numeric, logical] = [taking(asNumber), taking(asCondition)];
  const unary = (build: (x: Expr) => Expr): BuiltIn => numeric(1, 1, build);
  const named = (name: string): BuiltIn => unary((x) => call(name, x));
  const chained = (compare: (a: Expr, b: Expr) => Expr): BuiltIn =>
    numeric(1, Infinity, (...args) => and(...args.slice(1).map((arg, i) => compare(args[i], arg))));
  const quotient = (a: Expr, b: Expr): Expr => mul(call('sign', div(a, b)), floor(abs(div(a, b))));
  const arcsinh = (x: Expr): Expr => {
    const outer = (y: Expr): Expr => log(add(y, sqrt(add(pow(y, 2), 1))));
    return select(lt(x, 0), neg(outer(neg(x))), outer(x));
  };
  const arccosh = (x: Expr): Expr => log(add(x, sqrt(sub(pow(x, 2), 1))));
  const arctanh = (x: Expr): Expr => div(log(div(add(1, x), sub(1, x))), 2);

  function root(x: Expr, degree?: Expr): Expr {
    if (!degree || degree.value === 2) return sqrt(x);
    const of = (y: Expr): Expr => pow(y, div(1, degree));
    return select(and(eq(call('mod', degree, add(2)), 1), lt(x, 0)), neg(of(neg(x))), of(x));
  }

  const reciprocals = { sec: 'cos', csc: 'sin', cot: 'tan', sech: 'cosh', csch: 'sinh', coth: 'tanh' } as const;
  const operators = new Map<string, BuiltIn>(
    Object.entries({
      plus: numeric(0, Infinity, add),
      times: numeric(0, Infinity, mul),
      minus: numeric(1, 2, (a, b) => (b ? sub(a, b) : neg(a))),
      divide: numeric(2, 2, div),
      power: numeric(2, 2, pow),
      root: numeric(1, 2, root),
      log: numeric(1, 2, (x, base) => (!base || base.value === 10 ? call('log10', x) : div(log(x), log(base)))),
      ln: unary(log),
      quotient: numeric(2, 2, quotient),
      rem: numeric(2, 2, (a, b) => sub(a, mul(b, quotient(a, b)))),
      max: numeric(1, Infinity, (...args) => args.reduce((a, b) => max(a, b))),
      min: numeric(1, Infinity, (...args) => args.reduce((a, b) => min(a, b))),
      ceiling: named('ceil'),
      arcsin: named('asin'),
      arccos: named('acos'),
      arctan: named('atan'),
      arcsinh: unary(arcsinh),
      arccosh: unary(arccosh),
      arctanh: unary(arctanh),
      eq: chained(eq),
      neq: numeric(2, 2, ne),
      lt: chained(lt),
      leq: chained(le),
      gt: chained(gt),
      geq: chained(ge),
      and: logical(0, Infinity, and),
      or: logical(0, Infinity, or),
      xor: logical(0, Infinity, (...args) => args.reduce((a, b) => or(and(a, not(b)), and(not(a), b)), FALSE)),
      not: logical(1, 1, not),
      implies: logical(2, 2, (a, b) => or(not(a), b)),
    }),
  );
  for (const name of ['abs', 'exp', 'floor', 'factorial', ...Object.values(reciprocals)])
    operators.set(name, named(name));
  for (const [name, of] of Object.entries(reciprocals)) {
    const inverse = operators.get(`arc${of}`) as BuiltIn;
    operators.set(
      name,
      unary((x) => div(ONE, apply(of, x))),
    );
    operators.set(
      `arc${name}`,
      unary((x) => inverse.build([div(ONE, x)])),
    );
  }
  return operators;
}
