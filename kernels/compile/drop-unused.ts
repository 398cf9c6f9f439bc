import { FALSE } from '../expression/graph.ts';
import { variablesOf } from '../expression/traverse.ts';
import type { Statement } from '../program.ts';

type Names = ReadonlySet<string>;

/**
 * Removes assignments that no output depends on. Integrators can then offer everything a measure might want, such
 * as the previous step's state, and a kernel pays only for what it uses.
 */
export function dropUnused(body: readonly Statement[]): Statement[] {
  return prune(body, new Set(), new Set()).kept;
}

/** Walks backwards. `needed` holds the registers read after `body`, and `atExit` those read after the loop around it. */
function prune(body: readonly Statement[], neededAfter: Names, atExit: Names): { kept: Statement[]; needed: Names } {
  const needed = new Set(neededAfter);
  const need = (...groups: Iterable<string>[]): void => {
    for (const group of groups) for (const name of group) needed.add(name);
  };
  const kept: Statement[] = [];
  for (const statement of body.toReversed()) {
    if (statement.kind === 'assign') {
      const isUsed = statement.targets.map((target) => needed.has(target.name));
      const [targets, values] = [statement.targets, statement.values].map((list) => list.filter((_, i) => isUsed[i]));
      for (const target of targets) needed.delete(target.name);
      need(variablesOf(values));
      if (targets.length > 0) kept.push({ kind: 'assign', targets, values });
    } else if (statement.kind === 'store') {
      need(variablesOf([statement.column, statement.value]));
      kept.push(statement);
    } else if (statement.kind === 'exitWhenAll') {
      if (statement.condition === FALSE) continue;
      need(variablesOf([statement.condition]), atExit);
      kept.push(statement);
    } else if (statement.kind === 'whenAny') {
      const inner = prune(statement.body, needed, atExit);
      if (inner.kept.length === 0 || statement.condition === FALSE) continue;
      need(inner.needed, variablesOf([statement.condition]));
      kept.push({ ...statement, body: inner.kept });
    } else {
      const afterLoop = new Set(needed);
      let [inner, known] = [[] as Statement[], -1];
      while (known < needed.size) {
        known = needed.size;
        const pass = prune(statement.body, needed, afterLoop);
        need(pass.needed);
        inner = pass.kept;
      }
      needed.delete(statement.counter.name);
      need(variablesOf([statement.count]));
      if (inner.length > 0) kept.push({ ...statement, body: inner });
    }
  }
  return { kept: kept.reverse(), needed };
}
