import { REPETITIONS } from '../backends/kernel.ts';
import { gridValues, sampledValues } from '../model/axis-values.ts';
import { InputError } from '../model/errors.ts';
import { MAX_ROWS } from '../model/limits.ts';
import { flag } from '../model/option-names.ts';
import type { Axis } from '../model/read-axes.ts';
import type { Cases } from '../model/read-cases.ts';
import type { Study } from '../model/study.ts';
import type { Sample } from '../numerics/random/sample.ts';
import { MOST_SAMPLE_POINTS, MOST_SOBOL_DIMENSIONS, sampleCoordinate } from '../numerics/random/sample.ts';
import type { Column } from '../results/table.ts';
import type { RowRange } from './in-order.ts';

/** The rows of a sweep. Any stretch of them can be made alone, so none is stored. */
export interface Rows {
  count: number;
  /** The parameters and states that vary. */
  free: string[];
  /** One for each of `free`, then any that only label the rows. */
  columns: Column[];
  take(start: number, count: number): Float64Array[];
}

export function rowsOf({ axes, sample, cases, place }: Study): Rows {
  if (sample && axes.length === 0) throw new InputError('"sample" needs ranges to draw from. Add a "sweep".', place);
  const swept = sample ? sampledRows(axes, sample) : gridRows(axes);
  const rows = cases ? crossed([caseRows(cases), swept]) : swept;
  if (rows.count > MAX_ROWS) {
    throw new InputError(
      `the sweep has ${rows.count.toExponential(1)} rows; the limit is ${MAX_ROWS.toExponential()}.`,
      axes[0].place,
    );
  }
  return rows;
}

function caseRows({ count, axes, labels }: Cases): Rows {
  const cells = [...axes.map(({ values }) => values), ...labels.map(({ codes }) => codes)];
  return {
    count,
    free: axes.map(({ name }) => name),
    columns: [
      ...axes.map(({ column }) => ({ name: column })),
      ...labels.map(({ column, categories }) => ({ name: column, categories })),
    ],
    take: (start, rows) => cells.map((column) => new Float64Array(column.subarray(start, start + rows))),
  };
}

/** Every combination, with the last axis varying fastest. */
export function gridRows(axes: readonly Axis[]): Rows {
  return crossed(
    axes.map((axis) => {
      if (axis.distribution) {
        const hint = `Add "sample: {count: 1000}", or give ${flag('sample')} 1000.`;
        throw new InputError(
          `${axis.name} has a distribution, but nothing says how many draws to take. ${hint}`,
          axis.place,
        );
      }
      if (axis.count === undefined) {
        const hint = `Add "count" (on the command line, ${axis.name}=${axis.from}:${axis.to}:100), or a "sample".`;
        throw new InputError(`the sweep of ${axis.name} does not say how many values to take. ${hint}`, axis.place);
      }
      return rowsBy([axis], axis.count, [gridValues(axis)]);
    }),
  );
}

export function sampledRows(axes: readonly Axis[], sample: Sample): Rows {
  if (sample.count > MOST_SAMPLE_POINTS)
    throw new InputError(`a sample may have at most ${MOST_SAMPLE_POINTS} points.`, axes[0].place);
  if (sample.method === 'sobol' && axes.length > MOST_SOBOL_DIMENSIONS) {
    throw new InputError(`a sobol sample may have at most ${MOST_SOBOL_DIMENSIONS} axes. Use lhs.`, axes[0].place);
  }
  const values = axes.map((axis, dimension) => {
    const [coordinate, valueAt] = [sampleCoordinate(sample, dimension), sampledValues(axis)];
    return (index: number): number => valueAt(coordinate(index));
  });
  return rowsBy(axes, sample.count, values);
}

function rowsBy(axes: readonly Axis[], count: number, values: ((index: number) => number)[]): Rows {
  return {
    count,
    free: axes.map(({ name }) => name),
    columns: axes.map(({ column }) => ({ name: column })),
    take: (start, rows) =>
      values.map((valueAt) => {
        const column = new Float64Array(rows);
        for (let row = 0; row < rows; row++) column[row] = valueAt(start + row);
        return column;
      }),
  };
}

/** Every row of each part with every row of the others. The last part varies fastest. */
export function crossed(parts: readonly Rows[]): Rows {
  const product = (some: readonly Rows[]): number => some.reduce((all, { count }) => all * count, 1);
  const freeFirst = <T>(lists: T[][]): T[] => [
    ...lists.flatMap((list, i) => list.slice(0, parts[i].free.length)),
    ...lists.flatMap((list, i) => list.slice(parts[i].free.length)),
  ];
  return {
    count: product(parts),
    free: parts.flatMap(({ free }) => free),
    columns: freeFirst(parts.map(({ columns }) => columns)),
    take: (start, rows) => freeFirst(parts.map((part, i) => repeated(part, product(parts.slice(i + 1)), start, rows))),
  };
}

/** Rows `start` onwards of the sequence that holds each row of `part` for `hold` rows, and then starts over. */
function repeated(part: Rows, hold: number, start: number, rows: number): Float64Array[] {
  const columns = part.columns.map(() => new Float64Array(rows));
  const period = part.count * hold;
  let row = 0;
  while (row < Math.min(rows, period)) {
    const [first, spent] = [Math.floor((start + row) / hold) % part.count, (start + row) % hold];
    const count = Math.min(part.count - first, Math.ceil((rows - row + spent) / hold));
    for (const [i, values] of part.take(first, count).entries()) {
      if (hold === 1) columns[i].set(values, row);
      else
        for (let k = 0; k < count; k++)
          columns[i].fill(values[k], Math.max(row, row - spent + k * hold), row - spent + (k + 1) * hold);
    }
    row += count * hold - spent;
  }
  for (let filled = period; filled < rows; filled *= 2)
    for (const column of columns) column.copyWithin(filled, 0, filled);
  for (const column of columns) REPETITIONS.set(column, { hold, spent: start % hold, period: part.count });
  return columns;
}

/** The rows at the given positions. */
export function pickRows(rows: Rows, positions: readonly number[]): Float64Array[] {
  const picked = positions.map((position) => rows.take(position, 1));
  return rows.columns.map((_, column) => Float64Array.from(picked, (row) => row[column][0]));
}

export const GOLDEN_RATIO = 0.6180339887498949;

/** Evenly spread rows, the first and last among them. Golden-ratio spacing cannot line up with any axis of a grid. */
export function spreadOf({ start, end }: RowRange, count: number): number[] {
  const rows = end - start;
  if (rows <= count) return Array.from({ length: rows }, (_, i) => start + i);
  const inner = Array.from({ length: count - 2 }, (_, i) => start + Math.floor(rows * (((i + 1) * GOLDEN_RATIO) % 1)));
  return [...new Set([start, ...inner, end - 1])].sort((a, b) => a - b);
}
