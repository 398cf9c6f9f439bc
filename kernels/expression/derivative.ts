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

type Gradient = ReadonlyMap<number, Expr>;
const NO_GRADIENT: Gradient = new Map();

/** For each root, its derivatives that are not zero, by position in `names`. One pass finds them all. */
export function gradients(roots: readonly Expr[], names: readonly string[]): Gradient[] {
  const positions = new Map(names.map((name, j) => [name, j]));
  return fold<Gradient>(roots, (node, parts) => {
    if (node.op === 'variable')
      return positions.has(node.name) ? new Map([[positions.get(node.name) as number, ONE]]) : NO_GRADIENT;
    // A long sum would otherwise work out each of its terms' derivatives again at every link.
    const isSum = node.op === 'add' || node.op === 'sub';
    if (isSum && parts[1].size === 0) return parts[0];
    const gradient = new Map(isSum ? parts[0] : []);
    for (const j of new Set((isSum ? [parts[1]] : parts).flatMap((part) => [...part.keys()]))) {
      const slope = chainRule(
        node,
        parts.map((part) => part.get(j) ?? ZERO),
      );
      if (slope === ZERO) gradient.delete(j);
      else gradient.set(j, slope);
    }
    return gradient.size > 0 ? gradient : NO_GRADIENT;
  });
}

/** Row i, column j holds d(roots[i]) / d(names[j]). */
export const jacobian = (roots: readonly Expr[], names: readonly string[]): Expr[][] =>
  gradients(roots, names).map((gradient) => names.map((_, j) => gradient.get(j) ?? ZERO));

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
