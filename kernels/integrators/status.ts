import type { Expr } from '../expression/graph.ts';
import { add, mul, select, ZERO } from '../expression/graph.ts';

/** How a row ended. Kernels give the position in this list. */
export const STATUSES = ['ok', 'diverged', 'step-limit', 'undefined', 'endless-event'] as const;
export const [OK, DIVERGED, STEP_LIMIT, UNDEFINED, ENDLESS_EVENT] = STATUSES.keys();

// A report is one whole number that single precision can hold: a status, then the first and the last state that
// turned negative, counted from 1.
const [STATUS_ROOM, STATE_ROOM] = [8, 1024];

export function reportOf(status: Expr, positions: readonly number[], isNegative: readonly Expr[]): Expr {
  const latest = (order: number[]): Expr =>
    order.reduce((other, k) => select(isNegative[k], positions[k] + 1, other), ZERO);
  const order = [...positions.keys()];
  return add(status, mul(STATUS_ROOM, add(latest(order), mul(STATE_ROOM, latest(order.toReversed())))));
}

/** Leaves only the status in each report, and adds the states that turned negative in sound rows to `negative`. */
export function unpackReports(reports: Float64Array, negative: Set<number>): void {
  for (let row = 0; row < reports.length; row++) {
    if (reports[row] < STATUS_ROOM) continue;
    const states = Math.floor(reports[row] / STATUS_ROOM);
    reports[row] %= STATUS_ROOM;
    if (reports[row] === OK) negative.add((states % STATE_ROOM) - 1).add(Math.floor(states / STATE_ROOM) - 1);
  }
}
