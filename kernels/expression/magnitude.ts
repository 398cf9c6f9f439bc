import { abs, add, div, type Expr, eq, max, mul, ONE, pow, select, ZERO } from './graph.ts';
import { fold } from './traverse.ts';

/** A value below this share of its magnitude cannot be told from zero. */
export const ROUNDING = 8 * Number.EPSILON;

/**
 * How large each expression would be if nothing in it cancelled. Its rounding error is a few units in the last place
 * of that, which gives a test for zero that holds in any units.
 */
export function magnitudesOf(exprs: readonly Expr[]): Expr[] {
  return fold<Expr>(exprs, (node, [first, second, third]) => {
    const [a, b] = node.args;
    switch (node.op) {
      case 'constant':
      case 'variable':
      case 'floor':
      case 'element':
        return abs(node);
      case 'add':
      case 'sub':
        return add(first, second);
      case 'mul':
        return second === abs(b) || first === abs(a)
          ? mul(first, second)
          : max(mul(first, abs(b)), mul(abs(a), second));
      case 'div':
        return div(second === abs(b) ? first : max(first, mul(abs(node), second)), abs(b));
      case 'neg':
      case 'abs':
      case 'opaque':
        return first;
      case 'min':
      case 'max':
        return select(eq(node, a), first, second);
      case 'select':
        return select(a, second, third);
      case 'sqrt':
        return pow(first, 0.5);
      case 'pow':
        return mul(max(1, abs(b)), max(abs(node), pow(first, b)));
      case 'exp':
      case 'cosh':
        return mul(node, add(ONE, first));
      case 'log':
        return add(abs(node), div(first, abs(a)));
      case 'sin':
      case 'cos':
        return add(abs(node), first);
      case 'tan':
      case 'sinh':
        return add(abs(node), mul(first, add(ONE, node.op === 'tan' ? mul(node, node) : abs(node))));
      case 'atan':
      case 'tanh':
        return add(abs(node), div(first, add(ONE, mul(a, a))));
      default:
        return ZERO;
    }
  });
}
