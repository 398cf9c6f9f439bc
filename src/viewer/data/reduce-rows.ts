import type { ResultReader } from '../../results/read-result.ts';
import type { Column } from '../../results/table.ts';
import type { Control } from '../../run/control.ts';
import { formatCount } from '../draw/numbers.ts';
import type { Dataset } from './dataset.ts';
import { copyRows, scan } from './scan.ts';

/** Kept over and above the sample, so that a rare failure is still seen. */
const EXTRA_FAILURES = 500;

/** Keeps about `most` rows: every so many points of a trajectory, and of any other table a fixed random choice. */
export async function reduceRows(
  reader: ResultReader,
  wanted: readonly Column[],
  most: number,
  control: Control,
): Promise<Dataset> {
  const stride = Math.ceil(reader.rows / most);
  const isInOrder = ['trajectory', 'branches'].includes(reader.metadata?.kind ?? '');
  // Each trajectory keeps both its ends, however short it is.
  const room = Math.min(reader.rows, Math.ceil((isInOrder ? 3 : 1.1) * most) + EXTRA_FAILURES);
  const columns = wanted.map((column) => ({ ...column, values: new Float64Array(room) }));
  const names = wanted.map(({ name }) => name);
  const time = reader.metadata?.kind === 'trajectory' ? names.indexOf('t') : -1;
  const { quantiles } = (reader.metadata ?? {}) as { quantiles?: unknown[] };
  const together = quantiles?.length ?? 1;
  let [kept, extras, point, lastTime] = [0, 0, -1, -Infinity];

  const failures = await scan(reader, names, control, (batch, firstRow, hasFailed) => {
    const [rows, places] = [new Int32Array(hasFailed.length), new Int32Array(hasFailed.length)];
    const times: Float64Array | undefined = batch[time];
    let count = 0;
    for (let row = 0; row < hasFailed.length && kept < room; row++) {
      const number = firstRow + row;
      // The quantiles at one time are kept or dropped together.
      if (times?.[row] !== lastTime) point = times && times[row] < lastTime ? 0 : point + 1;
      if (times) lastTime = times[row];
      const isLast = number >= reader.rows - together || (times !== undefined && times[row + 1] < times[row]);
      // A stride would keep just one half of an orbit of period two.
      const isChosen = isInOrder ? point % stride === 0 || isLast : hashOf(number) * reader.rows < most;
      if (!isChosen && !(hasFailed[row] && extras++ < EXTRA_FAILURES)) continue;
      rows[count] = row;
      places[count++] = kept++;
    }
    for (const [i, { values }] of columns.entries()) copyRows(batch[i], values, { rows, places, count });
  });

  const how = isInOrder ? `one point in ${formatCount(stride)}` : 'chosen at random';
  return {
    metadata: reader.metadata,
    rows: reader.rows,
    columns: columns.map((column) => ({ ...column, values: column.values.subarray(0, kept) })),
    failures,
    reduction:
      kept < reader.rows ? `Reduced to ${formatCount(kept)} of ${formatCount(reader.rows)} rows, ${how}.` : undefined,
  };
}

/** A row's number as a fraction that looks random and is always the same. */
function hashOf(row: number): number {
  let bits = Math.imul(row ^ (row >>> 16), 0x7feb352d) + Math.floor(row / 2 ** 32);
  bits = Math.imul(bits ^ (bits >>> 15), 0x846ca68b);
  return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
}
