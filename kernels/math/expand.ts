import { type Expr, element, larger, lt, ne, or, select, smaller } from '../expression/graph.ts';
import { fold, rebuild } from '../expression/traverse.ts';
import type { Precision } from '../program.ts';
import { exp, log } from './exponential.ts';
import { power } from './power.ts';
import { atan, cos, cosh, sin, sinh, tan, tanh } from './trigonometric.ts';

type Expansion = (x: Expr, precision: Precision) => Expr;
const UNARY: Partial<Record<Expr['op'], Expansion>> = { exp, log, sin, cos, tan, atan, sinh, cosh, tanh };

/**
 * Rewrites every function as arithmetic that all targets have in vector form. GPUs get the same, because WebGPU
 * allows its own sin and cos an error of 5e-4.
 */
export function expandMath(roots: readonly Expr[], precision: Precision): Expr[] {
  return fold<Expr>(roots, (node, args) => {
    const [a, b] = args;
    if (node.op === 'pow') return power(a, b, precision);
    // An undefined index must not reach memory.
    if (node.table) return element(node.table, smaller(larger(a, 0), node.table.length - 1));
    // An undefined argument must give an undefined result, whichever side it is on.
    if (node.op === 'min') return select(or(lt(a, b), ne(a, a)), a, b);
    if (node.op === 'max') return select(or(lt(b, a), ne(a, a)), a, b);
    return UNARY[node.op]?.(a, precision) ?? rebuild(node, args);
  });
}
