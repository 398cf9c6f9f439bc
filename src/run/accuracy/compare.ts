import { OK } from '../../../kernels/integrators/status.ts';
import type { Stepping } from '../../../kernels/integrators/stepping.ts';
import { METHODS } from '../../../kernels/integrators/stepping.ts';
import type { Precision } from '../../../kernels/program.ts';
import type { Time } from '../../model/read-time.ts';
import type { Batch, Column } from '../../results/table.ts';
import type { Discrepancy } from './trial.ts';

const DEFAULT_TOLERANCE: Record<Precision, number> = { f64: 1e-4, f32: 1e-3 };

export const toleranceFor = (time: Time | undefined, precision: Precision): number =>
  time?.tolerance ?? DEFAULT_TOLERANCE[precision];

/** Richardson's estimate: the error of a solution over its difference from the one with half the step. */
export const richardson = ({ method }: Stepping): number => 1 / (1 - 2 ** -METHODS[method].order);

/** A value is not held to its own size below this share of its column's, or of the largest state's. */
const [COLUMN_FLOOR, STATE_FLOOR] = [1e-3, 1e-9];

/**
 * The relative error of `rough`, judged by `fine`, and at most 1. The first columns are states, one for each of
 * `initialSizes`. Without the floors, a value that decays to 1e-50 or passes through zero would fail every check.
 * A column that has `magnitudes` is measured against those.
 */
export function compare(
  columns: readonly Column[],
  rough: Batch,
  fine: Batch,
  initialSizes: readonly number[],
  stepping: Stepping,
  magnitudes: readonly (Float64Array | undefined)[] = [],
): Required<Pick<Discrepancy, 'byRow'>> & Discrepancy {
  // The start alone, since a state that grows without bound would otherwise excuse all the others.
  const stateFloor = STATE_FLOOR * Math.max(0, ...initialSizes);
  const found: ReturnType<typeof compare> = { error: 0, byRow: Array(rough[0].length).fill(0) };
  const status = rough[rough.length - 1];
  for (const [i, { name, categories }] of columns.entries()) {
    const floor = Math.max(COLUMN_FLOOR * typicalSize(fine[i], initialSizes[i]), stateFloor);
    for (const [row, value] of rough[i].entries()) {
      const better = fine[i][row];
      if (status[row] !== OK || value === better || (Number.isNaN(value) && Number.isNaN(better))) continue;
      const relative =
        (richardson(stepping) * Math.abs(value - better)) /
        Math.max(Math.abs(better), floor, magnitudes[i]?.[row] || 0);
      const error = categories || !(relative < 1) ? 1 : relative;
      found.byRow[row] = Math.max(found.byRow[row], error);
      if (error > found.error || (error === 1 && categories)) [found.error, found.column] = [error, name];
    }
  }
  return found;
}

/** Rounding leaves up to this share of a sum's terms, after many steps. */
const ROUNDING_LEFT = 1e-12;

/**
 * Whether a column is zero for all that two runs can tell: no larger than their difference, which is its error, or
 * than the rounding in terms of this `magnitude`. A residual is like that, and has no relative error to speak of.
 */
export function isZeroColumn(rough: Float64Array, fine: Float64Array, magnitude?: Float64Array): boolean {
  const [size, change] = [typicalSize(fine), typicalSize(rough.map((value, row) => value - fine[row]))];
  return size <= Math.max(change / 2, magnitude ? ROUNDING_LEFT * typicalSize(magnitude) : 0);
}

/** A size that nine rows in ten stay under, so that a few enormous rows do not hide errors in the rest. */
function typicalSize(values: Float64Array, initialSize = 0): number {
  const sorted = values
    .filter((value) => !Number.isNaN(value))
    .map(Math.abs)
    .sort();
  return Math.max(initialSize, sorted[Math.floor(0.9 * sorted.length)] ?? 0);
}
