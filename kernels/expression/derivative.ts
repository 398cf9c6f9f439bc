import { add, apply, div, type Expr, le, log, lt, mul, neg, ONE, pow, select, sub, ZERO } from './graph.ts';
import { fold } from './traverse.ts';

/** Exact derivatives along a direction: `velocity` gives each variable's rate, and the rest are held still. */
export function derivativeAlong(roots: readonly Expr[], velocity: ReadonlyMap<string, Expr>): Expr[] {
  return fold<Expr>(roots, (node, rates) => {
    if (node.op === 'variable') return velocity.get(node.name) ?? ZERO;
    return rates.every((rate) => rate === ZERO) ? ZERO : chainRule(node, rates);
  });
}

export function derivative(roots: readonly Expr[], name: string): Expr[] {
  return derivativeAlong(roots, new Map([[name, ONE]]));
}

/** Row i, column j holds d(roots[i]) / d(names[j]). */
export function jacobian(roots: readonly Expr[], names: readonly string[]): Expr[][] {
  const columns = names.map((name) => derivative(roots, name));
  return roots.map((_, row) => columns.map((column) => column[row]));
}

function chainRule(node: Expr, [da, db, dc]: readonly Expr[]): Expr {
  const [a, b] = node.args;
  switch (node.op) {
    case 'add':
      return add(da, db);
    case 'sub':
      return sub(da, db);
    case 'mul':
      return add(mul(da, b), mul(a, db));
    case 'div':
      return div(sub(da, mul(node, db)), b);
    case 'neg':
      return neg(da);
    case 'pow':
      // x^p log x tends to 0 at x = 0, where the formula itself is undefined.
      return add(mul(b, pow(a, sub(b, 1)), da), mul(select(apply('eq', node, 0), 0, mul(node, log(a))), db));
    case 'min':
      return select(le(a, b), da, db);
    case 'max':
      return select(le(b, a), da, db);
    case 'abs':
      return select(lt(a, 0), neg(da), da);
    case 'sqrt':
      return div(da, mul(2, node));
    case 'exp':
      return mul(node, da);
    case 'log':
      return div(da, a);
    case 'sin':
      return mul(apply('cos', a), da);
    case 'cos':
      return neg(mul(apply('sin', a), da));
    case 'tan':
      return mul(add(1, mul(node, node)), da);
    case 'atan':
      return div(da, add(1, mul(a, a)));
    case 'sinh':
      return mul(apply('cosh', a), da);
    case 'cosh':
      return mul(apply('sinh', a), da);
    case 'tanh':
      return mul(sub(1, mul(node, node)), da);
    case 'select':
      return select(a, db, dc);
    case 'opaque':
      return da;
    default:
      // Conditions, floor and tables are constant between their jumps.
      return ZERO;
  }
}
