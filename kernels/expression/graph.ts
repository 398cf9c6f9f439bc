import { CONDITIONS, entryAt, type Operation, operate } from './operations.ts';

/** A node of the expression graph. Equal expressions are the same object, so `===` compares them. */
export interface Expr {
  /** Depends on what the process built earlier: use it as a key, never for order. */
  readonly id: number;
  readonly op: Operation | 'constant' | 'truth' | 'variable' | 'element';
  readonly args: readonly Expr[];
  /** Of a `constant`, or 1 or 0 for a `truth`. */
  readonly value: number;
  /** Of a `variable`. */
  readonly name: string;
  /** Of an `element`. */
  readonly table?: readonly number[];
}

export type Operand = Expr | number;

/** An operation is found again through its newest argument, so a model's nodes are forgotten with its leaves. */
interface Node extends Expr {
  users?: Node[] | Map<string, Node>;
}

/** Up to this many users are searched one by one. */
const FEW_USERS = 12;
const leaves = new Map<string, WeakRef<Expr>>();
const forgotten = new FinalizationRegistry<string>((key) => {
  if (!leaves.get(key)?.deref()) leaves.delete(key);
});
let nextId = 0;

const create = (
  op: Expr['op'],
  args: readonly Expr[],
  value: number,
  name: string,
  table?: readonly number[],
): Node => ({
  id: nextId++,
  op,
  args,
  value,
  name,
  table,
  users: undefined,
});

function leaf(key: string, op: Expr['op'], value: number, name: string): Expr {
  const known = leaves.get(key)?.deref();
  if (known) return known;
  const node = create(op, [], value, name);
  leaves.set(key, new WeakRef(node));
  forgotten.register(node, key);
  return node;
}

const tableIds = new WeakMap<readonly number[], number>();
const keyOf = ({ op, args, table }: Pick<Expr, 'op' | 'args' | 'table'>): string =>
  `${table ? tableIds.get(table) : op} ${args[0].id} ${args[1]?.id} ${args[2]?.id}`;

function intern(op: Expr['op'], args: readonly Expr[], table?: readonly number[]): Expr {
  const [a, b, c] = args;
  let newest: Node = a;
  for (const arg of args) if (arg.id > newest.id) newest = arg;
  const { users } = newest;
  if (users instanceof Map) {
    const key = keyOf({ op, args, table });
    return users.get(key) ?? (users.set(key, create(op, args, Number.NaN, '', table)).get(key) as Expr);
  }
  for (const user of users ?? []) {
    if (user.op === op && user.args[0] === a && user.args[1] === b && user.args[2] === c && user.table === table)
      return user;
  }
  const node = create(op, args, Number.NaN, '', table);
  if (!users) newest.users = [node];
  else if (users.push(node) > FEW_USERS) newest.users = new Map(users.map((user) => [keyOf(user), user]));
  return node;
}

export const constant = (value: number): Expr => leaf(`=${value}`, 'constant', value === 0 ? 0 : value, '');
export const variable = (name: string): Expr => leaf(`$${name}`, 'variable', Number.NaN, name);
export const toExpr = (operand: Operand): Expr => (typeof operand === 'number' ? constant(operand) : operand);

export const ZERO: Expr = constant(0);
export const ONE: Expr = constant(1);
export const TRUE: Expr = leaf('true', 'truth', 1, '');
export const FALSE: Expr = leaf('false', 'truth', 0, '');
export const TIME: Expr = variable('t');
const MINUS_ONE = constant(-1);

export const isCondition = (expr: Expr): boolean => CONDITIONS.has(expr.op);
const isKnown = (expr: Expr): boolean => expr.op === 'constant' || expr.op === 'truth';

/** Builds a node, folding constants and identities. It never reorders arithmetic. */
export function apply(op: Operation, ...operands: Operand[]): Expr {
  const args = operands.map(toExpr);
  if (args.every(isKnown)) {
    const value = operate(
      op,
      args.map((arg) => arg.value),
    );
    if (CONDITIONS.has(op)) return value ? TRUE : FALSE;
    return constant(value);
  }
  return identity(op, args) ?? intern(op, args);
}

