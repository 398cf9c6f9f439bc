import { apply, asNumber, type Expr, element, isCondition, ne, type Operand, toExpr, variable } from './graph.ts';
import { entryAt, type Operation, operate } from './operations.ts';

/**
 * Computes a value for each node under `roots` from those of its arguments, and returns them all in that order. Nodes
 * that `skip` accepts are left out with all below them. It keeps its own stack, because a sum of thousands of terms
 * is a chain that deep.
 */
function visitAll<T>(
  roots: readonly Expr[],
  visit: (node: Expr, args: T[]) => T,
  skip?: (node: Expr) => boolean,
): Map<Expr, T> {
  const values = new Map<Expr, T>();
  const isOpen = (node: Expr): boolean => !values.has(node) && !skip?.(node);
  const lookUp = (node: Expr): T => values.get(node) as T;
  const stack: Expr[] = [];
  for (const root of roots) {
    if (isOpen(root)) stack.push(root);
    while (stack.length > 0) {
      const node = stack[stack.length - 1];
      const waiting = node.args.find(isOpen);
      if (waiting) stack.push(waiting);
      else values.set(stack.pop() as Expr, visit(node, node.args.map(lookUp)));
    }
  }
  return values;
}

/** Each node under `roots` once, after its arguments, but for those that `skip` accepts and all below them. */
export const inDependencyOrder = (roots: readonly Expr[], skip?: (node: Expr) => boolean): Expr[] => [
  ...visitAll(roots, () => true, skip).keys(),
];

/** Computes a value for each node from those of its arguments, and returns the roots' values. */
export function fold<T>(roots: readonly Expr[], visit: (node: Expr, args: T[]) => T): T[] {
  const values = visitAll(roots, visit);
  return roots.map((root) => values.get(root) as T);
}

/** `node` with other arguments. */
export function rebuild(node: Expr, args: readonly Expr[]): Expr {
  if (args.every((arg, i) => arg === node.args[i])) return node;
  return node.table ? element(node.table, args[0]) : apply(node.op as Operation, ...args);
}

/** Replaces variables by name, all at once, and folds what becomes constant. */
export function substitute(roots: readonly Expr[], values: ReadonlyMap<string, Operand>): Expr[] {
  return fold<Expr>(roots, (node, args) =>
    node.op === 'variable' ? toExpr(values.get(node.name) ?? node) : rebuild(node, args),
  );
}

/** The same for any nodes. */
export function replace(roots: readonly Expr[], values: ReadonlyMap<Expr, Expr>): Expr[] {
  return fold<Expr>(roots, (node, args) => values.get(node) ?? rebuild(node, args));
}

/** The plain evaluator. For many evaluations of one expression, use `compileFunction`. */
export function evaluate(roots: readonly Expr[], values: ReadonlyMap<string, number> = new Map()): number[] {
  return fold<number>(roots, (node, args) => {
    if (node.op === 'constant' || node.op === 'truth') return node.value;
    if (node.table) return entryAt(node.table, args[0]);
    if (node.op !== 'variable') return operate(node.op as Operation, args);
    const value = values.get(node.name);
    if (value === undefined) throw new Error(`No value for the variable ${node.name}`);
    return value;
  });
}

export function variablesOf(roots: readonly Expr[]): Set<string> {
  const names = new Set<string>();
  for (const node of inDependencyOrder(roots)) if (node.op === 'variable') names.add(node.name);
  return names;
}

/** The nodes under `roots` whose value depends on a variable that `accepts` picks. */
export function dependents(roots: readonly Expr[], accepts: (name: string) => boolean): Set<Expr> {
  const found = new Set<Expr>();
  for (const node of inDependencyOrder(roots)) {
    if (node.op === 'variable' ? accepts(node.name) : node.args.some((arg) => found.has(arg))) found.add(node);
  }
  return found;
}

const ROUGH: ReadonlySet<string> = new Set(['select', 'floor', 'abs', 'min', 'max']);

/** False if the expressions have a jump or a corner in a variable that `moves` picks. */
export function isSmooth(roots: readonly Expr[], moves: (name: string) => boolean): boolean {
  const moving = dependents(roots, moves);
  return ![...moving].some((node) => ROUGH.has(node.op) && (node.op !== 'select' || moving.has(node.args[0])));
}

/**
 * Gives a register to each largest part that uses a variable that `isHeld` picks, and none that `moves` picks.
 * `values` has what to put in each, and `read` rewrites any of the roots to use them.
 */
export function holdParts(
  roots: readonly Expr[],
  isHeld: (name: string) => boolean,
  moves: (name: string) => boolean,
  role: string,
): { values: Map<Expr, Expr>; read(exprs: readonly Expr[]): Expr[] } {
  const [held, moving] = [dependents(roots, isHeld), dependents(roots, moves)];
  const [values, reads] = [new Map<Expr, Expr>(), new Map<Expr, Expr>()];
  for (const node of [...roots, ...[...moving].flatMap(({ args }) => args)]) {
    if (!held.has(node) || moving.has(node) || reads.has(node)) continue;
    const register = variable(`${role} ${values.size}`);
    values.set(register, asNumber(node));
    reads.set(node, isCondition(node) ? ne(register, 0) : register);
  }
  return { values, read: (exprs) => replace(exprs, reads) };
}

export function countUses(roots: readonly Expr[]): Map<Expr, number> {
  const uses = new Map<Expr, number>();
  for (const used of [...roots, ...inDependencyOrder(roots).flatMap((node) => node.args)]) {
    uses.set(used, (uses.get(used) ?? 0) + 1);
  }
  return uses;
}
