import type { Expr } from './graph.ts';
import type { Operation } from './operations.ts';
import { operate } from './operations.ts';
import { fold } from './traverse.ts';

export type Interval = readonly [low: number, high: number];

const ANY: Interval = [-Infinity, Infinity];
const hull = (values: number[]): Interval =>
  values.some(Number.isNaN) ? ANY : [Math.min(...values), Math.max(...values)];
/** An infinite end stands for any large number, so its product with zero is zero. */
const product = (a: Interval, b: Interval): Interval =>
  hull(a.flatMap((x) => b.map((y) => (x === 0 || y === 0 ? 0 : x * y))));

/** Bounds on expressions by interval arithmetic (Moore 1966), without outward rounding: they are for telling signs. */
export function boundsOf(exprs: readonly Expr[], rangeOf: (name: string) => Interval | undefined): Interval[] {
  return fold<Interval>(exprs, (node, [a, b, c]) => {
    switch (node.op) {
      case 'constant':
        return hull([node.value]);
      case 'variable':
        return rangeOf(node.name) ?? ANY;
      case 'add':
        return hull([a[0] + b[0], a[1] + b[1]]);
      case 'sub':
        return hull([a[0] - b[1], a[1] - b[0]]);
      case 'neg':
        return [-a[1], -a[0]];
      case 'mul':
        return product(a, b);
      case 'div':
        return b[0] >= 0 ? product(a, [1 / b[1], 1 / Math.abs(b[0])]) : ANY;
      case 'pow':
        if (a[0] >= 0) return hull(a.flatMap((x) => b.map((y) => x ** y)));
        return node.args[1].value % 2 === 0 ? [0, Infinity] : ANY;
      case 'abs':
        return [0, Math.max(-a[0], a[1])];
      case 'select':
        return hull([...b, ...c]);
      case 'element':
        return [Math.min, Math.max].map((pick) => node.table?.reduce((x, y) => pick(x, y))) as [number, number];
      case 'sin':
      case 'cos':
        return [-1, 1];
      case 'min':
      case 'max':
        return [Math[node.op](a[0], b[0]), Math[node.op](a[1], b[1])];
      case 'sqrt':
      case 'log':
        return hull(a.map((x) => operate(node.op as Operation, [Math.max(0, x)])));
      default:
        return RISING.has(node.op) ? hull(a.map((x) => operate(node.op as Operation, [x]))) : ANY;
    }
  });
}

const RISING = new Set(['exp', 'floor', 'atan', 'tanh', 'sinh']);
