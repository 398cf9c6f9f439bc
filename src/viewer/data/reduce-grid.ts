import type { ResultReader } from '../../results/read-result.ts';
import type { Column } from '../../results/table.ts';
import type { Control } from '../../run/control.ts';
import { formatCount } from '../draw/numbers.ts';
import { cellCount, type Dataset, namesOf, spread, strideOf } from './dataset.ts';
import { copyRows, type RowChoice, scan } from './scan.ts';
import { keepAlong, type SourceAxis } from './source-grid.ts';

export interface GridBudget {
  /** The axes that the chart draws, which keep the most detail. */
  drawn: readonly string[];
  /** The one position to keep of some other axes. */
  pinned: ReadonlyMap<string, number>;
  mostCells: number;
}

const MOST_ALONG_AXIS = 1 << 16;
/** A drawn axis is thinned only once it has this many times the values of one that has a slider. */
const DRAWN_WEIGHT = 12;

/**
 * Keeps evenly spaced values of each axis, so that every cell is a true row and not an average. A row that failed
 * takes over its nearest cell, so that thinning hides none. Rows are placed by their values, so a shard works too.
 */
export async function reduceGrid(
  reader: ResultReader,
  axes: readonly SourceAxis[],
  wanted: readonly Column[],
  budget: GridBudget,
  control: Control,
): Promise<Dataset> {
  const counts = countsWithin(axes, budget);
  const positions = axes.map(({ name, count }, i) => {
    const pin = budget.pinned.get(name);
    return pin === undefined ? spread(count, counts[i]) : [pin];
  });
  const grid = axes.map((axis, i) => keepAlong(axis, positions[i]));
  const columns = wanted.map((column) => ({ ...column, values: new Float64Array(cellCount(grid)).fill(Number.NaN) }));
  const holdsFailure = new Uint8Array(cellCount(grid));
  const names = namesOf([...wanted, ...axes.filter(({ labelAt }) => !labelAt)]);

  const failures = await scan(reader, names, control, (batch, firstRow, hasFailed) => {
    const [cells, misses] = [new Int32Array(hasFailed.length), new Uint8Array(hasFailed.length)];
    for (const [i, axis] of axes.entries()) {
      const caseOf = (_: number, row: number): number => 1 + Math.floor((firstRow + row) / (reader.rows / axis.count));
      const values = axis.labelAt ? batch[0].map(caseOf) : batch[names.lastIndexOf(axis.name)];
      const miss = budget.pinned.has(axis.name) ? OUTSIDE : BETWEEN;
      locate(axis, values, positions[i], strideOf(grid, grid[i]), miss, cells, misses);
    }
    const selection = selectRows(cells, misses, hasFailed, holdsFailure);
    for (const [i, { values }] of columns.entries()) copyRows(batch[i], values, selection);
  });

  const thinned = grid.filter(({ name, count, values }) => values.length < count && !budget.pinned.has(name));
  const parts = thinned.map(
    ({ name, count, values }) => `${formatCount(values.length)} of ${formatCount(count)} values of ${name}`,
  );
  const kept = failures.length > 0 ? ' A failed row takes the place of its nearest cell.' : '';
  const reduction = parts.length > 0 ? `Reduced to ${parts.join(' and ')}, evenly spaced.${kept}` : undefined;
  return { metadata: reader.metadata, rows: reader.rows, grid, columns, failures, reduction };
}

function countsWithin(axes: readonly SourceAxis[], { drawn, pinned, mostCells }: GridBudget): number[] {
  const counts = axes.map(({ name, count }) => (pinned.has(name) ? 1 : Math.min(count, MOST_ALONG_AXIS)));
  while (counts.reduce((product, count) => product * count, 1) > mostCells) {
    const weighed = counts.map((count, i) => (count - 1) / (drawn.includes(axes[i].name) ? DRAWN_WEIGHT : 1));
    counts[weighed.indexOf(Math.max(...weighed))]--;
  }
  return counts;
}

/** How a row misses the kept values: it lies between them, or in another slice. */
const [BETWEEN, OUTSIDE] = [1, 2];

function locate(
  { count, positionOf }: SourceAxis,
  values: Float64Array,
  kept: readonly number[],
  stride: number,
  miss: number,
  cells: Int32Array,
  misses: Uint8Array,
): void {
  const shrink = count > 1 ? (kept.length - 1) / (count - 1) : 0;
  let [last, offset, flag] = [Number.NaN, 0, 0];
  for (let row = 0; row < values.length; row++) {
    if (values[row] !== last) {
      last = values[row];
      const position = positionOf(last);
      const nearest = Math.round(position * shrink);
      offset = nearest * stride;
      flag = Number.isNaN(last) ? OUTSIDE : kept[nearest] === position ? 0 : miss;
    }
    cells[row] += offset;
    misses[row] |= flag;
  }
}

/** The rows to keep. Their places overwrite the start of `cells`. */
function selectRows(cells: Int32Array, misses: Uint8Array, hasFailed: Uint8Array, holdsFailure: Uint8Array): RowChoice {
  const rows = new Int32Array(cells.length);
  let count = 0;
  for (let row = 0; row < cells.length; row++) {
    if (misses[row] >= OUTSIDE || (hasFailed[row] === 0 && (misses[row] !== 0 || holdsFailure[cells[row]]))) continue;
    holdsFailure[cells[row]] |= hasFailed[row];
    rows[count] = row;
    cells[count++] = cells[row];
  }
  return { rows, places: cells, count };
}
