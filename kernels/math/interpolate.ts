import type { Expr } from '../expression/graph.ts';
import {
  add,
  and,
  apply,
  asNumber,
  div,
  element,
  eq,
  floor,
  larger,
  le,
  mul,
  select,
  smaller,
  sub,
  TIME,
  TRUE,
  ZERO,
} from '../expression/graph.ts';

/**
 * A function of `t` through the given points, which holds its end values beyond them. It is undefined in a row whose
 * times are out of order.
 */
export function interpolate(times: readonly Expr[], values: readonly Expr[], isStep: boolean): Expr {
  const piece = timesReached(times);
  const fromStart = (list: readonly Expr[]): Expr => lookUp([list[0], ...list])(piece);
  const slopes = times.slice(1).map((time, i) => div(sub(values[i + 1], values[i]), sub(time, times[i])));
  const rise = isStep ? ZERO : mul(sub(TIME, fromStart(times)), lookUp([ZERO, ...slopes, ZERO])(piece));
  const isOrdered = and(
    ...times
      .slice(1)
      .map((time, i) => le(times[i], time))
      .filter((holds) => holds !== TRUE),
  );
  return select(isOrdered, add(fromStart(values), rise), Number.NaN);
}

/** Numbers come from a table, and formulas from a chain of choices. */
function lookUp(list: readonly Expr[]): (index: Expr) => Expr {
  const table = list.map(({ op, value }) => (op === 'constant' ? value : 0));
  return (index) =>
    list.reduce(
      (others, entry, k) => (entry.op === 'constant' ? others : select(eq(index, k), entry, others)),
      element(table, index),
    );
}

/** Times within this share of their spacing from an even grid are found by a division. */
const UNEVENNESS = 0.1;

/** How many of the times `t` has reached: by a guess that two comparisons correct, or else by binary search. */
function timesReached(times: readonly Expr[]): Expr {
  const [first, count] = [times[0].value, times.length];
  const spacing = (times[count - 1].value - first) / (count - 1);
  const timeAt = lookUp(times);
  if (times.every(({ value }, k) => Math.abs(value - first - k * spacing) < UNEVENNESS * spacing)) {
    const near = apply('opaque', floor(add(mul(sub(TIME, first), 1 / spacing), 2 * UNEVENNESS)));
    const guess = smaller(larger(near, 0), count - 2);
    return add(guess, ...[guess, add(guess, 1)].map((index) => asNumber(le(timeAt(index), TIME))));
  }
  let reached = ZERO;
  for (let stride = 2 ** Math.floor(Math.log2(count)); stride >= 1; stride /= 2) {
    const further = smaller(add(reached, stride), count);
    reached = select(le(timeAt(sub(further, 1)), TIME), further, reached);
  }
  return reached;
}
