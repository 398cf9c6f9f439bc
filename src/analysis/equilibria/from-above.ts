import { add, type Expr, select, variable } from '../../model/expression/graph.ts';
import { fold, rebuild, substitute } from '../../model/expression/traverse.ts';

/**
 * Makes derivatives one-sided: where a state in `names` is zero, each condition is decided as if it were just above.
 * Otherwise `max(0, I)` would have no slope at the disease-free state.
 */
export function fromAbove(derivatives: readonly Expr[], names: readonly string[]): Expr[] {
  const nudged = new Map(names.map((name) => [name, add(variable(name), 1e-100)]));
  return fold<Expr>(derivatives, (node, args) =>
    node.op === 'select' ? select(substitute([node.args[0]], nudged)[0], args[1], args[2]) : rebuild(node, args),
  );
}
