import type { Expr } from '../expression/graph.ts';
import {
  add,
  and,
  div,
  element,
  eq,
  floor,
  le,
  max,
  min,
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

/** How many of the times `t` has reached: by a division where that is exact, and otherwise by binary search. */
function timesReached(times: readonly Expr[]): Expr {
  const [first, count] = [times[0].value, times.length];
  const spacing = times[1]?.value - first;
  if (
    Number.isInteger(1024 * first) &&
    Number.isInteger(1024 * spacing) &&
    times.every(({ value }, k) => value === first + k * spacing)
  ) {
    const within = min(max(TIME, first - spacing / 2), first + (count - 0.5) * spacing);
    return add(floor(div(sub(within, first), spacing)), 1);
  }
  const timeAt = lookUp(times);
  let reached = ZERO;
  for (let stride = 2 ** Math.floor(Math.log2(count)); stride >= 1; stride /= 2) {
    const further = smaller(add(reached, stride), count);
    reached = select(le(timeAt(sub(further, 1)), TIME), further, reached);
  }
  return reached;
}
