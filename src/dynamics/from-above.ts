import { add, type Expr, select, variable } from '../../kernels/expression/graph.ts';
import { evaluate, fold, inDependencyOrder, rebuild, substitute } from '../../kernels/expression/traverse.ts';

/** Below any threshold that a model would hold, yet its cube does not underflow. */
const NUDGE = 1e-100;

/**
 * Makes derivatives one-sided: where a state in `names` is zero, each condition is decided as if it were just above.
 * Otherwise `max(0, I)` would have no slope at the disease-free state.
 */
export function fromAbove(derivatives: readonly Expr[], names: readonly string[]): Expr[] {
  const nudged = new Map(names.map((name) => [name, add(variable(name), NUDGE)]));
  return fold<Expr>(derivatives, (node, args) =>
    node.op === 'select' ? select(substitute([node.args[0]], nudged)[0], args[1], args[2]) : rebuild(node, args),
  );
}

/** Replaces each choice that `fromAbove` has touched by the side that it takes at `values`. */
export function withSidesTaken(exprs: readonly Expr[], values: ReadonlyMap<string, number>): Expr[] {
  const isNudge = ({ value }: Expr): boolean => value !== 0 && Math.abs(value) < 1e10 * NUDGE;
  return fold<Expr>(exprs, (node, args) => {
    if (node.op !== 'select' || !inDependencyOrder([args[0]]).some(isNudge)) return rebuild(node, args);
    return evaluate([args[0]], values)[0] ? args[1] : args[2];
  });
}
