import { type Expr, isCondition, variable } from '../expression/graph.ts';
import { fold, rebuild, substitute } from '../expression/traverse.ts';

/** Stands for `t` where it decides a jump, as in `if(t < 30, ...)` or `floor(t/7)`. */
export const SWITCH_TIME: Expr = variable('switch time');

/**
 * Lets an integrator judge jumps in time from just inside its step. A lockdown that begins where two steps meet
 * then belongs wholly to the second, and costs no accuracy.
 */
export function withSwitchTime(rates: readonly Expr[]): Expr[] {
  const renamed = new Map([['t', SWITCH_TIME]]);
  return fold<Expr>(rates, (node, args) =>
    node.op === 'floor' || isCondition(node) ? substitute([node], renamed)[0] : rebuild(node, args),
  );
}
