import {
  abs,
  add,
  apply,
  constant,
  div,
  type Expr,
  eq,
  exp,
  floor,
  gt,
  le,
  log,
  max,
  min,
  mul,
  type Operand,
  pow,
  select,
  sqrt,
  sub,
  toExpr,
  ZERO,
} from '../../../kernels/expression/graph.ts';
import { dependents, fold } from '../../../kernels/expression/traverse.ts';

/** Twice the error of an arithmetic operation, and that of a library function. */
const ROUNDING = Number.EPSILON;
/** Covers what is lost where a term underflows. */
const UNDERFLOW = 1e-290;
/** A number typed with this many digits was surely rounded from a longer one. */
const MANY_DIGITS = 8;

/** How far a number may lie from the one that was meant. */
export function radiusOfNumber(value: number): number {
  if (Number.isInteger(value) || !Number.isFinite(value)) return 0;
  const [mantissa, exponent] = Math.abs(value).toExponential().split('e');
  const digits = mantissa.replace('.', '').length;
  const typed = digits >= MANY_DIGITS ? 0.5 * 10 ** (Number(exponent) + 1 - digits) : 0;
  // The reader may have folded a few operations into it.
  return Math.max(typed, 4 * ROUNDING * Math.abs(value));
}

/**
 * Ball arithmetic (van der Hoeven 2009): for each expression, another that bounds the distance from its floating-point
 * value to its exact one, when each variable may be off by its radius. The bound is infinite or NaN where there is
 * none, as at a corner or a jump in a variable that `moves` picks.
 */
export function errorBounds(
  exprs: readonly Expr[],
  radii: ReadonlyMap<string, Operand>,
  moves: (name: string) => boolean,
): Expr[] {
  const moving = dependents(exprs, moves);
  const bounds = fold<Expr>(exprs, (node, errors) => {
    if (node.op === 'constant') return constant(radiusOfNumber(node.value));
    if (node.op === 'variable') return toExpr(radii.get(node.name) ?? 0);
    const decision = errorOfDecision(node, errors);
    // A switch on parameters alone is taken as the model takes it.
    if (decision) return moving.has(node) || node.op === 'select' ? decision : ZERO;
    return add(propagatedError(node, errors), mul(ROUNDING, abs(node)));
  });
  // The factor covers the rounding of the bound itself.
  return bounds.map((bound) => add(mul(1.01, bound), UNDERFLOW));
}

/** For a condition, above zero if it could go either way. Undefined for an operation that decides nothing. */
function errorOfDecision(node: Expr, [ra, rb, rc]: readonly Expr[]): Expr | undefined {
  const [a, b] = node.args;
  switch (node.op) {
    case 'truth':
      return ZERO;
    case 'lt':
    case 'le':
    case 'eq':
    case 'ne':
      return select(gt(abs(sub(a, b)), add(ra, rb)), 0, 1);
    case 'and':
    case 'or':
      return add(ra, rb);
    case 'not':
      return ra;
    case 'select':
      return select(eq(ra, 0), select(a, rb, rc), Infinity);
    case 'floor':
      return sub(floor(add(a, ra)), floor(sub(a, ra)));
    default:
      return undefined;
  }
}

/** The most that the errors of its arguments can move an operation's exact result. */
function propagatedError(node: Expr, [ra, rb]: readonly Expr[]): Expr {
  const [a, b] = node.args;
  const clearance = (value: Expr, radius: Expr): Expr => max(0, sub(abs(value), radius));
  switch (node.op) {
    case 'add':
    case 'sub':
      return add(ra, rb);
    case 'mul':
      return add(mul(abs(a), rb), mul(add(abs(b), rb), ra));
    case 'div':
      return div(add(ra, mul(abs(node), rb)), clearance(b, rb));
    case 'min':
    case 'max':
      return max(ra, rb);
    case 'sqrt':
      return select(eq(a, 0), sqrt(ra), min(sqrt(ra), div(ra, node)));
    case 'exp':
      return mul(node, ra, exp(ra));
    case 'log':
      return div(ra, clearance(a, ra));
    case 'sinh':
    case 'cosh':
      return mul(ra, apply('cosh', add(abs(a), ra)));
    case 'tan':
      return div(ra, pow(clearance(apply('cos', a), ra), 2));
    case 'pow': {
      if (Number.isInteger(b.value) && b.value > 0) return mul(b, pow(add(abs(a), ra), b.value - 1), ra);
      const ofLog = div(ra, clearance(a, ra));
      const ofExponent = add(mul(add(abs(b), rb), ofLog), mul(rb, abs(log(abs(a)))));
      const atZero = select(le(b, rb), Infinity, max(pow(ra, sub(b, rb)), pow(ra, add(b, rb))));
      return select(eq(a, 0), atZero, mul(abs(node), ofExponent, exp(ofExponent)));
    }
    default:
      // The rest have no slope steeper than 1.
      return ra;
  }
}