/** The entry of `table` at a whole `index`, or the nearest that it has. */
export function element(table: readonly number[], index: Expr): Expr {
  if (index.op === 'constant') return constant(entryAt(table, index.value));
  if (!tableIds.has(table)) tableIds.set(table, nextId++);
  return intern('element', [index], table);
}

function identity(op: Operation, [a, b, c]: readonly Expr[]): Expr | undefined {
  switch (op) {
    case 'add':
      if (a === ZERO) return b;
      if (b === ZERO) return a;
      return b.op === 'neg' ? sub(a, b.args[0]) : undefined;
    case 'sub':
      if (b === ZERO) return a;
      if (a === ZERO) return neg(b);
      return b.op === 'neg' ? add(a, b.args[0]) : undefined;
    case 'mul':
      // A term switched off by a zero parameter is absent, even where its other factor is undefined.
      if (a === ZERO || b === ZERO) return ZERO;
      if (a === ONE) return b;
      if (b === ONE) return a;
      if (a === MINUS_ONE) return neg(b);
      return b === MINUS_ONE ? neg(a) : undefined;
    case 'div':
      return a === ZERO || b === ONE ? a : undefined;
    case 'neg':
    case 'not':
      return a.op === op ? a.args[0] : undefined;
    case 'pow':
      if (b === ZERO) return ONE;
      return b === ONE ? a : undefined;
    case 'and':
      if (a === FALSE || b === TRUE) return a;
      return b === FALSE || a === TRUE ? b : undefined;
    case 'or':
      if (a === TRUE || b === FALSE) return a;
      return b === TRUE || a === FALSE ? b : undefined;
    case 'select':
      if (a === TRUE || b === c) return b;
      return a === FALSE ? c : undefined;
    default:
      return undefined;
  }
}

export const add = (...terms: Operand[]): Expr => terms.reduce<Expr>((sum, term) => apply('add', sum, term), ZERO);
export const mul = (...factors: Operand[]): Expr => factors.reduce<Expr>((all, one) => apply('mul', all, one), ONE);
export const sub = (a: Operand, b: Operand): Expr => apply('sub', a, b);
export const div = (a: Operand, b: Operand): Expr => apply('div', a, b);
export const neg = (a: Operand): Expr => apply('neg', a);
export const pow = (a: Operand, b: Operand): Expr => apply('pow', a, b);
export const min = (a: Operand, b: Operand): Expr => apply('min', a, b);
export const max = (a: Operand, b: Operand): Expr => apply('max', a, b);
export const abs = (a: Operand): Expr => apply('abs', a);
export const sqrt = (a: Operand): Expr => apply('sqrt', a);
export const floor = (a: Operand): Expr => apply('floor', a);
export const exp = (a: Operand): Expr => apply('exp', a);
export const log = (a: Operand): Expr => apply('log', a);
export const lt = (a: Operand, b: Operand): Expr => apply('lt', a, b);
export const le = (a: Operand, b: Operand): Expr => apply('le', a, b);
export const gt = (a: Operand, b: Operand): Expr => apply('lt', b, a);
export const ge = (a: Operand, b: Operand): Expr => apply('le', b, a);
export const eq = (a: Operand, b: Operand): Expr => apply('eq', a, b);
export const ne = (a: Operand, b: Operand): Expr => apply('ne', a, b);
export const and = (...conditions: Expr[]): Expr => conditions.reduce((all, one) => apply('and', all, one), TRUE);
export const or = (...conditions: Expr[]): Expr => conditions.reduce((any, one) => apply('or', any, one), FALSE);
export const not = (condition: Expr): Expr => apply('not', condition);
export const select = (condition: Expr, a: Operand, b: Operand): Expr => apply('select', condition, a, b);

/** Unlike `max` and `min`, these take one instruction, and give `b` where `a` is NaN. */
export const larger = (a: Operand, b: Operand): Expr => select(gt(a, b), a, b);
export const smaller = (a: Operand, b: Operand): Expr => select(lt(a, b), a, b);

/** Conditions and numbers are distinct in the graph, because vector code holds them differently. */
export const asNumber = (expr: Expr): Expr => (isCondition(expr) ? select(expr, 1, 0) : expr);
export const asCondition = (expr: Expr): Expr => (isCondition(expr) ? expr : ne(expr, 0));
