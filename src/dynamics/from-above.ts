import { add, type Expr, eq, select, variable, ZERO } from '../../kernels/expression/graph.ts';
import {
  dependents,
  evaluate,
  fold,
  inDependencyOrder,
  rebuild,
  substitute,
} from '../../kernels/expression/traverse.ts';

/** Below any threshold that a model would hold, yet its cube does not underflow. */
const NUDGE = 1e-100;

/**
 * Makes derivatives one-sided: where a state in `names` is zero, each condition is decided as if it were just above.
 * Otherwise `max(0, I)` would have no slope at the disease-free state.
 */
export function fromAbove(derivatives: readonly Expr[], names: readonly string[]): Expr[] {
  const nudged = new Map(names.map((name) => [name, add(variable(name), NUDGE)]));
  return fold<Expr>(withProductLimits(derivatives, names), (node, args) =>
    node.op === 'select' && !isLimit(node)
      ? select(substitute([node.args[0]], nudged)[0], args[1], args[2])
      : rebuild(node, args),
  );
}

const isLimit = ({ args: [test, value, product] }: Expr): boolean =>
  value === ZERO && test.op === 'eq' && product.args.includes(test.args[0]);

/** The slope of a root is infinite at zero, but that of I*I^0.5 is not: a factor that is zero wins. */
function withProductLimits(derivatives: readonly Expr[], names: readonly string[]): Expr[] {
  const moving = dependents(derivatives, (name) => names.includes(name));
  const steep = new Set<Expr>();
  return fold<Expr>(derivatives, (node, args) => {
    const [{ op }, [a, b], whole] = [node, node.args, rebuild(node, args)];
    const isRoot = op === 'pow' && moving.has(a) && !(b.value >= 0) && !Number.isInteger(b.value);
    const isOverRoot = op === 'div' && moving.has(b) && b.op === 'mul' && b.args[1].op === 'sqrt';
    if (isRoot || isOverRoot || node.args.some((arg) => steep.has(arg))) steep.add(node);
    if (isOverRoot) return select(eq(args[0], 0), 0, whole);
    if (op !== 'mul' || steep.has(a) === steep.has(b)) return whole;
    return select(eq(args[steep.has(a) ? 1 : 0], 0), 0, whole);
  });
}

/** Replaces each choice that `fromAbove` has touched by the side that it takes at `values`, and 0^n by 0. */
export function withSidesTaken(exprs: readonly Expr[], values: ReadonlyMap<string, number>): Expr[] {
  const isNudge = ({ value }: Expr): boolean => value !== 0 && Math.abs(value) < 1e10 * NUDGE;
  return fold<Expr>(exprs, (node, args) => {
    if (node.op === 'pow' && args[0] === ZERO && evaluate([args[1]], values)[0] > 0) return ZERO;
    if (node.op === 'select' && isLimit(node) && Number.isFinite(evaluate([args[2]], values)[0])) return args[2];
    if (node.op !== 'select' || !inDependencyOrder([args[0]]).some(isNudge)) return rebuild(node, args);
    return evaluate([args[0]], values)[0] ? args[1] : args[2];
  });
}
