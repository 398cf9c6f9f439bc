import type { Expr } from '../expression/graph.ts';

/**
 * Reorders `nodes`, which are in dependency order, so that fewer values are live at once: a node that is the last
 * user of a value runs as soon as it can. In RK4 that adds each slope to the running sum before the next is begun.
 */
export function schedule(nodes: readonly Expr[], results: readonly Expr[]): Expr[] {
  const waitingUsers = new Map<Expr, Set<Expr>>(nodes.map((node) => [node, new Set()]));
  for (const node of nodes) for (const arg of node.args) waitingUsers.get(arg)?.add(node);
  const outlives = new Set(results);
  const done = new Set<Expr>();
  const isReady = (node: Expr): boolean => node.args.every((arg) => done.has(arg) || !waitingUsers.has(arg));
  const freesValue = (node: Expr): boolean =>
    node.args.some((arg) => waitingUsers.get(arg)?.size === 1 && !outlives.has(arg));

  for (const first of nodes) {
    const next = [first];
    for (let node = next.pop(); node; node = next.pop()) {
      if (done.has(node)) continue;
      done.add(node);
      const candidates = [...(waitingUsers.get(node) ?? [])];
      for (const arg of node.args) {
        const users = waitingUsers.get(arg);
        if (users?.delete(node) && users.size === 1) candidates.unshift(...users);
      }
      next.push(...candidates.filter((candidate) => isReady(candidate) && freesValue(candidate)));
    }
  }
  return [...done];
}
