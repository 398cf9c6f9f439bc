import { abs, add, and, apply, type Expr, gt, lt, type Operand, or, select, sub } from '../expression/graph.ts';
import { assign, assignedWhere, type Precision, type Statement } from '../program.ts';

/**
 * value + change. Single precision keeps what rounding drops in `carry` and adds it back next time (Kahan's sum);
 * without that, a slow rate with a small step stops moving the state at all.
 */
export function accumulate(
  value: Expr,
  change: Expr,
  carry: Expr,
  precision: Precision,
): { sum: Expr; carry: Operand } {
  if (precision === 'f64') return { sum: add(value, change), carry: 0 };
  const owed = add(change, carry);
  const sum = apply('opaque', add(value, owed));
  return { sum, carry: sub(owed, apply('opaque', sub(sum, value))) };
}

/** Far enough above the subnormal range that products with rates and steps stay out of it too. */
export const NEGLIGIBLE: Record<Precision, number> = { f32: 1e-30, f64: 1e-285 };

/**
 * Sets states that have all but vanished to zero, with the registers that go with them. A dying epidemic would
 * otherwise end in subnormal numbers, which some processors handle a hundred times slower. A row that starts that
 * small means to, and is left alone.
 */
export function dropNegligible(
  initial: readonly Expr[],
  states: Expr[],
  companions: Expr[][],
  precision: Precision,
): Statement {
  const least = NEGLIGIBLE[precision];
  const startsSmall = or(...initial.map((value) => and(gt(abs(value), 0), lt(abs(value), 1e3 * least))));
  const limit = select(startsSmall, 0, least);
  const registers = [states, ...companions].flat();
  return assign(...registers.flatMap((register) => assignedWhere(lt(abs(register), limit), [register], [0])));
}
