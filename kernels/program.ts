import { type Expr, type Operand, select, toExpr } from './expression/graph.ts';

export type Precision = 'f32' | 'f64';

/**
 * What a kernel does for one row. Targets run many rows in step, one in each vector lane, so rows never take
 * different branches: a choice that differs by row is a `select`. Any variable that is assigned is a register,
 * and holds a number.
 */
export interface Program {
  precision: Precision;
  /** Variables that have a value for each row. */
  inputs: string[];
  /** Variables that have one value for all rows. They can change without a new kernel. */
  settings: string[];
  body: Statement[];
}

export type Statement =
  /** All values are computed before any target changes. */
  | { kind: 'assign'; targets: Expr[]; values: Expr[] }
  /** Writes an output. `column` must be the same for all rows. */
  | { kind: 'store'; column: Expr; value: Expr }
  /** Skips `body` if no row in the vector needs it, so `body` must leave the other rows as they are. */
  | { kind: 'whenAny'; condition: Expr; body: Statement[] }
  /** Leaves the nearest loop once the condition holds for every row in the vector. */
  | { kind: 'exitWhenAll'; condition: Expr }
  | Loop;

/**
 * `counter` runs from 0 to `count` - 1, and `count` must be the same for all rows. A GPU splits long runs between
 * the turns of outermost loops, so one such turn should be short.
 */
export interface Loop {
  kind: 'loop';
  counter: Expr;
  count: Expr;
  body: Statement[];
  /** For estimates of cost, where the loop usually exits long before `count`. */
  usualCount?: number;
}

export function assign(...pairs: [target: Expr, value: Operand][]): Statement {
  return { kind: 'assign', targets: pairs.map(([target]) => target), values: pairs.map(([, value]) => toExpr(value)) };
}

/** Pairs for `assign`. */
export function each(targets: readonly Expr[], values: readonly Operand[]): [Expr, Operand][] {
  return targets.map((target, i) => [target, values[i]]);
}

/** The same, for only the rows in which `condition` holds. */
export function assignedWhere(
  condition: Expr,
  targets: readonly Expr[],
  values: readonly Operand[],
): [Expr, Operand][] {
  return targets.map((target, i) => [target, select(condition, values[i], target)]);
}

export const zeroed = (targets: readonly Expr[]): [Expr, Operand][] => targets.map((target) => [target, 0]);

export function store(column: Operand, value: Operand): Statement {
  return { kind: 'store', column: toExpr(column), value: toExpr(value) };
}

export const whenAny = (condition: Expr, body: Statement[]): Statement => ({ kind: 'whenAny', condition, body });
export const exitWhenAll = (condition: Expr): Statement => ({ kind: 'exitWhenAll', condition });

export function loop(counter: Expr, count: Operand, body: Statement[], usualCount?: number): Loop {
  return { kind: 'loop', counter, count: toExpr(count), body, usualCount };
}
